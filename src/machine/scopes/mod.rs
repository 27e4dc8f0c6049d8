//! The test FV(n) \ M ⊆ π(E), usually in constant time and always exactly.
//!
//! Each node of code gets a [stamp](stamp) when it is built: the highest of its children's. In
//! `<< let v = 1 in $(… << $acc + v >>) >>` the sum takes the stamp of `v`, and the `let` that of
//! the binder outside `v`, however many variables `acc` mentions. A check passes if the stamp is
//! not stale. Only a stale stamp makes it compute the free variables, which it does at most once
//! for each node.

mod declared;
mod sets;
mod stamp;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::declared::{Chain, Declared, Epoch};
use self::sets::{Set, Sets, Tree};
use self::stamp::{Contexts, Cover, Stamp};
use crate::code::{Code, CodeId, Param, Store};
use crate::elaborate::core::Muted;

#[derive(Default)]
pub struct Scopes {
    contexts: Contexts,
    /// The parameters of `let` items, which are declared for good.
    top_level: FxHashSet<Param>,
    stamps: IndexVec<CodeId, Stamp>,
    sets: Sets,
    /// The free variables of the nodes for which they were needed, without those of `top_level`.
    free: IndexVec<CodeId, Option<Set>>,
    /// Sets have stamps too, so that a large one is not searched again for one new member.
    set_stamps: FxHashMap<Set, Stamp>,
    searched: u64,
}

impl Scopes {
    pub fn declared(&self) -> &Declared {
        &self.contexts.declared
    }

    pub fn declared_mut(&mut self) -> &mut Declared {
        &mut self.contexts.declared
    }

    pub fn declare_for_good(&mut self, param: Param) {
        self.top_level.insert(param);
    }

    pub fn push_segment(&mut self, chain: Chain) {
        self.contexts.push_segment(chain);
    }

    pub fn pop_segment(&mut self) -> Chain {
        self.contexts.pop_segment()
    }

    /// Stamps the nodes of `store` that are new since the last call.
    pub fn stamp_new(&mut self, store: &Store) {
        while self.stamps.len() < store.node_count() {
            let code = store.get(self.stamps.next_idx());
            let cover = match code {
                Code::Var { param, .. } => (self.contexts.cover(Chain::of(param), Muted::Excused))
                    .or_else(|| self.top_level.contains(&param).then_some(Cover::NOTHING)),
                _ => code.children().iter().try_fold(Cover::NOTHING, |cover, &child| {
                    Some(cover.join(self.contexts.renew(self.stamps[child], Muted::Excused)?))
                }),
            };
            let stamp = cover.map_or(Stamp::UNKNOWN, |cover| self.contexts.stamp(cover));
            self.stamps.push(match code {
                Code::Scope { params, .. } => self.contexts.outside(stamp, params),
                _ => stamp,
            });
        }
    }

    /// The oldest free variable of `code` that is neither declared nor excused.
    #[inline]
    pub fn escaped(&mut self, store: &Store, code: CodeId, muted: Muted) -> Option<Param> {
        match self.contexts.renew(self.stamps[code], muted) {
            Some(_) => None,
            None => self.escaped_exactly(store, code, muted),
        }
    }

    fn escaped_exactly(&mut self, store: &Store, code: CodeId, muted: Muted) -> Option<Param> {
        let free = self.free_variables(store, code);
        match self.cover_set(free, muted) {
            Ok(cover) => {
                self.stamps[code] = self.contexts.stamp(cover);
                None
            }
            Err(param) => Some(param),
        }
    }

    fn cover_set(&mut self, set: Set, muted: Muted) -> Result<Cover, Param> {
        self.searched += 1;
        let known = self.set_stamps.get(&set).and_then(|&stamp| self.contexts.renew(stamp, muted));
        if let Some(cover) = known {
            return Ok(cover);
        }
        let cover = match self.sets.tree(set) {
            Tree::Leaf { key, mask } => {
                self.searched += u64::from(mask.count_ones());
                sets::members(key, mask).try_fold(Cover::NOTHING, |cover, param| {
                    let found = self.contexts.cover(Chain::of(param), muted);
                    found.map(|found| cover.join(found)).ok_or(param)
                })?
            }
            Tree::Branch { low, high, .. } => {
                self.cover_set(low, muted)?.join(self.cover_set(high, muted)?)
            }
        };
        self.set_stamps.insert(set, self.contexts.stamp(cover));
        Ok(cover)
    }

    /// The oldest free variable of `code`, declared or not.
    pub fn oldest_free(&mut self, store: &Store, code: CodeId) -> Option<Param> {
        let mut set = self.free_variables(store, code);
        loop {
            match self.sets.tree(set) {
                Tree::Leaf { key, mask } => return sets::members(key, mask).next(),
                Tree::Branch { low, .. } => set = low,
            }
        }
    }

    pub fn is_free(&mut self, store: &Store, param: Param, code: CodeId) -> bool {
        let free = self.free_variables(store, code);
        self.sets.contains(free, param)
    }

    /// FV(root), by a descent that stops at each node whose set is known.
    fn free_variables(&mut self, store: &Store, root: CodeId) -> Set {
        self.free.resize(store.node_count(), None);
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            if self.stamps[id] == Stamp::CLOSED {
                self.free[id] = Some(Set::EMPTY);
            }
            if self.free[id].is_none() {
                let (code, waiting) = (store.get(id), pending.len());
                pending.extend(code.children().iter().filter(|&&child| self.free[child].is_none()));
                if pending.len() > waiting {
                    continue;
                }
                self.free[id] = Some(self.free_from_children(code));
            }
            pending.pop();
        }
        self.free[root].unwrap_or(Set::EMPTY)
    }

    fn free_from_children(&mut self, code: Code) -> Set {
        let children = code.children().iter().filter_map(|&child| self.free[child]);
        let inside = children.fold(Set::EMPTY, |all, set| self.sets.union(all, set));
        match code {
            Code::Var { param, .. } => self.sets.singleton(param),
            Code::Scope { params, .. } => {
                params.iter().fold(inside, |set, &param| self.sets.without(set, param))
            }
            _ => inside,
        }
    }

    /// The work done beyond a constant for each call.
    pub fn work(&self) -> u64 {
        self.contexts.work + self.contexts.declared.work + self.sets.work + self.searched
    }

    pub fn bytes(&self) -> usize {
        self.contexts.bytes()
            + self.sets.bytes()
            + size_of_val(&self.stamps.raw[..])
            + size_of_val(&self.free.raw[..])
            + self.set_stamps.capacity() * size_of::<(Set, Stamp)>()
    }
}
