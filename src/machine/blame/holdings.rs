//! How much of the offending code a value holds, however deep inside it.
//!
//! If the path is `x`, `x + 1`, `f (x + 1)`, then `Some (0, << x + 1 >>)` holds it to height 1, and
//! `fun () -> <<x>>` holds the variable. Answers are remembered for each object, so asking about a
//! growing table at every step takes linear time in all.

use rustc_hash::FxHashMap;

use super::path::Path;
use crate::code::Param;
use crate::elaborate::core::{Atom, TermId};
use crate::machine::State;
use crate::machine::monitor::Place;
use crate::machine::value::{Address, Value};

/// In increasing order of blame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Holding {
    Nothing,
    /// A continuation, which may go on to quote the variable.
    Continuation,
    /// A function that can quote the variable.
    Variable,
    /// The node of the path at this height.
    Node(usize),
}

/// A value with parts. Closures may share an environment, so they are told apart by their terms.
type Object = (Address, Option<TermId>);

enum Visit {
    Enter(Value),
    /// The parts of an object are done. What was found before them is given.
    Leave(Object, Holding),
}

pub struct Holdings<'p> {
    param: Param,
    path: &'p Path,
    known: FxHashMap<Object, Holding>,
    free_atoms: FxHashMap<TermId, Vec<Atom>>,
}

impl<'p> Holdings<'p> {
    pub fn new(param: Param, path: &'p Path) -> Self {
        Holdings { param, path, known: FxHashMap::default(), free_atoms: FxHashMap::default() }
    }

    pub fn of(&mut self, value: Value, state: &mut State) -> Holding {
        let mut found = Holding::Nothing;
        let mut pending = vec![Visit::Enter(value)];
        while let Some(visit) = pending.pop() {
            let value = match visit {
                Visit::Enter(value) => value,
                Visit::Leave(object, before) => {
                    self.known.insert(object, found);
                    found = found.max(before);
                    continue;
                }
            };
            let object = match value {
                Value::Tuple(block) | Value::Array(block) => (block.start, None),
                Value::Ref(address) | Value::Data(_, address) => (address, None),
                Value::Closure(lambda, env) => (env.0, Some(lambda)),
                _ => {
                    found = found.max(self.of_leaf(value));
                    continue;
                }
            };
            if let Some(&known) = self.known.get(&object) {
                found = found.max(known);
                continue;
            }
            // A cycle comes back to this entry.
            self.known.insert(object, Holding::Nothing);
            pending.push(Visit::Leave(object, std::mem::replace(&mut found, Holding::Nothing)));
            self.enter_parts(value, state, &mut pending);
        }
        found
    }

    fn of_leaf(&self, value: Value) -> Holding {
        match value {
            Value::Code(code) => self.path.height(code).map_or(Holding::Nothing, Holding::Node),
            Value::Param(param) if param == self.param => Holding::Variable,
            Value::Continuation(_) => Holding::Continuation,
            _ => Holding::Nothing,
        }
    }

    fn enter_parts(&mut self, value: Value, state: &mut State, pending: &mut Vec<Visit>) {
        match value {
            Value::Tuple(block) | Value::Array(block) => {
                pending.extend(state.heap.values(block).map(Visit::Enter));
            }
            Value::Ref(address) | Value::Data(_, address) => {
                pending.push(Visit::Enter(state.heap.get(address)));
            }
            Value::Closure(lambda, env) => {
                let atoms = (self.free_atoms.entry(lambda))
                    .or_insert_with(|| state.core.free_atoms(lambda, state.heap.next_slot(env)));
                pending.extend(atoms.iter().map(|&atom| Visit::Enter(state.atom(atom, env))));
            }
            _ => {}
        }
    }

    /// Takes in the value that was just written to `place`.
    pub fn wrote(&mut self, place: Place, state: &mut State) {
        if let Some(&before) = self.known.get(&(place.object, None)) {
            let written = self.of(state.heap.get(place.address()), state);
            self.known.insert((place.object, None), before.max(written));
        }
    }

    /// Addresses have changed.
    pub fn forget(&mut self) {
        self.known = FxHashMap::default();
    }
}
