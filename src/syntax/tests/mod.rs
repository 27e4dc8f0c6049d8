//! Trees are compared by their outlines, which leave out where things are written.

mod errors;
mod ocaml;
mod qsc;
mod robustness;
mod text;

use lasso::{Key, Rodeo, Spur};

use super::tree::Tree;
use super::{Mode, parse};
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;
use crate::stack::deeper;

struct Parsed {
    tree: Tree,
    names: Rodeo,
    errors: Vec<Diagnostic>,
}

fn parsed(mode: Mode, text: &str) -> Parsed {
    let mut names = Rodeo::new();
    let (tree, errors) = parse(text, 0, mode, &mut names, &Limits::default());
    Parsed { tree, names, errors }
}

impl Parsed {
    #[track_caller]
    fn valid(self) -> Self {
        assert!(self.errors.is_empty(), "{:#?}", self.errors);
        self
    }

    /// Appends `debug`, with what each index in it stands for in its place, and with no spans.
    fn expand(&self, debug: &str, outline: &mut String) {
        let mut pieces = debug.split_inclusive(|next: char| !next.is_ascii_alphanumeric());
        while let Some(piece) = pieces.next() {
            let mut index =
                || pieces.next().unwrap().trim_end_matches(')').parse::<usize>().unwrap();
            let node = match piece {
                "ExprId(" => format!("{:?}", self.tree.exprs[index()].0),
                "PatternId(" => format!("{:?}", self.tree.patterns[index()].0),
                "TypeId(" => format!("{:?}", self.tree.types[index()].0),
                "ModuleId(" => format!("{:?}", self.tree.modules[index()].0),
                "ModuleTypeId(" => format!("{:?}", self.tree.module_types[index()].0),
                "ClassId(" => format!("{:?}", self.tree.classes[index()].0),
                "Spur(" => {
                    let name = self.names.resolve(&Spur::try_from_usize(index() - 1).unwrap());
                    outline.push_str(&format!("{name:?}"));
                    continue;
                }
                "Span " => {
                    pieces.find(|piece| piece.ends_with('}'));
                    continue;
                }
                _ => {
                    outline.push_str(piece);
                    continue;
                }
            };
            deeper(|| self.expand(&node, outline));
        }
    }
}

#[track_caller]
fn outline(mode: Mode, text: &str) -> String {
    let (parsed, mut outline) = (parsed(mode, text), String::new());
    assert!(parsed.errors.is_empty(), "{text}\n{:#?}", parsed.errors);
    parsed.expand(&format!("{:?}", parsed.tree.items), &mut outline);
    outline
}

#[track_caller]
fn assert_same(mode: Mode, a: &str, b: &str) {
    assert_eq!(outline(mode, a), outline(mode, b), "\n{a}\n{b}");
}

#[test]
fn an_outline_shows_names_and_grouping() {
    let outlines = ["a - b - c", "a - (b - c)", "a - b - d"].map(|text| outline(Mode::Qsc, text));
    assert!(outlines[0] != outlines[1] && outlines[0] != outlines[2]);
    assert!(outlines[2].contains("\"d\""));
}
