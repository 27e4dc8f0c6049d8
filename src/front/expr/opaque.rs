//! Objects, classes and extension nodes, which are boundaries.
//!
//! `object val mutable s = a method add e = s <- e end` hands `a` and `fun e -> …` to something
//! unseen. So the code inside is still checked, and no open code may go in or come out.

use crate::front::Front;
use crate::front::emit::single;
use crate::front::errors::Reason;
use crate::front::lookup::Lookup;
use crate::front::scope::{Entry, Meaning, Namespace, Unseen, Value};
use crate::front::terms::{ConId, Ty};
use crate::program::{BoundaryKind, Doubt, ExprId, Level};
use crate::span::Span;
use crate::stack::deeper;
use crate::syntax::tree::{self, Class, Expr, Member, Node};

impl<'a> Front<'a, '_> {
    pub(super) fn opaque(&mut self, expr: tree::ExprId) -> ExprId {
        let (ref node, span) = self.tree().exprs[expr];
        self.not_in_qsc("objects or extension nodes", span);
        let operands = match node {
            Expr::Object(class) => return self.class(*class),
            Expr::Node(node) => return self.node(node, span),
            Expr::Suffixed => {
                let unseen = self.unseen(BoundaryKind::Node, "a literal with a suffix");
                return self.hand_over(unseen, &[], span);
            }
            Expr::New(path) => return self.class_named(*path, span),
            Expr::Send(operand, _) | Expr::SetVariable(_, operand) => vec![self.infer(*operand)],
            Expr::Override(fields) => fields.iter().map(|&(_, value)| self.infer(value)).collect(),
            _ => Vec::new(),
        };
        let object = self.object();
        self.hand_over(object, &operands, span)
    }

    pub(in crate::front) fn object(&mut self) -> Unseen {
        self.unseen(BoundaryKind::Object, "an object")
    }

    /// A class declares a type of its own name, which tells whether qsc has read it.
    fn class_named(&mut self, path: tree::Path, span: Span) -> ExprId {
        let name = path.name.symbol;
        let unseen = match (self.find(Namespace::Type, path), self.notes.unread_classes.get(&name))
        {
            (Lookup::Unseen(unseen), _) | (_, Some(&unseen)) => unseen,
            (Lookup::Found(Entry::Type(ConId::UNSEEN)) | Lookup::Unknown, _) => self.object(),
            // That is a plain type, so the class is someone else's.
            (Lookup::Found(_), _) => Unseen { kind: BoundaryKind::Library, name },
        };
        self.hand_over(unseen, &[], span)
    }

    /// After `inherit`, `x` may be a variable of the parent, if any class so far has a `val x`. Or
    /// it may still be the outer `x`, so that one is handed over too.
    fn inherit_variables(&mut self, object: Unseen, operands: &mut Vec<ExprId>, span: Span) {
        if self.notes.has_unread_class_type {
            self.ambiguous(
                Doubt::Names,
                "`inherit`, and a class type whose variables qsc has not read",
                span,
            );
        }
        self.proceed(self.notes.instance_variables.len() as u64 * 8, span);
        for name in self.notes.instance_variables.clone() {
            let key = (Namespace::Variable, name);
            if let Some(outer) =
                self.cx.home.scope.get(key).cloned().or_else(|| self.in_prelude(key))
            {
                // What is unseen or quoted cannot be handed over.
                let is_stricter = match outer {
                    Entry::Value(Value { meaning: Meaning::Unseen(it), .. }) => {
                        self.program.boundaries[it].kind != BoundaryKind::Object
                    }
                    Entry::Value(Value { meaning: Meaning::External(_), .. }) => true,
                    Entry::Value(Value {
                        meaning:
                            Meaning::Var(var)
                            | Meaning::Cell(var)
                            | Meaning::Member { package: var, .. },
                        ..
                    }) => self.program.vars[var].level != Level::Compile,
                    _ => false,
                };
                if is_stricter {
                    self.ambiguous(
                        Doubt::Names,
                        "`inherit`, and a `val` with the name of something unseen or quoted",
                        span,
                    );
                    continue;
                }
                self.values_in(&outer, operands, span);
                let value = self.unseen_value(object);
                self.bind(key, Entry::Value(value));
            }
        }
    }

    pub(in crate::front) fn class(&mut self, class: tree::ClassId) -> ExprId {
        let (ref node, span) = self.tree().classes[class];
        let object = self.object();
        self.give_up_if_quoted("an object", span);
        self.cx.item.guessed = true;
        let (groups, operands) = self
            .scoped(|this| this.locally(|this| deeper(|| this.class_parts(node, object, span))));
        let boundary = self.hand_over(object, &operands, span);
        self.under(groups, boundary, span)
    }

    fn class_parts(&mut self, class: &'a Class, object: Unseen, span: Span) -> Vec<ExprId> {
        match class {
            Class::Path(path) => vec![self.class_named(*path, span)],
            Class::Object(this, members) => {
                this.iter().for_each(|&pattern| self.bind_from(object, pattern, span));
                // It may inherit variables, and the types of its methods may bind names.
                self.cx.home.scope.unseen = self.cx.home.scope.unseen.or(Some(object));
                let mut operands = Vec::new();
                for member in members {
                    match *member {
                        Member::Inherit(parent, _) => operands.push(self.class(parent)),
                        Member::Variable { value, .. } => {
                            operands.extend(value.map(|value| self.infer(value)))
                        }
                        Member::Method(_) | Member::Node(_) => {}
                    }
                }
                if members.iter().any(|member| matches!(member, Member::Inherit(..))) {
                    self.inherit_variables(object, &mut operands, span);
                }
                // A method sees only the variables that come before it.
                for member in members {
                    let body = match member {
                        Member::Method(body) => self.infer(*body),
                        Member::Node(node) => self.node(node, span),
                        Member::Variable { name, .. } | Member::Inherit(_, Some(name)) => {
                            self.notes.instance_variables.insert(name.symbol);
                            let value = self.unseen_value(object);
                            self.bind((Namespace::Variable, name.symbol), Entry::Value(value));
                            continue;
                        }
                        Member::Inherit(_, None) => continue,
                    };
                    operands.push(self.thunk(body, span));
                }
                operands
            }
            Class::Fun { pattern, default, body } => {
                let default = default.map(|default| self.infer(default));
                self.bind_from(object, *pattern, span);
                default.into_iter().chain([self.class(*body)]).collect()
            }
            Class::Apply(class, arguments) => {
                let class = self.class(*class);
                [class]
                    .into_iter()
                    .chain(arguments.iter().map(|&argument| self.infer(argument)))
                    .collect()
            }
            Class::Let(group, body) => {
                let (groups, names) = self.bindings(group);
                names.into_iter().for_each(|(key, entry)| self.bind(key, entry));
                self.cx.local_groups.get_or_insert_default().extend(groups);
                vec![self.class(*body)]
            }
            Class::Open(module, body) => {
                let module = self.module(*module);
                self.open(&module, span);
                vec![self.class(*body)]
            }
            Class::Node(node) => vec![self.node(node, span)],
        }
    }

    /// `let pattern = <something unseen>`
    fn bind_from(&mut self, unseen: Unseen, pattern: tree::PatternId, span: Span) {
        let value = self.hand_over(unseen, &[], span);
        let pattern = self.binder(pattern, self.of_expr[value]);
        self.cx.local_groups.get_or_insert_default().push(single(pattern, value));
    }

    /// `[%name payload]`. What a preprocessor makes of it is unknown, so whatever the payload
    /// defines or computes is handed over. The payload need not be valid OCaml.
    pub(in crate::front) fn node(&mut self, node: &'a Node, span: Span) -> ExprId {
        let name = format!("[%{}]", self.text(node.name.symbol));
        let unseen = self.unseen(BoundaryKind::Node, &name);
        let was_quiet = std::mem::replace(&mut self.cx.item.quiet, true);
        let (groups, mut operands) = self.scoped(|this| {
            this.cx.home.scope.unseen = Some(unseen);
            this.locally(|this| {
                let mut operands = Vec::new();
                let entries = this.enclosed(|this| {
                    for (item, span) in &node.payload {
                        match this.sole_expression(item) {
                            Some(expr) => {
                                operands.push(this.check(expr, Ty::UNSEEN, Reason::Context))
                            }
                            None => this.item(item, *span),
                        }
                    }
                });
                entries.iter().for_each(|(_, entry)| this.values_in(entry, &mut operands, span));
                operands
            })
        });
        self.cx.item.quiet = was_quiet;
        // It may be evaluated at any time, and under any handler.
        operands.extend([(); 2].map(|()| self.unit(span)));
        let values = self.tuple(operands.into(), span);
        let payload = self.under(groups, values, span);
        let later = self.thunk(payload, span);
        self.hand_over(unseen, &[later], span)
    }

    /// The `e` of `let _ = e`.
    fn sole_expression(&self, item: &tree::Item) -> Option<tree::ExprId> {
        let tree::Item::Values(_, group) = item else { return None };
        let [(pattern, value)] = *group.bindings else { return None };
        matches!(self.tree().patterns[pattern].0, tree::Pattern::Wildcard).then_some(value)
    }
}
