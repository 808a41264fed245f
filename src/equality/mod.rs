//! Decides equations of a theory: by normalisation, then observation, then saturation.
//!
//! Nothing here is trusted. A yes comes with a derivation for the kernel to check, and a no with an
//! observation that the kernel repeats. Failing to find either proves nothing.

mod matching;
mod normalise;
mod proof;
mod saturate;
mod terms;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{Calculus, Derivation, Orientation, Pred, Rule, RuleId, Theory};
use crate::term::{Sort, Term};
use proof::{Proof, Reason};
use terms::{TermId, Terms};

/// Work allowed for normalising and unfolding the sides of one equation.
const FUEL: u32 = 300_000;
/// A unit of that work takes about as long as this many steps of the engine.
const STEPS_PER_NODE: u64 = 3;

/// What settled an equation, from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Normalisation,
    Observation,
    Saturation,
}

#[derive(Debug)]
pub enum Decision {
    /// `axioms` are those that applied somewhere on the way.
    Equal {
        method: Method,
        axioms: Vec<RuleId>,
    },
    /// An observation tells the sides apart.
    Apart,
    Unknown,
}

/// The searches that deciding an equation needs. Each may give up, as if there were no solution.
pub trait Searches {
    /// Whether `apart` holds of the sides.
    fn observes(&mut self, apart: Pred, sides: &[Term]) -> bool;

    /// A ground term that `instance` relates `left` to.
    fn right_side(&mut self, instance: Pred, left: Term) -> Option<Term>;

    /// Derivations of the judgments among the premises by which `instance` holds of the sides.
    fn side_conditions(&mut self, instance: Pred, sides: &[Term]) -> Option<Vec<Derivation>>;
}

/// Decides whether two ground terms are equal, and says about how many engine steps that was worth.
pub fn decide(calculus: &Calculus, theory: &Theory, sides: &[Term], engine: &mut dyn Searches) -> (Decision, u64) {
    let mut prover = Prover::new(calculus, theory, engine);
    let decision = match prover.prove(sides) {
        Ok((method, _)) => {
            let used = theory.axioms.iter().zip(&prover.applied).filter(|(_, applied)| **applied);
            Decision::Equal { method, axioms: used.map(|(axiom, _)| axiom.rule).collect() }
        }
        Err(decision) => decision,
    };
    (decision, prover.terms.work * STEPS_PER_NODE)
}

/// The derivation of an equation that [`decide`] finds to hold, unless it is too large.
pub fn derive(calculus: &Calculus, theory: &Theory, sides: &[Term], engine: &mut dyn Searches) -> Option<Derivation> {
    let mut prover = Prover::new(calculus, theory, engine);
    let (_, proof) = prover.prove(sides).ok()?;
    prover.derivation(proof).ok()
}

/// The work on one equation. Nothing is kept for the next, so no decision depends on an earlier one.
struct Prover<'c> {
    calculus: &'c Calculus,
    theory: &'c Theory,
    sort: Sort,
    /// Each oriented axiom's position in the theory, and the rule by which it may be used.
    oriented: Vec<(usize, Orientation, &'c Rule)>,
    /// By axiom.
    applied: Vec<bool>,
    engine: &'c mut dyn Searches,
    terms: Terms<'c>,
    reasons: Vec<Reason>,
    normal_forms: FxHashMap<TermId, Proof>,
    /// Terms in which nothing can be unfolded.
    folded_nowhere: FxHashSet<TermId>,
}

impl<'c> Prover<'c> {
    fn new(calculus: &'c Calculus, theory: &'c Theory, engine: &'c mut dyn Searches) -> Prover<'c> {
        let oriented = theory.axioms.iter().enumerate().filter_map(|(index, axiom)| {
            let (how, pred) = axiom.oriented?;
            Some((index, how, calculus.rules_of(pred).next()?))
        });
        Prover {
            calculus,
            theory,
            sort: calculus.predicate(theory.judgment).sorts[0],
            oriented: oriented.collect(),
            applied: vec![false; theory.axioms.len()],
            engine,
            terms: Terms::new(&calculus.signature, FUEL),
            reasons: Vec::new(),
            normal_forms: FxHashMap::default(),
            folded_nowhere: FxHashSet::default(),
        }
    }

    fn prove(&mut self, sides: &[Term]) -> Result<(Method, Proof), Decision> {
        let ids = self.terms.import(&sides[0]).and_then(|left| Ok((left, self.terms.import(&sides[1])?))).ok();
        if let Some(proof) = ids.and_then(|(left, right)| self.join(left, right).ok()?) {
            return Ok((Method::Normalisation, proof));
        }
        if self.engine.observes(self.theory.apart, sides) {
            return Err(Decision::Apart);
        }
        let proof = ids.and_then(|(left, right)| self.saturate(left, right)).ok_or(Decision::Unknown)?;
        Ok((Method::Saturation, proof))
    }
}
