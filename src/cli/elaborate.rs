//! `qsc elaborate`.

use super::flags::Generator;
use super::{Console, Exit};
use crate::elaborate;
use crate::limits::Limits;
use crate::report::text;

/// Print the generator in the core calculus, with a check's terms in place
///
/// The notation is the paper's: `mkvar` makes a variable, `dlet` declares it, `tls` marks a
/// top-level splice, and `check` or `check_M` tests a piece of code. Nothing is run.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc elaborate --dynamic none power.qsc     the naive elaboration
  qsc elaborate --dynamic eager power.qsc    what the eager check adds to it")]
pub struct Args {
    #[command(flatten)]
    generator: Generator,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let (file, check) = self.generator.load(console, limits)?;
        let core = elaborate::print(&file.typed.program, check);
        console.print(&text::visible_lines(&core));
        Ok(())
    }
}
