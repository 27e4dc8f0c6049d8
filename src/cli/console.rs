//! Standard output and standard error: buffered, and unbothered by a closed pipe.

use std::io::{self, BufWriter, IsTerminal, Write};

use anstream::stream::RawStream;
use anstream::{AutoStream, ColorChoice};
use terminal_size::{Width, terminal_size};

use crate::pipeline::Status;
use crate::report::Style;

pub struct Console {
    pub out: Stream,
    pub err: Stream,
    /// Whether the two are one file or pipe.
    joined: bool,
}

/// A stream that remembers its first failure, and writes nothing after it.
pub struct Stream {
    writer: BufWriter<Box<dyn Write>>,
    pub style: Style,
    /// Whether other text lands in the same place, as it does on a terminal.
    shared: bool,
    mid_line: bool,
    failure: Option<io::ErrorKind>,
}

impl Console {
    pub fn new() -> Console {
        let (out, mut err) = (Stream::new(io::stdout()), Stream::new(io::stderr()));
        let joined = streams_are_joined();
        err.shared |= joined;
        Console { out, err, joined }
    }

    /// Writes `text` to standard output, after all that went to standard error.
    pub fn print(&mut self, text: &str) {
        self.err.give_way();
        self.out.write_all(text.as_bytes()).and_then(|()| self.out.flush()).ok();
    }

    /// Writes `text` to standard error, on a line of its own, after all that went to standard
    /// output.
    pub fn complain(&mut self, text: &str) {
        if self.joined {
            self.out.end_line();
        }
        self.out.give_way();
        self.err.end_line();
        self.err.write_all(text.as_bytes()).and_then(|()| self.err.flush()).ok();
    }

    /// Flushes both streams. A reader that went away leaves `status` as it is, but output that was
    /// lost in any other way is an error.
    pub fn finish(mut self, status: Status) -> Status {
        self.err.give_way();
        self.out.give_way();
        match self.out.failure {
            None | Some(io::ErrorKind::BrokenPipe) => status,
            Some(failure) => {
                self.complain(&format!("error: cannot write to standard output: {failure}\n"));
                status.max(Status::Usage)
            }
        }
    }
}

/// Whether standard output and standard error are one file or pipe, as after `2>&1`.
#[cfg(unix)]
fn streams_are_joined() -> bool {
    use std::os::fd::{AsFd, BorrowedFd};
    use std::os::unix::fs::MetadataExt;

    let identity = |stream: BorrowedFd| {
        let metadata = std::fs::File::from(stream.try_clone_to_owned().ok()?).metadata().ok()?;
        Some((metadata.dev(), metadata.ino()))
    };
    identity(io::stdout().as_fd()).is_some_and(|out| identity(io::stderr().as_fd()) == Some(out))
}

#[cfg(not(unix))]
fn streams_are_joined() -> bool {
    false
}

impl Stream {
    fn new(stream: impl RawStream + IsTerminal + 'static) -> Stream {
        let terminal = IsTerminal::is_terminal(&stream);
        let colour = AutoStream::choice(&stream) != ColorChoice::Never;
        let measured = terminal.then(terminal_size).flatten().map(|(Width(columns), _)| columns);
        let columns = measured.or_else(|| std::env::var("COLUMNS").ok()?.parse().ok());
        let width = columns.map_or(Style::PLAIN.width, |n| usize::from(n).clamp(60, 1000));
        // Someone who is watching sees each line as it is printed.
        let capacity = if terminal { 0 } else { 64 << 10 };
        let writer = BufWriter::with_capacity(capacity, Box::new(stream) as Box<dyn Write>);
        Stream {
            writer,
            style: Style { colour, width },
            shared: terminal,
            mid_line: false,
            failure: None,
        }
    }

    /// Whether nothing more can be written.
    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    fn end_line(&mut self) {
        if self.mid_line {
            self.write_all(b"\n").ok();
        }
    }

    /// Makes way for other text on the same screen.
    pub fn give_way(&mut self) {
        if self.shared {
            self.end_line();
        }
        self.flush().ok();
    }

    fn attempt(&mut self, action: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        if self.failure.is_none() {
            self.failure = action(&mut self.writer).err().map(|error| error.kind());
        }
        self.failure.map_or(Ok(()), |failure| Err(failure.into()))
    }
}

impl Write for Stream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write_all(bytes))?;
        self.mid_line = bytes.last().map_or(self.mid_line, |&last| last != b'\n');
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|writer| writer.flush())
    }
}
