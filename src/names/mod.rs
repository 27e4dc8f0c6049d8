//! Resolves names, checks levels, and lowers the tree to a [`Program`].
//!
//! In `macro twice n = << n + n >>`, `+` finds no definition and becomes a primitive, and `n` finds
//! the parameter. That is bound at level −1 and used at level 0, so it is an error whose help says
//! `$(lift n)`. Lookup is lexical and ignores levels: the nearest binder wins, and is then checked.

mod apply;
mod coverage;
mod declarations;
mod expr;
mod flatten;
mod levels;
mod library;
mod pattern;
mod slips;
mod spelling;
#[cfg(test)]
pub mod tests;
mod types;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::env::Env;
use crate::limits::Limits;
use crate::program::{ConstructorId, Item, Level, OperationId, Program, Symbol, TypeExprId, VarId};
use crate::span::Span;
use crate::syntax::MAX_ERRORS;
use crate::syntax::tree::{self, Tree};
use declarations::{Abbreviation, AbbreviationId, TypeName};
use library::Library;
use spelling::Namespace;

/// Parses `text`, resolves its names and checks its levels.
pub fn read(text: &str, limits: &Limits) -> Result<Program, Vec<Diagnostic>> {
    let library = Library::get()?;
    let mut names = library.names.clone();
    let tree = flatten::parse(text, &mut names, limits)?;
    let mut resolver =
        Resolver::new(library, text, Program { names, ..Program::default() }, limits);
    resolver.predefine();
    resolver.source = Source::User(&tree);
    let mut items = Vec::new();
    for (item, span) in &tree.items {
        items.extend(resolver.item(item, *span));
        if resolver.errors.len() >= MAX_ERRORS || resolver.stopped() {
            break;
        }
    }
    resolver.program.items.extend(items);
    if resolver.errors.is_empty() { Ok(resolver.program) } else { Err(resolver.errors) }
}

/// The text being lowered.
#[derive(Clone, Copy)]
enum Source<'a> {
    User(&'a Tree),
    Library,
}

/// What the names mean at one point of the program.
#[derive(Clone, Default)]
struct Scope {
    /// Variables bound within the current item. Kept apart, they are cheap to save and restore.
    locals: Env<Symbol, VarId>,
    globals: Env<Symbol, VarId>,
    constructors: Env<Symbol, ConstructorId>,
    operations: Env<Symbol, OperationId>,
    types: Env<Symbol, TypeName>,
}

/// A mistake that is reported once, however often it is repeated.
#[derive(PartialEq, Eq, Hash)]
enum Mistake {
    Unknown(Namespace, Symbol),
    Level(VarId),
}

/// After an error it goes on with a placeholder, to find the others. The program is then dropped.
struct Resolver<'a> {
    library: &'a Library,
    limits: &'a Limits,
    /// The user's text.
    text: &'a str,
    source: Source<'a>,
    program: Program,
    scope: Scope,
    /// The scope in which library definitions are resolved.
    predefined: Scope,
    /// The library definitions that are in the program so far.
    loaded: Env<Symbol, VarId>,
    level: Level,
    /// The innermost quote or splice.
    boundary: Option<Span>,
    /// Whether the current item has a quote or a splice where none can be.
    wrongly_staged: bool,
    /// Whether this is an argument of a call that lacks its splice, so its level is not known.
    levels_unknown: bool,
    /// The compile-time variables that are defined as functions.
    functions: FxHashSet<VarId>,
    /// The functions whose definitions, which lack `rec`, are being lowered.
    defining: Vec<Symbol>,
    abbreviations: IndexVec<AbbreviationId, Abbreviation<'a>>,
    /// The size of each type, written out as a tree.
    type_sizes: IndexVec<TypeExprId, u64>,
    errors: Vec<Diagnostic>,
    reported: FxHashSet<Mistake>,
}

impl<'a> Resolver<'a> {
    fn new(library: &'a Library, text: &'a str, program: Program, limits: &'a Limits) -> Self {
        Resolver {
            library,
            limits,
            text,
            source: Source::Library,
            program,
            scope: Scope::default(),
            predefined: Scope::default(),
            loaded: Env::default(),
            level: Level::Run,
            boundary: None,
            wrongly_staged: false,
            levels_unknown: false,
            functions: FxHashSet::default(),
            defining: Vec::new(),
            abbreviations: IndexVec::new(),
            type_sizes: IndexVec::new(),
            errors: Vec::new(),
            reported: FxHashSet::default(),
        }
    }

    fn tree(&self) -> &'a Tree {
        match self.source {
            Source::User(tree) => tree,
            Source::Library => &self.library.tree,
        }
    }

    /// The span to record for a node that is written at `span`.
    fn place(&self, span: Span) -> Span {
        match self.source {
            Source::User(_) => span,
            Source::Library => Span::LIBRARY,
        }
    }

    fn report(&mut self, error: Diagnostic) {
        if self.errors.len() < MAX_ERRORS && !self.stopped() {
            self.errors.push(error);
        }
    }

    /// Whether a limit has been passed.
    fn stopped(&self) -> bool {
        self.errors.last().is_some_and(|error| error.code == ErrorCode::Limit)
    }

    /// Whether `mistake` is new, and there is room to report it.
    fn first_time(&mut self, mistake: Mistake) -> bool {
        self.errors.len() < MAX_ERRORS && self.reported.insert(mistake)
    }

    /// Runs `body`, then forgets the local variables that it bound.
    fn scoped<T>(&mut self, body: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.locals.clone();
        let result = body(self);
        self.scope.locals = outer;
        result
    }

    /// An abbreviation leaves no item.
    fn item(&mut self, item: &'a tree::Item, span: Span) -> Option<Item> {
        Some(match item {
            tree::Item::Values(level, bindings) => {
                (self.level, self.wrongly_staged) = (*level, false);
                let bindings = self.scoped(|resolver| resolver.bindings(bindings));
                for var in self.program.bound_by(&bindings) {
                    self.scope.globals.bind(self.program.vars[var].name, var);
                    if self.wrongly_staged {
                        // Most likely `let` and `macro` are mixed up, and every use would say so.
                        self.reported.insert(Mistake::Level(var));
                    }
                }
                if *level == Level::Run { Item::Let(bindings) } else { Item::Macro(bindings) }
            }
            tree::Item::Types { decls: group, recursive: true, .. } => {
                Item::Types(Some(self.type_group(group)).filter(|decls| !decls.is_empty())?)
            }
            tree::Item::Effect { name, argument, result } => {
                Item::Effect(self.operation(*name, *argument, *result))
            }
            tree::Item::Exception(tree::Extension::New(constructor)) => {
                Item::Exception(self.exception(constructor))
            }
            _ => return self.unsupported(span),
        })
    }
}
