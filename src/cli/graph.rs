//! `qsc graph`.

use super::flags::{Main, SystemFlag};
use super::{Console, Exit};
use crate::classifiers;
use crate::limits::Limits;
use crate::report::dot;

/// Draw the inferred order of classifiers, as Graphviz DOT
///
/// Boxes are scopes, and an arrow from a to b says that b permits the variables that a does. If the
/// program is rejected, the way by which each variable escapes is red. The picture is the result
/// either way, so the exit status is 0.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc graph product.qsc | dot -Tsvg > product.svg   draw it
  qsc graph --classifiers=paper product.qsc         what the paper's rules object to")]
pub struct Args {
    #[command(flatten)]
    main: Main,
    #[command(flatten)]
    classifiers: SystemFlag,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let loaded = self.main.load(console, limits)?;
        let (program, shapes) = (&loaded.typed.program, &loaded.typed.typing.shapes);
        let picture = classifiers::picture(program, shapes, self.classifiers.system.0, limits)
            .map_err(|error| loaded.fail(console, &[error]))?;
        console.print(&dot::dot(&loaded.sources, program, &picture));
        Ok(())
    }
}
