//! Variants, exceptions, operations, and types as the user writes them.

use super::{ConstructorId, DeclId, OperationId, Symbol, TypeExprId};
use crate::span::Span;

/// A variant, a record or an abstract type. Abbreviations are expanded when names are resolved.
#[derive(Debug)]
pub struct TypeDecl {
    pub name: Symbol,
    pub parameters: Box<[Symbol]>,
    /// For `exn`, every exception of the program.
    pub constructors: Vec<ConstructorId>,
    /// `exn`, an extensible variant or a polymorphic one: no list of constructors covers it.
    /// A type that is not open and has no constructors is abstract.
    pub open: bool,
}

/// The predefined variants, which every program starts with.
impl DeclId {
    pub const LIST: DeclId = DeclId::from_raw_unchecked(0);
    pub const OPTION: DeclId = DeclId::from_raw_unchecked(1);
    pub const EXN: DeclId = DeclId::from_raw_unchecked(2);
}

#[derive(Debug)]
pub struct Constructor {
    pub name: Symbol,
    pub span: Span,
    pub decl: DeclId,
    /// Present exactly when it takes one. In MetaOCaml it is a wildcard.
    pub argument: Option<TypeExprId>,
    pub form: Form,
    /// The `M.N` of `M.N.C`, for printing.
    pub path: Option<Symbol>,
    /// A local exception. Each evaluation of `let exception` makes another, so a clause that names
    /// it never counts as covering it.
    pub hidden_tag: bool,
}

/// How a constructor is written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    /// `C`
    Variant,
    /// `` `C ``
    Tag,
    /// `{ x : int; mutable y : int }` is a variant with one constructor, whose argument is the
    /// tuple `int * int ref`. With one field it is a tuple of one. `C of { … }` is `C` applied to
    /// such a record.
    Record(Box<[RecordField]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RecordField {
    pub name: Symbol,
    pub mutable: bool,
}

/// The predefined constructors and exceptions.
impl ConstructorId {
    pub const NIL: ConstructorId = ConstructorId::from_raw_unchecked(0);
    pub const CONS: ConstructorId = ConstructorId::from_raw_unchecked(1);
    pub const NONE: ConstructorId = ConstructorId::from_raw_unchecked(2);
    pub const SOME: ConstructorId = ConstructorId::from_raw_unchecked(3);
    /// `Failure of string`
    pub const FAILURE: ConstructorId = ConstructorId::from_raw_unchecked(4);
    /// `Invalid_argument of string`
    pub const INVALID_ARGUMENT: ConstructorId = ConstructorId::from_raw_unchecked(5);
    pub const NOT_FOUND: ConstructorId = ConstructorId::from_raw_unchecked(6);
    pub const EXIT: ConstructorId = ConstructorId::from_raw_unchecked(7);
    pub const DIVISION_BY_ZERO: ConstructorId = ConstructorId::from_raw_unchecked(8);
    /// `Match_failure of (string * int * int)`
    pub const MATCH_FAILURE: ConstructorId = ConstructorId::from_raw_unchecked(9);
    /// `Assert_failure of (string * int * int)`
    pub const ASSERT_FAILURE: ConstructorId = ConstructorId::from_raw_unchecked(10);
}

/// An entry of the signature Σ. Its types have no variables.
#[derive(Debug)]
pub struct Operation {
    pub name: Symbol,
    pub span: Span,
    pub argument: TypeExprId,
    pub result: TypeExprId,
    /// It is declared with no argument, and so takes `unit` here.
    pub is_constant: bool,
}

#[derive(Debug)]
pub struct TypeExpr {
    pub kind: TypeExprKind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Base {
    Unit,
    Bool,
    Int,
    Float,
    String,
    Char,
    Int32,
    Int64,
    Nativeint,
}

impl Base {
    pub const ALL: [Base; 9] = [
        Base::Unit,
        Base::Bool,
        Base::Int,
        Base::Float,
        Base::String,
        Base::Char,
        Base::Int32,
        Base::Int64,
        Base::Nativeint,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Base::Unit => "unit",
            Base::Bool => "bool",
            Base::Int => "int",
            Base::Float => "float",
            Base::String => "string",
            Base::Char => "char",
            Base::Int32 => "int32",
            Base::Int64 => "int64",
            Base::Nativeint => "nativeint",
        }
    }
}

/// The two kinds of mutable cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CellKind {
    Ref,
    Array,
}

/// The operations written on an arrow or on code. Where none are written, a declaration allows
/// none and an annotation leaves them to inference.
pub type WrittenEffects = Option<Box<[OperationId]>>;

#[derive(Clone, Debug)]
pub enum TypeExprKind {
    /// The enclosing declaration's parameter at this index.
    Parameter(usize),
    /// `'a` in an annotation: one unknown for the whole item.
    Named(Symbol),
    /// `_` in an annotation, and whatever else a written type cannot express.
    Wildcard,
    Base(Base),
    Tuple(Box<[TypeExprId]>),
    Arrow(TypeExprId, WrittenEffects, TypeExprId),
    /// `(a, b) continuation`
    Continuation(TypeExprId, WrittenEffects, TypeExprId),
    Code(TypeExprId, WrittenEffects),
    Cell(CellKind, TypeExprId),
    Data(DeclId, Box<[TypeExprId]>),
}

impl TypeExprKind {
    /// The types directly inside this one, left to right.
    pub fn children(&self) -> impl Iterator<Item = TypeExprId> + '_ {
        let (first, rest) = match self {
            Self::Parameter(_) | Self::Named(_) | Self::Wildcard | Self::Base(_) => (None, &[][..]),
            Self::Tuple(parts) | Self::Data(_, parts) => (None, &parts[..]),
            Self::Arrow(a, _, b) | Self::Continuation(a, _, b) => {
                (Some(a), std::slice::from_ref(b))
            }
            Self::Code(a, _) | Self::Cell(_, a) => (Some(a), &[][..]),
        };
        first.into_iter().chain(rest).copied()
    }
}
