//! The name by which the user knows a quoted variable.
//!
//! ```text
//! let loop n body = .<for i = 0 to .~n do .~(body .<i>.) done>.
//! let clear m = loop h (fun row -> loop w (fun column -> …))
//! ```
//!
//! Both loops bind an `i`, but the author of `clear` calls one `row` and the other `column`.

use crate::diagnostic::{Diagnostic, Role};
use crate::program::{Binding, ExprId, ExprKind, Item, PatternId, Program, VarId};

pub struct Known<'p> {
    program: &'p Program,
    variable: VarId,
    quoted: Option<ExprId>,
    calls: &'p [ExprId],
    alias: Option<Alias>,
}

#[derive(Clone, Copy)]
struct Alias {
    /// The function that binds the variable: `loop`.
    helper: VarId,
    /// The parameter that is given its code: `row`.
    parameter: VarId,
}

impl<'p> Known<'p> {
    pub fn new(
        program: &'p Program,
        variable: VarId,
        quoted: Option<ExprId>,
        quoted_in: Option<ExprId>,
        calls: &'p [ExprId],
    ) -> Self {
        let alias = quoted.and_then(|quoted| alias(program, variable, quoted, quoted_in));
        Known { program, variable, quoted, calls, alias }
    }

    /// `row`
    pub fn name(&self) -> &'p str {
        self.program.var_name(self.alias.map_or(self.variable, |alias| alias.parameter))
    }

    /// "`row` (the `i` of `loop`)"
    pub fn in_full(&self) -> String {
        let [own, name] = [self.program.var_name(self.variable), self.name()];
        match self.alias {
            Some(Alias { helper, .. }) => {
                format!("`{name}` (the `{own}` of `{}`)", self.program.var_name(helper))
            }
            None => format!("`{name}`"),
        }
    }

    /// Whether the variable is quoted in an argument of a callback, as in `body .<a.(i)>.`.
    pub fn is_lent(&self) -> bool {
        let program = self.program;
        let Some(quoted) = self.quoted.map(|quoted| program.exprs[quoted].span) else {
            return false;
        };
        let calls = program.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Apply { function, argument } => Some((function, &program.exprs[argument])),
            _ => None,
        });
        let lending = calls.filter(|(_, argument)| {
            matches!(argument.kind, ExprKind::Quote(_)) && argument.span.contains(quoted)
        });
        let innermost = lending.max_by_key(|(_, argument)| argument.span.start);
        let binder = program.vars[self.variable].span;
        let outside = innermost.filter(|(_, argument)| !argument.span.contains(binder));
        let callee =
            outside.and_then(|(function, _)| variable(program, program.callee(function).0));
        callee
            .is_some_and(|f| !program.vars[f].span.is_library() && definition(program, f).is_none())
    }

    /// Labels the binder, the quote, the user's name and the calls.
    pub fn story(&self, mut error: Diagnostic) -> Diagnostic {
        let program = self.program;
        error = error.label(Role::Bound, program.vars[self.variable].span, "bound here");
        if let Some(quoted) = self.quoted {
            error = error.label(Role::Quoted, program.exprs[quoted].span, "quoted here");
        }
        if let Some(Alias { parameter, .. }) = self.alias {
            let text = format!("`{}` gets this name", program.var_name(self.variable));
            error = error.label(Role::Related, program.vars[parameter].span, text);
        }
        for &call in self.calls {
            error = error.label(Role::Call, program.exprs[call].span, "by way of this call");
        }
        error
    }
}

/// The function that `call` calls, and its arguments.
pub fn spine(program: &Program, mut call: ExprId) -> (ExprId, Vec<ExprId>) {
    let mut arguments = Vec::new();
    while let ExprKind::Apply { function, argument } | ExprKind::Pipe { argument, function } =
        program.exprs[call].kind
    {
        call = function;
        arguments.push(argument);
    }
    arguments.reverse();
    (call, arguments)
}

pub fn variable(program: &Program, expr: ExprId) -> Option<VarId> {
    if let ExprKind::Var(var) = program.exprs[expr].kind { Some(var) } else { None }
}

/// The `p = e` of every `let`, at any depth.
pub fn bindings(program: &Program) -> impl Iterator<Item = &Binding> {
    let items = program.items.iter().filter_map(|item| match item {
        Item::Let(bindings) | Item::Macro(bindings) => Some(bindings),
        _ => None,
    });
    let local = program.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Let(bindings, _) => Some(bindings),
        _ => None,
    });
    items.chain(local).flat_map(|bindings| &bindings.bindings)
}

/// The `e` of `let var = e`.
pub fn definition(program: &Program, var: VarId) -> Option<ExprId> {
    bindings(program).find(|b| program.sole_variable(b.pattern) == Some(var)).map(|b| b.value)
}

/// The one expression that `var` can stand for: its definition or, for a parameter, what every call
/// of its function passes. The search gives up after a few variables.
pub fn origin(program: &Program, var: VarId) -> Option<ExprId> {
    const MOST: usize = 4;
    let (mut vars, mut found) = (vec![var], None);
    for next in 0..=MOST {
        let Some(&var) = vars.get(next) else { return found };
        let values = definition(program, var).map(|value| vec![value]);
        for value in values.or_else(|| arguments_for(program, var))? {
            match variable(program, value) {
                Some(var) => vars.extend((!vars.contains(&var)).then_some(var)),
                None if found.replace(value).is_some() => return None,
                None => {}
            }
        }
    }
    None
}

/// The function that has `parameter`, and how many arguments a call needs to reach it.
fn function_of(program: &Program, parameter: VarId) -> Option<(&Binding, usize)> {
    bindings(program).find_map(|binding| {
        let mut parameters = parameters(program, binding.value).into_iter();
        Some((binding, parameters.position(|p| program.sole_variable(p) == Some(parameter))? + 1))
    })
}

/// What each use of its function passes for `parameter`, if all of them pass something.
fn arguments_for(program: &Program, parameter: VarId) -> Option<Vec<ExprId>> {
    let (binding, position) = function_of(program, parameter)?;
    let function = program.sole_variable(binding.pattern)?;
    let (mut uses, mut arguments) = (0, Vec::new());
    for (call, expr) in program.exprs.iter_enumerated() {
        match expr.kind {
            ExprKind::Var(var) if var == function => uses += 1,
            ExprKind::Apply { argument, .. } | ExprKind::Pipe { argument, .. } => {
                let (callee, count) = program.callee(call);
                if count == position && variable(program, callee) == Some(function) {
                    arguments.push(argument);
                }
            }
            _ => {}
        }
    }
    (arguments.len() == uses).then_some(arguments)
}

/// The `a` and `b` of `fun a b -> e`.
fn parameters(program: &Program, mut function: ExprId) -> Vec<PatternId> {
    let mut parameters = Vec::new();
    while let ExprKind::Fun(cases) = &program.exprs[function].kind
        && let [case] = **cases
    {
        parameters.push(case.pattern);
        function = case.body;
    }
    parameters
}

/// There is an alias only if one call of the helper stands out: it is `quoted_in`, or it is the
/// only one there is.
fn alias(
    program: &Program,
    bound: VarId,
    quoted: ExprId,
    quoted_in: Option<ExprId>,
) -> Option<Alias> {
    let span = |expr: ExprId| program.exprs[expr].span;
    let applications = program.exprs.iter_enumerated().filter_map(|(call, expr)| match expr.kind {
        ExprKind::Apply { argument, .. } | ExprKind::Pipe { argument, .. } => {
            Some((call, argument))
        }
        _ => None,
    });
    let is_lone =
        |expr: ExprId| matches!(program.exprs[expr].kind, ExprKind::Quote(x) if x == quoted);
    let (lending, _) = applications.clone().find(|&(_, argument)| is_lone(argument))?;
    let (callback, lent_at) = program.callee(lending);
    let callback = variable(program, callback)?;
    let (binding, callback_at) = function_of(program, callback)?;
    let binds = span(binding.value).contains(program.vars[bound].span);
    let helper = program.sole_variable(binding.pattern).filter(|_| binds)?;

    let is_callback = |&(_, argument): &(ExprId, ExprId)| {
        matches!(program.exprs[argument].kind, ExprKind::Fun(_) | ExprKind::Var(_))
    };
    let uses: Vec<_> = (applications.filter(is_callback))
        .filter(|&(call, _)| {
            let (callee, arguments) = program.callee(call);
            arguments == callback_at && variable(program, callee) == Some(helper)
        })
        .collect();
    let on_the_way = |&&(call, _): &&(ExprId, ExprId)| {
        let callee = program.callee(call).0;
        quoted_in.is_some_and(|other| program.callee(other).0 == callee)
    };
    let &(_, function) =
        uses.iter().find(on_the_way).or(uses.first().filter(|_| uses.len() == 1))?;
    let function =
        variable(program, function).map_or(Some(function), |f| definition(program, f))?;
    let parameter = program.sole_variable(*parameters(program, function).get(lent_at - 1)?)?;
    let is_new = program.vars[parameter].name != program.vars[bound].name;
    (is_new && !program.vars[parameter].span.is_library()).then_some(Alias { helper, parameter })
}
