//! The sentences under the table of verdicts, which say what a disagreement means.

use super::faults::{endless, is_confirmed, primary};
use super::style::Tone;
use super::text::list;
use crate::diagnostic::Diagnostic;
use crate::pipeline::{Checker, Dialect, Report, Verdict};

/// A sentence such as "safe: the eager rejection is a false positive".
pub struct Conclusion {
    pub tone: Tone,
    pub keyword: &'static str,
    pub text: String,
}

pub fn conclusions(report: &Report) -> Vec<Conclusion> {
    if !matches!(report.decider, Checker::Static(_)) {
        return Vec::from_iter(try_classifiers(report));
    }
    let first = [safety(report), under_ber(report), failure(report)].into_iter().flatten();
    first.chain(stopped(report)).chain(in_full(report)).collect()
}

/// What `--classifiers` would add to a check by one run.
fn try_classifiers(report: &Report) -> Option<Conclusion> {
    let text = match (report.decider, report.verdict(report.decider)?) {
        (Checker::Dynamic(_), Verdict::Rejected) => {
            "--classifiers looks beyond this run and its first fault"
        }
        (Checker::Dynamic(_), Verdict::Undecided | Verdict::Failed) => {
            "--classifiers --static-only gives a verdict without running the generator"
        }
        _ => return None,
    };
    Some(Conclusion { tone: Tone::Hint, keyword: "for more", text: text.to_owned() })
}

fn with(report: &Report, verdict: Verdict) -> Vec<Checker> {
    report.verdicts().filter(|&(_, said)| said == verdict).map(|(checker, _)| checker).collect()
}

fn false_positives(checkers: &[Checker]) -> String {
    match checkers {
        [one] => format!("the {one} rejection is a false positive"),
        _ => format!("the {} rejections are false positives", list(checkers)),
    }
}

/// Whether the program extrudes, which a static acceptance or the lazy check settles.
fn safety(report: &Report) -> Option<Conclusion> {
    let say = |tone, keyword, text| Some(Conclusion { tone, keyword, text });
    let decider = report.decider;
    let rejecting = with(report, Verdict::Rejected);
    let accepting =
        [decider, Checker::POLY, Checker::PAPER].into_iter().find(|&s| report.accepts(s));

    let well_scoped = match report.dialect {
        Dialect::Qsc => "the generated code is well scoped",
        Dialect::MetaOcaml => "any code that it closed or ran is well scoped",
    };

    if let Some((system, witness)) = report.contradiction() {
        let text = format!(
            "{system} accepts a program that {witness} rejects. This is a bug in qsc: do not rely \
             on the acceptance, and please report it with this file"
        );
        say(Tone::Bad, "internal error", text)
    } else if report.verdict(decider) == Some(Verdict::Undecided) && report.accepts(Checker::LAZY) {
        let text = format!("{well_scoped}, but {decider} cannot say that of every run");
        say(Tone::Doubtful, "this run was safe", text)
    } else if rejecting.is_empty() {
        None
    } else if report.rejects(Checker::LAZY) && report.rejects(decider) {
        let text = if is_confirmed(report) {
            "running the generator confirms the static rejection".to_owned()
        } else {
            format!("a variable escapes when the generator runs, though {decider} blames another")
        };
        say(Tone::Bad, "unsafe", text)
    } else if report.rejects(Checker::LAZY) {
        say(Tone::Bad, "unsafe", "the generated code has a variable out of scope".to_owned())
    } else if accepting == Some(decider) {
        say(Tone::Good, "safe", false_positives(&rejecting))
    } else if let Some(system) = accepting {
        say(Tone::Good, "safe", format!("{system} accepts it, so {}", false_positives(&rejecting)))
    } else if !report.accepts(Checker::LAZY) || under_ber(report).is_some() {
        None
    } else if report.dialect == Dialect::MetaOcaml {
        // A library's functions may never have been called.
        let text = "it did not meet the fault, but another input or a second call may".to_owned();
        say(Tone::Doubtful, "this run was safe", text)
    } else {
        let text = format!(
            "{well_scoped}, although {decider} cannot show that without \
             running the generator; {}",
            false_positives(&rejecting)
        );
        say(Tone::Doubtful, "this run was safe", text)
    }
}

/// BER's own check is the eager one, so a safe program can still fail there.
fn under_ber(report: &Report) -> Option<Conclusion> {
    let raises = report.dialect == Dialect::MetaOcaml && report.rejects(Checker::EAGER);
    let text = "its check is the eager one, which raises `Failure` on this program";
    let text =
        if report.accepts(report.decider) { format!("{text}, safe as it is") } else { text.into() };
    (raises && !report.rejects(Checker::LAZY)).then_some(Conclusion {
        tone: Tone::Doubtful,
        keyword: "BER MetaOCaml would raise",
        text,
    })
}

fn failure(report: &Report) -> Option<Conclusion> {
    report.first_with(Verdict::Failed)?;
    let text = match report.dialect {
        Dialect::Qsc => "the generator raised an exception, so there is no generated program",
        Dialect::MetaOcaml => "the program raised an exception that nothing caught",
    };
    Some(Conclusion { tone: Tone::Bad, keyword: "failed", text: text.to_owned() })
}

/// Each limit or boundary that stopped checks other than the deciding one.
fn stopped(report: &Report) -> Vec<Conclusion> {
    let decided = report.finding(report.decider).map_or(&[][..], |found| &found.diagnostics);
    let mut groups: Vec<(&Diagnostic, Vec<Checker>)> = Vec::new();
    for finding in report.findings.iter().filter(|found| found.verdict == Verdict::Undecided) {
        let reason = finding.diagnostics.iter().find(|error| error.code.is_undecided());
        let Some(reason) = reason.filter(|reason| !decided.contains(reason)) else { continue };
        match groups.iter_mut().find(|group| group.0 == reason) {
            Some(group) => group.1.push(finding.checker),
            None => groups.push((reason, vec![finding.checker])),
        }
    }
    let conclusion = |(reason, checkers): (&Diagnostic, Vec<Checker>)| {
        let mut text = format!("{} gave no verdict, since {}", list(&checkers), reason.message);
        if endless(report) != Some(reason) {
            text.extend(
                primary(reason).map(|span| format!(" (at {})", report.sources.place(span))),
            );
            // A run's own help may be to ask for the static verdict, which is already here.
            let help = reason.help.iter().filter(|help| !help.contains("--classifiers"));
            text.extend(help.map(|help| format!("; {help}")));
        }
        let is_run = checkers.iter().any(|checker| matches!(checker, Checker::Dynamic(_)));
        if is_run && report.verdict(report.decider) != Some(Verdict::Undecided) {
            text += &format!(". The verdict of {} needs no run, and stands", report.decider);
        }
        Conclusion { tone: Tone::Doubtful, keyword: "undecided", text }
    };
    groups.into_iter().map(conclusion).collect()
}

/// How to see the rejections that are only a row of the table.
fn in_full(report: &Report) -> Option<Conclusion> {
    if !report.accepts(report.decider) || report.contradiction().is_some() {
        return None;
    }
    let flag = |checker| match checker {
        Checker::Static(_) => Some(format!("--classifiers={checker}")),
        Checker::Dynamic(_) => Some(format!("--dynamic={checker}")),
        Checker::Types | Checker::Scoped | Checker::Rules => None,
    };
    let flags: Vec<String> = with(report, Verdict::Rejected).into_iter().filter_map(flag).collect();
    let text = format!("check again with just {}", flags.join(" or "));
    (!flags.is_empty()).then_some(Conclusion { tone: Tone::Hint, keyword: "for details", text })
}
