//! From one type to its shape, in a table where equal shapes are one.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::front::terms::{Head, TagId, Terms, Ty};
use crate::limits::Limit;
use crate::program::DeclId;
use crate::stack::deeper;
use crate::types::{Shape, ShapeId, TypeVar};

pub struct Exporter<'e> {
    pub terms: &'e mut Terms,
    pub table: IndexVec<ShapeId, Shape>,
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
    pub payloads: Vec<(TagId, Ty)>,
}

pub type Exported<T> = Result<T, Limit>;

impl<'e> Exporter<'e> {
    pub fn new(terms: &'e mut Terms, families: IndexVec<TagId, DeclId>, max_size: u64) -> Self {
        let (table, tree_sizes, known, of_node, payloads) = Default::default();
        Exporter {
            terms,
            table,
            tree_sizes,
            known,
            of_node,
            variables: 0,
            max_size,
            depth: 0,
            families,
            payloads,
        }
    }

    pub fn shape(&mut self, ty: Ty) -> Exported<ShapeId> {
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

    pub fn remember(&mut self, root: Ty, shape: ShapeId) {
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

    pub fn intern(&mut self, shape: Shape) -> Exported<ShapeId> {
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
    pub fn declared(&mut self, shape: ShapeId, parameters: usize) -> Exported<ShapeId> {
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
    pub fn joined(&mut self, a: ShapeId, b: ShapeId) -> Exported<ShapeId> {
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
