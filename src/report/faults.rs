//! Chooses the errors that a person sees in full: each fault once, and no false positive of a
//! check that does not decide.

use rustc_hash::FxHashSet;

use super::error::is_primary;
use crate::diagnostic::{Diagnostic, ErrorCode, Label, Role};
use crate::pipeline::{Checker, Report, Verdict};
use crate::span::Span;

pub fn faults(report: &Report) -> Vec<Diagnostic> {
    let errors = |checker| errors(report, checker);
    let mut faults = errors(report.decider).to_vec();

    // The lazy check rejects exactly the programs that extrude. Where C4C meets the same fault it
    // does so sooner, with less code around the variable.
    if report.decider != Checker::LAZY && report.rejects(Checker::LAZY) {
        for lazy in errors(Checker::LAZY) {
            let sooner = errors(Checker::C4C).iter().find(|c4c| same_fault(c4c, lazy));
            merge(&mut faults, sooner.unwrap_or(lazy));
        }
    }
    let mut faults = one_for_each_write(faults);
    if report.rejects(Checker::Scoped) {
        faults.extend_from_slice(errors(Checker::Scoped));
    }

    let failure = report.first_with(Verdict::Failed).map_or(&[][..], |found| &found.diagnostics);
    let all = report.findings.iter().flat_map(|finding| &finding.diagnostics);
    for error in failure.iter().chain(all.filter(|error| error.code == ErrorCode::Internal)) {
        if !faults.contains(error) {
            faults.push(error.clone());
        }
    }
    faults
}

/// A write that lets several variables out is one mistake. The later ones become labels of the first.
fn one_for_each_write(faults: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let write = |fault: &Diagnostic| {
        place(fault, Role::Escapes).filter(|_| fault.code == ErrorCode::EscapeByCell)
    };
    let mut kept: Vec<Diagnostic> = Vec::new();
    for fault in faults {
        let at = write(&fault);
        let first = kept.iter_mut().find(|first| at.is_some() && write(first) == at);
        match first.zip(place(&fault, Role::Bound)) {
            Some((first, span)) => {
                let text = "this variable escapes by the same write".into();
                first.labels.push(Label { role: Role::Related, span, text });
            }
            None => kept.push(fault),
        }
    }
    kept
}

/// Those of `errors` that are not among `faults`: about another variable, or another place.
pub fn untold<'a>(errors: &'a [Diagnostic], faults: &[Diagnostic]) -> Vec<&'a Diagnostic> {
    let starts = |fault: &Diagnostic| {
        let binders = fault.labels.iter().filter(|l| matches!(l.role, Role::Bound | Role::Related));
        let at = primary(fault).map(|span| span.start);
        binders.map(|label| (Some(label.span.start), at)).chain([(None, at)]).collect::<Vec<_>>()
    };
    let told: FxHashSet<_> = faults.iter().flat_map(starts).collect();
    let key = |error| [place(error, Role::Bound), primary(error)].map(|s| s.map(|s| s.start));
    errors.iter().filter(|&error| !told.contains(&key(error).into())).collect()
}

/// Whether the variable that the lazy check finds out of scope is one that the decider reports.
pub fn is_confirmed(report: &Report) -> bool {
    let predicted = errors(report, report.decider);
    let is_predicted = |seen| predicted.iter().any(|fault| share(Role::Bound, fault, seen));
    errors(report, Checker::LAZY).iter().any(is_predicted)
}

fn errors(report: &Report, checker: Checker) -> &[Diagnostic] {
    report.finding(checker).map_or(&[], |found| &found.diagnostics)
}

/// The place that stands for the whole error.
pub fn primary(error: &Diagnostic) -> Option<Span> {
    let primary = error.labels.iter().find(|label| is_primary(label.role));
    primary.or(error.labels.first()).map(|label| label.span)
}

fn place(error: &Diagnostic, role: Role) -> Option<Span> {
    error.labels.iter().find(|label| label.role == role).map(|label| label.span)
}

/// Whether both errors have a label with this role, and one of these lies within the other.
fn share(role: Role, a: &Diagnostic, b: &Diagnostic) -> bool {
    place(a, role).zip(place(b, role)).is_some_and(|(a, b)| a.contains(b) || b.contains(a))
}

fn same_fault(a: &Diagnostic, b: &Diagnostic) -> bool {
    share(Role::Bound, a, b) && share(Role::Escapes, a, b)
}

/// Adds what a run saw to the static error about the same fault, or else as an error of its own.
///
/// The two checks may tell one fault differently. A variable can pass several carriers on its way
/// out, so the same binder is enough. One carrier can take several variables to one use, and then
/// the run knows which of them really escapes.
fn merge(faults: &mut Vec<Diagnostic>, seen: &Diagnostic) {
    let sharing = |roles: &[Role]| {
        faults.iter().position(|fault| roles.iter().all(|&role| share(role, fault, seen)))
    };
    let same_binder = sharing(&[Role::Bound, Role::Escapes]).or_else(|| sharing(&[Role::Bound]));
    match (same_binder, sharing(&[Role::Escapes, Role::Used])) {
        (Some(index), _) => enrich(&mut faults[index], seen),
        (None, Some(index)) => faults[index] = seen.clone(),
        (None, None) => faults.push(seen.clone()),
    }
}

fn enrich(fault: &mut Diagnostic, seen: &Diagnostic) {
    for label in &seen.labels {
        if matches!(label.role, Role::Quoted | Role::Used) && place(fault, label.role).is_none() {
            fault.labels.push(label.clone());
        }
    }
    for note in &seen.notes {
        if !fault.notes.contains(note) {
            fault.notes.push(note.clone());
        }
    }
}
