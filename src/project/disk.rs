//! Where the bytes of files come from.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::paths::normalised;
use crate::diagnostic::{Diagnostic, ErrorCode};

/// Something that a folder holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Entry {
    pub name: String,
    /// A link to a folder does not count as one, so that no walk goes round in a circle.
    pub is_folder: bool,
    pub is_link: bool,
}

impl Entry {
    /// Whether it may hold sources, but cannot be opened since its name is not UTF-8.
    pub fn has_lost_name(&self) -> bool {
        self.name.contains(char::REPLACEMENT_CHARACTER)
            && (self.is_folder || self.is_link || self.name.contains(".ml"))
    }
}

/// A file system that is only read.
pub trait Disk: Send + Sync {
    /// At most the first `most` bytes of a regular file. A pipe or a device is an error.
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>>;

    /// What `folder` holds, in any order; nothing if it cannot be listed.
    fn list(&self, folder: &Path) -> Vec<Entry>;

    /// The one absolute path of `folder`, however it is spelt.
    fn canonical(&self, folder: &Path) -> PathBuf;
}

/// Files that are held in memory. They may lie over another disk, as an editor's unsaved text does.
#[derive(Clone, Default)]
pub struct Memory {
    files: BTreeMap<PathBuf, Arc<[u8]>>,
    below: Option<Arc<dyn Disk>>,
}

impl Memory {
    /// These files and no others. The current folder is the root.
    pub fn of<P: AsRef<Path>, T: AsRef<[u8]>>(files: impl IntoIterator<Item = (P, T)>) -> Memory {
        let mut memory = Memory::default();
        files.into_iter().for_each(|(path, text)| memory.insert(path.as_ref(), text.as_ref()));
        memory
    }

    pub fn over(below: Arc<dyn Disk>) -> Memory {
        Memory { files: BTreeMap::new(), below: Some(below) }
    }

    pub fn insert(&mut self, path: &Path, bytes: &[u8]) {
        self.files.insert(super::paths::canonical_file(self, path), bytes.into());
    }
}

impl Disk for Memory {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        match (self.files.get(&super::paths::canonical_file(self, path)), &self.below) {
            (Some(bytes), _) => Ok(bytes[..most.min(bytes.len() as u64) as usize].to_vec()),
            (None, Some(below)) => below.read(path, most),
            (None, None) => Err(io::ErrorKind::NotFound.into()),
        }
    }

    fn list(&self, folder: &Path) -> Vec<Entry> {
        let mut entries = self.below.as_ref().map_or_else(Vec::new, |below| below.list(folder));
        let folder = self.canonical(folder);
        let inside =
            self.files.range(folder.clone()..).map_while(|file| file.0.strip_prefix(&folder).ok());
        entries.extend(inside.filter_map(|path| {
            let mut parts = path.iter();
            let name = parts.next()?.to_str()?.to_owned();
            Some(Entry { name, is_folder: parts.next().is_some(), is_link: false })
        }));
        entries.sort();
        entries.dedup_by(|a, b| a.name == b.name && a.is_folder == b.is_folder);
        entries
    }

    fn canonical(&self, folder: &Path) -> PathBuf {
        match &self.below {
            Some(below) => below.canonical(folder),
            None => normalised(&Path::new("/").join(folder)),
        }
    }
}

/// The error for a file that cannot be read. `file` is "the file", or its name.
pub fn unreadable(file: &str, error: &io::Error) -> Diagnostic {
    let (reason, help) = match error.kind() {
        io::ErrorKind::NotFound => ("there is no such file".to_owned(), "check the path"),
        io::ErrorKind::IsADirectory => ("it is a folder".to_owned(), "name one file in it"),
        io::ErrorKind::InvalidInput => ("it is not a regular file".to_owned(), "check the path"),
        kind => (kind.to_string(), "check the path, and that you are allowed to read it"),
    };
    Diagnostic::new(ErrorCode::Unreadable, format!("cannot read {file}: {reason}")).help(help)
}
