//! Which way code moves through a part of a type.
//!
//! A value of type `int expr -> bool expr` takes code in at `int expr` and gives it out at
//! `bool expr`. Both are *hidden*: they are under an arrow, so the value does not hold that code yet.

use index_vec::{IndexVec, index_vec};

use crate::program::{DeclId, Program};
use crate::types::{Shape, ShapeId, Shapes};

/// How a part of a type stands to the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Polarity {
    /// A value of the type may give out code here.
    pub output: bool,
    /// It may take in code here.
    pub input: bool,
    /// The part is, or may turn out to be, under an arrow or a cell.
    pub hidden: bool,
}

impl Polarity {
    pub const UNUSED: Polarity = Polarity { output: false, input: false, hidden: false };
    pub const WHOLE: Polarity = Polarity { output: true, input: false, hidden: false };
    pub const ANY: Polarity = Polarity { output: true, input: true, hidden: true };

    pub fn is_used(self) -> bool {
        self.output || self.input
    }

    /// That of the parameter of an arrow that stands here.
    pub fn flipped(self) -> Polarity {
        Polarity { output: self.input, input: self.output, hidden: true }
    }

    pub fn hidden_if(self, hidden: bool) -> Polarity {
        Polarity { hidden: self.hidden || hidden, ..self }
    }

    /// That of a part which is `inner` within one that stands here.
    pub fn then(self, inner: Polarity) -> Polarity {
        Polarity {
            output: (self.output && inner.output) || (self.input && inner.input),
            input: (self.output && inner.input) || (self.input && inner.output),
            hidden: self.hidden || inner.hidden,
        }
    }

    /// That of something which occurs in both ways.
    pub fn join(self, other: Polarity) -> Polarity {
        Polarity {
            output: self.output || other.output,
            input: self.input || other.input,
            hidden: self.hidden || other.hidden,
        }
    }
}

/// The polarity of each parameter of each declared type. What code stands for does not count, so
/// the parameter of `type 'a t = T of 'a expr` is unused. Those of an abstract type may be anything.
pub fn of_parameters(program: &Program, shapes: &Shapes) -> IndexVec<DeclId, Box<[Polarity]>> {
    let start = |abstract_type| if abstract_type { Polarity::ANY } else { Polarity::UNUSED };
    let mut known: IndexVec<DeclId, Box<[Polarity]>> = (program.decls.iter())
        .map(|decl| vec![start(decl.constructors.is_empty()); decl.parameters.len()].into())
        .collect();
    let mut pending: Vec<(DeclId, ShapeId)> = (program.constructors.iter())
        .zip(&shapes.constructor_arguments)
        .filter_map(|(constructor, argument)| Some((constructor.decl, (*argument)?)))
        .filter(|(decl, _)| !known[*decl].is_empty())
        .rev()
        .collect();
    // A constructor is read again whenever a type that it mentions changes.
    let mut readers = index_vec![Vec::new(); program.decls.len()];
    while let Some(reader @ (decl, argument)) = pending.pop() {
        let mut found = known[decl].clone();
        let mut parts = vec![(argument, Polarity::WHOLE)];
        while let Some((shape, at)) = parts.pop() {
            match &shapes.table[shape] {
                _ if !at.is_used() => {}
                Shape::Var(_) | Shape::Base(_) | Shape::Code(_) | Shape::Unseen => {}
                Shape::Parameter(index) => {
                    found.get_mut(*index).into_iter().for_each(|own| *own = own.join(at));
                }
                Shape::Tuple(inside) => parts.extend(inside.iter().map(|&part| (part, at))),
                Shape::Arrow(input, output) | Shape::Continuation(input, output) => {
                    parts.extend([(*input, at.flipped()), (*output, at.hidden_if(true))]);
                }
                Shape::Cell(_, content) => parts.push((*content, Polarity::ANY)),
                Shape::Data(other, arguments) => {
                    let readers: &mut Vec<_> = &mut readers[*other];
                    readers.extend(Some(reader).filter(|r| readers.last() != Some(r)));
                    let inside = arguments.iter().zip(&known[*other]);
                    parts.extend(inside.map(|(&part, &own)| (part, at.then(own))));
                }
            }
        }
        if found != known[decl] {
            known[decl] = found;
            pending.append(&mut readers[decl]);
        }
    }
    known
}
