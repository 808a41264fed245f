//! What deciding an equation needs a search for: observations, and some side conditions.

use crate::calculus::{Axiom, Calculus, Derivation, Pred, Premise, Query, Relation, Span, VarInfo};
use crate::kernel::{self, Answer};
use crate::term::{Term, Var};

const FUEL: u64 = 100_000;

pub struct Searches<'c> {
    calculus: &'c Calculus,
}

impl<'c> Searches<'c> {
    pub fn new(calculus: &'c Calculus) -> Searches<'c> {
        Searches { calculus }
    }

    fn solve(&mut self, pred: Pred, args: Vec<Term>) -> Option<Term> {
        let vars = vec![VarInfo { name: String::new(), sort: self.calculus.predicate(pred).sorts[1] }];
        let premises = vec![Premise { relation: Relation::Holds(pred), args, span: Span::default() }];
        match kernel::solve(self.calculus, &Query { vars, premises }, FUEL) {
            Answer::Yes((mut values, _)) => values.pop(),
            Answer::No | Answer::Unknown => None,
        }
    }

    pub fn holds(&mut self, pred: Pred, args: &[Term]) -> bool {
        self.solve(pred, args.to_vec()).is_some()
    }

    pub fn right_side(&mut self, pred: Pred, left: Term) -> Option<Term> {
        self.solve(pred, vec![left, Term::Var(Var(0))]).filter(Term::is_ground)
    }

    pub fn side_conditions(&mut self, _: Axiom, _: &[Term]) -> Option<Vec<Derivation>> {
        Some(Vec::new())
    }
}
