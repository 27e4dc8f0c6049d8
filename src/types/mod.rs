//! Shapes, which the [front end](crate::front) infers, and the effect sets on them.
//!
//! `macro twice f = << $(f ()) + $(f ()) >>` has the shape `(unit -> int expr) -> int expr`. The
//! effect pass then finds, by inclusion, that `twice` performs whatever `f` does.

mod effects;
mod print;
mod shape;
mod variance;

pub use effects::Effects;
pub use print::{Decoration, Spot, TypePrinter, letter};
pub use shape::{Shape, ShapeId, Shapes, TypeVar};
pub use variance::{Variance, Variances};

use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::program::{Dialect, Program};

/// What is known of a well-typed program.
#[derive(Debug)]
pub struct Typing {
    pub shapes: Shapes,
    pub effects: Effects,
}

impl Typing {
    /// Infers the effect sets of a `.qsc` program. OCaml has none, so nor has a MetaOCaml one.
    pub fn new(
        program: &Program,
        shapes: Shapes,
        limits: &Limits,
    ) -> Result<Typing, Vec<Diagnostic>> {
        let (typing, errors) = Typing::despite_errors(program, shapes, limits);
        if errors.is_empty() { Ok(typing) } else { Err(errors) }
    }

    /// The same, but with the shapes alone if the effects have errors.
    pub fn despite_errors(
        program: &Program,
        shapes: Shapes,
        limits: &Limits,
    ) -> (Typing, Vec<Diagnostic>) {
        let effects = match program.dialect {
            Dialect::Qsc => effects::infer(program, &shapes, limits),
            Dialect::MetaOcaml => Ok(Effects::default()),
        };
        match effects {
            Ok(effects) => (Typing { shapes, effects }, Vec::new()),
            Err(errors) => (Typing { shapes, effects: Effects::default() }, errors),
        }
    }
}

#[cfg(test)]
mod tests;
