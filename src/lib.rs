//! qsc checks that a program which generates programs never lets a quoted variable leave its binder.
//!
//! [`check`] gives the verdicts of `qsc check`, and [`expand`] the text of `qsc expand`. Neither
//! touches a file or the terminal, and what a generator prints is discarded.
//!
//! ```
//! use qsc::{Checker, Dynamic, Options, Role, Status, System, Verdict};
//!
//! let source = "\
//! macro cell = ref <<0>>
//! let f x = $(cell := <<x>>; <<x>>)
//! let y = $(!cell)";
//!
//! let mut options = Options::default();
//! options.classifiers = Some(System::Poly);
//! let report = qsc::check(source.as_bytes(), &options);
//!
//! assert_eq!(report.status(), Status::Rejected);
//! assert_eq!(report.verdict(Checker::Dynamic(Dynamic::C4c)), Some(Verdict::Rejected));
//! for error in report.diagnostics() {
//!     let write = error.labels.iter().find(|label| label.role == Role::Escapes);
//!     assert_eq!(write.map(|label| label.start.line), Some(2));
//! }
//! ```

mod annotation;

mod classifiers;

#[doc(hidden)]
pub mod cli;

mod code;

mod diagnostic;

mod elaborate;

mod env;

mod escape;

mod fuzz;

#[allow(dead_code)] // PENDING
mod library;

mod limits;

mod lint;

mod machine;

mod names;

mod pipeline;

mod program;

mod project;

mod report;

mod scoped;

mod span;

mod stack;

mod syntax;

mod types;

pub use diagnostic::{ErrorCode, Role};
pub use limits::Limits;
pub use pipeline::{
    Checker, Dynamic, LocatedDiagnostic, LocatedLabel, Options, Position, Report, Status, System,
    Verdict,
};

/// Runs the checks that `options` ask for on the bytes of one source file.
pub fn check(source: &[u8], options: &Options) -> Report {
    pipeline::Unit::read(source, &options.limits).check(options, &mut std::io::sink())
}

/// The text of the program that `source` generates under `options.dynamic`.
///
/// # Errors
///
/// The report of whatever stopped it: an ill-typed program, a rejection, an uncaught exception or
/// a limit.
///
/// ```
/// let source = b"macro square x = << $x * $x >>  let nine = $(square <<3>>)";
/// let program = qsc::expand(source, &qsc::Options::default()).unwrap();
/// assert_eq!(program, "let nine = 3 * 3\n");
/// ```
pub fn expand(source: &[u8], options: &Options) -> Result<String, Report> {
    pipeline::Unit::read(source, &options.limits).expand(options, &mut std::io::sink())
}
