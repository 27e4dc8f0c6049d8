//! Patterns.

use super::declarations::TypePosition;
use super::layout::Breaks;
use super::literal::is_negative;
use super::needs::Declared;
use super::step::{Expansion, Step};
use crate::program::{ConstructorId, Pattern, PatternId, PatternKind};
use crate::syntax::is_operator;

/// The loosest pattern that may stand somewhere without parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum PatternPosition {
    Free,
    Or,
    Cons,
    Constructor,
    Simple,
}

impl<'a> Expansion<'a, '_> {
    pub fn pattern(&mut self, pattern: PatternId, position: PatternPosition) -> &mut Self {
        self.step(Step::Pattern(pattern, position))
    }

    pub fn expand_pattern(&mut self, pattern: PatternId, position: PatternPosition) {
        let kind = &self.program.patterns[pattern].kind;
        let own = match kind {
            PatternKind::Alias(..) => PatternPosition::Free,
            PatternKind::Or(_) => PatternPosition::Or,
            &PatternKind::Construct(ConstructorId::CONS, _) => PatternPosition::Cons,
            &PatternKind::Construct(id, _) if self.fields(id).is_some() => PatternPosition::Simple,
            PatternKind::Construct(_, Some(_)) | PatternKind::Range(..) => {
                PatternPosition::Constructor
            }
            PatternKind::Boundary(_, parts) if !parts.is_empty() => PatternPosition::Constructor,
            PatternKind::Literal(literal) if is_negative(literal) => PatternPosition::Constructor,
            _ => PatternPosition::Simple,
        };
        self.parenthesised(own < position, |row| _ = row.write_pattern(pattern));
    }

    fn write_pattern(&mut self, pattern: PatternId) -> &mut Self {
        let Pattern { ref kind, span } = self.program.patterns[pattern];
        let all = |parts: &'a [PatternId]| {
            parts.iter().map(|&part| Step::Pattern(part, PatternPosition::Cons))
        };
        match *kind {
            PatternKind::Wildcard => self.text("_"),
            PatternKind::Var(var) => {
                let is_operator = self.naming.kept_binder(var).is_some_and(is_operator);
                let Some(shape) = self.weak.annotation(var) else {
                    return self.value_name(Step::Binder(var), is_operator);
                };
                self.text("(").value_name(Step::Binder(var), is_operator).text(" : ");
                self.step(Step::Settled(shape)).text(")")
            }
            PatternKind::Literal(ref literal) => self.step(Step::Literal(literal)),
            PatternKind::Tuple(ref parts) => self.text("(").separated(",", all(parts)).text(")"),
            PatternKind::List(ref parts) => self.text("[").separated(";", all(parts)).text("]"),
            PatternKind::Array(ref parts) => self.array(all(parts)),
            PatternKind::Construct(constructor, argument) => {
                if constructor == ConstructorId::CONS
                    && let Some(pair) = argument
                    && let PatternKind::Tuple(pair) = &self.program.patterns[pair].kind
                    && let [head, tail] = **pair
                {
                    self.begin(Breaks::AsNeeded).pattern(head, PatternPosition::Constructor);
                    return self.space(0).text(":: ").end().pattern(tail, PatternPosition::Cons);
                }
                match argument.filter(|_| self.fields(constructor).is_some()) {
                    Some(parts) => self.record_pattern(constructor, parts),
                    None => self.constructor_pattern(Declared::Constructor(constructor), argument),
                }
            }
            PatternKind::Cell(inner) => {
                self.text("{ ").declared(Declared::CONTENTS).text(" = ");
                self.pattern(inner, PatternPosition::Free).text(" }")
            }
            PatternKind::Range(low, high) => {
                self.step(Step::Char(low)).text(" .. ").step(Step::Char(high))
            }
            PatternKind::Boundary(boundary, ref parts) => {
                self.step(Step::Unprintable("a pattern that qsc cannot see into", span));
                self.text(self.program.name(self.program.boundaries[boundary].name));
                if parts.is_empty() {
                    self
                } else {
                    self.text(" (").separated(",", all(parts)).text(")")
                }
            }
            PatternKind::Or(ref sides) => self.separated(" |", all(sides)),
            PatternKind::Alias(inner, var) => {
                self.pattern(inner, PatternPosition::Free).text(" as ");
                self.value_name(
                    Step::Binder(var),
                    self.naming.kept_binder(var).is_some_and(is_operator),
                )
            }
            PatternKind::Annotated(inner, ty) => {
                self.text("(").pattern(inner, PatternPosition::Free).text(" : ");
                self.step(Step::Type(ty, TypePosition::Free, None)).text(")")
            }
        }
    }

    pub fn constructor_pattern(
        &mut self,
        name: Declared,
        argument: Option<PatternId>,
    ) -> &mut Self {
        self.declared(name);
        let Some(argument) = argument else { return self };
        let kind = &self.program.patterns[argument].kind;
        if !matches!(kind, PatternKind::Tuple(_) | PatternKind::Wildcard) {
            self.step(Step::WholeTuple(name));
        }
        self.text(" ").pattern(argument, PatternPosition::Simple)
    }
}
