//! Floats, with the identity that `==` sees.
//!
//! OCaml's bytecode puts each float that it computes in a box of its own, so `x == x` holds and
//! `x +. 0. == x +. 0.` does not. Here a float has no box, but a number that stands for one.

use std::cell::Cell;

/// Packed, so that a [`Value`](super::value::Value) is still two words.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, packed(4))]
pub struct Float {
    /// Even for a constant, and odd for a result. Results use a number again after 2³¹ others.
    identity: u32,
    value: f64,
}

thread_local! {
    static LATEST: Cell<u32> = const { Cell::new(1) };
}

impl Float {
    #[inline(always)]
    pub fn fresh(value: f64) -> Float {
        let identity = LATEST.get().wrapping_add(2);
        LATEST.set(identity);
        Float { identity, value }
    }

    /// The program's constant at `index`, which is the same each time that it is evaluated.
    pub fn constant(index: u32, value: f64) -> Float {
        Float { identity: index << 1, value }
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        self.value
    }

    /// `self == other`
    pub fn is(self, other: Float) -> bool {
        self.identity == other.identity && self.get().to_bits() == other.get().to_bits()
    }
}
