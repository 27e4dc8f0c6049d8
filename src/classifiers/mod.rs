//! Refined environment classifiers, inferred.
//!
//! A classifier says which quoted binders a piece of code may mention. In
//!
//! ```text
//! let cell = ref <<0>> in << fun x -> $(cell := <<x>>; <<x>>) >>
//! ```
//!
//! the classifier of the cell's contents belongs to a scope from which `x` is not visible, and the
//! write needs it to permit `x`. That is the error, and no generator runs to find it.
//!
//! [`rules`] walks the program, [`classified`] turns what it says about types into constraints, and
//! [`solver`] finds their least solution. `spec/classifiers.md` has the rules and the argument.

mod budget;
mod classified;
mod declarations;
mod errors;
mod export;
mod hooks;
mod picture;
mod purity;
mod record;
mod rules;
mod sabotage;
mod signature;
mod solver;
#[cfg(test)]
mod tests;
mod threshold;

use crate::diagnostic::Diagnostic;
use crate::escape::Carrier;
use crate::limits::Limits;
use crate::program::Program;
use crate::types::Shapes;
use budget::Budget;
use classified::Types;
use declarations::{Declarations, Routing};
pub use export::annotate;
pub use hooks::{Exposure, exposure};
pub use picture::{Arrow, Picture, Region, Subject, picture};
use rules::Inference;
#[cfg(test)]
pub use sabotage::{SABOTAGED, Sabotage};
pub use signature::{Restriction, Signature, signatures};
use solver::{Breach, Fault, Ports, Solution, Step};
#[cfg(test)]
pub use threshold::Threshold;

/// A static system of refined environment classifiers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum System {
    /// The paper's rules, with let-bound functions generalised.
    Paper,
    /// Those, with polymorphic recursion, higher-rank parameters, polymorphic operations and
    /// let-insertion.
    #[default]
    Poly,
}

/// Decides whether `system` shows that no quoted variable of `program` leaves its scope.
pub fn check(
    program: &Program,
    shapes: &Shapes,
    system: System,
    limits: &Limits,
) -> Result<(), Vec<Diagnostic>> {
    attempt(program, shapes, system, Routing::first(system), &Budget::new(limits)).map(drop)
}

/// Why a program is accepted.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Grounds {
    Typing(Routing),
    /// It has no typing, but see [`purity`].
    LastResort,
}

fn attempt(
    program: &Program,
    shapes: &Shapes,
    system: System,
    routing: Routing,
    budget: &Budget,
) -> Result<Grounds, Vec<Diagnostic>> {
    let declarations = Declarations::new(program, shapes, routing, budget);
    let mut inference = Inference::new(Types::new(program, shapes, &declarations, system, budget));
    let constraints = inference.program().map_err(|span| vec![budget.error(span)])?;
    let solution = Solution::new(&inference.types.nodes, &constraints, &Ports::None, budget);
    verdict(&inference, &solution)
}

/// The errors in the solution of a whole program, or else why it has none.
fn verdict(inference: &Inference, solution: &Solution) -> Result<Grounds, Vec<Diagnostic>> {
    let types = &inference.types;
    let mut faults = solution.faults(types.program);
    // What qsc cannot see makes no difference if the program is wrong anyway, or cannot be.
    let is_real = |fault: &Fault| !fault.breach.is_undecided();
    let is_in_doubt = !faults.is_empty() && !faults.iter().any(is_real);
    let hazard = is_in_doubt.then(|| purity::hazard(types)).flatten();
    faults.retain(|fault| hazard.is_some() || is_real(fault));
    types.budget.verdict().map_err(|error| vec![error])?;
    let routing = types.declarations.routing;
    if (types.system, routing) == (System::Poly, Routing::Nearest)
        && only_invariance(types, &faults)
    {
        let Types { program, shapes, system, budget, .. } = *types;
        if let Ok(other) = attempt(program, shapes, system, Routing::Outermost, &budget.renewed()) {
            return Ok(other);
        }
    }
    match errors::diagnostics(inference, &faults, hazard) {
        errors if errors.is_empty() => {
            Ok(if is_in_doubt { Grounds::LastResort } else { Grounds::Typing(routing) })
        }
        errors => Err(errors),
    }
}

/// Whether the type of some cell may be all that is wrong: code meets it, and nothing writes it there.
fn only_invariance(types: &Types, faults: &[Fault]) -> bool {
    let is_passed = |fault: &Fault| {
        let is_call = |step: Step| step.carrier == Carrier::Call;
        fault.breach == Breach::Visibility && fault.trail.culprit().is_none_or(is_call)
    };
    let has_cell = |shape| types.declarations.holds(shape).cell;
    !faults.is_empty() && faults.iter().all(is_passed) && types.shapes.table.indices().any(has_cell)
}
