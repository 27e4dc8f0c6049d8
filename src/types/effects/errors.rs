//! Effect errors: where an operation starts, where it arrives, and why nothing handled it.

use std::iter::successors;

use index_vec::define_index_type;
use rustc_hash::FxHashSet;

use super::Pass;
use super::graph::SinkId;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{
    ClauseKind, ExprId, ExprKind, Level, OperationId, PatternId, Program, TypeExprId, TypeExprKind,
};
use crate::span::Span;

define_index_type! { pub struct HandlerId = u32; }

/// A handler, and the one whose body it lies in.
#[derive(Clone, Copy)]
pub struct Enclosing {
    pub expr: ExprId,
    pub level: Level,
    pub outer: Option<HandlerId>,
}

/// Where an operation enters the graph.
#[derive(Clone, Copy)]
pub enum Origin {
    Perform { expr: ExprId, level: Level, handler: Option<HandlerId> },
    Written(TypeExprId),
}

impl Origin {
    pub fn is_written(self) -> bool {
        matches!(self, Origin::Written(_))
    }

    pub fn span(self, program: &Program) -> Span {
        match self {
            Origin::Perform { expr, .. } => program.exprs[expr].span,
            Origin::Written(ty) => program.type_exprs[ty].span,
        }
    }
}

/// A place above which there is no handler.
#[derive(Clone, Copy)]
pub enum Top {
    /// The `let` item with this pattern.
    Program(Span),
    /// The `macro` item with this pattern.
    Macro(Span),
    Splice(Span),
}

#[derive(Clone, Copy)]
pub enum Sink {
    /// What `site` performs goes straight to the top.
    Top { top: Top, site: ExprId, handler: Option<HandlerId> },
    /// The set of the written type `ty`, as used at `site`.
    Written { ty: TypeExprId, site: Span },
    /// The code that `genlet` is given, which it may move out of a handler.
    Hoisted { site: Span },
}

impl Pass<'_> {
    /// One error for each operation at each item, top-level splice or use of a written type.
    pub(super) fn errors(
        &self,
        mut arrivals: Vec<(SinkId, OperationId, Origin)>,
    ) -> Vec<Diagnostic> {
        arrivals.sort_by_key(|(sink, operation, _)| (*sink, *operation));
        let mut reported = FxHashSet::default();
        arrivals.retain(|(sink, operation, _)| {
            let (Sink::Written { site: place, .. }
            | Sink::Hoisted { site: place }
            | Sink::Top {
                top: Top::Program(place) | Top::Macro(place) | Top::Splice(place),
                ..
            }) = self.sinks[*sink];
            reported.insert((place, *operation))
        });
        let error = |(sink, operation, origin): (SinkId, _, _)| match self.sinks[sink] {
            Sink::Top { top, site, handler } => {
                self.unhandled(operation, origin, top, site, handler)
            }
            Sink::Written { ty, site } => self.undeclared(operation, origin, ty, site),
            Sink::Hoisted { .. } => self.hoisted(operation, origin),
        };
        arrivals.into_iter().map(error).collect()
    }

    fn hoisted(&self, operation: OperationId, origin: Origin) -> Diagnostic {
        let name = self.program.name(self.program.operations[operation].name);
        let message = format!("`genlet` is given code that may perform `{name}`");
        Diagnostic::new(ErrorCode::UndeclaredOperation, message)
            .label(Role::Here, origin.span(self.program), "this would be moved out of its handler")
            .help("give `genlet` the handler too, or bind this with a `let` in the quote")
    }

    fn unhandled(
        &self,
        operation: OperationId,
        origin: Origin,
        top: Top,
        site: ExprId,
        around_site: Option<HandlerId>,
    ) -> Diagnostic {
        let name = self.name(operation);
        let (level, place) = match top {
            Top::Program(_) => (Level::Run, "the top of the program"),
            Top::Macro(_) => (Level::Compile, "the top of a `macro` item"),
            Top::Splice(_) => (Level::Compile, "a top-level splice"),
        };
        let message = format!("the operation `{name}` can reach {place} with no handler");
        let mut error = self.starting(ErrorCode::UnhandledOperation, message, operation, origin);
        let site = &self.program.exprs[site];
        let (span, text) = match (&site.kind, top) {
            (ExprKind::Perform(..), Top::Splice(splice)) => (splice, "it reaches this splice"),
            (ExprKind::Perform(..), Top::Program(item) | Top::Macro(item)) => {
                (item, "it reaches this item")
            }
            (ExprKind::Splice(_), _) => (site.span, "the code runs here, with no handler"),
            (ExprKind::Handle(..), _) => (site.span, "this handler lets it out"),
            _ => (site.span, "it comes out of this call"),
        };
        error = error.label(Role::Related, span, text);

        let around_origin = match origin {
            Origin::Perform { handler, .. } => handler,
            Origin::Written(_) => None,
        };
        let near_miss = [around_origin, around_site]
            .into_iter()
            .flat_map(|inner| successors(inner, |handler| self.handlers[*handler].outer))
            .find_map(|handler| self.clause_for(operation, self.handlers[handler]));
        let Some((enclosing, clause, covers)) = near_miss else {
            let place = if matches!(top, Top::Splice(_)) { " inside the splice" } else { "" };
            return error.help(format!("handle it{place}: `try … with effect {name} x, k -> …`"));
        };
        let (text, help) = match (enclosing.level, level) {
            (Level::Run, Level::Compile) => (
                "this handler is part of the generated program",
                "the generator performs it, and a run-time handler cannot catch that: \
                 move the handler inside the splice",
            ),
            (Level::Compile, Level::Run) => (
                "this handler is part of the generator",
                "the generated code performs it, and a compile-time handler cannot catch that: \
                 move the handler inside the quote, or around the splice",
            ),
            _ if covers => (
                "this handler may have returned by then",
                "a handler covers only what runs before it returns: call the function, \
                 or splice the code, under a handler",
            ),
            _ => (
                "this clause may not match",
                "an operation that matches no clause goes on outward: add a clause that always \
                 matches",
            ),
        };
        error.label(Role::Related, clause, text).help(help)
    }

    /// The place of a clause of `enclosing` for `operation`, and whether some clause always matches.
    fn clause_for(
        &self,
        operation: OperationId,
        enclosing: Enclosing,
    ) -> Option<(Enclosing, Span, bool)> {
        let ExprKind::Handle(_, handler) = &self.program.exprs[enclosing.expr].kind else {
            return None;
        };
        let span_of = |pattern: PatternId| self.program.patterns[pattern].span;
        let span = handler.clauses.iter().find_map(|clause| match clause.kind {
            ClauseKind::Effect { operation: own, continuation } if own == operation => {
                Some(span_of(clause.case.pattern).to(span_of(continuation)))
            }
            _ => None,
        })?;
        Some((enclosing, span, handler.covered_operations.contains(&operation)))
    }

    fn undeclared(
        &self,
        operation: OperationId,
        origin: Origin,
        ty: TypeExprId,
        site: Span,
    ) -> Diagnostic {
        let name = self.name(operation);
        let ty = &self.program.type_exprs[ty];
        let (what, form) = match ty.kind {
            TypeExprKind::Code(..) => ("code", format!("(t ! {name}) expr")),
            TypeExprKind::Continuation(..) => {
                ("a continuation", format!("(a, b ! {name}) continuation"))
            }
            _ => ("a function", format!("a -[{name}]-> b")),
        };
        let message = format!("{what} may perform `{name}`, which its declared type leaves out");
        self.starting(ErrorCode::UndeclaredOperation, message, operation, origin)
            .label(Role::Related, site, "it is given that type here")
            .label(Role::Related, ty.span, format!("this type does not allow `{name}`"))
            .help(format!("list the operation in the type, as in `{form}`, or handle it first"))
    }

    /// An error whose first label is where the operation starts.
    fn starting(
        &self,
        code: ErrorCode,
        message: String,
        operation: OperationId,
        origin: Origin,
    ) -> Diagnostic {
        let name = self.name(operation);
        let text = match origin {
            Origin::Perform { .. } => format!("`{name}` is performed here"),
            Origin::Written(_) => format!("a value of this type may perform `{name}`"),
        };
        Diagnostic::new(code, message).label(Role::Here, origin.span(self.program), text)
    }

    fn name(&self, operation: OperationId) -> &str {
        self.program.name(self.program.operations[operation].name)
    }
}
