//! The few facts about a whole program that change a rule.

use crate::classifiers::classified::Types;
use crate::classifiers::purity;
use crate::program::{
    BoundaryId, BoundaryKind, DeclId, Dialect, ExprId, ExprKind, PatternKind, Primitive,
};
use crate::types::{Shape, ShapeId};

#[derive(Clone, Copy, Default)]
pub struct Survey {
    /// Code is closed or run, so it matters whether it mentions a top-level `let`.
    pub closes: bool,
    /// A continuation is discontinued, so any `perform` may raise.
    pub discontinues: bool,
    /// There is a missing library. It may have installed hooks, which the standard library then calls.
    pub missing: bool,
    /// There may be an `Effect.Unhandled op` whose `op` carries code, or an uncaught exception that does, and something may look inside it.
    pub catches_unhandled: bool,
    /// A missing library may make a value that a cast then turns into code.
    pub foreign_casts: bool,
}

impl Survey {
    pub fn new(types: &Types) -> Survey {
        let (program, shapes) = (types.program, types.shapes);
        let is_missing = |id: BoundaryId| program.boundaries[id].kind.is_missing();
        let is_vague = |shape: ShapeId| {
            let holds = types.declarations.holds(shape);
            holds.variable || holds.unseen
        };
        let (mut survey, mut missing, mut magic) = (Survey::default(), false, false);
        let (mut looks_inside, mut has_callback) = (false, false);
        let matters = |shape| types.declarations.effects && types.declarations.matters(shape);
        let answers_with_code = shapes.signatures.iter().any(|&(_, result)| matters(result));
        for (id, expr) in program.exprs.iter_enumerated() {
            match &expr.kind {
                ExprKind::Primitive(Primitive::Close | Primitive::Run, _) => survey.closes = true,
                ExprKind::Primitive(Primitive::Discontinue, _) => survey.discontinues = true,
                ExprKind::Primitive(Primitive::Cast, values) => {
                    looks_inside = true;
                    let mut sides = values.iter().chain([&id]);
                    magic |= sides.any(|&side| types.declarations.matters(shapes.of_expr[side]));
                }
                ExprKind::Primitive(Primitive::Persist, values) => {
                    let may_hold = |&value: &ExprId| {
                        !matches!(shapes.table[shapes.of_expr[value]], Shape::Base(_))
                    };
                    looks_inside |= values.iter().any(may_hold);
                }
                ExprKind::Boundary(boundary, operands) if is_missing(*boundary) => {
                    missing = true;
                    has_callback = has_callback || takes_function(types, id, operands);
                    let mut values = operands.iter().chain([&id]);
                    survey.foreign_casts |= values.any(|&value| is_vague(shapes.of_expr[value]));
                }
                _ => {}
            }
        }
        for (id, pattern) in program.patterns.iter_enumerated() {
            if matches!(pattern.kind, PatternKind::Boundary(boundary, _) if is_missing(boundary)) {
                let vars = program.pattern_vars(id);
                missing = true;
                let may_hold = |shape| is_vague(shape) || types.declarations.holds(shape).code;
                survey.foreign_casts |= vars.iter().any(|&var| may_hold(shapes.of_var[var]));
            }
        }
        survey.catches_unhandled = program.dialect == Dialect::MetaOcaml
            && (shapes.signatures.iter())
                .any(|&(argument, result)| matters(argument) || matters(result))
            && (missing || looks_inside || purity::forgery(types, true).is_some());
        // The runtime may hand any uncaught exception to a callback, which need not say that it takes one.
        survey.catches_unhandled |= has_callback
            && types.declarations.effects
            && types.declarations.matters_by_itself(DeclId::EXN);
        survey.missing = missing;
        // It may keep a callback, and call it under a handler that answers with open code.
        survey.foreign_casts |= has_callback && answers_with_code;
        // It may also raise or perform what it can name, with a payload of its own.
        let has_node = program.boundaries.iter().any(|it| it.kind == BoundaryKind::Node);
        survey.foreign_casts |=
            missing && (magic || types.declarations.others_may_carry(program, shapes, has_node));
        survey
    }
}

/// Whether the boundary `expr` is given a function, as an operand or as an argument.
fn takes_function(types: &Types, expr: ExprId, operands: &[ExprId]) -> bool {
    let shapes = types.shapes;
    let (mut given, mut rest) =
        (Vec::from_iter(operands.iter().map(|&it| shapes.of_expr[it])), shapes.of_expr[expr]);
    while let Shape::Arrow(parameter, result) = shapes.table[rest] {
        given.push(parameter);
        rest = result;
    }
    given.into_iter().chain([rest]).any(|shape| types.declarations.holds(shape).arrow)
}

impl BoundaryKind {
    /// Whether there is code behind it that qsc has not read, and that may have binders of its own.
    pub(in crate::classifiers) fn is_missing(self) -> bool {
        match self {
            BoundaryKind::Library
            | BoundaryKind::External
            | BoundaryKind::Unavailable
            | BoundaryKind::Node
            | BoundaryKind::RecursiveModule
            | BoundaryKind::Unfollowed
            | BoundaryKind::Ambiguous(_)
            | BoundaryKind::Broken => true,
            BoundaryKind::Object
            | BoundaryKind::NestedQuote
            | BoundaryKind::Parameter
            | BoundaryKind::Timing => false,
        }
    }
}
