//! State through which one file can change what another does with code.
//!
//! ```ocaml
//! let log = ref (fun (_ : int code) -> ())         (* store.ml *)
//! let () = Store.log := (fun c -> last := c)       (* plugin.ml *)
//! let f = .<fun x -> .~(!Store.log .<x>.; .<x>.)>. (* main.ml *)
//! ```
//!
//! `plugin.ml` and `main.ml` are each accepted, but they leak if they are linked. `log` is a *hook*: a top-level value
//! that may keep a function which meets code. A top-level cell of plain code is seldom a hook, since each
//! file is held to putting only closed code there.

use index_vec::{IndexVec, index_vec};

use super::budget::Budget;
use super::declarations::{Declarations, Holds, Routing, payloads};
use crate::limits::Limits;
use crate::program::{
    Binding, BoundaryId, BoundaryKind, Case, ExprId, ExprKind, Item, Primitive, Program, VarId,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes};

/// The ways in which a file that the program does not name could get at its code.
#[derive(Default)]
pub struct Exposure {
    /// A value that may be a hook.
    pub hook: Option<Span>,
    /// An exception or an operation that may hold code. A function that the standard library keeps, such as
    /// a printer of exceptions, could meet it.
    pub carrier: Option<Span>,
}

pub fn exposure(program: &Program, shapes: &Shapes, limits: &Limits) -> Exposure {
    let mut carriers = payloads(program, shapes).peekable();
    if carriers.peek().is_none() && !shapes.table.iter().any(|it| matches!(it, Shape::Cell(..))) {
        return Exposure::default();
    }
    let declarations = Declarations::new(program, shapes, Routing::Nearest, &Budget::new(limits));
    let carrier = carriers.find(|&(_, carried)| declarations.may_carry(carried)).map(|it| it.0);
    Exposure { hook: hook(program, shapes, &declarations, carrier.is_some()), carrier }
}

/// The place of a value that may be a hook. Its cell may hide in a closure, so its type need not show one.
fn hook(
    program: &Program,
    shapes: &Shapes,
    declarations: &Declarations,
    has_carrier: bool,
) -> Option<Span> {
    let has = |wanted| {
        program
            .exprs
            .iter()
            .any(|it| matches!(it.kind, ExprKind::Primitive(own, _) if own == wanted))
    };
    // With a carrier, even a `unit -> unit` may meet code. So it may where a cast can make code look like a string.
    let hides_code = has_carrier || shapes.misleading.is_some() || has(Primitive::Cast);
    // Then an object may be a hook, and so may closed code that is run: a function can persist in it.
    let is_object = |id: BoundaryId| {
        matches!(program.boundaries[id].kind, BoundaryKind::Object | BoundaryKind::RecursiveModule)
    };
    let mut objects = program
        .exprs
        .iter()
        .filter(|it| matches!(it.kind, ExprKind::Boundary(id, _) if is_object(id)));
    if has_carrier && let Some(object) = objects.find(|it| !it.span.is_library()) {
        return Some(object.span);
    }
    let runs_code = has_carrier && has(Primitive::Run);
    let may_be_function =
        |holds: Holds| holds.arrow || holds.unseen || holds.variable || holds.code && runs_code;
    let keepers = keepers(shapes, declarations, may_be_function);
    keepers.iter().find(|&&keeps| keeps)?;
    let may_meet_code = |binding: &Binding, is_library: bool| {
        let holds = declarations.holds(shapes.of_expr[binding.value]);
        may_be_function(Holds { variable: false, ..holds })
            && (holds.code || !is_library && (holds.unseen || holds.variable || hides_code))
    };
    let mut search = Search {
        program,
        shapes,
        keepers,
        has_cell: index_vec![false; program.vars.len()],
        arities: index_vec![0; program.vars.len()],
    };
    for item in &program.items {
        let (Item::Macro(group) | Item::Library(group)) = item else { continue };
        for binding in &group.bindings {
            if let Some(var) = program.sole_variable(binding.pattern) {
                search.arities[var] = search.arity(binding.value);
            }
        }
        if !group.bindings.iter().any(|binding| search.reaches_cell(binding.value)) {
            continue;
        }
        for binding in &group.bindings {
            let vars = program.pattern_vars(binding.pattern);
            let span = program.patterns[binding.pattern].span;
            let is_value = shapes.generalised.contains_key(&binding.value);
            if !is_value
                && !vars.is_empty()
                && may_meet_code(binding, span.is_library())
                && search.may_keep_cell(binding.value)
            {
                // The library's own, such as the formatters of `Format`, are shown at the start of the main file.
                return Some(if span.is_library() { Span { start: 0, end: 0 } } else { span });
            }
            vars.into_iter().for_each(|var| search.has_cell[var] = true);
        }
    }
    None
}

/// For each shape, whether it mentions a cell that may keep a function.
fn keepers(
    shapes: &Shapes,
    declarations: &Declarations,
    may_be_function: impl Fn(Holds) -> bool,
) -> IndexVec<ShapeId, bool> {
    let mut keepers: IndexVec<ShapeId, bool> = IndexVec::with_capacity(shapes.table.len());
    for (id, shape) in shapes.table.iter_enumerated() {
        let holds = declarations.holds(id);
        keepers.push(match shape {
            Shape::Code(_) => false,
            Shape::Cell(..) | Shape::Data(..) => holds.cell && may_be_function(holds),
            _ => shape.parts().iter().any(|&part| keepers[part]),
        });
    }
    keepers
}

struct Search<'s> {
    program: &'s Program,
    shapes: &'s Shapes,
    keepers: IndexVec<ShapeId, bool>,
    /// The top-level names whose definitions reach such a cell.
    has_cell: IndexVec<VarId, bool>,
    arities: IndexVec<VarId, usize>,
}

impl Search<'_> {
    /// Whether the result of `value` may keep such a cell. In `setup (); fun x -> …` it does not, since each
    /// call makes its own; and a name that may keep one has been found already.
    fn may_keep_cell(&self, mut value: ExprId) -> bool {
        loop {
            if let Some(arguments) = self.of_partial_call(value) {
                return arguments.into_iter().any(|it| deeper(|| self.may_keep_cell(it)));
            }
            value = match &self.program.exprs[value].kind {
                ExprKind::Fun(_) | ExprKind::Var(_) => return false,
                ExprKind::Annotated(inner, _) => *inner,
                ExprKind::Sequence(parts) if !parts.is_empty() => parts[parts.len() - 1],
                ExprKind::Let(group, body)
                    if !group.bindings.iter().any(|it| self.reaches_cell(it.value)) =>
                {
                    *body
                }
                _ => return self.reaches_cell(value),
            };
        }
    }

    /// The arguments of `call`, if they are too few to start the function.
    fn of_partial_call(&self, mut call: ExprId) -> Option<Vec<ExprId>> {
        let mut arguments = Vec::new();
        while let ExprKind::Apply { function, argument } = self.program.exprs[call].kind {
            arguments.push(argument);
            call = function;
        }
        let ExprKind::Var(function) = self.program.exprs[call].kind else { return None };
        (arguments.len() < self.arities[function]).then_some(arguments)
    }

    /// How many parameters `value` takes before it does anything.
    fn arity(&self, mut value: ExprId) -> usize {
        let mut arity = 0;
        loop {
            value = match &self.program.exprs[value].kind {
                ExprKind::Annotated(inner, _) => *inner,
                ExprKind::Var(other) => return arity + self.arities[*other],
                ExprKind::Fun(cases) => match &**cases {
                    [Case { guard: None, body, .. }] => {
                        arity += 1;
                        *body
                    }
                    _ => return arity + 1,
                },
                _ => return arity,
            };
        }
    }

    /// Whether `value`, or a definition that it names, has a cell that may keep a function. One in quoted code
    /// does not count, since what a run returns takes only closed code.
    fn reaches_cell(&self, value: ExprId) -> bool {
        let mut pending = vec![(value, false)];
        while let Some((expr, is_quoted)) = pending.pop() {
            let is_quoted_inside = match self.program.exprs[expr].kind {
                ExprKind::Var(var) if self.has_cell[var] && !is_quoted => return true,
                _ if self.keepers[self.shapes.of_expr[expr]] && !is_quoted => return true,
                ExprKind::Quote(_) => true,
                ExprKind::Splice(_) => false,
                _ => is_quoted,
            };
            for part in self.program.parts(expr) {
                pending.extend(part.exprs().iter().map(|&inner| (inner, is_quoted_inside)));
            }
        }
        false
    }
}
