//! What a match says about the tags of a polymorphic variant.
//!
//! ``function `A -> 0 | `B -> 1`` takes ``[< `A | `B ]``, and with a case `_` it takes
//! ``[> `A | `B ]``. Which it is can be told only when all the patterns have been seen.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::super::Front;
use super::super::data::DataCase;
use super::super::terms::{Head, Tag, TagId, Ty};
use super::Binders;
use crate::program::Symbol;
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Pattern};

/// A pattern that names some tags, their type, and whether each is present.
pub type RowUse = (tree::PatternId, Ty, Vec<Ty>);

impl Front<'_, '_> {
    /// A type that may have `tags`, and is `matched`.
    pub(super) fn may_have(
        &mut self,
        pattern: tree::PatternId,
        tags: &[(TagId, Ty)],
        matched: Ty,
        binders: &mut Binders,
        span: Span,
    ) -> Ty {
        let tags: Vec<Tag> = tags
            .iter()
            .map(|&(id, argument)| Tag { id, presence: self.fresh(), argument })
            .collect();
        let rest = self.fresh();
        let ty = self.terms.variants(&tags, rest);
        if let Err(clash) = self.terms.unify(ty, matched) {
            self.pattern_mismatch(span, ty, matched, clash);
        }
        binders.rows.push((pattern, ty, tags.iter().map(|tag| tag.presence).collect()));
        matched
    }

    /// Closes each row at a place where none of `patterns` takes every value.
    pub(in crate::front) fn close_rows(
        &mut self,
        patterns: impl Iterator<Item = tree::PatternId>,
        rows: Vec<RowUse>,
    ) {
        if !rows.is_empty() {
            let rows = rows
                .into_iter()
                .map(|(pattern, ty, presences)| (pattern, (ty, presences)))
                .collect();
            self.close_column(patterns.collect(), false, &rows);
        }
    }

    /// `column` has the patterns that stand at one place. It is `open` if one above takes anything.
    fn close_column(
        &mut self,
        mut column: Vec<tree::PatternId>,
        mut open: bool,
        rows: &FxHashMap<tree::PatternId, (Ty, Vec<Ty>)>,
    ) {
        let mut below: BTreeMap<(Option<Symbol>, usize), Vec<tree::PatternId>> = BTreeMap::new();
        let mut here = Vec::new();
        while let Some(pattern) = column.pop() {
            here.extend(rows.get(&pattern));
            let mut add = |name, index, part| below.entry((name, index)).or_default().push(part);
            match &self.tree().patterns[pattern].0 {
                Pattern::Wildcard | Pattern::Var(_) | Pattern::Node(_) => open = true,
                Pattern::Or(sides) => column.extend(sides),
                Pattern::Alias(inner, _)
                | Pattern::Annotated(inner, _)
                | Pattern::Open(_, inner)
                | Pattern::Lazy(inner) => {
                    column.push(*inner);
                }
                Pattern::Tuple(parts) => {
                    parts.iter().enumerate().for_each(|(index, &part)| add(None, index, part))
                }
                // The elements of a list are reached by way of `::` too, so their rows are left open.
                Pattern::List(parts) | Pattern::Array(parts) => {
                    deeper(|| self.close_column(parts.to_vec(), true, rows));
                    open = true;
                }
                Pattern::Construct { path: tree::Path { name, .. }, argument, .. }
                | Pattern::Variant(name, argument) => {
                    argument.iter().for_each(|&part| add(Some(name.symbol), 0, part));
                }
                Pattern::Record(fields) => {
                    // A field that another case leaves out takes anything there.
                    open |= !column.is_empty() || !below.is_empty();
                    fields.iter().for_each(|&(path, part)| {
                        below.entry((Some(path.name.symbol), 1)).or_default().push(part)
                    });
                }
                Pattern::Literal(_)
                | Pattern::Range(..)
                | Pattern::Tags(_)
                | Pattern::Unpack(_) => {}
            }
        }
        for (ty, presences) in here {
            let rest = self.terms.row(*ty).rest;
            // Neither can fail: each side is a variable, or the step is left out.
            if let Head::Unknown(..) = self.terms.head(rest) {
                if open {
                    for &presence in presences {
                        let _ = self.terms.unify(presence, Ty::PRESENT);
                    }
                } else {
                    let _ = self.terms.unify(rest, Ty::CLOSED);
                }
            }
        }
        below.into_values().for_each(|column| deeper(|| self.close_column(column, open, rows)));
    }

    /// The type of `x` in `pattern as x`, if it can be more general than `matched`. OCaml types `x`
    /// as if the value were built again, so in `None as x` it is any option.
    pub(super) fn type_as_rebuilt(&mut self, pattern: tree::PatternId, matched: Ty) -> Option<Ty> {
        if self.is_qsc() {
            return None;
        }
        let (ref node, span) = self.tree().patterns[pattern];
        let with_tags = |this: &mut Self, wanted: &[TagId]| {
            let mut tags = this.tags_of(matched)?;
            tags.retain(|tag| wanted.contains(&tag.id));
            tags.iter_mut().for_each(|tag| tag.presence = Ty::PRESENT);
            let rest = this.fresh();
            (!tags.is_empty()).then(|| this.terms.variants(&tags, rest))
        };
        let ty = match node {
            Pattern::Variant(name, argument) => {
                let id = self.terms.tags.id(name.symbol, argument.is_some());
                with_tags(self, &[id])?
            }
            Pattern::Tags(path) => {
                let ids: Vec<TagId> =
                    self.tags_named(*path, span)?.iter().map(|tag| tag.id).collect();
                with_tags(self, &ids)?
            }
            Pattern::Or(sides) => {
                let ty = self.fresh();
                for &side in sides {
                    let side = deeper(|| self.type_as_rebuilt(side, matched))?;
                    self.terms.unify(side, ty).ok()?;
                }
                ty
            }
            Pattern::Construct { path, .. } => {
                let case = self.choose_case(*path, Some(matched)).ok()?;
                let DataCase { variables, result, .. } = self.data.cases[case];
                let nodes = self.terms.nodes(&[result]);
                let shown = nodes.into_iter().filter_map(|node| match self.terms.head(node) {
                    Head::Parameter(index) => Some(index),
                    _ => None,
                });
                // An existential could not be told from its new copy.
                if variables == 0 || shown.collect::<FxHashSet<_>>().len() < variables {
                    return None;
                }
                let [old, new] =
                    [Some(matched), None].map(|wanted| self.case_instance(case, wanted, span));
                let equations = self.terms.equations.len();
                let _ = self.terms.refine(old.result, matched);
                self.terms.equations.truncate(equations);
                if let Some((old, new)) = old.argument.zip(new.argument) {
                    self.terms.unify(old, new).ok()?;
                }
                if old
                    .variables
                    .iter()
                    .zip(&new.variables)
                    .all(|(&a, &b)| self.terms.root(a) == self.terms.root(b))
                {
                    return None;
                }
                new.result
            }
            _ => return None,
        };
        self.cx.item.inexact = true;
        Some(ty)
    }
}
