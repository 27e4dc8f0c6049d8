//! qsc checks that a program which generates programs never lets a quoted variable leave its binder.

mod annotation;

mod classifiers;

#[doc(hidden)]
pub mod cli;

mod code;

mod diagnostic;

mod elaborate;

mod env;

mod escape;

mod limits;

mod machine;

mod names;

mod pipeline;

mod program;

mod report;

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
