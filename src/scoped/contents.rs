//! The free variables of code, and of the code inside a value.
//!
//! Each node of code gets its set when it is built, from those of its children. Each node of a
//! variant gets one set for each position of its layout, the first time that it is asked for them.
//! So `x :: rest` costs the same whatever the length of `rest`.

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::layout::{ClassifierIndex, Layout, LayoutId, Layouts};
use super::sets::{Set, Sets};
use crate::code::{Code, CodeId, Param, Store};
use crate::machine::{Address, Moves, State, Value};
use crate::program::{ExprId, Item, Program, VarId};
use crate::stack::deeper;
use crate::types::ShapeId;

/// The free variables at each position. Those past the end have none.
pub type Summary = SmallVec<[Set; 2]>;

/// Some code in a value, and the shape at which it is wanted there.
#[derive(Clone, Copy)]
pub struct Found {
    pub code: CodeId,
    pub shape: ShapeId,
}

pub struct Contents<'a> {
    pub sets: Sets,
    pub layouts: Layouts<'a>,
    /// The variables of `let` items. Every classifier permits them, so no set has them.
    top_level: IndexVec<VarId, bool>,
    pub free: IndexVec<CodeId, Set>,
    summaries: FxHashMap<(Address, LayoutId), Summary>,
    /// The tuples and variants that are known to hold no open code.
    closed: FxHashSet<Address>,
}

impl<'a> Contents<'a> {
    pub fn new(program: &Program, layouts: Layouts<'a>) -> Self {
        let mut top_level = index_vec![false; program.vars.len()];
        for item in &program.items {
            if let Item::Let(bindings) = item {
                program.bound_by(bindings).into_iter().for_each(|var| top_level[var] = true);
            }
        }
        let (sets, free, summaries, closed) = Default::default();
        Contents { sets, layouts, top_level, free, summaries, closed }
    }

    /// Finds FV for the nodes of `store` that are new since the last call.
    pub fn catch_up(&mut self, store: &Store) {
        let Contents { sets, free, top_level, .. } = self;
        while free.len() < store.node_count() {
            let code = store.get(free.next_idx());
            let inside =
                code.children().iter().fold(Set::EMPTY, |all, &c| sets.union(all, free[c]));
            free.push(match code {
                Code::Var { param, .. } if !top_level[store.binder(param)] => {
                    sets.singleton(param.raw())
                }
                Code::Scope { params, .. } => params.iter().fold(inside, |rest, param| {
                    let bound = sets.singleton(param.raw());
                    sets.minus(rest, bound)
                }),
                _ => inside,
            });
        }
    }

    /// Adds the free variables of `value` to `summary`. The error is code of the wrong shape.
    pub fn summarise(
        &mut self,
        (value, layout): (Value, LayoutId),
        summary: &mut Summary,
        state: &State,
    ) -> Result<(), Found> {
        match (value, &self.layouts.table[layout]) {
            (Value::Code(code), &Layout::Code(position, shape)) => {
                if !self.layouts.has_shape(&state.store, code, shape) {
                    return Err(Found { code, shape });
                }
                self.add(summary, position.index(), self.free[code]);
            }
            (Value::Data(_, address), _) => {
                let own = match self.summaries.get(&(address, layout)) {
                    Some(known) => known.clone(),
                    None => {
                        let mut own = Summary::new();
                        // `let rec` can make a cycle, which comes back to this entry.
                        self.summaries.insert((address, layout), Summary::new());
                        deeper(|| self.summarise_parts((value, layout), &mut own, state))?;
                        self.summaries.insert((address, layout), own.clone());
                        own
                    }
                };
                own.into_iter().enumerate().for_each(|(index, set)| self.add(summary, index, set));
            }
            _ => deeper(|| self.summarise_parts((value, layout), summary, state))?,
        }
        Ok(())
    }

    fn summarise_parts(
        &mut self,
        whole: (Value, LayoutId),
        summary: &mut Summary,
        state: &State,
    ) -> Result<(), Found> {
        let parts = self.parts(whole, state);
        self.sets.work += parts.len();
        parts.into_iter().try_for_each(|part| self.summarise(part, summary, state))
    }

    fn add(&mut self, summary: &mut Summary, index: usize, set: Set) {
        summary.resize(summary.len().max(index + 1), Set::EMPTY);
        summary[index] = self.sets.union(summary[index], set);
    }

    /// The immediate parts of a tuple or variant that may hold code.
    fn parts(
        &mut self,
        (value, layout): (Value, LayoutId),
        state: &State,
    ) -> SmallVec<[(Value, LayoutId); 2]> {
        match (value, &self.layouts.table[layout]) {
            (Value::Tuple(block), Layout::Tuple(parts)) => (state.heap.values(block).zip(parts))
                .filter_map(|(value, &part)| Some((value, part?)))
                .collect(),
            (Value::Data(constructor, address), Layout::Data(..)) => {
                let payload = self.layouts.payload(layout, constructor);
                payload.map(|payload| (state.heap.get(address), payload)).into_iter().collect()
            }
            _ => smallvec![],
        }
    }

    /// Some code at `position` in `whole` in which `param` is free.
    pub fn code_with(
        &mut self,
        param: Param,
        position: ClassifierIndex,
        whole: (Value, LayoutId),
        state: &State,
    ) -> Option<Found> {
        let (mut pending, mut seen) = (vec![whole], FxHashSet::default());
        while let Some(part @ (value, layout)) = pending.pop() {
            match (value, &self.layouts.table[layout]) {
                (Value::Code(code), &Layout::Code(at, shape)) => {
                    if at == position && self.sets.contains(self.free[code], param.raw()) {
                        return Some(Found { code, shape });
                    }
                }
                (Value::Data(_, address), _) if !seen.insert((address, layout)) => {}
                _ => pending.extend(self.parts(part, state).into_iter().rev()),
            }
        }
        None
    }

    /// Some code in `value` that has a free variable, looking through tuples and variants.
    pub fn open_code(&mut self, value: Value, state: &State) -> Option<(CodeId, Param)> {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            self.sets.work += 1;
            match value {
                Value::Code(code) => {
                    if let Some(&param) = self.sets.members(self.free[code]).first() {
                        return Some((code, Param::from_raw(param)));
                    }
                }
                Value::Tuple(block) if self.closed.insert(block.start) => {
                    pending.extend(state.heap.values(block))
                }
                Value::Data(_, address) if self.closed.insert(address) => {
                    pending.push(state.heap.get(address))
                }
                _ => {}
            }
        }
        None
    }

    /// The source of a free occurrence of `param` in `code`.
    pub fn occurrence(&mut self, param: Param, mut code: CodeId, store: &Store) -> Option<ExprId> {
        loop {
            let node = store.get(code);
            if let Code::Var { source, .. } = node {
                return Some(source);
            }
            let mut children = node.children().iter().copied();
            code = children.find(|&child| self.sets.contains(self.free[child], param.raw()))?;
        }
    }

    /// Follows a collection, and forgets the values that it dropped.
    pub fn moved(&mut self, moves: &Moves) {
        let kept = std::mem::take(&mut self.summaries).into_iter().filter_map(
            |((address, layout), summary)| Some(((moves.get(address)?, layout), summary)),
        );
        self.summaries = kept.collect();
        self.closed = self.closed.iter().filter_map(|&address| moves.get(address)).collect();
    }

    pub fn bytes(&self) -> usize {
        self.sets.bytes()
            + size_of_val(&self.free.raw[..])
            + self.closed.capacity() * size_of::<Address>()
            + self.summaries.capacity() * size_of::<((Address, LayoutId), Summary)>()
    }
}
