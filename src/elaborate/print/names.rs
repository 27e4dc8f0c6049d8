//! Names for slots. Within an item no two binders share one: a second `x` is printed `x2`.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::elaborate::core::{Global, Slot, TermId};
use crate::program::VarId;

const LETTERS: [&str; 5] = ["a", "b", "c", "d", "e"];

#[derive(Default)]
pub struct Names<'a> {
    globals: Vec<&'a str>,
    global_names: FxHashSet<&'a str>,
    slots: Vec<String>,
    pub functions: FxHashMap<TermId, String>,
    /// The variables of patterns.
    pub variables: FxHashMap<VarId, String>,
    /// The names given out in this item, each with the last suffix tried on it.
    given: FxHashMap<String, usize>,
    temporaries: usize,
}

impl<'a> Names<'a> {
    /// Binds some more globals, and forgets the local names.
    pub fn start_item(&mut self, globals: &[&'a str]) {
        self.globals.extend(globals);
        self.global_names.extend(globals);
        self.given = FxHashMap::default();
        self.temporaries = 0;
    }

    pub fn fresh(&mut self, base: &str) -> String {
        let mut name = base.to_owned();
        while self.given.contains_key(&name) || self.global_names.contains(&*name) {
            let suffix = self.given.entry(base.to_owned()).or_insert(1);
            *suffix += 1;
            name = format!("{base}{suffix}");
        }
        self.given.insert(name.clone(), 1);
        name
    }

    pub fn temporary(&mut self) -> String {
        self.temporaries += 1;
        self.fresh(LETTERS[(self.temporaries - 1) % LETTERS.len()])
    }

    /// Gives `name` to the slot `next`, and moves that on.
    pub fn bind(&mut self, next: &mut Slot, name: String) {
        self.slots.truncate(next.index());
        self.slots.push(name);
        *next += 1;
    }

    pub fn slot(&self, slot: Slot) -> &str {
        &self.slots[slot.index()]
    }

    pub fn global(&self, global: Global) -> &str {
        self.globals[global.index()]
    }
}
