//! Declarations of types, exceptions and operations.

mod abbreviations;
mod cases;
mod extensions;
mod records;

use rustc_hash::FxHashMap;

use crate::front::Front;
use crate::front::data::CaseId;
use crate::front::scope::{Entry, Namespace};
use crate::front::terms::{Con, ConId, Definition, Head, Sight, Ty};
use crate::front::written::{Unbound, Variables};
use crate::program::{CellKind, DeclId, Item, TypeDecl, TypeExprId};
use crate::span::Span;
use crate::syntax::tree::{self, Name};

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
    pub(in crate::front) fn type_group(
        &mut self,
        recursive: bool,
        group: &'a [tree::TypeDecl],
        given: &[Option<ConId>],
    ) -> Vec<ConId> {
        self.distinct(group.iter().map(|decl| decl.name));
        for decl in group {
            if !decl.constraints.is_empty() {
                self.not_in_qsc("`constraint`", decl.name.span);
            }
            if decl.manifest.is_some() && !matches!(decl.definition, tree::Definition::None) {
                self.not_in_qsc("a type that repeats the definition of another", decl.name.span);
            }
        }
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
        // Of two members with one name, OCaml exports the later, and what follows here sees the earlier.
        if group.len() > 1 && !self.is_qsc() {
            let exports = self.cx.exports.len();
            let defined = group
                .iter()
                .zip(&cons)
                .filter(|it| !matches!(it.0.definition, tree::Definition::None));
            defined.rev().for_each(|(_, &con)| self.define_members(con));
            self.cx.exports.truncate(exports);
        }
        let decls = new.iter().filter_map(|&(con, _)| self.terms.cons[con].decl);
        let decls: Vec<DeclId> = decls.collect();
        if !decls.is_empty() {
            self.declaration(Item::Types(decls));
        }
        cons
    }

    pub(in crate::front) fn new_con(&mut self, decl: &tree::TypeDecl) -> ConId {
        self.distinct(decl.parameters.iter().filter_map(|parameter| parameter.name));
        let parameters = decl.parameters.iter().map(|p| p.name.map(|name| name.symbol)).collect();
        let weak = decl.parameters.iter().map(|parameter| !parameter.covariant).collect();
        self.terms.cons.push(Con {
            path: self.cx.path,
            weak,
            ..Con::new(decl.name.symbol, parameters)
        })
    }

    pub(in crate::front) fn declare_in_kernel(&mut self, con: ConId, open: bool) -> DeclId {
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

    pub(in crate::front) fn variables_of(
        &mut self,
        con: ConId,
        decl: &tree::TypeDecl,
    ) -> Variables {
        let unbound = if decl.constraints.is_empty() { Unbound::Error } else { Unbound::Unseen };
        self.cx.item.guessed |= !decl.constraints.is_empty();
        let parameters = self.terms.cons[con].parameters.clone();
        self.declared_variables(&parameters, unbound)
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
    pub(in crate::front) fn underlying(&mut self, con: ConId) -> Option<ConId> {
        let parameters = self.terms.parameters(self.terms.cons[con].parameters.len());
        let ty = self.applied(con, &parameters, Span::LIBRARY);
        self.con_of(ty)
    }

    pub(in crate::front) fn con_of(&mut self, ty: Ty) -> Option<ConId> {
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
    pub(in crate::front) fn infer_weakness(&mut self, new: &[(ConId, &tree::TypeDecl)]) {
        let mut defined = Vec::new();
        for &(con, _) in new.iter().filter(|(_, decl)| !decl.parameters.is_empty()) {
            let types: Vec<Ty> = match &self.terms.cons[con].definition {
                Definition::Variant(cases)
                    if cases.iter().all(|&c| !self.data.cases[c].generalised) =>
                {
                    let cases = cases.clone();
                    // An inline record has the parameters of its variant, and is no type of its own.
                    let argument = |&case: &CaseId| match self.inline_record_of(case) {
                        Some(record) => {
                            self.data.arguments[self.data.records[record].constructor?]
                        }
                        None => self.data.cases[case].argument,
                    };
                    cases.iter().filter_map(argument).collect()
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
                let parts = match self.terms.cons[con].definition {
                    Definition::Variant(_) | Definition::Record(_) => {
                        self.terms.negative_parts(types)
                    }
                    _ => self.terms.weak_parts(types),
                };
                let Ok(parts) = parts else { return };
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

    pub(in crate::front) fn distinct(&mut self, names: impl Iterator<Item = Name>) {
        let mut seen = FxHashMap::default();
        for name in names {
            if let Some(first) = seen.insert(name.symbol, name.span) {
                self.duplicate(name, first);
            }
        }
    }
}
