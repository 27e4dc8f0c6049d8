//! Watching a run. Tracing, observing and blame are monitors; an ordinary run has `()`, whose
//! hooks compile to nothing.

use super::State;
use super::heap::Moves;
use super::tags::{Reply, Tagged};
use super::value::{Address, Block, Value};
use crate::code::{CodeId, Param};
use crate::elaborate::core::{Muted, TermId};
use crate::elaborate::tagged::TagId;
use crate::program::{OperationId, VarId};

/// Something that the machine has just done.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The term in focus is now `return` of this value.
    Returned(Value),
    /// It pushed the frame of a `do`, a `handle`, a check or a `tls`.
    Pushed,
    /// A `do` took its value.
    Bound,
    Applied,
    /// The body of a handler returned.
    HandlerReturned,
    /// An operation is about to look for its handler.
    Performing,
    /// An operation entered a clause.
    Handled(OperationId, Value),
    Resumed,
    /// An exception is about to look for its handler.
    Raising,
    /// An exception entered a clause.
    Caught(Value),
    Generated(Param),
    Built(CodeId),
    /// It pushed a `dlet` frame.
    Declared(Param),
    /// It popped a `dlet` frame, and reset M and I unless len(E) was above I.
    Undeclared {
        param: Param,
        had_mark: Option<usize>,
    },
    /// A top-level splice is about to end with this value.
    EndingSplice(Value),
    EndedSplice,
    Checked {
        muted: Muted,
        code: CodeId,
        escaped: Option<Param>,
    },
    /// `close_code` or `run` is given this code, and `free` is its oldest free variable if the run
    /// is checked.
    Closing {
        code: CodeId,
        free: Option<Param>,
    },
    Running(CodeId),
    Shown(CodeId),
    /// A quote is about to hold this value.
    Persisting(Value),
    /// An item has bound this variable.
    Defined(VarId, Value),
    /// It made a reference or an array.
    Allocated(Block),
    Read(Place),
    Wrote(Place),
    /// It took a step of a construct outside the paper's kernel.
    Computed,
}

/// A reference, or one element of an array.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub object: Address,
    pub index: u32,
}

impl Place {
    pub fn address(self) -> Address {
        self.object + self.index as usize
    }
}

pub trait Monitor {
    /// Whether it hears of every step. If not, the machine takes some steps together.
    const HEARS_EVERY_STEP: bool = true;

    /// Whether, even so, it hears of each write of a value that may hold code.
    const HEARS_WRITES: bool = false;

    /// Whether each call by the user's code leaves a mark on the stack.
    const MARKS_CALLS: bool = false;

    /// `event` has happened at `term`.
    fn event(&mut self, event: Event, term: TermId, state: &mut State);

    /// The term in focus is a tag.
    fn tag(&mut self, _tag: Tagged, _state: &mut State) -> Reply {
        Reply::Proceed
    }

    /// The term inside `tag`, to which the reply was to [await](Reply::Await) it, has returned.
    fn awaited(&mut self, _tag: TagId, _saved: Value, _result: Value, _state: &mut State) {}

    /// A collection has changed every address.
    fn collected(&mut self, _moves: &Moves) {}
}

impl Monitor for () {
    const HEARS_EVERY_STEP: bool = false;

    #[inline(always)]
    fn event(&mut self, _: Event, _: TermId, _: &mut State) {}
}
