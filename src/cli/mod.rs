//! The `qsc` command: one file for each subcommand. Only this module touches files or the terminal.
//!
//! A subcommand is a module with an `Args` that clap derives, whose doc comment is its help, and a
//! method `run(self, &mut Console, &Limits) -> Exit`. It is named once, in `commands!` below.

mod console;
pub(crate) mod disk;
mod flags;
mod folder;
mod input;
mod parallel;
mod printer;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::limits::Limits;
use crate::pipeline::Status;
use console::Console;

mod check;
mod compare;
mod completions;
mod elaborate;
mod expand;
mod explain;
mod fuzz;
mod graph;
mod lsp;
mod run;
mod trace;
mod types;

/// Declares the subcommands, in the order in which `--help` lists them.
macro_rules! commands {
    ($($variant:ident => $module:ident,)*) => {
        #[derive(Subcommand)]
        enum Command {
            $($variant($module::Args),)*
        }

        impl Command {
            fn run(self, console: &mut Console, limits: &Limits) -> Exit {
                match self {
                    $(Command::$variant(args) => args.run(console, limits),)*
                }
            }
        }
    };
}

commands! {
    Check => check,
    Expand => expand,
    Run => run,
    Types => types,
    Graph => graph,
    Elaborate => elaborate,
    Trace => trace,
    Compare => compare,
    Fuzz => fuzz,
    Lsp => lsp,
    Explain => explain,
    Completions => completions,
}

/// How a command ends. By the time it gives a status, it has told the user why.
type Exit = Result<(), Status>;

fn exit_with(status: Status) -> Exit {
    if status == Status::Accepted { Ok(()) } else { Err(status) }
}

/// Checks that a program which generates programs never lets a quoted variable leave its binder
#[derive(Parser)]
#[command(name = "qsc", bin_name = "qsc", version, max_term_width = 100)]
#[command(after_help = "\
Examples:
  qsc check --classifiers gen.ml      every verdict on a MetaOCaml or .qsc program
  qsc expand power.qsc                the program that it generates
  qsc explain escape-by-cell          what an error means
  qsc check --help                    more on one command

Exit status:
  0  accepted
  1  rejected, or the program failed
  2  bad usage, or an unreadable file
  3  undecided: a limit, or something that qsc cannot see
  4  qsc caught itself out")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    limits: flags::LimitFlags,
}

/// Runs `qsc` on the arguments of this process.
pub fn main() -> ExitCode {
    let Cli { command, limits } = Cli::parse();
    let mut console = Console::new();
    let run = AssertUnwindSafe(|| command.run(&mut console, &limits.into()));
    let exit = panic::catch_unwind(run).unwrap_or(Err(Status::Internal));
    ExitCode::from(console.finish(exit.err().unwrap_or(Status::Accepted)) as u8)
}
