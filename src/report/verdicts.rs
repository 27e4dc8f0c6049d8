//! What `qsc check` shows a person: the errors, a table of verdicts, and what they add up to.

use super::conclusion::conclusions;
use super::error::{Severity, draw, errors};
use super::faults::{endless, primary, untold};
use super::style::{Style, Tone};
use super::text::{count, list, prose, visible};
use super::told::{Faults, Told};
use crate::diagnostic::Diagnostic;
use crate::pipeline::{Checker, Dialect, Finding, Report, Status, Verdict};

/// What became of one file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Answer {
    pub status: Status,
    /// The status is due to an uncaught exception, and not to a rejection.
    failed: bool,
}

impl From<Status> for Answer {
    fn from(status: Status) -> Answer {
        Answer { status, failed: false }
    }
}

impl Answer {
    pub fn of(report: &Report) -> Answer {
        let status = report.status();
        Answer { status, failed: status == Status::Rejected && !report.rejects(report.decider) }
    }

    fn words(self) -> (Tone, &'static str) {
        match self.status {
            Status::Accepted => (Tone::Good, "accepted"),
            Status::Rejected if self.failed => (Tone::Bad, "failed"),
            Status::Rejected => (Tone::Bad, "rejected"),
            Status::Usage => (Tone::Bad, "unreadable"),
            Status::Undecided => (Tone::Doubtful, "undecided"),
            Status::Internal => (Tone::Bad, "internal error"),
        }
    }
}

/// The report on one program. It is one line if there is nothing to compare or mend.
pub fn render(report: &Report, told: &mut Told, style: Style) -> String {
    let name = &report.sources.main().name;
    let (tone, answer) = Answer::of(report).words();
    let answer = style.paint(tone, answer);
    let heading = format!("{}: {answer}", style.paint(Tone::Strong, &visible(name)));

    let side_by_side = matches!(report.decider, Checker::Static(_));
    if report.status() == Status::Accepted && !side_by_side {
        return format!("{heading} ({})\n", checks_passed(report));
    }

    let Faults { new: mut faults, repeated } = told.sort(report);
    let places =
        repeated.iter().filter_map(primary).map(|span| report.sources.at(span).place(span));
    let above = places.map(|place| visible(&place)).next().map(|first| match repeated.len() - 1 {
        0 => format!("the error at {first} is reported above"),
        more => format!("the error at {first} and {more} more are reported above"),
    });
    if let Some(above) = above.as_ref().filter(|_| faults.is_empty()) {
        return format!("{heading} ({above})\n");
    }
    let warning =
        endless(report).map(|error| draw(&report.sources, Severity::Warning, error, style));
    let drawn = [errors(&report.sources, &faults, style), warning.unwrap_or_default()];
    let drawn = drawn.into_iter().chain(above.map(|above| format!("  {above}\n")));
    let mut out: String = drawn.filter(|text| !text.is_empty()).map(|text| text + "\n").collect();
    faults.extend(repeated);
    out += &format!("{heading}\n");
    for finding in &report.findings {
        let remark = if side_by_side { remark(finding, report, &faults) } else { String::new() };
        out += &row(finding, &remark, report, style);
    }
    for conclusion in conclusions(report) {
        let lead = format!("{}: ", style.paint(conclusion.tone, conclusion.keyword));
        out += &style.paragraph(&lead, 2, &prose(&conclusion.text));
    }
    out
}

/// The last line of a check of several files.
pub fn totals(answers: &[Answer], style: Style) -> String {
    let mut sorted = answers.to_vec();
    sorted.sort_unstable();
    let groups = sorted.chunk_by(|a, b| a == b).map(|group| {
        let (tone, answer) = group[0].words();
        style.paint(tone, &format!("{} {answer}", group.len()))
    });
    format!("{}: {}\n", count(answers.len(), "file"), groups.collect::<Vec<_>>().join(", "))
}

fn checks_passed(report: &Report) -> String {
    use crate::pipeline::Dynamic::Naive;
    match report.decider {
        Checker::Types => "types only; add --classifiers to check scope".to_owned(),
        Checker::Dynamic(Naive) => "the generator finished; scope was not checked".to_owned(),
        // Most MetaOCaml files are libraries, of which a run says next to nothing.
        decider if report.dialect == Dialect::MetaOcaml => {
            format!("types, and one run under {decider}; --classifiers checks every run")
        }
        _ => list(report.verdicts().map(|(checker, _)| checker)),
    }
}

fn row(finding: &Finding, remark: &str, report: &Report, style: Style) -> String {
    const NAME: usize = "scoped".len();
    let verdict = report.verdicts().map(|(_, verdict)| verdict.name().len()).max().unwrap_or(0);
    // Only a verdict that bears on the answer looks like an error.
    let harmless = finding.verdict == Verdict::Rejected && report.status() == Status::Accepted;
    let tone = if harmless { Tone::Doubtful } else { finding.verdict.into() };
    let lead =
        format!("  {:NAME$}  {}", finding.checker, style.paint(tone, finding.verdict.name()));
    if remark.is_empty() {
        return lead + "\n";
    }
    let padding = " ".repeat(verdict - finding.verdict.name().len() + 2);
    style.paragraph(&(lead + &padding), NAME + verdict + 6, &prose(remark))
}

/// What a row adds to its verdict: above all, the place and gist of a rejection that is not among
/// the `faults` drawn in full.
fn remark(finding: &Finding, report: &Report, faults: &[Diagnostic]) -> String {
    if finding.checker == report.decider {
        return "decides the exit status".to_owned();
    }
    let drawn = !faults.is_empty() && report.rejects(Checker::LAZY);
    match untold(&finding.diagnostics, faults).split_first() {
        Some((first, rest)) if finding.verdict == Verdict::Rejected && !drawn => {
            let place = primary(first).map(|span| report.sources.place(span) + " ");
            let more = (!rest.is_empty()).then(|| format!(" (and {} more)", rest.len()));
            format!("{}{}{}", place.unwrap_or_default(), first.message, more.unwrap_or_default())
        }
        _ => finding.remark.clone().unwrap_or_default(),
    }
}
