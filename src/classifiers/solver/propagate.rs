//! The least solution of a graph, in terms of what lies outside it.
//!
//! The nodes that other constraints may still mention are *ports*. Rigid classifiers are pushed
//! along the edges, and so is "whatever this port holds". A flag that is a port may be switched on
//! later, so what depends on it is pushed too, under that flag as a guard. With no ports, this is
//! plain solving.

use std::cell::RefCell;

use index_vec::IndexVec;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::facts::{Alternatives, Fact, FactId, Load};
use super::{Band, Constraints, Depth, Edge, Guards, Kind, Node, Nodes, Step};
use crate::classifiers::budget::Budget;
use crate::classifiers::sabotage::Sabotage;

/// Which nodes are ports.
pub enum Ports<'a> {
    /// This is the whole program.
    None,
    /// Those at `outer` or above, and those in the type being generalised.
    Of { outer: Depth, interface: &'a FxHashSet<Node> },
}

/// A class of unified nodes.
pub(super) struct Vertex {
    pub node: Node,
    pub kind: Kind,
    pub depth: Depth,
    pub port: bool,
    pub facts: SmallVec<[FactId; 2]>,
    /// The edges that this flag guards.
    pub gates: SmallVec<[EdgeIndex; 2]>,
}

pub struct Solution<'a> {
    pub(super) nodes: &'a Nodes,
    pub(super) constraints: &'a Constraints,
    pub(super) graph: DiGraph<Vertex, &'a Edge>,
    pub(super) index: FxHashMap<Node, NodeIndex>,
    pub(super) facts: IndexVec<FactId, Fact>,
    pub(super) known: FxHashMap<(NodeIndex, Load), Alternatives>,
    /// How many flags were made to stand for a condition. They take the next unused nodes.
    pub named: usize,
    /// For each fault of the constraints, the ways in which its guards come on.
    pub(super) waiting: Vec<SmallVec<[Guards; 1]>>,
    /// Rigid classifiers that arrived where they are not visible. They go no further.
    pub(super) leaks: Vec<FactId>,
    /// Equalities between two ports, which are for the enclosing graph to apply.
    pub(super) deferred: Vec<(Node, Node)>,
    /// The edges within each merged cycle, by their source. An equality has no edge.
    pub(super) cycles: FxHashMap<Node, Vec<(Node, Option<&'a Edge>)>>,
    /// Remembers part of the work of blame.
    pub(super) jumps: RefCell<FxHashMap<FactId, Option<Step>>>,
    pub(super) budget: &'a Budget,
}

impl<'a> Solution<'a> {
    pub fn new(
        nodes: &'a Nodes,
        constraints: &'a Constraints,
        ports: &Ports,
        budget: &'a Budget,
    ) -> Self {
        let size = constraints.edges.len();
        let mut solution = Solution {
            nodes,
            constraints,
            graph: DiGraph::with_capacity(size, size),
            index: FxHashMap::with_capacity_and_hasher(size, Default::default()),
            facts: IndexVec::new(),
            known: FxHashMap::default(),
            named: 0,
            waiting: Vec::new(),
            leaks: Vec::new(),
            deferred: Vec::new(),
            cycles: FxHashMap::default(),
            jumps: RefCell::default(),
            budget,
        };
        solution.unify(ports);
        solution.connect(ports);
        solution.propagate();
        for fault in &constraints.faults {
            let ways = solution.conditions(&fault.guards, Guards::default());
            solution.waiting.push(ways);
        }
        solution
    }

    /// The rigid classifiers in a variable.
    pub fn contents(&self, variable: Node) -> impl Iterator<Item = Node> + '_ {
        self.facts_at(variable).filter_map(|fact| match fact.load {
            Load::Rigid(rigid) => Some(rigid),
            Load::Port(..) | Load::On => None,
        })
    }

    /// Whether a flag is on, whatever the ports do.
    pub fn is_on(&self, flag: Node) -> bool {
        self.facts_at(flag).any(|fact| fact.load == Load::On && fact.guards.is_empty())
    }

    pub(super) fn facts_at(&self, node: Node) -> impl Iterator<Item = &Fact> {
        let facts = self.index.get(&node).map(|&vertex| &self.graph[vertex].facts);
        facts.into_iter().flatten().map(|&fact| &self.facts[fact]).filter(|fact| fact.live)
    }

    fn connect(&mut self, ports: &Ports) {
        for edge in &self.constraints.edges {
            let (from, to) = (self.vertex(edge.from, ports), self.vertex(edge.to, ports));
            if from == to {
                continue;
            }
            let id = self.graph.add_edge(from, to, edge);
            for flag in edge.guards.flags() {
                let flag = self.vertex(flag, ports);
                self.graph[flag].gates.push(id);
            }
        }
        for flag in self.constraints.faults.iter().flat_map(|fault| fault.guards.flags()) {
            self.vertex(flag, ports);
        }
    }

    pub(super) fn vertex(&mut self, node: Node, ports: &Ports) -> NodeIndex {
        if let Some(&vertex) = self.index.get(&node) {
            return vertex;
        }
        if let Kind::Bound { reaches_cell } = self.nodes.kind(node) {
            self.vertex(reaches_cell, ports);
        }
        let (depth, port) = (self.nodes.depth(node), ports.has(self.nodes, node));
        let vertex = Vertex {
            node,
            kind: self.nodes.kind(node),
            depth,
            port,
            facts: smallvec![],
            gates: smallvec![],
        };
        let vertex = self.graph.add_node(vertex);
        self.index.insert(node, vertex);
        vertex
    }

    /// Breadth first, so that the path which explains a fact is a shortest one.
    fn propagate(&mut self) {
        for at in self.graph.node_indices() {
            let Vertex { node, port, .. } = self.graph[at];
            let load = match self.nodes.kind(node) {
                _ if node == Node::ALWAYS => Load::On,
                Kind::Flag | Kind::Special => continue,
                _ if port => Load::Port(node, self.nodes.range(node)),
                Kind::Variable => continue,
                _ => Load::Rigid(node),
            };
            self.learn(Fact::new(at, load, Guards::default(), None));
        }
        let mut next = FactId::new(0);
        while next < self.facts.len() && self.budget.holds::<Fact>(2 * self.facts.len()) {
            self.spread(next);
            next += 1;
        }
    }

    fn spread(&mut self, id: FactId) {
        let fact = &self.facts[id];
        let (at, vertex) = (fact.at, &self.graph[fact.at]);
        if !fact.live {
            return;
        }
        if vertex.kind == Kind::Flag {
            if fact.load != Load::On || (vertex.port && !fact.guards.is_empty()) {
                return;
            }
            for edge in vertex.gates.clone() {
                let from = self.index[&self.graph[edge].from];
                for source in self.graph[from].facts.clone() {
                    if source < id && self.moves_on(source) {
                        self.cross(edge, source);
                    }
                }
            }
        } else if self.moves_on(id) {
            let mut edges = self.graph.neighbors(at).detach();
            while let Some(edge) = edges.next_edge(&self.graph).filter(|_| self.facts[id].live) {
                self.cross(edge, id);
            }
        }
    }

    /// What arrives at a port stops there: the port's own fact stands for it from there on.
    fn moves_on(&self, id: FactId) -> bool {
        let fact = &self.facts[id];
        fact.live && (fact.cause.is_none() || !self.graph[fact.at].port)
    }

    fn cross(&mut self, id: EdgeIndex, source: FactId) {
        self.budget.spend(1);
        let edge = self.graph[id];
        let load = match self.facts[source].load {
            Load::On => Some(Load::On),
            Load::Port(port, band) => band.meet(edge.band).map(|band| Load::Port(port, band)),
            load @ Load::Rigid(rigid) => self.nodes.range(rigid).meet(edge.band).map(|_| load),
        };
        let Some(load) = load else { return };
        for guards in self.conditions(&edge.guards, self.facts[source].guards.clone()) {
            self.arrive(Fact::new(self.index[&edge.to], load, guards, Some((id, source))));
        }
    }

    fn arrive(&mut self, mut fact: Fact) {
        let &Vertex { node, depth, port, .. } = &self.graph[fact.at];
        let is_variable = |node| self.nodes.kind(node) == Kind::Variable;
        match (self.nodes.kind(node), fact.load) {
            (Kind::Flag, Load::Port(..)) if port => {}
            (Kind::Flag, _) => fact.load = Load::On,
            (_, Load::Port(source, _)) if node == Node::USED && is_variable(source) => {
                fact.load = Load::Port(source, Band::ALL);
                fact.guards = Guards::default();
            }
            _ if node == Node::USED => return,
            (_, Load::Rigid(source) | Load::Port(source, _)) if node == Node::CELL => {
                match (self.nodes.kind(source), fact.load) {
                    (Kind::Bound { reaches_cell }, Load::Rigid(_)) => {
                        (fact.at, fact.load) = (self.index[&reaches_cell], Load::On);
                    }
                    (Kind::Bound { .. } | Kind::Variable, _) => {}
                    _ => return,
                }
            }
            // The only error: a rigid classifier arrives where it is not visible.
            (_, Load::Rigid(rigid))
                if self.nodes.depth(rigid) > depth
                    || [Node::CLOSED, Node::UNSEEN].contains(&node) =>
            {
                if !Sabotage::Visibility.is_on() {
                    self.leaks.push(self.facts.push(Fact { live: false, ..fact }));
                }
                return;
            }
            _ => {}
        }
        self.learn(fact);
    }
}

impl Ports<'_> {
    pub(super) fn has(&self, nodes: &Nodes, node: Node) -> bool {
        match self {
            Ports::None => false,
            Ports::Of { outer, interface } => {
                nodes.depth(node) <= *outer || interface.contains(&node)
            }
        }
    }
}
