//! Inclusions between effect sets.
//!
//! A node is a set of operations. An edge says that its source, less a [`Mask`], is included in its
//! target: `try f () with effect A (), k -> …` has an edge, less `A`, from the set of `f`.

use std::collections::VecDeque;
use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use crate::limits::{Limit, Limits};
use crate::program::OperationId;

pub type Node = NodeIndex;

define_index_type! {
    /// An interned set of operations that an edge holds back.
    pub struct Mask = u32;
}
define_index_type! {
    /// A place that no operation may reach.
    pub struct SinkId = u32;
}

impl Mask {
    pub const NONE: Mask = Mask::from_raw_unchecked(0);
}

/// Roughly what a node, an edge or a node of an annotated type holds.
const BYTES_PER_ENTRY: u64 = 48;

pub struct Graph {
    edges: DiGraph<Option<SinkId>, Mask>,
    masks: IndexVec<Mask, Rc<[OperationId]>>,
    interned: FxHashMap<Rc<[OperationId]>, Mask>,
    limits: Limits,
    steps: u64,
    bytes: u64,
}

impl Graph {
    pub fn new(limits: &Limits) -> Self {
        let (edges, masks, interned) = Default::default();
        let mut graph = Graph { edges, masks, interned, limits: *limits, steps: 0, bytes: 0 };
        graph.mask([]);
        graph
    }

    pub fn node(&mut self) -> Node {
        self.hold(1);
        self.edges.add_node(None)
    }

    pub fn sink(&mut self, sink: SinkId) -> Node {
        self.edges.add_node(Some(sink))
    }

    pub fn sink_at(&self, node: Node) -> Option<SinkId> {
        self.edges[node]
    }

    /// The node that will be made next. Nodes are ordered by age.
    pub fn next_node(&self) -> Node {
        Node::new(self.edges.node_count())
    }

    /// `from \ mask ⊆ to`
    pub fn include(&mut self, from: Node, mask: Mask, to: Node) {
        if from != to {
            self.hold(1);
            self.edges.add_edge(from, to, mask);
        }
    }

    pub fn mask(&mut self, operations: impl IntoIterator<Item = OperationId>) -> Mask {
        let mut operations: Vec<_> = operations.into_iter().collect();
        operations.sort();
        operations.dedup();
        self.work(operations.len());
        if let Some(mask) = self.interned.get(&operations[..]) {
            return *mask;
        }
        self.bytes += size_of_val(&operations[..]) as u64;
        let operations: Rc<[_]> = operations.into();
        let mask = self.masks.push(operations.clone());
        self.interned.insert(operations, mask);
        mask
    }

    pub fn masked(&self, mask: Mask) -> &[OperationId] {
        &self.masks[mask]
    }

    pub fn holds_back(&self, mask: Mask, operation: OperationId) -> bool {
        self.masks[mask].binary_search(&operation).is_ok()
    }

    /// What one edge after another holds back.
    fn union(&mut self, a: Mask, b: Mask) -> Mask {
        if a == b || a.min(b) == Mask::NONE {
            return a.max(b);
        }
        self.mask([self.masked(a), self.masked(b)].concat())
    }

    /// What two routes both hold back.
    pub fn intersection(&mut self, a: Mask, b: Mask) -> Mask {
        if a == b || a.min(b) == Mask::NONE {
            return a.min(b);
        }
        let common: Vec<_> =
            self.masked(a).iter().copied().filter(|each| self.holds_back(b, *each)).collect();
        self.mask(common)
    }

    /// Each node that `start` reaches, with what every route there holds back. A route ends at
    /// the first node older than `first`.
    pub fn reach(&mut self, start: Node, first: Node) -> Result<FxHashMap<Node, Mask>, Limit> {
        let mut reached = FxHashMap::from_iter([(start, Mask::NONE)]);
        let mut pending = VecDeque::from([(start, Mask::NONE)]);
        while let Some((node, before)) = pending.pop_front() {
            self.within_limits()?;
            if node < first || reached[&node] != before {
                continue;
            }
            let mut edges = self.edges.neighbors(node).detach();
            while let Some((edge, target)) = edges.next(&self.edges) {
                self.work(8);
                let along = self.union(before, self.edges[edge]);
                let known = reached.get(&target).copied();
                let mask = known.map_or(along, |known| self.intersection(known, along));
                if known != Some(mask) {
                    reached.insert(target, mask);
                    pending.push_back((target, mask));
                }
            }
        }
        Ok(reached)
    }

    /// The least solution. Calls `arrive` once for each operation in each set, with the nearest
    /// of the `seeds` that put it there. Seeds of one operation must be adjacent.
    pub fn solve<S: Copy>(
        &self,
        seeds: &[(OperationId, Node, S)],
        mut arrive: impl FnMut(OperationId, Node, S),
    ) -> Result<(), Limit> {
        let mut holds = vec![None; self.edges.node_count()];
        let mut steps = self.steps;
        for seeds in seeds.chunk_by(|a, b| a.0 == b.0) {
            let mut pending: VecDeque<_> = seeds.iter().copied().collect();
            while let Some((operation, node, seed)) = pending.pop_front() {
                steps += 1;
                if steps > self.limits.steps {
                    return Err(Limit::Steps);
                }
                if holds[node.index()].replace(operation) == Some(operation) {
                    continue;
                }
                arrive(operation, node, seed);
                let open =
                    self.edges.edges(node).filter(|e| !self.holds_back(*e.weight(), operation));
                pending.extend(open.map(|edge| (operation, edge.target(), seed)));
            }
        }
        Ok(())
    }

    pub fn work(&mut self, steps: usize) {
        self.steps += steps as u64;
    }

    pub fn hold(&mut self, entries: usize) {
        self.bytes += entries as u64 * BYTES_PER_ENTRY;
    }

    pub fn within_limits(&self) -> Result<(), Limit> {
        if self.steps > self.limits.steps {
            Err(Limit::Steps)
        } else if self.bytes >> 20 > self.limits.memory_mib {
            Err(Limit::Memory)
        } else {
            Ok(())
        }
    }
}
