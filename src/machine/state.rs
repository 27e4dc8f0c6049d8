//! Everything in a configuration but the term in focus.

use std::io;

use index_vec::IndexVec;

use super::float::Float;
use super::heap::Heap;
use super::meter::Meter;
use super::pattern::Puzzle;
use super::scopes::Scopes;
use super::stack::Stack;
use super::value::{Env, Value};
use crate::code::{self, CodeId, Persisted, Store};
use crate::elaborate::core::{Atom, Core, Global, LiteralId, TermId};
use crate::limits::Limits;
use crate::program::{ExprId, Literal, Program, VarId};
use crate::span::Span;

pub struct State<'a> {
    pub program: &'a Program,
    pub core: Core,
    pub heap: Heap,
    /// E and I
    pub stack: Stack,
    /// π(E) and M
    pub scopes: Scopes,
    /// U, and the code built so far.
    pub store: Store,
    pub globals: IndexVec<Global, Value>,
    /// The values that code refers to. Code is never collected, so nor are these.
    pub(super) persisted: IndexVec<Persisted, Value>,
    pub meter: Meter,
    pub(super) output: Output<'a>,
    /// What the last pattern bound. It is copied into an environment within the same step.
    pub(super) matched: IndexVec<VarId, Value>,
    /// Why the last pattern could neither match nor fail.
    pub(super) puzzle: Option<Puzzle>,
    /// The latest cast or placeholder. Until there is one, every value has its type.
    pub(super) last_cast: Option<TermId>,
}

impl<'a> State<'a> {
    pub fn new(
        program: &'a Program,
        core: Core,
        limits: &Limits,
        out: &'a mut dyn io::Write,
    ) -> Self {
        State {
            program,
            core,
            heap: Heap::default(),
            stack: Stack::default(),
            scopes: Scopes::default(),
            store: Store::default(),
            globals: IndexVec::new(),
            persisted: IndexVec::new(),
            puzzle: None,
            last_cast: None,
            meter: Meter::new(limits),
            output: Output { sink: Some(out), errors: None, buffer: Vec::new() },
            matched: IndexVec::from_vec(vec![Value::Unit; program.vars.len()]),
        }
    }

    /// The user's expression for `term`.
    pub fn source(&self, term: TermId) -> ExprId {
        self.core.sources[self.site(term)]
    }

    pub fn span(&self, term: TermId) -> Span {
        self.program.exprs.get(self.source(term)).map_or(Span::LIBRARY, |expr| expr.span)
    }

    /// The start of `code`, on one line. To show where its bindings go, this adds to the store.
    pub(super) fn excerpt(&mut self, code: CodeId, max_chars: usize) -> String {
        const MOST_NODES: usize = 1 << 16;
        let mut budget = if self.core.inserts { MOST_NODES } else { 0 };
        let placed = code::place(self.program, &mut self.store, code, ExprId::new(0), &mut budget);
        code::excerpt(self.program, &self.store, placed.unwrap_or(code), max_chars)
    }

    /// Frees all but the code.
    pub fn into_store(self) -> Store {
        self.store
    }

    #[inline(always)]
    pub fn atom(&mut self, atom: Atom, env: Env) -> Value {
        match atom {
            Atom::Local(slot) => self.heap.lookup(env, slot),
            Atom::Global(global) => self.globals[global],
            Atom::Recursive { group, function } => {
                Value::Closure(function, self.heap.up_to(env, group))
            }
            Atom::Unit => Value::Unit,
            Atom::Bool(bool) => Value::Bool(bool),
            Atom::Int(int) => Value::Int(int.into()),
            Atom::Constant(constructor) => Value::Constant(constructor),
            Atom::Literal(literal) => self.literal(literal),
            Atom::Code(code) => Value::Code(code),
            Atom::Persisted(value) => self.persisted[value],
        }
    }

    fn literal(&mut self, literal: LiteralId) -> Value {
        match &self.core.literals[literal] {
            Literal::Unit => Value::Unit,
            Literal::Bool(bool) => Value::Bool(*bool),
            Literal::Int(int) => Value::Int(*int),
            Literal::Float(float) => Value::Float(Float::constant(literal.raw(), *float)),
            Literal::Char(value) => Value::Char(*value),
            Literal::Int32(value) => Value::Int32(*value),
            Literal::Int64(value) => Value::Int64(*value),
            Literal::Nativeint(value) => Value::Nativeint(*value),
            Literal::String(bytes) => self.heap.string(bytes.clone()),
        }
    }

    pub(super) fn must_collect(&self) -> bool {
        self.heap.is_due(self.globals.len() + self.persisted.len() + self.stack.handler_count())
            || !self.has_room_for(0)
    }

    /// Passes the output on, and says whether a pause would have more to do.
    pub(super) fn must_stop_or_collect(&mut self) -> bool {
        self.output.flush();
        self.meter.interrupted
            || self.output.is_closed()
            || self.meter.steps_left() == 0
            || self.must_collect()
    }

    /// Whether the run would be within its memory with `more` bytes on the heap. A collection
    /// copies the heap, so the heap counts twice.
    pub fn has_room_for(&self, more: usize) -> bool {
        let rest = size_of_val(&self.persisted.raw[..])
            + self.core.bytes()
            + self.store.bytes()
            + self.scopes.bytes()
            + self.stack.bytes();
        self.heap.bytes().saturating_add(more).saturating_mul(2).saturating_add(rest)
            <= self.meter.max_bytes
    }
}

/// What the program prints. Once a write has failed, as to a closed pipe, the run is interrupted.
pub(super) struct Output<'a> {
    sink: Option<&'a mut dyn io::Write>,
    /// Where standard error goes, if not to `sink` with the rest.
    pub errors: Option<&'a mut dyn io::Write>,
    buffer: Vec<u8>,
}

impl Output<'_> {
    pub fn write(&mut self, bytes: &[u8]) {
        self.buffer.extend_from_slice(bytes);
    }

    pub fn write_error(&mut self, bytes: &[u8]) {
        if self.errors.is_none() {
            return self.write(bytes);
        }
        self.flush();
        if let Some(errors) = &mut self.errors {
            // Nobody may be reading, and that stops nothing.
            errors.write_all(bytes).and_then(|()| errors.flush()).ok();
        }
    }

    pub fn is_closed(&self) -> bool {
        self.sink.is_none()
    }

    pub fn flush(&mut self) {
        if !self.buffer.is_empty()
            && let Some(sink) = &mut self.sink
            && sink.write_all(&self.buffer).and_then(|()| sink.flush()).is_err()
        {
            self.sink = None;
        }
        self.buffer.clear();
    }
}
