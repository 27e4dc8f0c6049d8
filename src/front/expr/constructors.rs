//! Constructors, lists and polymorphic variants, as expressions.
//!
//! In `(A : t)`, the `A` is that of `t`, even if a later type has another.

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::data::{Builds, CaseId};
use crate::front::errors::Reason;
use crate::front::lookup::Lookup;
use crate::front::modules::Module;
use crate::front::scope::{Entry, Namespace, Unseen};
use crate::front::terms::{ConId, Definition, Head, Tag, TagId, Ty};
use crate::program::{ConstructorId, DeclId, ExprId, ExprKind, Form, Surface, Symbol};
use crate::span::Span;
use crate::syntax::tree::{self, Name, Path};

impl Front<'_, '_> {
    /// The case that `path` names, where a value of the type `wanted` is wanted.
    pub(in crate::front) fn choose_case(
        &mut self,
        path: Path,
        wanted: Option<Ty>,
    ) -> Result<CaseId, Unseen> {
        let case = self.named_case(path, wanted)?;
        if self.may_be_of_another_type(path.name.symbol) && !self.is_variant(case) {
            return Err(self.hidden_constructor());
        }
        self.data.cases[case].unseen.map_or(Ok(case), Err)
    }

    fn named_case(&mut self, path: Path, wanted: Option<Ty>) -> Result<CaseId, Unseen> {
        let con = wanted.map(|ty| self.terms.expand_private(ty)).and_then(|ty| self.con_of(ty));
        let by_type = con.and_then(|con| self.data.case_of.get(&(con, path.name.symbol)).copied());
        let by_type = by_type.filter(|_| con != Some(ConId::EFFECT) || !self.is_qsc());
        let by_type =
            by_type.filter(|&case| self.is_visible(path.name.symbol) || !self.is_of_library(case));
        let is_unseen = wanted.is_some_and(|ty| self.terms.expanded_head(ty) == Head::Unseen);
        let is_open = con.is_some_and(|con| {
            matches!(self.terms.cons[con].definition, Definition::Extensible(_))
        });
        match self.find(Namespace::Constructor, path) {
            // An extensible type may have several constructors of one name.
            Lookup::Found(Entry::Case(case))
                if con.is_some() && self.con_of(self.data.cases[case].result) == con =>
            {
                Ok(case)
            }
            Lookup::Found(Entry::Case(case))
                if self.data.cases[case].unseen.is_some() && is_open =>
            {
                Ok(case)
            }
            Lookup::Unseen(unseen) if is_open => Err(unseen),
            _ if is_open && self.is_reused(path.name.symbol) => Err(self.hidden_constructor()),
            Lookup::Found(Entry::Case(case)) => {
                let may_differ = |&other: &CaseId| other == case || self.is_in_module(other, path);
                Ok(by_type.filter(may_differ).unwrap_or(case))
            }
            Lookup::Unseen(unseen) => by_type.ok_or(unseen),
            _ => match by_type.filter(|_| con != Some(ConId::EXN) || !self.is_qsc()) {
                Some(case) => Ok(case),
                None => Err(self.unknown_member(Namespace::Constructor, path, is_unseen)),
            },
        }
    }

    fn is_of_library(&self, case: CaseId) -> bool {
        match self.data.cases[case].builds {
            Builds::Constructor(it) => self.program.constructors[it].span.is_library(),
            Builds::Operation(it) => self.program.operations[it].span.is_library(),
        }
    }

    /// Whether several exceptions, operations or the like have this name. Where a variant hides
    /// them, OCaml takes the one that was last in scope, which need not be the last declared.
    pub(in crate::front) fn is_reused(&self, name: Symbol) -> bool {
        !self.is_qsc() && self.notes.extension_counts.get(&name).is_some_and(|&count| count > 1)
    }

    /// Whether OCaml may tell two of them apart by types that are one type to qsc.
    pub(super) fn may_be_of_another_type(&self, name: Symbol) -> bool {
        self.notes.hidden_extensions.contains(&name)
            && self.notes.extension_names.get(&name).is_some_and(|places| places.len() > 1)
    }

    /// Whether `M.C` can mean `case`, although a later `C` of `M` may hide it. A bare `C` always can.
    fn is_in_module(&mut self, case: CaseId, path: Path) -> bool {
        let Some(module) = path.module else { return true };
        let Module::Structure(structure) = self.qualifier(module) else { return false };
        let mut entries = structure.all((Namespace::Constructor, path.name.symbol));
        entries.any(|entry| matches!(entry, Entry::Case(own) if *own == case))
    }

    pub(super) fn construct(
        &mut self,
        path: Path,
        argument: Option<tree::ExprId>,
        wanted: Option<Ty>,
        span: Span,
    ) -> ExprId {
        let case = match self.choose_case(path, wanted) {
            Ok(case) => case,
            Err(unseen) => {
                let operands = Vec::from_iter(argument.map(|argument| self.infer(argument)));
                return self.hand_over(unseen, &operands, span);
            }
        };
        let instance = self.case_instance(case, wanted, span);
        if self.data.cases[case].generalised {
            self.cx.item.inexact = true;
            // If this fails, the caller's own unification reports it.
            let _ = wanted.map(|wanted| self.terms.unify(instance.result, wanted));
        }
        let payload = self.payload(case, path, argument, instance.argument, Reason::Context);
        match self.data.cases[case].builds {
            Builds::Constructor(id) => {
                self.emit(ExprKind::Construct(id, payload), instance.result, span)
            }
            Builds::Operation(operation) => {
                let (mut groups, payload) =
                    (Vec::new(), payload.unwrap_or_else(|| self.unit(span)));
                let payload = self.named(payload, "a", &mut groups);
                let result = self.terms.expand(instance.result);
                let result = self.terms.parts(result).first().copied().unwrap_or(Ty::UNSEEN);
                let performed = self.emit(ExprKind::Perform(operation, payload), result, span);
                let delayed = self.thunk(performed, span);
                self.of_expr[delayed] = self.effect_type(result);
                self.program.surface.insert(delayed, Surface::Operation);
                self.under(groups, delayed, span)
            }
        }
    }

    /// The argument of `case` in the kernel. `declared` is its type, if it takes one.
    pub(super) fn payload(
        &mut self,
        case: CaseId,
        path: Path,
        argument: Option<tree::ExprId>,
        declared: Option<Ty>,
        reason: Reason,
    ) -> Option<ExprId> {
        let span = path.name.span;
        let payload = match (argument, declared) {
            (Some(argument), Some(ty)) => Some(match &self.tree().exprs[argument] {
                (tree::Expr::Tuple(parts), span)
                    if parts.len() == self.data.cases[case].arity && !self.is_qsc() =>
                {
                    let (_, types) = self.with_head(Some(ty), Head::Tuple, parts.len());
                    let parts =
                        parts.iter().zip(types).map(|(&part, ty)| self.argument(part, ty, reason));
                    let parts = parts.collect();
                    self.emit(ExprKind::Tuple(parts), ty, *span)
                }
                _ => self.argument(argument, ty, reason),
            }),
            (None, None) => None,
            (argument, declared) => {
                self.wrong_arity(case, path, argument.is_some());
                let operands = Vec::from_iter(argument.map(|argument| self.infer(argument)));
                let unseen = self.blamed_for_errors();
                declared.map(|_| self.hand_over(unseen, &operands, span))
            }
        };
        let Some(instance) = self.data.cases[case].instance else { return payload };
        let instance = self.variable(instance, self.of_var[instance], span);
        let payload = payload.unwrap_or_else(|| self.unit(span));
        Some(self.tuple(Box::new([instance, payload]), span))
    }

    pub(in crate::front) fn wrong_arity(&mut self, case: CaseId, path: Path, applied: bool) {
        let text = self.path_text(path);
        let (message, help) = if applied {
            (
                format!("`{text}` takes no argument, but is given one"),
                format!("write just `{text}`"),
            )
        } else {
            let help = format!("write `({text} x)`; as a function, it is `fun x -> {text} x`");
            (format!("`{text}` takes an argument, but is given none"), help)
        };
        self.report(
            Diagnostic::new(ErrorCode::Arity, message)
                .label(Role::Here, path.name.span, "used here")
                .label(Role::Related, self.data.cases[case].span, "declared here")
                .help(help),
        );
    }

    /// The user's own `::` and `[]`, if a list at `wanted` is made of those.
    pub(in crate::front) fn own_list(
        &mut self,
        wanted: Option<Ty>,
        span: Span,
    ) -> Option<[Path; 2]> {
        let [cons, nil] = ["::", "[]"]
            .map(|name| Path { module: None, name: Name { symbol: self.intern(name), span } });
        let case = self.choose_case(cons, wanted).ok()?;
        (self.data.cases[case].builds != Builds::Constructor(ConstructorId::CONS))
            .then_some([cons, nil])
    }

    /// One step into a list of the user's own: its constructor, its type, and that of its parts.
    pub(in crate::front) fn own_cons(
        &mut self,
        cons: Path,
        wanted: Option<Ty>,
        span: Span,
    ) -> Option<(ConstructorId, Ty, [Ty; 2])> {
        let case = self.choose_case(cons, wanted).ok()?;
        let Builds::Constructor(id) = self.data.cases[case].builds else { return None };
        let instance = self.case_instance(case, wanted, span);
        let Some(argument) = instance.argument else {
            self.wrong_arity(case, cons, true);
            return None;
        };
        let (pair, parts) = self.with_head(Some(argument), Head::Tuple, 2);
        self.require_equal(pair, argument, span);
        self.cx.item.inexact = true;
        Some((id, instance.result, [parts[0], parts[1]]))
    }

    pub(super) fn list(
        &mut self,
        elements: &[tree::ExprId],
        wanted: Option<Ty>,
        span: Span,
    ) -> ExprId {
        let Some([cons, nil]) = self.own_list(wanted, span) else {
            let (elements, ty) = self.collection(elements, Head::Named(ConId::LIST), wanted);
            return self.emit(ExprKind::List(elements), ty, span);
        };
        let (mut wanted, mut heads) = (wanted, Vec::new());
        for &element in elements {
            let Some((id, ty, [head, tail])) = self.own_cons(cons, wanted, span) else {
                return self.broken(span);
            };
            wanted.into_iter().for_each(|wanted| self.require_equal(ty, wanted, span));
            heads.push((id, ty, self.check(element, head, Reason::Context)));
            wanted = Some(tail);
        }
        let end = self.construct(nil, None, wanted, span);
        wanted.into_iter().for_each(|wanted| self.require_equal(self.of_expr[end], wanted, span));
        heads.into_iter().rfold(end, |tail, (id, ty, head)| {
            let pair = self.tuple(Box::new([head, tail]), span);
            self.emit(ExprKind::Construct(id, Some(pair)), ty, span)
        })
    }

    /// `` `A e `` has the type ``[> `A of t ]``.
    pub(super) fn tag(
        &mut self,
        name: Name,
        argument: Option<tree::ExprId>,
        wanted: Option<Ty>,
        span: Span,
    ) -> ExprId {
        let id = self.terms.tags.id(name.symbol, argument.is_some());
        let known =
            wanted.and_then(|wanted| self.tags_of(wanted)?.into_iter().find(|tag| tag.id == id));
        let argument = argument.map(|argument| match known {
            Some(tag) => self.argument(argument, tag.argument, Reason::Context),
            None => self.infer(argument),
        });
        let payload =
            known.map(|tag| tag.argument).or(argument.map(|argument| self.of_expr[argument]));
        let tag = Tag { id, presence: Ty::PRESENT, argument: payload.unwrap_or(Ty::BARE) };
        let rest = self.fresh();
        let ty = self.terms.variants(&[tag], rest);
        let constructor = self.tag_constructor(id, span);
        self.emit(ExprKind::Construct(constructor, argument), ty, span)
    }

    /// The kernel's constructor for a tag. It gets its type and its argument at the end.
    pub(in crate::front) fn tag_constructor(&mut self, tag: TagId, span: Span) -> ConstructorId {
        self.cx.item.inexact = true;
        if let Some(&known) = self.data.tags.get(&tag) {
            return known;
        }
        let (name, has_argument) = self.terms.tags.names[tag];
        let argument = has_argument.then(|| (Ty::UNSEEN, self.wildcard()));
        let constructor = self.add_constructor(DeclId::EXN, name, span, argument, Form::Tag);
        self.program.decls[DeclId::EXN].constructors.pop();
        self.data.tags.insert(tag, constructor);
        constructor
    }
}
