//! Addresses and replaces the subterms of a case.

use super::Case;
use crate::term::{Term, Var};

/// Each occurrence is an unknown of its own, for the generator to fill.
pub const HOLE: Term = Term::Var(Var(0));

/// A subject's position, then argument positions.
pub type Path = Vec<usize>;

/// Every subterm but names, outermost first.
pub fn places(terms: &[Term]) -> Vec<(Path, Term)> {
    let mut found: Vec<(Path, Term)> =
        terms.iter().enumerate().map(|(position, term)| (vec![position], term.clone())).collect();
    let mut next = 0;
    while let Some((path, term)) = found.get(next).cloned() {
        found.extend(
            term.args().iter().enumerate().map(|(position, arg)| ([&path[..], &[position]].concat(), arg.clone())),
        );
        next += 1;
    }
    found.retain(|(_, term)| !matches!(term, Term::Name(_)));
    found
}

pub fn replaced(case: &Case, path: &[usize], new: Term) -> Case {
    let mut case = case.clone();
    case[path[0]] = case[path[0]].replaced(&path[1..], new);
    case
}

pub fn rewritten(term: &Term, change: &impl Fn(&Term) -> Option<Term>) -> Term {
    match (change(term), term) {
        (Some(new), _) => new,
        (None, Term::Node(node)) => Term::node(node.ctor, node.args.iter().map(|arg| rewritten(arg, change)).collect()),
        (None, _) => term.clone(),
    }
}
