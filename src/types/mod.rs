//! Types, then effect sets.
//!
//! For `macro twice f = << $(f ()) + $(f ()) >>` the first pass finds the shape
//! `(unit -> int expr) -> int expr` by unification. The second finds, by inclusion, that `twice`
//! performs whatever `f` does.

mod effects;
mod infer;
mod print;
mod shape;
mod variance;

pub use effects::Effects;
pub use print::{Decoration, Spot, TypePrinter, letter};
pub use shape::{Shape, ShapeId, Shapes, TypeVar};
pub use variance::{Variance, Variances};

use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::program::Program;

/// What is known of a well-typed program.
#[derive(Debug)]
pub struct Typing {
    pub shapes: Shapes,
    pub effects: Effects,
}

/// Infers the types of `program`, or reports the first error of each item that has one.
pub fn infer(program: &Program, limits: &Limits) -> Result<Typing, Vec<Diagnostic>> {
    let shapes = infer::shapes(program, limits)?;
    let effects = effects::infer(program, &shapes, limits)?;
    Ok(Typing { shapes, effects })
}

#[cfg(test)]
mod tests;
