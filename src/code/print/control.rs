//! The constructs that start with a keyword, and sequences.

use super::layout::Breaks;
use super::needs::Declared;
use super::pattern::PatternPosition;
use super::step::{Chain, Context, Expansion, Next, Step};
use crate::code::{Code, CodeId, Export, Fate, GeneratedItem, Joined, Param};
use crate::program::{
    Bindings, Case, Clause, ClauseKind, Direction, ExprId, ExprKind, Item, PatternKind, Primitive,
};
use crate::syntax::{Precedence, is_operator};

fn statement(next: Next) -> Context {
    Context::new(Precedence::Sequence, next).within(Chain::Statements)
}

fn value_clause(&case: &Case) -> Clause {
    Clause { kind: ClauseKind::Return, case }
}

impl<'a> Expansion<'a, '_> {
    pub fn scope(&self, code: CodeId) -> (&'a [Param], &'a [CodeId]) {
        match self.store.get(code) {
            Code::Scope { params, body } => (params, body),
            _ => (&[], &[]),
        }
    }

    /// The last expression of `scope`, which is then left.
    pub fn body(&mut self, scope: CodeId, context: Context) -> &mut Self {
        let (params, body) = self.scope(scope);
        self.steps.extend(body.last().map(|&body| Step::Code(body, context)));
        self.step(Step::Leave(params))
    }

    pub fn write_control(
        &mut self,
        source: ExprId,
        kind: &'a ExprKind,
        parts: &'a [CodeId],
        context: Context,
    ) -> &mut Self {
        match (kind, parts) {
            (ExprKind::Sequence(_), &[ref before @ .., last]) => {
                for &part in before {
                    self.code(part, statement(Next::Semicolon)).text(";").space(0);
                }
                self.code(
                    last,
                    statement(if self.is_ber() { Next::Semicolon } else { context.next }),
                )
            }
            (ExprKind::Let(group, _), &[ref values @ .., scope]) => {
                let (params, inside) = self.scope(scope);
                self.bindings(
                    Some(group),
                    group.recursive,
                    params,
                    if group.recursive { inside } else { values },
                );
                self.space(0).text("in").end().space(0).body(scope, statement(context.next))
            }
            (ExprKind::If { .. }, &[condition, then, ref otherwise @ ..]) => {
                self.conditional(condition, then, otherwise.first().copied(), context)
            }
            (ExprKind::Fun(cases), _) => match self.plain_function(source, parts) {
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

    /// Whether `code` makes the cell `c` through which a `let rec` defines a value. That is lowered
    /// to `let c = ref unset in let x = (fill c e; !c) in …`.
    pub fn is_unfilled(&self, code: CodeId) -> bool {
        let Some((ExprKind::Primitive(Primitive::Ref, _), &[mut inner])) = self.form(code) else {
            return false;
        };
        if let Some((ExprKind::Construct(..), &[argument])) = self.form(inner) {
            inner = argument;
        }
        matches!(self.form(inner), Some((ExprKind::Primitive(Primitive::Unset, _), _)))
    }

    /// The `c` and the `e` of `fill c e; !c`.
    pub fn filling(&self, code: CodeId) -> Option<(CodeId, CodeId)> {
        let (ExprKind::Sequence(_), &[fill, _]) = self.form(code)? else { return None };
        let (ExprKind::Primitive(Primitive::Fill, _), &[cell, value]) = self.form(fill)? else {
            return None;
        };
        Some((cell, value))
    }

    /// What `genlet`, `mkgenlet` and `make_match` build.
    pub fn write_joined(
        &mut self,
        kind: Joined,
        parts: &'a [CodeId],
        context: Context,
    ) -> &mut Self {
        match (kind, parts) {
            (Joined::Let | Joined::Letrec, &[ref values @ .., scope]) => {
                let ((params, inside), recursive) = (self.scope(scope), kind == Joined::Letrec);
                self.bindings(None, recursive, params, if recursive { inside } else { values });
                self.space(0).text("in").end().space(0).body(scope, statement(context.next))
            }
            (Joined::Match, &[scrutinee, ref functions @ ..]) => {
                let (mut clauses, mut scopes, mut catch_all) = (Vec::new(), Vec::new(), None);
                for &function in functions {
                    let Some((ExprKind::Fun(cases), parts)) = self.form(function) else {
                        catch_all = Some(function);
                        break;
                    };
                    clauses.extend(cases.iter().map(value_clause));
                    scopes.extend_from_slice(parts);
                }
                self.begin(Breaks::Together).text("match ").code(scrutinee, Context::ELEMENT);
                self.text(" with").clauses(false, clauses.into_iter(), &scopes);
                if let Some(function) = catch_all {
                    self.step(Step::Newline)
                        .text("| x -> ")
                        .code(function, Context::ARGUMENT)
                        .text(" x");
                }
                self.end()
            }
            (_, []) => self,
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
        let context =
            if self.is_ber() { Context { next: Next::Semicolon, ..context } } else { context };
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

    /// `let [rec] p = e and …`, after which `params` are in scope. The last box is left open.
    /// Without a `group`, each parameter is bound to one value.
    fn bindings(
        &mut self,
        group: Option<&'a Bindings>,
        recursive: bool,
        params: &'a [Param],
        values: &[CodeId],
    ) {
        self.steps.extend(recursive.then_some(Step::Enter(params)));
        let mut undeclared = params;
        let count = group.map_or(params.len(), |group| group.bindings.len());
        for (index, &value) in values.iter().take(count).enumerate() {
            let keyword = match index {
                0 if recursive => "let rec ",
                0 => "let ",
                _ => "and ",
            };
            if index > 0 {
                self.end().step(Step::Newline);
            }
            self.begin(Breaks::Together).begin(Breaks::AsNeeded).text(keyword);
            let is_name = match group.map(|group| group.bindings[index].pattern) {
                Some(pattern) => {
                    let count = self.program.pattern_vars(pattern).len();
                    let own = undeclared.split_off(..count).unwrap_or_default();
                    self.step(Step::Declare(own)).pattern(pattern, PatternPosition::Free);
                    matches!(self.program.patterns[pattern].kind, PatternKind::Var(var) if self.weak.annotation(var).is_none())
                }
                None => {
                    self.step(Step::Bind(params[index]));
                    true
                }
            };
            match self.as_plain_function(value).filter(|_| is_name) {
                Some(function) => self.function(function, " =", Next::Nothing),
                None => self.text(" =").end().space(2).code(value, Context::ENCLOSED),
            };
        }
        self.steps.extend((!recursive).then_some(Step::Enter(params)));
    }

    pub fn expand_item(&mut self, item: &'a GeneratedItem) {
        if let Item::Let(group) = &self.program.items[item.source] {
            self.bindings(Some(group), group.recursive, &item.params, &item.values);
            self.end();
        }
    }

    pub fn expand_export(&mut self, Export { fate, code }: Export) {
        let name = match fate {
            Fate::Bound(var) => self.program.var_name(var),
            Fate::Closed(_) | Fate::Run(_) | Fate::Shown(_) => "_",
        };
        self.begin(Breaks::Together).text("let ").value_name(Step::Text(name), is_operator(name));
        self.text(" =").space(2).code(code, Context::ENCLOSED).end();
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
                _ if self.is_ber() => self.space(0).begin(Breaks::Together).text("| "),
                1 => self.space(2).begin(Breaks::Together),
                _ => self.step(Step::Newline).begin(Breaks::Together).text("| "),
            };
            self.step(Step::Declare(params));
            match kind {
                ClauseKind::Effect { operation, continuation } => {
                    let argument = self.has_argument(operation).then_some(case.pattern);
                    self.text("effect ")
                        .constructor_pattern(Declared::Operation(operation), argument);
                    self.text(", ").pattern(continuation, PatternPosition::Simple)
                }
                ClauseKind::Exception if beside_values => {
                    self.text("exception ").pattern(case.pattern, PatternPosition::Constructor)
                }
                _ => self.pattern(case.pattern, PatternPosition::Free),
            };
            self.step(Step::Enter(params));
            if let [guard, _] = *inside {
                self.text(" when ").code(guard, Context::operand(Precedence::Or));
            }
            let next =
                if index + 1 < scopes.len() || self.is_ber() { Next::Bar } else { Next::Nothing };
            self.text(" ->").space(2).body(scope, Context::new(Precedence::Sequence, next)).end();
        }
        self
    }
}
