//! What each command prints, and how it ends.

use serde_json::{Value, json};

use crate::support::{CURRY, LAMBDA1, QUICK, SLOPPY, STLC, Scratch, assert_has, check, derivant, result};

#[test]
fn a_refutation_reads_like_a_compiler_error() {
    let run = derivant(&["check", SLOPPY, "--theorem", "preservation"]);
    assert_eq!(run.status, 0);
    assert_has(&run.out, &["theorem preservation is refuted", "rules/samples/stlc.rules:58:9"]);
    assert_has(
        &run.out,
        &["e  = (\\x:int -> int. x 0) 0", "by T-App", "--> 0 0", "by Beta", "T-App needs  empty |- 0 : ?a -> int"],
    );
    assert_has(&run.out, &["derivant check rules/samples/sloppy.rules --theorem preservation --seed 0"]);
}

#[test]
fn json_has_the_promised_fields() {
    let refuted = result(SLOPPY, "preservation", &[]);
    assert_eq!(refuted["counterexample"], json!({"e": "(\\x:int -> int. x 0) 0", "T": "int", "e'": "0 0"}));
    assert_eq!((&refuted["verdict"], &refuted["expected"]), (&json!("refuted"), &json!("refuted")));
    let holds = result(STLC, "substitution", &["--size", "6", "--cases", "500"]);
    assert_eq!((&holds["file"], &holds["cites"]), (&json!(STLC), &json!("the usual substitution lemma")));
    assert_eq!(
        (&holds["exhaustive_size"], &holds["random_cases"], &holds["undecided"]),
        (&json!(6), &json!(500), &json!(0))
    );
    assert!(
        holds["cases"].as_u64() > Some(500)
            && holds["search_seconds"].is_f64()
            && holds["uncovered_rules"] == json!([])
    );
}

#[test]
fn an_unexpected_verdict_is_status_one() {
    let scratch = Scratch::new();
    assert_eq!(check(&[&scratch.variant(SLOPPY, ""), "--theorem", "preservation"]).0, 1);
    assert_eq!(check(&[&scratch.variant(STLC, "expect progress refuted"), "--size", "3", "--cases", "10"]).0, 1);
    assert_eq!(check(&[&scratch.variant(STLC, "example\n  1 + 1 -->* 3"), "--size", "3", "--cases", "100"]).0, 1);
}

#[test]
fn results_do_not_depend_on_the_number_of_jobs() {
    let run = |jobs: &str, seed: &str| -> Vec<Value> {
        let files = [SLOPPY, "rules/shifting/lambda1-undelimited.rules"];
        let mut results =
            check(&[&files[..], &["--size", "4", "--cases", "1500", "--jobs", jobs, "--seed", seed]].concat()).1;
        results.iter_mut().for_each(|result| result["search_seconds"] = json!(0));
        results
    };
    let alone = run("1", "7");
    assert_eq!(alone, run("5", "7"));
    assert_ne!(alone, run("1", "8"));
}

#[test]
fn time_alone_searches_until_it_is_up() {
    assert!(result(STLC, "progress", &["--time", "2.5"])["search_seconds"].as_f64() >= Some(2.5));
}

#[test]
fn certify_sends_every_passing_case_through_the_kernel() {
    let all = result(LAMBDA1, "subject-reduction", &["--size", "4", "--cases", "200", "--certify"]);
    assert_eq!(all["certified"], all["cases"]);
    let sample = result(STLC, "preservation", &QUICK);
    assert!(sample["certified"].as_u64() > Some(0) && sample["certified"].as_u64() < sample["cases"].as_u64());
}

#[test]
fn derive_works_in_any_mode() {
    let typed = derivant(&["derive", CURRY, "empty |- \\f. \\x. f (f x) : ?T"]);
    assert_has(&typed.out, &["?T = (?a -> ?a) -> ?a -> ?a", "by Abs", "by App", "by There"]);
    assert_has(&derivant(&["derive", CURRY, "empty |- ?e : o -> (o -> o) -> o"]).out, &["?e = \\x. \\y. "]);
    assert_has(&derivant(&["derive", STLC, "?G |- x 1 : int"]).out, &["x:int -> int"]);
    assert_has(&derivant(&["derive", STLC, "1 + ?n --> 5"]).out, &["?n = 4"]);
}

#[test]
fn derive_names_the_deepest_premise_that_fails() {
    let run = derivant(&["derive", STLC, "empty |- \\x:int. 1 + (x 2) : ?T"]);
    assert_eq!(run.status, 1);
    assert_has(
        &run.out,
        &["T-Abs needs", "T-Add needs", "T-App needs  empty, x:int |- x : ?a -> int", "stlc.rules:41:3"],
    );
    assert_has(&derivant(&["derive", CURRY, "empty |- \\x. x x : _"]).out, &["Var needs", "but the rules give  x : "]);
}

#[test]
fn eval_prints_the_result_alone() {
    assert_eq!(derivant(&["eval", STLC, "(λf:int → int. f (f -1)) \\x:int. x + x"]).out, "-4\n");
    assert_eq!(derivant(&["eval", STLC, "(\\x:int. \\other:int. x) 1"]).out, "\\other:int. 1\n");
    assert_eq!(derivant(&["eval", STLC, "(\\x:int. \\y:int. x) (\\z:int. y)"]).out, "\\y1:int. \\z:int. y\n");
    assert_eq!(derivant(&["eval", STLC, &vec!["1"; 1000].join(" + ")]).out, "1000\n");
    let trace = derivant(&["eval", STLC, "(\\x:int. x + 1) 2", "--trace"]).out;
    assert_eq!(trace, "    (\\x:int. x + 1) 2\n--> 2 + 1   by Beta\n--> 3   by Add\n3\n");
}

#[test]
fn eval_gives_up_on_a_loop() {
    let run = derivant(&["eval", LAMBDA1, "(\\x. x x) (\\x. x x)", "--steps", "50"]);
    assert_eq!((run.status, run.out.as_str()), (1, ""));
    assert_has(&run.err, &["still running after 50 steps"]);
}

#[test]
fn count_gives_the_known_numbers_of_typable_terms() {
    for (size, expected) in (1..).zip([1, 2, 9, 40, 238, 1564, 11807, 98529, 904318]) {
        assert_eq!(
            derivant(&["count", CURRY, "empty |- ?e : _", "--size", &format!("{size}")]).out,
            format!("{expected}\n")
        );
    }
}

#[test]
fn count_counts_terms_and_not_derivations() {
    let scratch = Scratch::new();
    let twice = scratch.variant(CURRY, "rule Abs-Again\n  G, x:T1 |- e : T2\n  ---\n  G |- \\x. e : T1 -> T2");
    assert_eq!(derivant(&["count", &twice, "empty |- ?e : _", "--size", "5"]).out, "238\n");
    // Closed terms, typable or not.
    assert_eq!(derivant(&["count", CURRY, "?e is closed", "--size", "5"]).out, "579\n");
    assert_eq!(derivant(&["count", CURRY, "?e is closed and not empty |- ?e : _", "--size", "5"]).out, "341\n");
}

#[test]
fn generate_prints_distinct_solutions_repeatably() {
    let run = || derivant(&["generate", STLC, "empty |- ?e : int", "--cases", "40", "--seed", "3"]).out;
    let programs: std::collections::BTreeSet<String> = run().lines().map(String::from).collect();
    assert_eq!((programs.len(), run()), (40, run()));
    for program in programs.iter().take(5) {
        assert!(derivant(&["eval", STLC, program]).out.trim().parse::<i128>().is_ok(), "{program}");
    }
}
