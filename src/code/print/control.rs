//! The constructs that start with a keyword, and sequences.

use smallvec::SmallVec;

use super::layout::Breaks;
use super::needs::Declared;
use super::pattern::PatternPosition;
use super::step::{Chain, Context, Next, Row, Step};
use crate::code::{Code, CodeId, GeneratedItem, Param};
use crate::program::{Bindings, Case, Clause, ClauseKind, Direction, ExprKind, Item, PatternKind};
use crate::syntax::Precedence;

/// `fun a -> fun b -> …` is written `fun a b -> …`, up to this many parameters.
const MAX_PARAMETERS: usize = 12;

impl<'a> Row<'a, '_> {
    fn scope(&self, code: CodeId) -> (&'a [Param], &'a [CodeId]) {
        match self.store.get(code) {
            Code::Scope { params, body } => (params, body),
            _ => (&[], &[]),
        }
    }

    /// The last expression of `scope`, which is then left.
    fn body(&mut self, scope: CodeId, context: Context) -> &mut Self {
        let (params, body) = self.scope(scope);
        self.steps.extend(body.last().map(|&body| Step::Code(body, context)));
        self.step(Step::Leave(params))
    }

    pub fn write_control(
        &mut self,
        kind: &'a ExprKind,
        parts: &'a [CodeId],
        context: Context,
    ) -> &mut Self {
        let statement = |next| Context::new(Precedence::Sequence, next).within(Chain::Statements);
        let value_clause = |&case| Clause { kind: ClauseKind::Return, case };
        match (kind, parts) {
            (ExprKind::Sequence(_), &[ref before @ .., last]) => {
                for &part in before {
                    self.code(part, statement(Next::Semicolon)).text(";").space(0);
                }
                self.code(last, statement(context.next))
            }
            (ExprKind::Let(group, _), &[ref values @ .., scope]) => {
                let (params, inside) = self.scope(scope);
                self.bindings(group, params, if group.recursive { inside } else { values });
                self.space(0).text("in").end().space(0).body(scope, statement(context.next))
            }
            (ExprKind::If { .. }, &[condition, then, ref otherwise @ ..]) => {
                self.conditional(condition, then, otherwise.first().copied(), context)
            }
            (ExprKind::Fun(cases), _) => match plain_function(kind, parts) {
                Some(function) => {
                    self.begin(Breaks::Together).begin(Breaks::AsNeeded).text("fun");
                    self.function(function, " ->", context.next).end()
                }
                None => {
                    self.begin(Breaks::Together).text("function");
                    self.clauses(false, cases.iter().map(value_clause), parts).end()
                }
            },
            (ExprKind::Match(_, cases), &[scrutinee, ref scopes @ ..]) => {
                self.begin(Breaks::Together).text("match ").code(scrutinee, Context::ELEMENT);
                self.text(" with").clauses(false, cases.iter().map(value_clause), scopes).end()
            }
            (ExprKind::Handle(_, handler), &[body, ref scopes @ ..]) => {
                let clauses = handler.clauses.iter().copied();
                let is_match = clauses.clone().any(|c| matches!(c.kind, ClauseKind::Return));
                self.begin(Breaks::Together);
                if is_match {
                    self.text("match ").code(body, Context::ELEMENT).text(" with");
                } else {
                    self.begin(Breaks::Together).text("try").space(2).code(body, Context::ENCLOSED);
                    self.space(0).text("with").end();
                }
                self.clauses(is_match, clauses, scopes).end()
            }
            (&ExprKind::For { index, direction, .. }, &[from, to, scope]) => {
                let (params, _) = self.scope(scope);
                self.begin(Breaks::Together).begin(Breaks::AsNeeded).text("for ");
                self.step(Step::Declare(params)).pattern(index, PatternPosition::Simple);
                self.text(" = ").code(from, Context::ELEMENT).space(4);
                self.text(if direction == Direction::Up { "to " } else { "downto " });
                self.code(to, Context::ELEMENT).text(" do").end().step(Step::Enter(params));
                self.space(2).body(scope, Context::ENCLOSED).space(0).text("done").end()
            }
            (ExprKind::While { .. }, &[condition, body]) => {
                self.begin(Breaks::Together).text("while ").code(condition, Context::ELEMENT);
                self.text(" do").space(2).code(body, Context::ENCLOSED).space(0).text("done").end()
            }
            // Generated code has no quotes or splices, and the rest are written elsewhere.
            _ => self,
        }
    }

    fn conditional(
        &mut self,
        condition: CodeId,
        then: CodeId,
        otherwise: Option<CodeId>,
        context: Context,
    ) -> &mut Self {
        let branch = |next| Context::new(Precedence::Assign, next);
        let keyword = if context.chain == Some(Chain::Conditions) { "else if " } else { "if " };
        self.begin(Breaks::Together).text(keyword).code(condition, Context::ELEMENT).text(" then");
        self.space(2).code(then, branch(otherwise.map_or(context.next, |_| Next::Else))).end();
        let Some(otherwise) = otherwise else { return self };
        self.space(0);
        if let Some((ExprKind::If { .. }, _)) = self.form(otherwise) {
            return self.code(otherwise, branch(context.next).within(Chain::Conditions));
        }
        self.begin(Breaks::Together)
            .text("else")
            .space(2)
            .code(otherwise, branch(context.next))
            .end()
    }

    /// ` p … = e` or ` p … -> e`. The caller has opened a box, which closes after `separator`.
    fn function(&mut self, first: (Case, CodeId), separator: &'a str, next: Next) -> &mut Self {
        let mut scopes: SmallVec<[&[Param]; 4]> = SmallVec::new();
        let (mut case, mut scope) = first;
        loop {
            let (params, body) = self.scope(scope);
            self.space(4)
                .step(Step::Declare(params))
                .pattern(case.pattern, PatternPosition::Simple);
            self.step(Step::Enter(params));
            // A pattern that can fail ends the row, since OCaml tests none until it has them all.
            let simple = scopes.len() + 1 < MAX_PARAMETERS && self.always_matches(case);
            let inner = body.first().and_then(|&body| self.form(body)).filter(|_| simple);
            let Some(inner) = inner.and_then(|(kind, parts)| plain_function(kind, parts)) else {
                break;
            };
            if self.repeats_a_name(self.scope(inner.1).0, scopes.iter().chain([&params])) {
                break;
            }
            scopes.push(params);
            (case, scope) = inner;
        }
        self.text(separator).end().space(2).body(scope, Context::new(Precedence::Sequence, next));
        scopes.into_iter().rfold(self, |row, params| row.step(Step::Leave(params)))
    }

    fn always_matches(&self, case: Case) -> bool {
        let patterns = &self.program.patterns;
        let parts = match &patterns[case.pattern].kind {
            PatternKind::Tuple(parts) if parts.len() <= MAX_PARAMETERS => parts,
            PatternKind::Annotated(inner, _) => std::slice::from_ref(inner),
            _ => std::slice::from_ref(&case.pattern),
        };
        parts.iter().all(|&part| {
            use {crate::program::Literal::Unit, PatternKind::*};
            matches!(patterns[part].kind, Var(_) | Wildcard | Literal(Unit))
        })
    }

    fn repeats_a_name<'p>(
        &self,
        params: &[Param],
        earlier: impl Iterator<Item = &'p &'p [Param]>,
    ) -> bool {
        earlier.copied().flatten().any(|&a| params.iter().any(|&b| self.naming.same_name(a, b)))
    }

    /// `let [rec] p = e and …`, after which `params` are in scope. The last box is left open.
    fn bindings(&mut self, group: &'a Bindings, params: &'a [Param], values: &[CodeId]) {
        self.steps.extend(group.recursive.then_some(Step::Enter(params)));
        let mut undeclared = params;
        for (index, (binding, &value)) in group.bindings.iter().zip(values).enumerate() {
            let keyword = match index {
                0 if group.recursive => "let rec ",
                0 => "let ",
                _ => "and ",
            };
            let count = self.program.pattern_vars(binding.pattern).len();
            let own = undeclared.split_off(..count).unwrap_or_default();
            if index > 0 {
                self.end().step(Step::Newline);
            }
            self.begin(Breaks::Together).begin(Breaks::AsNeeded).text(keyword);
            self.step(Step::Declare(own)).pattern(binding.pattern, PatternPosition::Free);
            let is_name =
                matches!(self.program.patterns[binding.pattern].kind, PatternKind::Var(_));
            let function = self.form(value).and_then(|(kind, parts)| plain_function(kind, parts));
            match function.filter(|_| is_name) {
                Some(function) => self.function(function, " =", Next::Nothing),
                None => self.text(" =").end().space(2).code(value, Context::ENCLOSED),
            };
        }
        self.steps.extend((!group.recursive).then_some(Step::Enter(params)));
    }

    pub fn expand_item(&mut self, item: &'a GeneratedItem) {
        if let Item::Let(group) = &self.program.items[item.source] {
            self.bindings(group, &item.params, &item.values);
            self.end();
        }
    }

    /// One clause may stay on its keyword's line, and several take a line each. An exception's
    /// clause says so if it stands `beside_values`.
    fn clauses(
        &mut self,
        beside_values: bool,
        clauses: impl Iterator<Item = Clause>,
        scopes: &[CodeId],
    ) -> &mut Self {
        for (index, (Clause { kind, case }, &scope)) in clauses.zip(scopes).enumerate() {
            let (params, inside) = self.scope(scope);
            match scopes.len() {
                1 => self.space(2).begin(Breaks::Together),
                _ => self.step(Step::Newline).begin(Breaks::Together).text("| "),
            };
            self.step(Step::Declare(params));
            match kind {
                ClauseKind::Effect { operation, continuation } => self
                    .text("effect ")
                    .constructor_pattern(Declared::Operation(operation), Some(case.pattern))
                    .text(", ")
                    .pattern(continuation, PatternPosition::Simple),
                ClauseKind::Exception if beside_values => {
                    self.text("exception ").pattern(case.pattern, PatternPosition::Constructor)
                }
                _ => self.pattern(case.pattern, PatternPosition::Free),
            };
            self.step(Step::Enter(params));
            if let [guard, _] = *inside {
                self.text(" when ").code(guard, Context::operand(Precedence::Or));
            }
            let next = if index + 1 < scopes.len() { Next::Bar } else { Next::Nothing };
            self.text(" ->").space(2).body(scope, Context::new(Precedence::Sequence, next)).end();
        }
        self
    }
}

/// The one case of a function that can be written with `fun`, and its scope.
fn plain_function(kind: &ExprKind, parts: &[CodeId]) -> Option<(Case, CodeId)> {
    let ExprKind::Fun(cases) = kind else { return None };
    match (&**cases, parts) {
        (&[case], &[scope]) if case.guard.is_none() => Some((case, scope)),
        _ => None,
    }
}
