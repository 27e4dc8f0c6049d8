use std::sync::Arc;

use super::once::Once;
use super::*;
use crate::span::Span;

fn place(sources: &Sources, offset: u32) -> (usize, usize) {
    let position = sources.main().start(Span { start: offset, end: offset });
    (position.line, position.column)
}

#[test]
fn columns_count_characters_on_a_line_of_any_length() {
    let text = format!("é\n{}x\ny", "語".repeat(1000));
    let x = text.find('x').unwrap() as u32;
    let source = Sources::one("a", &text);
    assert_eq!([0, 3, x, x + 2].map(|at| place(&source, at)), [(1, 1), (2, 1), (2, 1001), (3, 1)]);
}

#[test]
fn the_end_of_the_file_is_just_after_its_last_visible_character() {
    for text in ["a\nbc", "a\nbc\n", "a\nbc  \n\n"] {
        assert_eq!(place(&Sources::one("a", text), text.len() as u32), (2, 3));
    }
    assert_eq!(place(&Sources::default(), 0), (1, 1));
}

#[test]
fn each_byte_is_printed_by_the_first_run_that_reaches_it() {
    let mut printed = Vec::new();
    let mut once = Once::new(&mut printed);
    for run in [&["ab"][..], &["a", "bc", "d"], &["abc"], &["abcde"]] {
        let out = once.next_run();
        run.iter().for_each(|piece| out.write_all(piece.as_bytes()).unwrap());
    }
    assert_eq!(printed, b"abcde");
}

fn stopped_by(checker: Checker, code: ErrorCode) -> Finding {
    Finding::new(checker, vec![Diagnostic::new(code, "")])
}

#[test]
fn a_run_after_one_that_met_a_limit_is_not_made() {
    let mut sink = std::io::sink();
    let mut runs = Runs { printed: Once::new(&mut sink), stopped: None };
    runs.attempt(Checker::EAGER, |_| stopped_by(Checker::EAGER, ErrorCode::EscapeByCell));
    runs.attempt(Checker::C4C, |_| stopped_by(Checker::C4C, ErrorCode::Limit));
    let lazy = runs.attempt(Checker::LAZY, |_| panic!("the limit was paid twice"));
    assert_eq!((lazy.checker, lazy.verdict), (Checker::LAZY, Verdict::Undecided));
}

/// The status when poly decides, and these are the only checks that do not accept.
fn status_with(errors: &[(Checker, ErrorCode)]) -> Status {
    let checkers = [
        Checker::PAPER,
        Checker::POLY,
        Checker::LAZY,
        Checker::C4C,
        Checker::Scoped,
        Checker::Rules,
    ];
    let findings = checkers.map(|checker| match errors.iter().find(|error| error.0 == checker) {
        Some(&(_, code)) => stopped_by(checker, code),
        None => Finding::new(checker, Vec::new()),
    });
    Report {
        sources: Arc::default(),
        dialect: Dialect::Qsc,
        findings: findings.into(),
        decider: Checker::POLY,
    }
    .status()
}

#[test]
fn only_the_deciding_system_s_rejections_and_limits_count() {
    for (code, status) in
        [(ErrorCode::EscapeByCell, Status::Rejected), (ErrorCode::Limit, Status::Undecided)]
    {
        assert_eq!(status_with(&[(Checker::PAPER, code), (Checker::C4C, code)]), Status::Accepted);
        assert_eq!(status_with(&[(Checker::POLY, code)]), status);
    }
}

#[test]
fn an_acceptance_that_a_witness_refutes_is_an_internal_error() {
    let rejects = |checker| (checker, ErrorCode::EscapeByCell);
    let [paper, poly, lazy] = [Checker::PAPER, Checker::POLY, Checker::LAZY].map(rejects);
    assert_eq!(status_with(&[paper, lazy]), Status::Internal);
    assert_eq!(status_with(&[poly, lazy]), Status::Internal);
    assert_eq!(status_with(&[(Checker::Scoped, ErrorCode::ScopedViolation)]), Status::Internal);
    assert_eq!(status_with(&[(Checker::Rules, ErrorCode::RulesViolation)]), Status::Internal);
    assert_eq!(status_with(&[(Checker::Rules, ErrorCode::Limit)]), Status::Accepted);
    assert_eq!(status_with(&[(Checker::C4C, ErrorCode::Internal)]), Status::Internal);
    assert_eq!(status_with(&[paper, poly, lazy]), Status::Rejected);
}
