//! Core terms as text, in the notation of the paper's figure of the three elaborations.
//!
//! ```text
//! do y ← mkvar in
//! check(dlet(y,
//!   do body ← check Var(y) in
//!   return Lam(y, body)))
//! ```

mod names;
mod source;

use self::names::Names;
use super::core::{Ast, Atom, Case, Core, CoreItem, ItemKind, PoolRange, Slot, Term, TermId};
use super::{Check, generator};
use crate::program::{ClauseKind, Dialect, Direction, Form, Item, Program, VarId};
use crate::stack::deeper;

/// Deeper terms are indented no further, which keeps the output linear in the size of the program.
const MAX_INDENT: usize = 24;

/// The elaboration of the user's items under `check`.
pub fn print(program: &Program, check: Check) -> String {
    let core = generator(program, check.into());
    let mut printer =
        Printer { program, core: &core, names: Names::default(), text: String::new() };
    for item in &core.items {
        printer.item(item);
    }
    printer.text
}

/// Where a term is printed.
#[derive(Clone, Copy)]
struct Surroundings {
    indent: usize,
    next: Slot,
}

impl Surroundings {
    fn indented(self) -> Surroundings {
        Surroundings { indent: self.indent + 1, ..self }
    }
}

struct Printer<'a> {
    program: &'a Program,
    core: &'a Core,
    names: Names<'a>,
    text: String,
}

impl Printer<'_> {
    fn write(&mut self, text: impl AsRef<str>) {
        self.text.push_str(text.as_ref());
    }

    fn line(&mut self, at: Surroundings) {
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", at.indent.min(MAX_INDENT)));
    }

    fn item(&mut self, item: &CoreItem) {
        let binders: Vec<&str> =
            self.core[item.binders].iter().map(|&var| self.program.var_name(var)).collect();
        let names = if binders.is_empty() { "_".to_owned() } else { binders.join(", ") };
        let (head, terms) = match &item.kind {
            ItemKind::Define(term) if self.program.dialect == Dialect::MetaOcaml => {
                ("let", std::slice::from_ref(term))
            }
            ItemKind::Define(term) => ("macro", std::slice::from_ref(term)),
            ItemKind::Emit { recursive: true, values } => ("let rec", &values[..]),
            ItemKind::Emit { recursive: false, values } => ("let", &values[..]),
        };
        let is_emitted = matches!(item.kind, ItemKind::Emit { .. });
        self.names.start_item(if is_emitted { &binders } else { &[] });
        let is_library = matches!(self.program.items[item.source], Item::Library(_))
            || terms.first().is_some_and(|&term| self.core.is_library(term));
        if !is_library {
            let gap = if self.text.is_empty() { "" } else { "\n" };
            self.write(format!("{gap}{head} {names} ="));
            for (index, &term) in terms.iter().enumerate() {
                self.write(if index == 0 { "" } else { "\nand" });
                self.block(term, Surroundings { indent: 0, next: Slot::new(0) });
            }
            self.write("\n");
        }
        self.names.start_item(if is_emitted { &[] } else { &binders });
    }

    /// Whether `term` is no more than frames around a term with no others inside it.
    fn is_short(&self, mut term: TermId) -> bool {
        loop {
            match self.core.terms[term] {
                Term::Check(_, inner) | Term::Tls(inner) | Term::Dlet(_, inner) => term = inner,
                Term::Lambda { .. }
                | Term::Do { .. }
                | Term::Then(..)
                | Term::Handle(..)
                | Term::Rec(..)
                | Term::If(..)
                | Term::Match(..)
                | Term::For { .. }
                | Term::While(..) => return false,
                _ => return true,
            }
        }
    }

    /// `term` on lines of its own, indented.
    fn block(&mut self, term: TermId, at: Surroundings) {
        self.line(at.indented());
        deeper(|| self.term(term, at.indented()));
    }

    /// `term` on this line if it is short, and as a block otherwise. Returns whether it was short.
    fn nested(&mut self, term: TermId, at: Surroundings) -> bool {
        let is_short = self.is_short(term);
        if is_short {
            self.write(" ");
            self.term(term, at);
        } else {
            self.block(term, at);
        }
        is_short
    }

    /// `term`, and then `closer` beside it or beneath it.
    fn closed_by(&mut self, term: TermId, closer: &str, at: Surroundings) {
        if self.nested(term, at) {
            self.write(" ")
        } else {
            self.line(at)
        }
        self.write(closer);
    }

    /// The `← bound in` of a `do`, and the line after it.
    fn bound(&mut self, bound: TermId, at: Surroundings) {
        if let Term::Check(..) | Term::Tls(_) | Term::Lambda { .. } = self.core.terms[bound] {
            self.write(" ");
            self.term(bound, at);
            self.write(" in");
        } else {
            self.closed_by(bound, "in", at);
        }
        self.line(at);
    }

    /// A row of `do`s is a loop here, so it may be of any length.
    fn term(&mut self, mut term: TermId, mut at: Surroundings) {
        loop {
            term = match self.core.terms[term] {
                Term::Do { name, bound, body } => {
                    let name = match name {
                        None if self.builds_scope_of(body, at.next) => self.names.fresh("body"),
                        _ => self.name_for(name),
                    };
                    self.write(format!("do {name} ←"));
                    self.bound(bound, at);
                    self.names.bind(&mut at.next, name);
                    body
                }
                Term::Then(first, rest) => {
                    self.write("do _ ←");
                    self.bound(first, at);
                    rest
                }
                Term::Rec(functions, body) => {
                    self.names.bind(&mut at.next, String::new());
                    for function in &self.core[functions] {
                        let name = self.name_for(Some(function.name));
                        self.names.functions.insert(function.lambda, name);
                    }
                    for (index, function) in self.core[functions].iter().enumerate() {
                        let keyword = if index == 0 { "rec" } else { "and" };
                        self.write(format!(
                            "{keyword} {} ← ",
                            self.names.functions[&function.lambda]
                        ));
                        self.term(function.lambda, at);
                        self.write(if index + 1 == self.core[functions].len() {
                            " in"
                        } else {
                            ""
                        });
                        self.line(at);
                    }
                    body
                }
                _ => return self.last(term, at),
            };
        }
    }

    /// A term that is not the start of a row.
    fn last(&mut self, term: TermId, mut at: Surroundings) {
        match self.core.terms[term] {
            Term::Check(..) | Term::Tls(_) | Term::Dlet(..) => self.frames(term, at),
            Term::Lambda { name, body } => {
                let name = self.name_for(name);
                self.write(format!("return λ{name}."));
                self.names.bind(&mut at.next, name);
                self.nested(body, at);
            }
            Term::Handle(body, clauses) => {
                self.write("handle");
                self.closed_by(body, "with {", at);
                self.cases(clauses, "return", at);
            }
            Term::Match(scrutinee, cases) => {
                self.write(format!("match {} with {{", self.atom(scrutinee)));
                self.cases(cases, "", at);
            }
            Term::If(condition, then, otherwise) => {
                self.write(format!("if {} then", self.atom(condition)));
                self.closed_by(then, "else", at);
                self.nested(otherwise, at);
            }
            Term::For { name, bounds, direction, body } => {
                let name = self.name_for(name);
                let between = if direction == Direction::Up { " to " } else { " downto " };
                self.write(format!("for {name} = {} do", self.atoms(&[bounds], between)));
                self.names.bind(&mut at.next, name);
                self.closed_by(body, "done", at);
            }
            Term::While(condition, body) => {
                self.write("while");
                self.closed_by(condition, "do", at);
                self.closed_by(body, "done", at);
            }
            _ => self.write(self.simple(term)),
        }
    }

    /// `check(dlet(x, …))` and the like, opened on one line.
    fn frames(&mut self, mut term: TermId, at: Surroundings) {
        let mut open = 0;
        let mut after_dlet = false;
        loop {
            let (opener, inner) = match self.core.terms[term] {
                Term::Check(muted, inner) => (format!("{}(", muted.name()), inner),
                Term::Tls(inner) => ("tls(".to_owned(), inner),
                Term::Dlet(param, inner) => (format!("dlet({},", self.atom(param)), inner),
                _ => break,
            };
            if let (Term::Check(muted, _), Term::Build(ast)) =
                (self.core.terms[term], self.core.terms[inner])
            {
                self.write(format!("{} {}", muted.name(), self.ast(ast, inner)));
                return self.write(")".repeat(open));
            }
            self.write(if after_dlet { " " } else { "" });
            after_dlet = opener.ends_with(',');
            self.write(opener);
            (term, open) = (inner, open + 1);
        }
        if self.is_short(term) {
            self.write(self.simple(term))
        } else {
            self.block(term, at)
        }
        self.write(")".repeat(open));
    }

    fn cases(&mut self, cases: PoolRange<Case>, on_return: &str, at: Surroundings) {
        for case in &self.core[cases] {
            let mut inside = at.indented();
            self.line(inside);
            for &binder in &self.core[case.binders] {
                let name = self.name_for(Some(binder));
                self.names.variables.insert(binder, name.clone());
                self.names.bind(&mut inside.next, name);
            }
            let pattern = self.pattern(case.pattern);
            self.write(match case.kind {
                ClauseKind::Return if on_return.is_empty() => pattern,
                ClauseKind::Return => format!("{on_return}({pattern})"),
                ClauseKind::Exception => format!("exception({pattern})"),
                ClauseKind::Effect { operation, continuation } => {
                    format!(
                        "{}({pattern}, {})",
                        self.operation(operation),
                        self.pattern(continuation)
                    )
                }
            });
            if let Some(guard) = case.guard {
                self.write(" when");
                self.closed_by(guard, "↦", inside);
            } else {
                self.write(" ↦");
            }
            self.nested(case.body, inside);
        }
        self.line(at);
        self.write("}");
    }

    /// A term with no others inside it.
    fn simple(&self, term: TermId) -> String {
        match self.core.terms[term] {
            Term::Return(atom) => format!("return {}", self.atom(atom)),
            Term::Build(ast) => format!("return {}", self.ast(ast, term)),
            Term::Apply(function, argument) => {
                format!("{} {}", self.atom(function), self.atom(argument))
            }
            Term::Perform(operation, argument) => {
                format!("{}({})", self.operation(operation), self.atom(argument))
            }
            Term::Continue(k, argument) => {
                format!("continue {} {}", self.atom(k), self.atom(argument))
            }
            Term::Mkvar(_) => "mkvar".to_owned(),
            Term::Primitive(primitive, row) => self.primitive(primitive, row),
            Term::Tuple(row) => format!("return ({})", self.atoms(&[row], ", ")),
            Term::List(row) => format!("return [{}]", self.atoms(&[row], "; ")),
            Term::Array(row) => format!("[|{}|]", self.atoms(&[row], "; ")),
            Term::Construct(id, argument) => {
                format!("return {} {}", self.constructor(id), self.atom(argument))
            }
            Term::Field(record, constructor, index) => {
                let name = match &self.program.constructors[constructor].form {
                    Form::Record(fields) => {
                        fields.get(index as usize).map(|field| self.program.name(field.name))
                    }
                    Form::Variant | Form::Tag => None,
                };
                format!("{}.{}", self.atom(record), name.unwrap_or("_"))
            }
            Term::Boundary(boundary, row) => {
                let name = self.program.name(self.program.boundaries[boundary].name);
                format!("unseen[{name}]({})", self.atoms(&[row], ", "))
            }
            _ => "err".to_owned(),
        }
    }

    /// Whether `term` builds a scope whose body is the variable at `slot`.
    fn builds_scope_of(&self, term: TermId, slot: Slot) -> bool {
        match self.core.terms[term] {
            Term::Build(Ast::Scope { body, .. } | Ast::Binder { body, .. }) => {
                self.core[body].last() == Some(&Atom::Local(slot))
            }
            _ => false,
        }
    }

    fn name_for(&mut self, var: Option<VarId>) -> String {
        match var {
            Some(var) => self.names.fresh(self.program.var_name(var)),
            None => self.names.temporary(),
        }
    }
}
