//! Constructors and records, as the typer knows them.
//!
//! `type 'a t = Leaf | Node of { mutable item : 'a; next : 'a t }` has two *cases*. The argument of
//! the second is a record of its own, with two fields.

use index_vec::{IndexVec, define_index_type};
use rustc_hash::FxHashMap;

use super::Front;
use super::expr::External;
use super::scope::{ExternalId, Unseen};
use super::terms::{ConId, Definition, Head, Parts, TagId, Ty};
use crate::program::{BoundaryKind, CellKind};
use crate::program::{ConstructorId, OperationId, Symbol, VarId};
use crate::span::Span;

define_index_type! { pub struct CaseId = u32; }
define_index_type! { pub struct RecordId = u32; }

impl RecordId {
    /// `{ mutable contents : 'a }`, which is a cell and not a record in the kernel.
    pub const REF: RecordId = RecordId::from_raw_unchecked(0);
}

/// What a case is in the kernel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Builds {
    Constructor(ConstructorId),
    Operation(OperationId),
}

/// A constructor, an exception or an operation. Its types are in terms of [`Head::Parameter`].
#[derive(Clone)]
pub struct DataCase {
    pub name: Symbol,
    pub span: Span,
    pub builds: Builds,
    pub variables: usize,
    pub result: Ty,
    /// Several arguments are one tuple.
    pub argument: Option<Ty>,
    /// How many arguments were written.
    pub arity: usize,
    /// It is declared as `C : a -> r`, so matching it can tell something about a type.
    pub generalised: bool,
    /// An exception or operation that is declared in an expression is a new one each time. Its
    /// values in the kernel start with the cell in this variable, which tells them apart.
    pub instance: Option<VarId>,
    /// A signature declares it, for a module that is unseen. It may then be any other exception or
    /// operation, so each use is a boundary.
    pub unseen: Option<Unseen>,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub name: Symbol,
    pub mutable: bool,
    /// In `f : 'b. 'a -> 'b`, the variable `'b` is the parameter after those of the record.
    pub ty: Ty,
    pub quantified: usize,
}

#[derive(Clone)]
pub struct Record {
    pub con: ConId,
    pub constructor: Option<ConstructorId>,
    pub fields: Box<[Field]>,
    pub positions: FxHashMap<Symbol, usize>,
}

#[derive(Default)]
pub struct Data {
    pub cases: IndexVec<CaseId, DataCase>,
    pub records: IndexVec<RecordId, Record>,
    pub externals: IndexVec<ExternalId, External>,
    /// The cases of each type, by name, for those that are chosen by type.
    pub case_of: FxHashMap<(ConId, Symbol), CaseId>,
    /// Every record that has a field of this name, oldest first.
    pub records_with: FxHashMap<Symbol, Vec<RecordId>>,
    /// The kernel's constructor for each tag that is used.
    pub tags: FxHashMap<TagId, ConstructorId>,
    /// The argument of each of the kernel's constructors, but for those of tags.
    pub arguments: IndexVec<ConstructorId, Option<Ty>>,
    pub signatures: IndexVec<OperationId, (Ty, Ty)>,
}

/// A case, with types for its variables.
pub struct CaseInstance {
    pub variables: Parts,
    pub result: Ty,
    pub argument: Option<Ty>,
}

impl Front<'_, '_> {
    /// An instance of `case`. It builds `wanted` itself, if that is plainly its type.
    pub(super) fn case_instance(
        &mut self,
        case: CaseId,
        wanted: Option<Ty>,
        span: Span,
    ) -> CaseInstance {
        let DataCase { variables, result, argument, generalised, .. } = self.data.cases[case];
        let (result, variables) = match self.terms.head(result) {
            head @ Head::Named(_) if !generalised => self.with_head(wanted, head, variables),
            _ => {
                let variables: Parts = (0..variables).map(|_| self.fresh()).collect();
                (self.substitute(result, &variables, span), variables)
            }
        };
        let argument = argument.map(|argument| self.substitute(argument, &variables, span));
        CaseInstance { variables, result, argument }
    }

    /// Whether `case` is an exception, an operation or the like, which is told apart by its identity.
    pub(super) fn is_extension(&mut self, case: CaseId) -> bool {
        self.con_of(self.data.cases[case].result)
            .is_some_and(|con| matches!(self.terms.cons[con].definition, Definition::Extensible(_)))
    }

    pub(super) fn is_variant(&mut self, case: CaseId) -> bool {
        self.con_of(self.data.cases[case].result)
            .is_some_and(|con| matches!(self.terms.cons[con].definition, Definition::Variant(_)))
    }

    pub(super) fn hidden_constructor(&mut self) -> Unseen {
        self.unseen(BoundaryKind::Unfollowed, "a constructor that another one hides")
    }

    /// An instance of the type of `record`, and its arguments.
    pub(super) fn record_instance(&mut self, record: RecordId, wanted: Option<Ty>) -> (Ty, Parts) {
        let con = self.data.records[record].con;
        let head = match record {
            RecordId::REF => Head::Cell(CellKind::Ref),
            _ => Head::Named(con),
        };
        self.with_head(wanted, head, self.terms.cons[con].parameters.len())
    }

    /// The type of `field`, in a record with these `arguments`.
    pub(super) fn field_instance(&mut self, field: Field, arguments: &[Ty], span: Span) -> Ty {
        let own: Parts = (0..field.quantified).map(|_| self.fresh()).collect();
        self.substitute(field.ty, &[arguments, &own].concat(), span)
    }

    /// The same, for a value that is put in the field. qsc does not insist that the value is as polymorphic
    /// as the field, since OCaml may give it a more general type. It notes the variables, to see what becomes of them.
    pub(super) fn stored_instance(&mut self, field: Field, arguments: &[Ty], span: Span) -> Ty {
        let own: Parts = (0..field.quantified).map(|_| self.fresh()).collect();
        let place = self.place(span);
        self.notes.quantified.extend(own.iter().map(|&variable| (variable, place)));
        self.substitute(field.ty, &[arguments, &own].concat(), span)
    }

    pub(super) fn substitute(&mut self, ty: Ty, arguments: &[Ty], span: Span) -> Ty {
        let substituted = self.terms.substitute(ty, arguments);
        self.within_limits(substituted, span).unwrap_or(Ty::UNSEEN)
    }

    /// A type with this head, and its parts. It is `wanted` if that has the head or can take it;
    /// otherwise the caller reports the clash, once it has learnt the parts.
    pub(super) fn with_head(
        &mut self,
        wanted: Option<Ty>,
        head: Head,
        arity: usize,
    ) -> (Ty, Parts) {
        let wanted = wanted.map(|ty| (ty, self.terms.expand(ty)));
        if let Some((ty, expanded)) = wanted
            && self.terms.head(expanded) == head
            && let parts = self.terms.parts(expanded)
            && parts.len() == arity
        {
            return (if self.terms.equations.is_empty() { ty } else { expanded }, parts);
        }
        let parts: Parts = (0..arity).map(|_| self.fresh()).collect();
        let ty = self.terms.make(head, &parts);
        if let Some((_, expanded)) = wanted
            && matches!(self.terms.head(expanded), Head::Unknown(..))
        {
            // If this fails, so does the caller's own unification.
            let _ = self.terms.unify(ty, expanded);
        }
        (ty, parts)
    }
}
