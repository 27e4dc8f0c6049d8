//! The last obligations: the generated program is closed, and well typed.
//!
//! For `let one = $(lift 1)` the item's code has no free variable, and the text `let one = 1` is
//! read and typed again as any source would be.

use super::contents::Contents;
use super::violation::{mention, violation};
use crate::code::{self, Generated, Param};
use crate::diagnostic::Diagnostic;
use crate::front;
use crate::limits::Limits;
use crate::program::Program;

/// Code that is spliced in several places is printed once for each. The text may take this much for
/// each node that was built, which is some sixteen copies, and never needs more than linear time.
const BYTES_PER_NODE: u64 = 1024;

/// What the text may take however little was built, and however much: offsets in it have 32 bits.
const MEBIBYTES: (u64, u64) = (16, 1024);

/// Reading and typing the text takes several times the memory that printing it does.
const SHARE_OF_MEMORY: u64 = 4;

/// FV(n) = ∅ for the code of each binding. Returns how many there are.
pub fn closed(
    program: &Program,
    Generated { store, items, .. }: &Generated,
    contents: &mut Contents,
) -> Result<u64, Diagnostic> {
    contents.catch_up(store);
    items.iter().flat_map(|item| &item.values).try_fold(0, |count, &code| {
        let free = contents.sets.members(contents.free[code]);
        let Some(param) = free.first().copied().map(Param::from_raw) else { return Ok(count + 1) };
        let name = program.var_name(store.binder(param));
        let error = violation(format!("the generated program mentions `{name}` outside its scope"));
        Err(mention(error, param, code, contents, program, store))
    })
}

/// Prints the program, reads it and types it. Returns false if that would pass a limit.
pub fn well_typed(
    program: &Program,
    generated: Generated,
    limits: &Limits,
) -> Result<bool, Diagnostic> {
    let in_proportion = (generated.store.node_count() as u64 * BYTES_PER_NODE) >> 20;
    let memory_mib = in_proportion
        .clamp(MEBIBYTES.0, MEBIBYTES.1)
        .min(limits.memory_mib.div_ceil(SHARE_OF_MEMORY));
    let Ok(text) =
        code::print_program(program, None, &generated, &Limits { memory_mib, ..*limits })
    else {
        return Ok(false);
    };
    drop(generated);
    // These two limits are on what a person writes.
    let limits = Limits { source_bytes: u64::MAX, nesting: u64::MAX, ..*limits };
    let typed = front::typed(&text, program.dialect, &limits);
    let Err(errors) = typed else { return Ok(true) };
    match errors.iter().find(|error| !error.code.is_undecided()) {
        None => Ok(false),
        Some(error) => Err(violation("the generated program is not well typed".to_owned())
            .note(format!("checking what `qsc expand` prints gives: {}", error.message))),
    }
}
