//! How good each check's verdict on one program is, measured against what the program does.

use super::{Checker, Dynamic, Options, Report, System, Unit, Verdict};
use crate::limits::Limits;
use crate::machine::{self, Notion, Observation};

/// The checks that are compared, in the order of the paper's tables.
pub const COMPARED: [Checker; 5] =
    [Checker::LAZY, Checker::EAGER, Checker::C4C, Checker::PAPER, Checker::POLY];

/// The same with MacoCaml's check, which is shown only on request.
pub const WITH_MACOCAML: [Checker; 6] =
    [Checker::LAZY, Checker::EAGER, Checker::C4C, Checker::MACOCAML, Checker::PAPER, Checker::POLY];

/// Every check's verdict on a program, beside the extrusions of an unchecked run of it.
pub struct Comparison {
    pub report: Report,
    /// Absent if the program is ill typed, or a limit has already stopped its generator.
    observation: Option<Observation>,
    /// Each dynamic check that rejects, with the reductions that the generator made first.
    reported_after: Vec<(Checker, u64)>,
}

impl Comparison {
    pub fn new(unit: &Unit, checkers: &[Checker], limits: &Limits) -> Comparison {
        let options =
            Options { classifiers: Some(System::Poly), limits: *limits, ..Options::default() };
        let mut report = unit.check(&options, &mut std::io::sink());
        if checkers.contains(&Checker::MACOCAML) {
            let options = Options { classifiers: None, dynamic: Dynamic::Macocaml, ..options };
            let found =
                unit.check(&options, &mut std::io::sink()).finding(Checker::MACOCAML).cloned();
            report.findings.extend(found);
        }
        let ends = report.verdict(Checker::LAZY) != Some(Verdict::Undecided);
        let program = unit.typed.as_ref().ok().map(|typed| &typed.program);
        let observation = program.filter(|_| ends).map(|program| machine::observe(program, limits));
        let reported_after = Vec::from_iter(checkers.iter().filter_map(|&checker| match checker {
            Checker::Dynamic(check) if report.rejects(checker) => {
                Some((checker, machine::reductions(program?, check, limits)))
            }
            _ => None,
        }));
        Comparison { report, observation, reported_after }
    }

    /// Whether limits stopped every check, so that there is nothing to compare.
    pub fn is_undecided(&self) -> bool {
        let is_stopped = |checker| self.report.verdict(checker) == Some(Verdict::Undecided);
        is_stopped(Checker::Types) || COMPARED.into_iter().all(is_stopped)
    }

    /// Whether the unchecked run shows this kind of extrusion, if that is known.
    pub fn exhibits(&self, notion: Notion) -> Option<bool> {
        self.observation?.exhibits(notion)
    }

    /// Whether `checker` rejects, if it either accepts or rejects.
    fn rejects(&self, checker: Checker) -> Option<bool> {
        match self.report.verdict(checker)? {
            Verdict::Accepted => Some(false),
            Verdict::Rejected => Some(true),
            Verdict::Failed | Verdict::Undecided => None,
        }
    }

    /// Whether the program is in the paper's set Safe: its generated code is well scoped.
    pub fn is_safe(&self) -> Option<bool> {
        self.rejects(Checker::LAZY).map(|rejects| !rejects)
    }

    /// Correctness: if the run shows the extrusion that `checker` is meant to find, it rejects.
    pub fn is_correct(&self, checker: Checker) -> Option<bool> {
        let notion = match checker {
            Checker::Dynamic(check) => Notion::of(check),
            _ => Notion::Lazy,
        };
        self.observation?.is_correct(notion, self.rejects(checker)?)
    }

    /// Expressiveness: `checker` accepts this safe program. It does not apply to an unsafe one.
    pub fn is_expressive(&self, checker: Checker) -> Option<bool> {
        self.is_safe().filter(|&safe| safe)?;
        self.rejects(checker).map(|rejects| !rejects)
    }

    pub fn is_false_positive(&self, checker: Checker) -> bool {
        self.is_expressive(checker) == Some(false)
    }

    pub fn is_missed(&self, checker: Checker) -> bool {
        self.is_correct(checker) == Some(false)
    }

    /// How soon a dynamic check rejects, counting the generator's steps and not the check's own.
    pub fn steps_to_report(&self, checker: Checker) -> Option<u64> {
        self.reported_after.iter().find(|&&(found, _)| found == checker).map(|&(_, steps)| steps)
    }
}
