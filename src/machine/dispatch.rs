//! Finding an operation's clauses in a long handler without passing all the others.
//!
//! For `effect B … | effect A … | effect B …` the table is (A, 1), (B, 0), (B, 2). It is made when
//! an operation first comes to the handler.

use rustc_hash::FxHashMap;

use crate::elaborate::core::{Case, TermId};
use crate::program::{ClauseKind, OperationId};

/// Up to this many clauses are quicker to try in turn.
const SHORT: usize = 16;

#[derive(Default)]
pub struct Dispatch {
    tables: FxHashMap<TermId, Vec<(OperationId, usize)>>,
}

impl Dispatch {
    /// The first of the `clauses` of `handler`, at `from` or later, that is worth trying for
    /// `operation`. It is past their end if there is none.
    #[inline]
    pub fn skip(
        &mut self,
        handler: TermId,
        clauses: &[Case],
        operation: OperationId,
        from: usize,
    ) -> usize {
        if clauses.len() <= SHORT {
            return from;
        }
        let table = self.tables.entry(handler).or_insert_with(|| table(clauses));
        let next = table.get(table.partition_point(|&entry| entry < (operation, from)));
        next.filter(|entry| entry.0 == operation).map_or(clauses.len(), |entry| entry.1)
    }
}

fn table(clauses: &[Case]) -> Vec<(OperationId, usize)> {
    let entries = clauses.iter().enumerate().filter_map(|(index, clause)| match clause.kind {
        ClauseKind::Effect { operation, .. } => Some((operation, index)),
        ClauseKind::Return | ClauseKind::Exception => None,
    });
    let mut table: Vec<_> = entries.collect();
    table.sort_unstable();
    table
}
