//! The type of `x` in `p as x`.
//!
//! `function None as x -> x | Some n -> Some (string_of_int n)` takes one option to another. OCaml
//! types `x` as if the value were built again from `p`, so that here it is any option.

use rustc_hash::FxHashSet;

use crate::front::Front;
use crate::front::data::DataCase;
use crate::front::terms::{Head, TagId, Ty};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Path, Pattern};

impl Front<'_, '_> {
    /// The type of the value that `pattern` would build, where it matches one of the type `matched`.
    pub(super) fn type_as_rebuilt(&mut self, pattern: tree::PatternId, matched: Ty) -> Ty {
        let rebuilt = (!self.is_qsc()).then(|| deeper(|| self.rebuilt(pattern, matched))).flatten();
        self.cx.item.inexact |= rebuilt.is_some();
        rebuilt.unwrap_or(matched)
    }

    /// That type, unless it is plainly `matched`.
    fn rebuilt(&mut self, pattern: tree::PatternId, matched: Ty) -> Option<Ty> {
        let (ref node, span) = self.tree().patterns[pattern];
        if !self.proceed(1, span) {
            return None;
        }
        match node {
            Pattern::Variant(name, argument) => {
                let id = self.terms.tags.id(name.symbol, argument.is_some());
                self.with_only(&[id], matched)
            }
            Pattern::Tags(path) => {
                let tags = self.tags_named(*path, span)?;
                self.with_only(&Vec::from_iter(tags.iter().map(|tag| tag.id)), matched)
            }
            Pattern::Or(sides) => {
                let ty = self.fresh();
                for &side in sides {
                    let built = deeper(|| self.rebuilt(side, matched));
                    if built.is_none_or(|built| self.terms.unify(built, ty).is_err()) {
                        return self.any_instance(sides, matched);
                    }
                }
                Some(ty)
            }
            Pattern::Tuple(parts) => {
                let (_, old) = self.with_head(Some(matched), Head::Tuple, parts.len());
                let new = parts.iter().zip(&old).map(|(&part, &ty)| self.type_as_rebuilt(part, ty));
                let new: Vec<Ty> = new.collect();
                (new[..] != old[..]).then(|| self.terms.make(Head::Tuple, &new))
            }
            Pattern::Alias(inner, _) => deeper(|| self.rebuilt(*inner, matched)),
            Pattern::Construct { path, argument, .. } => {
                self.rebuilt_case(*path, *argument, matched, span)
            }
            Pattern::Record(fields) => self.rebuilt_record(fields, matched, span),
            _ => None,
        }
    }

    /// Constructors of a GADT may agree only under the equations that each brings. Then the uses of
    /// the alias choose its arguments, and those that differ from the matched ones are casts.
    fn any_instance(&mut self, sides: &[tree::PatternId], matched: Ty) -> Option<Ty> {
        let con = self.con_of(matched)?;
        let is_generalised = |&side: &tree::PatternId| match self.tree().patterns[side].0 {
            Pattern::Construct { path, .. } => (self.data.case_of.get(&(con, path.name.symbol)))
                .is_some_and(|&case| self.data.cases[case].generalised),
            _ => false,
        };
        let arity = self.terms.cons[con].parameters.len();
        sides.iter().any(is_generalised).then(|| self.with_head(None, Head::Named(con), arity).0)
    }

    /// ``[> `A | `B ]``, for these tags of `matched`.
    fn with_only(&mut self, wanted: &[TagId], matched: Ty) -> Option<Ty> {
        let mut tags = self.tags_of(matched)?;
        tags.retain(|tag| wanted.contains(&tag.id));
        tags.iter_mut().for_each(|tag| tag.presence = Ty::PRESENT);
        let rest = self.fresh();
        (!tags.is_empty()).then(|| self.terms.variants(&tags, rest))
    }

    fn rebuilt_case(
        &mut self,
        path: Path,
        argument: Option<tree::PatternId>,
        matched: Ty,
        span: Span,
    ) -> Option<Ty> {
        let case = self.choose_case(path, Some(matched)).ok()?;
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
        let [old, new] = [Some(matched), None].map(|wanted| self.case_instance(case, wanted, span));
        let equations = self.terms.equations.len();
        let _ = self.terms.refine(old.result, matched);
        self.terms.equations.truncate(equations);
        if let (Some(pattern), Some(old), Some(new)) = (argument, old.argument, new.argument) {
            let part = self.type_as_rebuilt(pattern, old);
            self.terms.unify(part, new).ok()?;
        }
        self.differ(&old.variables, &new.variables).then_some(new.result)
    }

    fn rebuilt_record(
        &mut self,
        written: &[(Path, tree::PatternId)],
        matched: Ty,
        span: Span,
    ) -> Option<Ty> {
        let paths: Vec<Path> = written.iter().map(|&(path, _)| path).collect();
        let record = self.choose_record(&paths, Some(matched), false).ok()?;
        let [(_, old), (ty, new)] =
            [Some(matched), None].map(|wanted| self.record_instance(record, wanted));
        for field in
            self.data.records[record].fields.clone().into_iter().filter(|_| !old.is_empty())
        {
            let mut part = self.field_instance(field, &old, span);
            if let Some(&(_, pattern)) =
                written.iter().find(|(path, _)| path.name.symbol == field.name)
                && !field.mutable
            {
                part = self.type_as_rebuilt(pattern, part);
            }
            let wanted = self.field_instance(field, &new, span);
            self.terms.unify(part, wanted).ok()?;
        }
        self.differ(&old, &new).then_some(ty)
    }

    fn differ(&mut self, old: &[Ty], new: &[Ty]) -> bool {
        old.iter().zip(new).any(|(&old, &new)| self.terms.root(old) != self.terms.root(new))
    }
}
