//! Values. Each is two words and owns nothing: its parts are cells of the [heap](super::heap).

use index_vec::define_index_type;

use super::float::Float;
use crate::code::{CodeId, Param};
use crate::elaborate::core::TermId;
use crate::program::ConstructorId;

define_index_type! {
    /// The position of a cell. A collection changes it.
    pub struct Address = u32;
}
define_index_type! { pub struct StringId = u32; }

impl Address {
    /// The end of any linked structure.
    pub const NULL: Address = Address::from_raw_unchecked(0);
}

/// Adjacent cells that hold values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub start: Address,
    pub len: u32,
}

impl Block {
    pub const EMPTY: Block = Block { start: Address::NULL, len: 0 };

    pub fn one(start: Address) -> Block {
        Block { start, len: 1 }
    }

    pub fn addresses(self) -> impl DoubleEndedIterator<Item = Address> {
        (0..self.len as usize).map(move |index| self.start + index)
    }
}

/// The values of the local variables: a persistent list, by the address of its newest entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Env(pub Address);

impl Env {
    pub const EMPTY: Env = Env(Address::NULL);
}

/// `==` on this type compares addresses. The language's comparisons are in `compare`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u32)]
pub enum Value {
    Unit,
    Bool(bool),
    Int(i64),
    Float(Float),
    Char(u8),
    Int32(i32),
    Int64(i64),
    Nativeint(i64),
    String(StringId),
    Tuple(Block),
    Array(Block),
    Ref(Address),
    Constant(ConstructorId),
    /// A constructor and the address of its argument.
    Data(ConstructorId, Address),
    /// A lambda term and its environment.
    Closure(TermId, Env),
    /// The outermost of some captured segments.
    Continuation(Address),
    /// A formal parameter α.
    Param(Param),
    Code(CodeId),
    /// Stands for a value that is not there yet, as `x` does while `let rec x = 1 :: x` is built.
    Unset,
}

impl Value {
    /// Whether it has no parts and is not code.
    #[inline]
    pub fn is_scalar(self) -> bool {
        use Value::*;
        matches!(
            self,
            Unit | Bool(_)
                | Int(_)
                | Float(_)
                | Char(_)
                | Int32(_)
                | Int64(_)
                | Nativeint(_)
                | String(_)
                | Constant(_)
        )
    }

    /// The integer of 63 bits that `int` wraps round to.
    #[inline(always)]
    pub fn wrapping(int: i64) -> Value {
        Value::Int(int << 1 >> 1)
    }

    #[inline(always)]
    pub fn float(float: f64) -> Value {
        Value::Float(Float::fresh(float))
    }

    /// What an array gives back. It keeps floats without their boxes.
    #[inline(always)]
    pub fn out_of_array(self) -> Value {
        if let Value::Float(float) = self { Value::float(float.get()) } else { self }
    }
}
