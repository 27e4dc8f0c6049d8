//! The pages of `qsc explain`.
//!
//! A page opens with a one-line summary. Where a program can cause the error, the page then holds
//! two `ocaml` blocks: one that the tests require to give the code, and one that they require to pass.

use super::style::{Style, Tone};
use crate::diagnostic::ErrorCode;

pub fn page(code: ErrorCode) -> &'static str {
    match code {
        ErrorCode::Unreadable => include_str!("unreadable-file.md"),
        ErrorCode::Syntax => include_str!("syntax.md"),
        ErrorCode::UnknownName => include_str!("unknown-name.md"),
        ErrorCode::Cycle => include_str!("file-cycle.md"),
        ErrorCode::DuplicateName => include_str!("duplicate-name.md"),
        ErrorCode::Arity => include_str!("arity.md"),
        ErrorCode::WrongLevel => include_str!("wrong-level.md"),
        ErrorCode::WrongStage => include_str!("wrong-stage.md"),
        ErrorCode::TypeMismatch => include_str!("type-mismatch.md"),
        ErrorCode::CannotLift => include_str!("cannot-lift.md"),
        ErrorCode::UnhandledOperation => include_str!("unhandled-operation.md"),
        ErrorCode::UndeclaredOperation => include_str!("undeclared-operation.md"),
        ErrorCode::EscapeByCell => include_str!("escape-by-cell.md"),
        ErrorCode::EscapeByOperation => include_str!("escape-by-operation.md"),
        ErrorCode::EscapeByException => include_str!("escape-by-exception.md"),
        ErrorCode::EscapeByCall => include_str!("escape-by-call.md"),
        ErrorCode::UnsafeInsertion => include_str!("unsafe-insertion.md"),
        ErrorCode::RulesViolation => include_str!("rules-violation.md"),
        ErrorCode::ScopedViolation => include_str!("scoped-violation.md"),
        ErrorCode::UncaughtException => include_str!("uncaught-exception.md"),
        ErrorCode::OpenCode => include_str!("open-code.md"),
        ErrorCode::Unprintable => include_str!("unprintable.md"),
        ErrorCode::ResumedTwice => include_str!("resumed-twice.md"),
        ErrorCode::Boundary => include_str!("boundary.md"),
        ErrorCode::Limit => include_str!("limit.md"),
        ErrorCode::Internal => include_str!("internal.md"),
    }
}

pub fn summary(code: ErrorCode) -> &'static str {
    page(code).lines().next().unwrap_or_default()
}

/// The page of `code`, with its programs indented in place of their fences.
pub fn explanation(code: ErrorCode, style: Style) -> String {
    let lead = format!("{}: ", style.paint(Tone::Strong, code.name()));
    let mut out = style.paragraph(&lead, 2, summary(code));
    let mut in_program = false;
    for line in page(code).lines().skip(1) {
        if line.starts_with("```") {
            in_program = !in_program;
        } else {
            out.extend([if in_program { "    " } else { "" }, line, "\n"]);
        }
    }
    out
}

/// Every code, with its summary.
pub fn index(style: Style) -> String {
    let width = ErrorCode::ALL.iter().map(|code| code.name().len()).max().unwrap_or(0) + 2;
    let entry = |&code: &ErrorCode| {
        let name = style.paint(Tone::Strong, &format!("{:width$}", code.name()));
        style.paragraph(&name, width, summary(code))
    };
    ErrorCode::ALL.iter().map(entry).collect()
}
