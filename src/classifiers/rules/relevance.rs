//! Which operations each item should be analysed for, although it may not mention them.
//!
//! `macro loop n body = …` passes on whatever `body` performs, and its scheme does so with no regard
//! to δ. That is sound, but `let l = loop n in sharing (fun () -> l …)` needs the inserted binders
//! to get in through the δ of `l`. So the operations that are handled by the users of a macro get
//! entries of their own in its type.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::classifiers::classified::{Op, Types};
use crate::classifiers::threshold::Threshold;
use crate::program::{ClauseKind, ExprKind, Item, ItemId};

/// For each item, the operations that carry code to a handler in it, in what it uses, or in what
/// uses it.
pub fn relevant_operations(types: &Types) -> IndexVec<ItemId, Vec<Op>> {
    let program = types.program;
    let mut relevant: IndexVec<ItemId, Vec<Op>> = index_vec![Vec::new(); program.items.len()];
    let mut uses: IndexVec<ItemId, Vec<ItemId>> = index_vec![Vec::new(); program.items.len()];
    let mut defined = FxHashMap::default();
    for (id, item) in program.items.iter_enumerated().filter(|_| types.declarations.effects) {
        let (Item::Let(bindings) | Item::Macro(bindings) | Item::Library(bindings)) = item else {
            continue;
        };
        let mut pending: Vec<_> = bindings.bindings.iter().map(|binding| binding.value).collect();
        while let Some(expr) = pending.pop() {
            match &program.exprs[expr].kind {
                ExprKind::Var(var) => uses[id].extend(defined.get(var).copied()),
                ExprKind::Handle(_, handler) => {
                    let handled = handler.clauses.iter().filter_map(|clause| match clause.kind {
                        ClauseKind::Effect { operation, .. } => Some(Op::Effect(operation)),
                        ClauseKind::Exception => Some(Op::Raise),
                        ClauseKind::Return => None,
                    });
                    let handled: Vec<Op> = handled.filter(|&op| types.carries_code(op)).collect();
                    add(&mut relevant[id], &handled);
                }
                _ => {}
            }
            pending.extend(program.parts(expr).iter().flat_map(|part| part.exprs()));
        }
        for &used in &uses[id] {
            let theirs = relevant[used].clone();
            add(&mut relevant[id], &theirs);
        }
        if !matches!(item, Item::Let(_)) {
            defined.extend(program.bound_by(bindings).into_iter().map(|var| (var, id)));
        }
    }
    for id in program.items.indices().rev() {
        let mine = relevant[id].clone();
        uses[id].iter().for_each(|&used| add(&mut relevant[used], &mine));
    }
    relevant
}

fn add(operations: &mut Vec<Op>, more: &[Op]) {
    for op in more {
        if operations.len() < Threshold::Relevant.get() && !operations.contains(op) {
            operations.push(*op);
        }
    }
}
