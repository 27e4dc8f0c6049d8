//! Compile-time effect sets, with classifiers in them.
//!
//! An entry of an effect set is a hidden parameter of the function: an arrow from the operation's
//! argument to its result, which `perform` calls and a handler supplies. So where one set is
//! included in another, the larger set's entry is a subtype of the smaller's.
//!
//! Only operations that can carry code have entries, and only in the sets that they reach.

use std::rc::Rc;

use index_vec::define_index_type;

use super::fresh::Site;
use super::view::Substitution;
use super::{Piece, Ty, Types, View};
use crate::classifiers::declarations::Polarity;
use crate::classifiers::sabotage::Sabotage;
use crate::classifiers::solver::{Breach, Edge, Fault, Kind, Node, Origin, Trail};
use crate::program::{ExprId, OperationId};

define_index_type! { pub struct RowId = u32; }

/// Sets nested in this many operations' signatures share their entries, so that an operation
/// whose argument may perform it has a finite type.
const SHARED: u8 = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Op {
    Effect(OperationId),
    /// All exceptions, as one operation that takes an `exn`.
    Raise,
}

/// A handler that may insert binders.
#[derive(Clone, Copy)]
pub struct Insertion {
    pub handler: ExprId,
    /// Names its π, and is the flag that says π reaches a cell.
    pub pi: Node,
}

#[derive(Clone)]
pub struct Entry {
    pub op: Op,
    pub ty: Ty,
    /// The flag that says that the operation is in the set. An entry can be made before that is
    /// known, and until it is, nothing flows through it.
    pub performed: Node,
}

pub struct EffectRow {
    pub(super) site: Site,
    /// In the order in which they were made.
    pub entries: Vec<Entry>,
    /// The flag that says that some handler around may resume a continuation twice.
    pub replayed: Node,
    /// The handler whose π the entries have flags for.
    insertion: Option<Insertion>,
    /// It is in the type of a cell.
    pub(super) stored: bool,
    /// It is in the type now being generalised.
    pub(super) interface: bool,
    /// The operations that are handled by the users of the item that made it.
    pub(super) relevant: Option<Rc<[Op]>>,
}

impl EffectRow {
    pub(super) fn at(site: Site) -> EffectRow {
        let (entries, replayed) = (Vec::new(), Node::ALWAYS);
        let (insertion, relevant) = (None, None);
        EffectRow { site, entries, replayed, insertion, stored: false, interface: false, relevant }
    }

    pub(super) fn is_shared(&self) -> bool {
        self.site.nesting >= SHARED
    }
}

/// An effect set, seen from inside the arrows around it.
#[derive(Clone)]
pub struct RowView {
    pub row: RowId,
    pub(super) bindings: Substitution,
}

impl RowView {
    pub(super) fn of(row: RowId) -> RowView {
        RowView { row, bindings: Substitution::default() }
    }

    pub fn binding(&self, binding: Option<(Node, Node)>) -> RowView {
        RowView { row: self.row, bindings: self.bindings.with(binding) }
    }
}

impl Types<'_> {
    pub(super) fn new_row(&mut self, mut row: EffectRow) -> Option<RowId> {
        self.declarations.effects.then(|| {
            row.replayed = self.nodes.add(Kind::Flag, row.site.depth);
            row.relevant = Some(self.relevant.clone());
            self.rows.push(row)
        })
    }

    /// Δ⊥, the effect set of every plain function. Its entries are plain too, so only closed code
    /// passes through them. Whoever holds such a function may resume it twice.
    pub fn closed_row(&mut self) -> Option<RowView> {
        if self.closed_row.is_none() {
            self.closed_row = self.new_row(EffectRow::at(Site::default()));
            let row = self.closed_row?;
            let guards = std::mem::take(&mut self.guards);
            self.edge(Edge::plain(Node::ALWAYS, self.rows[row].replayed));
            self.perform(Some(&RowView::of(row)), Op::Raise);
            self.guards = guards;
        }
        self.closed_row.map(RowView::of)
    }

    pub fn is_closed_row(&self, row: &RowView) -> bool {
        self.closed_row == Some(row.row)
    }

    /// An empty effect set of the current scope, whose entries may mention a handler's π.
    pub fn fresh_row(&mut self, insertion: Option<Insertion>) -> Option<RowView> {
        let site = Site { depth: self.depth, pi: insertion.map(|i| i.pi), ..Site::default() };
        self.new_row(EffectRow { insertion, ..EffectRow::at(site) }).map(RowView::of)
    }

    pub fn carries_code(&self, op: Op) -> bool {
        match op {
            Op::Raise => self.declarations.exceptions_matter(),
            Op::Effect(operation) => {
                let (argument, result) = self.shapes.signatures[operation];
                self.declarations.matters(argument) || self.declarations.matters(result)
            }
        }
    }

    /// Puts `op` in an effect set, and returns its arrow there.
    pub fn perform(&mut self, row: Option<&RowView>, op: Op) -> View {
        if let Some(row) = row.filter(|_| self.carries_code(op)) {
            let performed = self.materialise(row.row, op).performed;
            self.edge(Edge::plain(Node::ALWAYS, performed));
        }
        self.entry(row, op)
    }

    /// The arrow for `op` in an effect set.
    pub fn entry(&mut self, row: Option<&RowView>, op: Op) -> View {
        match row {
            Some(row) if self.carries_code(op) => {
                let entry = self.materialise(row.row, op);
                self.seen_from(row, &entry)
            }
            _ => self.plain(),
        }
    }

    /// The entries that an effect set has so far.
    pub fn entries(&self, row: &RowView) -> Vec<(Entry, View)> {
        let entries = self.rows[row.row].entries.iter();
        entries.map(|entry| (entry.clone(), self.seen_from(row, entry))).collect()
    }

    /// A shared entry may lie inside itself, and is under none of the arrows around the set.
    pub(super) fn seen_from(&self, row: &RowView, entry: &Entry) -> View {
        let shared = self.rows[row.row].is_shared();
        View {
            bindings: if shared { Substitution::default() } else { row.bindings.clone() },
            ..View::of(entry.ty.clone())
        }
    }

    pub(super) fn materialise(&mut self, id: RowId, op: Op) -> Entry {
        let row = &self.rows[id];
        self.budget.spend(row.entries.len() / 16);
        if let Some(entry) = row.entries.iter().find(|entry| entry.op == op) {
            return entry.clone();
        }
        let (site, insertion, stored) = (row.site.clone(), row.insertion, row.stored);
        let first_new = self.rows.next_idx();
        let ty = match self.shared_entries.get(&op) {
            _ if self.closed_row == Some(id) => self.plain.clone(),
            Some(shared) if row.is_shared() => shared.clone(),
            _ if row.is_shared() => {
                let shared = self.fresh_entry(op, &Site { nesting: SHARED, ..Site::default() });
                self.shared_entries.entry(op).or_insert(shared).clone()
            }
            _ => self.fresh_entry(op, &site),
        };
        let interface = self.rows[id].interface && !self.rows[id].is_shared();
        self.rows[first_new..].iter_mut().for_each(|nested| nested.interface = interface);
        let entry = Entry { op, ty, performed: self.nodes.add(Kind::Flag, site.depth) };
        self.rows[id].entries.push(entry.clone());
        self.grown.push(id);
        if stored {
            self.store(&entry.ty);
        }
        if let Some((insertion, arrow)) = insertion.zip(View::of(entry.ty.clone()).arrow()) {
            self.keep_hidden(insertion, &arrow.parameter);
            if let Op::Effect(operation) = op {
                self.keep_covariant(insertion, operation, &arrow.result);
            }
        }
        entry
    }

    /// The first side condition of let-insertion: in an operation's result, π is covariant. The
    /// body keeps that result while π grows, so it must stay good at the larger π.
    fn keep_covariant(&mut self, insertion: Insertion, operation: OperationId, result: &Ty) {
        if !Sabotage::CovariantInsertion.is_on() {
            let breach = Breach::Contravariant { handler: insertion.handler, operation };
            for flag in self.pi_flags(insertion, result, |polarity| polarity.input) {
                self.forbid(&[flag], breach);
            }
        }
    }

    /// Half of the second side condition: if π reaches a cell, then it is under no arrow or cell in
    /// `ty`, which the handler holds. The handler's π is older than the one that the cell has.
    pub fn keep_hidden(&mut self, insertion: Insertion, ty: &Ty) {
        if !Sabotage::HiddenInsertion.is_on() {
            for flag in self.pi_flags(insertion, ty, |polarity| polarity.hidden) {
                self.forbid(&[insertion.pi, flag], Breach::Exposed { handler: insertion.handler });
            }
        }
    }

    fn pi_flags(&self, insertion: Insertion, ty: &Ty, select: fn(Polarity) -> bool) -> Vec<Node> {
        let flags = self.parts(ty).into_iter().filter_map(|(part, polarity)| match part {
            Piece::Position(position) => {
                position.flags.first().copied().filter(|_| select(polarity))
            }
            Piece::Variable(..) | Piece::Whole(_) | Piece::Delta(_) | Piece::Row(_) => None,
        });
        flags.filter(|&(delta, _)| delta == insertion.pi).map(|(_, flag)| flag).collect()
    }

    /// It is an error if all of `flags` come on. The first tells the story.
    pub fn forbid(&mut self, flags: &[Node], breach: Breach) {
        let (guards, trail) = (flags.iter().copied().collect(), Trail::default());
        let origin = flags.first().copied().map(Origin::Flag);
        self.frame.constraints.faults.push(Fault { guards, breach, origin, trail, reaches: None });
    }

    pub(super) fn store_row(&mut self, row: RowId) {
        if !std::mem::replace(&mut self.rows[row].stored, true) {
            for entry in self.rows[row].entries.clone() {
                self.store(&entry.ty);
            }
        }
    }
}
