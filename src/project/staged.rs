//! Which of the `.ml` files in a folder are MetaOCaml.
//!
//! `gen.ml` has quotes, so it is. `main.ml` has none, but it may store the code that `Gen` hands to
//! it, so it is too. `util.ml` names no such module, and is left alone, as is the output of
//! `qsc expand`. Every capitalised word counts as a module's name, which can only add files.

use std::path::{Path, PathBuf};

use petgraph::graphmap::DiGraphMap;
use petgraph::visit::Dfs;
use rustc_hash::{FxHashMap, FxHashSet};

use super::paths::canonical_file;
use super::{FileId, Files, Found, Project, Workspace};
use crate::limits::Limits;
use crate::program::Dialect;
use crate::syntax::{self, Guess};

/// Words that only a MetaOCaml program has a use for.
pub const STAGING_WORDS: [&str; 6] =
    ["Codelib", "Runcode", "Runnative", "Print_code", "Lifts", "genlet"];

/// The dialect whose staging tokens `text` has.
pub fn marks(text: &str) -> Option<Dialect> {
    match syntax::dialect(None, text) {
        Guess::Known(dialect) => Some(dialect),
        Guess::Unstaged => None,
    }
}

/// Whether each of `files` stages code, or needs a file that does. One that cannot be read counts,
/// so that it is reported.
pub fn are_staged(workspace: &Workspace, files: &[PathBuf], limits: &Limits) -> Vec<bool> {
    // An edge leads from a file to one that needs it. Node 0 is needed by those that stage code.
    let mut needed_by = DiGraphMap::<usize, ()>::new();
    let staging = needed_by.add_node(0);
    let (mut numbers, mut pending) = (FxHashMap::default(), Vec::new());
    let mut number = |path: PathBuf, pending: &mut Vec<(usize, PathBuf)>| {
        let next = numbers.len() + 1;
        *numbers.entry(path).or_insert_with_key(|path| {
            pending.push((next, path.clone()));
            next
        })
    };
    let canonical = files.iter().map(|file| canonical_file(&*workspace.disk, file));
    let asked: Vec<usize> = canonical.map(|path| number(path, &mut pending)).collect();
    while let Some((file, path)) = pending.pop() {
        let needs = needs_of_a_plain_file(workspace, &path, limits);
        let needs = needs.map(|paths| paths.into_iter().map(|path| number(path, &mut pending)));
        let needs = needs.map_or(vec![staging], Iterator::collect);
        needed_by.extend(needs.into_iter().map(|needed| (needed, file)));
    }
    let mut search = Dfs::new(&needed_by, staging);
    let staged: FxHashSet<usize> = std::iter::from_fn(|| search.next(&needed_by)).collect();
    asked.iter().map(|file| staged.contains(file)).collect()
}

/// The files that the one at `path` names, if it can be read and stages no code itself.
fn needs_of_a_plain_file(
    workspace: &Workspace,
    path: &Path,
    limits: &Limits,
) -> Option<Vec<PathBuf>> {
    let bytes = workspace.disk.read(path, limits.source_bytes.saturating_add(1)).ok()?;
    let mut project = Project::new(workspace, path, &bytes, limits).ok()?;
    let (text, opened) = (project.file(FileId::MAIN).text.clone(), project.opened(FileId::MAIN));
    let is_gap = |c: char| !c.is_alphanumeric() && c != '_' && c != '\'';
    let mut words: FxHashSet<&str> = text.split(is_gap).collect();
    let has_code_type = project.file(FileId::MAIN).interface && words.contains("code");
    match marks(&text) {
        Some(Dialect::MetaOcaml) => return None,
        None if has_code_type || STAGING_WORDS.iter().any(|w| words.contains(w)) => return None,
        Some(Dialect::Qsc) | None => {}
    }

    words.extend(opened.iter().flatten().flat_map(|path| path.split('.')));
    let modules = words.iter().filter(|word| word.starts_with(char::is_uppercase));
    let mut found = Vec::new();
    for name in modules.clone() {
        found.extend(project.module(FileId::MAIN, name).ok()?);
    }
    while let Some(module) = found.pop() {
        let Found::Wrapped(library) = module else { continue };
        for name in modules.clone() {
            found.extend(project.member(library, name).ok()?);
        }
    }
    for line in text.lines().map(str::trim_start).filter(|line| line.starts_with('#')) {
        match line.split('"').map(str::trim).collect::<Vec<_>>()[..] {
            ["#use" | "#mod_use", file, ..] => drop(project.used(FileId::MAIN, file).ok()?),
            ["#directory", folder, ..] => drop(project.directory(FileId::MAIN, folder)),
            _ => {}
        }
    }
    Some(project.files().skip(1).map(|(_, path)| path.to_owned()).collect())
}
