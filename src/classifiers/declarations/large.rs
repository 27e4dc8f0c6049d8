//! Which declared types count as large.
//!
//! Each occurrence of a type has its own annotation, with those of the types that it mentions inside
//! it. For `type t9 = T9 of int expr * t8` and so on down, that grows without bound. Past a bound,
//! a type's [parts](super::parts) share their classifiers.

use index_vec::IndexVec;
use petgraph::graph::NodeIndex;

use super::{DeclLayout, Declarations, Holds, Mentions};
use crate::classifiers::budget::Budget;
use crate::classifiers::threshold::Threshold;
use crate::types::{Shape, ShapeId, Shapes};

/// How deep declarations may nest before the outer one is large.
const HEIGHT: usize = 12;

/// The most classifiers that a type may have once it is [unrolled](super::Group::unrolls).
const UNROLLED: usize = 32;

/// The bounds that are tried in turn, if the usual one leaves the program too heavy.
const TIGHTER: [usize; 2] = [32, 8];

/// How many classifiers the declared types may add to a program's expressions: this many in all,
/// and this many more for each expression.
const ALLOWANCE: (usize, usize) = (400_000, 2);

/// What is known of one group.
#[derive(Clone, Copy, Default)]
struct Measure {
    /// The classifiers in its annotation.
    size: usize,
    height: usize,
    /// Some type in it recurs under an arrow.
    recurs: bool,
}

impl Declarations {
    /// A library whose every function passes records of functions around would take minutes if each
    /// field were kept apart. So the more a program uses its types, the sooner they are large.
    pub(super) fn choose_large(&mut self, shapes: &Shapes, mentions: &Mentions, budget: &Budget) {
        let usual = Threshold::Fields.get();
        let allowance = ALLOWANCE.0 + ALLOWANCE.1 * shapes.of_expr.len();
        for bound in [usual].into_iter().chain(TIGHTER.into_iter().filter(|&bound| bound < usual)) {
            let measures = self.find_large(shapes, mentions, bound, budget);
            let mut sizes: IndexVec<ShapeId, usize> = IndexVec::with_capacity(shapes.table.len());
            for shape in &shapes.table {
                let own = match shape {
                    Shape::Data(decl, _) => measures[self.group_of[*decl]].size,
                    _ => 0,
                };
                let inside = self.inside(shape).into_iter().map(|part| sizes[part]);
                sizes.push(inside.fold(own, usize::saturating_add));
            }
            let weight =
                shapes.of_expr.iter().fold(0, |sum, &shape| sizes[shape].saturating_add(sum));
            if weight <= allowance {
                return;
            }
        }
    }

    fn find_large(
        &mut self,
        shapes: &Shapes,
        mentions: &Mentions,
        bound: usize,
        budget: &Budget,
    ) -> Vec<Measure> {
        let mut measures: Vec<Measure> = Vec::with_capacity(self.groups.len());
        for index in 0..self.groups.len() {
            let group = &self.groups[index];
            let arguments = group.members.iter().flat_map(|&decl| &self.carriers[decl]);
            let arguments: Vec<ShapeId> = arguments.map(|&(_, shape)| shape).collect();
            if !group.layout.has_fields() || arguments.is_empty() {
                measures.push(Measure::default());
                continue;
            }
            let nodes = group.members.iter().map(|decl| NodeIndex::new(decl.index()));
            let others = nodes.flat_map(|node| mentions.neighbors(node));
            let mut others: Vec<usize> = others.map(|node| self.group_of[node.index()]).collect();
            let recursions = others.iter().filter(|&&other| other == index).count();
            others.sort_unstable();
            others.dedup();
            others.retain(|&other| other != index);
            let height = others.iter().map(|&other| measures[other].height).max().unwrap_or(0) + 1;
            let recurs =
                group.recurs_under_arrow || others.iter().any(|&other| measures[other].recurs);

            let mut table = std::mem::take(&mut self.parts);
            let mut parts = table.of_arguments(self, shapes, &arguments);
            self.parts = table;
            parts.extend(others.iter().flat_map(|&other| self.groups[other].parts.iter()));
            parts.sort_unstable();
            parts.dedup();
            if !budget.spend(parts.len()) {
                parts.clear();
            }

            let mut size =
                self.size(shapes, &arguments, |other| measures.get(other).map(|m| m.size));
            self.groups[index].unrolls = false;
            if size > bound || height > HEIGHT || self.groups[index].layout == DeclLayout::Large {
                size = parts.len();
                let group = &mut self.groups[index];
                (group.layout, group.recurs_under_arrow) = (DeclLayout::Large, recurs);
            } else if let Holds { code: true, cell: true, .. } = self.groups[index].holds
                && size * (1 + recursions) <= UNROLLED.min(bound)
            {
                size *= 1 + recursions;
                self.groups[index].unrolls = true;
            }
            self.groups[index].parts = parts.into();
            measures.push(Measure { size, height, recurs });
        }
        measures
    }

    /// How many nodes the annotations of `arguments` have, given the sizes of the earlier groups.
    fn size(
        &self,
        shapes: &Shapes,
        arguments: &[ShapeId],
        of_group: impl Fn(usize) -> Option<usize>,
    ) -> usize {
        let (mut size, mut pending) = (0usize, arguments.to_vec());
        while let Some(shape) = pending.pop() {
            if self.matters(shape) {
                let shape = &shapes.table[shape];
                size = size.saturating_add(match shape {
                    Shape::Data(decl, _) => of_group(self.group_of[*decl]).unwrap_or(0),
                    _ => usize::from(Holds::of(shape).code || Holds::of(shape).arrow),
                });
                pending.extend(self.inside(shape));
            }
        }
        size
    }
}
