//! A module that serves as a signature: `module type of M`, and `with module M = N`.

use std::rc::Rc;

use super::signatures::Request;
use super::{Module, Signature};
use crate::front::Front;
use crate::front::data::DataCase;
use crate::front::lookup::Lookup;
use crate::front::scope::{Entry, Key, Meaning, Namespace, Structure, Value};
use crate::front::terms::ConId;
use crate::program::{BoundaryKind, Doubt};
use crate::span::Span;
use crate::stack::deeper;

/// The members of `actual` that `model` may have from something unseen which it includes, and whether
/// that makes the result unsure. What has no source is taken to hide nothing.
fn unlisted_members<'a>(
    model: &Structure<'a>,
    actual: &Module<'a>,
) -> (Vec<(Key, Entry<'a>)>, bool) {
    let (Module::Structure(actual), Some(unseen)) = (actual, model.unseen) else {
        return (Vec::new(), false);
    };
    let members = actual.entries().filter(|(key, _)| model.get(*key).is_none());
    let members = Vec::from_iter(members.cloned());
    let is_unsure = unseen.has_source() && !members.is_empty();
    (members, is_unsure)
}

impl<'a> Front<'a, '_> {
    /// `module type of model`: the members of the actual module that `model` has too.
    pub(super) fn like(&mut self, model: &Module<'a>, request: &Request<'a>) -> Module<'a> {
        self.notes.has_model |= !self.in_library();
        let Some(structure) = self.as_model(model, request.span) else {
            return self.like_other(model, request);
        };
        if let Some((home, items)) = &structure.signature {
            let request = Request { seals: None, ..request.clone() };
            return self.at_home(home.clone(), |this| this.realise_items(items, &request));
        }
        self.note_unapplied(request);
        if let Module::Unseen(_) = request.actual {
            self.cx.item.guessed |= !request.overrides.is_empty();
            return self.with_types_of(model, &request.actual, request.span);
        }
        if !self.proceed_with_members(structure.len(), request.span) {
            return request.actual.clone();
        }
        let (mut entries, mut is_unsure) = unlisted_members(&structure, &request.actual);
        // A member may be an alias of what `:=` replaces, or have a signature that OCaml takes as abstract.
        let has_unsure_members = self.notes.has_abstract_signature && !structure.is_library
            || request.overrides.iter().any(|it| it.key.0 != Namespace::Type);
        self.check_aliases_in_model(&structure, request);
        for (key, own) in structure.entries() {
            // The items after this one need it, though the whole signature will not have it.
            if let Some((given, true)) =
                request.overridden(*key).filter(|_| key.0 != Namespace::Module)
            {
                entries.push((*key, given));
                continue;
            }
            if let &Entry::Case(case) = own
                && self.is_extension(case)
                && !matches!(
                    self.con_of(self.data.cases[case].result),
                    Some(ConId::EXN | ConId::EFFECT)
                )
            {
                self.notes.hidden_extensions.insert(key.1);
            }
            match (own, self.member(&request.actual, *key, request.span)) {
                (Entry::Module(model), Lookup::Found(Entry::Module(actual))) => {
                    let inner = deeper(|| self.like(model, &request.inside(key.1, actual)));
                    entries.push((*key, Entry::Module(inner)));
                }
                (&Entry::Case(own), Lookup::Found(Entry::Case(actual)))
                    if self.is_variant(own) != self.is_variant(actual) =>
                {
                    let case = DataCase {
                        unseen: Some(self.hidden_constructor()),
                        ..self.data.cases[own].clone()
                    };
                    entries.push((*key, Entry::Case(self.data.cases.push(case))));
                }
                // OCaml gives it the type that `model` does, which may be less general.
                (Entry::Value(own), Lookup::Found(Entry::Value(actual))) => {
                    let guessed = actual.guessed || own.ty != actual.ty;
                    entries.push((*key, Entry::Value(Value { guessed, ..actual })));
                }
                (&Entry::Deferred(own), Lookup::Found(Entry::Value(actual))) => {
                    self.check_signature_version(self.module_of(own), key.1, actual, request.span);
                    entries.push((*key, Entry::Value(Value { guessed: true, ..actual })));
                }
                (_, Lookup::Found(entry)) => entries.push((*key, entry)),
                (_, Lookup::Unseen(_)) => is_unsure = true,
                (_, Lookup::Unknown) => {}
            }
        }
        let unseen = match &request.actual {
            Module::Structure(actual) => actual.unseen.or(structure.unseen),
            _ => structure.unseen,
        };
        let identity = self.identity(&*structure);
        let like = Module::Structure(Rc::new(Structure::new(identity, entries, unseen)));
        let is_itself = request.overrides.is_empty() && model.address() == request.actual.address();
        if is_unsure || has_unsure_members && !is_itself {
            return self.with_unsure_members(like, is_unsure, request.span);
        }
        like
    }

    /// A model takes no `with module` or `with module type`, and these may add names.
    pub(super) fn note_unapplied(&mut self, request: &Request<'a>) {
        if request.overrides.iter().any(|it| it.key.0 != Namespace::Type && !it.substituted) {
            self.ambiguous(
                Doubt::Names,
                "a `with module` on a signature that is taken from a module",
                request.span,
            );
        }
    }

    fn as_model(&mut self, model: &Module<'a>, span: Span) -> Option<Rc<Structure<'a>>> {
        let Module::Structure(structure) = model else { return None };
        self.need_names(structure, span);
        Some(self.as_users_see(structure))
    }

    /// The same for a `model` that is no structure.
    fn like_other(&mut self, model: &Module<'a>, request: &Request<'a>) -> Module<'a> {
        match (model, &request.actual) {
            (Module::Functor(model), actual) => self.modelled_functor(model, actual),
            (Module::Wrapped(model), Module::Wrapped(actual)) if model == actual => {
                request.actual.clone()
            }
            (Module::Unseen(unseen), actual) if !unseen.has_source() => actual.clone(),
            _ => self.unlisted(request),
        }
    }

    /// A module with the types of `model`, and the values of `actual`.
    pub(super) fn with_types_of(
        &mut self,
        model: &Module<'a>,
        actual: &Module<'a>,
        span: Span,
    ) -> Module<'a> {
        let Some(structure) = self.as_model(model, span) else {
            return self.like_other(model, &Request::new(actual.clone(), span));
        };
        if !self.proceed_with_members(structure.len(), span) {
            return actual.clone();
        }
        let (mut entries, is_unsure) = unlisted_members(&structure, actual);
        for (key, own) in structure.entries() {
            let guessed = self.cx.item.guessed;
            let found = self.member(actual, *key, span);
            self.cx.item.guessed = guessed;
            if let (&Entry::Deferred(own), &Lookup::Found(Entry::Value(actual))) = (own, &found) {
                self.check_signature_version(self.module_of(own), key.1, actual, span);
            }
            let entry = match (own, found) {
                (Entry::Module(model), Lookup::Found(Entry::Module(actual))) => {
                    Entry::Module(deeper(|| self.with_types_of(model, &actual, span)))
                }
                (Entry::Module(model), Lookup::Unseen(unseen)) => Entry::Module(deeper(|| {
                    self.with_types_of(model, &Module::Unseen(unseen), span)
                })),
                (Entry::Deferred(own), Lookup::Found(Entry::Deferred(same))) if *own == same => {
                    Entry::Deferred(same)
                }
                (Entry::Value(_) | Entry::Deferred(_), found) => {
                    let meaning = match found {
                        Lookup::Found(entry) => self.value_of(&entry).map(|value| value.meaning),
                        Lookup::Unseen(unseen) => Some(Meaning::Unseen(self.boundary(unseen))),
                        Lookup::Unknown => None,
                    };
                    let Some((own, meaning)) = self.value_of(own).zip(meaning) else { continue };
                    Entry::Value(Value { meaning, ..own })
                }
                (Entry::Case(own), found) if self.is_extension(*own) => {
                    let mut case = self.data.cases[*own].clone();
                    match found {
                        Lookup::Found(Entry::Case(actual)) if self.is_variant(actual) => {
                            case.unseen = Some(self.hidden_constructor());
                        }
                        Lookup::Found(Entry::Case(actual)) => {
                            let DataCase { builds, instance, unseen, .. } = self.data.cases[actual];
                            case = DataCase { builds, instance, unseen, ..case };
                        }
                        Lookup::Unseen(unseen) if unseen.kind != BoundaryKind::Parameter => {
                            case.unseen = Some(unseen)
                        }
                        _ => {}
                    }
                    Entry::Case(self.data.cases.push(case))
                }
                (Entry::Type(ConId::UNSEEN), Lookup::Unseen(unseen)) => {
                    if unseen.kind != BoundaryKind::Parameter {
                        self.notes.unread_classes.insert(key.1, unseen);
                    }
                    own.clone()
                }
                (Entry::ModuleType(Signature::Unknown), Lookup::Found(actual)) => actual,
                (Entry::ModuleType(Signature::Unknown), Lookup::Unseen(unseen))
                    if unseen.has_source() =>
                {
                    Entry::ModuleType(Signature::Unlisted)
                }
                _ => own.clone(),
            };
            entries.push((*key, entry));
        }
        let result = Module::Structure(Rc::new(Structure::new(
            structure.identity,
            entries,
            structure.unseen,
        )));
        if is_unsure { self.unsure(result, span) } else { result }
    }
}
