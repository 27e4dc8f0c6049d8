//! The paper's core terms and elaboration, written down literally. Nothing here is shared with the
//! real elaboration.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::rc::Rc;

use super::syntax::{Expr, Name, Op};
use crate::elaborate::Check;

/// A normal form n. `Node` is any constructor of code that binds nothing.
#[derive(Clone)]
pub enum Normal {
    Name(Name),
    Lambda(Name, Rc<Term>),
    /// κx. E\[return x\]
    Kappa(Rc<[Frame]>),
    Param(u32),
    Location(usize),
    Var(Rc<Normal>),
    Node(String, Rc<[Normal]>),
    /// `Lam(x, body)` or `Do(x, value, body)`
    Binder(Rc<Normal>, Option<Rc<Normal>>, Rc<Normal>),
}

#[derive(Clone)]
pub enum Term {
    Return(Normal),
    App(Normal, Normal),
    Perform(Op, Normal),
    Continue(Normal, Normal),
    /// F\[t\]
    Framed(Frame, Rc<Term>),
    Mkvar,
    Check(Normal),
    CheckM(Normal),
    Err,
    Ref(Normal),
    Read(Normal),
    Write(Normal, Normal),
    Raise(Normal),
}

#[derive(Clone)]
pub enum Frame {
    Do(Name, Rc<Term>),
    Handle(Name, Rc<Term>, Rc<[(Op, Name, Name, Term)]>),
    Dlet(Normal),
    Tls,
    Try(Name, Rc<Term>),
}

thread_local! {
    /// The normal forms that substitution has visited. It copies what the machine shares, so a
    /// short run can take exponential time.
    pub static COPIED: Cell<usize> = const { Cell::new(0) };
}

impl Normal {
    /// n\[v/x\], where v is closed.
    fn substitute(&self, x: Name, v: &Normal) -> Normal {
        COPIED.set(COPIED.get() + 1);
        let inside = |n: &Rc<Normal>| Rc::new(n.substitute(x, v));
        match self {
            Normal::Name(y) if *y == x => v.clone(),
            Normal::Lambda(y, body) if *y != x => {
                Normal::Lambda(*y, Rc::new(body.substitute(x, v)))
            }
            Normal::Var(param) => Normal::Var(inside(param)),
            Normal::Node(tag, parts) => {
                Normal::Node(tag.clone(), parts.iter().map(|n| n.substitute(x, v)).collect())
            }
            Normal::Binder(param, value, body) => {
                Normal::Binder(inside(param), value.as_ref().map(inside), inside(body))
            }
            _ => self.clone(),
        }
    }

    pub fn param(&self) -> u32 {
        let Normal::Param(param) = self else { panic!("not a parameter") };
        *param
    }

    pub fn free_variables(&self) -> BTreeSet<u32> {
        match self {
            Normal::Var(param) => [param.param()].into(),
            Normal::Node(_, parts) => parts.iter().flat_map(Normal::free_variables).collect(),
            Normal::Binder(param, value, body) => {
                let inside = &body.free_variables() - &[param.param()].into();
                inside
                    .into_iter()
                    .chain(value.iter().flat_map(|value| value.free_variables()))
                    .collect()
            }
            _ => panic!("not code"),
        }
    }
}

impl Term {
    /// t\[v/x\], where v is closed.
    pub fn substitute(&self, x: Name, v: &Normal) -> Term {
        let n = |n: &Normal| n.substitute(x, v);
        let under = |bound: &[Name], t: &Term| {
            if bound.contains(&x) { t.clone() } else { t.substitute(x, v) }
        };
        match self {
            Term::Return(a) => Term::Return(n(a)),
            Term::App(a, b) => Term::App(n(a), n(b)),
            Term::Perform(op, a) => Term::Perform(*op, n(a)),
            Term::Continue(a, b) => Term::Continue(n(a), n(b)),
            Term::Check(a) => Term::Check(n(a)),
            Term::CheckM(a) => Term::CheckM(n(a)),
            Term::Ref(a) => Term::Ref(n(a)),
            Term::Read(a) => Term::Read(n(a)),
            Term::Write(a, b) => Term::Write(n(a), n(b)),
            Term::Raise(a) => Term::Raise(n(a)),
            Term::Mkvar | Term::Err => self.clone(),
            Term::Framed(frame, inner) => {
                let frame = match frame {
                    Frame::Do(y, body) => Frame::Do(*y, Rc::new(under(&[*y], body))),
                    Frame::Try(y, body) => Frame::Try(*y, Rc::new(under(&[*y], body))),
                    Frame::Handle(y, body, clauses) => {
                        let clauses =
                            clauses.iter().map(|(op, z, k, t)| (*op, *z, *k, under(&[*z, *k], t)));
                        Frame::Handle(*y, Rc::new(under(&[*y], body)), clauses.collect())
                    }
                    Frame::Dlet(param) => Frame::Dlet(n(param)),
                    Frame::Tls => Frame::Tls,
                };
                Term::Framed(frame, Rc::new(inner.substitute(x, v)))
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    C,
    Q,
}

/// Names for intermediate results, which no source variable has.
const A: Name = Name::MAX;
const B: Name = Name::MAX - 1;

fn bind(x: Name, bound: Term, body: Term) -> Term {
    Term::Framed(Frame::Do(x, Rc::new(body)), Rc::new(bound))
}

/// `check n` under the eager and C4C checks, and `return n` otherwise.
fn finish(n: Normal, mode: Mode, check: Check) -> Term {
    match (mode, check) {
        (Mode::Q, Check::Eager) => Term::Check(n),
        (Mode::Q, Check::C4c | Check::Macocaml) => Term::CheckM(n),
        _ => Term::Return(n),
    }
}

/// `do x ← mkvar in check(dlet(x, do b ← ⟦body⟧ in return Binder(x, value, b)))`
fn binder(x: Name, value: Option<Normal>, body: &Expr, mode: Mode, check: Check) -> Term {
    let node =
        Normal::Binder(Rc::new(Normal::Name(x)), value.map(Rc::new), Rc::new(Normal::Name(B)));
    let inside = bind(B, quoted(body, mode, check), Term::Return(node));
    let declared = |inside| Term::Framed(Frame::Dlet(Normal::Name(x)), Rc::new(inside));
    let scope = match (mode, check) {
        (_, Check::Naive) | (Mode::Q, Check::Lazy) => inside,
        (Mode::C, _) => declared(inside),
        (Mode::Q, _) => bind(B, declared(inside), finish(Normal::Name(B), mode, check)),
    };
    bind(x, Term::Mkvar, scope)
}

/// ⟦expr⟧ in c-mode or q-mode.
pub fn quoted(expr: &Expr, mode: Mode, check: Check) -> Term {
    let pair = |tag: &str, a, b| {
        let node = Normal::Node(tag.to_owned(), [Normal::Name(A), Normal::Name(B)].into());
        bind(A, quoted(a, mode, check), bind(B, quoted(b, mode, check), finish(node, mode, check)))
    };
    match expr {
        Expr::Nat(n) => Term::Return(Normal::Node(n.to_string(), [].into())),
        Expr::Var(x) => finish(Normal::Var(Rc::new(Normal::Name(*x))), mode, check),
        Expr::Plus(a, b) => pair("+", a, b),
        Expr::App(a, b) => pair("@", a, b),
        Expr::Lam(x, body) => binder(*x, None, body, mode, check),
        Expr::Let(x, a, b) => {
            bind(A, quoted(a, mode, check), binder(*x, Some(Normal::Name(A)), b, mode, check))
        }
        Expr::Splice(inner) if mode == Mode::Q => plain(inner, check),
        Expr::Splice(inner) => {
            let spliced = Term::Framed(Frame::Tls, Rc::new(plain(inner, check)));
            match check {
                Check::Naive => spliced,
                Check::Lazy | Check::Eager => bind(A, spliced, Term::Check(Normal::Name(A))),
                Check::C4c | Check::Macocaml => bind(A, spliced, Term::CheckM(Normal::Name(A))),
            }
        }
        _ => panic!("{expr} is never quoted"),
    }
}

/// ⟦expr⟧ in s-mode, with a `do` for each operand.
fn plain(expr: &Expr, check: Check) -> Term {
    let (a, b) = (Normal::Name(A), Normal::Name(B));
    let go = |expr: &Expr| plain(expr, check);
    match expr {
        Expr::Var(x) => Term::Return(Normal::Name(*x)),
        Expr::Lam(x, body) => Term::Return(Normal::Lambda(*x, Rc::new(go(body)))),
        Expr::App(f, x) => bind(A, go(f), bind(B, go(x), Term::App(a, b))),
        Expr::Let(x, bound, body) => bind(*x, go(bound), go(body)),
        Expr::Perform(op, x) => bind(A, go(x), Term::Perform(*op, a)),
        Expr::Continue(k, x) => bind(A, go(k), bind(B, go(x), Term::Continue(a, b))),
        Expr::Handle { body, on_return: (x, returned), clauses } => {
            let clauses = clauses.iter().map(|(op, x, k, body)| (*op, *x, *k, go(body))).collect();
            Term::Framed(Frame::Handle(*x, Rc::new(go(returned)), clauses), Rc::new(go(body)))
        }
        Expr::Quote(inner) => quoted(inner, Mode::Q, check),
        Expr::Ref(x) => bind(A, go(x), Term::Ref(a)),
        Expr::Read(x) => bind(A, go(x), Term::Read(a)),
        Expr::Write(cell, x) => bind(A, go(cell), bind(B, go(x), Term::Write(a, b))),
        // The exception's constructor is an operand of `raise`, and `x` one of the constructor.
        Expr::Raise(x) => bind(A, bind(B, go(x), Term::Return(b)), Term::Raise(a)),
        Expr::Try(body, x, handler) => {
            Term::Framed(Frame::Try(*x, Rc::new(go(handler))), Rc::new(go(body)))
        }
        Expr::Nat(_) | Expr::Plus(..) | Expr::Splice(_) => panic!("{expr} is always quoted"),
    }
}
