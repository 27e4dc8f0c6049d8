//! `qsc lsp`.

use std::io::{self, BufReader};
use std::sync::Arc;

use super::flags::{ReadFlags, SystemFlag};
use super::{Console, Exit, disk};
use crate::limits::Limits;
use crate::lsp::{self, Ending, Settings};
use crate::pipeline::Status;

/// Serve an editor: errors as you type, and types with their classifiers on hover
///
/// It speaks the Language Server Protocol on standard input and output, so it is for an editor to
/// start. It checks unsaved text, statically only, and never runs a generator.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc lsp                      the command to give your editor
  qsc lsp -I ../shared-code    look there too for modules")]
pub struct Args {
    #[command(flatten)]
    read: ReadFlags,
    #[command(flatten)]
    classifiers: SystemFlag,
    /// Changes nothing: some editors pass it to every server
    #[arg(long, hide = true)]
    stdio: bool,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let settings = Settings {
            disk: Arc::new(disk::Real),
            includes: self.read.includes,
            dialect: self.read.dialect.map(|named| named.0),
            system: self.classifiers.system.0,
            limits: *limits,
        };
        match lsp::serve(BufReader::new(io::stdin()), &mut console.out, settings) {
            Ending::Orderly => Ok(()),
            Ending::Abrupt => Err(Status::Rejected),
        }
    }
}
