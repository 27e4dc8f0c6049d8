//! State through which one file can change what another does with code.
//!
//! ```ocaml
//! let log = ref (fun (_ : int code) -> ())         (* store.ml *)
//! let () = Store.log := (fun c -> last := c)       (* plugin.ml *)
//! let f = .<fun x -> .~(!Store.log .<x>.; .<x>.)>. (* main.ml *)
//! ```
//!
//! `plugin.ml` and `main.ml` are each accepted, but they leak if they are linked. `log` is a *hook*: a top-level value
//! that may keep a function which meets code. A top-level cell of plain code is no hook, since each
//! file is held to putting only closed code there.

use super::budget::Budget;
use super::declarations::{Declarations, Routing};
use crate::limits::Limits;
use crate::program::{Binding, Item, Program};
use crate::span::Span;
use crate::types::{Shape, Shapes};

/// The place of a value that may be a hook. A cell may hide in a closure, so the value need not show one.
pub fn hook(program: &Program, shapes: &Shapes, limits: &Limits) -> Option<Span> {
    shapes.table.iter().find(|shape| matches!(shape, Shape::Cell(..)))?;
    let declarations = Declarations::new(program, shapes, Routing::Nearest, &Budget::new(limits));
    program.exprs.iter_enumerated().find(|&(id, expr)| {
        let holds = declarations.holds(shapes.of_expr[id]);
        !expr.span.is_library()
            && !matches!(shapes.table[shapes.of_expr[id]], Shape::Arrow(..) | Shape::Code(_))
            && holds.cell
            && (holds.arrow || holds.unseen || holds.variable)
    })?;
    // With an exception or an operation that holds code, even a `unit -> unit` may meet some.
    let has_effects = declarations.others_may_carry(program, shapes, true);
    let may_keep_function = |binding: &&Binding| {
        let holds = declarations.holds(shapes.of_expr[binding.value]);
        !shapes.generalised.contains_key(&binding.value)
            && (holds.arrow || holds.unseen)
            && (holds.code || holds.unseen || holds.variable || has_effects)
    };
    let groups = program.items.iter().filter_map(|item| match item {
        Item::Macro(group) => Some(&group.bindings),
        _ => None,
    });
    let named = groups.flatten().filter(|it| !program.pattern_vars(it.pattern).is_empty());
    let hooks = Vec::from_iter(named.filter(may_keep_function));
    let shows_cell = |it: &&&Binding| declarations.holds(shapes.of_expr[it.value]).cell;
    let hook = hooks.iter().find(shows_cell).or(hooks.first())?;
    Some(program.patterns[hook.pattern].span)
}
