//! Which shapes may hold code.
//!
//! `'a ref` may, if some use of its definition makes `'a` a shape that does. So may a type that qsc
//! cannot see, and a type variable that a cast gives values to.

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;
use rustc_hash::FxHashSet;

use crate::classifiers::classified::Types;
use crate::classifiers::declarations::agree;
use crate::program::{DeclId, ExprKind};
use crate::types::{Shape, ShapeId, TypeVar};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Holder {
    Code,
    /// A value of a GADT, such as `W : int code w`. A false one can make an `int` of code.
    Witness,
    Shape(ShapeId),
    Variable(TypeVar),
    Decl(DeclId),
}

pub struct Holders {
    of_code: FxHashSet<Holder>,
    of_witnesses: FxHashSet<Holder>,
}

impl Holders {
    /// If generated code deals in code, quotes count as `nested`, and what code stands for may itself hold code.
    pub fn new(types: &Types, nested: bool) -> Holders {
        let (program, shapes) = (types.program, types.shapes);
        // An edge says that its target may hold code if its source does.
        let mut graph = DiGraphMap::<Holder, (), rustc_hash::FxBuildHasher>::default();
        graph.extend(types.cast_variables().map(|var| (Holder::Code, Holder::Variable(var))));
        for (id, shape) in shapes.table.iter_enumerated() {
            let own = match shape {
                Shape::Code(_) | Shape::Unseen => Some(Holder::Code),
                Shape::Var(var) => Some(Holder::Variable(*var)),
                Shape::Data(decl, _) => Some(Holder::Decl(*decl)),
                Shape::Parameter(_)
                | Shape::Base(_)
                | Shape::Tuple(_)
                | Shape::Arrow(..)
                | Shape::Continuation(..)
                | Shape::Cell(..) => None,
            };
            let inside = types.declarations.inside(shape).into_iter().map(Holder::Shape);
            graph.extend(inside.chain(own).map(|source| (source, Holder::Shape(id))));
        }
        for (constructor, argument) in
            program.constructors.iter().zip(&shapes.constructor_arguments)
        {
            graph.extend(
                argument.map(|shape| (Holder::Shape(shape), Holder::Decl(constructor.decl))),
            );
        }
        let gadts = program.decls.iter_enumerated().filter(|(_, decl)| decl.generalised);
        graph.extend(gadts.map(|(id, _)| (Holder::Witness, Holder::Decl(id))));
        let uses = program.exprs.iter_enumerated().filter_map(|(id, expr)| match expr.kind {
            ExprKind::Var(var) => Some((shapes.of_var[var], shapes.of_expr[id])),
            _ => None,
        });
        let (mut pending, mut seen) = (Vec::from_iter(uses), FxHashSet::default());
        while let Some(pair @ (generic, instance)) = pending.pop() {
            match (&shapes.table[generic], &shapes.table[instance]) {
                _ if generic == instance || !seen.insert(pair) => {}
                (Shape::Var(var), _) => {
                    graph.add_edge(Holder::Shape(instance), Holder::Variable(*var), ());
                }
                (a, b) if agree(a, b) && nested => {
                    pending.extend(a.parts().into_iter().zip(b.parts()))
                }
                (a, b) if agree(a, b) => {
                    let inside = |shape| types.declarations.inside(shape);
                    pending.extend(inside(a).into_iter().zip(inside(b)));
                }
                _ => {}
            }
        }
        let reached = |start| {
            let mut search = Dfs::new(&graph, start);
            std::iter::from_fn(|| search.next(&graph)).collect()
        };
        Holders { of_code: reached(Holder::Code), of_witnesses: reached(Holder::Witness) }
    }

    pub fn may_hold_witness(&self, shape: ShapeId) -> bool {
        self.of_witnesses.contains(&Holder::Shape(shape))
    }

    pub fn shape(&self, shape: ShapeId) -> bool {
        self.of_code.contains(&Holder::Shape(shape))
    }
}
