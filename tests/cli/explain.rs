//! The programs on the pages of `qsc explain` do what the pages say.

use qsc::ErrorCode;

use crate::harness::*;

/// The codes that checking one file should not be able to give.
const WITHOUT_PROGRAMS: &[ErrorCode] = &[
    ErrorCode::Unprintable,
    ErrorCode::ResumedTwice,
    ErrorCode::Cycle,
    ErrorCode::RulesViolation,
    ErrorCode::Unreadable,
    ErrorCode::Internal,
];

fn page(code: ErrorCode) -> String {
    qsc(&format!("explain {}", code.name())).stdout
}

#[test]
fn the_failing_program_gives_the_code_and_the_mended_one_passes() {
    let mut faults = Vec::new();
    for &code in ErrorCode::ALL.iter().filter(|code| !WITHOUT_PROGRAMS.contains(code)) {
        let (name, page) = (code.name(), page(code));
        let programs: Vec<_> =
            page.split("\n\n").filter(|block| block.starts_with("    ")).collect();
        let [failing, mended] = programs[..] else { panic!("{name} needs two programs") };
        let (system, other) = if page.contains("--classifiers=paper") {
            ("paper", "poly")
        } else {
            ("poly", "paper")
        };
        let scoped = if page.contains("--scoped") { "--scoped" } else { "" };
        let flags = &format!("--classifiers={system} {scoped} --max-steps 200000");
        let report = report_on(flags, failing);
        let errors = report["diagnostics"].as_array().unwrap();
        if !errors.iter().any(|error| error["code"] == name && error["check"] != other) {
            faults.push(format!("the failing program of {name} gives {report}"));
        }
        let report = report_on(flags, mended);
        if report["status"] != 0 || report["verdicts"]["c4c"] != "accepted" {
            faults.push(format!("the mended program of {name} gives {report}"));
        }
    }
    assert_none(faults);
}

#[test]
fn every_code_is_listed_and_has_a_page_that_fits_the_screen() {
    let index = qsc("explain").stdout;
    for &code in ErrorCode::ALL {
        assert!(index.lines().any(|line| line.starts_with(&format!("{} ", code.name()))));
        let page = page(code);
        assert!(page.lines().count() > 5, "{page}");
        assert_none(page.lines().filter(|line| line.chars().count() > 80).map(str::to_owned));
    }
}

#[test]
fn a_misspelt_code_gets_a_suggestion() {
    let done = qsc("explain escape-by-cel");
    assert_eq!(done.status, 2);
    assert!(done.stderr.contains("similar value exists: 'escape-by-cell'"), "{done:?}");
}
