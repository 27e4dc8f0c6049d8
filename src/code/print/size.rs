//! How much text a program would make, found without making it.
//!
//! `let d = << $c + $c >>` adds one node and doubles the text, so a small store can stand for more
//! text than any memory holds. A node's children are older than it is, so one pass sizes them all.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Code, CodeId, Store};
use crate::program::{ExprKind, Literal, Program};

/// What one node is taken to cost, in text, indentation and the printer's own tables.
const BYTES_PER_NODE: usize = 64;

/// The first of `roots` at which the text comes to more than `limit` bytes, if it does.
pub fn first_beyond(
    program: &Program,
    store: &Store,
    roots: &[CodeId],
    limit: usize,
) -> Option<usize> {
    let length =
        |literal: &Literal| if let Literal::String(bytes) = literal { bytes.len() } else { 0 };
    let mut sizes = FxHashMap::<CodeId, usize>::default();
    for code in reachable(store, roots) {
        let node = store.get(code);
        let own = match node {
            Code::Var { param, .. } => store.name(program, param).len(),
            Code::Lifted(literal) => length(literal),
            Code::Scope { params, .. } => params.len() * BYTES_PER_NODE,
            Code::Form { source, .. } => match &program.exprs[source].kind {
                ExprKind::Literal(literal) => length(literal),
                _ => 0,
            },
            Code::Persisted { .. } | Code::Joined { .. } | Code::Pending { .. } => 0,
        };
        let parts = node.children().iter().map(|part| sizes[part]);
        sizes.insert(code, parts.fold(BYTES_PER_NODE + own, usize::saturating_add));
    }
    let mut so_far = 0_usize;
    roots.iter().position(|root| {
        so_far = so_far.saturating_add(sizes[root]);
        so_far > limit
    })
}

/// The nodes of `roots`, each once, and after its parts.
pub fn reachable(store: &Store, roots: &[CodeId]) -> Vec<CodeId> {
    let mut seen: FxHashSet<CodeId> = FxHashSet::default();
    let mut all: Vec<CodeId> = roots.iter().copied().filter(|&root| seen.insert(root)).collect();
    let mut next = 0;
    while let Some(&code) = all.get(next) {
        all.extend(store.get(code).children().iter().filter(|&&part| seen.insert(part)));
        next += 1;
    }
    all.sort_unstable();
    all
}
