//! Which checks `qsc check` runs, what it concludes, and how it exits.

use serde_json::json;

use crate::harness::*;

const LISTING_10: &str = include_str!("../../examples/paper/10-built-upon-then-resumed.qsc");
const RAISES: &str = "let x : int = $(failwith \"no\")\n";

/// `x` is stored only on a path that this run does not take.
const SAFE_THIS_RUN: &str = "\
macro cell = ref <<0>>
let f x = $((if 1 > 2 then cell := <<x>>); <<x>>)
let y = $(!cell)
";

fn checks_run(flags: &str, source: &str) -> String {
    let report = report_on(flags, source);
    let keys = report["verdicts"].as_object().unwrap().keys();
    keys.map(String::as_str).collect::<Vec<_>>().join(" ")
}

/// The report for a person, with its line breaks and indentation taken out.
fn words(flags: &str, source: &str) -> String {
    let text = qsc_on(&format!("check {flags}"), source).stdout;
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn only_the_checks_that_ran_have_a_key() {
    assert_eq!(checks_run("", SAFE), "types c4c");
    assert_eq!(checks_run("--dynamic eager", SAFE), "types eager");
    assert_eq!(checks_run("--dynamic none", SAFE), "types none");
    assert_eq!(checks_run("--static-only", SAFE), "types");
    assert_eq!(checks_run("--classifiers --static-only", SAFE), "types paper poly rules");
    assert_eq!(checks_run("--classifiers", SAFE), "types paper poly rules lazy eager c4c scoped");
    assert_eq!(checks_run("--classifiers", EXTRUDES), "types paper poly lazy eager c4c");
    assert_eq!(checks_run("--classifiers", "let x = 1 + true"), "types");
}

#[test]
fn json_and_the_table_count_the_same_obligations() {
    let obligations = report_on("--classifiers", LISTING_10)["obligations"].as_u64().unwrap();
    assert!(words("--classifiers", LISTING_10).contains(&format!(" {obligations} obligations")));
    assert!(report_on("", LISTING_10).get("obligations").is_none());
}

#[test]
fn the_deciding_check_gives_the_exit_status() {
    for (flags, status) in [
        ("", 0),
        ("--dynamic lazy", 0),
        ("--dynamic eager", 1),
        ("--classifiers", 0),
        ("--classifiers=poly", 0),
        ("--classifiers=paper", 1),
    ] {
        assert_eq!(qsc_on(&format!("check {flags}"), LISTING_10).status, status, "{flags}");
    }
}

#[test]
fn expand_and_run_obey_the_chosen_check() {
    for command in ["expand", "run"] {
        let done = qsc_on(&format!("{command} --dynamic eager"), LISTING_10);
        assert_eq!((done.status, done.stdout.as_str()), (1, ""));
        assert!(done.stderr.contains("error[escape-by-operation]"), "{done:?}");
        assert_eq!(qsc_on(command, LISTING_10).status, 0);
    }
}

#[test]
fn with_no_check_ill_scoped_code_is_generated_and_the_report_says_so() {
    assert_eq!(qsc_on("expand --dynamic none", EXTRUDES).status, 0);
    assert!(words("--dynamic none", EXTRUDES).contains("scope was not checked"));
    assert_ne!(qsc_on("run --dynamic none", EXTRUDES).status, 0);
}

#[test]
fn the_scoped_row_counts_its_obligations_and_says_what_it_left_untested() {
    let confirmed = report_on("--classifiers", SAFE);
    assert_eq!(confirmed["retyped"], true);
    let row = format!("{} obligations confirmed", confirmed["obligations"]);
    assert!(words("--classifiers", SAFE).contains(&row));

    let doubles = "macro rec double n c = if n = 0 then c else double (n - 1) << $c + $c >>
                   let x = $(double 60 <<1>>)";
    assert_eq!(report_on("--classifiers", doubles)["retyped"], false);
    assert!(words("--classifiers", doubles).contains("too large to type again"));
}

#[test]
fn scoped_runs_on_a_rejected_program_only_if_asked() {
    assert!(!words("--classifiers", EXTRUDES).contains("scoped-violation"));
    let done = qsc_on("check --scoped", EXTRUDES);
    assert_eq!(done.status, 1);
    assert!(done.stdout.contains("error[scoped-violation]"), "{done:?}");
}

#[test]
fn a_generator_that_scoped_cannot_follow_is_still_accepted() {
    let source = "macro same c = << $c + 0 >>
                  let x = $(if same == same then <<1>> else failwith \"copied\")";
    let report = report_on("--classifiers", source);
    assert_eq!(
        (&report["status"], &report["verdicts"]["scoped"]),
        (&0.into(), &"undecided".into())
    );
}

#[test]
fn static_only_runs_no_generator() {
    let done = qsc_on("check --classifiers --static-only", "let x = $(print_int 7; <<1>>)");
    assert_eq!((done.status, done.stderr.as_str()), (0, ""));
}

#[test]
fn a_generator_that_raises_has_failed_even_if_it_is_well_scoped() {
    let report = report_on("--classifiers", RAISES);
    assert_eq!(report["verdicts"]["poly"], "accepted");
    assert_eq!(report["verdicts"]["lazy"], "failed");
    let done = qsc_on("check --classifiers", RAISES);
    assert_eq!(done.status, 1);
    assert_eq!(done.stdout.matches("error[uncaught-exception]").count(), 1, "{done:?}");
    assert!(done.stdout.contains("-: failed\n"), "{done:?}");
}

#[test]
fn a_generated_program_that_raises_exits_with_1_after_its_output() {
    let done = qsc_on("run", "let () = print_int 1; failwith \"no\"");
    assert_eq!((done.status, done.stdout.as_str()), (1, "1"));
    assert!(done.stderr.contains("[-:1:"), "{done:?}");
}

#[test]
fn a_false_positive_is_a_row_and_not_an_error() {
    let report = words("--classifiers", LISTING_10);
    assert!(!report.contains("error"), "{report}");
    assert!(
        report.contains("safe: the paper and eager rejections are false positives"),
        "{report}"
    );
    assert!(report.contains("--classifiers=paper or --dynamic=eager"), "{report}");
}

#[test]
fn one_fault_is_drawn_once_and_the_run_confirms_it() {
    let report = words("--classifiers", EXTRUDES);
    assert_eq!(report.matches("error[").count(), 1, "{report}");
    assert!(report.contains("confirms the static rejection"), "{report}");
}

#[test]
fn a_fault_for_which_the_run_names_another_variable_is_still_drawn_once() {
    let report = words("--classifiers", &read("examples/paper/05-wrong-insertion-point.qsc"));
    assert_eq!(report.matches("error[").count(), 1, "{report}");
    assert!(report.contains("`n` escapes its scope"), "{report}");
}

#[test]
fn independent_faults_are_each_drawn() {
    let source = "\
macro a = ref <<0>>
macro b = ref <<0>>
let f x = $(a := <<x>>; <<0>>)
let g y = $(b := <<y>>; <<0>>)
let z = $(!a) + $(!b)
";
    assert_eq!(words("--classifiers", source).matches("error[escape-by-cell]").count(), 2);
}

#[test]
fn a_static_rejection_says_when_the_run_was_safe() {
    assert!(words("--classifiers", SAFE_THIS_RUN).contains("this run was safe"));
    assert!(!words("--classifiers --static-only", SAFE_THIS_RUN).contains("this run was safe"));
    assert!(words("--classifiers=paper", LISTING_10).contains("safe: poly accepts it"));
}

#[test]
fn json_gives_each_label_a_role_a_start_and_an_end() {
    let report = report_on("", "let x =\n  (* é *) missing\n");
    assert_eq!(report["file"], "-");
    assert_eq!(report["verdicts"], json!({"types": "rejected"}));
    let error = &report["diagnostics"][0];
    assert_eq!([&error["check"], &error["code"]], ["types", "unknown-name"]);
    assert!(error["message"].is_string() && error["help"].is_string() && error["notes"].is_array());
    let label = &error["labels"][0];
    let place = ["line", "column", "end_line", "end_column"].map(|field| &label[field]);
    assert_eq!((label["role"].as_str(), json!(place)), (Some("here"), json!([2, 11, 2, 18])));
}

#[test]
fn a_system_named_without_its_equals_sign_gets_the_right_spelling() {
    let done = qsc_on("check --classifiers paper", SAFE);
    assert_eq!(done.status, 2);
    assert!(done.stderr.contains("`--classifiers=paper`"), "{done:?}");
}

#[test]
fn bad_usage_exits_with_2() {
    for arguments in ["", "check", "check --dynamic often -", "check --classifiers=mono -", "jump"]
    {
        let done = qsc(arguments);
        assert_eq!((done.status, done.stdout.as_str()), (2, ""), "{arguments}");
    }
}

#[test]
fn a_row_does_not_repeat_a_fault_that_is_drawn() {
    assert!(words("--classifiers", SAFE_THIS_RUN).contains("paper rejected poly rejected"));
}

#[test]
fn a_run_that_finds_another_variable_does_not_claim_to_confirm() {
    let report = words("--classifiers", &read("examples/paper/05-interchanged-loops.qsc"));
    assert!(report.contains("though poly blames another"), "{report}");
}

#[test]
fn an_unchecked_run_says_that_the_generator_ran() {
    assert!(words("--dynamic none", SAFE).contains("the generator finished"));
    assert!(words("--static-only", SAFE).contains("types only"));
}

#[test]
fn the_totals_tell_a_failure_from_a_rejection() {
    let files = [("a.qsc", RAISES), ("b.qsc", EXTRUDES), ("c.qsc", SAFE)];
    let done = qsc_in(&folder(&files), "check .");
    assert!(done.stdout.ends_with("3 files: 1 accepted, 1 rejected, 1 failed\n"), "{done:?}");
}

#[test]
fn the_run_s_story_is_drawn_and_not_a_branch_that_never_ran() {
    let source = "\
macro cell = ref <<0>>
macro keep c =
  if 1 > 2 then cell := c
  else cell := << $c + 1 >>
let f x = $(keep <<x>>; <<x>>)
let y = $(!cell)
";
    let first = qsc_on("check --classifiers --format short", source).stdout;
    assert!(first.starts_with("-:4:8: error[escape-by-cell]: `x` escapes"), "{first}");
}
