//! Files. Each is read when it is first named, and its items go before those of the file that names it.

use std::rc::Rc;

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::Module;
use super::directives::{TOPLEVEL, has_directive};
use super::linking::Links;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::lookup::Lookup;
use crate::front::scope::{Alias, Entry, Namespace, Scope, Unseen};
use crate::front::{Context, Front, Home};
use crate::library;
use crate::program::{BoundaryKind, Doubt, Item, Symbol};
use crate::project::{File, FileId, Found, LibraryId, Unfollowed};
use crate::span::Span;
use crate::syntax::tree::{self, Name, Path, Tree};
use crate::syntax::{self, Mode};

define_index_type! {
    /// A list of items in the making: those of one file, or of the standard library.
    pub struct UnitId = u32;
}

impl UnitId {
    pub const LIBRARY: UnitId = UnitId::from_raw_unchecked(0);
}

/// An item, and whether it is inexact.
pub type Lowered = (Item, bool);

pub struct Units<'a> {
    /// None once the unit's items have joined `finished`.
    items: IndexVec<UnitId, Option<Vec<Lowered>>>,
    finished: Vec<Lowered>,
    modules: FxHashMap<FileId, Module<'a>>,
    /// The files that are being read, each because of the one before.
    pub reading: Vec<FileId>,
    main: Option<&'a Tree>,
    pub links: Links<'a>,
}

impl Default for Units<'_> {
    fn default() -> Self {
        let items = IndexVec::from_vec(vec![Some(Vec::new())]);
        Units {
            items,
            finished: Vec::new(),
            modules: FxHashMap::default(),
            reading: Vec::new(),
            main: None,
            links: Links::default(),
        }
    }
}

impl<'a> Front<'a, '_> {
    pub(in crate::front) fn main_file(&mut self) -> Module<'a> {
        let is_interface = self.files.file(FileId::MAIN).interface;
        let (implementation, interface) =
            if is_interface { (None, Some(FileId::MAIN)) } else { (Some(FileId::MAIN), None) };
        let file = self.files.file(FileId::MAIN);
        self.program.main_file =
            Some(Span { start: file.start, end: file.start + file.text.len() as u32 });
        let main = self.read_unit(None, implementation, interface, None);
        self.modules.units.modules.insert(FileId::MAIN, main.clone());
        self.link(&main);
        self.after_main(Self::check_calls_by_type);
        self.add_given_up();
        main
    }

    /// Runs `body` as if at the end of the main file, with none of its names in scope.
    pub(in crate::front) fn after_main<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let home = Home { file: Some(FileId::MAIN), scope: Scope::default(), tree: self.tree() };
        let unit = self.modules.units.items.push(None);
        self.within(Context::new(home, unit, None), body)
    }

    pub(in crate::front) fn main_tree(&self) -> Option<&'a Tree> {
        self.modules.units.main
    }

    /// All the items: those of the library, then those of each file.
    pub(in crate::front) fn take_items(&mut self) -> Vec<Lowered> {
        let units = &mut self.modules.units;
        let mut items = units.items[UnitId::LIBRARY].take().unwrap_or_default();
        items.append(&mut units.finished);
        items
    }

    pub(in crate::front) fn add_item(&mut self, item: Item) {
        let (is_inexact, units) = (self.item_is_inexact(), &mut self.modules.units);
        units.items[self.cx.unit].as_mut().unwrap_or(&mut units.finished).push((item, is_inexact));
    }

    pub(super) fn add_last_item(&mut self, item: Item) {
        self.modules.units.finished.push((item, false));
    }

    pub(super) fn home_of(&mut self, file: FileId) -> Home<'a> {
        let source = self.files.file(file);
        let mode = match (self.is_qsc(), source.interface) {
            (true, _) => Mode::Qsc,
            (false, true) => Mode::Interface,
            (false, false) => Mode::Implementation,
        };
        let (tree, errors) =
            syntax::parse(&source.text, source.start, mode, &mut self.program.names, &self.limits);
        self.syntax_errors(errors);
        let tree = &*self.trees.alloc(tree);
        self.modules.units.main.get_or_insert(tree);
        if !self.is_qsc() {
            self.modules.units.links.note_file(file, tree);
        }
        self.notes.instance_variables.extend(&tree.instance_variables);
        let class_types = tree.class_types.iter();
        self.notes
            .unread_classes
            .extend(class_types.map(|&name| (name, Unseen { kind: BoundaryKind::Library, name })));
        self.notes.has_unread_class_type |= tree.names_class_type;
        let home = Home { tree, file: Some(file), scope: Scope::default() };
        let File { start, has_lone_return, .. } = *self.files.file(file);
        let odd = has_lone_return
            .then_some(("a carriage return that ends no line", Span { start, end: start }));
        for &(what, span) in tree.doubts.iter().chain(&odd) {
            self.at_home(home.clone(), |this| this.ambiguous(Doubt::Text, what, span));
        }
        home
    }

    /// Reads an `.ml` and seals it with its `.mli`. With only an `.mli`, its values are those of the
    /// module that has been `read` already, or else unseen.
    fn read_unit(
        &mut self,
        read: Option<Module<'a>>,
        implementation: Option<FileId>,
        interface: Option<FileId>,
        name: Option<Symbol>,
    ) -> Module<'a> {
        let (unit, depth) =
            (self.modules.units.items.push(Some(Vec::new())), self.modules.units.reading.len());
        self.modules.units.reading.extend(implementation.into_iter().chain(interface));
        let copying = self.errors.copying.take();
        let unseen =
            Unseen { kind: BoundaryKind::Library, name: name.unwrap_or_else(|| self.intern("_")) };
        let mut module = read.unwrap_or(Module::Unseen(unseen));
        if let Some(file) = implementation {
            self.files.note_compiled(file);
            let home = self.home_of(file);
            module = self.within(Context::new(home, unit, name), |this| {
                let items = &this.tree().items;
                this.open_flags(file);
                this.structure(items, |this| this.items(items))
            });
        }
        if let Some(file) = interface {
            let (home, start) =
                (self.home_of(file), self.files.file(implementation.unwrap_or(file)).start);
            module = self.within(Context::new(home, unit, name), |this| {
                let items = &this.tree().items;
                this.open_flags(file);
                this.sealed(module, Span { start, end: start }, |this, request| {
                    this.realise_items(items, request)
                })
            });
        }
        if let Module::Structure(structure) = &mut module
            && let Some(structure) = Rc::get_mut(structure)
        {
            structure.file = name;
        }
        self.errors.copying = copying;
        let units = &mut self.modules.units;
        units.reading.truncate(depth);
        units.finished.extend(units.items[unit].take().into_iter().flatten());
        module
    }

    /// Defines `name` as an [`Entry::Alias`], and says so, if `module` names another file.
    pub(super) fn file_alias(&mut self, name: Name, module: tree::ModuleId) -> bool {
        let tree::Module::Path(path @ Path { module: None, name: target }) =
            self.tree().modules[module].0
        else {
            return false;
        };
        let is_outer = self.cx.home.scope.get((Namespace::Module, target.symbol)).is_none();
        if !is_outer || self.is_qsc() || self.in_library() {
            return false;
        }
        self.notes.outer_modules.insert(target.symbol);
        let alias = Entry::Alias(Rc::new(Alias::Path(self.cx.home.clone(), path)));
        // A library's main file is often nothing but aliases, and it stands for them all.
        let is_linked = self.cx.home.file.is_some_and(|file| self.links_aliases(file));
        self.modules.units.links.note_alias(name.symbol, alias.clone(), is_linked);
        self.define((Namespace::Module, name.symbol), alias);
        true
    }

    /// `entry`, or if it is an alias, the module that it names.
    pub(in crate::front) fn followed(&mut self, entry: Entry<'a>) -> Entry<'a> {
        let Entry::Alias(alias) = entry else { return entry };
        Entry::Module(match *alias {
            Alias::Path(ref home, path) => {
                self.at_home(home.clone(), |this| this.module_path(path))
            }
            Alias::Member(library, Name { symbol: name, span }) => self
                .wrapped_member(library, name, span)
                .or_else(|| self.library_module(name))
                .unwrap_or(Module::Unseen(Unseen { kind: BoundaryKind::Library, name })),
        })
    }

    /// Opens what dune's `-open` names, and then the file's own stanza, as dune does.
    fn open_flags(&mut self, file: FileId) {
        let start = self.files.file(file).start;
        let span = Span { start, end: start };
        let opened = self.files.opened(file).unwrap_or_else(|why| {
            self.ambiguous(Doubt::Dune, why.text(), span);
            // A flag may have opened something, so an unknown name is no error.
            let flags = self.unseen(BoundaryKind::Unfollowed, "what dune may open");
            self.open_unseen(flags);
            Vec::new()
        });
        let siblings = if opened.is_empty() { Vec::new() } else { self.files.siblings(file) };
        for path in opened {
            let whole = Unseen { kind: BoundaryKind::Library, name: self.intern(&path) };
            let mut module: Option<Module<'a>> = None;
            for name in path.split('.') {
                let name = self.intern(name);
                let found = match &module {
                    None => self.find_name((Namespace::Module, name), span),
                    Some(outer) => self.member(outer, (Namespace::Module, name), span),
                };
                let found = match found {
                    Lookup::Found(Entry::Module(found)) => Some(found),
                    _ => None,
                };
                module = Some(found.unwrap_or(Module::Unseen(whole)));
            }
            let Some(module) = module else { continue };
            for name in self.files.wrapper_names(file) {
                let key = (Namespace::Module, self.intern(&name));
                if matches!(self.member(&module, key, span), Lookup::Found(_)) {
                    let what = format!("a dune `-open` that hides `{name}`, which dune opens next");
                    self.ambiguous(Doubt::Dune, &what, span);
                }
            }
            self.open(&module, span);
        }
        siblings.into_iter().for_each(|siblings| self.open(&Module::Wrapped(siblings), span));
    }

    /// A module that is not in scope: a file of the project, or a part of the standard library.
    pub(in crate::front) fn outer_module(
        &mut self,
        name: Symbol,
        span: Span,
    ) -> Option<Module<'a>> {
        let mut opened = self.cx.home.scope.opened.clone();
        while let Some(library) = opened {
            let module = match library.library {
                Some(library) => self.wrapped_member(library, name, span),
                None => self.stdlib_module(name, span),
            };
            if module.is_some() {
                return module;
            }
            opened = library.earlier.clone();
        }
        if let Some(from) = self.cx.home.file.filter(|_| !self.is_qsc()) {
            self.notes.outer_modules.insert(name);
            if TOPLEVEL.contains(&self.text(name)) {
                let what =
                    format!("`{}`, which can change what later phrases mean", self.text(name));
                self.ambiguous(Doubt::Text, &what, span);
            }
            let found = self.files.module(from, self.program.names.resolve(&name));
            self.check_choice(span);
            if matches!(found, Ok(Some(_)))
                && library::source(self.text(name)).is_some()
                && self.modules.units.main.is_some_and(has_directive)
            {
                let what =
                    "a script beside a file that hides a standard module only once it is compiled";
                self.ambiguous(Doubt::File, what, span);
            }
            if let Some(module) = self.found(found, name, span) {
                return Some(module);
            }
        }
        self.library_module(name)
    }

    pub(in crate::front) fn wrapped_member(
        &mut self,
        library: LibraryId,
        name: Symbol,
        span: Span,
    ) -> Option<Module<'a>> {
        let found = self.files.member(library, self.program.names.resolve(&name));
        self.check_choice(span);
        self.found(found, name, span)
    }

    pub(super) fn found(
        &mut self,
        found: Result<Option<Found>, Diagnostic>,
        name: Symbol,
        span: Span,
    ) -> Option<Module<'a>> {
        let broken = Module::Unseen(Unseen { kind: BoundaryKind::Broken, name });
        let (implementation, interface) = match found {
            Ok(found) => match found? {
                Found::Wrapped(library) => {
                    self.modules.units.links.note_wrapper(library);
                    return Some(Module::Wrapped(library));
                }
                Found::Unit { implementation, interface } => (implementation, interface),
            },
            Err(error) => {
                self.unreadable(error, span);
                return Some(broken);
            }
        };
        let Some(file) = implementation.or(interface) else {
            return Some(Module::Unseen(Unseen { kind: BoundaryKind::Library, name }));
        };
        // The main file is checked without its `.mli`, but other files see it through that.
        let key = interface.unwrap_or(file);
        let units = &self.modules.units;
        if let Some(known) = units.modules.get(&key) {
            return Some(known.clone());
        }
        if let Some(first) = units
            .reading
            .iter()
            .position(|other| Some(*other) == implementation || Some(*other) == interface)
        {
            // A file cannot mean itself, so there the name is a library's. So it may be in a cycle.
            let is_own = self.cx.home.file == implementation || self.cx.home.file == interface;
            if is_own || self.cx.home.scope.unseen.is_some() {
                return None;
            }
            if library::source(self.text(name)).is_some() {
                let what = "a module that is OCaml's own or its own, by the order of the build";
                self.ambiguous(Doubt::File, what, span);
                return None;
            }
            self.cycle(first, span);
            return Some(broken);
        }
        let read = units.modules.get(&file).cloned();
        let implementation = implementation.filter(|_| read.is_none());
        let module = self.read_unit(read, implementation, interface, Some(name));
        self.modules.units.modules.insert(key, module.clone());
        Some(module)
    }

    /// The files from number `first` on each need the next, and the last needs the first at `span`.
    pub(super) fn cycle(&mut self, first: usize, span: Span) {
        let files = self.modules.units.reading[first..].iter().map(|&file| self.files.file(file));
        let mut names: Vec<&str> =
            files.filter(|file| !file.interface).map(|file| &*file.name).collect();
        names.extend(names.first().copied());
        let error = Diagnostic::new(
            ErrorCode::Cycle,
            format!("these files need each other: {}", names.join(" → ")),
        )
        .label(Role::Here, span, "this closes the cycle")
        .help("move what they share into a file of its own, or pass it as an argument");
        self.report(error);
    }

    /// Gives up if the last file that was asked for could be one of two.
    pub(super) fn check_choice(&mut self, span: Span) {
        if let Some(why) = self.files.take_doubt() {
            let doubt = if why == Unfollowed::TwoFiles { Doubt::File } else { Doubt::Dune };
            self.ambiguous(doubt, why.text(), span);
        }
    }
}
