//! The effect rules for expressions, one match arm each.

use super::annotated::{Form, Parts, Type};
use super::errors::{Enclosing, HandlerId, Origin, Sink, Top};
use super::graph::{Mask, Node};
use super::{Bounded, Pass};
use crate::program::{Case, ClauseKind, ExprId, ExprKind, Handler, Level, Primitive};
use crate::stack::deeper;

/// Where the operations of an expression go.
#[derive(Clone, Copy)]
pub enum Target {
    Set(Node),
    Top(Top),
}

#[derive(Clone, Copy)]
pub struct Context {
    pub level: Level,
    pub target: Target,
    /// Within a quote, the target of the generator that builds it.
    pub generator: Option<Target>,
    /// The innermost handler, of either level, whose body this lies in.
    pub handler: Option<HandlerId>,
}

impl Context {
    fn into_set(self, set: Node) -> Context {
        Context { target: Target::Set(set), ..self }
    }
}

impl Pass<'_> {
    pub(super) fn expr(&mut self, expr: ExprId, context: Context) -> Bounded<Type> {
        let ty = deeper(|| self.rule(expr, context))?;
        self.types.graph.within_limits().map_err(|limit| (limit, self.program.exprs[expr].span))?;
        Ok(ty)
    }

    pub(super) fn check(&mut self, expr: ExprId, wanted: Type, context: Context) -> Bounded<()> {
        let ty = self.expr(expr, context)?;
        self.types.flow(ty, wanted);
        Ok(())
    }

    fn rule(&mut self, expr: ExprId, context: Context) -> Bounded<Type> {
        let span = self.program.exprs[expr].span;
        let shape = self.types.shapes.of_expr[expr];
        Ok(match &self.program.exprs[expr].kind {
            ExprKind::Field { record, constructor, index } => {
                let record = self.expr(*record, context)?;
                let fields = self.argument(*constructor, record, span);
                self.types.part(fields, *index)
            }
            ExprKind::Boundary(_, operands) => {
                self.all(operands, context)?;
                Type::INERT
            }
            ExprKind::Literal(_) => Type::INERT,
            ExprKind::Var(var) => match self.schemes.get(var) {
                Some(scheme) => self.types.instantiate(self.of_var[*var], scheme, shape),
                None => self.of_var[*var],
            },
            ExprKind::Primitive(primitive, arguments) => {
                let arguments = self.all(arguments, context)?;
                self.primitive(expr, *primitive, &arguments, context)
            }
            // Γ, x : A ⊢ e : B ! Δ  gives  Γ ⊢ fun x -> e : A -Δ-> B
            ExprKind::Fun(cases) => {
                let parts = self.types.shapes.table[shape].parts();
                let (parameter, latent) = (self.types.fresh(parts[0]), self.types.graph.node());
                let result = self.cases(cases, parameter, context.into_set(latent))?;
                self.types.make(Form::Arrow(latent.into()), &[parameter, result])
            }
            // Γ ⊢ f : A -Δ-> B  and  Γ ⊢ a : A' ≤ A  give  Γ ⊢ f a : B ! Δ
            ExprKind::Apply { function, argument }
            | ExprKind::Pipe { argument, function }
            | ExprKind::Continue { continuation: function, argument } => {
                let callee = self.expr(*function, context)?;
                self.check(*argument, self.types.part(callee, 0), context)?;
                self.run(callee, expr, context);
                self.types.part(callee, 1)
            }
            ExprKind::Let(group, body) => {
                self.bindings(group, context)?;
                self.expr(*body, context)?
            }
            ExprKind::If { condition, then, otherwise } => {
                self.expr(*condition, context)?;
                let result = self.types.fresh(shape);
                for branch in [*then].into_iter().chain(*otherwise) {
                    self.check(branch, result, context)?;
                }
                result
            }
            ExprKind::And(a, b)
            | ExprKind::Or(a, b)
            | ExprKind::While { condition: a, body: b } => {
                self.all(&[*a, *b], context)?;
                Type::INERT
            }
            ExprKind::For { from, to, body, .. } => {
                self.all(&[*from, *to, *body], context)?;
                Type::INERT
            }
            ExprKind::Match(scrutinee, cases) => {
                let matched = self.expr(*scrutinee, context)?;
                self.cases(cases, matched, context)?
            }
            ExprKind::Handle(body, handler) => self.handle(expr, *body, handler, context)?,
            // Op : A -> B  and  Γ ⊢ a : A' ≤ A  give  Γ ⊢ perform (Op a) : B ! {Op}
            ExprKind::Perform(operation, argument) => {
                let instance = [self.types.shapes.of_expr[*argument], shape]
                    .map(|shape| self.types.fresh(shape));
                let [parameter, result] = self.signature(*operation, instance, span);
                self.check(*argument, parameter, context)?;
                let Context { level, handler, .. } = context;
                let target = self.target(expr, context);
                self.seeds.push((*operation, target, Origin::Perform { expr, level, handler }));
                result
            }
            ExprKind::Sequence(parts) => self.all(parts, context)?.pop().unwrap_or(Type::INERT),
            ExprKind::Tuple(parts) => {
                let parts = self.all(parts, context)?;
                self.types.make(Form::Tuple, &parts)
            }
            ExprKind::List(elements) | ExprKind::Array(elements) => {
                let collection = self.types.fresh(shape);
                for element in elements {
                    self.check(*element, self.types.part(collection, 0), context)?;
                }
                collection
            }
            ExprKind::Construct(constructor, argument) => {
                let data = self.types.fresh(shape);
                if let Some(argument) = argument {
                    let declared = self.argument(*constructor, data, span);
                    self.check(*argument, declared, context)?;
                }
                data
            }
            ExprKind::Annotated(inner, written) => {
                let ty = self.expr(*inner, context)?;
                self.annotate(ty, *written, self.program.exprs[*inner].span)
            }
            // Γ ⊢⁰ e : A ! Δ; ξ  gives  Γ ⊢⁻¹ << e >> : (A ! ξ) expr ! Δ
            ExprKind::Quote(body) => {
                let latent = self.types.graph.node();
                let quoted =
                    Context { level: Level::Run, generator: Some(context.target), ..context };
                let value = self.expr(*body, quoted.into_set(latent))?;
                self.types.make(Form::Code(latent.into()), &[value])
            }
            // Γ ⊢⁻¹ e : (A ! ξ) expr ! Δ  gives  Γ ⊢⁰ $e : A ! Δ; ξ,  with Δ empty outside quotes
            ExprKind::Splice(body) => {
                let target = context.generator.unwrap_or(Target::Top(Top::Splice(span)));
                let spliced = Context { level: Level::Compile, target, generator: None, ..context };
                let code = self.expr(*body, spliced)?;
                self.run(code, expr, context);
                self.types.part(code, 0)
            }
        })
    }

    /// Only the primitives on cells, code and continuations move or run a value with effects.
    fn primitive(
        &mut self,
        expr: ExprId,
        primitive: Primitive,
        arguments: &[Type],
        context: Context,
    ) -> Type {
        let result = self.types.fresh(self.types.shapes.of_expr[expr]);
        match (primitive, arguments) {
            (Primitive::Read | Primitive::ArrayGet, [cell, ..]) => {
                return self.types.part(*cell, 0);
            }
            (Primitive::Ref | Primitive::ArrayMake, [.., value]) => {
                self.types.flow(*value, self.types.part(result, 0));
            }
            (Primitive::Write | Primitive::ArraySet | Primitive::Fill, [cell, .., value]) => {
                self.types.flow(*value, self.types.part(*cell, 0));
            }
            (Primitive::Persist, [value]) => self.types.flow(*value, self.types.part(result, 0)),
            (Primitive::Close | Primitive::Letrec | Primitive::Cast, [.., value]) => {
                self.types.flow(*value, result)
            }
            (Primitive::Genlet, [.., code]) => {
                let sink = self.sinks.push(Sink::Hoisted { site: self.program.exprs[expr].span });
                let sink = self.types.graph.sink(sink);
                if let Some(latent) = self.types.form(*code).slot() {
                    self.types.graph.include(latent.read, Mask::NONE, sink);
                }
                self.types.flow(*code, result);
            }
            (Primitive::Run, [code]) => {
                self.run(*code, expr, context);
                return self.types.part(*code, 0);
            }
            (Primitive::Discontinue, [continuation, _]) => {
                self.run(*continuation, expr, context);
                return self.types.part(*continuation, 1);
            }
            _ => {}
        }
        result
    }

    /// ```text
    /// Γ ⊢ e : A ! Δ    Δ \ covered ⊆ Δ'    each clause : B ! Δ',  with k : (D, B ! Δ') continuation
    /// ─────────────────────────────────────────────────────────────────────────────────────────────
    ///                              Γ ⊢ match e with clauses : B ! Δ'
    /// ```
    fn handle(
        &mut self,
        expr: ExprId,
        body: ExprId,
        handler: &Handler,
        context: Context,
    ) -> Bounded<Type> {
        let graph = &mut self.types.graph;
        let (inside, outside) = (graph.node(), graph.node());
        let covered = graph.mask(handler.covered_operations.iter().copied());
        graph.include(inside, covered, outside);
        let target = self.target(expr, context);
        self.types.graph.include(outside, Mask::NONE, target);

        let enclosing = Enclosing { expr, level: context.level, outer: context.handler };
        let handled = Context { handler: Some(self.handlers.push(enclosing)), ..context };
        let returned = self.expr(body, handled.into_set(inside))?;
        let answer = self.types.fresh(self.types.shapes.of_expr[expr]);
        if !handler.clauses.iter().any(|clause| matches!(clause.kind, ClauseKind::Return)) {
            self.types.flow(returned, answer);
        }
        for clause in &handler.clauses {
            let matched = match clause.kind {
                ClauseKind::Return => returned,
                ClauseKind::Exception => Type::INERT,
                ClauseKind::Effect { operation, continuation } => {
                    let site = self.program.exprs[clause.case.body].span;
                    let [argument, result] = self.signature(operation, [Type::INERT; 2], site);
                    let resumes = self.types.make(Form::Arrow(outside.into()), &[result, answer]);
                    self.pattern(continuation, resumes);
                    argument
                }
            };
            let result = self.case(&clause.case, matched, context.into_set(outside))?;
            self.types.flow(result, answer);
        }
        Ok(answer)
    }

    fn cases(&mut self, cases: &[Case], matched: Type, context: Context) -> Bounded<Type> {
        let joined = match cases {
            [] => Type::INERT,
            [only] => return self.case(only, matched, context),
            [first, ..] => self.types.fresh(self.types.shapes.of_expr[first.body]),
        };
        for case in cases {
            let result = self.case(case, matched, context)?;
            self.types.flow(result, joined);
        }
        Ok(joined)
    }

    fn case(&mut self, case: &Case, matched: Type, context: Context) -> Bounded<Type> {
        self.pattern(case.pattern, matched);
        self.all(case.guard.as_slice(), context)?;
        self.expr(case.body, context)
    }

    fn all(&mut self, exprs: &[ExprId], context: Context) -> Bounded<Parts> {
        exprs.iter().map(|expr| self.expr(*expr, context)).collect()
    }

    /// `site` calls or splices a value of type `ty`, and so performs what that does.
    fn run(&mut self, ty: Type, site: ExprId, context: Context) {
        if let Some(latent) = self.types.form(ty).slot() {
            let target = self.target(site, context);
            self.types.graph.include(latent.read, Mask::NONE, target);
        }
    }

    /// The node that receives what `site` performs.
    fn target(&mut self, site: ExprId, context: Context) -> Node {
        match context.target {
            Target::Set(set) => set,
            Target::Top(top) => {
                let sink = self.sinks.push(Sink::Top { top, site, handler: context.handler });
                self.types.graph.sink(sink)
            }
        }
    }
}
