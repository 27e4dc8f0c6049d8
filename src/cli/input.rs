//! Finds and reads the user's programs.

use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{fs, io};

use super::flags::ReadFlags;
use super::{Console, Exit, disk, folder};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::front::Wanted;
use crate::limits::Limits;
use crate::pipeline::{Dialect, Sources, Status, Typed, Unit};
use crate::project::{Workspace, unreadable};
use crate::report::{self, text::visible};

/// The main file of a program.
pub struct Input {
    pub name: String,
    /// `-` for standard input.
    path: PathBuf,
    /// Set for a folder that could not be listed, or that holds no programs.
    missing: Option<Diagnostic>,
}

impl Input {
    fn new(path: &Path, missing: Option<Diagnostic>) -> Input {
        Input { name: path.display().to_string(), path: path.to_owned(), missing }
    }

    /// Tells the user of an error that has no place in the text, and gives its status.
    pub fn fail(&self, console: &mut Console, error: Diagnostic) -> Status {
        fail(&Sources::one(&self.name, ""), console, &[error])
    }
}

fn fail(sources: &Sources, console: &mut Console, errors: &[Diagnostic]) -> Status {
    console.complain(&report::errors(sources, errors, console.err.style));
    Status::of(errors)
}

pub fn is_folder(path: &Path) -> bool {
    path != Path::new("-") && path.is_dir()
}

/// Reads programs as the flags ask.
pub struct Reader {
    workspace: Workspace,
    dialect: Option<Dialect>,
    wanted: Wanted,
    limits: Limits,
}

impl Reader {
    pub fn new(flags: &ReadFlags, console: &mut Console, limits: &Limits) -> Reader {
        // `-I +threads` names a folder of OCaml's own installation.
        let names =
            flags.includes.iter().filter(|path| !path.is_dir()).map(|p| p.to_string_lossy());
        for name in names.filter(|name| !name.starts_with('+')) {
            console.complain(&format!("warning: -I {}: there is no such folder\n", visible(&name)));
        }
        let workspace = Workspace::new(Arc::new(disk::Real), &flags.includes);
        Reader {
            workspace,
            dialect: flags.dialect.map(|named| named.0),
            wanted: Wanted::default(),
            limits: *limits,
        }
    }

    /// The programs that `paths` name.
    pub fn inputs(&self, paths: &[PathBuf]) -> Vec<Input> {
        let inputs =
            |path| if is_folder(path) { self.below(path) } else { vec![Input::new(path, None)] };
        paths.iter().map(PathBuf::as_path).flat_map(inputs).collect()
    }

    fn below(&self, folder: &Path) -> Vec<Input> {
        let programs = folder::programs(folder, &self.workspace, &self.limits);
        if programs.is_empty() {
            let message = "the folder holds no .qsc files, and no .ml files that stage code";
            let error = Diagnostic::new(ErrorCode::Unreadable, message)
                .help("name a file directly if it has another extension, or if git ignores it");
            return vec![Input::new(folder, Some(error))];
        }
        let input = |(path, error): &folder::Listed| {
            Input::new(path, error.as_ref().map(|error| unreadable("the file", error)))
        };
        programs.iter().map(input).collect()
    }

    /// The main file may be a pipe or a device. One byte more than the limit allows is enough to
    /// show that it is too long.
    pub fn read(&self, input: &Input) -> Result<Unit, Diagnostic> {
        let most = self.limits.source_bytes.saturating_add(1);
        let bytes = match &input.missing {
            Some(error) => return Err(error.clone()),
            None if input.name == "-" => disk::read(io::stdin(), most),
            None => fs::File::open(&input.path).and_then(|file| disk::read(file, most)),
        };
        let bytes = bytes.map_err(|error| unreadable("the file", &error))?;
        let Reader { workspace, dialect, wanted, limits } = self;
        Ok(Unit::load_with(workspace, &input.path, &bytes, *dialect, *wanted, limits))
    }
}

/// Runs `work`, and turns a panic into an error about this one file.
pub fn contain<T>(work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Diagnostic::new(ErrorCode::Internal, "qsc crashed on this file")
            .help("this is a bug in qsc: please report it, with the file"))
    })
}

/// The one well-typed program that a command works on.
pub struct Loaded {
    pub sources: Arc<Sources>,
    pub dialect: Dialect,
    /// Never dropped: the process ends with the command, and freeing it would only delay that.
    pub typed: ManuallyDrop<Typed>,
}

impl Loaded {
    /// Reads and types the program at `path`, or tells the user why that fails.
    pub fn new(
        path: &Path,
        flags: &ReadFlags,
        wanted: Wanted,
        console: &mut Console,
        limits: &Limits,
    ) -> Result<Loaded, Status> {
        let input = Input::new(path, None);
        let unit = Reader { wanted, ..Reader::new(flags, console, limits) }.read(&input);
        let Unit { sources, dialect, typed } = unit.map_err(|error| input.fail(console, error))?;
        match typed {
            Ok(typed) => Ok(Loaded { sources, dialect, typed: ManuallyDrop::new(typed) }),
            Err(errors) => Err(fail(&sources, console, &errors)),
        }
    }

    /// The end of a run that wrote to standard output. If that has closed, the run was cut short
    /// for it, and its error is of no interest.
    pub fn unless_unread(&self, console: &mut Console, result: Result<(), Diagnostic>) -> Exit {
        match result {
            Err(error) if error.code == ErrorCode::Limit && console.out.is_closed() => Ok(()),
            result => result.map_err(|error| self.fail(console, &[error])),
        }
    }

    pub fn warn(&self, console: &mut Console, warnings: &[Diagnostic]) {
        for warning in warnings {
            let text =
                report::draw(&self.sources, report::Severity::Warning, warning, console.err.style);
            console.complain(&text);
        }
    }

    /// Shows `errors` on standard error, and gives their status.
    pub fn fail(&self, console: &mut Console, errors: &[Diagnostic]) -> Status {
        fail(&self.sources, console, errors)
    }
}
