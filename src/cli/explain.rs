//! `qsc explain`.

use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::flags::Named;
use super::{Console, Exit};
use crate::diagnostic::ErrorCode;
use crate::limits::Limits;
use crate::report::explain;

/// Explain an error code, with a failing and a mended program
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc explain                   list the codes
  qsc explain escape-by-cell    explain error[escape-by-cell]")]
pub struct Args {
    /// The name between the brackets of an error
    #[arg(hide_possible_values = true)]
    code: Option<Named<ErrorCode>>,
}

impl ValueEnum for Named<ErrorCode> {
    fn value_variants<'a>() -> &'a [Self] {
        ErrorCode::ALL.iter().copied().map(Named).collect::<Vec<_>>().leak()
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(self.0.name()))
    }
}

impl Args {
    pub fn run(self, console: &mut Console, _: &Limits) -> Exit {
        let style = console.out.style;
        console.print(&match self.code {
            Some(Named(code)) => explain::explanation(code, style),
            None => explain::index(style),
        });
        Ok(())
    }
}
