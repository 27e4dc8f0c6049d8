//! Generated code as text, which is both OCaml 5.3 and a program that qsc reads.
//!
//! Each node expands to a row of [`Step`]s: `a + 1` to "open a box, the code `a`, a break, the name
//! `+`, the code `1`, close the box". Steps wait on an explicit stack, so depth costs no recursion.
//! They are run twice: first to learn which binders would capture a name and which declarations
//! are needed, then to lay the text out. Both runs take time linear in the text.

mod control;
mod declarations;
mod effects;
mod expr;
mod function;
mod layout;
mod literal;
mod names;
mod naming;
mod needs;
mod order;
mod pattern;
mod records;
mod resumptions;
mod size;
mod step;
#[cfg(test)]
mod tests;
mod weak;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Code, CodeId, Fate, Generated, Store};
use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::{Limit, Limits};
use crate::program::{Dialect, Item, ItemId, Literal, OperationId, Program, VarId};
use crate::span::Span;
use crate::types::Shapes;
use layout::Layout;
use naming::Naming;
use needs::{Declared, Needs};
pub use resumptions::resumed_twice;
use step::{Context, Expansion, Step, Style};
use weak::Weak;

const MARGIN: usize = 80;

/// How far below its root an excerpt goes.
const EXCERPT_DEPTH: u32 = 16;

/// The whole generated program, with the declarations that it needs. For MetaOCaml, that is each
/// piece of code that the program has finished with. With the generator's `shapes`, it is fit for
/// OCaml: the order of evaluation is fixed, and weak type variables are settled.
pub fn print_program(
    program: &Program,
    shapes: Option<&Shapes>,
    generated: &Generated,
    limits: &Limits,
) -> Result<String, Diagnostic> {
    let bytes = usize::try_from(limits.memory_mib.saturating_mul(1 << 20)).unwrap_or(usize::MAX);
    let too_large = |span| limits.exceeded(Limit::Memory, "the printed program", span);
    let (roots, places): (Vec<_>, Vec<_>) = roots(program, generated).unzip();
    if let Some(index) = size::first_beyond(program, &generated.store, &roots, bytes) {
        return Err(too_large(places[index]));
    }
    let mut layout = Layout::new(Some(MARGIN));
    match program.dialect {
        Dialect::MetaOcaml => {
            let mut printer = Printer::new(program, &generated.store, Style::Ber, u32::MAX, bytes);
            for (&export, &place) in generated.exports.iter().zip(&places) {
                layout.paragraph();
                printer.write(Step::Export(export), &mut layout);
                if layout.len() > bytes {
                    return Err(too_large(place));
                }
            }
        }
        Dialect::Qsc => {
            let ordered =
                shapes.and_then(|shapes| order::force(program, shapes, generated, &roots));
            let generated = ordered.as_ref().unwrap_or(generated);
            let mut printer =
                Printer::new(program, &generated.store, Style::Program, u32::MAX, bytes);
            printer.weak = shapes.map(|shapes| Weak::find(program, shapes)).unwrap_or_default();
            printer.continuations =
                shapes.map(|_| resumptions::continuations(program)).unwrap_or_default();
            printer.survey_items(generated)?;
            printer.write(Step::Preamble, &mut layout);
            let mut values = generated.items.iter().peekable();
            for id in program.items.indices() {
                let value = values.next_if(|item| item.source == id);
                layout.paragraph();
                printer.write(value.map_or(Step::Declarations(id), Step::Item), &mut layout);
                if layout.len() > bytes {
                    return Err(too_large(place_of(program, id)));
                }
            }
        }
    }
    let text = layout.finish();
    Ok(if text.is_empty() { text } else { text + "\n" })
}

/// Whether `program` ends with a type variable that OCaml needs to have settled.
pub fn has_weak_variable(program: &Program, shapes: &Shapes) -> bool {
    !Weak::find(program, shapes).is_empty()
}

/// Each piece of code that is to be printed, and the place to blame for it.
fn roots(program: &Program, generated: &Generated) -> impl Iterator<Item = (CodeId, Span)> {
    let items = generated.items.iter().flat_map(|item| {
        let place = place_of(program, item.source);
        item.values.iter().map(move |&value| (value, place))
    });
    items.chain(generated.exports.iter().map(|export| match export.fate {
        Fate::Bound(var) => (export.code, program.vars[var].span),
        Fate::Closed(call) | Fate::Run(call) | Fate::Shown(call) => {
            (export.code, program.exprs[call].span)
        }
    }))
}

fn place_of(program: &Program, item: ItemId) -> Span {
    let Item::Let(group) = &program.items[item] else { return Span::LIBRARY };
    group.bindings.first().map_or(Span::LIBRARY, |first| program.patterns[first.pattern].span)
}

/// `code` as BER MetaOCaml prints it between its brackets, unless that takes over `max_bytes`.
pub fn print_code(
    program: &Program,
    store: &Store,
    code: CodeId,
    max_bytes: usize,
) -> Option<String> {
    if size::first_beyond(program, store, &[code], max_bytes).is_some() {
        return None;
    }
    let mut layout = Layout::new(Some(MARGIN));
    let mut printer = Printer::new(program, store, Style::Ber, u32::MAX, max_bytes);
    printer.write(Step::Code(code, Context::ENCLOSED), &mut layout);
    (layout.len() <= max_bytes).then(|| layout.finish())
}

/// `code` on one line of at most `max_chars`, with `…` for what is left out. Free variables keep
/// their source names.
pub fn excerpt(program: &Program, store: &Store, code: CodeId, max_chars: usize) -> String {
    let budget = max_chars.saturating_add(EXCERPT_DEPTH as usize).saturating_mul(4);
    let mut printer = Printer::new(program, store, Style::Note, EXCERPT_DEPTH, budget);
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
    style: Style,
    weak: Weak<'a>,
    continuations: FxHashMap<VarId, OperationId>,
    /// The latest place in the user's text that the survey has passed.
    place: Span,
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
        style: Style,
        max_depth: u32,
        budget: usize,
    ) -> Self {
        let (naming, needs) = (Naming::new(program, store, style), Needs::default());
        let (pending, steps) = (Vec::new(), Vec::new());
        let (weak, continuations, place) = (Weak::default(), FxHashMap::default(), Span::LIBRARY);
        Printer {
            program,
            store,
            naming,
            needs,
            style,
            weak,
            continuations,
            place,
            pending,
            steps,
            max_depth,
            budget,
        }
    }

    /// Finds what a whole program needs, and fails if any of that has no text.
    fn survey_items(&mut self, generated: &'a Generated) -> Result<(), Diagnostic> {
        let program = self.program;
        for item in &generated.items {
            self.survey(Step::Item(item));
        }
        while let Some(declared) = self.needs.next_unvisited() {
            self.survey(Step::Declaration(declared));
        }
        let declared: FxHashSet<Declared> =
            program.items.iter().flat_map(declarations::declared_by).collect();
        let is_missing = |it: &Declared| !declared.contains(it) && names::needs_item(program, *it);
        let missing = self.needs.all().filter(is_missing).min();
        let missing = missing
            .map(|it| ("a local declaration, or a type with no name here", it.span(program)));
        if let Some((what, span)) = self.needs.unprintable.or(missing) {
            return Err(Diagnostic::new(
                ErrorCode::Unprintable,
                format!("qsc cannot print {what}"),
            )
            .label(
                Role::Here,
                if span.is_library() { self.place } else { span },
                "the generated program needs it here",
            )
            .help("use it only while generating, or run the program with `qsc run`"));
        }
        self.needs.resolve_clashes(program, &mut self.naming);
        self.naming.leave_all();
        Ok(())
    }

    /// Notes that the survey is at `span`. A fault in a copy of the library's code is blamed on the
    /// user's code that follows it.
    fn pass(&mut self, span: Span) {
        if span.is_library() {
            return;
        }
        self.place = span;
        if let Some((_, place)) = &mut self.needs.unprintable
            && place.is_library()
        {
            *place = span;
        }
    }

    /// Replaces a step that stands for a construct by the steps that spell it.
    fn expand(&mut self, step: Step<'a>, depth: u32) {
        let Printer {
            program,
            store,
            style,
            ref naming,
            ref needs,
            ref weak,
            ref continuations,
            ref mut steps,
            ..
        } = *self;
        let mut row =
            Expansion { program, store, naming, needs, style, weak, continuations, steps };
        match step {
            Step::Code(code, _) if depth > self.max_depth && !row.is_leaf(code) => {
                row.text("…");
            }
            Step::Code(code, context) => row.expand_code(code, context),
            Step::Pattern(pattern, position) => row.expand_pattern(pattern, position),
            Step::Type(ty, position, decl) => row.expand_type(ty, position, decl),
            Step::Settled(shape) => _ = row.expand_settled(shape),
            Step::Item(item) => row.expand_item(item),
            Step::Export(export) => row.expand_export(export),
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
                Step::Unprintable(what, span) => {
                    _ = self.needs.unprintable.get_or_insert((what, span))
                }
                Step::Pattern(..) | Step::Type(..) if !self.needs.is_first_visit(step) => {}
                Step::Text(_) | Step::Begin(_) | Step::End | Step::Break(_) => {}
                _ => {
                    if let Step::Code(code, _) = step {
                        nodes += 1;
                        if let Code::Form { source, .. } | Code::Var { source, .. } =
                            self.store.get(code)
                        {
                            self.pass(self.program.exprs[source].span);
                        }
                    }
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
                Step::String(bytes) => {
                    layout.text(&literal::string(&bytes[..bytes.len().min(self.budget)]))
                }
                Step::Char(byte) => layout.text(&literal::spell(&Literal::Char(byte), self.budget)),
                Step::Number(number) => layout.text(&number.to_string()),
                Step::Begin(breaks) => layout.begin(breaks),
                Step::End => layout.end(),
                Step::Break(indent) => layout.space(indent),
                Step::Newline => layout.newline(),
                Step::Paragraph => layout.paragraph(),
                Step::Declare(params) => self.naming.declare(params),
                Step::Enter(params) => self.naming.enter(params),
                Step::Leave(params) => self.naming.leave(params),
                Step::Binder(var) => layout.text(&self.naming.binder(var)),
                Step::Bind(param) => layout.text(&self.naming.bound_name(param)),
                Step::Use(param) => layout.text(&self.naming.occurrence(param)),
                Step::Declared(declared) => layout.text(self.needs.name(self.program, declared)),
                _ => self.expand(step, depth),
            }
        }
    }
}
