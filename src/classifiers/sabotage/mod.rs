//! Ways to break the analysis, so that tests can show that each condition is needed and that the
//! fuzzer and the Scoped check would notice its loss. Outside tests none can be switched on, and
//! the compiler removes the branches.

/// A condition to leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// A rigid classifier that arrives where it is not visible is dropped in silence.
    Visibility,
    /// Cells are covariant.
    CellInvariance,
    /// A call does not pass on the classifiers in its effect set.
    EffectClassifiers,
    /// π may occur anywhere in an operation's result.
    CovariantInsertion,
    /// π may reach a cell although a continuation is resumed twice.
    OneShotInsertion,
    /// π may reach a cell although the handler holds a function or cell that shows it.
    HiddenInsertion,
    /// An arrow does not record that its δ reaches a cell.
    CellThroughArrow,
    /// A type variable does not record that it reaches a cell.
    CellThroughTypeVariable,
    /// Classifiers are generalised whatever the value restriction says.
    ValueRestriction,
    /// An effect set keeps its flags for π when a generalised function passes operations through it.
    ContinuationInLocalFunction,
    /// A type that recurs through the parameter of another has no classifier to write to there.
    RecursionThroughParameter,
    /// The named conditions of a top-level `let` are forgotten.
    NamedConditionOfItem,
    /// A path of inclusions from an effect set back to itself is dropped.
    EffectSetBackToItself,
    /// The classifier of a whole value does not count as hidden, although it is joined onto a
    /// closure among the type's arguments.
    ClosureBehindVariant,
}

impl Sabotage {
    /// Two of these concern only recursive types. Their programs are shorter without recursion.
    pub(super) fn treats_products_as_recursive() -> bool {
        Sabotage::RecursionThroughParameter.is_on() || Sabotage::ClosureBehindVariant.is_on()
    }
}

#[cfg(not(test))]
impl Sabotage {
    pub const fn is_on(self) -> bool {
        false
    }
}

#[cfg(test)]
thread_local!(static ACTIVE: std::cell::Cell<Option<Sabotage>> = const { std::cell::Cell::new(None) });

#[cfg(test)]
impl Sabotage {
    pub const ALL: [Sabotage; 14] = [
        Sabotage::Visibility,
        Sabotage::CellInvariance,
        Sabotage::EffectClassifiers,
        Sabotage::CovariantInsertion,
        Sabotage::OneShotInsertion,
        Sabotage::HiddenInsertion,
        Sabotage::CellThroughArrow,
        Sabotage::CellThroughTypeVariable,
        Sabotage::ValueRestriction,
        Sabotage::ContinuationInLocalFunction,
        Sabotage::RecursionThroughParameter,
        Sabotage::NamedConditionOfItem,
        Sabotage::EffectSetBackToItself,
        Sabotage::ClosureBehindVariant,
    ];

    pub fn is_on(self) -> bool {
        ACTIVE.get() == Some(self)
    }

    /// Runs `body` with this condition left out, on this thread.
    pub fn during<R>(self, body: impl FnOnce() -> R) -> R {
        let before = ACTIVE.replace(Some(self));
        let result = body();
        ACTIVE.set(before);
        result
    }
}

#[cfg(test)]
mod programs;
#[cfg(test)]
pub use programs::SABOTAGED;
