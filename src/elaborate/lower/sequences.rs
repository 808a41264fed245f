//! Lowers sequences. Each `...` becomes a relation that walks its sequences in step.

use std::sync::Arc;

use super::formulas::has_wildcard;
use super::{Flow, Knowledge, Lowering, add_once};
use crate::calculus::{Mode, PredKind, Premise, Relation};
use crate::elaborate::helpers::Helper;
use crate::elaborate::prepare::free_variables;
use crate::syntax::source::{Parsed, Problem, fail};
use crate::syntax::tree::{Form, Tree};
use crate::term::{Sort, SortKind, Term, Var};

/// What a `...` follows, if not a formula.
#[derive(Clone, Copy)]
pub enum Repeated {
    Term(Flow),
    /// A metavariable whose subset is to be tested.
    Member,
}

impl Lowering<'_> {
    fn list(&self, sort: Sort, args: Vec<Term>) -> Term {
        Term::node(self.language.calculus.signature.sort(sort).ctors[usize::from(!args.is_empty())], args)
    }

    pub fn sequence(&mut self, items: &[Arc<Tree>], sort: Sort, flow: Flow, goals: &mut Vec<Premise>) -> Parsed<Term> {
        if let SortKind::Context(list) = self.language.calculus.signature.sort(sort).kind {
            return self.holed_sequence(items, list, flow, goals);
        }
        let Some((first, rest)) = items.split_first() else { return Ok(self.list(sort, Vec::new())) };
        if first.form != Form::Repeat {
            let args = vec![self.term(first, flow, goals)?, self.sequence(rest, sort, flow, goals)?];
            return Ok(self.list(sort, args));
        }
        let mut inner = Vec::new();
        let front =
            self.repeated(&first.parts[0], Some(Repeated::Term(flow)), &mut inner)?.expect("a repeated term is a list");
        if rest.is_empty() {
            goals.append(&mut inner);
            return Ok(front);
        }
        let args = vec![front, self.sequence(rest, sort, flow, &mut inner)?, self.temporary(sort)];
        let append = self.language.helper(Helper::Append { list: sort, forward: flow == Flow::Build }, first.span);
        Ok(self.around(flow, inner, append, args, goals))
    }

    fn holed_sequence(
        &mut self,
        items: &[Arc<Tree>],
        list: Sort,
        flow: Flow,
        goals: &mut Vec<Premise>,
    ) -> Parsed<Term> {
        let (first, rest) = (&items[0], &items[1..]);
        if first.form == Form::Repeat {
            return fail(first.span, "expected `...` before a hole only in the declaration of a context");
        }
        let has_hole = self.language.is_context(first);
        let rest_sort = if has_hole { list } else { self.language.contexts[&list] };
        let args = vec![self.term(first, flow, goals)?, self.sequence(rest, rest_sort, flow, goals)?];
        Ok(Term::node(self.language.list_frame(list, has_hole).1, args))
    }

    pub fn test_each(&mut self, variable: &Arc<Tree>, goals: &mut Vec<Premise>) -> Parsed<()> {
        self.repeated(variable, Some(Repeated::Member), goals).map(drop)
    }

    /// Lowers `body ...`. For a term, returns the sequence of its instances.
    pub fn repeated(
        &mut self,
        body: &Arc<Tree>,
        what: Option<Repeated>,
        goals: &mut Vec<Premise>,
    ) -> Parsed<Option<Term>> {
        let (iterated, fixed): (Vec<_>, Vec<_>) =
            free_variables(body).into_iter().partition(|variable| self.depth(variable) > self.ellipses_entered);
        let flow = if let Some(Repeated::Term(flow)) = what { Some(flow) } else { None };
        if iterated.is_empty() && !(flow == Some(Flow::Match) && (has_wildcard(body) || !fixed.is_empty())) {
            let problem = Problem::new(
                body.span,
                "nothing varies under this `...`; expected a metavariable that stands for a sequence",
            );
            return Err(
                problem.note("a metavariable stands for a sequence if each of its occurrences is under a `...`")
            );
        }
        let lists = iterated.iter().map(|variable| self.var(variable)).collect::<Parsed<Vec<Var>>>()?;
        if let (Some(_), [list], true) = (flow, &lists[..], body.is_variable()) {
            self.demand(*list);
            self.test_subset(body, goals)?;
            return Ok(Some(Term::Var(*list)));
        }
        let mut constants = Vec::new();
        for variable in &fixed {
            constants.push(self.term(variable, Flow::Build, goals)?);
        }

        let span = self.span;
        let mut outer = std::mem::take(&mut self.knowledge);
        self.ellipses_entered += 1;
        let items = iterated.iter().map(|variable| self.var(variable)).collect::<Parsed<Vec<Var>>>()?;
        let is_given = |list: &Var| flow != Some(Flow::Match) && outer.known.contains(list);
        let inherited = |has: &dyn Fn(&Var) -> bool| -> Vec<Var> {
            let own = lists.iter().zip(&items).filter(|(list, _)| has(list)).map(|(_, &item)| item);
            own.chain(crate::term::vars_of(&constants)).collect()
        };
        self.knowledge = Knowledge {
            known: inherited(&is_given),
            tested: inherited(&|list| outer.tested.contains(list)),
            ..Knowledge::default()
        };
        let mut premises = Vec::new();
        let instance = match what {
            None => self.formula(body, &mut premises).map(|()| None)?,
            Some(Repeated::Member) => self.test_subset(body, &mut premises).map(|()| None)?,
            Some(Repeated::Term(Flow::Build)) => Some(self.term(body, Flow::Build, &mut premises)?),
            Some(Repeated::Term(Flow::Match)) => self.patterns(std::slice::from_ref(body), &mut premises)?.pop(),
        };
        self.ellipses_entered -= 1;
        self.span = span;

        let mut columns: Vec<(Term, Sort, Mode)> = Vec::new();
        for (list, item) in lists.iter().zip(&items) {
            let is_input =
                is_given(list) || self.knowledge.demanded.contains(item) || matches!(what, Some(Repeated::Member));
            columns.push((Term::Var(*item), self.vars[list.index()].sort, if is_input { Mode::In } else { Mode::Out }));
        }
        let mut args: Vec<Term> = constants.iter().cloned().chain(lists.iter().copied().map(Term::Var)).collect();
        let mut whole = None;
        if let Some(instance) = instance {
            let sort = self.language.list_sort(self.language.sort_of(body), body.span)?;
            columns.push((instance, sort, if flow == Some(Flow::Match) { Mode::In } else { Mode::Out }));
            whole = Some(self.temporary(sort));
            args.extend(whole.clone());
        }
        let relation = self.define_walk(&constants, &columns, premises);

        for (list, item) in lists.iter().zip(&items) {
            if self.knowledge.demanded.contains(item) && !outer.known.contains(list) {
                add_once(&mut outer.demanded, *list);
            }
            if !matches!(what, Some(Repeated::Member)) {
                add_once(&mut outer.known, *list);
            }
            add_once(&mut outer.tested, *list);
        }
        self.knowledge = outer;
        goals.push(self.premise(relation, args));
        Ok(whole)
    }

    /// ```text
    ///                             premises    walk(constants, rest…)
    ///   ----------------------    ----------------------------------
    ///   walk(constants, nil…)      walk(constants, (item : rest)…)
    /// ```
    fn define_walk(
        &mut self,
        constants: &[Term],
        columns: &[(Term, Sort, Mode)],
        mut premises: Vec<Premise>,
    ) -> Relation {
        let fixed = crate::term::vars_of(constants).into_iter().map(|var| (self.vars[var.index()].sort, Mode::In));
        let parts: Vec<_> = fixed.chain(columns.iter().map(|&(_, sort, mode)| (sort, mode))).collect();
        let pred = self.language.add_relation("...", PredKind::Connective, &parts, self.span);
        let (mut empty, mut longer, mut rest) = (constants.to_vec(), constants.to_vec(), constants.to_vec());
        for (item, sort, _) in columns {
            let tail = self.temporary(*sort);
            empty.push(self.list(*sort, Vec::new()));
            longer.push(self.list(*sort, vec![item.clone(), tail.clone()]));
            rest.push(tail);
        }
        premises.push(self.premise(Relation::Holds(pred), rest));
        self.add_rule(pred, empty, Vec::new());
        self.add_rule(pred, longer, premises);
        Relation::Holds(pred)
    }
}
