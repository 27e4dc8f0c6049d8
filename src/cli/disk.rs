//! The real file system.

use std::fs;
use std::io::{self, Read};
use std::path::{self, Path, PathBuf};

use crate::project::{Disk, Entry};

pub struct Real;

impl Disk for Real {
    fn read(&self, path: &Path, most: u64) -> io::Result<Vec<u8>> {
        // Opening a pipe would wait for a writer.
        match fs::metadata(path)? {
            metadata if metadata.is_file() => read(fs::File::open(path)?, most),
            metadata if metadata.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            _ => Err(io::ErrorKind::InvalidInput.into()),
        }
    }

    fn list(&self, folder: &Path) -> Vec<Entry> {
        let entry = |entry: fs::DirEntry| {
            let (name, kind) =
                (entry.file_name().to_string_lossy().into_owned(), entry.file_type().ok()?);
            Some(Entry { name, is_folder: kind.is_dir(), is_link: kind.is_symlink() })
        };
        fs::read_dir(folder).into_iter().flatten().flatten().filter_map(entry).collect()
    }

    fn canonical(&self, folder: &Path) -> PathBuf {
        fs::canonicalize(folder).or_else(|_| path::absolute(folder)).unwrap_or(folder.to_owned())
    }
}

/// At most the first `most` bytes, so that an endless input ends.
pub fn read(input: impl Read, most: u64) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(most).read_to_end(&mut bytes).map(|_| bytes)
}
