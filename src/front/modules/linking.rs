//! Files that OCaml links and runs although the program uses nothing of theirs.
//!
//! ```ocaml
//! let () = Store.hook := (fun c -> kept := c)     (* plugin.ml *)
//! ```
//!
//! No other file needs a value of `Plugin`, yet it changes what they do. So it must be read if it may be linked.
//!
//! In a dune library, `module P = Plugin` links nothing until it is matched against `module P : S`, and neither does
//! the member `L.Plugin` of a wrapped library. Until then such an alias is *dormant*. qsc does not make every match
//! that OCaml does: not in a functor that is never applied, nor with the main file's `.mli`. So it wakes each dormant
//! alias whose name any signature may ask for.

use std::collections::BTreeSet;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Module;
use crate::front::scope::{Entry, Scope};
use crate::front::{Front, Home};
use crate::library;
use crate::program::Symbol;
use crate::project::{Answer, File, FileId, Found, LibraryId};
use crate::span::Span;
use crate::syntax::tree::{self, Item, ModuleId, Path, Tree};
use crate::syntax::{self, Mode};

#[derive(Default)]
pub struct Links<'a> {
    /// The files that have not been asked what they link.
    unasked: Vec<(FileId, &'a Tree)>,
    /// The aliases whose files are part of the program, used or not.
    awake: Vec<Entry<'a>>,
    dormant: Vec<(Symbol, Entry<'a>)>,
    /// The wrapped libraries that have been named.
    wrappers: BTreeSet<LibraryId>,
    woken_members: FxHashSet<(LibraryId, Symbol)>,
    /// The files whose modules are not yet in `names`.
    unlisted: Vec<(FileId, &'a Tree)>,
    names: ModuleNames,
    /// The modules that have been given a signature with no source.
    sealed_by_unseen: Vec<(Module<'a>, Span)>,
    has_read_interface: bool,
    /// The answers of [`Front::links_aliases`].
    links_aliases: FxHashMap<FileId, bool>,
}

/// The names of the modules that a signature may ask for.
#[derive(Default)]
struct ModuleNames {
    /// The `M` of each `module M : S`.
    declared: BTreeSet<Symbol>,
    /// The `M` of each `module M = struct … end`, which `module type of` turns into such a declaration.
    defined: BTreeSet<Symbol>,
    has_type_of: bool,
}

impl<'a> Links<'a> {
    pub(super) fn note_file(&mut self, file: FileId, tree: &'a Tree) {
        self.unasked.push((file, tree));
        self.unlisted.push((file, tree));
    }

    pub(super) fn note_alias(&mut self, name: Symbol, alias: Entry<'a>, is_linked: bool) {
        if is_linked { self.awake.push(alias) } else { self.dormant.push((name, alias)) }
    }

    pub(super) fn note_wrapper(&mut self, library: LibraryId) {
        self.wrappers.insert(library);
    }
}

impl ModuleNames {
    fn add(&mut self, tree: &Tree) {
        self.has_type_of |=
            tree.module_types.iter().any(|it| matches!(it.0, tree::ModuleType::Of(_)));
        for (item, _) in item_lists(tree).flatten() {
            match item {
                Item::ModuleDecl(Some(name), _) => drop(self.declared.insert(name.symbol)),
                Item::RecursiveModules(modules) => {
                    self.declared.extend(modules.iter().filter_map(|it| Some(it.0?.symbol)));
                }
                // An alias of its own name, as in a library's list of members, stays an alias.
                Item::Module(Some(name), module)
                    if head(&tree.modules[*module].0) != Some(name.symbol) =>
                {
                    self.defined.insert(name.symbol);
                }
                _ => {}
            }
        }
    }

    fn all(&self) -> BTreeSet<Symbol> {
        let defined = self.defined.iter().filter(|_| self.has_type_of);
        self.declared.iter().chain(defined).copied().collect()
    }
}

/// The items of the file, and those of each signature and structure in it.
fn item_lists(tree: &Tree) -> impl Iterator<Item = &tree::Items> {
    let signatures = tree.module_types.iter().filter_map(|(module_type, _)| match module_type {
        tree::ModuleType::Signature(items) => Some(items),
        _ => None,
    });
    let structures = tree.modules.iter().filter_map(|(module, _)| match module {
        tree::Module::Structure(items) => Some(items),
        _ => None,
    });
    signatures.chain(structures).chain([&tree.items])
}

/// `M`, if `module` is only that name.
fn head(module: &tree::Module) -> Option<Symbol> {
    match module {
        tree::Module::Path(Path { module: None, name }) => Some(name.symbol),
        _ => None,
    }
}

/// `A`, if `module` is the path `A` or `A.B.C`.
pub(super) fn first_name(tree: &Tree, mut module: ModuleId) -> Option<Symbol> {
    while let tree::Module::Path(Path { module: Some(outer), .. }) = tree.modules[module].0 {
        module = outer;
    }
    head(&tree.modules[module].0)
}

/// The modules of other files that `tree` may name, at the places that are `wanted`.
fn heads(tree: &Tree, is_wanted: impl Fn(ModuleId) -> bool) -> BTreeSet<Symbol> {
    // After `module M = …` at the top of a file, `M` is that module.
    let mut defined = FxHashMap::default();
    for (item, span) in &tree.items {
        if let Item::Module(Some(name), _) = item {
            defined.entry(name.symbol).or_insert(span.end);
        }
    }
    let outer = |(module, span): &(tree::Module, Span)| {
        head(module).filter(|name| defined.get(name).is_none_or(|&end| span.start < end))
    };
    tree.modules
        .iter_enumerated()
        .filter(|&(id, _)| is_wanted(id))
        .filter_map(|(_, it)| outer(it))
        .collect()
}

/// Whether `tree` starts with `open name` or `open name.M`. Later on, the name may be another module's.
fn starts_by_opening(tree: &Tree, name: Symbol) -> bool {
    matches!(tree.items.first(), Some(&(Item::Open(module), _)) if first_name(tree, module) == Some(name))
}

/// Those that it names within a module type, or anywhere if it `is_interface`. An alias there that nothing
/// else names brings no signature, and does not count.
fn heads_in_signatures(tree: &Tree, is_interface: bool) -> BTreeSet<Symbol> {
    let aliases = Vec::from_iter(item_lists(tree).flatten().filter_map(|(item, _)| match *item {
        Item::Module(Some(name), module) if head(&tree.modules[module].0).is_some() => {
            Some((name.symbol, module))
        }
        _ => None,
    }));
    let named = FxHashSet::from_iter(tree.modules.iter().filter_map(|(module, _)| match module {
        tree::Module::Path(path) => Some(path.name.symbol),
        _ => None,
    }));
    let idle =
        FxHashSet::from_iter(aliases.iter().filter(|it| !named.contains(&it.0)).map(|it| it.1));
    let mut spans = Vec::from_iter(tree.module_types.iter().map(|(_, it)| (it.start, it.end)));
    spans.sort_unstable();
    for index in 1..spans.len() {
        spans[index].1 = spans[index].1.max(spans[index - 1].1);
    }
    heads(tree, |module| {
        let start = tree.modules[module].1.start;
        let before = spans.partition_point(|it| it.0 <= start);
        !idle.contains(&module)
            && (is_interface || spans[..before].last().is_some_and(|it| start < it.1))
    })
}

impl<'a> Front<'a, '_> {
    /// Reads all that may be linked with `main`.
    pub(super) fn link(&mut self, main: &Module<'a>) {
        self.wake_exported(main);
        if let Some(tree) = self.main_tree() {
            let others = self.files.others();
            self.read_linked(FileId::MAIN, tree, others);
        }
        if let Some((doubt, what, span)) = self.files.doubt_about_others() {
            self.at_file(FileId::MAIN, self.tree(), |this, _| this.ambiguous(doubt, &what, span));
        }
        loop {
            if let Some(tree) = self.main_tree() {
                self.at_file(FileId::MAIN, tree, |this, _| this.wake_sealed_by_unseen());
            }
            for alias in std::mem::take(&mut self.modules.units.links.awake) {
                self.followed(alias);
            }
            if let Some((file, tree)) = self.modules.units.links.unasked.pop() {
                let named =
                    heads(tree, |_| true).into_iter().map(|name| self.program.names.resolve(&name));
                let linked = self.files.linked(file, &Vec::from_iter(named));
                self.read_linked(file, tree, linked);
            } else if !self.wake_declared() && self.modules.units.links.sealed_by_unseen.is_empty()
            {
                return;
            }
        }
    }

    /// Whether `module M = N` in `file` links `N`. It does not under `-no-alias-deps`, which dune gives to a library.
    /// Without dune, that flag shows in a file of aliases that one of its targets opens, since nothing else can build them.
    pub(super) fn links_aliases(&mut self, file: FileId) -> bool {
        if file == FileId::MAIN || self.files.is_built(file) {
            return file == FileId::MAIN || self.files.links_aliases(file);
        }
        if let Some(&known) = self.modules.units.links.links_aliases.get(&file) {
            return known;
        }
        // `open Option` may mean the standard one.
        let own = self.files.module_of(file).filter(|own| library::source(own).is_none());
        let tree = self.tree();
        let is_module =
            |(item, _): &(Item, Span)| matches!(item, Item::Module(..) | Item::ModuleDecl(..));
        let aliases = FxHashSet::from_iter(tree.items.iter().filter_map(|(item, _)| match item {
            Item::Module(_, module) => Some(*module),
            _ => None,
        }));
        let is_list = tree.items.iter().all(is_module);
        let targets = heads(tree, |module| is_list && aliases.contains(&module));
        let is_used_by_target = targets.into_iter().any(|target| {
            let found = self.files.module(file, self.program.names.resolve(&target));
            let Ok(Some(Found::Unit { implementation: Some(target), .. })) = found else {
                return false;
            };
            let File { text, start, .. } = self.files.file(target);
            let (tree, _) = syntax::parse(
                text,
                *start,
                Mode::Implementation,
                &mut self.program.names,
                &self.limits,
            );
            let own = own.as_ref().and_then(|own| self.program.names.get(own));
            own.is_some_and(|own| starts_by_opening(&tree, own))
        });
        self.modules.units.links.links_aliases.insert(file, !is_used_by_target);
        !is_used_by_target
    }

    /// The main file stands for each alias that it has from an `include`.
    fn wake_exported(&mut self, main: &Module<'a>) {
        let links = &self.modules.units.links;
        let mut pending = Vec::from_iter((!links.dormant.is_empty()).then_some(main));
        while let Some(module) = pending.pop() {
            let Module::Structure(structure) = module else { continue };
            if !self.proceed(structure.len() as u64, Span::LIBRARY) {
                return;
            }
            for (_, entry) in structure.entries() {
                match entry {
                    Entry::Alias(_) => self.modules.units.links.awake.push(entry.clone()),
                    Entry::Module(inner @ Module::Structure(it)) if it.file.is_none() => {
                        pending.push(inner)
                    }
                    _ => {}
                }
            }
        }
    }

    /// A signature that qsc cannot see may ask for any alias in `module`, however deep.
    pub(super) fn wake_for_unseen(&mut self, module: &Module<'a>, span: Span) {
        self.modules.units.links.sealed_by_unseen.push((module.clone(), span));
    }

    fn wake_sealed_by_unseen(&mut self) {
        // Each structure is kept, so that no other gets its address.
        let (mut libraries, mut structures) = (FxHashSet::default(), FxHashMap::default());
        while let Some((module, span)) = self.modules.units.links.sealed_by_unseen.pop() {
            let inner = match module {
                Module::Wrapped(library) if libraries.insert(library) => {
                    let names = self.files.members(library).into_iter();
                    let member = |name: String| {
                        let name = self.intern(&name);
                        self.wrapped_member(library, name, span)
                    };
                    names.filter_map(member).collect()
                }
                Module::Structure(it)
                    if !it.is_library
                        && structures.insert(Rc::as_ptr(&it), it.clone()).is_none() =>
                {
                    self.proceed(it.len() as u64, span);
                    let module = |(_, entry): &(_, Entry<'a>)| match self.followed(entry.clone()) {
                        Entry::Module(inner) => Some(inner),
                        _ => None,
                    };
                    it.entries().filter_map(module).collect()
                }
                _ => Vec::new(),
            };
            inner.iter().for_each(|inner| self.wake_for_unseen(inner, span));
        }
    }

    /// Wakes the dormant aliases that a signature may ask for, and says whether there may be more to read.
    fn wake_declared(&mut self) -> bool {
        let Some(main) = self.main_tree() else { return false };
        if self.modules.units.links.dormant.is_empty() && !self.files.may_have_libraries() {
            return false;
        }
        let links = &mut self.modules.units.links;
        if !std::mem::replace(&mut links.has_read_interface, true)
            && let Some(file) = self.files.main_interface()
        {
            let tree = self.home_of(file).tree;
            if !tree.module_types.is_empty() {
                self.read_signatures(file, tree, heads_in_signatures(tree, true));
            }
        }
        while let Some((file, tree)) = self.modules.units.links.unlisted.pop() {
            self.modules.units.links.names.add(tree);
            self.read_signatures(file, tree, heads_in_signatures(tree, false));
        }
        let links = &mut self.modules.units.links;
        let names = links.names.all();
        let woken = links.dormant.extract_if(.., |(name, _)| names.contains(name));
        links.awake.extend(woken.map(|(_, alias)| alias));
        let mut members = Vec::new();
        let mut steps = links.dormant.len() + names.len();
        for &library in &links.wrappers {
            for member in self.files.members(library) {
                let name = self.program.names.get(&member).filter(|name| names.contains(name));
                if name.is_some_and(|name| links.woken_members.insert((library, name))) {
                    let found = self.files.member(library, &member);
                    members.push((member, found));
                }
                steps += 1;
            }
        }
        let has_more = !members.is_empty() || !links.awake.is_empty() || !links.unasked.is_empty();
        self.at_file(FileId::MAIN, main, |this, span| {
            for (name, found) in members {
                let name = this.intern(&name);
                this.found(found, name, span);
            }
        });
        self.proceed(steps as u64, Span::LIBRARY) && has_more
    }

    /// Reads the modules `named` in `file`, which may have more signatures.
    fn read_signatures(&mut self, file: FileId, tree: &'a Tree, named: BTreeSet<Symbol>) {
        self.at_file(file, tree, |this, span| {
            for name in named {
                // It may be the member of a library that has been opened.
                this.modules.units.links.names.declared.insert(name);
                let found = this.files.module(file, this.program.names.resolve(&name));
                this.found(found, name, span);
            }
        });
    }

    /// Reads the modules that `file` has `linked`, and all the members of any wrapper among them.
    fn read_linked(&mut self, file: FileId, tree: &'a Tree, mut linked: Vec<(String, Answer)>) {
        self.at_file(file, tree, |this, span| {
            while let Some((name, found)) = linked.pop() {
                let name = this.intern(&name);
                if let Some(Module::Wrapped(inner)) = this.found(found, name, span) {
                    for name in this.files.members(inner) {
                        let found = this.files.member(inner, &name);
                        linked.push((name, found));
                    }
                }
            }
        });
    }

    /// Runs `body` at the start of `file`, and then reports any doubt about the files that it has asked for.
    fn at_file(&mut self, file: FileId, tree: &'a Tree, body: impl FnOnce(&mut Self, Span)) {
        let start = self.files.file(file).start;
        let span = Span { start, end: start };
        self.at_home(Home { tree, file: Some(file), scope: Scope::default() }, |this| {
            body(this, span);
            this.check_choice(span);
        });
    }
}
