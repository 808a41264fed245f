//! The choices of a random search. Unsteered, it would make little but values and dead code.
//!
//! Each goal has a size quota, which a rule shares out among its recursive premises: rules with
//! premises are favoured while there is quota, axioms once it is spent. Shapes that other rules look
//! for, such as redexes, are planted on purpose. All weights are redrawn between batches.

use std::ops::Range;

use super::calls::Among;
use super::machine::Machine;
use super::program::{GoalCode, Op, PredCode, Program, RuleCode};
use super::state::{FRAME_HEADER, Goal, Lineage};
use super::word::Word;
use crate::calculus::{PredKind, Relation};
use crate::term::{Ctor, Signature, Sort};

/// Marks a weighted alternative as a shape, not a rule.
const SHAPE: u32 = 1 << 31;
/// How far a goal may overdraw its quota before only axioms are tried.
const MAX_DEBT: i8 = -5;

pub struct Steering {
    pub rng: fastrand::Rng,
    /// The quota of a goal that has inherited none.
    pub quota: u32,
    /// How many productions may go into the unknowns that no goal determines.
    pub filling: u32,
    /// Ground each unknown with the first of the smallest values, not a random one.
    pub takes_simplest: bool,
    rule_weights: Vec<f32>,
    ctor_weights: Vec<f32>,
    shape_weights: [f32; 64],
    shape_rate: f32,
    variable_weight: f32,
    name_reuse: f32,
}

impl Steering {
    pub(super) fn new(program: &Program) -> Steering {
        Steering {
            rng: fastrand::Rng::with_seed(0),
            quota: 0,
            filling: 0,
            takes_simplest: false,
            rule_weights: vec![1.0; program.rules.len()],
            ctor_weights: vec![1.0; program.ctors.len()],
            shape_weights: [1.0; 64],
            shape_rate: 0.5,
            variable_weight: 4.0,
            name_reuse: 2.0,
        }
    }

    /// Swarm testing: a batch that all but leaves out some rules combines the others more densely.
    pub fn redraw_weights(&mut self) {
        let rng = &mut self.rng;
        let rarity = [0.0, 0.2, 0.4, 0.6][rng.usize(..4)];
        for weight in self.rule_weights.iter_mut().chain(&mut self.ctor_weights).chain(&mut self.shape_weights) {
            *weight = if rng.f32() < rarity { 0.02 } else { 0.5 + rng.f32() * rng.f32() * 3.0 };
        }
        self.shape_rate = [0.0, 0.15, 0.5, 1.5][rng.usize(..4)];
        self.variable_weight = [2.0, 6.0, 20.0][rng.usize(..3)];
        self.name_reuse = [0.5, 2.0, 8.0][rng.usize(..3)];
    }

    /// Sorts `items` into a random order in which the heavier tend to come first.
    fn order<T: Copy>(&mut self, items: &mut [T], weight: impl Fn(&Steering, T) -> f32) {
        let mut keyed: Vec<(f32, T)> =
            items.iter().map(|&item| (-(1.0 - self.rng.f32()).ln() / weight(self, item), item)).collect();
        keyed.sort_by(|a, b| a.0.total_cmp(&b.0));
        items.iter_mut().zip(keyed).for_each(|(item, (_, sorted))| *item = sorted);
    }

    pub(super) fn order_names(&mut self, names: &mut [Word], scope: &[Word]) {
        self.order(names, |own, name| match name {
            Word::EMPTY => 1.0,
            _ if scope.contains(&name) => own.variable_weight,
            _ => own.name_reuse,
        });
    }

    pub(super) fn order_integers(&mut self, values: &mut Vec<i64>) {
        self.rng.shuffle(values);
        let other = match self.rng.u32(..16) {
            0..8 => return,
            8..14 => self.rng.i64(-2..6),
            14 => self.rng.i64(-20..100),
            _ => self.rng.i64(-1..2) << self.rng.u32(..40),
        };
        values.retain(|&value| value != other);
        values.insert(0, other);
    }

    /// `open` is the number of unknowns that are still to share the filling.
    pub(super) fn order_productions(&mut self, signature: &Signature, ctors: &mut [Ctor], open: i32) {
        let least = ctors.iter().filter_map(|&ctor| signature.min_size_of(ctor)).min();
        let grows = self.filling > 0 && self.rng.u32(..self.filling + 2 * open.max(1) as u32 - 1) < self.filling;
        self.filling -= u32::from(grows);
        self.order(ctors, |own, ctor| {
            let suits = (signature.min_size_of(ctor) > least) == grows;
            own.ctor_weights[ctor.0 as usize] * if suits { 1.0 } else { 1e-6 }
        });
    }

    fn rule_weight(&self, index: u32, rule: &RuleCode, quota: Option<i8>) -> f32 {
        let swarm = self.rule_weights[index as usize];
        let Some(quota) = quota else { return swarm.max(0.5) };
        let suitability = match (rule.branches, quota) {
            (0, ..=0) => 1.0,
            (0, _) => 0.3 / f32::from(quota).powi(2),
            (_, ..=MAX_DEBT) => 0.0,
            (branches, ..=0) => 0.03_f32.powi(branches.into()),
            (branches, _) if branches as i8 > quota => 0.3,
            // For its size, a deep term nests more rules in each other than a bushy one.
            (branches, _) => 0.6_f32.powi(i32::from(branches) - 1),
        };
        rule.appeal * suitability * if rule.is_variable_rule { self.variable_weight * swarm.max(0.5) } else { swarm }
    }
}

impl Machine<'_> {
    /// The quota of the goal that `code` makes, taken from what its rule has left.
    pub(super) fn share_quota(&mut self, code: &GoalCode, frame: u32, mut lineage: Lineage) -> i8 {
        let (left, rng) = (lineage.quota, &mut self.steering.rng);
        if left == Lineage::NO_QUOTA || code.shares == 1 || left <= 0 {
            return left;
        }
        if code.shares == 0 {
            return if code.is_last { left } else { rng.i8(0..=left) };
        }
        let share = match rng.u32(..8) {
            0 | 1 => 0,
            2 => left,
            _ => (0..code.shares - 1).map(|_| rng.i8(0..=left)).min().unwrap_or(left),
        };
        lineage.quota = left - share;
        self.update(frame + 1, lineage.to_word());
        share
    }

    #[inline(never)]
    pub(super) fn call_at_random(&mut self, code: &PredCode, rules: Range<u32>, mut goal: Goal) -> bool {
        let program = self.program;
        let positions = code.subject.iter().chain(&code.alternates);
        let open = positions
            .map(|&at| self.deref(self.cell(goal.args + at)))
            .find(|&word| word.is_unknown() && self.is_being_invented(word));
        let mut quota = None;
        if open.is_some() {
            if goal.lineage.quota == Lineage::NO_QUOTA {
                goal.lineage.quota = self.first_quota(code.kind, goal.lineage.depth);
            }
            quota = Some(goal.lineage.quota.min(self.tally.room.min(120) as i8));
            goal.lineage.quota = goal.lineage.quota.saturating_sub(1);
        }
        let (start, mut total) = (self.heap.len() as u32, 0.0);
        for &index in &program.candidates[rules.start as usize..rules.end as usize] {
            let weight = self.steering.rule_weight(index, &program.rules[index as usize], quota);
            total += weight;
            self.heap.extend((weight > 0.0).then_some(Word::pair(weight.to_bits(), index)));
        }
        if let (Some(unknown), Some(2..), PredKind::Judgment) = (open, quota, code.kind) {
            let shapes = program.sort(unknown.unknown_sort()).shapes.len();
            if shapes > 0
                && self.steering.shape_rate > 0.0
                && code.subject.is_some_and(|at| self.deref(self.cell(goal.args + at)) == unknown)
            {
                for _ in 0..2 {
                    let shape = self.steering.rng.usize(..shapes);
                    let weight = total * self.steering.shape_rate * self.steering.shape_weights[shape % 64] / 2.0;
                    self.heap.push(Word::pair(weight.to_bits(), SHAPE | shape as u32));
                }
            }
        }
        self.choose(goal, Among::WeightedRules, start..self.heap.len() as u32)
    }

    /// Holes in a term that is partly there already share the quota among them.
    fn first_quota(&mut self, kind: PredKind, depth: u16) -> i8 {
        let (most, rng) = (self.steering.quota.min(120) as i8, &mut self.steering.rng);
        match kind {
            PredKind::Judgment if depth > 0 && self.tally.growable > 2 => {
                rng.i8(0..=(2 * i32::from(most) / self.tally.growable + 2) as i8)
            }
            PredKind::Judgment => rng.i8(most / 2..=most),
            PredKind::Split => rng.i8(0..=most.clamp(6, 10)),
            _ => rng.i8(0..=most / 2),
        }
    }

    /// Draws one of the alternatives at `cells`, and moves it out of the way of the next draw.
    #[inline(never)]
    pub(super) fn apply_at_random(&mut self, cells: Range<u32>, goal: Goal) -> bool {
        let alternatives = &mut self.heap[cells.start as usize..cells.end as usize];
        let weight = |word: &Word| f32::from_bits(word.low());
        let mut point = self.steering.rng.f32() * alternatives.iter().map(weight).sum::<f32>();
        let passes = |word: &Word| {
            point -= weight(word);
            point <= 0.0
        };
        let drawn = alternatives.iter().position(passes).unwrap_or(0);
        alternatives.swap(0, drawn);
        match alternatives[0].high() {
            index if index & SHAPE == 0 => self.apply_alone(index, &goal),
            shape => self.plant((shape & !SHAPE) as usize, goal),
        }
    }

    /// Gives the goal's subject a shape, then lets the goal run again.
    fn plant(&mut self, shape: usize, goal: Goal) -> bool {
        let Op::Is(Relation::Holds(pred)) = goal.op else { return false };
        let Some(position) = self.program.pred(pred).subject else { return false };
        let subject = self.deref(self.cell(goal.args + position));
        let (pattern, slots) = &self.program.sort(subject.unknown_sort()).shapes[shape];
        let frame = self.allocate(FRAME_HEADER + slots);
        self.suspend(goal, &[subject]) && self.match_pattern(pattern, subject, frame, false)
    }

    /// For `term[name := value] = result` with `term` unknown: either `term` is the variable, or it
    /// starts as `result` does. Without this, a rule with a substitution in its conclusion could
    /// hardly ever meet a given type.
    pub(super) fn invert_substitution(&mut self, goal: Goal, [term, name, value, result]: [Word; 4]) -> bool {
        let mut values = vec![if result.is_node() && self.info(result).is_injection || !result.is_node() {
            result
        } else {
            result.at(0)
        }];
        if let Some(variable) =
            (term.unknown_sort() == self.sort_of(value)).then(|| self.as_variable(name, term.unknown_sort())).flatten()
        {
            values.insert(usize::from(self.steering.rng.u32(..5) < 2), variable);
        }
        self.suspend(goal, &[term]) && self.offer(term, values)
    }

    fn as_variable(&mut self, name: Word, sort: Sort) -> Option<Word> {
        if self.sort_of(name) == sort {
            return Some(name);
        }
        let signature = self.program.signature();
        signature.sort(sort).ctors.iter().filter(|&&ctor| signature.ctor(ctor).is_injection).find_map(|&ctor| {
            let inner = self.as_variable(name, signature.ctor(ctor).args[0])?;
            let node = Word::node_of(ctor).at(self.allocate(2));
            self.put(node.high() + 1, inner);
            Some(self.seal(node))
        })
    }
}
