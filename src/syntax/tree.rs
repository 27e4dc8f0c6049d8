//! The program as it is written, in arenas. Parentheses leave no trace.

use index_vec::{IndexVec, define_index_type};

use crate::program::{Direction, Level, Literal, Primitive, Symbol};
use crate::span::Span;

define_index_type! { pub struct ExprId = u32; }
define_index_type! { pub struct PatternId = u32; }
define_index_type! { pub struct TypeId = u32; }

#[derive(Debug, Default)]
pub struct Tree {
    pub items: Vec<Item>,
    pub exprs: IndexVec<ExprId, (Expr, Span)>,
    pub patterns: IndexVec<PatternId, (Pattern, Span)>,
    pub types: IndexVec<TypeId, (Type, Span)>,
}

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

#[derive(Debug)]
pub enum Item {
    /// `let` or `macro`. A top-level expression is `let _ = e`.
    Values(Level, Bindings),
    Types(Box<[TypeDecl]>),
    /// Declared without an argument, an operation takes `unit`.
    Effect {
        name: Name,
        argument: Option<TypeId>,
        result: TypeId,
    },
    Exception(Constructor),
}

#[derive(Debug)]
pub struct TypeDecl {
    pub name: Name,
    pub parameters: Box<[Name]>,
    pub definition: Definition,
}

#[derive(Debug)]
pub enum Definition {
    /// An abstract type has no constructors.
    Variant(Box<[Constructor]>),
    Abbreviation(TypeId),
}

#[derive(Debug)]
pub struct Constructor {
    pub name: Name,
    pub argument: Option<TypeId>,
}

#[derive(Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Box<[(PatternId, ExprId)]>,
}

#[derive(Debug)]
pub enum Expr {
    Literal(Literal),
    Name(Symbol),
    /// A call with one or more arguments. `a + b` applies the name `+`, and `-a` the name `~-`.
    Apply(ExprId, Box<[ExprId]>),
    /// `a.(i)`, `a.(i) <- v` and `assert e`, which no definition can shadow.
    Primitive(Primitive, Box<[ExprId]>),
    /// A constructor, an exception or an operation. `[]` and `::` are constructors.
    Construct(Name, Option<ExprId>),
    Fun(PatternId, ExprId),
    Function(Box<[Case]>),
    Let(Bindings, ExprId),
    If(ExprId, ExprId, Option<ExprId>),
    /// `match`, or `try`, whose plain cases are [`Selector::Exception`].
    Match(ExprId, Box<[(Selector, Case)]>),
    Sequence(Box<[ExprId]>),
    Tuple(Box<[ExprId]>),
    List(Box<[ExprId]>),
    Array(Box<[ExprId]>),
    For {
        index: PatternId,
        from: ExprId,
        direction: Direction,
        to: ExprId,
        body: ExprId,
    },
    While(ExprId, ExprId),
    Annotated(ExprId, TypeId),
    Quote(ExprId),
    Splice(ExprId),
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub pattern: PatternId,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

/// What the pattern of a clause is matched against.
#[derive(Clone, Copy, Debug)]
pub enum Selector {
    Value,
    Exception,
    Effect { operation: Name, continuation: PatternId },
}

#[derive(Debug)]
pub enum Pattern {
    Wildcard,
    Var(Symbol),
    Literal(Literal),
    Tuple(Box<[PatternId]>),
    List(Box<[PatternId]>),
    Array(Box<[PatternId]>),
    Construct(Name, Option<PatternId>),
    Or(Box<[PatternId]>),
    Alias(PatternId, Name),
    Annotated(PatternId, TypeId),
}

/// The operations written on a type, if any are.
pub type Effects = Option<Box<[Name]>>;

#[derive(Debug)]
pub enum Type {
    /// `'a`, named without its apostrophe.
    Variable(Symbol),
    Wildcard,
    Tuple(Box<[TypeId]>),
    Arrow(TypeId, Effects, TypeId),
    /// `int`, `t list` or `(a, b) continuation`; with effects, `(t ! Op) expr`.
    Named(Name, Box<[TypeId]>, Effects),
}
