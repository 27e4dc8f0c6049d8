//! qsc checks that a program which generates programs never lets a quoted variable leave its binder.
//!
//! [`check`] and [`check_project`] give the verdicts of `qsc check`, and [`expand`] the text of
//! `qsc expand`. None touches a file or the terminal, and what a generator prints is discarded.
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

mod cancel;

mod classifiers;

#[doc(hidden)]
pub mod cli;

mod code;

mod diagnostic;

mod elaborate;

mod env;

mod escape;

mod front;

mod fuzz;

mod library;

mod limits;

mod lint;

mod lsp;

mod machine;

mod pipeline;

mod program;

mod project;

mod report;

mod rules;

mod scoped;

mod span;

mod stack;

mod syntax;

mod types;

use std::path::{Path, PathBuf};
use std::sync::Arc;

pub use diagnostic::{ErrorCode, Role};
pub use limits::Limits;
pub use pipeline::{
    Checker, Dialect, Dynamic, LocatedDiagnostic, LocatedLabel, Options, Position, Report, Status,
    System, Verdict,
};

/// Runs the checks that `options` ask for on the bytes of one source file.
pub fn check(source: &[u8], options: &Options) -> Report {
    alone(source, options).check(options, &mut std::io::sink())
}

/// Runs the checks on the program whose main file is `main`. It and the files that it needs are
/// looked for among `files`, each a path and its bytes, as `qsc check -I FOLDER… MAIN` would look
/// for them on a disk. They may include `dune` files.
///
/// ```
/// let files = [("app/main.ml", "let () = print_int Size.n"), ("lib/size.ml", "let n = 3")];
/// let report = qsc::check_project("app/main.ml", files, &["lib"], &qsc::Options::default());
/// assert_eq!(report.status(), qsc::Status::Accepted);
/// ```
pub fn check_project(
    main: impl AsRef<Path>,
    files: impl IntoIterator<Item = (impl AsRef<Path>, impl AsRef<[u8]>)>,
    includes: &[&str],
    options: &Options,
) -> Report {
    let (main, disk) = (main.as_ref(), project::Memory::of(files));
    let bytes = project::Disk::read(&disk, main, u64::MAX);
    let includes: Vec<PathBuf> = includes.iter().map(PathBuf::from).collect();
    let workspace = project::Workspace::new(Arc::new(disk), &includes);
    let unit = match bytes {
        Ok(bytes) => {
            pipeline::Unit::load(&workspace, main, &bytes, options.dialect, &options.limits)
        }
        Err(error) => pipeline::Unit::unread(main, project::unreadable("the file", &error)),
    };
    unit.check(options, &mut std::io::sink())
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
    alone(source, options).expand(options, &mut std::io::sink())
}

fn alone(source: &[u8], options: &Options) -> pipeline::Unit {
    let workspace = project::Workspace::default();
    pipeline::Unit::load(&workspace, Path::new("-"), source, options.dialect, &options.limits)
}
