//! Generated code, in an arena.
//!
//! A node does not repeat the syntax of its construct: it names the source expression that built
//! it, and holds one child for each of that expression's [parts](crate::program::Part). So
//! `<< fun x -> $a + 1 >>` builds a form for the `fun`, whose one child is a scope, whose one child
//! is a form for the `+`. Every node therefore knows where it was quoted.

use index_vec::{IndexVec, define_index_type};
use lasso::{Rodeo, Spur};
use rustc_hash::FxHashMap;

use crate::program::{ExprId, ItemId, Literal, Program, VarId};

define_index_type! { pub struct CodeId = u32; }
define_index_type! {
    /// A formal parameter α: one run-time instance of a quoted binder, made by `mkvar`.
    pub struct Param = u32;
}
define_index_type! { struct LiteralId = u32; }
define_index_type! {
    /// A value of the generator that some code refers to. The machine holds it.
    pub struct Persisted = u32;
}

/// The name that a call of `genlet` suggests for its variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hint(Spur);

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
    Persisted(Persisted, ExprId),
    Joined(Joined, Slice),
    Pending(Pending, Slice),
}

/// A construct that no quote wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Joined {
    /// `let x = a in b`. Its parts are `a`, and a scope of `x` over `b`.
    Let,
    /// `let rec f = a and g = b in c`. Its one part is a scope of `f` and `g` over `a`, `b` and `c`.
    Letrec,
    /// `make_match a [f; g]`. Its parts are `a`, and the quoted functions whose cases it has.
    Match,
}

/// A binding that has no place yet. [`place`](super::place) replaces each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pending {
    /// The result of `genlet`: a variable that carries its binding. Its parts are the locus and the
    /// code to bind, so it has the free variables of both.
    Virtual(Hint),
    /// A variable that a [`Pending::Letrec`] will bind. Its one part is the locus.
    Forward(Hint),
    /// Its parts are a forward variable and its value, any number of times, and then the body.
    Letrec,
    /// The code of a top-level splice, or closed code: no binding rises past it. It has one part.
    Top,
}

/// One node of generated code.
#[derive(Clone, Copy, Debug)]
pub enum Code<'a> {
    /// `Var(α)`, built by the source expression `source`.
    Var {
        param: Param,
        source: ExprId,
    },
    /// The result of `lift`.
    Lifted(&'a Literal),
    /// Any other construct, literals and library names included, but never a quote or a splice.
    Form {
        source: ExprId,
        parts: &'a [CodeId],
    },
    /// The child of a form for a [`Part::Scope`](crate::program::Part::Scope), with one parameter
    /// for each of its binders.
    Scope {
        params: &'a [Param],
        body: &'a [CodeId],
    },
    /// A value that has no literal. `source` is the generator's variable that held it.
    Persisted {
        value: Persisted,
        source: ExprId,
    },
    Joined {
        kind: Joined,
        parts: &'a [CodeId],
    },
    Pending {
        kind: Pending,
        parts: &'a [CodeId],
    },
}

impl<'a> Code<'a> {
    pub fn children(self) -> &'a [CodeId] {
        match self {
            Code::Var { .. } | Code::Lifted(_) | Code::Persisted { .. } => &[],
            Code::Form { parts, .. } | Code::Joined { parts, .. } | Code::Pending { parts, .. } => {
                parts
            }
            Code::Scope { body, .. } => body,
        }
    }
}

/// All the code of one run, and its parameters, which are the paper's U.
#[derive(Clone, Debug, Default)]
pub struct Store {
    nodes: IndexVec<CodeId, Node>,
    children: Vec<CodeId>,
    bound: Vec<Param>,
    literals: IndexVec<LiteralId, Literal>,
    binders: IndexVec<Param, VarId>,
    string_bytes: usize,
    hints: Option<Box<Rodeo>>,
    /// The names of the parameters that no quote binds.
    invented: FxHashMap<Param, Hint>,
}

impl Store {
    /// Ast-Gen: a new instance of `binder`.
    pub fn mkvar(&mut self, binder: VarId) -> Param {
        self.binders.push(binder)
    }

    /// A parameter for a [`Joined`] binding. `stand_in` is any variable of the program.
    pub fn invent(&mut self, hint: Hint, stand_in: VarId) -> Param {
        let param = self.mkvar(stand_in);
        self.invented.insert(param, hint);
        param
    }

    /// `text` as a variable's name: `Abc!` becomes `xbcx`.
    pub fn hint(&mut self, text: &[u8]) -> Hint {
        const LONGEST: usize = 64;
        let letter = |(index, &byte): (usize, &u8)| match byte {
            b'a'..=b'z' => char::from(byte),
            b'0'..=b'9' | b'_' if index > 0 => char::from(byte),
            _ => 'x',
        };
        let name: String = text.iter().take(LONGEST).enumerate().map(letter).collect();
        let name = if name.is_empty() { "t" } else { &name };
        Hint(self.hints.get_or_insert_default().get_or_intern(name))
    }

    /// It may be a keyword.
    pub fn hint_text(&self, Hint(hint): Hint) -> &str {
        self.hints.as_ref().map_or("t", |hints| hints.resolve(&hint))
    }

    /// What `param` is called, unless that would capture another variable.
    pub fn name<'a>(&'a self, program: &'a Program, param: Param) -> &'a str {
        match self.invented.get(&param) {
            Some(&hint) => self.hint_text(hint),
            None => program.var_name(self.binder(param)),
        }
    }

    /// The source binder of which `param` is an instance. For an [invented](Self::invent) one it
    /// means nothing.
    pub fn binder(&self, param: Param) -> VarId {
        self.binders[param]
    }

    /// The same, but nothing for an invented parameter.
    pub fn written_binder(&self, param: Param) -> Option<VarId> {
        (!self.invented.contains_key(&param)).then(|| self.binder(param))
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

    pub fn persisted(&mut self, value: Persisted, source: ExprId) -> CodeId {
        self.nodes.push(Node::Persisted(value, source))
    }

    pub fn joined(&mut self, kind: Joined, parts: &[CodeId]) -> CodeId {
        let parts = Slice::push(&mut self.children, parts);
        self.nodes.push(Node::Joined(kind, parts))
    }

    pub fn pending(&mut self, kind: Pending, parts: &[CodeId]) -> CodeId {
        let parts = Slice::push(&mut self.children, parts);
        self.nodes.push(Node::Pending(kind, parts))
    }

    /// What `code` was before it was closed.
    pub fn without_top(&self, mut code: CodeId) -> CodeId {
        while let Code::Pending { kind: Pending::Top, parts: &[inner] } = self.get(code) {
            code = inner;
        }
        code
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
            + self.invented.capacity() * size_of::<(Param, Hint)>()
            + self.hints.as_ref().map_or(0, |hints| hints.len() * 128)
    }

    #[inline]
    pub fn get(&self, code: CodeId) -> Code<'_> {
        match self.nodes[code] {
            Node::Var(param, source) => Code::Var { param, source },
            Node::Lifted(literal) => Code::Lifted(&self.literals[literal]),
            Node::Form(source, parts) => Code::Form { source, parts: parts.of(&self.children) },
            Node::Persisted(value, source) => Code::Persisted { value, source },
            Node::Joined(kind, parts) => Code::Joined { kind, parts: parts.of(&self.children) },
            Node::Pending(kind, parts) => Code::Pending { kind, parts: parts.of(&self.children) },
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
    /// For MetaOCaml, if they were [asked for](crate::machine::exports).
    pub exports: Vec<Export>,
}

/// Code that a MetaOCaml program has finished with.
#[derive(Clone, Copy, Debug)]
pub struct Export {
    pub fate: Fate,
    pub code: CodeId,
}

/// What became of some code. An expression is the user's call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Closed(ExprId),
    Run(ExprId),
    Shown(ExprId),
    /// It is the value of this top-level variable.
    Bound(VarId),
}

#[derive(Debug)]
pub struct GeneratedItem {
    pub source: ItemId,
    /// One for each variable that the item binds.
    pub params: Vec<Param>,
    /// One for each of its bindings.
    pub values: Vec<CodeId>,
}
