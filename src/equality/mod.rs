//! Decides equations of a theory: by normalisation, then observation, then saturation.
//!
//! Nothing here is trusted. A yes comes with a derivation for the kernel to check, and a no with an
//! observation that the kernel repeats. Failing to find either proves nothing.

mod matching;
mod normalise;
mod proof;
mod saturate;
mod searches;
mod terms;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::calculus::{Calculus, Derivation, Orientation, Rule, Theory};
use crate::term::{Sort, Term};
use proof::{Proof, Reason};
use searches::Searches;
use terms::{TermId, Terms};

/// Work allowed for normalising and unfolding the sides of one equation.
const FUEL: u32 = 300_000;

/// What settled an equation, from the cheapest to the dearest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Normalisation,
    Observation,
    Saturation,
}

#[derive(Debug)]
pub enum Decision {
    /// The derivation is there if it was asked for.
    Equal(Method, Option<Derivation>),
    /// An observation tells the sides apart.
    Apart,
    Unknown,
}

/// Decides equations of the theories of one calculus. No decision depends on an earlier one.
pub struct Equality<'c> {
    calculus: &'c Calculus,
}

/// The work on one equation.
struct Prover<'c> {
    calculus: &'c Calculus,
    theory: &'c Theory,
    sort: Sort,
    /// Each oriented axiom's position in the theory, and the rule by which it may be used.
    oriented: &'c [(usize, Orientation, &'c Rule)],
    engine: Searches<'c>,
    terms: Terms<'c>,
    reasons: Vec<Reason>,
    normal_forms: FxHashMap<TermId, Proof>,
    /// Terms in which nothing can be unfolded.
    folded_nowhere: FxHashSet<TermId>,
}

impl<'c> Equality<'c> {
    pub fn new(calculus: &'c Calculus) -> Equality<'c> {
        Equality { calculus }
    }

    /// Both sides must be ground.
    pub fn decide(&mut self, theory: &Theory, sides: &[Term], want_derivation: bool) -> Decision {
        let calculus = self.calculus;
        let oriented: Vec<_> = (theory.axioms.iter().enumerate())
            .filter_map(|(index, axiom)| {
                let (how, pred) = axiom.oriented?;
                Some((index, how, calculus.rules_of(pred).next()?))
            })
            .collect();
        let mut prover = Prover {
            calculus,
            theory,
            sort: calculus.predicate(theory.judgment).sorts[0],
            oriented: &oriented,
            engine: Searches::new(calculus),
            terms: Terms::new(&calculus.signature, FUEL),
            reasons: Vec::new(),
            normal_forms: FxHashMap::default(),
            folded_nowhere: FxHashSet::default(),
        };
        stacker::maybe_grow(1 << 20, 8 << 20, || prover.decide(sides, want_derivation))
    }
}

impl Prover<'_> {
    fn decide(&mut self, sides: &[Term], want_derivation: bool) -> Decision {
        let ids = self.terms.import(&sides[0]).and_then(|left| Ok((left, self.terms.import(&sides[1])?))).ok();
        let joined = ids.and_then(|(left, right)| match self.terms.alpha_equal(left, right) {
            true => Some(Proof::renaming(left, right)),
            false => self.join(left, right).unwrap_or(None),
        });
        let (method, proof) = match joined {
            Some(proof) => (Method::Normalisation, proof),
            None if self.engine.holds(self.theory.apart, sides) => return Decision::Apart,
            None => match ids.and_then(|(left, right)| self.saturate(left, right)) {
                Some(proof) => (Method::Saturation, proof),
                None => return Decision::Unknown,
            },
        };
        match want_derivation.then(|| self.derivation(proof)).transpose() {
            Ok(derivation) => Decision::Equal(method, derivation),
            Err(_) => Decision::Unknown,
        }
    }
}
