//! The result of type inference: a shape, which is a type with no effects and no classifiers, for
//! every expression and variable.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::program::{Base, CellKind, ConstructorId, DeclId, ExprId, ItemId, OperationId, VarId};
use crate::span::Span;

define_index_type! { pub struct ShapeId = u32; }
define_index_type! { pub struct TypeVar = u32; }

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    /// A variable that some `let` generalises, or that nothing ever determined.
    Var(TypeVar),
    /// In a constructor's argument, the declaration's parameter at this index.
    Parameter(usize),
    Base(Base),
    Tuple(Box<[ShapeId]>),
    Arrow(ShapeId, ShapeId),
    Continuation(ShapeId, ShapeId),
    Code(ShapeId),
    Cell(CellKind, ShapeId),
    Data(DeclId, Box<[ShapeId]>),
    /// A type that qsc cannot see: an existential, the variable of a polymorphic field, an object,
    /// or a type of a missing library.
    Unseen,
}

/// Shapes are hash-consed, each comes after its parts, and none is larger as a tree than the limit
/// on type size.
#[derive(Debug, Default)]
pub struct Shapes {
    pub table: IndexVec<ShapeId, Shape>,
    /// A use of a polymorphic variable has the shape of that instance.
    pub of_expr: IndexVec<ExprId, ShapeId>,
    pub of_var: IndexVec<VarId, ShapeId>,
    pub constructor_arguments: IndexVec<ConstructorId, Option<ShapeId>>,
    /// Each operation's argument and result.
    pub signatures: IndexVec<OperationId, (ShapeId, ShapeId)>,
    /// For the value of each binding that passes the value restriction, the variables (perhaps
    /// none) that it generalises. The values of one `let rec` all list those of the whole group.
    pub generalised: FxHashMap<ExprId, Box<[TypeVar]>>,
    /// For each other value over which OCaml generalises, as in `let f = (setup (); fun x -> x)`, the
    /// variables. It is evaluated once, and makes no cell that could hold a value of theirs.
    pub polymorphic: FxHashMap<ExprId, Box<[TypeVar]>>,
    /// Those of them that may make cells, as `List.rev []` may for all that its form shows.
    pub expansive: FxHashSet<ExprId>,
    /// The items in which two shapes that meet may disagree, as they do with GADTs, polymorphic
    /// recursion, coercions and missing libraries.
    pub inexact: FxHashSet<ItemId>,
    /// A place that may give a value a shape that is plainly not its own, such as `int` for code: a
    /// GADT's equation, a clash of types that was let pass, a tag whose uses have several types, or in a
    /// `.qsc` file anything unseen.
    pub misleading: Option<Span>,
}

impl Shape {
    /// Its immediate parts, left to right.
    pub fn parts(&self) -> SmallVec<[ShapeId; 4]> {
        match self {
            Shape::Var(_) | Shape::Parameter(_) | Shape::Base(_) | Shape::Unseen => SmallVec::new(),
            Shape::Tuple(parts) | Shape::Data(_, parts) => SmallVec::from_slice(parts),
            Shape::Arrow(a, b) | Shape::Continuation(a, b) => smallvec![*a, *b],
            Shape::Code(part) | Shape::Cell(_, part) => smallvec![*part],
        }
    }
}
