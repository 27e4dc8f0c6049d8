//! What a match says about the tags of a polymorphic variant.
//!
//! ``function `A -> 0 | `B -> 1`` takes ``[< `A | `B ]``, and with a case `_` it takes
//! ``[> `A | `B ]``. Which it is can be told only when all the patterns have been seen.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Binders;
use crate::front::Front;
use crate::front::terms::{Head, Tag, TagId, Ty};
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
        // A second match on ``[< `A of int ]`` may take the argument at another type, since OCaml
        // then infers ``[< `A of int & string ]``.
        let known = self.terms.row(matched);
        if known.rest == self.terms.root(Ty::CLOSED) {
            let earlier = tags.iter().filter(|tag| tag.argument != Ty::BARE);
            let mut earlier = earlier.filter_map(|tag| known.find(tag.id));
            self.cx.item.guessed |= !self.is_qsc()
                && earlier.any(|tag| matches!(self.terms.head(tag.presence), Head::Unknown(..)));
        }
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
        let (mut here, mut takes_arguments) = (Vec::new(), false);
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
                Pattern::Tags(_) => takes_arguments = true,
                Pattern::Literal(_) | Pattern::Range(..) | Pattern::Unpack(_) => {}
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
        open |= takes_arguments;
        below.into_values().for_each(|column| deeper(|| self.close_column(column, open, rows)));
    }
}
