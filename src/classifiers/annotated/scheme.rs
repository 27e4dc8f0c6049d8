//! Generalisation and instantiation.
//!
//! A definition is analysed in a frame of its own, one scope deeper than its `let`. Its scheme is
//! that frame's graph, projected onto the nodes of its type and of the scopes outside. A use copies
//! the scheme, never the body, and the copied variables belong to the scope of the use.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::fresh::Site;
use super::links::Link;
use super::ty::Knot;
use super::{Arrow, Frame, Part, Position, Row, RowId, RowView, Ty, TyKind, Types, View};
use crate::classifiers::solver::{
    Boundary, Constraints, Depth, Edge, Fault, Guards, Kind, Node, Origin, Solution, Step, Trail,
};
use crate::escape::Carrier;
use crate::program::ExprId;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, TypeVar};

pub struct Scheme {
    /// The depth of the `let`. Nodes that are deeper are quantified.
    pub outer: Depth,
    pub constraints: Constraints,
    /// A write that it does to a value whose type is a variable. Such a value takes no edge of the
    /// scheme, since all occurrences of the variable get the same type, and so would miss this step.
    pub write: Option<Trail>,
    links: Vec<Link>,
    type_variables: FxHashSet<TypeVar>,
}

/// One use of a scheme.
pub struct Instance {
    pub view: View,
    /// The copy of each quantified node.
    pub nodes: FxHashMap<Node, Node>,
}

/// The frame that was current when a generalisation began.
pub struct Suspended {
    frame: Frame,
    depth: Depth,
}

impl<'a> Types<'a> {
    pub fn begin_generalising(&mut self) -> Suspended {
        let suspended = Suspended { frame: std::mem::take(&mut self.frame), depth: self.depth };
        self.depth = self.depth.inner();
        suspended
    }

    /// Closes the frame. What it says about outer nodes alone holds whether or not the definition
    /// is used, and goes to the enclosing frame.
    pub fn generalise(&mut self, before: Suspended, types: &[Ty], vars: &[TypeVar]) -> Scheme {
        let outer = before.depth;
        let is_port = |row: &Row| row.interface || row.site.depth <= outer;
        if self.variants.effects {
            self.interface(types).1.into_iter().for_each(|row| self.rows[row].interface = true);
            self.follow_links(is_port);
        }
        let links = self.project_links(is_port);
        let (interface, rows) = self.interface(types);
        rows.into_iter().for_each(|row| self.rows[row].interface = false);

        let collected = self.close(before.frame);
        self.depth = outer;
        let boundary = Boundary::Open { outer, interface: &interface };
        let solution = Solution::new(&self.nodes, &collected, &boundary, self.budget);
        let Constraints { edges, equal, faults } = solution.project(self.program);
        for _ in 0..solution.named {
            self.nodes.add(Kind::Flag, outer.inner());
        }

        let quantified = |node: Node| self.nodes.depth(node) > outer;
        let parent = &mut self.frame;
        let mut constraints = Constraints {
            edges: keep(edges, &mut parent.inherited, |e| e.nodes().any(quantified)),
            equal: keep(equal, &mut parent.constraints.equal, |p| {
                quantified(p.0) || quantified(p.1)
            }),
            faults: keep(faults, &mut parent.constraints.faults, |f| {
                f.guards.flags().any(quantified)
            }),
        };
        let links = keep(links, &mut parent.links, |link| {
            [link.from.row, link.to.row].iter().any(|&row| self.rows[row].site.depth > outer)
        });
        constraints.edges = self.bundle(constraints.edges);
        self.assume(&constraints);
        let type_variables = vars.iter().copied().collect();
        let write = self.opaque_write(types, &constraints.edges);
        Scheme { outer, constraints, write, links, type_variables }
    }

    /// A definition must be well typed even if it is never used, and an item that runs once has no
    /// uses. So a scheme that involves anything outside it also holds as it stands.
    fn assume(&mut self, scheme: &Constraints) {
        let is_outer =
            |node| self.nodes.depth(node) <= self.depth && self.nodes.kind(node) != Kind::Special;
        let guards = scheme.faults.iter().flat_map(|fault| fault.guards.flags());
        let mut nodes = scheme.edges.iter().flat_map(Edge::nodes).chain(guards);
        if !scheme.equal.is_empty() || nodes.any(is_outer) {
            self.frame.inherited.extend_from_slice(&scheme.edges);
            self.frame.constraints.equal.extend_from_slice(&scheme.equal);
            self.frame.constraints.faults.extend_from_slice(&scheme.faults);
        }
    }

    fn opaque_write(&self, types: &[Ty], edges: &[Edge]) -> Option<Trail> {
        let is_write = |step: &Step| step.carrier == Carrier::Write;
        let write = |edge: &Edge| Some((edge.from, edge.trail.as_ref()?.last.filter(is_write)?));
        let mut writes: Vec<(Node, Step)> = edges.iter().filter_map(write).collect();
        // Of several writes of one value, the last in the source is kept.
        writes.sort_by_key(|(_, step)| self.program.exprs[step.expr].span);
        let writes: FxHashMap<Node, Step> = writes.into_iter().collect();
        let parts = types.iter().filter(|_| !writes.is_empty()).flat_map(|ty| self.parts(ty));
        let mut opaque = parts.filter_map(|(part, _)| match part {
            Part::Variable(_, position) => writes.get(&position.own).copied(),
            _ => None,
        });
        opaque.next().map(|step| Trail { last: Some(step), ..Trail::default() })
    }

    /// Closes the last frame, and returns its constraints.
    pub fn finish(&mut self) -> Constraints {
        self.follow_links(|_| false);
        self.close(Frame::default())
    }

    /// Puts `next` in place of the current frame, and returns all that the current one collected.
    fn close(&mut self, next: Frame) -> Constraints {
        let Frame { mut constraints, inherited, .. } = std::mem::replace(&mut self.frame, next);
        if let Some(history) = &mut self.history {
            history.edges.extend_from_slice(&constraints.edges);
            history.equal.extend_from_slice(&constraints.equal);
        }
        constraints.edges.extend(inherited);
        constraints
    }

    /// The nodes and effect sets of `types`, with those of their entries.
    pub fn interface(&self, types: &[Ty]) -> (FxHashSet<Node>, Vec<RowId>) {
        let (mut nodes, mut rows, mut pending) = (FxHashSet::default(), Vec::new(), types.to_vec());
        while let Some(ty) = pending.pop() {
            for (part, _) in self.parts(&ty) {
                match part {
                    Part::Position(position) => {
                        nodes.insert(position.own);
                        nodes.extend(position.flags.iter().map(|&(_, flag)| flag));
                    }
                    Part::Delta(delta) => nodes.extend([delta]),
                    Part::Row(id) => {
                        let row = &self.rows[id];
                        rows.push(id);
                        nodes.insert(row.replayed);
                        nodes.extend(row.entries.iter().map(|entry| entry.performed));
                        let entries = row.entries.iter().filter(|_| !row.is_shared());
                        pending.extend(entries.map(|entry| entry.ty.clone()));
                    }
                    Part::Variable(..) => {}
                }
            }
        }
        (nodes, rows)
    }

    /// The type of the variable `call`, which is `ty` in `scheme`.
    pub fn instantiate(&mut self, scheme: &Scheme, ty: &Ty, call: ExprId) -> Instance {
        let (program, shape) = (self.program, self.shapes.of_expr[call]);
        let mut copy = Copier {
            types: self,
            scheme,
            nodes: FxHashMap::default(),
            rows: FxHashMap::default(),
            type_variables: FxHashMap::default(),
        };
        let view = View::of(copy.ty(ty, Some(shape))).head();
        let Constraints { edges, equal, faults } = &scheme.constraints;
        copy.types.budget.spend(edges.len() + equal.len() + faults.len());
        for edge in edges {
            let (from, to) = (copy.node(edge.from), copy.node(edge.to));
            let (guards, origin) = (copy.guards(&edge.guards), copy.origin(edge.origin));
            let (band, trail) = (edge.band, edge.trail.clone());
            copy.types.edge(Edge { from, to, band, guards, origin, trail, call: Some(call) });
        }
        for &(a, b) in equal {
            let pair = (copy.node(a), copy.node(b));
            copy.types.frame.constraints.equal.push(pair);
        }
        for fault in faults {
            let fault = Fault {
                guards: copy.guards(&fault.guards),
                breach: fault.breach,
                origin: copy.origin(fault.origin),
                trail: fault.trail.through(call, program),
                reaches: fault.reaches.map(|node| copy.node(node)),
            };
            copy.types.frame.constraints.faults.push(fault);
        }
        for link in &scheme.links {
            let [from, to] = [&link.from, &link.to].map(|end| RowView::of(copy.row(end.row)));
            let depth = copy.types.depth;
            let blame = link.blame.as_ref().map(|trail| Rc::new(trail.through(call, program)));
            copy.types.frame.links.push(Link { from, to, depth, blame, ..link.clone() });
        }
        Instance { view, nodes: copy.nodes }
    }
}

/// Returns the `items` that pass `test`, and moves the others to `rest`.
fn keep<T>(items: Vec<T>, rest: &mut Vec<T>, test: impl Fn(&T) -> bool) -> Vec<T> {
    let (mut kept, others): (Vec<T>, Vec<T>) = items.into_iter().partition(test);
    rest.extend(others);
    kept.shrink_to_fit();
    kept
}

/// Copies what a scheme quantifies into the current scope.
struct Copier<'c, 'a> {
    types: &'c mut Types<'a>,
    scheme: &'c Scheme,
    nodes: FxHashMap<Node, Node>,
    rows: FxHashMap<RowId, RowId>,
    type_variables: FxHashMap<TypeVar, Ty>,
}

impl Copier<'_, '_> {
    fn node(&mut self, node: Node) -> Node {
        let types = &mut *self.types;
        if types.nodes.depth(node) <= self.scheme.outer {
            return node;
        }
        *self.nodes.entry(node).or_insert_with(|| types.node(types.nodes.kind(node)))
    }

    fn guards(&mut self, guards: &Guards) -> Guards {
        guards.flags().map(|flag| self.node(flag)).collect()
    }

    fn origin(&mut self, origin: Option<Origin>) -> Option<Origin> {
        match origin {
            Some(Origin::Flag(flag)) => Some(Origin::Flag(self.node(flag))),
            other => other,
        }
    }

    fn position(&mut self, position: &Position) -> Position {
        let flags = position.flags.iter().map(|&(delta, flag)| (self.node(delta), self.node(flag)));
        Position { flags: flags.collect(), own: self.node(position.own), defers: position.defers }
    }

    /// The operations that the scheme does not mention instantiate its effect variables. Their
    /// entries cannot mention the δ of an arrow in the scheme.
    fn row(&mut self, id: RowId) -> RowId {
        let row = &self.types.rows[id];
        if row.site.depth <= self.scheme.outer {
            return id;
        }
        if let Some(&copy) = self.rows.get(&id) {
            return copy;
        }
        let site = Site { depth: self.types.depth, nesting: row.site.nesting, ..Site::default() };
        let (mut copy, replayed) = (Row::at(site), row.replayed);
        (copy.entries, copy.stored) = (row.entries.clone(), row.stored);
        copy.replayed = self.node(replayed);
        let shared = copy.is_shared();
        for entry in &mut copy.entries {
            entry.performed = self.node(entry.performed);
            if !shared {
                entry.ty = self.ty(&entry.ty, None);
            }
        }
        let copy = self.types.rows.push(copy);
        self.rows.insert(id, copy);
        copy
    }

    /// `shape` is that of the instance, where a type variable may occur.
    fn ty(&mut self, ty: &Ty, shape: Option<ShapeId>) -> Ty {
        let shapes = self.types.shapes;
        let part = |index: usize| match &shapes.table[shape?] {
            Shape::Tuple(parts) | Shape::Data(_, parts) => parts.get(index).copied(),
            Shape::Arrow(a, b) | Shape::Continuation(a, b) => [*a, *b].get(index).copied(),
            Shape::Cell(_, content) => Some(*content),
            Shape::Var(_)
            | Shape::Parameter(_)
            | Shape::Base(_)
            | Shape::Code(_)
            | Shape::Unseen => None,
        };
        let all = |copier: &mut Self, types: &[Ty]| -> Box<[Ty]> {
            types.iter().enumerate().map(|(index, ty)| copier.ty(ty, part(index))).collect()
        };
        self.types.budget.spend(1);
        deeper(|| {
            Ty::new(match &**ty {
                TyKind::Plain => return ty.clone(),
                TyKind::Code(position) => TyKind::Code(self.position(position)),
                TyKind::Opaque(var, position) => {
                    let position = self.position(position);
                    match shape.filter(|_| self.scheme.type_variables.contains(var)) {
                        Some(shape) => TyKind::Joined(position, self.type_variable(*var, shape)),
                        None => TyKind::Opaque(*var, position),
                    }
                }
                TyKind::Joined(position, ty) => {
                    TyKind::Joined(self.position(position), self.ty(ty, shape))
                }
                TyKind::Parameter(index, position) => {
                    TyKind::Parameter(*index, position.as_ref().map(|p| self.position(p)))
                }
                TyKind::Tuple(parts) => TyKind::Tuple(all(self, parts)),
                TyKind::Cell(content) => TyKind::Cell(self.ty(content, part(0))),
                TyKind::Arrow(arrow) => TyKind::Arrow(Arrow {
                    delta: arrow.delta.map(|delta| self.node(delta)),
                    parameter: self.ty(&arrow.parameter, part(0)),
                    result: self.ty(&arrow.result, part(1)),
                    row: arrow.row.map(|row| self.row(row)),
                }),
                TyKind::Data { decl, arguments, spine, knot } => TyKind::Data {
                    decl: *decl,
                    arguments: all(self, arguments),
                    spine: spine.as_ref().map(|spine| self.position(spine)),
                    knot: knot.as_ref().map(|knot| {
                        let arguments = knot.0.iter().map(|(&c, ty)| (c, self.ty(ty, None)));
                        Rc::new(Knot(arguments.collect()))
                    }),
                },
            })
        })
    }

    /// A type variable is instantiated with one whole annotated type, for all its occurrences.
    fn type_variable(&mut self, var: TypeVar, shape: ShapeId) -> Ty {
        let types = &mut *self.types;
        let instance = self.type_variables.entry(var).or_insert_with(|| {
            let ty = types.fresh(shape).ty;
            if types.stored.contains(&var) {
                types.store(&ty);
            }
            ty
        });
        instance.clone()
    }
}
