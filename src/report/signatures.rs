//! The types of the items, laid out for a terminal.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::{Style, text};
use crate::classifiers::{Restriction, Signature};
use crate::front::Exported;
use crate::pipeline::Sources;
use crate::program::{Level, Program};

pub fn listing(
    program: &Program,
    signatures: &[Signature],
    sources: &Sources,
    style: Style,
) -> String {
    let mut out = String::new();
    for Signature { var, ty, conditions, restrictions } in signatures {
        let keyword = if program.vars[*var].level == Level::Run { "let" } else { "macro" };
        let name = program.var_name(*var);
        let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let name = if is_word { name.to_owned() } else { format!("( {name} )") };
        wrap(&mut out, &format!("{keyword} {name} : {ty}"), style);
        for (index, condition) in conditions.iter().enumerate() {
            let word = if index == 0 { "where" } else { "  and" };
            wrap(&mut out, &format!("  {word} {condition}"), style);
        }
        out.extend(restrictions.iter().map(|one| format!("  {}\n", in_words(one, sources))));
    }
    out
}

/// What a MetaOCaml file defines, as `ocamlc -i` lists it. A comment under each value that has code
/// in its type gives the classifiers.
pub fn interface(
    exports: &[Exported],
    signatures: &[Signature],
    sources: &Sources,
    style: Style,
) -> String {
    let by_var: FxHashMap<_, _> = signatures.iter().map(|found| (found.var, found)).collect();
    let mut out = String::new();
    for Exported { text, depth, var } in exports {
        let indent = "  ".repeat((*depth).min(DEEPEST_INDENT));
        let style = Style { width: style.width - indent.len(), ..style };
        let mut lines = String::new();
        wrap(&mut lines, text, style);
        let signature = var.and_then(|var| by_var.get(&var)).filter(|found| found.ty.contains('['));
        if let Some(Signature { ty, conditions, restrictions, .. }) = signature {
            let mut comment = vec![format!("  (* {ty}")];
            let words = std::iter::once("where").chain(std::iter::repeat("  and"));
            comment.extend(words.zip(conditions).map(|(word, text)| format!("     {word} {text}")));
            comment
                .extend(restrictions.iter().map(|one| format!("     {}", in_words(one, sources))));
            comment.last_mut().into_iter().for_each(|last| *last += " *)");
            comment.iter().for_each(|line| wrap(&mut lines, line, style));
        }
        out.extend(lines.lines().flat_map(|line| [&indent, line, "\n"]));
    }
    out
}

/// Modules that nest deeper than this are not indented further.
const DEEPEST_INDENT: usize = 12;

/// `argument 1 takes only closed code: it is run (3:14)`
fn in_words(Restriction { text, cause }: &Restriction, sources: &Sources) -> String {
    let place = cause.map(|span| format!(" ({})", sources.place(span)));
    text::visible(&format!("{text}{}", place.unwrap_or_default())).to_string()
}

/// Adds `line`, broken after arrows where it is too wide: outside parentheses, if that will do.
fn wrap(out: &mut String, line: &str, style: Style) {
    const HANGING: &str = "      ";
    let line = text::visible(line);
    let mut pieces = Vec::new();
    // The bracket that opens a comment is no reason to keep the rest together.
    let (mut group, mut depth) = (Vec::new(), 0);
    for piece in line.split_inclusive("-> ") {
        group.push(piece);
        depth = (depth + piece.replace("(* ", "").matches('(').count())
            .saturating_sub(piece.matches(')').count());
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
