//! Joins the phases: bytes go in, and a [`Report`] comes out.
//!
//! [`Unit::load`] takes a program as far as its types. [`Unit::check`] then gathers one [`Finding`]
//! from each check that the [`Options`] ask for. For Listing 10 with classifiers, `paper` and
//! `eager` reject and the others accept; `poly` decides, so the status is [`Status::Accepted`].

mod comparison;
mod draft;
mod findings;
mod front;
mod once;
mod others;
mod source;
#[cfg(test)]
mod tests;
mod verdict;
mod witness;

use std::io::Write;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

pub use comparison::{COMPARED, Comparison, WITH_MACOCAML};
pub use draft::Draft;
pub use findings::{LocatedDiagnostic, LocatedLabel, Report};
pub use once::Once;
pub use source::{Position, Source, Sources};
pub use verdict::{Checker, Finding, Status, Verdict};

pub use crate::classifiers::System;
use crate::code::Generated;
use crate::diagnostic::{Diagnostic, ErrorCode};
pub use crate::elaborate::Check as Dynamic;
use crate::limits::Limits;
use crate::machine::{self, Outcome};
pub use crate::program::Dialect;
use crate::program::Program;
use crate::program::{Binding, Item};
use crate::types::Shape;
use crate::types::Typing;
use crate::{classifiers, code};

/// Which checks to run. The default is that of `qsc check`: types, then generation under C4C.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// If set, both static systems and all three dynamic checks run, and this system decides.
    pub classifiers: Option<System>,
    /// The check that generation runs under, when `classifiers` is not set.
    pub dynamic: Dynamic,
    /// Runs no generator.
    pub static_only: bool,
    /// Runs the Scoped check even if the deciding system rejects.
    pub force_scoped: bool,
    /// The language of the main file. If it is not set, the name and the text decide.
    pub dialect: Option<Dialect>,
    /// When to give up.
    pub limits: Limits,
}

impl Default for Options {
    fn default() -> Self {
        let limits = Limits::default();
        Options {
            classifiers: None,
            dynamic: Dynamic::C4c,
            static_only: false,
            force_scoped: false,
            dialect: None,
            limits,
        }
    }
}

impl Dialect {
    /// The check that a generator runs under unless the user names one. BER's own is eager.
    pub(crate) fn usual_check(self) -> Dynamic {
        match self {
            Dialect::Qsc => Dynamic::C4c,
            Dialect::MetaOcaml => Dynamic::Eager,
        }
    }
}

/// One program, taken as far as its types.
pub struct Unit {
    pub sources: Arc<Sources>,
    pub dialect: Dialect,
    pub typed: Result<Typed, Vec<Diagnostic>>,
}

/// A program that `types` accepts.
pub struct Typed {
    pub program: Program,
    pub typing: Typing,
    pub interface: Vec<crate::front::Exported>,
}

impl Unit {
    /// Runs the checks. `printed` gets what the generator prints, once.
    pub fn check(&self, options: &Options, printed: &mut dyn Write) -> Report {
        let typed = match &self.typed {
            Ok(typed) => typed,
            Err(errors) => return self.stopped_by(Checker::Types, errors.clone()),
        };
        let mut runs = Runs { printed: Once::new(printed), stopped: None };
        let mut findings = vec![Finding::new(Checker::Types, Vec::new())];
        let decider = match options.classifiers {
            Some(system) => {
                findings.extend(typed.side_by_side(system, options, &mut runs));
                Checker::Static(system)
            }
            None if options.static_only => Checker::Types,
            None => {
                findings.push(typed.dynamic(options.dynamic, &options.limits, &mut runs));
                Checker::Dynamic(options.dynamic)
            }
        };
        Report { sources: Arc::clone(&self.sources), dialect: self.dialect, findings, decider }
    }

    /// The text of the generated program, or the report that says why there is none.
    pub fn expand(&self, options: &Options, printed: &mut dyn Write) -> Result<String, Report> {
        match &self.typed {
            Ok(typed) => typed
                .expand(options.dynamic, &options.limits, printed)
                .map(|(text, _)| text)
                .map_err(|error| self.stopped_by(Checker::Dynamic(options.dynamic), vec![error])),
            Err(errors) => Err(self.stopped_by(Checker::Types, errors.clone())),
        }
    }

    /// The report of work that got as far as `decider`.
    fn stopped_by(&self, decider: Checker, errors: Vec<Diagnostic>) -> Report {
        let types = (decider != Checker::Types).then(|| Finding::new(Checker::Types, Vec::new()));
        let findings = types.into_iter().chain([Finding::new(decider, errors)]).collect();
        Report { sources: Arc::clone(&self.sources), dialect: self.dialect, findings, decider }
    }
}

impl Typed {
    /// Runs the generator under `check`. `printed` gets what it prints.
    pub fn generate(
        &self,
        check: Dynamic,
        limits: &Limits,
        printed: &mut dyn Write,
    ) -> Result<Generated, Diagnostic> {
        let mut printed = Once::new(printed);
        generated(machine::generate(&self.program, check, limits, printed.next_run()).outcome)
    }

    /// The text of the program that is generated under `check`, and the warnings about it.
    pub fn expand(
        &self,
        check: Dynamic,
        limits: &Limits,
        printed: &mut dyn Write,
    ) -> Result<(String, Vec<Diagnostic>), Diagnostic> {
        let run = machine::exports(&self.program, check, limits, Once::new(printed).next_run());
        let generated = generated(run.outcome)?;
        let text =
            code::print_program(&self.program, Some(&self.typing.shapes), &generated, limits)?;
        let text = self.settled(&text, limits).unwrap_or(text);
        Ok((text, code::resumed_twice(&self.program, &generated)))
    }

    /// With `macro empty : int list ref expr = << ref [] >>`, the `r` of `let r = $empty` has a type,
    /// but in the printed `let r = ref []` it has a weak variable. Only reading `text` shows that.
    fn settled(&self, text: &str, limits: &Limits) -> Option<String> {
        const LONGEST: usize = 1 << 18;
        let Typed { program, typing, .. } = self;
        let shapes = &typing.shapes;
        let may_be_weak = |binding: &Binding| {
            !shapes.generalised.contains_key(&binding.value)
                && !matches!(shapes.table[shapes.of_expr[binding.value]], Shape::Base(_))
        };
        let has_one = |item: &Item| matches!(item, Item::Let(group) if group.bindings.iter().any(may_be_weak));
        if text.len() > LONGEST || !program.items.iter().any(has_one) {
            return None;
        }
        let (program, typing) = crate::front::typed(text, Dialect::Qsc, limits).ok()?;
        if !code::has_weak_variable(&program, &typing.shapes) {
            return None;
        }
        let run = machine::generate(&program, Dynamic::Naive, limits, &mut std::io::sink());
        code::print_program(&program, Some(&typing.shapes), &generated(run.outcome).ok()?, limits)
            .ok()
    }

    /// The findings of `--classifiers`, after that of `types`.
    fn side_by_side(&self, decider: System, options: &Options, runs: &mut Runs) -> Vec<Finding> {
        let limits = &options.limits;
        let (is_begun, derived) = (AtomicBool::new(false), OnceLock::new());
        let infer = |system| {
            let errors = classifiers::check(&self.program, &self.typing.shapes, system, limits);
            // The first system to accept goes on to `rules`, while the other is still at work.
            if errors.is_ok() && !is_begun.swap(true, Ordering::Relaxed) {
                derived.get_or_init(|| witness::derived(self.rules(limits)));
            }
            Finding::new(Checker::Static(system), errors.err().unwrap_or_default())
        };
        let (paper, poly) = rayon::join(|| infer(System::Paper), || infer(System::Poly));
        let mut findings = vec![paper, poly];
        findings.extend(derived.into_inner());
        if !options.static_only {
            // The strictest runs first: it may reject a generator that goes on to loop.
            let [eager, c4c, lazy] = [Dynamic::Eager, Dynamic::C4c, Dynamic::Lazy]
                .map(|check| self.dynamic(check, limits, runs));
            let decides = |found: &Finding| found.checker == Checker::Static(decider);
            let accepted = findings.iter().any(|f| decides(f) && f.verdict == Verdict::Accepted);
            let scoped = (accepted || options.force_scoped).then(|| {
                let run = |_: &mut dyn Write| {
                    witness::finding(self.scoped(decider, limits), lazy.verdict)
                };
                runs.attempt(Checker::Scoped, run)
            });
            findings.extend([lazy, eager, c4c].into_iter().chain(scoped));
        }
        findings
    }

    fn dynamic(&self, check: Dynamic, limits: &Limits, runs: &mut Runs) -> Finding {
        let checker = Checker::Dynamic(check);
        runs.attempt(checker, |printed| {
            let run = machine::generate(&self.program, check, limits, printed);
            let errors = Vec::from_iter(generated(run.outcome).err());
            Finding { steps: Some(run.steps), ..Finding::new(checker, errors) }
        })
    }
}

/// The generated program, or the error that says why there is none.
pub fn generated(outcome: Outcome) -> Result<Generated, Diagnostic> {
    match outcome {
        Outcome::Generated(generated) => Ok(generated),
        Outcome::Undecided(error) if error.code == ErrorCode::Limit => Err(error.note(
            "it may not end: look here for a loop, or a recursion that never reaches its base case",
        )),
        Outcome::Rejected(error) | Outcome::Failed(error) | Outcome::Undecided(error) => Err(error),
    }
}

/// The runs of one generator, each under a check that stops it no sooner than the one before.
struct Runs<'a> {
    printed: Once<'a>,
    /// The limit that stopped an earlier run.
    stopped: Option<Vec<Diagnostic>>,
}

impl Runs<'_> {
    /// Once a run has met a limit, the later ones share its verdict without running, so that a
    /// generator that loops costs the limit only once.
    fn attempt(
        &mut self,
        checker: Checker,
        run: impl FnOnce(&mut dyn Write) -> Finding,
    ) -> Finding {
        if let Some(errors) = &self.stopped {
            return Finding::new(checker, errors.clone());
        }
        let finding = run(self.printed.next_run());
        if finding.verdict == Verdict::Undecided {
            self.stopped = Some(finding.diagnostics.clone());
        }
        finding
    }
}
