//! Expressions and patterns, the same at both levels.

use std::sync::Arc;

use super::{
    Base, BoundaryId, ConstructorId, ExprId, OperationId, PatternId, Primitive, TypeExprId, VarId,
};
use crate::span::Span;

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Unit,
    Bool(bool),
    /// Within 63 bits.
    Int(i64),
    Float(f64),
    /// Bytes, as in OCaml.
    String(Arc<[u8]>),
    Char(u8),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
}

impl Literal {
    pub fn base(&self) -> Base {
        match self {
            Literal::Unit => Base::Unit,
            Literal::Bool(_) => Base::Bool,
            Literal::Int(_) => Base::Int,
            Literal::Float(_) => Base::Float,
            Literal::String(_) => Base::String,
            Literal::Char(_) => Base::Char,
            Literal::Int32(_) => Base::Int32,
            Literal::Int64(_) => Base::Int64,
            Literal::Nativeint(_) => Base::Nativeint,
        }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Literal(Literal),
    Var(VarId),
    /// A primitive with all of its arguments. One with fewer is a library function of that name.
    Primitive(Primitive, Box<[ExprId]>),
    /// `fun p -> e` has one case, and `function` any number. `fun a b -> e` is two of these.
    Fun(Box<[Case]>),
    /// `f x` and `f @@ x`.
    Apply {
        function: ExprId,
        argument: ExprId,
    },
    /// `x |> f`, which evaluates `x` first.
    Pipe {
        argument: ExprId,
        function: ExprId,
    },
    Let(Bindings, ExprId),
    If {
        condition: ExprId,
        then: ExprId,
        otherwise: Option<ExprId>,
    },
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    /// A `match` with value cases only.
    Match(ExprId, Box<[Case]>),
    /// A `try`, or a `match` with `effect` or `exception` clauses: the paper's `handle`.
    Handle(ExprId, Box<Handler>),
    Perform(OperationId, ExprId),
    Continue {
        continuation: ExprId,
        argument: ExprId,
    },
    /// `a; b; c`, with two or more parts.
    Sequence(Box<[ExprId]>),
    Tuple(Box<[ExprId]>),
    /// `[a; b]`, with one or more elements. `[]` and `::` are constructors.
    List(Box<[ExprId]>),
    Array(Box<[ExprId]>),
    /// A variant's constructor or an exception's. `a :: b` has the tuple `(a, b)` as its argument.
    Construct(ConstructorId, Option<ExprId>),
    /// One part of a record. Where the field is mutable, this is its cell: `r.f` reads the cell,
    /// and `r.f <- v` writes it.
    Field {
        record: ExprId,
        constructor: ConstructorId,
        index: usize,
    },
    /// Hands the operands to something that qsc cannot see, and gets back a value of any shape.
    Boundary(BoundaryId, Box<[ExprId]>),
    /// `index` is a variable or a wildcard.
    For {
        index: PatternId,
        from: ExprId,
        direction: Direction,
        to: ExprId,
        body: ExprId,
    },
    While {
        condition: ExprId,
        body: ExprId,
    },
    Annotated(ExprId, TypeExprId),
    Quote(ExprId),
    Splice(ExprId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Up,
    Down,
}

/// `[rec] p = e and …`. When `recursive`, each pattern is a variable and each value is an
/// [`ExprKind::Fun`]; either may be annotated.
#[derive(Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Box<[Binding]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Binding {
    pub pattern: PatternId,
    pub value: ExprId,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub pattern: PatternId,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

/// The clauses of a deep handler, in source order.
#[derive(Debug)]
pub struct Handler {
    /// With no [`ClauseKind::Return`] among them it is a `try`, which returns the body's value.
    pub clauses: Box<[Clause]>,
    /// The operations for which some clause always matches. Any other may go on outward.
    pub covered_operations: Box<[OperationId]>,
    /// The exceptions for which some clause always matches.
    pub covered_exceptions: CoveredExceptions,
}

#[derive(Debug)]
pub enum CoveredExceptions {
    All,
    Only(Box<[ConstructorId]>),
}

#[derive(Clone, Copy, Debug)]
pub struct Clause {
    pub kind: ClauseKind,
    /// Its pattern matches the body's value, the exception, or the operation's argument.
    pub case: Case,
}

#[derive(Clone, Copy, Debug)]
pub enum ClauseKind {
    Return,
    Exception,
    /// `continuation` is a variable or a wildcard.
    Effect {
        operation: OperationId,
        continuation: PatternId,
    },
}

#[derive(Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Debug)]
pub enum PatternKind {
    Wildcard,
    Var(VarId),
    Literal(Literal),
    Tuple(Box<[PatternId]>),
    /// `[a; b]`, with one or more elements.
    List(Box<[PatternId]>),
    Array(Box<[PatternId]>),
    Construct(ConstructorId, Option<PatternId>),
    /// Two or more alternatives, which bind the same variables.
    Or(Box<[PatternId]>),
    Alias(PatternId, VarId),
    Annotated(PatternId, TypeExprId),
    /// What a `ref` holds, as in `{ contents = p }`.
    Cell(PatternId),
    /// `'a' .. 'z'`, with the lesser end first.
    Range(u8, u8),
    /// A constructor that qsc cannot see. Its variables come out of the boundary.
    Boundary(BoundaryId, Box<[PatternId]>),
}
