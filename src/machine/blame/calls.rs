//! The replays that find the calls in progress when a variable escaped, when it was used, and when
//! an exception was raised.

use crate::code::CodeId;
use crate::elaborate::core::TermId;
use crate::machine::State;
use crate::machine::monitor::{Event, Monitor};
use crate::machine::stack::Phase;
use crate::program::{ExprId, ExprKind, Program, VarId};

/// How many calls a chain shows at each of its ends.
const CHAIN_ENDS: usize = 3;

/// The stack at one step.
#[derive(Default)]
pub struct Sighting {
    /// Outermost first, with a run of recursive calls from one place given once.
    calls: Vec<ExprId>,
    /// Some instance of the variable's binder is declared.
    pub under_binder: bool,
}

impl Sighting {
    fn of(state: &State, binder: Option<VarId>) -> Sighting {
        let marks = state.frames().filter(|frame| frame.phase == Phase::Call);
        let mut calls: Vec<ExprId> = marks.map(|frame| state.core.sources[frame.term]).collect();
        calls.dedup();
        calls.reverse();
        let under_binder =
            state.scopes.declared().all().any(|param| Some(state.store.binder(param)) == binder);
        Sighting { calls, under_binder }
    }

    /// The call that leads straight to `place`, unless `place` is written inside one of the calls,
    /// as a callback is, where a reader can see it. If `place` is in a module, the call that enters
    /// that module is given too.
    pub fn worth_labelling(&self, program: &Program, place: ExprId) -> Vec<ExprId> {
        let span = |expr: ExprId| program.exprs[expr].span;
        let is_visible = self.calls.iter().any(|&call| span(call).contains(span(place)));
        let module = |&call: &ExprId| callee(program, call).and_then(|f| program.vars[f].path);
        let inmost = self.calls.iter().rev().find_map(module);
        let members = self.calls.iter().rev().filter(|call| module(call).is_some());
        let entry = members.take_while(|call| module(call) == inmost).last();
        let calls = entry.into_iter().chain(self.calls.last());
        let mut calls: Vec<ExprId> = calls.copied().filter(|_| !is_visible).collect();
        calls.dedup();
        calls.retain(|&call| call != place);
        calls
    }

    pub fn innermost(&self) -> Option<ExprId> {
        self.calls.last().copied()
    }

    /// The call with which a splice or an item set out for `place`, unless `place` is written in it.
    pub fn outermost(&self, program: &Program, place: ExprId) -> Option<ExprId> {
        let span = |expr: ExprId| program.exprs[expr].span;
        self.calls.first().copied().filter(|&call| !span(call).contains(span(place)))
    }

    /// "the calls `outer` → `inner`", for the functions that were running at `place`.
    pub fn chain(&self, program: &Program, place: ExprId) -> Option<String> {
        let callees = self
            .calls
            .iter()
            .filter(|&&call| call != place)
            .filter_map(|&call| callee(program, call));
        let mut names: Vec<String> =
            callees.map(|f| format!("`{}`", program.full_name(f))).collect();
        names.dedup();
        if names.len() > 2 * CHAIN_ENDS + 1 {
            names.splice(CHAIN_ENDS..names.len() - CHAIN_ENDS, ["…".to_owned()]);
        }
        let plural = if names.len() > 1 { "s" } else { "" };
        (!names.is_empty()).then(|| format!("the call{plural} {}", names.join(" → ")))
    }
}

/// The `f` of `f a b`.
fn callee(program: &Program, mut call: ExprId) -> Option<VarId> {
    loop {
        match program.exprs[call].kind {
            ExprKind::Apply { function, .. } | ExprKind::Pipe { function, .. } => call = function,
            ExprKind::Var(var) => return Some(var),
            _ => return None,
        }
    }
}

pub struct Snapshots {
    binder: VarId,
    /// The node of the variable itself.
    occurrence: Option<CodeId>,
    escape_step: Option<u64>,
    /// If there is none, the use is the check that fails.
    use_step: Option<u64>,
    pub at_quote: Sighting,
    pub at_escape: Sighting,
    pub at_use: Sighting,
}

impl Snapshots {
    pub fn new(
        binder: VarId,
        occurrence: Option<CodeId>,
        escape_step: Option<u64>,
        use_step: Option<u64>,
    ) -> Self {
        Snapshots {
            binder,
            occurrence,
            at_quote: Sighting::default(),
            escape_step,
            use_step,
            at_escape: Sighting::default(),
            at_use: Sighting::default(),
        }
    }
}

impl Monitor for Snapshots {
    const MARKS_CALLS: bool = true;

    fn event(&mut self, event: Event, _: TermId, state: &mut State) {
        let step = state.meter.steps;
        // The first event of a step comes before an operation has cut the stack.
        if self.escape_step.take_if(|wanted| *wanted == step).is_some() {
            self.at_escape = Sighting::of(state, Some(self.binder));
        }
        if matches!(event, Event::Built(code) if Some(code) == self.occurrence) {
            self.at_quote = Sighting::of(state, None);
        }
        match event {
            Event::Built(_) if self.use_step == Some(step) => state.meter.interrupt(),
            // The last of these ends the run.
            Event::Checked { escaped: Some(_), .. } | Event::Closing { free: Some(_), .. } => {}
            _ => return,
        }
        self.at_use = Sighting::of(state, Some(self.binder));
    }
}

/// Looks at the stack when the exception with some number is raised, if that is at `place`.
pub struct AtRaise {
    pub number: u64,
    pub place: ExprId,
    pub sighting: Sighting,
}

impl Monitor for AtRaise {
    const MARKS_CALLS: bool = true;

    fn event(&mut self, event: Event, term: TermId, state: &mut State) {
        if matches!(event, Event::Raising) && state.meter.raises == self.number {
            if state.source(term) == self.place {
                self.sighting = Sighting::of(state, None);
            }
            state.meter.interrupt();
        }
    }
}
