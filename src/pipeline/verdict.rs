//! The checks, what each can say, and the one status that sums them up.

use std::fmt;

use super::{Dynamic, System};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::scoped::Confirmed;

/// Something that gives a verdict on a program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Checker {
    /// Syntax, names, levels, types and effects.
    Types,
    /// Classifier inference, which never runs the generator.
    Static(System),
    /// A run of the generator.
    Dynamic(Dynamic),
    /// The Scoped relation, tested on a run of a statically accepted program.
    Scoped,
    /// A second derivation of the typing of a statically accepted program, which needs no run.
    Rules,
}

impl Checker {
    pub(crate) const PAPER: Checker = Checker::Static(System::Paper);
    pub(crate) const POLY: Checker = Checker::Static(System::Poly);
    pub(crate) const LAZY: Checker = Checker::Dynamic(Dynamic::Lazy);
    pub(crate) const EAGER: Checker = Checker::Dynamic(Dynamic::Eager);
    pub(crate) const C4C: Checker = Checker::Dynamic(Dynamic::C4c);
    pub(crate) const MACOCAML: Checker = Checker::Dynamic(Dynamic::Macocaml);

    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Checker::Types => "types",
            Checker::Static(System::Paper) => "paper",
            Checker::Static(System::Poly) => "poly",
            Checker::Dynamic(Dynamic::Naive) => "none",
            Checker::Dynamic(Dynamic::Lazy) => "lazy",
            Checker::Dynamic(Dynamic::Eager) => "eager",
            Checker::Dynamic(Dynamic::C4c) => "c4c",
            Checker::Dynamic(Dynamic::Macocaml) => "macocaml",
            Checker::Scoped => "scoped",
            Checker::Rules => "rules",
        }
    }
}

impl fmt::Display for Checker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// What one check says of one program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It found nothing wrong.
    Accepted,
    /// It found a fault, or could not rule one out.
    Rejected,
    /// The generator raised an exception that nothing caught.
    Failed,
    /// One of the limits stopped it, or it met something that qsc cannot see.
    Undecided,
}

impl Verdict {
    /// Its name in tables and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Accepted => "accepted",
            Verdict::Rejected => "rejected",
            Verdict::Failed => "failed",
            Verdict::Undecided => "undecided",
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// The exit status of `qsc`. That of several files is the greatest of theirs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// The deciding check accepts.
    Accepted = 0,
    /// The deciding check rejects, or the program failed.
    Rejected = 1,
    /// Bad usage, or a file that cannot be read or written.
    Usage = 2,
    /// A limit or a boundary stopped the deciding check.
    Undecided = 3,
    /// qsc caught itself out.
    Internal = 4,
}

impl Status {
    /// The status of work that ended with `errors`. A fault found before a limit was met stands.
    pub(crate) fn of(errors: &[Diagnostic]) -> Status {
        let has = |code| errors.iter().any(|error| error.code == code);
        if errors.is_empty() {
            Status::Accepted
        } else if has(ErrorCode::Internal) {
            Status::Internal
        } else if has(ErrorCode::Unreadable) {
            Status::Usage
        } else if errors.iter().all(|error| error.code.is_undecided()) {
            Status::Undecided
        } else {
            Status::Rejected
        }
    }
}

/// A verdict with its reasons.
#[derive(Clone, Debug)]
pub struct Finding {
    pub checker: Checker,
    pub verdict: Verdict,
    /// Empty exactly when the verdict is `Accepted`.
    pub diagnostics: Vec<Diagnostic>,
    /// The steps that the machine took, if it ran.
    pub steps: Option<u64>,
    /// What the Scoped check tested, if this is its acceptance.
    pub confirmed: Option<Confirmed>,
    /// A few words for the check's row in the table of verdicts.
    pub remark: Option<String>,
}

impl Finding {
    pub fn new(checker: Checker, diagnostics: Vec<Diagnostic>) -> Self {
        let verdict = match diagnostics.first().map(|first| first.code) {
            None => Verdict::Accepted,
            Some(ErrorCode::UncaughtException) => Verdict::Failed,
            Some(_) => match Status::of(&diagnostics) {
                Status::Rejected => Verdict::Rejected,
                _ => Verdict::Undecided,
            },
        };
        Finding { checker, verdict, diagnostics, steps: None, confirmed: None, remark: None }
    }
}
