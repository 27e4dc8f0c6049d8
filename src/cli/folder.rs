//! The programs that a folder stands for.

use std::io;
use std::path::{Path, PathBuf};

use ignore::WalkBuilder;
use walkdir::WalkDir;

use crate::limits::Limits;
use crate::project::{self, Workspace};

/// A program, or a folder that cannot be listed.
pub type Listed = (PathBuf, Option<io::Error>);

/// All the `.qsc` files below `folder`, and the MetaOCaml files that belong to the project, in
/// order of name.
pub fn programs(folder: &Path, workspace: &Workspace, limits: &Limits) -> Vec<Listed> {
    let (mut found, ocaml) = (qsc_files(folder), ocaml_files(folder));
    let staged = project::are_staged(workspace, &ocaml, limits);
    let staged = ocaml.into_iter().zip(staged).filter(|&(_, is_staged)| is_staged);
    found.extend(staged.map(|(path, _)| (path, None)));
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found
}

/// A dangling link counts, to be reported. A pipe or a device does not, and nor do the lock files of
/// Emacs (`.#x.qsc`) or the attribute files of macOS (`._x.qsc`).
fn is_program(path: &Path, extension: &str) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    path.extension() == Some(extension.as_ref())
        && !(name.starts_with(b".#") || name.starts_with(b"._"))
        && (path.is_file() || !path.exists())
}

fn qsc_files(folder: &Path) -> Vec<Listed> {
    let listed = |entry: Result<walkdir::DirEntry, walkdir::Error>| match entry {
        Ok(entry) => is_program(entry.path(), "qsc").then(|| (entry.into_path(), None)),
        Err(error) => Some((error.path().unwrap_or(folder).to_owned(), Some(error.into()))),
    };
    WalkDir::new(folder).into_iter().filter_map(listed).collect()
}

/// Leaves out what is hidden, built or installed, and what git ignores.
fn ocaml_files(folder: &Path) -> Vec<PathBuf> {
    let absolute = folder.canonicalize().unwrap_or_default();
    // A dune rule works on the copy of the sources in `_build`, of which git has nothing to say.
    let mut above = absolute.ancestors().take_while(|above| !above.ends_with("_build"));
    let in_repository = above.any(|above| above.join(".git").exists());
    let mut walk = WalkBuilder::new(folder);
    walk.ignore(false).require_git(in_repository).parents(in_repository).git_global(in_repository);
    walk.filter_entry(|entry| !matches!(entry.file_name().to_str(), Some("_build" | "_opam")));
    let paths = walk.build().flatten().map(ignore::DirEntry::into_path);
    // A `!` pattern in `.gitignore` would let a hidden file back in.
    let is_hidden = |path: &Path| {
        let mut parts = path.strip_prefix(folder).unwrap_or(path).iter();
        parts.any(|part| part.as_encoded_bytes().starts_with(b"."))
    };
    paths.filter(|path| is_program(path, "ml") && !is_hidden(path)).collect()
}
