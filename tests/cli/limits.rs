//! Runaway inputs get an answer that names the limit and its flag.

use crate::harness::*;

#[track_caller]
fn assert_stopped(done: &Done, flag: &str) {
    assert_eq!(done.status, 3, "{done:?}");
    let said = format!("{}{}", done.stdout, done.stderr);
    assert!(said.contains("error[limit]") && said.contains(flag), "{said}");
    assert!(said.len() < 4000, "{said}");
}

#[test]
fn a_generator_that_loops_is_undecided() {
    for command in ["check", "expand", "run"] {
        assert_stopped(&qsc_on(&format!("{command} --max-steps 100000"), LOOPS), "--max-steps");
    }
    assert_eq!(report_on("--max-steps 100000", LOOPS)["verdicts"]["c4c"], "undecided");
}

#[test]
fn a_generated_program_that_loops_is_stopped() {
    let done = qsc_on("run --max-steps 100000", "let () = while true do () done");
    assert_stopped(&done, "--max-steps");
}

#[test]
fn a_limit_on_a_check_that_does_not_decide_leaves_the_status() {
    let done = qsc_on("check --classifiers --max-steps 100000", LOOPS);
    assert_eq!(done.status, 0);
    assert!(done.stdout.contains("--max-steps"), "{done:?}");
    let report = report_on("--classifiers --max-steps 100000", LOOPS);
    for check in ["lazy", "eager", "c4c", "scoped"] {
        assert_eq!(report["verdicts"][check], "undecided");
    }
}

#[test]
fn a_check_that_rejects_before_the_generator_loops_keeps_its_verdict() {
    let source = "macro cell = ref <<0>>\nmacro rec spin c = spin c\n\
        let y = $(let _ = << fun x -> $(cell := <<x>>; <<x>>) >> in spin << $(!cell) + 1 >>)";
    let verdicts = &report_on("--classifiers --max-steps 100000", source)["verdicts"];
    let found = ["lazy", "eager", "c4c"].map(|check| &verdicts[check]);
    assert_eq!(found, ["undecided", "rejected", "rejected"]);
}

#[test]
fn a_generator_that_grows_without_end_meets_the_memory_limit() {
    for source in [
        "macro rec grow c = grow << $c + 1 >>\nlet x = $(grow <<0>>)",
        "macro rec grow xs = grow (0 :: xs)\nlet x = $(grow [])",
        "macro rec grow s = grow (s ^ s)\nlet x = $(grow \"a\")",
        "macro rec sink n = 1 + sink n\nlet x = $(lift (sink 0))",
    ] {
        assert_stopped(&qsc_on("check --max-memory 16", source), "--max-memory");
    }
}

#[test]
fn a_type_that_doubles_at_each_let_meets_the_type_limit() {
    let lets: String = (0..60).map(|n| format!("let x{} = (x{n}, x{n})\n", n + 1)).collect();
    assert_stopped(&qsc_on("check", format!("let x0 = 0\n{lets}")), "--max-type-size");
}

#[test]
fn shared_code_that_prints_exponentially_is_checked_but_not_printed() {
    let source = "macro rec double n c = if n = 0 then c else double (n - 1) << $c + $c >>\n\
        let f x = $(double 80 <<x>>)";
    assert_eq!(qsc_on("check --classifiers", source).status, 0);
    assert_stopped(&qsc_on("expand", source), "--max-memory");
}

#[test]
fn a_million_open_parentheses_meet_the_nesting_limit() {
    assert_stopped(&qsc_on("check", format!("let x = {}", "(".repeat(1_000_000))), "--max-nesting");
}

#[test]
fn a_flag_raises_its_limit() {
    let source = format!("let x = {}1{}", "(".repeat(20_000), ")".repeat(20_000));
    assert_stopped(&qsc_on("check", &source), "--max-nesting");
    assert_eq!(qsc_on("check --max-nesting 100000", &source).status, 0);
}

#[test]
fn long_lists_long_sequences_and_many_items_are_not_nesting() {
    for source in [
        format!("let xs = [{}0]", "0; ".repeat(30_000)),
        format!("let () = {}()", "ignore 0; ".repeat(30_000)),
        "let x = 0\n".repeat(30_000),
    ] {
        for command in ["check --classifiers", "expand", "run"] {
            let done = qsc_on(&format!("{command} --max-nesting 50"), &source);
            assert_eq!(done.status, 0, "{command} on {}: {}", &source[..20], done.stderr);
        }
    }
}

#[test]
fn the_source_limit_counts_bytes() {
    assert_eq!(qsc_on("check --max-source-bytes 9", "let x = 1").status, 0);
    assert_stopped(&qsc_on("check --max-source-bytes 8", "let x = 1"), "--max-source-bytes");
}

#[test]
#[cfg(unix)]
fn an_endless_input_meets_the_source_limit() {
    assert_stopped(&qsc("check /dev/zero"), "--max-source-bytes");
    let endless = std::fs::File::open("/dev/zero").unwrap();
    assert_stopped(&finish(command("run -").stdin(endless)), "--max-source-bytes");
}

#[test]
fn an_endless_generator_is_shown_where_it_was() {
    for flags in ["", "--classifiers"] {
        let text = qsc_on(&format!("check {flags} --max-steps 100000"), LOOPS).stdout;
        assert!(text.contains("1 │ macro rec spin") && text.contains("may not end"), "{text}");
        assert_eq!(text.contains("--classifiers"), flags.is_empty(), "{text}");
    }
}
