//! Type constructors, and the expansion of abbreviations.
//!
//! In `module M : sig type t end = struct type t = int code end`, the outer `t` is a constructor
//! whose manifest is the inner one, and which is [`Sight::Sealed`]. The typer does not look through
//! it, and the shapes that the analysis reads do.

use index_vec::define_index_type;

use super::{Head, Terms, Ty};
use crate::front::data::{CaseId, RecordId};
use crate::limits::Limit;
use crate::program::{DeclId, Symbol};

define_index_type! { pub struct ConId = u32; }

/// The constructors that the typer itself needs, in the order in which they are predefined.
impl ConId {
    pub const LIST: ConId = ConId::from_raw_unchecked(0);
    pub const OPTION: ConId = ConId::from_raw_unchecked(1);
    pub const EXN: ConId = ConId::from_raw_unchecked(2);
    /// `'a Effect.t`
    pub const EFFECT: ConId = ConId::from_raw_unchecked(3);
    /// Any type that qsc cannot see. It takes any number of arguments.
    pub const UNSEEN: ConId = ConId::from_raw_unchecked(4);
    pub const REF: ConId = ConId::from_raw_unchecked(5);
    pub const CODE: ConId = ConId::from_raw_unchecked(6);
}

/// Who may look through a constructor to its manifest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sight {
    /// It is replaced as soon as it is named, so no type ever mentions it.
    Replaced,
    /// Unification.
    Open,
    /// A coercion.
    Private,
    /// Only the analysis.
    Sealed,
}

#[derive(Clone, Debug)]
pub enum Definition {
    None,
    Variant(Vec<CaseId>),
    Record(RecordId),
    /// `exn`, or a type declared as `..`, with its constructors so far.
    Extensible(Vec<CaseId>),
    /// `(module S)`. Its parameters are the types that follow `with`.
    Package,
}

#[derive(Clone, Debug)]
pub struct Con {
    pub name: Symbol,
    /// The module that declares it, for printing.
    pub path: Option<Symbol>,
    /// A `_` has no name.
    pub parameters: Box<[Option<Symbol>]>,
    /// In terms of [`Head::Parameter`].
    pub manifest: Option<Ty>,
    pub sight: Sight,
    /// What it is in the kernel, if it has no manifest. With neither, it is unseen there.
    pub decl: Option<DeclId>,
    pub definition: Definition,
    /// For each parameter, whether a value can take in something of that type. The relaxed value
    /// restriction generalises only under the others.
    pub weak: Box<[bool]>,
    /// The same type, as an earlier application of the same functor declared it.
    pub twin: Option<ConId>,
}

impl Con {
    /// An abstract type that the kernel does not know, all of whose parameters are weak.
    pub fn new(name: Symbol, parameters: Box<[Option<Symbol>]>) -> Con {
        let (weak, definition) = (vec![true; parameters.len()].into(), Definition::None);
        Con {
            name,
            path: None,
            parameters,
            manifest: None,
            sight: Sight::Open,
            decl: None,
            definition,
            weak,
            twin: None,
        }
    }
}

impl Terms {
    /// The manifest of `con` at `arguments`, whoever may see it.
    pub fn manifest(&mut self, con: ConId, arguments: &[Ty]) -> Result<Option<Ty>, Limit> {
        let Some(manifest) = self.cons[con].manifest else { return Ok(None) };
        self.spend(1)?;
        if arguments.is_empty() {
            return Ok(Some(manifest));
        }
        let key = (con, arguments.iter().map(|&argument| self.root(argument)).collect());
        if let Some(&known) = self.expansions.get(&key) {
            return Ok(Some(known));
        }
        let expansion = self.substitute(manifest, arguments)?;
        self.expansions.insert(key, expansion);
        Ok(Some(expansion))
    }

    /// What `ty` stands for, if it is an abbreviation or has an equation.
    pub fn expand_once(&mut self, ty: Ty) -> Result<Option<Ty>, Limit> {
        match self.head(ty) {
            Head::Named(con)
                if self.cons[con].sight == Sight::Open && self.cons[con].manifest.is_some() =>
            {
                let arguments = self.parts(ty);
                self.manifest(con, &arguments)
            }
            head @ (Head::Named(_) | Head::Rigid(_)) => {
                self.spend(self.equations.len() as u64 / 8)?;
                let equation = self.equations.iter().rfind(|(left, _)| *left == head);
                self.casts += u64::from(equation.is_some());
                Ok(equation.map(|(_, right)| *right))
            }
            _ => Ok(None),
        }
    }

    /// `ty`, with abbreviations and equations at its head expanded. If that passes a limit it stops
    /// short, and the next unification reports the limit.
    pub fn expand(&mut self, mut ty: Ty) -> Ty {
        while let Ok(Some(expansion)) = self.expand_once(ty) {
            ty = expansion;
        }
        ty
    }

    pub fn expanded_head(&mut self, ty: Ty) -> Head {
        let ty = self.expand(ty);
        self.head(ty)
    }

    /// The same as [`Self::expand`], through private abbreviations too.
    pub fn expand_private(&mut self, ty: Ty) -> Ty {
        let mut ty = self.expand(ty);
        while let Head::Named(con) = self.head(ty)
            && self.cons[con].sight == Sight::Private
            && let arguments = self.parts(ty)
            && let Ok(Some(manifest)) = self.manifest(con, &arguments)
        {
            ty = self.expand(manifest);
        }
        ty
    }
}
