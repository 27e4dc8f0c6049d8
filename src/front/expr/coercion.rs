//! `(e : t :> u)`, which takes a polymorphic variant to one with more tags, or a private type to
//! what it abbreviates. The value does not change, so the kernel sees only `e`.

use crate::front::Front;
use crate::front::errors::{Expected, Reason};
use crate::front::terms::{Clash, Definition, Head, Sight, Ty};
use crate::program::{ExprId, ExprKind, Surface};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree;

/// The pairs that have been met, so that a recursive type is compared once.
type Assumed = im::HashSet<(Ty, Ty)>;

impl Front<'_, '_> {
    pub(super) fn coerced(
        &mut self,
        inner: tree::ExprId,
        from: Option<tree::TypeId>,
        to: tree::TypeId,
        span: Span,
    ) -> ExprId {
        let inner = match from {
            Some(from) => self.annotated(inner, from, span),
            None => self.infer(inner),
        };
        let reason = Reason::Annotation(self.place(self.tree().types[to].1));
        let written = to;
        let (from, to) = (self.of_expr[inner], self.annotation(to));
        // Signatures are not compared here: a package of another signature is a cast.
        let target = self.con_of(to).map(|con| &self.terms.cons[con].definition);
        self.cx.item.guessed |= matches!(target, Some(Definition::Package));
        if let Err(clash) = self.subtype(from, to, &mut Assumed::default()) {
            self.mismatch(inner, Expected { ty: to, reason }, clash);
        }
        self.cx.item.inexact = true;
        self.of_expr[inner] = to;
        if !self.in_qsc() {
            return inner;
        }
        // The printed program needs the coercion too.
        let (written, wildcard) = (self.type_expr(written, None), self.wildcard());
        let coerced = self.emit(ExprKind::Annotated(inner, wildcard), to, span);
        self.program.surface.insert(coerced, Surface::Coerced(written));
        coerced
    }

    fn subtype(&mut self, from: Ty, to: Ty, assumed: &mut Assumed) -> Result<(), Clash> {
        self.terms.spend(1)?;
        if assumed.insert((self.terms.root(from), self.terms.root(to))).is_some() {
            return Ok(());
        }
        let (lower, upper) = (self.terms.expand(from), self.terms.expand(to));
        let (parts, bounds) = (self.terms.parts(lower), self.terms.parts(upper));
        deeper(|| match (self.terms.head(lower), self.terms.head(upper)) {
            (Head::Unknown(..), Head::Tags(_)) => {
                let mut row = self.terms.row(upper);
                row.tags.iter_mut().for_each(|tag| tag.presence = self.fresh());
                let at_most = self.terms.variants(&row.tags, row.rest);
                self.terms.unify(lower, at_most)
            }
            (Head::Tags(_), Head::Tags(_)) => self.more_tags(lower, upper, assumed),
            (Head::Named(con), head)
                if head != Head::Named(con) && self.terms.cons[con].sight == Sight::Private =>
            {
                match (head, self.terms.manifest(con, &parts)?) {
                    (Head::Unknown(..), _) | (_, None) => self.terms.unify(from, to),
                    (_, Some(manifest)) => self.subtype(manifest, to, assumed),
                }
            }
            (head, other) if head == other && parts.len() == bounds.len() && !parts.is_empty() => {
                for (index, (part, bound)) in parts.into_iter().zip(bounds).enumerate() {
                    match head {
                        Head::Arrow(_) if index == 0 => self.subtype(bound, part, assumed)?,
                        Head::Cell(_) | Head::Continuation => self.terms.unify(part, bound)?,
                        Head::Named(con) if self.terms.cons[con].weak[index] => {
                            self.either_way(part, bound, assumed)?;
                        }
                        _ => self.subtype(part, bound, assumed)?,
                    }
                }
                Ok(())
            }
            _ => self.terms.unify(from, to),
        })
    }

    /// For a parameter that is not covariant. Nothing records whether it is contravariant, so in a `.qsc`
    /// file it stays as it is. Elsewhere OCaml has the last word, and the shapes are not to be trusted.
    fn either_way(&mut self, part: Ty, bound: Ty, assumed: &mut Assumed) -> Result<(), Clash> {
        if self.in_qsc() || self.terms.root(part) == self.terms.root(bound) {
            return self.terms.unify(part, bound);
        }
        self.note_misleading();
        let before = assumed.clone();
        self.subtype(bound, part, assumed).or_else(|_| {
            *assumed = before;
            self.subtype(part, bound, assumed)
        })
    }

    fn more_tags(&mut self, from: Ty, to: Ty, assumed: &mut Assumed) -> Result<(), Clash> {
        let (lower, upper) = (self.terms.row(from), self.terms.row(to));
        if let Head::Unknown(..) = self.terms.head(lower.rest) {
            return self.terms.unify(from, to);
        }
        let mut more = Vec::new();
        for tag in self.tags_of(from).unwrap_or_default() {
            upper.tags.first().into_iter().for_each(|other| self.terms.tags.meet(tag.id, other.id));
            match upper.find(tag.id) {
                Some(bound) => self.subtype(tag.argument, bound.argument, assumed)?,
                None => more.push(tag),
            }
        }
        if more.is_empty() {
            return Ok(());
        }
        let rest = self.fresh();
        let at_least = self.terms.variants(&more, rest);
        self.terms.unify(at_least, to).map_err(|_| Clash::Heads(from, to))
    }
}
