//! Effect sets, inferred by inclusion over a program that has its shapes.
//!
//! In `let ask () = perform (Ask ())`, the `perform` puts `Ask` in the set on the arrow of `ask`.
//! A call includes that set in its context's, and a handler includes its body's set, less what it
//! covers, in its own. The program is rejected if the least solution brings an operation to a
//! [`Sink`]: the top of either level, or a written set that leaves it out.

mod annotated;
mod errors;
mod exprs;
mod graph;
mod scheme;
mod summary;
mod written;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use self::annotated::{Type, Types};
use self::errors::{Enclosing, HandlerId, Origin, Sink, Top};
use self::exprs::{Context, Target};
use self::graph::{Node, SinkId};
use self::scheme::Scheme;
pub use self::summary::Effects;
use super::Shapes;
use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};
use crate::program::{
    Bindings, ExprKind, Item, Level, OperationId, PatternId, PatternKind, Program, VarId,
};
use crate::span::Span;
use crate::stack::deeper;

/// An operation that is in a set from the start, and why.
type Seed = (OperationId, Node, Origin);

/// The limit that stopped the pass, and where.
type Bounded<T> = Result<T, (Limit, Span)>;

struct Pass<'a> {
    program: &'a Program,
    types: Types<'a>,
    /// Whether any `perform` names the operation.
    performed: IndexVec<OperationId, bool>,
    of_var: IndexVec<VarId, Type>,
    schemes: FxHashMap<VarId, Scheme>,
    /// What the variables of an operation's signature stand for, at its latest use.
    variables: FxHashMap<crate::program::Symbol, Type>,
    seeds: Vec<Seed>,
    sinks: IndexVec<SinkId, Sink>,
    handlers: IndexVec<HandlerId, Enclosing>,
}

pub fn infer(
    program: &Program,
    shapes: &Shapes,
    limits: &Limits,
) -> Result<Effects, Vec<Diagnostic>> {
    let mut performed = index_vec![false; program.operations.len()];
    for expr in &program.exprs {
        if let ExprKind::Perform(operation, _) = expr.kind {
            performed[operation] = true;
        }
    }
    if !performed.contains(&true) {
        return Ok(Effects::default());
    }
    let mut pass = Pass {
        program,
        types: Types::new(program, shapes, limits),
        performed,
        of_var: index_vec![Type::INERT; program.vars.len()],
        schemes: FxHashMap::default(),
        variables: FxHashMap::default(),
        seeds: Vec::new(),
        sinks: IndexVec::new(),
        handlers: IndexVec::new(),
    };
    let stopped = |(limit, span)| vec![limits.exceeded(limit, "effect inference", span)];
    pass.items().and_then(|()| pass.solve()).map_err(stopped)?
}

impl Pass<'_> {
    fn items(&mut self) -> Bounded<()> {
        for item in &self.program.items {
            let (group, top, level) = match item {
                Item::Let(group) => (group, Top::Program as fn(Span) -> Top, Level::Run),
                Item::Macro(group) | Item::Library(group) => {
                    (group, Top::Macro as _, Level::Compile)
                }
                Item::Types(_) | Item::Effect(_) | Item::Exception(_) => continue,
            };
            let Some(first) = group.bindings.first() else { continue };
            let target = Target::Top(top(self.program.patterns[first.pattern].span));
            self.bindings(group, Context { level, target, generator: None, handler: None })?;
        }
        Ok(())
    }

    fn solve(&mut self) -> Bounded<Result<Effects, Vec<Diagnostic>>> {
        self.seeds.sort_by_key(|(operation, _, origin)| (*operation, origin.is_written()));
        let mut arrivals = Vec::new();
        let mut contents = self.sets_to_summarise();
        let mut last = None;
        let solved = self.types.graph.solve(&self.seeds, |operation, node, origin| {
            last = Some(origin);
            arrivals.extend(self.types.graph.sink_at(node).map(|sink| (sink, operation, origin)));
            if let Some(operations) = contents.get_mut(&node) {
                operations.push(operation);
            }
        });
        let span = last.map_or(Span::LIBRARY, |origin| origin.span(self.program));
        solved.map_err(|limit| (limit, span))?;
        Ok(if arrivals.is_empty() {
            Ok(self.summarise(&contents))
        } else {
            Err(self.errors(arrivals))
        })
    }

    /// A binding that passes the value restriction is polymorphic in its effects as well.
    /// Within a `let rec`, a function has one type.
    fn bindings(&mut self, group: &Bindings, context: Context) -> Bounded<()> {
        let shapes = self.types.shapes;
        for together in group.bindings.chunks(if group.recursive { usize::MAX } else { 1 }) {
            let first = self.types.graph.next_node();
            if group.recursive {
                let mut assumed = Vec::new();
                for binding in together {
                    let ty = self.types.fresh(shapes.of_expr[binding.value]);
                    self.pattern(binding.pattern, ty);
                    assumed.push(ty);
                }
                for (binding, ty) in together.iter().zip(assumed) {
                    self.check(binding.value, ty, context)?;
                }
            } else {
                let ty = self.expr(together[0].value, context)?;
                self.pattern(together[0].pattern, ty);
            }
            let values = together.iter().filter(|b| shapes.generalised.contains_key(&b.value));
            for var in values.flat_map(|binding| self.program.pattern_vars(binding.pattern)) {
                let scheme = (self.types.generalise(self.of_var[var], first))
                    .map_err(|limit| (limit, self.program.vars[var].span))?;
                self.schemes.insert(var, scheme);
            }
        }
        Ok(())
    }

    /// Gives the variables of `pattern` their parts of a value of type `ty`.
    fn pattern(&mut self, pattern: PatternId, ty: Type) {
        self.alternative(pattern, ty, false);
    }

    /// With `joined`, the pattern is one side of an or-pattern, whose variables have types already.
    fn alternative(&mut self, pattern: PatternId, ty: Type, joined: bool) {
        let span = self.program.patterns[pattern].span;
        let part = |this: &mut Self, part, ty| deeper(|| this.alternative(part, ty, joined));
        let bind = |this: &mut Self, var: VarId| match joined {
            true => this.types.flow(ty, this.of_var[var]),
            false => this.of_var[var] = ty,
        };
        match &self.program.patterns[pattern].kind {
            PatternKind::Wildcard
            | PatternKind::Literal(_)
            | PatternKind::Range(..)
            | PatternKind::Boundary(..) => {}
            PatternKind::Cell(inner) => part(self, *inner, self.types.part(ty, 0)),
            PatternKind::Var(var) => bind(self, *var),
            PatternKind::Tuple(parts) => {
                for (index, each) in parts.iter().enumerate() {
                    part(self, *each, self.types.part(ty, index));
                }
            }
            PatternKind::List(elements) | PatternKind::Array(elements) => {
                elements.iter().for_each(|each| part(self, *each, self.types.part(ty, 0)));
            }
            PatternKind::Construct(_, None) => {}
            PatternKind::Construct(constructor, Some(argument)) => {
                let declared = self.argument(*constructor, ty, span);
                part(self, *argument, declared);
            }
            PatternKind::Or(alternatives) => {
                if !joined {
                    for var in self.program.pattern_vars(pattern) {
                        self.of_var[var] = self.types.fresh(self.types.shapes.of_var[var]);
                    }
                }
                alternatives.iter().for_each(|each| deeper(|| self.alternative(*each, ty, true)));
            }
            PatternKind::Alias(inner, var) => {
                bind(self, *var);
                part(self, *inner, ty);
            }
            PatternKind::Annotated(inner, written) => {
                let annotated = self.annotate(ty, *written, span);
                part(self, *inner, annotated);
            }
        }
    }
}
