//! The check must confirm what inference accepts, and name the obligation that breaks otherwise.

mod cost;
mod examples;
mod relation;
mod sets;

use std::fmt::Write;

use super::{Confirmed, check};
use crate::annotation::Annotation;
use crate::classifiers::{self, System};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::limits::Limits;
use crate::program::Program;
use crate::types::Shapes;

const SHARING: &str = "
effect Share : int expr -> int expr
macro sharing gen = try gen () with effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
";

/// A program, and what one system makes of it.
struct Annotated {
    program: Program,
    shapes: Shapes,
    annotation: Annotation,
    accepted: bool,
}

impl Annotated {
    fn new(source: &str, system: System) -> Annotated {
        let limits = Limits::default();
        let (program, crate::types::Typing { shapes, .. }) =
            crate::front::typed(source, crate::program::Dialect::Qsc, &limits).unwrap();
        let accepted = classifiers::check(&program, &shapes, system, &limits).is_ok();
        let annotation = classifiers::annotate(&program, &shapes, system, &limits).unwrap();
        Annotated { program, shapes, annotation, accepted }
    }

    fn check(&self, limits: &Limits) -> Result<Confirmed, Diagnostic> {
        check(&self.program, &self.shapes, &self.annotation, limits)
    }
}

/// The check on a program that `poly` accepts.
#[track_caller]
fn within(source: &str, limits: &Limits) -> Result<Confirmed, Diagnostic> {
    let annotated = Annotated::new(source, System::Poly);
    assert!(annotated.accepted, "poly rejects {source}");
    annotated.check(limits)
}

#[track_caller]
fn confirmed(source: &str) -> Confirmed {
    within(source, &Limits::default()).unwrap()
}

#[track_caller]
fn violation(annotated: &Annotated) -> Diagnostic {
    let error = annotated.check(&Limits::default()).unwrap_err();
    assert_eq!(error.code, ErrorCode::ScopedViolation, "{error:?}");
    error
}

/// `error`, with the first line of the source under each label.
fn outline(error: &Diagnostic, source: &str) -> String {
    let mut text = format!("{}\n", error.message);
    for label in &error.labels {
        let (before, rest) = source.split_at(label.span.start as usize);
        let quoted = rest[..(label.span.end - label.span.start) as usize].lines().next().unwrap();
        let line = before.matches('\n').count() + 1;
        writeln!(text, "  {:?}, line {line}: {quoted}", label.role).unwrap();
    }
    error.notes.iter().for_each(|note| writeln!(text, "  {note}").unwrap());
    text
}
