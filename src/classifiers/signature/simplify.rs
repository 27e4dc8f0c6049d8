//! Chooses a readable typing among those that a scheme allows.
//!
//! The item's own δs are left out, since its variables are generalised anyway. Any other δ is shown
//! wherever the user may put it. Inputs that reach the same outputs share a name, and an output is
//! the join of the inputs that reach it, so constraints remain only for cells.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Outline, Slot, SlotId, Supplier};
use crate::classifiers::classified::{Scheme, Types};
use crate::classifiers::solver::{Band, Guards, Kind, Node, Solution, Trail};
use crate::escape::Carrier;
use crate::types::letter;

const CLOSED: &str = "⊥";

/// The inputs that take only closed code, each with the way to what makes it so.
type ClosedInputs = Vec<(SlotId, Trail)>;

/// What each classifier and each δ of an outline is called.
pub struct Names {
    slots: IndexVec<SlotId, Vec<String>>,
    deltas: FxHashMap<Node, String>,
    /// The constraints that remain.
    pub order: Vec<String>,
    pub closed: ClosedInputs,
}

/// Where the code given at an input goes.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Reach {
    outputs: BTreeSet<SlotId>,
    /// To a top-level cell or a `run`, which permits no binder.
    top: bool,
}

impl Slot {
    fn variables(&self) -> impl Iterator<Item = Node> + '_ {
        self.places.iter().flat_map(|place| place.variables.iter().copied())
    }

    /// Each flag, with its arrow.
    fn flags(&self) -> impl Iterator<Item = (Node, Node)> + '_ {
        self.places.iter().flat_map(|place| place.flagged.iter().copied())
    }
}

impl Names {
    pub fn slot(&self, slot: SlotId) -> String {
        if self.is_closed(slot) { CLOSED.to_owned() } else { self.slots[slot].join(" ⊔ ") }
    }

    pub fn is_closed(&self, slot: SlotId) -> bool {
        self.slots[slot].is_empty()
    }

    pub fn quantifier(&self, delta: Node) -> String {
        self.deltas.get(&delta).map(|name| format!("∀{name}. ")).unwrap_or_default()
    }

    /// An item that is not generalised: its variables belong to the top level, and are empty.
    pub fn of_value(outline: &Outline, whole: &Solution) -> Names {
        let slots = outline.slots.iter().map(|_| Vec::new()).collect();
        let mut names =
            Names { slots, deltas: FxHashMap::default(), order: Vec::new(), closed: Vec::new() };
        names.add_deltas(outline, |flag, _| whole.is_on(flag));
        names
    }

    pub fn of_scheme(types: &Types, outline: &Outline, scheme: &Scheme) -> Names {
        let on = generous_flags(types, outline, scheme);
        let (reaches, closed) = reaches(types, outline, scheme, &on);
        // Each class of inputs, with its name. One that reaches a top-level cell is ⊥.
        let mut classes: Vec<(&Reach, String)> = Vec::new();
        for reach in reaches.iter().flatten().filter(|r| !r.top && !r.outputs.is_empty()) {
            if classes.iter().all(|(other, _)| *other != reach) {
                classes.push((reach, letter(classes.len())));
            }
        }
        // `a ⊑ b` where `b` is a cell's classifier, and `a` flows into that cell.
        let below = |a: &Reach, b: &Reach| {
            a != b && a.outputs.iter().any(|&slot| reaches[slot].as_ref() == Some(b))
        };
        let slots = reaches.iter_enumerated().map(|(slot, reach)| match reach {
            Some(reach) if reach.top => Vec::new(),
            Some(reach) => {
                let class = classes.iter().find(|(other, _)| *other == reach);
                vec![class.map_or("_".to_owned(), |(_, name)| name.clone())]
            }
            None => {
                let inputs = || classes.iter().filter(|(reach, _)| reach.outputs.contains(&slot));
                let greatest = inputs().filter(|(a, _)| !inputs().any(|(b, _)| below(a, b)));
                greatest.map(|(_, name)| name.clone()).collect()
            }
        });
        let pairs = classes.iter().flat_map(|a| classes.iter().map(move |b| (a, b)));
        let order =
            pairs.filter(|(a, b)| below(a.0, b.0)).map(|(a, b)| format!("{} ⊑ {}", a.1, b.1));
        let mut names = Names {
            slots: slots.collect(),
            deltas: FxHashMap::default(),
            order: order.collect(),
            closed,
        };
        names
            .add_deltas(outline, |flag, supplier| supplier != Supplier::Item && on.contains(&flag));
        names
    }

    fn add_deltas(&mut self, outline: &Outline, shown: impl Fn(Node, Supplier) -> bool) {
        let slots = |&(delta, supplier): &(Node, Supplier)| -> Vec<SlotId> {
            let has = |slot: &Slot| slot.flags().any(|(f, d)| d == delta && shown(f, supplier));
            outline.slots.indices().filter(|&slot| has(&outline.slots[slot])).collect()
        };
        let mut used: Vec<_> = outline.arrows.iter().map(|arrow| (arrow.0, slots(arrow))).collect();
        used.retain(|(_, slots)| !slots.is_empty());
        let numbered = used.len() > 1;
        for (index, (delta, slots)) in used.into_iter().enumerate() {
            let name = if numbered { format!("δ{}", index + 1) } else { "δ".to_owned() };
            slots.into_iter().for_each(|slot| self.slots[slot].push(name.clone()));
            self.deltas.insert(delta, name);
        }
    }
}

fn hold(guards: &Guards, on: &FxHashSet<Node>) -> bool {
    guards.flags().all(|flag| on.contains(&flag))
}

/// The flags that the item switches on, and as many as the user could add without a fault.
fn generous_flags(types: &Types, outline: &Outline, scheme: &Scheme) -> FxHashSet<Node> {
    let constraints = &scheme.constraints;
    let close = |mut on: FxHashSet<Node>| loop {
        let before = on.len();
        for edge in constraints.edges.iter().filter(|edge| edge.from == Node::ALWAYS) {
            on.extend(hold(&edge.guards, &on).then_some(edge.to));
        }
        if on.len() == before || !types.budget.spend(constraints.edges.len()) {
            return on;
        }
    };
    let suppliers: FxHashMap<Node, Supplier> = outline.arrows.iter().copied().collect();
    let inputs = outline.slots.iter().filter(|slot| slot.polarity.input);
    let mut untried: Vec<(Node, Node)> = inputs.flat_map(Slot::flags).collect();
    let mut on = close(outline.performed.iter().copied().collect());
    loop {
        let flags = outline.slots.iter().flat_map(Slot::flags);
        let in_use: FxHashSet<Node> = flags.filter(|f| on.contains(&f.0)).map(|f| f.1).collect();
        let next = untried.iter().position(|(_, delta)| match suppliers.get(delta) {
            Some(Supplier::Body) => true,
            Some(Supplier::User) => in_use.contains(delta),
            Some(Supplier::Item) | None => false,
        });
        let Some(next) = next.filter(|_| types.budget.spend(outline.slots.len())) else {
            return on;
        };
        let more = close(on.iter().copied().chain([untried.remove(next).0]).collect());
        if !constraints.faults.iter().any(|fault| hold(&fault.guards, &more)) {
            on = more;
        }
    }
}

/// For each slot that is an input, what it reaches when the flags in `on` are on.
fn reaches(
    types: &Types,
    outline: &Outline,
    scheme: &Scheme,
    on: &FxHashSet<Node>,
) -> (IndexVec<SlotId, Option<Reach>>, ClosedInputs) {
    let inner = Band::from(scheme.outer.inner());
    types.budget.spend(scheme.constraints.edges.len());
    let mut order = DiGraphMap::<Node, ()>::new();
    // For each node, a write or a demand that its code goes to.
    let mut causes: FxHashMap<Node, (bool, Trail)> = FxHashMap::default();
    let is_outer = |node| types.nodes.depth(node) <= scheme.outer;
    for edge in &scheme.constraints.edges {
        if hold(&edge.guards, on)
            && edge.band.meet(inner).is_some()
            && (types.nodes.kind(edge.to) == Kind::Variable
                || [Node::CLOSED, Node::UNSEEN].contains(&edge.to))
        {
            let trail = edge.story(types.program);
            let is_write = trail.last.is_some_and(|step| step.carrier == Carrier::Write);
            if (is_write || trail.demand.is_some()) && !causes.get(&edge.from).is_some_and(|c| c.0)
            {
                causes.insert(edge.from, (is_outer(edge.to), trail));
            }
            order.add_edge(edge.from, edge.to, ());
        }
    }
    for &(a, b) in &scheme.constraints.equal {
        order.extend([(a, b), (b, a)]);
    }
    for slot in outline.slots.iter().filter(|slot| slot.polarity.input) {
        let taken = slot.taken.iter().flat_map(|place| &place.variables);
        types.budget.spend(slot.taken.len() * slot.places.len());
        order.extend(taken.flat_map(|&from| slot.variables().map(move |to| (from, to))));
    }
    let mut closed = Vec::new();
    let mut reach = |id: SlotId, slot: &Slot| {
        let mut search = Dfs::empty(&order);
        search.stack.extend(slot.variables());
        let found: FxHashSet<Node> = std::iter::from_fn(|| search.next(&order)).collect();
        types.budget.spend(found.len() + outline.slots.len());
        let is_reached =
            |slot: &Slot| slot.polarity.output && slot.variables().any(|v| found.contains(&v));
        let top = found.iter().any(|&node| is_outer(node));
        if top {
            let own = found.iter().filter(|&&node| !is_outer(node));
            let cause = own.filter_map(|node| causes.get(node)).max_by_key(|cause| cause.0);
            closed.push((id, cause.map(|cause| cause.1).unwrap_or_default()));
        }
        Reach {
            outputs: outline.slots.indices().filter(|&id| is_reached(&outline.slots[id])).collect(),
            top,
        }
    };
    let slots = outline.slots.iter_enumerated();
    (slots.map(|(id, slot)| slot.polarity.input.then(|| reach(id, slot))).collect(), closed)
}
