//! A [`Sample`] as source text, with only the declarations that it needs, variables named after
//! their types, and `_` for those that are never used.

mod declarations;
mod spelling;

use rustc_hash::{FxHashMap, FxHashSet};

use super::term::{Clause, Closing, Form, Name, Part, Sample, Term, Var};
use super::ty::{Signal, Ty, Variant};
use crate::program::{CellKind, Level};
use declarations::{CONSTRUCTORS, Declared};
use spelling::{Cells, Labels};
pub use spelling::{Pairs, Spelling};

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
        let (names, numbers, labelled) = Default::default();
        let (declared, spelling) = (Declared::new(self), self.spelling);
        let mut printer =
            Printer { declared, spelling, used: used.collect(), names, numbers, labelled };
        let (mut source, mut items) = (String::new(), &self.items);
        while let Some(rest) = items.parts.last() {
            let item = printer.definition(items, "");
            let is_macro = items.part(0).level == Level::Compile;
            source += &match spelling.functors && is_macro && items.form == Form::Define {
                true => in_functor(&item, source.matches("module F").count() + 1),
                false => item,
            };
            source.push('\n');
            items = &rest.term;
        }
        printer.declared.source(&source) + &source + spelling.bystander()
    }
}

/// `item` as the body of a functor, which is applied and opened.
fn in_functor(item: &str, number: usize) -> String {
    let item = indented(item, 2);
    format!("module F{number} (_ : sig end) = struct\n  {item}\nend\nopen F{number} (struct end)")
}

struct Printer<'a> {
    declared: Declared<'a>,
    spelling: Spelling,
    /// The functions whose first parameter has a label, by their own names.
    labelled: FxHashMap<Name, String>,
    used: FxHashSet<Name>,
    /// A variable of type `unit` has no name.
    names: FxHashMap<Name, (String, Binding)>,
    numbers: FxHashMap<char, FxHashMap<Name, usize>>,
}

impl Printer<'_> {
    fn term(&mut self, term: &Term, place: Binding) -> String {
        let (text, binding) = self.bare(term);
        if binding < place { format!("({})", indented(&text, 1)) } else { text }
    }

    fn bare(&mut self, term: &Term) -> (String, Binding) {
        use Binding::{Application, Atom, Open, Operator};
        let ([open, close, splice], cells) = (self.spelling.brackets(), self.spelling.cells);
        let is_labelled = matches!(term.parts.first().map(|callee| &callee.term.form),
            Some(Form::Var(name)) if self.labelled.contains_key(name));
        let mut part = |index: usize, place| self.term(term.part(index), place);
        let is_array = |ty: &Ty| matches!(ty, Ty::Cell(CellKind::Array, _));
        match &term.form {
            Form::Literal(n) if term.ty == Ty::Int => (n.to_string(), Atom),
            Form::Literal(n) if term.ty == Ty::Bool => ((*n > 0).to_string(), Atom),
            Form::Literal(_) if term.ty == Ty::Locus => ("locus_global".into(), Atom),
            Form::Literal(_) => ("()".into(), Atom),
            Form::Var(Name::Library(name)) => ((*name).into(), Application),
            Form::Var(name) => self.names.get(name).cloned().unwrap_or(("()".into(), Atom)),
            Form::Quote if term.part(0).parts.is_empty() => {
                (format!("{open}{}{close}", part(0, Open)), Atom)
            }
            Form::Quote => (format!("{open} {} {close}", indented(&part(0, Open), 3)), Atom),
            Form::Splice => {
                (format!("{splice}{}", indented(&self.word(term.part(0)), splice.len())), Atom)
            }
            Form::Lift => (hang("lift".into(), part(0, Atom)), Application),
            Form::Close(closing) => {
                let name = match closing {
                    Closing::Close => "closed",
                    Closing::Run => "evaluated",
                    Closing::Persist => "persisted",
                };
                (hang(name.into(), part(0, Atom)), Application)
            }
            Form::Genlet => {
                let locus = (term.parts.len() > 1).then(|| format!(" ~locus:{}", part(1, Atom)));
                (hang(format!("genlet{}", locus.unwrap_or_default()), part(0, Atom)), Application)
            }
            Form::WithLocus => {
                let head = format!("with_locus (fun {} ->", self.binders(&term.parts[0], " "));
                (hang(head, self.term(term.part(0), Open)) + ")", Application)
            }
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
            Form::Apply if is_labelled => (self.labelled_call(term), Application),
            Form::Apply => {
                let callee = match term.part(0).ty {
                    Ty::Continuation(_) => format!("continue {}", part(0, Atom)),
                    _ if term.part(0).parts.is_empty() => part(0, Application),
                    _ => part(0, Atom),
                };
                (hang(callee, stack((1..term.parts.len()).map(|i| part(i, Atom)))), Application)
            }
            Form::Pair => {
                let parts = [part(0, Application), part(1, Application)];
                self.pair(&term.ty, parts)
            }
            Form::Construct(index) => match (&term.ty, index) {
                (Ty::Data(Variant::Option, _), 0) => ("None".into(), Atom),
                (Ty::Data(Variant::Option, _), _) => {
                    (hang("Some".into(), part(0, Atom)), Application)
                }
                (Ty::Data(Variant::List, _), 0) => ("[]".into(), Atom),
                (Ty::Data(Variant::List, _), _) => {
                    (stack([part(0, Application) + " ::", part(1, Application)]), Operator)
                }
                (ty, _) => {
                    let fields = (0..term.parts.len())
                        .map(|i| part(i, if term.parts.len() > 1 { Application } else { Atom }));
                    let variant = if let Ty::Data(Variant::Declared(v), _) = ty { *v } else { 0 };
                    (
                        hang(CONSTRUCTORS[variant][*index].into(), tuple(fields.collect())),
                        Application,
                    )
                }
            },
            Form::NewCell if is_array(&term.ty) => {
                (hang("Array.make 1".into(), part(0, Atom)), Application)
            }
            Form::NewCell if cells == Cells::Field => {
                (hang("{ held =".into(), part(0, Application)) + " }", Atom)
            }
            Form::NewCell if cells != Cells::Ref => {
                (hang("Slot.make".into(), part(0, Atom)), Application)
            }
            Form::NewCell => (hang("ref".into(), part(0, Atom)), Application),
            Form::Read if is_array(&term.part(0).ty) => (self.word(term.part(0)) + ".(0)", Atom),
            Form::Read if cells == Cells::Field => (self.word(term.part(0)) + ".held", Atom),
            Form::Read if cells != Cells::Ref => {
                (hang("Slot.get".into(), part(0, Atom)), Application)
            }
            Form::Read => (format!("!{}", self.word(term.part(0))), Atom),
            Form::Write => {
                let assign = match cells {
                    _ if is_array(&term.part(0).ty) => ".(0) <-",
                    Cells::Ref => " :=",
                    Cells::Field => ".held <-",
                    _ => {
                        return (
                            hang("Slot.set".into(), stack([0, 1].map(|i| part(i, Atom)))),
                            Application,
                        );
                    }
                };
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

    /// The expression or the pattern for a pair of type `ty`.
    fn pair(&mut self, ty: &Ty, [left, right]: [String; 2]) -> (String, Binding) {
        match (self.spelling.pairs, self.declared.pair(ty)) {
            (Pairs::Tuple, _) => (tuple(vec![left, right]), Binding::Atom),
            (Pairs::Variant, n) => {
                (hang(format!("Pair{n}"), tuple(vec![left, right])), Binding::Application)
            }
            (Pairs::Record, n) => {
                let fields =
                    [hang(format!("left{n} ="), left) + ";", hang(format!("right{n} ="), right)];
                (format!("{{ {} }}", indented(&stack(fields), 2)), Binding::Atom)
            }
        }
    }

    /// The labelled argument goes last, so that the front end has to put it back.
    fn labelled_call(&mut self, call: &Term) -> String {
        let Form::Var(callee) = call.part(0).form else { return String::new() };
        let mut arguments: Vec<_> =
            call.parts[1..].iter().map(|part| self.term(&part.term, Binding::Atom)).collect();
        arguments[0].insert_str(0, "~first:");
        arguments.rotate_left(1);
        hang(self.labelled[&callee].clone(), stack(arguments))
    }

    /// The name and the parameters of a function whose first parameter has a label. Where it is not
    /// called, it is wrapped in a function that has none.
    fn labelled_head(&mut self, function: &Var, parameters: &[Var]) -> String {
        let name = self.binder(function);
        let mut parameters: Vec<_> = parameters.iter().map(|var| self.binder(var)).collect();
        parameters[0] = match self.spelling.labels {
            Labels::Optional if parameters.len() > 1 => {
                format!("?first:({} = assert false)", parameters[0])
            }
            _ => format!("~first:{}", parameters[0]),
        };
        let passed = ["a", "b", "c", "d"][..parameters.len()].join(" ");
        let wrapped = format!("(fun {passed} -> {name} ~first:{passed})");
        self.names.insert(function.name, (wrapped, Binding::Atom));
        self.labelled.insert(function.name, name.clone());
        format!("{name} {}", parameters.join(" "))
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
                (Form::Match(Variant::Declared(variant)), _) => {
                    let fields = case.binders.iter().map(|var| self.binder(var)).collect();
                    format!("{} {}", CONSTRUCTORS[*variant][index], tuple(fields))
                }
                (Form::Unpair, _) => {
                    let parts = [0, 1].map(|index| self.binder(&case.binders[index]));
                    self.pair(&term.part(0).ty, parts).0
                }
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
        let is_metaocaml = self.spelling.is_metaocaml();
        let keyword = if is_macro && !is_metaocaml { "macro" } else { "let" };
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
                let (step, partner) = match self.spelling.mutual {
                    true => {
                        let partner = name.replacen('f', "g", 1);
                        let arguments = ["a", "b", "c", "d"][..base.binders.len()].join(" ");
                        let head = format!("and {partner} {fuel} {parameters} =");
                        let base_case = format!(
                            "(fun {parameters} -> {}) {arguments}",
                            indented(&base_case, 2)
                        );
                        let call = format!("{partner} {fuel} {arguments}");
                        ([arguments, base_case, call], format!("\n{}", hang(head, step)))
                    }
                    false => (
                        [parameters, base_case, format!("({})", indented(&step, 1))],
                        String::new(),
                    ),
                };
                let [parameters, base_case, step] = step;
                let body =
                    [hang(format!("if {fuel} = 0 then"), base_case), hang("else".into(), step)];
                hang(format!("{keyword} rec {name} {fuel} {parameters} ="), stack(body)) + &partner
            }
            // What a `.qsc` file would generate, a MetaOCaml one runs.
            [value, scope] if is_metaocaml && term.ty == Ty::Items && !is_macro => {
                let head = format!("let {} =", self.binders(scope, " "));
                let parameters = self.binders(value, " ");
                let mut code = self.term(&value.term, Binding::Open);
                if !parameters.is_empty() {
                    code = hang(format!("fun {parameters} ->"), code);
                }
                hang(head, format!("Runcode.run .< {} >.", indented(&code, 2)))
            }
            [value, scope] => {
                let is_function = term.form == Form::Define;
                if is_function {
                    self.used.insert(scope.binders[0].name);
                }
                let is_labelled = is_function && self.spelling.labels != Labels::None;
                let head = match is_labelled && value.term.level == Level::Compile {
                    true => self.labelled_head(&scope.binders[0], &value.binders),
                    false => [self.binders(scope, " "), self.binders(value, " ")].join(" "),
                };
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
            (Ty::Locus, _) => 'l',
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

/// One part as it is, or several in parentheses.
fn tuple(mut parts: Vec<String>) -> String {
    let Some(last) = parts.pop() else { return "()".into() };
    if parts.is_empty() {
        return last;
    }
    let parts = parts.into_iter().map(|part| part + ",").chain([last]);
    format!("({})", indented(&stack(parts), 1))
}
