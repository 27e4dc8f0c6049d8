//! The types, operations and helpers that a random program needs, as text.

use std::fmt::Write;

use super::spelling::Pairs;
use crate::fuzz::term::{Clause, Form, Sample};
use crate::fuzz::ty::{Effects, Signal, Ty, VARIANTS, Variant};
use crate::program::CellKind;

const TYPES: [&str; VARIANTS] = ["box", "chain", "tree"];
pub const CONSTRUCTORS: [[&str; 2]; VARIANTS] =
    [["Boxed", "Packed"], ["Last", "Link"], ["Leaf", "Node"]];

/// What a MetaOCaml program defines, if it uses the word.
const HELPERS: [(&str, &str); 6] = [
    ("perform", "open Effect"),
    ("continue", "open Effect.Deep"),
    ("lift", "let lift x = .<x>."),
    ("closed", "let closed c = open_code (close_code c)"),
    ("evaluated", "let evaluated c = let v : int = Runcode.run c in .<v>."),
    ("persisted", "let persisted c = let f () : int = Runcode.run c in .< f () >."),
];

/// What has been found to need a declaration.
pub struct Declared<'a> {
    sample: &'a Sample,
    signals: Effects,
    variants: Vec<usize>,
    /// Each has a declaration of its own, unless it is spelt as a tuple.
    pairs: Vec<Ty>,
    /// Some pair has a type variable in it, so one declaration with two parameters serves them all.
    has_open_pairs: bool,
    has_cells: bool,
}

impl<'a> Declared<'a> {
    pub fn new(sample: &'a Sample) -> Self {
        let is_open_pair = |ty: &Ty| matches!(ty, Ty::Pair(..)) && ty.is_open();
        let fields = sample.declarations.variants.iter().flatten().flatten();
        let binders = sample.items.subterms().flat_map(|term| &term.parts).flat_map(|p| &p.binders);
        let mut types = sample
            .items
            .subterms()
            .map(|term| &term.ty)
            .chain(binders.map(|var| &var.ty))
            .chain(fields);
        let has_open_pairs = types.any(|ty| ty.any(&is_open_pair));
        let (signals, variants, pairs, has_cells) = Default::default();
        let mut declared = Declared { sample, signals, variants, pairs, has_open_pairs, has_cells };
        for term in sample.items.subterms() {
            match (&term.form, &term.ty) {
                (Form::Send(signal), _) => declared.signals = declared.signals | (*signal).into(),
                (Form::Handle { clauses, .. }, _) => {
                    for clause in clauses {
                        if let Clause::Catch(signal) | Clause::Guarded(signal, _) = clause {
                            declared.signals = declared.signals | (*signal).into();
                        }
                    }
                }
                (Form::Match(Variant::Declared(index)), _)
                | (Form::Construct(_), Ty::Data(Variant::Declared(index), _)) => {
                    declared.variant(*index);
                }
                (Form::NewCell | Form::Read | Form::Write, _) => declared.has_cells = true,
                _ => {}
            }
        }
        declared
    }

    fn variant(&mut self, index: usize) -> &'static str {
        if !self.variants.contains(&index) {
            self.variants.push(index);
        }
        TYPES[index]
    }

    /// The number of the declaration for a pair of type `ty`.
    pub fn pair(&mut self, ty: &Ty) -> usize {
        let general = Ty::Pair(Ty::Parameter.into(), Ty::Parameter.into());
        let ty = if self.has_open_pairs { &general } else { ty };
        if !self.pairs.contains(ty) {
            self.pairs.push(ty.clone());
        }
        1 + self.pairs.iter().take_while(|&known| known != ty).count()
    }

    /// Whether the declaration of a pair leaves this part to a parameter. It cannot name effects,
    /// since it comes before them.
    fn is_parameter(&self, part: &Ty) -> bool {
        self.has_open_pairs
            || part.any(&|ty| ty.arrow().is_some_and(|arrow| arrow.effects != Effects::NONE))
    }

    /// The declarations that `items`, the text of the program, needs.
    pub fn source(&mut self, items: &str) -> String {
        let (sample, spelling) = (self.sample, self.sample.spelling);
        let mut signals = String::new();
        for signal in self.signals.signals() {
            let (argument, result) = sample.declarations.signature(signal);
            let argument = self.written(argument);
            let line = match signal {
                Signal::Stop => format!("exception Stop of {argument}"),
                _ if spelling.is_metaocaml() => {
                    format!(
                        "type _ Effect.t += {signal:?} : {argument} -> {} Effect.t",
                        self.written(result)
                    )
                }
                _ => format!("effect {signal:?} : {argument} -> {}", self.written(result)),
            };
            writeln!(signals, "{line}").ok();
        }
        // Writing one type may call for another.
        let (mut types, mut variants, mut pairs) = (Vec::new(), 0, 0);
        loop {
            if let Some(&index) = self.variants.get(variants) {
                types.push(self.variant_declaration(index));
                variants += 1;
            } else if let Some(Ty::Pair(left, right)) = self.pairs.get(pairs).cloned()
                && spelling.pairs != Pairs::Tuple
            {
                pairs += 1;
                types.push(self.pair_declaration([&left, &right], pairs));
            } else {
                break;
            }
        }
        let helpers =
            HELPERS.iter().filter(|(word, _)| spelling.is_metaocaml() && items.contains(word));
        let mut source: String = helpers.flat_map(|(_, helper)| [helper, "\n"]).collect();
        source += if self.has_cells { spelling.cells.declaration() } else { "" };
        if !types.is_empty() {
            writeln!(source, "type {}", types.join("\nand ")).ok();
        }
        source + &signals
    }

    fn variant_declaration(&mut self, index: usize) -> String {
        let [first, second] = [0, 1].map(|which| {
            let fields = self.sample.declarations.variants[index][which].iter();
            let fields: Vec<_> = fields.map(|field| self.written(field)).collect();
            format!("{} of {}", CONSTRUCTORS[index][which], fields.join(" * "))
        });
        format!("'a {} = {first} | {second}", TYPES[index])
    }

    fn pair_declaration(&mut self, parts: [&Ty; 2], number: usize) -> String {
        let mut parameters = Vec::new();
        let [left, right] = [(parts[0], "'a"), (parts[1], "'b")].map(|(part, parameter)| {
            parameters.extend(self.is_parameter(part).then(|| parameter.to_owned()));
            if self.is_parameter(part) { parameter.to_owned() } else { self.written(part) }
        });
        let name = applied(&parameters, number);
        match self.sample.spelling.pairs {
            Pairs::Record => {
                format!("{name} = {{ left{number} : {left}; right{number} : {right} }}")
            }
            _ => format!("{name} = Pair{number} of {left} * {right}"),
        }
    }

    /// `ty` as an atom of a declaration.
    fn written(&mut self, ty: &Ty) -> String {
        let spelling = self.sample.spelling;
        let (part, name) = match ty {
            Ty::Unit | Ty::Items => return "unit".into(),
            Ty::Bool => return "bool".into(),
            Ty::Int => return "int".into(),
            Ty::Locus => return "locus".into(),
            Ty::Parameter => return "'a".into(),
            Ty::Pair(a, b) if spelling.pairs == Pairs::Tuple => {
                return format!("({} * {})", self.written(a), self.written(b));
            }
            Ty::Pair(a, b) => {
                let parts =
                    Vec::from_iter([a, b].into_iter().filter(|part| self.is_parameter(part)));
                let arguments: Vec<_> = parts.into_iter().map(|part| self.written(part)).collect();
                return applied(&arguments, self.pair(ty));
            }
            Ty::Fun(arrow) | Ty::Continuation(arrow) => {
                let listed = (arrow.effects & (self.signals - Signal::Stop.into())).signals();
                let listed: Vec<_> = listed.map(|signal| format!("{signal:?}")).collect();
                let last = match listed.is_empty() || spelling.is_metaocaml() {
                    true => "->".into(),
                    false => format!("-[{}]->", listed.join(", ")),
                };
                let parameters: Vec<_> =
                    arrow.parameters.iter().map(|ty| self.written(ty)).collect();
                return format!(
                    "({} {last} {})",
                    parameters.join(" -> "),
                    self.written(&arrow.result)
                );
            }
            Ty::Code(value) => (value, if spelling.is_metaocaml() { "code" } else { "expr" }),
            Ty::Data(Variant::Option, element) => (element, "option"),
            Ty::Data(Variant::List, element) => (element, "list"),
            Ty::Data(Variant::Declared(index), element) => (element, self.variant(*index)),
            Ty::Cell(CellKind::Array, content) => (content, "array"),
            Ty::Cell(CellKind::Ref, content) => {
                self.has_cells = true;
                (content, spelling.cells.type_name())
            }
        };
        format!("{} {name}", self.written(part))
    }
}

fn applied(arguments: &[String], pair: usize) -> String {
    match arguments {
        [] => format!("pair{pair}"),
        _ => format!("({}) pair{pair}", arguments.join(", ")),
    }
}
