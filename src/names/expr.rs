//! Expressions, cases and bindings.

use super::{Resolver, coverage};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{
    Binding, Bindings, Case, Clause, ClauseKind, Expr, ExprId, ExprKind, Level, Literal, Pattern,
    PatternId, PatternKind,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Name, Selector};

impl Resolver<'_> {
    /// Adds an expression, or a placeholder for one whose error has been reported.
    pub(super) fn push_expr(&mut self, kind: Option<ExprKind>, span: Span) -> ExprId {
        let kind = kind.unwrap_or(ExprKind::Literal(Literal::Unit));
        self.program.exprs.push(Expr { kind, span: self.place(span) })
    }

    pub(super) fn expr(&mut self, expr: tree::ExprId) -> ExprId {
        use tree::Expr::{For, Fun, Let, Sequence};
        match self.tree().exprs[expr].0 {
            Let(..) | Sequence(_) | Fun { .. } | For { .. } => self.scoped(|this| this.tail(expr)),
            _ => self.tail(expr),
        }
    }

    fn exprs(&mut self, exprs: &[tree::ExprId]) -> Box<[ExprId]> {
        exprs.iter().map(|&expr| self.expr(expr)).collect()
    }

    /// Lowers the last expression of a scope, which may leave its own variables bound. A chain of
    /// a million `let`s thus extends one environment, and does not keep a million versions of it.
    fn tail(&mut self, expr: tree::ExprId) -> ExprId {
        let kind = deeper(|| self.kind(expr));
        self.push_expr(kind, self.tree().exprs[expr].1)
    }

    fn kind(&mut self, expr: tree::ExprId) -> Option<ExprKind> {
        let (ref node, span) = self.tree().exprs[expr];
        Some(match *node {
            tree::Expr::Literal(ref literal) => ExprKind::Literal(literal.clone()),
            tree::Expr::Name(path) => self.name(Name { span, ..path.name })?,
            tree::Expr::Apply(_, ref given)
                if given.iter().all(|a| a.0 == tree::Label::Positional) =>
            {
                self.call(expr)?
            }
            tree::Expr::Primitive(primitive, ref operands) => {
                ExprKind::Primitive(primitive, self.exprs(operands))
            }
            tree::Expr::Construct(tree::Path { name, .. }, argument) => {
                let constructor = self.find_constructor(name, argument.is_some());
                let argument = argument.map(|argument| self.expr(argument));
                ExprKind::Construct(constructor?, argument)
            }
            tree::Expr::Fun { label: tree::Label::Positional, pattern, body, .. } => {
                let pattern = self.binder(pattern);
                ExprKind::Fun(Box::new([Case { pattern, guard: None, body: self.tail(body) }]))
            }
            tree::Expr::Function(ref cases) => {
                ExprKind::Fun(cases.iter().map(|case| self.case(case, None).0).collect())
            }
            tree::Expr::Let(ref group, body) => {
                ExprKind::Let(self.bindings(group), self.tail(body))
            }
            tree::Expr::If(condition, then, otherwise) => ExprKind::If {
                condition: self.expr(condition),
                then: self.expr(then),
                otherwise: otherwise.map(|otherwise| self.expr(otherwise)),
            },
            tree::Expr::Match(scrutinee, ref clauses) => self.match_or_try(scrutinee, clauses),
            tree::Expr::Sequence(ref parts) => {
                let (&last, before) = parts.split_last()?;
                let before = self.exprs(before);
                ExprKind::Sequence(before.into_iter().chain([self.tail(last)]).collect())
            }
            tree::Expr::Tuple(ref parts) => ExprKind::Tuple(self.exprs(parts)),
            tree::Expr::List(ref elements) => ExprKind::List(self.exprs(elements)),
            tree::Expr::Array(ref elements) => ExprKind::Array(self.exprs(elements)),
            tree::Expr::For { index, from, direction, to, body } => {
                let (from, to) = (self.expr(from), self.expr(to));
                let index = self.binder(index);
                ExprKind::For { index, from, direction, to, body: self.tail(body) }
            }
            tree::Expr::While(condition, body) => {
                ExprKind::While { condition: self.expr(condition), body: self.expr(body) }
            }
            tree::Expr::Annotated(inner, ty) => {
                ExprKind::Annotated(self.expr(inner), self.annotation(ty))
            }
            tree::Expr::Quote(body) => ExprKind::Quote(self.shifted(Level::Run, body, span)?),
            tree::Expr::Splice(body) => {
                ExprKind::Splice(self.shifted(Level::Compile, body, span)?)
            }
            _ => return self.unsupported(span),
        })
    }

    /// A case, and the pattern for its continuation if it is given one.
    fn case(
        &mut self,
        case: &tree::Case,
        continuation: Option<tree::PatternId>,
    ) -> (Case, Option<PatternId>) {
        self.scoped(|this| {
            let (patterns, vars) = this.patterns([case.pattern].into_iter().chain(continuation));
            this.bind(&vars);
            let guard = case.guard.map(|guard| this.expr(guard));
            let case = Case { pattern: patterns[0], guard, body: this.tail(case.body) };
            (case, patterns.get(1).copied())
        })
    }

    fn match_or_try(&mut self, body: tree::ExprId, clauses: &[(Selector, tree::Case)]) -> ExprKind {
        let body = self.expr(body);
        let clauses: Box<[Clause]> =
            clauses.iter().filter_map(|(selector, case)| self.clause(*selector, case)).collect();
        if clauses.iter().all(|clause| matches!(clause.kind, ClauseKind::Return)) {
            ExprKind::Match(body, clauses.iter().map(|clause| clause.case).collect())
        } else {
            ExprKind::Handle(body, Box::new(coverage::handler(&self.program, clauses)))
        }
    }

    fn clause(&mut self, selector: Selector, case: &tree::Case) -> Option<Clause> {
        let kind = match selector {
            Selector::Value => ClauseKind::Return,
            Selector::Exception => ClauseKind::Exception,
            Selector::Effect { continuation } => {
                let tree::Pattern::Construct { path, argument, .. } =
                    self.tree().patterns[case.pattern].0
                else {
                    return None;
                };
                let operation = self.find_operation(path.name);
                let pattern = argument.unwrap_or(continuation);
                let (mut case, second) =
                    self.case(&tree::Case { pattern, ..*case }, argument.map(|_| continuation));
                let continuation = second.or_else(|| {
                    let (kind, span) = (PatternKind::Literal(Literal::Unit), path.name.span);
                    Some(std::mem::replace(
                        &mut case.pattern,
                        self.program.patterns.push(Pattern { kind, span }),
                    ))
                });
                let kind =
                    ClauseKind::Effect { operation: operation?, continuation: continuation? };
                return Some(Clause { kind, case });
            }
        };
        Some(Clause { kind, case: self.case(case, None).0 })
    }

    /// Lowers `group`, and leaves its variables bound.
    pub(super) fn bindings(&mut self, group: &tree::Bindings) -> Bindings {
        let (patterns, vars) = self.patterns(group.bindings.iter().map(|binding| binding.0));
        if group.recursive {
            self.bind(&vars);
            for &(pattern, value) in &group.bindings {
                self.check_recursive(pattern, value);
            }
        }
        let outer = self.defining.len();
        for (&pattern, &(_, value)) in std::iter::zip(&patterns, &group.bindings) {
            if let tree::Expr::Fun { .. } | tree::Expr::Function(_) = self.tree().exprs[value].0
                && let Some(var) = self.program.sole_variable(pattern)
            {
                self.functions.extend((self.level == Level::Compile).then_some(var));
                self.defining.extend((!group.recursive).then_some(self.program.vars[var].name));
            }
        }
        let bindings = std::iter::zip(patterns, &group.bindings)
            .map(|(pattern, &(_, value))| Binding { pattern, value: self.expr(value) })
            .collect();
        self.defining.truncate(outer);
        if !group.recursive {
            self.bind(&vars);
        }
        Bindings { recursive: group.recursive, bindings }
    }

    /// `let rec` binds variables to functions, and nothing else.
    fn check_recursive(&mut self, mut pattern: tree::PatternId, mut value: tree::ExprId) {
        let tree = self.tree();
        while let tree::Pattern::Annotated(inner, _) = tree.patterns[pattern].0 {
            pattern = inner;
        }
        while let tree::Expr::Annotated(inner, _) = tree.exprs[value].0 {
            value = inner;
        }
        let (span, label) = match (&tree.patterns[pattern], &tree.exprs[value]) {
            ((tree::Pattern::Var(_), _), (tree::Expr::Fun { .. } | tree::Expr::Function(_), _)) => {
                return;
            }
            ((tree::Pattern::Var(_), _), (_, span)) => (*span, "this is not a function"),
            ((_, span), _) => (*span, "this is not a name"),
        };
        self.report(
            Diagnostic::new(ErrorCode::Syntax, "`rec` can only define functions")
                .label(Role::Here, span, label)
                .help("remove `rec`, or give the definition a parameter: `rec f x = …`"),
        );
    }
}
