//! Instructions, and for each the configuration that it stands for.
//!
//! `do a ← n - 1 in f a` is `AddInt`, then `Call`. The [`Site`] of the first says that the term is
//! this `do`, and that of the second that it is `f a`, with `a` in such a register, three steps on.

use std::num::NonZeroU32;

use index_vec::{IndexVec, define_index_type};
use smallvec::SmallVec;

use crate::elaborate::core::{Atom, PoolRange, TermId};
use crate::machine::stack::Phase;
use crate::program::{ConstructorId, PatternId, Primitive, VarId};

/// A register of the current call.
pub type Register = u8;

/// How many registers a call can name.
pub const WINDOW: usize = 1 << Register::BITS;

/// How many arguments one call can pass.
pub const MOST_ARGUMENTS: usize = 6;

/// The position of an instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pc(NonZeroU32);

impl Pc {
    pub const UNKNOWN: Pc = Pc(NonZeroU32::MAX);

    #[inline(always)]
    pub fn new(index: usize) -> Pc {
        NonZeroU32::new(index as u32).map_or(Pc::UNKNOWN, Pc)
    }

    #[inline(always)]
    pub fn index(self) -> usize {
        self.0.get() as usize
    }
}

define_index_type! { pub struct ScopeId = u32; }
define_index_type! { pub struct FrameId = u32; }
define_index_type! { pub struct PartialId = u32; }

/// The outcomes of a comparison for which a test holds: a bit each for less, equal and greater.
#[derive(Clone, Copy, Debug)]
pub struct Outcomes(u8);

impl Outcomes {
    pub const EQUAL: Outcomes = Outcomes(0b010);

    pub fn of(primitive: Primitive) -> Option<Outcomes> {
        Some(Outcomes(match primitive {
            Primitive::Less => 0b001,
            Primitive::Equal => 0b010,
            Primitive::LessEqual => 0b011,
            Primitive::Greater => 0b100,
            Primitive::NotEqual => 0b101,
            Primitive::GreaterEqual => 0b110,
            _ => return None,
        }))
    }

    #[inline(always)]
    pub fn hold(self, a: i64, b: i64) -> bool {
        self.0 >> (u8::from(a >= b) + u8::from(a > b)) & 1 != 0
    }
}

/// Some registers in [`Code::lists`].
#[derive(Clone, Copy, Debug)]
pub struct List {
    pub start: u32,
    pub len: u8,
}

/// Where a call's value goes.
#[derive(Clone, Copy, Debug)]
pub enum Answer {
    Tail,
    /// The callee's registers start at `above`.
    Into {
        to: Register,
        above: Register,
    },
}

/// One that fails its test goes on at `otherwise`. One that has `steps` counts those taken since the
/// last that did. Any of them spills if an operand is not what it expects.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Instruction {
    Spill,
    Move {
        to: Register,
        from: Register,
    },
    Int {
        to: Register,
        int: i32,
    },
    Load {
        to: Register,
        atom: Atom,
    },
    Add {
        to: Register,
        a: Register,
        b: Register,
    },
    Subtract {
        to: Register,
        a: Register,
        b: Register,
    },
    Multiply {
        to: Register,
        a: Register,
        b: Register,
    },
    AddInt {
        to: Register,
        a: Register,
        int: i32,
    },
    MultiplyInt {
        to: Register,
        a: Register,
        int: i32,
    },
    /// Divides by 2 to the power `bits`.
    Halve {
        to: Register,
        a: Register,
        bits: u8,
    },
    /// The remainder of that.
    LowBits {
        to: Register,
        a: Register,
        bits: u8,
    },
    Primitive {
        to: Register,
        primitive: Primitive,
        operands: [Register; 3],
    },
    Ref {
        to: Register,
        from: Register,
    },
    Read {
        to: Register,
        cell: Register,
    },
    Write {
        to: Register,
        cell: Register,
        from: Register,
    },
    Get {
        to: Register,
        array: Register,
        index: Register,
    },
    Set {
        to: Register,
        array: Register,
        index: Register,
        from: Register,
    },
    Tuple {
        to: Register,
        parts: List,
    },
    Array {
        to: Register,
        parts: List,
    },
    List {
        to: Register,
        parts: List,
    },
    Construct {
        to: Register,
        constructor: ConstructorId,
        from: Register,
    },
    Field {
        to: Register,
        record: Register,
        constructor: ConstructorId,
        index: u32,
    },
    /// A closure of `lambda` over the variables of `scope`.
    Closure {
        to: Register,
        lambda: TermId,
        scope: Option<ScopeId>,
    },
    /// Builds an operand that is in no register.
    Sibling {
        to: Register,
        group: Register,
        function: TermId,
    },
    Partial {
        to: Register,
        partial: PartialId,
    },
    /// Takes part `index` of a tuple of `len`.
    Part {
        to: Register,
        tuple: Register,
        index: u8,
        len: u8,
    },
    IfTrue {
        test: Register,
        otherwise: Pc,
    },
    IfCompare {
        a: Register,
        b: Register,
        primitive: Primitive,
        outcomes: Outcomes,
        otherwise: Pc,
    },
    IfInt {
        a: Register,
        int: i32,
        outcomes: Outcomes,
        otherwise: Pc,
    },
    /// If it matches, its argument goes `to` a register.
    IfConstructor {
        to: Register,
        test: Register,
        constructor: ConstructorId,
        otherwise: Pc,
    },
    /// Any other pattern. Its variables go `to` adjacent registers.
    IfMatches {
        to: Register,
        test: Register,
        pattern: PatternId,
        binders: PoolRange<VarId>,
        otherwise: Pc,
    },
    /// Fails if a `for` loop has no turn.
    IfInRange {
        index: Register,
        last: Register,
        stride: i8,
        otherwise: Pc,
    },
    /// Ends a turn of a `for` loop, and goes `back` if there is another.
    Next {
        index: Register,
        last: Register,
        stride: i8,
        steps: i32,
        back: Pc,
    },
    Again {
        steps: i32,
        back: Pc,
    },
    Jump {
        steps: i32,
        to: Pc,
    },
    Call {
        function: Register,
        argument: Register,
        answer: Answer,
        steps: i32,
        site: Option<TermId>,
    },
    /// Gives a known `lambda` all its arguments. Its environment is that of the `closure`, or else
    /// the caller's own.
    Saturate {
        lambda: TermId,
        closure: Option<Register>,
        arguments: [Register; MOST_ARGUMENTS],
        count: u8,
        answer: Answer,
        steps: i32,
        mark: Option<TermId>,
    },
    Return {
        from: Register,
        steps: i32,
    },
}

/// Where the value of a variable is.
#[derive(Clone, Copy, Debug)]
pub enum Operand {
    Register(Register),
    /// A constant, or a variable from outside.
    Atom(Atom),
    /// The register holds a closure of this lambda over all the variables before this one.
    Closure(Register, TermId),
    /// This is the slot of a `let rec`, and the register holds a closure over it.
    Group(Register),
    /// A function of such a group.
    Sibling(Register, TermId),
    Partial(PartialId),
}

/// A curried function with some of its arguments, which is built only if a spill needs it.
#[derive(Clone, Debug)]
pub struct Partial {
    pub callee: Operand,
    pub outermost: TermId,
    /// The lambda that takes the next argument.
    pub next: TermId,
    pub arguments: SmallVec<[Operand; 2]>,
}

/// The newest local variable, and the rest.
#[derive(Clone, Copy, Debug)]
pub struct Scope {
    pub operand: Operand,
    pub older: Option<ScopeId>,
}

/// A frame of E, and those beneath it in the same call.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub term: TermId,
    pub phase: Phase,
    /// The length of its environment.
    pub slots: u32,
    pub guard: Option<Guard>,
    pub below: Option<FrameId>,
}

/// The case whose guard a frame waits for.
#[derive(Clone, Copy, Debug)]
pub struct Guard {
    pub scrutinee: Register,
    pub case: u32,
    /// The length of the environment of the `match`.
    pub slots: u32,
}

/// The term in focus.
#[derive(Clone, Copy, Debug)]
pub enum Target {
    Term(TermId),
    Value(Register),
    /// A `match` that has tried the cases before this one.
    Case {
        owner: TermId,
        scrutinee: Register,
        case: u32,
    },
}

/// What the rules do in place of an instruction.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    pub target: Target,
    pub scope: Option<ScopeId>,
    pub frames: Option<FrameId>,
    /// The steps that no instruction has counted yet.
    pub steps: i32,
}

#[derive(Default)]
pub struct Code {
    pub instructions: Vec<Instruction>,
    /// One for each instruction.
    pub sites: Vec<Site>,
    pub scopes: IndexVec<ScopeId, Scope>,
    pub frames: IndexVec<FrameId, Frame>,
    pub partials: IndexVec<PartialId, Partial>,
    pub lists: Vec<Register>,
}
