//! Everything that the checks found in one program.

use std::sync::Arc;

use super::{Checker, Dialect, Finding, Position, Sources, Status, Verdict};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};

/// The verdicts on one program, and the errors behind them.
#[derive(Clone, Debug)]
pub struct Report {
    pub(crate) sources: Arc<Sources>,
    pub(crate) dialect: Dialect,
    /// One for each check that ran, in the order in which they are shown.
    pub(crate) findings: Vec<Finding>,
    /// The check whose verdict is the answer.
    pub(crate) decider: Checker,
}

impl Report {
    /// What `checker` says, if it ran.
    pub fn verdict(&self, checker: Checker) -> Option<Verdict> {
        self.finding(checker).map(|finding| finding.verdict)
    }

    /// The verdict of every check that ran.
    pub fn verdicts(&self) -> impl Iterator<Item = (Checker, Verdict)> {
        self.findings.iter().map(|finding| (finding.checker, finding.verdict))
    }

    /// The errors of every check that did not accept. Checks that agree each report the fault.
    pub fn diagnostics(&self) -> impl Iterator<Item = LocatedDiagnostic> {
        self.findings.iter().flat_map(move |finding| {
            let locate = move |error| LocatedDiagnostic::new(finding.checker, error, &self.sources);
            finding.diagnostics.iter().map(locate)
        })
    }

    /// The answer: the deciding check's verdict, unless the generator failed or qsc contradicts
    /// itself.
    pub fn status(&self) -> Status {
        let status = |finding: &Finding| Status::of(&finding.diagnostics);
        if self.contradiction().is_some()
            || self.findings.iter().any(|finding| status(finding) == Status::Internal)
        {
            Status::Internal
        } else if self.first_with(Verdict::Failed).is_some() {
            Status::Rejected
        } else {
            self.finding(self.decider).map_or(Status::Internal, status)
        }
    }

    pub(crate) fn finding(&self, checker: Checker) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.checker == checker)
    }

    pub(crate) fn first_with(&self, verdict: Verdict) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.verdict == verdict)
    }

    pub(crate) fn accepts(&self, checker: Checker) -> bool {
        self.verdict(checker) == Some(Verdict::Accepted)
    }

    pub(crate) fn rejects(&self, checker: Checker) -> bool {
        self.verdict(checker) == Some(Verdict::Rejected)
    }

    /// A static system that accepts, and the check that shows it to be wrong.
    pub(crate) fn contradiction(&self) -> Option<(Checker, Checker)> {
        let pairs = [
            (self.decider, Checker::Scoped),
            (Checker::POLY, Checker::LAZY),
            (Checker::PAPER, Checker::LAZY),
            (Checker::POLY, Checker::Rules),
            (Checker::PAPER, Checker::Rules),
        ];
        pairs.into_iter().find(|&(system, witness)| self.accepts(system) && self.rejects(witness))
    }
}

/// One error, with lines and columns.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LocatedDiagnostic {
    /// The check that reports it.
    pub check: Checker,
    /// Its kind.
    pub code: ErrorCode,
    /// What is wrong.
    pub message: String,
    /// The places that tell its story.
    pub labels: Vec<LocatedLabel>,
    /// Facts that have no place in the source, such as the offending code.
    pub notes: Vec<String>,
    /// How to mend it.
    pub help: Option<String>,
}

/// One place in the story of an error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LocatedLabel {
    /// What the place means.
    pub role: Role,
    /// The path of its file, or `-` for a text with no name.
    pub file: String,
    /// Its first character.
    pub start: Position,
    /// The position just after its last character.
    pub end: Position,
    /// What happens there.
    pub text: String,
}

impl LocatedDiagnostic {
    pub(crate) fn new(check: Checker, error: &Diagnostic, sources: &Sources) -> Self {
        let Diagnostic { code, message, labels, notes, help } = error.clone();
        let labels = labels.into_iter().map(|label| {
            let source = sources.at(label.span);
            let range = source.range(label.span);
            let (start, end) = (source.position(range.start), source.position(range.end));
            LocatedLabel {
                role: label.role,
                file: source.name.clone(),
                start,
                end,
                text: label.text,
            }
        });
        LocatedDiagnostic { check, code, message, labels: labels.collect(), notes, help }
    }
}
