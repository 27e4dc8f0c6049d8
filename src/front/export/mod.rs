//! Solved types become hash-consed [`Shape`]s.
//!
//! A shape sees through every abbreviation and every signature, and has no labels. The polymorphic
//! variants whose tags have met become one declared variant, which is called a *family*.

mod shapes;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use self::shapes::Exporter;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::emit::Nature;
use crate::front::modules::Module;
use crate::front::scope::Namespace;
use crate::front::terms::{Head, TagId, Ty};
use crate::front::{Front, Read, Wanted};
use crate::limits::Limit;
use crate::program::Dialect;
use crate::program::{DeclId, ExprId, ExprKind, Program, TypeDecl, TypeExprId, TypeExprKind};
use crate::project::FileId;
use crate::span::Span;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, Shapes};

impl<'a> Front<'a, '_> {
    pub(in crate::front) fn finish(mut self, main: &Module<'a>, wanted: Wanted) -> Read {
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
                self.cx.home.file = Some(FileId::MAIN);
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
        for &(variable, span) in &self.notes.quantified {
            if !matches!(self.terms.head(variable), Head::Unknown(..)) {
                self.notes.misleading.get_or_insert(span);
            }
        }
        let (program, nowhere) = (&self.program, |limit| (limit, Span::LIBRARY));
        let mut exporter = Exporter::new(&mut self.terms, families, self.limits.type_size);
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
            let known = arguments.get(&tag).copied().unwrap_or(shape);
            let joined = exporter.joined(known, shape).map_err(nowhere)?;
            if let Some(&constructor) = self.data.tags.get(&tag).filter(|_| known != shape) {
                self.notes.misleading.get_or_insert(program.constructors[constructor].span);
            }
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

        let mut variables = |bindings: &mut Vec<(ExprId, Vec<Ty>)>| {
            let mut variable = |ty: Ty| {
                exporter.shape(ty).ok().and_then(|shape| match exporter.table[shape] {
                    Shape::Var(var) => Some(var),
                    _ => None,
                })
            };
            let each = |(value, generic): (_, Vec<Ty>)| {
                (value, generic.into_iter().filter_map(&mut variable).collect())
            };
            std::mem::take(bindings).into_iter().map(each).collect()
        };
        let (generalised, polymorphic): (_, FxHashMap<_, _>) =
            (variables(&mut self.notes.generalised), variables(&mut self.notes.polymorphic));
        let (table, inexact) = (exporter.table, FxHashSet::default());
        let mut shapes = Shapes {
            table,
            of_expr,
            of_var,
            constructor_arguments,
            signatures,
            generalised,
            expansive: polymorphic
                .keys()
                .copied()
                .filter(|&value| self.notes.natures[value] == Nature::Expansive)
                .collect(),
            polymorphic,
            inexact,
            misleading: self.notes.misleading,
        };
        if self.program.dialect == Dialect::Qsc {
            shapes.misleading = shapes.misleading.or_else(|| first_unseen(&self.program, &shapes));
        }
        tags.sort_unstable();
        for constructor in
            tags.into_iter().filter(|_| self.program.dialect == Dialect::Qsc).collect::<Vec<_>>()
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
                self.cx.home.file = Some(FileId::MAIN);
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

/// A place in the user's text whose shape is partly unseen. Such a shape agrees with any other, so [`crate::lint`]
/// cannot vouch for what passes through it, and no compiler checks a `.qsc` file before it is run.
fn first_unseen(program: &Program, shapes: &Shapes) -> Option<Span> {
    let mut is_unseen: IndexVec<ShapeId, bool> = IndexVec::with_capacity(shapes.table.len());
    for shape in &shapes.table {
        is_unseen
            .push(*shape == Shape::Unseen || shape.parts().iter().any(|&part| is_unseen[part]));
    }
    let exprs = program.exprs.iter().map(|it| it.span).zip(&shapes.of_expr);
    let constructors = program.constructors.iter().zip(&shapes.constructor_arguments);
    let constructors = constructors.filter_map(|(it, shape)| Some((it.span, shape.as_ref()?)));
    let operations = program.operations.iter().zip(&shapes.signatures);
    let operations = operations.flat_map(|(it, (a, b))| [(it.span, a), (it.span, b)]);
    let mut all = exprs.chain(constructors).chain(operations);
    all.find(|&(span, &shape)| is_unseen[shape] && !span.is_library()).map(|(span, _)| span)
}
