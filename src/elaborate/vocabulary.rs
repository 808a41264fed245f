//! Declares sorts and their metavariables.

use super::load::ModuleSource;
use super::{Language, Restriction};
use crate::calculus::{Mode, Pred, PredKind, Predicate, Span};
use crate::syntax::grammar::{Class, ClassId, Module, ModuleId};
use crate::syntax::lexer::{Kind, Token, span_of};
use crate::syntax::outline::{Declaration, Keyword};
use crate::syntax::source::{Parsed, Problem, fail};
use crate::term::{Signature, Sort, SortKind};

/// `v, w(i, j) of e with hole e`, in parts.
pub struct ClassHead<'t> {
    pub stems: Vec<&'t Token>,
    pub indices: Vec<&'t [Token]>,
    pub base: &'t [Token],
    pub hole: Option<&'t [Token]>,
}

fn words(tokens: &[Token], whole: Span) -> Parsed<Vec<&Token>> {
    let word = |group: &[Token]| match group {
        [word] if word.kind == Kind::Word => Ok(()),
        [] => fail(whole, "expected metavariables separated by commas"),
        other => fail(span_of(other), "expected one metavariable: a word such as `e` or `T`"),
    };
    tokens.split(|token| token.is(",")).try_for_each(word)?;
    Ok(tokens.iter().step_by(2).collect())
}

pub fn class_head(declaration: &Declaration) -> Parsed<ClassHead<'_>> {
    let tokens = &declaration.head.phrase[..];
    let Some(of) = tokens.iter().position(|token| token.is("of")).filter(|at| at + 1 < tokens.len()) else {
        return fail(span_of(tokens).after(), "expected `of` and a sort");
    };
    let (stems, indices) = match tokens[..of].iter().position(|token| token.is("(")) {
        Some(open) if tokens[of - 1].is(")") => {
            (&tokens[..open], tokens[open + 1..of - 1].split(|token| token.is(",")).collect())
        }
        _ => (&tokens[..of], Vec::new()),
    };
    let rest = &tokens[of + 1..];
    let with_hole = rest.windows(2).position(|pair| pair[0].is("with") && pair[1].is("hole"));
    let (base, hole) = match with_hole.filter(|_| declaration.keyword == Keyword::Context) {
        Some(at) => (&rest[..at], Some(&rest[at + 2..])),
        None => (rest, None),
    };
    Ok(ClassHead { stems: words(stems, span_of(tokens))?, indices, base, hole })
}

impl Language {
    pub(super) fn declare_metavariables(&mut self, module: ModuleId, source: &ModuleSource) -> Parsed<()> {
        let mut visible = vec![module];
        visible.extend(source.imports.iter().flat_map(|(_, imported)| &self.grammar.modules[*imported].visible));
        visible.sort_unstable();
        visible.dedup();
        self.grammar.modules.push(Module {
            imports: source.imports.iter().cloned().collect(),
            visible,
            ..Module::default()
        });
        for declaration in &source.declarations {
            self.declare_sort(module, source, declaration)?;
        }
        for declaration in &source.declarations {
            if matches!(declaration.keyword, Keyword::Subset | Keyword::Context | Keyword::Variables) {
                self.declare_class(module, source, declaration)?;
            }
        }
        Ok(())
    }

    fn declare_sort(&mut self, module: ModuleId, source: &ModuleSource, declaration: &Declaration) -> Parsed<()> {
        let name = &declaration.name;
        let (sort, restriction) = match declaration.keyword {
            Keyword::Integers => (Sort::INTEGER, Restriction::None),
            Keyword::Naturals => (Sort::INTEGER, Restriction::Natural),
            Keyword::Syntax => (
                self.add_sort(&format!("{}{}", source.prefix, name.text), SortKind::Syntax, name.span)?,
                Restriction::None,
            ),
            // Files that declare names under the same first letter share them, so that a
            // translation can keep its variables.
            Keyword::Names => {
                match self.grammar.name_sorts.iter().find(|sort| self.grammar.sort_names[sort] == name.text) {
                    Some(&shared) => (shared, Restriction::None),
                    None => {
                        let sort = self.add_sort(&name.text, SortKind::Names, name.span)?;
                        self.grammar.name_sorts.push(sort);
                        (sort, Restriction::None)
                    }
                }
            }
            _ => return Ok(()),
        };
        let stems = words(&declaration.head.phrase, name.span)?;
        self.add_classes(module, &stems, sort, &restriction)
    }

    pub(super) fn add_sort(&mut self, name: &str, kind: SortKind, span: Span) -> Parsed<Sort> {
        if self.calculus.signature.sorts().len() >= Signature::MAX_SORTS {
            return fail(span, format!("a calculus may have at most {} sorts", Signature::MAX_SORTS));
        }
        let sort = self.calculus.signature.add_sort(name, kind);
        self.grammar.sort_names.insert(sort, name.into());
        Ok(sort)
    }

    fn add_classes(&mut self, module: ModuleId, stems: &[&Token], sort: Sort, restriction: &Restriction) -> Parsed<()> {
        for stem in stems {
            let class = self.grammar.classes.len();
            if self.grammar.modules[module].classes.insert(stem.text.clone(), class).is_some() {
                return fail(
                    stem.span,
                    format!("metavariable `{}` is already declared; expected a new one", stem.text),
                );
            }
            self.grammar.classes.push(Class { stem: stem.text.clone(), sort });
            self.restrictions.insert(class, restriction.clone());
            let known = self.notation.stems.entry(sort).or_default();
            if !known.contains(&stem.text) {
                known.push(stem.text.clone());
            }
        }
        Ok(())
    }

    pub(super) fn resolve_class(&self, module: ModuleId, tokens: &[Token], whole: Span) -> Parsed<ClassId> {
        match (self.grammar.class_at(tokens, module), tokens) {
            (Some((class, length)), _) if length == tokens.len() => Ok(class),
            (_, []) => fail(whole, "expected the metavariable of a sort"),
            _ => {
                let written = self.sources.excerpt(span_of(tokens));
                let problem = Problem::new(
                    span_of(tokens),
                    format!("unknown name `{written}`; expected the metavariable of a sort"),
                );
                Err(problem.suggest(&written, self.grammar.modules[module].classes.keys().map(String::as_str)))
            }
        }
    }

    fn declare_class(&mut self, module: ModuleId, source: &ModuleSource, declaration: &Declaration) -> Parsed<()> {
        let (head, span) = (class_head(declaration)?, declaration.name.span);
        let base = self.resolve_class(module, head.base, span)?;
        let sort = self.grammar.class(base).sort;
        if declaration.keyword == Keyword::Variables {
            return self.add_classes(module, &head.stems, sort, &self.restrictions[&base].clone());
        }
        if !matches!(self.restrictions[&base], Restriction::None) {
            return fail(span_of(head.base), "expected a sort here, not a subset or context");
        }
        let sort_of = |tokens: &[Token]| Ok(self.grammar.class(self.resolve_class(module, tokens, span)?).sort);
        let indices = head.indices.iter().map(|index| sort_of(index)).collect::<Parsed<Vec<Sort>>>()?;
        let hole = head.hole.map_or(Ok(sort), sort_of)?;
        let name = format!("{}{}", source.prefix, declaration.name.text);
        if declaration.keyword == Keyword::Subset {
            let parts: Vec<_> = [sort].iter().chain(&indices).map(|&sort| (sort, Mode::In)).collect();
            let pred = self.add_relation(&name, PredKind::Subset, &parts, span);
            return self.add_classes(module, &head.stems, sort, &Restriction::Subset(pred));
        }
        if [sort, hole].iter().any(|&end| self.calculus.signature.sort(end).kind != SortKind::Syntax) {
            return fail(span_of(head.base), "expected a sort declared with `syntax`");
        }
        let split = self.add_split(&name, sort, hole, &indices, span)?;
        let context = self.context_sort(sort, span)?;
        self.add_classes(module, &head.stems, context, &Restriction::Context { split, hole })
    }

    pub(super) fn add_split(
        &mut self,
        name: &str,
        whole: Sort,
        hole: Sort,
        indices: &[Sort],
        span: Span,
    ) -> Parsed<Pred> {
        let (context, tail) = (self.context_sort(whole, span)?, self.context_sort(hole, span)?);
        let mut parts = vec![(whole, Mode::In), (context, Mode::Out), (tail, Mode::Out), (hole, Mode::Out)];
        parts.extend(indices.iter().map(|&index| (index, Mode::In)));
        Ok(self.add_relation(name, PredKind::Split, &parts, span))
    }

    pub(super) fn add_relation(&mut self, name: &str, kind: PredKind, parts: &[(Sort, Mode)], span: Span) -> Pred {
        let (sorts, modes) = parts.iter().copied().unzip();
        self.calculus.add_predicate(Predicate { name: name.into(), kind, sorts, modes, rules: Vec::new(), span })
    }

    /// The sorts of the indices that a metavariable of `class` is written with.
    pub(super) fn index_sorts(&self, class: ClassId) -> &[Sort] {
        match self.restrictions[&class] {
            Restriction::Subset(pred) => &self.calculus.predicate(pred).sorts[1..],
            Restriction::Context { split, .. } => &self.calculus.predicate(split).sorts[4..],
            _ => &[],
        }
    }
}
