//! Finds and reads the user's files.

use std::fs;
use std::io::{self, Read};
use std::mem::ManuallyDrop;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::sync::{Arc, mpsc};

use walkdir::WalkDir;

use super::{Console, Exit};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::limits::Limits;
use crate::pipeline::{Source, Status, Typed, Unit};
use crate::report::File;

/// A file to read.
pub struct Input {
    pub name: String,
    origin: Origin,
}

enum Origin {
    Stdin,
    File(PathBuf),
    /// A folder that could not be listed, or that holds no programs.
    Missing(Diagnostic),
}

fn unreadable(error: &io::Error) -> Diagnostic {
    let (reason, help) = match error.kind() {
        io::ErrorKind::NotFound => ("there is no such file".to_owned(), "check the path"),
        io::ErrorKind::IsADirectory => ("it is a folder".to_owned(), "name one .qsc file in it"),
        kind => (kind.to_string(), "check the path, and that you are allowed to read it"),
    };
    Diagnostic::new(ErrorCode::Unreadable, format!("cannot read the file: {reason}")).help(help)
}

impl Input {
    fn at(path: &Path, origin: Origin) -> Input {
        Input { name: path.display().to_string(), origin }
    }

    /// The file at `path`, or standard input for `-`.
    pub fn file(path: &Path) -> Input {
        if path == Path::new("-") {
            Input { name: "-".to_owned(), origin: Origin::Stdin }
        } else {
            Input::at(path, Origin::File(path.to_owned()))
        }
    }

    /// The files that `paths` name. A folder stands for the `.qsc` files below it, in order of name.
    pub fn all(paths: &[PathBuf]) -> Vec<Input> {
        let is_folder = |path: &Path| path != Path::new("-") && path.is_dir();
        let inputs =
            |path| if is_folder(path) { Input::below(path) } else { vec![Input::file(path)] };
        paths.iter().map(PathBuf::as_path).flat_map(inputs).collect()
    }

    fn below(folder: &Path) -> Vec<Input> {
        let mut inputs = Vec::new();
        for entry in WalkDir::new(folder).sort_by_file_name() {
            match entry {
                Ok(entry) => {
                    let path = entry.path();
                    // A dangling link is kept, to be reported. A pipe or a device is not.
                    if path.extension() == Some("qsc".as_ref())
                        && (path.is_file() || !path.exists())
                    {
                        inputs.push(Input::file(path));
                    }
                }
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_owned();
                    inputs.push(Input::at(&path, Origin::Missing(unreadable(&error.into()))));
                }
            }
        }
        if inputs.is_empty() {
            let error = Diagnostic::new(ErrorCode::Unreadable, "the folder holds no .qsc files")
                .help("name a file directly if it has another extension");
            inputs.push(Input::at(folder, Origin::Missing(error)));
        }
        inputs
    }

    /// Reads at most one byte more than the limit allows, so that an endless input ends.
    pub fn read(&self, limits: &Limits) -> Result<Unit, Diagnostic> {
        let most = limits.source_bytes.saturating_add(1);
        let mut bytes = Vec::new();
        let read = match &self.origin {
            Origin::Stdin => io::stdin().take(most).read_to_end(&mut bytes),
            Origin::File(path) => {
                fs::File::open(path).and_then(|file| file.take(most).read_to_end(&mut bytes))
            }
            Origin::Missing(error) => return Err(error.clone()),
        };
        read.map_err(|error| unreadable(&error))?;
        Ok(Unit::read(&bytes, limits))
    }

    /// Tells the user of an error that has no place in the text, and gives its status.
    pub fn fail(&self, console: &mut Console, error: Diagnostic) -> Status {
        fail(File { name: &self.name, source: &Source::default() }, console, &[error])
    }
}

fn fail(file: File, console: &mut Console, errors: &[Diagnostic]) -> Status {
    console.complain(&file.errors(errors, console.err.style));
    Status::of(errors)
}

/// Runs `work`, and turns a panic into an error about this one file.
pub fn contain<T>(work: impl FnOnce() -> Result<T, Diagnostic>) -> Result<T, Diagnostic> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        Err(Diagnostic::new(ErrorCode::Internal, "qsc crashed on this file")
            .help("this is a bug in qsc: please report it, with the file"))
    })
}

/// Does `work` on all the inputs in parallel, and gives `show` each result in the inputs' order,
/// as soon as those before it are done.
pub fn in_parallel<T: Send>(
    inputs: &[Input],
    work: impl Fn(&Input) -> T + Sync,
    mut show: impl FnMut(&Input, T),
) {
    rayon::in_place_scope_fifo(|scope| {
        let work = &work;
        let start = |input| {
            let (sender, receiver) = mpsc::sync_channel(1);
            scope.spawn_fifo(move |_| sender.send(work(input)).unwrap_or_default());
            receiver
        };
        let pending: Vec<_> = inputs.iter().map(start).collect();
        for (input, receiver) in inputs.iter().zip(pending) {
            receiver.into_iter().for_each(|result| show(input, result));
        }
    });
}

/// The one well-typed program that a command works on.
pub struct Loaded {
    pub name: String,
    pub source: Arc<Source>,
    /// Never dropped: the process ends with the command, and freeing it would only delay that.
    pub typed: ManuallyDrop<Typed>,
}

impl Loaded {
    /// Reads and types the file at `path`, or tells the user why that fails.
    pub fn new(path: &Path, console: &mut Console, limits: &Limits) -> Result<Loaded, Status> {
        let input = Input::file(path);
        let Unit { source, typed } = input.read(limits).map_err(|e| input.fail(console, e))?;
        match typed {
            Ok(typed) => Ok(Loaded { name: input.name, source, typed: ManuallyDrop::new(typed) }),
            Err(errors) => Err(fail(File { name: &input.name, source: &source }, console, &errors)),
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

    /// Shows `errors` on standard error, and gives their status.
    pub fn fail(&self, console: &mut Console, errors: &[Diagnostic]) -> Status {
        fail(File { name: &self.name, source: &self.source }, console, errors)
    }
}
