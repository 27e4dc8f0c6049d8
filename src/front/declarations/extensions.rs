//! Exceptions, operations and the constructors of other extensible types.

use super::NewCase;
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::data::{Builds, DataCase};
use crate::front::emit::single;
use crate::front::scope::{Entry, Namespace, Unseen};
use crate::front::terms::{ConId, Definition, Head, Ty};
use crate::front::written::{Unbound, Variables};
use crate::program::{
    Base, BoundaryKind, ConstructorId, Item, Level, Operation, OperationId, Symbol, TypeExprId,
    TypeExprKind, VarId,
};
use crate::span::Span;
use crate::syntax::tree::{self, Extension, Name, Path};

impl<'a> Front<'a, '_> {
    /// `let c = ref ()`, which tells one evaluation of a local exception from another.
    pub(super) fn new_instance(&mut self, name: Symbol, span: Span) -> Option<VarId> {
        if self.is_qsc() || self.cx.local_groups.is_none() {
            return None;
        }
        let unit = self.unit(span);
        let cell = self.new_cell(unit);
        let name = self.text(name).to_ascii_lowercase();
        let (var, pattern) = self.temporary(&name, self.of_expr[cell], span);
        self.add_group(Level::Compile, single(pattern, cell));
        Some(var)
    }

    /// `result` is `t Effect.t`.
    pub(super) fn add_operation(
        &mut self,
        name: Symbol,
        span: Span,
        argument: Option<(Ty, TypeExprId)>,
        result: Ty,
    ) -> OperationId {
        let result = self.terms.expand(result);
        let result = self.terms.parts(result).first().copied().unwrap_or(Ty::UNSEEN);
        let unit =
            |this: &mut Self| (Ty::UNIT, this.push_type(TypeExprKind::Base(Base::Unit), span));
        let is_constant = argument.is_none();
        let (argument, written) = argument.unwrap_or_else(|| unit(self));
        self.data.signatures.push((argument, result));
        let (span, result) = (self.place(span), self.wildcard());
        self.program.operations.push(Operation {
            name,
            span,
            argument: written,
            result,
            is_constant,
        })
    }

    /// `effect Op : a -> b`. The operation is in scope in its own signature, whose functions may
    /// perform it.
    pub(in crate::front) fn operation(
        &mut self,
        name: Name,
        written: Option<tree::TypeId>,
        result: tree::TypeId,
    ) {
        let mut variables = Variables::new(Unbound::Parameter);
        let argument = written.map_or(Ty::UNIT, |ty| self.written(ty, &mut variables));
        let answer = self.written(result, &mut variables);
        let case = NewCase {
            variables: variables.count,
            result: self.terms.make(Head::Named(ConId::EFFECT), &[answer]),
            argument: Some(argument),
            arity: 1,
            generalised: true,
            written: Some(self.wildcard()),
        };
        let case = self.add_case(ConId::EFFECT, name.symbol, name.span, case);
        self.define((Namespace::Operation, name.symbol), Entry::Case(case));
        let Builds::Operation(operation) = self.data.cases[case].builds else { return };
        self.program.operations[operation].argument = match written {
            Some(ty) => self.type_expr(ty, Some(&[])),
            None => self.push_type(TypeExprKind::Base(Base::Unit), name.span),
        };
        self.program.operations[operation].result = self.type_expr(result, Some(&[]));
        self.declaration(Item::Effect(operation));
    }

    pub(in crate::front) fn operation_of(&self, entry: &Entry<'a>) -> Option<OperationId> {
        match entry {
            Entry::Case(case) => match self.data.cases[*case].builds {
                Builds::Operation(operation) => Some(operation),
                Builds::Constructor(_) => None,
            },
            _ => None,
        }
    }

    fn names_library_type(&self, path: Path) -> bool {
        matches!(&*self.path_text(path), "Effect.t" | "eff" | "exn")
    }

    /// In a signature, the `t` of `type t += extensions` may be abstract, and `Effect.t` behind it.
    pub(in crate::front) fn note_hidden_extensions(
        &mut self,
        path: Path,
        extensions: &[Extension],
    ) {
        if !self.names_library_type(path) {
            self.notes.hidden_extensions.extend(extensions.iter().map(|it| it.name().symbol));
        }
    }

    /// The type that `type t += extensions` extends, unless it is unseen.
    pub(in crate::front) fn extended(
        &mut self,
        path: Path,
        extensions: &[Extension],
    ) -> Option<ConId> {
        let con = self.require_type(path);
        let mut con = self.underlying(con)?;
        if self.cx.item.in_copy
            && !self.names_library_type(path)
            && (con != ConId::EFFECT || path.module.is_some())
            || con != ConId::EFFECT && self.terms.cons[con].manifest.is_some()
        {
            self.notes.hidden_extensions.extend(extensions.iter().map(|it| it.name().symbol));
        }
        // A signature may have sealed it, and still lets it be extended.
        while let Some(manifest) = self.terms.cons[con].manifest.filter(|_| con != ConId::EFFECT) {
            con = self.con_of(manifest)?;
        }
        if !matches!(self.terms.cons[con].definition, Definition::Extensible(_)) {
            let text = self.path_text(path);
            self.type_error(|_| {
                Diagnostic::new(
                    ErrorCode::TypeMismatch,
                    format!("the type `{text}` is not extensible"),
                )
                .label(Role::Here, path.name.span, "this has all its constructors already")
                .help(format!("declare it as `type {text} = ..`"))
            });
            return None;
        }
        Some(con)
    }

    /// `exception E = Lib.F` hides any earlier `E`, and each use of the new one is a boundary.
    fn unseen_case(&mut self, Name { symbol: name, span }: Name, unseen: Unseen) {
        self.open_unseen(unseen);
        let case = self.data.cases.push(DataCase {
            name,
            span: self.place(span),
            builds: Builds::Constructor(ConstructorId::NONE),
            variables: 0,
            result: Ty::UNSEEN,
            argument: None,
            arity: 0,
            generalised: false,
            instance: None,
            unseen: Some(unseen),
        });
        self.define((Namespace::Constructor, name), Entry::Case(case));
    }

    /// A constructor of the extensible type `con`, or of an unseen one.
    pub(in crate::front) fn extension(
        &mut self,
        con: Option<ConId>,
        parameters: &[tree::TypeParameter],
        extension: &'a Extension,
    ) {
        let name = extension.name();
        self.notes.extension_names.entry(name.symbol).or_default().insert(name.span);
        if con.is_none() || matches!(extension, Extension::Rebound(..)) {
            *self.notes.extension_counts.entry(name.symbol).or_default() += 1;
        }
        let constructor = match extension {
            Extension::New(constructor) => constructor,
            Extension::Rebound(name, path) => {
                match self.require(Namespace::Constructor, *path) {
                    Ok(entry) => self.define((Namespace::Constructor, name.symbol), entry),
                    Err(unseen) => self.unseen_case(*name, unseen),
                }
                return;
            }
        };
        let name = constructor.name;
        let Some(con) = con else {
            let unseen = Unseen { kind: BoundaryKind::Library, name: name.symbol };
            self.include_unseen(unseen);
            return self.unseen_case(name, unseen);
        };
        if con != ConId::EXN {
            self.not_in_qsc("extensible variants other than `exn` and `Effect.t`", name.span);
        }
        let mut names: Vec<_> = parameters.iter().map(|p| p.name.map(|name| name.symbol)).collect();
        names.resize(self.terms.cons[con].parameters.len(), None);
        let variables = self.declared_variables(&names, Unbound::Error);
        let case = self.case_types(con, constructor, variables);
        let case = self.add_case(con, name.symbol, name.span, case);
        self.define((Namespace::Constructor, name.symbol), Entry::Case(case));
        match self.data.cases[case].builds {
            Builds::Constructor(id) if con == ConId::EXN => self.declaration(Item::Exception(id)),
            Builds::Constructor(_) => {}
            Builds::Operation(operation) => self.declaration(Item::Effect(operation)),
        }
    }
}
