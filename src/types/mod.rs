//! Types, then effect sets.
//!
//! For `macro twice f = << $(f ()) + $(f ()) >>` the first pass finds the shape
//! `(unit -> int expr) -> int expr` by unification. The second finds, by inclusion, that `twice`
//! performs whatever `f` does.

mod infer;
mod print;
mod shape;

pub use print::{Decoration, TypePrinter};
pub use shape::{Shape, ShapeId, Shapes, TypeVar};

use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::program::Program;

/// What is known of a well-typed program.
#[derive(Debug)]
pub struct Typing {
    pub shapes: Shapes,
    pub effects: Effects,
}

/// The effect sets of the top-level variables.
#[derive(Debug, Default)]
pub struct Effects {}

/// Infers the types of `program`, or reports the first error of each item that has one.
pub fn infer(program: &Program, limits: &Limits) -> Result<Typing, Vec<Diagnostic>> {
    let shapes = infer::shapes(program, limits)?;
    Ok(Typing { shapes, effects: Effects::default() })
}
