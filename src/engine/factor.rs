//! Decomposes a term once for all the rules that start with the same context.
//!
//! `E[a] --> …` and `E[b] --> …` become one rule that splits the term, and a new relation, indexed
//! by what is in the hole, that has the rest of each.

use super::program::Trace;
use crate::calculus::{Calculus, Mode, Pred, PredKind, Premise, Relation, Rule, RuleId, VarInfo};
use crate::term::{Term, Var, vars_of};

/// The input that a rule begins by splitting, the context's grammar, and its other arguments.
#[derive(Clone, PartialEq)]
struct Opening {
    position: usize,
    split: Pred,
    constants: Vec<Term>,
}

fn opening(calculus: &Calculus, rule: &Rule) -> Option<(Opening, usize)> {
    let is_split = |premise: &Premise| calculus.kind_of(premise) == Some(PredKind::Split);
    let at = rule.premises.iter().position(is_split)?;
    let (Relation::Holds(split), args) = (rule.premises[at].relation, &rule.premises[at].args) else { return None };
    let modes = &calculus.predicate(rule.pred).modes;
    let position =
        (0..modes.len()).find(|&position| modes[position] == Mode::In && rule.conclusion[position] == args[0])?;
    let constants = [&args[2..3], &args[4..]].concat();
    let only_tests_before = rule.premises[..at].iter().all(|premise| {
        !matches!(premise.relation, Relation::Holds(pred) if calculus.predicate(pred).kind != PredKind::Subset)
    });
    (only_tests_before && vars_of(&constants).is_empty()).then_some((Opening { position, split, constants }, at))
}

fn trace(calculus: &Calculus, id: RuleId) -> Trace {
    match calculus.predicate(calculus.rule(id).pred).kind {
        PredKind::Judgment => Trace::Node(id),
        PredKind::Function => Trace::Clause(id),
        PredKind::Connective | PredKind::Closure { .. } => Trace::Transparent,
        PredKind::Split => Trace::Frame,
        PredKind::Subset | PredKind::Helper => Trace::Hidden,
    }
}

/// The factored calculus, and what each of its rules is in a derivation.
pub fn factored(original: &Calculus, needed: &[Pred]) -> (Calculus, Vec<Trace>) {
    let mut calculus = Calculus { theorems: Vec::new(), ..original.clone() };
    let mut traces: Vec<Trace> = (0..original.rules.len() as u32).map(|id| trace(original, RuleId(id))).collect();
    for &pred in needed.iter().filter(|&&pred| original.predicate(pred).kind == PredKind::Judgment) {
        if original.theory(pred).is_some() {
            continue;
        }
        let mut groups: Vec<(Opening, Pred)> = Vec::new();
        calculus.predicates[pred.0 as usize].rules.clear();
        for &id in &original.predicate(pred).rules {
            let Some((opening, at)) = opening(original, original.rule(id)) else {
                calculus.predicates[pred.0 as usize].rules.push(id);
                continue;
            };
            let known = groups.iter().find(|(known, _)| *known == opening).map(|&(_, rest)| rest);
            let rest = known.unwrap_or_else(|| {
                traces.push(Trace::Transparent);
                add_dispatch(&mut calculus, pred, &opening)
            });
            groups.push((opening, rest));
            let mut rule = Rule { pred: rest, ..original.rule(id).clone() };
            let split = rule.premises.remove(at);
            rule.conclusion.extend([split.args[1].clone(), split.args[3].clone()]);
            calculus.add_rule(rule);
            traces.push(Trace::Node(id));
        }
    }
    (calculus, traces)
}

/// Adds the rule that splits, and returns the relation that it continues with.
fn add_dispatch(calculus: &mut Calculus, pred: Pred, opening: &Opening) -> Pred {
    let mut rest = calculus.predicate(pred).clone();
    let (arity, split, span) = (rest.sorts.len(), &calculus.predicate(opening.split).sorts, rest.span);
    rest.sorts.extend([split[1], split[3]]);
    rest.modes.extend([Mode::Out, Mode::In]);
    rest.rules.clear();
    let vars: Vec<VarInfo> = rest.sorts.iter().map(|&sort| VarInfo { name: String::new(), sort }).collect();
    let all: Vec<Term> = (0..vars.len() as u32).map(|index| Term::Var(Var(index))).collect();
    let rest = calculus.add_predicate(rest);
    let mut args =
        vec![all[opening.position].clone(), all[arity].clone(), opening.constants[0].clone(), all[arity + 1].clone()];
    args.extend_from_slice(&opening.constants[1..]);
    let premises = vec![
        Premise { relation: Relation::Holds(opening.split), args, span },
        Premise { relation: Relation::Holds(rest), args: all.clone(), span },
    ];
    calculus.add_rule(Rule {
        name: String::new(),
        pred,
        vars,
        conclusion: all[..arity].to_vec(),
        premises,
        new_names: Vec::new(),
        guard: None,
        span,
    });
    rest
}
