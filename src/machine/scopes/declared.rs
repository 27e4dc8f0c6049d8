//! The declared variables π(E) and the muted variables M, without a set for either.
//!
//! Handlers cut the stack into segments, and an operation captures whole segments. So the `dlet`
//! frames beneath a `dlet` in its own segment never change, and a segment's variables are a
//! [`Chain`], named by the innermost. In
//!
//! ```text
//! dlet(a, dlet(b, handle dlet(c, [-]) with h))
//! ```
//!
//! the chains are b → a and c. Capturing, muting or resuming the upper segment moves the one word c.

use index_vec::{IndexVec, define_index_type};

use crate::code::Param;

define_index_type! {
    /// The variables of a `dlet` frame and of those beneath it in its segment.
    pub struct Chain = u32;
}

impl Chain {
    pub const EMPTY: Chain = Chain::from_raw_unchecked(0);

    /// The chain whose innermost variable is `param`.
    pub fn of(param: Param) -> Chain {
        Chain::new(param.index() + 1)
    }

    pub fn innermost(self) -> Option<Param> {
        self.index().checked_sub(1).map(Param::new)
    }
}

/// A stretch of the run in which M only grows.
pub type Epoch = u32;

/// A segment's position on the stack, counted from the bottom.
pub type Height = u32;

const OFF_STACK: Height = Height::MAX;

#[derive(Clone, Copy)]
struct Link {
    parent: Chain,
    /// A farther ancestor, spaced so that any other is a logarithmic number of steps away.
    jump: Chain,
    /// The chain of the outermost variable alone.
    root: Chain,
    len: u32,
    /// For a root, the highest segment whose chain ends in it.
    height: Height,
    muted_in: Epoch,
}

impl Link {
    const NEVER_DECLARED: Link = Link {
        parent: Chain::EMPTY,
        jump: Chain::EMPTY,
        root: Chain::EMPTY,
        len: 0,
        height: OFF_STACK,
        muted_in: 0,
    };
}

#[derive(Clone, Copy)]
struct Segment {
    chain: Chain,
    /// The next segment down with the same root: a continuation may be resumed inside itself.
    shadowed: Height,
    /// How many variables the segments beneath it declare.
    below: u32,
}

/// A scope that has muted variables of its own, under MacoCaml's check.
#[derive(Clone, Copy)]
struct Owner {
    /// How many variables are declared, from the bottom of the stack up to and with its own.
    depth: u32,
    /// Where its chains start among the muted ones.
    start: usize,
}

pub struct Declared {
    links: IndexVec<Chain, Link>,
    lower: Vec<Segment>,
    top: Segment,
    epoch: Epoch,
    /// M is the union of these chains.
    muted: Vec<Chain>,
    /// How many of them have had `muted_in` set on each link.
    marked: usize,
    /// Outermost first.
    owners: Vec<Owner>,
    /// Chains and links visited to mark them under MacoCaml's check, which may mark one many times.
    pub work: u64,
}

impl Default for Declared {
    fn default() -> Self {
        Declared {
            links: IndexVec::from_vec(vec![Link::NEVER_DECLARED]),
            lower: Vec::new(),
            top: Segment { chain: Chain::EMPTY, shadowed: OFF_STACK, below: 0 },
            epoch: 1,
            muted: Vec::new(),
            marked: 0,
            owners: Vec::new(),
            work: 0,
        }
    }
}

impl Declared {
    pub fn height(&self) -> Height {
        self.lower.len() as Height
    }

    /// The chain of the top segment.
    pub fn top(&self) -> Chain {
        self.top.chain
    }

    pub fn epoch(&self) -> Epoch {
        self.epoch
    }

    pub fn parent(&self, chain: Chain) -> Chain {
        self.links[chain].parent
    }

    pub fn len(&self, chain: Chain) -> u32 {
        self.links[chain].len
    }

    /// Pushes the `dlet` frame of a parameter that is fresh from `mkvar`.
    pub fn push(&mut self, param: Param) {
        let (chain, parent) = (Chain::of(param), self.top.chain);
        let above = self.links[parent];
        let far = self.links[above.jump];
        let evenly_spaced = above.len - far.len == far.len - self.links[far.jump].len;
        self.links.resize(chain.index() + 1, Link::NEVER_DECLARED);
        self.links[chain] = Link {
            parent,
            jump: if evenly_spaced { far.jump } else { parent },
            root: if parent == Chain::EMPTY { chain } else { above.root },
            len: above.len + 1,
            ..Link::NEVER_DECLARED
        };
        self.top.chain = chain;
        if parent == Chain::EMPTY {
            self.attach();
        }
    }

    /// Pops the innermost `dlet` frame of the top segment.
    pub fn pop(&mut self) -> Option<Param> {
        let chain = self.top.chain;
        let parent = self.parent(chain);
        if parent == Chain::EMPTY {
            self.detach();
        }
        self.top.chain = parent;
        chain.innermost()
    }

    pub fn push_segment(&mut self, chain: Chain) {
        self.lower.push(self.top);
        self.top.below = self.depth();
        self.top.chain = chain;
        self.attach();
    }

    pub fn pop_segment(&mut self) -> Chain {
        let chain = self.top.chain;
        if let Some(lower) = self.lower.pop() {
            self.detach();
            self.top = lower;
        }
        chain
    }

    /// Records that the root of the top segment's chain is on the stack.
    fn attach(&mut self) {
        let (root, height) = (self.links[self.top.chain].root, self.height());
        if root != Chain::EMPTY {
            self.top.shadowed = std::mem::replace(&mut self.links[root].height, height);
        }
    }

    fn detach(&mut self) {
        let root = self.links[self.top.chain].root;
        if root != Chain::EMPTY {
            self.links[root].height = self.top.shadowed;
        }
    }

    /// Whether `outer` is `inner` or one of its ancestors.
    fn is_prefix(&self, outer: Chain, mut inner: Chain) -> bool {
        let len = self.len(outer);
        while self.len(inner) > len {
            let Link { parent, jump, .. } = self.links[inner];
            inner = if parent != outer && self.len(jump) >= len { jump } else { parent };
        }
        inner == outer
    }

    /// The highest segment that declares the variables of `chain`.
    pub fn find(&self, chain: Chain) -> Option<Height> {
        let mut height = self.links[self.links.get(chain)?.root].height;
        while height != OFF_STACK {
            let segment = self.lower.get(height as usize).unwrap_or(&self.top);
            if self.is_prefix(chain, segment.chain) {
                return Some(height);
            }
            height = segment.shadowed;
        }
        None
    }

    /// M := M ∪ chain
    pub fn mute(&mut self, chain: Chain) {
        if chain != Chain::EMPTY && self.muted.last() != Some(&chain) {
            self.muted.push(chain);
        }
    }

    /// M := ∅
    pub fn unmute(&mut self) {
        self.owners.clear();
        self.keep_muted(0);
    }

    fn keep_muted(&mut self, chains: usize) {
        if self.muted.len() > chains {
            self.muted.truncate(chains);
            self.marked = 0;
            self.epoch += 1;
        }
    }

    /// The size of π(E).
    fn depth(&self) -> u32 {
        self.top.below + self.len(self.top.chain)
    }

    /// MacoCaml's `Mute`, for a segment that has just been captured: the innermost scope that is
    /// left takes its variables, and those that its scopes had muted.
    pub fn hand_down(&mut self, chain: Chain) {
        let mut heir = Owner { depth: self.depth(), start: self.muted.len() };
        while let Some(captured) = self.owners.pop_if(|owner| owner.depth >= heir.depth) {
            heir.start = captured.start;
        }
        self.owners.push(heir);
        self.mute(chain);
    }

    /// Forgets the muted variables of the scopes that have ended.
    pub fn release(&mut self) {
        let depth = self.depth();
        while let Some(ended) = self.owners.pop_if(|owner| owner.depth > depth) {
            self.keep_muted(ended.start);
        }
    }

    /// Whether the variables of `chain` are in M. Links are marked only when the latest capture
    /// does not settle it, and then at most once in an epoch.
    pub fn is_muted(&mut self, chain: Chain) -> bool {
        let Some(&latest) = self.muted.last().filter(|_| chain.index() < self.links.len()) else {
            return false;
        };
        if self.is_prefix(chain, latest) {
            return true;
        }
        for mut link in self.muted[self.marked..].iter().copied() {
            self.work += u64::from(!self.owners.is_empty());
            while link != Chain::EMPTY && self.links[link].muted_in != self.epoch {
                self.links[link].muted_in = self.epoch;
                self.work += u64::from(!self.owners.is_empty());
                link = self.links[link].parent;
            }
        }
        self.marked = self.muted.len();
        self.links[chain].muted_in == self.epoch
    }

    /// The variables of `chain`, innermost first.
    pub fn params(&self, chain: Chain) -> impl Iterator<Item = Param> + '_ {
        std::iter::successors(Some(chain), |&chain| Some(self.parent(chain)))
            .map_while(Chain::innermost)
    }

    /// π(E), innermost first.
    pub fn all(&self) -> impl Iterator<Item = Param> + '_ {
        let segments = std::iter::once(&self.top).chain(self.lower.iter().rev());
        segments.flat_map(|segment| self.params(segment.chain))
    }

    /// M, latest first, perhaps with repeats.
    pub fn all_muted(&self) -> impl Iterator<Item = Param> + '_ {
        self.muted.iter().rev().flat_map(|&chain| self.params(chain))
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.links.raw[..])
            + size_of_val(&self.lower[..])
            + size_of_val(&self.muted[..])
            + size_of_val(&self.owners[..])
    }
}
