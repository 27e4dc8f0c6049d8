//! Which way values move through each parameter of each variant.
//!
//! In `type ('a, 'b, 'c) t = A of ('a -> 'b) | B of 'c ref`, `'a` is contravariant, `'b` is
//! covariant and `'c` is invariant.

use index_vec::{IndexVec, index_vec};

use super::{Shape, ShapeId, Shapes};
use crate::program::{DeclId, Program};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    /// No value of the parameter's type is ever held.
    Unused,
    Covariant,
    Contravariant,
    Invariant,
}

impl Variance {
    /// Whether values come out of such a position.
    pub fn is_output(self) -> bool {
        matches!(self, Variance::Covariant | Variance::Invariant)
    }

    /// Whether values go into such a position.
    pub fn is_input(self) -> bool {
        matches!(self, Variance::Contravariant | Variance::Invariant)
    }

    /// The variance of a position that is `inner` within one that is `self`.
    pub fn then(self, inner: Variance) -> Variance {
        match (self, inner) {
            (Variance::Unused, _) | (_, Variance::Unused) => Variance::Unused,
            (Variance::Invariant, _) | (_, Variance::Invariant) => Variance::Invariant,
            _ if self == inner => Variance::Covariant,
            _ => Variance::Contravariant,
        }
    }

    /// The variance of something that occurs in both ways.
    pub fn join(self, other: Variance) -> Variance {
        match (self, other) {
            (Variance::Unused, only) | (only, Variance::Unused) => only,
            _ if self == other => self,
            _ => Variance::Invariant,
        }
    }
}

#[derive(Debug)]
pub struct Variances(IndexVec<DeclId, Vec<Variance>>);

impl Variances {
    /// The least solution: a constructor is read again whenever a variant that it mentions changes.
    pub fn new(program: &Program, shapes: &Shapes) -> Self {
        // Nothing shows how a type with no constructors uses its parameters.
        let start = program.decls.iter().map(|decl| match decl.constructors[..] {
            [] => vec![Variance::Invariant; decl.parameters.len()],
            _ => vec![Variance::Unused; decl.parameters.len()],
        });
        let mut variances = Variances(start.collect());
        let mut readers = index_vec![Vec::new(); program.decls.len()];
        let mut pending: Vec<(DeclId, ShapeId)> = (program.constructors.iter())
            .zip(&shapes.constructor_arguments)
            .filter_map(|(constructor, argument)| Some((constructor.decl, (*argument)?)))
            .filter(|(decl, _)| !variances.of(*decl).is_empty())
            .rev()
            .collect();
        for &(decl, argument) in &pending {
            variances.visit(shapes, argument, |shape, _| {
                if let Shape::Data(mentioned, _) = shape {
                    let readers: &mut Vec<_> = &mut readers[*mentioned];
                    readers.extend(Some((decl, argument)).filter(|r| readers.last() != Some(r)));
                }
            });
        }
        while let Some((decl, argument)) = pending.pop() {
            let mut found = variances.0[decl].clone();
            variances.visit(shapes, argument, |shape, variance| {
                if let Shape::Parameter(index) = shape {
                    found[*index] = found[*index].join(variance);
                }
            });
            if found != variances.0[decl] {
                variances.0[decl] = found;
                pending.extend(&readers[decl]);
            }
        }
        variances
    }

    /// The variance of each parameter of `decl`.
    pub fn of(&self, decl: DeclId) -> &[Variance] {
        &self.0[decl]
    }

    /// Calls `each` on every node of `root` written as a tree, with its variance as known so far.
    fn visit(&self, shapes: &Shapes, root: ShapeId, mut each: impl FnMut(&Shape, Variance)) {
        let mut pending = vec![(root, Variance::Covariant)];
        while let Some((shape, at)) = pending.pop() {
            let shape = &shapes.table[shape];
            each(shape, at);
            match shape {
                Shape::Var(_) | Shape::Parameter(_) | Shape::Base(_) | Shape::Unseen => {}
                Shape::Tuple(parts) => pending.extend(parts.iter().map(|part| (*part, at))),
                Shape::Arrow(input, output) | Shape::Continuation(input, output) => {
                    pending.extend([(*input, at.then(Variance::Contravariant)), (*output, at)]);
                }
                Shape::Code(value) => pending.push((*value, at)),
                Shape::Cell(_, content) => pending.push((*content, at.then(Variance::Invariant))),
                Shape::Data(decl, arguments) => pending.extend(
                    arguments.iter().zip(self.of(*decl)).map(|(part, own)| (*part, at.then(*own))),
                ),
            }
        }
    }
}
