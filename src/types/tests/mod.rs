//! Each rule is tested in both directions: a program that it admits, and one that it refuses.

mod effects;
mod errors;
mod limits;
mod shapes;

use super::{Decoration, Spot, TypePrinter, Typing};
use crate::diagnostic::{Diagnostic, ErrorCode};
use crate::limits::Limits;
use crate::program::{Dialect, Item, Program};

fn infer_within(source: &str, limits: &Limits) -> Result<(Program, Typing), Vec<Diagnostic>> {
    crate::front::typed(source, Dialect::Qsc, limits)
}

fn infer(source: &str) -> Result<(Program, Typing), Vec<Diagnostic>> {
    infer_within(source, &Limits::default())
}

/// The type, with its effects, of the last variable that `source` defines.
#[track_caller]
fn type_of(source: &str) -> String {
    let (program, Typing { shapes, effects }) = infer(source).unwrap();
    let groups = program.items.iter().filter_map(|item| match item {
        Item::Let(group) | Item::Macro(group) => Some(group),
        _ => None,
    });
    let var = groups.flat_map(|group| program.bound_by(group)).last().unwrap();
    TypePrinter::new(&program, &shapes.table).decorated(shapes.of_var[var], |spot| match spot {
        Spot::Effects(index) => {
            Decoration { effects: effects.describe(&program, var, index), ..Decoration::default() }
        }
        Spot::Variant => Decoration::default(),
    })
}

fn codes(source: &str) -> Vec<ErrorCode> {
    infer(source).err().unwrap_or_default().iter().map(|error| error.code).collect()
}

#[track_caller]
fn accepts(source: &str) {
    assert_eq!(infer(source).err(), None, "{source}");
}

#[track_caller]
fn rejects(source: &str, code: ErrorCode) {
    assert_eq!(codes(source), [code], "{source}");
}

/// `template` is accepted with `good` for its `?`, and has one error, `code`, with `bad`.
#[track_caller]
fn separates(template: &str, good: &str, bad: &str, code: ErrorCode) {
    accepts(&template.replace('?', good));
    rejects(&template.replace('?', bad), code);
}
