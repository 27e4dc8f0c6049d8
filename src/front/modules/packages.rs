//! First-class modules.
//!
//! `(module S with type t = int)` is a record of the values of `S`, in order of name. Any other
//! abstract type of `S` is unseen there, and so is each variable of a polymorphic value.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::signatures::{Override, Request};
use super::{Module, Signature};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::front::Front;
use crate::front::emit::single;
use crate::front::errors::Reason;
use crate::front::lookup::Lookup;
use crate::front::scope::{Entry, Meaning, Namespace, Structure, Unseen, Value};
use crate::front::terms::{Con, ConId, Definition, Head, Ty};
use crate::front::written::Variables;
use crate::program::{
    BoundaryKind, ConstructorId, DeclId, ExprId, ExprKind, Form, Level, RecordField, Symbol, VarId,
};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Path};

/// `A.B.t`, innermost first.
type Route = Vec<Symbol>;

#[derive(Clone)]
struct Package<'a> {
    signature: Signature<'a>,
    /// The types that follow `with`.
    constrained: Vec<Route>,
    /// None if the signature declares constructors, fields or functors, which a record cannot hold.
    constructor: Option<ConstructorId>,
}

#[derive(PartialEq, Eq, Hash)]
enum Node {
    Declared(DeclId),
    Unseen,
    /// With the number of its parts.
    Other(Head, usize),
}

/// A record's number of parameters, its values in the order in which OCaml stores them, and the
/// outline of their types.
type Layout = (usize, Vec<Route>, Vec<Node>);

#[derive(Default)]
pub struct Packages<'a> {
    /// Two signatures that say the same, as in an `.ml` and its `.mli`, share one record.
    records: FxHashMap<Layout, (DeclId, ConstructorId)>,
    /// By the address of the signature.
    cons: FxHashMap<(usize, Vec<Route>), ConId>,
    packages: FxHashMap<ConId, Package<'a>>,
}

impl<'a> Front<'a, '_> {
    /// `(module path with type t = u and …)`
    pub(in crate::front) fn package_type(
        &mut self,
        path: Path,
        constraints: &[(Path, tree::TypeId)],
        variables: &mut Variables,
        span: Span,
    ) -> Ty {
        self.not_in_qsc("first-class modules", span);
        let route = |this: &Self, path: Path| {
            [path.name.symbol].into_iter().chain(this.modules_of(path)).collect::<Route>()
        };
        let mut constraints: Vec<(Route, Ty)> = constraints
            .iter()
            .map(|&(path, ty)| (route(self, path), self.written(ty, variables)))
            .collect();
        constraints.sort();
        let (constrained, arguments): (Vec<Route>, Vec<Ty>) = constraints.into_iter().unzip();
        let signature = self.require_signature(path);
        let Signature::Written(written) = &signature else {
            self.cx.item.guessed = true;
            return Ty::UNSEEN;
        };
        let key = (Rc::as_ptr(written).addr(), constrained.clone());
        let con = self.modules.packages.cons.get(&key).copied().unwrap_or_else(|| {
            let con = self.declare_package(
                path,
                Package { signature, constrained, constructor: None },
                span,
            );
            *self.modules.packages.cons.entry(key).or_insert(con)
        });
        self.terms.make(Head::Named(con), &arguments)
    }

    fn declare_package(&mut self, path: Path, mut package: Package<'a>, span: Span) -> ConId {
        let name = self.path_text(path);
        let parameters = package.constrained.iter().map(|route| Some(route[0])).collect();
        let con =
            Con { definition: Definition::Package, ..Con::new(self.intern(&name), parameters) };
        let (name, con) = (con.name, self.terms.cons.push(con));
        let rigids: Vec<Ty> =
            package.constrained.iter().map(|route| self.terms.rigid(route[0])).collect();
        let model = self.unseen_instance(&package, &rigids);
        if let Some(mut values) = self.in_order(&model) {
            let routes = values.iter().map(|(route, _)| route.clone()).collect();
            values.sort_by(|a, b| a.0.cmp(&b.0));
            let parameters = self.terms.parameters(rigids.len());
            let (mut fields, mut parts) = (Vec::new(), Vec::new());
            for (route, value) in values {
                let part = self.terms.replace(value.ty, &rigids, &parameters);
                parts.push(self.within_limits(part, span).unwrap_or(Ty::UNSEEN));
                fields.push(RecordField { name: route[0], mutable: false });
            }
            if parts.is_empty() {
                parts.push(Ty::UNIT);
                fields.push(RecordField { name, mutable: false });
            }
            let argument = self.terms.make(Head::Tuple, &parts);
            let layout = (rigids.len(), routes, self.outline(argument));
            let (decl, constructor) =
                self.modules.packages.records.get(&layout).copied().unwrap_or_else(|| {
                    let decl = self.declare_in_kernel(con, false);
                    let (argument, form) =
                        (Some((argument, self.wildcard())), Form::Record(fields.into()));
                    (decl, self.add_constructor(decl, name, span, argument, form))
                });
            self.modules.packages.records.insert(layout, (decl, constructor));
            (self.terms.cons[con].decl, package.constructor) = (Some(decl), Some(constructor));
        }
        self.modules.packages.packages.insert(con, package);
        con
    }

    /// The first nodes of `ty` as the kernel will see it, in preorder. Should two types differ only
    /// beyond these, the difference is a cast.
    fn outline(&mut self, ty: Ty) -> Vec<Node> {
        const LONGEST: usize = 4096;
        let (mut nodes, mut pending) = (Vec::new(), vec![ty]);
        for _ in 0..LONGEST {
            let Some(ty) = pending.pop() else { break };
            let mut parts = self.terms.parts(ty);
            let node = match self.terms.head(ty) {
                Head::Named(con) => match self.terms.manifest(con, &parts) {
                    Ok(Some(manifest)) => {
                        pending.push(manifest);
                        continue;
                    }
                    _ => self.terms.cons[con].decl.map_or(Node::Unseen, Node::Declared),
                },
                Head::Unknown(..) | Head::Rigid(_) | Head::Unseen | Head::Tags(_) => Node::Unseen,
                head => Node::Other(head, parts.len()),
            };
            if node == Node::Unseen {
                parts.clear();
            }
            nodes.push(node);
            pending.extend(parts);
        }
        nodes
    }

    /// The signature of `package`, with `arguments` for its constrained types and no module behind it.
    fn unseen_instance(&mut self, package: &Package<'a>, arguments: &[Ty]) -> Module<'a> {
        let mut overrides = Vec::new();
        for (route, &argument) in package.constrained.iter().zip(arguments) {
            let entry = Entry::Type(self.standing_for(route[0], argument));
            overrides.push(Override {
                within: route[1..].to_vec(),
                key: (Namespace::Type, route[0]),
                entry,
                substituted: false,
            });
        }
        let unseen =
            self.unseen(BoundaryKind::Unfollowed, "a first-class module with types of its own");
        let request = Request { overrides, ..Request::new(Module::Unseen(unseen), Span::LIBRARY) };
        let (first, application) = (self.terms.cons.next_idx(), self.cx.application.take());
        let module = self.scoped(|this| this.realise_named(&package.signature, &request));
        self.cx.application = application;
        // Its abstract types are those of whatever module was packed.
        for con in self.terms.cons[first..].iter_mut() {
            if matches!(con.definition, Definition::None) && con.path == self.cx.path {
                con.decl = None;
            }
        }
        module
    }

    /// The values of `module`, in order of name, if it has nothing else but types.
    fn flattened(&mut self, module: &Module<'a>) -> Option<Vec<(Route, Value)>> {
        let mut values = self.in_order(module)?;
        values.sort_by(|a, b| a.0.cmp(&b.0));
        Some(values)
    }

    /// The same, in order of declaration.
    fn in_order(&mut self, module: &Module<'a>) -> Option<Vec<(Route, Value)>> {
        let Module::Structure(structure) = module else { return None };
        let mut values = Vec::new();
        for ((_, name), entry) in structure.entries() {
            match entry {
                Entry::Value(_) | Entry::Deferred(_) => {
                    values.push((vec![*name], self.value_of(entry)?))
                }
                Entry::Module(inner) => {
                    let mut inner = deeper(|| self.in_order(inner))?;
                    inner.iter_mut().for_each(|(route, _)| route.push(*name));
                    values.extend(inner);
                }
                // The unseen type stands for a class.
                Entry::Case(_) | Entry::Field(_) | Entry::Alias(_) | Entry::Type(ConId::UNSEEN) => {
                    return None;
                }
                Entry::Type(_) | Entry::ModuleType(_) => {}
            }
        }
        structure.unseen.is_none().then_some(values)
    }

    fn package_of(&mut self, ty: Option<Ty>, span: Span) -> Option<(Package<'a>, Ty)> {
        let ty = ty.map(|ty| self.terms.expand(ty));
        let head = ty.map(|ty| self.terms.head(ty));
        if let (Some(Head::Named(con)), Some(ty)) = (head, ty)
            && let Some(package) = self.modules.packages.packages.get(&con)
        {
            return Some((package.clone(), ty));
        }
        self.cx.item.guessed |= head == Some(Head::Unseen);
        self.type_error(|_| {
            Diagnostic::new(
                ErrorCode::TypeMismatch,
                "the signature of this first-class module is not known",
            )
            .label(Role::Here, span, "nothing says what it is")
            .help("name it, as in `(module M : S)` or `(val m : S)`")
        });
        None
    }

    /// `(module m)`
    pub(in crate::front) fn pack(
        &mut self,
        module: tree::ModuleId,
        wanted: Option<Ty>,
        span: Span,
    ) -> ExprId {
        self.not_in_qsc("first-class modules", span);
        self.cx.item.inexact = true;
        let (groups, actual) = self.locally(|this| this.module(module));
        let package = self.package_of(wanted, span);
        let mut parts = None;
        if let Some((package, ty)) = &package {
            let request = Request::new(actual.clone(), self.place(span));
            let seen = self.realise_named(&package.signature, &request);
            for (route, argument) in package.constrained.iter().zip(self.terms.parts(*ty)) {
                if let Some(con) = self
                    .type_at(&seen, route, span)
                    .filter(|&con| self.terms.cons[con].parameters.is_empty())
                {
                    let found = self.applied(con, &[], span);
                    self.require_equal(found, argument, span);
                }
            }
            parts = package.constructor.zip(self.flattened(&seen));
        }
        let packed = match (parts, package) {
            (Some((constructor, values)), Some((_, ty))) => {
                for (route, value) in &values {
                    route.iter().for_each(|&name| self.check_packed_version(name, *value, span));
                }
                let mut parts: Vec<ExprId> =
                    values.into_iter().map(|(_, value)| self.use_value(value, span)).collect();
                if parts.is_empty() {
                    parts.push(self.unit(span));
                }
                let tuple = self.tuple(parts.into(), span);
                self.emit(ExprKind::Construct(constructor, Some(tuple)), ty, span)
            }
            _ => {
                let mut values = Vec::new();
                self.values_in(&Entry::Module(actual), &mut values, span);
                let unseen =
                    self.unseen(BoundaryKind::Object, "a first-class module with types of its own");
                self.hand_over(unseen, &values, span)
            }
        };
        self.under(groups, packed, span)
    }

    fn type_at(&mut self, module: &Module<'a>, route: &[Symbol], span: Span) -> Option<ConId> {
        let mut module = module.clone();
        for &name in route[1..].iter().rev() {
            let Lookup::Found(Entry::Module(inner)) =
                self.member(&module, (Namespace::Module, name), span)
            else {
                return None;
            };
            module = inner;
        }
        let Lookup::Found(Entry::Type(con)) =
            self.member(&module, (Namespace::Type, route[0]), span)
        else {
            return None;
        };
        Some(con)
    }

    /// `(val package)`
    pub(super) fn unpack(&mut self, package: tree::ExprId, span: Span) -> Module<'a> {
        let ty = self.fresh();
        let value = self.check(package, ty, Reason::Context);
        let (var, pattern) = self.temporary("m", ty, span);
        let module = self.unpacked(var, span);
        self.add_group(Level::Compile, single(pattern, value));
        module
    }

    /// The module that `var` holds.
    pub(in crate::front) fn unpacked(&mut self, var: VarId, span: Span) -> Module<'a> {
        self.cx.item.inexact = true;
        let Some((package, ty)) = self.package_of(Some(self.of_var[var]), span) else {
            self.give_up_if_quoted("a first-class module with no signature", span);
            // Its use as a module is then a cast, whatever its type turns out to be.
            let ty = self.terms.expand(self.of_var[var]);
            self.require_equal(ty, Ty::UNSEEN, span);
            return Module::Unseen(Unseen {
                kind: BoundaryKind::Unfollowed,
                name: self.program.vars[var].name,
            });
        };
        let arguments = self.terms.parts(ty);
        let module = self.unseen_instance(&package, &arguments);
        let Some((constructor, values)) = package.constructor.zip(self.flattened(&module)) else {
            self.give_up_if_quoted("a first-class module with types of its own", span);
            return module;
        };
        let meanings = values.into_iter().enumerate().map(|(index, (route, _))| {
            (route, Meaning::Member { package: var, constructor, index })
        });
        with_meanings(&module, &[], &meanings.collect())
    }
}

/// `module`, which lies at `route`, with these `meanings` for its values.
fn with_meanings<'a>(
    module: &Module<'a>,
    route: &[Symbol],
    meanings: &FxHashMap<Route, Meaning>,
) -> Module<'a> {
    let Module::Structure(structure) = module else { return module.clone() };
    let entries = structure.entries().map(|(key, entry)| {
        let route = [&[key.1], route].concat();
        let entry = match entry {
            Entry::Value(value) => Entry::Value(Value {
                meaning: meanings.get(&route).copied().unwrap_or(value.meaning),
                ..*value
            }),
            Entry::Module(inner) => {
                Entry::Module(deeper(|| with_meanings(inner, &route, meanings)))
            }
            other => other.clone(),
        };
        (*key, entry)
    });
    let mut copy = Structure::new(structure.identity, entries.collect(), None);
    copy.is_unsure = structure.is_unsure;
    Module::Structure(Rc::new(copy))
}
