//! Functors.
//!
//! Each application `F (X)` reads the body of `F` again, with `X` for its parameter, so each has its
//! own cells and its own classifiers. Libraries leave functors unapplied, so the body is also read
//! once where it is defined, with an unseen parameter, under a function that nothing calls.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::signatures::Request;
use super::{Identity, Module};
use crate::front::scope::{Entry, Namespace, Unseen};
use crate::front::terms::{ConId, Depth, Sight};
use crate::front::{Front, Home};
use crate::limits::Limit;
use crate::program::BoundaryKind;
use crate::span::Span;
use crate::syntax::tree::{self, FunctorParameter};

/// What one application counts for, in steps, beside its body.
const APPLICATION_STEPS: u64 = 256;

pub struct Functor<'a> {
    pub identity: Identity,
    home: Home<'a>,
    parameter: FunctorParameter,
    result: Outcome<'a>,
}

enum Outcome<'a> {
    Body(tree::ModuleId),
    /// A functor seen through `functor (X : S) -> T`, with `T`, and the request for the whole.
    Declared(tree::ModuleTypeId, Request<'a>),
    /// `actual`, seen through `module type of model`.
    Modelled {
        model: Module<'a>,
        actual: Module<'a>,
    },
    /// Another functor, whose result is [unsure](super::names).
    Unsure(Module<'a>),
}

/// The reading of one copy of a functor's body.
pub struct Application {
    /// The same for the same functor and argument.
    identity: Identity,
    depth: Depth,
    /// How often each piece of syntax has been read in it, by address.
    readings: FxHashMap<usize, u32>,
}

/// One reading of one piece of syntax, in an application.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Site(Identity, usize, u32);

#[derive(Default)]
pub struct Applications {
    identities: FxHashMap<(Identity, Identity), Identity>,
    modules: FxHashMap<Site, Identity>,
    types: FxHashMap<Site, ConId>,
    /// How many applications are being read, one inside another.
    nesting: u64,
}

impl<'a> Front<'a, '_> {
    /// Where `syntax` is being read, if an earlier application to the same argument may have done so.
    fn site<T>(&mut self, syntax: &T) -> Option<Site> {
        let application = self.cx.application.as_mut().filter(|it| it.depth == self.cx.depth)?;
        let address = std::ptr::from_ref(syntax).addr();
        let count = application.readings.entry(address).or_default();
        *count += 1;
        Some(Site(application.identity, address, *count))
    }

    /// In `module A = F (X) module B = F (X)`, the types `A.t` and `B.t` are the same. So a type that
    /// an earlier application has declared is the *twin* of this one, and has its constructors.
    pub(in crate::front) fn pair_with_twin(&mut self, con: ConId, decl: &tree::TypeDecl) {
        let Some(site) = self.site(decl) else { return };
        let first = *self.modules.applications.types.entry(site).or_insert(con);
        if first != con {
            let sight = std::mem::replace(&mut self.terms.cons[first].sight, Sight::Sealed);
            self.redirect(con, first, Sight::Sealed);
            (self.terms.cons[first].sight, self.terms.cons[con].twin) = (sight, Some(first));
        }
    }

    /// The identity of the module that `syntax` makes.
    pub(super) fn identity<T>(&mut self, syntax: &T) -> Identity {
        let (site, modules) = (self.site(syntax), &mut self.modules);
        match site {
            Some(site) => *modules
                .applications
                .modules
                .entry(site)
                .or_insert_with(|| modules.identities.push(())),
            None => modules.identities.push(()),
        }
    }

    /// `functor (X : S) -> body`
    pub(super) fn functor(
        &mut self,
        syntax: &tree::Module,
        parameter: FunctorParameter,
        body: tree::ModuleId,
        span: Span,
    ) -> Module<'a> {
        // In a copy of an outer functor, this one was checked along with that.
        if !self.in_library() && !self.cx.item.in_copy {
            let application = self.cx.application.take();
            let (groups, _) = self.locally(|this| {
                this.enclosed(|this| {
                    this.assume_parameter(parameter);
                    this.module(body);
                })
            });
            self.cx.application = application;
            if !groups.is_empty() {
                let unit = self.unit(span);
                let body = self.under(groups, unit, span);
                self.add_unrun(body, span);
            }
        }
        let (identity, home) = (self.identity(syntax), self.cx.home.clone());
        Module::Functor(Rc::new(Functor { identity, home, parameter, result: Outcome::Body(body) }))
    }

    /// Binds `parameter` to a module that is known only by its signature, and returns that.
    fn assume_parameter(&mut self, parameter: FunctorParameter) -> Option<Module<'a>> {
        let signature = parameter.ty?;
        let name = parameter.name.map_or_else(|| self.intern("_"), |name| name.symbol);
        let path = self.cx.path.replace(name);
        let unseen = Unseen { kind: BoundaryKind::Parameter, name };
        let module = self.assumed(unseen, |this, request| this.realise(signature, request));
        self.cx.path = path;
        self.bind((Namespace::Module, name), Entry::Module(module.clone()));
        Some(module)
    }

    /// `functor`'s parameter as it is written, and its result when it is applied at the top level to
    /// a module that is known only by its signature.
    pub(in crate::front) fn generic_result(
        &mut self,
        functor: &Rc<Functor<'a>>,
    ) -> (String, Module<'a>) {
        let mut declared = &**functor;
        while let Outcome::Modelled { model: Module::Functor(model), .. }
        | Outcome::Unsure(Module::Functor(model)) = &declared.result
        {
            declared = model;
        }
        let parameter = declared.parameter;
        let (text, argument) = self.at_home(declared.home.clone(), |this| {
            let name = parameter.name.map_or("_", |name| this.text(name.symbol));
            let text = match parameter.ty.map(|ty| &this.tree().module_types[ty].0) {
                None => String::new(),
                Some(tree::ModuleType::Path(path)) => format!("{name} : {}", this.path_text(*path)),
                Some(_) => format!("{name} : …"),
            };
            (text, this.assume_parameter(parameter))
        });
        (text, self.apply_functor(&Module::Functor(functor.clone()), argument, Span::LIBRARY))
    }

    /// `functor (X : S) -> result`, in a signature.
    pub(super) fn declared_functor(
        &mut self,
        syntax: &tree::ModuleType,
        parameter: FunctorParameter,
        result: tree::ModuleTypeId,
        request: &Request<'a>,
    ) -> Module<'a> {
        let own = self.identity(syntax);
        let identity = request.actual.identity().unwrap_or(own);
        let result = Outcome::Declared(
            result,
            Request {
                seals: request.seals.clone(),
                ..Request::new(request.actual.clone(), request.span)
            },
        );
        Module::Functor(Rc::new(Functor {
            identity,
            home: self.cx.home.clone(),
            parameter,
            result,
        }))
    }

    /// `(actual : module type of model)`
    pub(super) fn modelled_functor(
        &mut self,
        model: &Rc<Functor<'a>>,
        actual: &Module<'a>,
    ) -> Module<'a> {
        if matches!(actual, Module::Functor(actual) if Rc::ptr_eq(actual, model)) {
            return actual.clone();
        }
        Module::Functor(Rc::new(Functor {
            identity: actual.identity().unwrap_or(model.identity),
            home: model.home.clone(),
            parameter: FunctorParameter { name: None, ty: None },
            result: Outcome::Modelled {
                model: Module::Functor(model.clone()),
                actual: actual.clone(),
            },
        }))
    }

    pub(super) fn unsure_functor(&mut self, functor: Rc<Functor<'a>>) -> Module<'a> {
        if let Outcome::Unsure(_) = functor.result {
            return Module::Functor(functor);
        }
        Module::Functor(Rc::new(Functor {
            identity: functor.identity,
            home: functor.home.clone(),
            parameter: FunctorParameter { name: None, ty: None },
            result: Outcome::Unsure(Module::Functor(functor)),
        }))
    }

    /// `functor (argument)`, or with none `functor ()`.
    pub(super) fn apply_functor(
        &mut self,
        functor: &Module<'a>,
        argument: Option<Module<'a>>,
        span: Span,
    ) -> Module<'a> {
        self.notes.has_applied_functor = true;
        let functor = match functor {
            Module::Functor(functor) => functor,
            Module::Unseen(unseen) => {
                self.hand_over_module(*unseen, argument.as_ref(), span);
                return functor.clone();
            }
            Module::Structure(_) | Module::Wrapped(_) => {
                self.not_a_functor(span);
                return Module::Unseen(self.blamed_for_errors());
            }
        };
        self.modules.applications.nesting += 1;
        if self.modules.applications.nesting > self.limits.nesting {
            self.passed(Limit::Nesting, span);
        }
        let (span, outer) = (self.place(span), self.errors.copying);
        self.errors.copying = outer.or((!span.is_library()).then_some(span));
        let result = match self.proceed(APPLICATION_STEPS, span) {
            true => {
                self.at_home(functor.home.clone(), |this| this.copy_of(functor, argument, span))
            }
            false => Module::Unseen(self.blamed_for_errors()),
        };
        self.errors.copying = outer;
        self.modules.applications.nesting -= 1;
        result
    }

    fn copy_of(
        &mut self,
        functor: &Functor<'a>,
        argument: Option<Module<'a>>,
        span: Span,
    ) -> Module<'a> {
        let known =
            argument.as_ref().filter(|_| functor.parameter.ty.is_some()).and_then(Module::identity);
        let modules = &mut self.modules;
        let identity = match known {
            Some(argument) => {
                *(modules.applications.identities.entry((functor.identity, argument)))
                    .or_insert_with(|| modules.identities.push(()))
            }
            None => modules.identities.push(()),
        };
        let application =
            Application { identity, depth: self.cx.depth, readings: FxHashMap::default() };
        let outer = self.cx.application.replace(application);
        if let Some(signature) = functor.parameter.ty {
            let actual = argument.clone().unwrap_or_else(|| self.structure(functor, |_| {}));
            let parameter = self.realise(signature, &Request::new(actual, span));
            if self.in_library() {
                self.library_argument(functor, argument.as_ref(), &parameter, span);
            }
            if let Some(name) = functor.parameter.name {
                self.bind((Namespace::Module, name.symbol), Entry::Module(parameter));
            }
        }
        // Any error in the body was reported where it is defined. What clashes only in this copy,
        // such as the equation of a GADT that cannot hold of this argument, is a cast.
        let was = (
            std::mem::replace(&mut self.cx.item.quiet, true),
            std::mem::replace(&mut self.cx.item.in_copy, true),
        );
        let result = match &functor.result {
            Outcome::Body(body) => self.module(*body),
            Outcome::Declared(result, request) => {
                self.declared_result(*result, request, argument, span)
            }
            Outcome::Modelled { model, actual } => {
                let model =
                    self.locally(|this| this.apply_functor(model, argument.clone(), span)).1;
                let actual = self.apply_functor(actual, argument, span);
                self.like(&model, &Request::new(actual, span))
            }
            Outcome::Unsure(inner) => {
                let result = self.apply_functor(inner, argument, span);
                self.unsure(result, span)
            }
        };
        (self.cx.item.quiet, self.cx.item.in_copy) = was;
        self.cx.application = outer;
        result
    }

    /// A functor of the library gets `argument`, which it sees as `parameter`.
    fn library_argument(
        &mut self,
        functor: &Functor<'a>,
        argument: Option<&Module<'a>>,
        parameter: &Module<'a>,
        span: Span,
    ) {
        // `Weak.Make` has only types, so the calls of its argument are not seen.
        let Outcome::Body(mut body) = functor.result else { return };
        while let tree::Module::Sealed(inner, _) | tree::Module::Functor(_, inner) =
            self.tree().modules[body].0
        {
            body = inner;
        }
        let has_only_types = match &self.tree().modules[body].0 {
            tree::Module::Structure(items) => {
                items.iter().any(|(item, _)| matches!(item, tree::Item::Val(..)))
            }
            _ => false,
        };
        if has_only_types {
            let unseen = self.unseen(BoundaryKind::Unavailable, "a functor of the library");
            self.hand_over_module(unseen, Some(parameter), span);
        }
        let has = |this: &Self, module: Option<&Module>, name| {
            let (Some(Module::Structure(module)), Some(name)) =
                (module, this.program.names.get(name))
            else {
                return false;
            };
            matches!(module.get((Namespace::Variable, name)), Some(Entry::Value(_)))
        };
        if has(self, Some(parameter), "seeded_hash") && has(self, argument, "hash") {
            let unseen = self
                .unseen(BoundaryKind::Unavailable, "OCaml 4's `MakeSeeded`, which calls `hash`");
            self.hand_over_module(unseen, argument, span);
        }
    }

    fn declared_result(
        &mut self,
        result: tree::ModuleTypeId,
        request: &Request<'a>,
        argument: Option<Module<'a>>,
        span: Span,
    ) -> Module<'a> {
        let Some(seals) = &request.seals else {
            let actual = self.apply_functor(&request.actual, argument, span);
            return self.realise(result, &Request { actual, span, ..request.clone() });
        };
        // The actual functor knows the types that the signature around it hides.
        self.in_plain_view(Some(seals), |this| {
            let actual = this.apply_functor(&request.actual, argument, span);
            this.sealed(actual, span, |this, inner| {
                let module = this.realise(result, inner);
                // So does a functor in the result.
                inner.seals.iter().for_each(|own| own.borrow_mut().extend(seals.borrow().iter()));
                module
            })
        })
    }
}
