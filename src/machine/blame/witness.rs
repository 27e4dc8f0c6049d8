//! The replay that finds what carried a variable out of its binder.
//!
//! A *carry* is an operation or exception that cuts the binder off the stack, or a write that is
//! read after the binder has left it. Of all carries the one to blame is that whose value holds
//! most of the offending code, and of those the last. So in
//!
//! ```text
//! << fun x -> $(let scratch = ref <<0>> in scratch := <<x>>; log := <<x>>; kept := !scratch; …) >>
//! ```
//!
//! followed by `!kept`, the write to `kept` is blamed: nothing reads the other two from outside.
//! A copy, as in `log := !kept`, passes the blame to the write that it copies, if that one is to a
//! cell from outside too and still stands when the binder leaves.

use rustc_hash::{FxHashMap, FxHashSet};

use super::holdings::{Holding, Holdings};
use super::path::Path;
use crate::code::Param;
use crate::elaborate::core::{Term, TermId};
use crate::escape::Carrier;
use crate::machine::State;
use crate::machine::heap::Moves;
use crate::machine::monitor::{Event, Monitor, Place};
use crate::machine::scopes::Chain;
use crate::machine::value::{Address, Value};
use crate::program::ExprId;

#[derive(Clone, Copy)]
pub struct Carry {
    pub carrier: Carrier,
    pub source: ExprId,
    pub step: u64,
    /// For a write by a handler, the `perform` that had brought the variable to it.
    pub lent_by: Option<ExprId>,
    /// For a write, what made the cell, if that was outside the binder.
    pub made_at: Option<ExprId>,
}

#[derive(Clone, Copy)]
struct Write {
    carry: Carry,
    /// The write to an outer cell that this one only copies.
    original: Option<Carry>,
}

/// A read, inside the binder, of a part of the offending code that an outer cell already has.
#[derive(Clone, Copy)]
struct Fetch {
    source: ExprId,
    holding: Holding,
    original: Carry,
}

/// A node of the path that was built while the variable was out of scope.
#[derive(Clone, Copy)]
pub struct Stray {
    pub height: usize,
    pub source: ExprId,
    /// The user's call, if the library built it.
    pub call: Option<ExprId>,
    pub step: u64,
}

pub struct Testimony {
    /// The variable was declared when the check failed.
    pub in_scope: bool,
    /// The user's expression that made its binder.
    pub bound_by: Option<ExprId>,
    /// The last variable that took a part of the offending code into a quote.
    pub persisted: Option<ExprId>,
    pub carry: Option<Carry>,
    /// The first after the carry.
    pub stray: Option<Stray>,
}

/// Whether the carrier is from outside the binder, and what it holds.
type Blame = (bool, Holding);

pub struct Witness<'p> {
    param: Param,
    path: &'p Path,
    holdings: Holdings<'p>,
    bound_by: Option<ExprId>,
    persisted: Option<ExprId>,
    in_scope: bool,
    /// The step at which the binder last left the stack.
    left_at: u64,
    /// The operation or exception that last cut the binder off.
    cut: Option<Carry>,
    /// The last write to each place since the variable was made.
    writes: FxHashMap<Place, Write>,
    /// The latest since the last write.
    fetch: Option<Fetch>,
    /// The steps of the writes that were fetched, and not overwritten inside the binder.
    standing: FxHashSet<u64>,
    /// The cells that were made inside the binder.
    local_cells: FxHashSet<Address>,
    /// What made each of the others.
    outer_cells: FxHashMap<Address, ExprId>,
    /// The highest node of the path so far. Lower ones have done their part.
    built: Holding,
    culprit: Option<(Blame, Carry)>,
    strays: Vec<Stray>,
}

impl<'p> Witness<'p> {
    pub fn new(param: Param, path: &'p Path) -> Self {
        Witness {
            param,
            path,
            holdings: Holdings::new(param, path),
            bound_by: None,
            persisted: None,
            in_scope: false,
            left_at: 0,
            cut: None,
            writes: FxHashMap::default(),
            fetch: None,
            standing: FxHashSet::default(),
            local_cells: FxHashSet::default(),
            outer_cells: FxHashMap::default(),
            built: Holding::Nothing,
            culprit: None,
            strays: Vec::new(),
        }
    }

    pub fn testimony(self) -> Testimony {
        let carry = self.culprit.map(|(_, carry)| carry).or(self.cut);
        let carried_at = carry.map_or(0, |carry| carry.step);
        let Witness { in_scope, bound_by, persisted, .. } = self;
        Testimony {
            in_scope,
            bound_by,
            persisted,
            carry,
            stray: self.strays.into_iter().find(|stray| stray.step > carried_at),
        }
    }

    /// Notes whether the variable is declared, and says if it has just ceased to be.
    fn has_left(&mut self, state: &State) -> bool {
        let in_scope = state.scopes.declared().find(Chain::of(self.param)).is_some();
        let has_left = std::mem::replace(&mut self.in_scope, in_scope) && !in_scope;
        if has_left {
            self.left_at = state.meter.steps;
        }
        has_left
    }

    fn transfer(&mut self, carrier: Carrier, value: Value, term: TermId, state: &mut State) {
        if self.has_left(state) {
            let carry = Carry {
                carrier,
                source: state.source(term),
                step: state.meter.steps,
                lent_by: None,
                made_at: None,
            };
            self.cut = Some(carry);
            self.suspect(carry, true, value, state);
        }
    }

    fn suspect(&mut self, carry: Carry, from_outside: bool, value: Value, state: &mut State) {
        let holding = self.holdings.of(value, state);
        let blame = (from_outside, holding);
        if holding > Holding::Nothing
            && holding >= self.built
            && self.culprit.is_none_or(|(most, _)| blame >= most)
        {
            self.culprit = Some((blame, carry));
        }
    }

    fn wrote(&mut self, place: Place, term: TermId, state: &mut State) {
        let lender = self.culprit.map(|(_, carry)| carry).filter(|carry| {
            !self.in_scope
                && carry.step == self.left_at
                && matches!(carry.carrier, Carrier::Perform(_))
        });
        let carry = Carry {
            carrier: Carrier::Write,
            source: state.source(term),
            step: state.meter.steps,
            lent_by: lender.map(|carry| carry.source),
            made_at: self.outer_cells.get(&place.object).copied(),
        };
        self.holdings.wrote(place, state);
        let program = state.program;
        let copied = self.fetch.take().filter(|fetch| {
            program.exprs[carry.source].span.contains(program.exprs[fetch.source].span)
                && self.holdings.of(state.heap.get(place.address()), state) == fetch.holding
        });
        let write = Write { carry, original: copied.map(|fetch| fetch.original) };
        if let Some(overwritten) = self.writes.insert(place, write).filter(|_| self.in_scope) {
            self.standing.remove(&overwritten.carry.step);
        }
    }

    fn read(&mut self, place: Place, term: TermId, state: &mut State) {
        let Some(&Write { carry, original }) = self.writes.get(&place) else { return };
        let original = original.filter(|first| self.standing.contains(&first.step));
        let from_outside = !self.local_cells.contains(&place.object);
        let value = state.heap.get(place.address());
        if !self.in_scope && carry.step < self.left_at {
            self.suspect(original.unwrap_or(carry), from_outside, value, state);
        } else if self.in_scope
            && from_outside
            && let holding @ (Holding::Variable | Holding::Node(_)) = self.holdings.of(value, state)
        {
            let original = original.unwrap_or(carry);
            self.standing.insert(original.step);
            self.fetch = Some(Fetch { source: state.source(term), holding, original });
        }
    }
}

impl Monitor for Witness<'_> {
    fn event(&mut self, event: Event, term: TermId, state: &mut State) {
        match event {
            Event::Declared(param) if param == self.param => {
                (self.bound_by, self.in_scope) = (Some(state.source(term)), true)
            }
            Event::Allocated(block) if !self.in_scope => {
                self.outer_cells.insert(block.start, state.source(term));
            }
            _ if self.bound_by.is_none() => {}
            Event::Persisting(value) if self.holdings.of(value, state) > Holding::Continuation => {
                let parts = state.program.parts(state.core.sources[term]);
                self.persisted = parts.first().and_then(|part| part.exprs().first().copied());
            }
            Event::Undeclared { .. } | Event::Resumed => _ = self.has_left(state),
            Event::Handled(operation, value) => {
                self.transfer(Carrier::Perform(operation), value, term, state)
            }
            Event::Caught(value) => self.transfer(Carrier::Raise, value, term, state),
            Event::Allocated(block) => _ = self.local_cells.insert(block.start),
            Event::Wrote(place) => self.wrote(place, term, state),
            Event::Read(place) => self.read(place, term, state),
            Event::Built(code) => {
                let Some(height) = self.path.height(code) else { return };
                self.built = Holding::Node(height);
                if !self.in_scope {
                    let source = state.core.sources[term];
                    let is_quoted = matches!(state.core.terms[term], Term::Build(_) | Term::Tls(_));
                    let call =
                        (state.core.is_library(term) || !is_quoted).then(|| state.source(term));
                    self.strays.push(Stray { height, source, call, step: state.meter.steps });
                }
            }
            _ => {}
        }
    }

    fn collected(&mut self, moves: &Moves) {
        self.holdings.forget();
        self.local_cells = self.local_cells.iter().filter_map(|&cell| moves.get(cell)).collect();
        let outer = self.outer_cells.iter();
        self.outer_cells = outer.filter_map(|(&cell, &at)| Some((moves.get(cell)?, at))).collect();
        let moved = |(place, &write): (&Place, &Write)| {
            Some((Place { object: moves.get(place.object)?, ..*place }, write))
        };
        self.writes = self.writes.iter().filter_map(moved).collect();
    }
}
