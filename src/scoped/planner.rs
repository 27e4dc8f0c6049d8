//! Puts the tags on a program, as its annotation directs.
//!
//! In `fun x -> << fun y -> $(f <<y>>) >>` one tag opens the function's δ and one the binder `y`.
//! One gives the call its δ. The rest hold `x`, the argument, the call's result and the function's
//! result to their types.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::layout::{Classifiers, Layouts};
use super::obligation::{Duty, Expectation, Obligation, Reason};
use super::plain::Plain;
use super::plan::{Action, NameId, Opening, Plan};
use crate::annotation::{Annotation, Name, Scope, Type, TypeId};
use crate::elaborate::tagged::{GroupTags, TagForm, TagId};
use crate::program::{
    Bindings, Case, ClauseKind, Expr, ExprId, ExprKind, Handler, Item, Part, Primitive, Program,
    VarId,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes};

pub fn plan<'a>(
    program: &Program,
    shapes: &'a Shapes,
    annotation: &Annotation,
) -> (Plan, Layouts<'a>) {
    let (plan, numbers, expectations, suspended, plain) = Default::default();
    let layouts = Layouts::new(program, shapes);
    let mut planner =
        Planner { program, annotation, plan, layouts, numbers, expectations, suspended, plain };
    for names in &annotation.classifiers {
        let names = names.iter().map(|&name| planner.number(name)).collect();
        planner.plan.classifiers.push(names);
    }
    for item in &program.items {
        match item {
            Item::Macro(bindings) | Item::Library(bindings) => planner.bindings(bindings),
            Item::Let(bindings) => {
                for binding in &bindings.bindings {
                    planner.quoted(binding.value);
                }
            }
            Item::Types(_) | Item::Effect(_) | Item::Exception(_) => {}
        }
    }
    for action in &mut planner.plan.actions {
        if let Action::Open(Opening::Group(parameters)) = action {
            parameters.sort_unstable();
            parameters.dedup();
        }
    }
    (planner.plan, planner.layouts)
}

struct Planner<'p, 'a> {
    program: &'p Program,
    annotation: &'p Annotation,
    plan: Plan,
    layouts: Layouts<'a>,
    numbers: FxHashMap<Name, NameId>,
    expectations: FxHashMap<(TypeId, ShapeId), Option<Rc<Expectation>>>,
    /// For each variable that its uses evaluate anew: the tag that opens its group.
    suspended: FxHashMap<VarId, TagId>,
    plain: Plain,
}

impl Planner<'_, '_> {
    fn number(&mut self, name: Name) -> NameId {
        *self.numbers.entry(name).or_insert_with(|| self.plan.names.push(name))
    }

    fn mentioned(&self, name: Name) -> Option<NameId> {
        self.numbers.get(&name).copied()
    }

    fn tag(&mut self, action: Action, variables: SmallVec<[VarId; 2]>) -> TagId {
        if !matches!(action, Action::Open(Opening::Callee(_)) | Action::Guard | Action::Call(_)) {
            self.plain.reads_theta();
        }
        self.plan.tags.forms.push(TagForm { opens: matches!(action, Action::Open(_)), variables });
        self.plan.actions.push(action)
    }

    /// Puts a tag around `expr`, inside those that it has already.
    fn around(&mut self, expr: ExprId, action: Action, variables: SmallVec<[VarId; 2]>) {
        let tag = self.tag(action, variables);
        self.plan.tags.around.entry(expr).or_default().push(tag);
    }

    /// There is none if a value of this type holds no code.
    fn obligation(&mut self, ty: (TypeId, ShapeId), duty: Duty, span: Span) -> Option<Obligation> {
        let ty = self.expectations.entry(ty).or_insert_with(|| {
            let mut classifiers = Classifiers::new();
            let layout = self.layouts.of(self.annotation, ty, &mut classifiers)?;
            Some(Rc::new(Expectation { layout, classifiers }))
        });
        Some(Obligation { duty, span, ty: ty.clone()? })
    }

    /// c-mode and q-mode. Returns whether there is a splice in `expr`: only then do its binders
    /// need a place in Θ.
    fn quoted(&mut self, expr: ExprId) -> bool {
        if let ExprKind::Splice(code) = self.program.exprs[expr].kind {
            self.expr(code, Duty::Value.into());
            return true;
        }
        let mut any = false;
        for part in self.program.parts(expr) {
            for &inner in part.exprs() {
                let spliced = deeper(|| self.quoted(inner));
                if let (Part::Scope { binders, .. }, true) = (&part, spliced) {
                    let names = binders.iter().map(|&var| self.mentioned(Name::Binder(var)));
                    let opening = Opening::Binders(names.collect());
                    self.around(inner, Action::Open(opening), binders.clone());
                }
                any |= spliced;
            }
        }
        any
    }

    fn bindings(&mut self, bindings: &Bindings) {
        let size = if bindings.recursive { bindings.bindings.len().max(1) } else { 1 };
        for group in bindings.bindings.chunks(size) {
            let vars = group.iter().flat_map(|binding| self.program.pattern_vars(binding.pattern));
            let (vars, first): (Vec<VarId>, _) = (vars.collect(), group[0].value);
            self.plain.enter(group, self.program);
            group.iter().for_each(|binding| self.expr(binding.value, Duty::Value.into()));
            let is_plain = self.plain.leave(&mut self.plan.tags);
            // To evaluate anything but a value anew would repeat its effects.
            if !is_plain
                && self.layouts.shapes.generalised.contains_key(&first)
                && vars.iter().any(|var| self.annotation.generalised.contains_key(var))
            {
                let open = self.tag(Action::Open(Opening::Group(Vec::new())), smallvec![]);
                let select = self.tag(Action::Select, smallvec![]);
                self.plan.tags.groups.insert(first, GroupTags { open, select });
                self.suspended.extend(vars.into_iter().map(|var| (var, open)));
            }
        }
    }

    /// s-mode. `reason` says why the context wants `expr` at some type.
    fn expr(&mut self, expr: ExprId, reason: Reason) {
        self.expect(expr, reason);
        let Expr { kind, span } = &self.program.exprs[expr];
        let imposed = |duty| Reason { duty, construct: Some(*span) };
        let delta = self.annotation.calls.get(&expr).copied();
        deeper(|| match kind {
            ExprKind::Var(var) => self.instantiate(*var, expr),
            ExprKind::Quote(body) => {
                self.quoted(*body);
            }
            ExprKind::Fun(cases) => {
                let opening = Opening::Callee(self.mentioned(Name::Scope(Scope::Function(expr))));
                for case in cases {
                    self.callee(case, &opening, Duty::Parameter, Duty::FunctionResult);
                }
            }
            ExprKind::Handle(body, handler) => self.handle(expr, *body, handler),
            ExprKind::Let(bindings, body) => {
                self.bindings(bindings);
                self.expr(*body, reason);
            }
            ExprKind::Apply { function, argument } | ExprKind::Pipe { argument, function } => {
                self.call(expr, Action::Call(delta));
                self.plain.calls(expr, self.program);
                self.expr(*function, Duty::Value.into());
                self.expr(*argument, imposed(Duty::Argument));
            }
            ExprKind::Continue { .. } => {
                self.call(expr, Action::Resume(delta));
                self.parts(expr, imposed(Duty::Resumed));
            }
            ExprKind::Primitive(Primitive::Discontinue, _) => {
                self.call(expr, Action::Resume(delta));
                self.parts(expr, imposed(Duty::Raised));
            }
            ExprKind::Perform(operation, _) => {
                self.call(expr, Action::Call(None));
                self.plain.reads_theta();
                self.parts(expr, imposed(Duty::Performed(*operation)));
            }
            ExprKind::Primitive(Primitive::Raise, _) => {
                self.call(expr, Action::Call(None));
                self.plain.carries(expr);
                self.parts(expr, imposed(Duty::Raised));
            }
            ExprKind::Array(_)
            | ExprKind::Primitive(
                Primitive::Ref
                | Primitive::Write
                | Primitive::Fill
                | Primitive::ArrayMake
                | Primitive::ArraySet,
                _,
            ) => {
                self.allocate(expr);
                self.parts(expr, imposed(Duty::Written));
            }
            _ => self.parts(expr, reason),
        });
    }

    fn parts(&mut self, expr: ExprId, reason: Reason) {
        for part in self.program.parts(expr) {
            part.exprs().iter().for_each(|&inner| self.expr(inner, reason));
        }
    }

    fn call(&mut self, expr: ExprId, action: Action) {
        let tag = self.tag(action, smallvec![]);
        self.plan.tags.calls.insert(expr, tag);
    }

    /// Holds `expr` to the type that it has by itself, and then to the type that is wanted of it.
    fn expect(&mut self, expr: ExprId, reason: Reason) {
        let Expr { kind, span } = &self.program.exprs[expr];
        let own = match kind {
            ExprKind::Apply { .. } | ExprKind::Pipe { .. } => Duty::CallResult,
            ExprKind::Continue { .. } | ExprKind::Primitive(Primitive::Discontinue, _) => {
                Duty::ResumptionResult
            }
            ExprKind::Perform(operation, _) => Duty::OperationResult(*operation),
            ExprKind::Primitive(Primitive::Read | Primitive::ArrayGet, _) => Duty::Read,
            _ => Duty::Value,
        };
        let Annotation { wanted, inferred, .. } = self.annotation;
        let (wanted, inferred) = match (wanted.get(&expr), inferred.get(&expr)) {
            (Some(a), Some(b)) if a == b && own == Duty::Value => (Some(a), None),
            (Some(a), Some(b)) if a == b => (None, Some(b)),
            different => different,
        };
        for (ty, Reason { duty, construct }) in [(wanted, reason), (inferred, own.into())] {
            let Some(&ty) = ty.filter(|&&ty| !self.branches_owe(kind, ty)) else { continue };
            let ty = (ty, self.layouts.shapes.of_expr[expr]);
            if let Some(obligation) = self.obligation(ty, duty, construct.unwrap_or(*span)) {
                self.around(expr, Action::Expect(obligation), smallvec![]);
            }
        }
    }

    /// Whether the value of a construct is always that of a part which is itself wanted at `ty`.
    fn branches_owe(&self, construct: &ExprKind, ty: TypeId) -> bool {
        let owes = |branch: &ExprId| self.annotation.wanted.get(branch) == Some(&ty);
        match construct {
            ExprKind::Let(_, body) | ExprKind::Annotated(body, _) => owes(body),
            ExprKind::Sequence(exprs) => exprs.last().is_some_and(owes),
            ExprKind::If { then, otherwise, .. } => owes(then) && otherwise.iter().all(owes),
            ExprKind::Match(_, cases) => cases.iter().all(|case| owes(&case.body)),
            _ => false,
        }
    }

    /// If `expr` makes a cell, gives that cell the type of its contents.
    fn allocate(&mut self, expr: ExprId) {
        let (annotation, shapes) = (self.annotation, self.layouts.shapes);
        if let Some(&ty) = annotation.inferred.get(&expr)
            && let Type::Cell(ty) = annotation.types[ty]
            && let Shape::Cell(_, shape) = shapes.table[shapes.of_expr[expr]]
            && let Some(owed) = self.obligation((ty, shape), Duty::Written, Span::LIBRARY)
        {
            self.around(expr, Action::Allocate(owed), smallvec![]);
        }
    }

    fn instantiate(&mut self, var: VarId, expr: ExprId) {
        let instance = self.suspended.get(&var).zip(self.annotation.instantiations.get(&expr));
        let Some((&open, instantiation)) = instance else { return };
        let arguments = instantiation.arguments.iter().filter_map(|&(parameter, classifier)| {
            Some((self.mentioned(Name::Parameter(parameter))?, classifier))
        });
        let arguments: Vec<_> = arguments.collect();
        if let Action::Open(Opening::Group(parameters)) = &mut self.plan.actions[open] {
            parameters.extend(arguments.iter().map(|&(parameter, _)| parameter));
        }
        let tag = self.tag(Action::Instantiate(arguments), smallvec![]);
        self.plan.tags.uses.insert(expr, tag);
    }

    /// A case of a function, or a clause: its variables are related, and so must its result be.
    fn callee(&mut self, case: &Case, opening: &Opening, given: Duty, result: Duty) {
        if let Some(guard) = case.guard {
            self.plain.carries(guard);
            self.around(guard, Action::Guard, smallvec![]);
            self.around(guard, Action::Open(opening.clone()), smallvec![]);
            self.expr(guard, Duty::Value.into());
        }
        self.plain.carries(case.body);
        self.around(case.body, Action::Open(opening.clone()), smallvec![]);
        for var in self.program.pattern_vars(case.pattern) {
            let Some(&ty) = self.annotation.variables.get(&var) else { continue };
            let ty = (ty, self.layouts.shapes.of_var[var]);
            if let Some(obligation) = self.obligation(ty, given, self.program.vars[var].span) {
                self.around(case.body, Action::Variable(obligation), smallvec![var]);
            }
        }
        self.expr(case.body, result.into());
    }

    /// The tag that opens π comes last, so Θ is the newest value in the handler's environment, and
    /// π the newest name in Θ.
    fn handle(&mut self, expr: ExprId, body: ExprId, handler: &Handler) {
        let pi = self.number(Name::Scope(Scope::Handler(expr)));
        if handler.clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Effect { .. })) {
            self.around(expr, Action::Open(Opening::Handler(pi)), smallvec![]);
        }
        self.expr(body, Duty::Handled.into());
        let mut first_catch = None;
        for clause in &handler.clauses {
            let case = &clause.case;
            let delta = |pattern| self.mentioned(Name::Scope(Scope::Clause(pattern)));
            match clause.kind {
                ClauseKind::Return => {
                    case.guard.into_iter().for_each(|guard| self.expr(guard, Duty::Value.into()));
                    self.expr(case.body, Duty::Answer.into());
                }
                ClauseKind::Exception => {
                    let opening = Opening::Callee(delta(*first_catch.get_or_insert(case.pattern)));
                    self.callee(case, &opening, Duty::Caught, Duty::Answer);
                }
                ClauseKind::Effect { operation, .. } => {
                    let opening = Opening::Clause(pi, delta(case.pattern));
                    self.callee(case, &opening, Duty::Received(operation), Duty::Answer);
                }
            }
        }
    }
}
