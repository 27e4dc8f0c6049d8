//! The loop that runs a core program, item by item, and the ways in which it can stop.

use rustc_hash::FxHashMap;

use super::State;
use super::dispatch::Dispatch;
use super::failure::Failures;
use super::monitor::{Event, Monitor};
use super::registers::Registers;
use super::value::{Env, Value};
use crate::code::{CodeId, GeneratedItem, Param};
use crate::elaborate::Unrunnable;
use crate::elaborate::core::{CoreItem, ItemKind, TermId};
use crate::limits::Limit;
use crate::program::{BoundaryId, OperationId, VarId};

/// The term t in focus.
#[derive(Clone, Copy, Debug)]
pub enum Focus {
    Term(TermId, Env),
    /// `return n`
    Value(Value),
    /// `return n`, with E empty.
    Final(Value),
}

/// Why a run ended early.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// The term is `err`: a check found `param` free in `code`.
    Extrusion {
        code: CodeId,
        param: Param,
    },
    Uncaught(Value),
    Unhandled(OperationId),
    ResumedTwice,
    /// The run needs something that qsc cannot see.
    Boundary(BoundaryId),
    Unrunnable(Unrunnable),
    Limit(Limit),
    Interrupted,
    /// `exit`, with its status.
    Exited(i64),
    /// No rule applies, which typing rules out unless there has been a cast.
    Stuck,
}

#[derive(Clone, Copy, Debug)]
pub struct Halt {
    pub cause: Cause,
    /// The term at fault, or the user's call if that is in the library.
    pub site: TermId,
}

/// Halts are rare, so they are boxed and the result of a step stays small.
pub type Step<T = Focus> = Result<T, Box<Halt>>;

pub struct Machine<'a, M> {
    pub state: State<'a>,
    pub monitor: M,
    /// The term that the last step was about.
    pub(super) at: TermId,
    pub(super) failures: Failures,
    pub(super) dispatch: Dispatch,
    pub(super) registers: Registers,
    /// The terms of the code that has been run.
    pub(super) linked: FxHashMap<CodeId, TermId>,
    /// How much of the checks' own work has been charged to the meter.
    scope_work: u64,
}

impl<'a, M: Monitor> Machine<'a, M> {
    pub fn new(state: State<'a>, monitor: M) -> Self {
        Machine {
            state,
            monitor,
            at: TermId::new(0),
            failures: Failures::default(),
            dispatch: Dispatch::default(),
            registers: Registers::default(),
            linked: FxHashMap::default(),
            scope_work: 0,
        }
    }

    /// Runs every item, and returns those that are generated.
    pub fn run(&mut self) -> Step<Vec<GeneratedItem>> {
        let items = std::mem::take(&mut self.state.core.items);
        let result = items.iter().filter_map(|item| self.item(item).transpose()).collect();
        self.state.core.items = items;
        self.state.output.flush();
        result
    }

    fn item(&mut self, item: &CoreItem) -> Step<Option<GeneratedItem>> {
        let binders = &self.state.core[item.binders].to_vec();
        match &item.kind {
            ItemKind::Define(term) => {
                let Value::Tuple(values) = self.evaluate(*term)? else { return self.stuck() };
                self.state.globals.extend(self.state.heap.values(values));
                self.state.unmute();
                for (&binder, address) in binders.iter().zip(values.addresses()) {
                    self.tell(Event::Defined(binder, self.state.heap.get(address)));
                }
                Ok(None)
            }
            ItemKind::Emit { recursive, values } => {
                let early = recursive.then(|| self.declare_top_level(binders));
                let values = values.iter().map(|&term| match self.evaluate(term)? {
                    Value::Code(code) => Ok(code),
                    _ => self.stuck(),
                });
                let values = values.collect::<Step<_>>()?;
                let params = early.unwrap_or_else(|| self.declare_top_level(binders));
                Ok(Some(GeneratedItem { source: item.source, params, values }))
            }
        }
    }

    fn declare_top_level(&mut self, binders: &[VarId]) -> Vec<Param> {
        let State { store, scopes, globals, .. } = &mut self.state;
        let declare = |&binder| {
            let param = store.mkvar(binder);
            scopes.declare_for_good(param);
            globals.push(Value::Param(param));
            param
        };
        binders.iter().map(declare).collect()
    }

    fn evaluate(&mut self, term: TermId) -> Step<Value> {
        self.at = term;
        let mut focus = Focus::Term(term, Env::EMPTY);
        loop {
            if self.state.meter.must_pause() {
                focus = self.pause(focus)?;
            }
            self.state.meter.steps += 1;
            focus = match focus {
                Focus::Term(term, env) => self.reduce(term, env)?,
                Focus::Value(value) => self.deliver(value)?,
                Focus::Final(value) => return Ok(value),
            };
        }
    }

    /// Between two steps: collects garbage if it is time, and holds the run to its limits.
    #[cold]
    fn pause(&mut self, mut focus: Focus) -> Step {
        let state = &mut self.state;
        state.output.flush();
        let work = state.scopes.work();
        state.meter.charge((work - std::mem::replace(&mut self.scope_work, work)) as usize);
        if state.meter.interrupted || state.output.is_closed() {
            return self.halt(Cause::Interrupted);
        }
        if state.meter.steps_left() == 0 {
            return self.halt(Cause::Limit(Limit::Steps));
        }
        if state.must_collect() {
            let moves = state.heap.collect(|collector| {
                match &mut focus {
                    Focus::Term(_, env) => collector.env(env),
                    Focus::Value(value) | Focus::Final(value) => collector.value(value),
                }
                state.stack.forward(collector);
                let values = state.globals.iter_mut().chain(&mut state.persisted);
                values.for_each(|value| collector.value(value));
            });
            self.monitor.collected(&moves);
            state.heap.recycle(moves);
            // With less room to spare than this, the run would do little but collect.
            if !state.has_room_for(state.heap.bytes() / 2) {
                return self.halt(Cause::Limit(Limit::Memory));
            }
        }
        state.meter.schedule_pause();
        Ok(focus)
    }

    #[inline(always)]
    pub(super) fn tell(&mut self, event: Event) {
        self.monitor.event(event, self.at, &mut self.state);
    }

    #[cold]
    pub(super) fn halt<T>(&self, cause: Cause) -> Step<T> {
        Err(Box::new(Halt { cause, site: self.state.site(self.at) }))
    }

    pub(super) fn stuck<T>(&self) -> Step<T> {
        self.halt(Cause::Stuck)
    }
}
