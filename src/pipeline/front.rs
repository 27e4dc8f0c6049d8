//! Chooses the dialect of a file, and calls the front end.
//!
//! `let () = print_int 1` is a program of both dialects, and they do not always agree: MetaOCaml
//! evaluates arguments from right to left. The *marks* of a text are its staging tokens, `.< >. .~`
//! for MetaOCaml and `<< >> $ macro` for qsc.
//!
//! | name | marks | dialect |
//! | --- | --- | --- |
//! | `.qsc` | any | qsc |
//! | `.mli` | any | MetaOCaml |
//! | any other | MetaOCaml's | MetaOCaml |
//! | any other | qsc's | qsc, unless only MetaOCaml reads it or dune builds it as that, since OCaml may define `$` |
//! | `.ml` | none | qsc if it is a program of qsc 0.1, which read `.ml` files too, and dune does not build it; else MetaOCaml |
//! | any other | none | qsc, unless only MetaOCaml parses it |

use std::path::Path;
use std::sync::Arc;

use super::{Dialect, Sources, Typed, Unit, others};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::front::{self, Wanted};
use crate::limits::Limits;
use crate::lint;
use crate::project::{FileId, Files, Others, Project, Workspace, marks};
use crate::types::Typing;

/// What the front end makes of a program.
pub(super) struct Read {
    pub typed: Result<Typed, Vec<Diagnostic>>,
    /// Whether it uses only what the `.qsc` dialect had in qsc 0.1.
    released: bool,
}

/// What the choice of a dialect needs to know of one attempt to read a file.
pub(super) trait Reading {
    fn errors(&self) -> &[Diagnostic];
    fn is_released(&self) -> bool;
    fn typed(&self) -> Option<&Typed>;
}

impl Reading for Read {
    fn errors(&self) -> &[Diagnostic] {
        self.typed.as_ref().err().map_or(&[], Vec::as_slice)
    }

    fn is_released(&self) -> bool {
        self.released
    }

    fn typed(&self) -> Option<&Typed> {
        self.typed.as_ref().ok()
    }
}

pub(super) fn front(
    files: &mut dyn Files,
    dialect: Dialect,
    wanted: Wanted,
    limits: &Limits,
) -> Read {
    let front::Read { program, shapes, errors, interface, released, .. } =
        front::read(files, dialect, wanted, limits);
    let typed = || {
        if !errors.is_empty() {
            return Err(errors);
        }
        lint::check(&program, &shapes).map_err(|error| vec![error])?;
        let typing = Typing::new(&program, shapes, limits)?;
        Ok(Typed { program, typing, interface })
    };
    Read { typed: typed(), released }
}

impl Unit {
    /// Reads a program of one file that has no name.
    #[cfg(test)]
    pub fn read(bytes: &[u8], limits: &Limits) -> Unit {
        Unit::load(&Workspace::default(), Path::new("-"), bytes, None, limits)
    }

    /// Reads the program whose main file is at `path` and holds `bytes`, with the files that it needs.
    pub fn load(
        workspace: &Workspace,
        path: &Path,
        bytes: &[u8],
        dialect: Option<Dialect>,
        limits: &Limits,
    ) -> Unit {
        Unit::load_with(workspace, path, bytes, dialect, Wanted::default(), limits)
    }

    /// The same, with what else is `wanted` of the front end.
    pub fn load_with(
        workspace: &Workspace,
        path: &Path,
        bytes: &[u8],
        dialect: Option<Dialect>,
        wanted: Wanted,
        limits: &Limits,
    ) -> Unit {
        let mut project = match Project::new(workspace, path, bytes, limits) {
            Ok(project) => project,
            Err(error) => return Unit::unread(path, error),
        };
        let (dialect, read) = whole(&mut project, path, dialect, limits, |files, dialect| {
            let interface = wanted.interface && dialect == Dialect::MetaOcaml;
            front(files, dialect, Wanted { interface, ..wanted }, limits)
        });
        Unit { sources: Arc::new(Sources::of(&project)), dialect, typed: read.typed }
    }

    /// A file of which there is no text to show.
    pub fn unread(path: &Path, error: Diagnostic) -> Unit {
        let sources = Arc::new(Sources::one(&path.display().to_string(), ""));
        Unit { sources, dialect: Dialect::default(), typed: Err(vec![error]) }
    }
}

/// Reads the program with `front`, and once more if [files that it does not name](others) put it in doubt.
pub(super) fn whole<R: Reading>(
    project: &mut Project,
    path: &Path,
    chosen: Option<Dialect>,
    limits: &Limits,
    mut front: impl FnMut(&mut dyn Files, Dialect) -> R,
) -> (Dialect, R) {
    // A project remembers what it has been asked, so each reading has its own.
    let mut read = |dialect| {
        let mut project = project.again(Others::Leave);
        Attempt { dialect, read: front(&mut project, dialect), project }
    };
    let Attempt { dialect, read, project: mut used } = match chosen {
        Some(dialect) => read(dialect),
        None => in_its_dialect(project, path, read),
    };
    let typed = read.typed().filter(|_| read.errors().is_empty());
    let doubted = typed.and_then(|typed| others::doubted(&mut used, typed, limits));
    let is_doubted = doubted.is_some();
    *project = doubted.unwrap_or(used);
    (dialect, if is_doubted { front(project, dialect) } else { read })
}

/// One reading of the main file.
struct Attempt<'w, R> {
    dialect: Dialect,
    read: R,
    project: Project<'w>,
}

/// Has the main file `read` in the dialect that the table above gives.
fn in_its_dialect<'w, R: Reading>(
    files: &dyn Files,
    path: &Path,
    mut read: impl FnMut(Dialect) -> Attempt<'w, R>,
) -> Attempt<'w, R> {
    let text = &files.file(FileId::MAIN).text;
    let extension = path.extension().and_then(|extension| extension.to_str());
    let is_ml = extension == Some("ml");
    let marks = match extension {
        Some("qsc") => return read(Dialect::Qsc),
        Some("mli") => Some(Dialect::MetaOcaml),
        _ => marks(text),
    };
    let is_marked = marks == Some(Dialect::MetaOcaml);
    let is_built = !is_marked && is_ml && files.may_be_built();
    if is_marked || marks.is_none() && is_built {
        return read(Dialect::MetaOcaml);
    }
    let as_built = is_built.then(|| read(Dialect::MetaOcaml));
    // An error in another file does not show that this one is in the wrong dialect.
    let is_here =
        |error: &Diagnostic| error.labels.iter().all(|it| it.span.start as usize <= text.len());
    if let Some(as_built) = as_built.filter(|it| !it.read.errors().iter().any(is_here)) {
        return as_built;
    }
    let as_qsc = read(Dialect::Qsc);
    match as_qsc.read.errors() {
        [] if as_qsc.read.is_released() => as_qsc,
        _ if is_ml && marks.is_none() => read(Dialect::MetaOcaml),
        errors @ [_, ..] if is_ml || errors.iter().any(|error| error.code == ErrorCode::Syntax) => {
            Some(read(Dialect::MetaOcaml))
                .filter(|other| other.read.errors().is_empty())
                .unwrap_or(as_qsc)
        }
        _ => as_qsc,
    }
}
