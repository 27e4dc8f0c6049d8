//! The steps of the classifier-tagged core, which a monitor decides.
//!
//! At `tag(Θ, x) t` the monitor sees Θ and `x`, and may bind a value over `t` or ask to see what
//! `t` returns. A tag is no part of the program, so neither counts as a step.

use super::State;
use super::driver::{Focus, Machine};
use super::monitor::Monitor;
use super::stack::Phase;
use super::value::{Env, Value};
use crate::elaborate::core::{Atom, PoolRange, Term, TermId};
use crate::elaborate::tagged::TagId;
use crate::program::ExprId;

/// A tag in focus.
#[derive(Clone, Copy, Debug)]
pub struct Tagged {
    pub tag: TagId,
    pub operands: PoolRange<Atom>,
    pub env: Env,
}

/// What to do with the term inside a tag.
#[derive(Clone, Copy, Debug)]
pub enum Reply {
    Proceed,
    /// Run it with this in the next slot.
    Bind(Value),
    /// Run it under a frame that holds this, and show the monitor its result.
    Await(Value),
    /// Return this in its place.
    Return(Value),
}

impl<M: Monitor> Machine<'_, M> {
    pub(super) fn tag(
        &mut self,
        tag: TagId,
        operands: PoolRange<Atom>,
        inner: TermId,
        env: Env,
    ) -> Focus {
        self.state.meter.steps -= 1;
        match self.monitor.tag(Tagged { tag, operands, env }, &mut self.state) {
            Reply::Proceed => Focus::Term(inner, env),
            Reply::Bind(value) => Focus::Term(inner, self.state.heap.extend(env, value)),
            Reply::Await(saved) => {
                let saved = self.state.heap.extend(Env::EMPTY, saved);
                self.state.push(self.at, Phase::First, saved);
                Focus::Term(inner, env)
            }
            Reply::Return(value) => Focus::Value(value),
        }
    }

    pub(super) fn leave_tag(&mut self, tag: TagId, saved: Env, result: Value) -> Focus {
        self.state.meter.steps -= 1;
        let (saved, _) = self.state.heap.split(saved);
        self.monitor.awaited(tag, saved, result, &mut self.state);
        Focus::Value(result)
    }
}

impl State<'_> {
    /// The tags that will see the value of the term in focus, innermost first, with what each saved.
    pub fn awaiting(&self) -> impl Iterator<Item = (TagId, Value)> + '_ {
        let frames = self.top_frames().filter(|frame| frame.phase != Phase::Call);
        frames.map_while(|frame| match self.core.terms[frame.term] {
            Term::Tag(tag, ..) => Some((tag, self.heap.split(frame.env).0)),
            _ => None,
        })
    }

    /// The environment of the handler that made `continuation`.
    pub fn handler_env(&self, continuation: Value) -> Option<Env> {
        let Value::Continuation(segments) = continuation else { return None };
        self.captured(segments).map(|(segment, _)| segment.env)
    }

    /// The innermost expression of the user's that is waiting for a value.
    pub fn waiting_source(&self) -> Option<ExprId> {
        let mut terms = self.frames().map(|frame| frame.term);
        terms.find(|&term| !self.core.is_library(term)).map(|term| self.core.sources[term])
    }
}
