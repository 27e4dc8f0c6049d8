//! Types with classifiers in them, and the constraints that relate two such types.
//!
//! The shape `int expr -> int expr` becomes `∀δ. int expr[a ⊔ δ?] -> int expr[b ⊔ δ?]`. Each `expr`
//! has a *position*: a variable of its own, and for each arrow around it a flag that says whether
//! that arrow's δ occurs there. In the `paper` system arrows bind nothing, and there are no flags.

mod fresh;
mod hubs;
mod links;
mod rows;
mod scheme;
mod subtype;
mod ty;
mod variants;
mod view;
mod walk;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

pub use rows::{Insertion, Op, Row, RowId, RowView};
pub use scheme::Scheme;
pub use subtype::Blame;
pub use ty::{Arrow, Position, Ty, TyKind};
pub use view::{Place, View};
pub use walk::{Part, Polarity};

use super::System;
use super::budget::Budget;
use super::solver::{Constraints, Depth, Edge, Guards, Kind, Node, Nodes};
use crate::program::{ConstructorId, Program};
use crate::types::{Shapes, TypeVar, Variances};
use links::Link;
use variants::Variants;

/// What one generalisation has collected so far.
#[derive(Default)]
struct Frame {
    constraints: Constraints,
    /// What the frames inside it said about its nodes alone.
    inherited: Vec<Edge>,
    links: Vec<Link>,
}

/// Makes annotated types and collects the constraints between them.
pub struct Types<'a> {
    pub program: &'a Program,
    pub shapes: &'a Shapes,
    pub system: System,
    pub budget: &'a Budget,
    pub nodes: Nodes,
    pub rows: IndexVec<RowId, Row>,
    pub variants: Variants,
    pub variances: Variances,
    /// The scope being analysed. New variables belong to it.
    pub depth: Depth,
    /// The operations that the current item should not let pass through unseen.
    pub relevant: Vec<Op>,
    /// Every constraint as it was made, for those who read more than the verdict.
    pub history: Option<Constraints>,
    frame: Frame,
    /// The flags that every new edge waits on.
    guards: Guards,
    /// The effect sets that got an entry since their links were last followed.
    grown: Vec<RowId>,
    /// The type variables whose values some definition keeps in a cell.
    stored: FxHashSet<TypeVar>,
    /// The constructor arguments of the variants that have no positions of their own.
    transparent: FxHashMap<ConstructorId, Ty>,
    /// The one entry per operation that effect sets share once they are nested too deep.
    shared_entries: FxHashMap<Op, Ty>,
    plain: Ty,
}

impl<'a> Types<'a> {
    pub fn new(
        program: &'a Program,
        shapes: &'a Shapes,
        system: System,
        budget: &'a Budget,
    ) -> Self {
        Types {
            program,
            shapes,
            system,
            budget,
            nodes: Nodes::default(),
            rows: IndexVec::new(),
            variants: Variants::new(program, shapes),
            variances: Variances::new(program, shapes),
            depth: Depth::TOP,
            relevant: Vec::new(),
            history: None,
            frame: Frame::default(),
            guards: Guards::default(),
            grown: Vec::new(),
            stored: FxHashSet::default(),
            transparent: FxHashMap::default(),
            shared_entries: FxHashMap::default(),
            plain: Ty::new(TyKind::Plain),
        }
    }

    /// The type of a value in which there is no code to track.
    pub fn plain(&self) -> View {
        View::of(self.plain.clone())
    }

    /// A new node in the current scope.
    pub fn node(&mut self, kind: Kind) -> Node {
        self.nodes.add(kind, self.depth)
    }

    pub fn edge(&mut self, mut edge: Edge) {
        if !self.guards.is_empty() {
            edge.guards = edge.guards.and(&self.guards);
        }
        self.frame.constraints.edges.push(edge);
    }

    /// Takes a step, and says whether the limits allow it.
    pub fn proceed(&self) -> bool {
        let edges = |constraints: &Constraints| constraints.edges.len();
        let edges = edges(&self.frame.constraints) + self.history.as_ref().map_or(0, edges);
        self.budget.spend(1)
            && self.budget.holds::<Edge>(edges)
            && self.budget.holds::<[Node; 6]>(self.nodes.count())
    }
}
