//! What to say of the name or the quote under the cursor.
//!
//! ```text
//! power : int -> int code -> int code           its type, as OCaml gives it
//! power : int -> int code[a] -> int code[a]     and with its classifiers, if it has code in it
//!
//! This quote may mention `y`, and whatever comes in through `x`.
//! ```
//!
//! The last line puts a classifier into words. Its binders are named. The rest of it is up to the
//! callers of the function around the quote, so it is told by the variables that bring their code in.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use serde_json::{Value, json};

use super::position::Cursor;
use super::protocol::Client;
use crate::annotation::{Annotation, Name, Type, TypeId};
use crate::classifiers::{self, Signature};
use crate::front::Hover;
use crate::limits::Limits;
use crate::pipeline::{Draft, Sources, System, Typed};
use crate::program::{ExprId, ExprKind, Item, Level, Program, VarId};
use crate::span::Span;
use crate::syntax::is_operator;
use crate::types::Shape;

/// How many variables a sentence names.
const MOST_NAMED: usize = 12;

/// Everything that is known of one text.
pub struct Hovers {
    sources: Arc<Sources>,
    typed: Typed,
    names: Vec<Hover>,
    /// The variables that items define.
    globals: FxHashSet<VarId>,
    signatures: FxHashMap<VarId, Signature>,
    annotation: Annotation,
}

impl Hovers {
    /// If the classifiers meet a limit, there are still the types.
    pub fn new(draft: Draft, system: System, limits: &Limits) -> Option<Hovers> {
        let typed = draft.typed?;
        let (program, typing) = (&typed.program, &typed.typing);
        let signatures = classifiers::signatures(program, typing, system, limits)
            .map_or(Vec::new(), |all| all.items);
        let groups = program.items.iter().filter_map(|item| match item {
            Item::Let(group) | Item::Macro(group) | Item::Library(group) => Some(group),
            _ => None,
        });
        Some(Hovers {
            sources: draft.sources,
            names: draft.hovers,
            globals: groups.flat_map(|group| program.bound_by(group)).collect(),
            signatures: signatures
                .into_iter()
                .map(|signature| (signature.var, signature))
                .collect(),
            annotation: classifiers::annotate(program, &typing.shapes, system, limits)
                .unwrap_or_default(),
            typed,
        })
    }

    /// The protocol's `Hover` for the name at `position`, or else for the innermost quote there.
    pub fn at(&self, position: Cursor, client: Client) -> Option<Value> {
        let (source, program) = (self.sources.main(), &self.typed.program);
        let offset = client.encoding.offset(source.text(), position) as u32;
        let is_here = |span: Span| (span.start..span.end).contains(&offset);
        let (span, types, sentence) = match self.names.iter().find(|name| is_here(name.span)) {
            Some(Hover { span, ty, var, .. }) => {
                let plain = format!("{} : {ty}", spelled(program, *var));
                let signature = self.signatures.get(var).and_then(|s| classified(program, s));
                (
                    *span,
                    Vec::from_iter([plain].into_iter().chain(signature)),
                    self.of_variable(*var),
                )
            }
            None => {
                let quotes = program.exprs.iter_enumerated().filter(|(_, expr)| {
                    matches!(expr.kind, ExprKind::Quote(_)) && is_here(expr.span)
                });
                let (id, quote) =
                    quotes.min_by_key(|(_, quote)| quote.span.end - quote.span.start)?;
                (quote.span, Vec::new(), Some(self.of_quote(id, quote.span)?))
            }
        };
        let fenced = |ty| if client.markdown { format!("```ocaml\n{ty}\n```") } else { ty };
        let paragraphs: Vec<String> = types.into_iter().map(fenced).chain(sentence).collect();
        let kind = if client.markdown { "markdown" } else { "plaintext" };
        Some(json!({
            "contents": { "kind": kind, "value": paragraphs.join("\n\n") },
            "range": client.encoding.range(source, span),
        }))
    }

    /// The user's binders in the classifier of `ty`, if that is the type of code.
    fn binders(&self, ty: TypeId) -> Option<Vec<VarId>> {
        let Type::Code(classifier) = self.annotation.types[ty] else { return None };
        let binders =
            self.annotation.classifiers[classifier].iter().filter_map(|name| match *name {
                Name::Binder(var) if !self.typed.program.vars[var].span.is_library() => Some(var),
                _ => None,
            });
        Some(binders.collect())
    }

    fn of_variable(&self, var: VarId) -> Option<String> {
        let binders = self.listed(self.binders(*self.annotation.variables.get(&var)?)?)?;
        Some(format!("Of the quoted variables in scope, it may mention {binders}."))
    }

    fn of_quote(&self, quote: ExprId, span: Span) -> Option<String> {
        let (program, annotation) = (&self.typed.program, &self.annotation);
        let ty = annotation.wanted.get(&quote).or_else(|| annotation.inferred.get(&quote))?;
        let (mut binders, mut carriers) = (self.binders(*ty)?, Vec::new());
        for &Hover { var, .. } in self.names.iter().filter(|name| span.contains(name.span)) {
            match program.vars[var].level {
                _ if self.globals.contains(&var) || span.contains(program.vars[var].span) => {}
                // The classifier lacks this one only if the quote is the cause of an error.
                Level::Run => binders.push(var),
                _ => carriers.extend(self.may_give_code(var).then_some(var)),
            }
        }
        Some(match (self.listed(binders), self.listed(carriers)) {
            (Some(binders), Some(carriers)) => format!(
                "This quote may mention {binders}, and whatever comes in through {carriers}."
            ),
            (Some(binders), None) => format!("This quote may mention {binders}."),
            (None, Some(carriers)) => {
                format!("This quote may mention whatever comes in through {carriers}.")
            }
            (None, None) => {
                "This quote mentions none of the quoted variables around it.".to_owned()
            }
        })
    }

    /// Whether `var` holds code, or is a function whose result might.
    fn may_give_code(&self, var: VarId) -> bool {
        let shapes = &self.typed.typing.shapes;
        let mut shape = shapes.of_var[var];
        while let Shape::Arrow(_, result) = shapes.table[shape] {
            shape = result;
        }
        let is_function = shape != shapes.of_var[var];
        self.annotation.variables.contains_key(&var)
            || is_function && !matches!(shapes.table[shape], Shape::Base(_))
    }

    /// "`a`, `b` and `c`", in the order of the text.
    fn listed(&self, mut vars: Vec<VarId>) -> Option<String> {
        let program = &self.typed.program;
        vars.sort_by_key(|&var| program.vars[var].span);
        vars.dedup_by_key(|var| program.vars[*var].span);
        let named = vars.iter().take(MOST_NAMED).map(|&var| format!("`{}`", spelled(program, var)));
        let others = (vars.len() > MOST_NAMED).then(|| format!("{} more", vars.len() - MOST_NAMED));
        let mut names: Vec<String> = named.chain(others).collect();
        let last = names.pop()?;
        Some(if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) })
    }
}

fn spelled(program: &Program, var: VarId) -> String {
    let name = program.var_name(var);
    if is_operator(name) { format!("( {name} )") } else { program.full_name(var) }
}

/// What `qsc types` prints, if that has a classifier or an effect, both of which are in brackets.
fn classified(program: &Program, signature: &Signature) -> Option<String> {
    let Signature { var, ty, conditions, restrictions } = signature;
    let mut text = format!("{} : {ty}", spelled(program, *var));
    for (index, condition) in conditions.iter().enumerate() {
        text += &format!("\n  {} {condition}", if index == 0 { "where" } else { "  and" });
    }
    text.extend(restrictions.iter().map(|restriction| format!("\n  {}", restriction.text)));
    text.contains('[').then_some(text)
}
