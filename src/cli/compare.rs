//! `qsc compare`.

use std::path::PathBuf;

use clap::ValueEnum;

use super::flags::ReadFlags;
use super::input::{self, Input, Reader};
use super::parallel::in_parallel;
use super::{Console, Exit, exit_with};
use crate::limits::Limits;
use crate::pipeline::{COMPARED, Comparison, Status, WITH_MACOCAML};
use crate::report::{Matrix, Table, Told, verdicts};

/// Tabulate programs against checks, marking false positives and missed extrusions
///
/// Each program also runs with no check, to see which kinds of extrusion really happen. Rejections
/// are data here, so they do not change the exit status; it is 3 if limits stop every check of a
/// program. What generators print is discarded.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc compare examples/paper                          all four tables
  qsc compare --table verdicts --format markdown .    one table, for a README
  qsc compare --table correctness,expressiveness --format latex \\
      examples/paper/0[89]* examples/paper/1[012]*    the paper's two tables")]
pub struct Args {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    read: ReadFlags,
    /// The tables to print, separated by commas [default: all]
    #[arg(long = "table", value_name = "TABLE", value_enum, value_delimiter = ',')]
    tables: Vec<Kind>,
    /// Add a column for a dynamic check that the tables leave out
    #[arg(long = "dynamic", value_name = "CHECK", value_enum)]
    extra: Option<Extra>,
    /// How to print them
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// Each verdict, with false positives and missed extrusions marked
    Verdicts,
    /// How soon each dynamic check rejects
    Steps,
    /// Whether each check finds the extrusion that it is meant to
    Correctness,
    /// Whether each check accepts the safe programs
    Expressiveness,
}

#[derive(Clone, Copy, ValueEnum)]
enum Extra {
    /// C4C as the MacoCaml compiler has it
    Macocaml,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For a terminal
    #[value(alias = "terminal")]
    Text,
    /// Pipe tables
    Markdown,
    /// `table` environments, which need the package amssymb
    Latex,
    /// One object that holds all the tables
    Json,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let checkers: &[_] = match self.extra {
            None => &COMPARED,
            Some(Extra::Macocaml) => &WITH_MACOCAML,
        };
        let (mut matrix, mut status) =
            (Matrix { checkers, programs: Vec::new() }, Status::Accepted);
        let reader = Reader::new(&self.read, console, limits);
        let compare = |input: &Input| {
            input::contain(|| Ok(Comparison::new(&reader.read(input)?, checkers, limits)))
        };
        in_parallel(&reader.inputs(&self.paths), compare, |input, compared| match compared {
            Ok(comparison) => {
                if comparison.report.status() == Status::Internal {
                    let style = console.err.style;
                    console.complain(&verdicts::render(
                        &comparison.report,
                        &mut Told::default(),
                        style,
                    ));
                    status = Status::Internal;
                } else if comparison.is_undecided() {
                    status = status.max(Status::Undecided);
                }
                matrix.programs.push((input.name.clone(), comparison));
            }
            Err(error) => status = status.max(input.fail(console, error)),
        });

        let kinds = if self.tables.is_empty() { Kind::value_variants() } else { &self.tables };
        let tables = |draw: &dyn Fn(&Table) -> String| {
            kinds.iter().map(|kind| draw(&kind.table(&matrix))).collect::<Vec<_>>().join("\n")
        };
        let style = console.out.style;
        console.print(&match self.format {
            Format::Json => matrix.json(),
            _ if matrix.programs.is_empty() => String::new(),
            Format::Text => tables(&|table| table.terminal(style)),
            Format::Markdown => tables(&Table::markdown),
            Format::Latex => tables(&Table::latex),
        });
        exit_with(status)
    }
}

impl Kind {
    fn table(self, matrix: &Matrix) -> Table {
        match self {
            Kind::Verdicts => matrix.verdicts(),
            Kind::Steps => matrix.steps(),
            Kind::Correctness => matrix.correctness(),
            Kind::Expressiveness => matrix.expressiveness(),
        }
    }
}
