//! Variables that must be equal: those of two types for one cell, and those on a cycle of ⊑.
//!
//! `c := << 1 + $(!c) >>` makes the cycle `contents ⊑ quote ⊑ contents`. Each such class becomes one
//! vertex, so what is solved is a partial order. Its edges are kept aside, for blame to follow.

use std::collections::VecDeque;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{Depth, Edge, Kind, Node, Nodes, Ports, Solution, Trail};
use crate::program::Program;

/// How many variables of a cycle are searched for the way from one to another.
const SEARCH: usize = 1000;

/// The classes of equal variables.
struct Classes<'c> {
    nodes: &'c Nodes,
    ports: &'c Ports<'c>,
    table: InPlaceUnificationTable<Class>,
    keys: FxHashMap<Node, Class>,
    members: Vec<Node>,
}

impl Classes<'_> {
    fn alone(&self, node: Node) -> Leader {
        Leader { node, depth: self.nodes.depth(node), port: self.ports.has(self.nodes, node) }
    }

    fn leader(&mut self, node: Node) -> Leader {
        match self.keys.get(&node) {
            Some(&key) => self.table.probe_value(key),
            None => self.alone(node),
        }
    }

    fn merge(&mut self, a: Node, b: Node) {
        let [a, b] = [a, b].map(|node| {
            let alone = self.alone(node);
            *self.keys.entry(node).or_insert_with(|| {
                self.members.push(node);
                self.table.new_key(alone)
            })
        });
        self.table.union(a, b);
    }
}

impl<'a> Solution<'a> {
    /// Makes one vertex of each class of equal variables. It sees only what all its members see.
    pub(super) fn unify(&mut self, ports: &Ports) {
        let (table, keys, members) = Default::default();
        let mut classes = Classes { nodes: self.nodes, ports, table, keys, members };
        for &(a, b) in &self.constraints.equal {
            let (left, right) = (classes.leader(a), classes.leader(b));
            if !(left.port && right.port) {
                classes.merge(a, b);
            } else if left.node != right.node {
                self.deferred.push((left.node, right.node));
            }
        }
        self.merge_cycles(&mut classes);
        for node in std::mem::take(&mut classes.members) {
            let vertex = self.vertex(classes.leader(node).node, ports);
            self.index.insert(node, vertex);
        }
    }

    /// Only edges that always pass everything count, between variables of one depth. No error can
    /// arise on those. Ports are left as they are, since a scheme speaks of each by name.
    fn merge_cycles(&mut self, classes: &mut Classes) {
        let nodes = self.nodes;
        let mut total: Vec<(Node, Node, &'a Edge)> = Vec::new();
        for edge in self.constraints.edges.iter().filter(|edge| edge.guards.is_empty()) {
            let range = nodes.range(edge.from);
            if [edge.from, edge.to].iter().all(|&end| nodes.kind(end) == Kind::Variable)
                && edge.band.meet(range) == Some(range)
            {
                let (from, to) = (classes.leader(edge.from), classes.leader(edge.to));
                if from.depth == to.depth && !from.port && !to.port && from.node != to.node {
                    total.push((from.node, to.node, edge));
                }
            }
        }
        // Most graphs have no cycle, and this leaves little of them.
        let targets: FxHashSet<Node> = total.iter().map(|edge| edge.1).collect();
        total.retain(|edge| targets.contains(&edge.0));
        let sources: FxHashSet<Node> = total.iter().map(|edge| edge.0).collect();
        total.retain(|edge| sources.contains(&edge.1));
        if total.len() < 2 {
            return;
        }
        let order = total.iter().map(|&(from, to, _)| (from, to));
        for cycle in kosaraju_scc(&DiGraphMap::<_, (), FxBuildHasher>::from_edges(order)) {
            cycle.windows(2).for_each(|pair| classes.merge(pair[0], pair[1]));
        }
        for (from, to, edge) in total {
            if classes.leader(from).node == classes.leader(to).node {
                self.cycles.entry(edge.from).or_default().push((edge.to, Some(edge)));
            }
        }
        if self.cycles.is_empty() {
            return;
        }
        for &(a, b) in &self.constraints.equal {
            self.cycles.entry(a).or_default().push((b, None));
            self.cycles.entry(b).or_default().push((a, None));
        }
    }

    /// The story of a shortest way from `entry` to `exit`, if a cycle made them one vertex.
    pub(super) fn around_cycle(&self, entry: Node, exit: Node, program: &Program) -> Option<Trail> {
        if entry == exit || !self.cycles.contains_key(&entry) {
            return None;
        }
        let mut seen = FxHashSet::from_iter([entry]);
        let mut pending = VecDeque::from([(entry, Trail::default())]);
        while let Some((at, trail)) = pending.pop_front().filter(|_| seen.len() < SEARCH) {
            for &(next, edge) in self.cycles.get(&at).into_iter().flatten().take(SEARCH) {
                let trail = edge.map_or(trail, |edge| trail.then(edge.story(program)));
                if next == exit {
                    return Some(trail);
                }
                pending.extend(seen.insert(next).then_some((next, trail)));
            }
        }
        None
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Class(u32);

/// The member that stands for a class: its port if it has one, or else its outermost.
#[derive(Clone, Copy, Debug)]
struct Leader {
    node: Node,
    depth: Depth,
    port: bool,
}

impl UnifyKey for Class {
    type Value = Leader;

    fn index(&self) -> u32 {
        self.0
    }

    fn from_index(index: u32) -> Self {
        Class(index)
    }

    fn tag() -> &'static str {
        "classifier"
    }
}

impl UnifyValue for Leader {
    type Error = NoError;

    fn unify_values(a: &Leader, b: &Leader) -> Result<Leader, NoError> {
        Ok(*std::cmp::min_by_key(a, b, |leader| (!leader.port, leader.depth)))
    }
}
