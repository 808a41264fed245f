//! The two generators: every case of one size, and cases at random.

use super::{Case, Plan};
use crate::engine::{Frame, Invention, Limits, Machine, Next, Purpose, Search};
use crate::term::Term;

/// Steps that one random attempt gets for each unit of its size. Starting again is cheaper than
/// backtracking out of a dead end.
const FUEL_PER_NODE: u64 = 60;
const ATTEMPTS_PER_BATCH: u32 = 24;

/// Enumerates the ways to complete a partial case to exactly one size. It can pause and go on.
pub struct Enumerator<'p> {
    plan: &'p Plan<'p>,
    pub machine: Machine<'p>,
    current: Option<(Frame, Search)>,
}

impl<'p> Enumerator<'p> {
    pub fn new(plan: &'p Plan<'p>) -> Enumerator<'p> {
        Enumerator { plan, machine: Machine::new(&plan.program), current: None }
    }

    /// `partial` is empty, or has a term for each subject, with variables where it is open.
    pub fn start(&mut self, partial: &[Term], size: u32, slice: (u32, u32), counting: bool) {
        let frame = self.machine.start(self.plan.given(partial));
        let purpose = Purpose::Invent(Invention { size, exhaustive: true, slice, counting });
        let search =
            self.machine.begin(frame, Some(Plan::GENERATOR), purpose, Limits::INVENTION, &self.plan.theorem.subjects);
        self.current = Some((frame, search));
    }

    pub fn advance(&mut self, fuel: u64) -> Next {
        self.current.as_mut().map_or(Next::Exhausted, |(_, search)| self.machine.next(search, fuel))
    }

    pub fn case(&mut self) -> Option<Case> {
        self.machine.export(self.current.as_ref()?.0, &self.plan.theorem.subjects)
    }

    pub fn fingerprint(&mut self, seed: u64) -> u64 {
        self.current
            .as_ref()
            .map_or(0, |(frame, _)| self.machine.fingerprint_of(*frame, &self.plan.theorem.subjects, seed))
    }
}

/// Invents cases at random, with new weights for every batch.
pub struct Sampler<'p> {
    plan: &'p Plan<'p>,
    machine: Machine<'p>,
    attempts: u32,
}

impl<'p> Sampler<'p> {
    pub fn new(plan: &'p Plan<'p>, seed: u64) -> Sampler<'p> {
        let mut machine = Machine::new(&plan.program);
        machine.steering.rng.seed(seed);
        Sampler { plan, machine, attempts: 0 }
    }

    pub fn work(&self) -> u64 {
        self.machine.work
    }

    pub fn rng(&mut self) -> &mut fastrand::Rng {
        &mut self.machine.steering.rng
    }

    /// One attempt to complete `partial`, adding about `quota` rule applications, to a case no
    /// larger than `most`. Returns the case and its fingerprint.
    pub fn attempt(&mut self, partial: &[Term], quota: u32, most: u32) -> Option<(Case, u64)> {
        let steering = &mut self.machine.steering;
        if self.attempts.is_multiple_of(ATTEMPTS_PER_BATCH) {
            steering.redraw_weights();
        }
        self.attempts = self.attempts.wrapping_add(1);
        steering.quota = quota;
        steering.filling =
            if steering.rng.u32(..3) == 0 { steering.rng.u32(..=quota) } else { steering.rng.u32(..=quota.min(3)) };
        let (subjects, frame) = (&self.plan.theorem.subjects, self.machine.start(self.plan.given(partial)));
        self.machine.work += 20 + 8 * u64::from(self.plan.size(partial));
        let purpose = Purpose::Invent(Invention { size: most, exhaustive: false, slice: (0, 1), counting: false });
        let entry = self.plan.backwards.filter(|_| partial.is_empty() && self.machine.steering.rng.u32(..5) < 2);
        let mut search =
            self.machine.begin(frame, Some(entry.unwrap_or(Plan::GENERATOR)), purpose, Limits::INVENTION, subjects);
        // Now and then be patient: some hypotheses take many steps for each node.
        let patience = 1 << self.attempts.trailing_zeros().saturating_sub(1).min(7);
        let fuel = FUEL_PER_NODE * patience * u64::from(quota + self.plan.size(partial) + 4);
        (self.machine.next(&mut search, fuel) == Next::Solution).then_some(())?;
        Some((self.machine.export(frame, subjects)?, self.machine.fingerprint_of(frame, subjects, 0)))
    }
}
