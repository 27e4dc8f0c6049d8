//! Stamps: three words that bound the free variables of a piece of code from above.
//!
//! A stamp names a context, as a list of chains, one for each segment. It is a fact about the code
//! that stays true: every free variable is in one of those chains. Code built under
//! `dlet(a, handle dlet(c, [-]) with h)` that mentions `c` is stamped \[c, a\]. While the stack
//! still starts that way the stamp is *current*, which one comparison shows. If the segment is
//! captured and resumed under a new `dlet(b, …)`, the stamp is *renewed* as \[c, b → a\]. If one of
//! its chains has left the stack it is *stale*, and says nothing about the verdict.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::declared::{Chain, Declared, Epoch, Height};
use crate::code::Param;
use crate::elaborate::core::Muted;

define_index_type! {
    /// A list of chains that are not empty. Equal lists are the same context.
    struct Context = u32;
}

const NO_CHAINS: Context = Context::from_raw_unchecked(0);
const NOT_MUTED: Epoch = 0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stamp {
    chain: Chain,
    below: Context,
    /// The free variables may also be in the M of this epoch.
    muted_in: Epoch,
}

impl Stamp {
    pub const CLOSED: Stamp = Stamp { chain: Chain::EMPTY, below: NO_CHAINS, muted_in: NOT_MUTED };
    /// Always stale.
    pub const UNKNOWN: Stamp = Stamp { muted_in: Epoch::MAX, ..Stamp::CLOSED };
}

/// A current stamp, as a point on the stack: it covers every variable from there down.
#[derive(Clone, Copy)]
pub struct Cover {
    height: Height,
    chain: Chain,
    with_muted: bool,
}

impl Cover {
    pub const NOTHING: Cover = Cover { height: 0, chain: Chain::EMPTY, with_muted: false };

    /// The higher of the two. Within a chain, inner variables are newer and have greater numbers.
    pub fn join(self, other: Cover) -> Cover {
        let is_higher = (self.height, self.chain) >= (other.height, other.chain);
        let higher = if is_higher { self } else { other };
        Cover { with_muted: self.with_muted || other.with_muted, ..higher }
    }
}

struct Cons {
    chain: Chain,
    below: Context,
    /// The last stamp that was found to cover this context.
    renewed: Stamp,
}

/// The declared and muted variables, and the contexts that they have formed.
pub struct Contexts {
    pub declared: Declared,
    lists: IndexVec<Context, Cons>,
    interned: FxHashMap<(Chain, Context), Context>,
    /// For each segment, the context beneath it.
    beneath: Vec<Context>,
    trail: Vec<(Context, Cover)>,
    /// Contexts visited to renew stamps.
    pub work: u64,
}

impl Default for Contexts {
    fn default() -> Self {
        let nil = Cons { chain: Chain::EMPTY, below: NO_CHAINS, renewed: Stamp::CLOSED };
        Contexts {
            declared: Declared::default(),
            lists: IndexVec::from_vec(vec![nil]),
            interned: FxHashMap::default(),
            beneath: vec![NO_CHAINS],
            trail: Vec::new(),
            work: 0,
        }
    }
}

impl Contexts {
    pub fn push_segment(&mut self, chain: Chain) {
        let (top, below) = (self.declared.top(), self.beneath[self.declared.height() as usize]);
        let context = if top == Chain::EMPTY {
            below
        } else {
            *self.interned.entry((top, below)).or_insert_with(|| {
                let renewed = Stamp { chain: top, below, muted_in: NOT_MUTED };
                self.lists.push(Cons { chain: top, below, renewed })
            })
        };
        self.beneath.push(context);
        self.declared.push_segment(chain);
    }

    pub fn pop_segment(&mut self) -> Chain {
        let chain = self.declared.pop_segment();
        self.beneath.truncate(self.declared.height() as usize + 1);
        chain
    }

    pub fn stamp(&self, cover: Cover) -> Stamp {
        Stamp {
            chain: cover.chain,
            below: self.beneath[cover.height as usize],
            muted_in: if cover.with_muted { self.declared.epoch() } else { NOT_MUTED },
        }
    }

    /// The stamp of a scope that binds `params` over a body with this `stamp`.
    pub fn outside(&self, mut stamp: Stamp, params: &[Param]) -> Stamp {
        for &param in params.iter().rev() {
            if stamp.chain == Chain::of(param) {
                stamp.chain = self.declared.parent(stamp.chain);
                if stamp.chain == Chain::EMPTY {
                    let Cons { chain, below, .. } = self.lists[stamp.below];
                    stamp = Stamp { chain, below, ..stamp };
                }
            }
        }
        stamp
    }

    /// Covers the variables of `chain`, if they are declared or excused.
    pub fn cover(&mut self, chain: Chain, muted: Muted) -> Option<Cover> {
        match self.declared.find(chain) {
            Some(height) => Some(Cover { height, chain, with_muted: false }),
            None => (muted == Muted::Excused && self.declared.is_muted(chain))
                .then_some(Cover { with_muted: true, ..Cover::NOTHING }),
        }
    }

    /// Covers what `stamp` takes from M, if that is still excused.
    fn muted_part(&self, stamp: Stamp, muted: Muted) -> Option<Cover> {
        let with_muted = stamp.muted_in != NOT_MUTED;
        (!with_muted || muted == Muted::Excused && stamp.muted_in == self.declared.epoch())
            .then_some(Cover { with_muted, ..Cover::NOTHING })
    }

    #[inline]
    fn current(&self, stamp: Stamp, muted: Muted) -> Option<Cover> {
        let cover = self.muted_part(stamp, muted)?;
        let height = match stamp.chain {
            Chain::EMPTY => return Some(cover),
            chain if chain == self.declared.top() => self.declared.height(),
            chain => self.declared.find(chain)?,
        };
        let cover = Cover { height, chain: stamp.chain, ..cover };
        (self.beneath[height as usize] == stamp.below).then_some(cover)
    }

    /// Covers everything that `stamp` does, unless it is stale.
    #[inline]
    pub fn renew(&mut self, stamp: Stamp, muted: Muted) -> Option<Cover> {
        self.current(stamp, muted).or_else(|| self.renew_moved(stamp, muted))
    }

    /// Looks for each chain of `stamp` in turn, down to a context that is known to be covered.
    fn renew_moved(&mut self, stamp: Stamp, muted: Muted) -> Option<Cover> {
        let head = self.muted_part(stamp, muted)?.join(self.cover(stamp.chain, muted)?);
        self.trail.clear();
        let mut context = stamp.below;
        let mut cover = loop {
            let Cons { chain, below, renewed } = self.lists[context];
            if let Some(cover) = self.current(renewed, muted) {
                break cover;
            }
            self.work += 1;
            let found = self.cover(chain, muted)?;
            self.trail.push((context, found));
            context = below;
        };
        while let Some((context, found)) = self.trail.pop() {
            cover = cover.join(found);
            self.lists[context].renewed = self.stamp(cover);
        }
        Some(head.join(cover))
    }

    pub fn bytes(&self) -> usize {
        self.declared.bytes()
            + size_of_val(&self.lists.raw[..])
            + size_of_val(&self.beneath[..])
            + self.interned.capacity() * size_of::<((Chain, Context), Context)>()
    }
}
