//! Stopping an analysis whose answer nobody wants any more.
//!
//! An editor asks for a check on every keystroke, and each makes the last one stale. Every analysis
//! already knows how to give up when it runs out of steps. So a cancelled one is told that it has,
//! and whoever cancelled it throws its answer away.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// An analysis looks for a cancellation once in this many steps.
const STRIDE: u64 = 1 << 12;

thread_local! {
    static CURRENT: RefCell<Option<Cancellation>> = const { RefCell::new(None) };
}

/// A switch that one thread throws to stop the work of another.
#[derive(Clone, Debug, Default)]
pub struct Cancellation(Arc<AtomicBool>);

impl Cancellation {
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }

    /// Makes this the switch for all that the current thread does from now on.
    pub fn govern_this_thread(&self) {
        CURRENT.set(Some(self.clone()));
    }
}

/// What is `left` of a budget of steps after `steps` more, unless it runs out or is cancelled.
#[inline]
pub fn spend(left: u64, steps: u64) -> Option<u64> {
    let after = left.checked_sub(steps)?;
    (left / STRIDE == after / STRIDE || !is_cancelled()).then_some(after)
}

#[cold]
fn is_cancelled() -> bool {
    CURRENT.with_borrow(|current| current.as_ref().is_some_and(Cancellation::is_cancelled))
}
