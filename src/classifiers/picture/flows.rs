//! Finds the paths of the constraint graph that lead from one named classifier to the next.

use petgraph::graphmap::DiGraphMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Subject, stations};
use crate::classifiers::classified::{TyKind, Types, View};
use crate::classifiers::record::Record;
use crate::classifiers::solver::{Constraints, Edge, Fault, Kind, Node, Origin, Solution};
use crate::escape::Carrier;
use crate::program::{ExprId, ExprKind, Program};

/// A flag stands for what arrives at its position by way of δ.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Point {
    Named(Subject),
    Anonymous(Node),
}

struct Flows<'f> {
    types: &'f Types<'f>,
    /// The variable whose type each node is first in.
    holders: FxHashMap<Node, Subject>,
    /// What the faults speak of.
    blamed: FxHashSet<Subject>,
    graph: DiGraphMap<Point, ()>,
}

/// The arrows of the picture, in a fixed order.
pub fn arrows(
    types: &Types,
    record: &Record,
    history: &Constraints,
    solution: &Solution,
    faults: &[Fault],
) -> Vec<(Subject, Subject)> {
    let program = types.program;
    let mut flows = Flows {
        types,
        holders: FxHashMap::default(),
        blamed: faults.iter().flat_map(stations).collect(),
        graph: DiGraphMap::new(),
    };
    for (var, view) in record.variables.iter().filter(|v| !program.vars[v.0].span.is_library()) {
        flows.claim(Subject::Holder(*var), view);
    }
    for edge in history.edges.iter().filter(|e| e.guards.flags().all(|flag| solution.is_on(flag))) {
        flows.edge(edge);
    }
    for &(a, b) in &history.equal {
        let (a, b) = (flows.point(a), flows.point(b));
        flows.graph.extend([(a, b), (b, a)]);
    }
    // What a use of a macro passes in reaches the macro's own parameter.
    for (&node, &copy) in record.instances.iter().flat_map(|(_, copies)| copies) {
        if let parameter @ Point::Named(_) = flows.point(node) {
            flows.graph.add_edge(flows.point(copy), parameter, ());
        }
    }
    flows.contract()
}

impl Flows<'_> {
    /// Gives `holder` the nodes of the code in `view`, leaving out what is under an arrow.
    fn claim(&mut self, holder: Subject, view: &View) {
        let (mut pending, mut places) = (vec![view.clone()], Vec::new());
        while let Some(view) = pending.pop() {
            match &*view.ty {
                TyKind::Code(_) => places.push(view.classifier()),
                TyKind::Tuple(parts) => pending.extend(parts.iter().map(|part| view.part(part))),
                TyKind::Cell(_) => pending.push(view.element()),
                TyKind::Data(_) => {
                    let (arguments, hidden) = self.types.contents(&view);
                    pending.extend(arguments);
                    places.extend(hidden.into_iter().map(|(place, _)| place));
                }
                _ => {}
            }
        }
        for place in places {
            for node in place.variables.into_iter().chain(place.flagged.iter().map(|f| f.0)) {
                self.holders.entry(node).or_insert(holder);
            }
        }
    }

    fn point(&self, node: Node) -> Point {
        match self.types.nodes.kind(node) {
            Kind::Binder(var) | Kind::Item(var) => Point::Named(Subject::Binder(var)),
            _ => self.holders.get(&node).map_or(Point::Anonymous(node), |&held| Point::Named(held)),
        }
    }

    /// Adds `edge`, by way of the quote and the carrier that made it.
    fn edge(&mut self, edge: &Edge) {
        let program = self.types.program;
        let from = match edge.origin {
            Some(Origin::Binder(var)) => Point::Named(Subject::Binder(var)),
            Some(Origin::Flag(flag)) => self.point(flag),
            None if edge.from == Node::ALWAYS => return,
            None => self.point(edge.from),
        };
        let trail = edge.story(program);
        let mut path = vec![from];
        if edge.to == Node::USED {
            let used = trail.used.map(Subject::Use).filter(|used| self.blamed.contains(used));
            path.extend(used.filter(|_| edge.call.is_none()).map(Point::Named));
        } else if edge.to != Node::CELL {
            let quote = trail.quote.filter(|&quote| !is_bare(program, quote));
            let carrier = trail.last.filter(|step| {
                !program.exprs[step.expr].span.is_library()
                    && (step.carrier != Carrier::Call
                        || self.blamed.contains(&Subject::Carrier(step.expr)))
            });
            if edge.call.is_none() {
                path.extend(quote.map(|quote| Point::Named(Subject::Quote(quote))));
                path.extend(carrier.map(|step| Point::Named(Subject::Carrier(step.expr))));
            }
            path.push(self.point(edge.to));
        }
        self.graph.extend(path.windows(2).map(|step| (step[0], step[1])));
    }

    fn contract(&self) -> Vec<(Subject, Subject)> {
        let mut arrows = Vec::new();
        for start in self.graph.nodes() {
            let Point::Named(from) = start else { continue };
            let (mut pending, mut seen) = (vec![start], FxHashSet::from_iter([start]));
            while let Some(point) = pending.pop().filter(|_| self.types.budget.spend(1)) {
                for next in self.graph.neighbors(point).filter(|&next| seen.insert(next)) {
                    match next {
                        Point::Named(to) => arrows.push((from, to)),
                        Point::Anonymous(_) => pending.push(next),
                    }
                }
            }
        }
        arrows.sort_unstable();
        arrows
    }
}

/// Whether `quote` is only `<<x>>`, which the binder itself can stand for.
fn is_bare(program: &Program, quote: ExprId) -> bool {
    let ExprKind::Quote(body) = program.exprs[quote].kind else { return false };
    matches!(program.exprs[body].kind, ExprKind::Var(_))
}
