//! The machine against a literal small-step semantics, on seeded programs.
//!
//! The two must end alike, and at each operation, resumption, `dlet`, `tls` and check must agree on
//! len(E), π(E), M and I. `QSC_KERNEL_PROGRAMS` sets how many programs each test tries.

pub mod generator;
mod listing;
mod small_step;
mod syntax;
mod terms;

use std::collections::{BTreeMap, BTreeSet};

use self::small_step::{Configuration, End, Moment};
use self::terms::Mode;
use super::{CHECKS, read, verdict};
use crate::code::{Code, CodeId, Param, Store};
use crate::elaborate::Check;
use crate::elaborate::core::{Muted, TermId};
use crate::limits::Limits;
use crate::machine::monitor::{Event, Monitor};
use crate::machine::{Outcome, State, generate, monitored};
use crate::program::{ExprKind, Literal, Program};

const FUEL: usize = 1000;

impl Monitor for Vec<Moment> {
    fn event(&mut self, event: Event, _: TermId, state: &mut State) {
        let rule = match event {
            Event::Handled(..) => "Eff-Op",
            Event::Resumed => "Eff-Cnt",
            Event::Caught(_) => "Ext-Exn",
            Event::Undeclared { .. } => "Sec-Dlt",
            Event::EndedSplice => "Sec-Tls",
            Event::Checked { muted: Muted::Counted, escaped: None, .. } => "Sec-Chs",
            Event::Checked { muted: Muted::Counted, escaped: Some(_), .. } => "Sec-Chf",
            Event::Checked { muted: Muted::Excused, escaped: None, .. } => "Sec-Cms",
            Event::Checked { muted: Muted::Excused, escaped: Some(_), .. } => "Sec-Cmf",
            _ => return,
        };
        let variables = state.scopes.declared();
        self.push(Moment {
            rule,
            frames: state.stack.len(),
            declared: variables.all().map(Param::raw).collect(),
            muted: variables.all_muted().map(Param::raw).collect(),
            mark: state.stack.mark(),
        });
    }
}

fn written(program: &Program, store: &Store, code: CodeId) -> String {
    let children = store.get(code).children().iter().map(|&child| written(program, store, child));
    let children = children.collect::<Vec<_>>().join(" ");
    match store.get(code) {
        Code::Var { param, .. } => format!("v{}", param.raw()),
        Code::Scope { params, .. } => format!("v{}. {children}", params[0].raw()),
        Code::Form { source, .. } => match program.exprs[source].kind {
            ExprKind::Literal(Literal::Int(n)) => format!("{n}()"),
            ExprKind::Primitive(..) => format!("+({children})"),
            ExprKind::Apply { .. } => format!("@({children})"),
            ExprKind::Fun(_) => format!("fun({children})"),
            _ => format!("let({children})"),
        },
        other => panic!("the kernel has no {other:?}"),
    }
}

/// Whether both reject `expr` under `check`, or `None` if it has no verdict.
fn agreed_rejection(expr: &syntax::Expr, program: &Program, check: Check) -> Option<bool> {
    let mut literal =
        if check == Check::Macocaml { Configuration::macocaml() } else { Configuration::default() };
    let expected = literal.run(terms::quoted(expr, Mode::C, check), FUEL)?;
    let (run, moments) =
        monitored(program, check.into(), &Limits::default(), &mut std::io::sink(), Vec::new());
    if check == Check::C4c {
        super::registers::agree(&expr.source(), program, check);
    }
    let unwatched = generate(program, check, &Limits::default(), &mut std::io::sink());
    assert_eq!((verdict(&unwatched.outcome), unwatched.steps), (verdict(&run.outcome), run.steps));
    let found = match run.outcome {
        Outcome::Generated(code) => {
            End::Code(written(program, &code.store, code.items[0].values[0]))
        }
        Outcome::Rejected(error) => {
            assert_ne!(
                error.code,
                crate::ErrorCode::EscapeByCall,
                "no carrier under {check:?} in {expr}"
            );
            End::Err
        }
        Outcome::Failed(_) | Outcome::Undecided(_) => End::Unhandled,
    };
    assert_eq!(moments, literal.moments, "under {check:?} in {expr}");
    assert_eq!(found, expected, "under {check:?} in {expr}");
    (found != End::Unhandled).then_some(found == End::Err)
}

pub fn program_count() -> u64 {
    std::env::var("QSC_KERNEL_PROGRAMS").map_or(600, |count| count.parse().unwrap())
}

/// Also requires each combination of verdicts that the paper allows, and no other.
fn agree(imperative: bool) {
    let mut counts: BTreeMap<Vec<bool>, u64> = BTreeMap::new();
    for seed in 0..program_count() {
        let expr = generator::program(seed, imperative);
        let program = read(&expr.source());
        let verdicts =
            CHECKS.map(|check| crate::stack::deeper(|| agreed_rejection(&expr, &program, check)));
        if let Some(verdicts) = verdicts.into_iter().collect() {
            *counts.entry(verdicts).or_default() += 1;
        }
    }
    println!("rejected by {CHECKS:?}: {counts:?}");
    let (no, yes) = (false, true);
    let allowed = [[no, no, no, no], [no, no, yes, no], [no, no, yes, yes], [no, yes, yes, yes]];
    assert_eq!(counts.keys().collect::<Vec<_>>(), allowed.iter().collect::<Vec<_>>());
}

#[test]
fn the_machine_follows_the_rules_on_the_kernel() {
    agree(false);
}

#[test]
fn the_machine_follows_the_rules_with_cells_and_exceptions() {
    agree(true);
}

/// Also requires that it lies between the eager check and the lazy one.
#[test]
fn the_machine_follows_macocamls_listing() {
    let mut seen = BTreeSet::new();
    for seed in 0..program_count() {
        let expr = generator::program(seed, seed % 2 == 1);
        let program = read(&expr.source());
        let Some(rejects) =
            crate::stack::deeper(|| agreed_rejection(&expr, &program, Check::Macocaml))
        else {
            continue;
        };
        let [eager, lazy] = [Check::Eager, Check::Lazy].map(|check| {
            let run = generate(&program, check, &Limits::default(), &mut std::io::sink());
            matches!(run.outcome, Outcome::Rejected(_))
        });
        assert!(eager >= rejects && rejects >= lazy, "{expr}");
        seen.insert([eager, rejects, lazy]);
    }
    assert_eq!(seen.len(), 4);
}
