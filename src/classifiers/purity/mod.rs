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

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::classified::Types;
use super::rules::Rule;
use crate::program::{
    Bindings, BoundaryKind, Case, Clause, ClauseKind, DeclId, Expr, ExprId, ExprKind, Item, Level,
    Nesting, Part, PatternKind, Primitive, Program, VarId,
};
use crate::span::Span;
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

/// Something by which code could leave its binder, or open code be run.
#[derive(Clone, Copy)]
pub struct Hazard {
    pub span: Span,
    /// What to say of it.
    pub label: &'static str,
}

/// What the program does, as far as it has been read.
#[derive(Default)]
struct Findings {
    /// In the generator.
    hazard: Option<Hazard>,
    /// In generated code.
    later_hazard: Option<Hazard>,
    /// Generated code may get hold of open code.
    generates_later: bool,
    /// There is a write, a run or a persisted value, of any shape.
    impure: bool,
    /// A value may hold code whatever its shape is.
    forgery: Option<Hazard>,
}

/// Keeps the first hazard, but one in the user's text is better than one in the library.
fn note(known: &mut Option<Hazard>, span: Span, label: &'static str) {
    if known.is_none_or(|known| known.span.is_library()) {
        *known = Some(Hazard { span, label });
    }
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

/// Nothing, if the program cannot extrude. `types` has been through inference, which found the type
/// variables that casts give values to.
pub fn hazard(types: &Types) -> Option<Hazard> {
    let nested = types.program.boundaries.iter().any(|b| b.kind == BoundaryKind::NestedQuote);
    let found = read(types, nested);
    // Once generated code deals in code, it matters what its own type variables stand for.
    let found = if found.generates_later && !nested { read(types, true) } else { found };
    (found.hazard)
        .or(found.later_hazard.filter(|_| found.generates_later))
        .or(found.forgery.filter(|_| found.impure || types.declarations.handlers))
}

fn read(types: &Types, generates_later: bool) -> Findings {
    let program = types.program;
    let (holders, demanding) = (Holders::new(types, generates_later), FxHashMap::default());
    let forgery = forgery(types, generates_later).map(|span| Hazard { span, label: FORGES });
    let found = Findings { generates_later, forgery, ..Findings::default() };
    let mut reader = Reader { types, program, holders, demanding, grown: true, found };
    // A recursive function may be used before it is known to be demanding.
    while std::mem::take(&mut reader.grown) {
        let mut context = Context::Closed;
        for item in &program.items {
            match item {
                Item::Macro(bindings) | Item::Library(bindings) => {
                    reader.bindings(bindings, context)
                }
                Item::Let(bindings) => {
                    // In a `.qsc` file, even a top-level variable is open code.
                    context = Context::MaybeOpen;
                    for binding in &bindings.bindings {
                        reader.quoted(binding.value, Context::MaybeOpen, true, 0);
                    }
                }
                Item::Types(_) | Item::Effect(_) | Item::Exception(_) => {}
            }
        }
        if !types.budget.spend(program.exprs.len()) {
            // The caller reports the limit.
            break;
        }
    }
    let Reader { mut found, holders, .. } = reader;
    for (id, pattern) in program.patterns.iter_enumerated() {
        if matches!(pattern.kind, PatternKind::Boundary(..))
            && program.pattern_vars(id).iter().any(|&var| holders.shape(types.shapes.of_var[var]))
        {
            note(&mut found.hazard, pattern.span, UNSEEN);
        }
    }
    let handlers = types.declarations.handlers;
    for &exception in program.decls[DeclId::EXN].constructors.iter().filter(|_| handlers) {
        if types.shapes.constructor_arguments[exception].is_some_and(|shape| holders.shape(shape)) {
            let span = program.constructors[exception].span;
            note(&mut found.hazard, span, "this exception may hold code");
        }
    }
    found
}

/// A place, other than `Obj.magic`, that may give a value a shape that is not its own. Quoted code counts
/// if the program `generates_later`.
pub fn forgery(types: &Types, generates_later: bool) -> Option<Span> {
    (types.shapes.misleading)
        .or_else(|| crate::lint::disagreement(types.program, types.shapes, generates_later))
        .or_else(|| shared_polymorphically(types).filter(|_| generates_later))
}

/// BER generalises `.<let f = fun () -> .~(genlet .<ref []>.) in …>.`, although all the calls of `f`
/// share one cell. An `int -> int` can then be read back from it as an `int code -> int`. The same goes
/// for a polymorphic value that persists.
fn shared_polymorphically(types: &Types) -> Option<Span> {
    let shapes = types.shapes;
    let mut is_vague: IndexVec<ShapeId, bool> = IndexVec::with_capacity(shapes.table.len());
    for (id, shape) in shapes.table.iter_enumerated() {
        let holds = types.declarations.holds(id);
        is_vague.push(
            holds.variable || holds.unseen || shape.parts().iter().any(|&part| is_vague[part]),
        );
    }
    let shares = |&(id, expr): &(ExprId, &Expr)| {
        matches!(expr.kind, ExprKind::Primitive(Primitive::Genlet | Primitive::Persist, _))
            && is_vague[shapes.of_expr[id]]
    };
    types.program.exprs.iter_enumerated().find(shares).map(|(_, expr)| expr.span)
}

const FORGES: &str = "this may hide code in a value of any type";
const UNSEEN: &str = "this may keep code, for all that qsc can see";

impl Reader<'_> {
    fn holds(&self, expr: ExprId) -> bool {
        self.holders.shape(self.types.shapes.of_expr[expr])
    }

    fn demand(&mut self, expr: ExprId, context: Context) {
        match context {
            Context::Closed => {}
            Context::Within(function, arity) => {
                if self.demanding.get(&function).is_none_or(|&known| known < arity) {
                    self.demanding.insert(function, arity);
                    self.grown = true;
                }
            }
            Context::MaybeOpen => {
                let label = "this needs closed code, and may be reached under a binder";
                note(&mut self.found.hazard, self.program.exprs[expr].span, label);
            }
        }
    }

    fn bindings(&mut self, bindings: &Bindings, context: Context) {
        for binding in &bindings.bindings {
            let name = self.program.sole_variable(binding.pattern);
            match (name, &self.program.exprs[binding.value].kind) {
                (Some(name), ExprKind::Var(other)) if self.demanding.contains_key(other) => {
                    self.demand(binding.value, Context::Within(name, self.demanding[other]));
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
        if let Some(label) = self.effects(expr) {
            note(&mut self.found.hazard, self.program.exprs[expr].span, label);
        }
        deeper(|| match &self.program.exprs[expr].kind {
            ExprKind::Quote(body) => self.quoted(*body, context, false, 0),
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
                        Rule::Close | Rule::Run => self.demand(expr, context),
                        Rule::Persist if arguments.iter().any(|&value| self.holds(value)) => {
                            self.found.generates_later = true;
                            self.demand(expr, context);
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
            Some(&arity) if arguments >= arity => self.demand(expr, context),
            Some(_) => self.demand(expr, Context::MaybeOpen),
            None => {}
        }
    }

    /// `context` is that of the quote. `bound` says that `expr` is under one of its binders, and
    /// `nested` how many quotes within it are around `expr`, less their splices.
    fn quoted(&mut self, expr: ExprId, context: Context, bound: bool, mut nested: usize) {
        if let Some(label) = self.effects(expr) {
            note(&mut self.found.later_hazard, self.program.exprs[expr].span, label);
        }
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
                self.demand(expr, Context::MaybeOpen)
            }
            ExprKind::Var(var) if self.holds(expr) => match program.vars[*var].level {
                Level::Run if nested > 0 => self.demand(expr, Context::MaybeOpen),
                Level::Run => {}
                Level::Library => {
                    let generic = self.types.declarations.holds(self.types.shapes.of_var[*var]);
                    self.found.generates_later |= generic.code;
                }
                Level::Compile => {
                    self.found.generates_later = true;
                    self.demand(expr, context);
                }
            },
            ExprKind::Primitive(primitive, _) => {
                if matches!(Rule::of(*primitive), Rule::Close | Rule::Run | Rule::Persist) {
                    self.demand(expr, Context::MaybeOpen);
                }
            }
            ExprKind::Boundary(id, operands) if program.boundaries[*id].kind.is_missing() => {
                self.found.generates_later |=
                    operands.iter().chain([&expr]).any(|&it| self.holds(it));
            }
            ExprKind::Boundary(..) => match program.nesting(expr) {
                Some(Nesting::Quote) => nested += 1,
                Some(Nesting::Splice) => nested = nested.saturating_sub(1),
                None => {}
            },
            _ => {}
        }
        for part in program.parts(expr) {
            let binds = matches!(&part, Part::Scope { binders, .. } if !binders.is_empty());
            for &expr in part.exprs() {
                deeper(|| self.quoted(expr, context, bound || binds, nested));
            }
        }
    }

    /// Notes what `expr` itself does. If it can carry code away, returns the words for that.
    fn effects(&mut self, expr: ExprId) -> Option<&'static str> {
        let whole = &self.program.exprs[expr];
        match &whole.kind {
            ExprKind::Perform(_, argument) => (self.holds(*argument) || self.holds(expr))
                .then_some("this operation may carry code"),
            // What qsc cannot see may perform it.
            ExprKind::Handle(_, handler) => {
                let carries = |clause: &Clause| match clause.kind {
                    ClauseKind::Effect { operation, .. } => {
                        let (argument, result) = self.types.shapes.signatures[operation];
                        self.holders.shape(argument) || self.holders.shape(result)
                    }
                    ClauseKind::Return | ClauseKind::Exception => false,
                };
                handler.clauses.iter().any(carries).then_some("this handler may be given code")
            }
            // `let rec` fills its cell in the scope that has just made it.
            ExprKind::Primitive(Primitive::Fill, _) => None,
            ExprKind::Primitive(Primitive::Forward, _) => Some("this keeps code for a `let rec`"),
            ExprKind::Primitive(primitive, arguments) => match (Rule::of(*primitive), &**arguments)
            {
                (Rule::Write, &[.., value]) => {
                    self.found.impure = true;
                    self.holds(value).then_some("this write may store code")
                }
                (Rule::Close | Rule::Run | Rule::Persist, _) => {
                    self.found.impure = true;
                    // What a run returns may be a function that is then given open code.
                    self.found.generates_later |= *primitive == Primitive::Run && self.holds(expr);
                    None
                }
                (Rule::Cast, _) => {
                    note(&mut self.found.forgery, whole.span, FORGES);
                    None
                }
                _ => None,
            },
            ExprKind::Boundary(id, operands) => {
                let kind = self.program.boundaries[*id].kind;
                let keeps = !matches!(kind, BoundaryKind::Parameter | BoundaryKind::NestedQuote);
                let mut values = operands.iter().chain([&expr]);
                (keeps && values.any(|&value| self.holds(value))).then_some(UNSEEN)
            }
            _ => None,
        }
    }
}
