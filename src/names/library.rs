//! The names that a program may use without defining them.
//!
//! `library.qsc` is parsed once per process. One of its definitions enters a program when it is
//! first named, after those that it names in turn. A [`Builtin`] that has all of its arguments is a
//! construct of its own; one that lacks some is a library function, `let ( + ) a b = a + b`.

use std::sync::LazyLock;

use lasso::Rodeo;
use rustc_hash::FxHashMap;

use super::{Resolver, Source};
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::program::{Item, Level, Primitive, Symbol, VarId};
use crate::syntax::is_operator;
use crate::syntax::tree::{self, Tree};

/// A name whose full application is not a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Builtin {
    Primitive(Primitive),
    And,
    Or,
    /// `@@`
    Apply,
    /// `|>`
    Pipe,
    Perform,
    Continue,
}

impl Builtin {
    fn all() -> impl Iterator<Item = (&'static str, Builtin)> {
        // `assert` is a keyword, not a name.
        let named = Primitive::ALL.iter().filter(|&&primitive| primitive != Primitive::Assert);
        named.map(|&primitive| (primitive.name(), Builtin::Primitive(primitive))).chain([
            ("&&", Builtin::And),
            ("||", Builtin::Or),
            ("@@", Builtin::Apply),
            ("|>", Builtin::Pipe),
            ("perform", Builtin::Perform),
            ("continue", Builtin::Continue),
        ])
    }

    fn arity(self) -> usize {
        match self {
            Builtin::Primitive(primitive) => primitive.arity(),
            Builtin::Perform => 1,
            Builtin::And | Builtin::Or | Builtin::Apply | Builtin::Pipe | Builtin::Continue => 2,
        }
    }
}

pub struct Library {
    /// Every program's interner starts as a copy of this one, so the symbols agree.
    pub names: Rodeo,
    pub tree: Tree,
    /// Each builtin, with its arity.
    pub builtins: FxHashMap<Symbol, (Builtin, usize)>,
    pub definitions: FxHashMap<Symbol, usize>,
}

impl Library {
    pub fn get() -> Result<&'static Library, Vec<Diagnostic>> {
        static LIBRARY: LazyLock<Result<Library, Vec<Diagnostic>>> = LazyLock::new(Library::parse);
        LIBRARY.as_ref().map_err(Vec::clone)
    }

    fn parse() -> Result<Library, Vec<Diagnostic>> {
        let mut text = include_str!("library.qsc").to_owned();
        let mut names = Rodeo::new();
        let mut builtins = FxHashMap::default();
        for (name, builtin) in Builtin::all() {
            builtins.insert(names.get_or_intern(name), (builtin, builtin.arity()));
            // An operation is not a value, so `perform` is not a function.
            if builtin != Builtin::Perform {
                let name = if is_operator(name) { format!("( {name} )") } else { name.to_owned() };
                let arguments = ["a", "b", "c"][..builtin.arity()].join(" ");
                text += &format!("let {name} {arguments} = {name} {arguments}\n");
            }
        }
        // `let List.map` is no syntax, so it is read as `let _List'map`.
        let disguised = text.lines().map(|line| {
            let head = ["let rec ", "let "].into_iter().find(|head| line.starts_with(head));
            match line.split_at(head.map_or(0, str::len)) {
                (head, rest) if !head.is_empty() && rest.starts_with(char::is_uppercase) => {
                    format!("{head}_{}\n", rest.replacen('.', "'", 1))
                }
                _ => format!("{line}\n"),
            }
        });
        let text: String = disguised.collect();
        let mut tree = super::flatten::parse(&text, &mut names, &Limits::default())?;
        for (pattern, _) in &mut tree.patterns {
            if let tree::Pattern::Var(name) = pattern
                && let Some(path) = names.resolve(name).strip_prefix('_')
                && path.starts_with(char::is_uppercase)
            {
                let path = path.replacen('\'', ".", 1);
                *name = names.get_or_intern(path);
            }
        }
        let mut definitions = FxHashMap::default();
        for (index, (item, _)) in tree.items.iter().enumerate() {
            if let tree::Item::Values(_, group) = item
                && let [(pattern, _)] = *group.bindings
                && let tree::Pattern::Var(name) = tree.patterns[pattern].0
            {
                definitions.insert(name, index);
            }
        }
        Ok(Library { names, tree, builtins, definitions })
    }
}

impl Resolver<'_> {
    /// The library's own name for `name`: `Stdlib.abs` is `abs`, and `Effect.perform` is `perform`.
    pub(super) fn unqualified(&self, name: Symbol) -> Symbol {
        let text = self.program.name(name);
        let short = match text {
            "Effect.perform" => Some("perform"),
            "Effect.Deep.continue" | "Deep.continue" => Some("continue"),
            "Effect.Deep.continuation" | "Deep.continuation" => Some("continuation"),
            _ => text.strip_prefix("Stdlib."),
        };
        short.and_then(|short| self.program.names.get(short)).unwrap_or(name)
    }

    /// The variable that the library defines as `name`, adding its item if this is the first use.
    pub(super) fn load(&mut self, name: Symbol) -> Option<VarId> {
        if let Some(&var) = self.loaded.get(&name) {
            return Some(var);
        }
        let library = self.library;
        let tree::Item::Values(_, group) = &library.tree.items[*library.definitions.get(&name)?].0
        else {
            return None;
        };
        let scope = std::mem::replace(&mut self.scope, self.predefined.clone());
        let source = std::mem::replace(&mut self.source, Source::Library);
        let level = std::mem::replace(&mut self.level, Level::Compile);
        let bindings = self.bindings(group);
        (self.scope, self.source, self.level) = (scope, source, level);

        let var = *self.program.bound_by(&bindings).first()?;
        self.program.vars[var].level = Level::Library;
        self.program.items.push(Item::Library(bindings));
        self.loaded.bind(name, var);
        Some(var)
    }
}
