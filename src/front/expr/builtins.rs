//! The library's `external`s: names whose full application is not a call.
//!
//! With all of its arguments, `a + b` is a construct of the kernel. With fewer, `( + )` is a library
//! function, `let ( + ) a b = a + b`, which is made when it is first needed.

use smallvec::SmallVec;

use crate::front::emit::single;
use crate::front::errors::Reason;
use crate::front::scope::{ExternalId, Meaning, Unseen, Value};
use crate::front::terms::{ConId, GENERIC, Head, Kind, Ty};
use crate::front::{Front, Stage};
use crate::program::{
    BoundaryKind, CellKind, ExprId, ExprKind, Item, Label, Level, Literal, PatternKind, Primitive,
    Surface, Symbol, VarId,
};
use crate::span::Span;
use crate::syntax::tree::{self, Name};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Primitive(Primitive),
    And,
    Or,
    /// `@@`
    Apply,
    /// `|>`
    Pipe,
    Perform,
    Continue,
    /// `Effect.Deep.match_with`, or `try_with`.
    Handle,
}

pub struct External {
    pub builtin: Builtin,
    name: Symbol,
    path: Option<Symbol>,
    scheme: Ty,
    function: Option<VarId>,
}

impl Builtin {
    fn named(name: &str) -> Option<Builtin> {
        Some(match name {
            "&&" => Builtin::And,
            "||" => Builtin::Or,
            "@@" => Builtin::Apply,
            "|>" => Builtin::Pipe,
            "perform" => Builtin::Perform,
            "continue" => Builtin::Continue,
            "match_with" | "try_with" => Builtin::Handle,
            _ => Builtin::Primitive(
                *Primitive::ALL.iter().find(|primitive| primitive.name() == name)?,
            ),
        })
    }

    /// What a user's own `external` may name. These are the compiler's, and have no source anywhere.
    fn of_compiler(name: &str) -> Option<Builtin> {
        Builtin::named(match name {
            "%identity" | "%opaque" => "cast",
            "%revapply" => "|>",
            "%apply" => "@@",
            "%ignore" => "ignore",
            "%raise" | "%reraise" | "%raise_notrace" => "raise",
            "%compare" => "compare",
            "%equal" => "=",
            _ => return None,
        })
    }

    pub fn arity(self) -> usize {
        match self {
            Builtin::Primitive(primitive) => primitive.arity(),
            Builtin::Perform => 1,
            Builtin::And | Builtin::Or | Builtin::Apply | Builtin::Pipe | Builtin::Continue => 2,
            Builtin::Handle => 3,
        }
    }
}

impl Front<'_, '_> {
    /// Whether a user's `external` gives `builtin` a type that its rule allows.
    fn has_usual_type(
        &mut self,
        builtin: Builtin,
        scheme: Ty,
        variables: usize,
        name: Name,
    ) -> bool {
        let usual = match builtin {
            Builtin::Primitive(Primitive::Cast) => {
                return self.terms.expanded_head(scheme) == Head::Arrow(Label::Positional);
            }
            // These are taken apart, so they may not be less general either.
            Builtin::Apply | Builtin::Pipe if variables != 2 => return false,
            Builtin::Apply => "@@",
            Builtin::Pipe => "|>",
            Builtin::Primitive(primitive) => primitive.name(),
            _ => return false,
        };
        let Some(usual) = self.library_value("Stdlib", usual) else { return false };
        let usual = self.instance(usual, name.span);
        let own = self.terms.instantiate_with(scheme, |terms, _| terms.rigid(name.symbol));
        own.is_ok_and(|own| self.terms.unify(usual, own).is_ok())
    }

    /// `external name : ty = "symbol"`
    pub(in crate::front) fn external(
        &mut self,
        name: Name,
        ty: tree::TypeId,
        symbol: Symbol,
    ) -> Value {
        let scheme = self.scheme(ty);
        let variables = self.variables_in(scheme);
        let builtin = match self.in_library() {
            true => Builtin::named(self.text(symbol)),
            false => Builtin::of_compiler(self.text(symbol))
                .filter(|&builtin| self.has_usual_type(builtin, scheme, variables.len(), name)),
        };
        let meaning = match builtin {
            Some(builtin) => {
                if builtin == Builtin::Primitive(Primitive::Lift) {
                    variables.iter().for_each(|&a| {
                        self.terms.set_head(a, Head::Unknown(Kind::Liftable, GENERIC))
                    });
                }
                let external = External {
                    builtin,
                    name: name.symbol,
                    path: self.cx.path,
                    scheme,
                    function: None,
                };
                Meaning::External(self.data.externals.push(external))
            }
            None => {
                let kind = if self.in_library() {
                    BoundaryKind::Unavailable
                } else {
                    BoundaryKind::External
                };
                let name = self.qualified(self.cx.path, name.symbol);
                Meaning::Unseen(self.boundary(Unseen { kind, name }))
            }
        };
        Value { ty: scheme, generic: !variables.is_empty(), guessed: self.cx.item.guessed, meaning }
    }

    pub(in crate::front) fn variables_in(&mut self, ty: Ty) -> Vec<Ty> {
        let mut nodes = self.terms.nodes(&[ty]);
        nodes.retain(|&node| matches!(self.terms.head(node), Head::Unknown(..)));
        nodes
    }

    pub(super) fn builtin_of(&self, value: Value) -> Option<Builtin> {
        match value.meaning {
            Meaning::External(external) => Some(self.data.externals[external].builtin),
            _ => None,
        }
    }

    /// The parameter and the result of the function type `ty`.
    pub(super) fn sides(&mut self, ty: Ty) -> (Ty, Ty) {
        let label = match self.terms.expanded_head(ty) {
            Head::Arrow(label) => label,
            _ => Label::Positional,
        };
        let (_, parts) = self.with_head(Some(ty), Head::Arrow(label), 2);
        (parts[0], parts[1])
    }

    /// The construct for `builtin` with all of its operands.
    pub(super) fn saturated(
        &mut self,
        builtin: Builtin,
        operands: &[ExprId],
        ty: Ty,
        span: Span,
    ) -> ExprId {
        let kind = match (builtin, operands) {
            (Builtin::Primitive(primitive), _) => {
                // A user's `external` may give a primitive any type.
                self.cx.item.inexact |= primitive == Primitive::Cast;
                ExprKind::Primitive(primitive, operands.into())
            }
            (Builtin::And, &[a, b]) => ExprKind::And(a, b),
            (Builtin::Or, &[a, b]) => ExprKind::Or(a, b),
            (Builtin::Apply, &[function, argument]) => ExprKind::Apply { function, argument },
            (Builtin::Pipe, &[argument, function]) => ExprKind::Pipe { argument, function },
            (Builtin::Continue, &[continuation, argument]) => {
                ExprKind::Continue { continuation, argument }
            }
            (Builtin::Perform, &[function]) => {
                let argument = self.unit(span);
                let call = self.emit(ExprKind::Apply { function, argument }, ty, span);
                self.program.surface.insert(call, Surface::Performed);
                return call;
            }
            _ => {
                let unseen =
                    self.unseen(BoundaryKind::Object, "a handler that is not written out in place");
                ExprKind::Boundary(self.boundary(unseen), operands.into())
            }
        };
        self.emit(kind, ty, span)
    }

    /// A use of `external`, at the type `ty`, that lacks some arguments.
    pub(super) fn unsaturated(&mut self, external: ExternalId, ty: Ty, span: Span) -> ExprId {
        match self.data.externals[external].builtin {
            Builtin::Perform if self.in_qsc() => return self.not_an_operation(span),
            Builtin::Primitive(Primitive::Lift) => self.check_lift(span),
            _ => {}
        }
        let var = match self.data.externals[external].function {
            Some(var) => var,
            None => self.as_library(|this| this.function_for(external)),
        };
        self.emit(ExprKind::Var(var), ty, span)
    }

    /// Defines `let name a b = name a b`.
    fn function_for(&mut self, external: ExternalId) -> VarId {
        let External { builtin, name, path, scheme, .. } = self.data.externals[external];
        let (span, mut generic) = (Span::LIBRARY, Vec::new());
        let whole = self.terms.instantiate(scheme, 1).unwrap_or(Ty::UNSEEN);
        let (mut result, mut parameters) = (whole, Vec::new());
        for name in ["a", "b", "c", "d", "e", "f"].into_iter().cycle().take(builtin.arity()) {
            let (parameter, rest) = self.sides(result);
            parameters.push(self.temporary(name, parameter, span));
            result = rest;
        }
        let operands: SmallVec<[ExprId; 3]> =
            parameters.iter().map(|&(var, _)| self.use_var(var, span)).collect();
        let body = self.saturated(builtin, &operands, result, span);
        let value = parameters
            .into_iter()
            .rfold(body, |body, (var, pattern)| self.lambda(pattern, self.of_var[var], body, span));
        let generalised = self.terms.generalise(whole, 0, &mut generic);
        self.within_limits(generalised, span);
        self.notes.generalised.push((value, generic));

        let var = self.new_var(name, whole, span);
        (self.program.vars[var].level, self.program.vars[var].path) = (Level::Library, path);
        let pattern = self.emit_pattern(PatternKind::Var(var), span);
        self.add_item(Item::Library(single(pattern, value)));
        self.data.externals[external].function = Some(var);
        var
    }

    /// `assert e`, and the `a.(i)` and `a.(i) <- v` of a `.qsc` file.
    pub(super) fn syntactic(
        &mut self,
        primitive: Primitive,
        operands: &[tree::ExprId],
        span: Span,
    ) -> ExprId {
        let element = self.fresh();
        let array = self.terms.make(Head::Cell(CellKind::Array), &[element]);
        let is_false = |expr: &tree::ExprId| {
            matches!(self.tree().exprs[*expr].0, tree::Expr::Literal(Literal::Bool(false)))
        };
        let (parameters, result) = match primitive {
            Primitive::ArrayGet => (&[array, Ty::INT][..], element),
            Primitive::ArraySet => (&[array, Ty::INT, element][..], Ty::UNIT),
            _ if operands.iter().all(is_false) => (&[Ty::BOOL][..], element),
            _ => (&[Ty::BOOL][..], Ty::UNIT),
        };
        let operands = operands.iter().zip(parameters);
        let operands =
            operands.map(|(&operand, &ty)| self.check(operand, ty, Reason::Operand(primitive)));
        let operands: SmallVec<[ExprId; 3]> = operands.collect();
        self.primitive(primitive, &operands, result, span)
    }

    /// A call of one of the functions that the library keeps for the typer.
    pub(in crate::front) fn call_internal(
        &mut self,
        name: &str,
        arguments: &[ExprId],
        span: Span,
    ) -> ExprId {
        let function = match self.library_value("Internal'", name) {
            Some(value) => self.use_value(value, span),
            None => self.broken(span),
        };
        arguments
            .iter()
            .fold(function, |function, &argument| self.apply_to(function, argument, span))
    }

    /// `function argument`, of two expressions that are lowered already.
    pub(super) fn apply_to(&mut self, function: ExprId, argument: ExprId, span: Span) -> ExprId {
        let (parameter, result) = self.sides(self.of_expr[function]);
        let arrow = self.terms.make(Head::Arrow(Label::Positional), &[parameter, result]);
        self.require_equal(self.of_expr[function], arrow, span);
        self.require_equal(self.of_expr[argument], parameter, span);
        self.emit(ExprKind::Apply { function, argument }, result, span)
    }

    /// Whether `lift` may be used here.
    pub(in crate::front) fn can_lift(&self) -> bool {
        self.cx.stage == Stage::GENERATOR || self.cx.item.levels_unknown
    }

    pub(super) fn effect_type(&mut self, result: Ty) -> Ty {
        self.terms.make(Head::Named(ConId::EFFECT), &[result])
    }
}
