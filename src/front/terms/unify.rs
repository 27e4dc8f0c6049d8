//! Unification.
//!
//! `int list` and `t list`, where `type t = int`, *agree* but are not the same: a signature may
//! seal `t` later. So are two types that agree by a GADT's equation, or because one is unseen. Such
//! a step is a *liberty*, and nodes that needed one are remembered as a pair and not merged.

use super::{Depth, Head, Kind, Sight, Terms, Ty};
use crate::limits::Limit;
use crate::program::Label;
use crate::stack::deeper;

/// Why two types cannot be made equal.
#[derive(Clone, Copy, Debug)]
pub enum Clash {
    /// These parts, of the found type and the expected one, differ at their heads.
    Heads(Ty, Ty),
    Cycle,
    NotLiftable(Ty),
    Limit(Limit),
}

impl From<Limit> for Clash {
    fn from(limit: Limit) -> Self {
        Clash::Limit(limit)
    }
}

impl Terms {
    pub fn unify(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        let result = self.agree(found, expected);
        if !self.agreed.is_empty() {
            self.agreed = Default::default();
        }
        if result.is_err() && !self.refining {
            self.label_clashes += u64::from(self.has_labels(vec![found, expected]));
        }
        result
    }

    /// Whether some arrow in `types` has a label, once abbreviations are expanded.
    fn has_labels(&mut self, mut types: Vec<Ty>) -> bool {
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(ty) = types.pop() {
            let ty = self.root(ty);
            if self.spend(1).is_err()
                || matches!(self.head(ty), Head::Arrow(label) if label != Label::Positional)
            {
                return true;
            }
            if seen.insert(ty) {
                types.extend(self.parts(ty));
                types.extend(self.expand_once(ty).ok().flatten());
            }
        }
        false
    }

    /// Unifies the type that a GADT's constructor builds with the one that is matched. Where a rigid
    /// type would clash, it takes an equation.
    pub fn refine(&mut self, built: Ty, matched: Ty) -> Result<(), Clash> {
        self.refining = true;
        let result = self.unify(built, matched);
        self.refining = false;
        result
    }

    pub(super) fn agree(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        let (found, a) = self.table.inlined_probe_key_value(found);
        let (expected, b) = self.table.inlined_probe_key_value(expected);
        match (a.head, b.head) {
            _ if found == expected => return Ok(()),
            (Head::Unknown(k, d), Head::Unknown(l, e)) => {
                self.watched.touch(found);
                self.watched.touch(expected);
                self.table.union(found, expected);
                self.set_head(found, Head::Unknown(k.max(l), d.min(e)));
                return Ok(());
            }
            (Head::Unknown(kind, depth), _) => return self.solve(found, kind, depth, expected),
            (_, Head::Unknown(kind, depth)) => return self.solve(expected, kind, depth, found),
            _ => self.spend(1)?,
        }
        let is_unseen = a.head == Head::Unseen || b.head == Head::Unseen;
        if is_unseen || !self.agreed.is_empty() && self.agreed.contains(&(found, expected)) {
            self.liberties += 1;
            self.casts += u64::from(is_unseen);
            return Ok(());
        }
        let is_same_name = a.head == b.head && a.len == 0 && b.len == 0;
        if !is_same_name && let Some((left, right)) = self.unfold(found, expected)? {
            self.take_liberty(found, expected);
            return deeper(|| self.agree(left, right));
        }
        if let (Head::Tags(_), Head::Tags(_)) = (a.head, b.head) {
            self.take_liberty(found, expected);
            return deeper(|| self.agree_on_tags(found, expected));
        }
        let before = self.liberties;
        if a.head != b.head && a.len == b.len && self.is_package(a.head) && self.is_package(b.head)
        {
            // OCaml compares the two signatures, which have other names or none.
            (self.liberties, self.casts) = (self.liberties + 1, self.casts + 1);
        } else if self.are_twins(a.head, b.head) {
            self.liberties += 1;
        } else if a.head != b.head || a.len != b.len {
            return self.equate(found, expected);
        }
        for index in 0..a.len {
            let (a, b) = (self.part(a, index), self.part(b, index));
            deeper(|| self.agree(a, b))?;
        }
        if self.liberties == before {
            self.table.union(found, expected);
        } else {
            self.agreed.insert((found, expected));
        }
        Ok(())
    }

    fn are_twins(&self, a: Head, b: Head) -> bool {
        let first = |con: super::ConId| self.cons[con].twin.unwrap_or(con);
        matches!((a, b), (Head::Named(a), Head::Named(b)) if a != b && first(a) == first(b))
    }

    fn is_package(&self, head: Head) -> bool {
        matches!(head, Head::Named(con) if matches!(self.cons[con].definition, super::Definition::Package))
    }

    fn take_liberty(&mut self, found: Ty, expected: Ty) {
        self.liberties += 1;
        self.agreed.insert((found, expected));
    }

    /// The pair with one side expanded, if either can be. The newer name goes first, since it may
    /// stand for the older.
    fn unfold(&mut self, a: Ty, b: Ty) -> Result<Option<(Ty, Ty)>, Limit> {
        let right_first =
            matches!((self.head(a), self.head(b)), (Head::Named(a), Head::Named(b)) if a < b);
        if right_first && let Some(b) = self.expand_once(b)? {
            return Ok(Some((a, b)));
        }
        if let Some(a) = self.expand_once(a)? {
            return Ok(Some((a, b)));
        }
        Ok(self.expand_once(b)?.map(|b| (a, b)))
    }

    /// Two types that differ at their heads, neither of which can be expanded.
    fn equate(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        if !self.refining {
            return Err(Clash::Heads(found, expected));
        }
        self.liberties += 1;
        // A rigid type is the better left side, since it has no name outside its scope.
        let sides = [(expected, found), (found, expected)];
        let rigid = sides.into_iter().find(|&(left, _)| matches!(self.head(left), Head::Rigid(_)));
        let chosen = rigid.or_else(|| sides.into_iter().find(|&(left, _)| self.is_abstract(left)));
        if let Some((left, right)) = chosen {
            let head = self.head(left);
            self.equations.push((head, right));
        }
        Ok(())
    }

    fn is_abstract(&mut self, ty: Ty) -> bool {
        let Head::Named(con) = self.head(ty) else { return false };
        let con = &self.cons[con];
        con.parameters.is_empty()
            && matches!(con.definition, super::Definition::None)
            && con.sight != Sight::Private
    }

    /// Makes the variable `unknown` stand for `ty`, which is not a variable.
    fn solve(&mut self, unknown: Ty, kind: Kind, depth: Depth, ty: Ty) -> Result<(), Clash> {
        if !matches!(self.head(ty), Head::Base(_) | Head::Unseen | Head::Mark(_)) {
            if kind == Kind::Liftable && !matches!(self.expanded_head(ty), Head::Base(_)) {
                return Err(Clash::NotLiftable(ty));
            }
            self.lower(ty, depth)?;
            if self.was_visited(unknown) && self.occurs_unguarded(unknown, ty)? {
                // In `'a = 'a id`, the occurrence goes away.
                let expansion = self.expand_once(ty)?.ok_or(Clash::Cycle)?;
                return deeper(|| self.agree(unknown, expansion));
            }
        }
        self.watched.touch(unknown);
        self.table.union(unknown, ty);
        Ok(())
    }

    /// Whether `unknown` is in `ty`, other than under a polymorphic variant, which may be recursive.
    fn occurs_unguarded(&mut self, unknown: Ty, ty: Ty) -> Result<bool, Limit> {
        let (mut pending, mut seen) = (vec![ty], rustc_hash::FxHashSet::default());
        while let Some(ty) = pending.pop() {
            self.spend(1)?;
            let ty = self.root(ty);
            if ty == unknown {
                return Ok(true);
            }
            if seen.insert(ty) && !matches!(self.expanded_head(ty), Head::Tags(_)) {
                pending.extend(self.parts(ty));
            }
        }
        Ok(false)
    }
}
