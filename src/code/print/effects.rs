//! What running each node of a generated program may do, as far as order can matter.
//!
//! With `let next () = incr c; !c`, the call `next ()` writes, since the body of `next` does. So
//! each node has an edge to its parts, and a call has one to the body of its function. Where that
//! function is not known, the edge is to every function that is used other than by being called.
//! The library's definitions are nodes too. Running for ever is not counted as an effect.

use std::ops::{BitOr, BitOrAssign};

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::code::{Code, CodeId, Generated, Param, Store};
use crate::program::{
    Basic, Bindings, Case, ClauseKind, ExprId, ExprKind, Item, Literal, PatternId,
};
use crate::program::{PatternKind, Primitive, Program, VarId};
use crate::types::{Shape, Shapes};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Effects(u8);

impl Effects {
    const NONE: Effects = Effects(0);
    const READS: Effects = Effects(1);
    /// It writes, prints, performs or resumes.
    const ACTS: Effects = Effects(2);
    /// Two parts that can raise only the same one of these may run in either order.
    const BOUNDS: Effects = Effects(4);
    const DIVISION: Effects = Effects(8);
    const MATCH: Effects = Effects(16);
    /// Any other exception.
    const RAISES: Effects = Effects(32);

    /// Whether it can matter which of the two comes first.
    pub fn conflicts(self, other: Effects) -> bool {
        let raised = |effects: Effects| effects.0 & !(Self::READS.0 | Self::ACTS.0);
        let both = self | other;
        let differ = raised(both).count_ones() > 1 || both.0 & Self::RAISES.0 != 0;
        (self.0 != 0 && other.0 != 0 && both.0 & Self::ACTS.0 != 0)
            || (raised(self) != 0 && raised(other) != 0 && differ)
    }

    fn of_primitive(primitive: Primitive) -> Effects {
        use {Basic as B, Primitive as P};
        match primitive {
            P::Read | P::Hash | P::ExceptionText => Self::READS,
            P::Write | P::Fill | P::Discontinue => Self::ACTS,
            P::PrintString | P::PrintInt | P::PrintFloat | P::PrintEndline | P::PrintNewline => {
                Self::ACTS
            }
            P::ArraySet | P::Basic(B::PutByte | B::Overwrite | B::PrerrString | B::Stop) => {
                Self::ACTS
            }
            // A string may be the contents of a `bytes`.
            P::ArrayGet | P::Basic(B::StringGet) => Self::READS | Self::BOUNDS,
            P::StringSub => Self::READS | Self::RAISES,
            P::Divide
            | P::Modulo
            | P::Basic(B::Int64Div | B::Int64Rem | B::Int64UnsignedDiv | B::Int64UnsignedRem) => {
                Self::DIVISION
            }
            P::Raise
            | P::Failwith
            | P::InvalidArg
            | P::Assert
            | P::ArrayMake
            | P::IntOfString
            | P::FloatOfString => Self::RAISES,
            P::Basic(
                B::StringMake | B::Int32OfString | B::Int64OfString | B::NativeintOfString,
            ) => Self::RAISES,
            // A comparison looks inside cells.
            P::Equal
            | P::NotEqual
            | P::Less
            | P::LessEqual
            | P::Greater
            | P::GreaterEqual
            | P::Compare => Self::READS,
            _ => Self::NONE,
        }
    }
}

impl BitOr for Effects {
    type Output = Effects;

    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Effects) {
        self.0 |= other.0;
    }
}

/// Generated code comes first, then the source's expressions, then a call of each of those, and last
/// a call of an unknown function.
type Node = u32;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Generated(Param),
    Library(VarId),
}

pub struct Analysis<'a> {
    program: &'a Program,
    shapes: &'a Shapes,
    store: &'a Store,
    effects: Vec<Effects>,
    /// The value of each variable that one `let` binds by itself.
    values: FxHashMap<Variable, Option<Node>>,
    /// For a node whose value is known to be one `fun`, that `fun`.
    functions: FxHashMap<Node, Node>,
    /// The `fun`s that a call of an unknown function may run.
    escaped: FxHashSet<Node>,
    /// The values of the `let`s whose variables are not known to be functions.
    unnamed: Vec<Node>,
}

impl<'a> Analysis<'a> {
    /// `reached` is all the code of `generated`, each node after its parts.
    pub fn new(
        program: &'a Program,
        shapes: &'a Shapes,
        generated: &'a Generated,
        reached: &[CodeId],
    ) -> Self {
        let store = &generated.store;
        let effects = vec![Effects::NONE; 2 * (store.node_count() + program.exprs.len()) + 1];
        let (values, functions, escaped) = Default::default();
        let mut this = Analysis {
            program,
            shapes,
            store,
            effects,
            values,
            functions,
            escaped,
            unnamed: Vec::new(),
        };
        for item in &generated.items {
            if let Item::Let(group) = &program.items[item.source] {
                this.bind_code(group, &item.params, &item.values);
            }
        }
        for item in &program.items {
            if let Item::Library(group) = item {
                this.bind_source(group);
            }
        }
        let nodes = this.gather(reached);
        let mut edges = Vec::new();
        for &node in &nodes {
            this.find_function(node);
        }
        for &node in &nodes {
            this.connect(node, &mut edges);
        }
        for value in std::mem::take(&mut this.unnamed) {
            this.escapes(value, &mut edges);
        }
        this.propagate(edges);
        this
    }

    pub fn of(&self, code: CodeId) -> Effects {
        self.effects[code.index()]
    }

    /// The effects of calling `function`, once it and its argument have their values.
    pub fn of_calling(&self, function: CodeId) -> Effects {
        self.effects[self.called(function.raw()) as usize]
    }

    fn of_source(&self, expr: ExprId) -> Node {
        (self.store.node_count() + expr.index()) as Node
    }

    fn unknown(&self) -> Node {
        self.effects.len() as Node - 1
    }

    fn code(&self, node: Node) -> Option<Code<'a>> {
        ((node as usize) < self.store.node_count()).then(|| self.store.get(CodeId::from_raw(node)))
    }

    fn source(&self, node: Node) -> Option<ExprId> {
        match self.code(node) {
            Some(Code::Form { source, .. }) => Some(source),
            Some(_) => None,
            None => Some(ExprId::new(node as usize - self.store.node_count())),
        }
    }

    fn kind(&self, node: Node) -> Option<&'a ExprKind> {
        self.source(node).map(|source| &self.program.exprs[source].kind)
    }

    /// The subexpressions of `node`, with those of its scopes among them.
    fn parts(&self, node: Node) -> SmallVec<[Node; 4]> {
        let Some(code) = self.code(node) else {
            let parts = self.source(node).map(|expr| self.program.parts(expr)).unwrap_or_default();
            return parts
                .iter()
                .flat_map(|part| part.exprs())
                .map(|&expr| self.of_source(expr))
                .collect();
        };
        let opened = code.children().iter().flat_map(|part| match self.store.get(*part) {
            Code::Scope { body, .. } => body,
            _ => std::slice::from_ref(part),
        });
        opened.map(|part| part.raw()).collect()
    }

    fn variable(&self, node: Node) -> Option<Variable> {
        match (self.code(node), self.kind(node)) {
            (Some(Code::Var { param, .. }), _) => Some(Variable::Generated(param)),
            (_, Some(&ExprKind::Var(var))) => Some(Variable::Library(var)),
            _ => None,
        }
    }

    /// A continuation that is resumed twice can bind one parameter to two values.
    fn bind(&mut self, variable: Variable, value: Node) {
        let is_function = self.literal_function(value).is_some();
        let known = self.values.entry(variable).or_insert(Some(value));
        if *known != Some(value) {
            self.unnamed.extend(known.take().into_iter().chain([value]));
        } else if !is_function {
            self.unnamed.push(value);
        }
    }

    fn bind_code(&mut self, group: &Bindings, mut params: &[Param], values: &[CodeId]) {
        for (binding, value) in group.bindings.iter().zip(values) {
            let own = params.split_off(..self.program.pattern_vars(binding.pattern).len());
            if let (Some(&[param]), Some(_)) = (own, self.program.sole_variable(binding.pattern)) {
                self.bind(Variable::Generated(param), value.raw());
            } else {
                self.unnamed.push(value.raw());
            }
        }
    }

    fn bind_source(&mut self, group: &Bindings) {
        for binding in &group.bindings {
            let value = self.of_source(binding.value);
            match self.program.sole_variable(binding.pattern) {
                Some(var) => self.bind(Variable::Library(var), value),
                None => self.unnamed.push(value),
            }
        }
    }

    /// `reached` and the library that it names, each node after its parts. Notes what they bind.
    fn gather(&mut self, reached: &[CodeId]) -> Vec<Node> {
        let mut nodes: Vec<Node> = reached.iter().map(|code| code.raw()).collect();
        nodes.retain(|&node| !matches!(self.code(node), Some(Code::Scope { .. })));
        let (generated, mut next) = (nodes.len(), 0);
        let mut seen = vec![false; self.program.exprs.len()];
        while let Some(&node) = nodes.get(next) {
            next += 1;
            let parts = self.code(node).map_or(&[][..], Code::children);
            match (
                self.code(node),
                self.kind(node),
                parts.split_last().map(|(&last, values)| (self.store.get(last), values)),
            ) {
                (None, Some(ExprKind::Let(group, _)), _) => self.bind_source(group),
                (
                    _,
                    Some(ExprKind::Let(group, _)),
                    Some((Code::Scope { params, body }, values)),
                ) => {
                    self.bind_code(group, params, if group.recursive { body } else { values });
                }
                _ => {}
            }
            let named = self.variable(node).and_then(|variable| *self.values.get(&variable)?);
            for part in self.parts(node).into_iter().chain(named) {
                if let Some(index) = (part as usize).checked_sub(self.store.node_count())
                    && !std::mem::replace(&mut seen[index], true)
                {
                    nodes.push(part);
                }
            }
        }
        // The parts of an application were found after it.
        nodes[generated..].reverse();
        nodes
    }

    /// The `fun` that `node` is, under any annotations.
    fn literal_function(&self, mut node: Node) -> Option<Node> {
        while let ExprKind::Annotated(..) = self.kind(node)? {
            node = self.parts(node)[0];
        }
        matches!(self.kind(node)?, ExprKind::Fun(_)).then_some(node)
    }

    /// The `fun` that `function` always returns.
    fn inner_function(&self, function: Node) -> Option<Node> {
        match self.kind(function)? {
            ExprKind::Fun(cases) if matches!(**cases, [Case { guard: None, .. }]) => {
                self.literal_function(self.parts(function)[0])
            }
            _ => None,
        }
    }

    fn find_function(&mut self, node: Node) {
        let of_first = || self.functions.get(&self.parts(node)[0]).copied();
        let function = match (self.variable(node), self.kind(node)) {
            (Some(variable), _) => {
                self.values.get(&variable).and_then(|&value| self.literal_function(value?))
            }
            (_, Some(ExprKind::Fun(_))) => Some(node),
            (_, Some(ExprKind::Annotated(..))) => of_first(),
            (_, Some(ExprKind::Apply { .. })) => {
                of_first().and_then(|callee| self.inner_function(callee))
            }
            _ => None,
        };
        self.functions.extend(function.map(|function| (node, function)));
    }

    /// The node for a call of `function`.
    fn called(&self, function: Node) -> Node {
        self.functions
            .get(&function)
            .map_or(self.unknown(), |function| function + self.unknown() / 2)
    }

    /// Any call of an unknown function may be one of `node`.
    fn escapes(&mut self, node: Node, edges: &mut Vec<(Node, Node)>) {
        let (unknown, mut next) = (self.unknown(), self.functions.get(&node).copied());
        while let Some(function) = next.filter(|function| self.escaped.insert(*function)) {
            edges.push((function + unknown / 2, unknown));
            next = self.inner_function(function);
        }
    }

    /// Gives `node` its own effects, and an edge from each node whose effects it has too.
    fn connect(&mut self, node: Node, edges: &mut Vec<(Node, Node)>) {
        let (kind, parts) = (self.kind(node), self.parts(node));
        let callee = match kind {
            Some(ExprKind::Apply { .. }) => Some(0),
            Some(ExprKind::Pipe { .. }) => Some(1),
            _ => None,
        };
        for (index, &part) in parts.iter().enumerate() {
            match kind {
                Some(ExprKind::Apply { .. }) if index == 0 => {}
                Some(ExprKind::Annotated(..)) => {}
                Some(ExprKind::Fun(_)) if self.inner_function(node).is_some() => {}
                Some(ExprKind::Let(..)) if index + 1 < parts.len() => {}
                // What a pipe's function returns is not followed.
                Some(ExprKind::Pipe { .. }) if index == 1 => {
                    let inner = self
                        .functions
                        .get(&part)
                        .and_then(|&function| self.inner_function(function));
                    inner.into_iter().for_each(|inner| self.escapes(inner, edges));
                }
                _ => self.escapes(part, edges),
            }
        }
        // The body of a `fun` runs only when it is called.
        let runs = if matches!(kind, Some(ExprKind::Fun(_))) { self.called(node) } else { node };
        edges.extend(parts.iter().map(|&part| (part, runs)));
        edges.extend(callee.map(|at| (self.called(parts[at]), node)));
        let case = |pattern| Case { pattern, guard: None, body: ExprId::new(0) };
        self.effects[runs as usize] = match kind {
            Some(ExprKind::Primitive(Primitive::Divide | Primitive::Modulo, _))
                if self.is_nonzero(parts[1]) =>
            {
                Effects::NONE
            }
            Some(ExprKind::Primitive(primitive, operands)) => {
                match Effects::of_primitive(*primitive) {
                    Effects::READS if operands.iter().all(|&operand| self.is_scalar(operand)) => {
                        Effects::NONE
                    }
                    effects => effects,
                }
            }
            Some(ExprKind::Perform(..) | ExprKind::Continue { .. } | ExprKind::Boundary(..)) => {
                Effects::ACTS
            }
            Some(ExprKind::Match(_, cases) | ExprKind::Fun(cases)) => {
                self.unless_covered(cases.iter().copied())
            }
            Some(ExprKind::Handle(_, handler)) => {
                let returns = handler
                    .clauses
                    .iter()
                    .filter(|clause| matches!(clause.kind, ClauseKind::Return));
                let cases: Vec<Case> = returns.map(|clause| clause.case).collect();
                if cases.is_empty() {
                    Effects::NONE
                } else {
                    self.unless_covered(cases.into_iter())
                }
            }
            Some(ExprKind::Let(group, _)) => (group.bindings.iter())
                .fold(Effects::NONE, |all, binding| {
                    all | self.unless_covered([case(binding.pattern)].into_iter())
                }),
            _ => Effects::NONE,
        };
    }

    /// Whether there is no cell in the value of `expr`.
    fn is_scalar(&self, expr: ExprId) -> bool {
        matches!(self.shapes.table[self.shapes.of_expr[expr]], Shape::Base(_))
    }

    fn is_nonzero(&self, node: Node) -> bool {
        match (self.code(node), self.kind(node)) {
            (Some(Code::Lifted(literal)), _) | (_, Some(ExprKind::Literal(literal))) => {
                *literal != Literal::Int(0)
            }
            _ => false,
        }
    }

    /// The effects of matching against `cases`. They cover if one always matches, or if each
    /// constructor has one that always matches it.
    fn unless_covered(&self, cases: impl Iterator<Item = Case>) -> Effects {
        let (mut effects, mut covered, mut needed) = (Effects::NONE, Vec::new(), usize::MAX);
        for case in cases {
            let (always, reads) = self.survey(case.pattern);
            effects |= if reads { Effects::READS } else { Effects::NONE };
            match self.program.patterns[case.pattern].kind {
                _ if case.guard.is_some() => {}
                _ if always => needed = 0,
                PatternKind::Literal(Literal::Bool(value)) => {
                    covered.push(usize::from(value));
                    needed = needed.min(2);
                }
                PatternKind::Construct(id, argument)
                    if argument.is_none_or(|it| self.survey(it).0) =>
                {
                    let decl = &self.program.decls[self.program.constructors[id].decl];
                    covered.push(id.index());
                    needed = if decl.open { needed } else { needed.min(decl.constructors.len()) };
                }
                _ => {}
            }
        }
        covered.sort_unstable();
        covered.dedup();
        if covered.len() >= needed { effects } else { effects | Effects::MATCH }
    }

    /// Whether `pattern` always matches, and whether it reads a cell.
    fn survey(&self, pattern: PatternId) -> (bool, bool) {
        let (mut always, mut reads) = (true, false);
        let mut pending: SmallVec<[PatternId; 8]> = SmallVec::from_slice(&[pattern]);
        while let Some(pattern) = pending.pop() {
            let kind = &self.program.patterns[pattern].kind;
            reads |= matches!(kind, PatternKind::Cell(_) | PatternKind::Array(_));
            match kind {
                PatternKind::Wildcard
                | PatternKind::Var(_)
                | PatternKind::Literal(Literal::Unit) => {}
                PatternKind::Literal(_) | PatternKind::Range(..) => always = false,
                PatternKind::Tuple(parts) => pending.extend_from_slice(parts),
                PatternKind::Alias(inner, _)
                | PatternKind::Annotated(inner, _)
                | PatternKind::Cell(inner) => pending.push(*inner),
                PatternKind::Construct(id, argument) => {
                    let decl = &self.program.decls[self.program.constructors[*id].decl];
                    always &= !decl.open && decl.constructors.len() == 1;
                    pending.extend(*argument);
                }
                PatternKind::List(parts)
                | PatternKind::Array(parts)
                | PatternKind::Or(parts)
                | PatternKind::Boundary(_, parts) => {
                    always = false;
                    pending.extend_from_slice(parts);
                }
            }
        }
        (always, reads)
    }

    /// Each edge is followed at most once for each kind of effect.
    fn propagate(&mut self, mut edges: Vec<(Node, Node)>) {
        edges.sort_unstable();
        let mut changed: Vec<Node> = (0..=self.unknown())
            .filter(|&node| self.effects[node as usize] != Effects::NONE)
            .collect();
        while let Some(from) = changed.pop() {
            let first = edges.partition_point(|&(start, _)| start < from);
            for &(_, to) in edges[first..].iter().take_while(|&&(start, _)| start == from) {
                let both = self.effects[to as usize] | self.effects[from as usize];
                if std::mem::replace(&mut self.effects[to as usize], both) != both {
                    changed.push(to);
                }
            }
        }
    }
}
