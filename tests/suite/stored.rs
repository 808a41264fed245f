//! Stored derivations, and a rejection for each of the kernel's checks.

use crate::support::{LAMBDA1, Run, SLOPPY, STLC, Scratch, assert_has, derivant, files_in};

const TYPING: &str = "
by T-App  empty |- (\\x:int. x) 1 : int
  by T-Abs  empty |- \\x:int. x : int -> int
    by T-Var  empty, y:int |- y : int
  by T-Int  empty |- 1 : int
";

const REFUTATION: &str = "
refutes preservation
  e := (\\f:int -> int. f) (\\x:int. x)
  T := int -> int
  e' := \\x:int. x

by T-App  empty |- (\\f:int -> int. f) (\\x:int. x) : int -> int
  by T-Abs  empty |- \\f:int -> int. f : (int -> int) -> int -> int
    by T-Var  empty, f:int -> int |- f : int -> int
  by T-Abs  empty |- \\x:int. x : int -> int
    by T-Var  empty, x:int |- x : int
by Beta  (\\f:int -> int. f) (\\x:int. x) --> \\x:int. x
";

fn verify(rules: &str, body: &str) -> Run {
    let rules = std::path::Path::new(rules).canonicalize().unwrap();
    derivant(&[
        "verify",
        &Scratch::new().file("x.deriv", format!("derivation format 1\nrules \"{}\"\n{body}", rules.display())),
    ])
}

#[track_caller]
fn assert_rejected(rules: &str, body: &str, parts: &[&str]) {
    let run = verify(rules, body);
    assert_eq!(run.status, 1, "{run:?}");
    assert_has(&run.out, parts);
}

#[test]
fn a_handwritten_derivation_is_accepted() {
    assert_has(&verify(STLC, TYPING).out, &["accepted", "4 nodes"]);
    let reduct_is_typed = "by T-Abs  empty |- \\x:int. x : int -> int\n  by T-Var  empty, x:int |- x : int";
    assert_eq!(verify(STLC, &(REFUTATION.replace("refutes", "satisfies") + reduct_is_typed)).status, 0);
}

#[test]
fn the_first_node_that_does_not_follow_is_named() {
    assert_rejected(STLC, &TYPING.replace("by T-Int", "by T-Var"), &["x.deriv:7:3", "does not follow"]);
    assert_rejected(STLC, &TYPING.replace("by T-Int", "by T-Nat"), &["x.deriv:7:3", "names no rule"]);
    assert_rejected(STLC, &TYPING.replace("empty |- 1 :", "empty |- 2 :"), &["x.deriv:4:1"]);
    assert_rejected(STLC, &TYPING.replace("  by T-Int  empty |- 1 : int\n", ""), &["x.deriv:4:1"]);
    assert_rejected(STLC, &format!("{TYPING}  by T-Int  empty |- 1 : int"), &["x.deriv:4:1"]);
    assert_rejected(STLC, "by Add  1 + 1 --> 3", &["does not follow"]);
    assert_rejected(STLC, "by Beta  (\\x:int. x) (1 + 1) --> 1 + 1", &["does not follow"]);
}

#[test]
fn a_captured_name_is_rejected() {
    let captured = "by T-Abs  empty, y:int |- \\x:int -> int. y : (int -> int) -> int -> int\n  by T-Var  empty, y:int, y:int -> int |- y : int -> int";
    assert_rejected(STLC, captured, &["does not follow"]);
    assert_rejected(STLC, "by Beta  (\\x:int. \\y:int. x) (\\z:int. y) --> \\y:int. \\z:int. y", &["does not follow"]);
}

#[test]
fn a_counterexample_must_refute_its_own_theorem() {
    assert_rejected(STLC, REFUTATION, &["the conclusion holds"]);
    assert_rejected(STLC, &REFUTATION.replace("e' := \\x:int. x", "e' := 0 0"), &["do not establish"]);
    assert_rejected(STLC, &REFUTATION.replace("refutes", "satisfies"), &["do not establish"]);
    assert_rejected(STLC, &REFUTATION.replace("preservation", "soundness"), &["no theorem `soundness`"]);
}

#[test]
fn a_search_that_does_not_end_refutes_nothing() {
    let scratch = Scratch::new();
    let file =
        scratch.variant(STLC, "judgment e loops\nrule Loop\n  e + 0 loops\n  ---\n  e loops\ntheorem t\n  e loops");
    assert_rejected(&file, "refutes t\n  e := 0", &["could not settle"]);
}

#[test]
fn a_malformed_file_is_bad_input() {
    for body in
        ["", "by T-Int", "T-Int  empty |- 1 : int", "by T-Int  empty |- ?e : int", "refutes preservation\n  e := 1"]
    {
        assert_eq!(verify(STLC, body).status, 2, "{body}");
    }
    let later = derivant(&["verify", &Scratch::new().file("x.deriv", "derivation format 2\n")]);
    assert_has(&later.err, &["x.deriv:1:19", "later release"]);
}

#[test]
fn saved_files_verify_and_overwrite_nothing() {
    let scratch = Scratch::new();
    let (folder, precious) = (scratch.path(""), scratch.file("sloppy-preservation.deriv", "precious"));
    for _ in 0..2 {
        derivant(&[
            "check",
            SLOPPY,
            LAMBDA1,
            "--theorem",
            "preservation",
            "--theorem",
            "abstraction",
            "--save",
            &folder,
        ]);
    }
    assert_eq!(derivant(&["derive", STLC, "1 + 1 --> _", "--save", &precious]).status, 2);
    assert_eq!(std::fs::read_to_string(&precious).unwrap(), "precious");
    std::fs::remove_file(&precious).unwrap();
    assert_eq!(derivant(&["derive", LAMBDA1, "{const (get + 40)} 2 -->* 42", "--save", &precious]).status, 0);
    assert_eq!(files_in(&folder, "deriv").len(), 3);
    assert_has(&derivant(&["verify", &folder]).out, &["3 accepted"]);
}

#[test]
fn verify_uses_the_rules_as_they_are_now() {
    let scratch = Scratch::new();
    let (rules, stored) = (scratch.variant(STLC, ""), scratch.path("sum.deriv"));
    derivant(&["derive", &rules, "1 + 2 -->* 3", "--save", &stored]);
    assert_has(&std::fs::read_to_string(&stored).unwrap(), &["rules \"variant.rules\"", "by Add  1 + 2 --> 3"]);
    scratch.variant(STLC, "replace rule Add\n  E[n1 + n2] --> E[mul(n1, n2)]");
    assert_eq!(derivant(&["verify", &stored]).status, 1);
}
