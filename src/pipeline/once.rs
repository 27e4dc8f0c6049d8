//! Shows what a generator prints once, however many times it runs.

use std::io::{self, Write};

/// Generation is deterministic, so of any two runs, one prints a prefix of what the other prints.
/// This passes on only the bytes that no earlier run reached.
pub struct Once<'a> {
    out: &'a mut dyn Write,
    /// How much the furthest run has printed.
    furthest: usize,
    /// How much this run has printed.
    position: usize,
}

impl<'a> Once<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        Once { out, furthest: 0, position: 0 }
    }

    /// The writer for the next run.
    pub fn next_run(&mut self) -> &mut dyn Write {
        self.position = 0;
        self
    }
}

impl Write for Once<'_> {
    /// Never fails: a verdict does not depend on whether anyone reads what the generator prints.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let seen = (self.furthest - self.position).min(bytes.len());
        self.out.write_all(&bytes[seen..]).ok();
        self.position += bytes.len();
        self.furthest = self.furthest.max(self.position);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().ok();
        Ok(())
    }
}
