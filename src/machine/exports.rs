//! What `qsc expand` shows of a MetaOCaml program, which has no final program to print.
//!
//! For `let c = .<1 + 2>. let n = Runcode.run .<.~c * 2>.` that is `c`, and the code that is run.

use rustc_hash::FxHashMap;

use super::State;
use super::monitor::{Event, Monitor};
use super::value::Value;
use crate::code::{CodeId, Export, Fate};
use crate::elaborate::core::TermId;

#[derive(Default)]
pub struct Exports {
    pub found: Vec<Export>,
    /// The position of each in `found`.
    seen: FxHashMap<CodeId, usize>,
}

impl Monitor for Exports {
    const HEARS_EVERY_STEP: bool = false;

    #[inline]
    fn event(&mut self, event: Event, term: TermId, state: &mut State) {
        let (code, fate) = match event {
            Event::Closing { code, .. } => (code, Fate::Closed(state.source(term))),
            Event::Running(code) => (code, Fate::Run(state.source(term))),
            Event::Shown(code) => (code, Fate::Shown(state.source(term))),
            Event::Defined(var, Value::Code(code))
                if !state.program.vars[var].span.is_library() =>
            {
                (code, Fate::Bound(var))
            }
            _ => return,
        };
        let code = state.store.without_top(code);
        let index = *self.seen.entry(code).or_insert(self.found.len());
        match (self.found.get_mut(index), fate) {
            (None, _) => self.found.push(Export { fate, code }),
            (Some(Export { fate: first @ Fate::Closed(_), .. }), Fate::Run(_) | Fate::Bound(_)) => {
                *first = fate
            }
            (Some(_), _) => {}
        }
    }
}
