//! What becomes of a failed check, and of an exception that nothing catches.
//!
//! In BER, `try .<1 + .~stale>. with Failure _ -> .<0>.` goes on. So it does under `qsc run`. Every
//! other run ends at the first failed check, since the extrusion has happened, caught or not.

use super::driver::{Cause, Focus, Halt, Machine, Step};
use super::monitor::Monitor;
use super::value::{Env, Value};
use crate::code::{CodeId, Param};
use crate::elaborate::core::{Core, Term};
use crate::program::{ConstructorId, Dialect, Program};

#[derive(Default)]
pub struct Failures {
    /// How many failed checks raise `Failure`. The next one ends the run.
    pub tolerated: u64,
    /// How many have come before the one that ended the run.
    pub before: u64,
    /// Why the term is `err`.
    pending: Option<Halt>,
    /// The latest that raised `Failure`, and its message.
    raised: Option<(Halt, String)>,
    /// The latest operation that raised `Effect.Unhandled`.
    pub unhandled: Option<Halt>,
    exceptions: Option<Exceptions>,
}

/// The exceptions of OCaml's `Effect`, where the program has them.
#[derive(Clone, Copy)]
pub struct Exceptions {
    pub unhandled: Option<ConstructorId>,
    pub already_resumed: Option<ConstructorId>,
}

impl Failures {
    pub fn exceptions(&mut self, program: &Program) -> Exceptions {
        let find = |name| {
            let found = program
                .constructors
                .position(|found| found.span.is_library() && program.name(found.name) == name);
            found.filter(|_| program.dialect == Dialect::MetaOcaml)
        };
        *self.exceptions.get_or_insert_with(|| Exceptions {
            unhandled: find("Unhandled"),
            already_resumed: find("Continuation_already_resumed"),
        })
    }
}

impl<M: Monitor> Machine<'_, M> {
    /// The step to `err` of a check that found `param` free in `code`.
    pub(super) fn fail(&mut self, code: CodeId, param: Param) -> Step {
        self.failures.pending =
            Some(Halt { cause: Cause::Extrusion { code, param }, site: self.at });
        Ok(Focus::Term(Core::ERR, Env::EMPTY))
    }

    /// The step from `err`.
    pub(super) fn err(&mut self) -> Step {
        let Some(Halt { cause: cause @ Cause::Extrusion { param, .. }, site }) =
            self.failures.pending.take()
        else {
            return self.stuck();
        };
        self.at = site;
        if self.failures.before == self.failures.tolerated {
            return self.halt(cause);
        }
        let name = self.state.store.name(self.state.program, param);
        let message = match self.state.core.terms[site] {
            Term::Check(..) => format!("Scope extrusion detected for the identifier {name}"),
            _ => format!("The code is not closed: identifier {name} is free"),
        };
        let text = self.state.heap.string(message.as_bytes());
        self.failures.before += 1;
        self.failures.raised = Some((Halt { cause, site: self.state.site(site) }, message));
        let failure = Value::Data(ConstructorId::FAILURE, self.state.heap.boxed(text));
        self.raise(failure)
    }

    /// Ends the run. An exception that the machine itself raised gives way to its cause.
    pub(super) fn uncaught(&mut self, exception: Value) -> Step {
        if let Value::Data(constructor, argument) = exception {
            if let (ConstructorId::FAILURE, Value::String(text)) =
                (constructor, self.state.heap.get(argument))
                && let Some((halt, message)) = &self.failures.raised
                && self.state.heap.text(text) == message.as_bytes()
            {
                self.failures.before -= 1;
                return Err(Box::new(*halt));
            }
            if let Some(halt) = self.failures.unhandled
                && self.failures.exceptions(self.state.program).unhandled == Some(constructor)
            {
                return Err(Box::new(halt));
            }
        }
        self.halt(Cause::Uncaught(exception))
    }
}
