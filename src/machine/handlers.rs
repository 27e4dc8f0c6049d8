//! Finding the clause for a value, an operation or an exception.
//!
//! An operation takes segments off the stack until it comes to a handler with a clause for it.
//! Under `handle (handle [-] with h₁) with h₂`, where only h₂ matches, its continuation is both
//! segments. A guard runs outside its handler, and if it fails the search goes on from there.

use super::driver::{Cause, Focus, Machine, Step};
use super::monitor::{Event, Monitor};
use super::scopes::Epoch;
use super::stack::Phase;
use super::value::{Address, Env, Value};
use crate::elaborate::core::{Case, Term, TermId};
use crate::program::{ClauseKind, ConstructorId, OperationId};

/// What has come to a row of clauses.
#[derive(Clone, Copy)]
enum Signal {
    Value,
    Exception,
    /// With the segments captured so far.
    Operation(OperationId, Address),
}

#[derive(Clone, Copy)]
struct Search {
    signal: Signal,
    value: Value,
    /// The user's term that raised or performed it.
    site: TermId,
}

impl<'a, M: Monitor> Machine<'a, M> {
    /// Red-Hdl: ⟨handle return n with h⟩ → ⟨t\[n/x\]⟩, where return(x) ↦ t is in h.
    pub(super) fn leave_handler(&mut self, value: Value) -> Step {
        let Some(segment) = self.state.pop_segment() else { return Ok(Focus::Final(value)) };
        self.at = segment.handler;
        self.tell(Event::HandlerReturned);
        let clauses = self.clauses(segment.handler);
        self.state.meter.charge(clauses.len() / 4);
        if clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Return)) {
            self.select(segment.handler, segment.env, value)
        } else {
            self.returning(value)
        }
    }

    /// Enters the first of the cases of `owner` that matches `value`.
    pub(super) fn select(&mut self, owner: TermId, env: Env, value: Value) -> Step {
        self.search(Search { signal: Signal::Value, value, site: owner }, Some((owner, env, 0)))
    }

    /// Eff-Op: ⟨op(v); E₁\[handle E₂ with h\]; M; I⟩ → ⟨t\[v/x, κ/k\]; E₁; M ∪ π(E₂); min(len(E₁), I)⟩,
    /// where op(x, k) ↦ t is in h, E₂ has no clause that matches, and κ is handle E₂ with h.
    pub(super) fn perform(&mut self, operation: OperationId, value: Value) -> Step {
        self.tell(Event::Performing);
        let signal = Signal::Operation(operation, Address::NULL);
        self.search(Search { signal, value, site: self.state.site(self.at) }, None)
    }

    /// As Eff-Op, but E₂ is dropped, and M and I stay as they are.
    pub(super) fn raise(&mut self, value: Value) -> Step {
        self.state.meter.raises += 1;
        self.tell(Event::Raising);
        self.search(
            Search { signal: Signal::Exception, value, site: self.state.site(self.at) },
            None,
        )
    }

    fn clauses(&self, owner: TermId) -> &'a [Case] {
        let core = self.state.core;
        match core.terms[owner] {
            Term::Match(_, cases) | Term::Handle(_, cases) => &core[cases],
            _ => &[],
        }
    }

    /// Tries the clauses of a term from some index on, if `start` gives them, and then those of
    /// each handler on the stack.
    fn search(&mut self, mut search: Search, mut start: Option<(TermId, Env, usize)>) -> Step {
        loop {
            if let Some((owner, env, mut index)) = start {
                let clauses = self.clauses(owner);
                loop {
                    if let Signal::Operation(operation, _) = search.signal {
                        index = self.dispatch.skip(owner, clauses, operation, index);
                    }
                    let Some(clause) = clauses.get(index) else { break };
                    self.state.meter.charge(1);
                    if let Some(inside) = self.bind(clause, &search, env) {
                        return Ok(self.enter(search, owner, index, env, inside));
                    }
                    index += 1;
                }
            }
            if let Signal::Value = search.signal {
                self.at = search.site;
                let failure = self.state.located_exception(ConstructorId::MATCH_FAILURE);
                return self.raise(failure);
            }
            let Some(segment) = self.state.pop_segment() else {
                self.at = search.site;
                return self.halt(match search.signal {
                    Signal::Operation(operation, _) => Cause::Unhandled(operation),
                    Signal::Exception | Signal::Value => Cause::Uncaught(search.value),
                });
            };
            if let Signal::Operation(_, captured) = &mut search.signal {
                // Whichever clause is entered, this segment is part of its E₂.
                *captured = self.state.capture(segment, *captured);
                self.state.scopes.declared_mut().mute(segment.chain);
            }
            start = Some((segment.handler, segment.env, 0));
        }
    }

    /// `env` with the variables of `clause`, if its patterns match.
    fn bind(&mut self, clause: &Case, search: &Search, env: Env) -> Option<Env> {
        let state = &mut self.state;
        let applies = match (clause.kind, search.signal) {
            (ClauseKind::Return, Signal::Value) | (ClauseKind::Exception, Signal::Exception) => {
                true
            }
            (
                ClauseKind::Effect { operation, continuation },
                Signal::Operation(performed, captured),
            ) => {
                operation == performed && state.matches(continuation, Value::Continuation(captured))
            }
            _ => false,
        };
        (applies && state.matches(clause.pattern, search.value)).then(|| {
            let binders = state.core[clause.binders].iter();
            binders.fold(env, |env, &binder| state.heap.extend(env, state.matched[binder]))
        })
    }

    /// Starts the guard of a clause whose patterns match, or its body if it has no guard.
    fn enter(
        &mut self,
        search: Search,
        owner: TermId,
        index: usize,
        env: Env,
        inside: Env,
    ) -> Focus {
        let clause = &self.clauses(owner)[index];
        match search.signal {
            Signal::Operation(operation, _) => {
                self.state.lower_mark();
                self.at = search.site;
                self.tell(Event::Handled(operation, search.value));
            }
            Signal::Exception => {
                self.at = search.site;
                self.tell(Event::Caught(search.value));
            }
            Signal::Value => self.tell(Event::Computed),
        }
        let Some(guard) = clause.guard else { return Focus::Term(clause.body, inside) };
        let captured = match search.signal {
            Signal::Operation(_, captured) => Value::Continuation(captured),
            Signal::Exception | Signal::Value => Value::Unit,
        };
        // A frame is one term and one environment, so the state of the search goes in the latter.
        let saved = [
            search.value,
            captured,
            Value::Closure(search.site, env),
            Value::Int(index as i64),
            Value::Int(self.state.scopes.declared().epoch().into()),
        ];
        let saved = Value::Tuple(self.state.heap.block(saved));
        let frame_env = self.state.heap.extend(inside, saved);
        self.state.push(owner, Phase::Guard, frame_env);
        Focus::Term(guard, inside)
    }

    pub(super) fn after_guard(&mut self, owner: TermId, frame_env: Env, holds: Value) -> Step {
        let (Value::Tuple(saved), inside) = self.state.heap.split(frame_env) else {
            return self.stuck();
        };
        let [value, captured, Value::Closure(site, env), Value::Int(index), Value::Int(epoch)] =
            std::array::from_fn(|field| self.state.heap.get(saved.start + field))
        else {
            return self.stuck();
        };
        let clause = &self.clauses(owner)[index as usize];
        if let Value::Bool(true) = holds {
            self.tell(Event::Computed);
            return Ok(Focus::Term(clause.body, inside));
        }
        let signal = match (clause.kind, captured) {
            (ClauseKind::Effect { operation, .. }, Value::Continuation(captured)) => {
                // The guard may itself have been suspended, and M emptied meanwhile.
                if epoch as Epoch != self.state.scopes.declared().epoch() {
                    self.state.mute(captured);
                }
                Signal::Operation(operation, captured)
            }
            (ClauseKind::Exception, _) => Signal::Exception,
            _ => Signal::Value,
        };
        self.search(Search { signal, value, site }, Some((owner, env, index as usize + 1)))
    }
}
