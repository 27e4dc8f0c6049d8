//! One file as it is written, in arenas. Parentheses leave no trace.
//!
//! `List.map ~f xs` is `Apply(Name(List.map), [(~f, f), (_, xs)])`. The tree is the same for both
//! dialects, and for a `.ml` and a `.mli`: the items of a signature are [`Item`]s too. Attributes are
//! dropped, but for the few that change a type.

use index_vec::{IndexVec, define_index_type};

pub use crate::program::Label;
use crate::program::{Direction, Level, Literal, Primitive, Symbol};
use crate::span::Span;
use crate::stack::deeper;

define_index_type! { pub struct ExprId = u32; DEBUG_FORMAT = "ExprId({})"; }
define_index_type! { pub struct PatternId = u32; DEBUG_FORMAT = "PatternId({})"; }
define_index_type! { pub struct TypeId = u32; DEBUG_FORMAT = "TypeId({})"; }
define_index_type! { pub struct ModuleId = u32; DEBUG_FORMAT = "ModuleId({})"; }
define_index_type! { pub struct ModuleTypeId = u32; DEBUG_FORMAT = "ModuleTypeId({})"; }
define_index_type! { pub struct ClassId = u32; DEBUG_FORMAT = "ClassId({})"; }

#[derive(Debug, Default)]
pub struct Tree {
    pub items: Items,
    pub exprs: IndexVec<ExprId, (Expr, Span)>,
    pub patterns: IndexVec<PatternId, (Pattern, Span)>,
    pub types: IndexVec<TypeId, (Type, Span)>,
    pub modules: IndexVec<ModuleId, (Module, Span)>,
    pub module_types: IndexVec<ModuleTypeId, (ModuleType, Span)>,
    pub classes: IndexVec<ClassId, (Class, Span)>,
    /// The `x` of each `val x` in a class type.
    pub instance_variables: Vec<Symbol>,
    /// The `c` of each `class type c`.
    pub class_types: Vec<Symbol>,
    /// Some class type is written as a qualified name, which the tree does not keep.
    pub names_class_type: bool,
    /// What OCaml may read in another way than this tree says, in words.
    pub doubts: Vec<(&'static str, Span)>,
}

/// The items of a structure or a signature.
pub type Items = Box<[(Item, Span)]>;

#[derive(Clone, Copy, Debug)]
pub struct Name {
    pub symbol: Symbol,
    pub span: Span,
}

/// `x`, or `A.B.x`.
#[derive(Clone, Copy, Debug)]
pub struct Path {
    /// A [`Module::Path`], or in a type a [`Module::Apply`] of those.
    pub module: Option<ModuleId>,
    pub name: Name,
}

#[derive(Debug)]
pub enum Item {
    /// `let`, at [`Level::Run`] in a `.qsc` file; or `macro`. Every `let` of a MetaOCaml file is at
    /// [`Level::Compile`]. A top-level expression is `let _ = e`.
    Values(Level, Bindings),
    /// `val x : t`
    Val(Name, TypeId),
    /// `external x : t = "symbol"`, with its first symbol.
    External(Name, TypeId, Symbol),
    /// `type [nonrec] … and …`. In a signature, `type t := u` is `substituted`.
    Types {
        recursive: bool,
        substituted: bool,
        decls: Box<[TypeDecl]>,
    },
    /// `type 'a t += A | B`. `type _ Effect.t += …` is one of these.
    Extend {
        path: Path,
        parameters: Box<[TypeParameter]>,
        constructors: Box<[Extension]>,
    },
    Exception(Extension),
    /// `effect Op : a -> b`. Declared without an argument, an operation takes `unit`.
    Effect {
        name: Name,
        argument: Option<TypeId>,
        result: TypeId,
    },
    /// `module M = m`, or in a signature the alias `module M = N`. `module _` has no name.
    /// `module F (X : S) : T = m` is `module F = functor (X : S) -> (m : T)`.
    Module(Option<Name>, ModuleId),
    /// `module M : S`, in a signature.
    ModuleDecl(Option<Name>, ModuleTypeId),
    /// `module M := N`, in a signature.
    ModuleSubstitution(Name, ModuleId),
    /// `module rec M : S = m and …`. A signature has no `m`.
    RecursiveModules(Box<[RecursiveModule]>),
    /// `module type S [= T]`, or `module type S := T`, which is `substituted`.
    ModuleType {
        name: Name,
        definition: Option<ModuleTypeId>,
        substituted: bool,
    },
    Open(ModuleId),
    Include(ModuleId),
    /// `include S`, in a signature.
    IncludeSignature(ModuleTypeId),
    /// `class … and …`. In a signature, and for `class type`, there is no body.
    Classes(Box<[(Name, Option<ClassId>)]>),
    /// `#use "f.ml"`, with its argument if that is a string.
    Directive(Name, Option<Symbol>),
    /// `[%%name …]`, or `let%name …` and its like.
    Node(Node),
    /// An item with a syntax error, and the values that it seems to define.
    Broken(Box<[Name]>),
}

/// The `M : S = m` of a `module rec`.
pub type RecursiveModule = (Option<Name>, Option<ModuleTypeId>, Option<ModuleId>);

/// An extension node, `[%name payload]`.
#[derive(Debug)]
pub struct Node {
    pub name: Name,
    /// Empty unless it is a structure. `let%name x = a in b` is `[%name let x = a in b]`.
    pub payload: Items,
}

/// `[%%a [%%b …]]` is the one way to nest that does not go through an arena.
impl Drop for Node {
    fn drop(&mut self) {
        let payload = std::mem::take(&mut self.payload);
        deeper(|| drop(payload));
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TypeParameter {
    /// None for `_`.
    pub name: Option<Name>,
    /// `+'a`
    pub covariant: bool,
    /// `-'a`
    pub contravariant: bool,
}

/// `type 'a t [= manifest] [= definition]`
#[derive(Debug)]
pub struct TypeDecl {
    pub name: Name,
    pub parameters: Box<[TypeParameter]>,
    pub manifest: Option<TypeId>,
    pub private: bool,
    pub definition: Definition,
    /// `constraint a = b`
    pub constraints: Box<[(TypeId, TypeId)]>,
    /// It has the attribute `[@@deriving …]`, so a preprocessor adds definitions after it.
    pub derives: bool,
}

#[derive(Debug)]
pub enum Definition {
    /// An abstract type, or with a manifest an abbreviation.
    None,
    Variant(Box<[Constructor]>),
    Record(Box<[Field]>),
    /// `..`
    Extensible,
}

#[derive(Debug)]
pub struct Constructor {
    pub name: Name,
    pub arguments: Arguments,
    /// The `r` of `C : a -> r`.
    pub result: Option<TypeId>,
}

#[derive(Debug)]
pub enum Arguments {
    /// `A`, `A of (a * b)` and `A of a * b` have none, one and two.
    Tuple(Box<[TypeId]>),
    Record(Box<[Field]>),
}

#[derive(Debug)]
pub struct Field {
    pub name: Name,
    pub mutable: bool,
    pub ty: TypeId,
}

/// A constructor of `exn` or of another extensible variant.
#[derive(Debug)]
pub enum Extension {
    New(Constructor),
    /// `exception E = M.F`
    Rebound(Name, Path),
}

/// `let f x : t = e` is the pattern `f` and the value `fun x -> (e : t)`. `let p : t = e` is the
/// pattern `(p : t)`, and only there, and in a [`Field`], a [`Item::Val`] or a method, is a type
/// a [`Type::Poly`].
#[derive(Debug)]
pub struct Bindings {
    pub recursive: bool,
    pub bindings: Box<[(PatternId, ExprId)]>,
}

#[derive(Debug)]
pub enum Expr {
    Literal(Literal),
    /// `1z`, whose suffix only a preprocessor understands.
    Suffixed,
    Name(Path),
    /// A call with one or more arguments. `a + b` applies the name `+`, `-a` the name `~-`, and
    /// `a.%(i)` the name `.%()`. In MetaOCaml, `a.(i)`, `s.[i] <- c` and `b.{i}` apply
    /// `Array.get`, `Bytes.set` and `Bigarray.Array1.get`. `~x` is `~x:x`.
    Apply(ExprId, Box<[(Label, ExprId)]>),
    /// `assert e`, and in a `.qsc` file `a.(i)` and `a.(i) <- v`, which no definition can shadow.
    Primitive(Primitive, Box<[ExprId]>),
    /// A constructor, an exception or an operation. `[]` and `::` are constructors.
    Construct(Path, Option<ExprId>),
    /// `` `A e ``
    Variant(Name, Option<ExprId>),
    /// `{ base with f = e; … }`. `{ x }` is `{ x = x }`.
    Record {
        base: Option<ExprId>,
        fields: Box<[(Path, ExprId)]>,
    },
    Field(ExprId, Path),
    /// `r.f <- v`
    SetField(ExprId, Path, ExprId),
    /// One parameter. `fun a b -> e` is two of these, and the first is `curried`: its body is the
    /// rest of the same parameter list, where `fun a -> fun b -> e` is not.
    Fun {
        label: Label,
        pattern: PatternId,
        default: Option<ExprId>,
        body: ExprId,
        curried: bool,
    },
    /// `fun (type a) -> e`
    Abstract(Name, ExprId),
    Function(Box<[Case]>),
    Let(Bindings, ExprId),
    /// `let* p = a and+ q = b in e`, with the names `let*` and `and+`.
    LetOperator(Box<[(Name, PatternId, ExprId)]>, ExprId),
    /// `let open m in e` or `M.(e)`, `let module M = m in e`, and `let exception E in e`.
    Local(Box<Item>, ExprId),
    If(ExprId, ExprId, Option<ExprId>),
    /// `match`, or `try`, whose plain cases are [`Selector::Exception`]. `p | exception q -> e` is
    /// two cases that share one guard and one body.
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
    /// `(e [: from] :> to)`
    Coerced {
        inner: ExprId,
        from: Option<TypeId>,
        to: TypeId,
    },
    Lazy(ExprId),
    /// `(module m)`. `(module m : S)` is that with the annotation `(module S)`.
    Pack(ModuleId),
    /// The `.` of the case `p -> .`
    Unreachable,
    /// `object … end`, as a [`Class::Object`].
    Object(ClassId),
    /// `o#m`
    Send(ExprId, Name),
    New(Path),
    /// `x <- v`, for an instance variable.
    SetVariable(Name, ExprId),
    /// `{< x = e; … >}`
    Override(Box<[(Name, ExprId)]>),
    Node(Node),
    Quote(ExprId),
    Splice(ExprId),
    /// `e [@metaocaml.value]`
    ValueCode(ExprId),
    /// `e [@metaocaml.functionliteral]`
    PatternCode(ExprId),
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
    /// `effect p, k`. The pattern of the case is the whole of `p`, such as `Op x`.
    Effect {
        continuation: PatternId,
    },
}

#[derive(Debug)]
pub enum Pattern {
    Wildcard,
    Var(Symbol),
    Literal(Literal),
    /// `'a' .. 'z'`
    Range(u8, u8),
    Tuple(Box<[PatternId]>),
    List(Box<[PatternId]>),
    Array(Box<[PatternId]>),
    /// `C (type a b) p` names the `existentials` `a` and `b`.
    Construct {
        path: Path,
        existentials: Box<[Name]>,
        argument: Option<PatternId>,
    },
    Variant(Name, Option<PatternId>),
    /// `#t`
    Tags(Path),
    /// `{ x }` is `{ x = x }`.
    Record(Box<[(Path, PatternId)]>),
    Or(Box<[PatternId]>),
    Alias(PatternId, Name),
    Annotated(PatternId, TypeId),
    Lazy(PatternId),
    /// `(module M)`. `(module M : S)` is that with the annotation `(module S)`.
    Unpack(Option<Name>),
    /// `M.(p)`
    Open(ModuleId, PatternId),
    /// An extension node, or a literal with a preprocessor's suffix.
    Node(Name),
}

/// The operations written on a type, if any are.
pub type Effects = Option<Box<[Name]>>;

#[derive(Debug)]
pub enum Type {
    /// `'a`, named without its apostrophe.
    Variable(Symbol),
    Wildcard,
    Tuple(Box<[TypeId]>),
    /// `a -> b`, `l:a -> b`, `?l:a -> b` or `a -[Op]-> b`.
    Arrow(Label, TypeId, Effects, TypeId),
    /// `int`, `t list` or `(a, b) continuation`; with effects, `(t ! Op) expr`.
    Named(Path, Box<[TypeId]>, Effects),
    /// `t as 'a`
    Alias(TypeId, Symbol),
    /// ``[ `A | t ]``, ``[> `A ]`` or ``[< `A | `B > `A ]``.
    Variants(Box<[Tag]>, Bound),
    /// `'a 'b. t`, or `type a b. t`, which is `locally_abstract`.
    Poly {
        names: Box<[Name]>,
        locally_abstract: bool,
        body: TypeId,
    },
    /// `(module S with type t = u)`
    Package(Path, Box<[(Path, TypeId)]>),
    /// `< m : t; .. >` or `#c`, with the types in it.
    Object(Box<[TypeId]>),
    /// `M.(t)`
    Open(ModuleId, TypeId),
    Node(Name),
}

#[derive(Debug)]
pub enum Tag {
    /// `` `A of t ``. Of `` `A of t & u `` only `t` is kept.
    Named(Name, Option<TypeId>),
    Inherited(TypeId),
}

/// Which tags a polymorphic variant type has, beside those that it lists.
#[derive(Debug)]
pub enum Bound {
    /// `[ … ]`
    Exact,
    /// `[> … ]`
    AtLeast,
    /// `[< … > required ]`
    AtMost { required: Box<[Name]> },
}

/// The `(X : S)` of a functor. `()` has no type.
#[derive(Clone, Copy, Debug)]
pub struct FunctorParameter {
    pub name: Option<Name>,
    pub ty: Option<ModuleTypeId>,
}

#[derive(Debug)]
pub enum Module {
    Path(Path),
    Structure(Items),
    Functor(FunctorParameter, ModuleId),
    /// `F (m)`, or with no argument `F ()`.
    Apply(ModuleId, Option<ModuleId>),
    /// `(m : S)`
    Sealed(ModuleId, ModuleTypeId),
    /// `(val e)`. `(val e : S)` is that with the annotation `(module S)` on `e`.
    Unpack(ExprId),
    Node(Node),
}

#[derive(Debug)]
pub enum ModuleType {
    Path(Path),
    Signature(Items),
    /// `functor (X : S) -> T`, or `S -> T`.
    Functor(FunctorParameter, ModuleTypeId),
    With(ModuleTypeId, Box<[Constraint]>),
    /// `module type of m`
    Of(ModuleId),
    Node(Name),
}

/// What follows `with`. One with `:=` is `substituted`.
#[derive(Debug)]
pub struct Constraint {
    pub path: Path,
    pub substituted: bool,
    pub kind: ConstraintKind,
}

#[derive(Debug)]
pub enum ConstraintKind {
    Type(TypeDecl),
    Module(ModuleId),
    ModuleType(ModuleTypeId),
}

/// A class, without its types.
#[derive(Debug)]
pub enum Class {
    Path(Path),
    /// `object (self) … end`
    Object(Option<PatternId>, Box<[Member]>),
    Fun {
        pattern: PatternId,
        default: Option<ExprId>,
        body: ClassId,
    },
    Apply(ClassId, Box<[ExprId]>),
    Let(Bindings, ClassId),
    Open(ModuleId, ClassId),
    Node(Node),
}

/// A member of an object. Virtual methods and constraints are left out.
#[derive(Debug)]
pub enum Member {
    /// `inherit c as super`
    Inherit(ClassId, Option<Name>),
    /// `val [mutable] x = e`, or with no value `val virtual x : t`.
    Variable {
        name: Name,
        mutable: bool,
        value: Option<ExprId>,
    },
    /// A method's body, as a function of its parameters, or an initializer.
    Method(ExprId),
    Node(Node),
}

impl Extension {
    pub fn name(&self) -> Name {
        let (Extension::New(Constructor { name, .. }) | Extension::Rebound(name, _)) = self;
        *name
    }
}
