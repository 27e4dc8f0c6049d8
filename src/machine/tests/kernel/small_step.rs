//! The paper's transition system, with substitution, a vector of frames and real sets.

use std::collections::BTreeSet;

use super::listing::{self, Scope};
use super::terms::{COPIED, Frame, Normal, Term};

/// The configuration after a step that changes E's handlers or `dlet`s, or makes a check.
#[derive(Debug, PartialEq)]
pub struct Moment {
    pub rule: &'static str,
    pub frames: usize,
    pub declared: BTreeSet<u32>,
    pub muted: BTreeSet<u32>,
    pub mark: Option<usize>,
}

#[derive(Debug, PartialEq)]
pub enum End {
    Code(String),
    Err,
    /// An operation or an exception has no handler.
    Unhandled,
}

/// ⟨t; E; U; M; I⟩ without t, and with a store.
#[derive(Default)]
pub struct Configuration {
    e: Vec<Frame>,
    u: u32,
    m: BTreeSet<u32>,
    i: Option<usize>,
    cells: Vec<Normal>,
    /// Under MacoCaml's check these, one for each frame of E, stand in for M and I.
    scopes: Option<Vec<Option<Scope>>>,
    pub moments: Vec<Moment>,
}

/// π(E)
fn declared(e: &[Frame]) -> BTreeSet<u32> {
    e.iter()
        .filter_map(|frame| if let Frame::Dlet(param) = frame { Some(param.param()) } else { None })
        .collect()
}

fn written(code: &Normal) -> String {
    match code {
        Normal::Var(param) => format!("v{}", param.param()),
        Normal::Node(tag, parts) => {
            format!("{tag}({})", parts.iter().map(written).collect::<Vec<_>>().join(" "))
        }
        Normal::Binder(param, None, body) => format!("fun(v{}. {})", param.param(), written(body)),
        Normal::Binder(param, Some(value), body) => {
            format!("let({} v{}. {})", written(value), param.param(), written(body))
        }
        _ => panic!("not code"),
    }
}

/// The scope that `frame` is, as it is entered or resumed.
fn scope(frame: &Frame) -> Option<Scope> {
    let scope = match frame {
        Frame::Dlet(param) => [param.param()].into(),
        Frame::Tls => BTreeSet::new(),
        _ => return None,
    };
    Some(Scope { scope, muted_vars: BTreeSet::new() })
}

impl Configuration {
    pub fn macocaml() -> Configuration {
        Configuration { scopes: Some(Vec::new()), ..Configuration::default() }
    }

    /// The end of the run, if it comes within `fuel` steps and stays small.
    pub fn run(&mut self, mut t: Term, fuel: usize) -> Option<End> {
        COPIED.set(0);
        for _ in 0..fuel {
            if COPIED.get() + self.e.len() * 100 > fuel * 30 {
                break;
            }
            let (rule, next) = match self.step(t) {
                Ok(step) => step,
                Err(end) => return Some(end),
            };
            // A step pushes frames or pops them, and never both.
            if let Some(scopes) = &mut self.scopes {
                scopes.truncate(self.e.len());
                scopes.extend(self.e[scopes.len()..].iter().map(scope));
                self.m =
                    scopes.iter().flatten().flat_map(|scope| scope.muted_vars.clone()).collect();
                self.i = None;
            }
            if rule.starts_with("Sec") || rule.starts_with("Eff") || rule == "Ext-Exn" {
                let (frames, declared) = (self.e.len(), declared(&self.e));
                self.moments.push(Moment {
                    rule,
                    frames,
                    declared,
                    muted: self.m.clone(),
                    mark: self.i,
                });
            }
            t = next;
        }
        None
    }

    fn step(&mut self, t: Term) -> Result<(&'static str, Term), End> {
        if let (Term::CheckM(n), Some(scopes)) = (&t, &mut self.scopes) {
            return Ok(match listing::check(&n.free_variables(), scopes) {
                true => ("Sec-Cms", Term::Return(n.clone())),
                false => ("Sec-Cmf", Term::Err),
            });
        }
        let in_scope = |n: &Normal, excused: &BTreeSet<u32>| {
            (&n.free_variables() - excused).is_subset(&declared(&self.e))
        };
        Ok(match t {
            Term::Framed(frame, inner) => {
                self.e.push(frame);
                ("Cng-Psh", (*inner).clone())
            }
            Term::Return(n) => return self.pop(n),
            Term::App(Normal::Lambda(x, body), n) => ("Red-App", body.substitute(x, &n)),
            Term::Mkvar => {
                self.u += 1;
                ("Ast-Gen", Term::Return(Normal::Param(self.u - 1)))
            }
            Term::Check(n) if in_scope(&n, &BTreeSet::new()) => ("Sec-Chs", Term::Return(n)),
            Term::Check(_) => ("Sec-Chf", Term::Err),
            Term::CheckM(n) if in_scope(&n, &self.m) => ("Sec-Cms", Term::Return(n)),
            Term::CheckM(_) => ("Sec-Cmf", Term::Err),
            Term::Perform(op, v) => {
                let clause = |(index, frame): (usize, &Frame)| {
                    let Frame::Handle(_, _, clauses) = frame else { return None };
                    Some((index, clauses.iter().find(|clause| clause.0 == op)?.clone()))
                };
                let (index, (_, x, k, body)) =
                    self.e.iter().enumerate().rev().find_map(clause).ok_or(End::Unhandled)?;
                self.scopes.iter_mut().for_each(|scopes| listing::perform(scopes, index));
                let captured = self.e.split_off(index);
                self.m.extend(declared(&captured));
                self.i = Some(self.i.map_or(index, |i| i.min(index)));
                ("Eff-Op", body.substitute(x, &v).substitute(k, &Normal::Kappa(captured.into())))
            }
            Term::Continue(Normal::Kappa(frames), n) => {
                self.e.extend(frames.iter().cloned());
                ("Eff-Cnt", Term::Return(n))
            }
            Term::Ref(n) => {
                self.cells.push(n);
                ("Ext-Ref", Term::Return(Normal::Location(self.cells.len() - 1)))
            }
            Term::Read(Normal::Location(cell)) => {
                ("Ext-Get", Term::Return(self.cells[cell].clone()))
            }
            Term::Write(Normal::Location(cell), n) => {
                self.cells[cell] = n;
                ("Ext-Set", Term::Return(Normal::Location(cell)))
            }
            Term::Raise(n) => loop {
                if let Frame::Try(x, body) = self.e.pop().ok_or(End::Unhandled)? {
                    break ("Ext-Exn", body.substitute(x, &n));
                }
            },
            Term::Err => return Err(End::Err),
            Term::App(..) | Term::Continue(..) | Term::Read(_) | Term::Write(..) => panic!("stuck"),
        })
    }

    /// Cng-Pop, and the rule for the frame that it puts around `return n`.
    fn pop(&mut self, n: Normal) -> Result<(&'static str, Term), End> {
        Ok(match self.e.pop().ok_or_else(|| End::Code(written(&n)))? {
            Frame::Do(x, body) => ("Red-Seq", body.substitute(x, &n)),
            Frame::Handle(x, body, _) => ("Red-Hdl", body.substitute(x, &n)),
            Frame::Try(..) => ("Red-Hdl", Term::Return(n)),
            Frame::Dlet(_) if self.i.is_some_and(|i| self.e.len() > i) => {
                ("Sec-Dlt", Term::Return(n))
            }
            Frame::Dlet(_) => {
                (self.m, self.i) = (BTreeSet::new(), None);
                ("Sec-Dlt", Term::Return(n))
            }
            Frame::Tls => {
                (self.m, self.i) = (BTreeSet::new(), None);
                ("Sec-Tls", Term::Return(n))
            }
        })
    }
}
