//! What `qsc check --format short` prints: the lines that editors and build tools jump from.
//!
//! ```text
//! lib/gen.ml:4:17: error[escape-by-cell]: `x` can escape its scope through a mutable cell
//! ```

use super::error::Severity;
use super::faults::primary;
use super::text::{prose, visible};
use crate::diagnostic::Diagnostic;
use crate::pipeline::Sources;
use crate::span::Span;

/// An error with no place is put at the start of the main file.
pub fn line(sources: &Sources, severity: Severity, error: &Diagnostic) -> String {
    let span = primary(error).unwrap_or(Span { start: 0, end: 0 });
    let source = sources.at(span);
    let (file, start) = (visible(&source.name), source.start(span));
    let (severity, code) = (severity.name(), error.code.name());
    let message = prose(&error.message).replace('\n', " ");
    format!("{file}:{}:{}: {severity}[{code}]: {message}\n", start.line, start.column)
}
