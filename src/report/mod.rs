//! Turns findings into text, for people and for programs. Nothing here touches the terminal.
//!
//! ```text
//!   error[escape-by-cell]: `x` can escape its scope through a mutable cell
//!    ╭─[a.qsc:2:20]                                  `error`, from an `excerpt` of `window`s
//!    …
//! a.qsc: rejected
//!   types  accepted                                  `verdicts`, after `faults` has merged what
//!   poly   rejected  decides                         the checks say of one mistake
//!   …
//! unsafe: running the generator confirms the fault   `conclusion`
//! ```
//!
//! Whatever a user wrote passes through [`text`] on its way into any format.

mod conclusion;
pub mod dot;
mod error;
mod excerpt;
pub mod explain;
pub mod faults;
pub mod json;
mod matrix;
pub mod sarif;
pub mod short;
pub mod signatures;
mod style;
mod table;
#[cfg(test)]
mod tests;
pub mod text;
mod told;
mod trace;
pub mod verdicts;
mod window;

pub use error::{Severity, draw, errors};
pub use matrix::Matrix;
pub use style::Style;
pub use table::Table;
pub use told::Told;
pub use trace::Trace;
