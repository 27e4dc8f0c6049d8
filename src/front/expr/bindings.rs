//! `let` and `let rec`, and generalisation.
//!
//! In `let id x = x in id 1`, the value of `id` is inferred one depth further in. Its type is
//! `'a -> 'a`, nothing outside knows `'a`, and so `'a` is generalised and the use gets a copy.

use smallvec::SmallVec;

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::emit::{Group, Nature, single};
use crate::front::errors::Reason;
use crate::front::lookup::Lookup;
use crate::front::pattern::Binders;
use crate::front::scope::{Entry, Key, Meaning, Namespace, Value};
use crate::front::terms::{Definition, Depth, Head, Kind, Ty};
use crate::front::written::{Unbound, Variables};
use crate::front::{Front, Stage};
use crate::program::{
    Binding, Bindings, ExprId, ExprKind, Label, PatternId, Primitive, Symbol, VarId,
};
use crate::span::Span;
use crate::syntax::tree::{self, Expr, Pattern, Selector, Type};

/// One binding, on its way through the rule.
struct Pending {
    pattern: PatternId,
    written: tree::ExprId,
    value: Option<ExprId>,
    ty: Ty,
    /// The `a` and `b` of `let f : type a b. …`, which are rigid while the value is checked.
    rigids: Vec<(Option<Symbol>, Ty)>,
    /// Where it is not a function, and is in a `let rec`: the cell that stands for it there.
    cell: Option<(VarId, PatternId)>,
}

impl<'a> Front<'a, '_> {
    /// Lowers `group`, and returns the names that it defines.
    ///
    /// ```text
    /// Γ ⊢ v : A    ᾱ = ftv(A) \ ftv(Γ)        Γ ⊢ e : A    ᾱ = ftv(A) \ ftv(Γ) \ weak(A)
    /// ────────────────────────────────        ──────────────────────────────────────────
    ///     Γ ⊢ let x = v ⊣ x : ∀ᾱ. A                   Γ ⊢ let x = e ⊣ x : ∀ᾱ. A
    /// ```
    pub(in crate::front) fn bindings(
        &mut self,
        group: &tree::Bindings,
    ) -> (Vec<Group>, Vec<(Key, Entry<'a>)>) {
        let (mut binders, calls) = (Binders::default(), self.hoisting.calls);
        self.cx.depth += 1;
        let is_alone = group.bindings.len() == 1 && !group.recursive;
        let pending = group
            .bindings
            .iter()
            .map(|&(pattern, value)| self.begin(pattern, value, is_alone, &mut binders));
        let mut pending: SmallVec<[Pending; 1]> = pending.collect();
        let defining = self.note_functions(group, &pending);
        if group.recursive {
            self.scoped(|this| {
                this.bind_recursively(group, &mut pending, &binders);
                this.values(&mut pending);
            });
        } else {
            self.values(&mut pending);
        }
        self.cx.item.defining.truncate(defining);
        for &(_, rigid) in pending.iter().flat_map(|binding| &binding.rigids) {
            self.terms.set_head(rigid, Head::Unknown(Kind::Any, self.cx.depth));
        }
        self.cx.depth -= 1;

        let in_quote = self.is_qsc() && self.cx.stage == Stage::QUOTED && self.cx.bracket.is_some();
        if in_quote && self.hoisting.may_interrupt(calls) {
            pending
                .iter()
                .filter_map(|binding| binding.value)
                .for_each(|value| self.notes.natures[value] = Nature::Expansive);
        }
        // One `'a` may be in the annotations of several bindings, so all are restricted first.
        pending.iter().for_each(|binding| self.restrict(binding));
        let (mut is_generic, is_plain) = (false, is_alone && !binders.forces());
        for together in pending.chunks(if group.recursive { usize::MAX } else { 1 }) {
            is_generic |= self.generalise(together, group.recursive, is_plain);
        }
        let mut groups = self.groups(group.recursive, &pending);
        let names = self.names_of(&binders, is_generic);
        groups.extend(self.forced(binders.into_refinement()));
        (groups, names)
    }

    /// Types the pattern of a binding.
    fn begin(
        &mut self,
        pattern: tree::PatternId,
        written: tree::ExprId,
        is_alone: bool,
        binders: &mut Binders,
    ) -> Pending {
        let (mut ty, mut pattern, mut rigids, mut value) =
            (self.fresh(), pattern, Vec::new(), None);
        match self.tree().patterns[pattern] {
            (Pattern::Annotated(inner, annotation), span) => {
                if let Type::Poly { ref names, locally_abstract, body } =
                    self.tree().types[annotation].0
                {
                    self.not_in_qsc("explicitly polymorphic types", span);
                    let mut variables = Variables::new(Unbound::Inferred);
                    for name in names {
                        let rigid = self.terms.rigid(name.symbol);
                        rigids.push((locally_abstract.then_some(name.symbol), rigid));
                        variables.known.extend((!locally_abstract).then_some((name.symbol, rigid)));
                    }
                    ty = self
                        .with_rigids(&rigids, |this| this.annotation_with(body, &mut variables));
                    pattern = inner;
                }
            }
            (Pattern::Var(_) | Pattern::Wildcard | Pattern::Literal(_), _) => {}
            // As in a `match`, the value's type may say which constructor or field is meant.
            _ if is_alone && !self.is_qsc() => {
                value = Some(self.check(written, ty, Reason::Context))
            }
            _ => {}
        }
        let pattern = self.sole_pattern(pattern, ty, binders);
        Pending { pattern, written, value, ty, rigids, cell: None }
    }

    fn with_rigids<T>(
        &mut self,
        rigids: &[(Option<Symbol>, Ty)],
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        if rigids.is_empty() {
            return body(self);
        }
        self.scoped(|this| {
            rigids.iter().for_each(|&(name, rigid)| {
                name.into_iter().for_each(|name| this.bind_type(name, rigid))
            });
            body(this)
        })
    }

    fn values(&mut self, pending: &mut [Pending]) {
        for binding in pending.iter_mut().filter(|binding| binding.value.is_none()) {
            let reason = Reason::Pattern(binding.pattern);
            binding.value = Some(self.with_rigids(&binding.rigids, |this| {
                this.argument(binding.written, binding.ty, reason)
            }));
        }
    }

    /// For the errors that depend on whether a name is a function. Returns how many functions
    /// were being defined before.
    fn note_functions(&mut self, group: &tree::Bindings, pending: &[Pending]) -> usize {
        let before = self.cx.item.defining.len();
        for binding in pending {
            if let Expr::Fun { .. } | Expr::Function(_) = self.tree().exprs[binding.written].0
                && let Some(var) = self.program.sole_variable(binding.pattern)
            {
                self.functions
                    .extend((self.in_qsc() && self.cx.stage == Stage::GENERATOR).then_some(var));
                self.cx
                    .item
                    .defining
                    .extend((!group.recursive).then_some(self.program.vars[var].name));
            }
        }
        before
    }

    fn is_function(&self, mut value: tree::ExprId) -> Result<(), Span> {
        loop {
            match self.tree().exprs[value] {
                (Expr::Annotated(inner, _) | Expr::Abstract(_, inner), _) => value = inner,
                (Expr::Fun { .. } | Expr::Function(_), _) => return Ok(()),
                // The machine ties the knot for `.< let rec f = .~(g .<f>.) in … >.`.
                (Expr::Splice(_), _) if !self.is_qsc() => return Ok(()),
                (_, span) => return Err(span),
            }
        }
    }

    /// Brings the names of a `let rec` into scope, for its own values.
    fn bind_recursively(
        &mut self,
        group: &tree::Bindings,
        pending: &mut [Pending],
        binders: &Binders,
    ) {
        self.names_of(binders, false).into_iter().for_each(|(key, entry)| self.bind(key, entry));
        for (binding, &(pattern, _)) in pending.iter_mut().zip(&group.bindings) {
            let Some(var) = self.program.sole_variable(binding.pattern) else {
                self.not_recursive(self.tree().patterns[pattern].1, "this is not a name");
                continue;
            };
            let (name, span) = (self.program.vars[var].name, self.program.vars[var].span);
            let mut value = Value {
                ty: binding.ty,
                generic: false,
                guessed: false,
                meaning: Meaning::Var(var),
            };
            if let Err(at) = self.is_function(binding.written) {
                if self.in_qsc() {
                    self.not_recursive(at, "this is not a function");
                }
                let (ty, text) = (self.cell_type(binding.ty), self.text(name).to_owned());
                let cell = self.temporary(&text, ty, span);
                (binding.cell, value.meaning) = (Some(cell), Meaning::Cell(cell.0));
            }
            if binding.rigids.is_empty() && !self.is_qsc() {
                self.approximate(binding.written, binding.ty);
            }
            if !binding.rigids.is_empty() {
                let rigids: Vec<Ty> = binding.rigids.iter().map(|&(_, rigid)| rigid).collect();
                let scheme = self.terms.quantify(binding.ty, &rigids);
                (value.ty, value.generic) =
                    (self.within_limits(scheme, span).unwrap_or(Ty::UNSEEN), true);
                self.cx.item.inexact = true;
            }
            self.bind((Namespace::Variable, name), Entry::Value(value));
        }
    }

    fn not_recursive(&mut self, span: Span, label: &str) {
        let message = if self.is_qsc() {
            "`rec` can only define functions"
        } else {
            "`let rec` can only define names"
        };
        self.report(
            Diagnostic::new(ErrorCode::Syntax, message)
                .label(Role::Here, span, label)
                .help("remove `rec`, or give the definition a parameter: `rec f x = …`"),
        );
    }

    /// Generalises bindings that share their variables, and says whether there are any. A binding
    /// `is_plain` if it stands alone, and its pattern binds all its names.
    fn generalise(&mut self, together: &[Pending], recursive: bool, is_plain: bool) -> bool {
        let (depth, mut generic, mut in_kernel) = (self.cx.depth, Vec::new(), true);
        let values = || together.iter().filter_map(|binding| Some((binding, binding.value?)));
        for (binding, value) in values() {
            in_kernel &= self.notes.natures[value] == Nature::Value && binding.cell.is_none();
        }
        for binding in together {
            let generalised = self.terms.generalise(binding.ty, depth, &mut generic);
            self.within_limits(generalised, self.program.patterns[binding.pattern].span);
        }
        generic.sort_unstable();
        generic.dedup();
        let is_generic = !generic.is_empty();
        match together {
            _ if in_kernel => {}
            [Pending { value: Some(value), .. }] if is_plain && is_generic => {
                self.notes.polymorphic.push((*value, std::mem::take(&mut generic)));
            }
            _ => self.notes.hidden_variables.append(&mut generic),
        }
        for (binding, value) in values() {
            if self.notes.natures[value] == Nature::Value
                && (in_kernel || recursive && binding.cell.is_none())
            {
                self.notes.generalised.push((value, generic.clone()));
            }
        }
        is_generic
    }

    /// The value restriction: keeps the variables of `binding` that a cell may have from being generalised.
    fn restrict(&mut self, binding: &Pending) {
        let is_expansive = |&value: &ExprId| self.notes.natures[value] == Nature::Expansive;
        let (Some(value), depth) = (binding.value.filter(is_expansive), self.cx.depth) else {
            return;
        };
        let lowered = match self.is_qsc() {
            true => self.terms.lower(binding.ty, depth),
            false => self.terms.weak_parts(binding.ty).and_then(|weak| {
                self.note_weak_function(value, &weak, depth);
                weak.into_iter().try_for_each(|part| self.terms.lower(part, depth))
            }),
        };
        self.within_limits(lowered, self.program.patterns[binding.pattern].span);
    }

    /// Notes if `value`, whose `parts` are not to be generalised at `depth`, may hold a polymorphic function.
    pub(super) fn note_weak_function(&mut self, value: ExprId, parts: &[Ty], depth: Depth) {
        if self.notes.has_weak_function || self.in_library() {
            return;
        }
        let nodes = self.terms.nodes(parts);
        if nodes
            .iter()
            .any(|&it| matches!(self.terms.head(it), Head::Unknown(_, own) if own > depth))
        {
            let nodes = self.terms.nodes(&[self.of_expr[value]]);
            let kind = &self.program.exprs[value].kind;
            self.notes.has_weak_function =
                !matches!(kind, ExprKind::Apply { .. } | ExprKind::Primitive(..))
                    || nodes
                        .into_iter()
                        .any(|it| matches!(self.terms.expanded_head(it), Head::Arrow(_)));
        }
    }

    /// Gives `ty` what the text of `value` shows of it. So in `let rec g () = f 1 and f ?a b = …`, the
    /// call knows the label.
    fn approximate(&mut self, mut value: tree::ExprId, mut ty: Ty) {
        let arrow =
            |this: &mut Self, ty, label| this.with_head(Some(ty), Head::Arrow(label), 2).1[1];
        let mut written = loop {
            value = match self.tree().exprs[value].0 {
                Expr::Fun { label, body, .. } => {
                    ty = arrow(self, ty, label);
                    body
                }
                Expr::Function(ref cases) if !cases.is_empty() => {
                    ty = arrow(self, ty, Label::Positional);
                    cases[0].body
                }
                Expr::Let(_, body) | Expr::If(_, body, _) => body,
                Expr::Sequence(ref parts) if !parts.is_empty() => parts[parts.len() - 1],
                Expr::Match(body, ref cases) => {
                    let returns = cases.iter().any(|it| matches!(it.0, Selector::Value));
                    if returns { cases[0].1.body } else { body }
                }
                Expr::Annotated(_, written) => break written,
                _ => return,
            };
        };
        while let Type::Arrow(label, _, _, result) = self.tree().types[written].0 {
            (ty, written) = (arrow(self, ty, label), result);
        }
        if let Type::Named(path, ref arguments, _) = self.tree().types[written].0
            && let Lookup::Found(Entry::Type(con)) = self.find(Namespace::Type, path)
            && matches!(
                self.terms.cons[con].definition,
                Definition::Record(_) | Definition::Variant(_)
            )
            && self.terms.cons[con].manifest.is_none()
            && self.terms.cons[con].parameters.len() == arguments.len()
        {
            self.with_head(Some(ty), Head::Named(con), arguments.len());
        }
    }

    /// The kernel's `let rec` defines only functions. So `let rec f () = x and x = e` is
    /// `let c = ref unset in let rec f () = !c in let x = (fill c e; !c)`.
    fn groups(&mut self, recursive: bool, pending: &[Pending]) -> Vec<Group> {
        let (mut groups, mut functions, mut filled) = (Vec::new(), Vec::new(), Vec::new());
        for &Pending { pattern, value, cell, ty, .. } in pending {
            let Some(value) = value else { continue };
            let Some((cell, cell_pattern)) = cell else {
                functions.push(Binding { pattern, value });
                continue;
            };
            let span = self.span_of(value);
            let hollow = self.hollow(value);
            groups.push(single(cell_pattern, self.new_cell(hollow)));
            let [written, read] = [(); 2].map(|()| self.use_var(cell, span));
            let fill = self.primitive(Primitive::Fill, &[written, value], Ty::UNIT, span);
            let read = self.primitive(Primitive::Read, &[read], ty, span);
            filled.push(single(
                pattern,
                self.emit(ExprKind::Sequence(Box::new([fill, read])), ty, span),
            ));
        }
        groups.extend(
            (!functions.is_empty()).then(|| Bindings { recursive, bindings: functions.into() }),
        );
        groups.extend(filled);
        groups
    }

    /// What stands for `value` until it is known: its outermost constructor, around nothing.
    fn hollow(&mut self, value: ExprId) -> ExprId {
        let (ty, span) = (self.of_expr[value], self.span_of(value));
        let unset = |this: &mut Self, ty| {
            let unit = this.unit(span);
            this.primitive(Primitive::Unset, &[unit], ty, span)
        };
        let mut last = value;
        while let ExprKind::Let(_, body) = self.program.exprs[last].kind {
            last = body;
        }
        match self.program.exprs[last].kind {
            ExprKind::Construct(constructor, Some(argument)) => {
                let argument = unset(self, self.of_expr[argument]);
                self.emit(ExprKind::Construct(constructor, Some(argument)), ty, span)
            }
            _ => unset(self, ty),
        }
    }
}
