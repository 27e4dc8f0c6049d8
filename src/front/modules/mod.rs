//! Modules. They leave no trace in the kernel, which is one list of definitions.
//!
//! `module M : S = struct let x = 1 end` adds the item `let x = 1`, and binds `M` to a table that
//! gives `x` the type that `S` says. A signature hides names, and never hides code from the analysis.

mod directives;
mod files;
mod functors;
mod items;
mod library;
mod linking;
mod matching;
mod models;
mod names;
mod packages;
mod signatures;
mod stdlib;

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::{FxHashMap, FxHashSet};

pub use self::files::UnitId;
pub use self::functors::{Application, Functor};
pub use self::library::{DeferredId, Prelude};
use super::data::{Builds, CaseId};
use super::scope::{
    Alias, Entry, Meaning, Namespace, Opened, STEPS_PER_NAME, Structure, Unseen, Value,
};
use super::terms::{ConId, Head, Ty};
use super::{Front, Home};
use crate::program::{BoundaryKind, Doubt, ExprId, ExprKind, PatternKind};
use crate::project::LibraryId;
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree;

define_index_type! {
    /// Tells one module from another. `F (X)` has the same types each time, if `F` and `X` are the same.
    pub struct Identity = u32;
}

#[derive(Clone)]
pub enum Module<'a> {
    Structure(Rc<Structure<'a>>),
    Functor(Rc<Functor<'a>>),
    /// A dune library, whose members are its files.
    Wrapped(LibraryId),
    Unseen(Unseen),
}

/// A module type. It is read anew for each use, since each gives other types.
#[derive(Clone)]
pub enum Signature<'a> {
    Written(Rc<(Home<'a>, tree::ModuleTypeId)>),
    /// `module type S` in a signature, or one of a library with no source.
    Unknown,
    /// One that has source, in a module that is unseen here, as a recursive one is in its group.
    Unlisted,
}

#[derive(Default)]
pub struct Modules<'a> {
    identities: IndexVec<Identity, ()>,
    units: files::Units<'a>,
    library: library::Library<'a>,
    applications: functors::Applications,
    packages: packages::Packages<'a>,
    /// The aliases that are being handed to something unseen, by address.
    handing: FxHashSet<usize>,
    /// The `F (X)` of each `F (X).t`, by the addresses of `F` and `X`, which are kept alive with it.
    qualifiers: FxHashMap<(usize, usize), [Module<'a>; 3]>,
}

impl Module<'_> {
    fn address(&self) -> Option<usize> {
        match self {
            Module::Structure(structure) => Some(Rc::as_ptr(structure).addr()),
            Module::Functor(functor) => Some(Rc::as_ptr(functor).addr()),
            Module::Wrapped(_) | Module::Unseen(_) => None,
        }
    }

    fn identity(&self) -> Option<Identity> {
        match self {
            Module::Structure(structure) => Some(structure.identity),
            Module::Functor(functor) => Some(functor.identity),
            Module::Wrapped(_) | Module::Unseen(_) => None,
        }
    }
}

impl<'a> Front<'a, '_> {
    /// Evaluates a module expression, adding its definitions to the program.
    pub(super) fn module(&mut self, module: tree::ModuleId) -> Module<'a> {
        let (ref node, span) = self.tree().modules[module];
        if !self.proceed(1, span) {
            return Module::Unseen(self.blamed_for_errors());
        }
        if !matches!(node, tree::Module::Path(_)) {
            self.not_in_qsc("modules other than those of its library", span);
        }
        deeper(|| match node {
            tree::Module::Path(path) => self.module_path(*path),
            tree::Module::Structure(items) => self.structure(node, |this| this.items(items)),
            tree::Module::Functor(parameter, body) => self.functor(node, *parameter, *body, span),
            tree::Module::Apply(functor, argument) => {
                let functor = self.module(*functor);
                let at = argument.map_or(span, |argument| self.tree().modules[argument].1);
                let argument = argument.map(|argument| self.module(argument));
                self.apply_functor(&functor, argument, at)
            }
            tree::Module::Sealed(inner, signature) => {
                let (actual, span) = (self.module(*inner), self.tree().modules[*inner].1);
                self.sealed(actual, span, |this, request| this.realise(*signature, request))
            }
            tree::Module::Unpack(package) => self.unpack(*package, span),
            tree::Module::Node(node) => Module::Unseen(self.node_item(node, span)),
        })
    }

    /// The structure that `body` defines. `syntax` is what it reads.
    fn structure<T>(&mut self, syntax: &T, body: impl FnOnce(&mut Self)) -> Module<'a> {
        let identity = self.identity(syntax);
        let outer = self.cx.item.included.take();
        let entries = self.enclosed(body);
        let unseen = std::mem::replace(&mut self.cx.item.included, outer);
        let mut structure = Structure::new(identity, entries, unseen);
        structure.is_library = self.in_library();
        Module::Structure(Rc::new(structure))
    }

    /// `module`, for the sake of its types alone.
    pub(super) fn types_of(&mut self, module: tree::ModuleId) -> Module<'a> {
        let tree::Module::Apply(functor, Some(argument)) = self.tree().modules[module].0 else {
            return self.locally(|this| this.module(module)).1;
        };
        let [functor, argument] =
            [functor, argument].map(|module| deeper(|| self.qualifier(module)));
        let key = functor.address().zip(argument.address());
        if let Some([.., known]) = key.and_then(|key| self.modules.qualifiers.get(&key)) {
            return known.clone();
        }
        let span = self.tree().modules[module].1;
        let result =
            self.locally(|this| this.apply_functor(&functor, Some(argument.clone()), span)).1;
        self.modules.qualifiers.extend(key.map(|key| (key, [functor, argument, result.clone()])));
        result
    }

    /// `open module`
    pub(super) fn open(&mut self, module: &Module<'a>, span: Span) {
        match module {
            Module::Structure(structure) => {
                self.need_names(structure, span);
                self.check_module_versions(structure, span);
                // The library has private names, which a layer would not hide.
                let may_layer = self.cx.in_expression && !structure.is_library;
                if !(may_layer && self.cx.home.scope.add_layer(structure))
                    && self.proceed(structure.len() as u64 * STEPS_PER_NAME / 4, span)
                {
                    for (key, entry) in structure.entries() {
                        if !structure.is_library || self.is_visible(key.1) {
                            self.bind(*key, entry.clone());
                        }
                    }
                }
                self.reopen_stdlib(structure, span);
                structure.unseen.into_iter().for_each(|unseen| self.open_unseen(unseen));
            }
            Module::Wrapped(library) => {
                // Its files are found on demand, but for those that hide a module in scope.
                for name in self.files.members(*library) {
                    let key = (Namespace::Module, self.intern(&name));
                    if self.cx.home.scope.get(key).is_some() {
                        let alias = Alias::Member(*library, tree::Name { symbol: key.1, span });
                        self.bind(key, Entry::Alias(Rc::new(alias)));
                    }
                }
                let earlier = self.cx.home.scope.opened.take();
                self.cx.home.scope.opened =
                    Some(Rc::new(Opened { library: Some(*library), earlier }));
            }
            Module::Unseen(unseen) => {
                self.note_unlisted(*unseen, span);
                self.open_unseen(*unseen)
            }
            Module::Functor(_) => self.not_a_structure(span),
        }
    }

    /// `include module`
    fn include(&mut self, module: &Module<'a>, span: Span) {
        match module {
            Module::Structure(structure) => {
                self.need_names(structure, span);
                self.notes.includes_library |= structure.is_library && !self.in_library();
                let structure = self.as_users_see(structure);
                self.check_module_versions(&structure, span);
                self.proceed(structure.len() as u64 * STEPS_PER_NAME, span);
                structure.entries().for_each(|(key, entry)| self.define(*key, entry.clone()));
                structure.unseen.into_iter().for_each(|unseen| self.include_unseen(unseen));
            }
            Module::Wrapped(library) => {
                for name in self.files.members(*library) {
                    let name = self.intern(&name);
                    if let Some(member) = self.wrapped_member(*library, name, span) {
                        self.define((Namespace::Module, name), Entry::Module(member));
                    }
                }
            }
            Module::Unseen(unseen) => {
                self.note_unlisted(*unseen, span);
                self.include_unseen(*unseen)
            }
            Module::Functor(_) => self.not_a_structure(span),
        }
    }

    /// Opening a module hides names, so qsc must know which.
    fn note_unlisted(&mut self, unseen: Unseen, span: Span) {
        if unseen.has_source() {
            self.ambiguous(
                Doubt::Names,
                "an `open` or `include` of a module whose names qsc cannot list",
                span,
            );
        }
    }

    pub(super) fn open_unseen(&mut self, unseen: Unseen) {
        // A valid one says more, and makes type errors doubtful.
        let scope = &mut self.cx.home.scope;
        scope.unseen = scope.unseen.filter(|_| !unseen.is_valid()).or(Some(unseen));
    }

    pub(super) fn include_unseen(&mut self, unseen: Unseen) {
        self.open_unseen(unseen);
        self.cx.item.included = Some(unseen);
    }

    /// Adds a use of every value in `entry`, for handing them all to something unseen.
    pub(super) fn values_in(&mut self, entry: &Entry<'a>, values: &mut Vec<ExprId>, span: Span) {
        if !self.proceed(1, span) {
            return;
        }
        match entry.clone() {
            entry @ (Entry::Value(_) | Entry::Deferred(_)) => {
                let is_seen = |value: &Value| {
                    !matches!(value.meaning, Meaning::Unseen(_) | Meaning::External(_))
                };
                values.extend(
                    self.value_of(&entry).filter(is_seen).map(|value| self.use_value(value, span)),
                );
            }
            Entry::Module(Module::Structure(structure)) => {
                for (key, entry) in structure.entries() {
                    deeper(|| self.values_in(entry, values, span));
                    let hidden = self.notes.hidden_cases.get(key).cloned().unwrap_or_default();
                    hidden
                        .into_iter()
                        .for_each(|it| self.values_in(&Entry::Case(it), values, span));
                }
            }
            // Whoever gets a functor may apply it to anything.
            Entry::Module(functor @ Module::Functor(_)) => {
                let unseen = self
                    .unseen(BoundaryKind::Library, "the argument of a functor that is handed over");
                let (groups, mut inner) = self.locally(|this| {
                    let (result, mut inner) = (
                        this.apply_functor(&functor, Some(Module::Unseen(unseen)), span),
                        Vec::new(),
                    );
                    deeper(|| this.values_in(&Entry::Module(result), &mut inner, span));
                    inner
                });
                inner.extend([(); 2].map(|()| self.unit(span)));
                let result = self.tuple(inner.into(), span);
                let body = self.under(groups, result, span);
                values.push(self.thunk(body, span));
            }
            // Two files may each have an alias of the other.
            Entry::Alias(alias) if self.modules.handing.insert(Rc::as_ptr(&alias).addr()) => {
                let module = self.followed(Entry::Alias(alias.clone()));
                deeper(|| self.values_in(&module, values, span));
                self.modules.handing.remove(&Rc::as_ptr(&alias).addr());
            }
            Entry::Module(Module::Wrapped(library)) => {
                for name in self.files.members(library) {
                    let name = self.intern(&name);
                    if let Some(member) = self.wrapped_member(library, name, span) {
                        deeper(|| self.values_in(&Entry::Module(member), values, span));
                    }
                }
            }
            Entry::Case(case) if self.is_extension(case) => {
                values.push(self.taker_of(case, span));
                values.extend(self.performer_of(case, span));
            }
            // A class.
            Entry::Type(ConId::UNSEEN) => {
                let object = self.object();
                values.push(self.hand_over(object, &[], span));
            }
            _ => {}
        }
    }

    /// Whoever can name `exception E of t` can raise it with a `t` of their own, and catch ours. So
    /// they get `fun (_ : t) -> ()`. For an operation, that also takes its result.
    fn taker_of(&mut self, case: CaseId, span: Span) -> ExprId {
        let instance = self.case_instance(case, None, span);
        let built = self.terms.expand(instance.result);
        let mut parts = self.terms.parts(built);
        parts.extend([instance.argument.unwrap_or(Ty::UNIT), Ty::UNIT]);
        let taken = self.terms.make(Head::Tuple, &parts);
        let (pattern, body) = (self.emit_pattern(PatternKind::Wildcard, span), self.unit(span));
        self.lambda(pattern, taken, body, span)
    }

    /// Whoever can name an operation can perform it, so they get `fun a -> perform (Op a)` too.
    fn performer_of(&mut self, case: CaseId, span: Span) -> Option<ExprId> {
        let Builds::Operation(operation) = self.data.cases[case].builds else { return None };
        let (var, pattern) = self.temporary("a", Ty::UNSEEN, span);
        let argument = self.use_var(var, span);
        let performed = self.emit(ExprKind::Perform(operation, argument), Ty::UNSEEN, span);
        Some(self.lambda(pattern, Ty::UNSEEN, performed, span))
    }

    /// Something unseen runs here and gets `module`, and may call any of its functions at any time.
    fn hand_over_module(&mut self, unseen: Unseen, module: Option<&Module<'a>>, span: Span) {
        let mut values = Vec::new();
        self.give_up_if_quoted("an unseen module that is made", span);
        if unseen.kind != BoundaryKind::Parameter {
            module.into_iter().for_each(|module| {
                self.values_in(&Entry::Module(module.clone()), &mut values, span)
            });
            let handed = self.hand_over(unseen, &values, span);
            self.add_skipped(handed, span);
        }
    }
}
