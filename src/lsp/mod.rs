//! The language server. It checks what an editor has open, statically, and never runs a generator.
//!
//! ```text
//! transport   a thread that turns bytes into messages
//! server      the one loop that owns the documents, answers requests, and says what to work on next
//! job         a thread that works on one document, and may be cancelled
//! ```
//!
//! Each check starts afresh from the text, as `qsc check` does. So there is no cache to go wrong, and
//! all that an edit must do is to mark as stale the documents whose last check read that file. The
//! protocol's types stay in this module.

mod diagnostics;
mod document;
mod hover;
mod job;
mod needs;
mod position;
mod protocol;
mod server;
#[cfg(test)]
mod tests;
mod transport;
mod uri;

use std::io::{BufRead, Write};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use crate::limits::Limits;
use crate::pipeline::{Dialect, System};
use crate::project::Disk;
use server::Server;

/// How documents are checked.
pub struct Settings {
    /// Where the files are that the editor does not have open.
    pub disk: Arc<dyn Disk>,
    pub includes: Vec<PathBuf>,
    pub dialect: Option<Dialect>,
    pub system: System,
    pub limits: Limits,
}

/// Whether the editor asked the server to shut down before it left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Orderly,
    Abrupt,
}

/// What the server's loop waits for.
enum Event {
    Received(transport::Received),
    Finished(job::Outcome),
    /// The editor has closed its end.
    Closed,
}

/// Serves one editor until it leaves.
pub fn serve(
    mut input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
    settings: Settings,
) -> Ending {
    let (sender, events) = mpsc::channel();
    let (reader, most) = (sender.clone(), transport::longest_message(&settings.limits));
    std::thread::spawn(move || {
        let messages = std::iter::from_fn(|| transport::read(&mut input, most));
        messages
            .map(Event::Received)
            .chain([Event::Closed])
            .try_for_each(|event| reader.send(event).ok());
    });
    let mut server = Server::new(output, settings, sender);
    while let Ok(first) = events.recv() {
        // A burst of edits is taken whole, so that only its last text is checked.
        for event in std::iter::once(first).chain(events.try_iter()) {
            if let Some(ending) = server.handle(event) {
                return ending;
            }
        }
        server.start_work();
    }
    Ending::Abrupt
}
