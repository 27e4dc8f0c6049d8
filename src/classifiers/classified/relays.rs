//! Keeps a scheme small when it touches many variables outside it.
//!
//! A macro that reads one cell and calls a macro that reads another has edges from both, and a
//! chain of such macros would have schemes of growing size. So many edges that differ only in their
//! outer end become one, to or from a new outer variable, a *relay*, that is linked to them all, once.

use rustc_hash::FxHashMap;

use super::Types;
use crate::classifiers::solver::{Band, Edge, Guards, Kind, Node};
use crate::classifiers::threshold::Threshold;

/// What the edges of one group have in common.
#[derive(PartialEq, Eq, Hash)]
enum Fan {
    Into(Node, Guards),
    OutOf(Node, Guards, Band),
}

impl Types<'_> {
    /// `edges` are a scheme's, and the current scope is that of its `let`.
    pub(super) fn bundle(&mut self, edges: Vec<Edge>) -> Vec<Edge> {
        let is_outer =
            |node| self.nodes.depth(node) <= self.depth && self.nodes.kind(node) == Kind::Variable;
        let (mut kept, mut groups) = (Vec::with_capacity(edges.len()), FxHashMap::default());
        for edge in edges {
            let fan = match (is_outer(edge.from), is_outer(edge.to)) {
                (true, false) if self.nodes.kind(edge.to) == Kind::Variable => {
                    Fan::Into(edge.to, edge.guards.clone())
                }
                (false, true) => Fan::OutOf(edge.from, edge.guards.clone(), edge.band),
                _ => {
                    kept.push(edge);
                    continue;
                }
            };
            groups.entry(fan).or_insert_with(Vec::new).push(edge);
        }
        for (fan, group) in groups {
            let Some(first) = group.first().filter(|_| group.len() > Threshold::Fan.get()).cloned()
            else {
                kept.extend(group);
                continue;
            };
            let relay = self.node(Kind::Variable);
            kept.push(match fan {
                Fan::Into(to, guards) => Edge { guards, ..Edge::plain(relay, to) },
                Fan::OutOf(..) => Edge { to: relay, ..first },
            });
            for edge in group {
                let inward = self.nodes.depth(edge.to) > self.depth;
                let link = if inward {
                    Edge::plain(edge.from, relay)
                } else {
                    Edge::plain(relay, edge.to)
                };
                self.edge(Edge { band: edge.band, trail: edge.trail, ..link });
            }
        }
        kept
    }
}
