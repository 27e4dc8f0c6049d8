//! From a term to instructions, one match arm for each kind of term.
//!
//! The compiler follows the rules through the term with [operands](Operand) in place of values, so
//! at each instruction it knows the frames, the variables and the steps that the rules would have.

use smallvec::SmallVec;

use super::instruction::{
    Answer, Code, Frame, FrameId, Instruction as I, List, MOST_ARGUMENTS, Operand, Outcomes,
    Partial, Pc, Register, Scope, ScopeId, Site, Target, WINDOW,
};
use crate::elaborate::core::{Atom, Core, PoolRange, Slot, Term, TermId};
use crate::machine::stack::Phase;
use crate::machine::staging::Special;
use crate::machine::{State, Value};
use crate::program::{Direction, Primitive};
use crate::stack::deeper;

/// How many operands one term may have, and how many registers it may need for them and its value.
pub(super) const WIDEST: usize = 24;
const RESERVE: usize = 2 * WIDEST;

/// How many local variables a call may have, and how deeply its terms may nest.
const MOST_SLOTS: usize = 512;
const DEEPEST: u32 = 96;

/// Where the value of a term is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Want {
    /// It is the value of the call.
    Tail,
    In(Register),
    Anywhere,
    /// It is used once, so a partial application need not be built.
    Once,
}

/// The point that the rules have come to.
#[derive(Clone, Copy)]
pub(super) struct Point {
    pub scope: Option<ScopeId>,
    /// The length of the environment.
    pub slots: u32,
    pub frames: Option<FrameId>,
    depth: u32,
}

/// The branches of an `if` or a `match`, which come together again.
pub(super) struct Join {
    pub want: Want,
    top: usize,
    /// The jump at the end of each branch that has one.
    jumps: SmallVec<[usize; 2]>,
}

pub(super) struct Compiler<'a, 'p> {
    pub code: &'a mut Code,
    pub state: &'a State<'p>,
    /// The first slot that is local.
    first: Slot,
    /// The first register that is free.
    pub top: usize,
    /// The steps that no instruction has counted yet.
    pub steps: i32,
    /// The site of the next instructions.
    site: Site,
}

impl<'a, 'p> Compiler<'a, 'p> {
    pub fn new(code: &'a mut Code, state: &'a State<'p>, first: Slot) -> Self {
        let site = Site { target: Target::Term(Core::ERR), scope: None, frames: None, steps: 0 };
        let mut compiler = Compiler { code, state, first, top: 0, steps: 0, site };
        // No `Pc` is 0.
        if compiler.code.instructions.is_empty() {
            compiler.emit(I::Spill);
        }
        compiler
    }

    /// Compiles a lambda or a loop, whose arguments or index are in the first registers.
    pub fn block(mut self, term: TermId, is_saturated: bool) -> Pc {
        let start = self.here();
        let mut at = Point { scope: None, slots: self.first.raw(), frames: None, depth: 0 };
        match self.state.core.terms[term] {
            Term::For { .. } => {
                let index = self.fresh();
                self.for_loop(term, index, at, Want::Tail);
            }
            Term::While(..) => _ = self.while_loop(term, at, Want::Tail),
            _ => {
                let mut body = term;
                for _ in 0..if is_saturated { self.arity(term) } else { 1 } {
                    let argument = Operand::Register(self.fresh());
                    at = self.bind(at, argument);
                    body = self.body(body).unwrap_or(body);
                }
                self.term(body, at, Want::Tail);
            }
        }
        start
    }

    fn body(&self, lambda: TermId) -> Option<TermId> {
        match self.state.core.terms[lambda] {
            Term::Lambda { body, .. } => Some(body),
            _ => None,
        }
    }

    /// How many arguments `term` takes before it does anything.
    fn arity(&self, term: TermId) -> usize {
        std::iter::successors(self.body(term), |&body| self.body(body)).take(MOST_ARGUMENTS).count()
    }

    pub fn here(&self) -> Pc {
        Pc::new(self.code.instructions.len())
    }

    /// Says what the rules do if one of the next instructions cannot.
    pub fn stand_for(&mut self, target: Target, at: Point) {
        self.site = Site { target, scope: at.scope, frames: at.frames, steps: self.steps };
    }

    pub fn emit(&mut self, instruction: I) -> usize {
        self.code.instructions.push(instruction);
        self.code.sites.push(self.site);
        self.code.instructions.len() - 1
    }

    pub fn spill<T>(&mut self) -> Option<T> {
        self.emit(I::Spill);
        None
    }

    /// Makes the test or jump at `index` lead to the next instruction.
    pub fn land(&mut self, index: usize) {
        let here = self.here();
        if let I::IfTrue { otherwise: to, .. }
        | I::IfCompare { otherwise: to, .. }
        | I::IfInt { otherwise: to, .. }
        | I::IfConstructor { otherwise: to, .. }
        | I::IfMatches { otherwise: to, .. }
        | I::IfInRange { otherwise: to, .. }
        | I::Jump { to, .. } = &mut self.code.instructions[index]
        {
            *to = here;
        }
    }

    pub fn fresh(&mut self) -> Register {
        self.top += 1;
        (self.top - 1) as Register
    }

    pub fn has_room(&self) -> bool {
        self.top + RESERVE < WINDOW
    }

    pub fn bind(&mut self, at: Point, operand: Operand) -> Point {
        let scope = Some(self.code.scopes.push(Scope { operand, older: at.scope }));
        Point { scope, slots: at.slots + 1, ..at }
    }

    /// `at`, under a frame of `term`.
    pub fn under(&mut self, term: TermId, phase: Phase, at: Point) -> Point {
        let frame = Frame { term, phase, slots: at.slots, guard: None, below: at.frames };
        Point { frames: Some(self.code.frames.push(frame)), ..at }
    }

    pub fn operand(&self, atom: Atom, at: Point) -> Operand {
        let local = |slot: Slot| {
            let mut scopes =
                std::iter::successors(at.scope, |&scope| self.code.scopes[scope].older);
            let scope = scopes.nth((at.slots - 1 - slot.raw()) as usize)?;
            Some(self.code.scopes[scope].operand)
        };
        let found = match atom {
            Atom::Local(slot) if slot >= self.first => local(slot),
            Atom::Recursive { group, function } if group >= self.first => match local(group) {
                Some(Operand::Group(register)) => Some(Operand::Sibling(register, function)),
                _ => None,
            },
            _ => None,
        };
        found.unwrap_or(Operand::Atom(atom))
    }

    /// A register that holds `operand`.
    pub fn register(&mut self, operand: Operand) -> Register {
        match operand {
            Operand::Register(register)
            | Operand::Closure(register, _)
            | Operand::Group(register) => register,
            _ => {
                let to = self.fresh();
                self.put(operand, to);
                to
            }
        }
    }

    fn atom(&mut self, atom: Atom, at: Point) -> Register {
        self.register(self.operand(atom, at))
    }

    fn put(&mut self, operand: Operand, to: Register) {
        self.emit(match operand {
            Operand::Register(from) | Operand::Closure(from, _) | Operand::Group(from) => {
                I::Move { to, from }
            }
            Operand::Atom(Atom::Int(int)) => I::Int { to, int },
            Operand::Atom(atom) => I::Load { to, atom },
            Operand::Sibling(group, function) => I::Sibling { to, group, function },
            Operand::Partial(partial) => I::Partial { to, partial },
        });
    }

    /// Ends a term whose value is `operand`.
    fn give(&mut self, operand: Operand, want: Want) -> Option<Operand> {
        match (want, operand) {
            (Want::Tail, _) => {
                let from = self.register(operand);
                self.emit(I::Return { from, steps: self.steps });
                None
            }
            (Want::In(to), _) => {
                self.put(operand, to);
                Some(Operand::Register(to))
            }
            // A variable must have one value, and each of these would be built anew.
            (Want::Anywhere, Operand::Partial(_)) | (_, Operand::Atom(Atom::Literal(_))) => {
                Some(Operand::Register(self.register(operand)))
            }
            // It is not over all the variables before the new one.
            (_, Operand::Closure(register, _)) => Some(Operand::Register(register)),
            _ => Some(operand),
        }
    }

    fn destination(&mut self, want: Want) -> Register {
        match want {
            Want::In(to) => to,
            _ => self.fresh(),
        }
    }

    /// Ends a term with one instruction, which is one step.
    fn result(&mut self, want: Want, instruction: impl FnOnce(Register) -> I) -> Option<Operand> {
        let to = self.destination(want);
        self.emit(instruction(to));
        self.steps += 1;
        match want {
            Want::Tail => self.give(Operand::Register(to), want),
            _ => Some(Operand::Register(to)),
        }
    }

    /// Compiles `term`. There is no result if no instruction after it is reached.
    pub fn term(&mut self, term: TermId, at: Point, want: Want) -> Option<Operand> {
        deeper(|| self.row(term, Point { depth: at.depth + 1, ..at }, want))
    }

    /// A row of `do`s is a loop here.
    fn row(&mut self, mut term: TermId, mut at: Point, want: Want) -> Option<Operand> {
        let terms = &self.state.core.terms;
        loop {
            self.stand_for(Target::Term(term), at);
            if !self.has_room()
                || at.depth > DEEPEST
                || (at.slots - self.first.raw()) as usize > MOST_SLOTS
            {
                return self.spill();
            }
            term = match terms[term] {
                Term::Do { name, bound, body } => {
                    if let (Term::Primitive(primitive, operands), Term::If(test, then, otherwise)) =
                        (terms[bound], terms[body])
                        && test == Atom::Local(Slot::from_raw(at.slots))
                        && let Some(outcomes) = Outcomes::of(primitive)
                    {
                        let test = self.comparison(primitive, outcomes, operands, at)?;
                        self.steps += 4;
                        let [yes, no] = [true, false]
                            .map(|holds| self.bind(at, Operand::Atom(Atom::Bool(holds))));
                        return self.branches(test, [(then, yes), (otherwise, no)], want);
                    }
                    self.steps += 1;
                    let (top, inside) = (self.top, self.under(term, Phase::First, at));
                    let mut value = self.term(
                        bound,
                        inside,
                        if name.is_some() { Want::Anywhere } else { Want::Once },
                    )?;
                    self.steps += 1;
                    match (terms[bound], value) {
                        (Term::Lambda { .. }, Operand::Register(register)) => {
                            value = Operand::Closure(register, bound)
                        }
                        (_, Operand::Register(register)) => {
                            self.top = top.max(usize::from(register) + 1)
                        }
                        _ => {}
                    }
                    at = self.bind(at, value);
                    body
                }
                Term::Then(first, rest) => {
                    self.steps += 1;
                    let (top, inside) = (self.top, self.under(term, Phase::First, at));
                    self.term(first, inside, Want::Once)?;
                    (self.top, self.steps) = (top, self.steps + 1);
                    rest
                }
                Term::Rec(_, body) => {
                    let (to, scope) =
                        (self.fresh(), self.bind(at, Operand::Atom(Atom::Unit)).scope);
                    self.emit(I::Closure { to, lambda: Core::ERR, scope });
                    self.steps += 1;
                    at = self.bind(at, Operand::Group(to));
                    body
                }
                _ => return self.last(term, at, want),
            };
        }
    }

    fn last(&mut self, term: TermId, at: Point, want: Want) -> Option<Operand> {
        match self.state.core.terms[term] {
            Term::Return(atom) => {
                self.steps += 1;
                self.give(self.operand(atom, at), want)
            }
            Term::Lambda { .. } => {
                self.result(want, |to| I::Closure { to, lambda: term, scope: at.scope })
            }
            Term::Apply(function, argument) => {
                self.apply(term, self.operand(function, at), self.operand(argument, at), want)
            }
            Term::If(test, then, otherwise) => {
                let test = self.atom(test, at);
                let test = self.emit(I::IfTrue { test, otherwise: Pc::UNKNOWN });
                self.steps += 1;
                self.branches(test, [(then, at), (otherwise, at)], want)
            }
            Term::Match(scrutinee, cases) => {
                let scrutinee = self.atom(scrutinee, at);
                self.steps += 1;
                self.cases(term, scrutinee, cases, at, want)
            }
            Term::Primitive(primitive, operands) => self.primitive(primitive, operands, at, want),
            Term::Tuple(parts) => {
                let parts = self.list(parts, at)?;
                self.result(want, |to| I::Tuple { to, parts })
            }
            Term::List(parts) => {
                let parts = self.list(parts, at)?;
                self.result(want, |to| I::List { to, parts })
            }
            Term::Array(parts) => {
                let parts = self.list(parts, at)?;
                self.result(want, |to| I::Array { to, parts })
            }
            Term::Construct(constructor, argument) => {
                let from = self.atom(argument, at);
                self.result(want, |to| I::Construct { to, constructor, from })
            }
            Term::Field(record, constructor, index) => {
                let record = self.atom(record, at);
                self.result(want, |to| I::Field { to, record, constructor, index })
            }
            Term::For { bounds, .. } => {
                let index = self.fresh();
                self.put(self.operand(self.state.core[bounds][0], at), index);
                self.steps += 1;
                self.for_loop(term, index, at, want)
            }
            Term::While(..) => {
                self.steps += 1;
                self.while_loop(term, at, want)
            }
            _ => self.spill(),
        }
    }

    fn list(&mut self, atoms: PoolRange<Atom>, at: Point) -> Option<List> {
        if atoms.len() > WIDEST {
            return self.spill();
        }
        let registers: SmallVec<[Register; 8]> =
            self.state.core[atoms].iter().map(|&atom| self.atom(atom, at)).collect();
        let start = self.code.lists.len() as u32;
        self.code.lists.extend_from_slice(&registers);
        Some(List { start, len: registers.len() as u8 })
    }

    fn comparison(
        &mut self,
        primitive: Primitive,
        outcomes: Outcomes,
        operands: PoolRange<Atom>,
        at: Point,
    ) -> Option<usize> {
        let &[a, b] = &self.state.core[operands] else { return self.spill() };
        let (a, otherwise) = (self.atom(a, at), Pc::UNKNOWN);
        let test = match self.operand(b, at) {
            Operand::Atom(Atom::Int(int)) => I::IfInt { a, int, outcomes, otherwise },
            b => I::IfCompare { a, b: self.register(b), primitive, outcomes, otherwise },
        };
        Some(self.emit(test))
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        atoms: PoolRange<Atom>,
        at: Point,
        want: Want,
    ) -> Option<Operand> {
        use Primitive as P;
        let atoms = &self.state.core[atoms];
        let ends =
            matches!(primitive, P::Raise | P::Failwith | P::InvalidArg | P::Lift | P::ArrayMake);
        if ends || atoms.len() > 3 || Special::of(primitive).is_some() {
            return self.spill();
        }
        if let (P::Add | P::Multiply, &[Atom::Int(int), a])
        | (P::Add | P::Subtract | P::Multiply, &[a, Atom::Int(int)]) = (primitive, atoms)
            && int != i32::MIN
        {
            let a = self.atom(a, at);
            return self.result(want, |to| match primitive {
                P::Add => I::AddInt { to, a, int },
                P::Subtract => I::AddInt { to, a, int: -int },
                _ => I::MultiplyInt { to, a, int },
            });
        }
        if let (P::Divide | P::Modulo, &[a, Atom::Int(int @ 1..)]) = (primitive, atoms)
            && int.count_ones() == 1
        {
            let (a, bits) = (self.atom(a, at), int.trailing_zeros() as u8);
            return self.result(want, |to| match primitive {
                P::Divide => I::Halve { to, a, bits },
                _ => I::LowBits { to, a, bits },
            });
        }
        let mut operands = [0; 3];
        for (operand, &atom) in operands.iter_mut().zip(atoms) {
            *operand = self.atom(atom, at);
        }
        let [a, b, c] = operands;
        self.result(want, |to| match primitive {
            P::Add => I::Add { to, a, b },
            P::Subtract => I::Subtract { to, a, b },
            P::Multiply => I::Multiply { to, a, b },
            P::Ref => I::Ref { to, from: a },
            P::Read => I::Read { to, cell: a },
            P::Write => I::Write { to, cell: a, from: b },
            P::ArrayGet => I::Get { to, array: a, index: b },
            P::ArraySet => I::Set { to, array: a, index: b, from: c },
            _ => I::Primitive { to, primitive, operands },
        })
    }

    /// The lambda that `function` is a closure of, if that is always the same.
    fn known(&self, function: Operand) -> Option<TermId> {
        let value = match function {
            Operand::Closure(_, lambda)
            | Operand::Sibling(_, lambda)
            | Operand::Atom(Atom::Recursive { function: lambda, .. }) => {
                return self.body(lambda).map(|_| lambda);
            }
            Operand::Atom(Atom::Global(global)) => self.state.globals.get(global),
            Operand::Atom(Atom::Persisted(value)) => self.state.persisted.get(value),
            _ => None,
        };
        match value {
            Some(&Value::Closure(lambda, _)) => self.body(lambda).map(|_| lambda),
            _ => None,
        }
    }

    fn apply(
        &mut self,
        term: TermId,
        function: Operand,
        argument: Operand,
        want: Want,
    ) -> Option<Operand> {
        let core = &self.state.core;
        let site = Some(term).filter(|&term| !core.is_library(term));
        let partial = match function {
            Operand::Partial(partial) => Some(self.code.partials[partial].clone()),
            callee => self.known(callee).map(|next| Partial {
                callee,
                outermost: next,
                next,
                arguments: SmallVec::new(),
            }),
        };
        let Some(mut partial) = partial else {
            let (function, argument) = (self.register(function), self.register(argument));
            return self.call(want, |answer, steps| I::Call {
                function,
                argument,
                answer,
                steps,
                site,
            });
        };
        partial.arguments.push(match argument {
            Operand::Atom(Atom::Literal(_)) | Operand::Partial(_) => {
                Operand::Register(self.register(argument))
            }
            _ => argument,
        });
        if partial.arguments.len() < self.arity(partial.outermost) {
            partial.next = self.body(partial.next).unwrap_or(partial.next);
            self.steps += 2;
            let partial = self.code.partials.push(partial);
            return self.give(Operand::Partial(partial), want);
        }
        let mut arguments = [0; MOST_ARGUMENTS];
        for (register, &argument) in arguments.iter_mut().zip(&partial.arguments) {
            *register = self.register(argument);
        }
        let closure = match partial.callee {
            Operand::Atom(Atom::Recursive { group, .. }) if group + 1 == self.first => None,
            Operand::Sibling(group, _) => Some(group),
            callee => Some(self.register(callee)),
        };
        let (lambda, count) = (partial.outermost, partial.arguments.len() as u8);
        let mark = site.filter(|_| core.is_library(partial.next));
        self.call(want, |answer, steps| I::Saturate {
            lambda,
            closure,
            arguments,
            count,
            answer,
            steps,
            mark,
        })
    }

    fn call(&mut self, want: Want, instruction: impl FnOnce(Answer, i32) -> I) -> Option<Operand> {
        let steps = std::mem::take(&mut self.steps) + 1;
        if want == Want::Tail {
            self.emit(instruction(Answer::Tail, steps));
            return None;
        }
        let to = self.destination(want);
        self.emit(instruction(Answer::Into { to, above: self.top as Register }, steps));
        Some(Operand::Register(to))
    }

    pub fn open_join(&mut self, want: Want) -> Join {
        let want = if want == Want::Tail { want } else { Want::In(self.destination(want)) };
        Join { want, top: self.top, jumps: SmallVec::new() }
    }

    pub fn branch(&mut self, term: TermId, at: Point, join: &mut Join) {
        if self.term(term, at, join.want).is_some() {
            join.jumps.push(self.emit(I::Jump { steps: self.steps, to: Pc::UNKNOWN }));
        }
        self.top = join.top;
    }

    pub fn close_join(&mut self, mut join: Join) -> Option<Operand> {
        let (Want::In(to), false) = (join.want, join.jumps.is_empty()) else { return None };
        // The last branch needs no jump, if the others count only what they differ from it by.
        self.steps = 0;
        if join.jumps.last() == Some(&(self.code.instructions.len() - 1))
            && let Some(I::Jump { steps, .. }) = self.code.instructions.pop()
        {
            self.code.sites.pop();
            join.jumps.pop();
            self.steps = steps;
        }
        for jump in join.jumps {
            if let I::Jump { steps, .. } = &mut self.code.instructions[jump] {
                *steps -= self.steps;
            }
            self.land(jump);
        }
        Some(Operand::Register(to))
    }

    fn branches(
        &mut self,
        test: usize,
        [(then, yes), (otherwise, no)]: [(TermId, Point); 2],
        want: Want,
    ) -> Option<Operand> {
        let (mut join, steps) = (self.open_join(want), self.steps);
        self.branch(then, yes, &mut join);
        self.land(test);
        self.steps = steps;
        self.branch(otherwise, no, &mut join);
        self.close_join(join)
    }

    /// A `for` loop, from the step that starts its turn at `index`.
    fn for_loop(
        &mut self,
        term: TermId,
        index: Register,
        at: Point,
        want: Want,
    ) -> Option<Operand> {
        let Term::For { bounds, direction, body, .. } = self.state.core.terms[term] else {
            return self.spill();
        };
        let stride = if direction == Direction::Up { 1 } else { -1 };
        let last = self.atom(self.state.core[bounds][1], at);
        let test = self.emit(I::IfInRange { index, last, stride, otherwise: Pc::UNKNOWN });
        let (top, before, back) = (self.top, self.steps, self.here());
        let inside = self.bind(at, Operand::Register(index));
        let inside = self.under(term, Phase::Body, inside);
        if self.term(body, inside, Want::Once).is_some() {
            let steps = std::mem::replace(&mut self.steps, before) + 1 - before;
            self.stand_for(Target::Term(body), inside);
            self.emit(I::Next { index, last, stride, steps, back });
        }
        self.land(test);
        (self.top, self.steps) = (top, before);
        self.give(Operand::Atom(Atom::Unit), want)
    }

    /// A `while` loop, from the step that starts its condition.
    fn while_loop(&mut self, term: TermId, at: Point, want: Want) -> Option<Operand> {
        let Term::While(condition, body) = self.state.core.terms[term] else { return self.spill() };
        let (top, before, back) = (self.top, self.steps, self.here());
        let testing = self.under(term, Phase::First, at);
        let test = self.term(condition, testing, Want::Anywhere)?;
        let test = self.register(test);
        self.stand_for(Target::Value(test), testing);
        let test = self.emit(I::IfTrue { test, otherwise: Pc::UNKNOWN });
        self.steps += 1;
        let (tested, inside) = (self.steps, self.under(term, Phase::Body, at));
        if self.term(body, inside, Want::Once).is_some() {
            let steps = std::mem::replace(&mut self.steps, before) + 1 - before;
            self.stand_for(Target::Term(condition), testing);
            self.emit(I::Again { steps, back });
        }
        self.land(test);
        (self.top, self.steps) = (top, tested);
        self.give(Operand::Atom(Atom::Unit), want)
    }
}
