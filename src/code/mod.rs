//! Generated programs: their nodes, and how they are printed.

mod place;
mod print;
mod store;

pub use place::place;
pub use print::{excerpt, print_program};
pub use store::*;
