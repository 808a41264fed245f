//! Each feature of the rule language, in checking, enumeration, random search and shrinking.

use crate::support::{LAMBDA1, QUICK, STLC, Scratch, assert_has, check, derivant, result, with_changes};

const RECORDS: &str = "tests/fixtures/records.rules";

#[test]
fn the_fixtures_hold_with_every_rule_used_and_every_case_certified() {
    let (status, results) = check(&[
        "tests/fixtures/records.rules",
        "tests/fixtures/own-substitution.rules",
        "--size",
        "4",
        "--cases",
        "1500",
        "--certify",
    ]);
    for result in results {
        assert!(
            result["uncovered_rules"] == serde_json::json!([]) && result["certified"] == result["cases"],
            "{result:#}"
        );
    }
    assert_eq!(status, 0);
}

#[test]
fn wrong_rules_about_sequences_and_binders_are_found_at_random_and_shrunk() {
    let scratch = Scratch::new();
    let smallest = |changes: &str| {
        let found = result(&scratch.variant(RECORDS, changes), "preservation", &["--size", "0"]);
        found["counterexample"]["e"].as_str().unwrap_or_else(|| panic!("{found:#}")).to_string()
    };
    let swapped = smallest("replace rule Let\n  E[let (x, y) = (v1, v2) in e] --> E[e[x := v2][y := v1]]");
    assert!(swapped.starts_with("let (x, y) = (") && swapped.len() < 32, "{swapped}");
    let first_field = smallest("replace rule Select\n  E[{l1 = v1, l2 = v2 ...}.l] --> E[v1]");
    assert!(first_field.matches('=').count() == 2 && first_field.len() < 24, "{first_field}");
}

#[test]
fn sequences_are_enumerated() {
    // (), {}, 0 and 1; then a one-item tuple or record of each.
    let count = |size: &str| derivant(&["count", RECORDS, "empty |- ?e : _", "--size", size]).out;
    assert_eq!((count("1"), count("2")), ("4\n".into(), "4\n".into()));
    assert_eq!(derivant(&["eval", RECORDS, "((2 * 3),)"]).out, "(6,)\n");
}

#[test]
fn plugging_captures_and_substitution_does_not() {
    let scratch = Scratch::new();
    let file = scratch.variant(STLC, "context C of e ::= [] | \\x:T. C\nfunction fill(C, e) : e\n  fill(C, e) = C[e]");
    assert_eq!(derivant(&["derive", &file, "fill((\\x:int. []), x) = \\y:int. y"]).status, 0);
    assert_eq!(derivant(&["derive", &file, "(\\x:int. y)[y := x] = \\y:int. x"]).status, 0);
    assert_eq!(derivant(&["derive", &file, "(\\x:int. y)[y := x] = \\x:int. x"]).status, 1);
}

#[test]
fn indexed_inside_out_contexts_find_each_position_once() {
    let rules = "naturals i, j\n\
                 context D(i, j) of e ::= [] {if i = j} | D(i, j+1)[~[]] | D(i, j-1)[<[]>] {if j >= 1} | D(i, j)[[] + e]\n\
                 judgment e has x at i {in, out, out}\nrule At\n  D(0, i)[x] has x at i";
    let scratch = Scratch::new();
    let file = scratch.variant(LAMBDA1, rules);
    assert_has(&derivant(&["derive", &file, "<<~<x + 1>>> has x at ?i"]).out, &["?i = 2"]);
    assert_eq!(derivant(&["derive", &file, "~x has x at _"]).status, 1);
    assert_eq!(derivant(&["count", &file, "?e has _ at 1", "--size", "4"]).status, 0);
}

#[test]
fn formulas_mean_what_they_say() {
    let verdict = |statement: &str| with_changes(STLC, &format!("theorem t\n  {statement}"), "t")["verdict"].clone();
    for true_statement in [
        "if empty |- e : T then (e is v iff not e --> _)",
        "if empty |- e : T then exists unique T'. empty |- e : T'",
        "if empty |- e : int then exists n. e -->* n",
        "if empty |- e : T then e is closed and (if e --> e' then e -->+ e')",
        "if G |- e : T and x fresh then G, x:T' |- e : T",
        "if n1 < n2 then sub(n2, n1) > 0 and mul(n1, 2) = add(n1, n1)",
    ] {
        assert_eq!(verdict(true_statement), "holds", "{true_statement}");
    }
    for false_statement in [
        "e is v iff not e --> _",
        "if empty |- e : T then exists unique e'. e -->* e'",
        "if empty |- e : T then e -->+ e",
        "if G |- e : T then G, x:T' |- e : T",
        "if n1 < n2 then mul(n1, n1) < mul(n2, n2)",
        "not empty |- e1 e2 : _",
    ] {
        assert_eq!(verdict(false_statement), "refuted", "{false_statement}");
    }
}

#[test]
fn a_production_may_restrict_its_parts_to_a_subset() {
    let rules = "syntax S ::= none | S, x = v\nfunction read(S, x) : e\n  read((S, x = e), x) = e\n  read((S, y = e), x) = read(S, x)\n\
                 theorem t\n  if e = read(S, x) then e is v";
    assert_eq!(with_changes(STLC, rules, "t")["verdict"], "holds");
}

#[test]
fn subsumption_does_not_make_the_search_loop() {
    let rules = "syntax T ::= ... | top\njudgment T <: T {in, out}\nrule Top\n  T <: top\n\
                 rule Sub\n  G |- e : T    T <: T'\n  ---\n  G |- e : T'";
    let scratch = Scratch::new();
    let file = scratch.variant(STLC, rules);
    assert_has(&derivant(&["derive", &file, "empty |- (\\x:top. 1) 2 : top"]).out, &["by Sub"]);
    assert_eq!(result(&file, "progress", &["--size", "4", "--cases", "100"])["verdict"], "holds");
}

#[test]
fn an_extension_changes_everything_that_depends_on_it() {
    assert_eq!(with_changes(STLC, "remove context E of e ::= v + E", "progress")["counterexample"]["e"], "0 + (0 + 0)");
    assert_eq!(with_changes(STLC, "replace subset v of e ::= n", "progress")["counterexample"]["e"], "\\x:int. 0");
    let with_let = "syntax e ::= let x = e1 in e2 {binds x in e2} | ...\nrule T-Let\n  G |- e1 : T1    G, x:T1 |- e2 : T2\n  ---\n  G |- let x = e1 in e2 : T2";
    assert_has(with_changes(STLC, with_let, "progress")["counterexample"]["e"].as_str().unwrap(), &["let x = 0 in "]);
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let (clean, scratch) = (std::fs::read_to_string(STLC).unwrap(), Scratch::new());
    let utf16: Vec<u8> = "\u{FEFF}".encode_utf16().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let pasted = clean
        .replace(" |- ", "\u{A0}⊢\u{A0}")
        .replace("e'", "𝑒′")
        .replace("e1", "e₁")
        .replace(" --> ", " ⟶ ")
        .replace('\\', "λ");
    let variants = [
        format!("\u{FEFF}{}", clean.replace('\n', "\r\n").trim_end()).into_bytes(),
        utf16,
        [b"// caf\xE9\n", clean.as_bytes()].concat(),
        pasted.into_bytes(),
    ];
    for variant in variants {
        assert_eq!(
            result(&scratch.file("variant.rules", variant), "preservation", &QUICK)["cases"],
            result(STLC, "preservation", &QUICK)["cases"]
        );
    }
}
