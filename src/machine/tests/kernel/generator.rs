//! Seeded kernel programs that cannot get stuck while generating.
//!
//! A handler's answer may be a function, and so a continuation may outlive its handler. The code
//! that is built need not be well typed, since it is never run.

use fastrand::Rng;

use super::syntax::{Expr, Name, OPERATIONS, Op};

#[derive(Clone, PartialEq)]
enum Type {
    /// A variable of the generated code.
    Quoted,
    Code,
    /// From code.
    Function(Box<Type>),
    Continuation(Box<Type>),
    Cell(Box<Type>),
}

#[derive(Clone, Default)]
struct Scope {
    variables: Vec<(Name, Type)>,
    handled: Vec<Op>,
    catches: bool,
}

pub struct Generator {
    rng: Rng,
    names: Name,
    /// Whether to go beyond the kernel, to cells and exceptions.
    imperative: bool,
}

pub fn program(seed: u64, imperative: bool) -> Expr {
    let mut generator = Generator { rng: Rng::with_seed(seed), names: 0, imperative };
    let size = generator.rng.u32(3..36);
    let (x, under_x) = generator.bind(&Scope::default(), Type::Quoted);
    let (of, scope) = (generator.some_type(), &under_x);
    let handled = Box::new(generator.handler(scope, &of, size, size / 4));
    let body = match (generator.rng.u8(0..4), of) {
        (0, _) => return *generator.quoted(&Scope::default(), size),
        (_, Type::Code) => handled,
        _ => Box::new(Expr::App(handled, generator.plain(scope, &Type::Code, 3))),
    };
    let whole = Expr::Lam(x, Box::new(Expr::Splice(body)));
    if generator.rng.bool() {
        return whole;
    }
    // Under a quoted binder, and perhaps thrown away.
    let (code, scope) = generator.bind(&Scope::default(), Type::Code);
    let (built, rest) =
        (Box::new(Expr::Quote(Box::new(whole))), generator.plain(&scope, &Type::Code, 1));
    Expr::Splice(Box::new(Expr::Let(code, built, rest)))
}

impl Generator {
    fn bind(&mut self, scope: &Scope, of: Type) -> (Name, Scope) {
        self.names += 1;
        let mut inner = scope.clone();
        inner.variables.push((self.names, of));
        (self.names, inner)
    }

    /// A variable of the type `of`, more often a recent one.
    fn variable(&mut self, scope: &Scope, of: &Type) -> Option<Box<Expr>> {
        let names: Vec<Name> =
            scope.variables.iter().filter(|(_, t)| t == of).map(|&(name, _)| name).collect();
        let name = self.rng.choice(&names).max(self.rng.choice(&names));
        name.map(|&name| Box::new(Expr::Var(name)))
    }

    fn split(&mut self, size: u32) -> (u32, u32) {
        let left = self.rng.u32(0..size);
        (left, size - 1 - left)
    }

    fn some_type(&mut self) -> Type {
        if self.rng.u8(0..3) == 0 { Type::Function(Box::new(Type::Code)) } else { Type::Code }
    }

    fn quoted(&mut self, scope: &Scope, size: u32) -> Box<Expr> {
        if size <= 2
            && self.rng.bool()
            && let Some(&op) = self.rng.choice(&scope.handled)
            && let Some(variable) = self.variable(scope, &Type::Quoted)
        {
            let perform = Expr::Perform(op, Box::new(Expr::Quote(variable)));
            return Box::new(Expr::Splice(Box::new(perform)));
        }
        if size == 0 {
            return match self.rng.u8(0..6) {
                0..3 => self.variable(scope, &Type::Quoted),
                _ => self.variable(scope, &Type::Code).map(|code| Box::new(Expr::Splice(code))),
            }
            .unwrap_or_else(|| Box::new(Expr::Nat(self.rng.u32(0..9))));
        }
        let (left, right) = self.split(size);
        let (x, inner) = self.bind(scope, Type::Quoted);
        Box::new(match self.rng.u8(0..9) {
            0 | 1 => Expr::Lam(x, self.quoted(&inner, size - 1)),
            2 => {
                Expr::Let(x, self.quoted(scope, left / 3), self.quoted(&inner, size - 1 - left / 3))
            }
            3 => Expr::Plus(self.quoted(scope, left), self.quoted(scope, right)),
            4 => Expr::App(self.quoted(scope, left), self.quoted(scope, right)),
            _ => Expr::Splice(self.plain(scope, &Type::Code, size - 1)),
        })
    }

    fn plain(&mut self, scope: &Scope, of: &Type, size: u32) -> Box<Expr> {
        loop {
            let choice = if size == 0 { self.rng.u8(0..2) } else { self.rng.u8(1..20) };
            let made = match choice {
                0 => self.variable(scope, of),
                1..5 => Some(self.introduction(scope, of, size.saturating_sub(1))),
                5..16 => self.kernel(choice, scope, of, size).map(Box::new),
                _ if self.imperative => self.imperative(choice, scope, of, size).map(Box::new),
                _ => None,
            };
            if let Some(expr) = made {
                return expr;
            }
        }
    }

    fn introduction(&mut self, scope: &Scope, of: &Type, size: u32) -> Box<Expr> {
        let Type::Function(result) = of else {
            return Box::new(Expr::Quote(self.quoted(scope, size)));
        };
        let (x, inner) = self.bind(scope, Type::Code);
        Box::new(Expr::Lam(x, self.plain(&inner, result, size)))
    }

    fn kernel(&mut self, choice: u8, scope: &Scope, of: &Type, size: u32) -> Option<Expr> {
        let (left, right) = self.split(size);
        Some(match choice {
            5 | 6 => {
                let bound = self.some_type();
                let (x, inner) = self.bind(scope, bound.clone());
                Expr::Let(x, self.plain(scope, &bound, left), self.plain(&inner, of, right))
            }
            7 if *of == Type::Code => {
                let function =
                    self.plain(scope, &Type::Function(Box::new(of.clone())), left.max(right));
                Expr::App(function, self.plain(scope, &Type::Code, left.min(right)))
            }
            8..11 if *of == Type::Code => Expr::Perform(
                *self.rng.choice(&scope.handled)?,
                self.plain(scope, &Type::Code, left / 4),
            ),
            11..14 => {
                let k = self.variable(scope, &Type::Continuation(Box::new(of.clone())))?;
                Expr::Continue(k, self.plain(scope, &Type::Code, size - 1))
            }
            14 | 15 => self.handler(scope, of, left.max(right), left.min(right)),
            _ => return None,
        })
    }

    fn handler(&mut self, scope: &Scope, of: &Type, body_size: u32, clause_size: u32) -> Expr {
        let first = self.rng.u32(0..OPERATIONS);
        let ops: Vec<Op> =
            (0..self.rng.u32(1..3)).map(|offset| (first + offset) % OPERATIONS).collect();
        let mut inside = scope.clone();
        inside.handled.extend(&ops);
        let body = self.introduction(&inside, &Type::Code, body_size);
        let (x, returned) = self.bind(scope, Type::Code);
        let on_return = (x, self.plain(&returned, of, 0));
        let clause = |op| {
            let (x, inner) = self.bind(scope, Type::Code);
            let (k, inner) = self.bind(&inner, Type::Continuation(Box::new(of.clone())));
            (op, x, k, *self.clause(&inner, k, of, clause_size + 2))
        };
        Expr::Handle { body, on_return, clauses: ops.into_iter().map(clause).collect() }
    }

    /// Often one of the ways in which real handlers resume.
    fn clause(&mut self, scope: &Scope, k: Name, of: &Type, size: u32) -> Box<Expr> {
        let resume = |this: &mut Self, scope: &Scope| {
            Box::new(Expr::Continue(
                Box::new(Expr::Var(k)),
                this.plain(scope, &Type::Code, size / 3),
            ))
        };
        let splice = |expr| Box::new(Expr::Splice(expr));
        Box::new(match (self.rng.u8(0..6), of) {
            (0, _) => *resume(self, scope),
            (1 | 2, Type::Code) => {
                let (x, inner) = self.bind(scope, Type::Quoted);
                Expr::Quote(Box::new(Expr::Let(
                    x,
                    self.quoted(scope, 0),
                    splice(resume(self, &inner)),
                )))
            }
            (3, Type::Code) => Expr::Quote(Box::new(Expr::Plus(
                splice(resume(self, scope)),
                splice(resume(self, scope)),
            ))),
            (1..4, _) => {
                let (x, inner) = self.bind(scope, Type::Code);
                Expr::Lam(
                    x,
                    Box::new(Expr::App(resume(self, &inner), self.plain(&inner, &Type::Code, 1))),
                )
            }
            _ => *self.plain(scope, of, size),
        })
    }

    fn imperative(&mut self, choice: u8, scope: &Scope, of: &Type, size: u32) -> Option<Expr> {
        let (left, right) = self.split(size);
        let content = self.some_type();
        let cell = Type::Cell(Box::new(content.clone()));
        Some(match (choice, self.variable(scope, &cell)) {
            (16 | 17, None) => {
                let (x, inner) = self.bind(scope, cell);
                Expr::Let(
                    x,
                    Box::new(Expr::Ref(self.plain(scope, &content, 0))),
                    self.plain(&inner, of, size - 1),
                )
            }
            (16 | 17, Some(cell)) => {
                self.names += 1;
                let (unused, write) =
                    (self.names, Expr::Write(cell, self.plain(scope, &content, left / 3)));
                Expr::Let(unused, Box::new(write), self.plain(scope, of, right))
            }
            (18, _) => Expr::Read(self.variable(scope, &Type::Cell(Box::new(of.clone())))?),
            _ if scope.catches => Expr::Raise(self.plain(scope, &Type::Code, left / 3)),
            _ => {
                let (x, inner) = self.bind(scope, Type::Code);
                let body =
                    self.plain(&Scope { catches: true, ..scope.clone() }, of, left.max(right));
                Expr::Try(body, x, self.plain(&inner, of, left.min(right)))
            }
        })
    }
}
