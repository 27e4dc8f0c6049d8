//! The steps of a run, under the paper's names for its rules.
//!
//! In the paper's Listing 10 an operation takes `<<x>>` to a handler, which builds `<< x + 0 >>`.
//! Both checks pass through the step `Eff-Op`, after which nothing is declared and M is {x}. The
//! eager check then takes `Sec-Chf`, since `x` is not declared, and C4C `Sec-Cms`, since it is muted.

use std::fmt;
use std::io;
use std::ops::ControlFlow;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::monitor::{Event, Monitor};
use super::value::Value;
use super::{Run, State, monitored};
use crate::code::{CodeId, Param};
use crate::elaborate::core::{Muted, Term, TermId};
use crate::elaborate::{Check, Unmuting};
use crate::limits::Limits;
use crate::program::Program;
use crate::span::Span;

/// How many variables of a set are named.
const NAMED_VARIABLES: usize = 6;

/// Which steps a trace has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Those that make, declare, mute or check a variable, or may move code.
    Scope,
    All,
}

macro_rules! rules {
    ($($variant:ident $name:literal,)*) => {
        /// A rule of the paper or, with the prefix `Ext`, a step that its kernel does not have.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Rule {
            $($variant,)*
        }

        impl Rule {
            pub fn name(self) -> &'static str {
                match self {
                    $(Rule::$variant => $name,)*
                }
            }
        }
    };
}

rules! {
    Push "Cng-Psh",
    Sequence "Red-Seq",
    Apply "Red-App",
    Handle "Red-Hdl",
    Operation "Eff-Op",
    Continue "Eff-Cnt",
    Generate "Ast-Gen",
    CheckPasses "Sec-Chs",
    CheckFails "Sec-Chf",
    MutedCheckPasses "Sec-Cms",
    MutedCheckFails "Sec-Cmf",
    Dlet "Sec-Dlt",
    Splice "Sec-Tls",
    Build "Ext-Ast",
    Exception "Ext-Exn",
    Write "Ext-Set",
    Close "Ext-Cls",
    Run "Ext-Run",
    Other "Ext-Red",
}

/// A set of variables, of which the newest few are named. It displays as `{…, x, y}` or `∅`.
///
/// The second instance of a binder named `x`, or the first of a second such binder, is `x#2`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variables {
    /// Oldest first.
    pub names: Vec<String>,
    pub has_older: bool,
}

impl fmt::Display for Variables {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if self.names.is_empty() {
            return formatter.pad("∅");
        }
        let older = if self.has_older { "…, " } else { "" };
        formatter.pad(&format!("{{{older}{}}}", self.names.join(", ")))
    }
}

/// One step, and the configuration after it.
#[derive(Clone, Debug)]
pub struct TraceStep {
    /// Its position among all the steps of the run, from 1.
    pub number: u64,
    pub rule: Rule,
    /// The user's expression that takes the step. For one in the library, it is the user's call.
    pub span: Span,
    /// What happens, in a phrase.
    pub description: String,
    /// π(E), without the variables of top-level `let` items.
    pub declared: Variables,
    /// M
    pub muted: Variables,
    /// I, or `None` for ⊤.
    pub mark: Option<usize>,
    /// len(E)
    pub frames: usize,
}

/// As [`generate`](super::generate), handing each step to `each` as it is taken. If `each` breaks,
/// the run stops as undecided.
pub fn trace(
    program: &Program,
    check: Check,
    detail: Detail,
    limits: &Limits,
    out: &mut dyn io::Write,
    each: &mut dyn FnMut(&TraceStep) -> ControlFlow<()>,
) -> Run {
    let (instances, counts) = Default::default();
    let tracer = Tracer { detail, each, instances, counts, last_step: 0 };
    monitored(program, check.into(), limits, out, tracer).0
}

struct Tracer<'a> {
    detail: Detail,
    each: &'a mut dyn FnMut(&TraceStep) -> ControlFlow<()>,
    /// For each parameter, how many so far have had its name.
    instances: IndexVec<Param, u32>,
    counts: FxHashMap<String, u32>,
    last_step: u64,
}

/// How many steps the describing of one counts as, so that a trace of a loop ends as soon as a run.
const STEPS_TO_DESCRIBE: usize = 100;

impl Monitor for Tracer<'_> {
    fn event(&mut self, event: Event, term: TermId, state: &mut State) {
        let wanted = self.detail == Detail::All || bears_on_scope(event, state);
        if !wanted || state.meter.steps == self.last_step || state.meter.interrupted {
            return;
        }
        self.number_instances(state);
        let Some((rule, description)) = self.describe(event, term, state) else { return };
        self.last_step = state.meter.steps;
        let declared = state.scopes.declared();
        let step = TraceStep {
            number: state.meter.steps,
            rule,
            span: state.span(term),
            description,
            declared: self.variables(declared.all(), state),
            muted: self.variables(declared.all_muted(), state),
            mark: state.stack.mark(),
            frames: state.stack.len(),
        };
        state.meter.charge(STEPS_TO_DESCRIBE + state.stack.handler_count());
        state.output.flush();
        if (self.each)(&step).is_break() {
            state.meter.interrupt();
        }
    }
}

fn bears_on_scope(event: Event, state: &State) -> bool {
    match event {
        Event::Generated(_)
        | Event::Declared(_)
        | Event::Undeclared { .. }
        | Event::Handled(..)
        | Event::Resumed
        | Event::Caught(_)
        | Event::EndedSplice
        | Event::Closing { .. }
        | Event::Running(_)
        | Event::Checked { .. } => true,
        Event::Wrote(place) => !state.heap.get(place.address()).is_scalar(),
        _ => false,
    }
}

impl Tracer<'_> {
    fn number_instances(&mut self, state: &State) {
        while self.instances.len() < state.store.param_count() {
            let name = state.store.name(state.program, self.instances.next_idx());
            let count = self.counts.entry(name.to_owned()).or_default();
            *count += 1;
            self.instances.push(*count);
        }
    }

    fn name(&self, param: Param, state: &State) -> String {
        let name = state.program.var_name(state.store.binder(param));
        match self.instances[param] {
            1 => name.to_owned(),
            instance => format!("{name}#{instance}"),
        }
    }

    fn variables(&self, newest_first: impl Iterator<Item = Param>, state: &State) -> Variables {
        let mut params: Vec<Param> =
            newest_first.take(NAMED_VARIABLES * NAMED_VARIABLES + 1).collect();
        let is_partial = params.len() > NAMED_VARIABLES * NAMED_VARIABLES;
        params.sort_unstable();
        params.dedup();
        let older = params.len().saturating_sub(NAMED_VARIABLES);
        let names = params[older..].iter().map(|&param| self.name(param, state)).collect();
        Variables { names, has_older: is_partial || older > 0 }
    }

    fn describe(&self, event: Event, term: TermId, state: &mut State) -> Option<(Rule, String)> {
        let program = state.program;
        Some(match event {
            Event::Pushed => (Rule::Push, format!("push {}", frame_name(state.core.terms[term]))),
            Event::Bound => (Rule::Sequence, "go on with the rest of the do".to_owned()),
            Event::Applied => (Rule::Apply, "call the function".to_owned()),
            Event::HandlerReturned => (Rule::Handle, "the handler's body returns".to_owned()),
            Event::Handled(operation, argument) => {
                let name = program.name(program.operations[operation].name);
                (Rule::Operation, format!("{name} takes {} to its handler", state.show(argument)))
            }
            Event::Resumed => (Rule::Continue, "put the captured frames back".to_owned()),
            Event::Caught(exception) => {
                (Rule::Exception, format!("{} is caught", state.show(exception)))
            }
            Event::Generated(param) => {
                (Rule::Generate, format!("mkvar makes {}", self.name(param, state)))
            }
            Event::Built(code) => (Rule::Build, format!("build {}", state.show(Value::Code(code)))),
            Event::Declared(param) => {
                (Rule::Push, format!("dlet declares {}", self.name(param, state)))
            }
            Event::Undeclared { param, had_mark } => {
                let effect = match (had_mark, state.stack.len()) {
                    (None, _) if state.core.plan.unmuting == Unmuting::WithScope => {
                        ", and drop its muted set".to_owned()
                    }
                    (None, _) => String::new(),
                    (Some(mark), len) if len > mark => format!("; len(E) = {len} > I, so M stays"),
                    (Some(mark), len) => format!("; len(E) = {len} ≤ I = {mark}, so unmute"),
                };
                (Rule::Dlet, format!("leave the scope of {}{effect}", self.name(param, state)))
            }
            Event::EndedSplice => (Rule::Splice, "the top-level splice ends; unmute".to_owned()),
            Event::Checked { muted, code, escaped } => {
                self.describe_check(muted, code, escaped, state)
            }
            Event::Wrote(place) => {
                (Rule::Write, format!("store {}", state.show(state.heap.get(place.address()))))
            }
            Event::Closing { code, free } => {
                let result = match free {
                    Some(param) => format!("fails: {} is free", self.name(param, state)),
                    None => "passes".to_owned(),
                };
                (Rule::Close, format!("close {} {result}", state.show(Value::Code(code))))
            }
            Event::Running(code) => (Rule::Run, format!("run {}", state.show(Value::Code(code)))),
            Event::Computed => (Rule::Other, step_name(state.core.terms[term]).to_owned()),
            Event::Returned(_)
            | Event::Performing
            | Event::Raising
            | Event::EndingSplice(_)
            | Event::Shown(_)
            | Event::Persisting(_)
            | Event::Defined(..)
            | Event::Allocated(_)
            | Event::Read(_) => return None,
        })
    }

    fn describe_check(
        &self,
        muted: Muted,
        code: CodeId,
        escaped: Option<Param>,
        state: &mut State,
    ) -> (Rule, String) {
        let undeclared =
            escaped.or_else(|| state.scopes.escaped(&state.store, code, Muted::Counted));
        let name = undeclared.map(|param| self.name(param, state));
        let (rule, result) = match (muted, name) {
            (Muted::Counted, None) => (Rule::CheckPasses, "passes".to_owned()),
            (Muted::Counted, Some(name)) => {
                (Rule::CheckFails, format!("fails: {name} is not declared"))
            }
            (Muted::Excused, None) => (Rule::MutedCheckPasses, "passes".to_owned()),
            (Muted::Excused, Some(name)) if escaped.is_none() => {
                (Rule::MutedCheckPasses, format!("passes: {name} is not declared, but muted"))
            }
            (Muted::Excused, Some(name)) => {
                (Rule::MutedCheckFails, format!("fails: {name} is neither declared nor muted"))
            }
        };
        (rule, format!("{} {} {result}", muted.name(), state.show(Value::Code(code))))
    }
}

fn frame_name(term: Term) -> &'static str {
    match term {
        Term::Check(muted, _) => muted.name(),
        Term::Tls(_) => "tls",
        Term::Handle(..) => "handle",
        Term::While(..) => "while",
        _ => "do",
    }
}

fn step_name(term: Term) -> &'static str {
    match term {
        Term::Primitive(primitive, _) => primitive.name(),
        Term::Rec(..) => "let rec",
        Term::If(..) => "if",
        Term::For { .. } => "for",
        Term::While(..) => "while",
        _ => "match",
    }
}
