//! Declarations of types, exceptions and operations.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Front;
use super::data::{Builds, CaseId, DataCase, Field, Record, RecordId};
use super::emit::single;
use super::scope::{Entry, Namespace};
use super::terms::{Con, ConId, Definition, Head, Sight, Ty};
use super::written::{Unbound, Variables};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::{
    Base, CellKind, Constructor, ConstructorId, DeclId, Form, Item, Level, Operation, OperationId,
    RecordField, Symbol, TypeDecl, TypeExprId, TypeExprKind,
};
use crate::span::Span;
use crate::syntax::tree::{self, Arguments, Extension, Name, Path};

/// The types of a constructor that is being declared.
pub struct NewCase {
    pub variables: usize,
    pub result: Ty,
    pub argument: Option<Ty>,
    pub arity: usize,
    pub generalised: bool,
    pub written: Option<TypeExprId>,
}

impl<'a> Front<'a, '_> {
    /// `type … and …`. With `given`, a member is that constructor, and is not declared anew.
    pub(super) fn type_group(
        &mut self,
        recursive: bool,
        group: &'a [tree::TypeDecl],
        given: &[Option<ConId>],
    ) -> Vec<ConId> {
        self.distinct(group.iter().map(|decl| decl.name));
        let mut cons = Vec::new();
        let mut new = Vec::new();
        for (index, decl) in group.iter().enumerate() {
            cons.push(given.get(index).copied().flatten().unwrap_or_else(|| {
                let con = self.new_con(decl);
                new.push((con, decl));
                con
            }));
        }
        let define_names = |this: &mut Self| {
            for (decl, &con) in group.iter().zip(&cons) {
                this.define((Namespace::Type, decl.name.symbol), Entry::Type(con));
            }
        };
        if recursive {
            define_names(self);
        }
        self.manifests(&new);
        new.iter().for_each(|&(con, decl)| self.definition(con, decl));
        self.infer_weakness(&new);
        for &(con, decl) in new.iter().filter(|(_, decl)| decl.manifest.is_none()) {
            self.pair_with_twin(con, decl);
        }
        if !recursive {
            define_names(self);
        }
        for (decl, &con) in group.iter().zip(&cons) {
            if !matches!(decl.definition, tree::Definition::None) {
                self.define_members(con);
            }
        }
        let decls = new.iter().filter_map(|&(con, _)| self.terms.cons[con].decl);
        let decls: Vec<DeclId> = decls.collect();
        if !decls.is_empty() {
            self.declaration(Item::Types(decls));
        }
        cons
    }

    pub(super) fn new_con(&mut self, decl: &tree::TypeDecl) -> ConId {
        self.distinct(decl.parameters.iter().filter_map(|parameter| parameter.name));
        let parameters = decl.parameters.iter().map(|p| p.name.map(|name| name.symbol)).collect();
        let weak = decl.parameters.iter().map(|parameter| !parameter.covariant).collect();
        self.terms.cons.push(Con {
            path: self.cx.path,
            weak,
            ..Con::new(decl.name.symbol, parameters)
        })
    }

    pub(super) fn declare_in_kernel(&mut self, con: ConId, open: bool) -> DeclId {
        let Con { name, ref parameters, .. } = self.terms.cons[con];
        let parameters = parameters.clone();
        let parameters = (parameters.iter().enumerate())
            .map(|(index, name)| name.unwrap_or_else(|| self.intern(&format!("_{index}"))))
            .collect();
        let decl =
            self.program.decls.push(TypeDecl { name, parameters, constructors: vec![], open });
        self.terms.cons[con].decl = Some(decl);
        decl
    }

    pub(super) fn variables_of(&mut self, con: ConId, decl: &tree::TypeDecl) -> Variables {
        let unbound = if decl.constraints.is_empty() { Unbound::Error } else { Unbound::Unseen };
        self.cx.item.guessed |= !decl.constraints.is_empty();
        let parameters = self.terms.cons[con].parameters.clone();
        self.declared_variables(&parameters, unbound)
    }

    /// Gives each of `new` its manifest, or else its declaration in the kernel.
    pub(super) fn manifests(&mut self, new: &[(ConId, &'a tree::TypeDecl)]) {
        for &(con, decl) in new.iter().filter(|(_, decl)| decl.manifest.is_none()) {
            self.declare_in_kernel(con, matches!(decl.definition, tree::Definition::Extensible));
        }
        let abbreviations = new.iter().filter_map(|&(con, decl)| Some((con, decl, decl.manifest?)));
        let abbreviations: Vec<_> = abbreviations.collect();
        let mut manifests = FxHashMap::default();
        for &(con, decl, body) in &abbreviations {
            let mut variables = self.variables_of(con, decl);
            let manifest = self.written(body, &mut variables);
            manifests.insert(con, manifest);
            // `[ t | `B ]` needs the tags of an earlier `t` of the group, and that is never a cycle.
            if let Head::Tags(_) = self.terms.head(manifest) {
                self.terms.cons[con].manifest = Some(manifest);
            }
        }
        let cyclic = self.cyclic(&manifests);
        let first_cyclic = cyclic.iter().min().copied();
        for &(con, decl, body) in &abbreviations {
            let manifest = if cyclic.contains(&con) { Ty::UNSEEN } else { manifests[&con] };
            if first_cyclic == Some(con) {
                self.endless(decl.name);
            }
            let is_private = decl.private && matches!(decl.definition, tree::Definition::None);
            let is_row = matches!(self.terms.head(manifest), Head::Tags(_));
            self.terms.cons[con].manifest = Some(manifest);
            self.terms.cons[con].sight = match is_private && !is_row {
                true => Sight::Private,
                // It may mention a type that is about to become a variable.
                false if self.cx.in_expression && !is_row => Sight::Replaced,
                false => Sight::Open,
            };
            self.abbreviates(con, body);
        }
        for &(con, decl, _) in &abbreviations {
            if self.terms.cons[con].sight == Sight::Replaced && new.len() > 1 {
                self.terms.cons[con].sight = Sight::Open;
            }
            if self.is_qsc() && !cyclic.contains(&con) && self.proceed(1, decl.name.span) {
                self.expansion(con);
            }
        }
    }

    /// The abbreviations that mention themselves, other than under a polymorphic variant.
    fn cyclic(&mut self, manifests: &FxHashMap<ConId, Ty>) -> FxHashSet<ConId> {
        let mut graph = petgraph::graphmap::DiGraphMap::<ConId, ()>::new();
        for (&con, &manifest) in manifests {
            let (mut pending, mut seen) = (vec![manifest], FxHashSet::default());
            while let Some(ty) = pending.pop() {
                match self.terms.head(ty) {
                    Head::Tags(_) => continue,
                    Head::Named(other) if manifests.contains_key(&other) => {
                        graph.add_edge(con, other, ());
                    }
                    // Its argument may end up under a variant.
                    Head::Named(_) if matches!(self.terms.expanded_head(ty), Head::Tags(_)) => {
                        continue;
                    }
                    _ => {}
                }
                if seen.insert(self.terms.root(ty)) {
                    pending.extend(self.terms.parts(ty));
                }
            }
        }
        let groups = petgraph::algo::kosaraju_scc(&graph).into_iter();
        groups
            .filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]))
            .flatten()
            .collect()
    }

    fn endless(&mut self, name: Name) {
        let text = self.text(name.symbol);
        let message = format!("the abbreviation `{text}` stands for a type that holds itself");
        let error = Diagnostic::new(ErrorCode::TypeMismatch, message)
            .label(Role::Here, name.span, "this would never end")
            .help(format!("make it a variant: `type {text} = Wrap of …`"));
        self.report(error);
    }

    /// The constructors or fields of `con`.
    fn definition(&mut self, con: ConId, decl: &'a tree::TypeDecl) {
        if let Some(manifest) = self.terms.cons[con].manifest {
            // `type t = M.t = A | B` has the members of `M.t`, unless that is unseen.
            let is_unseen = self.terms.expanded_head(manifest) == Head::Unseen;
            if !is_unseen || matches!(decl.definition, tree::Definition::None) {
                return;
            }
            (self.terms.cons[con].manifest, self.terms.cons[con].sight) = (None, Sight::Open);
            self.declare_in_kernel(con, matches!(decl.definition, tree::Definition::Extensible));
        }
        match &decl.definition {
            tree::Definition::None => {}
            tree::Definition::Extensible => {
                self.terms.cons[con].definition = Definition::Extensible(Vec::new());
            }
            tree::Definition::Variant(constructors) => {
                self.distinct(constructors.iter().map(|constructor| constructor.name));
                self.terms.cons[con].definition = Definition::Variant(Vec::new());
                for constructor in constructors {
                    let variables = self.variables_of(con, decl);
                    let case = self.case_types(con, constructor, variables);
                    self.add_case(con, constructor.name.symbol, constructor.name.span, case);
                }
            }
            tree::Definition::Record(fields) => {
                let mut variables = self.variables_of(con, decl);
                self.record(con, fields, &mut variables);
            }
        }
    }

    /// The constructor that `con` stands for, once abbreviations are expanded.
    pub(super) fn underlying(&mut self, con: ConId) -> Option<ConId> {
        let parameters = self.terms.parameters(self.terms.cons[con].parameters.len());
        let ty = self.applied(con, &parameters, Span::LIBRARY);
        self.con_of(ty)
    }

    pub(super) fn con_of(&mut self, ty: Ty) -> Option<ConId> {
        match self.terms.expanded_head(ty) {
            Head::Named(con) => Some(con),
            Head::Cell(CellKind::Ref) => Some(ConId::REF),
            _ => None,
        }
    }

    /// Brings the constructors or fields of `con` into scope.
    fn define_members(&mut self, con: ConId) {
        let Some(con) = self.underlying(con) else { return };
        match self.terms.cons[con].definition.clone() {
            Definition::Variant(cases) => {
                for case in cases {
                    self.define(
                        (Namespace::Constructor, self.data.cases[case].name),
                        Entry::Case(case),
                    );
                }
            }
            Definition::Record(record) => {
                for field in self.data.records[record].fields.clone() {
                    self.define((Namespace::Field, field.name), Entry::Field(record));
                }
            }
            Definition::None | Definition::Extensible(_) | Definition::Package => {}
        }
    }

    /// The least solution of: a parameter is weak if it occurs in a weak part of the definition.
    pub(super) fn infer_weakness(&mut self, new: &[(ConId, &tree::TypeDecl)]) {
        let mut defined = Vec::new();
        for &(con, _) in new.iter().filter(|(_, decl)| !decl.parameters.is_empty()) {
            let types: Vec<Ty> = match &self.terms.cons[con].definition {
                Definition::Variant(cases)
                    if cases.iter().all(|&c| !self.data.cases[c].generalised) =>
                {
                    cases.iter().filter_map(|&case| self.data.cases[case].argument).collect()
                }
                Definition::Record(record) => {
                    let constructor = self.data.records[*record].constructor;
                    Vec::from_iter(constructor.and_then(|id| self.data.arguments[id]))
                }
                _ => match self.terms.cons[con].manifest {
                    Some(manifest) => vec![manifest],
                    None => continue,
                },
            };
            self.terms.cons[con].weak.fill(false);
            defined.push((con, self.terms.make(Head::Tuple, &types)));
        }
        let mut changed = !defined.is_empty();
        while std::mem::take(&mut changed) {
            for &(con, types) in &defined {
                let Ok(parts) = self.terms.weak_parts(types) else { return };
                for node in self.terms.nodes(&parts) {
                    if let Head::Parameter(index) = self.terms.head(node)
                        && let Some(weak) = self.terms.cons[con].weak.get_mut(index as usize)
                    {
                        changed |= !std::mem::replace(weak, true);
                    }
                }
            }
        }
    }

    /// Declares `con` as a record.
    fn record(
        &mut self,
        con: ConId,
        written: &[tree::Field],
        variables: &mut Variables,
    ) -> RecordId {
        self.distinct(written.iter().map(|field| field.name));
        let parameters = self.terms.cons[con].parameters.clone();
        let (mut fields, mut parts) = (Vec::new(), Vec::new());
        for field in written {
            let (names, body) = match &self.tree().types[field.ty] {
                (tree::Type::Poly { names, body, .. }, span) => {
                    self.not_in_qsc("polymorphic fields", *span);
                    (&names[..], *body)
                }
                _ => (&[][..], field.ty),
            };
            let outer = (!names.is_empty()).then(|| variables.known.clone());
            for (index, name) in names.iter().enumerate() {
                let own = Head::Parameter((parameters.len() + index) as u32);
                variables.known.insert(name.symbol, self.terms.make(own, &[]));
            }
            let ty = self.written(body, variables);
            variables.known = outer.unwrap_or_else(|| std::mem::take(&mut variables.known));
            fields.push(Field {
                name: field.name.symbol,
                mutable: field.mutable,
                ty,
                quantified: names.len(),
            });
            let part = self.type_expr(body, Some(&parameters));
            parts.push(match field.mutable && self.is_qsc() {
                true => self.push_type(TypeExprKind::Cell(CellKind::Ref, part), field.name.span),
                false => part,
            });
        }
        let span = written.first().map_or(Span::LIBRARY, |field| field.name.span);
        let written = self.product(parts.into(), span);
        self.declare_record(con, fields.into(), written, span)
    }

    pub(super) fn declare_record(
        &mut self,
        con: ConId,
        fields: Box<[Field]>,
        written: TypeExprId,
        span: Span,
    ) -> RecordId {
        let parts = fields.iter().map(|f| if f.mutable { self.cell_type(f.ty) } else { f.ty });
        let parts: Vec<Ty> = parts.collect();
        let argument = self.terms.make(Head::Tuple, &parts);
        let form =
            fields.iter().map(|field| RecordField { name: field.name, mutable: field.mutable });
        let (name, decl) = (self.terms.cons[con].name, self.terms.cons[con].decl);
        let constructor = decl.map(|decl| {
            self.add_constructor(
                decl,
                name,
                span,
                Some((argument, written)),
                Form::Record(form.collect()),
            )
        });
        let positions =
            fields.iter().enumerate().map(|(index, field)| (field.name, index)).collect();
        self.add_record(Record { con, constructor, fields, positions })
    }

    pub(super) fn add_record(&mut self, record: Record) -> RecordId {
        let id = self.data.records.next_idx();
        for field in &record.fields {
            self.data.records_with.entry(field.name).or_default().push(id);
        }
        self.terms.cons[record.con].definition = Definition::Record(id);
        self.data.records.push(record)
    }

    pub(super) fn add_constructor(
        &mut self,
        decl: DeclId,
        name: Symbol,
        span: Span,
        argument: Option<(Ty, TypeExprId)>,
        form: Form,
    ) -> ConstructorId {
        let (span, path) = (self.place(span), self.cx.path.filter(|_| form != Form::Tag));
        let (ty, argument) = argument.unzip();
        let id = self.program.constructors.push(Constructor {
            name,
            span,
            decl,
            argument,
            form,
            path,
            hidden_tag: false,
        });
        self.program.decls[decl].constructors.push(id);
        self.data.arguments.push(ty);
        id
    }

    /// The types of a constructor of `con`. `variables` are those of the declaration.
    fn case_types(
        &mut self,
        con: ConId,
        constructor: &tree::Constructor,
        mut variables: Variables,
    ) -> NewCase {
        let span = constructor.name.span;
        let mut parameters = vec![None; variables.count];
        for (&name, &ty) in &variables.known {
            if let Head::Parameter(index) = self.terms.head(ty) {
                parameters[index as usize] = Some(name);
            }
        }
        let result = match constructor.result {
            Some(result) => {
                if con != ConId::EFFECT {
                    self.not_in_qsc("GADTs", span);
                }
                variables = Variables::new(Unbound::Parameter);
                self.written(result, &mut variables)
            }
            None => {
                let arguments = self.terms.parameters(variables.count);
                self.terms.make(Head::Named(con), &arguments)
            }
        };
        let (argument, written, arity) = match &constructor.arguments {
            Arguments::Tuple(types) => {
                let parts = self.all_written(types, &mut variables);
                let written = types.iter().map(|&ty| self.type_expr(ty, Some(&parameters)));
                let written: Box<[TypeExprId]> = written.collect();
                match (&parts[..], &types[..]) {
                    ([], _) | (_, []) => (None, None, 0),
                    (&[only], _) => (Some(only), Some(written[0]), 1),
                    (_, [first, .., last] | [first @ last]) => {
                        let span = self.tree().types[*first].1.to(self.tree().types[*last].1);
                        let written = self.product(written, span);
                        (Some(self.terms.make(Head::Tuple, &parts)), Some(written), parts.len())
                    }
                }
            }
            Arguments::Record(fields) => {
                let (ty, written) = self.inline_record(constructor.name, fields, &mut variables);
                (Some(ty), Some(written), 1)
            }
        };
        let generalised = constructor.result.is_some();
        NewCase { variables: variables.count, result, argument, arity, generalised, written }
    }

    /// The record in `C of { … }`, whose parameters are all the variables of `C`.
    fn inline_record(
        &mut self,
        name: Name,
        fields: &[tree::Field],
        variables: &mut Variables,
    ) -> (Ty, TypeExprId) {
        if variables.unbound == Unbound::Parameter {
            // This finds the existentials, so that they are counted.
            for field in fields {
                self.written(field.ty, variables);
            }
        }
        let mut parameters = vec![None; variables.count];
        for (&name, &ty) in &variables.known {
            if let Head::Parameter(index) = self.terms.head(ty) {
                parameters[index as usize] = Some(name);
            }
        }
        let con = Con { path: self.cx.path, ..Con::new(name.symbol, parameters.into()) };
        let con = self.terms.cons.push(con);
        let decl = self.declare_in_kernel(con, false);
        let count = variables.count;
        let record = self.record(con, fields, variables);
        variables.count = count;
        for field in fields {
            // Only the constructor's type leads to these fields.
            self.data
                .records_with
                .entry(field.name.symbol)
                .and_modify(|all| all.retain(|r| *r != record));
        }
        if !fields.iter().any(|field| field.mutable) && !self.is_qsc() {
            self.terms.cons[con].weak.fill(false);
        }
        let arguments = self.terms.parameters(count);
        let written =
            (0..count).map(|index| self.push_type(TypeExprKind::Parameter(index), name.span));
        let written = TypeExprKind::Data(decl, written.collect());
        let written =
            if self.is_qsc() { self.push_type(written, name.span) } else { self.wildcard() };
        (self.terms.make(Head::Named(con), &arguments), written)
    }

    /// The record in the argument of `case`, if it is written `C of { … }`.
    pub(super) fn inline_record_of(&mut self, case: CaseId) -> Option<RecordId> {
        let DataCase { name, argument, .. } = self.data.cases[case];
        match self.terms.head(argument?) {
            Head::Named(con) => match self.terms.cons[con] {
                Con { name: own, definition: Definition::Record(record), .. } if own == name => {
                    Some(record)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// Adds a constructor to `con`, and to its declaration in the kernel.
    pub(super) fn add_case(
        &mut self,
        con: ConId,
        name: Symbol,
        span: Span,
        case: NewCase,
    ) -> CaseId {
        let NewCase { variables, result, argument, arity, generalised, written } = case;
        let is_open = matches!(self.terms.cons[con].definition, Definition::Extensible(_));
        let instance =
            (is_open && self.cx.in_expression).then(|| self.new_instance(name, span)).flatten();
        let mut carried = argument.zip(written);
        if generalised && con != ConId::EFFECT {
            carried = carried
                .map(|(ty, written)| (self.in_terms_of(result, ty, variables, span), written));
        }
        if let Some(instance) = instance {
            let parts = [self.of_var[instance], carried.map_or(Ty::UNIT, |(ty, _)| ty)];
            carried = Some((self.terms.make(Head::Tuple, &parts), self.wildcard()));
        }
        let builds = match self.terms.cons[con].decl {
            Some(decl) => {
                let id = self.add_constructor(decl, name, span, carried, Form::Variant);
                self.program.constructors[id].hidden_tag = is_open && self.cx.in_expression;
                Builds::Constructor(id)
            }
            None => Builds::Operation(self.add_operation(name, span, carried, result)),
        };
        let span = self.place(span);
        let case = DataCase {
            name,
            span,
            builds,
            variables,
            result,
            argument,
            arity,
            generalised,
            instance,
        };
        let id = self.data.cases.push(case);
        self.data.case_of.insert((con, name), id);
        if let Definition::Variant(cases) | Definition::Extensible(cases) =
            &mut self.terms.cons[con].definition
        {
            cases.push(id);
        }
        id
    }

    /// `let c = ref ()`, which tells one evaluation of a local exception from another.
    fn new_instance(&mut self, name: Symbol, span: Span) -> Option<crate::program::VarId> {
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

    /// The argument of a GADT's constructor, in terms of the parameters of its type. In
    /// `Pair : 'a * 'b t -> 'a t`, the variable `'a` is the first parameter, and `'b` is unseen.
    fn in_terms_of(&mut self, result: Ty, argument: Ty, variables: usize, span: Span) -> Ty {
        let mut meanings = vec![Ty::UNSEEN; variables];
        let result = self.terms.expand(result);
        for (position, part) in self.terms.parts(result).into_iter().enumerate().rev() {
            if let Head::Parameter(index) = self.terms.head(part) {
                meanings[index as usize] = self.terms.make(Head::Parameter(position as u32), &[]);
            }
        }
        self.substitute(argument, &meanings, span)
    }

    /// `result` is `t Effect.t`.
    fn add_operation(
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
        let (argument, written) = argument.unwrap_or_else(|| unit(self));
        self.data.signatures.push((argument, result));
        let (span, result) = (self.place(span), self.wildcard());
        self.program.operations.push(Operation { name, span, argument: written, result })
    }

    /// `effect Op : a -> b`. The operation is in scope in its own signature, whose functions may
    /// perform it.
    pub(super) fn operation(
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

    pub(super) fn operation_of(&self, entry: &Entry<'a>) -> Option<OperationId> {
        match entry {
            Entry::Case(case) => match self.data.cases[*case].builds {
                Builds::Operation(operation) => Some(operation),
                Builds::Constructor(_) => None,
            },
            _ => None,
        }
    }

    /// The type that `type t += …` extends, unless it is unseen.
    pub(super) fn extended(&mut self, path: Path) -> Option<ConId> {
        let con = self.require_type(path);
        let mut con = self.underlying(con)?;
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

    /// A constructor of the extensible type `con`, or of an unseen one.
    pub(super) fn extension(
        &mut self,
        con: Option<ConId>,
        parameters: &[tree::TypeParameter],
        extension: &'a Extension,
    ) {
        let constructor = match extension {
            Extension::New(constructor) => constructor,
            Extension::Rebound(name, path) => {
                match self.require(Namespace::Constructor, *path) {
                    Ok(entry) => self.define((Namespace::Constructor, name.symbol), entry),
                    Err(unseen) => self.open_unseen(unseen),
                }
                return;
            }
        };
        let name = constructor.name;
        let Some(con) = con else {
            let unseen = super::scope::Unseen {
                kind: crate::program::BoundaryKind::Library,
                name: name.symbol,
            };
            return self.include_unseen(unseen);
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

    pub(super) fn distinct(&mut self, names: impl Iterator<Item = Name>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.duplicate(name, first);
            }
        }
    }
}
