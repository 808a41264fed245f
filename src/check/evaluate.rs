//! Runs a program by a calculus's reduction judgment.

use crate::calculus::{Calculus, Mode, Pred, PredKind, Premise, Query, Relation, RuleId, VarInfo};
use crate::elaborate::{Language, Question};
use crate::engine::{EntryId, EntrySpec, Machine, Program, Proof};
use crate::error::Error;
use crate::syntax::template::{Piece, Template};
use crate::term::{Term, Var};

const STEP_FUEL: u64 = 200_000_000;

/// A program, and the judgment that runs it, if its sort has one.
pub struct Evaluator {
    judgment: Option<Pred>,
    /// Gives the judgment's inputs their first values.
    start: Question,
}

pub enum Evaluation {
    /// The state in which no rule applies.
    Finished(Vec<Term>),
    /// A function call in the program has no value.
    Undefined,
    /// It was still running after this many steps.
    Unfinished(u64),
}

/// Whether a judgment's arrow is one of those that conventionally mean a single step.
fn is_small_step(template: &Template) -> bool {
    let is_arrow = |text: &str| text.ends_with("->") || text.ends_with("~>") || text.contains(['→', '⟶', '⇝', '↦']);
    template.pieces.iter().any(|(piece, _)| matches!(piece, Piece::Terminal(text) if is_arrow(text)))
}

/// The piece of `template` at which its outputs' part starts, and the piece of its first output.
fn boundary(template: &Template, inputs: usize) -> (usize, usize) {
    let slots: Vec<usize> =
        (0..template.pieces.len()).filter(|&at| matches!(template.pieces[at].0, Piece::Slot(_))).collect();
    let is_closer =
        |at: &usize| matches!(&template.pieces[*at].0, Piece::Terminal(text) if ")]}>⟩".contains(text.as_str()));
    let arrow = (slots[inputs - 1] + 1..slots[inputs]).find(|at| !is_closer(at)).unwrap_or(slots[inputs]);
    (arrow, (arrow + 1).min(slots[inputs]))
}

impl Evaluator {
    pub const DEFAULT_STEPS: u64 = 100_000;

    /// `text` is a term, or all that stands before the arrow of a judgment, as `empty; 1 + 2`.
    pub fn new(language: &mut Language, text: &str) -> Result<Evaluator, Error> {
        let calculus = &language.calculus;
        let runs = |pred: &Pred| {
            let predicate = calculus.predicate(*pred);
            predicate.kind == PredKind::Judgment
                && (predicate.state_positions().is_some() || predicate.modes == [Mode::In, Mode::Out])
        };
        let all: Vec<Pred> = calculus.preds().filter(runs).collect();
        let is_helper = |pred: Pred| {
            all.iter().any(|&other| {
                other != pred
                    && calls(calculus, other, pred)
                    && calculus.predicate(other).sorts == calculus.predicate(pred).sorts
            })
        };
        let mut judgments = all.clone();
        judgments.sort_by_key(|&pred| {
            let (template, module) = &language.templates[&pred];
            (
                calculus.predicate(pred).state_positions().is_none(),
                !language.is_root(*module),
                !is_small_step(template),
                is_helper(pred),
            )
        });
        let tokens = language.argument(text).map_err(|problem| language.error(&problem))?;
        let mut complaint = None;
        for pred in judgments {
            let predicate = language.calculus.predicate(pred);
            let start = match predicate.args_in(Mode::In, &predicate.sorts).copied().collect::<Vec<_>>()[..] {
                [sort] => language.expression(&tokens, Some(sort)),
                ref inputs => language.inputs_of(pred, &tokens, boundary(&language.templates[&pred].0, inputs.len()).0),
            };
            match start {
                Ok(start) => return Ok(Evaluator { judgment: Some(pred), start }),
                Err(problem) => drop(complaint.get_or_insert(problem)),
            }
        }
        match language.expression(&tokens, None) {
            Ok(start) if complaint.is_none() || start.query.premises.len() > 1 => {
                Ok(Evaluator { judgment: None, start })
            }
            other => Err(language.error(&complaint.or(other.err()).expect("one of the two readings failed"))),
        }
    }

    /// Calls `observe` with each state, and the rules of the step that led to it.
    pub fn run(&self, language: &Language, most_steps: u64, mut observe: impl FnMut(&[Term], &[RuleId])) -> Evaluation {
        let calculus = &language.calculus;
        let mut inputs = match Stepper::run_once(calculus, &self.start.query, &self.start.unknowns) {
            Ok(inputs) => inputs,
            Err(Proof::Impossible) => return Evaluation::Undefined,
            Err(_) => return Evaluation::Unfinished(0),
        };
        let Some(pred) = self.judgment else { return Evaluation::Finished(inputs) };
        let predicate = calculus.predicate(pred);
        let vars: Vec<VarInfo> = predicate.sorts.iter().map(|&sort| VarInfo { name: String::new(), sort }).collect();
        let all: Vec<Var> = (0..vars.len() as u32).map(Var).collect();
        let premise = Premise {
            relation: Relation::Holds(pred),
            args: all.iter().copied().map(Term::Var).collect(),
            span: predicate.span,
        };
        let (outputs, state_start) = (&all[inputs.len()..], 2 * inputs.len() - all.len());
        let program = Stepper::compile(calculus, &Query { vars, premises: vec![premise] }, inputs.len());
        let mut stepper = Stepper::new(&program);
        observe(&inputs[state_start..], &[]);
        for step in 0..=most_steps {
            match stepper.step(&inputs, outputs) {
                Ok(_) if step == most_steps => break,
                Ok((state, rules)) => {
                    observe(&state, &rules);
                    if predicate.state_positions().is_none()
                        || !is_small_step(&language.templates[&pred].0)
                            && stepper.is_final(&inputs[..state_start], &state, outputs)
                    {
                        return Evaluation::Finished(state);
                    }
                    inputs.splice(state_start.., state);
                }
                Err(Proof::Impossible) => return Evaluation::Finished(inputs.split_off(state_start)),
                Err(_) => return Evaluation::Unfinished(step),
            }
        }
        Evaluation::Unfinished(most_steps)
    }

    pub fn show(&self, language: &Language, state: &[Term]) -> String {
        match (self.judgment, state) {
            (Some(pred), [_, _, ..]) => {
                let template = &language.templates[&pred].0;
                let (_, first) = boundary(template, language.calculus.predicate(pred).sorts.len() - state.len());
                let outputs = Template { pieces: template.pieces[first..].to_vec(), ..template.clone() };
                language.printer().phrase(&outputs, state).trim().into()
            }
            _ => state.iter().map(|term| language.show_term(&mut language.printer(), term)).collect(),
        }
    }
}

fn calls(calculus: &Calculus, caller: Pred, callee: Pred) -> bool {
    calculus.rules_of(caller).flat_map(|rule| &rule.premises).any(|premise| premise.relation == Relation::Holds(callee))
}

/// Solves one query again and again, for different values of its first variables.
struct Stepper<'p> {
    program: &'p Program,
    machine: Machine<'p>,
}

impl<'p> Stepper<'p> {
    fn compile(calculus: &Calculus, query: &Query, given: usize) -> Program {
        let locals = (given as u32..query.vars.len() as u32).map(Var).collect();
        Program::compile(calculus, &query.vars, &[EntrySpec { locals, ..EntrySpec::of(&query.premises) }])
    }

    fn new(program: &'p Program) -> Stepper<'p> {
        let mut machine = Machine::new(program);
        machine.logging = true;
        Stepper { program, machine }
    }

    fn run_once(calculus: &Calculus, query: &Query, asked: &[Var]) -> Result<Vec<Term>, Proof> {
        Stepper::new(&Stepper::compile(calculus, query, 0)).step(&[], asked).map(|(values, _)| values)
    }

    fn step(&mut self, given: &[Term], asked: &[Var]) -> Result<(Vec<Term>, Vec<RuleId>), Proof> {
        let calculus = &self.program.calculus;
        let (frame, mut found) = (self.machine.start((0..).map(Var).zip(given)), None);
        let proof = self.machine.prove(frame, EntryId(0), STEP_FUEL, |machine| {
            let rules = machine
                .rules_used()
                .filter(|&rule| calculus.predicate(calculus.rule(rule).pred).kind == PredKind::Judgment)
                .collect();
            found = machine.export(frame, asked).map(|values| (values, rules));
        });
        found.ok_or(proof)
    }

    /// Whether `state` evaluates to itself, as the result of a big step does.
    fn is_final(&mut self, context: &[Term], state: &[Term], outputs: &[Var]) -> bool {
        let signature = self.program.signature();
        self.step(&[context, state].concat(), outputs)
            .is_ok_and(|(again, _)| again.iter().zip(state).all(|(a, b)| signature.alpha_equal(a, b)))
    }
}
