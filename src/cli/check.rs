//! `qsc check`.

use std::io::{self, Write};
use std::mem::ManuallyDrop;
use std::path::PathBuf;

use clap::ValueEnum;

use super::flags::{DynamicFlag, Named, ReadFlags};
use super::input::{self, Input, Reader};
use super::parallel::in_parallel;
use super::printer::{Format, Printer};
use super::{Console, Exit, exit_with};
use crate::limits::Limits;
use crate::pipeline::{Options, Status, System, Unit};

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
  qsc check --classifiers -I ../lib main.ml     MetaOCaml, with a library's source
  qsc check --scoped leak.qsc                   also the obligation that a run breaks
  qsc check --format json - < power.qsc         standard input, for a program")]
pub struct Args {
    /// Files, folders, or - for standard input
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
    #[command(flatten)]
    read: ReadFlags,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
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
        let options = |unit: &Unit| Options {
            classifiers: named.or(self.scoped.then(System::default)),
            dynamic: self.dynamic.check(unit.dialect),
            static_only: self.static_only,
            force_scoped: self.scoped,
            dialect: Some(unit.dialect),
            limits: *limits,
        };
        let reader = Reader::new(&self.read, console, limits);
        let inputs = reader.inputs(&self.paths);
        let mut printer = Printer::new(self.format);

        if let [input] = &inputs[..] {
            // The process ends with this file, so its arenas are not worth freeing.
            let report = input::contain(|| {
                let unit = ManuallyDrop::new(reader.read(input)?);
                Ok(unit.check(&options(&unit), &mut console.err))
            });
            printer.show(console, input, report);
        } else {
            let check = |input: &Input| {
                let mut held = Held::default();
                let check =
                    || reader.read(input).map(|unit| unit.check(&options(&unit), &mut held));
                (input::contain(check), held)
            };
            in_parallel(&inputs, check, |input, (report, held)| {
                held.release(console);
                printer.show(console, input, report);
            });
        }
        let is_project =
            |input: &Input| input.name.ends_with(".ml") && input::is_folder(&self.paths[0]);
        exit_with(printer.finish(console, inputs.len() > 1 || inputs.iter().any(is_project)))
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
