//! Keeps a rigid type inside the code that it belongs to.
//!
//! ```ocaml
//! effect Op : 'a -> 'a
//! macro c = ref None
//! … with effect Op v, k -> c := Some v
//! ```
//!
//! The type of `v` is another at each `perform`, so it must not become that of `c`. It can get out only by way of a
//! variable that is older than the clause. So while the clause is typed, such variables are *watched*.

use std::ops::Range;

use super::{Head, RigidId, Terms, Ty};

#[derive(Default)]
pub struct Watched {
    /// The nodes below this number are older than the innermost clause.
    older: usize,
    /// The older variables that have been unified with something.
    touched: Vec<Ty>,
}

/// The state of things before a clause.
pub struct Watch {
    outer: usize,
    touched: usize,
}

impl Watched {
    pub(super) fn touch(&mut self, variable: Ty) {
        if variable.number() < self.older {
            self.touched.push(variable);
        }
    }
}

impl Terms {
    pub fn watch(&mut self) -> Watch {
        let outer = std::mem::replace(&mut self.watched.older, self.visits.len());
        Watch { outer, touched: self.watched.touched.len() }
    }

    /// Ends `watch`, and says whether an older variable has come to mention one of `rigids`.
    pub fn escapes(&mut self, watch: Watch, rigids: Range<RigidId>) -> bool {
        let touched = self.watched.touched.split_off(watch.touched);
        self.watched.older = watch.outer;
        touched.iter().for_each(|&variable| self.watched.touch(variable));
        let nodes = if rigids.is_empty() { Vec::new() } else { self.nodes(&touched) };
        nodes.into_iter().any(|it| matches!(self.head(it), Head::Rigid(id) if rigids.contains(&id)))
    }
}
