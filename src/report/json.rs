//! What `qsc check --format json` prints: one line for each file.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use super::text::is_unsafe;
use crate::diagnostic::{Diagnostic, Role};
use crate::pipeline::{Checker, LocatedDiagnostic, Report, Source, Status};

/// The line of a file that was checked.
pub fn report(name: &str, report: &Report) -> String {
    let verdicts =
        report.verdicts().map(|(check, verdict)| (check.to_string(), verdict.name().into()));
    let mut fields = file(name, report.status(), verdicts.collect(), report.diagnostics());
    if let Some(confirmed) = report.finding(Checker::Scoped).and_then(|found| found.confirmed) {
        fields["scoped"] =
            json!({"obligations": confirmed.obligations, "retyped": confirmed.retyped});
    }
    line(&fields)
}

/// The line of a file on which no check gave a verdict.
pub fn unchecked(name: &str, error: &Diagnostic) -> String {
    let located = LocatedDiagnostic::new(Checker::Types, error, &Source::default());
    line(&file(name, Status::of(std::slice::from_ref(error)), Map::new(), [located].into_iter()))
}

fn file(
    name: &str,
    status: Status,
    verdicts: Map<String, Value>,
    diagnostics: impl Iterator<Item = LocatedDiagnostic>,
) -> Value {
    json!({
        "file": name,
        "status": status as u8,
        "verdicts": verdicts,
        "diagnostics": diagnostics.map(diagnostic).collect::<Value>(),
    })
}

fn diagnostic(error: LocatedDiagnostic) -> Value {
    let labels = error.labels.iter().map(|label| {
        json!({
            "role": role(label.role),
            "line": label.start.line,
            "column": label.start.column,
            "end_line": label.end.line,
            "end_column": label.end.column,
            "text": label.text,
        })
    });
    let more = || format!("see `qsc explain {}`", error.code.name());
    json!({
        "check": error.check.name(),
        "code": error.code.name(),
        "message": error.message,
        "help": error.help.clone().unwrap_or_else(more),
        "notes": error.notes,
        "labels": labels.collect::<Value>(),
    })
}

fn role(role: Role) -> &'static str {
    match role {
        Role::Bound => "bound",
        Role::Quoted => "quoted",
        Role::Escapes => "escapes",
        Role::Used => "used",
        Role::Call => "call",
        Role::Here => "here",
        Role::Related => "related",
    }
}

/// `value` on one line. JSON lets strings hold DEL, the C1 controls, line separators and
/// bidirectional overrides as they are; these are escaped too, since the line may reach a terminal.
pub fn line(value: &Value) -> String {
    let mut line = String::new();
    for c in value.to_string().chars() {
        if is_unsafe(c) {
            write!(line, "\\u{:04x}", u32::from(c)).ok();
        } else {
            line.push(c);
        }
    }
    line + "\n"
}
