//! Chooses the errors that a person sees in full: each fault once, and no false positive of a
//! check that does not decide.

use rustc_hash::FxHashSet;

use super::error::is_primary;
use super::text::count;
use crate::diagnostic::{Diagnostic, ErrorCode, Label, Role};
use crate::pipeline::{Checker, Dialect, Report, Verdict};
use crate::span::Span;

pub fn faults(report: &Report) -> Vec<Diagnostic> {
    let errors = |checker| errors(report, checker);
    let mut faults = errors(report.decider).to_vec();

    // The lazy check rejects exactly the programs that extrude. Where the usual check meets the same
    // fault it does so sooner, with less code around the variable.
    let usual = Checker::Dynamic(report.dialect.usual_check());
    let sooner = if report.rejects(usual) { errors(usual) } else { &[] };
    if report.decider != Checker::LAZY && report.rejects(Checker::LAZY) {
        for lazy in errors(Checker::LAZY) {
            let seen = sooner.iter().find(|sooner| same_fault(sooner, lazy)).unwrap_or(lazy);
            if !retell(&mut faults, seen) {
                faults.insert(0, seen.clone());
            }
        }
    } else if report.dialect == Dialect::MetaOcaml {
        // The program may only print the code, which is then never checked lazily.
        for seen in sooner {
            retell(&mut faults, seen);
        }
    }
    let mut faults = one_for_each_boundary(one_for_each_write(faults));
    for witness in [Checker::Rules, Checker::Scoped].into_iter().filter(|&w| report.rejects(w)) {
        faults.extend_from_slice(errors(witness));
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

/// Where a limit stopped a run that does not decide. It leaves the status alone, but a generator that
/// may not end is worth a look.
pub fn endless(report: &Report) -> Option<&Diagnostic> {
    let is_aside = |checker| matches!(checker, Checker::Dynamic(_)) && checker != report.decider;
    let runs = report.findings.iter().filter(|finding| is_aside(finding.checker));
    runs.flat_map(|run| &run.diagnostics).find(|error| error.code == ErrorCode::Limit)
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

/// Ten uses of one missing library have one remedy. The first is drawn, and counts the others.
fn one_for_each_boundary(faults: Vec<Diagnostic>) -> Vec<Diagnostic> {
    let mut kept: Vec<(Diagnostic, usize)> = Vec::new();
    for fault in faults {
        let is_alike = |(first, _): &&mut (Diagnostic, usize)| {
            [first.code, fault.code] == [ErrorCode::Boundary; 2] && first.help == fault.help
        };
        match kept.iter_mut().find(is_alike) {
            Some((_, others)) => *others += 1,
            None => kept.push((fault, 0)),
        }
    }
    let counted = |(fault, others): (Diagnostic, usize)| match others {
        0 => fault,
        _ => fault.note(format!("`--format json` lists {} like this", count(others, "more place"))),
    };
    kept.into_iter().map(counted).collect()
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

pub fn place(error: &Diagnostic, role: Role) -> Option<Span> {
    error.labels.iter().find(|label| label.role == role).map(|label| label.span)
}

/// Whether both errors have a label with this role, and one of these lies within the other.
fn share(role: Role, a: &Diagnostic, b: &Diagnostic) -> bool {
    place(a, role).zip(place(b, role)).is_some_and(|(a, b)| a.contains(b) || b.contains(a))
}

fn same_fault(a: &Diagnostic, b: &Diagnostic) -> bool {
    share(Role::Bound, a, b) && share(Role::Escapes, a, b)
}

/// Puts what a run saw in place of the static error about the same fault, if there is one. The run's
/// story is what happened, while the static one may go by a branch that never ran.
///
/// The two checks may tell one fault differently. A variable can pass several carriers on its way
/// out, so the same binder is enough. One carrier can take several variables to one use, and then
/// the run knows which of them really escapes.
fn retell(faults: &mut [Diagnostic], seen: &Diagnostic) -> bool {
    use Role::{Bound, Escapes, Used};
    let sharing = |roles: &[Role]| {
        faults.iter().position(|fault| roles.iter().all(|&role| share(role, fault, seen)))
    };
    let same = [&[Bound, Escapes][..], &[Bound], &[Escapes, Used]].into_iter().find_map(sharing);
    let Some(fault) = same.map(|index| &mut faults[index]) else { return false };
    let foreseen = std::mem::replace(fault, seen.clone());
    // Only the static check knows which of its side conditions broke, and so what would pass.
    if foreseen.code == ErrorCode::UnsafeInsertion {
        fault
            .labels
            .extend(foreseen.labels.into_iter().filter(|label| label.role == Role::Related));
        fault.notes.insert(0, foreseen.message);
        fault.help = foreseen.help;
    }
    true
}
