//! A row of parameters: `fun a -> fun ~b -> fun ?(c = 1) -> e` is written `fun a ~b ?(c = 1) -> e`.

use smallvec::SmallVec;

use super::pattern::PatternPosition;
use super::step::{Context, Expansion, Next, Step};
use crate::code::{Code, CodeId, Param};
use crate::program::{ExprId, ExprKind, Label, Literal, PatternId, PatternKind, Surface};
use crate::syntax::Precedence;

/// A row has at most this many.
const MAX_PARAMETERS: usize = 12;

/// A function that can be written with `fun`.
#[derive(Clone, Copy)]
pub struct Function {
    label: Label,
    pattern: PatternId,
    default: Option<CodeId>,
    scope: CodeId,
}

impl<'a> Expansion<'a, '_> {
    pub fn as_plain_function(&self, code: CodeId) -> Option<Function> {
        let Code::Form { source, parts } = self.store.get(code) else { return None };
        self.plain_function(source, parts)
    }

    pub fn plain_function(&self, source: ExprId, parts: &[CodeId]) -> Option<Function> {
        let ExprKind::Fun(cases) = &self.program.exprs[source].kind else { return None };
        let (&[case], &[scope]) = (&**cases, parts) else { return None };
        let plain = |label| Function { label, pattern: case.pattern, default: None, scope };
        let surface = self.program.surface.get(&source);
        let is_plain = case.guard.is_none() && !matches!(surface, Some(Surface::Operation));
        is_plain.then(|| match surface {
            Some(&Surface::Parameter(label)) => plain(label),
            Some(&Surface::Default(name)) => self
                .with_default(Label::Optional(name), scope)
                .unwrap_or(plain(Label::Optional(name))),
            _ => plain(Label::Positional),
        })
    }

    /// `scope` is that of `o` in `fun o -> let p = (match o with Some v -> v | None -> d) in e`.
    fn with_default(&self, label: Label, scope: CodeId) -> Option<Function> {
        let (ExprKind::Let(group, _), &[value, scope]) = self.form(*self.scope(scope).1.last()?)?
        else {
            return None;
        };
        let (ExprKind::Match(..), &[_, _, absent]) = self.form(value)? else { return None };
        let default = Some(*self.scope(absent).1.last()?);
        Some(Function { label, pattern: group.bindings.first()?.pattern, default, scope })
    }

    /// ` p … = e` or ` p … -> e`. The caller has opened a box, which closes after `separator`.
    pub fn function(
        &mut self,
        mut function: Function,
        separator: &'a str,
        next: Next,
    ) -> &mut Self {
        let mut scopes: SmallVec<[&[Param]; 4]> = SmallVec::new();
        let one_at_a_time = self.is_ber() && separator == " ->";
        loop {
            let (params, body) = self.scope(function.scope);
            self.space(4).parameter_of(function, params).step(Step::Enter(params));
            // OCaml tests no pattern and computes no default until it has every argument of a row.
            let can_wait = self.always_matches(function.pattern)
                && function.default.is_none_or(|default| self.is_leaf(default));
            let goes_on = can_wait && !one_at_a_time && scopes.len() + 1 < MAX_PARAMETERS;
            let inner = body.first().filter(|_| goes_on);
            let Some(inner) = inner.and_then(|&body| self.as_plain_function(body)) else { break };
            if self.repeats_a_name(self.scope(inner.scope).0, scopes.iter().chain([&params])) {
                break;
            }
            scopes.push(params);
            function = inner;
        }
        self.text(separator).end().space(2);
        self.body(function.scope, Context::new(Precedence::Sequence, next));
        scopes.into_iter().rfold(self, |row, params| row.step(Step::Leave(params)))
    }

    /// `p`, `~l:p`, `?l:p` or `?l:(p = d)`. A variable that is named `l` needs no `l:`.
    fn parameter_of(&mut self, function: Function, params: &'a [Param]) -> &mut Self {
        let Function { label, pattern, default, .. } = function;
        if let Label::Named(name) | Label::Optional(name) = label {
            let name = self.program.name(name);
            self.text(if matches!(label, Label::Named(_)) { "~" } else { "?" });
            let is_variable = matches!(self.program.patterns[pattern].kind, PatternKind::Var(_));
            if !is_variable
                || params.first().and_then(|&param| self.naming.kept(param)) != Some(name)
            {
                self.text(name).text(":");
            }
        }
        self.step(Step::Declare(params));
        let Some(default) = default else { return self.pattern(pattern, PatternPosition::Simple) };
        self.text("(").pattern(pattern, PatternPosition::Simple).text(" = ");
        self.code(default, Context::ENCLOSED).text(")")
    }

    fn always_matches(&self, pattern: PatternId) -> bool {
        let patterns = &self.program.patterns;
        let mut pending: SmallVec<[PatternId; 8]> = SmallVec::from_slice(&[pattern]);
        for _ in 0..4 * MAX_PARAMETERS {
            let Some(pattern) = pending.pop() else { return true };
            match patterns[pattern].kind {
                PatternKind::Var(_)
                | PatternKind::Wildcard
                | PatternKind::Literal(Literal::Unit) => {}
                PatternKind::Tuple(ref parts) if parts.len() <= MAX_PARAMETERS => {
                    pending.extend_from_slice(parts)
                }
                PatternKind::Annotated(inner, _) => pending.push(inner),
                PatternKind::Construct(id, Some(parts)) if self.fields(id).is_some() => {
                    pending.push(parts)
                }
                _ => return false,
            }
        }
        false
    }

    fn repeats_a_name<'p>(
        &self,
        params: &[Param],
        earlier: impl Iterator<Item = &'p &'p [Param]>,
    ) -> bool {
        earlier.copied().flatten().any(|&a| params.iter().any(|&b| self.naming.same_name(a, b)))
    }
}
