//! What `qsc check --format sarif` prints: one SARIF 2.1.0 log for all the files.
//!
//! An error code is a *rule*, an error is a *result*, and the story of an escape is a *code flow*.

use std::path::{Component, Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};
use serde_json::{Value, json};

use super::error::Severity;
use super::faults::primary;
use super::text::prose;
use super::{explain, json};
use crate::diagnostic::{Diagnostic, ErrorCode, Label, Role};
use crate::pipeline::{Sources, Status};
use crate::project::relative;
use crate::span::Span;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// What must be escaped in one segment of a URI's path.
const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'~');

/// The roles of a story, in the order in which things happen.
const STORY: [Role; 5] = [Role::Bound, Role::Quoted, Role::Call, Role::Escapes, Role::Used];

pub struct Log {
    /// The absolute folder that paths are relative to.
    root: PathBuf,
    results: Vec<Value>,
}

impl Log {
    pub fn new(root: PathBuf) -> Log {
        Log { root, results: Vec::new() }
    }

    pub fn add(&mut self, sources: &Sources, severity: Severity, error: &Diagnostic) {
        let notes = error.notes.iter().map(|note| format!("\nnote: {note}"));
        let help = error.help.iter().map(|help| format!("\nhelp: {help}"));
        let text: String = [error.message.clone()].into_iter().chain(notes).chain(help).collect();
        let at = primary(error).unwrap_or(Span { start: 0, end: 0 });
        let mut result = json!({
            "ruleId": error.code.name(),
            "ruleIndex": ErrorCode::ALL.iter().position(|&code| code == error.code),
            "level": severity.name(),
            "message": message(&text),
            "locations": [{"physicalLocation": self.place(sources, at)}],
        });

        let location = |label: &Label| json!({"physicalLocation": self.place(sources, label.span), "message": message(&label.text)});
        let others = error.labels.iter().filter(|label| label.span != at).zip(1..);
        let related = others.map(|(label, id)| {
            let mut related = location(label);
            related["id"] = json!(id);
            related
        });
        result["relatedLocations"] = related.collect();
        let story =
            STORY.iter().flat_map(|&role| error.labels.iter().filter(move |l| l.role == role));
        let steps: Vec<Value> = story.map(|label| json!({"location": location(label)})).collect();
        if steps.len() > 1 {
            result["codeFlows"] = json!([{"threadFlows": [{"locations": steps}]}]);
        }
        self.results.push(result);
    }

    fn place(&self, sources: &Sources, span: Span) -> Value {
        let source = sources.at(span);
        let range = source.range(span);
        let (start, end) = (source.position(range.start), source.position(range.end));
        json!({
            "artifactLocation": {"uri": uri(&relative(&self.root.join(&source.path), &self.root))},
            "region": {
                "startLine": start.line,
                "startColumn": start.column,
                "endLine": end.line,
                "endColumn": end.column,
            },
        })
    }

    /// The whole log, of a check that exits with `status`.
    pub fn finish(self, status: Status) -> String {
        let rule = |&code: &ErrorCode| {
            json!({
                "id": code.name(),
                "shortDescription": message(explain::summary(code)),
                "help": {"text": message(explain::page(code))["text"]},
            })
        };
        json::line(&json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": {
                    "name": "qsc",
                    "version": env!("CARGO_PKG_VERSION"),
                    "rules": ErrorCode::ALL.iter().map(rule).collect::<Value>(),
                }},
                "invocations": [{
                    "executionSuccessful": !matches!(status, Status::Usage | Status::Internal),
                    "exitCode": status as u8,
                }],
                "columnKind": "unicodeCodePoints",
                "results": self.results,
            }],
        }))
    }
}

/// SARIF reads `{0}` as a placeholder, and `[text](target)` as a link.
fn message(text: &str) -> Value {
    let text = if text.len() > 4000 { prose(text) } else { text.to_owned() };
    let mut text = text.replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({"text": text})
}

fn uri(path: &Path) -> String {
    let segment = |part: Component| match part {
        Component::RootDir => String::new(),
        part => percent_encode(part.as_os_str().as_encoded_bytes(), RESERVED).to_string(),
    };
    path.components().map(segment).collect::<Vec<_>>().join("/")
}
