//! `qsc types`.

use super::flags::{Main, SystemFlag};
use super::{Console, Exit};
use crate::classifiers;
use crate::front::Wanted;
use crate::limits::Limits;
use crate::pipeline::Dialect;
use crate::report::signatures;

/// Print each item's inferred type, with its effects and classifiers
///
/// `int expr[a]` is code that may mention the binders in a. `a ⊔ b` permits what either does, `⊥`
/// permits only top-level names, and `_` takes any code. `∀δ.` marks a function that must work
/// under binders that it cannot know. If the classifiers reject the program, the errors follow.
///
/// For a MetaOCaml file it prints what `ocamlc -i` would, with the classifiers in comments.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  qsc types power.qsc                       the types that poly infers
  qsc types --classifiers=paper power.qsc   those under the paper's rules")]
pub struct Args {
    #[command(flatten)]
    main: Main,
    #[command(flatten)]
    classifiers: SystemFlag,
}

impl Args {
    pub fn run(self, console: &mut Console, limits: &Limits) -> Exit {
        let loaded = self.main.load_with(
            Wanted { interface: true, ..Wanted::default() },
            console,
            limits,
        )?;
        let (program, typing) = (&loaded.typed.program, &loaded.typed.typing);
        let system = self.classifiers.system.0;
        let found = classifiers::signatures(program, typing, system, limits)
            .map_err(|error| loaded.fail(console, &[error]))?;
        let (sources, style) = (&loaded.sources, console.out.style);
        console.print(&match loaded.dialect {
            Dialect::Qsc => signatures::listing(program, &found.items, sources, style),
            Dialect::MetaOcaml => {
                signatures::interface(&loaded.typed.interface, &found.items, sources, style)
            }
        });
        found.verdict.map_err(|errors| loaded.fail(console, &errors))
    }
}
