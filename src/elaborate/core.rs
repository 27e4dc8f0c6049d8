//! The core calculus: effect handlers, constructors of code, and the means to check its scope.
//!
//! Operands are atoms, as in the paper, so `f (g x)` is `do a ← g x in f a`. A variable is a
//! [`Slot`], which counts binders from the outside in: under `do x ← … in do y ← … in`, `x` is
//! slot 0 and `y` slot 1. Terms live in an arena, so none is too deep to drop.

use std::marker::PhantomData;
use std::ops::Index;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::Plan;
use super::tagged::TagId;
use crate::code::{CodeId, Persisted};
use crate::program::{
    BoundaryId, ClauseKind, ConstructorId, Direction, ExprId, ItemId, Literal, OperationId,
    PatternId, Primitive, VarId,
};

define_index_type! { pub struct TermId = u32; }
define_index_type! {
    /// A local variable, named by the number of binders outside its own.
    pub struct Slot = u32;
}
define_index_type! {
    /// A variable that an item binds.
    pub struct Global = u32;
}
define_index_type! { pub struct LiteralId = u32; }

/// A normal form that takes no step to evaluate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    Local(Slot),
    Global(Global),
    /// One `function` of the [`Term::Rec`] that binds `group`.
    Recursive {
        group: Slot,
        function: TermId,
    },
    Unit,
    Bool(bool),
    Int(i32),
    /// Any other literal.
    Literal(LiteralId),
    /// A constructor without an argument.
    Constant(ConstructorId),
    /// A value of the generator, in code that is run.
    Persisted(Persisted),
    /// A leaf of code, in a quote of the code that is run.
    Code(CodeId),
}

/// What a check makes of the muted variables M.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Muted {
    /// `check`
    Counted,
    /// `check_M`
    Excused,
}

impl Muted {
    /// The name of the check that treats M this way.
    pub fn name(self) -> &'static str {
        match self {
            Muted::Counted => "check",
            Muted::Excused => "check_M",
        }
    }
}

/// A computation. A `name` is the source variable that a binder stands for, if there is one.
#[derive(Clone, Copy, Debug)]
pub enum Term {
    Return(Atom),
    /// `return λx. body`
    Lambda {
        name: Option<VarId>,
        body: TermId,
    },
    Apply(Atom, Atom),
    /// `do x ← bound in body`
    Do {
        name: Option<VarId>,
        bound: TermId,
        body: TermId,
    },
    /// A `do` that binds nothing.
    Then(TermId, TermId),
    Perform(OperationId, Atom),
    Continue(Atom, Atom),
    Handle(TermId, PoolRange<Case>),

    /// Ast-Gen, for an instance of this source binder.
    Mkvar(VarId),
    /// `return n`, where `n` applies a constructor of code.
    Build(Ast),
    /// `check(t)` or `check_M(t)`, which is `do x ← t in check x`.
    Check(Muted, TermId),
    Dlet(Atom, TermId),
    Tls(TermId),
    Err,
    /// Shows its operands to the run's monitor, which says how to go on with the term inside. Only
    /// the [classifier-tagged core](super::tagged) has these.
    Tag(TagId, PoolRange<Atom>, TermId),

    /// Binds one slot for the whole group of functions.
    Rec(PoolRange<Function>, TermId),
    If(Atom, TermId, TermId),
    Match(Atom, PoolRange<Case>),
    Primitive(Primitive, PoolRange<Atom>),
    Tuple(PoolRange<Atom>),
    List(PoolRange<Atom>),
    Array(PoolRange<Atom>),
    Construct(ConstructorId, Atom),
    Field(Atom, ConstructorId, u32),
    /// Ends the run, since qsc cannot tell what comes back.
    Boundary(BoundaryId, PoolRange<Atom>),
    /// Binds the index over `body`. The two `bounds` are the first index and the last.
    For {
        name: Option<VarId>,
        bounds: PoolRange<Atom>,
        direction: Direction,
        body: TermId,
    },
    While(TermId, TermId),
}

/// The constructors of code. The construct that one builds is the term's source expression.
#[derive(Clone, Copy, Debug)]
pub enum Ast {
    /// `Var(x)`
    Var(Atom),
    /// `App(f, a)` and its kin, with one atom for each part.
    Form(PoolRange<Atom>),
    /// One of several cases or clauses.
    Scope { params: PoolRange<Atom>, body: PoolRange<Atom> },
    /// `Lam(x, body)` and its kin: a form whose last part is its only scope.
    Binder { parts: PoolRange<Atom>, params: PoolRange<Atom>, body: PoolRange<Atom> },
}

/// A case of a match, which counts as a return clause, or a clause of a handler.
#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub kind: ClauseKind,
    pub pattern: PatternId,
    /// The variables of the patterns, which take one slot each over `guard` and `body`.
    pub binders: PoolRange<VarId>,
    pub guard: Option<TermId>,
    pub body: TermId,
}

/// A member of a recursive group.
#[derive(Clone, Copy, Debug)]
pub struct Function {
    pub name: VarId,
    /// A [`Term::Lambda`].
    pub lambda: TermId,
}

/// One item, which binds the next globals: one for each of its `binders`.
#[derive(Debug)]
pub struct CoreItem {
    pub source: ItemId,
    pub binders: PoolRange<VarId>,
    pub kind: ItemKind,
}

#[derive(Debug)]
pub enum ItemKind {
    /// Runs now. The term returns the tuple of the binders' values.
    Define(TermId),
    /// Is generated. Each term builds the code of one binding, and each binder gets a parameter
    /// that stays declared for the rest of the program.
    Emit { recursive: bool, values: Vec<TermId> },
}

/// An elaborated program. It grows by each piece of code that the program runs.
#[derive(Debug, Default)]
pub struct Core {
    pub items: Vec<CoreItem>,
    pub terms: IndexVec<TermId, Term>,
    /// The expression that each term comes from.
    pub sources: IndexVec<TermId, ExprId>,
    pub literals: IndexVec<LiteralId, Literal>,
    pub plan: Plan,
    /// Whether the program has `genlet` or a locus, so that its code may have pending bindings.
    pub inserts: bool,
    /// Whether code that was run has had quotes of its own.
    pub generates_again: bool,
    /// Which expressions are the standard library's.
    pub(super) in_library: IndexVec<ExprId, bool>,
    /// What each source variable, and after them each parameter, stands for just now.
    pub(super) meanings: Vec<Option<Atom>>,
    /// The variables that each use [evaluates anew](super::tagged), with the function that does so
    /// and their index in its group.
    pub(super) suspended: FxHashMap<VarId, (Atom, i32)>,
    pub(super) atoms: Vec<Atom>,
    pub(super) cases: Vec<Case>,
    pub(super) binders: Vec<VarId>,
    pub(super) functions: Vec<Function>,
}

impl Core {
    /// The term `err`, to which a failed check steps.
    pub const ERR: TermId = TermId::from_raw_unchecked(0);

    pub fn is_library(&self, term: TermId) -> bool {
        self.in_library.get(self.sources[term]) == Some(&true)
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.terms.raw[..])
            + size_of_val(&self.sources.raw[..])
            + size_of_val(&self.literals.raw[..])
            + size_of_val(&self.meanings[..])
            + size_of_val(&self.atoms[..])
            + size_of_val(&self.cases[..])
            + size_of_val(&self.binders[..])
            + size_of_val(&self.functions[..])
    }
}

/// Some adjacent entries of one of the pools of a [`Core`].
#[derive(Clone, Copy, Debug)]
pub struct PoolRange<T> {
    start: u32,
    len: u32,
    of: PhantomData<T>,
}

/// One entry of a [`PoolRange`].
#[derive(Clone, Copy, Debug)]
pub struct Entry<T>(u32, PhantomData<T>);

impl<T: Copy> PoolRange<T> {
    pub const EMPTY: PoolRange<T> = PoolRange { start: 0, len: 0, of: PhantomData };

    pub fn len(self) -> usize {
        self.len as usize
    }

    /// Its entries, which do not borrow the core.
    #[inline]
    pub fn entries(self) -> impl DoubleEndedIterator<Item = Entry<T>> + use<T> {
        (self.start..self.start + self.len).map(|index| Entry(index, PhantomData))
    }

    pub(super) fn push(pool: &mut Vec<T>, entries: &[T]) -> PoolRange<T> {
        let start = pool.len() as u32;
        pool.extend_from_slice(entries);
        PoolRange { start, len: entries.len() as u32, of: PhantomData }
    }
}

macro_rules! pools {
    ($($pool:ident : $entry:ty),*) => {$(
        impl Index<PoolRange<$entry>> for Core {
            type Output = [$entry];

            fn index(&self, row: PoolRange<$entry>) -> &[$entry] {
                &self.$pool[row.start as usize..][..row.len as usize]
            }
        }

        impl Index<Entry<$entry>> for Core {
            type Output = $entry;

            #[inline]
            fn index(&self, entry: Entry<$entry>) -> &$entry {
                &self.$pool[entry.0 as usize]
            }
        }
    )*};
}

pools!(atoms: Atom, cases: Case, binders: VarId, functions: Function);
