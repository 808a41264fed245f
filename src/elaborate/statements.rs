//! Theorems, examples and what is expected of them.

use std::sync::Arc;

use super::Language;
use super::helpers::Helper;
use super::load::ModuleSource;
use super::lower::{Lowering, add_once};
use super::prepare::free_variables;
use super::productions::number;
use crate::calculus::{Premise, Relation, Span, Theorem, Verdict};
use crate::syntax::earley::Dialect;
use crate::syntax::grammar::Category;
use crate::syntax::lexer::{Kind, span_of};
use crate::syntax::outline::{Annotated, Declaration, Keyword, allow_only};
use crate::syntax::source::{Parsed, Problem, fail};
use crate::syntax::tree::{Form, Tree};
use crate::term::{Term, Var};

const MAX_FUEL: u64 = 1_000_000_000;

impl Language {
    pub(super) fn elaborate_statements(&mut self, source: &ModuleSource) -> Parsed<()> {
        for declaration in &source.declarations {
            let mut theorem = match declaration.keyword {
                Keyword::Theorem => self.theorem(declaration)?,
                Keyword::Example => {
                    Theorem::stating(self.concrete_query(&declaration.body)?.query, declaration.name.span)
                }
                _ => continue,
            };
            theorem.name = declaration.name.text.clone();
            annotate(&mut theorem, &declaration.head)?;
            self.calculus.theorems.push(theorem);
        }
        source.all(Keyword::Expect).try_for_each(|declaration| self.expect(declaration))
    }

    fn expect(&mut self, declaration: &Declaration) -> Parsed<()> {
        let (name, words) = (&declaration.name, &declaration.head.phrase);
        let Some(verdict) =
            Verdict::ALL.into_iter().find(|verdict| matches!(&words[..], [word] if word.is(verdict.word())))
        else {
            let span = if words.is_empty() { name.span.after() } else { span_of(words) };
            return fail(span, "expected `holds`, `refuted`, `undecided` or `vacuous`");
        };
        let Some(position) = self.calculus.theorems.iter().position(|theorem| theorem.name == name.text) else {
            let known = self.calculus.theorems.iter().map(|theorem| theorem.name.as_str());
            let problem =
                Problem::new(name.span, format!("unknown name `{}`; expected a theorem or example", name.text));
            return Err(problem.suggest(&name.text, known));
        };
        self.calculus.theorems[position].expected = verdict;
        Ok(())
    }

    fn theorem(&mut self, declaration: &Declaration) -> Parsed<Theorem> {
        let statement = self.parse(self.root, Dialect::Schematic, &Category::Formula, &declaration.body)?;
        self.claim(statement, declaration.name.span)
    }

    pub(super) fn claim(&mut self, mut statement: Arc<Tree>, span: Span) -> Parsed<Theorem> {
        let mut trees = Vec::new();
        while matches!(statement.form, Form::Implies | Form::Forall) {
            trees.extend(statement.parts.first().filter(|_| statement.form == Form::Implies).cloned());
            statement = statement.parts[statement.parts.len() - 1].clone();
        }
        trees.push(statement);
        let trees = self.prepare(&trees, true);
        let (claim, assumptions) = trees.split_last().expect("the conclusion was pushed");

        let mut lowering = Lowering::new(self, &trees);
        lowering.knowledge.outside_rule = true;
        let (mut hypotheses, mut conclusion) = (Vec::new(), Vec::new());
        assumptions.iter().try_for_each(|assumption| lowering.formula(assumption, &mut hypotheses))?;
        let mut universals = Vec::new();
        for variable in trees.iter().flat_map(free_variables) {
            // That a `v` of the conclusion is a value is assumed, not claimed.
            lowering.span = variable.span;
            lowering.test_subset(&variable, &mut hypotheses)?;
            add_once(&mut universals, lowering.var(&variable)?);
        }
        lowering.universal_binders(claim)?;
        lowering.formula(claim, &mut conclusion)?;
        let subjects: Vec<Var> =
            universals.iter().copied().filter(|var| lowering.knowledge.demanded.contains(var)).collect();
        lowering.span = span;
        let free: Vec<Var> = universals
            .iter()
            .copied()
            .filter(|var| subjects.contains(var) || !is_mentioned(*var, &hypotheses))
            .collect();
        hypotheses.splice(0..0, lowering.well_formed(&free));
        let vars = lowering.vars;
        Ok(Theorem {
            is_example: false,
            vars,
            universals,
            subjects,
            hypotheses,
            conclusion,
            ..Theorem::stating(Default::default(), span)
        })
    }
}

pub(super) fn annotate(theorem: &mut Theorem, head: &Annotated) -> Parsed<()> {
    allow_only(&head.annotations, &["cites", "fuel"])?;
    theorem.fuel = head.annotation("fuel").map(|fuel| number(fuel, MAX_FUEL)).transpose()?;
    if let Some(cites) = head.annotation("cites") {
        match &cites.value[..] {
            [text] if text.kind == Kind::Quoted => theorem.cites = Some(text.text.clone()),
            _ => return fail(cites.key.span, "expected text in double quotes after `cites`"),
        }
    }
    Ok(())
}

fn is_mentioned(var: Var, premises: &[Premise]) -> bool {
    crate::term::vars_of(premises.iter().flat_map(|premise| &premise.args)).contains(&var)
}

impl Lowering<'_> {
    /// A name that only the conclusion binds is universal like any other variable, not new.
    fn universal_binders(&mut self, claim: &Arc<Tree>) -> Parsed<()> {
        let binders = self.language.bound_names(claim);
        for variable in free_variables(claim).iter().filter(|variable| binders.contains(&variable.text)) {
            let var = self.var(variable)?;
            self.demand(var);
        }
        Ok(())
    }

    /// Premises that keep invented values of `vars` to what their productions allow.
    pub fn well_formed(&mut self, vars: &[Var]) -> Vec<Premise> {
        let mut premises = Vec::new();
        for &var in vars {
            let sort = self.vars[var.index()].sort;
            if self.language.has_restrictions(sort) {
                let test = self.language.helper(Helper::WellFormed(sort), self.span);
                premises.push(self.premise(Relation::Holds(test), vec![Term::Var(var)]));
            }
        }
        premises
    }
}
