//! Chooses the errors that a person sees in full: each fault once, and no false positive of a
//! check that does not decide.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::pipeline::{Checker, Report, Verdict};
use crate::span::Span;

pub fn faults(report: &Report) -> Vec<Diagnostic> {
    let errors = |checker| report.finding(checker).map_or(&[][..], |found| &found.diagnostics);
    let mut faults = errors(report.decider).to_vec();

    // The lazy check rejects exactly the programs that extrude. Where C4C meets the same fault it
    // does so sooner, with less code around the variable.
    if report.decider != Checker::LAZY && report.rejects(Checker::LAZY) {
        for lazy in errors(Checker::LAZY) {
            let sooner = errors(Checker::C4C).iter().find(|c4c| same_fault(c4c, lazy));
            merge(&mut faults, sooner.unwrap_or(lazy));
        }
    }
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
/// A variable may pass several carriers on its way out, and the two checks need not blame the same
/// one, so an error about the same binder is the next best match.
fn merge(faults: &mut Vec<Diagnostic>, seen: &Diagnostic) {
    let same = faults.iter().position(|fault| same_fault(fault, seen));
    let index = same.or_else(|| faults.iter().position(|fault| share(Role::Bound, fault, seen)));
    let Some(fault) = index.map(|index| &mut faults[index]) else {
        return faults.push(seen.clone());
    };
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
