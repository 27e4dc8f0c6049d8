//! What inference finds on its way, kept when more than a verdict is wanted.

use rustc_hash::FxHashMap;

use super::classified::View;
use super::solver::{Edge, Kind, Node, Nodes};
use crate::annotation::Scope;
use crate::program::{Binding, ExprId, VarId};

#[derive(Default)]
pub struct Record {
    pub inferred: Vec<(ExprId, View)>,
    pub wanted: Vec<(ExprId, View)>,
    pub variables: Vec<(VarId, View)>,
    pub scopes: Vec<(Node, Scope)>,
    /// Each group of bindings that has a scheme.
    pub groups: Vec<Box<[Binding]>>,
    /// The d of each call.
    pub calls: Vec<(ExprId, Node)>,
    /// For each use of a scheme, the copy of each quantified node.
    pub instances: Vec<(ExprId, FxHashMap<Node, Node>)>,
}

impl Record {
    /// Edges that switch each flag of a scheme on, in its body, if some instance switches it on.
    pub fn flag_ties(&self, nodes: &Nodes) -> Vec<Edge> {
        let copies = self.instances.iter().flat_map(|(_, copies)| copies);
        let flags = copies.filter(|&(&node, _)| nodes.kind(node) == Kind::Flag);
        flags.map(|(&flag, &copy)| Edge::plain(Node::ALWAYS, flag).when(copy)).collect()
    }
}
