//! Builds the kernel's nodes, each with its type.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::data::CaseId;
use super::scope::{Key, Unseen};
use super::terms::{ConId, Head, Ty};
use super::{Front, Stage};
use crate::program::{
    Binding, Bindings, Boundary, BoundaryId, BoundaryKind, Case, CellKind, ConstructorId, Expr,
    ExprId, ExprKind, Label, Level, Literal, Pattern, PatternId, PatternKind, Primitive, Symbol,
    Var, VarId,
};
use crate::span::Span;

/// Roughly what one node of the program holds, with what is noted about it here.
pub const BYTES_PER_NODE: u64 = 128;

/// One `let`, on its way to being an item or a part of an expression.
pub type Group = Bindings;

/// How far a binding of an expression may be generalised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Nature {
    /// `fun x -> x`: evaluating it again would give the same, so the kernel generalises it too.
    Value,
    /// `if c then f else g`: it makes no cell of its type, so OCaml generalises it.
    Nonexpansive,
    /// `ref []`
    Expansive,
}

/// What is known of the nodes so far, beyond their types.
#[derive(Default)]
pub struct Notes {
    pub natures: IndexVec<ExprId, Nature>,
    pub stages: IndexVec<VarId, Stage>,
    /// For each value that the kernel generalises, its variables.
    pub generalised: Vec<(ExprId, Vec<Ty>)>,
    /// See [`Shapes::polymorphic`](crate::types::Shapes::polymorphic).
    pub polymorphic: Vec<(ExprId, Vec<Ty>)>,
    /// The variables that OCaml generalises and the kernel does not. They are unseen there.
    pub hidden_variables: Vec<Ty>,
    /// The `x` of each `val x` in a class or a class type.
    pub instance_variables: BTreeSet<Symbol>,
    /// The places that make the verdict `undecided`, whatever crosses them.
    pub given_up: Vec<(Unseen, Span)>,
    /// See [`Shapes::misleading`](crate::types::Shapes::misleading).
    pub misleading: Option<Span>,
    /// The variables of the polymorphic fields that values are put in. One that has become a type misleads.
    pub quantified: Vec<(Ty, Span)>,
    /// The calls that give every argument and leave the labels out, as OCaml reads them.
    pub total_calls: FxHashSet<Span>,
    /// Where exceptions, operations and the like have been given each name.
    pub extension_names: FxHashMap<Symbol, FxHashSet<Span>>,
    /// How often each name has been given, with a functor's copies.
    pub extension_counts: FxHashMap<Symbol, usize>,
    /// The modules that have been looked for among the files, or that an alias names.
    pub outer_modules: FxHashSet<Symbol>,
    /// The extensions that were added to a type which OCaml takes as abstract, and qsc does not.
    pub hidden_extensions: FxHashSet<Symbol>,
    /// Some class type is known only by a qualified name, so its variables are not.
    pub has_unread_class_type: bool,
    /// The program's own values whose names only some versions of the standard library have too.
    pub contested: FxHashSet<Symbol>,
    /// Those of them that an `include` has replaced in a module with the library's.
    pub replaced: FxHashSet<Symbol>,
    /// Where the current quote binds a name that has no variable in the kernel, such as a module's.
    pub quoted_binder: Option<Span>,
    pub has_applied_functor: bool,
    /// Some module of the program's includes one of the library's.
    pub includes_library: bool,
    /// Some signature says only `module type T`.
    pub has_abstract_signature: bool,
    /// The exceptions and operations that a later constructor of their module hides, but for its type.
    pub hidden_cases: FxHashMap<Key, Vec<CaseId>>,
    /// The names that may be those of unseen classes, although they are known as types: a signature
    /// has taken such a class from something unseen, or there is a class type of that name.
    pub unread_classes: FxHashMap<Symbol, Unseen>,
    /// The first place where a type alone has said to leave out labels, or an optional parameter.
    pub read_by_type: Option<Span>,
    /// The first call with no labels that skips a labelled parameter, and that only its type makes partial.
    pub skips_label: Option<Span>,
    /// Something that may hold a function has a variable that qsc has not generalised.
    pub has_weak_function: bool,
    /// There is a `module type of`, which leaves in plain view the types that OCaml takes as abstract.
    pub has_model: bool,
    /// Some type has a constructor `()`, `true` or `false`.
    pub has_own_literals: bool,
    /// Something so far may change the current folder, as `Sys.chdir` does.
    pub changes_folder: bool,
    /// How many members modules have been given, copies included.
    pub members: u64,
    boundaries: FxHashMap<(BoundaryKind, Symbol), BoundaryId>,
}

impl Front<'_, '_> {
    pub(super) fn emit(&mut self, kind: ExprKind, ty: Ty, span: Span) -> ExprId {
        let nature = self.nature(&kind);
        self.hoisting.note(&kind, self.cx.stage, self.cx.home.file.is_some());
        self.notes.natures.push(nature);
        self.of_expr.push(ty);
        self.program.exprs.push(Expr { kind, span: self.place(span) })
    }

    /// The value restriction.
    fn nature(&self, kind: &ExprKind) -> Nature {
        let of = |expr: ExprId| self.notes.natures[expr];
        let most =
            |exprs: &mut dyn Iterator<Item = ExprId>| exprs.map(of).max().unwrap_or(Nature::Value);
        let lesser = |nature: Nature| nature.max(Nature::Nonexpansive);
        match kind {
            ExprKind::Literal(_) | ExprKind::Var(_) | ExprKind::Fun(_) => Nature::Value,
            ExprKind::Construct(_, argument) => argument.map_or(Nature::Value, of),
            ExprKind::Tuple(parts) | ExprKind::List(parts) => most(&mut parts.iter().copied()),
            ExprKind::Annotated(inner, _) | ExprKind::Field { record: inner, .. } => of(*inner),
            ExprKind::Let(group, body) => {
                most(&mut group.bindings.iter().map(|binding| binding.value).chain([*body]))
            }
            _ if self.is_qsc() => Nature::Expansive,
            ExprKind::If { then, otherwise, .. } => {
                lesser(most(&mut otherwise.iter().copied().chain([*then])))
            }
            ExprKind::Match(scrutinee, cases) => {
                let cases = cases.iter().flat_map(|case| case.guard.into_iter().chain([case.body]));
                lesser(most(&mut cases.chain([*scrutinee])))
            }
            ExprKind::Sequence(parts) => lesser(most(&mut parts.last().copied().into_iter())),
            ExprKind::Splice(inner) => lesser(of(*inner)),
            ExprKind::Array(parts) | ExprKind::Boundary(_, parts) if parts.is_empty() => {
                Nature::Nonexpansive
            }
            ExprKind::Primitive(
                Primitive::Raise | Primitive::Assert | Primitive::Persist,
                parts,
            ) => lesser(most(&mut parts.iter().copied())),
            ExprKind::Primitive(Primitive::Read, parts)
                if matches!(self.program.exprs[parts[0]].kind, ExprKind::Field { .. }) =>
            {
                lesser(of(parts[0]))
            }
            _ => Nature::Expansive,
        }
    }

    pub(super) fn span_of(&self, expr: ExprId) -> Span {
        self.program.exprs[expr].span
    }

    pub(super) fn emit_pattern(&mut self, kind: PatternKind, span: Span) -> PatternId {
        self.program.patterns.push(Pattern { kind, span: self.place(span) })
    }

    /// A variable of the current stage.
    pub(super) fn new_var(&mut self, name: Symbol, ty: Ty, span: Span) -> VarId {
        let level = if self.cx.stage == Stage::GENERATOR { Level::Compile } else { Level::Run };
        self.of_var.push(ty);
        self.notes.stages.push(self.cx.stage);
        self.program.vars.push(Var { name, span: self.place(span), level, path: None })
    }

    /// A variable that the user did not write, and the pattern that binds it.
    pub(super) fn temporary(&mut self, name: &str, ty: Ty, span: Span) -> (VarId, PatternId) {
        let name = self.intern(name);
        let var = self.new_var(name, ty, span);
        (var, self.emit_pattern(PatternKind::Var(var), span))
    }

    /// A use of a variable that is not polymorphic.
    pub(super) fn use_var(&mut self, var: VarId, span: Span) -> ExprId {
        self.emit(ExprKind::Var(var), self.of_var[var], span)
    }

    pub(super) fn literal(&mut self, literal: Literal, span: Span) -> ExprId {
        let ty = Ty::base(literal.base());
        self.emit(ExprKind::Literal(literal), ty, span)
    }

    pub(super) fn unit(&mut self, span: Span) -> ExprId {
        self.literal(Literal::Unit, span)
    }

    pub(super) fn primitive(
        &mut self,
        which: Primitive,
        of: &[ExprId],
        ty: Ty,
        at: Span,
    ) -> ExprId {
        self.emit(ExprKind::Primitive(which, of.into()), ty, at)
    }

    pub(super) fn tuple(&mut self, parts: Box<[ExprId]>, span: Span) -> ExprId {
        let types: Vec<Ty> = parts.iter().map(|&part| self.of_expr[part]).collect();
        let ty = self.terms.make(Head::Tuple, &types);
        self.emit(ExprKind::Tuple(parts), ty, span)
    }

    /// `ref value`
    pub(super) fn new_cell(&mut self, value: ExprId) -> ExprId {
        let ty = self.cell_type(self.of_expr[value]);
        self.primitive(Primitive::Ref, &[value], ty, self.span_of(value))
    }

    /// `None`, of the option type `ty`.
    pub(super) fn none(&mut self, ty: Ty, span: Span) -> ExprId {
        self.emit(ExprKind::Construct(ConstructorId::NONE, None), ty, span)
    }

    /// `fun pattern -> body`, where the parameter has the type `from`.
    pub(super) fn lambda(
        &mut self,
        pattern: PatternId,
        from: Ty,
        body: ExprId,
        at: Span,
    ) -> ExprId {
        let ty = self.terms.make(Head::Arrow(Label::Positional), &[from, self.of_expr[body]]);
        self.emit(ExprKind::Fun(Box::new([Case { pattern, guard: None, body }])), ty, at)
    }

    /// `fun () -> body`
    pub(super) fn thunk(&mut self, body: ExprId, span: Span) -> ExprId {
        let pattern = self.emit_pattern(PatternKind::Literal(Literal::Unit), span);
        self.lambda(pattern, Ty::UNIT, body, span)
    }

    /// `let g₁ in let g₂ in … body`
    pub(super) fn under(&mut self, groups: Vec<Group>, body: ExprId, span: Span) -> ExprId {
        let ty = self.of_expr[body];
        groups
            .into_iter()
            .rfold(body, |body, group| self.emit(ExprKind::Let(group, body), ty, span))
    }

    /// `let _ = value`
    pub(super) fn discarding(&mut self, value: ExprId) -> Group {
        single(self.emit_pattern(PatternKind::Wildcard, self.span_of(value)), value)
    }

    pub(super) fn boundary(&mut self, Unseen { kind, name }: Unseen) -> BoundaryId {
        self.notes.changes_folder |= self.text(name).ends_with("chdir");
        let boundaries = &mut self.program.boundaries;
        *(self.notes.boundaries.entry((kind, name)))
            .or_insert_with(|| boundaries.push(Boundary { kind, name }))
    }

    /// Hands `operands` to something unseen, which gives back whatever type is asked of it.
    pub(super) fn hand_over(&mut self, unseen: Unseen, operands: &[ExprId], span: Span) -> ExprId {
        self.cx.item.guessed |= unseen.is_valid();
        let (boundary, ty) = (self.boundary(unseen), self.fresh());
        self.emit(ExprKind::Boundary(boundary, operands.into()), ty, span)
    }

    pub(super) fn unseen(&mut self, kind: BoundaryKind, name: &str) -> Unseen {
        Unseen { kind, name: self.intern(name) }
    }

    pub(super) fn cell_type(&mut self, contents: Ty) -> Ty {
        self.terms.make(Head::Cell(CellKind::Ref), &[contents])
    }

    pub(super) fn option_type(&mut self, contents: Ty) -> Ty {
        self.terms.make(Head::Named(ConId::OPTION), &[contents])
    }

    pub(super) fn exn_type(&mut self) -> Ty {
        self.terms.make(Head::Named(ConId::EXN), &[])
    }
}

/// `let pattern = value`
pub fn single(pattern: PatternId, value: ExprId) -> Group {
    Bindings { recursive: false, bindings: Box::new([Binding { pattern, value }]) }
}
