//! Each verdict here is held against a run: what is called safe generates closed code, and what is
//! said to extrude fails the lazy check.

mod blame;
mod closed;
mod conditions;
mod declared;
mod metaocaml;
mod precision;
mod scale;
mod soundness;

use super::{System, check};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine::{Outcome, generate};
use crate::program::Program;
use crate::types::Typing;

const SHARING: &str = "
effect Share : int expr -> int expr
macro share e = perform (Share e)
macro sharing gen = try gen () with effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
macro bind e body = << let v = $e in $(body <<v>>) >>
";

fn typed(source: &str) -> (Program, Typing) {
    let limits = Limits::default();
    crate::front::typed(source, crate::program::Dialect::Qsc, &limits).unwrap()
}

/// The errors of `system` on `source`, which may use the macros of [`SHARING`].
fn errors(source: &str, system: System) -> Vec<Diagnostic> {
    errors_in(&format!("{SHARING}{source}"), system)
}

fn errors_in(source: &str, system: System) -> Vec<Diagnostic> {
    let (program, typing) = typed(source);
    let errors = check(&program, &typing.shapes, system, &Limits::default()).err();
    let errors = errors.unwrap_or_default();
    assert!(errors.iter().all(|e| ![ErrorCode::Internal, ErrorCode::Limit].contains(&e.code)));
    errors
}

fn run(source: &str) -> Outcome {
    run_whole(&format!("{SHARING}{source}"))
}

fn run_whole(source: &str) -> Outcome {
    let (program, _) = typed(source);
    generate(&program, Check::Lazy, &Limits::default(), &mut std::io::sink()).outcome
}

/// What the Scoped check has against the classifiers that `poly` infers.
fn scoped(source: &str) -> Option<Diagnostic> {
    let (program, typing) = typed(&format!("{SHARING}{source}"));
    crate::pipeline::Typed { program, typing, interface: Vec::new() }
        .scoped(System::Poly, &Limits::default())
        .err()
}

/// What the second static witness has against a whole program.
fn rules(source: &str) -> Option<ErrorCode> {
    let (program, typing) = typed(source);
    crate::rules::check(&program, &typing.shapes, &Limits::default()).err().map(|error| error.code)
}

#[track_caller]
fn accepted(source: &str) {
    assert!(matches!(run(source), Outcome::Generated(_)), "the program is not safe");
    assert_eq!(errors(source, System::Poly), []);
    assert_eq!(scoped(source), None);
    assert_ne!(rules(&format!("{SHARING}{source}")), Some(ErrorCode::RulesViolation));
}

#[track_caller]
fn extrudes(source: &str, code: ErrorCode) {
    assert!(matches!(run(source), Outcome::Rejected(_)), "the program does not extrude");
    assert_ne!(errors(source, System::Paper), []);
    assert_ne!(rules(&format!("{SHARING}{source}")), None);
    let errors = errors(source, System::Poly);
    assert_eq!(errors.first().map(|error| error.code), Some(code), "{errors:#?}");
}
