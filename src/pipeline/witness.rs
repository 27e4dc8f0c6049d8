//! The `scoped` row: the Scoped check, on the classifiers that one system infers.

use super::{Checker, Finding, System, Typed, Verdict};
use crate::classifiers;
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::limits::Limits;
use crate::scoped::{self, Confirmed};

impl Typed {
    /// Runs the Scoped check on what `system` infers, whether or not that system accepts.
    pub fn scoped(&self, system: System, limits: &Limits) -> Result<Confirmed, Diagnostic> {
        let shapes = &self.typing.shapes;
        let annotation = classifiers::annotate(&self.program, shapes, system, limits)?;
        scoped::check(&self.program, shapes, &annotation, limits)
    }
}

/// The finding for `result`. `lazy` is the verdict of the lazy check on the same generator.
pub fn finding(result: Result<Confirmed, Diagnostic>, lazy: Verdict) -> Finding {
    match result {
        Ok(confirmed) => Finding {
            remark: Some(remark(confirmed)),
            confirmed: Some(confirmed),
            ..Finding::new(Checker::Scoped, Vec::new())
        },
        // Each use of a polymorphic value is a new copy on this run, which `==` can tell.
        Err(error) if error.code == ErrorCode::UncaughtException && lazy == Verdict::Accepted => {
            let message = "it cannot follow a generator that tests polymorphic values with `==`";
            let error =
                Diagnostic { labels: error.labels, ..Diagnostic::new(ErrorCode::Limit, message) };
            Finding::new(Checker::Scoped, vec![error])
        }
        Err(error) => Finding::new(Checker::Scoped, vec![error]),
    }
}

fn remark(Confirmed { obligations, retyped }: Confirmed) -> String {
    let plural = if obligations == 1 { "" } else { "s" };
    let untested = if retyped { "" } else { "; the final program is too large to type again" };
    format!("{obligations} obligation{plural} confirmed{untested}")
}
