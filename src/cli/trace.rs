//! `qsc trace`.

use std::io::Write;
use std::ops::ControlFlow;

use super::flags::Generator;
use super::{Console, Exit};
use crate::limits::Limits;
use crate::machine::{self, Detail, TraceStep};
use crate::pipeline::{self, Once};
use crate::report::Trace;

/// Print the machine's steps as it runs the generator under a check
///
/// Rules have the paper's names; those that start with Ext are for constructs outside its kernel.
/// By default only the steps that bear on scope are shown. The exit status is that of `qsc check`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc trace resumed.qsc                    why C4C lets a variable come back
  qsc trace --dynamic eager resumed.qsc    where the eager check stops it
  qsc trace --all power.qsc | less         every step")]
pub struct Args {
    #[command(flatten)]
    generator: Generator,
    /// Show every step
    #[arg(long)]
    all: bool,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let (file, check) = self.generator.load(console, limits)?;
        let mut trace = Trace::new(&file.sources, console.out.style);
        console.print(&trace.heading());

        let detail = if self.all { Detail::All } else { Detail::Scope };
        let mut show = |step: &TraceStep| {
            let written = console.out.write_all(trace.step(step).as_bytes());
            if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let program = &file.typed.program;
        let mut printed = Once::new(&mut console.err);
        let run = machine::trace(program, check, detail, limits, printed.next_run(), &mut show);
        file.unless_unread(console, pipeline::generated(run.outcome).map(drop))
    }
}
