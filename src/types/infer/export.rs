//! Solved types become hash-consed [`Shape`]s.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::terms::{Head, Terms, Ty};
use super::{Checked, Inference};
use crate::limits::Limit;
use crate::program::Base;
use crate::span::Span;
use crate::types::{Shape, ShapeId, Shapes, TypeVar};

/// One walk over the terms, which must not change while it lasts.
pub struct Exporter<'a> {
    terms: &'a mut Terms,
    pub table: IndexVec<ShapeId, Shape>,
    tree_sizes: IndexVec<ShapeId, u64>,
    known: FxHashMap<Shape, ShapeId>,
    variables: usize,
    max_size: u64,
}

impl<'a> Exporter<'a> {
    pub fn new(terms: &'a mut Terms, max_size: u64) -> Self {
        terms.begin_walk();
        let (table, tree_sizes, known) = Default::default();
        Exporter { terms, table, tree_sizes, known, variables: 0, max_size }
    }

    pub fn shape(&mut self, ty: Ty) -> Result<ShapeId, Limit> {
        let shape = self.terms.fold(ty, &mut |_, _, head, parts| {
            let part = |index: usize| ShapeId::from_raw(parts[index]);
            let all = || (0..parts.len()).map(part);
            let shape = match head {
                Head::Unknown(..) => {
                    self.variables += 1;
                    Shape::Var(TypeVar::new(self.variables - 1))
                }
                Head::Parameter(index) => Shape::Parameter(index as usize),
                Head::Base(base) => Shape::Base(base),
                Head::Tuple => Shape::Tuple(all().collect()),
                Head::Arrow => Shape::Arrow(part(0), part(1)),
                Head::Continuation => Shape::Continuation(part(0), part(1)),
                Head::Code => Shape::Code(part(0)),
                Head::Cell(kind) => Shape::Cell(kind, part(0)),
                Head::Data(decl) => Shape::Data(decl, all().collect()),
            };
            let size = all().fold(1, |size: u64, part| size.saturating_add(self.tree_sizes[part]));
            if size > self.max_size {
                return Err(Limit::TypeSize);
            }
            let id = self.known.entry(shape).or_insert_with_key(|shape| {
                self.tree_sizes.push(size);
                self.table.push(shape.clone())
            });
            Ok(id.raw())
        })?;
        Ok(ShapeId::from_raw(shape))
    }

    fn variable(&mut self, ty: Ty) -> Option<TypeVar> {
        let shape = self.shape(ty).ok()?;
        if let Shape::Var(var) = self.table[shape] { Some(var) } else { None }
    }
}

impl Inference<'_> {
    pub(super) fn export(mut self) -> Checked<Shapes> {
        let (program, limits) = (self.program, self.limits);
        let mut exporter = Exporter::new(&mut self.terms, limits.type_size);
        let mut shape = |ty: Ty, span: Span| {
            exporter.shape(ty).map_err(|limit| super::errors::exceeded(limits, limit, span))
        };
        let of_var = (self.of_var.iter().zip(&program.vars))
            .map(|(ty, var)| shape(ty.unwrap_or(Ty::base(Base::Unit)), var.span))
            .collect::<Checked<_>>()?;
        let of_expr = (self.of_expr.into_iter().zip(&program.exprs))
            .map(|(ty, expr)| shape(ty, expr.span))
            .collect::<Checked<_>>()?;
        let constructor_arguments = (self.declared.arguments.iter().zip(&program.constructors))
            .map(|(ty, constructor)| ty.map(|ty| shape(ty, constructor.span)).transpose())
            .collect::<Checked<_>>()?;
        let signatures = (self.declared.signatures.iter().zip(&program.operations))
            .map(|((a, b), operation)| Ok((shape(*a, operation.span)?, shape(*b, operation.span)?)))
            .collect::<Checked<_>>()?;
        let generalised = (self.generalised.into_iter())
            .map(|(value, generic)| {
                (value, generic.iter().filter_map(|ty| exporter.variable(*ty)).collect())
            })
            .collect();
        let table = exporter.table;
        Ok(Shapes {
            table,
            of_expr,
            of_var,
            constructor_arguments,
            signatures,
            generalised,
            inexact: Default::default(),
        })
    }
}
