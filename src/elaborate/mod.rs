//! From a program to the core calculus, with the dynamic check as the parameter.
//!
//! Under the eager check, `<< fun x -> $e >>` becomes
//!
//! ```text
//! do x ← mkvar in check(dlet(x, do body ← e in return Lam(x, body)))
//! ```
//!
//! C4C has `check_M` for `check`. The lazy check has neither `check` nor `dlet` inside a quote.

mod builder;
pub mod core;
mod items;
mod order;
mod plain;
mod print;
mod quoted;
pub mod tagged;
#[cfg(test)]
mod tests;
mod walk;

use self::builder::{Builder, Mode, Node};
use self::core::{Core, Muted, Slot, TermId};
pub use self::print::print;
use self::tagged::Tags;
use crate::code::{CodeId, Generated, Store};
use crate::program::{ExprId, Program, VarId};

/// A dynamic check for scope extrusion.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Check {
    /// No check at all.
    Naive,
    /// Checks the result of each top-level splice.
    Lazy,
    /// Also checks each piece of code as it is built.
    Eager,
    /// As eager, but excuses a variable that a captured continuation may yet bind.
    C4c,
    /// C4C as the MacoCaml compiler has it, where each scope keeps its own muted variables.
    Macocaml,
}

/// When muted variables count again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Unmuting {
    /// All at once, when a `dlet` ends with len(E) ≤ I.
    #[default]
    AtMark,
    /// When the innermost scope around the handler that took them ends.
    WithScope,
}

/// What an elaboration adds to the naive one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Plan {
    /// A `dlet` for each binder outside the top-level splices (c-mode).
    pub declares_outer: bool,
    /// A `dlet` for each binder in a quote (q-mode).
    pub declares_quoted: bool,
    /// The check after each top-level splice.
    pub after_splice: Option<Muted>,
    /// The check on each construct in a quote.
    pub in_quotes: Option<Muted>,
    pub unmuting: Unmuting,
}

impl Plan {
    /// Every `dlet` and no check: the run on which extrusion itself can be seen.
    pub const OBSERVED: Plan = Plan {
        declares_outer: true,
        declares_quoted: true,
        after_splice: None,
        in_quotes: None,
        unmuting: Unmuting::AtMark,
    };
}

impl From<Check> for Plan {
    fn from(check: Check) -> Plan {
        let everywhere = |muted| Plan { after_splice: muted, in_quotes: muted, ..Plan::OBSERVED };
        match check {
            Check::Naive => Plan::default(),
            Check::Lazy => Plan {
                declares_quoted: false,
                after_splice: Some(Muted::Counted),
                ..Plan::OBSERVED
            },
            Check::Eager => everywhere(Some(Muted::Counted)),
            Check::C4c => everywhere(Some(Muted::Excused)),
            Check::Macocaml => Plan { unmuting: Unmuting::WithScope, ..Check::C4c.into() },
        }
    }
}

/// Why generated code cannot be run.
#[derive(Clone, Copy, Debug)]
pub enum Unrunnable {
    /// The occurrence `at` has no instance of its `binder` around it.
    Unbound { binder: VarId, at: ExprId },
    /// Written out as a tree, the code had filled the memory when it came to this expression.
    TooLarge(ExprId),
}

/// The generator: a core program that runs the macros and builds the code of the `let` items.
pub fn generator(program: &Program, plan: Plan) -> Core {
    tagged_generator(program, plan, None)
}

/// The same, with `tags` in it.
pub fn tagged_generator(program: &Program, plan: Plan, tags: Option<&Tags>) -> Core {
    let mut builder = Builder::new(program, plan, None, usize::MAX);
    builder.tags = tags;
    builder.library();
    builder.generator_items();
    builder.core
}

/// The core program that does what `generated` says, in at most `max_bytes`.
pub fn runnable(
    program: &Program,
    generated: &Generated,
    max_bytes: usize,
) -> Result<Core, Unrunnable> {
    let mut builder = Builder::new(program, Check::Naive.into(), Some(&generated.store), max_bytes);
    builder.library();
    builder.generated_items(&generated.items);
    builder.failure.map_or(Ok(builder.core), Err)
}

/// Adds to `core` the term that does what `code` says, for the expression `at` to run. The code has
/// no pending bindings, and the core stays within `max_bytes`.
pub fn link(
    core: &mut Core,
    program: &Program,
    (store, code): (&Store, CodeId),
    at: ExprId,
    max_bytes: usize,
) -> Result<TermId, Unrunnable> {
    let mut builder = Builder::onto(std::mem::take(core), program, Some(store), max_bytes);
    builder.source = at;
    let term = builder.child(Node::Code(code), Mode::Plain, Slot::new(0));
    builder.finish();
    *core = builder.core;
    builder.failure.map_or(Ok(term), Err)
}
