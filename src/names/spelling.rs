//! Errors for unknown names, with the nearest spelling that is in scope.

use super::{Mistake, Resolver};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::Symbol;
use crate::syntax::is_operator;
use crate::syntax::tree::Name;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Namespace {
    Variable,
    Constructor,
    Operation,
    Type,
}

/// Longer names get no suggestion, since comparing two takes quadratic time.
const LONGEST_COMPARED: usize = 64;

impl Resolver<'_> {
    /// Reports that `name` is not in scope, and finds nothing.
    pub(super) fn unknown<T>(&mut self, namespace: Namespace, name: Name) -> Option<T> {
        if self.first_time(Mistake::Unknown(namespace, name.symbol)) {
            let text = self.program.name(name.symbol);
            let kind = match namespace {
                Namespace::Variable if is_operator(text) => "operator",
                Namespace::Variable => "name",
                Namespace::Constructor => "constructor",
                Namespace::Operation => "operation",
                Namespace::Type => "type",
            };
            self.report(
                Diagnostic::new(ErrorCode::UnknownName, format!("unknown {kind} `{text}`"))
                    .label(Role::Here, name.span, "not defined at this point")
                    .help(self.advice(namespace, name.symbol)),
            );
        }
        None
    }

    fn in_scope(&self, namespace: Namespace, name: Symbol) -> bool {
        let scope = &self.scope;
        match namespace {
            Namespace::Variable => {
                scope.locals.get(&name).or_else(|| scope.globals.get(&name)).is_some()
                    || self.library.definitions.contains_key(&name)
                    || self.library.builtins.contains_key(&name)
            }
            Namespace::Constructor => scope.constructors.get(&name).is_some(),
            Namespace::Operation => scope.operations.get(&name).is_some(),
            Namespace::Type => scope.types.get(&name).is_some(),
        }
    }

    fn advice(&self, namespace: Namespace, name: Symbol) -> String {
        let text = self.program.name(name);
        match (namespace, self.nearest(namespace, text)) {
            (Namespace::Constructor, _) if self.in_scope(Namespace::Operation, name) => format!(
                "`{text}` is an operation: perform it with `perform ({text} x)`, and handle it \
                 with `effect {text} x, k -> …`"
            ),
            (Namespace::Operation, _) if self.in_scope(Namespace::Constructor, name) => format!(
                "`{text}` is a constructor or an exception; an operation is declared with \
                 `effect {text} : a -> b`"
            ),
            (Namespace::Variable, _) if is_operator(text) => format!(
                "if these are two operators, put a space between them; otherwise define it first: \
                 `let ( {text} ) a b = …`"
            ),
            (Namespace::Variable, _) if self.defining.contains(&name) => {
                format!("a function that calls itself needs `rec`: write `rec {text} … = …`")
            }
            (Namespace::Variable, _) if text.rsplit('.').next() == Some("discontinue") => {
                "qsc has no `discontinue`: let the operation return an `option`, and raise where it \
                 is performed"
                    .to_owned()
            }
            (_, Some(nearest)) => format!("did you mean `{nearest}`?"),
            _ if text.starts_with("Printf.") || text.starts_with("Format.") => {
                "print with `print_string`, `print_int` and `print_endline`".to_owned()
            }
            _ if text.contains('.') => {
                "the library has the everyday functions of `List`, `Array`, `String` and `Option`, \
                 but not this one: define it yourself"
                    .to_owned()
            }
            (Namespace::Variable, _) => {
                "define it before this use; qsc's library is only a part of OCaml's".to_owned()
            }
            (Namespace::Constructor, _) => {
                format!("declare it first: `type t = {text} | …`, or `exception {text}`")
            }
            (Namespace::Operation, _) => format!("declare it first: `effect {text} : a -> b`"),
            (Namespace::Type, _) if text == "code" => "the type of code is `t expr`".to_owned(),
            (Namespace::Type, _) => format!("declare it first: `type {text} = …`"),
        }
    }

    /// The name in scope that is fewest edits away, if that is at most one edit in three letters.
    fn nearest(&self, namespace: Namespace, text: &str) -> Option<&str> {
        let allowed = (text.rsplit('.').next()?.len() / 3).min(2);
        let candidates = self.program.names.iter().filter(|&(symbol, candidate)| {
            candidate.len() <= LONGEST_COMPARED
                && candidate.len().abs_diff(text.len()) <= allowed
                && self.in_scope(namespace, symbol)
        });
        let scored = candidates.map(|(_, name)| (distance(text.as_bytes(), name.as_bytes()), name));
        scored.filter(|&(edits, _)| edits <= allowed).min().map(|(_, name)| name)
    }
}

/// How many insertions, deletions, replacements and swaps of neighbours turn `a` into `b`.
fn distance(a: &[u8], b: &[u8]) -> usize {
    let mut previous: Vec<usize> = (0..=b.len()).collect();
    let (mut before, mut row) = (previous.clone(), previous.clone());
    for i in 0..a.len() {
        row[0] = i + 1;
        for j in 0..b.len() {
            let replaced = previous[j] + usize::from(a[i] != b[j]);
            row[j + 1] = replaced.min(previous[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && a[i] == b[j - 1] && a[i - 1] == b[j] {
                row[j + 1] = row[j + 1].min(before[j - 1] + 1);
            }
        }
        (before, previous, row) = (previous, row, before);
    }
    previous[b.len()]
}
