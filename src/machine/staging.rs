//! The primitives behind MetaOCaml's library, and those that get round the types.
//!
//! `Runcode.run .<f 1>.` persists `f`, closes the code, and elaborates it into the core that is
//! running. The new term goes on under the same stack, so an exception or an operation passes from
//! generated code to the generator as it does from any function.

use smallvec::SmallVec;

use super::driver::{Cause, Focus, Machine, Step};
use super::monitor::{Event, Monitor, Place};
use super::value::{Env, Value};
use crate::code::{self, Code, CodeId, Joined, Pending};
use crate::elaborate::core::Atom;
use crate::elaborate::{self, Unrunnable};
use crate::limits::Limit;
use crate::program::{ConstructorId, ExprId, ExprKind, Form, Literal, Primitive};

/// What one node of code is taken to cost once it is placed, and printed or elaborated.
pub(super) const BYTES_PER_NODE: usize = 128;

/// How many steps it counts as to start on some new code, so that a loop of `run`s ends in seconds.
const LINKING_STEPS: usize = 100;

/// A primitive of this module.
#[derive(Clone, Copy)]
pub(super) struct Special(Primitive);

impl Special {
    #[inline(always)]
    pub fn of(primitive: Primitive) -> Option<Special> {
        use Primitive::*;
        matches!(
            primitive,
            Persist
                | Close
                | Run
                | ShowCode
                | Genlet
                | Locus
                | Forward
                | Letrec
                | MakeMatch
                | IsSimple
                | Cast
                | Discontinue
                | Unset
                | Fill
        )
        .then_some(Special(primitive))
    }
}

impl<M: Monitor> Machine<'_, M> {
    pub(super) fn special(
        &mut self,
        Special(primitive): Special,
        atoms: &[Atom],
        env: Env,
    ) -> Step {
        use Primitive as P;
        use Value::{Code, Continuation, Ref, String};
        let arguments: SmallVec<[Value; 3]> =
            atoms.iter().map(|&atom| self.state.atom(atom, env)).collect();
        let code = match (primitive, &arguments[..]) {
            (P::Persist, &[value]) => self.persist(value),
            (P::Close, &[Code(code)]) => return self.close(code),
            (P::Run, &[Code(code)]) => return self.run_code(code),
            (P::Genlet, &[String(_), Code(_), Code(code)]) if self.is_simple(code) => {
                return self.computed_value(Code(code));
            }
            (P::Genlet, &[String(name), Code(locus), Code(code)]) => {
                let hint = self.state.store.hint(self.state.heap.text(name));
                self.state.store.pending(Pending::Virtual(hint), &[locus, code])
            }
            (P::Forward, &[String(name), Code(locus)]) => {
                let hint = self.state.store.hint(self.state.heap.text(name));
                self.state.store.pending(Pending::Forward(hint), &[locus])
            }
            (P::Letrec, &[Value::Constant(ConstructorId::NIL), Code(body)]) => {
                return self.computed_value(Code(body));
            }
            (P::Letrec, &[bindings, Code(body)]) => {
                let mut parts = self.all_code(bindings)?;
                parts.push(body);
                self.state.store.pending(Pending::Letrec, &parts)
            }
            (P::MakeMatch, &[Code(scrutinee), functions]) => {
                let mut parts = self.all_code(functions)?;
                parts.insert(0, scrutinee);
                self.state.store.joined(Joined::Match, &parts)
            }
            (P::ShowCode, &[Code(code)]) => return self.show_code(code),
            (P::IsSimple, &[Code(code)]) => {
                return self.computed_value(Value::Bool(self.is_simple(code)));
            }
            (P::Locus, _) => return self.computed_value(Value::Unit),
            (P::Cast, &[value]) => return self.cast(value),
            (P::Unset, _) => return self.cast(Value::Unset),
            (P::Fill, &[Ref(cell), value]) => {
                let heap = &mut self.state.heap;
                match (heap.get(cell), value) {
                    (Value::Data(held, argument), Value::Data(new, content)) if held == new => {
                        heap.set(argument, heap.get(content))
                    }
                    _ => heap.set(cell, value),
                }
                self.tell(Event::Wrote(Place { object: cell, index: 0 }));
                return self.computed_value(Value::Unit);
            }
            (P::Discontinue, &[Continuation(segments), exception]) => {
                return if self.resume(segments) {
                    self.raise(exception)
                } else {
                    self.resumed_twice()
                };
            }
            _ => return self.stuck(),
        };
        self.built(code);
        self.returning(Code(code))
    }

    fn computed_value(&mut self, value: Value) -> Step {
        self.tell(Event::Computed);
        self.returning(value)
    }

    fn cast(&mut self, value: Value) -> Step {
        self.state.last_cast = Some(self.at);
        self.computed_value(value)
    }

    /// A constant becomes a literal, and any other value is kept for the code to refer to.
    fn persist(&mut self, value: Value) -> CodeId {
        self.tell(Event::Persisting(value));
        let state = &mut self.state;
        let literal = match value {
            Value::Unit => Literal::Unit,
            Value::Bool(bool) => Literal::Bool(bool),
            Value::Int(int) => Literal::Int(int),
            Value::Float(float) => Literal::Float(float.get()),
            Value::Char(char) => Literal::Char(char),
            Value::Int32(int) => Literal::Int32(int),
            Value::Int64(int) => Literal::Int64(int),
            Value::Nativeint(int) => Literal::Nativeint(int),
            Value::String(text) => Literal::String(state.heap.shared_text(text)),
            _ => {
                let call = state.core.sources[self.at];
                let variable = state
                    .program
                    .parts(call)
                    .first()
                    .and_then(|part| part.exprs().first().copied());
                return state
                    .store
                    .persisted(state.persisted.push(value), variable.unwrap_or(call));
            }
        };
        state.store.lifted(literal)
    }

    /// The code in a list of code, or of pairs of code, in order.
    fn all_code(&mut self, mut list: Value) -> Step<Vec<CodeId>> {
        let mut codes = Vec::new();
        while let Some((head, tail)) = self.state.heap.uncons(list) {
            let parts: SmallVec<[Value; 2]> = match head {
                Value::Tuple(pair) => self.state.heap.values(pair).collect(),
                _ => SmallVec::from_elem(head, 1),
            };
            for part in parts {
                let Value::Code(code) = part else { return self.stuck() };
                codes.push(code);
            }
            // The list may be a cycle.
            if codes.len() > self.state.meter.max_bytes / BYTES_PER_NODE {
                return self.halt(Cause::Limit(Limit::Memory));
            }
            list = tail;
        }
        self.state.meter.charge(codes.len());
        if list == Value::Constant(ConstructorId::NIL) { Ok(codes) } else { self.stuck() }
    }

    /// Whether `code` is too cheap to bind: a variable, a constant that is not a string, or a field
    /// of one.
    fn is_simple(&self, mut code: CodeId) -> bool {
        let (program, store) = (self.state.program, &self.state.store);
        loop {
            let (source, parts) = match store.get(code) {
                Code::Var { .. } | Code::Persisted { .. } => return true,
                Code::Pending { kind, .. } => {
                    return matches!(kind, Pending::Virtual(_) | Pending::Forward(_));
                }
                Code::Lifted(literal) => return !matches!(literal, Literal::String(_)),
                Code::Scope { .. } | Code::Joined { .. } => return false,
                Code::Form { source, parts } => (source, parts),
            };
            code = match (&program.exprs[source].kind, parts) {
                (ExprKind::Literal(literal), _) => return !matches!(literal, Literal::String(_)),
                (ExprKind::Var(_) | ExprKind::Construct(_, None), _) => return true,
                (ExprKind::Field { .. } | ExprKind::Annotated(..), &[inner]) => inner,
                (ExprKind::Primitive(Primitive::Read, cell), &[inner])
                    if cell.iter().all(|&cell| self.is_mutable_field(cell)) =>
                {
                    inner
                }
                _ => return false,
            };
        }
    }

    /// Whether `expr` is the cell of a mutable field, which `r.f` reads.
    fn is_mutable_field(&self, expr: ExprId) -> bool {
        let program = self.state.program;
        let ExprKind::Field { constructor, index, .. } = program.exprs[expr].kind else {
            return false;
        };
        matches!(&program.constructors[constructor].form, Form::Record(fields) if fields.get(index).is_some_and(|field| field.mutable))
    }

    /// `value`, with a mark that keeps its pending bindings inside it.
    pub(super) fn topped(&mut self, value: Value) -> Value {
        match value {
            Value::Code(code)
                if self.state.core.inserts && !self.state.store.get(code).children().is_empty() =>
            {
                let top = self.state.store.pending(Pending::Top, &[code]);
                self.built(top);
                Value::Code(top)
            }
            _ => value,
        }
    }

    /// ⟨close n⟩ → ⟨return n⟩ if FV(n) = ∅, whatever is declared, and ⟨err⟩ if not.
    fn close(&mut self, code: CodeId) -> Step {
        let state = &mut self.state;
        let is_checked = state.core.plan.after_splice.is_some();
        let free = is_checked.then(|| state.scopes.oldest_free(&state.store, code)).flatten();
        self.tell(Event::Closing { code, free });
        match free {
            Some(param) => self.fail(code, param),
            None => {
                let closed = self.topped(Value::Code(code));
                self.returning(closed)
            }
        }
    }

    /// `code` with its bindings in their places.
    fn placed(&mut self, code: CodeId) -> Step<CodeId> {
        let state = &mut self.state;
        if !state.core.inserts {
            return Ok(code);
        }
        let (at, most) = (state.core.sources[self.at], state.meter.max_bytes / BYTES_PER_NODE);
        let mut budget = most;
        let placed = code::place(state.program, &mut state.store, code, at, &mut budget);
        state.meter.charge(most - budget);
        placed.map_or_else(
            || self.halt(Cause::Unrunnable(Unrunnable::TooLarge(self.state.source(self.at)))),
            Ok,
        )
    }

    fn run_code(&mut self, code: CodeId) -> Step {
        self.tell(Event::Running(code));
        let key = self.state.store.without_top(code);
        if let Some(&term) = self.linked.get(&key) {
            return Ok(Focus::Term(term, Env::EMPTY));
        }
        let placed = self.placed(code)?;
        let state = &mut self.state;
        let (before, at) = (state.core.terms.len(), state.core.sources[self.at]);
        let linked = elaborate::link(
            &mut state.core,
            state.program,
            (&state.store, placed),
            at,
            state.meter.max_bytes / 2,
        );
        state.meter.charge(LINKING_STEPS + state.core.terms.len() - before);
        match linked {
            Ok(term) => {
                self.linked.insert(key, term);
                Ok(Focus::Term(term, Env::EMPTY))
            }
            Err(reason) => self.halt(Cause::Unrunnable(reason)),
        }
    }

    fn show_code(&mut self, code: CodeId) -> Step {
        self.tell(Event::Shown(code));
        let placed = self.placed(code)?;
        let state = &mut self.state;
        let Some(text) =
            code::print_code(state.program, &state.store, placed, state.meter.max_bytes / 2)
        else {
            return self.halt(Cause::Limit(Limit::Memory));
        };
        state.meter.charge(text.len());
        let text = state.heap.string(text.as_bytes());
        self.computed_value(text)
    }
}
