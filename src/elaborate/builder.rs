//! The work list that drives elaboration, and its two inputs: source text and generated code.
//!
//! Terms are written from the top down. To elaborate `if a then b else c`, the builder fills the
//! current [`Hole`] with an `If` over two new holes, and leaves a task for each. Nothing recurses,
//! so code may be a million constructs deep.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::core::{Atom, Core, PoolRange, Slot, Term, TermId};
use super::tagged::Tags;
use super::{Plan, Unrunnable};
use crate::code::{Code, CodeId, Param, Store};
use crate::program::{BoundaryId, ExprId, ExprKind, Literal, Part, Primitive, Program, VarId};

/// The paper's modes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// c-mode: run-time code outside every splice.
    Outer,
    /// q-mode: inside a quote.
    Quoted,
    /// s-mode: code that runs now.
    Plain,
    /// q-mode in generated code: inside a quote that was itself quoted, and under this many more.
    Nested(BoundaryId, u32),
}

/// An expression of the source, or a node of generated code.
#[derive(Clone, Copy, Debug)]
pub enum Node {
    Source(ExprId),
    Code(CodeId),
}

/// A variable of the source, or of generated code.
#[derive(Clone, Copy, Debug)]
pub enum Name {
    Source(VarId),
    Code(Param),
}

/// A [`Part`] of either kind of node. A plain one has no binders and one child.
#[derive(Debug)]
pub struct Piece {
    pub binders: SmallVec<[Name; 2]>,
    pub body: SmallVec<[Node; 2]>,
}

impl From<&Part> for Piece {
    fn from(part: &Part) -> Piece {
        let binders = match part {
            Part::Plain(_) => SmallVec::new(),
            Part::Scope { binders, .. } => binders.iter().copied().map(Name::Source).collect(),
        };
        Piece { binders, body: part.exprs().iter().copied().map(Node::Source).collect() }
    }
}

/// A term that is yet to be written.
#[derive(Clone, Copy, Debug)]
pub struct Hole {
    pub term: TermId,
    /// The slot that a binder here would take.
    pub next: Slot,
}

enum Task {
    /// The atom is Θ.
    Elaborate(Node, Mode, Hole, Atom),
    Mean(Name, Option<Atom>),
}

pub struct Builder<'a> {
    pub program: &'a Program,
    pub core: Core,
    pub failure: Option<Unrunnable>,
    /// The expression that new terms come from.
    pub source: ExprId,
    pub globals: usize,
    pub tags: Option<&'a Tags>,
    /// What tags are given as Θ just now.
    pub theta: Atom,
    /// The tuples whose parts go from first to last, whatever the [dialect](super::order).
    pub in_order: FxHashSet<TermId>,
    /// The parameters that a quote of the generated code binds.
    pub requoted: FxHashSet<Param>,
    pub store: Option<&'a Store>,
    max_bytes: usize,
    tasks: Vec<Task>,
}

impl<'a> Builder<'a> {
    pub fn new(
        program: &'a Program,
        plan: Plan,
        store: Option<&'a Store>,
        max_bytes: usize,
    ) -> Self {
        let inserts = program.exprs.iter().any(|expr| {
            matches!(
                expr.kind,
                ExprKind::Primitive(
                    Primitive::Genlet | Primitive::Locus | Primitive::Forward | Primitive::Letrec,
                    _
                )
            )
        });
        let in_library = program.exprs.iter().map(|expr| expr.span.is_library()).collect();
        let core = Core { plan, inserts, in_library, ..Core::default() };
        let mut builder = Builder::onto(core, program, store, max_bytes);
        // The first hole is never filled, and is `Core::ERR`.
        builder.hole(Slot::new(0));
        builder
    }

    /// A builder that adds to `core`.
    pub fn onto(
        mut core: Core,
        program: &'a Program,
        store: Option<&'a Store>,
        max_bytes: usize,
    ) -> Self {
        core.meanings.resize(program.vars.len() + store.map_or(0, Store::param_count), None);
        Builder {
            program,
            core,
            failure: None,
            source: ExprId::new(0),
            globals: 0,
            tags: None,
            theta: Atom::Unit,
            in_order: FxHashSet::default(),
            requoted: FxHashSet::default(),
            store,
            max_bytes,
            tasks: Vec::new(),
        }
    }

    /// Fills every hole that has a task.
    pub fn finish(&mut self) {
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Mean(name, meaning) => *self.meaning(name) = meaning,
                Task::Elaborate(..) if self.failure.is_some() => {}
                Task::Elaborate(node, mode, at, theta) => {
                    let outside = std::mem::replace(&mut self.theta, theta);
                    let order = self.order(at);
                    match (self.tag_around(node, mode, at), node, mode) {
                        (None, ..) => {}
                        (Some(at), Node::Source(expr), Mode::Outer | Mode::Quoted) => {
                            self.quoted(expr, mode, order, at);
                        }
                        (Some(at), Node::Code(code), Mode::Nested(boundary, depth)) => {
                            self.nested(code, (boundary, depth), order, at)
                        }
                        (Some(at), ..) => self.plain(node, order, at),
                    }
                    self.theta = outside;
                }
            }
            if self.core.bytes() > self.max_bytes {
                self.failure.get_or_insert(Unrunnable::TooLarge(self.source));
            }
        }
    }

    pub fn hole(&mut self, next: Slot) -> Hole {
        self.core.sources.push(self.source);
        Hole { term: self.core.terms.push(Term::Err), next }
    }

    pub fn fill(&mut self, at: Hole, term: Term) {
        self.core.terms[at.term] = term;
        self.core.sources[at.term] = self.source;
    }

    /// A new term with no holes in it.
    pub fn leaf(&mut self, term: Term) -> TermId {
        self.core.sources.push(self.source);
        self.core.terms.push(term)
    }

    pub fn later(&mut self, node: Node, mode: Mode, at: Hole) {
        self.tasks.push(Task::Elaborate(node, mode, at, self.theta));
    }

    /// A new term, which will be the elaboration of `node`.
    pub fn child(&mut self, node: Node, mode: Mode, next: Slot) -> TermId {
        let hole = self.hole(next);
        self.later(node, mode, hole);
        hole.term
    }

    /// Writes `do name ← bound in …` at `at`, and moves `at` to the body.
    pub fn bind(&mut self, at: &mut Hole, name: Option<VarId>, bound: TermId) -> Atom {
        let body = self.hole(at.next + 1);
        self.fill(*at, Term::Do { name, bound, body: body.term });
        Atom::Local(std::mem::replace(at, body).next)
    }

    /// Writes `frame(…)` at `at`, and moves `at` inside it.
    pub fn enter(&mut self, at: &mut Hole, frame: impl FnOnce(TermId) -> Term) {
        let inner = self.hole(at.next);
        self.fill(*at, frame(inner.term));
        *at = inner;
    }

    pub fn atoms(&mut self, atoms: &[Atom]) -> PoolRange<Atom> {
        PoolRange::push(&mut self.core.atoms, atoms)
    }

    pub fn meaning(&mut self, name: Name) -> &mut Option<Atom> {
        &mut self.core.meanings[match name {
            Name::Source(var) => var.index(),
            Name::Code(param) => self.program.vars.len() + param.index(),
        }]
    }

    /// Gives `names` these `meanings` in the tasks that `schedule` leaves.
    pub fn scoped<R>(
        &mut self,
        names: &[Name],
        meanings: impl IntoIterator<Item = Atom>,
        schedule: impl FnOnce(&mut Self) -> R,
    ) -> R {
        for &name in names {
            let outside = *self.meaning(name);
            self.tasks.push(Task::Mean(name, outside));
        }
        let result = schedule(self);
        let inside = names.iter().zip(meanings);
        self.tasks.extend(inside.map(|(&name, atom)| Task::Mean(name, Some(atom))));
        result
    }

    /// The atom for the occurrence `source` of a variable.
    pub fn variable(&mut self, name: Name, source: ExprId) -> Atom {
        let meaning = *self.meaning(name);
        meaning.unwrap_or_else(|| {
            let binder = match name {
                Name::Source(var) => var,
                Name::Code(param) => self.store.map_or(VarId::new(0), |store| store.binder(param)),
            };
            self.failure.get_or_insert(Unrunnable::Unbound { binder, at: source });
            Atom::Unit
        })
    }

    pub fn code(&self, code: CodeId) -> Option<Code<'a>> {
        self.store.map(|store| store.get(code))
    }

    /// The source expression that gives `node` its shape, if it is a form.
    pub fn construct(&self, node: Node) -> Option<ExprId> {
        match node {
            Node::Source(expr) => Some(expr),
            Node::Code(code) => match self.code(code)? {
                Code::Form { source, .. } => Some(source),
                _ => None,
            },
        }
    }

    /// `node` as an atom, if it is a variable or a constant.
    pub fn atom(&mut self, node: Node) -> Option<Atom> {
        if let Node::Code(code) = node {
            match self.code(code)? {
                Code::Var { param, source } => {
                    return Some(self.variable(Name::Code(param), source));
                }
                Code::Persisted { value, .. } => return Some(Atom::Persisted(value)),
                Code::Lifted(literal) => return Some(self.literal(literal)),
                _ => {}
            }
        }
        let expr = self.construct(node)?;
        match &self.program.exprs[expr].kind {
            ExprKind::Literal(literal) => Some(self.literal(literal)),
            ExprKind::Var(var) => Some(self.variable(Name::Source(*var), expr)),
            ExprKind::Construct(constructor, None) => Some(Atom::Constant(*constructor)),
            _ => None,
        }
    }

    fn literal(&mut self, literal: &Literal) -> Atom {
        let small = match *literal {
            Literal::Unit => Some(Atom::Unit),
            Literal::Bool(bool) => Some(Atom::Bool(bool)),
            Literal::Int(int) => i32::try_from(int).ok().map(Atom::Int),
            _ => None,
        };
        small.unwrap_or_else(|| Atom::Literal(self.core.literals.push(literal.clone())))
    }

    /// The parts of `node`, left to right.
    pub fn pieces(&self, node: Node) -> SmallVec<[Piece; 3]> {
        let piece = |&part: &CodeId| match self.code(part) {
            Some(Code::Scope { params, body }) => Piece {
                binders: params.iter().copied().map(Name::Code).collect(),
                body: body.iter().copied().map(Node::Code).collect(),
            },
            _ => Piece { binders: SmallVec::new(), body: smallvec::smallvec![Node::Code(part)] },
        };
        match node {
            Node::Source(expr) => self.program.parts(expr).iter().map(Piece::from).collect(),
            Node::Code(code) => match self.code(code) {
                Some(Code::Form { parts, .. } | Code::Joined { parts, .. }) => {
                    parts.iter().map(piece).collect()
                }
                _ => SmallVec::new(),
            },
        }
    }
}
