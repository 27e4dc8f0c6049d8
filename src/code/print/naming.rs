//! Names for parameters. Each keeps the name of its source binder, unless it would capture a use.
//!
//! In `let v = 1 in let v = 2 in v + v`, where the last `v` means the first binder, the second
//! binder stands between the two and becomes `v_1`. The binders in scope are kept on one stack per
//! name. A use pops and renames those above its own, so each is visited once, however many uses
//! there are.
//!
//! BER MetaOCaml instead numbers every variable, in the order in which they were made.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use super::step::Style;
use crate::code::{Param, Store};
use crate::program::{Program, VarId};
use crate::syntax::{is_keyword, is_operator};

#[derive(Clone, Copy, Default)]
struct Status {
    /// How many of its binders are open. A continuation that is resumed twice can repeat one.
    open: u32,
    spelling: Spelling,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Spelling {
    #[default]
    Kept,
    /// To be numbered when it is first written, so that the numbers rise through the text.
    Renamed,
    Numbered(u32),
}

/// Whether `name` is a keyword of OCaml's or of qsc's.
pub fn is_reserved(name: &str) -> bool {
    name == "macro" || is_keyword(name)
}

pub struct Naming<'a> {
    program: &'a Program,
    store: &'a Store,
    style: Style,
    params: FxHashMap<Param, Status>,
    /// For each name, the open binders that still go by it, innermost last.
    holders: FxHashMap<&'a str, Vec<Param>>,
    /// What the variables of the pattern being written stand for.
    declared: FxHashMap<VarId, Param>,
    last_suffix: FxHashMap<&'a str, u32>,
}

impl<'a> Naming<'a> {
    pub fn new(program: &'a Program, store: &'a Store, style: Style) -> Self {
        let (params, holders, declared, last_suffix) = Default::default();
        Naming { program, store, style, params, holders, declared, last_suffix }
    }

    fn source_name(&self, param: Param) -> &'a str {
        self.store.name(self.program, param)
    }

    /// What a new name for `param` starts with.
    fn stem(&self, param: Param) -> &'a str {
        Some(self.source_name(param)).filter(|name| !is_operator(name)).unwrap_or("op")
    }

    fn status(&self, param: Param) -> Status {
        self.params.get(&param).copied().unwrap_or_default()
    }

    /// Whether `param` cannot go by its name, as after `genlet ~name:"if"`.
    fn is_reserved(&self, param: Param) -> bool {
        let name = self.source_name(param);
        self.style == Style::Ber || (self.style == Style::Program && is_reserved(name))
    }

    /// The source name of `param`, if its binder is written so.
    pub fn kept(&self, param: Param) -> Option<&'a str> {
        let kept = self.status(param).spelling == Spelling::Kept && !self.is_reserved(param);
        kept.then(|| self.source_name(param))
    }

    pub fn enter(&mut self, params: &[Param]) {
        for &param in params {
            self.params.entry(param).or_default().open += 1;
            if self.is_reserved(param) {
                continue;
            }
            self.holders.entry(self.source_name(param)).or_default().push(param);
        }
    }

    pub fn leave(&mut self, params: &[Param]) {
        for &param in params {
            self.params.entry(param).and_modify(|status| status.open -= 1);
            self.holders.entry(self.source_name(param)).or_default().pop_if(|top| *top == param);
        }
    }

    /// Closes every scope, which top-level items and an unfinished run leave open.
    pub fn leave_all(&mut self) {
        self.params.values_mut().for_each(|status| status.open = 0);
        self.holders.clear();
    }

    pub fn note_use(&mut self, param: Param) {
        if let Some(name) = self.kept_name(param) {
            self.uncover(name, Some(param));
        }
    }

    pub fn note_global(&mut self, name: &str) {
        self.uncover(name, None);
    }

    /// Renames the open binders of `name` that hide `meant`.
    fn uncover(&mut self, name: &str, meant: Option<Param>) {
        let Some(holders) = self.holders.get_mut(name) else { return };
        while let Some(hider) = holders.pop_if(|top| Some(*top) != meant) {
            self.params.entry(hider).or_default().spelling = Spelling::Renamed;
        }
    }

    /// The source name of `param`, if a use of it here is written so.
    pub fn kept_name(&self, param: Param) -> Option<&'a str> {
        match self.status(param).open {
            0 => (self.style == Style::Note).then(|| self.source_name(param)),
            _ => self.kept(param),
        }
    }

    /// The source name of `var`, if the pattern being written keeps it.
    pub fn kept_binder(&self, var: VarId) -> Option<&'a str> {
        self.declared.get(&var).map_or(Some(self.program.var_name(var)), |&param| self.kept(param))
    }

    /// Whether the binders of `a` and `b` are written alike.
    pub fn same_name(&self, a: Param, b: Param) -> bool {
        a == b || self.kept(a).is_some_and(|name| self.kept(b) == Some(name))
    }

    pub fn declare(&mut self, params: &[Param]) {
        let written = |&param: &Param| Some((self.store.written_binder(param)?, param));
        self.declared.extend(params.iter().filter_map(written));
    }

    /// A number such that `stem_number` is in neither the source nor the text so far.
    pub fn fresh_suffix(&mut self, stem: &'a str) -> u32 {
        let suffix = self.last_suffix.entry(stem).or_default();
        *suffix += 1;
        while self.program.names.contains(format!("{stem}_{suffix}")) {
            *suffix += 1;
        }
        *suffix
    }

    pub fn bound_name(&mut self, param: Param) -> Cow<'a, str> {
        if let Some(name) = self.kept(param) {
            return name.into();
        }
        let suffix = match self.status(param).spelling {
            _ if self.style == Style::Ber => param.raw() + 1,
            Spelling::Numbered(suffix) => suffix,
            Spelling::Kept | Spelling::Renamed => self.fresh_suffix(self.stem(param)),
        };
        self.params.entry(param).or_default().spelling = Spelling::Numbered(suffix);
        format!("{}_{suffix}", self.stem(param)).into()
    }

    pub fn binder(&mut self, var: VarId) -> Cow<'a, str> {
        match self.declared.get(&var) {
            Some(&param) => self.bound_name(param),
            None => self.program.var_name(var).into(),
        }
    }

    /// A variable that is used outside its binder gets a suffix that nothing binds.
    pub fn occurrence(&mut self, param: Param) -> Cow<'a, str> {
        if self.status(param).open > 0 || self.style == Style::Ber {
            return self.bound_name(param);
        }
        if self.style == Style::Note {
            return self.source_name(param).into();
        }
        let mut name = format!("{}_unbound", self.stem(param));
        while self.program.names.contains(&name) {
            name.push('\'');
        }
        name.into()
    }
}
