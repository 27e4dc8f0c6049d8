//! This resolver has no modules: to it, `List.map` is one name with a dot in it.

use lasso::Rodeo;

use super::Resolver;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::Limits;
use crate::span::Span;
use crate::syntax::tree::{Expr, Module, Pattern, Tree, Type};
use crate::syntax::{self, Mode};

/// Parses a `.qsc` file, and makes each of its paths one name.
pub fn parse(text: &str, names: &mut Rodeo, limits: &Limits) -> Result<Tree, Vec<Diagnostic>> {
    let (mut tree, errors) = syntax::parse(text, 0, Mode::Qsc, names, limits);
    if !errors.is_empty() {
        return Err(errors);
    }
    let exprs = tree.exprs.iter_mut().filter_map(|(expr, _)| match expr {
        Expr::Name(path) | Expr::Construct(path, _) => Some(path),
        _ => None,
    });
    let patterns = tree.patterns.iter_mut().filter_map(|(pattern, _)| match pattern {
        Pattern::Construct { path, .. } => Some(path),
        _ => None,
    });
    let types = tree.types.iter_mut().filter_map(|(ty, _)| match ty {
        Type::Named(path, ..) => Some(path),
        _ => None,
    });
    for path in exprs.chain(patterns).chain(types).filter(|path| path.module.is_some()) {
        let mut parts = vec![names.resolve(&path.name.symbol)];
        while let Some((Module::Path(outer), span)) = path.module.map(|id| &tree.modules[id]) {
            parts.push(names.resolve(&outer.name.symbol));
            (path.module, path.name.span) = (outer.module, span.to(path.name.span));
        }
        parts.reverse();
        let joined = parts.join(".");
        path.name.symbol = names.get_or_intern(joined);
    }
    Ok(tree)
}

impl Resolver<'_> {
    pub(super) fn unsupported<T>(&mut self, span: Span) -> Option<T> {
        let error = Diagnostic::new(ErrorCode::Syntax, "qsc does not support this part of OCaml");
        self.report(error.label(Role::Here, span, "not supported"));
        None
    }
}
