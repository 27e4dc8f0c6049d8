//! The context Θ, which says what each name in scope stands for.
//!
//! In the body of `fun x -> << fun y -> $(…) >>`, Θ has the function's δ, which is what its caller
//! gave, and the binder `y`, which is one instance. Θ lives in the machine's heap, so that it is
//! collected with the closures and frames that hold it.

use index_vec::{IndexVec, index_vec};

use super::permit::Permit;
use super::plan::NameId;
use crate::elaborate::core::{Core, Slot};
use crate::machine::{Env, State, Value};

#[derive(Clone, Copy)]
pub struct Theta {
    /// A pair for each name that some type mentions: its number, and what it permits.
    names: Env,
    /// The join of every name in scope, mentioned or not.
    pub in_scope: Permit,
}

fn pair(first: Value, second: Permit, state: &mut State) -> Value {
    Value::Tuple(state.heap.block([first, second.pack()]))
}

fn unpair(value: Value, state: &State) -> Option<(Value, Permit)> {
    let Value::Tuple(pair) = value else { return None };
    Some((state.heap.get(pair.start), Permit::unpack(state.heap.get(pair.start + 1))))
}

impl Theta {
    /// A closure is the one value that holds an environment.
    pub fn pack(self, state: &mut State) -> Value {
        pair(Value::Closure(Core::ERR, self.names), self.in_scope, state)
    }

    /// Any value that is no packed Θ stands for γ⊥, the context of an item.
    pub fn unpack(value: Value, state: &State) -> Theta {
        match unpair(value, state) {
            Some((Value::Closure(_, names), in_scope)) => Theta { names, in_scope },
            _ => Theta { names: Env::EMPTY, in_scope: Permit::NOTHING },
        }
    }

    /// Takes off the newest name, and returns what it permits.
    pub fn pop(&mut self, state: &State) -> Permit {
        let (newest, older) = state.heap.split(self.names);
        self.names = older;
        unpair(newest, state).map_or(Permit::NOTHING, |(_, permit)| permit)
    }
}

/// Where each name is in any Θ that has it. Scopes are lexical, so that is always the same place.
pub struct Places(IndexVec<NameId, Slot>);

impl Places {
    pub fn new(names: usize) -> Places {
        Places(index_vec![Slot::new(0); names])
    }

    pub fn bind(&mut self, theta: &mut Theta, name: NameId, permit: Permit, state: &mut State) {
        self.0[name] = state.heap.next_slot(theta.names);
        let entry = pair(Value::Int(name.raw().into()), permit, state);
        theta.names = state.heap.extend(theta.names, entry);
    }

    /// A name that is not in scope permits nothing.
    pub fn get(&self, theta: Theta, name: NameId, state: &State) -> Permit {
        let entry =
            (theta.names != Env::EMPTY).then(|| state.heap.lookup(theta.names, self.0[name]));
        match entry.and_then(|entry| unpair(entry, state)) {
            Some((found, permit)) if found == Value::Int(name.raw().into()) => permit,
            _ => Permit::NOTHING,
        }
    }
}
