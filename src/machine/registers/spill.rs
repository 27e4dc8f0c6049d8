//! From registers back to a configuration.
//!
//! If `1 + f x` is on registers and `f` comes to a quote, the spill builds the environment of the
//! caller, pushes the frame `do a ← [-] in 1 + a`, and builds the environment of `f` for the quote.

use smallvec::SmallVec;

use super::Activation;
use super::instruction::{Code, Frame, Operand, PartialId, Pc, ScopeId, Site, Target};
use crate::elaborate::core::Slot;
use crate::machine::driver::{Focus, Machine, Step};
use crate::machine::monitor::Monitor;
use crate::machine::{Env, State, Value};

/// The registers of one call, and its variables from outside.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub code: &'a Code,
    pub registers: &'a [Value],
    pub env: Env,
}

impl Window<'_> {
    fn closure_env(self, register: u8) -> Env {
        match self.registers[usize::from(register)] {
            Value::Closure(_, env) => env,
            _ => Env::EMPTY,
        }
    }

    fn value(self, operand: Operand, state: &mut State) -> Value {
        match operand {
            Operand::Register(register) | Operand::Closure(register, _) => {
                self.registers[usize::from(register)]
            }
            Operand::Atom(atom) => state.atom(atom, self.env),
            Operand::Group(_) => Value::Unit,
            Operand::Sibling(group, function) => Value::Closure(function, self.closure_env(group)),
            Operand::Partial(partial) => self.partial(partial, state),
        }
    }

    pub fn partial(self, partial: PartialId, state: &mut State) -> Value {
        let partial = &self.code.partials[partial];
        let Value::Closure(_, mut env) = self.value(partial.callee, state) else {
            return Value::Unit;
        };
        for &argument in &partial.arguments {
            let argument = self.value(argument, state);
            env = state.heap.extend(env, argument);
        }
        Value::Closure(partial.next, env)
    }

    /// The environment that `scope` stands for, and how many of its entries are new.
    pub fn env(self, mut scope: Option<ScopeId>, state: &mut State) -> (Env, usize) {
        let mut missing = SmallVec::<[Operand; 8]>::new();
        let mut env = self.env;
        while let Some(newest) = scope.map(|scope| self.code.scopes[scope]) {
            scope = newest.older;
            if !matches!(newest.operand, Operand::Group(_)) {
                missing.push(newest.operand);
            }
            if let Operand::Closure(register, _) | Operand::Group(register) = newest.operand {
                env = self.closure_env(register);
                break;
            }
        }
        for &operand in missing.iter().rev() {
            let value = self.value(operand, state);
            env = state.heap.extend(env, value);
        }
        (env, missing.len())
    }

    /// Pushes the frames of `site`, and returns its environment.
    fn push_frames(self, site: Site, state: &mut State) -> Env {
        let (whole, _) = self.env(site.scope, state);
        let frames = std::iter::successors(site.frames, |&frame| self.code.frames[frame].below);
        let frames: SmallVec<[Frame; 4]> = frames.map(|frame| self.code.frames[frame]).collect();
        for Frame { term, phase, slots, guard, .. } in frames.into_iter().rev() {
            let prefix = |slots: u32| {
                slots
                    .checked_sub(1)
                    .map_or(Env::EMPTY, |last| state.heap.up_to(whole, Slot::from_raw(last)))
            };
            let env = prefix(slots);
            match guard {
                None => state.push(term, phase, env),
                Some(guard) => {
                    let (value, outside) =
                        (self.registers[usize::from(guard.scrutinee)], prefix(guard.slots));
                    state.push_case_guard(term, value, guard.case as usize, outside, env);
                }
            }
        }
        whole
    }
}

impl<M: Monitor> Machine<'_, M> {
    /// Puts every call in progress on the stack, and goes on with what `pc` stands for.
    pub(super) fn spill(&mut self, pc: Pc, activation: Activation) -> Step {
        let (registers, state) = (&mut self.registers, &mut self.state);
        let callers = registers.callers.drain(..).map(|caller| (caller.pc, caller.activation));
        let mut env = Env::EMPTY;
        for (pc, Activation { base, env: outside, mark }) in callers.chain([(pc, activation)]) {
            mark.into_iter().for_each(|site| state.mark_call(site, 1));
            let window = Window {
                code: &registers.code,
                registers: &registers.file[base as usize..],
                env: outside,
            };
            env = window.push_frames(registers.code.sites[pc.index()], state);
        }
        let register =
            |register: u8| registers.file[activation.base as usize + usize::from(register)];
        match registers.code.sites[pc.index()].target {
            Target::Term(term) => {
                self.at = term;
                Ok(Focus::Term(term, env))
            }
            Target::Value(value) => Ok(Focus::Value(register(value))),
            Target::Case { owner, scrutinee, case } => {
                let value = register(scrutinee);
                self.at = owner;
                self.select_from(owner, env, value, case as usize)
            }
        }
    }
}
