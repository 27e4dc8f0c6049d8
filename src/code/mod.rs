//! Generated programs: their nodes, and how they are printed.

mod print;
mod store;

pub use print::{excerpt, print_program};
pub use store::*;
