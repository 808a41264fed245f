//! Keeps the cases that combined rules in a new way, and varies them.
//!
//! A variation is a partial case: the generator fills its holes under the hypotheses, so most
//! variations of a well-typed program are well typed.

use fastrand::Rng;

use super::Case;
use super::places::{HOLE, places, replaced, rewritten};
use crate::term::{Signature, Term};

const CAPACITY: usize = 2048;
const FEATURE_BITS: usize = 1 << 20;
/// Larger cases are slow to judge, and a change to them rarely matters.
pub const MAX_KEPT_SIZE: u32 = 60;

pub struct Corpus {
    cases: Vec<(Case, u32)>,
    added: usize,
    seen: Vec<u64>,
}

impl Corpus {
    pub fn new() -> Corpus {
        Corpus { cases: Vec::new(), added: 0, seen: vec![0; FEATURE_BITS / 64] }
    }

    /// Notes `features`, and says whether any was new.
    pub fn learn(&mut self, features: &[u32]) -> bool {
        features.iter().fold(false, |is_novel, &feature| {
            let (word, bit) = (&mut self.seen[feature as usize % FEATURE_BITS / 64], 1 << (feature % 64));
            let is_new = *word & bit == 0;
            *word |= bit;
            is_novel || is_new
        })
    }

    pub fn keep(&mut self, case: &Case, size: u32) {
        if self.cases.len() < CAPACITY {
            self.cases.push((case.clone(), size));
        } else {
            self.cases[self.added % CAPACITY] = (case.clone(), size);
        }
        self.added += 1;
    }

    /// The smaller of two draws. Recent cases are favoured: they are where progress was last made.
    fn pick(&self, rng: &mut Rng) -> &Case {
        let mut draw = || {
            let among = [8, 64, CAPACITY, CAPACITY][rng.usize(..4)].min(self.cases.len());
            &self.cases[(self.added - 1 - rng.usize(..among)) % CAPACITY]
        };
        &std::cmp::min_by_key(draw(), draw(), |(_, size)| *size).0
    }

    pub fn variation(&self, signature: &Signature, rng: &mut Rng) -> Option<Case> {
        let case = (!self.cases.is_empty()).then(|| self.pick(rng))?;
        let mut spots = places(case);
        spots.retain(|(_, term)| term.ctor().is_some());
        let (path, old) = rng.choice(&spots)?;
        let sort = signature.sort_of(old)?;
        let new = match rng.u32(..8) {
            0..3 => HOLE,
            3 | 4 => wrapped(signature, old, rng)?,
            _ => {
                let donors = if rng.u32(..4) == 0 { places(case) } else { places(self.pick(rng)) };
                let donors: Vec<Term> = donors
                    .into_iter()
                    .map(|(_, term)| term)
                    .filter(|term| signature.sort_of(term) == Some(sort))
                    .collect();
                let graft = unbound(signature, rng.choice(&donors)?);
                // Sometimes the old subterm lives on inside the graft.
                let inner: Vec<_> = places(std::slice::from_ref(&graft))
                    .into_iter()
                    .filter(|(_, term)| signature.sort_of(term) == Some(sort))
                    .collect();
                match rng.choice(inner.iter().skip(1)).filter(|_| rng.bool()) {
                    Some((spot, _)) => graft.replaced(&spot[1..], old.clone()),
                    None => graft,
                }
            }
        };
        let varied = replaced(case, path, new);
        // Annotations and environments would otherwise hold the new part to the old type.
        let is_apart =
            |part: &Term| part.ctor().is_some_and(|ctor| !signature.can_contain(signature.ctor(ctor).sort, sort));
        Some(if rng.bool() {
            varied.iter().map(|term| rewritten(term, &|part| is_apart(part).then_some(HOLE))).collect()
        } else {
            varied
        })
    }
}

/// `term` as one part of a new node, whose other parts are holes.
fn wrapped(signature: &Signature, term: &Term, rng: &mut Rng) -> Option<Term> {
    let sort = signature.sort_of(term)?;
    let ways = signature.sort(sort).ctors.iter().flat_map(|&ctor| {
        let args = &signature.ctor(ctor).args;
        (0..args.len()).filter(move |&position| args[position] == sort).map(move |position| (ctor, position))
    });
    let (ctor, position) = rng.choice(ways.collect::<Vec<_>>())?;
    Some(Term::node(ctor, vec![HOLE; signature.ctor(ctor).args.len()]).replaced(&[position], term.clone()))
}

/// `term` with holes for the variables that were bound where it came from.
fn unbound(signature: &Signature, term: &Term) -> Term {
    if signature.ctors().all(|ctor| signature.ctor(ctor).binders.is_empty()) {
        return term.clone();
    }
    let free = signature.free_names([term]);
    rewritten(term, &|part| signature.as_variable(part).is_some_and(|name| free.contains(name)).then_some(HOLE))
}
