//! A [`Sample`] as source text, with only the declarations that it needs, variables named after
//! their types, and `_` for those that are never used.

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Clause, Form, Name, Part, Sample, Term, Var};
use super::ty::{Declarations, Effects, Signal, Ty, Variant};
use crate::program::{CellKind, Level};

const WIDTH: usize = 72;

/// How many times a recursive function calls itself.
const FUEL: usize = 2;

/// How tightly a piece of text holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Open,
    Operator,
    Application,
    Atom,
}

impl Sample {
    pub fn source(&self) -> String {
        let used = self.items.subterms().filter_map(|term| match term.form {
            Form::Var(name) => Some(name),
            _ => None,
        });
        let mut printer = Printer {
            used: used.collect(),
            names: Default::default(),
            numbers: Default::default(),
        };
        let mut source = self.declarations.source(&self.items);
        let mut items = &self.items;
        while let Some(rest) = items.parts.last() {
            source += &printer.definition(items, "");
            source.push('\n');
            items = &rest.term;
        }
        source
    }
}

impl Declarations {
    fn source(&self, items: &Term) -> String {
        let mut signals = Effects::NONE;
        let mut has_chain = false;
        for term in items.subterms() {
            match &term.form {
                Form::Send(signal) => signals = signals | (*signal).into(),
                Form::Handle { clauses, .. } => {
                    for clause in clauses {
                        if let Clause::Catch(signal) | Clause::Guarded(signal, _) = clause {
                            signals = signals | (*signal).into();
                        }
                    }
                }
                Form::Match(Variant::Chain) => has_chain = true,
                _ => has_chain |= matches!(term.ty, Ty::Data(Variant::Chain, _)),
            }
        }
        let written = |ty: &Ty| written(ty, signals);
        let is_chain = |ty: &Ty| matches!(ty, Ty::Data(Variant::Chain, _));
        let mut source = String::new();
        for signal in signals.signals() {
            let (argument, result) = self.signature(signal);
            has_chain |= argument.any(&is_chain) || result.any(&is_chain);
            source += &match signal {
                Signal::Stop => format!("exception Stop of {}\n", written(argument)),
                _ => format!("effect {signal:?} : {} -> {}\n", written(argument), written(result)),
            };
        }
        if !has_chain {
            return source;
        }
        let link = format!("{} * (unit -> 'a chain)", written(&self.field));
        format!("type 'a chain = Last of 'a | Link of {link}\n{source}")
    }
}

/// `ty` as an atom of a declaration, in a program that declares the signals `declared`.
fn written(ty: &Ty, declared: Effects) -> String {
    let part = |ty: &Ty| written(ty, declared);
    match ty {
        Ty::Unit | Ty::Items => "unit".into(),
        Ty::Bool => "bool".into(),
        Ty::Int => "int".into(),
        Ty::Parameter => "'a".into(),
        Ty::Code(value) => part(value) + " expr",
        Ty::Pair(a, b) => format!("({} * {})", part(a), part(b)),
        Ty::Data(Variant::Option, element) => part(element) + " option",
        Ty::Data(Variant::List, element) => part(element) + " list",
        Ty::Data(Variant::Chain, element) => part(element) + " chain",
        Ty::Cell(CellKind::Ref, content) => part(content) + " ref",
        Ty::Cell(CellKind::Array, content) => part(content) + " array",
        Ty::Fun(arrow) | Ty::Continuation(arrow) => {
            let listed = (arrow.effects & (declared - Signal::Stop.into())).signals();
            let listed: Vec<_> = listed.map(|signal| format!("{signal:?}")).collect();
            let last =
                if listed.is_empty() { "->".into() } else { format!("-[{}]->", listed.join(", ")) };
            let parameters: Vec<_> = arrow.parameters.iter().map(part).collect();
            format!("({} {last} {})", parameters.join(" -> "), part(&arrow.result))
        }
    }
}

struct Printer {
    used: FxHashSet<Name>,
    /// A variable of type `unit` has no name.
    names: FxHashMap<Name, (String, Binding)>,
    numbers: FxHashMap<char, FxHashMap<Name, usize>>,
}

impl Printer {
    fn term(&mut self, term: &Term, place: Binding) -> String {
        let (text, binding) = self.bare(term);
        if binding < place { format!("({})", indented(&text, 1)) } else { text }
    }

    fn bare(&mut self, term: &Term) -> (String, Binding) {
        use Binding::{Application, Atom, Open, Operator};
        let mut part = |index: usize, place| self.term(term.part(index), place);
        let is_array = |ty: &Ty| matches!(ty, Ty::Cell(CellKind::Array, _));
        match &term.form {
            Form::Literal(n) if term.ty == Ty::Int => (n.to_string(), Atom),
            Form::Literal(n) if term.ty == Ty::Bool => ((*n > 0).to_string(), Atom),
            Form::Literal(_) => ("()".into(), Atom),
            Form::Var(Name::Library(name)) => ((*name).into(), Application),
            Form::Var(name) => self.names.get(name).cloned().unwrap_or(("()".into(), Atom)),
            Form::Quote if term.part(0).parts.is_empty() => {
                (format!("<<{}>>", part(0, Open)), Atom)
            }
            Form::Quote => (format!("<< {} >>", indented(&part(0, Open), 3)), Atom),
            Form::Splice => (format!("${}", indented(&self.word(term.part(0)), 1)), Atom),
            Form::Lift => (hang("lift".into(), part(0, Atom)), Application),
            Form::Print => (hang("print_int".into(), part(0, Atom)), Application),
            Form::Add => (
                stack([part(0, Application), format!("+ {}", indented(&part(1, Application), 2))]),
                Operator,
            ),
            Form::Same => (hang(part(0, Application) + " ==", part(1, Application)), Operator),
            Form::If => {
                let test = format!("if {} then", indented(&part(0, Operator), 3));
                let then = hang(test, part(1, Application));
                (stack([then, hang("else".into(), part(2, Application))]), Open)
            }
            Form::For => {
                let bound = indented(&part(0, Application), 4);
                let head =
                    format!("for {} = 0 to {bound} mod 2 do", self.binders(&term.parts[1], " "));
                (stack([hang(head, self.term(term.part(1), Open)), "done".into()]), Operator)
            }
            Form::Sequence => (stack([part(0, Operator) + ";", part(1, Open)]), Open),
            Form::Let | Form::Define => {
                let definition = self.definition(term, " in");
                (stack([definition, self.term(term.part(term.parts.len() - 1), Open)]), Open)
            }
            Form::Fun => {
                let head = format!("fun {} ->", self.binders(&term.parts[0], " "));
                (hang(head, self.term(term.part(0), Open)), Open)
            }
            Form::Apply => {
                let callee = match term.part(0).ty {
                    Ty::Continuation(_) => format!("continue {}", part(0, Atom)),
                    _ if term.part(0).parts.is_empty() => part(0, Application),
                    _ => part(0, Atom),
                };
                (hang(callee, stack((1..term.parts.len()).map(|i| part(i, Atom)))), Application)
            }
            Form::Pair => (pair(part(0, Application), part(1, Application)), Atom),
            Form::Construct(index) => match (&term.ty, index) {
                (Ty::Data(Variant::Option, _), 0) => ("None".into(), Atom),
                (Ty::Data(Variant::Option, _), _) => {
                    (hang("Some".into(), part(0, Atom)), Application)
                }
                (Ty::Data(Variant::List, _), 0) => ("[]".into(), Atom),
                (Ty::Data(Variant::List, _), _) => {
                    (stack([part(0, Application) + " ::", part(1, Application)]), Operator)
                }
                (_, 0) => (hang("Last".into(), part(0, Atom)), Application),
                _ => (
                    hang("Link".into(), pair(part(0, Application), part(1, Application))),
                    Application,
                ),
            },
            Form::NewCell if is_array(&term.ty) => {
                (hang("Array.make 1".into(), part(0, Atom)), Application)
            }
            Form::NewCell => (hang("ref".into(), part(0, Atom)), Application),
            Form::Read if is_array(&term.part(0).ty) => (self.word(term.part(0)) + ".(0)", Atom),
            Form::Read => (format!("!{}", self.word(term.part(0))), Atom),
            Form::Write => {
                let assign = if is_array(&term.part(0).ty) { ".(0) <-" } else { " :=" };
                let head = self.word(term.part(0)) + assign;
                (hang(head, self.term(term.part(1), Application)), Operator)
            }
            Form::Send(signal) => {
                let verb = if *signal == Signal::Stop { "raise" } else { "perform" };
                (hang(format!("{verb} ({signal:?}"), part(0, Atom)) + ")", Application)
            }
            Form::Unpair | Form::Match(_) | Form::Handle { .. } => (self.cases(term), Open),
        }
    }

    /// A name, or else a term in parentheses.
    fn word(&mut self, term: &Term) -> String {
        match self.bare(term) {
            (name, Binding::Atom) if term.parts.is_empty() => name,
            (text, _) => format!("({})", indented(&text, 1)),
        }
    }

    fn cases(&mut self, term: &Term) -> String {
        let is_try = matches!(&term.form, Form::Handle { clauses, .. } if !clauses.contains(&Clause::Return));
        let keyword = if is_try { "try" } else { "match" };
        let mut lines = vec![stack([
            hang(keyword.into(), self.term(term.part(0), Binding::Open)),
            "with".into(),
        ])];
        for (index, case) in term.parts[1..].iter().enumerate() {
            let is_list = term.form == Form::Match(Variant::List);
            let bound = self.binders(case, if is_list { " :: " } else { ", " });
            let pattern = match (&term.form, index) {
                (Form::Match(Variant::Option), 0) => "None".into(),
                (Form::Match(Variant::Option), _) => format!("Some {bound}"),
                (Form::Match(Variant::List), 0) => "[]".into(),
                (Form::Match(Variant::Chain), 0) => format!("Last {bound}"),
                (Form::Match(Variant::Chain), _) => format!("Link ({bound})"),
                (Form::Handle { clauses, .. }, _) => {
                    let caught = |signal| match signal {
                        Signal::Stop if is_try => format!("Stop {bound}"),
                        Signal::Stop => format!("exception Stop {bound}"),
                        _ => format!("effect {signal:?} {bound}"),
                    };
                    match clauses[index] {
                        Clause::Return => bound,
                        Clause::Catch(signal) => caught(signal),
                        Clause::Guarded(signal, guard) => {
                            format!("{} when {guard}", caught(signal))
                        }
                    }
                }
                _ => bound,
            };
            let (bar, is_last) =
                (if term.parts.len() > 2 { "| " } else { "" }, index + 2 == term.parts.len());
            let body =
                self.term(&case.term, if is_last { Binding::Open } else { Binding::Operator });
            lines.push(hang(format!("{bar}{pattern} ->"), body));
        }
        stack(lines)
    }

    /// A [`Form::Let`] or [`Form::Define`] without its scope, then `end`.
    fn definition(&mut self, term: &Term, end: &str) -> String {
        let is_macro = term.ty == Ty::Items && term.part(0).level == Level::Compile;
        let keyword = if is_macro { "macro" } else { "let" };
        let definition = match &term.parts[..] {
            [base, step, scope] => {
                let [name, fuel] = ['f', 'n'].map(|letter| self.name(&scope.binders[0], letter));
                let parameters = self.binders(base, " ");
                let base_case = self.term(&base.term, Binding::Application);
                if let Some(itself) = step.binders.last() {
                    let call = format!("{name} ({fuel} - 1)");
                    self.names.insert(itself.name, (call, Binding::Application));
                }
                let step = self.term(&step.term, Binding::Open);
                self.names.insert(
                    scope.binders[0].name,
                    (format!("{name} {FUEL}"), Binding::Application),
                );
                let body = [
                    hang(format!("if {fuel} = 0 then"), base_case),
                    hang("else".into(), format!("({})", indented(&step, 1))),
                ];
                hang(format!("{keyword} rec {name} {fuel} {parameters} ="), stack(body))
            }
            [value, scope] => {
                if term.form == Form::Define {
                    self.used.insert(scope.binders[0].name);
                }
                let head = [self.binders(scope, " "), self.binders(value, " ")].join(" ");
                hang(
                    format!("{keyword} {} =", head.trim_end()),
                    self.term(&value.term, Binding::Open),
                )
            }
            _ => String::new(),
        };
        definition + end
    }

    fn binders(&mut self, part: &Part, separator: &str) -> String {
        part.binders.iter().map(|var| self.binder(var)).collect::<Vec<_>>().join(separator)
    }

    fn binder(&mut self, var: &Var) -> String {
        let letter = match (&var.ty, var.level) {
            (Ty::Unit, _) => return "()".into(),
            _ if !self.used.contains(&var.name) => return "_".into(),
            (Ty::Fun(_), _) => 'f',
            (Ty::Continuation(_), _) => 'k',
            (_, Level::Run) => 'x',
            (Ty::Code(_), _) => 'c',
            (Ty::Cell(..), _) => 'r',
            _ => 'v',
        };
        let name = self.name(var, letter);
        self.names.insert(var.name, (name.clone(), Binding::Atom));
        name
    }

    /// The copies that mutation makes of one binder share its name, and so shadow as they should.
    fn name(&mut self, var: &Var, letter: char) -> String {
        let numbers = self.numbers.entry(letter).or_default();
        let next = numbers.len() + 1;
        format!("{letter}{}", numbers.entry(var.name).or_insert(next))
    }
}

/// `text` with its later lines moved right.
fn indented(text: &str, columns: usize) -> String {
    text.replace('\n', &format!("\n{:columns$}", ""))
}

/// The pieces on one line if they fit, or else one under another.
fn stack(pieces: impl IntoIterator<Item = String>) -> String {
    let pieces: Vec<_> = pieces.into_iter().collect();
    let line = pieces.join(" ");
    if line.len() <= WIDTH && !line.contains('\n') { line } else { pieces.join("\n") }
}

/// `body` after `head`, or else indented under it.
fn hang(head: String, body: String) -> String {
    let fits = head.len() + body.len() < WIDTH && !head.contains('\n') && !body.contains('\n');
    if fits { format!("{head} {body}") } else { format!("{head}\n  {}", indented(&body, 2)) }
}

fn pair(a: String, b: String) -> String {
    format!("({})", indented(&stack([a + ",", b]), 1))
}
