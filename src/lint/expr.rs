//! One arm for each construct. Nothing is inferred: each only compares the shapes that it is given.

use super::table::Instance;
use super::{Checked, Fault, Lint};
use crate::program::{
    Base, Case, CellKind, ClauseKind, DeclId, ExprId, ExprKind, Handler, Level, Literal, PatternId,
    Primitive, VarId,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId};

fn arrow(shape: &Shape) -> Option<[ShapeId; 2]> {
    if let Shape::Arrow(parameter, result) = *shape { Some([parameter, result]) } else { None }
}

fn continuation(shape: &Shape) -> Option<[ShapeId; 2]> {
    if let Shape::Continuation(taken, answer) = *shape { Some([taken, answer]) } else { None }
}

fn code(shape: &Shape) -> Option<[ShapeId; 1]> {
    if let Shape::Code(value) = *shape { Some([value]) } else { None }
}

impl Lint<'_> {
    /// Checks `expr` and returns its shape.
    pub(super) fn expr(&mut self, expr: ExprId) -> Checked<ShapeId> {
        let (node, own) = (&self.program.exprs[expr], self.shapes.of_expr[expr]);
        deeper(|| self.construct(&node.kind, own, node.span)).map_err(|fault| {
            if fault.span.is_library() { Fault { span: node.span, ..fault } } else { fault }
        })?;
        Ok(own)
    }

    fn construct(&mut self, kind: &ExprKind, own: ShapeId, span: Span) -> Checked {
        let unseen = self.table.unseen;
        match kind {
            ExprKind::Literal(literal) => self.base(own, literal.base(), span),
            ExprKind::Var(var) => self.variable(*var, own, span),
            ExprKind::Primitive(primitive, arguments) => {
                self.primitive(*primitive, arguments, own, span)
            }
            ExprKind::Fun(cases) => {
                let [parameter, result] = self.parts(own, span, "a function", arrow)?;
                cases.iter().try_for_each(|case| self.case(case, parameter, None, result))
            }
            ExprKind::Apply { function, argument } | ExprKind::Pipe { argument, function } => {
                let function = self.expr(*function)?;
                let [parameter, result] = self.parts(function, span, "a function", arrow)?;
                self.all(&[*argument], parameter)?;
                self.agree(own, result, span)
            }
            ExprKind::Continue { continuation: k, argument } => {
                let k = self.expr(*k)?;
                let [taken, answer] = self.parts(k, span, "a continuation", continuation)?;
                self.all(&[*argument], taken)?;
                self.agree(own, answer, span)
            }
            ExprKind::Perform(operation, argument) => {
                let (parameter, result) = self.shapes.signatures[*operation];
                self.all(&[*argument], parameter)?;
                self.agree(own, result, span)
            }
            ExprKind::Handle(body, handler) => self.handle(*body, handler, own, span),
            ExprKind::Let(bindings, body) => {
                self.bindings(bindings, self.level)?;
                self.all(&[*body], own)?;
                self.close(&self.program.bound_by(bindings));
                Ok(())
            }
            ExprKind::If { condition, then, otherwise } => {
                self.of_base(&[*condition], Base::Bool)?;
                self.all(&[*then], own)?;
                match otherwise {
                    Some(otherwise) => self.all(&[*otherwise], own),
                    None => self.base(own, Base::Unit, span),
                }
            }
            ExprKind::And(a, b) | ExprKind::Or(a, b) => {
                self.of_base(&[*a, *b], Base::Bool)?;
                self.base(own, Base::Bool, span)
            }
            ExprKind::Match(scrutinee, cases) => {
                let scrutinee = self.expr(*scrutinee)?;
                cases.iter().try_for_each(|case| self.case(case, scrutinee, None, own))
            }
            ExprKind::Sequence(exprs) => {
                let (before, last) = exprs.split_at(exprs.len().saturating_sub(1));
                self.all(before, unseen)?;
                self.all(last, own)
            }
            ExprKind::Tuple(parts) => {
                let shapes = self.components(own, parts.len(), span)?;
                parts.iter().zip(shapes).try_for_each(|(&part, shape)| self.all(&[part], shape))
            }
            ExprKind::List(elements) => self.all(elements, self.element(own, span)?),
            ExprKind::Array(elements) => {
                self.all(elements, self.content(own, CellKind::Array, span)?)
            }
            ExprKind::Construct(constructor, argument) => {
                let payload = self.payload(own, *constructor, argument.is_some(), span)?;
                self.all(argument.as_slice(), payload)
            }
            ExprKind::Field { record, constructor, index } => {
                let record = self.expr(*record)?;
                let fields = self.payload(record, *constructor, true, span)?;
                let [field] = self.parts(fields, span, "that record", |shape| match shape {
                    Shape::Tuple(parts) => Some([*parts.get(*index)?]),
                    _ => None,
                })?;
                self.agree(own, field, span)
            }
            ExprKind::Boundary(_, operands) => self.all(operands, unseen),
            ExprKind::For { index, from, to, body, .. } => {
                self.of_base(&[*from, *to], Base::Int)?;
                let case = Case { pattern: *index, guard: None, body: *body };
                self.case(&case, self.shapes.of_expr[*from], None, unseen)?;
                self.base(own, Base::Unit, span)
            }
            ExprKind::While { condition, body } => {
                self.of_base(&[*condition], Base::Bool)?;
                self.all(&[*body], unseen)?;
                if self.is(*condition, true) { Ok(()) } else { self.base(own, Base::Unit, span) }
            }
            ExprKind::Annotated(inner, _) => self.all(&[*inner], own),
            ExprKind::Quote(body) => {
                let [value] = self.parts(own, span, "code", code)?;
                self.enter(Level::Run, span)?;
                self.all(&[*body], value)?;
                self.enter(Level::Compile, span)
            }
            ExprKind::Splice(inner) => {
                self.enter(Level::Compile, span)?;
                let inner = self.expr(*inner)?;
                let [value] = self.parts(inner, span, "code", code)?;
                self.enter(Level::Run, span)?;
                self.agree(own, value, span)
            }
        }
    }

    fn all(&mut self, exprs: &[ExprId], wanted: ShapeId) -> Checked {
        exprs.iter().try_for_each(|&expr| {
            let found = self.expr(expr)?;
            self.agree(found, wanted, self.program.exprs[expr].span)
        })
    }

    fn of_base(&mut self, exprs: &[ExprId], base: Base) -> Checked {
        let wanted = self.table.intern(Shape::Base(base));
        self.all(exprs, wanted)
    }

    fn is(&self, expr: ExprId, truth: bool) -> bool {
        matches!(self.program.exprs[expr].kind, ExprKind::Literal(Literal::Bool(b)) if b == truth)
    }

    fn enter(&mut self, level: Level, span: Span) -> Checked {
        match std::mem::replace(&mut self.level, level) == level {
            true => Err(Fault::new(span, "a quote or splice is at the wrong level")),
            false => Ok(()),
        }
    }

    fn variable(&self, var: VarId, own: ShapeId, span: Span) -> Checked {
        if !self.in_scope[var] {
            return Err(self.about(var, span, "is used outside its scope"));
        }
        if ![self.level, Level::Library].contains(&self.program.vars[var].level) {
            return Err(self.about(var, span, "is used at the wrong level"));
        }
        let general = self.shapes.of_var[var];
        let fits = general == own || self.table.fits(general, own, &mut Instance::new());
        self.require(fits, span, || {
            let [general, own] = [general, own].map(|shape| self.table.show(shape));
            format!("`{} : {general}` is used as `{own}`", self.program.var_name(var))
        })
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        arguments: &[ExprId],
        own: ShapeId,
        span: Span,
    ) -> Checked {
        let about = |what| format!("`{} : {}` {what}", primitive.name(), primitive.signature());
        let signature = self.table.signature(primitive).unwrap_or_default();
        if signature.len() != arguments.len() + 1 {
            return Err(Fault::new(span, about("has the wrong number of arguments")));
        }
        self.all(arguments, self.table.unseen)?;
        let never_returns = primitive == Primitive::Assert && self.is(arguments[0], false);
        let shapes = arguments.iter().map(|&argument| self.shapes.of_expr[argument]);
        let mut pairs = signature.iter().zip(shapes.chain((!never_returns).then_some(own)));
        let mut instance = Instance::new();
        let fits = pairs.all(|(&general, found)| self.table.fits(general, found, &mut instance));
        self.require(fits, span, || about("is used at another type"))
    }

    fn handle(&mut self, body: ExprId, handler: &Handler, own: ShapeId, span: Span) -> Checked {
        let value = self.expr(body)?;
        if !handler.clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Return)) {
            self.agree(value, own, span)?;
        }
        let exn = self.table.intern(Shape::Data(DeclId::EXN, [].into()));
        handler.clauses.iter().try_for_each(|clause| match clause.kind {
            ClauseKind::Return => self.case(&clause.case, value, None, own),
            ClauseKind::Exception => self.case(&clause.case, exn, None, own),
            ClauseKind::Effect { operation, continuation } => {
                let (argument, result) = self.shapes.signatures[operation];
                let shape = self.table.intern(Shape::Continuation(result, own));
                self.pattern(continuation, shape)?;
                self.case(&clause.case, argument, Some(continuation), own)
            }
        })
    }

    fn case(
        &mut self,
        case: &Case,
        matched: ShapeId,
        continuation: Option<PatternId>,
        result: ShapeId,
    ) -> Checked {
        self.pattern(case.pattern, matched)?;
        let mut vars = self.program.pattern_vars(case.pattern);
        vars.extend(continuation.into_iter().flat_map(|k| self.program.pattern_vars(k)));
        self.open(&vars, self.level)?;
        if let Some(guard) = case.guard {
            self.of_base(&[guard], Base::Bool)?;
        }
        self.all(&[case.body], result)?;
        self.close(&vars);
        Ok(())
    }
}
