//! Modules whose list of names may not be OCaml's.
//!
//! In `sig module M : S  module K : module type of M end with module M = N`, OCaml gives `K` the names
//! of `S`, and qsc, which reads the signature again, gives it those of `N`. `K.x` means the same either
//! way. But `open K` may hide another `x` in only one of them, so `K` is marked as *unsure*, and qsc gives
//! up if it is opened, included or taken as a signature.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Module;
use super::linking::first_name;
use super::signatures::Request;
use crate::front::scope::{Entry, Key, Namespace, STEPS_PER_NAME, Structure, Unseen};
use crate::front::{Front, Home};
use crate::program::{Doubt, Symbol};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Item, Path};

/// The latest items `module M : S` of a signature that is under a `with module`, each with where it was read.
#[derive(Default)]
pub(super) struct Declared<'a>(FxHashMap<Symbol, (Home<'a>, tree::ModuleTypeId)>);

impl<'a> Declared<'a> {
    pub fn note(&mut self, item: &Item, home: Home<'a>) {
        match *item {
            Item::ModuleDecl(Some(name), signature) => {
                self.0.insert(name.symbol, (home, signature));
            }
            // Each of these may hide one.
            Item::Open(_)
            | Item::IncludeSignature(_)
            | Item::Module(..)
            | Item::ModuleSubstitution(..)
            | Item::RecursiveModules(_)
            | Item::Node(_) => self.0.clear(),
            _ => {}
        }
    }
}

impl<'a> Front<'a, '_> {
    /// `open module` in a signature. After `module M : S`, `open M` opens the names of `S`, whatever `with` adds.
    pub(super) fn open_in_signature(
        &mut self,
        module: tree::ModuleId,
        declared: &Declared<'a>,
        span: Span,
    ) {
        let mut opened = self.qualifier(module);
        let own = match self.tree().modules[module].0 {
            tree::Module::Path(Path { module: None, name }) => declared.0.get(&name.symbol),
            _ => None,
        };
        if let Some((home, signature)) = own {
            let request = Request::new(opened, span);
            let realise = |this: &mut Self| {
                this.at_home(home.clone(), |this| this.realise(*signature, &request))
            };
            opened = self.locally(realise).1;
        } else if self.may_be_widened(module) {
            self.names_are_unsure(span);
        }
        self.open(&opened, span);
    }

    /// Whether a `with module` around this signature may have added names to `module`. It has not if
    /// `module` is in no scope, and so is a file or the library's.
    pub(super) fn may_be_widened(&self, module: tree::ModuleId) -> bool {
        let scope = &self.cx.home.scope;
        let is_outer = |name| scope.get((Namespace::Module, name)).is_none();
        scope.under_with_module
            && !self.in_library()
            && !first_name(self.tree(), module).is_some_and(is_outer)
    }

    /// False only if `actual`, and every module in it, is known to have no name that `target` lacks.
    pub(super) fn may_have_more_names(&mut self, actual: &Module<'a>, target: &Module<'a>) -> bool {
        let (actual, target) = match (actual, target) {
            (Module::Structure(actual), Module::Structure(target)) => (actual, target),
            (Module::Wrapped(actual), Module::Wrapped(target)) => return actual != target,
            (Module::Functor(actual), Module::Functor(target)) => {
                return !Rc::ptr_eq(actual, target);
            }
            (Module::Unseen(unseen), _) => return unseen.has_source(),
            _ => return true,
        };
        if Rc::ptr_eq(actual, target) || !self.proceed(actual.len() as u64, Span::LIBRARY) {
            return false;
        }
        let may_be_wider = |(key, entry): &(Key, Entry<'a>)| match (entry, target.get(*key)) {
            (Entry::Module(actual), Some(Entry::Module(target))) => {
                deeper(|| self.may_have_more_names(actual, target))
            }
            (Entry::Alias(actual), Some(Entry::Alias(target))) => !Rc::ptr_eq(actual, target),
            (_, own) => own.is_none() || matches!(key.0, Namespace::Module | Namespace::ModuleType),
        };
        actual.is_unsure
            || actual.unseen.is_some_and(Unseen::has_source)
            || actual.entries().any(may_be_wider)
    }

    /// A functor or a module type in `model` may have an alias of a module beside it. If the actual module
    /// has more names there, OCaml gives the alias those in some uses, and the model's in others.
    pub(super) fn check_aliases_in_model(&mut self, model: &Structure<'a>, request: &Request<'a>) {
        let Module::Structure(actual) = &request.actual else { return };
        let is_widened = !model.is_library
            && model.entries().any(|(key, own)| match (own, actual.get(*key)) {
                (Entry::Module(own @ Module::Structure(_)), Some(Entry::Module(actual))) => {
                    self.may_have_more_names(actual, own)
                }
                (Entry::Module(Module::Structure(_)), Some(Entry::Alias(_))) => true,
                _ => false,
            });
        let mut pending = Vec::from_iter(is_widened.then_some(model));
        while let Some(structure) =
            pending.pop().filter(|it| self.proceed(it.len() as u64, request.span))
        {
            for (_, entry) in structure.entries() {
                match entry {
                    Entry::Module(Module::Structure(inner)) => {
                        pending.extend((!inner.is_library).then_some(&**inner))
                    }
                    Entry::Module(Module::Functor(_)) | Entry::ModuleType(_) => {
                        return self.names_are_unsure(request.span);
                    }
                    _ => {}
                }
            }
        }
    }

    /// `module`, marked as unsure along with every module in it.
    pub(super) fn unsure(&mut self, module: Module<'a>, span: Span) -> Module<'a> {
        match module {
            Module::Structure(_) => self.with_unsure_members(module, true, span),
            Module::Functor(functor) => self.unsure_functor(functor),
            Module::Wrapped(_) | Module::Unseen(_) => module,
        }
    }

    /// `module`, with the modules in it marked, and itself too if it `is_unsure`.
    pub(super) fn with_unsure_members(
        &mut self,
        module: Module<'a>,
        is_unsure: bool,
        span: Span,
    ) -> Module<'a> {
        let Module::Structure(whole) = &module else { return module };
        if !self.proceed(whole.len() as u64 * STEPS_PER_NAME / 4, span) {
            return module;
        }
        let whole = self.as_users_see(whole);
        let entries = whole.entries().map(|(key, entry)| match self.followed(entry.clone()) {
            Entry::Module(inner) => (*key, Entry::Module(deeper(|| self.unsure(inner, span)))),
            other => (*key, other),
        });
        let mut marked = Structure::new(whole.identity, entries.collect(), whole.unseen);
        marked.is_unsure = is_unsure || whole.is_unsure;
        Module::Structure(Rc::new(marked))
    }

    /// Gives up if `structure`, whose list of names is needed at `span`, is unsure.
    pub(super) fn need_names(&mut self, structure: &Structure<'a>, span: Span) {
        if structure.is_unsure {
            self.names_are_unsure(span);
        }
    }

    pub(super) fn names_are_unsure(&mut self, span: Span) {
        self.ambiguous(Doubt::Names, "a signature whose names qsc cannot list", span);
    }
}
