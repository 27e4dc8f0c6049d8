//! The evaluation context E, with M and I.
//!
//! Handlers cut E into segments. The frames of a segment are a persistent list in the heap, and the
//! segment knows their number. So in `handle (do x ← [-] in t) with h`, an operation captures one
//! pointer, one length and one [chain](super::scopes), and each resumption puts those back.

use super::State;
use super::heap::{Cell, Collector};
use super::scopes::Chain;
use super::value::{Address, Env};
use crate::elaborate::Unmuting;
use crate::elaborate::core::{Core, Term, TermId};
use crate::program::ClauseKind;

/// What the term of a frame is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The value of its first subterm.
    First,
    /// The end of a loop's body.
    Body,
    /// The value of a guard.
    Guard,
    /// Nothing. It marks a call so that an error can point there, and is no frame of the paper's E.
    Call,
}

/// A term and its phase in one word, so that a frame fits one cell.
#[derive(Clone, Copy, Debug)]
pub struct Waiting(u32);

impl Waiting {
    const PHASES: [Phase; 4] = [Phase::First, Phase::Body, Phase::Guard, Phase::Call];

    fn new(term: TermId, phase: Phase) -> Waiting {
        Waiting(term.raw() << 2 | phase as u32)
    }

    fn frame(self, env: Env) -> Frame {
        Frame { term: TermId::from_raw(self.0 >> 2), phase: Self::PHASES[self.0 as usize & 3], env }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub term: TermId,
    pub phase: Phase,
    pub env: Env,
}

/// A `handle` frame and the frames above it, up to the next.
#[derive(Clone, Copy, Debug)]
pub struct Segment {
    pub handler: TermId,
    pub env: Env,
    frames: Address,
    len: u32,
    pub chain: Chain,
}

/// A `handle` frame on the stack, and what lies beneath it.
#[derive(Clone, Copy)]
struct Handler {
    term: TermId,
    env: Env,
    frames_below: Address,
    len_below: usize,
}

pub struct Stack {
    /// The frames above the innermost handler.
    frames: Address,
    handlers: Vec<Handler>,
    /// len(E)
    len: usize,
    /// I, or `None` for ⊤.
    mark: Option<usize>,
}

impl Default for Stack {
    fn default() -> Self {
        Stack { frames: Address::NULL, handlers: Vec::new(), len: 0, mark: None }
    }
}

impl Stack {
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn mark(&self) -> Option<usize> {
        self.mark
    }

    pub fn handler_count(&self) -> usize {
        self.handlers.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.handlers[..])
    }

    pub fn forward(&mut self, collector: &mut Collector) {
        collector.frames(&mut self.frames);
        for handler in &mut self.handlers {
            collector.env(&mut handler.env);
            collector.frames(&mut handler.frames_below);
        }
    }
}

impl State<'_> {
    #[inline]
    pub(super) fn push(&mut self, term: TermId, phase: Phase, env: Env) {
        self.stack.frames = self.heap.push(Cell::Frame {
            waiting: Waiting::new(term, phase),
            env,
            below: self.stack.frames,
        });
        self.stack.len += usize::from(phase != Phase::Call);
    }

    /// Pops a frame, unless the top one is a handler or there is none.
    #[inline]
    pub(super) fn pop(&mut self) -> Option<Frame> {
        let (frame, below) = self.frame_at(self.stack.frames)?;
        self.stack.frames = below;
        self.stack.len -= usize::from(frame.phase != Phase::Call);
        Some(frame)
    }

    #[inline]
    fn frame_at(&self, address: Address) -> Option<(Frame, Address)> {
        match self.heap.cell(address) {
            Cell::Frame { waiting, env, below } => Some((waiting.frame(env), below)),
            _ => None,
        }
    }

    fn frames_from(&self, top: Address) -> impl Iterator<Item = Frame> + '_ {
        std::iter::successors(self.frame_at(top), |&(_, below)| self.frame_at(below))
            .map(|(frame, _)| frame)
    }

    /// Every frame but the handlers, innermost first.
    pub(super) fn frames(&self) -> impl Iterator<Item = Frame> + '_ {
        let lower = self.stack.handlers.iter().rev().map(|handler| handler.frames_below);
        std::iter::once(self.stack.frames).chain(lower).flat_map(|top| self.frames_from(top))
    }

    /// Whether some handler has a clause for exceptions.
    pub(super) fn may_catch(&self) -> bool {
        self.stack.handlers.iter().any(|handler| match self.core.terms[handler.term] {
            Term::Handle(_, clauses) => {
                self.core[clauses].iter().any(|clause| matches!(clause.kind, ClauseKind::Exception))
            }
            _ => false,
        })
    }

    /// The frames above the innermost handler, innermost first.
    pub(super) fn top_frames(&self) -> impl Iterator<Item = Frame> + '_ {
        self.frames_from(self.stack.frames)
    }

    /// Marks the call `site`. Tail calls pile up at most `kept` marks, so they still take no space.
    pub(super) fn mark_call(&mut self, site: TermId, kept: usize) {
        let marks =
            self.frames_from(self.stack.frames).take_while(|frame| frame.phase == Phase::Call);
        if marks.count() >= kept {
            self.pop();
        }
        self.push(site, Phase::Call, Env::EMPTY);
    }

    /// `term` if the user wrote it, and otherwise the user's call into the library.
    pub(super) fn site(&self, term: TermId) -> TermId {
        if !self.core.is_library(term) {
            return term;
        }
        let mut terms = self.frames().map(|frame| frame.term);
        terms.find(|&term| !self.core.is_library(term)).unwrap_or(term)
    }

    pub(super) fn push_handler(&mut self, handler: TermId, env: Env) {
        self.push_segment(Segment {
            handler,
            env,
            frames: Address::NULL,
            len: 0,
            chain: Chain::EMPTY,
        });
    }

    fn push_segment(&mut self, segment: Segment) {
        let Stack { frames, len, .. } = self.stack;
        let (term, env) = (segment.handler, segment.env);
        self.stack.handlers.push(Handler { term, env, frames_below: frames, len_below: len });
        self.stack.frames = segment.frames;
        self.stack.len += 1 + segment.len as usize;
        self.scopes.push_segment(segment.chain);
    }

    /// Pops the innermost handler and every frame above it.
    pub(super) fn pop_segment(&mut self) -> Option<Segment> {
        let Handler { term, env, frames_below, len_below } = self.stack.handlers.pop()?;
        let frames = std::mem::replace(&mut self.stack.frames, frames_below);
        let len = (std::mem::replace(&mut self.stack.len, len_below) - len_below - 1) as u32;
        Some(Segment { handler: term, env, frames, len, chain: self.scopes.pop_segment() })
    }

    /// The continuation of `segment` around the continuation `inner`, which may be null.
    pub(super) fn capture(&mut self, segment: Segment, inner: Address) -> Address {
        let Segment { handler, env, frames, len, chain } = segment;
        let start = self.heap.push(Cell::Segment { handler, env, frames });
        self.heap.push(Cell::SegmentRest { len, chain, inner });
        start
    }

    /// The outermost segment of `continuation`, and the continuation inside it.
    pub(super) fn captured(&self, continuation: Address) -> Option<(Segment, Address)> {
        let Cell::Segment { handler, env, frames } = self.heap.cell(continuation) else {
            return None;
        };
        let Cell::SegmentRest { len, chain, inner } = self.heap.cell(continuation + 1) else {
            return None;
        };
        Some((Segment { handler, env, frames, len, chain }, inner))
    }

    /// Resumes `continuation`, unless that has been done already.
    pub(super) fn resume_once(&mut self, continuation: Address) -> bool {
        if self.captured(continuation).is_some_and(|(segment, _)| segment.handler == Core::ERR) {
            return false;
        }
        self.resume(continuation);
        let spent = Cell::Segment { handler: Core::ERR, env: Env::EMPTY, frames: Address::NULL };
        self.heap.set_cell(continuation, spent);
        true
    }

    pub(super) fn resume(&mut self, mut continuation: Address) {
        while let Some((segment, inner)) = self.captured(continuation) {
            self.push_segment(segment);
            self.meter.charge(1);
            continuation = inner;
        }
    }

    /// M := M ∪ π(E₂), where `continuation` holds E₂.
    pub(super) fn mute(&mut self, mut continuation: Address) {
        while let Some((segment, inner)) = self.captured(continuation) {
            self.scopes.declared_mut().mute(segment.chain);
            continuation = inner;
        }
    }

    /// I := min(len(E), I). MacoCaml's check has no I.
    pub(super) fn lower_mark(&mut self) {
        if self.core.plan.unmuting == Unmuting::WithScope {
            return;
        }
        self.stack.mark =
            Some(self.stack.mark.map_or(self.stack.len, |mark| mark.min(self.stack.len)));
    }

    /// M := ∅ and I := ⊤
    pub(super) fn unmute(&mut self) {
        self.scopes.declared_mut().unmute();
        self.stack.mark = None;
    }
}
