//! The paper's listing of MacoCaml's check, clause by clause.
//!
//! Each scope is a handler with a `muted_vars` of its own. An effect goes to the nearest scope, and
//! on to the next only if that one performs it again. The top-level splice is a scope of no variables.

use std::collections::BTreeSet;

type Set = BTreeSet<u32>;

/// One call of `exec_in_current_scope`.
#[derive(Clone)]
pub struct Scope {
    pub scope: Set,
    pub muted_vars: Set,
}

/// The stack, outermost first. A frame that is no scope lets these effects pass.
type Stack = [Option<Scope>];

/// The nearest scope, and the stack beneath it.
fn nearest(stack: &mut Stack) -> Option<(&mut Scope, &mut Stack)> {
    let index = stack.iter().rposition(Option::is_some)?;
    let (beneath, rest) = stack.split_at_mut(index);
    Some((rest[0].as_mut()?, beneath))
}

/// `check vars`. It fails if `FreeVar` is not handled.
pub fn check(vars: &Set, stack: &mut Stack) -> bool {
    vars.is_empty()
        || nearest(stack).is_some_and(|(handler, beneath)| {
            let free = vars - &(&handler.muted_vars | &handler.scope);
            check(&free, beneath)
        })
}

/// `perform (Mute fvs)`
fn mute(fvs: &Set, stack: &mut Stack) {
    let (handler, _) = nearest(stack).expect("a splice is a scope");
    handler.muted_vars = &handler.muted_vars | fvs;
}

/// `perform op`, where the frame at `handled_at` has a clause for it.
pub fn perform(stack: &mut Stack, handled_at: usize) {
    if let Some((handler, beneath)) =
        nearest(stack).filter(|(_, beneath)| beneath.len() > handled_at)
    {
        mute(&(&handler.scope | &handler.muted_vars), beneath);
        handler.muted_vars = Set::new();
        perform(beneath, handled_at);
    }
}
