//! OCaml's comparisons, extended to code: `<<x>> = <<x>>` holds, and `<<1>> = <<1>>` raises.

use std::cmp::Ordering;

use smallvec::SmallVec;

use super::State;
use super::driver::Cause;
use super::primitive::{BYTES_PER_STEP, Fault, tag_number};
use super::value::{Address, Block, Value};
use crate::code::{self, Code, CodeId, Param};
use crate::limits::Limit;
use crate::program::{ConstructorId, Dialect, Form};

/// Where a comparison puts `nan`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Nan {
    /// `=`, `<` and their kin: nothing compares with it.
    Unordered,
    /// `compare`: it equals itself, and is less than any other float.
    Least,
}

/// Pairs of cells that are yet to be compared: a block, and the start of one as long.
type Pending = SmallVec<[(Block, Address); 8]>;

impl State<'_> {
    fn variable(&self, code: CodeId) -> Option<Param> {
        match self.store.get(code) {
            Code::Var { param, .. } => Some(param),
            _ => None,
        }
    }

    /// Whether `code` is a variable that `genlet` made.
    fn is_inserted(&self, code: CodeId) -> bool {
        matches!(self.store.get(code), Code::Pending { kind: code::Pending::Virtual(_), .. })
    }

    /// BER compares the trees, with their places in the source and their numbered variables. So
    /// code is equal to itself, and a constant to one that the same quote built.
    fn compare_trees(&self, a: CodeId, b: CodeId) -> Ordering {
        match (self.store.get(a), self.store.get(b)) {
            (Code::Lifted(a), Code::Lifted(b)) if a == b => Ordering::Equal,
            (Code::Form { source, parts }, Code::Form { source: other, parts: others })
                if (source, parts) == (other, others) =>
            {
                Ordering::Equal
            }
            _ => a.cmp(&b),
        }
    }

    /// `a == b`
    pub(super) fn same(&self, a: Value, b: Value) -> bool {
        match (a, b) {
            (Value::Code(a), Value::Code(b)) => {
                let is_one_node =
                    a == b && (self.program.dialect == Dialect::MetaOcaml || self.is_inserted(a));
                is_one_node || self.variable(a).is_some_and(|param| self.variable(b) == Some(param))
            }
            (Value::String(a), Value::String(b)) => {
                std::ptr::eq(self.heap.text(a), self.heap.text(b))
            }
            (Value::Float(a), Value::Float(b)) => a.is(b),
            _ => a == b,
        }
    }

    /// Structural comparison. On a cyclic value it ends at one of the limits.
    pub(super) fn compare(
        &mut self,
        a: Value,
        b: Value,
        nan: Nan,
    ) -> Result<Option<Ordering>, Fault> {
        let mut pending = Pending::new();
        let mut order = self.compare_heads(a, b, nan, &mut pending)?;
        while order == Some(Ordering::Equal)
            && let Some((block, other)) = pending.pop()
        {
            if block.len > 1 {
                pending.push((Block { start: block.start + 1, len: block.len - 1 }, other + 1));
            }
            self.meter.charge(1);
            if self.meter.steps_left() == 0 {
                return Err(Fault::Halt(Cause::Limit(Limit::Steps)));
            }
            if size_of_val(&pending[..]) > self.meter.max_bytes / 2 {
                return Err(Fault::Halt(Cause::Limit(Limit::Memory)));
            }
            let (a, b) = (self.heap.get(block.start), self.heap.get(other));
            order = self.compare_heads(a, b, nan, &mut pending)?;
        }
        Ok(order)
    }

    /// Constructors are in the order of their declaration, and tags in that of their numbers.
    fn compare_constructors(&self, a: ConstructorId, b: ConstructorId) -> Ordering {
        let constructors = &self.program.constructors;
        if a == b || !matches!(constructors[a].form, Form::Tag) {
            return a.cmp(&b);
        }
        let number = |id: ConstructorId| tag_number(self.program.name(constructors[id].name));
        number(a).cmp(&number(b))
    }

    /// Compares all but the parts of two values, which it leaves in `pending`.
    fn compare_heads(
        &mut self,
        a: Value,
        b: Value,
        nan: Nan,
        pending: &mut Pending,
    ) -> Result<Option<Ordering>, Fault> {
        use Value as V;
        Ok(Some(match (a, b) {
            _ if nan == Nan::Least && self.same(a, b) => Ordering::Equal,
            (V::Unit, V::Unit) => Ordering::Equal,
            (V::Bool(a), V::Bool(b)) => a.cmp(&b),
            (V::Int(a), V::Int(b))
            | (V::Int64(a), V::Int64(b))
            | (V::Nativeint(a), V::Nativeint(b)) => a.cmp(&b),
            (V::Int32(a), V::Int32(b)) => a.cmp(&b),
            (V::Char(a), V::Char(b)) => a.cmp(&b),
            (V::Float(a), V::Float(b)) => match (a.get().partial_cmp(&b.get()), nan) {
                (None, Nan::Least) => b.get().is_nan().cmp(&a.get().is_nan()),
                (order, _) => return Ok(order),
            },
            (V::String(a), V::String(b)) => {
                let (a, b) = (self.heap.text(a), self.heap.text(b));
                self.meter.charge(a.len().min(b.len()) / BYTES_PER_STEP);
                a.cmp(b)
            }
            (V::Constant(a), V::Constant(b)) => self.compare_constructors(a, b),
            (V::Constant(_), V::Data(..)) => Ordering::Less,
            (V::Data(..), V::Constant(_)) => Ordering::Greater,
            (V::Data(a, left), V::Data(b, right)) => {
                pending.push((Block::one(left), right));
                self.compare_constructors(a, b)
            }
            (V::Ref(left), V::Ref(right)) => {
                pending.push((Block::one(left), right));
                Ordering::Equal
            }
            (V::Tuple(a), V::Tuple(b)) | (V::Array(a), V::Array(b)) => {
                pending.extend((a.len > 0).then_some((a, b.start)));
                a.len.cmp(&b.len)
            }
            (V::Code(a), V::Code(b)) => match (self.variable(a), self.variable(b)) {
                (Some(a), Some(b)) => a.cmp(&b),
                _ if self.is_inserted(a) && self.is_inserted(b) => a.cmp(&b),
                (Some(_), _) if self.is_inserted(b) => Ordering::Less,
                (_, Some(_)) if self.is_inserted(a) => Ordering::Greater,
                _ if self.program.dialect == Dialect::MetaOcaml => self.compare_trees(a, b),
                _ => return self.invalid("compare: code that is not a variable"),
            },
            (V::Closure(..), _) => return self.invalid("compare: functional value"),
            (V::Continuation(_), _) => return self.invalid("compare: continuation value"),
            _ => return Err(Fault::Halt(Cause::Stuck)),
        }))
    }
}
