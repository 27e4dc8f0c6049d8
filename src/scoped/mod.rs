//! The Scoped logical relation, tested on a run: a second witness that does not trust inference.
//!
//! It reads the program, its shapes and an [`Annotation`], and shares no code with the solver. In
//!
//! ```text
//! let cell = ref <<0>> in << fun x -> $(cell := <<x>>; <<0>>) >>
//! ```
//!
//! the annotation wants what is written at `int expr[∅]`. The run makes an instance α of `x`, comes
//! to the write with `Var(α)`, and finds that FV = {α} is not within ∅. That is a violation, although
//! the final program is closed.
//!
//! [`planner`] puts tags on the program, [`witness`] answers them as the machine runs, and
//! [`whole`] tests what was generated. `spec/scoped.md` says what is tested and what is not.

mod contents;
mod layout;
mod obligation;
mod permit;
mod plain;
mod plan;
mod planner;
mod sets;
#[cfg(test)]
mod tests;
mod theta;
mod violation;
mod whole;
mod witness;

use self::witness::Witness;
use crate::annotation::Annotation;
use crate::diagnostic::Diagnostic;
use crate::elaborate::{self, Check};
use crate::limits::Limits;
use crate::machine::{self, Outcome};
use crate::program::{Dialect, Program};
use crate::types::Shapes;

/// A run on which every obligation that was tested held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Confirmed {
    pub obligations: u64,
    /// False if the final program, which is closed, was too large to print and type again. MetaOCaml
    /// has no final program.
    pub retyped: Option<bool>,
}

/// Runs the generator of `program`, and holds each value to its type in `annotation`. The error is
/// the first violation, an uncaught exception or a limit. What the generator prints is dropped.
pub fn check(
    program: &Program,
    shapes: &Shapes,
    annotation: &Annotation,
    limits: &Limits,
) -> Result<Confirmed, Diagnostic> {
    let (plan, layouts) = planner::plan(program, shapes, annotation);
    let core = elaborate::tagged_generator(program, Check::Naive.into(), Some(&plan.tags));
    let witness = Witness::new(program, &plan, layouts, limits);
    let (run, witness) =
        machine::run_generator(program, core, limits, &mut std::io::sink(), witness);
    let (on_the_way, mut contents) = witness.finish()?;
    let generated = match run.outcome {
        Outcome::Generated(generated) => generated,
        Outcome::Rejected(error) | Outcome::Failed(error) | Outcome::Undecided(error) => {
            return Err(error);
        }
    };
    if program.dialect == Dialect::MetaOcaml {
        return Ok(Confirmed { obligations: on_the_way, retyped: None });
    }
    let closed = whole::closed(program, &generated, &mut contents)?;
    drop(contents);
    let retyped = whole::well_typed(program, generated, limits)?;
    Ok(Confirmed { obligations: on_the_way + closed + u64::from(retyped), retyped: Some(retyped) })
}
