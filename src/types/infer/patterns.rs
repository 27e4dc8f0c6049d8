//! Patterns, checked against the type of what they match.

use super::terms::{Head, Ty};
use super::{Checked, Inference};
use crate::program::{CellKind, ConstructorId, DeclId, Literal, PatternId, PatternKind, VarId};
use crate::span::Span;
use crate::stack::deeper;

impl Inference<'_> {
    pub(super) fn pattern(&mut self, pattern: PatternId, matched: Ty) -> Checked<()> {
        let span = self.program.patterns[pattern].span;
        let found = deeper(|| self.pattern_type(pattern, matched, span))?;
        (self.terms.unify(found, matched))
            .map_err(|clash| self.pattern_mismatch(span, found, matched, clash))
    }

    fn pattern_type(&mut self, pattern: PatternId, matched: Ty, span: Span) -> Checked<Ty> {
        Ok(match &self.program.patterns[pattern].kind {
            PatternKind::Cell(_) | PatternKind::Range(..) | PatternKind::Boundary(..) => {
                return Err(Box::new(crate::diagnostic::Diagnostic::new(
                    crate::diagnostic::ErrorCode::Internal,
                    "this construct has no rule here",
                )));
            }
            PatternKind::Wildcard => matched,
            PatternKind::Var(var) => self.bind(*var, matched),
            PatternKind::Literal(literal) => literal_type(literal),
            PatternKind::Tuple(parts) => {
                let (ty, types) = self.with_head(Some(matched), Head::Tuple, parts.len());
                parts.iter().zip(types).try_for_each(|(part, ty)| self.pattern(*part, ty))?;
                ty
            }
            PatternKind::List(parts) => self.elements(parts, Head::Data(DeclId::LIST), matched)?,
            PatternKind::Array(parts) => {
                self.elements(parts, Head::Cell(CellKind::Array), matched)?
            }
            PatternKind::Construct(constructor, argument) => {
                let (ty, declared) = self.constructor(*constructor, Some(matched), span)?;
                if let (Some(argument), Some(declared)) = (argument, declared) {
                    self.pattern(*argument, declared)?;
                }
                ty
            }
            PatternKind::Or(alternatives) => {
                alternatives.iter().try_for_each(|each| self.pattern(*each, matched))?;
                matched
            }
            PatternKind::Alias(inner, var) => {
                self.pattern(*inner, matched)?;
                self.bind(*var, matched)
            }
            PatternKind::Annotated(inner, written) => {
                let ty = self.written(*written)?;
                self.pattern(*inner, ty)?;
                ty
            }
        })
    }

    /// The type of `var`, which an earlier side of an or-pattern may have given it already.
    fn bind(&mut self, var: VarId, ty: Ty) -> Ty {
        *self.of_var[var].get_or_insert(ty)
    }

    fn elements(&mut self, elements: &[PatternId], head: Head, matched: Ty) -> Checked<Ty> {
        let (ty, parts) = self.with_head(Some(matched), head, 1);
        elements.iter().try_for_each(|element| self.pattern(*element, parts[0]))?;
        Ok(ty)
    }

    /// An instance of the type that `constructor` builds, and of its argument.
    pub(super) fn constructor(
        &mut self,
        constructor: ConstructorId,
        wanted: Option<Ty>,
        span: Span,
    ) -> Checked<(Ty, Option<Ty>)> {
        let decl = self.program.constructors[constructor].decl;
        let arity = self.program.decls[decl].parameters.len();
        let (ty, arguments) = self.with_head(wanted, Head::Data(decl), arity);
        let argument = self.declared.arguments[constructor]
            .map(|declared| self.terms.instantiate(declared, &arguments, self.depth));
        Ok((ty, self.within_limits(argument.transpose(), span)?))
    }
}

pub(super) fn literal_type(literal: &Literal) -> Ty {
    Ty::base(literal.base())
}
