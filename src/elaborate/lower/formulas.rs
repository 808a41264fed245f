//! Lowers formulas to premises. `or` and `not` become auxiliary relations.

use std::sync::Arc;

use super::{Flow, Knowledge, Lowering, add_once, interleave};
use crate::calculus::{Mode, Pred, PredKind, Premise, Relation};
use crate::elaborate::prepare::free_variables;
use crate::syntax::source::{Parsed, fail};
use crate::syntax::tree::{Form, Tree};
use crate::term::{Term, Var};

impl Lowering<'_> {
    pub fn formula(&mut self, tree: &Arc<Tree>, goals: &mut Vec<Premise>) -> Parsed<()> {
        self.span = tree.span;
        let relation = match tree.form {
            Form::And => return tree.parts.iter().try_for_each(|part| self.formula(part, goals)),
            Form::Exists => return self.formula(&tree.parts[tree.parts.len() - 1], goals),
            Form::Or | Form::Not => return self.connective(tree, goals),
            Form::Repeat => return self.repeated(&tree.parts[0], None, goals).map(drop),
            Form::Judgment(pred) => return self.judgment(Pred(pred), &tree.parts, goals),
            Form::Equal => return self.equation(&tree.parts[0], &tree.parts[1], goals),
            Form::New => return self.fresh(&tree.parts[0], goals),
            Form::Is(class) => {
                let member = self.term(&tree.parts[0], Flow::Build, goals)?;
                return self.membership(class, member, &tree.parts[1..], goals);
            }
            Form::Differ if tree.parts.iter().any(has_wildcard) => {
                let equal = Tree::new(Form::Equal, String::new(), tree.parts.clone(), tree.span);
                return self.connective(&Tree::new(Form::Not, String::new(), vec![equal], tree.span), goals);
            }
            Form::Differ => Relation::Differ,
            Form::Less => Relation::Less,
            Form::LessOrEqual => Relation::LessOrEqual,
            Form::NotFreeIn => Relation::Fresh,
            Form::Closed => Relation::Closed,
            _ => return fail(tree.span, "expected a judgment or formula"),
        };
        let args = self.terms(&tree.parts, Flow::Build, goals)?;
        goals.push(self.premise(relation, args));
        Ok(())
    }

    fn judgment(&mut self, pred: Pred, parts: &[Arc<Tree>], goals: &mut Vec<Premise>) -> Parsed<()> {
        let predicate = self.language.calculus.predicate(pred).clone();
        let [inputs, outputs] =
            [Mode::In, Mode::Out].map(|mode| predicate.args_in(mode, parts).cloned().collect::<Vec<_>>());
        let inputs = self.terms(&inputs, Flow::Build, goals)?;
        self.learn(&outputs, goals)?;
        let mut after = Vec::new();
        let outputs = self.terms(&outputs, Flow::Match, &mut after)?;
        goals.push(self.premise(Relation::Holds(pred), interleave(&predicate.modes, inputs, outputs)));
        goals.append(&mut after);
        Ok(())
    }

    fn is_known(&mut self, tree: &Arc<Tree>) -> Parsed<bool> {
        let vars = free_variables(tree).iter().map(|variable| self.var(variable)).collect::<Parsed<Vec<Var>>>()?;
        Ok(!has_wildcard(tree) && vars.iter().all(|var| self.knowledge.known.contains(var)))
    }

    /// The side that is known, or else the side that computes, is built; the other is matched.
    fn equation(&mut self, left: &Arc<Tree>, right: &Arc<Tree>, goals: &mut Vec<Premise>) -> Parsed<()> {
        let computes = |tree: &Tree| matches!(tree.form, Form::Call(_) | Form::Substitute(_) | Form::Compute(_));
        let builds_left = match (self.is_known(left)?, self.is_known(right)?) {
            (true, false) => !computes(right),
            (false, true) => computes(left),
            _ => computes(left) && !computes(right),
        };
        let (built, matched) = if builds_left { (left, right) } else { (right, left) };
        let value = self.term(built, Flow::Build, goals)?;
        let call = computes(built).then(|| goals.pop()).flatten();
        self.learn(std::slice::from_ref(matched), goals)?;
        let mut after = Vec::new();
        let pattern = self.term(matched, Flow::Match, &mut after)?;
        // Handing the pattern to the call lets a generator work backwards from it.
        let mut premise = call.unwrap_or_else(|| self.premise(Relation::Equal, vec![value.clone(), value]));
        premise.args.pop();
        premise.args.push(pattern);
        goals.push(premise);
        goals.append(&mut after);
        Ok(())
    }

    /// In a rule, `x fresh` makes `x` new. Elsewhere, and for a name that already has a value, it
    /// says that `x` is free in nothing known so far.
    fn fresh(&mut self, name: &Arc<Tree>, goals: &mut Vec<Premise>) -> Parsed<()> {
        if !name.is_variable() {
            return fail(name.span, "expected a metavariable before `fresh`");
        }
        let var = self.var(name)?;
        let is_quantified = name.text.contains(crate::elaborate::prepare::UNIQUE);
        let knowledge = &self.knowledge;
        if !knowledge.outside_rule
            && (!knowledge.known.contains(&var)
                || knowledge.demanded.contains(&var)
                || knowledge.new_names.contains(&var))
        {
            self.make_new(var, goals);
            return Ok(());
        }
        if !knowledge.outside_rule {
            let message = format!(
                "`{0}` already has a value; expected a name that this rule invents. For a test, write `{0} # …`",
                name.text
            );
            return fail(name.span, message);
        }
        let others: Vec<Var> = knowledge.known.iter().copied().filter(|&other| other != var).collect();
        if is_quantified {
            self.make_new(var, goals)
        } else {
            self.demand(var)
        }
        goals.extend(
            others.into_iter().map(|other| self.premise(Relation::Fresh, vec![Term::Var(var), Term::Var(other)])),
        );
        Ok(())
    }

    fn connective(&mut self, tree: &Arc<Tree>, goals: &mut Vec<Premise>) -> Parsed<()> {
        let shared = free_variables(tree);
        let vars = shared.iter().map(|variable| self.var(variable)).collect::<Parsed<Vec<Var>>>()?;
        for (variable, &var) in shared.iter().zip(&vars) {
            if tree.form == Form::Not && !self.knowledge.known.contains(&var) {
                self.demand(var);
            }
            self.test_subset(variable, goals)?;
        }
        let mode = |var: &Var| if self.knowledge.known.contains(var) { Mode::In } else { Mode::Out };
        let parts: Vec<_> = vars.iter().map(|var| (self.vars[var.index()].sort, mode(var))).collect();
        let name = if tree.form == Form::Not { "not" } else { "or" };
        let pred = self.language.add_relation(name, PredKind::Connective, &parts, tree.span);
        let args: Vec<Term> = vars.iter().copied().map(Term::Var).collect();
        let mut outer = self.knowledge.clone();
        for branch in &tree.parts {
            let known = vars.iter().copied().filter(|var| outer.known.contains(var));
            let inner = Knowledge {
                known: known.collect(),
                tested: outer.tested.clone(),
                outside_rule: outer.outside_rule || tree.form == Form::Or,
                ..Knowledge::default()
            };
            self.knowledge = inner;
            let mut premises = Vec::new();
            self.formula(branch, &mut premises)?;
            self.add_rule(pred, args.clone(), premises);
            for &var in self.knowledge.demanded.iter().filter(|var| vars.contains(var)) {
                add_once(&mut outer.demanded, var);
            }
        }
        vars.iter().for_each(|&var| add_once(&mut outer.known, var));
        (self.knowledge, self.span) = (outer, tree.span);
        goals.push(
            self.premise(if tree.form == Form::Not { Relation::Fails(pred) } else { Relation::Holds(pred) }, args),
        );
        Ok(())
    }
}

pub fn has_wildcard(tree: &Arc<Tree>) -> bool {
    matches!(tree.form, Form::Wildcard(_)) || tree.parts.iter().any(has_wildcard)
}
