//! `qsc expand`.

use super::flags::Generator;
use super::{Console, Exit};
use crate::limits::Limits;

/// Print the generated program
///
/// The output has no macros, quotes or splices, and is OCaml 5.3. What the generator itself prints
/// goes to standard error. For a MetaOCaml program, it is each piece of code that is closed, run,
/// printed or bound at the top level.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc expand power.qsc > power.ml       save the generated program
  qsc expand --dynamic none leak.qsc    see the ill-scoped code that a check rejects")]
pub struct Args {
    #[command(flatten)]
    generator: Generator,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let (file, check) = self.generator.load(console, limits)?;
        let text = file.typed.expand(check, limits, &mut console.err);
        let (text, warnings) = text.map_err(|error| file.fail(console, &[error]))?;
        file.warn(console, &warnings);
        console.print(&text);
        Ok(())
    }
}
