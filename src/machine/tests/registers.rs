//! A run on registers is the run of the rules: it comes to each step that bears on scope after as
//! many steps, with the same frames, and ends alike.

use super::{CHECKS, read, typed_examples, verdict};
use crate::elaborate::Check;
use crate::elaborate::core::TermId;
use crate::limits::Limits;
use crate::machine::{Event, Monitor, Outcome, State, generate, monitored};
use crate::program::{Dialect, Program};

/// With `EVERY_STEP`, nothing runs on registers.
#[derive(Default)]
struct Log<const EVERY_STEP: bool>(Vec<String>);

impl<const EVERY_STEP: bool> Monitor for Log<EVERY_STEP> {
    const HEARS_EVERY_STEP: bool = EVERY_STEP;

    fn event(&mut self, event: Event, term: TermId, state: &mut State) {
        let what = match event {
            Event::Performing | Event::Raising | Event::Resumed => format!("{event:?}"),
            Event::Built(_) | Event::Declared(_) | Event::Undeclared { .. } => format!("{event:?}"),
            Event::Handled(_, value) | Event::Caught(value) | Event::Defined(_, value) => {
                state.show(value)
            }
            _ => return,
        };
        let frames: Vec<_> = state
            .frames()
            .take(40)
            .filter(|frame| frame.phase != crate::machine::stack::Phase::Call)
            .take(8)
            .map(|frame| (frame.term, frame.phase))
            .collect();
        let site = (!matches!(event, Event::Defined(..))).then(|| state.source(term));
        let (steps, len, mark) = (state.meter.steps, state.stack.len(), state.stack.mark());
        self.0.push(format!("{steps}: {what} at {site:?}, {len} frames {frames:?}, I = {mark:?}"));
    }
}

fn logged<const EVERY_STEP: bool>(program: &Program, check: Check) -> Option<Vec<String>> {
    let (limits, mut out) = (Limits { steps: 100_000, ..Limits::default() }, Vec::new());
    let (run, Log(mut log)) =
        monitored(program, check.into(), &limits, &mut out, Log::<EVERY_STEP>::default());
    let error = match &run.outcome {
        Outcome::Generated(_) => None,
        Outcome::Rejected(error) | Outcome::Failed(error) => Some(error),
        Outcome::Undecided(_) => return None,
    };
    log.push(format!("{} steps, {error:?}, {:?}", run.steps, String::from_utf8_lossy(&out)));
    Some(log)
}

/// Returns whether the runs ended within their limit, and so were compared.
pub fn agree(source: &str, program: &Program, check: Check) -> bool {
    let Some(by_rules) = logged::<true>(program, check) else { return false };
    let on_registers = logged::<false>(program, check).unwrap();
    for (by_rules, on_registers) in by_rules.iter().zip(&on_registers) {
        assert_eq!(by_rules, on_registers, "under {check:?}, in\n{source}");
    }
    assert_eq!(by_rules.len(), on_registers.len());
    true
}

#[test]
fn every_example_runs_alike() {
    for (_, source) in typed_examples() {
        let program = read(&source);
        assert!(CHECKS.into_iter().all(|check| agree(&source, &program, check)));
    }
}

/// Each of these is put at every place of every one of [`CONTEXTS`].
const LEAVES: &[&str] = &[
    "n",
    "perform (Ask n)",
    "(ignore << fun x -> $(ignore (perform (Ask n)); <<x>>) >>; n)",
    "(try 10 / (n - 2) with Division_by_zero -> 7)",
    "12 / (n - 3)",
    "(match n with 0 -> 1 | 1 -> 2 | 2 -> 3)",
    "List.nth [1; 2; 3] n",
];

const CONTEXTS: &[&str] = &[
    "add (#) (add 1 (#))",
    "let g = add (#) in if g == g then g 1 + g (#) else 0",
    "(0 - 7 - #) / 4 + (0 - 7 - #) mod 4 + (#) * 3 + 5 * (#) + (#) mod 3",
    "if # > 1 && # < 3 || 2 = # then (if n <> 2 then # else 1) + 1 else 4",
    "match (#, [n; #]) with (0, _) -> 0 | (a, [b; c]) when a + # > b + 1 -> c | (a, b :: _) when # = 1 -> a + b | _ -> #",
    "match Some (#, \"a\") with Some (1, (\"a\" | \"b\")) -> # | Some ((2 as k), _) -> k | None -> 0 | Some (k, _) -> k + #",
    "let s = ref 0 in for i = # downto 0 do for j = 1 to i do s := !s + j * # done done; !s",
    "let i = ref 0 in while !i < # + 2 do i := !i + 1 + # done; !i",
    "let a = [| #; 2; 3 |] in a.(1) <- #; a.(0) + a.(#)",
    "let m = # in let rec even k = if k = 0 then m + # else odd (k - 1) and odd k = 1 + even k in even 3",
    "let p = n + 1 in let f x y = x + y + p + # in let h = fun z -> f z (#) in List.fold_left f (h 1) [1; 2]",
    "let rec depth k = if k = 0 then # else 1 + depth (k - 1) in depth 300",
    "let many a b c d e f g = a + b * c + d + e + f * g + # in many 1 2 (#) 4 5 6 n",
    "let fs = ref [] in for i = 0 to 2 do fs := (fun () -> i + #) :: !fs done; List.fold_left (fun s f -> s * 3 + f ()) 0 !fs",
    "if (string_of_int (#), 1.5) < (\"2\", 0.5) then (print_int (#); 1) else List.length (List.map (add (#)) [1; 2])",
];

#[test]
fn a_spill_from_anywhere_in_any_construct_changes_nothing() {
    for context in CONTEXTS {
        for leaf in LEAVES {
            let source = format!(
                "effect Ask : int -> int
                 macro add a b = a + b
                 macro f n = {}
                 macro all = List.map (fun n -> try f n with effect Ask m, k -> 1 + continue k (m mod 3) | Match_failure _ -> 0 - 1) [0; 1; 2; 3]",
                context.replace('#', &format!("({leaf})")),
            );
            let mut program = read(&source);
            assert!(agree(&source, &program, Check::C4c), "{source}");
            program.dialect = Dialect::MetaOcaml;
            assert!(agree(&source, &program, Check::C4c), "{source}");
        }
    }
}

#[test]
fn plain_steps_count_for_less_against_the_limit_and_a_loop_still_meets_it() {
    let limits = Limits { steps: 50_000, ..Limits::default() };
    let run = |source| generate(&read(source), Check::C4c, &limits, &mut std::io::sink());
    let sum = run(
        "macro rec sum n s = if n = 0 then s else sum (n - 1) (s + n * n) macro s = sum 5000 0",
    );
    assert_eq!(verdict(&sum.outcome), "accepted");
    assert!(sum.steps > limits.steps);
    for endless in [
        "macro rec f x = f x macro y = f 0",
        "macro () = while true do () done",
        "macro () = for i = 0 to max_int do () done",
    ] {
        let endless = run(endless);
        assert_eq!(verdict(&endless.outcome), "undecided");
        assert!(endless.steps < 8 * limits.steps);
    }
}
