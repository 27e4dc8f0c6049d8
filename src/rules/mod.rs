//! The second static witness: it types an accepted program again, by the plainest method.
//!
//! Classifier inference is fast because it summarises each definition, and a slip in a summary
//! accepts a program that extrudes. Nothing here is summarised, and nothing is shared with
//! inference. In
//!
//! ```text
//! macro set cell v = cell := v
//! let r = $(let c = ref <<0>> in ignore << fun x -> $(set c <<x>>; <<0>>) >>; !c)
//! ```
//!
//! the body of `set` is typed again where it is used. Each rule of `spec/classifiers.md` leaves
//! *obligations*, such as "the classifier of `v` is below that of the cell" ([`derive`]). A search
//! proposes classifiers ([`search`]), and a short test confirms every obligation ([`obligations`]).
//! Here there are none to be found, since the cell's type is not well formed if it mentions `x`.
//!
//! Two things have no finite, exact account: a recursive type, and a cast. So there are two
//! [`Reading`]s of a program. It is accepted if the strict one has a typing, and rejected only if
//! even the lenient one has none.

mod derive;
mod obligations;
mod purity;
mod search;
mod survey;
#[cfg(test)]
mod tests;
mod types;

use crate::diagnostic::{Diagnostic, ErrorCode, Role};
use crate::limits::{Limit, Limits};
use crate::program::{ExprId, Program};
use crate::span::Span;
use crate::types::Shapes;
use obligations::{Kind, Obligations};
use purity::Definitions;
use search::{Failure, Stuck};
use survey::Survey;

/// How to treat what cannot be typed exactly.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// Each mention of a recursive type in itself has the same fields, and only closed code crosses
    /// a cast. A typing of this kind is a typing by the rules.
    Strict,
    /// A recursive type is unfolded a few times, and nothing is asked of what lies deeper or
    /// crosses a cast. Any typing by the rules gives one of this kind.
    Lenient,
}

/// Which uses of a top-level definition, at one type, have one typing between them. Expanding every
/// use can take exponential time, and a function's δ mostly makes it needless. Any typing with
/// sharing is a typing without.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Sharing {
    All,
    /// Those that one use of a pure definition leads to.
    WithinPure,
    None,
}

/// What an acceptance rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Derived {
    /// How many obligations were confirmed. A pure program has none.
    pub obligations: usize,
}

/// Finds a typing of `program` by the rules of `poly`.
///
/// The error is [`ErrorCode::RulesViolation`] if it has none, and otherwise says what stopped the
/// work.
pub fn check(program: &Program, shapes: &Shapes, limits: &Limits) -> Result<Derived, Diagnostic> {
    let survey = Survey::new(program, shapes);
    if let Some((span, what)) = survey.blind_spot() {
        return Err(undecided(span, what));
    }
    let Some(definitions) = Definitions::new(&survey) else {
        return Ok(Derived { obligations: 0 });
    };
    let (limit, steps) = allowance(program, limits);
    let attempt = |reading, sharing| {
        let obligations = derive::program(&survey, &definitions, reading, sharing, steps);
        (search::solve(&obligations, sharing != Sharing::All), obligations)
    };
    let place = |expr: Option<ExprId>| expr.map_or(Span::LIBRARY, |expr| program.exprs[expr].span);
    let too_large = |obligations: &Obligations| {
        let message = "the program is too large once its definitions are expanded at each use";
        let error = limits.exceeded(limit, "", place(obligations.at));
        Diagnostic { message: message.into(), ..error }
    };
    let mut doubt = undecided(Span::LIBRARY, "this program");
    for sharing in [Sharing::All, Sharing::WithinPure, Sharing::None] {
        let (result, obligations) = attempt(Reading::Strict, sharing);
        doubt = match (result, obligations.gap) {
            (Ok(()), None) => return Ok(Derived { obligations: obligations.list.len() }),
            (Ok(()), Some((at, what))) => return Err(undecided(place(at), what)),
            (Err(Failure::Budget), _) => return Err(too_large(&obligations)),
            (Err(Failure::Impossible(stuck)), _) => {
                undecided(place(stuck.at), "open code in a cast, or deep in a recursive type")
            }
        };
    }
    match attempt(Reading::Lenient, Sharing::None) {
        (Err(Failure::Impossible(stuck)), obligations) => {
            Err(violation(program, obligations.kind(stuck.rigid), stuck))
        }
        _ => Err(doubt),
    }
}

/// How many steps each part of the work may take, and the limit that says so. Expansion can be
/// exponential, so a small program gets only a small share of the limit.
fn allowance(program: &Program, limits: &Limits) -> (Limit, u64) {
    let share = limits.steps / 128 + 128 * program.exprs.len() as u64;
    let steps = share.min(limits.steps / 8);
    let room = limits.memory_mib.saturating_mul(1 << 20) / 128;
    if room < steps { (Limit::Memory, room) } else { (Limit::Steps, steps) }
}

fn undecided(span: Span, what: &str) -> Diagnostic {
    let error = Diagnostic::new(ErrorCode::Boundary, format!("it does not follow {what}"));
    error.label(Role::Here, span, "its work stopped here")
}

fn violation(program: &Program, escaped: Kind, stuck: Stuck) -> Diagnostic {
    let mut error = Diagnostic::new(ErrorCode::RulesViolation, "the rules give this no typing");
    if let Kind::Binder(var) = escaped {
        let text = format!("`{}` is bound here", program.var_name(var));
        error = error.label(Role::Bound, program.vars[var].span, text);
    }
    let text = match escaped {
        Kind::Truth => "a side condition of let-insertion fails here",
        _ => "code arrives here that the type cannot permit",
    };
    error.label(Role::Here, stuck.at.map_or(Span::LIBRARY, |at| program.exprs[at].span), text)
}
