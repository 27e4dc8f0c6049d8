//! Types under construction, in a union-find table.
//!
//! Every node is a key, so unifying `'a * 'a` with `int list * 'b` merges the two tuples as well as
//! their parts, and meeting the pair again costs nothing. Every walk visits a shared node once.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use smallvec::SmallVec;

use crate::limits::{Limit, Limits};
use crate::program::{Base, CellKind, DeclId};
use crate::stack::deeper;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ty(u32);

/// How many `let` values enclose the oldest place that knows a variable.
pub type Depth = u32;

/// The depth of a generalised variable.
const GENERIC: Depth = Depth::MAX;

/// What a variable may stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Any,
    /// A base type, which is what `lift` takes.
    Liftable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Head {
    Unknown(Kind, Depth),
    /// In a declared type or a primitive's, the parameter at this index.
    Parameter(u32),
    Base(Base),
    Tuple,
    Arrow,
    Continuation,
    Code,
    Cell(CellKind),
    Data(DeclId),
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

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    /// These parts, of the found type and the expected one, differ at their heads.
    Heads(Ty, Ty),
    Cycle,
    NotLiftable(Ty),
    Limit(Limit),
}

impl From<Limit> for Clash {
    fn from(limit: Limit) -> Self {
        Clash::Limit(limit)
    }
}

pub type Parts = SmallVec<[Ty; 4]>;

/// What the walk numbered `walk` computed for a node.
#[derive(Clone, Copy, Default)]
struct Mark {
    walk: u32,
    value: u32,
}

pub struct Terms {
    table: InPlaceUnificationTable<Ty>,
    parts: Vec<Ty>,
    marks: Vec<Mark>,
    walk: u32,
    steps: u64,
    limits: Limits,
}

const BASES: [Base; 9] = Base::ALL;

/// Roughly what one node holds, here and once it is a shape.
const BYTES_PER_NODE: u64 = 128;

impl Ty {
    /// [`Terms::new`] makes the base types first.
    pub fn base(base: Base) -> Ty {
        Ty(base as u32)
    }
}

impl Terms {
    pub fn new(limits: &Limits) -> Self {
        let table = InPlaceUnificationTable::new();
        let mut terms =
            Terms { table, parts: vec![], marks: vec![], walk: 0, steps: 0, limits: *limits };
        for base in BASES {
            terms.make(Head::Base(base), &[]);
        }
        terms
    }

    pub fn make(&mut self, head: Head, parts: &[Ty]) -> Ty {
        let term = Term { head, start: self.parts.len() as u32, len: parts.len() as u32 };
        self.parts.extend_from_slice(parts);
        self.marks.push(Mark::default());
        self.table.new_key(term)
    }

    /// `∀'a. 'a`, which agrees with every use.
    pub fn anything(&mut self) -> Ty {
        self.make(Head::Unknown(Kind::Any, GENERIC), &[])
    }

    pub fn head(&mut self, ty: Ty) -> Head {
        self.table.probe_value(ty).head
    }

    pub fn parts(&mut self, ty: Ty) -> &[Ty] {
        let term = self.table.probe_value(ty);
        &self.parts[term.start as usize..][..term.len as usize]
    }

    pub fn unify(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        let (found, a) = self.table.inlined_probe_key_value(found);
        let (expected, b) = self.table.inlined_probe_key_value(expected);
        match (a.head, b.head) {
            _ if found == expected => {}
            (Head::Unknown(k, d), Head::Unknown(l, e)) => {
                self.table.union(found, expected);
                self.set_head(found, Head::Unknown(k.max(l), d.min(e)));
            }
            (Head::Unknown(kind, depth), _) => self.solve(found, kind, depth, expected)?,
            (_, Head::Unknown(kind, depth)) => self.solve(expected, kind, depth, found)?,
            _ if a.head != b.head || a.len != b.len => return Err(Clash::Heads(found, expected)),
            _ => {
                for index in 0..a.len {
                    let (a, b) = (self.part(a, index), self.part(b, index));
                    deeper(|| self.unify(a, b))?;
                }
                self.table.union(found, expected);
            }
        }
        Ok(())
    }

    /// Makes the variable `unknown` stand for `ty`, which is not a variable.
    fn solve(&mut self, unknown: Ty, kind: Kind, depth: Depth, ty: Ty) -> Result<(), Clash> {
        if !matches!(self.head(ty), Head::Base(_)) {
            if kind == Kind::Liftable {
                return Err(Clash::NotLiftable(ty));
            }
            self.lower(ty, depth)?;
            if self.marks[unknown.0 as usize].walk == self.walk {
                return Err(Clash::Cycle);
            }
        }
        self.table.union(unknown, ty);
        Ok(())
    }

    /// Keeps every `let` inside `depth` from generalising the variables of `ty`.
    pub fn lower(&mut self, ty: Ty, depth: Depth) -> Result<(), Limit> {
        self.adjust(ty, |_, own| own.min(depth))
    }

    /// Generalises the variables of `ty` that nothing at `depth` knows, and adds them to `generic`.
    pub fn generalise(&mut self, ty: Ty, depth: Depth, generic: &mut Vec<Ty>) -> Result<(), Limit> {
        self.adjust(ty, |unknown, own| {
            if own <= depth {
                return own;
            }
            generic.push(unknown);
            GENERIC
        })
    }

    /// Gives each variable of `ty` a new depth, and checks the size of `ty` as a tree.
    fn adjust(&mut self, ty: Ty, mut depth: impl FnMut(Ty, Depth) -> Depth) -> Result<(), Limit> {
        self.begin_walk();
        let limit = self.limits.type_size.min(u64::from(u32::MAX));
        self.fold(ty, &mut |terms, ty, head, sizes| {
            if let Head::Unknown(kind, own) = head {
                terms.set_head(ty, Head::Unknown(kind, depth(ty, own)));
            }
            let size = 1 + sizes.iter().copied().map(u64::from).sum::<u64>();
            if size > limit { Err(Limit::TypeSize) } else { Ok(size as u32) }
        })?;
        Ok(())
    }

    /// `ty` with a fresh variable at `depth` for each generalised one, and with `arguments` for its
    /// parameters. What has neither is shared, not copied.
    pub fn instantiate(&mut self, ty: Ty, arguments: &[Ty], depth: Depth) -> Result<Ty, Limit> {
        if (self.marks.len() as u64 * BYTES_PER_NODE) >> 20 > self.limits.memory_mib {
            return Err(Limit::Memory);
        }
        self.begin_walk();
        let copy = self.fold(ty, &mut |terms, ty, head, copies| {
            let copies: Parts = copies.iter().copied().map(Ty).collect();
            let copy = match head {
                Head::Unknown(kind, GENERIC) => terms.make(Head::Unknown(kind, depth), &[]),
                Head::Parameter(index) => arguments[index as usize],
                _ if terms.has_parts(ty, &copies) => ty,
                _ => terms.make(head, &copies),
            };
            Ok(copy.0)
        })?;
        Ok(Ty(copy))
    }

    fn has_parts(&mut self, ty: Ty, parts: &[Ty]) -> bool {
        let term = self.table.probe_value(ty);
        (0..).zip(parts).all(|(index, part)| self.table.unioned(self.part(term, index), *part))
    }

    /// Forgets what [`Terms::fold`] has computed.
    pub fn begin_walk(&mut self) {
        self.walk += 1;
    }

    /// Computes a number for `ty` from those of its parts, once for each node in one walk.
    pub fn fold(
        &mut self,
        ty: Ty,
        combine: &mut impl FnMut(&mut Terms, Ty, Head, &[u32]) -> Result<u32, Limit>,
    ) -> Result<u32, Limit> {
        self.steps += 1;
        if self.steps > self.limits.steps {
            return Err(Limit::Steps);
        }
        let (ty, term) = self.table.inlined_probe_key_value(ty);
        let mark = self.marks[ty.0 as usize];
        if mark.walk == self.walk {
            return Ok(mark.value);
        }
        let mut values = SmallVec::<[u32; 4]>::new();
        for index in 0..term.len {
            let part = self.part(term, index);
            values.push(deeper(|| self.fold(part, combine))?);
        }
        let value = combine(self, ty, term.head, &values)?;
        self.marks[ty.0 as usize] = Mark { walk: self.walk, value };
        Ok(value)
    }

    fn part(&self, term: Term, index: u32) -> Ty {
        self.parts[(term.start + index) as usize]
    }

    fn set_head(&mut self, unknown: Ty, head: Head) {
        self.table.union_value(unknown, Term { head, start: 0, len: 0 });
    }
}
