//! Errors for unknown names, with the nearest spelling that is in scope.

use super::Mistake;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::modules::Module;
use crate::front::scope::{Namespace, Unseen};
use crate::library;
use crate::program::{BoundaryKind, Symbol};
use crate::syntax::MAX_ERRORS;
use crate::syntax::is_operator;
use crate::syntax::tree::Path;

/// Longer names get no suggestion, since comparing two takes quadratic time.
const LONGEST_COMPARED: usize = 64;

impl Namespace {
    pub(super) fn noun(self) -> &'static str {
        match self {
            Namespace::Variable => "name",
            Namespace::Constructor => "constructor",
            Namespace::Operation => "operation",
            Namespace::Field => "field",
            Namespace::Type => "type",
            Namespace::Module => "module",
            Namespace::ModuleType => "module type",
        }
    }
}

impl<'a> Front<'a, '_> {
    /// Reports that `path` is not in scope, and returns what stands in for it.
    pub(in crate::front) fn unknown(&mut self, namespace: Namespace, path: Path) -> Unseen {
        if self.first_time(Mistake::Unknown(namespace, self.path_text(path))) {
            let error = self.unknown_error(namespace, path);
            self.report(error);
        }
        Unseen { kind: BoundaryKind::Broken, name: path.name.symbol }
    }

    /// The same for a constructor or a field. One of an unseen type needs no qualifier, so in
    /// MetaOCaml this is as doubtful as a type error.
    pub(in crate::front) fn unknown_member(
        &mut self,
        namespace: Namespace,
        path: Path,
        of_unseen_type: bool,
    ) -> Unseen {
        if self.is_qsc() || path.module.is_some() {
            return self.unknown(namespace, path);
        }
        self.cx.item.guessed |= of_unseen_type;
        self.type_error(|this| this.unknown_error(namespace, path));
        Unseen { kind: BoundaryKind::Broken, name: path.name.symbol }
    }

    fn unknown_error(&mut self, namespace: Namespace, path: Path) -> Diagnostic {
        let text = self.path_text(path);
        let kind = if is_operator(&text) { "operator" } else { namespace.noun() };
        let span = path
            .module
            .map_or(path.name.span, |module| self.tree().modules[module].1.to(path.name.span));
        let module = path.module.map(|module| self.qualifier(module));
        Diagnostic::new(ErrorCode::UnknownName, format!("unknown {kind} `{text}`"))
            .label(Role::Here, span, "not defined at this point")
            .help(self.spelling_advice(namespace, path.name.symbol, &text, module.as_ref()))
    }

    /// Whether `name` is in `module`, or with none in scope.
    fn is_known(&self, namespace: Namespace, name: Symbol, module: Option<&Module<'a>>) -> bool {
        let key = (namespace, name);
        match module {
            Some(Module::Structure(structure)) => {
                structure.get(key).is_some() && (!structure.is_library || self.is_visible(name))
            }
            Some(_) => false,
            None => self.cx.home.scope.get(key).is_some() || self.in_prelude(key).is_some(),
        }
    }

    /// `text` is the whole path, which ends in `name`.
    fn spelling_advice(
        &self,
        namespace: Namespace,
        name: Symbol,
        text: &str,
        module: Option<&Module<'a>>,
    ) -> String {
        let qualifier = &text[..text.len() - self.text(name).len()];
        match (namespace, self.nearest(namespace, self.text(name), module)) {
            (Namespace::Constructor, _) if self.is_known(Namespace::Operation, name, module) => {
                format!(
                    "`{text}` is an operation: perform it with `perform ({text} x)`, and handle it \
                 with `effect {text} x, k -> …`"
                )
            }
            (Namespace::Operation, _) if self.is_known(Namespace::Constructor, name, module) => {
                format!(
                    "`{text}` is a constructor or an exception; an operation is declared with \
                 `effect {text} : a -> b`"
                )
            }
            (Namespace::Variable, _) if text == "!." && !self.is_qsc() => {
                "write `Runcode.run`, or `open Runcode`".to_owned()
            }
            (Namespace::Variable, _) if is_operator(text) => format!(
                "if these are two operators, put a space between them; otherwise define it first: \
                 `let ( {text} ) a b = …`"
            ),
            (Namespace::Variable, _)
                if module.is_none() && self.cx.item.defining.contains(&name) =>
            {
                format!("a function that calls itself needs `rec`: write `rec {text} … = …`")
            }
            (Namespace::Variable, _) if text == "run" && !self.is_qsc() => {
                "write `Runcode.run`, or `open Runcode`".to_owned()
            }
            (_, Some(nearest)) => format!("did you mean `{qualifier}{nearest}`?"),
            _ if module.is_some() => format!(
                "`{}` has no such member, or its signature hides it",
                qualifier.trim_end_matches('.')
            ),
            (Namespace::Variable, _) => "define it before this use".to_owned(),
            (Namespace::Constructor, _) => {
                format!("declare it first: `type t = {text} | …`, or `exception {text}`")
            }
            (Namespace::Operation, _) => format!("declare it first: `effect {text} : a -> b`"),
            (Namespace::Field, _) => format!("declare it first: `type t = {{ {text} : … }}`"),
            (Namespace::Type, _) if text == "expr" => "the type of code is `t code`".to_owned(),
            (Namespace::Type, _) => format!("declare it first: `type {text} = …`"),
            (Namespace::Module, _) => {
                "a `.qsc` file has only the modules of the standard library".to_owned()
            }
            (Namespace::ModuleType, _) => {
                format!("declare it first: `module type {text} = sig … end`")
            }
        }
    }

    /// The known name that is fewest edits away, if that is at most one edit in three letters.
    fn nearest(
        &self,
        namespace: Namespace,
        text: &str,
        module: Option<&Module<'a>>,
    ) -> Option<&str> {
        let allowed = (text.len() / 3).min(2);
        let is_near = |candidate: &str| {
            candidate.len() <= LONGEST_COMPARED && candidate.len().abs_diff(text.len()) <= allowed
        };
        let names = self.program.names.iter().filter(|_| self.errors.told.len() < MAX_ERRORS);
        let known = names.filter(|&(symbol, candidate)| {
            is_near(candidate) && self.is_known(namespace, symbol, module)
        });
        let modules = library::MODULES
            .iter()
            .copied()
            .filter(|name| namespace == Namespace::Module && is_near(name));
        let scored = known
            .map(|(_, name)| name)
            .chain(modules)
            .map(|name| (distance(text.as_bytes(), name.as_bytes()), name));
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
