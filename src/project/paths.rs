//! Arithmetic on paths, and the module that a file's name stands for.

use std::path::{Component, Path, PathBuf};

use super::Disk;

/// `a/./b/../c` is `a/c`.
pub fn normalised(path: &Path) -> PathBuf {
    let mut out = PathBuf::new();
    for part in path.components() {
        match (part, out.components().next_back()) {
            (Component::CurDir, _) | (Component::ParentDir, Some(Component::RootDir)) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(out.pop()),
            _ => out.push(part),
        }
    }
    out
}

/// The way from the folder `base` to `path`. Both are absolute.
pub fn relative(path: &Path, base: &Path) -> PathBuf {
    let common = common_depth(path, base);
    let up = base.components().skip(common).map(|_| Component::ParentDir);
    if common == 0 { path.to_owned() } else { up.chain(path.components().skip(common)).collect() }
}

/// How many leading parts two paths share.
pub fn common_depth(a: &Path, b: &Path) -> usize {
    a.components().zip(b.components()).take_while(|(a, b)| a == b).count()
}

/// The folder that holds `file`.
pub fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The path that identifies `file`. A link keeps its own name and folder, as it does for OCaml.
pub fn canonical_file(disk: &dyn Disk, file: &Path) -> PathBuf {
    disk.canonical(folder_of(file)).join(file.file_name().unwrap_or_default())
}

/// `Power` for `power`, if that can be the name of a module.
pub fn module_name(stem: &str) -> Option<String> {
    let mut rest = stem.chars();
    rest.next().filter(|first| first.is_alphabetic())?;
    let is_word = rest.all(|c| c.is_alphanumeric() || c == '_' || c == '\'');
    is_word.then(|| capitalised(stem))
}

pub fn capitalised(word: &str) -> String {
    word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect()
}

/// A pattern such as `*.ml{,i}`, unless it has anything that dune may read in another way.
pub fn glob(pattern: &str) -> Option<globset::GlobMatcher> {
    let is_shared = !pattern.contains(['\\', '^', '[']) && !pattern.contains("**");
    let glob = globset::GlobBuilder::new(pattern).empty_alternates(true).build().ok()?;
    is_shared.then(|| glob.compile_matcher())
}
