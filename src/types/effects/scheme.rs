//! Effect polymorphism: a value's graph, projected onto its type.
//!
//! ```text
//! let quietly f = perform (Log ()); try f () with effect Ask (), k -> continue k 0
//! quietly : (unit -e1-> int) -e2-> int        link: e1 \ Ask ⊆ e2
//! ```
//! A use gets new nodes for `e1` and `e2`, and a copy of the link. The value's own graph stays in
//! place and is solved once: `Log`, like all else that does not come from the caller, reaches the
//! use by one edge from the original `e2`. What an input passes to older nodes, such as an outer
//! cell, leaves by one edge too, to its *drain*. So a scheme's size depends on its type alone.

use rustc_hash::FxHashMap;

use super::annotated::{Form, Parts, Slot, Type, Types};
use super::graph::{Mask, Node};
use crate::limits::Limit;
use crate::stack::deeper;
use crate::types::{ShapeId, TypeVar};

/// A generalised set through which the user of a value passes operations in.
pub struct Input {
    pub node: Node,
    /// The outputs that it reaches.
    pub links: Vec<(Node, Mask)>,
    /// The node that stands for all the older nodes and sinks that it reaches, and what is held
    /// back from every one of them.
    pub drain: Option<(Node, Mask)>,
}

#[derive(Default)]
pub struct Scheme {
    pub inputs: Vec<Input>,
    /// The generalised sets that the user of the value reads, in order of age.
    pub outputs: Vec<Node>,
}

/// What one use puts in place of a scheme's sets and type variables.
#[derive(Default)]
struct Instance {
    nodes: FxHashMap<Node, Node>,
    types: FxHashMap<TypeVar, Type>,
}

impl Types<'_> {
    /// The scheme of a value of type `ty`, whose own nodes are `first` and the later ones.
    pub fn generalise(&mut self, ty: Type, first: Node) -> Result<Scheme, Limit> {
        let (mut inputs, mut outputs) = (Vec::new(), Vec::new());
        for position in self.positions(ty) {
            inputs.extend(position.variance.is_input().then_some(position.slot.write));
            outputs.extend(position.variance.is_output().then_some(position.slot.read));
        }
        for nodes in [&mut inputs, &mut outputs] {
            nodes.retain(|node| *node >= first);
            nodes.sort_unstable();
            nodes.dedup();
        }
        let inputs = (inputs.into_iter())
            .map(|node| self.project(node, &outputs, first))
            .collect::<Result<_, _>>()?;
        Ok(Scheme { inputs, outputs })
    }

    fn project(&mut self, node: Node, outputs: &[Node], first: Node) -> Result<Input, Limit> {
        let mut input = Input { node, links: Vec::new(), drain: None };
        for (target, mask) in self.graph.reach(node, first)? {
            if target < first || self.graph.sink_at(target).is_some() {
                let (drain, common) = input.drain.unwrap_or_else(|| (self.graph.node(), mask));
                self.graph.include(drain, mask, target);
                input.drain = Some((drain, self.graph.intersection(common, mask)));
            } else if target != node && outputs.binary_search(&target).is_ok() {
                self.graph.hold(1);
                input.links.push((target, mask));
            }
        }
        Ok(input)
    }

    /// The type of one use, whose shape is `shape`, of a value with this type and scheme.
    pub fn instantiate(&mut self, ty: Type, scheme: &Scheme, shape: ShapeId) -> Type {
        let mut instance = Instance::default();
        for &output in &scheme.outputs {
            let copy = self.graph.node();
            instance.nodes.insert(output, copy);
            self.graph.include(output, Mask::NONE, copy);
        }
        for input in &scheme.inputs {
            let copy = *instance.nodes.entry(input.node).or_insert_with(|| self.graph.node());
            for (output, mask) in &input.links {
                self.graph.include(copy, *mask, instance.nodes[output]);
            }
            if let Some((drain, common)) = input.drain {
                self.graph.include(copy, common, drain);
            }
        }
        self.copy(ty, shape, &mut instance)
    }

    fn copy(&mut self, ty: Type, shape: ShapeId, instance: &mut Instance) -> Type {
        let form = match self.form(ty) {
            Form::Inert => return ty,
            Form::Var(var) => {
                return *instance.types.entry(var).or_insert_with(|| self.fresh(shape));
            }
            form => form.with_slot(|slot| {
                let copy = |node| instance.nodes.get(&node).copied().unwrap_or(node);
                Slot { read: copy(slot.read), write: copy(slot.write) }
            }),
        };
        let parts: Parts = (self.shapes.table[shape].parts().into_iter().enumerate())
            .map(|(index, part)| deeper(|| self.copy(self.part(ty, index), part, instance)))
            .collect();
        self.make(form, &parts)
    }
}
