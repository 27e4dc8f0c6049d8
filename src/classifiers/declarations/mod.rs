//! What the declarations decide once for the whole analysis: which shapes matter to it, and how each
//! declared type is given classifiers.
//!
//! ```text
//! type 'a list = [] | (::) of 'a * 'a list         a container: only its argument has classifiers
//! type vec = Vec of int expr * (int -> int expr)   a product: just like the tuple
//! type t = Done of int expr | Bind of (int expr -> t)      recursive
//! ```

mod large;
mod parts;
mod polarity;

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;
use smallvec::{SmallVec, smallvec};

pub use parts::PartId;
use parts::Parts;
pub use polarity::Polarity;

use super::System;
use super::budget::Budget;
use super::sabotage::Sabotage;
use super::threshold::Threshold;
use crate::program::{
    BoundaryKind, ConstructorId, DeclId, Dialect, Expr, ExprKind, PatternKind, Primitive, Program,
};
use crate::span::Span;
use crate::types::{Shape, ShapeId, Shapes, TypeVar};

/// What is written in a type, or in the declarations that it mentions.
#[derive(Clone, Copy, Default)]
pub struct Holds {
    pub code: bool,
    pub arrow: bool,
    pub cell: bool,
    pub variable: bool,
    pub unseen: bool,
}

impl Holds {
    fn of(shape: &Shape) -> Holds {
        Holds {
            code: matches!(shape, Shape::Code(_)),
            arrow: matches!(shape, Shape::Arrow(..) | Shape::Continuation(..)),
            cell: matches!(shape, Shape::Cell(..)),
            variable: matches!(shape, Shape::Var(_) | Shape::Parameter(_)),
            unseen: matches!(shape, Shape::Unseen),
        }
    }

    fn add(&mut self, other: Holds) {
        self.code |= other.code;
        self.arrow |= other.arrow;
        self.cell |= other.cell;
        self.variable |= other.variable;
        self.unseen |= other.unseen;
    }
}

/// How an occurrence of a declared type is annotated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclLayout {
    /// It holds its arguments and no code, function or cell of its own, as `list` does.
    Container,
    /// It has no constructors.
    Abstract,
    /// It does not mention itself, so it is the product of its constructors' arguments.
    Product,
    /// It has one annotation for each constructor of its recursive group.
    Recursive,
    /// It has one annotation for each shape of [part](parts) in it, and in all that it mentions.
    Large,
}

impl DeclLayout {
    pub fn has_fields(self) -> bool {
        !matches!(self, DeclLayout::Container | DeclLayout::Abstract)
    }
}

/// Which classifier takes code, where several could. Either choice gives a typing by the rules.
///
/// With `type 'a tree = Leaf of 'a | Node of 'a tree ref`, the value `Leaf <<x>>` may be an
/// `int expr[γx] tree`, or an `int expr[⊥] tree ⊔ γx`. The first keeps its parts apart. But only the
/// second fits a type that was made outside the binder, since the cell makes `'a` invariant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routing {
    Nearest,
    /// That of the whole declared type or type variable. A generator with no effects always has this typing.
    Outermost,
}

impl Routing {
    /// The one to try first.
    pub fn first(system: System) -> Routing {
        let is_lowered = system == System::Poly && Threshold::Routing.get() == 0;
        if is_lowered { Routing::Outermost } else { Routing::Nearest }
    }
}

/// Types that mention each other.
pub struct Group {
    pub members: Box<[DeclId]>,
    pub layout: DeclLayout,
    pub holds: Holds,
    /// It mentions itself under an arrow or, if it is large, some type in it does.
    pub recurs_under_arrow: bool,
    /// In `Known of int expr | Hole of term ref`, the term in the cell has fields of its own.
    /// Otherwise each `Known c` would count as being in a cell.
    pub unrolls: bool,
    /// The parts that it would have if it were large.
    pub parts: Rc<[PartId]>,
}

pub struct Declarations {
    groups: Vec<Group>,
    group_of: IndexVec<DeclId, usize>,
    parameters: IndexVec<DeclId, Box<[Polarity]>>,
    /// Each type's constructors whose arguments matter.
    carriers: IndexVec<DeclId, Vec<(ConstructorId, ShapeId)>>,
    shapes: IndexVec<ShapeId, Holds>,
    pub parts: Parts,
    pub routing: Routing,
    /// Whether the program may have a handler, of operations or of exceptions.
    pub handlers: bool,
    /// Whether an operation or exception can carry code to a handler. If not, arrows need no
    /// effect sets.
    pub effects: bool,
    /// Whether only the main file declares operations and exceptions that may hold code.
    pub effects_are_private: bool,
}

/// Whether two shapes are alike at the root, as far as classifiers can tell.
pub fn agree(a: &Shape, b: &Shape) -> bool {
    match (a, b) {
        (Shape::Tuple(a), Shape::Tuple(b)) => a.len() == b.len(),
        (Shape::Data(a, _), Shape::Data(b, _)) => a == b,
        (Shape::Var(a), Shape::Var(b)) => a == b,
        _ => std::mem::discriminant(a) == std::mem::discriminant(b),
    }
}

/// What qsc cannot see may be a handler, as `try_with f () h` is for any `h`.
fn may_handle(program: &Program, kind: &ExprKind) -> bool {
    match *kind {
        ExprKind::Boundary(id, _) => {
            !matches!(program.boundaries[id].kind, BoundaryKind::Parameter | BoundaryKind::Timing)
        }
        _ => matches!(kind, ExprKind::Handle(..)),
    }
}

/// The value `Op c` is the function `fun () -> perform (Op c)`, so only its effect set shows `c`. In MetaOCaml
/// that value can be matched, cast or persisted, and any of those gets at `c` as a handler would.
fn may_open_operation(program: &Program) -> bool {
    let is_cast = |expr: &Expr| matches!(expr.kind, ExprKind::Primitive(Primitive::Cast, _));
    !program.operations.is_empty()
        && (program.dialect == Dialect::MetaOcaml
            || program.patterns.iter().any(|it| matches!(it.kind, PatternKind::Boundary(..)))
            || program.exprs.iter().any(is_cast))
}

/// Where each of the user's exceptions and operations is declared, and the shapes that it carries.
pub fn payloads<'p>(
    program: &'p Program,
    shapes: &'p Shapes,
) -> impl Iterator<Item = (Span, [ShapeId; 2])> {
    let exceptions = program.decls[DeclId::EXN].constructors.iter().filter_map(|&id| {
        Some((program.constructors[id].span, [shapes.constructor_arguments[id]?; 2]))
    });
    let operations = (program.operations.iter().zip(&shapes.signatures))
        .map(|(operation, &(argument, result))| (operation.span, [argument, result]));
    exceptions.chain(operations).filter(|(span, _)| !span.is_library())
}

/// An edge is a mention, and its weight says whether that is under an arrow.
type Mentions = DiGraph<Holds, bool>;

impl Declarations {
    pub fn new(
        program: &Program,
        shapes: &Shapes,
        routing: Routing,
        budget: &Budget,
    ) -> Declarations {
        let mut this = Declarations {
            routing,
            groups: Vec::new(),
            group_of: index_vec![usize::MAX; program.decls.len()],
            parameters: polarity::of_parameters(program, shapes),
            carriers: index_vec![Vec::new(); program.decls.len()],
            shapes: IndexVec::with_capacity(shapes.table.len()),
            parts: Parts::default(),
            handlers: program.exprs.iter().any(|expr| may_handle(program, &expr.kind))
                || may_open_operation(program),
            effects: false,
            effects_are_private: false,
        };
        let mentions = this.mentions(program, shapes);
        // Each group comes after those that it mentions.
        kosaraju_scc(&mentions).iter().for_each(|group| this.add_group(program, &mentions, group));
        for shape in &shapes.table {
            let mut holds = Holds::of(shape);
            if let Shape::Data(decl, _) = shape {
                holds.add(this.group(*decl).holds);
            }
            this.inside(shape).into_iter().for_each(|part| holds.add(this.shapes[part]));
            this.shapes.push(holds);
        }
        let carries = |&(a, b): &(ShapeId, ShapeId)| this.shapes[a].code || this.shapes[b].code;
        let carried = this.holds_code(DeclId::EXN) || shapes.signatures.iter().any(carries);
        this.effects = carried && this.handlers;
        this.effects_are_private = this.effects && !this.others_may_carry(program, shapes, false);
        for (id, constructor) in program.constructors.iter_enumerated() {
            let argument = shapes.constructor_arguments[id].filter(|&shape| this.matters(shape));
            this.carriers[constructor.decl].extend(argument.map(|shape| (id, shape)));
        }
        this.choose_large(shapes, &mentions, budget);
        this
    }

    /// Whether an operation or exception that may hold code is declared outside the main file, or
    /// `in_main_too`.
    pub fn others_may_carry(&self, program: &Program, shapes: &Shapes, in_main_too: bool) -> bool {
        payloads(program, shapes).any(|(span, carried)| {
            (in_main_too || program.main_file.is_none_or(|main| !main.contains(span)))
                && self.may_carry(carried)
        })
    }

    /// Whether one of the [`payloads`] may hold code.
    pub fn may_carry(&self, carried: [ShapeId; 2]) -> bool {
        let may_hold = |holds: Holds| holds.code || holds.variable || holds.unseen;
        carried.iter().any(|&shape| may_hold(self.shapes[shape]))
    }

    /// Whether a value of this shape can hold code, or pass it on.
    pub fn matters(&self, shape: ShapeId) -> bool {
        self.tracks(self.shapes[shape])
    }

    /// The same for a declared type, whatever its arguments are.
    pub fn matters_by_itself(&self, decl: DeclId) -> bool {
        self.tracks(self.group(decl).holds)
    }

    /// Whether a value of this shape could be put to more uses if it had a scheme. Data that only
    /// holds code cannot: subsumption already takes it to any inner scope.
    pub fn gains_from_scheme(&self, shape: ShapeId) -> bool {
        let holds = self.shapes[shape];
        self.tracks(holds) && (holds.arrow || holds.cell || holds.variable)
    }

    pub fn exceptions_matter(&self) -> bool {
        self.effects && self.matters_by_itself(DeclId::EXN)
    }

    pub fn holds(&self, shape: ShapeId) -> Holds {
        self.shapes[shape]
    }

    pub fn holds_code(&self, decl: DeclId) -> bool {
        self.group(decl).holds.code
    }

    pub fn group(&self, decl: DeclId) -> &Group {
        &self.groups[self.group_of[decl]]
    }

    pub fn same_group(&self, a: DeclId, b: DeclId) -> bool {
        self.group_of[a] == self.group_of[b]
    }

    pub fn layout(&self, decl: DeclId) -> DeclLayout {
        self.group(decl).layout
    }

    pub fn parameter(&self, decl: DeclId, index: usize) -> Polarity {
        self.parameters[decl].get(index).copied().unwrap_or(Polarity::ANY)
    }

    pub fn carriers(&self, decl: DeclId) -> &[(ConstructorId, ShapeId)] {
        &self.carriers[decl]
    }

    /// The parts of a shape that a generator can hold: not what code stands for, nor the argument
    /// for an unused parameter.
    pub fn inside(&self, shape: &Shape) -> SmallVec<[ShapeId; 4]> {
        match shape {
            Shape::Code(_) => SmallVec::new(),
            Shape::Data(decl, arguments) => (arguments.iter().enumerate())
                .filter(|&(index, _)| self.parameter(*decl, index).is_used())
                .map(|(_, &argument)| argument)
                .collect(),
            Shape::Var(_)
            | Shape::Parameter(_)
            | Shape::Base(_)
            | Shape::Unseen
            | Shape::Tuple(_)
            | Shape::Arrow(..)
            | Shape::Continuation(..)
            | Shape::Cell(..) => shape.parts(),
        }
    }

    /// What each type variable of `generic` is in `instance`, wherever the two agree.
    pub fn substitution(
        &self,
        shapes: &Shapes,
        generic: ShapeId,
        instance: ShapeId,
    ) -> SmallVec<[(TypeVar, ShapeId); 4]> {
        let mut found = SmallVec::new();
        let mut pending: SmallVec<[_; 8]> = smallvec![(generic, instance)];
        while let Some((generic, instance)) = pending.pop() {
            match (&shapes.table[generic], &shapes.table[instance]) {
                _ if !self.shapes[generic].variable => {}
                (Shape::Var(var), _) => found.push((*var, instance)),
                (a, b) if agree(a, b) => {
                    pending.extend(self.inside(a).into_iter().zip(self.inside(b)));
                }
                _ => {}
            }
        }
        found
    }

    fn tracks(&self, holds: Holds) -> bool {
        holds.code || holds.variable || (holds.arrow && self.effects)
    }

    fn mentions(&self, program: &Program, shapes: &Shapes) -> Mentions {
        let mut mentions = Mentions::new();
        for _ in &program.decls {
            mentions.add_node(Holds::default());
        }
        for (id, constructor) in program.constructors.iter_enumerated() {
            let decl = NodeIndex::new(constructor.decl.index());
            let mut pending = Vec::from_iter(shapes.constructor_arguments[id].map(|s| (s, false)));
            while let Some((shape, under_arrow)) = pending.pop() {
                let shape = &shapes.table[shape];
                let mut holds = Holds { variable: false, ..Holds::of(shape) };
                holds.unseen |= matches!(shape, Shape::Var(_));
                if let Shape::Data(other, arguments) = shape {
                    mentions.add_edge(decl, NodeIndex::new(other.index()), under_arrow);
                    // An abstract type may keep its arguments in cells.
                    holds.cell |=
                        !arguments.is_empty() && program.decls[*other].constructors.is_empty();
                }
                mentions[decl].add(holds);
                let inside = self.inside(shape).into_iter();
                pending.extend(inside.map(|part| (part, under_arrow || holds.arrow)));
            }
        }
        mentions
    }

    fn add_group(&mut self, program: &Program, mentions: &Mentions, nodes: &[NodeIndex]) {
        let members: Box<[DeclId]> = nodes.iter().map(|node| DeclId::new(node.index())).collect();
        members.iter().for_each(|&member| self.group_of[member] = self.groups.len());
        let (mut holds, mut recursive, mut recurs_under_arrow) = (Holds::default(), false, false);
        for &node in nodes {
            holds.add(mentions[node]);
            for mention in mentions.edges(node) {
                match self.groups.get(self.group_of[mention.target().index()]) {
                    Some(other) => holds.add(other.holds),
                    None => {
                        recursive = true;
                        recurs_under_arrow |= *mention.weight();
                    }
                }
            }
        }
        let layout = if members.iter().all(|&decl| program.decls[decl].constructors.is_empty()) {
            DeclLayout::Abstract
        } else if !(holds.code || holds.arrow || holds.cell) {
            DeclLayout::Container
        } else if recursive
            || self.routing == Routing::Outermost
            || Sabotage::treats_products_as_recursive()
        {
            DeclLayout::Recursive
        } else {
            DeclLayout::Product
        };
        let (unrolls, parts) = (false, Rc::from([]));
        self.groups.push(Group { members, layout, holds, recurs_under_arrow, unrolls, parts });
    }
}
