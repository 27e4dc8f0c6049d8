//! Generated code as text, which is both OCaml 5.3 and a program that qsc reads.
//!
//! Each node expands to a row of [`Step`]s: `a + 1` to "open a box, the code `a`, a break, the name
//! `+`, the code `1`, close the box". Steps wait on an explicit stack, so depth costs no recursion.
//! They are run twice: first to learn which binders would capture a name and which declarations
//! are needed, then to lay the text out. Both runs take time linear in the text.

mod control;
mod declarations;
mod expr;
mod layout;
mod literal;
mod naming;
mod needs;
mod pattern;
mod size;
mod step;
#[cfg(test)]
mod tests;

use super::{CodeId, Generated, GeneratedItem, Store};
use crate::diagnostic::Diagnostic;
use crate::limits::{Limit, Limits};
use crate::program::{Item, Program};
use crate::span::Span;
use layout::Layout;
use naming::{Free, Naming};
use needs::Needs;
use step::{Context, Row, Step};

const MARGIN: usize = 80;

/// How far below its root an excerpt goes.
const EXCERPT_DEPTH: u32 = 16;

/// The whole generated program, with the declarations that it needs.
pub fn print_program(
    program: &Program,
    generated: &Generated,
    limits: &Limits,
) -> Result<String, Diagnostic> {
    let bytes = usize::try_from(limits.memory_mib.saturating_mul(1 << 20)).unwrap_or(usize::MAX);
    let too_large = |item: &GeneratedItem| {
        let span = match &program.items[item.source] {
            Item::Let(group) => group.bindings.first().map(|b| program.patterns[b.pattern].span),
            _ => None,
        };
        limits.exceeded(Limit::Memory, "the printed program", span.unwrap_or(Span::LIBRARY))
    };
    if let Some(item) = size::first_beyond(program, generated, bytes) {
        return Err(too_large(item));
    }

    let mut printer = Printer::new(program, &generated.store, Free::Marked, u32::MAX, bytes);
    for item in &generated.items {
        printer.survey(Step::Item(item));
    }
    while let Some(declared) = printer.needs.next_unvisited() {
        printer.survey(Step::Declaration(declared));
    }
    printer.needs.resolve_clashes(program, &mut printer.naming);

    printer.naming.leave_all();
    let mut layout = Layout::new(Some(MARGIN));
    printer.write(Step::Preamble, &mut layout);
    let mut values = generated.items.iter().peekable();
    for id in program.items.indices() {
        let value = values.next_if(|item| item.source == id);
        layout.paragraph();
        printer.write(value.map_or(Step::Declarations(id), Step::Item), &mut layout);
        if let Some(item) = value.filter(|_| layout.len() > bytes) {
            return Err(too_large(item));
        }
    }
    let text = layout.finish();
    Ok(if text.is_empty() { text } else { text + "\n" })
}

/// `code` on one line of at most `max_chars`, with `…` for what is left out. Free variables keep
/// their source names.
pub fn excerpt(program: &Program, store: &Store, code: CodeId, max_chars: usize) -> String {
    let budget = max_chars.saturating_add(EXCERPT_DEPTH as usize).saturating_mul(4);
    let mut printer = Printer::new(program, store, Free::Plain, EXCERPT_DEPTH, budget);
    let mut layout = Layout::new(None);
    printer.survey(Step::Code(code, Context::ENCLOSED));
    printer.naming.leave_all();
    printer.write(Step::Code(code, Context::ENCLOSED), &mut layout);
    let text = layout.finish();
    if text.chars().count() <= max_chars {
        return text;
    }
    let kept: String = text.chars().take(max_chars.saturating_sub(1)).collect();
    format!("{}…", kept.trim_end_matches([' ', '…']))
}

struct Printer<'a> {
    program: &'a Program,
    store: &'a Store,
    naming: Naming<'a>,
    needs: Needs<'a>,
    /// The steps still to take, next last, each with its depth below the root.
    pending: Vec<(Step<'a>, u32)>,
    /// Reused for each expansion.
    steps: Vec<Step<'a>>,
    max_depth: u32,
    /// A run stops after this many bytes, or this many nodes.
    budget: usize,
}

impl<'a> Printer<'a> {
    fn new(
        program: &'a Program,
        store: &'a Store,
        free: Free,
        max_depth: u32,
        budget: usize,
    ) -> Self {
        let (naming, needs) = (Naming::new(program, store, free), Needs::default());
        let (pending, steps) = (Vec::new(), Vec::new());
        Printer { program, store, naming, needs, pending, steps, max_depth, budget }
    }

    /// Replaces a step that stands for a construct by the steps that spell it.
    fn expand(&mut self, step: Step<'a>, depth: u32) {
        let Printer { program, store, ref naming, ref needs, ref mut steps, .. } = *self;
        let mut row = Row { program, store, naming, needs, steps };
        match step {
            Step::Code(code, _) if depth > self.max_depth && !row.is_leaf(code) => {
                row.text("…");
            }
            Step::Code(code, context) => row.expand_code(code, context),
            Step::Pattern(pattern, position) => row.expand_pattern(pattern, position),
            Step::Type(ty, position, decl) => row.expand_type(ty, position, decl),
            Step::Item(item) => row.expand_item(item),
            Step::Declarations(item) => row.expand_declarations(item),
            Step::Declaration(declared) => row.expand_declaration(declared),
            Step::Preamble => row.expand_preamble(),
            _ => {}
        }
        self.pending.extend(self.steps.drain(..).rev().map(|step| (step, depth.saturating_add(1))));
    }

    /// The first run: notes what `root` binds, uses and mentions.
    fn survey(&mut self, root: Step<'a>) {
        let mut nodes = 0;
        self.pending = vec![(root, 0)];
        while let Some((step, depth)) = self.pending.pop().filter(|_| nodes <= self.budget) {
            match step {
                Step::Enter(params) => self.naming.enter(params),
                Step::Leave(params) => self.naming.leave(params),
                Step::Use(param) => self.naming.note_use(param),
                Step::Global(name) | Step::Implied(name) => {
                    self.naming.note_global(name);
                    self.needs.note_global(name);
                }
                Step::Declared(declared) | Step::Needed(declared) => self.needs.note(declared),
                Step::WholeTuple(declared) => self.needs.note_whole_tuple(declared),
                Step::Pattern(..) | Step::Type(..) if !self.needs.is_first_visit(step) => {}
                Step::Text(_) | Step::Begin(_) | Step::End | Step::Break(_) => {}
                _ => {
                    nodes += usize::from(matches!(step, Step::Code(..)));
                    self.expand(step, depth);
                }
            }
        }
    }

    /// The second run: writes `root`.
    fn write(&mut self, root: Step<'a>, layout: &mut Layout) {
        self.pending = vec![(root, 0)];
        while let Some((step, depth)) = self.pending.pop().filter(|_| layout.len() <= self.budget) {
            match step {
                Step::Text(text) | Step::Global(text) => layout.text(text),
                Step::Literal(value) => layout.text(&literal::spell(value, self.budget)),
                Step::Begin(breaks) => layout.begin(breaks),
                Step::End => layout.end(),
                Step::Break(indent) => layout.space(indent),
                Step::Newline => layout.newline(),
                Step::Paragraph => layout.paragraph(),
                Step::Declare(params) => self.naming.declare(params),
                Step::Enter(params) => self.naming.enter(params),
                Step::Leave(params) => self.naming.leave(params),
                Step::Binder(var) => layout.text(&self.naming.binder(var)),
                Step::Use(param) => layout.text(&self.naming.occurrence(param)),
                Step::Declared(declared) => layout.text(self.needs.name(self.program, declared)),
                _ => self.expand(step, depth),
            }
        }
    }
}
