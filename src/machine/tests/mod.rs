//! Tests of the machine, and what they share.

mod blame;
mod examples;
mod kernel;
mod language;
mod metaocaml;
mod registers;
mod scale;
mod watching;

use super::{Outcome, execute, generate};
use crate::diagnostic::{Diagnostic, Role};
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::program::Program;

pub const CHECKS: [Check; 4] = [Check::Naive, Check::Lazy, Check::Eager, Check::C4c];

pub fn read(source: &str) -> Program {
    crate::front::tests::read(source, &Limits::default())
        .unwrap_or_else(|errors| panic!("{errors:?} in\n{source}"))
}

/// The name and text of every program in `examples/`.
pub fn examples() -> Vec<(String, String)> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/examples");
    let files = walkdir::WalkDir::new(folder).sort_by_file_name().into_iter().map(Result::unwrap);
    let examples: Vec<_> = files
        .filter(|file| file.path().extension().is_some_and(|extension| extension == "qsc"))
        .map(|file| {
            let name = file.path().strip_prefix(folder).unwrap().display().to_string();
            (name, std::fs::read_to_string(file.path()).unwrap())
        })
        .collect();
    assert!(examples.len() > 40);
    examples
}

/// Those examples whose types are right.
pub fn typed_examples() -> impl Iterator<Item = (String, String)> {
    examples().into_iter().filter(|(_, source)| !source.contains("types=rejected"))
}

/// The text under each label of `error` that has this `role`.
fn covered<'a>(source: &'a str, error: &Diagnostic, role: Role) -> Vec<&'a str> {
    let labels = error.labels.iter().filter(|label| label.role == role);
    labels.map(|label| &source[label.span.start as usize..label.span.end as usize]).collect()
}

fn outcome(source: &str, check: Check) -> Outcome {
    generate(&read(source), check, &Limits::default(), &mut std::io::sink()).outcome
}

fn verdict(outcome: &Outcome) -> &'static str {
    match outcome {
        Outcome::Generated(_) => "accepted",
        Outcome::Rejected(_) => "rejected",
        Outcome::Failed(_) => "failed",
        Outcome::Undecided(_) => "undecided",
    }
}

/// What the generator and then the generated program print, or the error that stops either.
fn run_within(source: &str, check: Check, limits: &Limits) -> Result<String, Diagnostic> {
    let (program, mut out) = (read(source), Vec::new());
    match generate(&program, check, limits, &mut out).outcome {
        Outcome::Generated(generated) => execute(&program, &generated, limits, &mut out)?,
        Outcome::Rejected(error) | Outcome::Failed(error) | Outcome::Undecided(error) => {
            return Err(error);
        }
    }
    Ok(String::from_utf8(out).unwrap())
}

fn run(source: &str) -> Result<String, Diagnostic> {
    run_within(source, Check::Lazy, &Limits::default())
}
