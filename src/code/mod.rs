//! Generated programs: their nodes, and how they are printed.

mod place;
mod print;
mod store;

pub use place::place;
pub use print::{excerpt, has_weak_variable, print_code, print_program, resumed_twice};
pub use store::*;
