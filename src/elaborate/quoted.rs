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

use super::builder::{Builder, Hole, Mode, Name, Node, Piece};
use super::core::{Ast, Atom, Muted, PoolRange, Term};
use super::order::Order;
use crate::code::{Code, CodeId};
use crate::program::{
    BoundaryId, Dialect, ExprId, ExprKind, Form, Level, Nesting, Part, Primitive, VarId,
};

type Atoms = SmallVec<[Atom; 3]>;

/// How the parts of one construct are elaborated.
#[derive(Clone, Copy)]
struct Quoting {
    mode: Mode,
    check: Option<Muted>,
    order: Order,
}

impl Builder<'_> {
    /// ⟦expr⟧ in c-mode or q-mode.
    pub(super) fn quoted(&mut self, expr: ExprId, mode: Mode, order: Order, mut at: Hole) {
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
            // ⟦x⟧ = check Var(x), but BER checks a variable only when something is built on it.
            ExprKind::Var(var) if self.program.vars[var].level != Level::Library => {
                let param = self.variable(Name::Source(var), expr);
                self.check(&mut at, check.filter(|_| self.program.dialect == Dialect::Qsc));
                self.fill(at, Term::Build(Ast::Var(param)));
            }
            _ => self.form(expr, Node::Source(expr), Quoting { mode, check, order }, at),
        }
    }

    /// ⟦code⟧ in q-mode, where `code` is the body of a quote in code that is run. Running
    /// `.<fun k -> .<fun y -> k * y>.>.` gives a generator that makes a new `y`, and persists `k`.
    pub(super) fn nested(
        &mut self,
        code: CodeId,
        (boundary, depth): (BoundaryId, u32),
        order: Order,
        at: Hole,
    ) {
        let term = match self.code(code) {
            Some(Code::Var { param, source }) => {
                self.source = source;
                let variable = self.variable(Name::Code(param), source);
                match self.requoted.contains(&param) {
                    true => Term::Build(Ast::Var(variable)),
                    false => Term::Primitive(Primitive::Persist, self.atoms(&[variable])),
                }
            }
            Some(Code::Form { source, parts: parts @ &[first, ..] }) => {
                self.source = source;
                let depth = match (self.program.nesting(source), depth.checked_sub(1)) {
                    (Some(Nesting::Splice), None) if parts.len() == 1 => {
                        return self.later(Node::Code(first), Mode::Plain, at);
                    }
                    (Some(Nesting::Splice), outer) => outer.unwrap_or(0),
                    (Some(Nesting::Quote), _) => depth + 1,
                    (None, _) => depth,
                };
                let (mode, check) = (Mode::Nested(boundary, depth), self.core.plan.in_quotes);
                return self.form(source, Node::Code(code), Quoting { mode, check, order }, at);
            }
            Some(node) if node.children().is_empty() => Term::Return(Atom::Code(code)),
            // No term builds what `genlet` or `make_match` put here.
            _ => Term::Boundary(boundary, PoolRange::EMPTY),
        };
        self.fill(at, term);
    }

    /// The rule for `App`, or the one for `Lam` if the last part is the only scope. In either order
    /// the plain parts come before the scopes.
    fn form(&mut self, expr: ExprId, node: Node, quoting: Quoting, mut at: Hole) {
        let Quoting { mode, check, order } = quoting;
        let (kind, parts) = (&self.program.exprs[expr].kind, self.program.parts(expr));
        let pieces = self.pieces(node);
        let plain = parts.iter().take_while(|part| matches!(part, Part::Plain(_))).count();
        let mut built = Atoms::from_elem(Atom::Unit, parts.len());
        for index in order.indices(plain) {
            let [part] = pieces[index].body[..] else { continue };
            let bound = self.child(part, mode, at.next);
            // BER runs the escapes of a record from first to last.
            if let ExprKind::Construct(constructor, _) = kind
                && let Form::Record(_) = self.program.constructors[*constructor].form
            {
                self.keep_in_order(part, bound);
            }
            built[index] = self.bind(&mut at, None, bound);
        }
        let is_recursive = matches!(kind, ExprKind::Let(bindings, _) if bindings.recursive);
        if let [Part::Scope { binders, .. }] = &parts[plain..] {
            let parts = self.atoms(&built[..plain]);
            let (params, body) =
                self.scope(binders, &pieces[plain], is_recursive, quoting, &mut at);
            if binders.is_empty() {
                self.check(&mut at, check);
            }
            return self.fill(at, Term::Build(Ast::Binder { parts, params, body }));
        }
        for index in order.indices(parts.len() - plain).map(|index| plain + index) {
            let Part::Scope { binders, .. } = &parts[index] else { continue };
            let case = self.hole(at.next);
            let mut inside = case;
            let (params, body) = self.scope(binders, &pieces[index], false, quoting, &mut inside);
            self.fill(inside, Term::Build(Ast::Scope { params, body }));
            built[index] = self.bind(&mut at, None, case.term);
        }
        // ⟦m⟧ = return Nat(m): a constant has nothing to check.
        self.check(&mut at, check.filter(|_| !parts.is_empty()));
        let parts = self.atoms(&built);
        self.fill(at, Term::Build(Ast::Form(parts)));
    }

    /// Writes `do x ← mkvar in check(dlet(x, do body ← ⟦e⟧ in …))` and moves `at` to the dots.
    /// Returns the parameters and the code of the body. The body of a `let rec` comes after its values.
    fn scope(
        &mut self,
        binders: &[VarId],
        Piece { binders: names, body }: &Piece,
        is_recursive: bool,
        Quoting { mode, check, order }: Quoting,
        at: &mut Hole,
    ) -> (PoolRange<Atom>, PoolRange<Atom>) {
        let mut params = Atoms::new();
        for (&binder, &name) in binders.iter().zip(names) {
            let mkvar = self.leaf(Term::Mkvar(binder));
            let param = self.bind(at, Some(binder), mkvar);
            *self.meaning(name) = Some(param);
            if let Name::Code(param) = name {
                self.requoted.insert(param);
            }
            params.push(param);
        }
        self.check(at, check.filter(|_| !binders.is_empty()));
        let declares = match mode {
            Mode::Outer => self.core.plan.declares_outer,
            Mode::Quoted | Mode::Plain | Mode::Nested(..) => self.core.plan.declares_quoted,
        };
        for &param in params.iter().filter(|_| declares) {
            self.enter(at, |inner| Term::Dlet(param, inner));
        }
        let mut built = Atoms::from_elem(Atom::Unit, body.len());
        let ordered = body.len() - usize::from(is_recursive);
        for index in order.indices(ordered).chain(ordered..body.len()) {
            let bound = self.child(body[index], mode, at.next);
            built[index] = self.bind(at, None, bound);
        }
        (self.atoms(&params), self.atoms(&built))
    }

    pub(super) fn check(&mut self, at: &mut Hole, check: Option<Muted>) {
        if let Some(muted) = check {
            self.enter(at, |inner| Term::Check(muted, inner));
        }
    }
}
