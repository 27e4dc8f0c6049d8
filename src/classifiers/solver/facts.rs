//! What is known of each node, and under which guards.
//!
//! One thing can be so for several reasons, each with its own guards: "δ reaches the result if flags
//! f and g are on, or if h is". Along a path these alternatives multiply. So once there are too many,
//! the condition is given a flag of its own, which goes into the scheme with the rules that switch it
//! on. That loses nothing, and keeps a scheme within the size of the graph that it comes from.

use index_vec::define_index_type;
use petgraph::graph::{EdgeIndex, NodeIndex};
use smallvec::{SmallVec, smallvec};

use super::propagate::Vertex;
use super::{Band, Depth, Guards, Kind, Node, Solution};
use crate::classifiers::threshold::Threshold;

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
    /// The flag that stands for all its causes, of which `cause` is only one.
    pub name: Option<Node>,
    /// False once another fact says as much.
    pub live: bool,
    /// The facts that this one is the cause of.
    pub effects: SmallVec<[FactId; 2]>,
}

impl Fact {
    pub fn new(
        at: NodeIndex,
        load: Load,
        guards: Guards,
        cause: Option<(EdgeIndex, FactId)>,
    ) -> Fact {
        Fact { at, load, guards, cause, name: None, live: true, effects: SmallVec::new() }
    }
}

/// The facts that say one thing of one node.
#[derive(Default)]
pub(super) struct Alternatives {
    facts: SmallVec<[FactId; 2]>,
    /// The vertex of the flag that stands for them all.
    name: Option<NodeIndex>,
}

impl Solution<'_> {
    /// Keeps `fact` unless it is known under guards that are no harder to meet.
    pub(super) fn learn(&mut self, fact: Fact) {
        let (facts, key) = (&mut self.facts, (fact.at, fact.load));
        let known = self.known.entry(key).or_default();
        self.budget.spend(known.facts.len() / 4);
        known.facts.retain(|&mut rival| facts[rival].live);
        if known.facts.iter().any(|&rival| facts[rival].guards.follow_from(&fact.guards)) {
            return;
        }
        if let Some(name) = known.name.filter(|_| fact.name.is_none() && !fact.guards.is_empty()) {
            return self.learn(Fact { at: name, load: Load::On, ..fact });
        }
        known.facts.retain(|&mut rival| {
            facts[rival].live = !fact.guards.follow_from(&facts[rival].guards);
            facts[rival].live
        });
        let id = facts.next_idx();
        if let Some((_, cause)) = fact.cause.filter(|_| fact.name.is_none()) {
            facts[cause].effects.push(id);
        }
        facts.push(fact);
        known.facts.push(id);
        let vertex = &mut self.graph[key.0];
        vertex.facts.push(id);
        // Nothing moves on from a port, so there the alternatives cannot multiply.
        if known.facts.len() > Threshold::Alternatives.get() && !vertex.port {
            self.name(key.0, key.1);
        }
    }

    /// Puts one fact, under a new flag, in place of the alternatives for `load` at `at`. What
    /// followed from them will follow from it.
    fn name(&mut self, at: NodeIndex, load: Load) {
        let node = Node::new(self.nodes.count() + self.named);
        let (facts, gates) = (smallvec![], smallvec![]);
        let flag = Vertex { node, kind: Kind::Flag, depth: Depth::TOP, port: true, facts, gates };
        let flag = self.graph.add_node(flag);
        self.index.insert(node, flag);
        self.named += 1;

        let known = self.known.entry((at, load)).or_default();
        known.name = Some(flag);
        let mut old = std::mem::take(&mut known.facts);
        old.retain(|&mut id| self.facts[id].live);
        let mut pending = old.to_vec();
        while let Some(id) = pending.pop() {
            self.facts[id].live = false;
            pending.extend(std::mem::take(&mut self.facts[id].effects));
        }
        for &id in &old {
            let Fact { guards, cause, .. } = &self.facts[id];
            self.learn(Fact::new(flag, Load::On, guards.clone(), *cause));
        }
        let cause = old.first().and_then(|&id| self.facts[id].cause);
        let fact = Fact::new(at, load, Guards::from_iter([node]), cause);
        self.learn(Fact { name: Some(node), ..fact });
    }

    /// The alternative sets of port flags under which `given` and all of `guards` hold.
    pub(super) fn conditions(&mut self, guards: &Guards, given: Guards) -> SmallVec<[Guards; 1]> {
        let mut ways: SmallVec<[Guards; 1]> = smallvec![given];
        for flag in guards.flags() {
            let vertex = self.index[&flag];
            if self.is_on(flag) {
                continue;
            } else if self.graph[vertex].port {
                ways.iter_mut().for_each(|way| *way = way.and(&Guards::from_iter([flag])));
                continue;
            }
            if ways.len() * self.facts_at(flag).count() > Threshold::Alternatives.get() {
                self.name(vertex, Load::On);
            }
            let options = || self.facts_at(flag).map(|fact| &fact.guards);
            ways = ways.iter().flat_map(|way| options().map(|more| way.and(more))).collect();
            self.budget.spend(ways.len());
        }
        ways
    }
}
