//! Types as the user writes them, in annotations, declarations and signatures.

use rustc_hash::FxHashMap;

use super::Front;
use super::scope::Namespace;
use super::terms::{ConId, GENERIC, Head, Parts, Sight, Tag, Ty};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::program::OperationId;
use crate::program::{Label, Symbol};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Bound, Path, Type};

/// What a type variable that is not yet known stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unbound {
    /// In an annotation: one unknown, for the whole item.
    Inferred,
    /// In `val x : t`: any type.
    Generic,
    /// In `C : a -> r`: the constructor's next variable.
    Parameter,
    /// In a declaration with a `constraint`, which qsc does not follow.
    Unseen,
    /// In any other declaration.
    Error,
}

/// What `'a` and `_` mean in a type.
pub struct Variables {
    pub known: FxHashMap<Symbol, Ty>,
    pub unbound: Unbound,
    /// How many parameters there are so far.
    pub count: usize,
}

impl Variables {
    pub fn new(unbound: Unbound) -> Self {
        Variables { known: FxHashMap::default(), unbound, count: 0 }
    }
}

impl Front<'_, '_> {
    pub(super) fn annotation(&mut self, ty: tree::TypeId) -> Ty {
        self.annotation_with(ty, &mut Variables::new(Unbound::Inferred))
    }

    pub(super) fn annotation_with(&mut self, ty: tree::TypeId, variables: &mut Variables) -> Ty {
        let written = self.written(ty, variables);
        let sized = self.terms.lower(written, self.cx.depth);
        self.within_limits(sized, self.tree().types[ty].1);
        written
    }

    /// The type in `val x : t`, generalised.
    pub(super) fn scheme(&mut self, ty: tree::TypeId) -> Ty {
        self.written(ty, &mut Variables::new(Unbound::Generic))
    }

    /// The variables of a declaration that has these parameters.
    pub(super) fn declared_variables(
        &mut self,
        names: &[Option<Symbol>],
        unbound: Unbound,
    ) -> Variables {
        let parameters = self.terms.parameters(names.len());
        let known = names.iter().zip(parameters).filter_map(|(name, ty)| Some(((*name)?, ty)));
        Variables { known: known.collect(), unbound, count: names.len() }
    }

    pub(super) fn written(&mut self, ty: tree::TypeId, variables: &mut Variables) -> Ty {
        let (ref node, span) = self.tree().types[ty];
        if !self.proceed(1, span) {
            return Ty::UNSEEN;
        }
        deeper(|| match node {
            Type::Variable(name) => self.type_variable(Some(*name), variables, span),
            Type::Wildcard => self.type_variable(None, variables, span),
            Type::Tuple(parts) => {
                let parts = self.all_written(parts, variables);
                self.terms.make(Head::Tuple, &parts)
            }
            Type::Arrow(label, parameter, _, result) => {
                let mut parameter = self.written(*parameter, variables);
                if let Label::Optional(_) = label {
                    parameter = self.option_type(parameter);
                }
                let result = self.written(*result, variables);
                self.terms.make(Head::Arrow(*label), &[parameter, result])
            }
            Type::Named(path, arguments, _) => {
                let mut arguments = self.all_written(arguments, variables);
                let con = self.find_con(*path, arguments.len());
                // `_ t` stands for any number of arguments.
                let arity = self.terms.cons[con].parameters.len();
                while con != ConId::UNSEEN && arguments.len() < arity {
                    arguments.push(self.type_variable(None, variables, span));
                }
                self.applied(con, &arguments, span)
            }
            Type::Alias(inner, name) => self.alias(*inner, *name, variables, span),
            Type::Variants(tags, bound) => self.written_variants(tags, bound, variables, span),
            Type::Poly { names, body, .. } => {
                let outer = variables.known.clone();
                for name in names {
                    let own = if variables.unbound == Unbound::Error {
                        Ty::UNSEEN
                    } else {
                        self.type_variable(None, variables, span)
                    };
                    variables.known.insert(name.symbol, own);
                }
                let body = self.written(*body, variables);
                variables.known = outer;
                body
            }
            Type::Package(path, constraints) => {
                self.package_type(*path, constraints, variables, span)
            }
            Type::Open(module, inner) => self.scoped(|this| {
                let module = this.qualifier(*module);
                this.open(&module, span);
                this.written(*inner, variables)
            }),
            Type::Object(_) | Type::Node(_) => {
                self.not_in_qsc("objects or extension nodes", span);
                self.cx.item.guessed = true;
                Ty::UNSEEN
            }
        })
    }

    pub(super) fn all_written(
        &mut self,
        types: &[tree::TypeId],
        variables: &mut Variables,
    ) -> Parts {
        types.iter().map(|&ty| self.written(ty, variables)).collect()
    }

    /// `con`, applied to `arguments`.
    pub(super) fn applied(&mut self, con: ConId, arguments: &[Ty], span: Span) -> Ty {
        match self.terms.cons[con] {
            super::terms::Con { sight: Sight::Replaced, manifest: Some(manifest), .. } => {
                self.cx.item.guessed |= manifest == Ty::UNSEEN;
                self.substitute(manifest, arguments, span)
            }
            _ => self.terms.make(Head::Named(con), arguments),
        }
    }

    /// The constructor that `path` names, which is given this many arguments.
    pub(super) fn find_con(&mut self, path: Path, given: usize) -> ConId {
        let con = self.require_type(path);
        let arity = self.terms.cons[con].parameters.len();
        let is_wildcard = |this: &Self| !this.is_qsc() && given == 1 && arity > 1;
        if arity == given || con == ConId::UNSEEN || is_wildcard(self) {
            return con;
        }
        let text = self.path_text(path);
        // A syntax tree is often called `expr`. With an argument, that name still means code.
        if self.is_qsc() && text == "expr" && given == 1 {
            return ConId::CODE;
        }
        // Before N100, code had a classifier as its first argument; and an unseen module may have
        // a type of the same name.
        if self.cx.home.scope.unseen.is_some() {
            return ConId::UNSEEN;
        }
        let (wanted, example) = match arity {
            0 => ("no argument".to_owned(), text.clone()),
            1 => ("one argument".to_owned(), format!("int {text}")),
            _ => (format!("{arity} arguments"), format!("(int, …) {text}")),
        };
        let message = format!("the type `{text}` takes {wanted}, but is given {given}");
        self.report(
            Diagnostic::new(ErrorCode::Arity, message)
                .label(Role::Here, path.name.span, format!("takes {wanted}"))
                .help(format!("write it as in `{example}`")),
        );
        ConId::UNSEEN
    }

    /// `'name`, or with no name `_`.
    fn type_variable(&mut self, name: Option<Symbol>, variables: &mut Variables, span: Span) -> Ty {
        if let Some(&known) = name.and_then(|name| variables.known.get(&name)) {
            return known;
        }
        let ty = match (variables.unbound, name) {
            (Unbound::Inferred, Some(name)) => {
                let (named, depth) = &mut self.cx.named;
                return *named.entry(name).or_insert_with(|| self.terms.unknown(*depth));
            }
            (Unbound::Inferred, None) => self.fresh(),
            (Unbound::Generic, _) => self.terms.unknown(GENERIC),
            (Unbound::Parameter, _) => {
                variables.count += 1;
                self.terms.make(Head::Parameter(variables.count as u32 - 1), &[])
            }
            (Unbound::Unseen, _) => Ty::UNSEEN,
            (Unbound::Error, _) => {
                let name = name.map_or("_".into(), |name| format!("'{}", self.text(name)));
                let message = format!("`{name}` is not a parameter of this declaration");
                self.report(
                    Diagnostic::new(ErrorCode::UnknownName, message)
                        .label(Role::Here, span, "not declared")
                        .help(
                            "a type lists its parameters, `type 'a t = …`; an exception has none, \
                             so give it one concrete type",
                        ),
                );
                return Ty::UNSEEN;
            }
        };
        variables.known.extend(name.map(|name| (name, ty)));
        ty
    }

    /// `inner as 'name`
    fn alias(
        &mut self,
        inner: tree::TypeId,
        name: Symbol,
        variables: &mut Variables,
        span: Span,
    ) -> Ty {
        let known = variables.known.get(&name).copied();
        if variables.unbound == Unbound::Inferred {
            let variable = self.type_variable(Some(name), variables, span);
            let ty = self.written(inner, variables);
            self.require_equal(ty, variable, span);
            return ty;
        }
        // `type 'a t = [> `A ] as 'a` is a constraint on the parameter, which is not followed.
        if let Some(known) = known.filter(|&ty| matches!(self.terms.head(ty), Head::Parameter(_))) {
            return known;
        }
        let stand_in = known.unwrap_or_else(|| self.terms.unknown(GENERIC));
        variables.known.insert(name, stand_in);
        let ty = self.written(inner, variables);
        let agrees = self.terms.unify(ty, stand_in).is_ok();
        if !agrees || matches!(self.terms.expanded_head(ty), Head::Unknown(..)) {
            self.not_in_qsc("an `as` that gives its variable no type, or two", span);
        }
        if agrees { ty } else { Ty::UNSEEN }
    }

    /// A variable that the user does not write: the rest of a row, or the presence of a tag.
    fn hidden_variable(&mut self, variables: &mut Variables, span: Span) -> Ty {
        match variables.unbound {
            Unbound::Error => Ty::UNSEEN,
            _ => self.type_variable(None, variables, span),
        }
    }

    fn written_variants(
        &mut self,
        written: &[tree::Tag],
        bound: &Bound,
        variables: &mut Variables,
        span: Span,
    ) -> Ty {
        let mut rest = match bound {
            Bound::AtLeast => self.hidden_variable(variables, span),
            Bound::Exact | Bound::AtMost { .. } => Ty::CLOSED,
        };
        let mut tags = Vec::new();
        for tag in written {
            match *tag {
                tree::Tag::Named(name, argument) => {
                    let id = self.terms.tags.id(name.symbol, argument.is_some());
                    let argument = argument.map_or(Ty::BARE, |ty| self.written(ty, variables));
                    tags.push(Tag { id, presence: Ty::PRESENT, argument });
                }
                tree::Tag::Inherited(ty) => {
                    let inherited = self.written(ty, variables);
                    match self.tags_of(inherited) {
                        Some(more) => tags.extend(more),
                        None => rest = Ty::UNSEEN,
                    }
                }
            }
        }
        tags.sort_by_key(|tag| tag.id);
        for pair in tags.windows(2).filter(|pair| pair[0].id == pair[1].id) {
            self.require_equal(pair[1].argument, pair[0].argument, span);
        }
        tags.dedup_by_key(|tag| tag.id);
        if let Bound::AtMost { required } = bound {
            for tag in &mut tags {
                let (name, _) = self.terms.tags.names[tag.id];
                if !required.iter().any(|required| required.symbol == name) {
                    tag.presence = self.hidden_variable(variables, span);
                }
            }
        }
        self.terms.variants(&tags, rest)
    }

    /// The tags of `ty`, if it is a polymorphic variant.
    pub(super) fn tags_of(&mut self, ty: Ty) -> Option<Vec<Tag>> {
        let ty = self.terms.expand_private(ty);
        let Head::Tags(_) = self.terms.head(ty) else { return None };
        let mut tags = self.terms.row(ty).tags;
        tags.retain(|tag| self.terms.root(tag.presence) != self.terms.root(Ty::ABSENT));
        Some(tags)
    }

    /// The operations that are written on a type, if any are.
    pub(super) fn written_effects(&mut self, names: &[tree::Name]) -> Box<[OperationId]> {
        let operation = |this: &mut Self, name: tree::Name| {
            let case = this.require(Namespace::Operation, Path { module: None, name }).ok()?;
            this.operation_of(&case)
        };
        names.iter().filter_map(|&name| operation(self, name)).collect()
    }
}
