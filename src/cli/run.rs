//! `qsc run`.

use std::mem::ManuallyDrop;

use super::flags::Generator;
use super::{Console, Exit};
use crate::limits::Limits;
use crate::machine;
use crate::pipeline::{self, Dialect};

/// Generate the program and run it
///
/// What the generator prints goes to standard error, and what the generated program prints goes to
/// standard output. A MetaOCaml program is its own generator: it runs once, as it does under BER,
/// and prints to standard output.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc run power.qsc                    generate under the C4C check, then run
  qsc run --dynamic lazy power.qsc     refuse only code that is really ill scoped
  qsc run -I ../lib main.ml            a MetaOCaml program, under the eager check
  echo 'let () = print_int $(lift 42)' | qsc run -")]
pub struct Args {
    #[command(flatten)]
    generator: Generator,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let (file, check) = self.generator.load(console, limits)?;
        if file.dialect == Dialect::MetaOcaml {
            let run = machine::run_script(
                &file.typed.program,
                check,
                limits,
                &mut console.out,
                &mut console.err,
            );
            let result = pipeline::generated(run.outcome).map(std::mem::forget);
            return file.unless_unread(console, result);
        }
        let generated = file.typed.generate(check, limits, &mut console.err);
        let generated = ManuallyDrop::new(generated.map_err(|error| file.fail(console, &[error]))?);
        console.err.give_way();
        let result = machine::execute_apart(
            &file.typed.program,
            &generated,
            limits,
            &mut console.out,
            &mut console.err,
        );
        file.unless_unread(console, result)
    }
}
