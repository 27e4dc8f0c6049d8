//! The types of the core calculus, and their unification.

use rustc_hash::FxHashMap;

use crate::program::{Base, CellKind, DeclId};
use crate::types::{Shape, ShapeId, Shapes, TypeVar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    /// A type variable of the source, which equals nothing but itself.
    Rigid(TypeVar),
    Parameter(usize),
    Base(Base),
    Tuple,
    Arrow,
    Continuation,
    Cell(CellKind),
    Data(DeclId),
    FParam,
    Ast,
    /// The code of one case: its parameters, then its guard and body.
    Case,
}

#[derive(Clone, Debug)]
pub enum Type {
    Unknown(usize),
    Applied(Head, Vec<Type>),
}

impl Head {
    pub fn of<const N: usize>(self, arguments: [Type; N]) -> Type {
        Type::Applied(self, arguments.into())
    }
}

pub fn base(base: Base) -> Type {
    Head::Base(base).of([])
}

/// ⟦T⟧: `t expr` becomes AST(t), and every other type stays as it is.
pub fn elaborated(shapes: &Shapes, shape: ShapeId) -> Type {
    let (head, parts) = match &shapes.table[shape] {
        Shape::Var(var) => (Head::Rigid(*var), vec![]),
        Shape::Unseen => panic!("every type of a `.qsc` file is seen"),
        Shape::Parameter(index) => (Head::Parameter(*index), vec![]),
        Shape::Base(base) => (Head::Base(*base), vec![]),
        Shape::Tuple(parts) => (Head::Tuple, parts.to_vec()),
        Shape::Arrow(from, to) => (Head::Arrow, vec![*from, *to]),
        Shape::Continuation(from, to) => (Head::Continuation, vec![*from, *to]),
        Shape::Code(inner) => (Head::Ast, vec![*inner]),
        Shape::Cell(kind, inner) => (Head::Cell(*kind), vec![*inner]),
        Shape::Data(decl, arguments) => (Head::Data(*decl), arguments.to_vec()),
    };
    Type::Applied(head, parts.into_iter().map(|part| elaborated(shapes, part)).collect())
}

pub fn substituted(of: &Type, by: &[(Head, Type)]) -> Type {
    let Type::Applied(head, parts) = of else { return of.clone() };
    match by.iter().find(|(variable, _)| variable == head) {
        Some((_, replacement)) => replacement.clone(),
        None => Type::Applied(*head, parts.iter().map(|part| substituted(part, by)).collect()),
    }
}

#[derive(Default)]
pub struct Unifier {
    count: usize,
    solved: FxHashMap<usize, Type>,
}

impl Unifier {
    pub fn fresh(&mut self) -> Type {
        self.count += 1;
        Type::Unknown(self.count)
    }

    pub fn resolved(&self, of: &Type) -> Type {
        match of {
            Type::Unknown(unknown) => {
                self.solved.get(unknown).map_or(of.clone(), |to| self.resolved(to))
            }
            Type::Applied(..) => of.clone(),
        }
    }

    fn occurs(&self, unknown: usize, within: &Type) -> bool {
        match self.resolved(within) {
            Type::Unknown(other) => other == unknown,
            Type::Applied(_, parts) => parts.iter().any(|part| self.occurs(unknown, part)),
        }
    }

    pub fn unify(&mut self, a: &Type, b: &Type) -> Result<(), String> {
        match (self.resolved(a), self.resolved(b)) {
            (Type::Unknown(a), Type::Unknown(b)) if a == b => Ok(()),
            (Type::Unknown(unknown), other) | (other, Type::Unknown(unknown))
                if !self.occurs(unknown, &other) =>
            {
                self.solved.insert(unknown, other);
                Ok(())
            }
            (Type::Applied(f, xs), Type::Applied(g, ys)) if f == g && xs.len() == ys.len() => {
                xs.iter().zip(&ys).try_for_each(|(x, y)| self.unify(x, y))
            }
            (a, b) => Err(format!("{a:?} is not {b:?}")),
        }
    }
}
