//! Polymorphic variants, as rows.
//!
//! ``[> `A of int ]`` has the tag `A`, which is present, and a variable for the rest of its tags.
//! ``[< `A | `B ]`` has a variable for the presence of each, and no rest. Unifying two rows gives
//! each the tags that only the other has, through its rest.

use index_vec::{IndexVec, define_index_type};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::{Clash, Head, Mark, Parts, TagsId, Terms, Ty};
use crate::program::Symbol;

define_index_type! {
    /// A tag's name, and whether it has an argument.
    pub struct TagId = u32;
}

#[derive(Clone, Copy)]
pub struct Tag {
    pub id: TagId,
    pub presence: Ty,
    /// [`Ty::BARE`] if there is none.
    pub argument: Ty,
}

/// A node of [`Head::Tags`] has the presence and the argument of each of its tags, and then its
/// rest, which may be another such node. A row is that chain, flattened.
pub struct TagRow {
    /// In order of id.
    pub tags: Vec<Tag>,
    /// A variable, [`Ty::CLOSED`], or a type that stands for unknown tags.
    pub rest: Ty,
}

#[derive(Default)]
pub struct Tags {
    pub names: IndexVec<TagId, (Symbol, bool)>,
    ids: FxHashMap<(Symbol, bool), TagId>,
    lists: IndexVec<TagsId, Box<[TagId]>>,
    /// Pairs of tags that were in one row.
    met: Vec<(TagId, TagId)>,
}

impl Tags {
    pub fn id(&mut self, name: Symbol, has_argument: bool) -> TagId {
        *self
            .ids
            .entry((name, has_argument))
            .or_insert_with(|| self.names.push((name, has_argument)))
    }

    pub fn meet(&mut self, a: TagId, b: TagId) {
        self.met.extend((a != b).then_some((a, b)));
    }

    /// For each tag, the representative of those that it has met, directly or not.
    pub fn families(&self) -> IndexVec<TagId, TagId> {
        let mut sets = UnionFind::new(self.names.len());
        for (a, b) in &self.met {
            sets.union(a.index(), b.index());
        }
        sets.into_labeling().into_iter().map(TagId::new).collect()
    }
}

impl Terms {
    pub fn variants(&mut self, tags: &[Tag], rest: Ty) -> Ty {
        tags.windows(2).for_each(|pair| self.tags.meet(pair[0].id, pair[1].id));
        let list = self.tags.lists.push(tags.iter().map(|tag| tag.id).collect());
        let parts = tags.iter().flat_map(|tag| [tag.presence, tag.argument]).chain([rest]);
        self.make(Head::Tags(list), &parts.collect::<Parts>())
    }

    pub fn row(&mut self, mut ty: Ty) -> TagRow {
        let mut tags = Vec::new();
        while let Head::Tags(list) = self.head(ty) {
            let parts = self.parts(ty);
            let own = self.tags.lists[list].iter().zip(parts.chunks_exact(2));
            tags.extend(own.map(|(&id, pair)| Tag { id, presence: pair[0], argument: pair[1] }));
            ty = parts[parts.len() - 1];
            // A row that is its own rest has no more tags, and so does one that is too long.
            if self.spend(4 * parts.len() as u64).is_err() || tags.len() > 2 * self.tags.names.len()
            {
                ty = Ty::UNSEEN;
            }
        }
        tags.sort_by_key(|tag| tag.id);
        tags.dedup_by_key(|tag| tag.id);
        TagRow { tags, rest: self.root(ty) }
    }

    pub(super) fn agree_on_tags(&mut self, found: Ty, expected: Ty) -> Result<(), Clash> {
        let (a, b) = (self.row(found), self.row(expected));
        if let Some((a, b)) = a.tags.first().zip(b.tags.first()) {
            self.tags.meet(a.id, b.id);
        }
        let only = |own: &TagRow, other: &TagRow| -> Vec<Tag> {
            own.tags.iter().filter(|tag| other.find(tag.id).is_none()).copied().collect()
        };
        let (only_a, only_b) = (only(&a, &b), only(&b, &a));
        let whole = |clash| match clash {
            Clash::Limit(_) => clash,
            _ => Clash::Heads(found, expected),
        };
        let rest = match (self.head(a.rest), self.head(b.rest)) {
            _ if a.rest == b.rest => a.rest,
            (Head::Unknown(_, d), Head::Unknown(_, e)) => self.unknown(d.min(e)),
            (Head::Unknown(..), _) => b.rest,
            _ => a.rest,
        };
        if a.rest != b.rest || self.head(a.rest) == Head::Mark(Mark::Closed) {
            let mut sides = [(a.rest, only_b), (b.rest, only_a)];
            // A closed row goes first, so that an error shows the other as it was.
            sides.sort_by_key(|&(end, _)| self.head(end) != Head::Mark(Mark::Closed));
            for (end, tags) in sides {
                self.extend(end, &tags, rest).map_err(whole)?;
            }
        }
        for tag in &a.tags {
            if let Some(other) = b.find(tag.id) {
                self.agree(tag.presence, other.presence).map_err(whole)?;
                match self.head(tag.presence) {
                    Head::Mark(Mark::Absent) => {}
                    // OCaml allows ``[< `A of int & string ]``, for as long as nothing builds an `A`.
                    Head::Unknown(..) => match self.agree(tag.argument, other.argument) {
                        Err(limit @ Clash::Limit(_)) => return Err(limit),
                        agreed => self.casts += u64::from(agreed.is_err()),
                    },
                    _ => self.agree(tag.argument, other.argument)?,
                }
            }
        }
        Ok(())
    }

    /// Gives `tags` and then `rest` to the row that ends in `end`.
    fn extend(&mut self, end: Ty, tags: &[Tag], rest: Ty) -> Result<(), Clash> {
        match self.head(end) {
            Head::Unknown(..) if tags.is_empty() => self.agree(end, rest),
            Head::Unknown(..) => {
                let more = self.variants(tags, rest);
                self.agree(end, more)
            }
            Head::Mark(_) => tags.iter().try_for_each(|tag| self.agree(tag.presence, Ty::ABSENT)),
            _ => Ok(()),
        }
    }
}

impl TagRow {
    pub fn find(&self, id: TagId) -> Option<Tag> {
        self.tags.binary_search_by_key(&id, |tag| tag.id).ok().map(|index| self.tags[index])
    }
}
