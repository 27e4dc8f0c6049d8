//! What the declarations decide once for the whole analysis: which types matter to it.

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use crate::program::{DeclId, ExprKind, Program};
use crate::types::{Shape, ShapeId, Shapes};

/// What is written in a type, or in the variants that it mentions.
#[derive(Clone, Copy, Default)]
struct Holds {
    code: bool,
    arrow: bool,
    cell: bool,
    variable: bool,
}

impl Holds {
    fn add(&mut self, other: Holds) {
        self.code |= other.code;
        self.arrow |= other.arrow;
        self.cell |= other.cell;
        self.variable |= other.variable;
    }
}

pub struct Variants {
    decls: IndexVec<DeclId, Holds>,
    shapes: IndexVec<ShapeId, Holds>,
    recursive_under_arrow: IndexVec<DeclId, bool>,
    /// Whether an operation or exception can carry code to a handler. If not, arrows need no
    /// effect sets.
    pub effects: bool,
}

impl Variants {
    pub fn new(program: &Program, shapes: &Shapes) -> Variants {
        let (decls, recursive_under_arrow) = summarise(program, shapes);
        let mut table: IndexVec<ShapeId, Holds> = IndexVec::with_capacity(shapes.table.len());
        for shape in &shapes.table {
            let mut holds = own(shape);
            if let Shape::Data(decl, _) = shape {
                holds.add(decls[*decl]);
            }
            parts(shape).for_each(|part| holds.add(table[part]));
            table.push(holds);
        }
        let carried = decls[DeclId::EXN].code
            || shapes.signatures.iter().any(|&(a, b)| table[a].code || table[b].code);
        let handled = program.exprs.iter().any(|expr| matches!(expr.kind, ExprKind::Handle(..)));
        Variants { decls, shapes: table, recursive_under_arrow, effects: carried && handled }
    }

    /// Whether a value of this shape can hold code, or pass it on.
    pub fn matters(&self, shape: ShapeId) -> bool {
        self.tracks(self.shapes[shape])
    }

    /// Whether a value of this shape could be put to more uses if it had a scheme. Data that only
    /// holds code cannot: subsumption already takes it to any inner scope.
    pub fn gains_from_scheme(&self, shape: ShapeId) -> bool {
        let holds = self.shapes[shape];
        self.tracks(holds) && (holds.arrow || holds.cell || holds.variable)
    }

    pub fn exceptions_matter(&self) -> bool {
        self.effects && self.tracks(self.decls[DeclId::EXN])
    }

    fn tracks(&self, holds: Holds) -> bool {
        holds.code || holds.variable || (holds.arrow && self.effects)
    }

    pub fn holds_code(&self, decl: DeclId) -> bool {
        self.decls[decl].code
    }

    /// Whether the variant is only a container of its arguments, as `list` is.
    pub fn is_transparent(&self, decl: DeclId) -> bool {
        !self.holds_code(decl) && self.is_first_order(decl)
    }

    /// Whether the variant holds no function and no cell, beyond those in its arguments.
    pub fn is_first_order(&self, decl: DeclId) -> bool {
        !(self.decls[decl].arrow || self.decls[decl].cell)
    }

    pub fn is_recursive_under_arrow(&self, decl: DeclId) -> bool {
        self.recursive_under_arrow[decl]
    }
}

fn own(shape: &Shape) -> Holds {
    Holds {
        code: matches!(shape, Shape::Code(_)),
        arrow: matches!(shape, Shape::Arrow(..) | Shape::Continuation(..)),
        cell: matches!(shape, Shape::Cell(..)),
        variable: matches!(shape, Shape::Var(_) | Shape::Parameter(_)),
    }
}

/// The compile-time parts of a shape: what code stands for is not among them.
fn parts(shape: &Shape) -> impl Iterator<Item = ShapeId> + '_ {
    let (fixed, rest): ([Option<ShapeId>; 2], &[ShapeId]) = match shape {
        Shape::Arrow(a, b) | Shape::Continuation(a, b) => ([Some(*a), Some(*b)], &[]),
        Shape::Cell(_, content) => ([Some(*content), None], &[]),
        Shape::Tuple(parts) | Shape::Data(_, parts) => ([None; 2], parts),
        Shape::Var(_) | Shape::Parameter(_) | Shape::Base(_) | Shape::Code(_) | Shape::Unseen => {
            ([None; 2], &[])
        }
    };
    fixed.into_iter().flatten().chain(rest.iter().copied())
}

/// For each variant, what it holds and whether it mentions itself under an arrow.
fn summarise(
    program: &Program,
    shapes: &Shapes,
) -> (IndexVec<DeclId, Holds>, IndexVec<DeclId, bool>) {
    // An edge is a mention, and its weight says whether that is under an arrow.
    let mut mentions: DiGraph<Holds, bool> = DiGraph::new();
    for _ in &program.decls {
        mentions.add_node(Holds::default());
    }
    for (id, constructor) in program.constructors.iter_enumerated() {
        let decl = NodeIndex::new(constructor.decl.index());
        let mut pending = Vec::from_iter(shapes.constructor_arguments[id].map(|s| (s, false)));
        while let Some((shape, under_arrow)) = pending.pop() {
            let shape = &shapes.table[shape];
            let holds = Holds { variable: false, ..own(shape) };
            mentions[decl].add(holds);
            if let Shape::Data(other, _) = shape {
                mentions.add_edge(decl, NodeIndex::new(other.index()), under_arrow);
            }
            pending.extend(parts(shape).map(|part| (part, under_arrow || holds.arrow)));
        }
    }
    let mut decls = index_vec![Holds::default(); program.decls.len()];
    let mut recursive = index_vec![false; program.decls.len()];
    let mut group_of = vec![usize::MAX; program.decls.len()];
    // Each group comes after those that it mentions.
    for (number, group) in kosaraju_scc(&mentions).into_iter().enumerate() {
        group.iter().for_each(|member| group_of[member.index()] = number);
        let (mut holds, mut under_arrow) = (Holds::default(), false);
        for &member in &group {
            holds.add(mentions[member]);
            for mention in mentions.edges(member) {
                let other = mention.target().index();
                holds.add(decls[DeclId::new(other)]);
                under_arrow |= *mention.weight() && group_of[other] == number;
            }
        }
        for member in group.into_iter().map(|member| DeclId::new(member.index())) {
            (decls[member], recursive[member]) = (holds, under_arrow);
        }
    }
    (decls, recursive)
}
