//! What can be told from declarations and shapes alone: which values can hold code, and which
//! operations can carry it to a handler. The rules have nothing to say about the others.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::program::{
    BoundaryId, BoundaryKind, ClauseKind, DeclId, ExprKind, OperationId, PatternKind, Primitive,
    Program, VarId,
};
use crate::span::Span;
use crate::types::{Shape, ShapeId, Shapes};

/// Some of the things that a type may mention, directly or through its declarations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Mentions(u8);

impl Mentions {
    pub const CODE: Mentions = Mentions(1);
    pub const ARROW: Mentions = Mentions(2);
    pub const CELL: Mentions = Mentions(4);
    pub const VARIABLE: Mentions = Mentions(8);
    pub const UNSEEN: Mentions = Mentions(16);
    /// Code, or what may turn out to be.
    const CARGO: Mentions = Mentions::CODE.or(Mentions::VARIABLE).or(Mentions::UNSEEN);
    /// What can take code in as well as give it out.
    pub const HIGHER: Mentions = Mentions::ARROW.or(Mentions::CELL);

    pub const fn or(self, other: Mentions) -> Mentions {
        Mentions(self.0 | other.0)
    }

    pub fn any(self, wanted: Mentions) -> bool {
        self.0 & wanted.0 != 0
    }

    /// What `shape` is itself, and its parts. What code stands for is not one.
    fn of(shape: &Shape) -> (Mentions, impl Iterator<Item = ShapeId> + use<>) {
        let own = match shape {
            Shape::Code(_) => Mentions::CODE,
            Shape::Arrow(..) | Shape::Continuation(..) => Mentions::ARROW,
            Shape::Cell(..) => Mentions::CELL,
            Shape::Var(_) => Mentions::VARIABLE,
            Shape::Unseen => Mentions::UNSEEN,
            Shape::Parameter(_) | Shape::Base(_) | Shape::Tuple(_) | Shape::Data(..) => Mentions(0),
        };
        (own, shape.parts().into_iter().filter(move |_| own != Mentions::CODE))
    }
}

/// An entry of an effect set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Op {
    Effect(OperationId),
    Raise,
}

pub struct Survey<'a> {
    pub program: &'a Program,
    pub shapes: &'a Shapes,
    pub of_decl: IndexVec<DeclId, Mentions>,
    pub of_shape: IndexVec<ShapeId, Mentions>,
    handled: FxHashSet<Op>,
    /// Whether some operation can carry code to a handler. If none can, a function is only as
    /// interesting as its parameter and its result.
    pub has_effects: bool,
    /// Whether code from a missing library may hide in a type that qsc cannot see.
    pub is_tainted: bool,
}

impl<'a> Survey<'a> {
    pub fn new(program: &'a Program, shapes: &'a Shapes) -> Self {
        let of_decl = declarations(program, shapes);
        let mut of_shape: IndexVec<ShapeId, Mentions> = IndexVec::new();
        for shape in &shapes.table {
            let (mut own, parts) = Mentions::of(shape);
            if let Shape::Data(decl, _) = shape {
                own = of_decl[*decl];
            }
            of_shape.push(parts.fold(own, |all, part| all.or(of_shape[part])));
        }
        let (handled, has_effects, is_tainted) = Default::default();
        let mut survey =
            Survey { program, shapes, of_decl, of_shape, handled, has_effects, is_tainted };
        // The program's own code may lie beyond a boundary, and have a handler for anything.
        let mut may_handle_all = false;
        // `function Op c -> …` gets what `Op` carries, as a handler does.
        let mut may_open_operation =
            program.patterns.iter().any(|it| matches!(it.kind, PatternKind::Boundary(..)));
        for (expr, &shape) in program.exprs.iter().zip(&shapes.of_expr) {
            match &expr.kind {
                ExprKind::Handle(_, handler) => {
                    let handled = handler.clauses.iter().filter_map(|clause| match clause.kind {
                        ClauseKind::Effect { operation, .. } => Some(Op::Effect(operation)),
                        ClauseKind::Exception => Some(Op::Raise),
                        ClauseKind::Return => None,
                    });
                    survey.handled.extend(handled);
                }
                ExprKind::Boundary(boundary, _) => {
                    let is_unseen = survey.of_shape[shape].any(Mentions::UNSEEN);
                    survey.is_tainted |= is_unseen && survey.is_foreign(*boundary);
                    may_handle_all |= matches!(
                        program.boundaries[*boundary].kind,
                        BoundaryKind::Object | BoundaryKind::Node | BoundaryKind::RecursiveModule
                    );
                }
                ExprKind::Primitive(Primitive::Cast, _) => may_open_operation = true,
                _ => {}
            }
        }
        if may_open_operation {
            survey.handled.extend(program.operations.indices().map(Op::Effect));
        }
        if may_handle_all {
            survey.handled.extend(program.operations.indices().map(Op::Effect).chain([Op::Raise]));
        }
        survey.has_effects = survey.handled.iter().any(|&op| survey.of_op(op).any(Mentions::CARGO));
        survey
    }

    /// Whether code that comes out of `boundary` may be open.
    pub fn is_foreign(&self, boundary: BoundaryId) -> bool {
        let kind = self.program.boundaries[boundary].kind;
        !matches!(kind, BoundaryKind::Object | BoundaryKind::Parameter)
    }

    /// A construct that no part of this witness has a rule for, wherever it stands.
    pub fn blind_spot(&self) -> Option<(Span, &'static str)> {
        let program = self.program;
        if program.boundaries.is_empty() {
            return None;
        }
        let nested = program.exprs.iter().find(|expr| {
            matches!(expr.kind, ExprKind::Boundary(boundary, _)
                if program.boundaries[boundary].kind == BoundaryKind::NestedQuote)
        });
        let unseen = program.patterns.iter_enumerated().find(|(id, pattern)| {
            let is_code = |&var: &VarId| self.of_shape[self.shapes.of_var[var]].any(Mentions::CODE);
            matches!(pattern.kind, PatternKind::Boundary(boundary, _) if self.is_foreign(boundary))
                && program.pattern_vars(*id).iter().any(is_code)
        });
        let nested = nested.map(|expr| (expr.span, "a quote inside a quote"));
        let unseen = unseen.map(|(_, pattern)| pattern.span).or_else(|| self.quoted_generator());
        nested.or(unseen.map(|span| (span, "code from a missing library")))
    }

    /// A missing library that generated code calls, and that deals in code.
    fn quoted_generator(&self) -> Option<Span> {
        let program = self.program;
        let bodies = program.exprs.iter().filter_map(|expr| match expr.kind {
            ExprKind::Quote(body) => Some(body),
            _ => None,
        });
        let mut pending = Vec::from_iter(bodies);
        while let Some(expr) = pending.pop() {
            match program.exprs[expr].kind {
                ExprKind::Splice(_) => continue,
                ExprKind::Boundary(boundary, _)
                    if self.is_foreign(boundary)
                        && self.of_shape[self.shapes.of_expr[expr]].any(Mentions::CODE) =>
                {
                    return Some(program.exprs[expr].span);
                }
                _ => pending.extend(program.parts(expr).iter().flat_map(|part| part.exprs())),
            }
        }
        None
    }

    fn of_op(&self, op: Op) -> Mentions {
        match op {
            Op::Raise => self.of_decl[DeclId::EXN],
            Op::Effect(operation) => {
                let (argument, result) = self.shapes.signatures[operation];
                self.of_shape[argument].or(self.of_shape[result])
            }
        }
    }

    /// Whether a value could hold code, or carry it to a handler.
    pub fn matters(&self, mentions: Mentions) -> bool {
        mentions.any(Mentions::CARGO) || (self.has_effects && mentions.any(Mentions::ARROW))
    }

    pub fn shape_matters(&self, shape: ShapeId) -> bool {
        self.matters(self.of_shape[shape])
    }

    /// Whether effect sets have entries for `op`.
    pub fn tracks(&self, op: Op) -> bool {
        self.has_effects && self.is_handled(op) && self.matters(self.of_op(op))
    }

    pub fn is_handled(&self, op: Op) -> bool {
        self.handled.contains(&op)
    }
}

fn declarations(program: &Program, shapes: &Shapes) -> IndexVec<DeclId, Mentions> {
    let mut mentions = index_vec![Mentions::default(); program.decls.len()];
    let mut users: IndexVec<DeclId, Vec<DeclId>> = index_vec![Vec::new(); program.decls.len()];
    for (constructor, argument) in program.constructors.iter().zip(&shapes.constructor_arguments) {
        let mut pending = Vec::from_iter(*argument);
        while let Some(shape) = pending.pop() {
            let (own, parts) = Mentions::of(&shapes.table[shape]);
            mentions[constructor.decl] = own.or(mentions[constructor.decl]);
            if let Shape::Data(used, _) = shapes.table[shape] {
                users[used].push(constructor.decl);
            }
            pending.extend(parts);
        }
    }
    let mut changed: Vec<DeclId> = program.decls.indices().collect();
    while let Some(decl) = changed.pop() {
        for &user in &users[decl] {
            let all = mentions[user].or(mentions[decl]);
            changed.extend((std::mem::replace(&mut mentions[user], all) != all).then_some(user));
        }
    }
    mentions
}
