//! A solved graph, cut down to what it says about its ports.
//!
//! For `macro twice x = << $x + $x >>` that is one edge, from the variable in the parameter's type
//! to the one in the result's, and some guarded edges that say what follows if a caller switches
//! the parameter's flag on. Its size depends on the type, not on the body or on what it calls.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::{Fact, Load};
use super::{Band, Breach, Constraints, Edge, Fault, Guards, Kind, Node, Origin, Solution, Trail};
use crate::program::Program;

/// The most faults kept that wait on the same guards. One that rejects, and one that leaves the
/// program undecided, would do for the verdict.
const WAITING_FAULTS: usize = 4;

impl Solution<'_> {
    pub fn project(&self, program: &Program) -> Constraints {
        let mut edges = Vec::new();
        // A variable that sees one top-level `let` sees all those before it, so the last will do.
        let mut last_item: FxHashMap<(Node, Guards), usize> = FxHashMap::default();
        for (id, fact) in self.facts.iter_enumerated() {
            let Some((from, band)) = self.port_edge(fact) else { continue };
            let (origin, trail) = self.explain(id, program);
            let (to, guards) = (self.graph[fact.at].node, fact.guards.clone());
            let edge =
                Edge { from, to, band, guards, origin, trail: Some(Rc::new(trail)), call: None };
            let slot = match self.nodes.kind(from) {
                Kind::Item(_) => *last_item.entry((to, edge.guards.clone())).or_insert(edges.len()),
                _ => edges.len(),
            };
            match edges.get_mut(slot) {
                None => edges.push(edge),
                Some(old) if self.nodes.depth(old.from) < self.nodes.depth(from) => *old = edge,
                Some(_) => {}
            }
        }
        let faults = self.faults(program);
        Constraints { edges: self.needed(edges, &faults), equal: self.deferred.clone(), faults }
    }

    /// `edges`, less those that switch on a named condition which nothing waits for.
    fn needed(&self, edges: Vec<Edge>, faults: &[Fault]) -> Vec<Edge> {
        if self.named == 0 {
            return edges;
        }
        let (mut needed, mut switches) = (Vec::new(), FxHashMap::<Node, Vec<Edge>>::default());
        for edge in edges {
            let is_named = edge.to.index() >= self.nodes.count();
            if is_named { switches.entry(edge.to).or_default() } else { &mut needed }.push(edge);
        }
        let guards = needed.iter().map(|edge| &edge.guards).chain(faults.iter().map(|f| &f.guards));
        let mut pending: Vec<Node> = guards.flat_map(Guards::flags).collect();
        while let Some(flag) = pending.pop() {
            for edge in switches.remove(&flag).unwrap_or_default() {
                pending.extend(edge.guards.flags());
                needed.push(edge);
            }
        }
        needed
    }

    /// The source and band of the edge between ports that `fact` amounts to, if it says anything.
    fn port_edge(&self, fact: &Fact) -> Option<(Node, Band)> {
        let to = &self.graph[fact.at];
        if !fact.live || fact.cause.is_none() || !to.port || fact.guards.has(to.node) {
            return None;
        }
        match fact.load {
            Load::On => Some((Node::ALWAYS, Band::ALL)),
            Load::Port(from, band) if from != to.node => {
                Some((from, band.relative_to(self.nodes.range(from))))
            }
            Load::Port(..) | Load::Rigid(_) => None,
        }
    }

    /// The faults that are certain, or that wait on flags which are ports.
    pub fn faults(&self, program: &Program) -> Vec<Fault> {
        let leaks = self.leaks.iter().map(|&id| {
            let (origin, trail) = self.explain(id, program);
            let Fact { at, guards, .. } = &self.facts[id];
            let (breach, reaches) = match self.graph[*at].node {
                Node::CLOSED => (Breach::Open, None),
                Node::UNSEEN => (Breach::Unseen, None),
                node => (Breach::Visibility, trail.used.is_none().then_some(node)),
            };
            Fault { guards: guards.clone(), breach, origin, trail, reaches }
        });
        let earlier =
            self.constraints.faults.iter().zip(&self.waiting).flat_map(|(fault, ways)| {
                ways.iter()
                    .cloned()
                    .map(|guards| self.traced(Fault { guards, ..fault.clone() }, program))
            });
        let mut seen = FxHashSet::default();
        let mut waiting: FxHashMap<(Guards, bool), usize> = FxHashMap::default();
        let mut faults = Vec::new();
        for mut fault in earlier.chain(leaks) {
            let culprit = fault.trail.place();
            if !seen.insert((fault.guards.clone(), fault.breach, fault.origin, culprit)) {
                continue;
            }
            let count =
                waiting.entry((fault.guards.clone(), fault.breach.is_undecided())).or_default();
            *count += 1;
            if fault.guards.is_empty() || *count <= WAITING_FAULTS {
                if let Some(&at) = fault.reaches.and_then(|node| self.index.get(&node)) {
                    let (used, port) = self.onward(at, program);
                    (fault.trail.used, fault.reaches) = (used.or(fault.trail.used), port);
                }
                faults.push(fault);
            }
        }
        faults
    }

    /// Takes the story of `fault` back past its flag, if this graph is what switches that on.
    fn traced(&self, mut fault: Fault, program: &Program) -> Fault {
        if let Some(Origin::Flag(flag)) = fault.origin
            && let Some(cause) = self.switch(flag, &fault.guards, self.facts.next_idx())
        {
            let (origin, before) = self.explain(cause, program);
            fault.origin = origin;
            fault.trail = Trail { used: fault.trail.used, ..before.then(fault.trail) };
        }
        fault
    }
}
