//! Checks a program along with the files that a build may add to it.
//!
//! `main.ml` does not name `plugin.ml`, so a verdict on it says nothing of the two together. That matters if
//! `plugin.ml` can set a [hook](classifiers::hook), or may be in an archive that `main.ml` loads. Then qsc
//! links all such [others](Others) and checks the whole. If that is not accepted, `main.ml` is `undecided`, and not
//! rejected: the user's build may never link them. They are never run.

use std::path::PathBuf;

use super::front::front;
use super::{Dialect, Sources, System, Typed, witness};
use crate::classifiers;
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::front::Wanted;
use crate::limits::Limits;
use crate::program::ExprKind;
use crate::project::{Other, Others, Project};

/// If the others put in doubt the program that has been read from `project`, the project to read it from again.
pub fn doubted<'w>(project: &Project<'w>, typed: &Typed, limits: &Limits) -> Option<Project<'w>> {
    let Typed { program, typing, .. } = typed;
    (program.dialect == Dialect::MetaOcaml).then_some(())?;
    let hook = classifiers::hook(program, &typing.shapes, limits);
    let is_used = |module: &str| {
        program.exprs.iter().any(|expr| match expr.kind {
            ExprKind::Boundary(id, _) => {
                program.name(program.boundaries[id].name).split('.').any(|part| part == module)
            }
            _ => false,
        })
    };
    let unread = hook.and_then(|hook| Some((hook, project.unread_caller(is_used)?)));
    let callers = if hook.is_some() { project.callers() } else { Vec::new() };
    let others = [callers.clone(), project.archived()].concat();
    // A program that is not accepted by itself has a better error.
    if unread.is_none() && others.is_empty() || accepted(typed, limits).is_err() {
        return None;
    }
    let doubt = |what, span| Some(project.again(Others::Doubt(what, span)));
    if let Some((hook, caller)) = unread {
        return doubt(format!("a stored function that code from `{caller}` may replace"), hook);
    }
    let path = spoiler(project, others, limits)?;
    let file = project.shown(&path);
    if callers.iter().any(|caller| caller.path == path) {
        doubt(format!("a stored function that `{file}` may replace, if a build links it"), hook?)
    } else {
        doubt(format!("an archive that may hold `{file}`"), project.archive()?)
    }
}

/// One of `others`, unless the program is accepted with them all.
fn spoiler(project: &Project, others: Vec<Other>, limits: &Limits) -> Option<PathBuf> {
    let first = others.first()?;
    let mut whole = project.again(Others::Link(others.clone()));
    let read = front(&mut whole, Dialect::MetaOcaml, Wanted::default(), limits);
    let errors = read.typed.and_then(|typed| accepted(&typed, limits)).err()?;
    let sources = Sources::of(&whole);
    let spans = errors.iter().flat_map(|error| &error.labels).map(|label| label.span);
    let mut paths = spans.filter(|span| !span.is_library()).map(|span| &sources.at(span).path);
    let blamed = paths.find(|path| others.iter().any(|other| other.path == **path));
    Some(blamed.unwrap_or(&first.path).clone())
}

/// The errors of `poly`, or that of `rules` if it disagrees.
fn accepted(typed: &Typed, limits: &Limits) -> Result<(), Vec<Diagnostic>> {
    classifiers::check(&typed.program, &typed.typing.shapes, System::Poly, limits)?;
    let second = witness::derived(typed.rules(limits));
    let is_open = [ErrorCode::Boundary, ErrorCode::Limit];
    if second.diagnostics.iter().all(|error| is_open.contains(&error.code)) {
        Ok(())
    } else {
        Err(second.diagnostics)
    }
}
