//! Run-time code: `Γ ⊢γ e`.
//!
//! ```text
//!       γx ⊑ γ         Γ, γx, x ⊢(γ ⊔ γx) e      Γ ⊢ e : t expr[γ]           Γ ⊢γ e
//! Var ──────────   Bind ────────────────────   Splice ───────────────   Quote ────────────────────
//!       Γ ⊢γ x            Γ ⊢γ fun x -> e               Γ ⊢γ $e                Γ ⊢ <<e>> : t expr[γ]
//! ```

use super::{Derivation, Entry};
use crate::program::{ExprId, ExprKind, Level, Part};
use crate::rules::obligations::{Classifier, Depth, Kind, Node};
use crate::rules::types::{Form, Head, View};

/// The γ of a quote, and its depth. Every binder that is deeper has been joined onto γ.
type Permits = (Classifier, Depth);

impl Derivation<'_> {
    pub(super) fn quote(&mut self, body: ExprId, wanted: &View) {
        let wanted = self.types.wanted_as(wanted, Form::Other(Head::Code));
        let permits = self.types.taken(&wanted).map(|gamma| (gamma, self.types.obligations.depth));
        self.quoted(body, permits.as_ref());
    }

    /// With no `permits`, all that is in scope is permitted, as it is in a top-level `let`.
    pub(super) fn quoted(&mut self, expr: ExprId, permits: Option<&Permits>) {
        if !self.types.obligations.spend(1) {
            return;
        }
        self.located(expr, |this| {
            let mentioned = match this.program.exprs[expr].kind {
                ExprKind::Var(var) => match this.context[var] {
                    Some(Entry::Quoted(binder)) => Classifier::from_iter([binder.into()]),
                    _ if this.program.vars[var].level == Level::Library => return,
                    _ => Classifier::from_iter([Node::ITEMS.into()]),
                },
                ExprKind::Splice(code) => {
                    let code = this.infer(code);
                    let code = this.types.found_as(&code, Form::Other(Head::Code));
                    this.types.given(&code)
                }
                _ => return this.program.parts(expr).iter().for_each(|p| this.part(p, permits)),
            };
            if let Some((gamma, depth)) = permits {
                this.types.obligations.below_binders(&mentioned, gamma, *depth);
            }
        });
    }

    fn part(&mut self, part: &Part, permits: Option<&Permits>) {
        let outside = self.types.obligations.depth;
        if let Part::Scope { binders, .. } = part {
            for &var in binders {
                self.context[var] =
                    Some(Entry::Quoted(self.types.obligations.rigid(Kind::Binder(var))));
            }
        }
        part.exprs().iter().for_each(|&expr| self.quoted(expr, permits));
        self.types.obligations.depth = outside;
    }
}
