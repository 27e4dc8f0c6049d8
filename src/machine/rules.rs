//! The transitions, one match arm for each rule. Those that look for a clause are in `handlers`.
//!
//! Where the paper substitutes, the machine extends an environment: Red-Seq takes
//! `⟨return n; E[do x ← [-] in t]⟩` to `t` with `n` in the next slot.

use smallvec::SmallVec;

use super::driver::{Cause, Focus, Machine, Step};
use super::monitor::{Event, Monitor};
use super::stack::{Frame, Phase};
use super::staging::Special;
use super::value::{Env, Value};
use crate::code::{CodeId, Param};
use crate::elaborate::core::{Ast, Atom, Muted, PoolRange, Term, TermId};
use crate::program::Direction;

/// How many calls in a row of tail calls stay marked, for a monitor that wants them.
const MARKED_TAIL_CALLS: usize = 6;

/// No primitive takes more.
const MOST_OPERANDS: usize = 6;

impl<M: Monitor> Machine<'_, M> {
    /// The step from a term that is not yet a value.
    #[inline(always)]
    pub(super) fn reduce(&mut self, mut term: TermId, mut env: Env) -> Step {
        if !M::HEARS_EVERY_STEP {
            (term, env) = self.state.skip_ahead(term, env);
        }
        self.at = term;
        let value = match self.state.core.terms[term] {
            Term::Return(atom) => self.state.atom(atom, env),
            Term::Lambda { .. } => Value::Closure(term, env),
            // Cng-Psh: ⟨F[t]; E⟩ → ⟨t; E[F]⟩
            Term::Do { bound: first, .. }
            | Term::Then(first, _)
            | Term::Check(_, first)
            | Term::Tls(first)
            | Term::While(first, _) => {
                if let Term::While(..) = self.state.core.terms[term]
                    && let Some(next) = self.on_registers(term, env, Value::Unit)
                {
                    return next;
                }
                self.state.push(term, Phase::First, env);
                self.tell(Event::Pushed);
                return Ok(Focus::Term(first, env));
            }
            Term::Handle(body, _) => {
                self.state.push_handler(term, env);
                self.tell(Event::Pushed);
                return Ok(Focus::Term(body, env));
            }
            Term::Dlet(param, body) => {
                let param = self.param(param, env)?;
                self.state.push(term, Phase::First, Env::EMPTY);
                self.state.scopes.declared_mut().push(param);
                self.tell(Event::Declared(param));
                return Ok(Focus::Term(body, env));
            }
            Term::Apply(function, argument) => return self.apply(function, argument, env),
            Term::Perform(operation, argument) => {
                let argument = self.state.atom(argument, env);
                return self.perform(operation, argument);
            }
            // Eff-Cnt: ⟨continue (κx. E₂[return x]) n; E₁⟩ → ⟨return n; E₁[E₂]⟩
            Term::Continue(continuation, argument) => {
                let Value::Continuation(segments) = self.state.atom(continuation, env) else {
                    return self.stuck();
                };
                if !self.resume(segments) {
                    return self.resumed_twice();
                }
                self.state.atom(argument, env)
            }
            // Ast-Gen: ⟨mkvar; U⟩ → ⟨return α; U ∪ {α}⟩
            Term::Mkvar(binder) => {
                let param = self.state.store.mkvar(binder);
                self.tell(Event::Generated(param));
                Value::Param(param)
            }
            Term::Build(ast) => Value::Code(self.build(ast, env)?),
            Term::Err => return self.err(),
            Term::Tag(tag, operands, inner) => return Ok(self.tag(tag, operands, inner, env)),
            Term::Rec(_, body) => {
                let env = self.state.heap.extend(env, Value::Unit);
                return self.computed(Focus::Term(body, env));
            }
            Term::If(condition, then, otherwise) => {
                let Value::Bool(holds) = self.state.atom(condition, env) else {
                    return self.stuck();
                };
                return self.computed(Focus::Term(if holds { then } else { otherwise }, env));
            }
            Term::Match(scrutinee, _) => {
                let value = self.state.atom(scrutinee, env);
                return self.select(term, env, value);
            }
            Term::Primitive(primitive, arguments) => {
                let mut atoms = [Atom::Unit; MOST_OPERANDS];
                for (atom, entry) in atoms.iter_mut().zip(arguments.entries()) {
                    *atom = self.state.core[entry];
                }
                let atoms = &atoms[..arguments.len().min(MOST_OPERANDS)];
                return match Special::of(primitive) {
                    Some(special) => self.special(special, atoms, env),
                    None => self.primitive(primitive, atoms, env),
                };
            }
            Term::Field(record, constructor, index) => {
                let record = self.state.atom(record, env);
                let Some(field) = self.state.heap.field(record, constructor, index) else {
                    return self.stuck();
                };
                self.tell(Event::Computed);
                field
            }
            Term::Boundary(boundary, _) => return self.halt(Cause::Boundary(boundary)),
            Term::Construct(constructor, argument) => {
                let argument = self.state.atom(argument, env);
                Value::Data(constructor, self.state.heap.boxed(argument))
            }
            Term::Tuple(atoms) => {
                let values = self.values(atoms, env);
                Value::Tuple(self.state.heap.block(values))
            }
            Term::Array(atoms) => {
                let values = self.values(atoms, env);
                let block = self.state.heap.block(values);
                self.tell(Event::Allocated(block));
                Value::Array(block)
            }
            Term::List(atoms) => {
                let values = self.values(atoms, env);
                self.state.heap.list(values.into_iter())
            }
            Term::For { .. } => return self.iterate(term, env, None),
        };
        self.returning(value)
    }

    /// The step from `return value`, which the top frame decides.
    #[inline(always)]
    pub(super) fn deliver(&mut self, value: Value) -> Step {
        let Some(Frame { term, phase, env }) = self.state.pop() else {
            return self.leave_handler(value);
        };
        self.at = term;
        match (self.state.core.terms[term], phase) {
            // Red-Seq: ⟨do x ← return n in t⟩ → ⟨t[n/x]⟩
            (Term::Do { body, .. }, _) => {
                let env = self.state.heap.extend(env, value);
                self.tell(Event::Bound);
                Ok(Focus::Term(body, env))
            }
            (Term::Then(_, rest), _) => {
                self.tell(Event::Bound);
                Ok(Focus::Term(rest, env))
            }
            (Term::Check(muted, _), _) => self.check(muted, value),
            // Sec-Dlt: ⟨dlet(α, return n); E; M; I⟩ → ⟨return n; E; M; I⟩ if len(E) > I,
            // and otherwise ⟨return n; E; ∅; ⊤⟩
            (Term::Dlet(..), _) => {
                let Some(param) = self.state.scopes.declared_mut().pop() else {
                    return self.stuck();
                };
                self.state.scopes.declared_mut().release();
                let had_mark = self.state.stack.mark();
                if had_mark.is_some_and(|mark| self.state.stack.len() <= mark) {
                    self.state.unmute();
                }
                self.tell(Event::Undeclared { param, had_mark });
                self.returning(value)
            }
            // Sec-Tls: ⟨tls(return n); E; M; I⟩ → ⟨return n; E; ∅; ⊤⟩
            (Term::Tls(_), _) => {
                self.tell(Event::EndingSplice(value));
                self.state.unmute();
                self.tell(Event::EndedSplice);
                let value = self.topped(value);
                self.returning(value)
            }
            (Term::Tag(tag, ..), _) => Ok(self.leave_tag(tag, env, value)),
            (_, Phase::Call) => {
                // A mark is no frame, so passing it is no step.
                self.state.meter.steps -= 1;
                Ok(Focus::Value(value))
            }
            (_, Phase::Guard) => self.after_guard(term, env, value),
            (Term::While(condition, _), Phase::Body) => {
                if let Some(next) = self.on_registers(term, env, Value::Unit) {
                    return next;
                }
                self.state.push(term, Phase::First, env);
                self.computed(Focus::Term(condition, env))
            }
            (Term::While(_, body), _) if matches!(value, Value::Bool(true)) => {
                self.state.push(term, Phase::Body, env);
                self.computed(Focus::Term(body, env))
            }
            (Term::While(..), _) if matches!(value, Value::Bool(false)) => {
                self.computed(Focus::Value(Value::Unit))
            }
            (Term::For { .. }, _) => {
                let (index, env) = self.state.heap.split(env);
                self.iterate(term, env, Some(index))
            }
            _ => self.stuck(),
        }
    }

    #[inline(always)]
    pub(super) fn returning(&mut self, value: Value) -> Step {
        self.tell(Event::Returned(value));
        Ok(Focus::Value(value))
    }

    #[inline(always)]
    fn computed(&mut self, next: Focus) -> Step {
        self.tell(Event::Computed);
        Ok(next)
    }

    /// Red-App: ⟨(λx. t) n⟩ → ⟨t\[n/x\]⟩
    #[inline(always)]
    fn apply(&mut self, function: Atom, argument: Atom, env: Env) -> Step {
        let Value::Closure(lambda, captured) = self.state.atom(function, env) else {
            return self.stuck();
        };
        let core = &self.state.core;
        let Term::Lambda { body, .. } = core.terms[lambda] else { return self.stuck() };
        if (M::MARKS_CALLS || core.is_library(lambda)) && !core.is_library(self.at) {
            self.state.mark_call(self.at, if M::MARKS_CALLS { MARKED_TAIL_CALLS } else { 1 });
        }
        let argument = self.state.atom(argument, env);
        if !M::HEARS_EVERY_STEP
            && !matches!(self.state.core.terms[body], Term::Lambda { .. })
            && let Some(next) = self.on_registers(lambda, captured, argument)
        {
            return next;
        }
        let env = self.state.heap.extend(captured, argument);
        self.tell(Event::Applied);
        Ok(Focus::Term(body, env))
    }

    /// Sec-Chs and Sec-Cms: ⟨check n; E⟩ → ⟨return n; E⟩ if FV(n) ⊆ π(E), leaving out M for
    /// `check_M`. Sec-Chf and Sec-Cmf: otherwise → ⟨err; E⟩.
    #[inline]
    fn check(&mut self, muted: Muted, value: Value) -> Step {
        let Value::Code(code) = value else { return self.stuck() };
        let escaped = self.state.scopes.escaped(&self.state.store, code, muted);
        self.tell(Event::Checked { muted, code, escaped });
        let Some(param) = escaped else { return self.returning(value) };
        self.fail(code, param)
    }

    /// Starts the turn of a `for` loop that comes after the one with the index `previous`.
    fn iterate(&mut self, term: TermId, env: Env, previous: Option<Value>) -> Step {
        let Term::For { bounds, direction, body, .. } = self.state.core.terms[term] else {
            return self.stuck();
        };
        let [Value::Int(first), Value::Int(last)] = self.values(bounds, env)[..] else {
            return self.stuck();
        };
        let stride = if direction == Direction::Up { 1 } else { -1 };
        let index = if let Some(Value::Int(index)) = previous { index + stride } else { first };
        if index * stride > last * stride {
            return self.computed(Focus::Value(Value::Unit));
        }
        if let Some(next) = self.on_registers(term, env, Value::Int(index)) {
            return next;
        }
        let env = self.state.heap.extend(env, Value::Int(index));
        self.state.push(term, Phase::Body, env);
        self.computed(Focus::Term(body, env))
    }

    fn build(&mut self, ast: Ast, env: Env) -> Step<CodeId> {
        let source = self.state.core.sources[self.at];
        let code = match ast {
            Ast::Var(param) => {
                let param = self.param(param, env)?;
                self.state.store.var(param, source)
            }
            Ast::Form(parts) => {
                let parts = self.codes(parts, env)?;
                self.state.store.form(source, &parts)
            }
            Ast::Scope { params, body } => self.build_scope(params, body, env)?,
            Ast::Binder { parts, params, body } => {
                let mut parts = self.codes(parts, env)?;
                parts.push(self.build_scope(params, body, env)?);
                self.state.store.form(source, &parts)
            }
        };
        self.built(code);
        Ok(code)
    }

    pub(super) fn built(&mut self, code: CodeId) {
        if self.state.core.plan.declares_outer {
            self.state.scopes.stamp_new(&self.state.store);
        }
        self.tell(Event::Built(code));
    }

    fn build_scope(
        &mut self,
        params: PoolRange<Atom>,
        body: PoolRange<Atom>,
        env: Env,
    ) -> Step<CodeId> {
        let mut bound: SmallVec<[Param; 4]> = SmallVec::new();
        for param in params.entries() {
            bound.push(self.param(self.state.core[param], env)?);
        }
        let body = self.codes(body, env)?;
        Ok(self.state.store.scope(&bound, &body))
    }

    fn param(&mut self, atom: Atom, env: Env) -> Step<Param> {
        match self.state.atom(atom, env) {
            Value::Param(param) => Ok(param),
            _ => self.stuck(),
        }
    }

    #[inline]
    fn codes(&mut self, atoms: PoolRange<Atom>, env: Env) -> Step<SmallVec<[CodeId; 4]>> {
        let mut codes = SmallVec::new();
        for atom in atoms.entries() {
            let Value::Code(code) = self.state.atom(self.state.core[atom], env) else {
                return self.stuck();
            };
            codes.push(code);
        }
        Ok(codes)
    }

    fn values(&mut self, atoms: PoolRange<Atom>, env: Env) -> SmallVec<[Value; 4]> {
        self.state.meter.charge(atoms.len() / 4);
        atoms.entries().map(|atom| self.state.atom(self.state.core[atom], env)).collect()
    }
}
