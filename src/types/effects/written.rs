//! Effects that are written down.
//!
//! In `type job = Job of (unit -[Log]-> int)` the set is an upper bound on a function that goes
//! into a `Job`, and a lower bound on one that comes out.

use super::Pass;
use super::annotated::{Form, Parts, Slot, Type};
use super::errors::{Origin, Sink};
use crate::program::{ConstructorId, OperationId, TypeExprId, TypeExprKind};
use crate::span::Span;
use crate::stack::deeper;

/// What fills the gaps in a written type.
#[derive(Clone, Copy)]
enum Gaps {
    /// A declaration: its parameters are the parts of this type, and an unwritten set is empty.
    Declaration(Type),
    /// An annotation: whatever it leaves out is as in this type.
    Annotation(Type),
    /// An operation's signature: an unwritten set is empty, and a variable is as in this type,
    /// wherever it occurs.
    Signature(Type),
}

impl Pass<'_> {
    /// The argument of `constructor` in a value of type `data`, as used at `site`.
    pub(super) fn argument(&mut self, constructor: ConstructorId, data: Type, site: Span) -> Type {
        let written = self.program.constructors[constructor].argument;
        written.map_or(Type::INERT, |ty| self.written(ty, Gaps::Declaration(data), site))
    }

    /// The argument and the result of `operation`, as used at `site`. `instance` has their shapes.
    pub(super) fn signature(
        &mut self,
        operation: OperationId,
        instance: [Type; 2],
        site: Span,
    ) -> [Type; 2] {
        let operation = &self.program.operations[operation];
        self.variables.clear();
        [(operation.argument, instance[0]), (operation.result, instance[1])]
            .map(|(ty, instance)| self.written(ty, Gaps::Signature(instance), site))
    }

    /// What a value of type `ty` becomes under an annotation.
    pub(super) fn annotate(&mut self, ty: Type, written: TypeExprId, site: Span) -> Type {
        let annotated = self.written(written, Gaps::Annotation(ty), site);
        self.types.flow(ty, annotated);
        annotated
    }

    fn written(&mut self, ty: TypeExprId, gaps: Gaps, site: Span) -> Type {
        let kind = &self.program.type_exprs[ty].kind;
        let mut slot = |effects: &Option<Box<[OperationId]>>| {
            let inferred = match gaps {
                Gaps::Annotation(guide) if effects.is_none() => self.types.form(guide).slot(),
                _ => None,
            };
            inferred.unwrap_or_else(|| self.bound(ty, effects.as_deref().unwrap_or(&[]), site))
        };
        let (form, parts): (Form, &[TypeExprId]) = match kind {
            TypeExprKind::Base(_) => return Type::INERT,
            TypeExprKind::Parameter(index) => return self.types.part(gaps.guide(), *index),
            TypeExprKind::Named(_) | TypeExprKind::Wildcard => {
                return match (gaps, kind) {
                    (Gaps::Annotation(guide), _) => guide,
                    (Gaps::Signature(guide), TypeExprKind::Named(name)) => {
                        *self.variables.entry(*name).or_insert(guide)
                    }
                    _ => Type::INERT,
                };
            }
            TypeExprKind::Tuple(parts) => (Form::Tuple, parts),
            TypeExprKind::Arrow(a, effects, b) | TypeExprKind::Continuation(a, effects, b) => {
                (Form::Arrow(slot(effects)), &[*a, *b])
            }
            TypeExprKind::Code(value, effects) => (Form::Code(slot(effects)), &[*value]),
            TypeExprKind::Cell(_, content) => (Form::Cell, &[*content]),
            TypeExprKind::Data(decl, arguments) => (Form::Data(*decl), arguments),
        };
        let parts: Parts = (parts.iter().enumerate())
            .map(|(index, part)| {
                let gaps = match gaps {
                    Gaps::Declaration(_) => gaps,
                    Gaps::Annotation(guide) => Gaps::Annotation(self.types.part(guide, index)),
                    Gaps::Signature(guide) => Gaps::Signature(self.types.part(guide, index)),
                };
                deeper(|| self.written(*part, gaps, site))
            })
            .collect();
        self.types.make(form, &parts)
    }

    /// The set of the written type `ty`, which lists `allowed`.
    fn bound(&mut self, ty: TypeExprId, allowed: &[OperationId], site: Span) -> Slot {
        let graph = &mut self.types.graph;
        let slot = Slot { read: graph.node(), write: graph.node() };
        let sink = graph.sink(self.sinks.push(Sink::Written { ty, site }));
        let mask = graph.mask(allowed.iter().copied());
        graph.include(slot.write, mask, sink);
        graph.hold(allowed.len());
        let performed = allowed.iter().filter(|operation| self.performed[**operation]);
        self.seeds.extend(performed.map(|op| (*op, slot.read, Origin::Written(ty))));
        slot
    }
}

impl Gaps {
    fn guide(self) -> Type {
        let (Gaps::Declaration(guide) | Gaps::Annotation(guide) | Gaps::Signature(guide)) = self;
        guide
    }
}
