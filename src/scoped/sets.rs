//! Hash-consed sets of numbers, with union and difference.
//!
//! A set is a compressed binary trie over words of 64 members: {3, 5, 70} forks into the words
//! {3, 5} and {70}. Equal sets are one [`Set`], however they were made, so an operation stops at
//! once on whatever its operands share. A cache of recent results spares it most of the rest.

use std::hash::BuildHasher;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::{FxBuildHasher, FxHashMap};

define_index_type! { pub struct Set = u32; }

impl Set {
    pub const EMPTY: Set = Set::from_raw_unchecked(0);
}

/// The members within the 2^`height` words from `first` on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Trie {
    first: u32,
    height: u32,
    /// At height 0, one bit for each member. Above, the sets of the two halves, neither empty.
    bits: u64,
}

/// A set that is not empty, taken apart.
pub enum Split {
    One(u32),
    /// The greater members come second.
    Two(Set, Set),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Operation {
    Union,
    Minus,
}

type Question = (Operation, Set, Set);

const NO_ANSWER: (Question, Set) = ((Operation::Union, Set::EMPTY, Set::EMPTY), Set::EMPTY);

pub struct Sets {
    tries: IndexVec<Set, Trie>,
    /// For each set, the first fork that had it as its newer half. Most forks are found here, next
    /// to what was just made, and only the others need a search of `index`.
    first_forks: IndexVec<Set, Set>,
    index: FxHashMap<Trie, Set>,
    /// Each answer has one place, and evicts what was there. The length is a power of two.
    answers: Vec<(Question, Set)>,
    /// The pairs of tries that operations have visited.
    pub work: usize,
}

impl Default for Sets {
    fn default() -> Self {
        Sets {
            tries: index_vec![Trie { first: 0, height: 0, bits: 0 }],
            first_forks: index_vec![Set::EMPTY],
            index: FxHashMap::default(),
            answers: vec![NO_ANSWER; 256],
            work: 0,
        }
    }
}

impl Sets {
    pub fn singleton(&mut self, member: u32) -> Set {
        self.word(member / 64, 1 << (member % 64))
    }

    pub fn union(&mut self, a: Set, b: Set) -> Set {
        match (a.min(b), a.max(b)) {
            (older, newer) if older == Set::EMPTY || older == newer => newer,
            (older, newer) => self.combine((Operation::Union, older, newer)),
        }
    }

    /// The members of `a` that are not in `b`.
    pub fn minus(&mut self, a: Set, b: Set) -> Set {
        match (a, b) {
            _ if a == b => Set::EMPTY,
            (Set::EMPTY, _) | (_, Set::EMPTY) => a,
            _ => self.combine((Operation::Minus, a, b)),
        }
    }

    pub fn contains(&mut self, set: Set, member: u32) -> bool {
        let member = self.singleton(member);
        self.minus(member, set) == Set::EMPTY
    }

    pub fn split(&mut self, set: Set) -> Option<Split> {
        let Trie { first, height, bits } = self.tries[set];
        if height > 0 {
            let (low, high) = self.halves(set, height);
            return Some(Split::Two(low, high));
        }
        let top = bits.checked_ilog2()?;
        Some(match bits ^ (1 << top) {
            0 => Split::One(first * 64 + top),
            rest => Split::Two(self.word(first, rest), self.word(first, 1 << top)),
        })
    }

    /// The members, in order.
    pub fn members(&self, set: Set) -> Vec<u32> {
        match self.tries[set] {
            Trie { first, height: 0, bits } => {
                (0..64).filter(|bit| bits >> bit & 1 == 1).map(|bit| first * 64 + bit).collect()
            }
            Trie { height, .. } => {
                let (low, high) = self.halves(set, height);
                [self.members(low), self.members(high)].concat()
            }
        }
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.tries.raw[..])
            + size_of_val(&self.first_forks.raw[..])
            + size_of_val(&self.answers[..])
            + self.index.capacity() * size_of::<(Trie, Set)>()
    }

    /// Works on the least range that holds both operands. It recurses at most 26 deep.
    fn combine(&mut self, question @ (operation, a, b): Question) -> Set {
        let (left, right) = (self.tries[a], self.tries[b]);
        let apart = u32::BITS - (left.first ^ right.first).leading_zeros();
        let height = apart.max(left.height).max(right.height);
        if height == 0 {
            let bits = match operation {
                Operation::Union => left.bits | right.bits,
                Operation::Minus => left.bits & !right.bits,
            };
            return self.word(left.first, bits);
        }
        let (asked, answer) = self.answers[self.place(question)];
        if asked == question {
            return answer;
        }
        self.work += 1;
        let (of_a, of_b) = (self.halves(a, height), self.halves(b, height));
        let halves = match operation {
            Operation::Union => (self.union(of_a.0, of_b.0), self.union(of_a.1, of_b.1)),
            Operation::Minus => (self.minus(of_a.0, of_b.0), self.minus(of_a.1, of_b.1)),
        };
        let answer = match halves {
            (Set::EMPTY, only) | (only, Set::EMPTY) => only,
            _ if halves == of_a => a,
            _ if halves == of_b => b,
            (low, high) => self.fork(left.first >> height << height, height, low, high),
        };
        let place = self.place(question);
        self.answers[place] = (question, answer);
        answer
    }

    /// The parts of `set` in the two halves of the range of this height that holds it.
    fn halves(&self, set: Set, height: u32) -> (Set, Set) {
        let Trie { first, height: own, bits } = self.tries[set];
        if own == height {
            (Set::from_raw(bits as u32), Set::from_raw((bits >> 32) as u32))
        } else if first >> (height - 1) & 1 == 0 {
            (set, Set::EMPTY)
        } else {
            (Set::EMPTY, set)
        }
    }

    fn place(&self, question: Question) -> usize {
        FxBuildHasher.hash_one(question) as usize & (self.answers.len() - 1)
    }

    fn word(&mut self, first: u32, bits: u64) -> Set {
        if bits == 0 { Set::EMPTY } else { self.intern(Trie { first, height: 0, bits }) }
    }

    fn fork(&mut self, first: u32, height: u32, low: Set, high: Set) -> Set {
        let trie = Trie { first, height, bits: u64::from(high.raw()) << 32 | u64::from(low.raw()) };
        match self.first_forks[low.max(high)] {
            Set::EMPTY => {
                let fork = self.add(trie);
                self.first_forks[low.max(high)] = fork;
                fork
            }
            fork if self.tries[fork] == trie => fork,
            _ => self.intern(trie),
        }
    }

    fn intern(&mut self, trie: Trie) -> Set {
        let next = self.tries.next_idx();
        match *self.index.entry(trie).or_insert(next) {
            new if new == next => self.add(trie),
            old => old,
        }
    }

    fn add(&mut self, trie: Trie) -> Set {
        if self.tries.len() > 64 * self.answers.len() {
            self.answers = vec![NO_ANSWER; 4 * self.answers.len()];
        }
        self.first_forks.push(Set::EMPTY);
        self.tries.push(trie)
    }
}
