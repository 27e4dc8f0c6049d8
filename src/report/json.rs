//! What `qsc check --format json` prints: one line for each file.

use std::fmt::Write;

use serde::Serialize;
use serde_json::{Map, Value};

use super::text::is_unsafe;
use crate::diagnostic::{Diagnostic, Role};
use crate::pipeline::{Checker, LocatedDiagnostic, LocatedLabel, Report, Sources, Status};

#[derive(Serialize)]
struct JsonFile<'a> {
    file: &'a str,
    status: u8,
    verdicts: Map<String, Value>,
    /// How many the Scoped check confirmed, if it accepts.
    #[serde(skip_serializing_if = "Option::is_none")]
    obligations: Option<u64>,
    /// Whether those include typing the final program again.
    #[serde(skip_serializing_if = "Option::is_none")]
    retyped: Option<bool>,
    /// The files of the program, if it has several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    read: Vec<&'a str>,
    diagnostics: Vec<JsonDiagnostic>,
}

#[derive(Serialize)]
struct JsonDiagnostic {
    check: &'static str,
    code: &'static str,
    message: String,
    help: String,
    notes: Vec<String>,
    labels: Vec<JsonLabel>,
}

#[derive(Serialize)]
struct JsonLabel {
    role: &'static str,
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
    text: String,
}

/// The line of a file that was checked.
pub fn report(report: &Report) -> String {
    let verdicts = report.verdicts().map(|(check, said)| (check.to_string(), said.name().into()));
    let confirmed = report.finding(Checker::Scoped).and_then(|found| found.confirmed);
    let files = Some(report.sources.all()).filter(|all| all.len() > 1).unwrap_or_default();
    line(&JsonFile {
        read: files.iter().map(|file| &*file.name).collect(),
        file: &report.sources.main().name,
        status: report.status() as u8,
        verdicts: verdicts.collect(),
        obligations: confirmed.map(|confirmed| confirmed.obligations),
        retyped: confirmed.and_then(|confirmed| confirmed.retyped),
        diagnostics: report.diagnostics().map(diagnostic).collect(),
    })
}

/// The line of a file on which no check gave a verdict.
pub fn unchecked(file: &str, error: &Diagnostic) -> String {
    let located = LocatedDiagnostic::new(Checker::Types, error, &Sources::default());
    let status = Status::of(std::slice::from_ref(error)) as u8;
    line(&JsonFile {
        file,
        status,
        verdicts: Map::new(),
        obligations: None,
        retyped: None,
        read: Vec::new(),
        diagnostics: vec![diagnostic(located)],
    })
}

fn diagnostic(error: LocatedDiagnostic) -> JsonDiagnostic {
    let code = error.code.name();
    JsonDiagnostic {
        check: error.check.name(),
        code,
        message: error.message,
        help: error.help.unwrap_or_else(|| format!("see `qsc explain {code}`")),
        notes: error.notes,
        labels: error.labels.into_iter().map(label).collect(),
    }
}

fn label(label: LocatedLabel) -> JsonLabel {
    JsonLabel {
        role: role(label.role),
        file: label.file,
        line: label.start.line,
        column: label.start.column,
        end_line: label.end.line,
        end_column: label.end.column,
        text: label.text,
    }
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
pub fn line(value: &impl Serialize) -> String {
    // Serialising fails only for a map whose keys are not strings.
    let json = serde_json::to_string(value).unwrap_or_default();
    let mut line = String::new();
    for c in json.chars() {
        if is_unsafe(c) {
            write!(line, "\\u{:04x}", u32::from(c)).ok();
        } else {
            line.push(c);
        }
    }
    line + "\n"
}
