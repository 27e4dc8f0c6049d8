//! s-mode: terms that run now, whether they come from a macro or from generated code.
//!
//! The paper's elaboration is the identity here. Ours also names each operand, in the dialect's
//! [order](super::order): `f (g x) + 1` becomes `do a ← (do b ← g x in f b) in a + 1`.

use smallvec::SmallVec;

use super::builder::{Builder, Hole, Mode, Name, Node, Piece};
use super::core::{Atom, Case, Function, PoolRange, Slot, Term, TermId};
use super::order::{Order, Site};
use crate::code::{Code, Joined};
use crate::program::{
    self, Binding, Bindings, ClauseKind, ExprKind, Nesting, PatternId, PatternKind, Primitive,
    VarId,
};

/// The children of `pieces`, in order.
fn children(pieces: &[Piece]) -> impl Iterator<Item = Node> + '_ {
    pieces.iter().flat_map(|piece| piece.body.iter().copied())
}

/// The slots from `first` on.
fn slots(first: Slot) -> impl Iterator<Item = Atom> {
    (first.index()..).map(|slot| Atom::Local(Slot::new(slot)))
}

impl Builder<'_> {
    /// ⟦node⟧ in s-mode.
    pub(super) fn plain(&mut self, node: Node, order: Order, mut at: Hole) {
        let construct = self.construct(node);
        self.source = construct.unwrap_or(self.core.sources[at.term]);
        if let Some(atom) = self.atom(node) {
            return self.fill(at, Term::Return(atom));
        }
        let pieces = self.pieces(node);
        let Some(expr) = construct else { return self.joined(node, &pieces, at) };
        let nodes: SmallVec<[Node; 3]> = children(&pieces).collect();
        let at = &mut at;
        let term = match (&self.program.exprs[expr].kind, &nodes[..]) {
            // ⟦<<e>>⟧s = ⟦e⟧q
            (ExprKind::Quote(_), &[inner]) => return self.later(inner, Mode::Quoted, *at),
            (ExprKind::Annotated(..), &[inner]) => return self.later(inner, Mode::Plain, *at),
            (ExprKind::Fun(cases), _) => self.lambda(cases, &pieces, at.next),
            (ExprKind::Apply { .. }, &[function, argument]) => {
                let atoms = self.in_turn(&[function, argument], order, at);
                Term::Apply(atoms[0], atoms[1])
            }
            (ExprKind::Pipe { .. }, &[argument, function]) => {
                let argument = self.operand(argument, at);
                Term::Apply(self.operand(function, at), argument)
            }
            (ExprKind::Let(bindings, _), [values @ .., body]) => {
                let names = pieces.last().map_or(&[][..], |scope| &scope.binders);
                let meanings = self.bindings(bindings, names, values, Site::Expression, at);
                return self.scoped(names, meanings, |this| this.later(*body, Mode::Plain, *at));
            }
            (ExprKind::Sequence(_), [before @ .., last]) => {
                for &node in before {
                    let first = self.subterm(node, at);
                    self.enter(at, |rest| Term::Then(first, rest));
                }
                return self.later(*last, Mode::Plain, *at);
            }
            (ExprKind::Perform(operation, _), &[argument]) => {
                Term::Perform(*operation, self.operand(argument, at))
            }
            (ExprKind::Continue { .. }, &[continuation, argument]) => {
                let atoms = self.in_turn(&[continuation, argument], order, at);
                Term::Continue(atoms[0], atoms[1])
            }
            (ExprKind::Handle(_, handler), &[body, ..]) => {
                let clauses = handler.clauses.iter().map(|clause| (clause.kind, clause.case));
                Term::Handle(self.subterm(body, at), self.cases(clauses, &pieces[1..], at.next))
            }
            (ExprKind::Match(_, cases), &[scrutinee, ..]) => {
                let scrutinee = self.scrutinee(scrutinee, at);
                self.matching(scrutinee, cases, &pieces[1..], at.next)
            }
            (ExprKind::If { .. }, &[condition, then]) => {
                let otherwise = self.leaf(Term::Return(Atom::Unit));
                Term::If(self.operand(condition, at), self.subterm(then, at), otherwise)
            }
            (ExprKind::If { .. }, &[condition, then, otherwise]) => {
                let condition = self.operand(condition, at);
                Term::If(condition, self.subterm(then, at), self.subterm(otherwise, at))
            }
            (ExprKind::And(..), &[left, right]) => {
                let no = self.leaf(Term::Return(Atom::Bool(false)));
                Term::If(self.operand(left, at), self.subterm(right, at), no)
            }
            (ExprKind::Or(..), &[left, right]) => {
                let yes = self.leaf(Term::Return(Atom::Bool(true)));
                Term::If(self.operand(left, at), yes, self.subterm(right, at))
            }
            (ExprKind::For { index, direction, .. }, &[from, to, body]) => {
                let bounds = self.operands(&[from, to], Order::FirstToLast, at);
                let body = self.under(&pieces[2].binders, body, at.next);
                Term::For {
                    name: self.program.sole_variable(*index),
                    bounds,
                    direction: *direction,
                    body,
                }
            }
            (ExprKind::While { .. }, &[condition, body]) => {
                Term::While(self.subterm(condition, at), self.subterm(body, at))
            }
            (ExprKind::Primitive(primitive, _), _) => {
                let operands = self.operands(&nodes, order, at);
                if let Primitive::Genlet | Primitive::Letrec | Primitive::MakeMatch = primitive {
                    self.check(at, self.core.plan.in_quotes);
                }
                Term::Primitive(*primitive, operands)
            }
            (&ExprKind::Field { constructor, index, .. }, &[record]) => {
                Term::Field(self.operand(record, at), constructor, index as u32)
            }
            (&ExprKind::Boundary(boundary, _), &[inner @ Node::Code(_)])
                if self.program.nesting(expr) == Some(Nesting::Quote) =>
            {
                self.core.generates_again = true;
                return self.later(inner, Mode::Nested(boundary, 0), *at);
            }
            (ExprKind::Boundary(boundary, _), _) => {
                Term::Boundary(*boundary, self.operands(&nodes, order, at))
            }
            (ExprKind::Construct(constructor, _), &[argument]) => {
                Term::Construct(*constructor, self.operand(argument, at))
            }
            (ExprKind::Tuple(_), _) => Term::Tuple(self.operands(&nodes, order, at)),
            (ExprKind::List(_), _) => Term::List(self.operands(&nodes, order, at)),
            (ExprKind::Array(_), _) => Term::Array(self.operands(&nodes, order, at)),
            // Levels rule out a splice here, and `parts` gives each construct its children.
            _ => Term::Err,
        };
        self.tag_call(expr, term, at);
        self.fill(*at, term);
    }

    /// The constructs that `genlet`, `mkgenlet` and `make_match` make.
    fn joined(&mut self, node: Node, pieces: &[Piece], mut at: Hole) {
        let (Node::Code(code), Some(store)) = (node, self.store) else { return };
        let Code::Joined { kind, .. } = store.get(code) else { return };
        let nodes: SmallVec<[Node; 3]> = children(pieces).collect();
        let names = pieces.last().map_or(&[][..], |scope| &scope.binders);
        let (meanings, body) = match (kind, &nodes[..]) {
            (Joined::Let, &[value, body]) => {
                let bound = self.subterm(value, &at);
                (SmallVec::from_elem(self.bind(&mut at, None, bound), 1), body)
            }
            (Joined::Letrec, [values @ .., body]) => {
                let vars = names.iter().map(|&name| match name {
                    Name::Source(var) => var,
                    Name::Code(param) => store.binder(param),
                });
                (self.recursive(&Vec::from_iter(vars), names, values, &mut at), *body)
            }
            (Joined::Match, [scrutinee, functions @ ..]) => {
                let (mut cases, mut pieces) = (Vec::new(), Vec::new());
                for &function in functions {
                    let kind = self.construct(function).map(|expr| &self.program.exprs[expr].kind);
                    // Only a cast makes a `pat_code` of anything else.
                    let Some(ExprKind::Fun(own)) = kind else {
                        let unset = self.unset(&mut at);
                        return self.fill(at, Term::Apply(unset, Atom::Unit));
                    };
                    cases.extend_from_slice(own);
                    pieces.extend(self.pieces(function));
                }
                let scrutinee = self.scrutinee(*scrutinee, &mut at);
                let term = self.matching(scrutinee, &cases, &pieces, at.next);
                return self.fill(at, term);
            }
            _ => return,
        };
        self.scoped(names, meanings, |this| this.later(body, Mode::Plain, at));
    }

    fn subterm(&mut self, node: Node, at: &Hole) -> TermId {
        self.child(node, Mode::Plain, at.next)
    }

    /// `node` as an atom, after a `do` if it needs one.
    fn operand(&mut self, node: Node, at: &mut Hole) -> Atom {
        let atom = if self.is_tagged(node) { None } else { self.atom(node) };
        atom.unwrap_or_else(|| self.operand_later(node, at))
    }

    /// `match (a, b) with …` evaluates `a` first in either dialect.
    fn scrutinee(&mut self, node: Node, at: &mut Hole) -> Atom {
        let atom = if self.is_tagged(node) { None } else { self.atom(node) };
        atom.unwrap_or_else(|| {
            let bound = self.subterm(node, at);
            self.keep_in_order(node, bound);
            self.bind(at, None, bound)
        })
    }

    /// An atom for each of `nodes`, which are evaluated in `order`.
    fn in_turn(&mut self, nodes: &[Node], order: Order, at: &mut Hole) -> SmallVec<[Atom; 3]> {
        let mut atoms = SmallVec::from_elem(Atom::Unit, nodes.len());
        for index in order.indices(nodes.len()) {
            atoms[index] = self.operand(nodes[index], at);
        }
        atoms
    }

    fn operands(&mut self, nodes: &[Node], order: Order, at: &mut Hole) -> PoolRange<Atom> {
        let atoms = self.in_turn(nodes, order, at);
        self.atoms(&atoms)
    }

    /// `body` under one new binder, which has at most one name.
    fn under(&mut self, name: &[Name], body: Node, slot: Slot) -> TermId {
        self.scoped(name, slots(slot), |this| this.child(body, Mode::Plain, slot + 1))
    }

    fn lambda(&mut self, cases: &[program::Case], pieces: &[Piece], slot: Slot) -> Term {
        if let ([case], [Piece { binders, body }]) = (cases, pieces)
            && let [body] = body[..]
            && self.needs_no_match(case.pattern)
        {
            let name = self.program.sole_variable(case.pattern);
            return Term::Lambda { name, body: self.under(binders, body, slot) };
        }
        let body = self.matching(Atom::Local(slot), cases, pieces, slot + 1);
        Term::Lambda { name: None, body: self.leaf(body) }
    }

    fn matching(
        &mut self,
        of: Atom,
        cases: &[program::Case],
        pieces: &[Piece],
        next: Slot,
    ) -> Term {
        let cases = cases.iter().map(|&case| (ClauseKind::Return, case));
        Term::Match(of, self.cases(cases, pieces, next))
    }

    fn cases(
        &mut self,
        cases: impl Iterator<Item = (ClauseKind, program::Case)>,
        pieces: &[Piece],
        next: Slot,
    ) -> PoolRange<Case> {
        let mut row: SmallVec<[Case; 2]> = SmallVec::new();
        for ((kind, case), piece) in cases.zip(pieces) {
            let mut binders = self.program.pattern_vars(case.pattern);
            if let ClauseKind::Effect { continuation, .. } = kind {
                binders.extend(self.program.pattern_vars(continuation));
            }
            let inside = next + binders.len();
            let mut terms: SmallVec<[TermId; 2]> =
                self.scoped(&piece.binders, slots(next), |this| {
                    piece.body.iter().map(|&node| this.child(node, Mode::Plain, inside)).collect()
                });
            let Some(body) = terms.pop() else { continue };
            let binders = PoolRange::push(&mut self.core.binders, &binders);
            row.push(Case { kind, pattern: case.pattern, binders, guard: terms.pop(), body });
        }
        PoolRange::push(&mut self.core.cases, &row)
    }

    /// Writes `let [rec] p = v and … in` at `at`, and moves `at` to the body. Returns what each of
    /// `names`, the variables bound, means there.
    pub(super) fn bindings(
        &mut self,
        bindings: &Bindings,
        names: &[Name],
        values: &[Node],
        site: Site,
        at: &mut Hole,
    ) -> SmallVec<[Atom; 2]> {
        if bindings.recursive {
            let vars = self.program.bound_by(bindings);
            return self.group(&bindings.bindings, at, |this, at| {
                this.recursive(&vars, names, values, at)
            });
        }
        let is_match = self.is_match(bindings, site);
        let mut meanings = SmallVec::new();
        for (binding, &value) in bindings.bindings.iter().zip(values) {
            meanings.extend(self.group(std::slice::from_ref(binding), at, |this, at| {
                let bound = this.subterm(value, at);
                if is_match {
                    this.keep_in_order(value, bound);
                }
                this.binding(binding, bound, at)
            }));
        }
        meanings
    }

    fn binding(&mut self, binding: &Binding, bound: TermId, at: &mut Hole) -> SmallVec<[Atom; 2]> {
        let (pattern, name) = (binding.pattern, self.program.sole_variable(binding.pattern));
        let value = self.bind(at, name, bound);
        if self.needs_no_match(pattern) {
            return name.map(|_| value).into_iter().collect();
        }
        let vars = self.program.pattern_vars(pattern);
        let meanings = slots(at.next).take(vars.len()).collect();
        let rest = self.hole(at.next + vars.len());
        let binders = PoolRange::push(&mut self.core.binders, &vars);
        let case =
            Case { kind: ClauseKind::Return, pattern, binders, guard: None, body: rest.term };
        let cases = PoolRange::push(&mut self.core.cases, &[case]);
        self.fill(std::mem::replace(at, rest), Term::Match(value, cases));
        meanings
    }

    /// Generated code may have a function that is not a `fun`, as in `let rec f = let t = … in fun …`.
    /// That one goes through a cell: `do c ← ref unset in rec f ← λx. !c x in c := …`.
    fn recursive(
        &mut self,
        vars: &[VarId],
        names: &[Name],
        values: &[Node],
        at: &mut Hole,
    ) -> SmallVec<[Atom; 2]> {
        let mut cells: SmallVec<[Option<Atom>; 2]> = SmallVec::new();
        for &value in values {
            cells.push((!self.is_function(value)).then(|| {
                let unset = self.unset(at);
                let cell = self.primitive(Primitive::Ref, &[unset]);
                self.bind(at, None, cell)
            }));
        }
        let group = at.next;
        let holes: SmallVec<[Hole; 2]> = values.iter().map(|_| self.hole(group + 1)).collect();
        let meanings: SmallVec<[Atom; 2]> =
            holes.iter().map(|hole| Atom::Recursive { group, function: hole.term }).collect();
        let functions: SmallVec<[Function; 2]> = (vars.iter().zip(&holes))
            .map(|(&name, hole)| Function { name, lambda: hole.term })
            .collect();
        let functions = PoolRange::push(&mut self.core.functions, &functions);
        let body = self.hole(group + 1);
        self.fill(std::mem::replace(at, body), Term::Rec(functions, body.term));
        self.scoped(names, meanings.iter().copied(), |this| {
            for ((&value, &hole), &cell) in values.iter().zip(&holes).zip(&cells) {
                match cell {
                    None => this.later(value, Mode::Plain, hole),
                    Some(cell) => this.through_cell(cell, value, hole, at),
                }
            }
        });
        meanings
    }

    /// A value at whose first use the run stops, as `undecided`.
    fn unset(&mut self, at: &mut Hole) -> Atom {
        let unset = self.primitive(Primitive::Unset, &[Atom::Unit]);
        self.bind(at, None, unset)
    }

    /// Writes `λx. !cell x` at `function`, and `cell := value` at `at`.
    fn through_cell(&mut self, cell: Atom, value: Node, function: Hole, at: &mut Hole) {
        let mut call = self.hole(function.next + 1);
        self.fill(function, Term::Lambda { name: None, body: call.term });
        let read = self.primitive(Primitive::Read, &[cell]);
        let callee = self.bind(&mut call, None, read);
        self.fill(call, Term::Apply(callee, Atom::Local(function.next)));

        let value = self.operand_later(value, at);
        let write = self.primitive(Primitive::Write, &[cell, value]);
        self.enter(at, |rest| Term::Then(write, rest));
    }

    /// As `operand`, but with a `do` even for a variable, which need have no meaning yet.
    fn operand_later(&mut self, node: Node, at: &mut Hole) -> Atom {
        let bound = self.subterm(node, at);
        self.bind(at, None, bound)
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Atom]) -> TermId {
        let operands = self.atoms(operands);
        self.leaf(Term::Primitive(primitive, operands))
    }

    fn is_function(&self, mut node: Node) -> bool {
        loop {
            match self.construct(node).map(|expr| &self.program.exprs[expr].kind) {
                Some(ExprKind::Fun(_)) => return true,
                Some(ExprKind::Annotated(..)) => match children(&self.pieces(node)).next() {
                    Some(inner) => node = inner,
                    None => return false,
                },
                _ => return false,
            }
        }
    }

    fn bare(&self, mut pattern: PatternId) -> &PatternKind {
        while let PatternKind::Annotated(inner, _) = self.program.patterns[pattern].kind {
            pattern = inner;
        }
        &self.program.patterns[pattern].kind
    }

    /// Whether `pattern` is a variable, `_` or `()`.
    fn needs_no_match(&self, pattern: PatternId) -> bool {
        use program::Literal::Unit;
        matches!(
            self.bare(pattern),
            PatternKind::Var(_) | PatternKind::Wildcard | PatternKind::Literal(Unit)
        )
    }
}
