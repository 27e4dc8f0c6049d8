//! The least solution of a graph, in terms of what lies outside it.
//!
//! The nodes that other constraints may still mention are *ports*. Rigid classifiers are pushed
//! along the edges, and so is "whatever this port holds". A flag that is a port may be switched on
//! later, so what depends on it is pushed too, under that flag as a guard. With no ports, this is
//! plain solving.

use std::cell::RefCell;

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use index_vec::{IndexVec, define_index_type};
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::{Band, Constraints, Depth, Edge, Guards, Kind, Node, Nodes, Step};
use crate::classifiers::budget::Budget;
use crate::classifiers::sabotage::Sabotage;

/// The most sets of guards kept for one fact. Past it they give way to the guards common to all,
/// which can only reject more.
const ALTERNATIVES: usize = 48;

/// Which nodes are ports.
pub enum Boundary<'a> {
    /// None: this is the whole program.
    Closed,
    /// Those at `outer` or above, and those in the type being generalised.
    Open { outer: Depth, interface: &'a FxHashSet<Node> },
}

define_index_type! { pub(super) struct FactId = u32; }

/// What a fact says is at its node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Load {
    Rigid(Node),
    /// The part of a port's contents that lies in a band.
    Port(Node, Band),
    /// The node is a flag, and is on.
    On,
}

pub(super) struct Fact {
    pub at: NodeIndex,
    pub load: Load,
    pub guards: Guards,
    /// The edge that brought it, and the fact at that edge's source.
    pub cause: Option<(EdgeIndex, FactId)>,
    /// False once a fact with fewer guards says the same.
    pub live: bool,
}

/// A class of unified nodes.
pub(super) struct Vertex {
    pub node: Node,
    pub depth: Depth,
    pub port: bool,
    pub facts: SmallVec<[FactId; 2]>,
    /// The edges that this flag guards.
    gates: SmallVec<[EdgeIndex; 2]>,
}

pub struct Solution<'a> {
    pub(super) nodes: &'a Nodes,
    pub(super) constraints: &'a Constraints,
    pub(super) graph: DiGraph<Vertex, &'a Edge>,
    pub(super) index: FxHashMap<Node, NodeIndex>,
    pub(super) facts: IndexVec<FactId, Fact>,
    known: FxHashMap<(NodeIndex, Load), SmallVec<[FactId; 2]>>,
    /// Rigid classifiers that arrived where they are not visible. They go no further.
    pub(super) leaks: Vec<FactId>,
    /// Equalities between two ports, which are for the enclosing graph to apply.
    pub(super) deferred: Vec<(Node, Node)>,
    /// Remembers part of the work of blame.
    pub(super) jumps: RefCell<FxHashMap<FactId, Option<Step>>>,
    pub(super) budget: &'a Budget,
}

impl<'a> Solution<'a> {
    pub fn new(
        nodes: &'a Nodes,
        constraints: &'a Constraints,
        boundary: &Boundary,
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
            leaks: Vec::new(),
            deferred: Vec::new(),
            jumps: RefCell::default(),
            budget,
        };
        solution.unify(boundary);
        solution.connect(boundary);
        solution.propagate();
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

    fn facts_at(&self, node: Node) -> impl Iterator<Item = &Fact> {
        let facts = self.index.get(&node).map(|&vertex| &self.graph[vertex].facts);
        facts.into_iter().flatten().map(|&fact| &self.facts[fact]).filter(|fact| fact.live)
    }

    /// Makes one vertex of each class of equal variables. It sees only what all its members see.
    fn unify(&mut self, boundary: &Boundary) {
        let mut table = InPlaceUnificationTable::<Class>::new();
        let mut keys = FxHashMap::default();
        let mut members = Vec::new();
        for &(a, b) in &self.constraints.equal {
            let [a, b] = [a, b].map(|node| {
                *keys.entry(node).or_insert_with(|| {
                    members.push(node);
                    let depth = self.nodes.depth(node);
                    table.new_key(Leader { node, depth, port: boundary.has(self.nodes, node) })
                })
            });
            let (left, right) = (table.probe_value(a), table.probe_value(b));
            if !(left.port && right.port) {
                table.union(a, b);
            } else if left.node != right.node {
                self.deferred.push((left.node, right.node));
            }
        }
        for node in members {
            let vertex = self.vertex(table.probe_value(keys[&node]).node, boundary);
            self.index.insert(node, vertex);
        }
    }

    fn connect(&mut self, boundary: &Boundary) {
        for edge in &self.constraints.edges {
            let (from, to) = (self.vertex(edge.from, boundary), self.vertex(edge.to, boundary));
            let id = self.graph.add_edge(from, to, edge);
            for flag in edge.guards.flags() {
                let flag = self.vertex(flag, boundary);
                self.graph[flag].gates.push(id);
            }
        }
        for flag in self.constraints.faults.iter().flat_map(|fault| fault.guards.flags()) {
            self.vertex(flag, boundary);
        }
    }

    fn vertex(&mut self, node: Node, boundary: &Boundary) -> NodeIndex {
        if let Some(&vertex) = self.index.get(&node) {
            return vertex;
        }
        if let Kind::Bound { reaches_cell } = self.nodes.kind(node) {
            self.vertex(reaches_cell, boundary);
        }
        let (depth, port) = (self.nodes.depth(node), boundary.has(self.nodes, node));
        let vertex = Vertex { node, depth, port, facts: smallvec![], gates: smallvec![] };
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
            self.learn(Fact { at, load, guards: Guards::default(), cause: None, live: true });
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
        if self.nodes.kind(vertex.node) == Kind::Flag {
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
            while let Some(edge) = edges.next_edge(&self.graph) {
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
            let (at, cause) = (self.index[&edge.to], Some((id, source)));
            self.arrive(Fact { at, load, guards, cause, live: true });
        }
    }

    /// The alternative sets of port flags under which `given` and all of `guards` hold.
    pub(super) fn conditions(&self, guards: &Guards, given: Guards) -> SmallVec<[Guards; 1]> {
        let mut ways: SmallVec<[Guards; 1]> = smallvec![given];
        for flag in guards.flags().filter(|&flag| !self.is_on(flag)) {
            let options: SmallVec<[Guards; 1]> = if self.graph[self.index[&flag]].port {
                smallvec![[flag].into_iter().collect()]
            } else {
                self.facts_at(flag).map(|fact| fact.guards.clone()).collect()
            };
            self.budget.spend(ways.len() * options.len());
            ways = ways.iter().flat_map(|way| options.iter().map(|more| way.and(more))).collect();
            if ways.len() > ALTERNATIVES * ALTERNATIVES {
                ways = smallvec![common(ways.iter())];
            }
        }
        ways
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
            (_, Load::Rigid(rigid)) if self.nodes.depth(rigid) > depth => {
                if !Sabotage::Visibility.is_on() {
                    self.leaks.push(self.facts.push(Fact { live: false, ..fact }));
                }
                return;
            }
            _ => {}
        }
        self.learn(fact);
    }

    /// Keeps `fact` unless it is known under guards that are no harder to meet.
    fn learn(&mut self, mut fact: Fact) {
        let rivals = self.known.entry((fact.at, fact.load)).or_default();
        let facts = &mut self.facts;
        self.budget.spend(rivals.len() / 4);
        if rivals.iter().any(|&rival| facts[rival].guards.follow_from(&fact.guards)) {
            return;
        }
        if rivals.len() >= ALTERNATIVES {
            let all = rivals.iter().map(|&rival| &facts[rival].guards).chain([&fact.guards]);
            fact.guards = common(all);
        }
        rivals.retain(|&mut rival| {
            facts[rival].live = !fact.guards.follow_from(&facts[rival].guards);
            facts[rival].live
        });
        let at = fact.at;
        let id = facts.push(fact);
        rivals.push(id);
        self.graph[at].facts.push(id);
    }
}

/// The flags that every one of `ways` needs.
fn common<'a>(mut ways: impl Iterator<Item = &'a Guards>) -> Guards {
    let first = ways.next().cloned().unwrap_or_default();
    ways.fold(first, |shared, way| shared.flags().filter(|&flag| way.has(flag)).collect())
}

impl Boundary<'_> {
    fn has(&self, nodes: &Nodes, node: Node) -> bool {
        match self {
            Boundary::Closed => false,
            Boundary::Open { outer, interface } => {
                nodes.depth(node) <= *outer || interface.contains(&node)
            }
        }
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
