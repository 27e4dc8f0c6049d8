//! How much text a program would make, found without making it.
//!
//! `let d = << $c + $c >>` adds one node and doubles the text, so a small store can stand for more
//! text than any memory holds. A node's children are older than it is, so one pass sizes them all.

use index_vec::IndexVec;

use crate::code::{Code, CodeId, Generated, GeneratedItem};
use crate::program::{ExprKind, Literal, Program};

/// What one node is taken to cost, in text, indentation and the printer's own tables.
const BYTES_PER_NODE: usize = 64;

/// The item at which the program comes to more than `limit` bytes, if it does.
pub fn first_beyond<'a>(
    program: &Program,
    Generated { store, items, .. }: &'a Generated,
    limit: usize,
) -> Option<&'a GeneratedItem> {
    let total = |sizes: &IndexVec<CodeId, usize>, start: usize, codes: &[CodeId]| {
        codes.iter().fold(start, |sum, &code| sum.saturating_add(sizes[code]))
    };
    let length =
        |literal: &Literal| if let Literal::String(bytes) = literal { bytes.len() } else { 0 };
    let newest = items.iter().flat_map(|item| &item.values).max()?;
    let mut sizes = IndexVec::with_capacity(newest.index() + 1);
    while sizes.next_idx() <= *newest {
        let (own, children) = match store.get(sizes.next_idx()) {
            Code::Var { param, .. } => (program.var_name(store.binder(param)).len(), &[][..]),
            Code::Persisted { .. } | Code::Pending { .. } => (0, &[][..]),
            Code::Joined { parts, .. } => (0, parts),
            Code::Lifted(literal) => (length(literal), &[][..]),
            Code::Scope { params, body } => (params.len() * BYTES_PER_NODE, body),
            Code::Form { source, parts } => match &program.exprs[source].kind {
                ExprKind::Literal(literal) => (length(literal), parts),
                _ => (0, parts),
            },
        };
        sizes.push(total(&sizes, BYTES_PER_NODE + own, children));
    }
    let mut so_far = 0;
    items.iter().find(|item| {
        so_far = total(&sizes, so_far, &item.values);
        so_far > limit
    })
}
