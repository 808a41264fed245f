//! Reads, writes and verifies `.deriv` files. The format is specified in `docs/derivations.md`.

use std::path::{Path, PathBuf};

use crate::calculus::{Derivation, Instance, PredKind, Theorem};
use crate::elaborate::Language;
use crate::error::Error;
use crate::kernel::{self, Fault, Rejection};
use crate::syntax::earley::MAX_DEPTH;
use crate::syntax::lexer::{Kind, Token, span_of, tokenize};
use crate::syntax::outline::{leading_name, lines, split_at_signs};
use crate::syntax::print::Printer;
use crate::syntax::source::{Parsed, Problem, Sources, Span, fail, read_text};
use crate::term::Term;

const FORMAT: &str = "1";

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

fn name_token(name: &str) -> String {
    if name.chars().all(|c| c.is_ascii_alphanumeric() || "-_.'".contains(c)) { name.into() } else { quoted(name) }
}

/// Visits each node with its depth and its judgment as text. A node and its children agree on how
/// they spell free names.
pub fn walk_printed(
    language: &Language,
    printer: &Printer,
    trees: &[Derivation],
    depth: usize,
    visit: &mut impl FnMut(&Derivation, usize, String),
) {
    let mut printer = printer.clone();
    printer.introduce(trees.iter().flat_map(|tree| &tree.args));
    for tree in trees {
        visit(tree, depth, language.show_judgment(&mut printer, tree.judgment, &tree.args));
        let mut above = printer.clone();
        above.forget_all_but(&tree.args);
        walk_printed(language, &above, &tree.premises, depth + 1, visit);
    }
}

/// The text of a file in `folder` that stores `instance`.
pub fn write(
    language: &Language,
    folder: &Path,
    refuted: Option<&Theorem>,
    instance: &Instance,
) -> Result<String, Error> {
    let absolute = |path: &Path| path.canonicalize().map_err(|cause| Error::io("find", path, &cause));
    let rules = absolute(language.path())?;
    let relative = pathdiff::diff_paths(&rules, absolute(folder)?).unwrap_or(rules);
    let mut text = format!(
        "derivation format {FORMAT}\nrules {}\n",
        quoted(&relative.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
    );
    let mut printer = language.printer();
    printer.introduce(&instance.values);
    if let Some(theorem) = refuted {
        text += &format!("\nrefutes {}\n", name_token(&theorem.name));
        for (var, value) in theorem.universals.iter().zip(&instance.values) {
            text += &format!("  {} := {}\n", theorem.vars[var.index()].name, language.show_term(&mut printer, value));
        }
    }
    walk_printed(language, &printer, &instance.derivations, 0, &mut |node, depth, judgment| {
        text += &format!(
            "{}by {}  {judgment}\n",
            if depth == 0 { "\n".into() } else { "  ".repeat(depth) },
            name_token(&node.rule)
        );
    });
    Ok(text)
}

/// The places of a tree's nodes, in the same shape.
struct Places {
    span: Span,
    premises: Vec<Places>,
}

/// The rule file that a stored derivation names, and the text of the derivation.
pub fn open(path: &Path) -> Result<(PathBuf, String), Error> {
    let text = read_text(path).map_err(|cause| Error::io("read", path, &cause))?;
    let mut sources = Sources::default();
    let file = sources.add(path, &text);
    let rules = tokenize(&text, file, 0).and_then(|tokens| {
        let (name, span) = header(&mut lines(&tokens), Span { file, start: 0, end: 0 })?;
        let rules = path.parent().unwrap_or(Path::new("")).join(name);
        std::fs::metadata(&rules)
            .map_err(|cause| Problem::new(span, format!("cannot read {}: {cause}", rules.display())))?;
        Ok(rules)
    });
    Ok((rules.map_err(|problem| Error::rendered(sources.render(&problem)))?, text))
}

fn header<'t>(lines: &mut impl Iterator<Item = &'t [Token]>, start: Span) -> Parsed<(String, Span)> {
    let first = match lines.next() {
        Some([a, b, version]) if a.is("derivation") && b.is("format") && version.is(FORMAT) => version.span,
        Some([a, b, version]) if a.is("derivation") && b.is("format") => {
            return fail(
                version.span,
                format!("expected format {FORMAT}; this file needs a later release of derivant"),
            );
        }
        other => return fail(other.map_or(start, span_of), format!("expected `derivation format {FORMAT}` first")),
    };
    match lines.next() {
        Some([word, file]) if word.is("rules") && file.kind == Kind::Quoted => Ok((file.text.clone(), file.span)),
        other => fail(other.map_or(first.after(), span_of), "expected `rules \"FILE\"`"),
    }
}

/// Why a well-formed file is not accepted.
pub struct Broken(pub Problem);

/// Checks a stored derivation with the kernel alone. Returns the number of its nodes.
pub fn verify(language: &mut Language, path: &Path, text: &str) -> Result<Result<usize, Broken>, Error> {
    let file = language.sources.add(path, text);
    verify_text(language, text, file).map_err(|problem| language.error(&problem))
}

fn verify_text(language: &Language, text: &str, file: u32) -> Parsed<Result<usize, Broken>> {
    let tokens = tokenize(text, file, 0)?;
    let mut lines = lines(&tokens).peekable();
    let (_, header_end) = header(&mut lines, Span { file, start: 0, end: 0 })?;
    let claim_line = lines.next_if(|line| line.len() > 1 && (line[0].is("refutes") || line[0].is("satisfies")));
    let assignments: Vec<&[Token]> =
        std::iter::from_fn(|| lines.next_if(|line| claim_line.is_some() && !line[0].is("by"))).collect();
    let nodes: Vec<&[Token]> = lines.collect();
    let (derivations, places) = read_forest(language, &nodes, 0)?;
    let checked = match claim_line {
        None if nodes.is_empty() => return fail(header_end.after(), "expected a derivation, starting with `by`"),
        None => kernel::check_derivations(&language.calculus, &derivations),
        Some(line) => {
            let (name, rest) = leading_name(&line[1..]);
            if let Some(extra) = rest.first() {
                return fail(extra.span, "expected a new line after the theorem's name");
            }
            let Some(theorem) = language.calculus.theorem(&name.text) else {
                return Ok(Err(Broken(Problem::new(
                    name.span,
                    format!("the rule file has no theorem `{}`", name.text),
                ))));
            };
            let instance = Instance { values: read_values(language, theorem, &assignments, name.span)?, derivations };
            if line[0].is("refutes") {
                kernel::check_counterexample(&language.calculus, theorem, &instance)
            } else {
                kernel::check_witness(&language.calculus, theorem, &instance, kernel::FUEL)
            }
        }
    };
    Ok(checked
        .map(|()| nodes.len())
        .map_err(|rejection| Broken(describe(&rejection, &places, claim_line.map_or(header_end, span_of)))))
}

fn read_values(language: &Language, theorem: &Theorem, assignments: &[&[Token]], claim: Span) -> Parsed<Vec<Term>> {
    let mut values: Vec<Option<Term>> = vec![None; theorem.universals.len()];
    let var = |index: usize| &theorem.vars[theorem.universals[index].index()];
    for line in assignments {
        let Some((name, value)) =
            split_at_signs(line, ":=").filter(|(name, value)| !name.is_empty() && !value.is_empty())
        else {
            return fail(span_of(line), "expected `METAVARIABLE := TERM`, or a node starting with `by`");
        };
        let Some(index) = (0..values.len())
            .find(|&index| values[index].is_none() && var(index).name == crate::syntax::lexer::joined(name))
        else {
            return fail(span_of(name), "expected a metavariable of the theorem that has no value yet");
        };
        values[index] = Some(language.literal(value, var(index).sort)?);
    }
    let given = |(index, value): (usize, Option<Term>)| {
        value.ok_or_else(|| Problem::new(claim, format!("expected a value for `{}`", var(index).name)))
    };
    values.into_iter().enumerate().map(given).collect()
}

/// Each line is a node; its premises are the lines after it that are indented further.
fn read_forest(language: &Language, mut lines: &[&[Token]], depth: u32) -> Parsed<(Vec<Derivation>, Vec<Places>)> {
    let (mut trees, mut places) = (Vec::new(), Vec::new());
    while let Some((line, rest)) = lines.split_first() {
        let (name, judgment) = match line {
            _ if depth > MAX_DEPTH => {
                return fail(span_of(line), format!("a derivation may be at most {MAX_DEPTH} deep"));
            }
            [by, rest @ ..] if by.is("by") && !rest.is_empty() && !leading_name(rest).1.is_empty() => {
                leading_name(rest)
            }
            _ => return fail(span_of(line), "expected `by RULE  JUDGMENT`"),
        };
        let calculus = &language.calculus;
        let is_named = |rule: &&crate::calculus::Rule| {
            rule.name == name.text && calculus.predicate(rule.pred).kind == PredKind::Judgment
        };
        let pred = calculus.rules.iter().find(is_named).map(|rule| rule.pred);
        let by_rule = pred.and_then(|pred| Some((pred, language.literal_judgment(judgment, pred).ok()?)));
        let (pred, args) = match by_rule {
            Some(read) => read,
            None => language
                .judgment_of(judgment)
                .and_then(|pred| Ok((pred, language.literal_judgment(judgment, pred)?)))?,
        };
        let below = rest.iter().take_while(|next| next[0].indentation() > line[0].indentation()).count();
        let (premises, inner) = read_forest(language, &rest[..below], depth + 1)?;
        trees.push(Derivation { rule: name.text, judgment: pred, args, premises });
        places.push(Places { span: span_of(line), premises: inner });
        lines = &rest[below..];
    }
    Ok((trees, places))
}

fn describe(rejection: &Rejection, mut places: &[Places], mut span: Span) -> Problem {
    for &index in &rejection.path {
        (span, places) = (places[index].span, &places[index].premises);
    }
    let message = match rejection.fault {
        Fault::UnknownRule => "this node names no rule of its judgment",
        Fault::IllFormed => "a term here does not belong to its sort",
        Fault::NoInstance => "this node does not follow from its premises by the rule that it names",
        Fault::Unsupported => "the derivations do not establish what the theorem asks for these values",
        Fault::ConclusionHolds => "this is no counterexample: the conclusion holds for these values",
        Fault::Unsettled => "the kernel's search could not settle this",
    };
    Problem::new(span, message)
}
