//! `qsc completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Console, Exit};
use crate::limits::Limits;

/// Print a script that completes qsc's commands and flags in a shell
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  source <(qsc completions bash)
  qsc completions zsh > ~/.zfunc/_qsc
  qsc completions fish > ~/.config/fish/completions/qsc.fish")]
pub struct Args {
    /// The shell to write it for
    shell: Shell,
}

impl Args {
    pub fn run(self, console: &mut Console, _: &Limits) -> Exit {
        // clap panics if it cannot write, so it is not given the real stream.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "qsc", &mut script);
        console.print(&String::from_utf8_lossy(&script));
        Ok(())
    }
}
