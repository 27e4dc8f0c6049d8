//! From a name or a path to what it stands for.
//!
//! `List.map` looks for `List` in the scope, then among the project's files, then in the standard
//! library. If it is in none of them, it is a library with no source, and `List.map` is *unseen*.

use super::Front;
use super::modules::{Module, Signature};
use super::scope::{Entry, Key, Meaning, Namespace, Unseen, Value};
use super::terms::ConId;
use crate::program::{BoundaryKind, Symbol};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Path};

/// The result of a lookup.
pub enum Lookup<T> {
    Found(T),
    /// It may belong to something that qsc cannot see. The name is that of the whole path.
    Unseen(Unseen),
    Unknown,
}

impl<'a> Front<'a, '_> {
    /// What `path` stands for. Only an error in its qualifier is reported.
    pub(super) fn find(&mut self, namespace: Namespace, path: Path) -> Lookup<Entry<'a>> {
        let key = (namespace, path.name.symbol);
        match path.module {
            Some(module) => {
                let module = self.qualifier(module);
                match (self.member(&module, key, path.name.span), self.cx.home.scope.unseen) {
                    // After `open Base`, `Int` may not be the module that qsc knows.
                    (Lookup::Unknown, Some(unseen)) if unseen.is_valid() => {
                        let name = self.path_text(path);
                        let name = self.intern(&name);
                        Lookup::Unseen(self.unseen_member(unseen, name))
                    }
                    (found, _) => found,
                }
            }
            None => self.find_name(key, path.name.span),
        }
    }

    pub(super) fn find_name(&mut self, key: Key, span: Span) -> Lookup<Entry<'a>> {
        if let Some(entry) = self.cx.home.scope.get(key) {
            return Lookup::Found(self.followed(entry.clone()));
        }
        if let Some(entry) = self.in_prelude(key).filter(|_| key.0 != Namespace::Module) {
            return Lookup::Found(entry);
        }
        if key.0 == Namespace::Module {
            return match self.outer_module(key.1, span) {
                Some(module) => Lookup::Found(Entry::Module(module)),
                None if self.is_qsc() => Lookup::Unknown,
                None => Lookup::Unseen(Unseen { kind: BoundaryKind::Library, name: key.1 }),
            };
        }
        match self.cx.home.scope.unseen {
            Some(unseen) => Lookup::Unseen(self.unseen_member(unseen, key.1)),
            None => Lookup::Unknown,
        }
    }

    /// A member of `module`.
    pub(super) fn member(
        &mut self,
        module: &Module<'a>,
        key: Key,
        span: Span,
    ) -> Lookup<Entry<'a>> {
        match module {
            Module::Structure(structure) if structure.is_library && !self.is_visible(key.1) => {
                Lookup::Unknown
            }
            Module::Structure(structure) => match (structure.get(key), structure.unseen) {
                (Some(entry), _) => Lookup::Found(self.followed(entry.clone())),
                (None, Some(unseen)) => Lookup::Unseen(self.unseen_member(unseen, key.1)),
                // A library that qsc cannot see may have the same name as a file that it can.
                (None, None) if key.0 == Namespace::Module && structure.file.is_some() => {
                    let name = self.qualified(structure.file, key.1);
                    Lookup::Unseen(Unseen { kind: BoundaryKind::Library, name })
                }
                (None, None) => self.library_member(structure.identity, key),
            },
            Module::Wrapped(library) if key.0 == Namespace::Module => {
                let member = self.wrapped_member(*library, key.1, span);
                member.map_or(Lookup::Unknown, |module| Lookup::Found(Entry::Module(module)))
            }
            Module::Unseen(unseen) => Lookup::Unseen(self.unseen_member(*unseen, key.1)),
            Module::Functor(_) | Module::Wrapped(_) => Lookup::Unknown,
        }
    }

    fn unseen_member(&mut self, unseen: Unseen, member: Symbol) -> Unseen {
        self.cx.item.guessed |= unseen.is_valid();
        let name = match unseen.kind {
            BoundaryKind::Node | BoundaryKind::Broken => member,
            // These are named by a phrase, such as "an object".
            BoundaryKind::Object | BoundaryKind::Unfollowed => unseen.name,
            _ => self.qualified(Some(unseen.name), member),
        };
        Unseen { name, ..unseen }
    }

    /// `M.x`, from `M` and `x`.
    pub(super) fn qualified(&mut self, path: Option<Symbol>, name: Symbol) -> Symbol {
        match path {
            // Beyond this a path is no help to a reader, and nested modules would cost its square.
            Some(path) if self.text(path).len() < 200 => {
                let text = format!("{}.{}", self.text(path), self.text(name));
                self.intern(&text)
            }
            _ => name,
        }
    }

    /// The module before the last dot of a path.
    pub(super) fn qualifier(&mut self, module: tree::ModuleId) -> Module<'a> {
        match self.tree().modules[module].0 {
            tree::Module::Path(path) => deeper(|| self.module_path(path)),
            _ => self.types_of(module),
        }
    }

    pub(super) fn module_path(&mut self, path: Path) -> Module<'a> {
        match self.require(Namespace::Module, path) {
            Ok(Entry::Module(module)) => module,
            Ok(_) => Module::Unseen(Unseen { kind: BoundaryKind::Broken, name: path.name.symbol }),
            Err(unseen) => Module::Unseen(unseen),
        }
    }

    /// What `path` stands for, or else what to blame. An unknown name is reported.
    pub(super) fn require(
        &mut self,
        namespace: Namespace,
        path: Path,
    ) -> Result<Entry<'a>, Unseen> {
        match self.find(namespace, path) {
            Lookup::Found(entry) => Ok(entry),
            Lookup::Unseen(unseen) => Err(unseen),
            Lookup::Unknown => Err(self.unknown(namespace, path)),
        }
    }

    /// The value that `path` names, if it names one that qsc can see.
    pub(super) fn find_value(&mut self, path: Path) -> Lookup<Value> {
        match self.find(Namespace::Variable, path) {
            Lookup::Found(entry) => {
                self.check_version(path, &entry);
                self.check_indexing(path);
                // Its model changes the type of code, which the types of a `.qsc` file cannot follow.
                if self.in_qsc()
                    && matches!(entry, Entry::Deferred(_))
                    && self.text(path.name.symbol) == "mkgenlet"
                {
                    self.not_in_qsc("`mkgenlet`", path.name.span);
                }
                self.value_of(&entry).map_or(Lookup::Unknown, Lookup::Found)
            }
            Lookup::Unseen(unseen) => Lookup::Unseen(unseen),
            Lookup::Unknown => Lookup::Unknown,
        }
    }

    pub(super) fn value_of(&mut self, entry: &Entry<'a>) -> Option<Value> {
        match entry {
            Entry::Value(value) => Some(*value),
            Entry::Deferred(deferred) => self.reach(*deferred),
            _ => None,
        }
    }

    pub(super) fn require_value(&mut self, path: Path) -> Value {
        let unseen = match self.find_value(path) {
            Lookup::Found(value) => return value,
            Lookup::Unseen(unseen) => unseen,
            Lookup::Unknown => self.unknown(Namespace::Variable, path),
        };
        self.unseen_value(unseen)
    }

    /// A value of whatever type each use asks for.
    pub(super) fn unseen_value(&mut self, unseen: Unseen) -> Value {
        let ty = self.terms.unknown(super::terms::GENERIC);
        Value {
            ty,
            generic: true,
            guessed: unseen.is_valid(),
            meaning: Meaning::Unseen(self.boundary(unseen)),
        }
    }

    pub(super) fn require_type(&mut self, path: Path) -> ConId {
        match self.require(Namespace::Type, path) {
            Ok(Entry::Type(con)) => con,
            _ => ConId::UNSEEN,
        }
    }

    pub(super) fn require_signature(&mut self, path: Path) -> Signature<'a> {
        match self.require(Namespace::ModuleType, path) {
            Ok(Entry::ModuleType(signature)) => signature,
            Err(unseen) if unseen.has_source() => Signature::Unlisted,
            _ => Signature::Unknown,
        }
    }

    /// `A.B.x`, as it is written.
    pub(super) fn path_text(&self, mut path: Path) -> String {
        let mut parts = vec![self.text(path.name.symbol)];
        while let Some(module) = path.module
            && let tree::Module::Path(outer) = self.tree().modules[module].0
        {
            parts.push(self.text(outer.name.symbol));
            path = outer;
        }
        parts.reverse();
        parts.join(".")
    }
}
