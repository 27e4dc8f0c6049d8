//! Recursion over the user's program, without overflowing Rust's stack.

/// Runs `body`, on a new stack segment if little of this one is left.
///
/// Every function whose recursion depth follows its input goes through here.
pub fn deeper<R>(body: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 * 1024, 8 * 1024 * 1024, body)
}
