//! What each tag of the classifier-tagged core does.
//!
//! The tag around the body of `fun x -> e` is `Open(Callee(δ))`, and the one at `f a` is `Call(d)`:
//! the first binds what the second set aside.

use index_vec::{IndexVec, define_index_type};

use super::obligation::Obligation;
use crate::annotation::{Classifier, Name};
use crate::elaborate::tagged::{TagId, Tags};

define_index_type! {
    /// A name that some classifier mentions, or a handler's π.
    pub struct NameId = u32;
}

/// A scope, with the names that it adds to Θ. A name that no classifier mentions is `None`.
#[derive(Clone, Debug)]
pub enum Opening {
    /// Quoted binders, whose instances are the tag's operands.
    Binders(Box<[Option<NameId>]>),
    /// The δ of a function or of an exception clause.
    Callee(Option<NameId>),
    Handler(NameId),
    /// An effect clause: its handler's π, and its own δ.
    Clause(NameId, Option<NameId>),
    /// The parameters of a generalised group.
    Group(Vec<NameId>),
}

#[derive(Debug)]
pub enum Action {
    Open(Opening),
    /// Tests the value of the term inside.
    Expect(Obligation),
    /// The term inside makes a cell, and each write to that cell will owe this.
    Allocate(Obligation),
    /// Tests the operand.
    Variable(Obligation),
    /// Supplies δ to a call, `perform` or `raise`: this classifier, or else all that is in scope.
    Call(Option<Classifier>),
    /// Adds the same to the π of the continuation's handler.
    Resume(Option<Classifier>),
    /// Keeps δ through a guard, for the case that will be tried or entered next.
    Guard,
    /// Supplies the parameters of a generalised group.
    Instantiate(Vec<(NameId, Classifier)>),
    Select,
}

#[derive(Default)]
pub struct Plan {
    pub tags: Tags,
    pub actions: IndexVec<TagId, Action>,
    pub names: IndexVec<NameId, Name>,
    pub classifiers: IndexVec<Classifier, Box<[NameId]>>,
}
