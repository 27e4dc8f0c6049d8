//! Annotated types, as data.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::RowId;
use crate::classifiers::solver::Node;
use crate::program::{ConstructorId, DeclId};
use crate::types::TypeVar;

pub type Ty = Rc<TyKind>;

/// One classifier in a type: `own ⊔ δ₁? ⊔ … ⊔ δₙ?`.
#[derive(Clone, Debug)]
pub struct Position {
    pub own: Node,
    /// For each arrow around the position, outermost first: its [`Arrow::delta`], and the flag
    /// that says whether its δ occurs here.
    pub flags: Box<[(Node, Node)]>,
    /// Code written here goes to the [spine](TyKind::Data::spine) of its variant if it can.
    pub defers: bool,
}

#[derive(Debug)]
pub enum TyKind {
    /// A type with no code in it, and no function that could carry any.
    Plain,
    Code(Position),
    /// A type variable. It has a position as code does, so that a polymorphic function can pass a
    /// δ along with a value whose type it does not know.
    Opaque(TypeVar, Position),
    /// An instance of a type variable: the position is joined onto every strictly positive
    /// position of the type.
    Joined(Position, Ty),
    /// In a constructor's argument, the variant's parameter. It has a position under an arrow.
    Parameter(usize, Option<Position>),
    Tuple(Box<[Ty]>),
    Cell(Ty),
    /// A function, a continuation, or an operation in an effect set.
    Arrow(Arrow),
    Data {
        decl: DeclId,
        arguments: Box<[Ty]>,
        /// Joined onto the strictly positive positions of the constructors' arguments. It lets a
        /// recursive occurrence under an arrow mention that arrow's δ.
        spine: Option<Position>,
        /// The variant's hidden parameters. An occurrence inside a knot has none, and means that
        /// same knot; nor has a variant without code, functions or cells, such as `list`.
        knot: Option<Rc<Knot>>,
    },
}

#[derive(Debug)]
pub struct Arrow {
    /// Names the δ that the arrow binds. It is also a flag, which says that δ reaches a cell.
    pub delta: Option<Node>,
    pub parameter: Ty,
    pub result: Ty,
    pub row: Option<RowId>,
}

/// The annotated arguments of the constructors of a variant, and of every variant that it mentions.
#[derive(Debug, Default)]
pub struct Knot(pub FxHashMap<ConstructorId, Ty>);
