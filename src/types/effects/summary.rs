//! The effect sets of the top-level variables, simplified for reading.
//!
//! `let quietly f = perform (Log ()); try f () with effect Ask (), k -> continue k 0` reads
//! `(unit -[Ask, 'e1]-> 'a) -[Log, 'e1]-> 'a`. An input lists the operations that get no further,
//! and has a variable only if the rest reach an output.

use rustc_hash::FxHashMap;

use super::Pass;
use super::annotated::SetOccurrence;
use super::errors::Origin;
use super::graph::{Mask, Node};
use super::scheme::Scheme;
use crate::program::{Item, Level, OperationId, Program, VarId};

/// The effect sets of the user's top-level variables.
#[derive(Debug, Default)]
pub struct Effects {
    of_var: FxHashMap<VarId, Vec<EffectSet>>,
}

#[derive(Debug, Default)]
struct EffectSet {
    operations: Vec<OperationId>,
    /// Each variable by its number, less some operations.
    variables: Vec<(usize, Vec<OperationId>)>,
}

/// The operations in each set that the summary shows.
type Contents = FxHashMap<Node, Vec<OperationId>>;

impl Effects {
    /// The operations that [`describe`](Self::describe) names.
    pub fn operations(&self, var: VarId, index: usize) -> &[OperationId] {
        let set = self.of_var.get(&var).and_then(|sets| sets.get(index));
        set.map_or(&[], |set| &set.operations)
    }

    /// The set on the arrow, continuation or code type at `index`, in pre-order, of the shape of
    /// `var`: `Log, 'e1`. It is empty when there is nothing to say.
    pub fn describe(&self, program: &Program, var: VarId, index: usize) -> String {
        let Some(set) = self.of_var.get(&var).and_then(|sets| sets.get(index)) else {
            return String::new();
        };
        let name = |operation: &OperationId| program.name(program.operations[*operation].name);
        let variables = set.variables.iter().map(|(number, less)| {
            less.iter()
                .fold(format!("'e{number}"), |text, operation| text + " - " + name(operation))
        });
        let operations = set.operations.iter().map(|operation| name(operation).to_owned());
        operations.chain(variables).collect::<Vec<_>>().join(", ")
    }
}

impl Pass<'_> {
    fn top_level_vars(&self) -> Vec<VarId> {
        let groups = self.program.items.iter().filter_map(|item| match item {
            Item::Let(group) | Item::Macro(group) => Some(group),
            _ => None,
        });
        groups.flat_map(|group| self.program.bound_by(group)).collect()
    }

    pub(super) fn sets_to_summarise(&self) -> Contents {
        (self.top_level_vars().into_iter())
            .flat_map(|var| self.types.positions(self.of_var[var]))
            .map(|position| (position.slot.read, Vec::new()))
            .collect()
    }

    pub(super) fn summarise(&mut self, contents: &Contents) -> Effects {
        let [generator_performs, program_performs] = [Level::Compile, Level::Run].map(|at| {
            (self.seeds.iter())
                .any(|seed| matches!(seed.2, Origin::Perform { level, .. } if level == at))
        });
        let mut of_var = FxHashMap::default();
        for var in self.top_level_vars() {
            let positions = self.types.positions(self.of_var[var]);
            let mut sets: Vec<_> = (positions.iter())
                .map(|position| contents.get(&position.slot.read).cloned().unwrap_or_default())
                .map(|operations| EffectSet { operations, variables: Vec::new() })
                .collect();
            // Variables are noise at a level that performs nothing.
            let runs = self.program.vars[var].level == Level::Run;
            let matters = |position: &SetOccurrence| match runs || position.in_code {
                true => program_performs,
                false => generator_performs,
            };
            if let Some(scheme) = self.schemes.remove(&var) {
                let mut places = FxHashMap::<Node, Vec<usize>>::default();
                for (index, position) in positions.iter().enumerate().filter(|(_, p)| matters(p)) {
                    let node = if position.variance.is_output() {
                        position.slot.read
                    } else {
                        position.slot.write
                    };
                    places.entry(node).or_default().push(index);
                }
                self.connect(scheme, &places, &mut sets);
            }
            of_var.insert(var, sets);
        }
        Effects { of_var }
    }

    /// Adds to `sets` what becomes of each input. `places` says which sets show each node.
    fn connect(
        &mut self,
        mut scheme: Scheme,
        places: &FxHashMap<Node, Vec<usize>>,
        sets: &mut [EffectSet],
    ) {
        let graph = &mut self.types.graph;
        let at = |node: Node| places.get(&node).map_or(&[][..], Vec::as_slice);
        scheme.inputs.retain(|input| !at(input.node).is_empty());
        scheme.inputs.sort_by_key(|input| at(input.node).first().copied());
        let mut number = 0;
        for input in &scheme.inputs {
            let is_returned =
                at(input.node).len() > 1 && scheme.outputs.binary_search(&input.node).is_ok();
            let stopped = (input.links.iter().chain(&input.drain).map(|(_, mask)| *mask))
                .chain(is_returned.then_some(Mask::NONE))
                .reduce(|a, b| graph.intersection(a, b))
                .unwrap_or(Mask::NONE);
            let connects = is_returned || !input.links.is_empty();
            number += usize::from(connects);
            for index in at(input.node) {
                let set = &mut sets[*index];
                set.operations.extend(graph.masked(stopped));
                set.operations.sort();
                set.operations.dedup();
                set.variables.extend(connects.then_some((number, Vec::new())));
            }
            for (output, mask) in &input.links {
                let less = graph.masked(*mask).iter().filter(|op| !graph.holds_back(stopped, **op));
                for index in at(*output) {
                    sets[*index].variables.push((number, less.clone().copied().collect()));
                }
            }
        }
    }
}
