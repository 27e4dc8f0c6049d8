//! The heap: one array of cells for data, environments and frames, with a copying collector.
//!
//! `Some (1, 2)` is a [`Value::Data`] that points to a cell holding a [`Value::Tuple`], which points
//! to two more. Since no cell owns another, nothing is too deep to drop, a cycle is no leak, and
//! the length of the array is the memory in use.

use std::sync::Arc;

use index_vec::IndexVec;

use super::scopes::Chain;
use super::stack::Waiting;
use super::value::{Address, Block, Env, StringId, Value};
use crate::elaborate::core::{Slot, TermId};
use crate::program::ConstructorId;

/// No collection happens below this size, which is about that of a processor's cache.
const SMALL_BYTES: usize = if cfg!(test) { 1 << 10 } else { 1 << 19 };

#[derive(Clone, Copy, Debug)]
pub enum Cell {
    Value(Value),
    /// An entry of an environment, whose value is in the next cell. `jump` is an older entry,
    /// spaced so that any other is a logarithmic number of steps away.
    Entry {
        len: u32,
        previous: Env,
        jump: Env,
    },
    /// A frame of E: a term that is waiting for a value.
    Frame {
        waiting: Waiting,
        env: Env,
        below: Address,
    },
    /// A captured segment, which goes on in the next cell.
    Segment {
        handler: TermId,
        env: Env,
        frames: Address,
    },
    SegmentRest {
        len: u32,
        chain: Chain,
        inner: Address,
    },
    /// What a collection leaves in place of the first cell of an object.
    Moved(Address),
}

const _: () = assert!(size_of::<Cell>() == 16);

#[derive(Clone)]
enum Text {
    /// `cost` is 0 if the program text holds the bytes anyway.
    Here {
        bytes: Arc<[u8]>,
        cost: usize,
    },
    Moved(StringId),
}

pub struct Heap {
    cells: IndexVec<Address, Cell>,
    strings: IndexVec<StringId, Text>,
    string_bytes: usize,
    /// The size after the last collection.
    live_bytes: usize,
    /// The array that the last collection emptied, kept for the next if it is small.
    spare: IndexVec<Address, Cell>,
}

const NULL_CELL: Cell = Cell::Entry { len: 0, previous: Env::EMPTY, jump: Env::EMPTY };

impl Default for Heap {
    fn default() -> Self {
        Heap::in_array(IndexVec::with_capacity(256))
    }
}

impl Heap {
    fn in_array(mut cells: IndexVec<Address, Cell>) -> Heap {
        cells.clear();
        cells.push(NULL_CELL);
        Heap {
            cells,
            strings: IndexVec::new(),
            string_bytes: 0,
            live_bytes: 0,
            spare: IndexVec::new(),
        }
    }

    #[inline(always)]
    pub fn push(&mut self, cell: Cell) -> Address {
        self.cells.push(cell)
    }

    #[inline]
    pub fn cell(&self, address: Address) -> Cell {
        self.cells[address]
    }

    #[inline]
    pub fn boxed(&mut self, value: Value) -> Address {
        self.push(Cell::Value(value))
    }

    #[inline]
    pub fn block(&mut self, values: impl IntoIterator<Item = Value>) -> Block {
        let start = self.cells.next_idx();
        self.cells.extend(values.into_iter().map(Cell::Value));
        match (self.cells.len() - start.index()) as u32 {
            0 => Block::EMPTY,
            len => Block { start, len },
        }
    }

    #[inline]
    pub fn get(&self, address: Address) -> Value {
        match self.cells[address] {
            Cell::Value(value) => value,
            _ => Value::Unit,
        }
    }

    #[inline]
    pub fn set(&mut self, address: Address, value: Value) {
        self.cells[address] = Cell::Value(value);
    }

    pub fn values(&self, block: Block) -> impl DoubleEndedIterator<Item = Value> + '_ {
        block.addresses().map(|address| self.get(address))
    }

    pub fn list(&mut self, values: impl DoubleEndedIterator<Item = Value>) -> Value {
        values.rfold(Value::Constant(ConstructorId::NIL), |tail, head| {
            let pair = Value::Tuple(self.block([head, tail]));
            Value::Data(ConstructorId::CONS, self.boxed(pair))
        })
    }

    /// The head and the tail of a list that is not empty.
    pub fn uncons(&self, list: Value) -> Option<(Value, Value)> {
        let Value::Data(ConstructorId::CONS, argument) = list else { return None };
        let Value::Tuple(pair @ Block { len: 2, .. }) = self.get(argument) else { return None };
        Some((self.get(pair.start), self.get(pair.start + 1)))
    }

    /// A field of a record, unless a cast has made `record` something else.
    #[inline]
    pub fn field(&self, record: Value, constructor: ConstructorId, index: u32) -> Option<Value> {
        let Value::Data(found, argument) = record else { return None };
        let Value::Tuple(fields) = self.get(argument) else { return None };
        (found == constructor && index < fields.len)
            .then(|| self.get(fields.start + index as usize))
    }

    pub fn set_cell(&mut self, address: Address, cell: Cell) {
        self.cells[address] = cell;
    }

    pub fn string(&mut self, bytes: impl Into<Arc<[u8]>>) -> Value {
        let bytes = bytes.into();
        let cost = if Arc::strong_count(&bytes) == 1 { bytes.len() + 32 } else { 0 };
        Value::String(self.push_string(Text::Here { bytes, cost }))
    }

    fn push_string(&mut self, text: Text) -> StringId {
        if let Text::Here { cost, .. } = text {
            self.string_bytes += cost + size_of::<Text>();
        }
        self.strings.push(text)
    }

    pub fn shared_text(&self, string: StringId) -> Arc<[u8]> {
        match &self.strings[string] {
            Text::Here { bytes, .. } => Arc::clone(bytes),
            Text::Moved(_) => Arc::default(),
        }
    }

    pub fn text(&self, string: StringId) -> &[u8] {
        match &self.strings[string] {
            Text::Here { bytes, .. } => bytes,
            Text::Moved(_) => &[],
        }
    }

    /// For a string that is the contents of a `bytes`.
    pub fn text_mut(&mut self, string: StringId) -> &mut [u8] {
        match &mut self.strings[string] {
            Text::Here { bytes, .. } => Arc::make_mut(bytes),
            Text::Moved(_) => &mut [],
        }
    }

    #[inline]
    fn entry(&self, env: Env) -> (u32, Env, Env) {
        match self.cells[env.0] {
            Cell::Entry { len, previous, jump } => (len, previous, jump),
            _ => (0, Env::EMPTY, Env::EMPTY),
        }
    }

    /// The slot that the next entry of `env` would take.
    pub fn next_slot(&self, env: Env) -> Slot {
        Slot::from_raw(self.entry(env).0)
    }

    #[inline(always)]
    pub fn extend(&mut self, env: Env, value: Value) -> Env {
        let (len, _, near) = self.entry(env);
        let (near_len, _, far) = self.entry(near);
        let jump = if len - near_len == near_len - self.entry(far).0 { far } else { env };
        let start = self.push(Cell::Entry { len: len + 1, previous: env, jump });
        self.push(Cell::Value(value));
        Env(start)
    }

    /// The newest value of `env`, and the rest of it.
    pub fn split(&self, env: Env) -> (Value, Env) {
        (self.get(env.0 + 1), self.entry(env).1)
    }

    /// The part of `env` that ends with `slot`.
    #[inline]
    pub fn up_to(&self, mut env: Env, slot: Slot) -> Env {
        let wanted = slot.raw() + 1;
        loop {
            let (len, previous, jump) = self.entry(env);
            if len <= wanted {
                return env;
            }
            env = if len - wanted > 2 && self.entry(jump).0 >= wanted { jump } else { previous };
        }
    }

    #[inline]
    pub fn lookup(&self, env: Env, slot: Slot) -> Value {
        self.get(self.up_to(env, slot).0 + 1)
    }

    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells.raw[..]) + self.string_bytes
    }

    /// Whether it has grown enough to pay for a collection, which visits `roots` roots.
    pub fn is_due(&self, roots: usize) -> bool {
        self.bytes() > SMALL_BYTES + 2 * self.live_bytes + roots * size_of::<Cell>()
    }

    /// Keeps what `roots` reach, and nothing else. `roots` must forward every value and address
    /// that is held outside the heap.
    pub fn collect(&mut self, roots: impl FnOnce(&mut Collector)) -> Moves {
        let to = Heap::in_array(std::mem::take(&mut self.spare));
        let mut collector =
            Collector { from: std::mem::replace(self, Heap::in_array(IndexVec::new())), to };
        roots(&mut collector);
        collector.scan();
        *self = collector.to;
        self.live_bytes = self.bytes();
        Moves(collector.from.cells)
    }

    /// Takes back the array that a collection emptied.
    pub fn recycle(&mut self, moves: Moves) {
        if size_of_val(&moves.0.raw[..]) < 8 * SMALL_BYTES {
            self.spare = moves.0;
        }
    }
}

/// Where a collection put each object.
pub struct Moves(IndexVec<Address, Cell>);

impl Moves {
    /// The new address of the object that started at `old`, if it was kept.
    pub fn get(&self, old: Address) -> Option<Address> {
        match self.0[old] {
            Cell::Moved(new) => Some(new),
            _ => None,
        }
    }
}

/// Cheney's algorithm, which needs no stack.
pub struct Collector {
    from: Heap,
    to: Heap,
}

impl Collector {
    #[inline(always)]
    fn object(&mut self, start: &mut Address, len: u32) {
        if *start == Address::NULL {
            return;
        }
        let old = *start;
        if let Cell::Moved(new) = self.from.cells[old] {
            *start = new;
            return;
        }
        *start = self.to.cells.next_idx();
        for &cell in &self.from.cells.raw[old.index()..][..len as usize] {
            self.to.cells.raw.push(cell);
        }
        self.from.cells[old] = Cell::Moved(*start);
    }

    pub fn env(&mut self, env: &mut Env) {
        self.object(&mut env.0, 2);
    }

    pub fn frames(&mut self, frames: &mut Address) {
        self.object(frames, 1);
    }

    pub fn value(&mut self, value: &mut Value) {
        match value {
            Value::Tuple(block) | Value::Array(block) => self.object(&mut block.start, block.len),
            Value::Ref(address) | Value::Data(_, address) => self.object(address, 1),
            Value::Closure(_, env) => self.env(env),
            Value::Continuation(segment) => self.object(segment, 2),
            Value::String(string) => {
                let text = &mut self.from.strings[*string];
                *string = match *text {
                    Text::Moved(new) => new,
                    Text::Here { .. } => self.to.push_string(text.clone()),
                };
                *text = Text::Moved(*string);
            }
            Value::Unit
            | Value::Char(_)
            | Value::Int32(_)
            | Value::Int64(_)
            | Value::Nativeint(_)
            | Value::Bool(_)
            | Value::Int(_)
            | Value::Float(_)
            | Value::Constant(_)
            | Value::Unset
            | Value::Param(_)
            | Value::Code(_) => {}
        }
    }

    fn scan(&mut self) {
        let mut next = Address::NULL + 1;
        while let Some(mut cell) = self.to.cells.get(next).copied() {
            match &mut cell {
                Cell::Value(value) => self.value(value),
                Cell::Entry { previous, jump, .. } => {
                    self.env(previous);
                    self.env(jump);
                }
                Cell::Frame { env, below: frames, .. } | Cell::Segment { env, frames, .. } => {
                    self.env(env);
                    self.frames(frames);
                }
                Cell::SegmentRest { inner, .. } => self.object(inner, 2),
                Cell::Moved(_) => {}
            }
            self.to.cells[next] = cell;
            next += 1;
        }
    }
}
