//! The directives of a script, such as `#use "common.ml"`.

use crate::front::scope::{Namespace, Unseen};
use crate::front::{Front, Home};
use crate::library;
use crate::program::{BoundaryKind, Doubt, Symbol};
use crate::project::capitalised;
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Name, Tree};

/// Those that qsc follows, and those that change no name and no call.
const KNOWN_DIRECTIVES: &str =
    "use mod_use directory load load_rec require thread predicates list help quit
    install_printer remove_printer print_depth print_length untrace untrace_all warnings
    principal rectypes debug";

/// The modules through which a program can do what a directive does.
pub(super) const TOPLEVEL: [&str; 6] =
    ["Topdirs", "Toploop", "Topfind", "Topmain", "Opttopdirs", "Opttoploop"];

pub(super) fn has_directive(tree: &Tree) -> bool {
    tree.items.iter().any(|item| matches!(item.0, tree::Item::Directive(..)))
}

impl Front<'_, '_> {
    /// `#use`, `#mod_use` and `#directory`.
    pub(super) fn directive(&mut self, name: Name, argument: Option<Symbol>, span: Span) {
        let text = self.text(name.symbol);
        if !text.starts_with("show")
            && !KNOWN_DIRECTIVES.split_whitespace().any(|known| known == text)
        {
            self.ambiguous(
                Doubt::Text,
                &format!("the directive `#{text}`, which may change what the rest means"),
                span,
            );
        }
        let Some((from, path)) = self.cx.home.file.zip(argument) else { return };
        let path = self.text(path).to_owned();
        // With `@`, a warning is an error, and OCaml 4 goes on after a `#use` that fails.
        if self.text(name.symbol) == "warnings" && path.contains('@') {
            self.ambiguous(Doubt::Text, "a `#warnings` that can make a `#use` fail", span);
        }
        if self.notes.changes_folder {
            let what = "a directive with a path, after a function that changes the current folder";
            self.ambiguous(Doubt::File, what, span);
        }
        let as_module = match self.text(name.symbol) {
            "use" => false,
            "mod_use" => true,
            "directory" => {
                let is_bound = |name: &String| {
                    let is_known = |name| {
                        self.notes.outer_modules.contains(&name)
                            || self.cx.home.scope.get((Namespace::Module, name)).is_some()
                    };
                    library::source(name).is_some()
                        || self.program.names.get(name).is_some_and(is_known)
                };
                if self.files.directory(from, &path).iter().any(is_bound) {
                    self.ambiguous(
                        Doubt::File,
                        "a `#directory` that has a module of a name that is in use",
                        span,
                    );
                }
                return self.check_choice(span);
            }
            "load" | "load_rec" => {
                for (name, found) in self.files.loaded(from, &path, span) {
                    let name = self.intern(&name);
                    self.found(found, name, span);
                }
                return self.check_choice(span);
            }
            "require" => {
                return path.split([',', ' ']).for_each(|it| self.files.required(it, span));
            }
            _ => return,
        };
        let file = self.files.used(from, &path).unwrap_or_else(|error| {
            self.unreadable(error, span);
            None
        });
        self.check_choice(span);
        let cycle = self.modules.units.reading.iter().position(|&other| Some(other) == file);
        cycle.into_iter().for_each(|first| self.cycle(first, span));
        let stem = path.rsplit(['/', '\\']).next().unwrap_or_default();
        let (stem, extension) = stem.split_once('.').unwrap_or((stem, ""));
        if as_module && extension.contains('.') {
            self.ambiguous(
                Doubt::Version,
                "a `#mod_use` of a file with two dots in its name",
                span,
            );
        }
        let module = Name { symbol: self.intern(&capitalised(stem)), span };
        let Some(file) = file.filter(|_| cycle.is_none()) else {
            // `#use "topfind"` only adds directives.
            if !as_module && path != "topfind" {
                self.include_unseen(Unseen { kind: BoundaryKind::Library, name: module.symbol });
            }
            return;
        };
        let Home { tree, .. } = self.home_of(file);
        self.proceed(self.files.file(file).text.len() as u64 + 4096, span);
        self.modules.units.reading.push(file);
        let outer =
            (std::mem::replace(&mut self.cx.home.tree, tree), self.cx.home.file.replace(file));
        if as_module {
            if has_directive(tree) {
                self.ambiguous(
                    Doubt::Text,
                    "a directive under `#mod_use`, which OCaml skips",
                    span,
                );
            }
            let structure = self.named_module(Some(module), |this| {
                this.structure(tree, |this| this.items(&tree.items))
            });
            self.define_module(Some(module), structure);
        } else {
            deeper(|| self.items(&tree.items));
        }
        (self.cx.home.tree, self.cx.home.file) = outer;
        self.modules.units.reading.pop();
    }
}
