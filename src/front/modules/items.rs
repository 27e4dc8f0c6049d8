//! The items of a structure.

use std::rc::Rc;

use super::{Module, Signature};
use crate::front::data::DataCase;
use crate::front::emit::Group;
use crate::front::scope::{Entry, Meaning, Namespace, Structure, Unseen, Value};
use crate::front::terms::{ConId, GENERIC, Head, Ty};
use crate::front::{Front, Stage};
use crate::program::{BoundaryKind, Doubt, ExprId, ExprKind, Item, Level, Literal, Symbol};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Name};

fn recursive(name: Name) -> Unseen {
    Unseen { kind: BoundaryKind::RecursiveModule, name: name.symbol }
}

impl<'a> Front<'a, '_> {
    pub(super) fn items(&mut self, items: &'a tree::Items) {
        for (item, span) in items {
            if !self.proceed(1, *span) {
                break;
            }
            if !self.defer(item, None) {
                self.settle_deferred();
                self.item(item, *span);
            }
        }
        self.settle_deferred();
    }

    pub(in crate::front) fn item(&mut self, item: &'a tree::Item, span: Span) {
        self.as_item(|this| this.item_rule(item, span));
    }

    fn item_rule(&mut self, item: &'a tree::Item, span: Span) {
        match item {
            tree::Item::Values(level, group) => self.definitions(*level, group),
            tree::Item::Val(name, ty) => {
                let unseen = Unseen {
                    kind: BoundaryKind::Unavailable,
                    name: self.qualified(self.cx.path, name.symbol),
                };
                let value = self.assumed_value(*ty, unseen);
                self.define((Namespace::Variable, name.symbol), Entry::Value(value));
            }
            tree::Item::External(name, ty, symbol) => {
                self.not_in_qsc("`external`", span);
                let value = self.external(*name, *ty, *symbol);
                self.define((Namespace::Variable, name.symbol), Entry::Value(value));
            }
            tree::Item::Types { recursive, decls, .. } => {
                self.type_group(*recursive, decls, &[]);
                self.derived(decls);
            }
            tree::Item::Extend { path, parameters, constructors } => {
                let con = self.extended(*path, constructors);
                constructors
                    .iter()
                    .for_each(|extension| self.extension(con, parameters, extension));
            }
            tree::Item::Exception(extension) => self.extension(Some(ConId::EXN), &[], extension),
            tree::Item::Effect { name, argument, result } => {
                self.operation(*name, *argument, *result)
            }
            tree::Item::Module(Some(name), module) if self.file_alias(*name, *module) => {}
            tree::Item::Module(name, module) => {
                let module = self.named_module(*name, |this| this.module(*module));
                self.define_module(*name, module);
            }
            tree::Item::RecursiveModules(group) => {
                self.not_in_qsc("modules other than those of its library", span);
                self.recursive_modules(group, span);
            }
            tree::Item::ModuleType { name, definition, .. } => {
                self.not_in_qsc("module types", span);
                self.notes.has_abstract_signature |= definition.is_none();
                let signature = self.signature(*definition);
                self.define((Namespace::ModuleType, name.symbol), Entry::ModuleType(signature));
            }
            tree::Item::Open(module) => {
                let module = self.module(*module);
                self.open(&module, span);
            }
            tree::Item::Include(module) => {
                let module = self.module(*module);
                self.include(&module, span);
            }
            tree::Item::Classes(classes) => {
                self.not_in_qsc("classes", span);
                self.classes(classes, span);
            }
            tree::Item::Directive(name, argument) => {
                self.not_in_qsc("directives", span);
                self.directive(*name, *argument, span);
            }
            tree::Item::Node(node) => {
                self.not_in_qsc("extension nodes", span);
                let unseen = self.node_item(node, span);
                self.include_unseen(unseen);
                self.shadow_with(unseen, &node.payload);
            }
            tree::Item::Broken(names) => self.broken_item(names),
            // The parser has these only in signatures.
            tree::Item::ModuleDecl(..)
            | tree::Item::ModuleSubstitution(..)
            | tree::Item::IncludeSignature(_) => {
                self.broken_item(&[]);
            }
        }
    }

    /// `let …` or `macro …`
    fn definitions(&mut self, level: Level, group: &tree::Bindings) {
        let is_item = !self.cx.in_expression;
        let level = if self.in_qsc() { level } else { Level::Compile };
        if is_item {
            self.cx.stage = if level == Level::Run { Stage::QUOTED } else { Stage::GENERATOR };
        }
        let named = std::mem::replace(&mut self.cx.named, (Default::default(), self.cx.depth + 1));
        let (groups, mut names) = self.bindings(group);
        self.cx.named = named;
        let is_broken = is_item && self.item_has_error();
        for (_, entry) in &mut names {
            let Entry::Value(value) = entry else { continue };
            let Meaning::Var(var) = value.meaning else { continue };
            if is_broken {
                self.note_broken(var);
                *value = Value {
                    ty: self.terms.unknown(GENERIC),
                    generic: true,
                    guessed: false,
                    meaning: Meaning::Broken(var),
                };
            } else if is_item {
                self.program.vars[var].path = self.cx.path;
                if self.cx.unit == super::UnitId::LIBRARY && self.cx.local_groups.is_none() {
                    self.program.vars[var].level = Level::Library;
                }
            }
        }
        if !is_broken {
            groups.into_iter().for_each(|group| self.add_group(level, group));
        }
        names.into_iter().for_each(|(key, entry)| self.define(key, entry));
        if is_item {
            self.cx.stage = Stage::GENERATOR;
        }
    }

    /// `val x : ty`, with no definition in sight.
    pub(super) fn assumed_value(&mut self, ty: tree::TypeId, unseen: Unseen) -> Value {
        let ty = self.scheme(ty);
        Value {
            ty,
            generic: true,
            guessed: self.cx.item.guessed,
            meaning: Meaning::Unseen(self.boundary(unseen)),
        }
    }

    /// `[@@deriving …]` defines names that only its preprocessor knows.
    pub(super) fn derived(&mut self, decls: &[tree::TypeDecl]) {
        if !self.is_qsc() && decls.iter().any(|decl| decl.derives) {
            let unseen = self.unseen(BoundaryKind::Node, "[@@deriving]");
            self.include_unseen(unseen);
        }
    }

    /// Runs `body`, which makes the module that will have this name.
    pub(super) fn named_module(
        &mut self,
        name: Option<Name>,
        body: impl FnOnce(&mut Self) -> Module<'a>,
    ) -> Module<'a> {
        let path = name.map(|name| self.qualified(self.cx.path, name.symbol));
        let outer = std::mem::replace(&mut self.cx.path, path);
        let module = body(self);
        self.cx.path = outer;
        module
    }

    pub(super) fn define_module(&mut self, name: Option<Name>, module: Module<'a>) {
        if let Some(name) = name {
            self.define((Namespace::Module, name.symbol), Entry::Module(module));
        }
    }

    /// `module type S = definition`. It is read once here, for its errors.
    pub(super) fn signature(&mut self, definition: Option<tree::ModuleTypeId>) -> Signature<'a> {
        let Some(definition) = definition else { return Signature::Unknown };
        if let tree::ModuleType::Path(path) = self.tree().module_types[definition].0 {
            return self.require_signature(path);
        }
        if !self.in_library() && !self.cx.item.quiet {
            let unseen = self.unseen(BoundaryKind::Parameter, "a signature");
            self.assumed(unseen, |this, request| this.realise(definition, request));
        }
        Signature::Written(std::rc::Rc::new((self.cx.home.clone(), definition)))
    }

    /// Within `module rec`, the modules of the group are unseen. Afterwards they are as any other.
    fn recursive_modules(
        &mut self,
        group: &[(Option<Name>, Option<tree::ModuleTypeId>, Option<tree::ModuleId>)],
        span: Span,
    ) {
        self.bind_recursive_names(group);
        for (name, signature) in group.iter().filter_map(|&(name, ty, _)| name.zip(ty)) {
            self.list_recursive_members(name, signature);
        }
        let module = |this: &mut Self, &(name, signature, body): &(_, Option<_>, Option<_>)| {
            this.named_module(name, |this| match (body.map(|body| this.module(body)), signature) {
                (Some(actual), Some(ty)) => {
                    this.sealed(actual, span, |this, request| this.realise(ty, request))
                }
                (actual, _) => actual.unwrap_or_else(|| Module::Unseen(this.blamed_for_errors())),
            })
        };
        let modules: Vec<Module<'a>> = group.iter().map(|member| module(self, member)).collect();
        for (&(name, ..), module) in group.iter().zip(modules) {
            // A call inside the group is a boundary, and any member may be what is behind it.
            name.iter()
                .for_each(|name| self.hand_over_module(recursive(*name), Some(&module), span));
            self.define_module(name, module);
        }
    }

    /// Inside its group a module is unseen, but `open` must still know which names it hides.
    fn list_recursive_members(&mut self, name: Name, signature: tree::ModuleTypeId) {
        let (unseen, was_quiet) =
            (recursive(name), std::mem::replace(&mut self.cx.item.quiet, true));
        let model = self.named_module(Some(name), |this| {
            this.assumed(unseen, |this, request| this.realise(signature, request))
        });
        self.cx.item.quiet = was_quiet;
        let listed = self.listed(&model, unseen);
        self.bind((Namespace::Module, name.symbol), Entry::Module(listed));
    }

    /// A module with the names of `model`, each of which is unseen.
    fn listed(&mut self, model: &Module<'a>, unseen: Unseen) -> Module<'a> {
        let Module::Structure(model) = model else { return Module::Unseen(unseen) };
        if !self.proceed_with_members(model.len(), Span::LIBRARY) {
            return Module::Unseen(unseen);
        }
        let mut entries = Vec::new();
        for (key, entry) in model.entries() {
            let member = Unseen { name: self.qualified(Some(unseen.name), key.1), ..unseen };
            let entry = match entry {
                Entry::Value(_) | Entry::Deferred(_) => Entry::Value(self.unseen_value(member)),
                Entry::Module(inner) => Entry::Module(deeper(|| self.listed(inner, member))),
                Entry::Alias(_) => Entry::Module(Module::Unseen(member)),
                Entry::ModuleType(_) => Entry::ModuleType(Signature::Unlisted),
                Entry::Case(case) => {
                    let case = DataCase { unseen: Some(member), ..self.data.cases[*case].clone() };
                    Entry::Case(self.data.cases.push(case))
                }
                Entry::Type(_) => Entry::Type(ConId::UNSEEN),
                Entry::Field(_) => continue,
            };
            entries.push((*key, entry));
        }
        Module::Structure(Rc::new(Structure::new(model.identity, entries, Some(unseen))))
    }

    pub(super) fn bind_recursive_names(
        &mut self,
        group: &[(Option<Name>, Option<tree::ModuleTypeId>, Option<tree::ModuleId>)],
    ) {
        for name in group.iter().filter_map(|&(name, ..)| name) {
            let unseen = Module::Unseen(recursive(name));
            self.bind((Namespace::Module, name.symbol), Entry::Module(unseen));
        }
    }

    pub(super) fn classes(&mut self, classes: &[(Name, Option<tree::ClassId>)], span: Span) {
        for (name, _) in classes {
            self.define((Namespace::Type, name.symbol), Entry::Type(ConId::UNSEEN));
        }
        for body in classes.iter().filter_map(|&(_, body)| body) {
            self.cx.depth += 1;
            let class = self.class(body);
            // `new` evaluates its variables, at any time and under any handler.
            let (object, later) = (self.object(), self.thunk(class, span));
            let handed = self.hand_over(object, &[later], span);
            self.cx.depth -= 1;
            self.add_skipped(handed, span);
        }
    }

    /// An extension node among the items, or as a module. It may do anything when it is run.
    pub(super) fn node_item(&mut self, node: &'a tree::Node, span: Span) -> Unseen {
        self.cx.depth += 1;
        let handed = self.node(node, span);
        self.cx.depth -= 1;
        let group = self.discarding(handed);
        self.add_group(Level::Compile, group);
        let name = format!("[%{}]", self.text(node.name.symbol));
        self.unseen(BoundaryKind::Node, &name)
    }

    /// `let%ext f = …` may well define `f`, so an earlier `f` is no longer meant.
    fn shadow_with(&mut self, unseen: Unseen, payload: &tree::Items) {
        let groups = payload.iter().filter_map(|(item, _)| match item {
            tree::Item::Values(_, group) => Some(group),
            _ => None,
        });
        for name in groups.flat_map(|group| self.plain_names(group)).flatten().collect::<Vec<_>>() {
            let value = self.unseen_value(Unseen { name, ..unseen });
            self.define((Namespace::Variable, name), Entry::Value(value));
        }
    }

    /// The names of `group`, if each of its patterns is just a name.
    pub(super) fn plain_names(&self, group: &tree::Bindings) -> Option<Vec<Symbol>> {
        let name = |&(mut pattern, _): &(tree::PatternId, _)| loop {
            match self.tree().patterns[pattern].0 {
                tree::Pattern::Annotated(inner, _) => pattern = inner,
                tree::Pattern::Var(name) => break Some(name),
                _ => break None,
            }
        };
        group.bindings.iter().map(name).collect()
    }

    /// An item with a syntax error. It may have defined `names`, or anything else.
    pub(super) fn broken_item(&mut self, names: &[Name]) {
        for name in names {
            let value = self.unseen_value(Unseen { kind: BoundaryKind::Broken, name: name.symbol });
            self.define((Namespace::Variable, name.symbol), Entry::Value(value));
        }
        let unseen = self.unseen(BoundaryKind::Broken, "an item with an error");
        self.include_unseen(unseen);
    }

    /// Adds one `let` to the program, or to the local module that is being read.
    pub(in crate::front) fn add_group(&mut self, level: Level, group: Group) {
        match &mut self.cx.local_groups {
            Some(groups) => groups.push(group),
            None if self.cx.unit == super::UnitId::LIBRARY => self.add_item(Item::Library(group)),
            None if level == Level::Run => self.add_item(Item::Let(group)),
            None => self.add_item(Item::Macro(group)),
        }
    }

    /// Adds `let _ = fun () -> expr`, so that `expr` is checked and never run.
    pub(super) fn add_unrun(&mut self, expr: ExprId, span: Span) {
        let thunk = self.thunk(expr, span);
        let group = self.discarding(thunk);
        self.add_group(Level::Compile, group);
    }

    /// Adds `let _ = if false then expr`, so that `expr` is never run, but the handlers around it are
    /// checked against what it may perform.
    pub(super) fn add_skipped(&mut self, expr: ExprId, span: Span) {
        let condition = self.emit(ExprKind::Literal(Literal::Bool(false)), Ty::BOOL, span);
        let body = Box::new([expr, self.unit(span)]);
        let then = self.emit(ExprKind::Sequence(body), Ty::UNIT, span);
        let skipped = self.emit(ExprKind::If { condition, then, otherwise: None }, Ty::UNIT, span);
        let group = self.discarding(skipped);
        self.add_group(Level::Compile, group);
    }

    /// Makes the static verdict `undecided`, because of `unseen`.
    pub(in crate::front) fn give_up(&mut self, unseen: Unseen, span: Span) {
        if !self.is_qsc() {
            self.notes.given_up.push((unseen, self.place(span)));
        }
    }

    /// Gives up on `what`, which OCaml may read in another way than qsc does.
    pub(in crate::front) fn ambiguous(&mut self, doubt: Doubt, what: &str, span: Span) {
        let unseen = self.unseen(BoundaryKind::Ambiguous(doubt), what);
        self.give_up(unseen, span);
    }

    /// In `.<object val x = 1 method m = .~(f .<x>.) end>.`, `x` is a binder with no classifier.
    pub(in crate::front) fn give_up_if_quoted(&mut self, what: &str, span: Span) {
        if self.cx.stage != Stage::GENERATOR {
            let unseen = self.unseen(BoundaryKind::Unfollowed, &format!("{what} inside a quote"));
            self.give_up(unseen, span);
        }
    }

    /// Takes code from each thing that was given up on, which no rule allows.
    pub(super) fn add_given_up(&mut self) {
        let mut given_up = std::mem::take(&mut self.notes.given_up);
        given_up.retain(|(unseen, _)| {
            !matches!(unseen.kind, BoundaryKind::Ambiguous(_)) || !self.has_told()
        });
        for (unseen, span) in given_up {
            let taken = self.hand_over(unseen, &[], span);
            self.of_expr[taken] = match unseen.kind {
                BoundaryKind::Timing => Ty::UNIT,
                _ => self.terms.make(Head::Code, &[Ty::UNIT]),
            };
            self.program.exprs[taken].span = span;
            let unrun = self.thunk(taken, span);
            let group = self.discarding(unrun);
            self.add_last_item(Item::Macro(group));
        }
    }

    /// Adds a declaration, which only the printer needs among the items.
    pub(in crate::front) fn declaration(&mut self, item: Item) {
        if self.in_qsc() {
            self.add_item(item);
        }
    }

    /// Runs `body`, and returns the definitions that it adds in place of making them items.
    pub(in crate::front) fn locally<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> T,
    ) -> (Vec<Group>, T) {
        let outer = self.cx.local_groups.replace(Vec::new());
        let result = body(self);
        (std::mem::replace(&mut self.cx.local_groups, outer).unwrap_or_default(), result)
    }
}
