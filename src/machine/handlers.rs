//! Finding the clause for a value, an operation or an exception.
//!
//! An operation takes segments off the stack until it comes to a handler with a clause for it.
//! Under `handle (handle [-] with h₁) with h₂`, where only h₂ matches, its continuation is both
//! segments. A guard runs outside its handler, and if it fails the search goes on from there.

use super::State;
use super::driver::{Cause, Focus, Halt, Machine, Step};
use super::monitor::{Event, Monitor};
use super::pattern::Puzzle;
use super::scopes::Epoch;
use super::stack::Phase;
use super::value::{Address, Env, Value};
use crate::elaborate::Unmuting;
use crate::elaborate::core::{Case, PoolRange, Term, TermId};
use crate::program::{ClauseKind, ConstructorId, Dialect, OperationId};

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

impl<M: Monitor> Machine<'_, M> {
    /// Red-Hdl: ⟨handle return n with h⟩ → ⟨t\[n/x\]⟩, where return(x) ↦ t is in h.
    pub(super) fn leave_handler(&mut self, value: Value) -> Step {
        let Some(segment) = self.state.pop_segment() else { return Ok(Focus::Final(value)) };
        self.at = segment.handler;
        self.tell(Event::HandlerReturned);
        let clauses = self.clauses(segment.handler);
        self.state.meter.charge(clauses.len() / 4);
        if self.state.core[clauses].iter().any(|clause| matches!(clause.kind, ClauseKind::Return)) {
            self.select(segment.handler, segment.env, value)
        } else {
            self.returning(value)
        }
    }

    /// Enters the first of the cases of `owner` that matches `value`.
    pub(super) fn select(&mut self, owner: TermId, env: Env, value: Value) -> Step {
        self.select_from(owner, env, value, 0)
    }

    pub(super) fn select_from(
        &mut self,
        owner: TermId,
        env: Env,
        value: Value,
        case: usize,
    ) -> Step {
        self.search(Search { signal: Signal::Value, value, site: owner }, Some((owner, env, case)))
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

    /// Eff-Cnt. OCaml resumes a continuation only once, and then this does nothing and says so.
    pub(super) fn resume(&mut self, continuation: Address) -> bool {
        if self.state.program.dialect == Dialect::Qsc {
            self.state.resume(continuation);
        } else if !self.state.resume_once(continuation) {
            return false;
        }
        self.tell(Event::Resumed);
        true
    }

    pub(super) fn resumed_twice(&mut self) -> Step {
        match self.failures.exceptions(self.state.program).already_resumed {
            Some(exception) => self.raise(Value::Constant(exception)),
            None => self.halt(Cause::ResumedTwice),
        }
    }

    /// No handler has taken `operation`. In OCaml, `perform` then raises `Effect.Unhandled`.
    fn unhandled(&mut self, operation: OperationId, captured: Address) -> Step {
        let Some(exception) = self.failures.exceptions(self.state.program).unhandled else {
            return self.halt(Cause::Unhandled(operation));
        };
        self.state.lower_mark();
        self.state.resume(captured);
        self.failures.unhandled = Some(Halt { cause: Cause::Unhandled(operation), site: self.at });
        self.state.last_cast.get_or_insert(self.at);
        let payload = self.state.heap.boxed(Value::Unset);
        self.raise(Value::Data(exception, payload))
    }

    fn clauses(&self, owner: TermId) -> PoolRange<Case> {
        match self.state.core.terms[owner] {
            Term::Match(_, cases) | Term::Handle(_, cases) => cases,
            _ => PoolRange::EMPTY,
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
                        index =
                            self.dispatch.skip(owner, &self.state.core[clauses], operation, index);
                    }
                    let Some(&clause) = self.state.core[clauses].get(index) else { break };
                    self.state.meter.charge(1);
                    let inside = self.bind(&clause, &search, env);
                    if let Some(puzzle) = self.state.puzzle {
                        self.at = owner;
                        return self.halt(match puzzle {
                            Puzzle::Unseen(boundary) => Cause::Boundary(boundary),
                            Puzzle::Misfit => Cause::Stuck,
                        });
                    }
                    if let Some(inside) = inside {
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
                return match search.signal {
                    Signal::Operation(operation, captured) => self.unhandled(operation, captured),
                    Signal::Exception | Signal::Value => self.uncaught(search.value),
                };
            };
            if let Signal::Operation(_, captured) = &mut search.signal {
                // Whichever clause is entered, this segment is part of its E₂.
                *captured = self.state.capture(segment, *captured);
                match self.state.core.plan.unmuting {
                    Unmuting::AtMark => self.state.scopes.declared_mut().mute(segment.chain),
                    Unmuting::WithScope => {
                        self.state.scopes.declared_mut().hand_down(segment.chain)
                    }
                }
            } else {
                self.state.scopes.declared_mut().release();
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
        let clause = self.state.core[self.clauses(owner)][index];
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
        self.state.push_guard(search, owner, index, env, inside);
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
        let clause = self.state.core[self.clauses(owner)][index as usize];
        let Value::Bool(holds) = holds else { return self.stuck() };
        if holds {
            self.tell(Event::Computed);
            return Ok(Focus::Term(clause.body, inside));
        }
        let signal = match (clause.kind, captured) {
            (ClauseKind::Effect { operation, .. }, Value::Continuation(captured)) => {
                // The guard may itself have been suspended, and M emptied meanwhile.
                if self.state.core.plan.unmuting == Unmuting::AtMark
                    && epoch as Epoch != self.state.scopes.declared().epoch()
                {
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

impl State<'_> {
    /// Pushes the frame for the guard of a clause. `inside` is `env` with the clause's variables.
    fn push_guard(&mut self, search: Search, owner: TermId, index: usize, env: Env, inside: Env) {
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
            Value::Int(self.scopes.declared().epoch().into()),
        ];
        let saved = Value::Tuple(self.heap.block(saved));
        let frame_env = self.heap.extend(inside, saved);
        self.push(owner, Phase::Guard, frame_env);
    }

    /// The same, for a case of a `match` on `value`.
    pub(super) fn push_case_guard(
        &mut self,
        owner: TermId,
        value: Value,
        index: usize,
        env: Env,
        inside: Env,
    ) {
        self.push_guard(
            Search { signal: Signal::Value, value, site: owner },
            owner,
            index,
            env,
            inside,
        );
    }
}
