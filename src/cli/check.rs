//! `qsc check`.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::ValueEnum;

use super::flags::{DynamicFlag, Named};
use super::input::{self, Input};
use super::{Console, Exit, exit_with};
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::pipeline::{Options, Report, Status, System};
use crate::report::json;
use crate::report::verdicts::{self, Answer};

/// Check types, levels and effects, then scope
///
/// By default the generator runs under one dynamic check, which decides the exit status. With
/// --classifiers, both static systems and all three dynamic checks are shown side by side, and the
/// named system decides.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc check power.qsc                           generate under the C4C check
  qsc check --dynamic eager power.qsc           under the eager check instead
  qsc check --classifiers power.qsc             every verdict, side by side
  qsc check --classifiers --static-only src/    a folder, running no generator
  qsc check --scoped leak.qsc                   also the obligation that a run breaks
  qsc check --format json - < power.qsc         standard input, for a program")]
pub struct Args {
    /// Files, folders of .qsc files, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run every check, and let this static system decide [default: poly]
    #[arg(long, value_name = "SYSTEM", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "poly")]
    classifiers: Option<Named<System>>,
    /// Run no generator
    #[arg(long)]
    static_only: bool,
    /// Run the Scoped check even on a rejected program, to show the obligation that breaks
    /// (implies --classifiers)
    #[arg(long, conflicts_with = "static_only")]
    scoped: bool,
    #[command(flatten)]
    dynamic: DynamicFlag,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    /// For a person
    Text,
    /// One line for each file
    Json,
}

impl Args {
    /// The value of `--classifiers` is optional, so in `--classifiers paper` it is read as a path.
    fn system_taken_for_a_path(&self) -> Option<&str> {
        self.classifiers?;
        let absent = self.paths.iter().filter(|path| !path.exists());
        absent
            .filter_map(|path| path.to_str())
            .find(|name| Named::<System>::from_str(name, false).is_ok())
    }

    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        if let Some(system) = self.system_taken_for_a_path() {
            console.complain(&format!("error: write `--classifiers={system}`, with an `=`\n"));
            return Err(Status::Usage);
        }
        let named = self.classifiers.map(|Named(system)| system);
        let options = Options {
            classifiers: named.or(self.scoped.then(System::default)),
            dynamic: self.dynamic.check.0,
            static_only: self.static_only,
            force_scoped: self.scoped,
            limits: *limits,
        };
        let inputs = Input::all(&self.paths);
        let mut printer = Printer { format: self.format, answers: Vec::new(), was_long: false };

        if let [input] = &inputs[..] {
            // The process ends with this file, so its arenas are not worth freeing.
            let report = input::contain(|| {
                Ok(ManuallyDrop::new(input.read(limits)?).check(&options, &mut console.err))
            });
            printer.show(console, input, report);
        } else {
            let check = |input: &Input| {
                let mut held = Held::default();
                (input::contain(|| Ok(input.read(limits)?.check(&options, &mut held))), held)
            };
            input::in_parallel(&inputs, check, |input, (report, held)| {
                held.release(console);
                printer.show(console, input, report);
            });
            if self.format == Format::Text {
                console
                    .print(&format!("\n{}", verdicts::totals(&printer.answers, console.out.style)));
            }
        }
        exit_with(printer.answers.iter().max().map_or(Status::Accepted, |answer| answer.status))
    }
}

/// Prints the reports in turn, and keeps their answers.
struct Printer {
    format: Format,
    answers: Vec<Answer>,
    /// Whether the last report took several lines.
    was_long: bool,
}

impl Printer {
    fn show(&mut self, console: &mut Console, input: &Input, report: Result<Report, Diagnostic>) {
        let answer = match (report, self.format) {
            (Ok(report), Format::Text) => {
                let text = verdicts::render(&input.name, &report, console.out.style);
                let is_long = text.lines().nth(1).is_some();
                let set_apart = !self.answers.is_empty() && (is_long || self.was_long);
                self.was_long = is_long;
                console.print(&if set_apart { format!("\n{text}") } else { text });
                Answer::of(&report)
            }
            (Ok(report), Format::Json) => {
                console.print(&json::report(&input.name, &report));
                Answer::of(&report)
            }
            (Err(error), Format::Text) => input.fail(console, error).into(),
            (Err(error), Format::Json) => {
                console.print(&json::unchecked(&input.name, &error));
                Status::of(&[error]).into()
            }
        };
        self.answers.push(answer);
    }
}

/// What a generator prints, held until it is its file's turn.
#[derive(Default)]
struct Held {
    bytes: Vec<u8>,
    cut: bool,
}

impl Held {
    const MOST: usize = 16 << 20;

    fn release(self, console: &mut Console) {
        console.err.write_all(&self.bytes).ok();
        if self.cut {
            console.complain("… the generator printed more: check this file alone to see it all\n");
        }
    }
}

impl Write for Held {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let kept = bytes.len().min(Held::MOST - self.bytes.len());
        self.bytes.extend_from_slice(&bytes[..kept]);
        self.cut |= kept < bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
