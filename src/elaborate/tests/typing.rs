//! A type checker for core terms, without effect sets.
//!
//! The paper's elaboration assumes that binders are annotated, and here the source's shapes are
//! those annotations. They also say at which types each constructor of code is used: if the source
//! has `f a` with `f : int -> bool`, then that `App` takes AST(int → bool) and AST(int) to AST(bool).

use rustc_hash::FxHashMap;

use super::types::{Head, Type, Unifier, base, elaborated, substituted};
use crate::elaborate::core::{Ast, Atom, Case, Core, ItemKind, PoolRange, Term, TermId};
use crate::program::{
    Base, CellKind, ClauseKind, ConstructorId, DeclId, ExprId, ExprKind, Item, Level, Literal,
    Part, PatternId, PatternKind, Program, VarId,
};
use crate::types::{ShapeId, Shapes, TypeVar};

type Typed<T = Type> = Result<T, String>;

#[derive(Clone)]
enum Entry {
    Named(VarId),
    Temporary(Type),
    Group(Vec<(TermId, VarId)>),
}

struct Checker<'a> {
    program: &'a Program,
    shapes: &'a Shapes,
    core: &'a Core,
    quantified: FxHashMap<VarId, &'a [TypeVar]>,
    globals: Vec<VarId>,
    unifier: Unifier,
}

pub fn check(program: &Program, shapes: &Shapes, core: &Core) -> Typed<()> {
    let local = program.exprs.iter().filter_map(|expr| match &expr.kind {
        ExprKind::Let(bindings, _) => Some(bindings),
        _ => None,
    });
    let top = program.items.iter().filter_map(|item| match item {
        Item::Let(bindings) | Item::Macro(bindings) | Item::Library(bindings) => Some(bindings),
        _ => None,
    });
    let mut quantified = FxHashMap::default();
    for binding in local.chain(top).flat_map(|bindings| &bindings.bindings) {
        let variables =
            shapes.generalised.get(&binding.value).map_or(&[][..], |variables| variables);
        quantified
            .extend(program.pattern_vars(binding.pattern).into_iter().map(|var| (var, variables)));
    }
    let mut checker =
        Checker { program, shapes, core, quantified, globals: vec![], unifier: Unifier::default() };
    for item in &core.items {
        let binders = &core[item.binders];
        checker.globals.extend(binders);
        match (&item.kind, &program.items[item.source]) {
            (ItemKind::Emit { values, .. }, Item::Let(bindings)) => {
                for (&term, binding) in values.iter().zip(&bindings.bindings) {
                    checker.expect(term, &[], &checker.code_of(binding.value))?;
                }
            }
            (ItemKind::Define(term), _) => {
                let tuple = Type::Applied(
                    Head::Tuple,
                    binders.iter().map(|&var| checker.declared(var)).collect(),
                );
                checker.expect(*term, &[], &tuple)?;
            }
            _ => return Err("only a let item is generated".to_owned()),
        }
    }
    Ok(())
}

fn with(env: &[Entry], more: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    env.iter().cloned().chain(more).collect()
}

fn literal(literal: &Literal) -> Type {
    base(literal.base())
}

/// One type of a primitive's signature, such as `'a ref`.
fn written(text: &str, variable: &Type) -> Type {
    text.split(' ').fold(variable.clone(), |inner, word| match word {
        "'a" => inner,
        "ref" => Head::Cell(CellKind::Ref).of([inner]),
        "array" => Head::Cell(CellKind::Array).of([inner]),
        "expr" => Head::Ast.of([inner]),
        "exn" => Head::Data(DeclId::EXN).of([]),
        "unit" => base(Base::Unit),
        "bool" => base(Base::Bool),
        "int" => base(Base::Int),
        "float" => base(Base::Float),
        "string" => base(Base::String),
        _ => panic!("{word} in a signature"),
    })
}

impl Checker<'_> {
    fn shape(&self, shape: ShapeId) -> Type {
        elaborated(self.shapes, shape)
    }

    fn code_of(&self, expr: ExprId) -> Type {
        Head::Ast.of([self.shape(self.shapes.of_expr[expr])])
    }

    /// ⟦Γ, x : T⁰⟧ = ⟦Γ⟧, x : FParam(T) and ⟦Γ, x : T⁻¹⟧ = ⟦Γ⟧, x : ⟦T⟧
    fn declared(&self, var: VarId) -> Type {
        let declared = self.shape(self.shapes.of_var[var]);
        if self.program.vars[var].level == Level::Run {
            Head::FParam.of([declared])
        } else {
            declared
        }
    }

    fn instance(&mut self, var: VarId) -> Type {
        let variables = self.quantified.get(&var).copied().unwrap_or_default();
        let by: Vec<_> =
            variables.iter().map(|&var| (Head::Rigid(var), self.unifier.fresh())).collect();
        substituted(&self.declared(var), &by)
    }

    fn binder(&mut self, name: Option<VarId>, bound: Type) -> Typed<Entry> {
        let Some(var) = name else { return Ok(Entry::Temporary(bound)) };
        self.unifier.unify(&self.declared(var), &bound).map(|()| Entry::Named(var))
    }

    /// The types of a constructor's argument, if it has one, and of its result.
    fn constructor(&mut self, id: ConstructorId) -> (Option<Type>, Type) {
        let decl = self.program.constructors[id].decl;
        let count = self.program.decls[decl].parameters.len();
        let by: Vec<_> =
            (0..count).map(|index| (Head::Parameter(index), self.unifier.fresh())).collect();
        let argument =
            self.shapes.constructor_arguments[id].map(|shape| substituted(&self.shape(shape), &by));
        (
            argument,
            Type::Applied(Head::Data(decl), by.into_iter().map(|(_, unknown)| unknown).collect()),
        )
    }

    fn atom(&mut self, atom: Atom, env: &[Entry]) -> Typed {
        let unbound = || format!("{atom:?} is unbound");
        Ok(match atom {
            Atom::Persisted(_) | Atom::Code(_) => {
                return Err("a generator persists nothing before it runs".to_owned());
            }
            Atom::Local(slot) => match env.get(slot.index()) {
                Some(Entry::Named(var)) => self.instance(*var),
                Some(Entry::Temporary(known)) => known.clone(),
                _ => return Err(unbound()),
            },
            Atom::Global(global) => {
                self.instance(*self.globals.get(global.index()).ok_or_else(unbound)?)
            }
            Atom::Recursive { group, function } => {
                let Some(Entry::Group(members)) = env.get(group.index()) else {
                    return Err(unbound());
                };
                self.instance(
                    members.iter().find(|member| member.0 == function).ok_or_else(unbound)?.1,
                )
            }
            Atom::Unit => base(Base::Unit),
            Atom::Bool(_) => base(Base::Bool),
            Atom::Int(_) => base(Base::Int),
            Atom::Literal(id) => literal(&self.core.literals[id]),
            Atom::Constant(id) => self.constructor(id).1,
        })
    }

    fn atoms(&mut self, row: PoolRange<Atom>, env: &[Entry]) -> Typed<Vec<Type>> {
        self.core[row].iter().map(|&atom| self.atom(atom, env)).collect()
    }

    fn expect_atom(&mut self, atom: Atom, env: &[Entry], expected: &Type) -> Typed<()> {
        let found = self.atom(atom, env)?;
        self.unifier.unify(&found, expected)
    }

    fn expect_row(&mut self, found: Vec<Type>, expected: Vec<Type>) -> Typed<()> {
        self.unifier
            .unify(&Type::Applied(Head::Tuple, found), &Type::Applied(Head::Tuple, expected))
    }

    fn expect(&mut self, term: TermId, env: &[Entry], expected: &Type) -> Typed<()> {
        let found = crate::stack::deeper(|| self.term(term, env))?;
        self.unifier.unify(&found, expected)
    }

    fn term(&mut self, term: TermId, env: &[Entry]) -> Typed {
        let (a, b) = (self.unifier.fresh(), self.unifier.fresh());
        match self.core.terms[term] {
            Term::Field(..) | Term::Boundary(..) => {
                return Err("this calculus has no records or boundaries".to_owned());
            }
            Term::Return(atom) => self.expect_atom(atom, env, &b)?,
            Term::Lambda { name, body } => {
                let entry = self.binder(name, a.clone())?;
                self.expect(body, &with(env, [entry]), &b)?;
                return Ok(Head::Arrow.of([a, b]));
            }
            Term::Apply(callee, argument) | Term::Continue(callee, argument) => {
                let is_function = matches!(self.core.terms[term], Term::Apply(..));
                let head = if is_function { Head::Arrow } else { Head::Continuation };
                self.expect_atom(argument, env, &a)?;
                self.expect_atom(callee, env, &head.of([a, b.clone()]))?;
            }
            Term::Do { name, bound, body } => {
                self.expect(bound, env, &a)?;
                let entry = self.binder(name, a)?;
                self.expect(body, &with(env, [entry]), &b)?;
            }
            Term::Then(first, rest) => {
                self.expect(first, env, &a)?;
                self.expect(rest, env, &b)?;
            }
            Term::Perform(operation, argument) => {
                let (takes, gives) = self.shapes.signatures[operation];
                self.expect_atom(argument, env, &self.shape(takes))?;
                return Ok(self.shape(gives));
            }
            Term::Handle(body, clauses) => {
                let returns = self.core[clauses]
                    .iter()
                    .any(|clause| matches!(clause.kind, ClauseKind::Return));
                self.expect(body, env, if returns { &a } else { &b })?;
                self.cases(clauses, env, &a, &b)?;
            }
            // (Mkvar)
            Term::Mkvar(binder) => {
                return Ok(Head::FParam.of([self.shape(self.shapes.of_var[binder])]));
            }
            Term::Build(ast) => return self.ast(ast, self.core.sources[term], env),
            // (Check)
            Term::Check(_, inner) => {
                let found = self.term(inner, env)?;
                return match self.unifier.resolved(&found) {
                    Type::Applied(Head::Case, _) => Ok(found),
                    _ => self.unifier.unify(&found, &Head::Ast.of([a])).map(|()| found),
                };
            }
            // (DLet)
            Term::Dlet(param, inner) => {
                self.expect_atom(param, env, &Head::FParam.of([a]))?;
                self.expect(inner, env, &b)?;
            }
            // (Tls)
            Term::Tls(inner) => self.expect(inner, env, &b)?,
            Term::Tag(..) => return Err("only the tagged core has tags".to_owned()),
            // (Err)
            Term::Err => {}
            Term::Rec(functions, body) => {
                let members: Vec<_> =
                    self.core[functions].iter().map(|f| (f.lambda, f.name)).collect();
                let env = with(env, [Entry::Group(members.clone())]);
                for (lambda, name) in members {
                    self.expect(lambda, &env, &self.declared(name))?;
                }
                self.expect(body, &env, &b)?;
            }
            Term::If(condition, then, otherwise) => {
                self.expect_atom(condition, env, &base(Base::Bool))?;
                self.expect(then, env, &b)?;
                self.expect(otherwise, env, &b)?;
            }
            Term::Match(scrutinee, cases) => {
                self.expect_atom(scrutinee, env, &a)?;
                self.cases(cases, env, &a, &b)?;
            }
            Term::Primitive(primitive, row) => {
                let mut found = self.atoms(row, env)?;
                // `assert false` has any type.
                let diverges =
                    primitive.name() == "assert" && self.core[row] == [Atom::Bool(false)];
                found.push(if diverges { base(Base::Unit) } else { b.clone() });
                self.expect_row(
                    found,
                    primitive.signature().split(" -> ").map(|text| written(text, &a)).collect(),
                )?;
            }
            Term::Tuple(row) => return Ok(Type::Applied(Head::Tuple, self.atoms(row, env)?)),
            Term::List(row) | Term::Array(row) => {
                self.core[row].iter().try_for_each(|&atom| self.expect_atom(atom, env, &a))?;
                let is_list = matches!(self.core.terms[term], Term::List(_));
                return Ok(if is_list {
                    Head::Data(DeclId::LIST)
                } else {
                    Head::Cell(CellKind::Array)
                }
                .of([a]));
            }
            Term::Construct(id, argument) => {
                let (takes, gives) = self.constructor(id);
                self.expect_atom(argument, env, &takes.ok_or("a constant has no argument")?)?;
                return Ok(gives);
            }
            Term::For { name, bounds, body, .. } => {
                self.core[bounds]
                    .iter()
                    .try_for_each(|&atom| self.expect_atom(atom, env, &base(Base::Int)))?;
                let entry = self.binder(name, base(Base::Int))?;
                return self.expect(body, &with(env, [entry]), &a).map(|()| base(Base::Unit));
            }
            Term::While(condition, body) => {
                self.expect(condition, env, &base(Base::Bool))?;
                return self.expect(body, env, &a).map(|()| base(Base::Unit));
            }
        }
        Ok(b)
    }

    fn part(&self, part: &Part) -> Type {
        match part {
            Part::Plain(expr) => self.code_of(*expr),
            Part::Scope { binders, body } => {
                let params = binders.iter().map(|&var| self.declared(var));
                Type::Applied(
                    Head::Case,
                    params.chain(body.iter().map(|&expr| self.code_of(expr))).collect(),
                )
            }
        }
    }

    fn scope(&mut self, params: PoolRange<Atom>, body: PoolRange<Atom>, env: &[Entry]) -> Typed {
        Ok(Type::Applied(Head::Case, [self.atoms(params, env)?, self.atoms(body, env)?].concat()))
    }

    /// (Var-AST), (Lambda-AST) and their kin.
    fn ast(&mut self, ast: Ast, source: ExprId, env: &[Entry]) -> Typed {
        let found = match ast {
            Ast::Var(param) => {
                let inner = self.unifier.fresh();
                self.expect_atom(param, env, &Head::FParam.of([inner.clone()]))?;
                return Ok(Head::Ast.of([inner]));
            }
            Ast::Scope { params, body } => return self.scope(params, body, env),
            Ast::Form(parts) => self.atoms(parts, env)?,
            Ast::Binder { parts, params, body } => {
                [self.atoms(parts, env)?, vec![self.scope(params, body, env)?]].concat()
            }
        };
        self.expect_row(
            found,
            self.program.parts(source).iter().map(|part| self.part(part)).collect(),
        )?;
        Ok(self.code_of(source))
    }

    fn cases(
        &mut self,
        cases: PoolRange<Case>,
        env: &[Entry],
        value: &Type,
        answer: &Type,
    ) -> Typed<()> {
        for case in &self.core[cases] {
            let matched = match case.kind {
                ClauseKind::Return => value.clone(),
                ClauseKind::Exception => Head::Data(DeclId::EXN).of([]),
                ClauseKind::Effect { operation, continuation } => {
                    let (takes, gives) = self.shapes.signatures[operation];
                    self.pattern(
                        continuation,
                        &Head::Continuation.of([self.shape(gives), answer.clone()]),
                    )?;
                    self.shape(takes)
                }
            };
            self.pattern(case.pattern, &matched)?;
            let env = with(env, self.core[case.binders].iter().copied().map(Entry::Named));
            case.guard.iter().try_for_each(|&guard| self.expect(guard, &env, &base(Base::Bool)))?;
            self.expect(case.body, &env, answer)?;
        }
        Ok(())
    }

    fn pattern(&mut self, pattern: PatternId, expected: &Type) -> Typed<()> {
        let element = self.unifier.fresh();
        let all =
            |parts: &[PatternId], of: &Type| parts.iter().map(|&part| (part, of.clone())).collect();
        let (found, parts): (Type, Vec<(PatternId, Type)>) =
            match &self.program.patterns[pattern].kind {
                PatternKind::Cell(_) | PatternKind::Range(..) | PatternKind::Boundary(..) => {
                    (element, vec![])
                }
                PatternKind::Wildcard => (element, vec![]),
                PatternKind::Var(var) => (self.declared(*var), vec![]),
                PatternKind::Literal(value) => (literal(value), vec![]),
                PatternKind::Tuple(parts) => {
                    let types: Vec<Type> = parts.iter().map(|_| self.unifier.fresh()).collect();
                    (
                        Type::Applied(Head::Tuple, types.clone()),
                        parts.iter().copied().zip(types).collect(),
                    )
                }
                PatternKind::List(parts) => {
                    (Head::Data(DeclId::LIST).of([element.clone()]), all(parts, &element))
                }
                PatternKind::Array(parts) => {
                    (Head::Cell(CellKind::Array).of([element.clone()]), all(parts, &element))
                }
                PatternKind::Construct(id, argument) => {
                    let (takes, gives) = self.constructor(*id);
                    (gives, argument.zip(takes).into_iter().collect())
                }
                PatternKind::Or(parts) => (element, all(parts, expected)),
                PatternKind::Alias(inner, var) => (self.declared(*var), all(&[*inner], expected)),
                PatternKind::Annotated(inner, _) => (element, all(&[*inner], expected)),
            };
        self.unifier.unify(&found, expected)?;
        parts.iter().try_for_each(|(part, expected)| self.pattern(*part, expected))
    }
}
