//! What the rules ask of classifiers, and the test that a solution gives it.
//!
//! A classifier is a set of rigid classifiers. The result of `∀δ. int expr -> int expr[a ⊔ δ?]`, at
//! a call that puts d for δ, is a join of two [`Term`]s: the variable a, and the variable d if a
//! *flag* is on. A flag is itself a variable, which is on when it holds [`Node::TRUE`].

use std::cell::Cell;
use std::ops::Range;

use index_vec::{IndexVec, define_index_type, index_vec};
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::program::{ExprId, VarId};

define_index_type! { pub struct Node = u32; }

impl Node {
    pub const TRUE: Node = Node::from_raw_unchecked(0);
    /// Stands for every top-level `let` of a `.qsc` file. It is always in scope, but not closed.
    pub const ITEMS: Node = Node::from_raw_unchecked(1);
}

/// How many scopes are open. Whatever one obligation mentions is in scope at once, so a variable
/// can see exactly the rigid classifiers that are no deeper than it is.
pub type Depth = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Variable,
    /// The d that an operation's δ stands for. A handler can do least with what is put there.
    Operand,
    /// The rigid γx.
    Binder(VarId),
    /// A rigid δ or π, with the flag that says that it occurs in the type of a cell.
    Bound {
        stored: Node,
    },
    Items,
    Truth,
}

/// `node`, but only if `flag` is on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Term {
    pub flag: Option<Node>,
    pub node: Node,
}

impl From<Node> for Term {
    fn from(node: Node) -> Term {
        Term { flag: None, node }
    }
}

/// A join.
pub type Classifier = SmallVec<[Term; 4]>;

pub enum Bound {
    /// `⊑` the join of these [`Obligations::terms`], and of every binder deeper than `depth`.
    Join { terms: Range<u32>, depth: Depth },
    /// It is in the type of a cell.
    Stored,
}

pub struct Obligation {
    pub term: Term,
    pub bound: Bound,
    pub at: Option<ExprId>,
}

pub struct Obligations {
    pub nodes: IndexVec<Node, (Kind, Depth)>,
    pub list: Vec<Obligation>,
    terms: Vec<Term>,
    /// The scope being typed, to which new variables belong.
    pub depth: Depth,
    /// The innermost of the user's expressions being typed.
    pub at: Option<ExprId>,
    /// The first thing met that has no rule here.
    pub gap: Option<(Option<ExprId>, &'static str)>,
    pub allowance: u64,
    spent: Cell<u64>,
}

/// The rigid classifiers in each node. A rigid one holds just itself.
pub struct Solution {
    pub contents: IndexVec<Node, SmallVec<[Node; 2]>>,
    facts: FxHashSet<Fact>,
}

/// The first holds the second.
pub type Fact = (Node, Node);

impl Solution {
    pub fn empty(nodes: usize) -> Solution {
        Solution { contents: index_vec![SmallVec::new(); nodes], facts: FxHashSet::default() }
    }

    /// Says whether the fact is new.
    pub fn add(&mut self, (node, rigid): Fact) -> bool {
        let is_new = self.facts.insert((node, rigid));
        self.contents[node].extend(is_new.then_some(rigid));
        is_new
    }

    pub fn has(&self, fact: Fact) -> bool {
        self.facts.contains(&fact)
    }

    pub fn is_on(&self, flag: Option<Node>) -> bool {
        flag.is_none_or(|flag| !self.contents[flag].is_empty())
    }
}

impl Obligations {
    pub fn new(allowance: u64) -> Obligations {
        Obligations {
            nodes: index_vec![(Kind::Truth, 0), (Kind::Items, 0)],
            list: Vec::new(),
            terms: Vec::new(),
            depth: 0,
            at: None,
            gap: None,
            allowance,
            spent: Cell::new(0),
        }
    }

    /// Takes `steps`, and says whether work may go on. Once it may not, all of it unwinds.
    pub fn spend(&self, steps: usize) -> bool {
        self.spent.set(self.spent.get() + steps as u64);
        self.spent.get() <= self.allowance
    }

    pub fn kind(&self, node: Node) -> Kind {
        self.nodes[node].0
    }

    pub fn is_rigid(&self, node: Node) -> bool {
        !matches!(self.kind(node), Kind::Variable | Kind::Operand)
    }

    pub fn can_see(&self, variable: Node, rigid: Node) -> bool {
        self.nodes[rigid].1 <= self.nodes[variable].1
    }

    pub fn terms(&self, range: &Range<u32>) -> &[Term] {
        &self.terms[range.start as usize..range.end as usize]
    }

    pub fn variable(&mut self) -> Node {
        self.nodes.push((Kind::Variable, self.depth))
    }

    /// Opens the scope of a new rigid classifier. The caller restores the depth.
    pub fn rigid(&mut self, kind: Kind) -> Node {
        self.depth += 1;
        self.nodes.push((kind, self.depth))
    }

    /// `from ⊑ to`
    pub fn below(&mut self, from: &[Term], to: &[Term]) {
        self.below_binders(from, to, Depth::MAX);
    }

    /// `from ⊑ to ⊔ γx ⊔ …`, for the binders x that are in scope and deeper than `depth`.
    pub fn below_binders(&mut self, from: &[Term], to: &[Term], depth: Depth) {
        let terms = self.terms.len() as u32..(self.terms.len() + to.len()) as u32;
        self.terms.extend_from_slice(to);
        self.spend(from.len());
        for &term in from.iter().filter(|term| !to.contains(term)) {
            let bound = Bound::Join { terms: terms.clone(), depth };
            self.list.push(Obligation { term, bound, at: self.at });
        }
    }

    pub fn stored(&mut self, term: Term) {
        self.list.push(Obligation { term, bound: Bound::Stored, at: self.at });
    }

    pub fn implies(&mut self, premise: Node, flag: Node) {
        self.below(&[premise.into()], &[flag.into()]);
    }

    pub fn not_both(&mut self, one: Node, other: Node) {
        self.below(&[Term { flag: Some(one), node: other }], &[]);
    }

    pub fn leave_gap(&mut self, what: &'static str) {
        self.gap.get_or_insert((self.at, what));
    }

    /// Whether `solution` is well formed and meets every obligation. An acceptance rests on this,
    /// and not on the search.
    pub fn are_met_by(&self, solution: &Solution) -> bool {
        let is_well_formed =
            solution.contents.iter_enumerated().all(|(node, contents)| match self.is_rigid(node) {
                true => contents[..] == [node],
                false => contents.iter().all(|&rigid| self.can_see(node, rigid)),
            });
        let permits = |bound: &Bound, rigid: Node| match (bound, self.kind(rigid)) {
            (Bound::Join { terms, depth }, _) => {
                let has =
                    |term: &Term| solution.is_on(term.flag) && solution.has((term.node, rigid));
                self.nodes[rigid].1 > *depth || self.terms(terms).iter().any(has)
            }
            (Bound::Stored, Kind::Bound { stored }) => solution.is_on(Some(stored)),
            (Bound::Stored, _) => true,
        };
        is_well_formed
            && self.list.iter().all(|Obligation { term, bound, .. }| {
                !solution.is_on(term.flag)
                    || solution.contents[term.node].iter().all(|&rigid| permits(bound, rigid))
            })
    }
}
