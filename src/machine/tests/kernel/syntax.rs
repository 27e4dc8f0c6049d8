//! Programs of the paper's kernel, with cells and one exception, and how they are written in qsc.

use std::fmt;

pub type Name = u32;
pub type Op = u32;

pub const OPERATIONS: Op = 3;

#[derive(Clone, Debug)]
pub enum Expr {
    Nat(u32),
    Plus(Box<Expr>, Box<Expr>),
    Var(Name),
    Lam(Name, Box<Expr>),
    App(Box<Expr>, Box<Expr>),
    Let(Name, Box<Expr>, Box<Expr>),
    Perform(Op, Box<Expr>),
    Continue(Box<Expr>, Box<Expr>),
    Handle { body: Box<Expr>, on_return: (Name, Box<Expr>), clauses: Vec<(Op, Name, Name, Expr)> },
    Quote(Box<Expr>),
    Splice(Box<Expr>),
    Ref(Box<Expr>),
    Read(Box<Expr>),
    Write(Box<Expr>, Box<Expr>),
    Raise(Box<Expr>),
    Try(Box<Expr>, Name, Box<Expr>),
}

impl Expr {
    pub fn source(&self) -> String {
        let effects: String =
            (0..OPERATIONS).map(|op| format!("effect Op{op} : int expr -> int expr\n")).collect();
        format!("{effects}exception Stop of int expr\nlet result = {self}\n")
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Expr::Nat(n) => write!(f, "{n}"),
            Expr::Plus(a, b) => write!(f, "({a} + {b})"),
            Expr::Var(x) => write!(f, "v{x}"),
            Expr::Lam(x, body) => write!(f, "(fun v{x} -> {body})"),
            Expr::App(a, b) => write!(f, "({a} {b})"),
            Expr::Let(x, a, b) => write!(f, "(let v{x} = {a} in {b})"),
            Expr::Perform(op, a) => write!(f, "(perform (Op{op} {a}))"),
            Expr::Continue(k, a) => write!(f, "(continue {k} {a})"),
            Expr::Handle { body, on_return: (x, returned), clauses } => {
                write!(f, "(match {body} with v{x} -> {returned}")?;
                for (op, x, k, body) in clauses {
                    write!(f, " | effect Op{op} v{x}, v{k} -> {body}")?;
                }
                write!(f, ")")
            }
            Expr::Quote(a) => write!(f, "<< {a} >>"),
            Expr::Splice(a) => write!(f, "$({a})"),
            Expr::Ref(a) => write!(f, "(ref {a})"),
            Expr::Read(a) => write!(f, "(! {a})"),
            Expr::Write(a, b) => write!(f, "({a} := {b})"),
            Expr::Raise(a) => write!(f, "(raise (Stop {a}))"),
            Expr::Try(body, x, handler) => write!(f, "(try {body} with Stop v{x} -> {handler})"),
        }
    }
}
