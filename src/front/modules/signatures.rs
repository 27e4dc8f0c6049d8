//! Signatures. Each is *realised*: read as a module.
//!
//! `sig type t val x : t end` is realised in one of three ways. Over an actual module, `x` is that
//! module's `x`, and `t` is its `t`, either sealed or in plain view. With no module, as for the
//! parameter of a functor that is not applied, `t` is a new type and `x` is unseen.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::names::Declared;
use super::{Module, Signature};
use crate::front::Front;
use crate::front::lookup::Lookup;
use crate::front::scope::{Entry, Key, Namespace, STEPS_PER_NAME, Structure, Unseen};
use crate::front::terms::{ConId, Sight};
use crate::program::{BoundaryKind, Symbol};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, ConstraintKind, Item, ModuleType, Name, Path};

/// The types that one `(m : S)` hides, and how far. They are in plain view while `m` is compared
/// with `S`.
pub type Seals = Rc<RefCell<Vec<(ConId, Sight)>>>;

/// How to realise a signature.
#[derive(Clone)]
pub struct Request<'a> {
    /// The module behind it, which may be unseen.
    pub actual: Module<'a>,
    /// With none, the types of `actual` stay in plain view.
    pub seals: Option<Seals>,
    /// The constraints that follow `with`, innermost last.
    pub overrides: Vec<Override<'a>>,
    /// The values that a later `val` declares again, so that this one says nothing.
    pub shadowed: Rc<FxHashSet<Symbol>>,
    /// Where to report that `actual` does not fit.
    pub span: Span,
}

#[derive(Clone)]
pub struct Override<'a> {
    /// The modules on the way to it, outermost last.
    pub within: Vec<Symbol>,
    pub key: Key,
    pub entry: Entry<'a>,
    /// `:=`, which takes it out of the signature.
    pub substituted: bool,
}

impl<'a> Request<'a> {
    /// Leaves the types of `actual` in plain view.
    pub fn new(actual: Module<'a>, span: Span) -> Self {
        Request { actual, seals: None, overrides: Vec::new(), shadowed: Rc::default(), span }
    }

    /// What `with` says of `key`, and whether it takes it out.
    pub fn overridden(&self, key: Key) -> Option<(Entry<'a>, bool)> {
        let all = || self.overrides.iter().rev().filter(|it| it.within.is_empty() && it.key == key);
        let substitution = all().find(|it| it.substituted);
        // Each `with module` may add names to what the one inside it gave.
        let chosen = match key.0 {
            Namespace::Type => all().next(),
            _ => substitution.or_else(|| all().next_back()),
        };
        Some((chosen?.entry.clone(), substitution.is_some()))
    }

    /// The request for the member module `name`.
    pub(super) fn inside(&self, name: Symbol, actual: Module<'a>) -> Request<'a> {
        let mut overrides = self.overrides.clone();
        overrides.retain_mut(|it| it.within.pop() == Some(name));
        Request { actual, overrides, shadowed: Rc::default(), ..self.clone() }
    }
}

impl<'a> Front<'a, '_> {
    /// `(actual : S)`, where `realise` reads `S`.
    pub(super) fn sealed(
        &mut self,
        actual: Module<'a>,
        span: Span,
        realise: impl FnOnce(&mut Self, &Request<'a>) -> Module<'a>,
    ) -> Module<'a> {
        let seals = Seals::default();
        let module =
            realise(self, &Request { seals: Some(seals.clone()), ..Request::new(actual, span) });
        self.set_hidden(&seals, true);
        module
    }

    /// Runs `body` with the types of `seals` in plain view.
    pub(super) fn in_plain_view<T>(
        &mut self,
        seals: Option<&Seals>,
        body: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let Some(seals) = seals else { return body(self) };
        let was_hidden = seals
            .borrow()
            .first()
            .is_none_or(|&(con, _)| self.terms.cons[con].sight != Sight::Open);
        self.set_hidden(seals, false);
        let result = body(self);
        self.set_hidden(seals, was_hidden);
        result
    }

    fn set_hidden(&mut self, seals: &Seals, hidden: bool) {
        for &(con, sight) in seals.borrow().iter() {
            self.terms.cons[con].sight = if hidden { sight } else { Sight::Open };
        }
    }

    /// A signature with nothing behind it but `unseen`.
    pub(super) fn assumed(
        &mut self,
        unseen: Unseen,
        realise: impl FnOnce(&mut Self, &Request<'a>) -> Module<'a>,
    ) -> Module<'a> {
        realise(self, &Request::new(Module::Unseen(unseen), Span::LIBRARY))
    }

    pub(super) fn realise(
        &mut self,
        signature: tree::ModuleTypeId,
        request: &Request<'a>,
    ) -> Module<'a> {
        let (ref node, span) = self.tree().module_types[signature];
        if !self.proceed(4 * STEPS_PER_NAME + request.overrides.len() as u64, span) {
            return request.actual.clone();
        }
        deeper(|| match node {
            ModuleType::Path(path) => {
                let signature = self.require_signature(*path);
                self.realise_named(&signature, request)
            }
            ModuleType::Signature(items) => self.realise_items(items, request),
            ModuleType::Functor(parameter, result) => {
                self.declared_functor(node, *parameter, *result, request)
            }
            ModuleType::With(inner, constraints) => {
                let mut request = request.clone();
                let overrides: Vec<_> =
                    constraints.iter().map(|constraint| self.constraint(constraint)).collect();
                let removed: Vec<_> =
                    overrides.iter().filter(|it| it.substituted).cloned().collect();
                request.overrides.extend(overrides.into_iter().rev());
                let whole = self.realise(*inner, &request);
                let rest = removed
                    .iter()
                    .fold(whole, |module, it| self.without(module, &it.within, it.key));
                let may_be_widened = constraints.iter().any(|constraint| {
                    matches!(constraint.kind, ConstraintKind::Module(it) if self.may_be_widened(it))
                });
                if may_be_widened { self.with_unsure_members(rest, false, span) } else { rest }
            }
            ModuleType::Of(module) => {
                let model = self.qualifier(*module);
                let like = self.like(&model, request);
                if self.may_be_widened(*module) { self.unsure(like, span) } else { like }
            }
            ModuleType::Node(_) => self.realise_named(&Signature::Unknown, request),
        })
    }

    /// `module`, less the member `key` of the module at the end of `within`, which is outermost last.
    fn without(&mut self, module: Module<'a>, within: &[Symbol], key: Key) -> Module<'a> {
        let Module::Structure(whole) = &module else { return module };
        self.proceed(whole.len() as u64, Span::LIBRARY);
        let mut entries = Vec::new();
        for (own, entry) in whole.entries() {
            match (within.split_last(), entry) {
                (None, _) if *own == key => {}
                (Some((&name, rest)), Entry::Module(inner)) if own.1 == name => {
                    let inner = deeper(|| self.without(inner.clone(), rest, key));
                    entries.push((*own, Entry::Module(inner)));
                }
                _ => entries.push((*own, entry.clone())),
            }
        }
        let mut rest = Structure::new(whole.identity, entries, whole.unseen);
        rest.is_unsure = whole.is_unsure;
        Module::Structure(Rc::new(rest))
    }

    /// The actual module, under a signature that hides some of its names, but qsc cannot tell which.
    pub(super) fn unlisted(&mut self, request: &Request<'a>) -> Module<'a> {
        if !matches!(request.actual, Module::Unseen(_)) {
            self.names_are_unsure(request.span);
        }
        request.actual.clone()
    }

    pub(super) fn realise_named(
        &mut self,
        signature: &Signature<'a>,
        request: &Request<'a>,
    ) -> Module<'a> {
        match signature {
            Signature::Written(written) => {
                self.at_home(written.0.clone(), |this| this.realise(written.1, request))
            }
            // Nothing is known to be hidden, so nothing is.
            Signature::Unknown => {
                self.wake_for_unseen(&request.actual, request.span);
                request.actual.clone()
            }
            Signature::Unlisted => self.unlisted(request),
        }
    }

    pub(super) fn realise_items(
        &mut self,
        items: &'a tree::Items,
        request: &Request<'a>,
    ) -> Module<'a> {
        if let Module::Functor(_) = request.actual {
            self.not_a_structure(request.span);
            return Module::Unseen(self.blamed_for_errors());
        }
        let mut module = self.structure(items, |this| {
            this.cx.home.scope.under_with_module |=
                request.overrides.iter().any(|it| it.key.0 != Namespace::Type);
            let mut declared = Declared::default();
            for (index, (item, span)) in items.iter().enumerate() {
                let mut inner = None;
                if let Item::IncludeSignature(_) = item {
                    let later = items[index..].iter().filter_map(|(item, _)| match item {
                        Item::Val(name, _) | Item::External(name, ..) => Some(name.symbol),
                        _ => None,
                    });
                    let shadowed = Rc::new(later.chain(request.shadowed.iter().copied()).collect());
                    inner = Some(Request { shadowed, ..request.clone() });
                    this.proceed((items.len() + request.shadowed.len()) as u64, *span);
                }
                let may_wait = matches!(item, Item::Val(..)) && request.shadowed.is_empty();
                if this.proceed(1, *span) && !(may_wait && this.defer(item, Some(request))) {
                    this.settle_deferred();
                    let before = this.cx.home.scope.under_with_module.then(|| this.cx.home.clone());
                    this.as_item(|this| match item {
                        Item::Open(module) => this.open_in_signature(*module, &declared, *span),
                        _ => this.specification(item, *span, inner.as_ref().unwrap_or(request)),
                    });
                    before.into_iter().for_each(|home| declared.note(item, home));
                }
            }
            this.settle_deferred();
        });
        if let Module::Structure(result) = &mut module
            && let Some(result) = Rc::get_mut(result)
        {
            // The earlier of two has been compared with the wrong module, or has taken the later's `with`.
            if !self.in_library() && result.shadows_a_module() {
                self.names_are_unsure(request.span);
            }
            // Seen through a signature, it is still the same module.
            result.identity = request.actual.identity().unwrap_or(result.identity);
            result.signature = request.overrides.is_empty().then(|| (self.cx.home.clone(), items));
        }
        module
    }

    pub(super) fn specification(&mut self, item: &'a Item, span: Span, request: &Request<'a>) {
        match item {
            Item::Val(name, _) | Item::External(name, ..)
                if request.shadowed.contains(&name.symbol) => {}
            Item::Val(name, ty) | Item::External(name, ty, _) => {
                let value = self.specified_value(*name, *ty, request);
                self.define((Namespace::Variable, name.symbol), Entry::Value(value));
            }
            Item::Types { substituted: true, decls, .. } => {
                let exports = self.cx.exports.len();
                self.type_group(false, decls, &[]);
                self.cx.exports.truncate(exports);
            }
            Item::Types { recursive, decls, .. } => {
                self.specified_types(*recursive, decls, request);
                self.derived(decls);
            }
            Item::Extend { path, parameters, constructors } => {
                self.note_hidden_extensions(*path, constructors);
                let con = self.extended(*path, constructors);
                constructors
                    .iter()
                    .for_each(|extension| self.specified_case(con, parameters, extension, request));
            }
            Item::Exception(extension) => {
                self.specified_case(Some(ConId::EXN), &[], extension, request)
            }
            Item::ModuleDecl(name, signature) => {
                name.iter().for_each(|&name| self.specified_module(name, *signature, request));
            }
            Item::RecursiveModules(group) => {
                self.bind_recursive_names(group);
                for &(name, signature, _) in group {
                    name.zip(signature)
                        .into_iter()
                        .for_each(|(name, ty)| self.specified_module(name, ty, request));
                }
            }
            Item::Module(Some(name), alias) if self.file_alias(*name, *alias) => {}
            Item::Module(name, alias) => {
                let (mut module, mut is_unsure) =
                    (self.qualifier(*alias), self.may_be_widened(*alias));
                // Once its target is hidden, OCaml lets any module of that signature stand for it.
                let actual = match (name, &request.actual) {
                    (Some(name), Module::Structure(actual)) => {
                        actual.get((Namespace::Module, name.symbol)).cloned()
                    }
                    (_, Module::Unseen(unseen)) if unseen.has_source() => {
                        Some(Entry::Module(request.actual.clone()))
                    }
                    _ => None,
                };
                if let Some(Entry::Module(actual)) = actual.map(|entry| self.followed(entry))
                    && actual.address().is_none_or(|address| Some(address) != module.address())
                {
                    // An alias of a functor's parameter becomes one of the whole argument.
                    is_unsure |= self.notes.has_applied_functor
                        && self.may_have_more_names(&actual, &module);
                    module = self.with_types_of(&module, &actual, span);
                }
                if is_unsure {
                    module = self.unsure(module, span);
                }
                self.define_module(*name, module);
            }
            Item::ModuleSubstitution(name, module) => {
                let module = self.qualifier(*module);
                self.bind((Namespace::Module, name.symbol), Entry::Module(module));
            }
            Item::ModuleType { name, definition, substituted } => {
                let key = (Namespace::ModuleType, name.symbol);
                self.notes.has_abstract_signature |= definition.is_none();
                let entry =
                    request.overridden(key).filter(|_| !substituted).map(|(entry, _)| entry);
                let entry = entry.or_else(|| {
                    match definition.is_none().then(|| self.actual_member(request, key, *name))? {
                        Err(unseen) => {
                            unseen.has_source().then_some(Entry::ModuleType(Signature::Unlisted))
                        }
                        found => found.ok(),
                    }
                });
                let entry = entry.unwrap_or_else(|| Entry::ModuleType(self.signature(*definition)));
                if *substituted { self.bind(key, entry) } else { self.define(key, entry) }
            }
            Item::IncludeSignature(signature) => {
                let included = self.realise(*signature, request);
                self.include(&included, span);
            }
            Item::Open(module) => self.open_in_signature(*module, &Declared::default(), span),
            Item::Classes(classes) => {
                let is_read = |structure: &Structure| {
                    classes.iter().all(|it| structure.get((Namespace::Type, it.0.symbol)).is_some())
                };
                let unseen = match &request.actual {
                    Module::Unseen(unseen) => Some(*unseen),
                    Module::Structure(actual) if !is_read(actual) => actual.unseen,
                    _ => None,
                };
                match unseen.filter(|unseen| unseen.kind != BoundaryKind::Parameter) {
                    // They stay unknown names, so that `new c` is that module's doing.
                    Some(unseen) => {
                        self.notes
                            .unread_classes
                            .extend(classes.iter().map(|it| (it.0.symbol, unseen)));
                        self.include_unseen(unseen)
                    }
                    None => self.classes(classes, span),
                }
            }
            Item::Broken(names) => self.broken_item(names),
            Item::Node(node) => {
                self.include_unseen(Unseen { kind: BoundaryKind::Node, name: node.name.symbol })
            }
            // The parser has these only in structures.
            Item::Values(..) | Item::Effect { .. } | Item::Include(_) | Item::Directive(..) => {}
        }
    }

    /// The member of the actual module, or else what stands for it. If it is missing, that is reported.
    pub(super) fn actual_member(
        &mut self,
        request: &Request<'a>,
        key: Key,
        name: Name,
    ) -> Result<Entry<'a>, Unseen> {
        if let Module::Unseen(unseen) = request.actual {
            if unseen.kind == BoundaryKind::Unfollowed {
                return Err(unseen);
            }
            return Err(Unseen { name: self.qualified(self.cx.path, key.1), ..unseen });
        }
        match self.member(&request.actual, key, request.span) {
            Lookup::Found(entry) => Ok(entry),
            Lookup::Unseen(unseen) => Err(unseen),
            Lookup::Unknown => {
                self.missing_member(key, name.span, request.span);
                Err(self.blamed_for_errors())
            }
        }
    }

    fn specified_module(
        &mut self,
        name: Name,
        signature: tree::ModuleTypeId,
        request: &Request<'a>,
    ) {
        let key = (Namespace::Module, name.symbol);
        let is_inside = |it: &Override| it.substituted && it.within.last() == Some(&name.symbol);
        let module = match request.overridden(key) {
            // In `with type M.t := int with module M = N`, later items see neither `M` nor `N` as it is.
            Some((Entry::Module(given), _)) if request.overrides.iter().any(is_inside) => {
                self.names_are_unsure(request.span);
                self.realise(signature, &request.inside(name.symbol, given))
            }
            Some((Entry::Module(given), true)) => given,
            overridden => {
                let actual = match self.actual_member(request, key, name) {
                    Ok(Entry::Module(actual)) => actual,
                    Ok(_) => return,
                    Err(unseen) => Module::Unseen(unseen),
                };
                let request = request.inside(name.symbol, actual);
                self.named_module(Some(name), |this| match overridden {
                    // `with module M = N` gives `M` all that `N` has, and the types of `N`.
                    Some((Entry::Module(given), _)) => {
                        this.note_unapplied(&request);
                        this.with_types_of(&given, &request.actual, request.span)
                    }
                    _ => this.realise(signature, &request),
                })
            }
        };
        self.define(key, Entry::Module(module));
    }

    fn constraint(&mut self, constraint: &'a tree::Constraint) -> Override<'a> {
        let (namespace, entry) = match &constraint.kind {
            ConstraintKind::Type(decl) => {
                let con = self.new_con(decl);
                self.manifests(&[(con, decl)]);
                if constraint.substituted && self.terms.cons[con].sight == Sight::Open {
                    self.terms.cons[con].sight = Sight::Replaced;
                }
                self.infer_weakness(&[(con, decl)]);
                (Namespace::Type, Entry::Type(con))
            }
            ConstraintKind::Module(module) => {
                (Namespace::Module, Entry::Module(self.qualifier(*module)))
            }
            ConstraintKind::ModuleType(ty) => {
                (Namespace::ModuleType, Entry::ModuleType(self.signature(Some(*ty))))
            }
        };
        let key = (namespace, constraint.path.name.symbol);
        Override {
            within: self.modules_of(constraint.path),
            key,
            entry,
            substituted: constraint.substituted,
        }
    }

    /// The `B` and `A` of `A.B.t`.
    pub(super) fn modules_of(&self, path: Path) -> Vec<Symbol> {
        let outer = |path: &Path| match self.tree().modules[path.module?].0 {
            tree::Module::Path(outer) => Some(outer),
            _ => None,
        };
        std::iter::successors(Some(path), outer).skip(1).map(|path| path.name.symbol).collect()
    }
}
