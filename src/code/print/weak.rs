//! Weak type variables. OCaml will not compile a file that ends while `let r = ref []` has a type
//! that nothing has settled, so that is printed as `let (r : unit list ref) = ref []`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::needs::Declared;
use super::step::{Expansion, Step};
use crate::program::{CellKind, DeclId, Item, Program, VarId};
use crate::types::{Shape, ShapeId, Shapes};

#[derive(Default)]
pub struct Weak<'a> {
    shapes: Option<&'a Shapes>,
    annotated: FxHashMap<VarId, ShapeId>,
    /// The shapes that have a variable in them.
    open: FxHashSet<ShapeId>,
}

impl<'a> Weak<'a> {
    pub fn find(program: &Program, shapes: &'a Shapes) -> Self {
        // OCaml generalises a variable that only tuples, lists and options stand around.
        let (mut open, mut stuck) = (FxHashSet::default(), FxHashSet::default());
        for (id, shape) in shapes.table.iter_enumerated() {
            let parts = shape.parts();
            if matches!(shape, Shape::Var(_)) || parts.iter().any(|part| open.contains(part)) {
                open.insert(id);
            }
            let is_stuck = match shape {
                Shape::Tuple(_) | Shape::Data(DeclId::LIST | DeclId::OPTION, _) => {
                    parts.iter().any(|part| stuck.contains(part))
                }
                Shape::Arrow(parameter, result) => {
                    open.contains(parameter) || stuck.contains(result)
                }
                Shape::Var(_) => false,
                _ => open.contains(&id),
            };
            stuck.extend(is_stuck.then_some(id));
        }
        let mut annotated = FxHashMap::default();
        for item in &program.items {
            let Item::Let(group) = item else { continue };
            let is_weak = |value| !shapes.generalised.contains_key(value);
            for binding in group.bindings.iter().filter(|binding| is_weak(&binding.value)) {
                let vars = program.pattern_vars(binding.pattern).into_iter();
                annotated.extend(
                    vars.map(|var| (var, shapes.of_var[var]))
                        .filter(|(_, shape)| stuck.contains(shape)),
                );
            }
        }
        Weak { shapes: Some(shapes), annotated, open }
    }

    pub fn is_empty(&self) -> bool {
        self.annotated.is_empty()
    }

    pub fn annotation(&self, var: VarId) -> Option<ShapeId> {
        self.annotated.get(&var).copied()
    }
}

impl Expansion<'_, '_> {
    /// `shape` with `unit` for its variables, and `_` for the parts that have none.
    pub fn expand_settled(&mut self, id: ShapeId) -> &mut Self {
        let Some(shapes) = self.weak.shapes else { return self };
        let shape = &shapes.table[id];
        let parts = shape.parts();
        let all = parts.iter().map(|&part| Step::Settled(part));
        let name = match *shape {
            Shape::Var(_) => Declared::Builtin("unit"),
            _ if !self.weak.open.contains(&id) => return self.text("_"),
            Shape::Tuple(_) => return self.text("(").separated(" *", all).text(")"),
            Shape::Arrow(..) => return self.text("(").separated(" ->", all).text(")"),
            Shape::Cell(CellKind::Ref, _) => Declared::Builtin("ref"),
            Shape::Cell(CellKind::Array, _) => Declared::Builtin("array"),
            Shape::Continuation(..) => Declared::CONTINUATION,
            Shape::Code(_) => Declared::CODE,
            Shape::Data(decl, _) if !self.program.decls[decl].open => Declared::Variant(decl),
            _ => return self.text("_"),
        };
        if !parts.is_empty() {
            self.parenthesised(parts.len() > 1, |row| _ = row.separated(",", all));
            self.text(" ");
        }
        self.declared(name)
    }
}
