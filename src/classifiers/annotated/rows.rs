//! Compile-time effect sets, with classifiers in them.
//!
//! An entry of an effect set is a hidden parameter of the function: an arrow from the operation's
//! argument to its result, which `perform` calls and a handler supplies. So where one set is
//! included in another, the larger set's entry is a subtype of the smaller's.
//!
//! Only operations that can carry code have entries, and only in the sets that they reach.
//! Inclusions are therefore kept as links, and followed when a definition is complete.

use std::rc::Rc;

use index_vec::define_index_type;
use rustc_hash::{FxHashMap, FxHashSet};

use super::fresh::Site;
use super::view::Bindings;
use super::{Blame, Part, Polarity, Ty, Types, View};
use crate::classifiers::sabotage::Sabotage;
use crate::classifiers::solver::{Breach, Depth, Edge, Fault, Kind, Node, Origin, Trail};
use crate::escape::Carrier;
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

pub struct Row {
    pub(super) site: Site,
    /// In the order in which they were made.
    pub entries: Vec<(Op, Ty)>,
    /// The flag that says that some handler around may resume a continuation twice.
    pub replayed: Node,
    /// The handler whose π the entries have flags for.
    insertion: Option<Insertion>,
    /// It is in the type of a cell.
    pub(super) stored: bool,
    /// It is in the type now being generalised.
    pub(super) interface: bool,
}

impl Row {
    pub(super) fn at(site: Site) -> Row {
        let (entries, replayed) = (Vec::new(), Node::ALWAYS);
        Row { site, entries, replayed, insertion: None, stored: false, interface: false }
    }

    pub(super) fn is_shared(&self) -> bool {
        self.site.nesting >= SHARED
    }
}

/// An effect set, seen from inside the arrows around it.
#[derive(Clone)]
pub struct RowView {
    pub row: RowId,
    pub(super) bindings: Bindings,
}

impl RowView {
    pub(super) fn of(row: RowId) -> RowView {
        RowView { row, bindings: Bindings::default() }
    }

    pub fn binding(&self, binding: Option<(Node, Node)>) -> RowView {
        RowView { row: self.row, bindings: self.bindings.with(binding) }
    }
}

/// `from ⊆ to`, but for the first `done` entries of `from`.
#[derive(Clone)]
pub(super) struct Link {
    pub from: RowView,
    pub to: RowView,
    pub done: usize,
    pub depth: Depth,
    pub blame: Blame,
}

impl Types<'_> {
    pub(super) fn new_row(&mut self, mut row: Row) -> Option<RowId> {
        self.variants.effects.then(|| {
            row.replayed = self.nodes.add(Kind::Flag, row.site.depth);
            self.rows.push(row)
        })
    }

    /// An empty effect set of the current scope, whose entries may mention a handler's π.
    pub fn fresh_row(&mut self, insertion: Option<Insertion>) -> Option<RowView> {
        let site = Site { depth: self.depth, pi: insertion.map(|i| i.pi), ..Site::default() };
        self.new_row(Row { insertion, ..Row::at(site) }).map(RowView::of)
    }

    pub fn carries_code(&self, op: Op) -> bool {
        match op {
            Op::Raise => self.variants.exceptions_matter(),
            Op::Effect(operation) => {
                let (argument, result) = self.shapes.signatures[operation];
                self.variants.matters(argument) || self.variants.matters(result)
            }
        }
    }

    /// The arrow for `op` in an effect set, which from now on includes it.
    pub fn entry(&mut self, row: Option<&RowView>, op: Op) -> View {
        match row {
            Some(row) if self.carries_code(op) => {
                let entry = self.materialise(row.row, op);
                self.seen_from(row, entry)
            }
            _ => self.plain(),
        }
    }

    /// The entries that an effect set has so far.
    pub fn entries(&self, row: &RowView) -> Vec<(Op, View)> {
        let entries = self.rows[row.row].entries.iter();
        entries.map(|(op, entry)| (*op, self.seen_from(row, entry.clone()))).collect()
    }

    /// A shared entry may lie inside itself, and is under none of the arrows around the set.
    fn seen_from(&self, row: &RowView, entry: Ty) -> View {
        let shared = self.rows[row.row].is_shared();
        View {
            bindings: if shared { Bindings::default() } else { row.bindings.clone() },
            ..View::of(entry)
        }
    }

    fn materialise(&mut self, id: RowId, op: Op) -> Ty {
        let row = &self.rows[id];
        self.budget.spend(row.entries.len() / 16);
        if let Some((_, entry)) = row.entries.iter().find(|(other, _)| *other == op) {
            return entry.clone();
        }
        let (site, insertion, stored) = (row.site.clone(), row.insertion, row.stored);
        let first_new = self.rows.next_idx();
        let entry = match self.shared_entries.get(&op) {
            Some(shared) if row.is_shared() => shared.clone(),
            _ if row.is_shared() => {
                let shared = self.fresh_entry(op, &Site { nesting: SHARED, ..Site::default() });
                self.shared_entries.entry(op).or_insert(shared).clone()
            }
            _ => self.fresh_entry(op, &site),
        };
        let interface = self.rows[id].interface && !self.rows[id].is_shared();
        self.rows[first_new..].iter_mut().for_each(|nested| nested.interface = interface);
        self.rows[id].entries.push((op, entry.clone()));
        self.grown.push(id);
        if stored {
            self.store(&entry);
        }
        if let Some((insertion, arrow)) = insertion.zip(View::of(entry.clone()).arrow()) {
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
            Part::Position(position) if select(polarity) => position.flags.first().copied(),
            _ => None,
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
            for (_, entry) in self.rows[row].entries.clone() {
                self.store(&entry);
            }
        }
    }

    /// `from ⊆ to`.
    pub fn include(&mut self, from: Option<&RowView>, to: Option<&RowView>, blame: &Blame) {
        // If a closure is written to a cell, that write is what carries its operations' arguments.
        let write = blame.as_ref().and_then(|trail| trail.last);
        let write = write.filter(|step| step.carrier == Carrier::Write);
        let blame = write.map(|_| Rc::new(Trail { last: write, jump: write, ..Trail::default() }));
        self.include_rest(from, to, 0, blame);
    }

    /// `from ⊆ to`, but for the first `done` entries of `from`.
    pub fn include_rest(
        &mut self,
        from: Option<&RowView>,
        to: Option<&RowView>,
        done: usize,
        blame: Blame,
    ) {
        let Some((from, to)) = from.cloned().zip(to.cloned()) else { return };
        let (inner, outer) = (self.rows[from.row].replayed, self.rows[to.row].replayed);
        self.edge(Edge::plain(Node::ALWAYS, inner).when(outer));
        self.frame.links.push(Link { from, to, done, depth: self.depth, blame });
    }

    /// Follows the links of the current frame until nothing changes.
    ///
    /// A set for which `is_port` holds may get more operations later, when this frame is gone.
    /// Those will pass straight through, which is right only if nothing here handles or performs
    /// them. So a port first gets an entry for every operation that it could meet on its way.
    pub(super) fn follow_links(&mut self, is_port: impl Fn(&Row) -> bool) {
        let mut leaving: FxHashMap<RowId, Vec<usize>> = FxHashMap::default();
        let mut indexed = 0;
        self.grown.clear();
        loop {
            while indexed < self.frame.links.len() || !self.grown.is_empty() {
                for (index, link) in self.frame.links.iter().enumerate().skip(indexed) {
                    leaving.entry(link.from.row).or_default().push(index);
                }
                let mut due: Vec<usize> = (indexed..self.frame.links.len()).collect();
                indexed = self.frame.links.len();
                let grown: FxHashSet<RowId> = self.grown.drain(..).collect();
                due.extend(grown.iter().filter_map(|row| leaving.get(row)).flatten());
                due.into_iter().for_each(|index| self.follow(index));
            }
            for (row, op) in self.demands(&is_port) {
                self.materialise(row, op);
            }
            if self.grown.is_empty() || !self.proceed() {
                return;
            }
        }
    }

    fn follow(&mut self, index: usize) {
        let Link { from, to, mut done, depth, blame } = self.frame.links[index].clone();
        let outside = std::mem::replace(&mut self.depth, depth);
        while let Some(&(op, _)) = self.rows[from.row].entries.get(done).filter(|_| self.proceed())
        {
            let (inner, outer) = (self.entry(Some(&from), op), self.entry(Some(&to), op));
            let same = self.rows[from.row].is_shared() && self.rows[to.row].is_shared();
            if !same && !Sabotage::EffectClassifiers.is_on() {
                self.subtype(&outer, &inner, &blame);
            }
            done += 1;
        }
        (self.frame.links[index].done, self.depth) = (done, outside);
    }

    /// For each port that is included in some set, the operations that it could meet.
    fn demands(&self, is_port: &impl Fn(&Row) -> bool) -> Vec<(RowId, Op)> {
        let links = &self.frame.links;
        if !links.iter().any(|link| is_port(&self.rows[link.from.row])) {
            return Vec::new();
        }
        let mut entering: FxHashMap<RowId, Vec<RowId>> = FxHashMap::default();
        let mut pending = Vec::new();
        for link in links {
            entering.entry(link.to.row).or_default().push(link.from.row);
            pending.extend(self.rows[link.to.row].entries.iter().map(|e| (link.from.row, e.0)));
            // Only entries that are made now can have flags.
            let from = &self.rows[link.from.row];
            if is_port(from) && !from.site.arrows.is_empty() {
                pending.extend(self.relevant.iter().map(|&op| (link.from.row, op)));
            }
        }
        let (mut seen, mut demands) = (FxHashSet::default(), Vec::new());
        while let Some((row, op)) = pending.pop().filter(|_| self.budget.spend(1)) {
            if seen.insert((row, op)) {
                demands.extend(is_port(&self.rows[row]).then_some((row, op)));
                pending.extend(entering.get(&row).into_iter().flatten().map(|&from| (from, op)));
            }
        }
        demands
    }

    /// The links of the current frame, cut down to those between ports. The operations that take
    /// them pass through unseen, so from now on new entries of those ports have no flags for the
    /// arrows around them.
    pub(super) fn project_links(&mut self, is_port: impl Fn(&Row) -> bool) -> Vec<Link> {
        let mut leaving: FxHashMap<RowId, Vec<RowId>> = FxHashMap::default();
        for link in &self.frame.links {
            leaving.entry(link.from.row).or_default().push(link.to.row);
        }
        let mut sources: Vec<RowId> = leaving.keys().copied().collect();
        sources.retain(|&row| is_port(&self.rows[row]));
        sources.sort_unstable();
        let mut links = Vec::new();
        for from in sources {
            let (mut pending, mut seen) = (leaving[&from].clone(), FxHashSet::from_iter([from]));
            while let Some(to) = pending.pop().filter(|_| self.budget.spend(1)) {
                if !seen.insert(to) {
                    continue;
                }
                if self.rows[to].stored {
                    self.store_row(from);
                }
                if is_port(&self.rows[to]) {
                    self.rows[from].site.arrows.clear();
                    self.rows[to].site.arrows.clear();
                    let (done, depth) = (self.rows[from].entries.len(), self.depth);
                    let (from, to) = (RowView::of(from), RowView::of(to));
                    links.push(Link { from, to, done, depth, blame: None });
                } else {
                    pending.extend(leaving.get(&to).into_iter().flatten());
                }
            }
        }
        links
    }
}
