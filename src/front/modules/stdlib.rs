//! What the standard library's modules hide when they are opened.
//!
//! After `module List = …  open Stdlib`, the name `List` is the library's again. And after
//! `let take = …  open List`, it depends on the version of OCaml whose `take` that is.

use std::rc::Rc;

use super::Module;
use crate::front::Front;
use crate::front::scope::{Entry, Key, Meaning, Namespace, Opened, Structure, Value};
use crate::library;
use crate::program::{Doubt, Symbol};
use crate::span::Span;
use crate::syntax::tree::{self, Path};

impl<'a> Front<'a, '_> {
    /// `structure`, without the library's private names, and with what `Stdlib` has on demand.
    pub(super) fn as_users_see(&mut self, structure: &Rc<Structure<'a>>) -> Rc<Structure<'a>> {
        if !structure.is_library || self.in_library() {
            return structure.clone();
        }
        let visible = structure.entries().filter(|(key, _)| self.is_visible(key.1));
        let mut entries: Vec<_> = visible.cloned().collect();
        if self.is_stdlib(structure.identity) {
            entries.extend(self.predefined_exceptions());
            for name in library::MODULES.iter().filter(|name| library::is_in_stdlib(name)) {
                let name = self.intern(name);
                let module = self.library_module(name).map(Entry::Module);
                entries.extend(module.map(|module| ((Namespace::Module, name), module)));
            }
        }
        let mut seen = Structure::new(structure.identity, entries, structure.unseen);
        seen.signature = structure.signature.clone();
        Rc::new(seen)
    }

    /// If `opened` is `Stdlib`, brings back its modules and exceptions. Those that hide nothing in
    /// scope are found on demand.
    pub(super) fn reopen_stdlib(&mut self, opened: &Structure<'a>, span: Span) {
        if !opened.is_library
            || !self.is_stdlib(opened.identity)
            || self.in_library()
            || self.is_qsc()
        {
            return;
        }
        self.predefined_exceptions().into_iter().for_each(|(key, entry)| self.bind(key, entry));
        for name in library::MODULES {
            let key = (Namespace::Module, self.intern(name));
            if self.cx.home.scope.get(key).is_some()
                && let Some(module) = self.stdlib_module(key.1, span)
            {
                self.bind(key, Entry::Module(module));
            }
        }
        let earlier = self.cx.home.scope.opened.take();
        self.cx.home.scope.opened = Some(Rc::new(Opened { library: None, earlier }));
    }

    /// The module `name`, after `open Stdlib`.
    pub(super) fn stdlib_module(&mut self, name: Symbol, span: Span) -> Option<Module<'a>> {
        if !library::is_in_stdlib(self.text(name)) {
            return None;
        }
        self.check_module_version(name, span);
        self.library_module(name)
    }

    /// Gives up if the library's module `name` would hide the program's own in only one version.
    fn check_module_version(&mut self, name: Symbol, span: Span) {
        let text = self.program.names.resolve(&name);
        if let Some(from) = self.cx.home.file.filter(|_| library::is_versioned_module(text)) {
            let is_file = !matches!(self.files.module(from, text), Ok(None));
            let own = self.cx.home.scope.get((Namespace::Module, name));
            let is_library =
                matches!(own, Some(Entry::Module(Module::Structure(it))) if it.is_library);
            if is_file || own.is_some() && !is_library {
                self.contest(name, span);
            }
        }
    }

    /// The same for each module that `structure` has from the library, before it is opened or included.
    pub(super) fn check_module_versions(&mut self, structure: &Structure<'a>, span: Span) {
        if self.in_library()
            || self.is_qsc()
            || !structure.is_library && !self.notes.includes_library
        {
            return;
        }
        let has = |this: &Self, namespace, name: &str| {
            let name = this.program.names.get(name)?;
            Some((name, structure.get((namespace, name))?))
        };
        for name in library::versioned_modules() {
            if let Some((name, Entry::Module(Module::Structure(module)))) =
                has(self, Namespace::Module, name)
                && module.is_library
            {
                self.check_module_version(name, span);
            }
        }
        // `Digest.S` is as new as `Digest.MD5`.
        if let Some((name, _)) =
            has(self, Namespace::Module, "MD5").and(has(self, Namespace::ModuleType, "S"))
            && self.cx.home.scope.get((Namespace::ModuleType, name)).is_some()
        {
            self.contest(name, span);
        }
    }

    /// Gives up if `value`, which is put in a package as `name`, is the library's only in some versions.
    pub(super) fn check_packed_version(&mut self, name: Symbol, value: Value, span: Span) {
        if self.notes.replaced.contains(&name) && self.is_from_library(name, &Entry::Value(value)) {
            self.contest(name, span);
        }
    }

    fn predefined_exceptions(&mut self) -> Vec<(Key, Entry<'a>)> {
        let mut entries: Vec<_> = self.predefined().entries().cloned().collect();
        entries.retain(|(_, entry)| matches!(entry, Entry::Case(case) if self.is_extension(*case)));
        entries
    }

    /// Whether `entry` is the library's own value of this `name`.
    pub(in crate::front) fn is_from_library(&self, name: Symbol, entry: &Entry<'a>) -> bool {
        match *entry {
            Entry::Deferred(_) => true,
            Entry::Value(Value { meaning: Meaning::Var(var), .. }) => {
                self.program.vars[var].span.is_library() && self.program.vars[var].name == name
            }
            _ => false,
        }
    }

    /// Gives up if `path`, which stands for `entry`, may be the program's own in another version.
    pub(in crate::front) fn check_version(&mut self, path: Path, entry: &Entry<'a>) {
        let name = path.name.symbol;
        if !self.notes.contested.contains(&name) || self.in_library() {
            return;
        }
        let module = match *entry {
            Entry::Deferred(deferred) => self.module_of(deferred),
            Entry::Value(Value { meaning: Meaning::Var(var), .. })
                if self.program.vars[var].span.is_library() =>
            {
                self.program.vars[var].path
            }
            _ => return,
        };
        let may_hide = match path.module {
            None => self.cx.home.scope.get((Namespace::Variable, name)).is_some(),
            Some(module) => {
                self.notes.replaced.contains(&name)
                    && !matches!(self.qualifier(module), Module::Structure(it) if it.is_library)
            }
        };
        let module = module.map_or("", |module| self.text(module));
        if may_hide && library::is_versioned_value(module, self.text(name)) {
            self.contest(name, path.name.span);
        }
    }

    /// Gives up if the program's own `actual` is seen through a signature of the library's `module`, which
    /// has its `name` only in some versions.
    pub(super) fn check_signature_version(
        &mut self,
        module: Option<Symbol>,
        name: Symbol,
        actual: Value,
        span: Span,
    ) {
        let module = module.map_or("", |module| self.text(module));
        if matches!(actual.meaning, Meaning::Var(var) if !self.program.vars[var].span.is_library())
            && library::is_versioned_value(module, self.text(name))
        {
            self.contest(name, span);
        }
    }

    /// With the flag `-unsafe`, `a.(i)` is `Array.unsafe_get a i`, and the program may define both.
    pub(in crate::front) fn check_indexing(&mut self, path: Path) {
        let Some(module) = path.module else { return };
        if let name @ ("get" | "set") = self.text(path.name.symbol)
            && let tree::Module::Path(owner) = self.tree().modules[module].0
            && ["Array", "String", "Array1", "Array2", "Array3"]
                .contains(&self.text(owner.name.symbol))
            && let Some(twin) = self.program.names.get(format!("unsafe_{name}"))
            && let Module::Structure(structure) = self.qualifier(module)
            && !structure.is_library
            && matches!(structure.get((Namespace::Variable, twin)), Some(Entry::Value(_)))
        {
            self.ambiguous(
                Doubt::Text,
                "indexing of its own, which the flag `-unsafe` would change",
                path.name.span,
            );
        }
    }

    fn contest(&mut self, name: Symbol, span: Span) {
        let name = self.text(name);
        let what =
            format!("its own `{name}`, which only some versions of OCaml's library would hide");
        self.ambiguous(Doubt::Version, &what, span);
    }
}
