//! The monitor that answers the tags: it keeps Θ, and tests each obligation as it falls due.
//!
//! At `f <<x>>` it tests the argument against the caller's type for `f`, and sets δ aside. The
//! callee binds that δ, and tests its parameter and result against its own type. Then the caller
//! tests the result. Every test is of a first-order value, so no function is ever wrapped.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::contents::{Contents, Summary};
use super::layout::{ClassifierIndex, Layouts};
use super::obligation::Obligation;
use super::permit::{Insertions, Permit};
use super::plan::{Action, NameId, Opening, Plan};
use super::sets::Set;
use super::theta::{Places, Theta};
use super::violation::{self, Escape};
use crate::annotation::Classifier;
use crate::code::Param;
use crate::diagnostic::Diagnostic;
use crate::elaborate::core::TermId;
use crate::elaborate::tagged::TagId;
use crate::limits::{Limit, Limits};
use crate::machine::tags::{Reply, Tagged};
use crate::machine::{Address, Event, Monitor, Moves, State, Value};
use crate::program::Program;
use crate::span::Span;

/// How many of the obligations that await one value are searched for a duplicate.
const AWAITING_SEARCHED: usize = 32;

/// How many tags and nodes of code pass between two looks at the memory.
const BETWEEN_LOOKS: u32 = 1024;

/// What each position of a type permits, packed.
type Permits = SmallVec<[Value; 2]>;

/// The δ on its way from a call to its callee.
#[derive(Clone, Copy)]
struct Supplied {
    delta: Permit,
    /// If not, subtyping may lie between them, and δ also has all that is around the callee.
    exact: bool,
}

pub struct Witness<'a> {
    plan: &'a Plan,
    limits: &'a Limits,
    contents: Contents<'a>,
    insertions: Insertions,
    places: Places,
    supplied: Supplied,
    /// The parameters on their way from a use to its generalised group.
    arguments: IndexVec<NameId, Permit>,
    /// The store typing: the type of its contents, for each cell that was made to hold code.
    cells: FxHashMap<Address, (&'a Obligation, Permits)>,
    confirmed: u64,
    until_look: u32,
    /// The violation or limit that ended the run.
    stopped: Option<Diagnostic>,
}

impl Monitor for Witness<'_> {
    const HEARS_EVERY_STEP: bool = false;
    const HEARS_WRITES: bool = true;

    #[inline]
    fn event(&mut self, event: Event, term: TermId, state: &mut State) {
        match event {
            Event::Built(_) => self.contents.catch_up(&state.store),
            Event::Wrote(place) => self.wrote(place.object, place.address(), term, state),
            Event::Closing { code, .. } | Event::Running(code) => {
                self.closed(Value::Code(code), "the code that is closed or run", term, state)
            }
            Event::Persisting(value) => self.closed(value, "a persisted value", term, state),
            _ => return,
        }
        self.account(state);
    }

    fn tag(&mut self, Tagged { tag, operands, env }: Tagged, state: &mut State) -> Reply {
        self.account(state);
        let operand = |index: usize, state: &mut State| {
            let atom = state.core[operands].get(index).copied();
            atom.map_or(Value::Unit, |atom| state.atom(atom, env))
        };
        let theta = Theta::unpack(operand(0, state), state);
        match &self.plan.actions[tag] {
            Action::Open(opening) => {
                let theta =
                    self.open(opening, theta, |index, state| operand(index + 1, state), state);
                return Reply::Bind(theta.pack(state));
            }
            Action::Expect(obligation) | Action::Allocate(obligation) => {
                return self.expect(tag, obligation, theta, state);
            }
            Action::Variable(obligation) => {
                let permits = self.permits(obligation, theta, state);
                self.test(obligation, operand(1, state), &permits, state);
            }
            Action::Call(known) => self.supplied = self.delta(*known, theta, state),
            Action::Resume(known) => {
                let supplied = self.delta(*known, theta, state);
                self.resume(operand(1, state), supplied, state);
                // `discontinue` goes on to raise.
                self.supplied = self.delta(None, theta, state);
            }
            Action::Guard => {
                let saved = [self.supplied.delta.pack(), Value::Bool(self.supplied.exact)];
                return Reply::Await(Value::Tuple(state.heap.block(saved)));
            }
            Action::Instantiate(arguments) => {
                for &(parameter, classifier) in arguments {
                    self.arguments[parameter] = self.permit(classifier, theta, state);
                }
                self.supplied = self.delta(None, theta, state);
            }
            Action::Select => {
                if let Value::Int(index) = operand(1, state) {
                    return Reply::Return(operand(2 + index as usize, state));
                }
            }
        }
        Reply::Proceed
    }

    fn awaited(&mut self, tag: TagId, saved: Value, result: Value, state: &mut State) {
        let Value::Tuple(saved) = saved else { return };
        let saved: Permits = state.heap.values(saved).collect();
        match (&self.plan.actions[tag], &saved[..]) {
            (Action::Expect(obligation), permits) => self.test(obligation, result, permits, state),
            (Action::Allocate(obligation), _) => {
                let cell = match result {
                    Value::Ref(cell) => cell,
                    Value::Array(elements) => elements.start,
                    _ => return,
                };
                self.cells.insert(cell, (obligation, saved));
            }
            (_, &[delta, Value::Bool(exact)]) => {
                self.supplied = Supplied { delta: Permit::unpack(delta), exact };
            }
            _ => {}
        }
        self.account(state);
    }

    fn collected(&mut self, moves: &Moves) {
        self.contents.moved(moves);
        let cells = std::mem::take(&mut self.cells).into_iter();
        self.cells = cells.filter_map(|(cell, ty)| Some((moves.get(cell)?, ty))).collect();
    }
}

impl<'a> Witness<'a> {
    pub fn new(
        program: &Program,
        plan: &'a Plan,
        layouts: Layouts<'a>,
        limits: &'a Limits,
    ) -> Self {
        Witness {
            plan,
            limits,
            contents: Contents::new(program, layouts),
            insertions: Insertions::default(),
            places: Places::new(plan.names.len()),
            supplied: Supplied { delta: Permit::NOTHING, exact: true },
            arguments: index_vec![Permit::NOTHING; plan.names.len()],
            cells: FxHashMap::default(),
            confirmed: 0,
            until_look: BETWEEN_LOOKS,
            stopped: None,
        }
    }

    /// How many obligations held, and the free variables of all the code.
    pub fn finish(self) -> Result<(u64, Contents<'a>), Diagnostic> {
        self.stopped.map_or(Ok((self.confirmed, self.contents)), Err)
    }

    /// Θ, γ: extends `theta` with the names of a scope. `instance` gives those of quoted binders.
    fn open(
        &mut self,
        opening: &Opening,
        mut theta: Theta,
        instance: impl Fn(usize, &mut State) -> Value,
        state: &mut State,
    ) -> Theta {
        let sets = &mut self.contents.sets;
        let Supplied { delta, exact } = self.supplied;
        let mut bind = |theta: &mut Theta, name: Option<NameId>, permit, state: &mut State| {
            name.into_iter().for_each(|name| self.places.bind(theta, name, permit, state));
        };
        match *opening {
            Opening::Binders(ref names) => {
                for (index, &name) in names.iter().enumerate() {
                    let Value::Param(param) = instance(index, state) else { continue };
                    let permit = Permit::of(sets.singleton(param.raw()));
                    theta.in_scope = theta.in_scope.join(permit, sets);
                    bind(&mut theta, name, permit, state);
                }
            }
            Opening::Handler(name) => {
                let pi = self.insertions.install(sets);
                theta.in_scope = theta.in_scope.join(pi, sets);
                bind(&mut theta, Some(name), pi, state);
            }
            Opening::Callee(name) => {
                theta.in_scope = theta.in_scope.join(delta, sets);
                let delta = if exact { delta } else { theta.in_scope };
                bind(&mut theta, name, delta, state);
            }
            Opening::Clause(handler, name) => {
                let pi = self.insertions.freeze(theta.pop(state), sets);
                bind(&mut theta, Some(handler), pi, state);
                theta.in_scope = theta.in_scope.join(delta, sets);
                let delta = theta.in_scope;
                bind(&mut theta, name, delta, state);
            }
            Opening::Group(ref parameters) => {
                theta.in_scope = theta.in_scope.join(delta, sets);
                for &name in parameters {
                    let argument = std::mem::replace(&mut self.arguments[name], Permit::NOTHING);
                    bind(&mut theta, Some(name), argument, state);
                }
                sets.work += parameters.len() / 4;
            }
        }
        theta
    }

    /// permitted(γ) under Θ.
    fn permit(&mut self, classifier: Classifier, theta: Theta, state: &State) -> Permit {
        let (names, sets) = (&self.plan.classifiers[classifier], &mut self.contents.sets);
        sets.work += names.len() / 4;
        let permits = names.iter().map(|&name| self.places.get(theta, name, state));
        permits.fold(Permit::NOTHING, |all, permit| all.join(permit, sets))
    }

    fn permits(&mut self, obligation: &Obligation, theta: Theta, state: &State) -> Permits {
        let classifiers = obligation.ty.classifiers.iter();
        classifiers.map(|&classifier| self.permit(classifier, theta, state).pack()).collect()
    }

    fn delta(&mut self, known: Option<Classifier>, theta: Theta, state: &State) -> Supplied {
        let delta = known.map_or(theta.in_scope, |known| self.permit(known, theta, state));
        Supplied { delta, exact: known.is_some() }
    }

    /// The rest of the handler's body runs at π ⊔ d.
    fn resume(&mut self, continuation: Value, supplied: Supplied, state: &State) {
        let Some(env) = state.handler_env(continuation) else { return };
        let mut around = Theta::unpack(state.heap.split(env).0, state);
        let (pi, sets) = (around.pop(state), &mut self.contents.sets);
        self.insertions.grow(pi, supplied.delta, sets);
        if !supplied.exact {
            self.insertions.grow(pi, around.in_scope, sets);
        }
    }

    /// Waits for a value, unless the very same obligation is waiting for it already. So a loop of
    /// tail calls still takes no space.
    fn expect(&mut self, tag: TagId, owed: &Obligation, theta: Theta, state: &mut State) -> Reply {
        let permits = self.permits(owed, theta, state);
        let is_same = |saved| match saved {
            Value::Tuple(saved) => state.heap.values(saved).eq(permits.iter().copied()),
            _ => false,
        };
        let mut awaiting = state.awaiting().take(AWAITING_SEARCHED);
        if awaiting.any(|(other, saved)| other == tag && is_same(saved)) {
            return Reply::Proceed;
        }
        drop(awaiting);
        Reply::Await(Value::Tuple(state.heap.block(permits)))
    }

    /// A write is also held to the type that its cell was made with. The writer may know less: in
    /// `fun cell v -> cell := v`, not even that `v` is code.
    fn wrote(&mut self, cell: Address, element: Address, term: TermId, state: &mut State) {
        let Some((made, permits)) = self.cells.get(&cell).cloned() else { return };
        let span = state.program.exprs[state.core.sources[term]].span;
        self.test(&Obligation { span, ..made.clone() }, state.heap.get(element), &permits, state);
    }

    /// FV(n) = ∅ for all the code in `value`, whatever the annotation says.
    fn closed(&mut self, value: Value, subject: &str, term: TermId, state: &mut State) {
        match self.contents.open_code(value, state) {
            None => self.confirmed += 1,
            Some((code, param)) => {
                let error = violation::open(
                    subject,
                    (code, param),
                    state.span(term),
                    &mut self.contents,
                    state,
                );
                self.stop(error, state);
            }
        }
    }

    /// `n ∈ Scoped(Θ, τ)`: for the code at each position of τ,
    ///
    /// ```text
    /// · ⊢ n ∈ AST(T)   and   Θ ⊢ FV(n) ⊆ permitted(γ)
    /// ```
    fn test(&mut self, owed: &Obligation, value: Value, permits: &[Value], state: &mut State) {
        // A generated generator has no tags, so Θ no longer knows every binder that is in scope.
        if state.core.generates_again {
            return;
        }
        let (whole, mut summary) = ((value, owed.ty.layout), Summary::new());
        if let Err(found) = self.contents.summarise(whole, &mut summary, state) {
            let error = violation::ill_typed(owed, found, self.contents.layouts.shapes, state);
            return self.stop(error, state);
        }
        for (index, (free, &permit)) in summary.into_iter().zip(permits).enumerate() {
            let (permit, sets) = (Permit::unpack(permit), &mut self.contents.sets);
            let refused = self.insertions.refused(free, permit, sets);
            if refused != Set::EMPTY {
                let permitted = self.insertions.permitted(refused, permit, sets);
                let params = |set| sets.members(set).into_iter().map(Param::from_raw).collect();
                let (refused, permitted) = (params(refused), params(permitted));
                let escape =
                    Escape { value, position: ClassifierIndex::new(index), refused, permitted };
                let error = violation::escaped(owed, &escape, self.plan, &mut self.contents, state);
                return self.stop(error, state);
            }
        }
        self.confirmed += 1;
    }

    /// Holds the witness's own work and memory to the limits of the run.
    fn account(&mut self, state: &mut State) {
        state.meter.charge(std::mem::take(&mut self.contents.sets.work));
        self.until_look -= 1;
        if self.until_look == 0 {
            self.until_look = BETWEEN_LOOKS;
            // The machine counts twice what it is asked to find room for.
            let cells = self.cells.capacity() * size_of::<(Address, &Obligation, Permits)>();
            if !state.has_room_for((self.contents.bytes() + self.insertions.bytes() + cells) / 2) {
                let span = violation::in_user_code(Span::LIBRARY, state);
                self.stop(self.limits.exceeded(Limit::Memory, "the Scoped check", span), state);
            }
        }
    }

    fn stop(&mut self, error: Diagnostic, state: &mut State) {
        self.stopped.get_or_insert(error);
        state.meter.interrupt();
    }
}
