//! Keeps the cases that combined rules in a new way, and varies them.
//!
//! A variation is a partial case: the generator fills its holes under the hypotheses, so most
//! variations of a well-typed program are well typed.

use fastrand::Rng;

use super::Case;
use super::places::{HOLE, places, replaced, rewritten};
use crate::term::{Signature, Term};

const CAPACITY: usize = 4096;
const FEATURES: usize = 1 << 16;
/// A feature that has been seen more often than this is not worth a case of its own.
const RARE: u16 = 3;

/// Larger cases are slow to judge, and a change to them rarely matters.
pub const MAX_KEPT_SIZE: u32 = 60;

struct Entry {
    case: Case,
    size: u32,
    /// The feature for which it is kept.
    feature: usize,
}

pub struct Corpus {
    entries: Vec<Entry>,
    /// By feature: how often it has been seen, and one more than the index of its entry.
    features: Vec<(u16, u16)>,
}

impl Corpus {
    pub fn new() -> Corpus {
        Corpus { entries: Vec::new(), features: vec![(0, 0); FEATURES] }
    }

    /// Counts the features that `case` or its reducts showed, and keeps it if it is the smallest
    /// to have shown one of them.
    pub fn learn(&mut self, case: &Case, size: u32, features: &mut Vec<u32>) {
        features.sort_unstable();
        features.dedup();
        let mut newest = None;
        for feature in features.iter().map(|&feature| feature as usize % FEATURES) {
            let (count, entry) = &mut self.features[feature];
            *count = count.saturating_add(1);
            match entry.checked_sub(1).map(|index| &mut self.entries[usize::from(index)]) {
                Some(entry) if size < entry.size => (entry.case, entry.size) = (case.clone(), size),
                None if *count <= RARE => newest = Some(feature),
                _ => {}
            }
        }
        if let Some(feature) = newest.filter(|_| self.entries.len() < CAPACITY) {
            self.entries.push(Entry { case: case.clone(), size, feature });
            self.features[feature].1 = self.entries.len() as u16;
        }
    }

    /// Of a few draws, the one that is smallest and whose feature has been seen least.
    fn pick(&self, rng: &mut Rng) -> &Case {
        let cost = |entry: &&Entry| (u32::from(self.features[entry.feature].0) + 4) * (entry.size + 2);
        let draws = (0..=rng.u32(..8)).map(|_| &self.entries[rng.usize(..self.entries.len())]);
        &draws.min_by_key(cost).unwrap_or(&self.entries[0]).case
    }

    pub fn variation(&self, signature: &Signature, rng: &mut Rng) -> Option<Case> {
        let case = (!self.entries.is_empty()).then(|| self.pick(rng))?;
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
