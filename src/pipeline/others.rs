//! Checks a program along with the files that a build may add to it.
//!
//! `main.ml` does not name `plugin.ml`, so a verdict on it says nothing of the two together. That matters if
//! `plugin.ml` can set a [hook](Exposure::hook), or may be linked in a way that qsc does not follow. Then qsc
//! links all such [others](Others) and checks the whole. If that is not accepted, `main.ml` is `undecided`, and not
//! rejected: the user's build may never link them. They are never run.

use std::path::{Path, PathBuf};

use super::front::front;
use super::{Dialect, Sources, System, Typed, witness};
use crate::classifiers::{self, Exposure};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::front::Wanted;
use crate::limits::Limits;
use crate::program::{Doubt, ExprKind, Program};
use crate::project::{Other, Others, Project, Stray};
use crate::span::Span;

/// One reason to think of more files.
struct Risk {
    files: Result<Vec<Other>, Stray>,
    doubt: Doubt,
    span: Span,
    /// What the program has, in words that are followed by the name of a file.
    what: String,
}

/// If the others put in doubt the program that has been read from `project`, the project to read it from again.
pub fn doubted<'w>(
    project: &mut Project<'w>,
    typed: &Typed,
    limits: &Limits,
) -> Option<Project<'w>> {
    let Typed { program, typing, .. } = typed;
    (program.dialect == Dialect::MetaOcaml).then_some(())?;
    let exposure = classifiers::exposure(program, &typing.shapes, limits);
    let unread = project.unread_caller(|module| uses(program, module)).map(str::to_owned);
    let unread = exposure.hook.zip(unread);
    let risks = risks(project, exposure);
    // A program that is not accepted by itself has a better error.
    if unread.is_none() && risks.is_empty() || accepted(typed, limits).is_err() {
        return None;
    }
    let doubted = |doubt, what, span| Some(project.again(Others::Doubt(doubt, what, span)));
    if let Some((hook, caller)) = unread {
        let what = format!("a stored function that code from `{caller}` may replace");
        return doubted(Doubt::Caller, what, hook);
    }
    let shown = |path: &Path| format!("`{}`", project.shown(path));
    let mut all = Vec::new();
    for Risk { files, doubt, span, what } in &risks {
        let file = match files {
            Ok(files) => {
                all.extend(files.iter().cloned());
                continue;
            }
            Err(Stray::Rival(path)) => {
                format!("{}, in place of a module of that name", shown(path))
            }
            Err(Stray::Unreadable(path)) => format!("the quotes in {}", shown(path)),
            Err(Stray::Opened) => "a module that some `-open` names".to_owned(),
            Err(Stray::Unlisted) => "a file from a folder that qsc has not listed".to_owned(),
        };
        return doubted(*doubt, format!("{what} {file}"), *span);
    }
    let path = spoiler(project, all, limits)?;
    let has_it = |risk: &&Risk| risk.files.iter().flatten().any(|other| other.path == path);
    let Risk { doubt, span, what, .. } = risks.iter().find(has_it)?;
    doubted(*doubt, format!("{what} {}", shown(&path)), *span)
}

fn risks(project: &mut Project, Exposure { hook, carrier }: Exposure) -> Vec<Risk> {
    let start = Span { start: 0, end: 0 };
    let risk =
        |files, span, what: &str| Risk { files, doubt: Doubt::Link, span, what: what.into() };
    let (mut risks, is_whole) = (Vec::new(), project.is_executable() && !project.has_includes());
    if let Some(carrier) = carrier.filter(|_| !is_whole) {
        let what =
            "an exception or an operation with code that a callback may meet, if a build links";
        risks.push(risk(Ok(project.registrars()), carrier, what));
    }
    if let Some(hook) = hook.filter(|_| !is_whole) {
        let what = "a stored function that may be replaced, if a build links";
        risks.push(risk(Ok(project.callers()), hook, what));
    }
    if let Some(archive) = project.archive() {
        risks.push(risk(Ok(project.archived()), archive, "an archive or a plugin that may hold"));
    }
    risks.push(risk(project.named_by_generators(), start, "a generated module that may link"));
    if let Some(unusual) = project.unusual() {
        let (what, file) = (unusual.what, project.shown(&unusual.file));
        let what = format!("{what} at `{file}`, and qsc cannot rule out that dune links");
        risks.push(Risk {
            files: project.strays(hook.is_some()),
            doubt: Doubt::Build,
            span: start,
            what,
        });
    }
    risks.retain(|risk| !risk.files.as_ref().is_ok_and(Vec::is_empty));
    risks
}

/// Whether `program` uses a value of `module`, which has no source.
fn uses(program: &Program, module: &str) -> bool {
    program.exprs.iter().any(|expr| match expr.kind {
        ExprKind::Boundary(id, _) => {
            program.name(program.boundaries[id].name).split('.').any(|part| part == module)
        }
        _ => false,
    })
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
    let errors = witness::derived(typed.rules(limits)).diagnostics;
    let is_undecided =
        |error: &Diagnostic| matches!(error.code, ErrorCode::Boundary | ErrorCode::Limit);
    if errors.iter().all(is_undecided) { Ok(()) } else { Err(errors) }
}
