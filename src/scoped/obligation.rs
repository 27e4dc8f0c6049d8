//! One membership `n ∈ Scoped(Θ, τ)` that the program owes, each time that it passes some place.
//!
//! `continue k <<s>>` owes two: its argument is a [`Duty::Resumed`], at the type that `k` takes, and
//! its value a [`Duty::ResumptionResult`], at the type that `k` returns.

use std::rc::Rc;

use super::layout::{Classifiers, LayoutId};
use crate::program::OperationId;
use crate::span::Span;

/// Which clause of the relation a value is under.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Duty {
    /// The caller's side of a call.
    Argument,
    CallResult,
    /// The callee's side of a call.
    Parameter,
    FunctionResult,
    /// The body's side of an operation.
    Performed(OperationId),
    OperationResult(OperationId),
    /// The handler's side of an operation.
    Received(OperationId),
    Resumed,
    ResumptionResult,
    Raised,
    Caught,
    /// What the body of a handler returns.
    Handled,
    /// What a clause returns.
    Answer,
    /// What a cell is made with, or given later.
    Written,
    Read,
    /// Any other value, at its own type.
    Value,
}

/// A duty, and the construct that imposes it.
#[derive(Clone, Copy, Debug)]
pub struct Reason {
    pub duty: Duty,
    /// If there is none, an error points at the value itself.
    pub construct: Option<Span>,
}

impl From<Duty> for Reason {
    fn from(duty: Duty) -> Reason {
        Reason { duty, construct: None }
    }
}

/// A type τ that holds code.
#[derive(Debug)]
pub struct Expectation {
    pub layout: LayoutId,
    pub classifiers: Classifiers,
}

#[derive(Clone, Debug)]
pub struct Obligation {
    pub duty: Duty,
    pub span: Span,
    pub ty: Rc<Expectation>,
}
