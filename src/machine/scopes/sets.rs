//! Persistent sets of parameters, for the exact free variables of code.
//!
//! A set is a Patricia tree whose leaves are 64-bit masks: {3, 5, 70} is a branch over the leaves
//! {3, 5} and {70}. An operation that leaves a subtree as it was returns that same subtree, so
//! sets that differ by a little share the rest, and a union skips what they share. No tree is
//! deeper than 26.

use index_vec::{IndexVec, define_index_type};

use crate::code::Param;

define_index_type! { pub struct Set = u32; }

impl Set {
    pub const EMPTY: Set = Set::from_raw_unchecked(0);
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Tree {
    /// The parameters 64 × `key` + i, for each bit i of `mask`.
    Leaf { key: u32, mask: u64 },
    /// Its keys agree with `key` but for their last `width` bits, the first of which is set in
    /// those of `high` alone.
    Branch { key: u32, width: u8, low: Set, high: Set },
}

impl Tree {
    fn span(self) -> (u32, u8) {
        match self {
            Tree::Leaf { key, .. } => (key, 0),
            Tree::Branch { key, width, .. } => (key, width),
        }
    }
}

/// The members of a leaf, in order.
pub fn members(key: u32, mask: u64) -> impl Iterator<Item = Param> {
    std::iter::successors(Some(mask), |rest| Some(rest & rest.wrapping_sub(1)))
        .take_while(|&rest| rest != 0)
        .map(move |rest| Param::from_raw(key * 64 + rest.trailing_zeros()))
}

fn key_and_mask(param: Param) -> (u32, u64) {
    (param.raw() / 64, 1 << (param.raw() % 64))
}

fn is_high(key: u32, width: u8) -> bool {
    (key >> (width - 1)) & 1 == 1
}

pub struct Sets {
    trees: IndexVec<Set, Tree>,
    /// Pairs of subtrees that unions have visited.
    pub work: u64,
}

impl Default for Sets {
    fn default() -> Self {
        Sets { trees: IndexVec::from_vec(vec![Tree::Leaf { key: 0, mask: 0 }]), work: 0 }
    }
}

impl Sets {
    pub fn tree(&self, set: Set) -> Tree {
        self.trees[set]
    }

    pub fn singleton(&mut self, param: Param) -> Set {
        let (key, mask) = key_and_mask(param);
        self.trees.push(Tree::Leaf { key, mask })
    }

    /// The set for `tree`, which is one of `likely` if it can be.
    fn share(&mut self, tree: Tree, likely: [Set; 2]) -> Set {
        match tree {
            Tree::Leaf { mask: 0, .. } => Set::EMPTY,
            Tree::Branch { low: Set::EMPTY, high: only, .. }
            | Tree::Branch { low: only, high: Set::EMPTY, .. } => only,
            _ => (likely.into_iter().find(|&set| self.trees[set] == tree))
                .unwrap_or_else(|| self.trees.push(tree)),
        }
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        if a == b || b == Set::EMPTY {
            return a;
        }
        if a == Set::EMPTY {
            return b;
        }
        self.work += 1;
        let ((key, width), (other_key, other_width)) = (self.trees[a].span(), self.trees[b].span());
        if width < other_width {
            return self.union(b, a);
        }
        let differing = (u32::BITS - (key ^ other_key).leading_zeros()) as u8;
        let tree = match (self.trees[a], self.trees[b]) {
            _ if differing > width => {
                let (low, high) = if is_high(key, differing) { (b, a) } else { (a, b) };
                Tree::Branch { key: key >> differing << differing, width: differing, low, high }
            }
            (Tree::Leaf { mask, .. }, Tree::Leaf { mask: other, .. }) => {
                Tree::Leaf { key, mask: mask | other }
            }
            (Tree::Branch { low, high, .. }, Tree::Branch { low: l, high: h, .. })
                if width == other_width =>
            {
                Tree::Branch { key, width, low: self.union(low, l), high: self.union(high, h) }
            }
            (Tree::Branch { low, high, .. }, _) if is_high(other_key, width) => {
                Tree::Branch { key, width, low, high: self.union(high, b) }
            }
            (Tree::Branch { low, high, .. }, _) => {
                Tree::Branch { key, width, low: self.union(low, b), high }
            }
            (Tree::Leaf { .. }, Tree::Branch { .. }) => return self.union(b, a),
        };
        self.share(tree, [a, b])
    }

    pub fn without(&mut self, set: Set, param: Param) -> Set {
        let (wanted, bit) = key_and_mask(param);
        let tree = match self.trees[set] {
            Tree::Leaf { key, mask } if key == wanted => Tree::Leaf { key, mask: mask & !bit },
            Tree::Leaf { .. } => return set,
            Tree::Branch { key, width, low, high } if is_high(wanted, width) => {
                Tree::Branch { key, width, low, high: self.without(high, param) }
            }
            Tree::Branch { key, width, low, high } => {
                Tree::Branch { key, width, low: self.without(low, param), high }
            }
        };
        self.share(tree, [set; 2])
    }

    pub fn contains(&self, mut set: Set, param: Param) -> bool {
        let (wanted, bit) = key_and_mask(param);
        loop {
            match self.trees[set] {
                Tree::Leaf { key, mask } => return key == wanted && mask & bit != 0,
                Tree::Branch { width, low, high, .. } => {
                    set = if is_high(wanted, width) { high } else { low };
                }
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.trees.raw[..])
    }
}
