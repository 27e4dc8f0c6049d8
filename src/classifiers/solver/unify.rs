//! Variables that must be equal, such as those of two types for one cell.

use ena::unify::{InPlaceUnificationTable, NoError, UnifyKey, UnifyValue};
use rustc_hash::FxHashMap;

use super::{Boundary, Depth, Node, Solution};

impl Solution<'_> {
    /// Makes one vertex of each class of equal variables. It sees only what all its members see.
    pub(super) fn unify(&mut self, boundary: &Boundary) {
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
