//! The language of constraints.
//!
//! A classifier is read as the set of rigid classifiers that it permits, so `a ⊑ b` is an edge
//! along which they flow. In `<< fun x -> $(cell := <<x>>; …) >>` the rigid γx has depth 1, the
//! variable in the type of `cell` has depth 0, and the edge between them is the error.

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use super::{Breach, Origin, Trail};
use crate::program::{ExprId, VarId};

define_index_type! { pub struct Node = u32; }

impl Node {
    /// The source of edges that switch a flag on whenever their guards hold.
    pub const ALWAYS: Node = Node::from_raw_unchecked(0);
    /// Lies above every classifier in the type of a mutable cell.
    pub const CELL: Node = Node::from_raw_unchecked(1);
    /// Lies above all spliced code. It decides nothing: it lets an error say where code is used.
    pub const USED: Node = Node::from_raw_unchecked(2);
    /// Lies above the code that is closed, run or persisted. It permits nothing.
    pub const CLOSED: Node = Node::from_raw_unchecked(3);
    /// Lies above the code that goes where qsc cannot follow it. It permits nothing.
    pub const UNSEEN: Node = Node::from_raw_unchecked(4);
    /// Where code goes if the type that it is given to has no classifier for it.
    pub const NOWHERE: Node = Node::from_raw_unchecked(5);
}

/// How many scopes enclose a node.
///
/// The two ends of an edge always lie on one chain of nested scopes, so a variable can see a rigid
/// classifier exactly when it is at least as deep.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Depth(u32);

impl Depth {
    pub const TOP: Depth = Depth(0);
    const ENDLESS: Depth = Depth(u32::MAX);

    pub fn inner(self) -> Depth {
        Depth(self.0.saturating_add(1))
    }

    pub fn outer(self) -> Depth {
        Depth(self.0.saturating_sub(1))
    }
}

/// The depths of the rigid classifiers that an edge lets through, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Band {
    pub low: Depth,
    pub high: Depth,
}

impl Band {
    pub const ALL: Band = Band::from(Depth::TOP);

    pub const fn from(low: Depth) -> Band {
        Band { low, high: Depth::ENDLESS }
    }

    pub fn up_to(high: Depth) -> Band {
        Band { low: Depth::TOP, high }
    }

    pub fn only(depth: Depth) -> Band {
        Band { low: depth, high: depth }
    }

    pub fn meet(self, other: Band) -> Option<Band> {
        let band = Band { low: self.low.max(other.low), high: self.high.min(other.high) };
        (band.low <= band.high).then_some(band)
    }

    /// This band, without the bounds that a source holding only `range` meets anyway. What is left
    /// stays right when a scheme's variable moves to the depth of an instance.
    pub fn relative_to(self, range: Band) -> Band {
        Band {
            low: if self.low <= range.low { Depth::TOP } else { self.low },
            high: if self.high >= range.high { Depth::ENDLESS } else { self.high },
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A classifier variable γ, or the d of a call.
    Variable,
    /// A boolean, off until something arrives.
    Flag,
    /// The rigid classifier of a quoted binder.
    Binder(VarId),
    /// The same for a top-level `let`, whose scope never ends.
    Item(VarId),
    /// The rigid δ of a function or π of a handler, with the flag that says it reaches a cell.
    Bound { reaches_cell: Node },
    /// Stands for whatever an instance puts in a scheme's variable. Only annotation makes these.
    Parameter,
    /// One of the constants of [`Node`].
    Special,
}

/// Every node of one analysis.
pub struct Nodes(IndexVec<Node, (Kind, Depth)>);

impl Default for Nodes {
    fn default() -> Self {
        Nodes(IndexVec::from_vec(vec![(Kind::Special, Depth::TOP); Node::NOWHERE.index() + 1]))
    }
}

impl Nodes {
    pub fn add(&mut self, kind: Kind, depth: Depth) -> Node {
        self.0.push((kind, depth))
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn kind(&self, node: Node) -> Kind {
        self.0[node].0
    }

    pub fn depth(&self, node: Node) -> Depth {
        self.0[node].1
    }

    pub fn is_rigid(&self, node: Node) -> bool {
        !matches!(self.kind(node), Kind::Variable | Kind::Flag | Kind::Special)
    }

    /// The depths of what can flow out of `node`.
    pub fn range(&self, node: Node) -> Band {
        let depth = self.depth(node);
        match self.kind(node) {
            Kind::Binder(_) | Kind::Item(_) | Kind::Bound { .. } => Band::only(depth),
            Kind::Variable | Kind::Flag | Kind::Parameter | Kind::Special => Band::up_to(depth),
        }
    }
}

/// Flags that must all be on, sorted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Guards(SmallVec<[Node; 4]>);

impl FromIterator<Node> for Guards {
    fn from_iter<I: IntoIterator<Item = Node>>(flags: I) -> Self {
        let mut flags: SmallVec<_> = flags.into_iter().collect();
        flags.sort_unstable();
        flags.dedup();
        Guards(flags)
    }
}

impl Guards {
    pub fn flags(&self) -> impl Iterator<Item = Node> + '_ {
        self.0.iter().copied()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has(&self, flag: Node) -> bool {
        self.0.contains(&flag)
    }

    pub fn and(&self, other: &Guards) -> Guards {
        self.flags().chain(other.flags()).collect()
    }

    /// Whether these hold whenever `other` do.
    pub fn follow_from(&self, other: &Guards) -> bool {
        self.flags().all(|flag| other.has(flag))
    }
}

/// `from ⊑ to`, for the rigid classifiers in `band`, while the `guards` are on. An edge into a
/// flag switches it on.
#[derive(Clone, Debug)]
pub struct Edge {
    pub from: Node,
    pub to: Node,
    pub band: Band,
    pub guards: Guards,
    /// What `from` stands for, when it is a δ or [`Node::ALWAYS`].
    pub origin: Option<Origin>,
    pub trail: Option<Rc<Trail>>,
    /// The use of a macro whose scheme this edge comes from.
    pub call: Option<ExprId>,
}

impl Edge {
    pub fn plain(from: Node, to: Node) -> Edge {
        let guards = Guards::default();
        Edge { from, to, band: Band::ALL, guards, origin: None, trail: None, call: None }
    }

    pub fn when(self, flag: Node) -> Edge {
        Edge { guards: [flag].into_iter().collect(), ..self }
    }

    pub fn nodes(&self) -> impl Iterator<Item = Node> + '_ {
        [self.from, self.to].into_iter().chain(self.guards.flags())
    }
}

/// An error, if its guards come on.
#[derive(Clone, Debug)]
pub struct Fault {
    pub guards: Guards,
    pub breach: Breach,
    pub origin: Option<Origin>,
    pub trail: Trail,
    /// A variable that the escaped classifier would go on to, where a use may yet be found.
    pub reaches: Option<Node>,
}

#[derive(Clone, Debug, Default)]
pub struct Constraints {
    pub edges: Vec<Edge>,
    /// Variables to unify.
    pub equal: Vec<(Node, Node)>,
    pub faults: Vec<Fault>,
}
