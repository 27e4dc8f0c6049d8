//! Solved types become hash-consed [`Shape`]s.
//!
//! A shape sees through every abbreviation and every signature, and has no labels. The polymorphic
//! variants whose tags have met become one declared variant, which is called a *family*.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::modules::Module;
use super::scope::Namespace;
use super::terms::{Head, TagId, Terms, Ty};
use super::{Front, Read, Wanted};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::Limit;
use crate::program::{DeclId, ExprKind, Program, TypeDecl, TypeExprId, TypeExprKind};
use crate::span::Span;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes, TypeVar};

struct Exporter<'e> {
    terms: &'e mut Terms,
    table: IndexVec<ShapeId, Shape>,
    tree_sizes: IndexVec<ShapeId, u64>,
    known: FxHashMap<Shape, ShapeId>,
    /// The shape of each node so far, by its number.
    of_node: Vec<Option<ShapeId>>,
    variables: usize,
    max_size: u64,
    /// How many nodes and expansions lie around the one being exported.
    depth: u64,
    families: IndexVec<TagId, DeclId>,
    /// The arguments of the tags in the rows met so far, still to be exported.
    payloads: Vec<(TagId, Ty)>,
}

type Exported<T> = Result<T, Limit>;

impl Exporter<'_> {
    fn shape(&mut self, ty: Ty) -> Exported<ShapeId> {
        let ty = self.terms.root(ty);
        if let Some(&Some(known)) = self.of_node.get(ty.number()) {
            return Ok(known);
        }
        self.depth += 1;
        if self.depth > self.max_size.saturating_mul(4) {
            return Err(Limit::TypeSize);
        }
        let shape = deeper(|| self.rule(ty))?;
        self.depth -= 1;
        self.remember(ty, shape);
        Ok(shape)
    }

    fn remember(&mut self, root: Ty, shape: ShapeId) {
        if self.of_node.len() <= root.number() {
            self.of_node.resize(root.number() + 1, None);
        }
        self.of_node[root.number()] = Some(shape);
    }

    fn rule(&mut self, ty: Ty) -> Exported<ShapeId> {
        let (head, types) = (self.terms.head(ty), self.terms.parts(ty));
        if let Head::Named(con) = head
            && let Some(manifest) = self.terms.manifest(con, &types)?
        {
            return self.shape(manifest);
        }
        if let Head::Tags(_) = head {
            let tags = self.terms.row(ty).tags;
            self.payloads.extend(tags.iter().map(|tag| (tag.id, tag.argument)));
            return self
                .intern(tags.first().map_or(Shape::Unseen, |tag| {
                    Shape::Data(self.families[tag.id], Box::new([]))
                }));
        }
        let parts = types.iter().map(|&part| self.shape(part)).collect::<Exported<Box<[_]>>>()?;
        let shape = match head {
            Head::Unknown(..) => {
                self.variables += 1;
                Shape::Var(TypeVar::new(self.variables - 1))
            }
            Head::Parameter(index) => Shape::Parameter(index as usize),
            Head::Base(base) => Shape::Base(base),
            Head::Tuple => Shape::Tuple(parts),
            Head::Arrow(_) => Shape::Arrow(parts[0], parts[1]),
            Head::Continuation => Shape::Continuation(parts[0], parts[1]),
            Head::Code => Shape::Code(parts[0]),
            Head::Cell(kind) => Shape::Cell(kind, parts[0]),
            Head::Named(con) => {
                self.terms.cons[con].decl.map_or(Shape::Unseen, |decl| Shape::Data(decl, parts))
            }
            Head::Rigid(_) | Head::Unseen | Head::Tags(_) | Head::Mark(_) => Shape::Unseen,
        };
        self.intern(shape)
    }

    fn intern(&mut self, shape: Shape) -> Exported<ShapeId> {
        let size = shape
            .parts()
            .iter()
            .fold(1, |size: u64, &part| size.saturating_add(self.tree_sizes[part]));
        if size > self.max_size {
            return Err(Limit::TypeSize);
        }
        Ok(*self.known.entry(shape).or_insert_with_key(|shape| {
            self.tree_sizes.push(size);
            self.table.push(shape.clone())
        }))
    }

    /// The same kind of shape as `shape`, with these parts.
    fn rebuilt(&mut self, shape: ShapeId, parts: Box<[ShapeId]>) -> Exported<ShapeId> {
        self.intern(match self.table[shape] {
            Shape::Tuple(_) => Shape::Tuple(parts),
            Shape::Arrow(..) => Shape::Arrow(parts[0], parts[1]),
            Shape::Continuation(..) => Shape::Continuation(parts[0], parts[1]),
            Shape::Code(_) => Shape::Code(parts[0]),
            Shape::Cell(kind, _) => Shape::Cell(kind, parts[0]),
            Shape::Data(decl, _) => Shape::Data(decl, parts),
            Shape::Var(_) | Shape::Parameter(_) | Shape::Base(_) | Shape::Unseen => {
                return Ok(shape);
            }
        })
    }

    /// `shape` in a declaration with this many `parameters`. Any other variable is unseen there.
    fn declared(&mut self, shape: ShapeId, parameters: usize) -> Exported<ShapeId> {
        self.terms.spend(1)?;
        match self.table[shape] {
            Shape::Parameter(index) if index < parameters => Ok(shape),
            Shape::Parameter(_) | Shape::Var(_) => self.intern(Shape::Unseen),
            _ => {
                let parts = self.table[shape]
                    .parts()
                    .into_iter()
                    .map(|part| deeper(|| self.declared(part, parameters)));
                let parts = parts.collect::<Exported<_>>()?;
                self.rebuilt(shape, parts)
            }
        }
    }

    /// One shape for two arguments of one tag. A variable gives way, and a clash is unseen.
    fn joined(&mut self, a: ShapeId, b: ShapeId) -> Exported<ShapeId> {
        self.terms.spend(1)?;
        let (left, right) = (self.table[a].parts(), self.table[b].parts());
        match [a, b].map(|shape| matches!(self.table[shape], Shape::Var(_) | Shape::Parameter(_))) {
            _ if a == b => Ok(a),
            [_, true] => Ok(a),
            [true, _] => Ok(b),
            _ if left.len() == right.len()
                && !left.is_empty()
                && self.rebuilt(a, right[..].into())? == b =>
            {
                let parts = left.into_iter().zip(right).map(|(a, b)| deeper(|| self.joined(a, b)));
                let parts = parts.collect::<Exported<_>>()?;
                self.rebuilt(a, parts)
            }
            _ => self.intern(Shape::Unseen),
        }
    }
}

impl<'a> Front<'a, '_> {
    pub(super) fn finish(mut self, main: &Module<'a>, wanted: Wanted) -> Read {
        let has_effects =
            |kind: &ExprKind| matches!(kind, ExprKind::Perform(..) | ExprKind::Continue { .. });
        if !self.is_qsc() && self.program.exprs.iter().any(|expr| has_effects(&expr.kind)) {
            // The machine raises this module's exceptions.
            self.library_entry("Effect", Namespace::Constructor, "Unhandled");
        }
        let interface =
            if wanted.interface && !self.stopped() { self.interface(main) } else { Vec::new() };
        let hovers = if wanted.hovers && !self.stopped() { self.hovers() } else { Vec::new() };
        let released = self.is_qsc()
            && self
                .main_tree()
                .is_some_and(|tree| super::released::is_released(tree, &self.program.names));
        let shapes = match (!self.stopped()).then(|| self.shapes()) {
            Some(Ok(shapes)) => Some(shapes),
            Some(Err((limit, span))) => {
                self.cx.home.file = Some(crate::project::FileId::MAIN);
                self.within_limits(Err(limit), span)
            }
            None => None,
        };
        let errors = self.take_errors();
        let Some(mut shapes) = shapes else {
            let program = Program { dialect: self.program.dialect, ..Program::default() };
            return Read {
                program,
                shapes: Shapes::default(),
                errors,
                interface: Vec::new(),
                hovers: Vec::new(),
                released,
            };
        };
        for (item, is_inexact) in self.take_items() {
            let item = self.program.items.push(item);
            shapes.inexact.extend(is_inexact.then_some(item));
        }
        Read { program: self.program, shapes, errors, interface, hovers, released }
    }

    /// Declares a variant for each family of tags.
    fn declare_families(&mut self) -> IndexVec<TagId, DeclId> {
        let mut decls = FxHashMap::default();
        let families = self.terms.tags.families();
        let mut declare = |this: &mut Self, family: TagId| {
            *decls.entry(family).or_insert_with(|| {
                let name = format!("[> `{} ]", this.text(this.terms.tags.names[family].0));
                let name = this.intern(&name);
                this.program.decls.push(TypeDecl {
                    name,
                    parameters: Box::new([]),
                    constructors: Vec::new(),
                    open: true,
                })
            })
        };
        let families: IndexVec<TagId, DeclId> =
            families.iter().map(|&family| declare(self, family)).collect();
        for (tag, &decl) in families.iter_enumerated() {
            if let Some(&constructor) = self.data.tags.get(&tag) {
                self.program.constructors[constructor].decl = decl;
                self.program.decls[decl].constructors.push(constructor);
            }
        }
        families
    }

    fn shapes(&mut self) -> Result<Shapes, (Limit, Span)> {
        let families = self.declare_families();
        let (program, nowhere) = (&self.program, |limit| (limit, Span::LIBRARY));
        let (table, tree_sizes, known, of_node, payloads) = Default::default();
        let max_size = self.limits.type_size;
        let mut exporter = Exporter {
            terms: &mut self.terms,
            table,
            tree_sizes,
            known,
            of_node,
            variables: 0,
            max_size,
            depth: 0,
            families,
            payloads,
        };
        for &variable in &self.notes.hidden_variables {
            let (root, unseen) =
                (exporter.terms.root(variable), exporter.intern(Shape::Unseen).map_err(nowhere)?);
            if let Head::Unknown(..) = exporter.terms.head(root) {
                exporter.remember(root, unseen);
            }
        }
        let mut shape = |ty: Ty, span: Span| exporter.shape(ty).map_err(|limit| (limit, span));
        let of_var = self
            .of_var
            .iter()
            .zip(&program.vars)
            .map(|(ty, var)| shape(*ty, var.span))
            .collect::<Result<_, _>>()?;
        let of_expr = self
            .of_expr
            .iter()
            .zip(&program.exprs)
            .map(|(ty, expr)| shape(*ty, expr.span))
            .collect::<Result<_, _>>()?;

        let mut declared = |ty: Ty, parameters: usize, span: Span| {
            exporter
                .shape(ty)
                .and_then(|shape| exporter.declared(shape, parameters))
                .map_err(|limit| (limit, span))
        };
        let mut constructor_arguments = IndexVec::new();
        for (argument, constructor) in self.data.arguments.iter().zip(&program.constructors) {
            let parameters = program.decls[constructor.decl].parameters.len();
            constructor_arguments
                .push(argument.map(|ty| declared(ty, parameters, constructor.span)).transpose()?);
        }
        let mut signatures = IndexVec::new();
        for (&(argument, result), operation) in self.data.signatures.iter().zip(&program.operations)
        {
            signatures.push((
                declared(argument, 0, operation.span)?,
                declared(result, 0, operation.span)?,
            ));
        }

        let mut arguments: FxHashMap<TagId, ShapeId> = FxHashMap::default();
        while let Some((tag, ty)) = exporter.payloads.pop() {
            let shape = exporter.shape(ty).map_err(nowhere)?;
            let joined = exporter
                .joined(arguments.get(&tag).copied().unwrap_or(shape), shape)
                .map_err(nowhere)?;
            arguments.insert(tag, joined);
        }
        let mut tags = Vec::new();
        for (tag, &constructor) in &self.data.tags {
            if let Some(&shape) =
                arguments.get(tag).filter(|_| constructor_arguments[constructor].is_some())
            {
                constructor_arguments[constructor] =
                    Some(exporter.declared(shape, 0).map_err(nowhere)?);
                tags.push(constructor);
            }
        }

        let mut generalised = FxHashMap::default();
        for (value, generic) in std::mem::take(&mut self.notes.generalised) {
            let variable = |ty: Ty| {
                exporter.shape(ty).ok().and_then(|shape| match exporter.table[shape] {
                    Shape::Var(var) => Some(var),
                    _ => None,
                })
            };
            generalised.insert(value, generic.into_iter().filter_map(variable).collect());
        }
        let (table, inexact) = (exporter.table, FxHashSet::default());
        let shapes = Shapes {
            table,
            of_expr,
            of_var,
            constructor_arguments,
            signatures,
            generalised,
            inexact,
        };
        tags.sort_unstable();
        for constructor in tags
            .into_iter()
            .filter(|_| self.program.dialect == crate::program::Dialect::Qsc)
            .collect::<Vec<_>>()
        {
            let span = self.program.constructors[constructor].span;
            let written = shapes.constructor_arguments[constructor]
                .map(|shape| self.written_shape(&shapes, shape, span));
            self.program.constructors[constructor].argument = written;
        }
        Ok(shapes)
    }

    /// The argument of the tag at `span`, as if a `.qsc` file had declared it.
    fn written_shape(&mut self, shapes: &Shapes, shape: ShapeId, span: Span) -> TypeExprId {
        let parts = shapes.table[shape]
            .parts()
            .into_iter()
            .map(|part| deeper(|| self.written_shape(shapes, part, span)));
        let (parts, pure): (Box<[_]>, _) = (parts.collect(), || Some(Box::default()));
        let kind = match shapes.table[shape] {
            Shape::Base(base) => TypeExprKind::Base(base),
            Shape::Tuple(_) => TypeExprKind::Tuple(parts),
            Shape::Arrow(..) => TypeExprKind::Arrow(parts[0], pure(), parts[1]),
            Shape::Continuation(..) => TypeExprKind::Continuation(parts[0], pure(), parts[1]),
            Shape::Code(_) => TypeExprKind::Code(parts[0], pure()),
            Shape::Cell(kind, _) => TypeExprKind::Cell(kind, parts[0]),
            Shape::Data(decl, _) => TypeExprKind::Data(decl, parts),
            Shape::Var(_) | Shape::Parameter(_) | Shape::Unseen => {
                self.cx.home.file = Some(crate::project::FileId::MAIN);
                self.report(
                    Diagnostic::new(ErrorCode::TypeMismatch, "the argument of this tag has no one type")
                        .label(Role::Here, span, "first used here")
                        .help("in a `.qsc` file each tag has one type throughout: for more, declare `type 'a t = A of 'a`"),
                );
                TypeExprKind::Wildcard
            }
        };
        self.push_type(kind, span)
    }
}
