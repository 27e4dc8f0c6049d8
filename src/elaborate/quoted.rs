//! c-mode and q-mode: terms that build code.
//!
//! The paper has a rule for each construct of its kernel, and all follow one of two patterns.
//! Here those two serve every construct, by way of its [parts](crate::program::Part):
//!
//! ```text
//! ⟦e₁ e₂⟧  =  do f ← ⟦e₁⟧ in do a ← ⟦e₂⟧ in check App(f, a)
//! ⟦λx. e⟧  =  do x ← mkvar in check(dlet(x, do body ← ⟦e⟧ in return Lam(x, body)))
//! ```

use smallvec::SmallVec;

use super::builder::{Builder, Hole, Mode, Name, Node};
use super::core::{Ast, Atom, Muted, Row, Term};
use crate::program::{ExprId, ExprKind, Level, Part, VarId};

type Atoms = SmallVec<[Atom; 3]>;

impl Builder<'_> {
    /// ⟦expr⟧ in c-mode or q-mode.
    pub(super) fn quoted(&mut self, expr: ExprId, mode: Mode, mut at: Hole) {
        self.source = expr;
        let check = self.core.plan.in_quotes.filter(|_| mode == Mode::Quoted);
        match self.program.exprs[expr].kind {
            // ⟦$e⟧c = check(tls(⟦e⟧s)) and ⟦$e⟧q = ⟦e⟧s
            ExprKind::Splice(inner) => {
                if mode == Mode::Outer {
                    self.check(&mut at, self.core.plan.after_splice);
                    self.enter(&mut at, Term::Tls);
                }
                self.later(Node::Source(inner), Mode::Plain, at);
            }
            // ⟦x⟧ = check Var(x)
            ExprKind::Var(var) if self.program.vars[var].level != Level::Library => {
                let param = self.variable(Name::Source(var), expr);
                self.check(&mut at, check);
                self.fill(at, Term::Build(Ast::Var(param)));
            }
            _ => self.form(&self.program.parts(expr), mode, check, at),
        }
    }

    /// The rule for `App`, or the one for `Lam` if the last part is the only scope.
    fn form(&mut self, parts: &[Part], mode: Mode, check: Option<Muted>, mut at: Hole) {
        let mut built = Atoms::new();
        let mut has_cases = false;
        for (index, part) in parts.iter().enumerate() {
            let bound = match part {
                Part::Plain(expr) => self.child(Node::Source(*expr), mode, at.next),
                Part::Scope { binders, body } if index + 1 == parts.len() && !has_cases => {
                    let parts = self.atoms(&built);
                    let (params, body) = self.scope(binders, body, mode, check, &mut at);
                    if binders.is_empty() {
                        self.check(&mut at, check);
                    }
                    return self.fill(at, Term::Build(Ast::Binder { parts, params, body }));
                }
                Part::Scope { binders, body } => {
                    has_cases = true;
                    let case = self.hole(at.next);
                    let mut inside = case;
                    let (params, body) = self.scope(binders, body, mode, check, &mut inside);
                    self.fill(inside, Term::Build(Ast::Scope { params, body }));
                    case.term
                }
            };
            built.push(self.bind(&mut at, None, bound));
        }
        // ⟦m⟧ = return Nat(m): a constant has nothing to check.
        self.check(&mut at, check.filter(|_| !parts.is_empty()));
        let parts = self.atoms(&built);
        self.fill(at, Term::Build(Ast::Form(parts)));
    }

    /// Writes `do x ← mkvar in check(dlet(x, do body ← ⟦e⟧ in …))` and moves `at` to the dots.
    /// Returns the parameters and the code of the body.
    fn scope(
        &mut self,
        binders: &[VarId],
        body: &[ExprId],
        mode: Mode,
        check: Option<Muted>,
        at: &mut Hole,
    ) -> (Row<Atom>, Row<Atom>) {
        let mut params = Atoms::new();
        for &binder in binders {
            let mkvar = self.leaf(Term::Mkvar(binder));
            let param = self.bind(at, Some(binder), mkvar);
            *self.meaning(Name::Source(binder)) = Some(param);
            params.push(param);
        }
        self.check(at, check.filter(|_| !binders.is_empty()));
        let declares = match mode {
            Mode::Outer => self.core.plan.declares_outer,
            Mode::Quoted | Mode::Plain => self.core.plan.declares_quoted,
        };
        for &param in params.iter().filter(|_| declares) {
            self.enter(at, |inner| Term::Dlet(param, inner));
        }
        let mut built = Atoms::new();
        for &expr in body {
            let bound = self.child(Node::Source(expr), mode, at.next);
            built.push(self.bind(at, None, bound));
        }
        (self.atoms(&params), self.atoms(&built))
    }

    fn check(&mut self, at: &mut Hole, check: Option<Muted>) {
        if let Some(muted) = check {
            self.enter(at, |inner| Term::Check(muted, inner));
        }
    }
}
