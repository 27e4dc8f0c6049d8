//! What a classifier stands for on a run: the paper's permitted(γ).
//!
//! That is a set of binder instances, but it may grow. In `sharing (fun () -> share <<1>>)` the body
//! is called while its handler's π is empty, and the result of `share` mentions a binder that joins
//! π later. So a [`Permit`] holds handlers beside its binders, and they are looked into when asked.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

use super::sets::{Set, Sets, Split};
use crate::machine::Value;
use crate::stack::deeper;

define_index_type! {
    /// One evaluation of a `handle`.
    struct Installation = u32;
}

/// Some binder instances, and whatever some handlers have inserted or will insert.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Permit {
    binders: Set,
    handlers: Set,
}

impl Permit {
    pub const NOTHING: Permit = Permit::of(Set::EMPTY);

    pub const fn of(binders: Set) -> Permit {
        Permit { binders, handlers: Set::EMPTY }
    }

    pub fn join(self, other: Permit, sets: &mut Sets) -> Permit {
        Permit {
            binders: sets.union(self.binders, other.binders),
            handlers: sets.union(self.handlers, other.handlers),
        }
    }

    /// As a value that the machine can keep.
    pub fn pack(self) -> Value {
        Value::Int(i64::from(self.handlers.raw()) << 32 | i64::from(self.binders.raw()))
    }

    pub fn unpack(value: Value) -> Permit {
        let Value::Int(bits) = value else { return Permit::NOTHING };
        Permit { binders: Set::from_raw(bits as u32), handlers: Set::from_raw((bits >> 32) as u32) }
    }
}

/// The π of every handler that has been installed.
#[derive(Default)]
pub struct Insertions {
    so_far: IndexVec<Installation, Permit>,
    /// What a set of handlers permitted when it was last looked into. It permits no less now.
    known: FxHashMap<Set, Set>,
}

impl Insertions {
    /// A new π, which is empty for now.
    pub fn install(&mut self, sets: &mut Sets) -> Permit {
        let handler = self.so_far.push(Permit::NOTHING);
        Permit { handlers: sets.singleton(handler.raw()), ..Permit::NOTHING }
    }

    /// π := π ⊔ d
    pub fn grow(&mut self, pi: Permit, d: Permit, sets: &mut Sets) {
        if let Some(so_far) = self.entry(pi, sets) {
            *so_far = so_far.join(d, sets);
        }
    }

    /// `pi` as it is now, which its handler's later insertions will not change.
    pub fn freeze(&mut self, pi: Permit, sets: &mut Sets) -> Permit {
        self.entry(pi, sets).map_or(pi, |so_far| *so_far)
    }

    fn entry(&mut self, pi: Permit, sets: &mut Sets) -> Option<&mut Permit> {
        let Split::One(handler) = sets.split(pi.handlers)? else { return None };
        self.so_far.get_mut(Installation::from_raw(handler))
    }

    /// The members of `free` that `permit` does not permit just now.
    pub fn refused(&mut self, free: Set, permit: Permit, sets: &mut Sets) -> Set {
        let rest = sets.minus(free, permit.binders);
        self.not_inserted(rest, permit.handlers, &mut FxHashSet::default(), sets)
    }

    /// Every binder instance that `permit` permits just now, if it leaves out some of `refused`.
    pub fn permitted(&mut self, refused: Set, permit: Permit, sets: &mut Sets) -> Set {
        self.refused(refused, permit, sets);
        sets.union(permit.binders, self.known(permit.handlers))
    }

    fn known(&self, handlers: Set) -> Set {
        self.known.get(&handlers).copied().unwrap_or(Set::EMPTY)
    }

    /// Looks into `handlers`, newest first, only until it has found all of `wanted`.
    fn not_inserted(
        &mut self,
        wanted: Set,
        handlers: Set,
        seen: &mut FxHashSet<Set>,
        sets: &mut Sets,
    ) -> Set {
        if wanted == Set::EMPTY || handlers == Set::EMPTY {
            return wanted;
        }
        let mut known = self.known(handlers);
        let mut rest = sets.minus(wanted, known);
        if rest == Set::EMPTY || !seen.insert(handlers) {
            return rest;
        }
        sets.work += 1;
        let inner = match sets.split(handlers) {
            Some(Split::Two(older, newer)) => [newer, older],
            Some(Split::One(handler)) => {
                let so_far = self.so_far[Installation::from_raw(handler)];
                known = sets.union(known, so_far.binders);
                rest = sets.minus(rest, so_far.binders);
                [so_far.handlers, Set::EMPTY]
            }
            None => [Set::EMPTY; 2],
        };
        for part in inner {
            rest = deeper(|| self.not_inserted(rest, part, seen, sets));
            known = sets.union(known, self.known(part));
        }
        self.known.insert(handlers, known);
        rest
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.so_far.raw[..]) + self.known.capacity() * size_of::<(Set, Set)>()
    }
}
