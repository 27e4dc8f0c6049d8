//! Generated programs: their nodes, and how they are printed.

mod store;

pub use store::{Code, CodeId, Generated, GeneratedItem, Param, Store};
