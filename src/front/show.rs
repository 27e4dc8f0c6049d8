//! OCaml's types as text: `x:int -> [> `A ] -> 'a code`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Front;
use super::terms::{ConId, Definition, GENERIC, Head, Mark, Terms, Ty};
use crate::program::{CellKind, Dialect, Label, Program, Symbol};
use crate::stack::deeper;
use crate::types::letter;

/// How many nodes of a type an error shows.
const BRIEF: usize = 40;

/// The loosest form that may stand in a place without parentheses.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Precedence {
    Alias,
    Arrow,
    Tuple,
    Atom,
}

/// Prints types, naming their variables alike from one to the next.
pub struct Printer<'p> {
    pub terms: &'p mut Terms,
    pub program: &'p Program,
    /// The module in which the text stands, whose own types need no qualifier.
    pub path: Option<Symbol>,
    /// The names of the parameters of the declaration being printed.
    pub parameters: Vec<String>,
    /// If set, a variable that is not generalised is `'_weak1`, and is numbered here.
    pub weak: Option<&'p mut FxHashMap<Ty, usize>>,
    names: FxHashMap<Ty, usize>,
    /// The polymorphic variants that occur twice, and whether each has been written out.
    shared: FxHashMap<Ty, bool>,
    /// How many more nodes to show. The rest are left out.
    room: usize,
}

impl Front<'_, '_> {
    /// The types as text for an error. A very long one is cut short.
    pub(super) fn show<const N: usize>(&mut self, types: [Ty; N]) -> [String; N] {
        let mut printer = Printer::new(&mut self.terms, &self.program, self.cx.path);
        types.map(|ty| printer.limited(ty, Precedence::Alias, BRIEF))
    }
}

impl<'p> Printer<'p> {
    pub fn new(terms: &'p mut Terms, program: &'p Program, path: Option<Symbol>) -> Self {
        let (names, shared) = Default::default();
        Printer { terms, program, path, parameters: Vec::new(), weak: None, names, shared, room: 0 }
    }

    /// `ty`, with at most `room` nodes.
    pub fn limited(&mut self, ty: Ty, place: Precedence, room: usize) -> String {
        let mut text = String::new();
        self.room = room;
        self.shared.clear();
        self.find_shared(ty, &mut FxHashSet::default(), &mut Vec::new(), &mut { room });
        self.write(ty, place, &mut text);
        text
    }

    /// What tells one polymorphic variant from another, and whether that is a variable.
    fn row_key(&mut self, ty: Ty) -> (Ty, bool) {
        let row = self.terms.row(ty);
        let mut open = [row.rest].into_iter().chain(row.tags.iter().map(|tag| tag.presence));
        let open = open.find(|&part| matches!(self.terms.head(part), Head::Unknown(..)));
        (self.terms.root(open.unwrap_or(ty)), open.is_some())
    }

    fn find_shared(
        &mut self,
        ty: Ty,
        seen: &mut FxHashSet<Ty>,
        around: &mut Vec<Ty>,
        room: &mut usize,
    ) {
        let Some(left) = room.checked_sub(1) else { return };
        *room = left;
        let (depth, mut parts) = (around.len(), self.terms.parts(ty).to_vec());
        if let Head::Tags(_) = self.terms.head(ty) {
            let (key, is_variable) = self.row_key(ty);
            if around.contains(&key) || is_variable && !seen.insert(key) {
                self.shared.insert(key, false);
                return;
            }
            around.push(key);
            parts = self.terms.row(ty).tags.iter().map(|tag| tag.argument).collect();
        }
        parts.into_iter().for_each(|part| deeper(|| self.find_shared(part, seen, around, room)));
        around.truncate(depth);
    }

    fn write(&mut self, mut ty: Ty, place: Precedence, out: &mut String) {
        let Some(room) = self.room.checked_sub(1) else { return out.push('…') };
        self.room = room;
        // A `.qsc` file's abbreviations are expanded wherever its types are shown.
        while let Head::Named(con) = self.terms.head(ty)
            && self.program.dialect == Dialect::Qsc
            && self.terms.cons[con].path.is_none()
            && let Ok(Some(expansion)) = self.terms.expand_once(ty)
        {
            ty = expansion;
        }
        let key = matches!(self.terms.head(ty), Head::Tags(_)).then(|| self.row_key(ty).0);
        let alias = key.filter(|key| self.shared.contains_key(key));
        let name = alias.map(|key| self.variable(key));
        if let Some((key, name)) = alias.zip(name.as_ref())
            && self.shared.insert(key, true) == Some(true)
        {
            return out.push_str(name);
        }
        let own = match self.terms.head(ty) {
            _ if alias.is_some() => Precedence::Alias,
            Head::Arrow(_) => Precedence::Arrow,
            Head::Tuple => Precedence::Tuple,
            _ => Precedence::Atom,
        };
        out.extend((own < place).then_some('('));
        deeper(|| self.bare(ty, out));
        out.extend(name.map(|name| format!(" as {name}")));
        out.extend((own < place).then_some(')'));
    }

    fn variable(&mut self, ty: Ty) -> String {
        let root = self.terms.root(ty);
        if let (Head::Unknown(_, depth), Some(weak)) = (self.terms.head(ty), &mut self.weak)
            && depth != GENERIC
        {
            let next = weak.len() + 1;
            return format!("'_weak{}", weak.entry(root).or_insert(next));
        }
        let next = self.names.len() + self.parameters.len();
        format!("'{}", letter(*self.names.entry(root).or_insert(next)))
    }

    fn bare(&mut self, ty: Ty, out: &mut String) {
        let parts = self.terms.parts(ty);
        match self.terms.head(ty) {
            Head::Unknown(..) => *out += &self.variable(ty),
            Head::Rigid(rigid) => *out += self.program.name(self.terms.rigids[rigid]),
            Head::Parameter(index) => match self.parameters.get(index as usize) {
                Some(name) => *out += name,
                None => *out += &format!("'{}", letter(index as usize)),
            },
            Head::Unseen | Head::Mark(_) => out.push('_'),
            Head::Base(base) => *out += base.name(),
            Head::Tuple => self.separated(&parts, " * ", Precedence::Atom, out),
            Head::Arrow(label) => {
                let parameter = match label {
                    Label::Positional => parts[0],
                    Label::Named(name) => {
                        *out += &format!("{}:", self.program.name(name));
                        parts[0]
                    }
                    Label::Optional(name) => {
                        *out += &format!("?{}:", self.program.name(name));
                        self.terms.parts(parts[0]).first().copied().unwrap_or(parts[0])
                    }
                };
                self.write(parameter, Precedence::Tuple, out);
                *out += " -> ";
                self.write(parts[1], Precedence::Arrow, out);
            }
            Head::Continuation => self.applied(&parts, "continuation", out),
            Head::Code => self.applied(
                &parts,
                if self.program.dialect == Dialect::Qsc { "expr" } else { "code" },
                out,
            ),
            Head::Cell(CellKind::Ref) => self.applied(&parts, "ref", out),
            Head::Cell(CellKind::Array) => self.applied(&parts, "array", out),
            Head::Named(con) if matches!(self.terms.cons[con].definition, Definition::Package) => {
                *out += &format!("(module {}", self.con_name(con));
                for (index, name) in
                    self.terms.cons[con].parameters.clone().iter().flatten().enumerate()
                {
                    *out += &format!(
                        " {} type {} = ",
                        if index == 0 { "with" } else { "and" },
                        self.program.name(*name)
                    );
                    self.write(parts[index], Precedence::Arrow, out);
                }
                out.push(')');
            }
            Head::Named(con) => self.applied(&parts, &self.con_name(con), out),
            Head::Tags(_) => self.variants(ty, out),
        }
    }

    pub fn con_name(&self, con: ConId) -> String {
        let (name, path) =
            (self.program.name(self.terms.cons[con].name), self.terms.cons[con].path);
        let mut path = path.map_or("", |path| self.program.name(path));
        if ["Internal'", "Codelib"].contains(&path) {
            path = "";
        }
        for outer in self.path.map_or("", |path| self.program.name(path)).split('.') {
            match path.strip_prefix(outer) {
                Some(rest) if rest.is_empty() || rest.starts_with('.') => {
                    path = rest.trim_start_matches('.')
                }
                _ => break,
            }
        }
        if path.is_empty() { name.to_owned() } else { format!("{path}.{name}") }
    }

    fn variants(&mut self, ty: Ty, out: &mut String) {
        let row = self.terms.row(ty);
        let mut tags: Vec<_> = row
            .tags
            .iter()
            .map(|tag| {
                (
                    self.program.name(self.terms.tags.names[tag.id].0),
                    self.terms.head(tag.presence),
                    tag.argument,
                )
            })
            .collect();
        tags.retain(|&(_, presence, _)| presence != Head::Mark(Mark::Absent));
        tags.sort_by_key(|&(name, ..)| name);
        let present = tags.iter().filter(|(_, presence, _)| *presence == Head::Mark(Mark::Present));
        let present: Vec<String> = present.map(|(name, ..)| format!("`{name}")).collect();
        let (is_closed, is_exact) =
            (self.terms.head(row.rest) == Head::Mark(Mark::Closed), present.len() == tags.len());
        *out += match (is_closed, is_exact) {
            (true, true) => "[",
            (true, false) => "[<",
            (false, _) => "[>",
        };
        for (index, (name, _, argument)) in tags.into_iter().enumerate().take(self.room.max(1)) {
            *out += &format!("{} `{name}", if index == 0 { "" } else { " |" });
            if !matches!(self.terms.head(argument), Head::Mark(_)) {
                *out += " of ";
                self.write(argument, Precedence::Arrow, out);
            }
        }
        if is_closed && !is_exact && !present.is_empty() {
            *out += &format!(" > {}", present.join(" "));
        }
        *out += " ]";
    }

    /// `name`, `a name` or `(a, b) name`.
    fn applied(&mut self, arguments: &[Ty], name: &str, out: &mut String) {
        match arguments {
            [] => {}
            [only] => {
                self.write(*only, Precedence::Atom, out);
                out.push(' ');
            }
            _ => {
                out.push('(');
                self.separated(arguments, ", ", Precedence::Alias, out);
                *out += ") ";
            }
        }
        *out += name;
    }

    fn separated(&mut self, parts: &[Ty], separator: &str, place: Precedence, out: &mut String) {
        for (index, part) in parts.iter().enumerate() {
            if index > 0 {
                *out += separator;
            }
            let last = self.room == 0;
            self.write(*part, place, out);
            if last {
                break;
            }
        }
    }
}
