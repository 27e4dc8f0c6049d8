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

/// Adds `line`, broken after arrows where it is too wide.
fn wrap(out: &mut String, line: &str, style: Style) {
    const HANGING: &str = "\n      ";
    let mut column = 0;
    for piece in text::visible(line).split_inclusive("-> ") {
        if column > HANGING.len() && column + piece.trim_end().width() > style.width {
            out.truncate(out.trim_end().len());
            out.push_str(HANGING);
            column = HANGING.len() - 1;
        }
        out.push_str(piece);
        column += piece.width();
    }
    out.push('\n');
}
