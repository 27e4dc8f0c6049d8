//! Giving each binding that `genlet` made its place.
//!
//! `genlet << x + 1 >>` returns a variable that carries its binding. In
//! `<< fun x -> fun y -> $(genlet << x + 1 >>) * y >>` the `let` belongs just under the innermost
//! binder that its code mentions, which gives `fun x -> let t = x + 1 in fun y -> t * y`. That binder's
//! body is the *home* of the binding. Code that mentions no binder has its home at the top.
//!
//! In a `.qsc` file, `let rec` defines only functions. So a binding that mentions `f` in `let rec f x = …` goes under
//! the `x` too.
//!
//! This happens only when code is run or printed, so building a binder costs nothing more for it.

use std::collections::BinaryHeap;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Code, CodeId, Hint, Joined, Param, Pending, Store};
use crate::program::{Dialect, ExprId, ExprKind, Primitive, Program, VarId};

/// The position of a home among those that are open, counted from the outermost.
type Depth = usize;

enum Task {
    /// Leaves the code, with its bindings placed, on the stack of results.
    Visit(CodeId),
    /// Visits the code as a home under these binders, or as the top if there are none.
    Enter(CodeId, Option<Binders>),
    /// The same for a value of a `let rec` that must stay a function.
    EnterFunction(CodeId, Binders),
    Leave,
    /// The parts of this node are done, in this order.
    Rebuild(CodeId, Turn),
    /// The locus and the value of this virtual variable are done.
    Bind(CodeId, Hint),
    /// The values and the body of a `let rec` are done.
    Tie(Binders),
}

type Binders = Rc<[Param]>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Turn {
    Forward,
    Backward,
}

#[derive(Default)]
struct Home {
    /// Outermost first.
    lets: Vec<Let>,
    /// The binders, each with the depth that it had before.
    binders: SmallVec<[(Param, Option<Depth>); 2]>,
    /// The innermost top, past which no binding rises.
    top: Depth,
    /// It must stay a function, so its bindings go to the next home, which is that function's body.
    is_function: bool,
}

struct Let {
    param: Param,
    value: CodeId,
    node: CodeId,
    /// Where the same node is bound outside the innermost top.
    hides: Option<(Param, Depth)>,
}

/// A virtual variable whose value is being visited.
struct Open {
    /// Homes from here on are inside the value.
    base: Depth,
    mentions: BinaryHeap<Depth>,
}

struct Placer<'a> {
    program: &'a Program,
    store: &'a mut Store,
    at: ExprId,
    tasks: Vec<Task>,
    results: Vec<CodeId>,
    homes: Vec<Home>,
    depths: FxHashMap<Param, Depth>,
    placed: FxHashMap<CodeId, (Param, Depth)>,
    forwards: FxHashMap<CodeId, Param>,
    open: Vec<Open>,
}

/// `code` with no [`Pending`] node and no locus in it. Each node of it, written out as a tree,
/// takes one from `budget`, and there is no result if that runs out. New variables are said to be
/// quoted `at` this expression.
pub fn place(
    program: &Program,
    store: &mut Store,
    code: CodeId,
    at: ExprId,
    budget: &mut usize,
) -> Option<CodeId> {
    let (results, homes, depths, placed, forwards, open) = Default::default();
    let tasks = vec![Task::Enter(code, None)];
    let mut placer =
        Placer { program, store, at, tasks, results, homes, depths, placed, forwards, open };
    while let Some(task) = placer.tasks.pop() {
        match task {
            Task::Visit(code) => {
                *budget = budget.checked_sub(1)?;
                placer.visit(code);
            }
            Task::Enter(code, binders) => {
                *budget =
                    budget.checked_sub(binders.as_ref().map_or(0, |binders| binders.len() / 16))?;
                placer.enter(code, binders);
            }
            Task::EnterFunction(code, binders) => {
                *budget = budget.checked_sub(binders.len() / 16)?;
                placer.enter(code, Some(binders));
                placer.homes.last_mut()?.is_function = true;
            }
            Task::Leave => placer.leave()?,
            Task::Rebuild(code, turn) => placer.rebuild(code, turn)?,
            Task::Bind(node, hint) => placer.bind(node, hint)?,
            Task::Tie(params) => placer.tie(&params)?,
        }
    }
    placer.results.pop()
}

impl Placer<'_> {
    fn visit(&mut self, code: CodeId) {
        match self.store.get(code) {
            Code::Var { param, .. } => {
                self.mention(self.depths.get(&param).copied());
                self.results.push(code);
            }
            Code::Form { source, parts: &[scope] }
                if self.program.dialect == Dialect::Qsc
                    && matches!(&self.program.exprs[source].kind, ExprKind::Let(group, _) if group.recursive)
                    && let Code::Scope { params, body: &[ref values @ .., body] } =
                        self.store.get(scope) =>
            {
                let params = Binders::from(params);
                self.tasks.extend([code, scope].map(|node| Task::Rebuild(node, Turn::Forward)));
                self.tasks.push(Task::Enter(body, Some(params.clone())));
                self.tasks
                    .extend(values.iter().rev().map(|&it| Task::EnterFunction(it, params.clone())));
            }
            Code::Scope { params, body }
                if !params.is_empty() || self.homes.last().is_some_and(|home| home.is_function) =>
            {
                self.tasks.push(Task::Rebuild(code, Turn::Forward));
                let params = Binders::from(params);
                let enter = |&body| Task::Enter(body, Some(params.clone()));
                self.tasks.extend(body.iter().rev().map(enter));
            }
            Code::Pending { kind: Pending::Virtual(hint), parts } => {
                match self.placed.get(&code).filter(|&&(_, depth)| depth >= self.top()) {
                    Some(&(param, depth)) => self.variable(param, Some(depth)),
                    None => {
                        self.open
                            .push(Open { base: self.homes.len(), mentions: BinaryHeap::new() });
                        self.tasks.push(Task::Bind(code, hint));
                        self.tasks.extend(parts.iter().rev().copied().map(Task::Visit));
                    }
                }
            }
            Code::Pending { kind: Pending::Forward(_), .. } => {
                let param = self.forward(code);
                self.variable(param, self.depths.get(&param).copied());
            }
            Code::Pending { kind: Pending::Letrec, parts } => {
                let (pairs, body) = parts.as_chunks::<2>();
                let values: Vec<CodeId> =
                    pairs.iter().map(|pair| pair[1]).chain(body.iter().copied()).collect();
                let variables: Vec<CodeId> = pairs.iter().map(|pair| pair[0]).collect();
                let params: Binders =
                    variables.into_iter().map(|node| self.forward(node)).collect();
                self.tasks.push(Task::Tie(params.clone()));
                self.tasks.extend(
                    values.into_iter().rev().map(|value| Task::Enter(value, Some(params.clone()))),
                );
            }
            Code::Pending { kind: Pending::Top, parts } => {
                self.tasks.extend(parts.iter().map(|&inner| Task::Enter(inner, None)));
            }
            node => {
                let (turn, parts) =
                    (self.turn(node), node.children().iter().copied().map(Task::Visit));
                self.tasks.push(Task::Rebuild(code, turn));
                match turn {
                    Turn::Forward => self.tasks.extend(parts.rev()),
                    Turn::Backward => self.tasks.extend(parts),
                }
            }
        }
    }

    /// Bindings with one home are made in the order in which they are met. For these constructs BER
    /// meets those of the last part first.
    fn turn(&self, node: Code) -> Turn {
        match node {
            Code::Form { source, .. }
                if self.program.dialect == Dialect::MetaOcaml
                    && matches!(
                        self.program.exprs[source].kind,
                        ExprKind::Sequence(_) | ExprKind::If { .. } | ExprKind::While { .. }
                    ) =>
            {
                Turn::Backward
            }
            _ => Turn::Forward,
        }
    }

    fn top(&self) -> Depth {
        self.homes.last().map_or(0, |home| home.top)
    }

    fn mention(&mut self, depth: Option<Depth>) {
        if let (Some(depth), Some(open)) = (depth, self.open.last_mut())
            && depth < open.base
        {
            open.mentions.push(depth);
        }
    }

    fn variable(&mut self, param: Param, depth: Option<Depth>) {
        self.mention(depth);
        self.results.push(self.store.var(param, self.at));
    }

    fn invent(&mut self, hint: Hint) -> Param {
        self.store.invent(hint, VarId::new(0))
    }

    /// The parameter for a forward variable.
    fn forward(&mut self, node: CodeId) -> Param {
        if let Some(&param) = self.forwards.get(&node) {
            return param;
        }
        let hint = match self.store.get(node) {
            Code::Pending { kind: Pending::Forward(hint), .. } => hint,
            _ => self.store.hint(b""),
        };
        let param = self.invent(hint);
        self.forwards.insert(node, param);
        param
    }

    fn enter(&mut self, code: CodeId, binders: Option<Binders>) {
        let depth = self.homes.len();
        let top = if binders.is_some() { self.top() } else { depth };
        let binders = binders.iter().flat_map(|binders| binders.iter());
        let binders = binders.map(|&param| (param, self.depths.insert(param, depth))).collect();
        self.homes.push(Home { lets: Vec::new(), binders, top, is_function: false });
        self.tasks.extend([Task::Leave, Task::Visit(code)]);
    }

    fn leave(&mut self) -> Option<()> {
        let (home, mut body) = (self.homes.pop()?, self.results.pop()?);
        for (param, before) in home.binders {
            restore(&mut self.depths, param, before);
        }
        for Let { param, value, node, hides } in home.lets.into_iter().rev() {
            restore(&mut self.placed, node, hides);
            let scope = self.store.scope(&[param], &[body]);
            body = self.store.joined(Joined::Let, &[value, scope]);
        }
        self.results.push(body);
        Some(())
    }

    fn bind(&mut self, node: CodeId, hint: Hint) -> Option<()> {
        let (value, _locus) = (self.results.pop()?, self.results.pop()?);
        let Open { base, mut mentions } = self.open.pop()?;
        while mentions.peek().is_some_and(|&depth| depth >= base) {
            mentions.pop();
        }
        let depth = mentions.peek().copied().unwrap_or(0).max(self.top());
        let depth = depth + usize::from(self.homes.get(depth)?.is_function && depth + 1 < base);
        if let Some(outer) = self.open.last_mut() {
            outer.mentions.append(&mut mentions);
        }
        let param = self.invent(hint);
        let hides = self.placed.insert(node, (param, depth));
        self.homes.get_mut(depth)?.lets.push(Let { param, value, node, hides });
        self.variable(param, Some(depth));
        Some(())
    }

    fn take(&mut self, count: usize) -> Option<SmallVec<[CodeId; 4]>> {
        Some(self.results.drain(self.results.len().checked_sub(count)?..).collect())
    }

    fn tie(&mut self, params: &[Param]) -> Option<()> {
        if !params.is_empty() {
            let body = self.take(params.len() + 1)?;
            let scope = self.store.scope(params, &body);
            self.results.push(self.store.joined(Joined::Letrec, &[scope]));
        }
        Some(())
    }

    fn rebuild(&mut self, code: CodeId, turn: Turn) -> Option<()> {
        let mut parts = self.take(self.store.get(code).children().len())?;
        if turn == Turn::Backward {
            parts.reverse();
        }
        let rebuilt = match self.store.get(code) {
            Code::Form { source, .. } if is_locus(self.program, source) => {
                *self.store.get(*parts.last()?).children().last()?
            }
            node if node.children() == &parts[..] => code,
            Code::Form { source, .. } => self.store.form(source, &parts),
            Code::Joined { kind, .. } => self.store.joined(kind, &parts),
            Code::Scope { params, .. } => {
                let params = Binders::from(params);
                self.store.scope(&params, &parts)
            }
            _ => code,
        };
        self.results.push(rebuilt);
        Some(())
    }
}

fn restore<K: Eq + std::hash::Hash, V>(map: &mut FxHashMap<K, V>, key: K, before: Option<V>) {
    match before {
        Some(value) => map.insert(key, value),
        None => map.remove(&key),
    };
}

/// Whether `expr` is `let l = locus () in …`, which only marks a place.
fn is_locus(program: &Program, expr: ExprId) -> bool {
    let ExprKind::Let(group, _) = &program.exprs[expr].kind else { return false };
    matches!(*group.bindings, [only] if matches!(program.exprs[only.value].kind, ExprKind::Primitive(Primitive::Locus, _)))
}
