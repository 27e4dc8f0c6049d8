//! What a check looked at, and so which changes make it stale.
//!
//! If `main.ml` says `Gen.power`, its check lists the folder and reads `gen.ml`. An edit of `gen.ml`
//! matters because that was read. A new file `gen.mli` matters because the folder was listed.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashSet;

use crate::project::{Disk, Entry, Memory, canonical_file};

#[derive(Debug, Default)]
pub struct Needs {
    files: FxHashSet<PathBuf>,
    folders: FxHashSet<PathBuf>,
}

/// What has happened to a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Alteration {
    Edited,
    /// It may also have come into being, or gone.
    Replaced,
}

impl Needs {
    pub fn is_touched_by(&self, path: &Path, alteration: Alteration) -> bool {
        self.files.contains(path)
            || alteration == Alteration::Replaced
                && path.ancestors().any(|folder| self.folders.contains(folder))
    }
}

/// A disk that notes what it is asked for.
pub struct Watched {
    disk: Memory,
    needs: Mutex<Needs>,
}

impl Watched {
    pub fn new(disk: Memory) -> Watched {
        Watched { disk, needs: Mutex::default() }
    }

    pub fn needs(&self) -> MutexGuard<'_, Needs> {
        self.needs.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Disk for Watched {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        self.needs().files.insert(canonical_file(&self.disk, path));
        self.disk.read(path, most)
    }

    fn list(&self, folder: &Path) -> Vec<Entry> {
        self.needs().folders.insert(self.disk.canonical(folder));
        self.disk.list(folder)
    }

    fn canonical(&self, folder: &Path) -> PathBuf {
        self.disk.canonical(folder)
    }
}
