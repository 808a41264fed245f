//! Applies a rule to known terms. Most side conditions are tests on known terms, and are run here
//! directly; one that needs a search is left to the engine.

use smallvec::{SmallVec, smallvec};

use super::terms::{Exhausted, Head, Ids, TermId, Terms};
use crate::calculus::{Arithmetic, Calculus, Mode, Pred, Premise, Relation, Rule};
use crate::term::{Term, Var};

const MAX_CALL_DEPTH: u32 = 100;

pub enum Stop {
    Exhausted,
    NeedsSearch,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Stop {
        Stop::Exhausted
    }
}

type Run<T> = Result<T, Stop>;

/// A value, or none yet, for each variable of a rule.
pub type Slots = SmallVec<[Option<TermId>; 12]>;

pub fn empty_slots(rule: &Rule) -> Slots {
    smallvec![None; rule.vars.len()]
}

/// Whether `id` has the productions of `pattern`: necessary for a match, and cheap to see.
pub fn fits(terms: &Terms, pattern: &Term, id: TermId) -> bool {
    let Term::Node(node) = pattern else { return true };
    terms[id].head == Head::Ctor(node.ctor)
        && node.args.iter().zip(&terms[id].args).all(|(pattern, &arg)| fits(terms, pattern, arg))
}

/// `pattern` with the values of `slots` for its variables.
pub fn build(terms: &mut Terms, pattern: &Term, slots: &Slots) -> Run<TermId> {
    match pattern {
        Term::Var(var) => slots[var.index()].ok_or(Stop::NeedsSearch),
        Term::Node(node) => {
            let args = node.args.iter().map(|arg| build(terms, arg, slots)).collect::<Run<Ids>>()?;
            Ok(terms.make(node.ctor, args)?)
        }
        leaf => Ok(terms.import(leaf)?),
    }
}

/// Gives each new name of `rule` that has no value one that is free in no slot and no input.
pub fn choose_names(terms: &mut Terms, rule: &Rule, slots: &mut Slots, inputs: &[TermId]) {
    for var in &rule.new_names {
        if slots[var.index()].is_none() {
            let avoided: SmallVec<[TermId; 16]> = slots.iter().flatten().chain(inputs).copied().collect();
            slots[var.index()] = Some(terms.fresh(rule.vars[var.index()].sort, &avoided));
        }
    }
}

/// The right side that `rule` relates `left` to, given the values that `slots` has already.
pub fn right_side(
    calculus: &Calculus,
    terms: &mut Terms,
    rule: &Rule,
    left: TermId,
    slots: Slots,
) -> Run<Option<TermId>> {
    let mut attempt = Attempt { calculus, terms, rule, inputs: &[left], slots, depth: 0 };
    if attempt.succeeds()? { attempt.build(&rule.conclusion[1]).map(Some) } else { Ok(None) }
}

/// One use of one rule.
struct Attempt<'a, 'c> {
    calculus: &'a Calculus,
    terms: &'a mut Terms<'c>,
    rule: &'a Rule,
    /// The first arguments of the conclusion.
    inputs: &'a [TermId],
    slots: Slots,
    depth: u32,
}

impl Attempt<'_, '_> {
    fn succeeds(&mut self) -> Run<bool> {
        self.terms.spend()?;
        for (pattern, &input) in self.rule.conclusion.iter().zip(self.inputs) {
            if !self.matches(pattern, input)? {
                return Ok(false);
            }
        }
        choose_names(self.terms, self.rule, &mut self.slots, self.inputs);
        for premise in &self.rule.premises {
            if !self.holds(premise)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn build(&mut self, pattern: &Term) -> Run<TermId> {
        build(self.terms, pattern, &self.slots)
    }

    fn matches(&mut self, pattern: &Term, id: TermId) -> Run<bool> {
        let node = match pattern {
            Term::Var(var) => match self.slots[var.index()] {
                Some(known) => return Ok(self.terms.alpha_equal(known, id)),
                None if self.rule.new_names.contains(var) => return Err(Stop::NeedsSearch),
                None => {
                    self.slots[var.index()] = Some(id);
                    return Ok(true);
                }
            },
            Term::Node(node) if self.terms[id].head == Head::Ctor(node.ctor) => node,
            Term::Node(_) => return Ok(false),
            leaf => return Ok(self.terms.import(leaf)? == id),
        };
        let (info, mut args) = (self.terms.signature.ctor(node.ctor), self.terms[id].args.clone());
        for (index, binder) in info.binders.iter().enumerate() {
            let present = args[binder.position];
            let wanted = match node.args[binder.position] {
                Term::Var(var) if self.slots[var.index()].is_none() => self.name_binder(var, present, &args)?,
                ref known => self.build(known)?,
            };
            if wanted != present {
                if args.iter().any(|&arg| self.terms.is_free(wanted, arg)) {
                    return Err(Stop::NeedsSearch);
                }
                self.terms.rebind(info, &mut args, index, wanted)?;
            }
        }
        for (pattern, arg) in node.args.iter().zip(args) {
            if !self.matches(pattern, arg)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The value of a binder of the pattern: the name that is `present`, if that is new enough.
    fn name_binder(&mut self, var: Var, present: TermId, args: &[TermId]) -> Run<TermId> {
        if !self.rule.new_names.contains(&var) {
            return Err(Stop::NeedsSearch);
        }
        let mut avoided: SmallVec<[TermId; 16]> = self.slots.iter().flatten().chain(self.inputs).copied().collect();
        let mut name = present;
        if avoided.iter().any(|&id| self.terms.is_free(present, id)) {
            avoided.extend_from_slice(args);
            name = self.terms.fresh(self.terms[present].sort, &avoided);
        }
        self.slots[var.index()] = Some(name);
        Ok(name)
    }

    fn holds(&mut self, premise: &Premise) -> Run<bool> {
        let (given, result) = match (premise.relation, &premise.args[..]) {
            (Relation::Equal, [left, right]) => {
                return match self.build(left) {
                    Ok(left) => self.matches(right, left),
                    Err(_) => self.build(right).and_then(|right| self.matches(left, right)),
                };
            }
            (Relation::Substitute | Relation::Compute(_), [given @ .., result]) => (given, Some(result)),
            (_, all) => (all, None),
        };
        let args = given.iter().map(|arg| self.build(arg)).collect::<Run<Ids>>()?;
        let integers = || self.terms.integer(args[0]).zip(self.terms.integer(args[1])).ok_or(Stop::NeedsSearch);
        match (premise.relation, result) {
            (Relation::Holds(pred), _) => self.call(pred, &args),
            (Relation::Fails(pred), _) => Ok(!self.call(pred, &args)?),
            (Relation::Differ, _) => Ok(!self.terms.alpha_equal(args[0], args[1])),
            (Relation::Fresh, _) => Ok(!self.terms.is_free(args[0], args[1])),
            (Relation::Closed, _) => Ok(self.terms.is_closed(args[0])),
            (Relation::Less, _) => integers().map(|(a, b)| a < b),
            (Relation::LessOrEqual, _) => integers().map(|(a, b)| a <= b),
            (Relation::Substitute, Some(result)) => {
                let value = self.terms.substitute(args[0], args[1], args[2])?;
                self.matches(result, value)
            }
            (Relation::Compute(operation), Some(result)) => match integers().map(|(a, b)| operation.apply(a, b))? {
                Some(value) if value.bits() > Arithmetic::MAX_BITS => Err(Stop::Exhausted),
                Some(value) => {
                    self.terms.charge(value.bits() as u32 / 64)?;
                    let value = self.terms.import(&Term::Int(value))?;
                    self.matches(result, value)
                }
                None => Ok(false),
            },
            _ => Err(Stop::NeedsSearch),
        }
    }

    fn call(&mut self, pred: Pred, args: &[TermId]) -> Run<bool> {
        let calculus = self.calculus;
        for rule in calculus.rules_of(pred) {
            if !rule.conclusion.iter().zip(args).all(|(pattern, &arg)| fits(self.terms, pattern, arg)) {
                continue;
            }
            // A new name may be one that is free in an output, and finding which is a search.
            let may_escape = !rule.new_names.is_empty() && calculus.predicate(pred).modes.contains(&Mode::Out);
            if may_escape || self.depth == MAX_CALL_DEPTH {
                return Err(Stop::NeedsSearch);
            }
            let (slots, depth) = (empty_slots(rule), self.depth + 1);
            if (Attempt { calculus, terms: self.terms, rule, inputs: args, slots, depth }).succeeds()? {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
