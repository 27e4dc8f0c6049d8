//! The types of the items, laid out for a terminal.

use unicode_width::UnicodeWidthStr;

use super::{Style, text};
use crate::classifiers::Signature;
use crate::program::{Level, Program};

pub fn listing(program: &Program, signatures: &[Signature], style: Style) -> String {
    let mut out = String::new();
    for Signature { var, ty, conditions } in signatures {
        let keyword = if program.vars[*var].level == Level::Run { "let" } else { "macro" };
        let name = program.var_name(*var);
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let name = if is_word { name.to_owned() } else { format!("( {name} )") };
        wrap(&mut out, &format!("{keyword} {name} : {ty}"), style);
        for (index, condition) in conditions.iter().enumerate() {
            let word = if index == 0 { "where" } else { "  and" };
            wrap(&mut out, &format!("  {word} {condition}"), style);
        }
    }
    out
}

/// Adds `line`, broken after arrows where it is too wide: outside parentheses, if that will do.
fn wrap(out: &mut String, line: &str, style: Style) {
    const HANGING: &str = "      ";
    let line = text::visible(line);
    let mut pieces = Vec::new();
    let (mut group, mut depth) = (Vec::new(), 0);
    for piece in line.split_inclusive("-> ") {
        group.push(piece);
        depth = (depth + piece.matches('(').count()).saturating_sub(piece.matches(')').count());
        if depth == 0 && HANGING.len() + group.concat().width() <= style.width {
            pieces.push(std::mem::take(&mut group).concat());
        } else if depth == 0 {
            pieces.extend(group.drain(..).map(str::to_owned));
        }
    }
    let mut column = 0;
    for piece in pieces.iter().map(String::as_str).chain(group) {
        if column > HANGING.len() && column + piece.trim_end().width() > style.width {
            out.truncate(out.trim_end().len());
            out.extend(["\n", HANGING]);
            column = HANGING.len();
        }
        out.push_str(piece);
        column += piece.width();
    }
    out.push('\n');
}
