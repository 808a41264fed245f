//! Lowers prepared phrases to Horn rules. A term that computes (a call, a substitution, a plugged
//! context, a sequence pattern) becomes a variable and a premise, placed where the data flows.

mod formulas;
mod sequences;
mod terms;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Language;
use super::prepare::UNIQUE;
use crate::calculus::{Guard, Mode, Pred, Premise, Relation, Rule, Span, VarInfo};
use crate::syntax::source::Parsed;
use crate::syntax::tree::{Form, Tree};
use crate::term::{Sort, Term, Var};

/// Whether a term is put together from known parts, or taken apart to learn them.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    Build,
    Match,
}

/// What has been established at one point of one rule.
#[derive(Clone, Default)]
pub struct Knowledge {
    pub known: Vec<Var>,
    /// Variables whose subset has been tested already.
    pub tested: Vec<Var>,
    /// Variables that were needed before anything gave them a value.
    pub demanded: Vec<Var>,
    pub new_names: Vec<Var>,
    /// Choose new names by a premise, because there is no rule whose inputs they could be new for.
    pub outside_rule: bool,
}

/// One rule, clause or theorem being lowered. Its auxiliary rules share its variables.
pub struct Lowering<'l> {
    pub language: &'l mut Language,
    pub vars: Vec<VarInfo>,
    pub knowledge: Knowledge,
    pub span: Span,
    /// By spelling and by how many `...` have been entered.
    scope: FxHashMap<(String, usize), Var>,
    /// Under how many `...` each variable always stands.
    depths: FxHashMap<String, usize>,
    ellipses_entered: usize,
    binders: Vec<String>,
}

fn measure_depths(tree: &Tree, depth: usize, depths: &mut FxHashMap<String, usize>) {
    if tree.is_variable() {
        depths.entry(tree.text.clone()).and_modify(|least| *least = depth.min(*least)).or_insert(depth);
    }
    let listed = if tree.form == Form::Exists { tree.parts.len() - 1 } else { 0 };
    tree.parts[listed..]
        .iter()
        .for_each(|part| measure_depths(part, depth + usize::from(tree.form == Form::Repeat), depths));
}

impl<'l> Lowering<'l> {
    /// `trees` are all the phrases in which the variables occur.
    pub fn new(language: &'l mut Language, trees: &[Arc<Tree>]) -> Lowering<'l> {
        let mut depths = FxHashMap::default();
        trees.iter().for_each(|tree| measure_depths(tree, 0, &mut depths));
        let binders = trees.iter().flat_map(|tree| language.bound_names(tree)).collect();
        let span = trees.last().map_or(Span::default(), |tree| tree.span);
        Lowering {
            language,
            vars: Vec::new(),
            knowledge: Knowledge::default(),
            span,
            scope: FxHashMap::default(),
            depths,
            ellipses_entered: 0,
            binders,
        }
    }

    pub fn temporary(&mut self, sort: Sort) -> Term {
        self.vars.push(VarInfo { name: String::new(), sort });
        Term::Var(Var(self.vars.len() as u32 - 1))
    }

    fn depth(&self, variable: &Tree) -> usize {
        self.depths.get(&variable.text).copied().unwrap_or(0)
    }

    /// The variable that a metavariable stands for here: outside its `...`, the whole sequence.
    pub fn var(&mut self, variable: &Tree) -> Parsed<Var> {
        let level = self.ellipses_entered.min(self.depth(variable));
        let mut sort = self.language.sort_of(variable);
        for _ in level..self.depth(variable) {
            sort = self.language.list_sort(sort, variable.span)?;
        }
        let next = Var(self.vars.len() as u32);
        let var = *self.scope.entry((variable.text.clone(), level)).or_insert(next);
        if var == next {
            self.vars.push(VarInfo { name: variable.text.split(UNIQUE).next().unwrap_or_default().into(), sort });
        } else if self.vars[var.index()].sort != sort {
            let (first, second) = (self.vars[var.index()].sort, sort);
            let [first, second] = [first, second].map(|sort| &self.language.calculus.signature.sort(sort).name);
            let message = format!(
                "`{}` stands for a term of sort `{second}` here, but of sort `{first}` elsewhere; expected one sort",
                variable.text
            );
            return crate::syntax::source::fail(variable.span, message);
        }
        Ok(var)
    }

    pub fn premise(&self, relation: Relation, args: Vec<Term>) -> Premise {
        Premise { relation, args, span: self.span }
    }

    pub fn rule(mut self, pred: Pred, conclusion: &Tree, premises: &[Arc<Tree>]) -> Parsed<Rule> {
        let modes = self.language.calculus.predicate(pred).modes.clone();
        let of_mode = |mode: Mode| -> Vec<Arc<Tree>> {
            conclusion.parts.iter().zip(&modes).filter(|(_, own)| **own == mode).map(|(part, _)| part.clone()).collect()
        };
        let mut goals = Vec::new();
        let inputs = self.patterns(&of_mode(Mode::In), &mut goals)?;
        premises.iter().try_for_each(|premise| self.formula(premise, &mut goals))?;
        self.span = conclusion.span;
        let outputs = self.terms(&of_mode(Mode::Out), Flow::Build, &mut goals)?;
        Ok(self.finish(pred, interleave(&modes, inputs, outputs), goals, None))
    }

    /// Makes a rule, keeping only the variables that it mentions.
    pub fn finish(&self, pred: Pred, conclusion: Vec<Term>, mut premises: Vec<Premise>, guard: Option<Guard>) -> Rule {
        let used = crate::term::vars_of(conclusion.iter().chain(premises.iter().flat_map(|premise| &premise.args)));
        let renumber = |var: Var| used.iter().position(|&other| other == var).map(|index| Var(index as u32));
        let rename = |terms: &[Term]| -> Vec<Term> {
            terms.iter().map(|term| term.map_vars(&mut |var| Term::Var(renumber(var).unwrap_or(var)))).collect()
        };
        premises.iter_mut().for_each(|premise| premise.args = rename(&premise.args));
        Rule {
            name: self.language.calculus.predicate(pred).name.clone(),
            pred,
            vars: used.iter().map(|var| self.vars[var.index()].clone()).collect(),
            conclusion: rename(&conclusion),
            premises,
            new_names: self.knowledge.new_names.iter().copied().filter_map(renumber).collect(),
            guard,
            span: self.span,
        }
    }

    pub fn add_rule(&mut self, pred: Pred, conclusion: Vec<Term>, premises: Vec<Premise>) {
        let rule = self.finish(pred, conclusion, premises, None);
        self.language.calculus.add_rule(rule);
    }
}

fn interleave(modes: &[Mode], inputs: Vec<Term>, outputs: Vec<Term>) -> Vec<Term> {
    let (mut inputs, mut outputs) = (inputs.into_iter(), outputs.into_iter());
    modes.iter().filter_map(|mode| if *mode == Mode::In { inputs.next() } else { outputs.next() }).collect()
}

pub fn add_once(list: &mut Vec<Var>, var: Var) {
    if !list.contains(&var) {
        list.push(var);
    }
}
