//! The last resort: a program that cannot extrude, whatever its types are.
//!
//! ```text
//! type stream = Fold : 's * ('s -> int code) -> stream
//! ```
//!
//! hides the type `'s`, so open code that is put there is cast, and the rules cannot decide. But
//! code leaves its binder only through a cell, an exception or an operation. If the program has
//! none that could hold code, and nothing demands closed code under a binder, the casts are harmless.
//! `spec/classifiers.md` lists the conditions.

mod holders;

use rustc_hash::FxHashMap;

use super::classified::Types;
use super::declarations::agree;
use super::rules::Rule;
use crate::program::{
    Bindings, BoundaryKind, Case, DeclId, ExprId, ExprKind, Item, Level, Part, PatternKind,
    Primitive, Program, VarId,
};
use crate::stack::deeper;
use crate::types::ShapeId;
use holders::Holders;

/// What is known of the code that is in scope at some expression.
#[derive(Clone, Copy)]
enum Context {
    Closed,
    /// It is closed if that holds at each call of this function, with this many arguments.
    Within(VarId, usize),
    MaybeOpen,
}

/// What the program does, as far as it has been read.
#[derive(Default)]
struct Findings {
    /// A cell or an operation of the generator may hold code.
    carries: bool,
    /// The same in generated code.
    carries_later: bool,
    /// Generated code may get hold of open code.
    generates_later: bool,
    writes: bool,
    /// `Obj.magic` changes the type of something that may hold code.
    forges: bool,
    /// Something that qsc cannot see may get hold of code, or open code may be run.
    unsafe_anyway: bool,
}

struct Reader<'r> {
    types: &'r Types<'r>,
    program: &'r Program,
    holders: Holders,
    /// The functions that demand closed code of their arguments, and how many they need.
    demanding: FxHashMap<VarId, usize>,
    grown: bool,
    found: Findings,
}

/// `types` has been through inference, which found the type variables that casts give values to.
pub fn cannot_extrude(types: &Types) -> bool {
    let program = types.program;
    let nested = program.boundaries.iter().any(|b| b.kind == BoundaryKind::NestedQuote);
    let (holders, demanding) = (Holders::new(types, nested), FxHashMap::default());
    let found = Findings { generates_later: nested, ..Findings::default() };
    let mut reader = Reader { types, program, holders, demanding, grown: true, found };
    // A recursive function may be used before it is known to be demanding.
    while std::mem::take(&mut reader.grown) {
        for item in &program.items {
            match item {
                Item::Macro(bindings) | Item::Library(bindings) => {
                    reader.bindings(bindings, Context::Closed);
                }
                Item::Let(bindings) => {
                    for binding in &bindings.bindings {
                        reader.quoted(binding.value, Context::MaybeOpen, true, false);
                    }
                }
                Item::Types(_) | Item::Effect(_) | Item::Exception(_) => {}
            }
        }
        if !types.budget.spend(program.exprs.len()) {
            return false;
        }
    }
    let unseen_patterns = program.patterns.iter_enumerated().any(|(id, pattern)| {
        matches!(pattern.kind, PatternKind::Boundary(..))
            && program
                .pattern_vars(id)
                .iter()
                .any(|&var| reader.holders.shape(types.shapes.of_var[var]))
    });
    let (found, handlers) = (reader.found, types.declarations.handlers);
    !(found.carries
        || (found.carries_later && found.generates_later)
        || (handlers && reader.holders.decl(DeclId::EXN))
        || (found.forges && (found.writes || handlers))
        || found.unsafe_anyway
        || unseen_patterns)
}

impl Reader<'_> {
    fn holds(&self, expr: ExprId) -> bool {
        self.holders.shape(self.types.shapes.of_expr[expr])
    }

    fn demand(&mut self, context: Context) {
        match context {
            Context::Closed => {}
            Context::Within(function, arity) => {
                if self.demanding.get(&function).is_none_or(|&known| known < arity) {
                    self.demanding.insert(function, arity);
                    self.grown = true;
                }
            }
            Context::MaybeOpen => self.found.unsafe_anyway = true,
        }
    }

    fn bindings(&mut self, bindings: &Bindings, context: Context) {
        for binding in &bindings.bindings {
            let name = self.program.sole_variable(binding.pattern);
            match (name, &self.program.exprs[binding.value].kind) {
                (Some(name), ExprKind::Var(other)) if self.demanding.contains_key(other) => {
                    self.demand(Context::Within(name, self.demanding[other]));
                }
                (Some(name), _) => self.definition(binding.value, (name, 0), context),
                (None, _) => self.generator(binding.value, context),
            }
        }
    }

    /// `expr` is what the function `name` is once it has been given `arity` arguments.
    fn definition(&mut self, expr: ExprId, (name, arity): (VarId, usize), context: Context) {
        deeper(|| match &self.program.exprs[expr].kind {
            ExprKind::Fun(cases) => {
                for case in cases {
                    let takes_code = self.takes_code(case);
                    let context =
                        if takes_code { Context::Within(name, arity + 1) } else { context };
                    case.guard.into_iter().for_each(|guard| self.generator(guard, context));
                    self.definition(case.body, (name, arity + 1), context);
                }
            }
            ExprKind::Let(bindings, body) if arity > 0 => {
                self.bindings(bindings, context);
                self.definition(*body, (name, arity), context);
            }
            _ => self.generator(expr, context),
        });
    }

    fn takes_code(&self, case: &Case) -> bool {
        let vars = self.program.pattern_vars(case.pattern);
        vars.iter().any(|&var| self.holders.shape(self.types.shapes.of_var[var]))
    }

    fn generator(&mut self, expr: ExprId, context: Context) {
        let carries = self.effects(expr);
        self.found.carries |= carries;
        deeper(|| match &self.program.exprs[expr].kind {
            ExprKind::Quote(body) => self.quoted(*body, context, false, false),
            ExprKind::Let(bindings, body) => {
                self.bindings(bindings, context);
                self.generator(*body, context);
            }
            ExprKind::Fun(cases) => {
                for case in cases {
                    let context = if self.takes_code(case) { Context::MaybeOpen } else { context };
                    case.guard
                        .into_iter()
                        .chain([case.body])
                        .for_each(|e| self.generator(e, context));
                }
            }
            ExprKind::Var(_)
            | ExprKind::Apply { .. }
            | ExprKind::Pipe { .. }
            | ExprKind::Continue { .. } => self.call(expr, context),
            kind => {
                if let ExprKind::Primitive(primitive, arguments) = kind {
                    match Rule::of(*primitive) {
                        Rule::Close | Rule::Run => self.demand(context),
                        Rule::Persist if arguments.iter().any(|&value| self.holds(value)) => {
                            self.found.generates_later = true;
                            self.demand(context);
                        }
                        _ => {}
                    }
                }
                for part in self.program.parts(expr) {
                    part.exprs().iter().for_each(|&expr| self.generator(expr, context));
                }
            }
        });
    }

    /// A function and its arguments, of which there may be none.
    fn call(&mut self, mut expr: ExprId, context: Context) {
        let mut arguments = 0;
        while let ExprKind::Apply { function, argument }
        | ExprKind::Pipe { argument, function }
        | ExprKind::Continue { continuation: function, argument } =
            self.program.exprs[expr].kind
        {
            self.generator(argument, context);
            (expr, arguments) = (function, arguments + 1);
        }
        let ExprKind::Var(var) = self.program.exprs[expr].kind else {
            return self.generator(expr, context);
        };
        match self.demanding.get(&var) {
            Some(&arity) if arguments >= arity => self.demand(context),
            Some(_) => self.demand(Context::MaybeOpen),
            None => {}
        }
    }

    /// `context` is that of the quote. `bound` says that `expr` is under one of its binders, and
    /// `nested` that it is in a quote within it.
    fn quoted(&mut self, expr: ExprId, context: Context, bound: bool, mut nested: bool) {
        let carries = self.effects(expr);
        self.found.carries_later |= carries;
        let program = self.program;
        match &program.exprs[expr].kind {
            ExprKind::Splice(code) => {
                let persists = matches!(
                    program.exprs[*code].kind,
                    ExprKind::Primitive(Primitive::Persist, ref value)
                        if value.iter().all(|&v| matches!(program.exprs[v].kind, ExprKind::Var(_)))
                );
                let context = if bound && !persists { Context::MaybeOpen } else { context };
                return self.generator(*code, context);
            }
            ExprKind::Var(var) if self.demanding.contains_key(var) => {
                self.demand(Context::MaybeOpen)
            }
            ExprKind::Var(var) if self.holds(expr) => match program.vars[*var].level {
                Level::Run if nested => self.demand(Context::MaybeOpen),
                Level::Run => {}
                Level::Library => {
                    let generic = self.types.declarations.holds(self.types.shapes.of_var[*var]);
                    self.found.generates_later |= generic.code;
                }
                Level::Compile => {
                    self.found.generates_later = true;
                    self.demand(context);
                }
            },
            ExprKind::Primitive(primitive, _) => {
                if matches!(Rule::of(*primitive), Rule::Close | Rule::Run | Rule::Persist) {
                    self.demand(Context::MaybeOpen);
                }
            }
            ExprKind::Boundary(id, _) => {
                nested ^= program.boundaries[*id].kind == BoundaryKind::NestedQuote;
            }
            _ => {}
        }
        for part in program.parts(expr) {
            let binds = matches!(&part, Part::Scope { binders, .. } if !binders.is_empty());
            for &expr in part.exprs() {
                deeper(|| self.quoted(expr, context, bound || binds, nested));
            }
        }
    }

    /// Notes what `expr` itself does, and says whether it can carry code away.
    fn effects(&mut self, expr: ExprId) -> bool {
        let shapes = self.types.shapes;
        match &self.program.exprs[expr].kind {
            ExprKind::Perform(_, argument) => return self.holds(*argument) || self.holds(expr),
            ExprKind::Primitive(Primitive::Forward, _) => return true,
            ExprKind::Primitive(primitive, arguments) => match (Rule::of(*primitive), &**arguments)
            {
                (Rule::Write, &[.., value]) => {
                    self.found.writes = true;
                    return self.holds(value);
                }
                (Rule::Cast, &[value]) if self.holds(value) || self.holds(expr) => {
                    self.found.forges |= !self.alike(shapes.of_expr[value], shapes.of_expr[expr]);
                }
                _ => {}
            },
            ExprKind::Boundary(id, operands) => {
                let kind = self.program.boundaries[*id].kind;
                if !matches!(kind, BoundaryKind::Parameter | BoundaryKind::NestedQuote) {
                    return self.holds(expr) || operands.iter().any(|&value| self.holds(value));
                }
            }
            _ => {}
        }
        false
    }

    /// Whether two shapes are the same, but for what code stands for.
    fn alike(&self, a: ShapeId, b: ShapeId) -> bool {
        let inside = |shape| self.types.declarations.inside(shape);
        let (left, right) = (&self.types.shapes.table[a], &self.types.shapes.table[b]);
        agree(left, right)
            && !matches!(left, crate::types::Shape::Unseen)
            && inside(left).into_iter().zip(inside(right)).all(|(a, b)| deeper(|| self.alike(a, b)))
    }
}
