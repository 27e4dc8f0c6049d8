//! The order ⊑ in Graphviz's DOT language.

use std::cmp::Reverse;
use std::fmt::Write;

use petgraph::graph::NodeIndex;
use petgraph::visit::EdgeRef;

use super::text;
use crate::classifiers::{Arrow, Picture, Region, Subject};
use crate::escape;
use crate::pipeline::Sources;
use crate::program::{ExprKind, Program};
use crate::span::Span;

const RED: &str = r##"color="#c62828", fontcolor="#c62828", penwidth=2"##;

/// The characters of source that a label shows.
const LABEL: usize = 34;

/// Boxes nested deeper than this are not indented further.
const INDENT: usize = 16;

const PREAMBLE: &str = r##"digraph classifiers {
  graph [rankdir=LR, newrank=true, fontname="Helvetica", fontsize=11, nodesep=0.2, ranksep=0.55]
  node [fontname="Courier", fontsize=11, style=filled, fillcolor=white, height=0.3, width=0.3]
  edge [color="#546e7a", arrowsize=0.7]"##;

/// A key to the picture: each shape or colour, beside what it means.
const LEGEND: &str = r##"<table border="0" cellborder="0" cellspacing="2" cellpadding="2">
    <tr><td bgcolor="#ffe082">x</td><td align="left">a quoted variable; the yellow box around it is its scope</td></tr>
    <tr><td bgcolor="#bbdefb">c</td><td align="left">a variable of the generator that holds code</td></tr>
    <tr><td border="1">7: …</td><td align="left">the quote, write, operation or use on line 7</td></tr>
    <tr><td>a → b</td><td align="left">code from a can reach b, and brings its variables along</td></tr>
    <tr><td><font color="#c62828">a → b</font></td><td align="left">the way by which a variable leaves its scope</td></tr>
  </table>"##;

/// What is written next, in the order of the source.
enum Entry {
    Region(Region),
    Subject(NodeIndex),
}

pub fn dot(sources: &Sources, program: &Program, picture: &Picture) -> String {
    let order = &picture.order;
    let mut out = format!("{PREAMBLE}\n  label=\"{}\\l\"\n", escaped(&sources.main().name));
    let regions = picture.regions.iter().map(|&(span, region)| (span, Entry::Region(region)));
    let subjects = order.node_indices().map(|node| (order[node].1, Entry::Subject(node)));
    let mut entries: Vec<_> = regions.chain(subjects).collect();
    entries.sort_by_key(|(span, _)| (span.start, Reverse(span.end)));

    let mut open: Vec<Span> = Vec::new();
    let line = |out: &mut String, depth: usize, text: &str| {
        writeln!(out, "{}{text}", "  ".repeat(depth.min(INDENT) + 1)).ok();
    };
    for (number, (span, entry)) in entries.into_iter().enumerate() {
        while open.pop_if(|outer| !outer.contains(span)).is_some() {
            line(&mut out, open.len(), "}");
        }
        match entry {
            Entry::Region(region) => {
                line(&mut out, open.len(), &format!("subgraph cluster_{number} {{"));
                open.push(span);
                line(&mut out, open.len(), &cluster(sources, program, region));
            }
            Entry::Subject(node) => {
                line(&mut out, open.len(), &vertex(sources, program, picture, node))
            }
        }
    }
    while open.pop().is_some() {
        line(&mut out, open.len(), "}");
    }
    for edge in order.edge_references() {
        let style = match edge.weight() {
            Arrow::Order => String::new(),
            Arrow::Equal => r#" [dir=none, label="="]"#.to_owned(),
            Arrow::Escape => format!(" [{RED}]"),
        };
        line(
            &mut out,
            0,
            &format!("n{} -> n{}{style}", edge.source().index(), edge.target().index()),
        );
    }
    out + &format!(
        "  key [shape=plain, fontname=\"Helvetica\", fontsize=10, label=<{LEGEND}>]\n}}\n"
    )
}

fn cluster(sources: &Sources, program: &Program, region: Region) -> String {
    let (label, fill) = match region {
        Region::Item(var) => (program.var_name(var).to_owned(), "#fafafa"),
        Region::Binder(var) => (format!("scope of {}", program.var_name(var)), "#fffde7"),
        Region::Handler => ("handler".to_owned(), "#f3e5f5"),
        Region::Function(expr) => match &program.exprs[expr].kind {
            ExprKind::Fun(cases) if cases.len() == 1 => (
                format!("fun {}", snippet(sources, program.patterns[cases[0].pattern].span)),
                "#e8f4fd",
            ),
            _ => ("function".to_owned(), "#e8f4fd"),
        },
    };
    let style = r##"labeljust=l, style="rounded,filled", color="#90a4ae""##;
    format!("graph [label=\"{}\", {style}, fillcolor=\"{fill}\"]", escaped(&label))
}

fn vertex(sources: &Sources, program: &Program, picture: &Picture, node: NodeIndex) -> String {
    let (subject, span) = picture.order[node];
    // A use is shown where `qsc check` labels it.
    let shown = match subject {
        Subject::Use(splice) => program.exprs[escape::spliced(program, splice)].span,
        _ => span,
    };
    let located = || {
        let place = sources.place(shown);
        let line = place.rsplit_once(':').unwrap_or_default().0;
        format!("{line}: {}", snippet(sources, shown))
    };
    let (label, style) = match subject {
        Subject::Binder(var) => (program.var_name(var).to_owned(), r##"fillcolor="#ffe082""##),
        Subject::Holder(var) => (program.var_name(var).to_owned(), r##"fillcolor="#bbdefb""##),
        Subject::Quote(_) => (located(), "shape=box"),
        Subject::Carrier(_) => (located(), r#"shape=box, style="filled,rounded""#),
        Subject::Use(_) => (format!("used at {}", located()), "shape=note"),
    };
    let mut arrows =
        picture.order.edges(node).chain(picture.order.edges_directed(node, petgraph::Incoming));
    let red = arrows.any(|edge| *edge.weight() == Arrow::Escape);
    let red = if red { format!(", {RED}") } else { String::new() };
    format!("n{} [label=\"{}\", {style}{red}]", node.index(), escaped(&label))
}

/// The start of the source at `span`, on one line.
fn snippet(sources: &Sources, span: Span) -> String {
    let file = sources.at(span);
    let source = file.text().get(file.range(span)).unwrap_or_default();
    let words = source.split_whitespace().flat_map(|word| word.chars().chain([' ']));
    let start: String = words.take(LABEL + 2).collect();
    match start.trim_end().char_indices().nth(LABEL) {
        Some((end, _)) => format!("{}…", &start[..end]),
        None => start.trim_end().to_owned(),
    }
}

/// `text` within a DOT string. Graphviz reads both backslash escapes and HTML entities there.
fn escaped(text: &str) -> String {
    text::visible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
