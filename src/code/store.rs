//! Generated code, in an arena.
//!
//! A node does not repeat the syntax of its construct: it names the source expression that built
//! it, and holds one child for each of that expression's [parts](crate::program::Part). So
//! `<< fun x -> $a + 1 >>` builds a form for the `fun`, whose one child is a scope, whose one child
//! is a form for the `+`. Every node therefore knows where it was quoted.

use index_vec::{IndexVec, define_index_type};

use crate::program::{ExprId, ItemId, Literal, VarId};

define_index_type! { pub struct CodeId = u32; }
define_index_type! {
    /// A formal parameter α: one run-time instance of a quoted binder, made by `mkvar`.
    pub struct Param = u32;
}
define_index_type! { struct LiteralId = u32; }

#[derive(Clone, Copy, Debug)]
struct Slice {
    start: u32,
    len: u32,
}

impl Slice {
    fn push<T: Copy>(pool: &mut Vec<T>, items: &[T]) -> Slice {
        let start = pool.len() as u32;
        pool.extend_from_slice(items);
        Slice { start, len: items.len() as u32 }
    }

    fn of<T>(self, pool: &[T]) -> &[T] {
        &pool[self.start as usize..][..self.len as usize]
    }
}

#[derive(Clone, Copy, Debug)]
enum Node {
    Var(Param, ExprId),
    Lifted(LiteralId),
    Form(ExprId, Slice),
    Scope(Slice, Slice),
}

/// One node of generated code.
#[derive(Clone, Copy, Debug)]
pub enum Code<'a> {
    /// `Var(α)`, built by the source expression `source`.
    Var { param: Param, source: ExprId },
    /// The result of `lift`.
    Lifted(&'a Literal),
    /// Any other construct, literals and library names included, but never a quote or a splice.
    Form { source: ExprId, parts: &'a [CodeId] },
    /// The child of a form for a [`Part::Scope`](crate::program::Part::Scope), with one parameter
    /// for each of its binders.
    Scope { params: &'a [Param], body: &'a [CodeId] },
}

impl<'a> Code<'a> {
    pub fn children(self) -> &'a [CodeId] {
        match self {
            Code::Var { .. } | Code::Lifted(_) => &[],
            Code::Form { parts: children, .. } | Code::Scope { body: children, .. } => children,
        }
    }
}

/// All the code of one run, and its parameters, which are the paper's U.
#[derive(Debug, Default)]
pub struct Store {
    nodes: IndexVec<CodeId, Node>,
    children: Vec<CodeId>,
    bound: Vec<Param>,
    literals: IndexVec<LiteralId, Literal>,
    binders: IndexVec<Param, VarId>,
    string_bytes: usize,
}

impl Store {
    /// Ast-Gen: a new instance of `binder`.
    pub fn mkvar(&mut self, binder: VarId) -> Param {
        self.binders.push(binder)
    }

    /// The source binder of which `param` is an instance.
    pub fn binder(&self, param: Param) -> VarId {
        self.binders[param]
    }

    pub fn var(&mut self, param: Param, source: ExprId) -> CodeId {
        self.nodes.push(Node::Var(param, source))
    }

    pub fn lifted(&mut self, literal: Literal) -> CodeId {
        if let Literal::String(bytes) = &literal {
            self.string_bytes += bytes.len();
        }
        let literal = self.literals.push(literal);
        self.nodes.push(Node::Lifted(literal))
    }

    pub fn form(&mut self, source: ExprId, parts: &[CodeId]) -> CodeId {
        let parts = Slice::push(&mut self.children, parts);
        self.nodes.push(Node::Form(source, parts))
    }

    pub fn scope(&mut self, params: &[Param], body: &[CodeId]) -> CodeId {
        let params = Slice::push(&mut self.bound, params);
        let body = Slice::push(&mut self.children, body);
        self.nodes.push(Node::Scope(params, body))
    }

    /// Nodes are numbered in the order in which they were built, so children come first.
    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn param_count(&self) -> usize {
        self.binders.len()
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.nodes.raw[..])
            + size_of_val(&self.children[..])
            + size_of_val(&self.bound[..])
            + size_of_val(&self.literals.raw[..])
            + size_of_val(&self.binders.raw[..])
            + self.string_bytes
    }

    #[inline]
    pub fn get(&self, code: CodeId) -> Code<'_> {
        match self.nodes[code] {
            Node::Var(param, source) => Code::Var { param, source },
            Node::Lifted(literal) => Code::Lifted(&self.literals[literal]),
            Node::Form(source, parts) => Code::Form { source, parts: parts.of(&self.children) },
            Node::Scope(params, body) => {
                Code::Scope { params: params.of(&self.bound), body: body.of(&self.children) }
            }
        }
    }
}

/// A whole generated program.
#[derive(Debug, Default)]
pub struct Generated {
    pub store: Store,
    /// One for each [`Item::Let`](crate::program::Item::Let), in order.
    pub items: Vec<GeneratedItem>,
}

#[derive(Debug)]
pub struct GeneratedItem {
    pub source: ItemId,
    /// One for each variable that the item binds.
    pub params: Vec<Param>,
    /// One for each of its bindings.
    pub values: Vec<CodeId>,
}
