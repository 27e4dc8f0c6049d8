//! `qsc completions`.

use clap::{Arg, ArgAction, Command, CommandFactory};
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
        clap_complete::generate(
            self.shell,
            &mut Cli::command().mut_subcommands(spelt_out),
            "qsc",
            &mut script,
        );
        console.print(&String::from_utf8_lossy(&script));
        Ok(())
    }
}

/// The scripts would offer `--classifiers poly`, though the value of that flag must follow an `=`.
/// So they are told of three flags with no value: `--classifiers`, `--classifiers=poly` and
/// `--classifiers=paper`.
fn spelt_out(command: Command) -> Command {
    let flag = |name: String| Arg::new(name.clone()).long(name).action(ArgAction::SetTrue);
    let mut spellings = Vec::new();
    let command = command.mut_args(|arg| match arg.get_long() {
        Some(long) if arg.is_require_equals_set() => {
            spellings.extend(arg.get_possible_values().iter().map(|value| {
                flag(format!("{long}={}", value.get_name()))
                    .help(value.get_help().cloned().unwrap_or_default())
            }));
            flag(long.to_owned()).id(arg.get_id()).help(arg.get_help().cloned().unwrap_or_default())
        }
        _ => arg,
    });
    command.args(spellings)
}
