//! `qsc run`.

use std::mem::ManuallyDrop;

use super::flags::Generator;
use super::input::Loaded;
use super::{Console, Exit};
use crate::limits::Limits;
use crate::machine;

/// Generate the program and run it
///
/// What the generator prints goes to standard error, and what the generated program prints goes to
/// standard output.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc run power.qsc                    generate under the C4C check, then run
  qsc run --dynamic lazy power.qsc     refuse only code that is really ill scoped
  echo 'let () = print_int $(lift 42)' | qsc run -")]
pub struct Args {
    #[command(flatten)]
    generator: Generator,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let file = Loaded::new(&self.generator.file, console, limits)?;
        let generated = file.typed.generate(self.generator.check(), limits, &mut console.err);
        let generated = ManuallyDrop::new(generated.map_err(|error| file.fail(console, &[error]))?);
        console.err.give_way();
        let result = machine::execute(&file.typed.program, &generated, limits, &mut console.out);
        file.unless_unread(console, result)
    }
}
