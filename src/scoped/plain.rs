//! The functions that need no tags, and so run at the machine's full speed.
//!
//! `let rec gcd a b = if b = 0 then a else gcd b (a mod b)` owes nothing, since it holds no code. Its
//! tags only hand Θ on, and to nobody who reads it, since it calls only itself. Such a function is
//! *plain*, and its tags are taken off again.

use rustc_hash::FxHashMap;

use crate::elaborate::tagged::Tags;
use crate::program::{Binding, ExprId, ExprKind, Program, VarId};

/// The position of a group of bindings among those that are being planned, from the outermost.
type Depth = usize;

/// A group that is being planned.
struct Group {
    vars: Vec<VarId>,
    /// Where its own entries of [`Plain::carriers`] start.
    start: usize,
    reads_theta: bool,
    /// It is plain only if the group at this depth is.
    rests_on: Depth,
}

#[derive(Default)]
pub struct Plain {
    /// The functions that are plain, or may be: how many arguments each takes, and the group on
    /// which that rests.
    functions: FxHashMap<VarId, (usize, Option<Depth>)>,
    open: Vec<Group>,
    /// The expressions with a tag that only hands Θ on.
    carriers: Vec<ExprId>,
}

impl Plain {
    pub fn enter(&mut self, group: &[Binding], program: &Program) {
        let depth = self.open.len();
        let named = |binding: &Binding| {
            Some((program.sole_variable(binding.pattern)?, arity(binding.value, program)))
        };
        let functions = group.iter().filter_map(named).filter(|&(_, arity)| arity > 0);
        let vars = functions.map(|(var, arity)| {
            self.functions.insert(var, (arity, Some(depth)));
            var
        });
        let vars = vars.collect();
        self.open.push(Group {
            vars,
            start: self.carriers.len(),
            reads_theta: false,
            rests_on: depth,
        });
    }

    /// The innermost group has an obligation, or calls a function that may have one.
    pub fn reads_theta(&mut self) {
        self.open.last_mut().into_iter().for_each(|group| group.reads_theta = true);
    }

    pub fn carries(&mut self, expr: ExprId) {
        self.carriers.push(expr);
    }

    pub fn calls(&mut self, call: ExprId, program: &Program) {
        let (callee, arguments) = program.callee(call);
        let ExprKind::Var(var) = program.exprs[callee].kind else { return self.reads_theta() };
        match (self.functions.get(&var), self.open.last_mut()) {
            (Some(&(arity, rests_on)), Some(group)) if arguments <= arity => {
                group.rests_on = group.rests_on.min(rests_on.unwrap_or(Depth::MAX));
                self.carries(call);
            }
            _ => self.reads_theta(),
        }
    }

    /// Ends the innermost group, and returns whether it is plain.
    pub fn leave(&mut self, tags: &mut Tags) -> bool {
        let Some(group) = self.open.pop() else { return false };
        if group.reads_theta {
            self.carriers.truncate(group.start);
            group.vars.iter().for_each(|var| _ = self.functions.remove(var));
            self.reads_theta();
            return false;
        }
        let rests_on = Some(group.rests_on).filter(|&depth| depth < self.open.len());
        for var in group.vars {
            self.functions.entry(var).and_modify(|function| function.1 = rests_on);
        }
        match (rests_on, self.open.last_mut()) {
            (Some(depth), Some(outer)) => outer.rests_on = outer.rests_on.min(depth),
            _ => {
                for expr in self.carriers.drain(group.start..) {
                    tags.around.remove(&expr);
                    tags.calls.remove(&expr);
                }
            }
        }
        rests_on.is_none()
    }
}

/// How many `fun`s `expr` starts with.
fn arity(mut expr: ExprId, program: &Program) -> usize {
    let mut count = 0;
    loop {
        expr = match &program.exprs[expr].kind {
            ExprKind::Annotated(inner, _) => *inner,
            ExprKind::Fun(cases) => {
                count += 1;
                let [only] = **cases else { return count };
                only.body
            }
            _ => return count,
        };
    }
}
