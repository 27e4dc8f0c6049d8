//! The sentences under the table of verdicts, which say what a disagreement means.

use super::faults::is_confirmed;
use super::style::Tone;
use super::text::list;
use crate::diagnostic::ErrorCode;
use crate::pipeline::{Checker, Report, Verdict};

/// A sentence such as "safe: the eager rejection is a false positive".
pub struct Conclusion {
    pub tone: Tone,
    pub keyword: &'static str,
    pub text: String,
}

pub fn conclusions(report: &Report) -> Vec<Conclusion> {
    if !matches!(report.decider, Checker::Static(_)) {
        return Vec::new();
    }
    [safety(report), failure(report), limit(report), in_full(report)]
        .into_iter()
        .flatten()
        .collect()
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
    let proof = [decider, Checker::POLY, Checker::PAPER].into_iter().find(|&s| report.accepts(s));

    if let Some((system, witness)) = report.contradiction() {
        let text = format!(
            "{system} accepts a program that {witness} rejects. This is a bug in qsc: do not rely \
             on the acceptance, and please report it with this file"
        );
        say(Tone::Bad, "internal error", text)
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
    } else if proof == Some(decider) {
        say(Tone::Good, "safe", false_positives(&rejecting))
    } else if let Some(system) = proof {
        say(Tone::Good, "safe", format!("{system} accepts it, so {}", false_positives(&rejecting)))
    } else if report.accepts(Checker::LAZY) {
        let text = format!(
            "the generated code is well scoped, although {decider} cannot show that without \
             running the generator; {}",
            false_positives(&rejecting)
        );
        say(Tone::Doubtful, "this run was safe", text)
    } else {
        None
    }
}

fn failure(report: &Report) -> Option<Conclusion> {
    report.first_with(Verdict::Failed)?;
    let text = "the generator raised an exception, so there is no generated program".to_owned();
    Some(Conclusion { tone: Tone::Bad, keyword: "failed", text })
}

/// A limit that stopped a check other than the deciding one, whose error is drawn in full.
fn limit(report: &Report) -> Option<Conclusion> {
    let mut stopped = with(report, Verdict::Undecided);
    stopped.retain(|&checker| checker != report.decider);
    let errors = &report.finding(*stopped.first()?)?.diagnostics;
    let error = errors.iter().find(|error| error.code == ErrorCode::Limit)?;
    let help = error.help.iter().map(|help| format!("; {help}")).collect::<String>();
    let text = format!("{} gave no verdict, since {}{help}", list(stopped), error.message);
    Some(Conclusion { tone: Tone::Doubtful, keyword: "undecided", text })
}

/// How to see the rejections that are only a row of the table.
fn in_full(report: &Report) -> Option<Conclusion> {
    if !report.accepts(report.decider) || report.contradiction().is_some() {
        return None;
    }
    let flag = |checker| match checker {
        Checker::Static(_) => Some(format!("--classifiers={checker}")),
        Checker::Dynamic(_) => Some(format!("--dynamic={checker}")),
        Checker::Types | Checker::Scoped => None,
    };
    let flags: Vec<String> = with(report, Verdict::Rejected).into_iter().filter_map(flag).collect();
    let text = format!("check again with just {}", flags.join(" or "));
    (!flags.is_empty()).then_some(Conclusion { tone: Tone::Hint, keyword: "for details", text })
}
