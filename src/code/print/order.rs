//! Fixes the order of evaluation where it can matter.
//!
//! qsc evaluates `[next (); next ()]` from left to right, and OCaml in practice from right to left.
//! So it is printed as `let v = next () in [v; next ()]`. An operand gets such a `let` only if its
//! [effects](super::effects) conflict with those of a later one, so `fib 1 + fib 2` stays as it is.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::effects::{Analysis, Effects};
use super::size::reachable;
use crate::code::{Code, CodeId, Generated, GeneratedItem, Joined, Param, Store};
use crate::program::{ConstructorId, ExprId, ExprKind, Primitive, Program, Surface, VarId};
use crate::types::Shapes;

/// `generated` with the `let`s that OCaml needs, if it needs any. `roots` are its items' values.
pub fn force(
    program: &Program,
    shapes: &Shapes,
    generated: &Generated,
    roots: &[CodeId],
) -> Option<Generated> {
    let reached = reachable(&generated.store, roots);
    let analysis = Analysis::new(program, shapes, generated, &reached);
    let mut forcing = Forcing {
        program,
        old: &generated.store,
        analysis,
        new: None,
        replaced: FxHashMap::default(),
    };
    // An application is dealt with whole, so not once more for each of its arguments.
    let mut is_whole = vec![false; generated.store.node_count()];
    roots.iter().for_each(|root| is_whole[root.index()] = true);
    for &code in &reached {
        let parts = generated.store.get(code).children();
        let inner = match forcing.form(code) {
            Some((_, ExprKind::Apply { .. }, _)) => forcing.application(parts[0]).is_some(),
            _ => forcing.arguments(code).is_some(),
        };
        parts[usize::from(inner)..].iter().for_each(|part| is_whole[part.index()] = true);
    }
    reached
        .into_iter()
        .filter(|code| is_whole[code.index()])
        .for_each(|code| forcing.rewrite(code));
    let item = |item: &GeneratedItem| GeneratedItem {
        source: item.source,
        params: item.params.clone(),
        values: item.values.iter().map(|&value| forcing.latest(value)).collect(),
    };
    let items = generated.items.iter().map(item).collect();
    Some(Generated { store: forcing.new?, items, exports: Vec::new() })
}

struct Forcing<'a> {
    program: &'a Program,
    old: &'a Store,
    analysis: Analysis<'a>,
    /// A copy of the old store, from the first change on.
    new: Option<Store>,
    replaced: FxHashMap<CodeId, CodeId>,
}

/// The bindings that go before a construct, in order.
type Lets = Vec<(Param, CodeId)>;

impl<'a> Forcing<'a> {
    fn store(&mut self) -> &mut Store {
        self.new.get_or_insert_with(|| self.old.clone())
    }

    fn latest(&self, code: CodeId) -> CodeId {
        self.replaced.get(&code).copied().unwrap_or(code)
    }

    fn form(&self, code: CodeId) -> Option<(ExprId, &'a ExprKind, &'a [CodeId])> {
        let Code::Form { source, parts } = self.old.get(code) else { return None };
        Some((source, &self.program.exprs[source].kind, parts))
    }

    fn application(&self, code: CodeId) -> Option<(ExprId, CodeId, CodeId)> {
        let (source, ExprKind::Apply { .. }, &[function, argument]) = self.form(code)? else {
            return None;
        };
        Some((source, function, argument))
    }

    /// The tuple of a constructor or an operation, which must stay next to it.
    fn arguments(&self, code: CodeId) -> Option<(ExprId, &'a [CodeId])> {
        let (_, ExprKind::Construct(..) | ExprKind::Perform(..), &[tuple]) = self.form(code)?
        else {
            return None;
        };
        let (source, ExprKind::Tuple(_), parts) = self.form(tuple)? else { return None };
        Some((source, parts))
    }

    fn rewrite(&mut self, code: CodeId) {
        let mut lets = Lets::new();
        let node = self.old.get(code);
        let rewritten = match (self.form(code), self.arguments(code)) {
            (Some((_, ExprKind::Apply { .. }, _)), _) => self.call(code, &mut lets),
            (Some((source, ..)), Some((tuple, parts))) => {
                self.operands(source, parts, &mut lets).map(|parts| {
                    let tuple = self.store().form(tuple, &parts);
                    self.store().form(source, &[tuple])
                })
            }
            // The record in `C { … }` must stay next to its constructor too.
            (Some((source, ExprKind::Construct(..), &[inner])), _)
                if self.arguments(inner).is_some() && self.replaced.contains_key(&inner) =>
            {
                let (mut inner, store) = (self.latest(inner), self.store());
                while let Code::Joined { parts: &[value, scope], .. } = store.get(inner)
                    && let Code::Scope { params: &[param], body: &[body] } = store.get(scope)
                {
                    lets.push((param, value));
                    inner = body;
                }
                Some(store.form(source, &[inner]))
            }
            (Some((source, kind, parts)), _) if has_open_order(kind) => self
                .operands(source, parts, &mut lets)
                .map(|parts| self.store().form(source, &parts)),
            _ if node.children().iter().any(|part| self.replaced.contains_key(part)) => {
                let parts: Vec<CodeId> =
                    node.children().iter().map(|&part| self.latest(part)).collect();
                match node {
                    Code::Form { source, .. } => Some(self.store().form(source, &parts)),
                    Code::Scope { params, .. } => Some(self.store().scope(params, &parts)),
                    Code::Joined { kind, .. } => Some(self.store().joined(kind, &parts)),
                    Code::Pending { kind, .. } => Some(self.store().pending(kind, &parts)),
                    Code::Var { .. } | Code::Lifted(_) | Code::Persisted { .. } => None,
                }
            }
            _ => None,
        };
        if let Some(body) = rewritten {
            let whole = self.under(lets, body);
            self.replaced.insert(code, whole);
        }
    }

    fn under(&mut self, lets: Lets, body: CodeId) -> CodeId {
        let store = self.store();
        lets.into_iter().rfold(body, |body, (param, value)| {
            let scope = store.scope(&[param], &[body]);
            store.joined(Joined::Let, &[value, scope])
        })
    }

    /// `parts` with a variable for each that must come before a later one, if anything changes.
    fn operands(
        &mut self,
        source: ExprId,
        parts: &[CodeId],
        lets: &mut Lets,
    ) -> Option<Vec<CodeId>> {
        let mut later = Effects::default();
        let mut goes_first: SmallVec<[bool; 8]> = SmallVec::from_elem(false, parts.len());
        for (first, &part) in goes_first.iter_mut().zip(parts).rev() {
            *first = self.analysis.of(part).conflicts(later);
            later |= self.analysis.of(part);
        }
        let changes =
            goes_first.contains(&true) || parts.iter().any(|part| self.replaced.contains_key(part));
        let each = parts.iter().zip(goes_first);
        changes.then(|| {
            each.map(
                |(&part, first)| {
                    if first { self.bind(source, part, lets) } else { self.latest(part) }
                },
            )
            .collect()
        })
    }

    /// A variable for `operand`. The `ref` of a mutable field, the `Some` of an optional argument
    /// and the field that is written have no text of their own, so they stay where they are.
    fn bind(&mut self, source: ExprId, operand: CodeId, lets: &mut Lets) -> CodeId {
        let around = match self.form(operand) {
            Some((around, kind, &[inner])) if self.arguments(operand).is_none() => matches!(
                kind,
                ExprKind::Primitive(Primitive::Ref, _)
                    | ExprKind::Construct(ConstructorId::SOME, _)
                    | ExprKind::Field { .. }
            )
            .then_some((around, inner)),
            Some((around, ExprKind::Construct(ConstructorId::SOME, _), &[tuple])) => {
                self.rewrite(tuple);
                Some((around, tuple))
            }
            _ => None,
        };
        let value = self.latest(around.map_or(operand, |(_, inner)| inner));
        let variable = self.variable(b"v", source, value, lets);
        around.map_or(variable, |(around, _)| self.store().form(around, &[variable]))
    }

    fn variable(&mut self, name: &[u8], source: ExprId, value: CodeId, lets: &mut Lets) -> CodeId {
        let store = self.store();
        let hint = store.hint(name);
        let param = store.invent(hint, VarId::new(0));
        lets.push((param, value));
        store.var(param, source)
    }

    /// Whether `var` is `Printf.printf` or its like, but not `ksprintf`, which goes on to call.
    fn is_printer(&self, var: VarId) -> bool {
        let module = self.program.vars[var].path.map(|path| self.program.name(path));
        matches!(module, Some("Printf" | "Format")) && !self.program.var_name(var).contains('k')
    }

    /// `f a b`, in which qsc calls `f a` before it evaluates `b`, and OCaml afterwards.
    fn call(&mut self, code: CodeId, lets: &mut Lets) -> Option<CodeId> {
        let mut spine: Vec<_> =
            std::iter::successors(self.application(code), |&(_, function, _)| {
                self.application(function)
            })
            .collect();
        let (source, head, _) = *spine.last()?;
        // A printer does nothing until it has every argument that its format asks for.
        let is_format = |code| {
            self.form(code).is_some_and(|(source, ..)| {
                matches!(self.program.surface.get(&source), Some(Surface::Format(_)))
            })
        };
        let waits = spine.iter().any(|&(_, _, argument)| is_format(argument))
            && self.form(head).is_some_and(
                |(_, kind, _)| matches!(kind, &ExprKind::Var(var) if self.is_printer(var)),
            );
        // From the last argument back, the calls that must be made before a later argument is.
        let mut later = Effects::default();
        let mut is_cut: Vec<bool> = Vec::with_capacity(spine.len());
        for &(_, function, argument) in &spine {
            let cut = !waits && self.analysis.of_calling(function).conflicts(later);
            is_cut.push(cut);
            later = if cut { Effects::default() } else { later } | self.analysis.of(argument);
        }
        spine.reverse();
        is_cut.reverse();

        let (mut function, mut start, mut changed) = (None, 0, false);
        for end in (0..spine.len()).filter(|&end| is_cut[end] || end + 1 == spine.len()) {
            let run = &spine[start..=end];
            let first = function.is_none().then_some(head);
            let parts: Vec<CodeId> =
                first.into_iter().chain(run.iter().map(|&(.., argument)| argument)).collect();
            let forced = self.operands(source, &parts, lets);
            changed |= forced.is_some() || is_cut[end];
            if !changed {
                return None;
            }
            let mut parts = function.into_iter().chain(forced.unwrap_or(parts));
            let callee = parts.next()?;
            let call = run.iter().zip(parts).fold(callee, |callee, (&(source, ..), argument)| {
                self.store().form(source, &[callee, argument])
            });
            function =
                Some(if is_cut[end] { self.variable(b"f", source, call, lets) } else { call });
            start = end + 1;
        }
        function
    }
}

/// Whether OCaml leaves open the order in which it evaluates the parts.
fn has_open_order(kind: &ExprKind) -> bool {
    use ExprKind::{Array, Continue, List, Primitive, Tuple};
    matches!(kind, Primitive(..) | Tuple(_) | List(_) | Array(_) | Continue { .. })
}
