//! The name by which the user knows a quoted variable.
//!
//! ```text
//! let loop n body = .<for i = 0 to .~n do .~(body .<i>.) done>.
//! let clear m = loop h (fun row -> loop w (fun column -> …))
//! ```
//!
//! Both loops bind an `i`, but the author of `clear` calls one `row` and the other `column`.

use super::index::{Index, callee, parameters};
use crate::diagnostic::{Diagnostic, Role};
use crate::program::{ExprId, ExprKind, Program, VarId};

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
        let lending = self.quoted.and_then(|quoted| Index::of(program).lendings.get(&quoted));
        let binder = program.vars[self.variable].span;
        lending.is_some_and(|&(_, quote)| !program.exprs[quote].span.contains(binder))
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

/// The `e` of `let var = e`.
pub fn definition(program: &Program, var: VarId) -> Option<ExprId> {
    Index::of(program).definitions.get(&var).copied()
}

/// The one expression that `var` can stand for: its definition or, for a parameter, what every call
/// of its function passes. The search gives up after a few variables.
pub fn origin(program: &Program, var: VarId) -> Option<ExprId> {
    const MOST: usize = 16;
    let (mut vars, mut found) = (vec![var], None);
    for next in 0..=MOST {
        let Some(&var) = vars.get(next) else { return found };
        let values = definition(program, var).map(|value| vec![value]);
        for value in values.or_else(|| arguments_for(program, var))? {
            match variable(program, value) {
                _ if vars.len() > MOST => return None,
                Some(var) => vars.extend((!vars.contains(&var)).then_some(var)),
                None if found.replace(value).is_some() => return None,
                None => {}
            }
        }
    }
    None
}

/// What each use of its function passes for `parameter`, if all of them pass something.
fn arguments_for(program: &Program, parameter: VarId) -> Option<Vec<ExprId>> {
    let index = Index::of(program);
    let place = index.parameters.get(&parameter)?;
    let calls =
        index.calls.get(place).filter(|calls| calls.len() == index.uses[place.0] as usize)?;
    Some(calls.iter().map(|&(_, argument)| argument).collect())
}

/// There is an alias only if one call of the helper stands out: it is `quoted_in`, or it is the
/// only one there is.
fn alias(
    program: &Program,
    bound: VarId,
    quoted: ExprId,
    quoted_in: Option<ExprId>,
) -> Option<Alias> {
    let index = Index::of(program);
    let is_lone = |&&(_, quote): &&(ExprId, ExprId)| matches!(program.exprs[quote].kind, ExprKind::Quote(body) if body == quoted);
    let &(lending, _) = index.lendings.get(&quoted).filter(is_lone)?;
    let (callback, lent_at) = callee(program, lending)?;
    let &(helper, callback_at) = index.parameters.get(&callback)?;
    let binds = program.exprs[definition(program, helper)?].span.contains(program.vars[bound].span);
    let uses = index.calls.get(&(helper, callback_at)).filter(|_| binds)?;

    let head = quoted_in.map(|call| program.callee(call).0);
    let on_the_way = uses.iter().find(|&&(call, _)| Some(program.callee(call).0) == head);
    let &(_, function) = on_the_way.or(uses.first().filter(|_| index.uses[helper] == 1))?;
    let function =
        variable(program, function).map_or(Some(function), |f| definition(program, f))?;
    let parameter = program.sole_variable(*parameters(program, function).get(lent_at - 1)?)?;
    let is_new = program.vars[parameter].name != program.vars[bound].name;
    (is_new && !program.vars[parameter].span.is_library()).then_some(Alias { helper, parameter })
}
