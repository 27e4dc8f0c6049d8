//! A program whose names are resolved and whose levels are checked: what every later phase reads.
//!
//! In `macro twice x = << $x + $x >>` the item is an [`Item::Macro`], its value an
//! [`ExprKind::Fun`] with one case, and both uses of `x` hold the [`VarId`] of that case's pattern.
//! Nodes live in arenas, so no program is too deep to drop.

mod boundary;
mod declarations;
mod expr;
mod parts;
mod primitive;
mod surface;

use index_vec::{IndexVec, define_index_type};
use lasso::{Rodeo, Spur};
use rustc_hash::FxHashMap;

pub use boundary::*;
pub use declarations::*;
pub use expr::*;
pub use parts::Part;
pub use primitive::{Basic, Primitive};
pub use surface::*;

use crate::span::Span;

define_index_type! { pub struct ItemId = u32; }
define_index_type! { pub struct ExprId = u32; }
define_index_type! { pub struct PatternId = u32; }
define_index_type! { pub struct VarId = u32; }
define_index_type! { pub struct DeclId = u32; }
define_index_type! { pub struct ConstructorId = u32; }
define_index_type! { pub struct OperationId = u32; }
define_index_type! { pub struct TypeExprId = u32; }
define_index_type! { pub struct BoundaryId = u32; }

/// An interned name.
pub type Symbol = Spur;

/// The language that a program was written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Dialect {
    /// Macros, `<< … >>` and `$`, with splices at the top level.
    #[default]
    Qsc,
    /// BER MetaOCaml. The whole program is the generator, so there is no top-level splice: code
    /// leaves by being closed, run or shown.
    MetaOcaml,
}

#[derive(Debug, Default)]
pub struct Program {
    pub dialect: Dialect,
    pub names: Rodeo,
    /// The text of the main file, on which no other file can depend.
    pub main_file: Option<Span>,
    /// The library definitions that the program reaches, then the user's items, in order.
    pub items: IndexVec<ItemId, Item>,
    pub exprs: IndexVec<ExprId, Expr>,
    pub patterns: IndexVec<PatternId, Pattern>,
    pub vars: IndexVec<VarId, Var>,
    pub decls: IndexVec<DeclId, TypeDecl>,
    pub constructors: IndexVec<ConstructorId, Constructor>,
    pub operations: IndexVec<OperationId, Operation>,
    pub type_exprs: IndexVec<TypeExprId, TypeExpr>,
    pub boundaries: IndexVec<BoundaryId, Boundary>,
    /// For the printer, for errors, and for [`Program::nesting`]. No static check may depend on it.
    pub surface: FxHashMap<ExprId, Surface>,
    /// Built for the first scope error, once the program is complete.
    pub(crate) for_errors: std::sync::OnceLock<crate::escape::Index>,
    /// For the printer.
    pub type_surface: FxHashMap<TypeExprId, TypeSurface>,
}

impl Program {
    pub fn name(&self, symbol: Symbol) -> &str {
        self.names.resolve(&symbol)
    }

    /// `List.map` for a member of a module, and `x` for any other variable.
    pub fn full_name(&self, var: VarId) -> String {
        let Var { path, name, span, .. } = self.vars[var];
        // What the library keeps to itself goes by what the user wrote.
        match (path.map(|path| self.name(path)), self.name(name)) {
            (Some("Internal'"), "force") if span.is_library() => "Lazy.force".to_owned(),
            (Some("Internal'"), "delay") if span.is_library() => "lazy".to_owned(),
            (Some("Internal'"), name) if span.is_library() => name.to_owned(),
            (Some(path), name) => format!("{path}.{name}"),
            (None, name) => name.to_owned(),
        }
    }

    pub fn var_name(&self, var: VarId) -> &str {
        self.name(self.vars[var].name)
    }
}

#[derive(Debug)]
pub enum Item {
    /// `let`: run time. Its values are in c-mode.
    Let(Bindings),
    /// `macro`: compile time. Its values are in s-mode.
    Macro(Bindings),
    /// A function of the standard library: it has no quotes or splices, and serves both levels.
    Library(Bindings),
    Types(Vec<DeclId>),
    Effect(OperationId),
    Exception(ConstructorId),
}

/// When a variable has its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Level 0.
    Run,
    /// Level −1.
    Compile,
    /// Bound by an [`Item::Library`], and usable at either level. Generated code refers to it by
    /// name. The variables local to its definition are [`Level::Compile`].
    Library,
}

/// One binding occurrence. The two sides of an or-pattern share theirs.
#[derive(Debug)]
pub struct Var {
    pub name: Symbol,
    pub span: Span,
    pub level: Level,
    /// The `List` of `List.map`, for printing. Locals, the members of `Stdlib` and the main file's
    /// top level have none.
    pub path: Option<Symbol>,
}
