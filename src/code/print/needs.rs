//! Which declarations the printed program needs, and what they are called there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::names::qualifier;
use super::naming::Naming;
use super::step::Step;
use crate::program::{ConstructorId, DeclId, Form, OperationId, PatternId, Program, TypeExprId};
use crate::span::Span;

/// Something that has a name but is not a variable.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Declared {
    /// A predefined type that is not a variant.
    Builtin(&'static str),
    Variant(DeclId),
    Constructor(ConstructorId),
    /// A record's field, by its position.
    Field(ConstructorId, usize),
    Operation(OperationId),
}

impl Declared {
    pub const CODE: Declared = Declared::Builtin("expr");
    pub const CONTINUATION: Declared = Declared::Builtin("continuation");
    pub const CONTENTS: Declared = Declared::Builtin("contents");

    /// Where the user declared it. A type is placed by its first constructor.
    pub fn span(self, program: &Program) -> Span {
        match self {
            Declared::Builtin(_) => Span::LIBRARY,
            Declared::Variant(DeclId::EXN) => Span::LIBRARY,
            Declared::Variant(id) => (program.decls[id].constructors.first())
                .map_or(Span::LIBRARY, |&first| program.constructors[first].span),
            Declared::Constructor(id) | Declared::Field(id, _) => program.constructors[id].span,
            Declared::Operation(id) => program.operations[id].span,
        }
    }
}

#[derive(Default)]
pub struct Needs<'a> {
    globals: FxHashSet<&'a str>,
    declared: FxHashSet<Declared>,
    /// Those whose own declarations have yet to be surveyed.
    unvisited: Vec<Declared>,
    whole_tuples: FxHashSet<Declared>,
    patterns: FxHashSet<PatternId>,
    types: FxHashSet<TypeExprId>,
    renamed: FxHashMap<Declared, String>,
    /// The first thing that cannot be printed, and the nearest place in the user's text.
    pub unprintable: Option<(&'static str, Span)>,
}

impl<'a> Needs<'a> {
    pub fn note_global(&mut self, name: &'a str) {
        self.globals.insert(name);
    }

    pub fn uses(&self, global: &str) -> bool {
        self.globals.contains(global)
    }

    pub fn note(&mut self, declared: Declared) {
        if self.declared.insert(declared) {
            self.unvisited.push(declared);
        }
    }

    pub fn contains(&self, declared: Declared) -> bool {
        self.declared.contains(&declared)
    }

    pub fn all(&self) -> impl Iterator<Item = Declared> {
        self.declared.iter().copied()
    }

    pub fn next_unvisited(&mut self) -> Option<Declared> {
        self.unvisited.pop()
    }

    pub fn note_whole_tuple(&mut self, declared: Declared) {
        self.whole_tuples.insert(declared);
    }

    pub fn takes_whole_tuple(&self, declared: Declared) -> bool {
        self.whole_tuples.contains(&declared)
    }

    /// A pattern or a type holds no code, so it has nothing new to tell a second time.
    pub fn is_first_visit(&mut self, step: Step) -> bool {
        match step {
            Step::Pattern(pattern, _) => self.patterns.insert(pattern),
            Step::Type(ty, ..) => self.types.insert(ty),
            _ => true,
        }
    }

    /// Of two needed declarations with one name, renames the later: code that was quoted before it
    /// may be spliced after it. Operations are constructors to OCaml, so they can clash with those.
    pub fn resolve_clashes(&mut self, program: &'a Program, naming: &mut Naming<'a>) {
        let mut in_order: Vec<_> = self.declared.iter().copied().collect();
        in_order.retain(|&declared| qualifier(program, declared).is_none());
        // The library's names stay as they are.
        let is_users = |declared: Declared| match declared {
            Declared::Variant(id) if program.decls[id].constructors.is_empty() => true,
            _ => !declared.span(program).is_library(),
        };
        in_order.sort_unstable_by_key(|&declared| (is_users(declared), declared));
        let mut taken = FxHashSet::default();
        for declared in in_order {
            let name = source_name(program, declared);
            let is_field = matches!(declared, Declared::Field(..) | Declared::CONTENTS);
            if !taken.insert((is_field, name)) {
                self.renamed.insert(declared, format!("{name}_{}", naming.fresh_suffix(name)));
            }
        }
    }

    pub fn name(&self, program: &'a Program, declared: Declared) -> &str {
        self.renamed.get(&declared).map_or(source_name(program, declared), String::as_str)
    }
}

pub fn source_name(program: &Program, declared: Declared) -> &str {
    match declared {
        Declared::Builtin(name) => name,
        Declared::Variant(id) => program.name(program.decls[id].name),
        Declared::Constructor(id) => program.name(program.constructors[id].name),
        Declared::Field(id, index) => match &program.constructors[id].form {
            Form::Record(fields) => program.name(fields[index].name),
            Form::Variant | Form::Tag => "_",
        },
        Declared::Operation(id) => program.name(program.operations[id].name),
    }
}
