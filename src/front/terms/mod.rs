//! OCaml's types under construction, in a union-find table.
//!
//! Every node is a key, so unifying `'a * 'a` with `int list * 'b` merges the two tuples as well as
//! their parts, and meeting the pair again costs nothing. Every walk visits a shared node once.

mod cons;
mod escape;
mod tags;
mod unify;
mod walk;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

pub use cons::{Con, ConId, Definition, Sight};
pub use tags::{Tag, TagId};
pub use unify::Clash;

use crate::limits::{Limit, Limits};
use crate::program::{Base, CellKind, Label, Symbol};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Ty(u32);

define_index_type! { pub struct RigidId = u32; }
define_index_type! { pub struct TagsId = u32; }

/// How many `let` values enclose the oldest place that knows a variable.
pub type Depth = u32;

/// The depth of a generalised variable.
pub const GENERIC: Depth = Depth::MAX;

/// What a variable may stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Any,
    /// A base type, which is what `lift` takes.
    Liftable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Unknown(Kind, Depth),
    /// The `a` of `fun (type a) -> …`, or an existential. It equals only itself, unless a match on
    /// a GADT has given it an equation.
    Rigid(RigidId),
    /// In a declaration, the parameter at this index.
    Parameter(u32),
    /// A type that qsc cannot see, such as a missing library's. It agrees with every type.
    Unseen,
    Base(Base),
    Tuple,
    /// The parameter of `?l:t -> u` is `t option`.
    Arrow(Label),
    Continuation,
    Code,
    Cell(CellKind),
    Named(ConId),
    /// A polymorphic variant. Its parts are described at [`TagRow`].
    Tags(TagsId),
    Mark(Mark),
}

/// The parts of a polymorphic variant that are not types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    /// A value may have this tag.
    Present,
    /// No value has it.
    Absent,
    /// There are no further tags.
    Closed,
    /// The tag has no argument.
    Bare,
}

/// A head, and where its parts lie in [`Terms::parts`].
#[derive(Clone, Copy, Debug)]
pub struct Term {
    head: Head,
    start: u32,
    len: u32,
}

impl UnifyKey for Ty {
    type Value = Term;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Ty(index)
    }

    fn tag() -> &'static str {
        "Ty"
    }
}

impl UnifyValue for Term {
    type Error = NoError;

    /// [`Terms::unify`] has compared the two already, and passes the one to keep second.
    fn unify_values(_: &Term, kept: &Term) -> Result<Term, NoError> {
        Ok(*kept)
    }
}

pub type Parts = SmallVec<[Ty; 4]>;

/// What the walk numbered `walk` computed for a node.
#[derive(Clone, Copy, Default)]
struct Visit {
    walk: u32,
    value: u32,
}

pub struct Terms {
    table: InPlaceUnificationTable<Ty>,
    parts: Vec<Ty>,
    visits: Vec<Visit>,
    walk: u32,
    pub cons: IndexVec<ConId, Con>,
    pub rigids: IndexVec<RigidId, Symbol>,
    pub tags: tags::Tags,
    /// What the GADT patterns around the current expression have shown, oldest first. Each left
    /// side is a [`Head::Rigid`] or an abstract type.
    pub equations: Vec<(Head, Ty)>,
    /// Each abbreviation is expanded once for given arguments, so a recursive one is a finite graph.
    expansions: FxHashMap<(ConId, Parts), Ty>,
    /// The pairs in the current unification that agree without being the same, or are assumed to.
    agreed: FxHashSet<(Ty, Ty)>,
    /// How often two types have agreed without being the same.
    liberties: u64,
    /// How many of those times their shapes may differ.
    pub casts: u64,
    /// How many clashes there have been between types with labels. The kernel has none, so it would
    /// not see such a clash as a cast.
    pub label_clashes: u64,
    /// A GADT pattern is being matched, so a rigid type takes an equation where it would clash.
    refining: bool,
    watched: escape::Watched,
    steps: u64,
    limits: Limits,
}

/// The types that have one node each, in the order in which [`Terms::new`] makes them.
const CONSTANTS: [Head; 14] = [
    Head::Unseen,
    Head::Mark(Mark::Present),
    Head::Mark(Mark::Absent),
    Head::Mark(Mark::Closed),
    Head::Mark(Mark::Bare),
    Head::Base(Base::Unit),
    Head::Base(Base::Bool),
    Head::Base(Base::Int),
    Head::Base(Base::Float),
    Head::Base(Base::String),
    Head::Base(Base::Char),
    Head::Base(Base::Int32),
    Head::Base(Base::Int64),
    Head::Base(Base::Nativeint),
];

/// Roughly what one node holds, here and once it is a shape.
const BYTES_PER_NODE: u64 = 128;

impl Ty {
    pub const UNSEEN: Ty = Ty(0);
    pub const PRESENT: Ty = Ty(1);
    pub const ABSENT: Ty = Ty(2);
    pub const CLOSED: Ty = Ty(3);
    pub const BARE: Ty = Ty(4);
    pub const UNIT: Ty = Ty(5);
    pub const BOOL: Ty = Ty(6);
    pub const INT: Ty = Ty(7);

    pub fn base(base: Base) -> Ty {
        let position = CONSTANTS.iter().position(|head| *head == Head::Base(base));
        position.map_or(Ty::UNSEEN, |position| Ty(position as u32))
    }

    pub fn number(self) -> usize {
        self.0 as usize
    }
}

impl Terms {
    pub fn new(limits: &Limits) -> Self {
        let mut terms = Terms {
            table: InPlaceUnificationTable::new(),
            parts: Vec::new(),
            visits: Vec::new(),
            walk: 0,
            cons: IndexVec::new(),
            rigids: IndexVec::new(),
            tags: tags::Tags::default(),
            equations: Vec::new(),
            expansions: FxHashMap::default(),
            agreed: FxHashSet::default(),
            liberties: 0,
            casts: 0,
            label_clashes: 0,
            refining: false,
            watched: escape::Watched::default(),
            steps: 0,
            limits: *limits,
        };
        for head in CONSTANTS {
            terms.make(head, &[]);
        }
        terms
    }

    pub fn make(&mut self, head: Head, parts: &[Ty]) -> Ty {
        let term = Term { head, start: self.parts.len() as u32, len: parts.len() as u32 };
        self.parts.extend_from_slice(parts);
        self.visits.push(Visit::default());
        self.table.new_key(term)
    }

    pub fn unknown(&mut self, depth: Depth) -> Ty {
        self.make(Head::Unknown(Kind::Any, depth), &[])
    }

    pub fn rigid(&mut self, name: Symbol) -> Ty {
        let id = self.rigids.push(name);
        self.make(Head::Rigid(id), &[])
    }

    pub fn parameters(&mut self, count: usize) -> Parts {
        (0..count).map(|index| self.make(Head::Parameter(index as u32), &[])).collect()
    }

    pub fn root(&mut self, ty: Ty) -> Ty {
        self.table.find(ty)
    }

    pub fn head(&mut self, ty: Ty) -> Head {
        self.table.probe_value(ty).head
    }

    pub fn parts(&mut self, ty: Ty) -> Parts {
        let term = self.table.probe_value(ty);
        Parts::from_slice(&self.parts[term.start as usize..][..term.len as usize])
    }

    /// Changes a node that has no parts, wherever it occurs.
    pub fn set_head(&mut self, leaf: Ty, head: Head) {
        self.table.union_value(leaf, Term { head, start: 0, len: 0 });
    }

    /// Counts `steps` of work, and says whether the limits allow it.
    pub fn spend(&mut self, steps: u64) -> Result<(), Limit> {
        let left = self
            .limits
            .steps
            .checked_sub(self.steps)
            .and_then(|left| crate::cancel::spend(left, steps));
        self.steps = left.map_or(u64::MAX, |left| self.limits.steps - left);
        left.map(drop).ok_or(Limit::Steps)
    }

    pub fn bytes(&self) -> u64 {
        self.visits.len() as u64 * BYTES_PER_NODE + self.parts.len() as u64 * 8
    }

    fn has_room(&self) -> Result<(), Limit> {
        if self.bytes() >> 20 > self.limits.memory_mib { Err(Limit::Memory) } else { Ok(()) }
    }

    fn part(&self, term: Term, index: u32) -> Ty {
        self.parts[(term.start + index) as usize]
    }
}
