//! What must hold of every well-typed program, tested on one.

use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crate::classifiers::{self, System};
use crate::code::{self, Generated};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::elaborate::Check;
use crate::limits::Limits;
use crate::machine;
use crate::pipeline::{Checker, Finding, Typed, Unit, Verdict, generated};

/// The checks whose verdicts are tallied, in the order of [`Verdicts`].
pub const CHECKERS: [Checker; 5] =
    [Checker::PAPER, Checker::POLY, Checker::LAZY, Checker::EAGER, Checker::C4C];

pub type Verdicts = [Verdict; CHECKERS.len()];

/// Whether a variable really is out of scope in the output.
pub fn extrudes([_, _, lazy, ..]: &Verdicts) -> bool {
    *lazy == Verdict::Rejected
}

pub fn needs_poly([paper, poly, ..]: &Verdicts) -> bool {
    (*paper, *poly) == (Verdict::Rejected, Verdict::Accepted)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Claim {
    NoInternalError,
    WellTyped,
    PaperImpliesPoly,
    PolyImpliesLazy,
    EagerImpliesC4c,
    C4cImpliesLazy,
    LazyMeansClosed,
    NeverStuck,
    PrintsFaithfully,
    Scoped,
}

impl Claim {
    pub fn statement(self) -> &'static str {
        match self {
            Claim::NoInternalError => "qsc neither panics nor reports an internal error",
            Claim::WellTyped => "a program that is built well typed is accepted by `types`",
            Claim::PaperImpliesPoly => "what `paper` accepts, `poly` accepts",
            Claim::PolyImpliesLazy => "what `poly` accepts, `lazy` accepts",
            Claim::EagerImpliesC4c => "what `eager` accepts, `c4c` accepts",
            Claim::C4cImpliesLazy => "what `c4c` accepts, `lazy` accepts",
            Claim::LazyMeansClosed => "`lazy` accepts exactly when the unchecked output is closed",
            Claim::NeverStuck => "neither the generator nor its closed output gets stuck or fails",
            Claim::Scoped => "what `paper` or `poly` accepts passes the Scoped check",
            Claim::PrintsFaithfully => {
                "closed output, printed and read again, is well typed and prints the same"
            }
        }
    }
}

/// What became of one program.
pub struct Trial {
    /// Absent if it got no further than its types.
    pub verdicts: Option<Verdicts>,
    pub broken: Vec<Claim>,
}

pub fn typed(source: &str, limits: &Limits) -> Result<Typed, Vec<Diagnostic>> {
    Unit::read(source.as_bytes(), limits).typed
}

/// The verdict of one of [`CHECKERS`].
pub fn verdict(typed: &Typed, checker: Checker, limits: &Limits) -> Verdict {
    finding(typed, checker, limits).verdict
}

fn finding(typed: &Typed, checker: Checker, limits: &Limits) -> Finding {
    let statically = |system| {
        classifiers::check(&typed.program, &typed.typing.shapes, system, &for_inference(limits))
            .err()
    };
    let dynamically = |check| generate(typed, check, limits).err().map(|error| vec![error]);
    let errors = match checker {
        Checker::Static(system) => statically(system),
        Checker::Dynamic(check) => dynamically(check),
        Checker::Rules => typed.rules(limits).err().map(|error| vec![error]),
        Checker::Types | Checker::Scoped => None,
    };
    Finding::new(checker, errors.unwrap_or_default())
}

pub fn trial(source: &str, limits: &Limits) -> Trial {
    let stopped = |broken: Option<Claim>| Trial { verdicts: None, broken: Vec::from_iter(broken) };
    let attempt = AssertUnwindSafe(|| match typed(source, limits) {
        Ok(typed) => test_claims(&typed, limits),
        Err(errors) => stopped((!errors.iter().all(is_limit)).then_some(Claim::WellTyped)),
    });
    catch_unwind(attempt).unwrap_or_else(|_| stopped(Some(Claim::NoInternalError)))
}

/// A limit breaks no claim.
fn test_claims(typed: &Typed, limits: &Limits) -> Trial {
    use Verdict::{Accepted, Failed, Rejected};
    let findings = CHECKERS.map(|checker| finding(typed, checker, limits));
    let verdicts = findings.each_ref().map(|finding| finding.verdict);
    let [paper, poly, lazy, eager, c4c] = verdicts;
    let implies = |premise, conclusion| (premise, conclusion) != (Accepted, Rejected);

    let output = generate(typed, Check::Naive, limits);
    let printed =
        output.as_ref().map_err(Clone::clone).and_then(|output| execute(typed, output, limits));
    let fault = printed.as_ref().err().map(|error| error.code);
    let is_open = fault == Some(ErrorCode::UnknownName);
    let was_stopped = fault == Some(ErrorCode::Limit);

    let is_scoped = |(system, verdict)| {
        let applies = verdict == Accepted && output.is_ok();
        !applies
            || typed
                .scoped(system, &for_inference(limits))
                .err()
                .is_none_or(|error| is_limit(&error))
    };
    let mut errors = findings.iter().flat_map(|finding| &finding.diagnostics);

    let claims = [
        (Claim::NoInternalError, errors.all(|error| error.code != ErrorCode::Internal)),
        (Claim::Scoped, [(System::Paper, paper), (System::Poly, poly)].into_iter().all(is_scoped)),
        (Claim::PaperImpliesPoly, implies(paper, poly)),
        (Claim::PolyImpliesLazy, implies(poly, lazy)),
        (Claim::EagerImpliesC4c, implies(eager, c4c)),
        (Claim::C4cImpliesLazy, implies(c4c, lazy)),
        (Claim::LazyMeansClosed, was_stopped || lazy != if is_open { Accepted } else { Rejected }),
        (
            Claim::NeverStuck,
            (printed.is_ok() || is_open || was_stopped) && !verdicts.contains(&Failed),
        ),
        (
            Claim::PrintsFaithfully,
            match (&output, &printed) {
                (Ok(output), Ok(printed)) => reprint(typed, output, limits)
                    .map_or_else(|errors| errors.iter().all(is_limit), |again| again == *printed),
                _ => true,
            },
        ),
    ];
    let broken = claims.into_iter().filter(|(_, holds)| !holds).map(|(claim, _)| claim);
    Trial { verdicts: Some(verdicts), broken: broken.collect() }
}

/// What `output` prints when it is run from its text.
fn reprint(
    original: &Typed,
    output: &Generated,
    limits: &Limits,
) -> Result<Vec<u8>, Vec<Diagnostic>> {
    let text = code::print_program(
        &original.program,
        Some(&original.typing.shapes),
        output,
        &for_runs(limits),
    )
    .map_err(|error| vec![error])?;
    let again = typed(&text, limits)?;
    let printed =
        generate(&again, Check::Naive, limits).and_then(|output| execute(&again, &output, limits));
    printed.map_err(|error| vec![error])
}

fn generate(typed: &Typed, check: Check, limits: &Limits) -> Result<Generated, Diagnostic> {
    generated(machine::generate(&typed.program, check, &for_runs(limits), &mut io::sink()).outcome)
}

fn execute(typed: &Typed, output: &Generated, limits: &Limits) -> Result<Vec<u8>, Diagnostic> {
    let mut printed = Vec::new();
    machine::execute(&typed.program, output, &for_runs(limits), &mut printed).map(|()| printed)
}

/// A few programs cost `poly` thousands of times what the others do.
fn for_inference(limits: &Limits) -> Limits {
    Limits { steps: limits.steps.min(2_000_000), ..*limits }
}

/// Nested multi-shot handlers can make a few lines run for very long, and show nothing new.
fn for_runs(limits: &Limits) -> Limits {
    Limits { steps: limits.steps.min(50_000), memory_mib: limits.memory_mib.min(2), ..*limits }
}

fn is_limit(error: &Diagnostic) -> bool {
    error.code == ErrorCode::Limit
}
