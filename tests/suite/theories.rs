//! Equational theories, through the command line.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{Scratch, derivant};

const LAMBDA: &str = "tests/fixtures/lambda-theory.rules";
const GROUPS: &str = "rules/theories/groups.rules";

fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn quoted(path: &str) -> String {
    format!("\"{}\"", project(path).display())
}

/// The exit status and all output of a command on one file with the given text.
fn run(command: &str, file: &str, text: &str, args: &[&str]) -> (i32, String) {
    let run = derivant(&[&[command, &Scratch::new().file(file, text)], args].concat());
    (run.status, run.out + &run.err)
}

fn extending(base: &str, declarations: &str) -> String {
    format!("calculus test extends {}\n{declarations}\n", quoted(base))
}

/// The report on one theorem. Every passing case goes through the kernel.
fn report(text: &str, theorem: &str) -> Value {
    let args = ["--theorem", theorem, "--size", "4", "--cases", "400", "--certify", "--format", "json"];
    let (_, output) = run("check", "test.rules", text, &args);
    let mut all: Value = serde_json::from_str(&output).unwrap_or_else(|_| panic!("{output}"));
    all["results"][0].take()
}

#[track_caller]
fn assert_settled(base: &str, equation: &str, method: &str) {
    let report = report(&extending(base, &format!("example it\n  {equation}")), "it");
    assert_eq!(report["settled"][method], 1, "{report}");
    assert_eq!((&report["verdict"], &report["certified"]), (&json!("holds"), &json!(1)), "{report}");
}

#[track_caller]
fn assert_verdict(text: &str, theorem: &str, verdict: &str) {
    let report = report(text, theorem);
    assert_eq!(report["verdict"], verdict, "{report}");
}

#[test]
fn normalisation_works_under_binders_and_in_sequences() {
    for equation in [
        r"(\x. \y. x y) y == \f. y f",
        r"\y. {1, (\x. x) y, 3 - 1} == \x. {1, x, 2}",
        r"let x = x x in (\y. y) x == let y = x x in y",
        r"rec f(f). (\x. x) f == rec x(y). y",
        r"let y = (let x = f f in x x) in x y == let y = f f in let f = y y in x f",
    ] {
        assert_settled(LAMBDA, equation, "normalisation");
    }
}

#[test]
fn side_conditions_may_be_judgments_and_contexts() {
    assert_settled(LAMBDA, "ifz 3 - 1 then x else abort 1 - 2 == abort", "normalisation");
}

#[test]
fn recursion_is_unfolded_until_the_sides_meet() {
    assert_settled(LAMBDA, "(rec f(x). ifz x then 7 else f (x - 1)) 30 == 7", "normalisation");
    // Neither side has a normal form.
    assert_settled(LAMBDA, "(rec f(x). {f x}) 0 == {{(rec f(x). {f x}) 0}}", "normalisation");
}

#[test]
fn saturation_proves_what_rewriting_cannot() {
    assert_settled(GROUPS, "x * inv x == one", "saturation");
    assert_settled(GROUPS, "inv (x * y) == inv y * inv x", "saturation");
    assert_settled(LAMBDA, r"\y. let y = y y in {\x. y x} == \f. let x = f f in {x}", "saturation");
}

#[test]
fn only_an_observation_refutes() {
    assert_verdict(&extending(LAMBDA, "example it\n  1 == 2"), "it", "undecided");
    assert_settled(GROUPS, "not x * y == y * x", "observation");
    let unobserved = extending(GROUPS, "remove observation free-group\nexample it\n  not x * y == y * x");
    assert_verdict(&unobserved, "it", "undecided");
}

#[test]
fn a_bound_name_does_not_escape() {
    for equation in [r"\x. x x == x", r"(\x. \y. x) y == \y. y"] {
        let report = report(&extending(LAMBDA, &format!("example it\n  {equation}")), "it");
        assert_eq!((&report["verdict"], &report["undecided"]), (&json!("undecided"), &json!(1)), "{report}");
    }
}

#[test]
fn the_kernel_accepts_the_derivations_of_random_equations() {
    let theorem = r"theorem it
  (\x. {e1, let y = x in e2}) e3 == {e1[x := e3], (let y = x in e2)[x := e3]}";
    let report = report(&extending(LAMBDA, theorem), "it");
    assert_eq!(report["verdict"], "holds", "{report}");
    let count = |field: &str| report[field].as_u64().unwrap();
    assert!(count("certified") > 400 && count("certified") + count("undecided") == count("cases"), "{report}");
}

#[test]
fn reports_count_the_cases_of_each_method() {
    let text = extending(GROUPS, "theorem it\n  inv x * (x * a) == a or a == a * x");
    let report = report(&text, "it");
    let settled: u64 = report["settled"].as_object().unwrap().values().map(|count| count.as_u64().unwrap()).sum();
    assert_eq!(settled + report["undecided"].as_u64().unwrap(), report["cases"]);
    let (_, output) = run("check", "test.rules", &text, &["--theorem", "commutativity"]);
    assert!(output.contains("by saturation, 1 by observation"), "{output}");
    assert!(output.contains("observation free-group needs"), "{output}");
}

#[test]
fn a_theory_that_explodes_is_undecided() {
    for orientation in ["", "{rewrite}", "{unfold}"] {
        let text = format!(
            "calculus explosion
integers n
syntax t ::= f(t, t) | g(t) | n
theory t == t
axiom double {orientation}
  g(t) == f(g(g(t)), g(f(t, t)))
axiom square {orientation}
  f(n, t) == f(mul(n, n), t)
axiom swap {orientation}
  f(t1, t2) == f(t2, t1)
example it
  f(g(1), 3) == f(g(2), g(3))"
        );
        assert_verdict(&text, "it", "undecided");
    }
}

#[test]
fn an_observation_is_tested_in_both_directions_and_in_context() {
    let observing = |claim: &str| {
        let leaves = "integers n
function leaves(a) : n
  leaves(a * b) = add(leaves(a), leaves(b))
  leaves(a) = 1";
        extending(GROUPS, &format!("{leaves}\nobservation it\n  if a == b then {claim}"))
    };
    assert_verdict(&observing("leaves(a) >= leaves(b)"), "it/left-unit", "refuted");
    assert_verdict(&observing("leaves(a) = leaves(b)"), "it/associativity", "holds");
    // At the root, associativity keeps a product a product. Under `inv` it changes what is compared.
    assert_verdict(&observing("a = _ * _ or b = _ * _ or a = b"), "it/associativity", "refuted");
}

fn verify(rules: &str, nodes: &str) -> (i32, String) {
    run("verify", "test.deriv", &format!("derivation format 1\nrules {}\n\n{nodes}\n", quoted(rules)), &[])
}

#[test]
fn the_stored_derivation_verifies_until_an_axiom_is_misapplied() {
    let stored = std::fs::read_to_string(project("derivations/theories/right-inverse.deriv")).unwrap();
    let nodes = &stored[stored.find("\nby ").unwrap()..];
    assert_eq!(verify(GROUPS, nodes).0, 0);
    let (status, output) = verify(GROUPS, &nodes.replacen("by left-unit", "by left-inverse", 1));
    assert!(status == 1 && output.contains("does not follow"), "{output}");
}

#[test]
fn the_kernel_rejects_capture_and_misapplied_rules() {
    for (sound, unsound) in [
        (r"by beta  (\x. \y. x) y == \f. y", r"by beta  (\x. \y. x) y == \y. y"),
        (r"by eta  \x. y x == y", r"by eta  \x. x x == x"),
        (
            "by flatten  let y = (let x = 1 in 2) in x == let f = 1 in let y = 2 in x",
            "by flatten  let y = (let x = 1 in 2) in x == let x = 1 in let y = 2 in x",
        ),
        ("by cong  \\x. x == \\y. y\n  by refl  x == x", "by cong  \\x. x == \\y. x\n  by refl  x == x"),
        ("by cong  {1} == {1}\n  by refl  1 == 1", "by cong  {1} == {1, 2}\n  by refl  1 == 1"),
        ("by nonzero  ifz 1 then 2 else 3 == 3\n  by Nonzero  1 nonzero", "by nonzero  ifz 1 then 2 else 3 == 3"),
        (
            "by trans  2 - 1 == 1\n  by subtract  2 - 1 == 1\n  by refl  1 == 1",
            "by trans  2 - 1 == 2\n  by subtract  2 - 1 == 1\n  by refl  2 == 2",
        ),
    ] {
        assert_eq!(verify(LAMBDA, sound).0, 0, "{sound}");
        assert_eq!(verify(LAMBDA, unsound).0, 1, "{unsound}");
    }
}

#[test]
fn the_kernel_takes_no_equation_on_trust() {
    let refutes = |values: &str| verify(GROUPS, &format!("refutes commutativity\n{values}")).0;
    assert_eq!(refutes("  a := x\n  b := y"), 0);
    assert_eq!(refutes("  a := x\n  b := one"), 1);
    assert_eq!(verify(GROUPS, "satisfies right-inverse\n  a := x").0, 1);
}

#[test]
fn faulty_declarations_are_explained() {
    for (declarations, message) in [
        ("theory a ~ w", "two parts of one `syntax` sort"),
        ("theory a ~ b {in, out}", "expected no modes"),
        ("rule R\n  a == a", "expected `axiom`"),
        ("axiom A\n  a = a", "expected an equation as the conclusion"),
        ("axiom sym\n  a == a", "there is a rule `sym` already"),
        ("axiom A {rewrite}\n  one == inv a * a", "to determine `a`"),
        ("axiom A {rewrite, unfold}\n  a == a", "only one `rewrite` or `unfold`"),
        ("axiom A {rewrite always}\n  a == a", "`if` and a condition"),
        ("axiom A\n  a == b\n  ---\n  inv a == b", "depends on an equation"),
        ("observation O\n  a == b", "to begin an observation"),
        ("observation O\n  if a == one then a = one", "to begin an observation"),
        ("observation O\n  if a == b then word(a, w) = word(b, w)", "computes `w`"),
        ("observation O\n  if a == b then b == a", "depends on an equation"),
    ] {
        let (status, output) = run("check", "test.rules", &extending(GROUPS, declarations), &[]);
        assert!(status == 2 && output.contains(message), "{declarations}\n{output}");
    }
}
