//! Large runs and runs without end. Work is counted, never timed.

use std::io;

use super::{covered, read, run, run_within, typed_examples};
use crate::code::{Code, CodeId, Param};
use crate::diagnostic::{ErrorCode, Role};
use crate::elaborate::core::{Muted, TermId};
use crate::elaborate::{Check, Plan};
use crate::limits::Limits;
use crate::machine::{Event, Monitor, Outcome, State, Value, execute, generate, monitored};

const EFFECTS: &str = "\
effect Share : int expr -> int expr
effect Op : int expr -> int expr
macro sharing gen = try gen () with effect Share e, k -> << let s = $e in $(continue k <<s>>) >>
macro resuming gen = try gen () with effect Op e, k -> continue k << $e + 1 >>
macro cell = ref <<0>>
";

/// Each is the body of a `let v` that is nested `n` deep, and what is put around them all.
const NESTS: [(&str, &str); 9] = [
    ("nest (n - 1) << $acc + v >>", "start ()"),
    ("<< $(nest (n - 1) acc) + v + $acc >>", "<< let x = 1 in $(nest N <<x>>) >>"),
    ("nest (n - 1) (perform (Op <<v>>))", "resuming start"),
    ("nest (n - 1) (perform (Op << $acc + v >>))", "resuming start"),
    ("nest (n - 1) << $acc + v + $(perform (Share <<2>>)) >>", "sharing start"),
    ("sharing (fun () -> nest (n - 1) << $acc + v + $(perform (Share acc)) >>)", "start ()"),
    (
        "let r = nest (n - 1) << $acc + v >> in resuming (fun () -> << let z = 1 in $(perform (Op << z + $r >>)) >>)",
        "start ()",
    ),
    (
        "<< $(!cell) + $(nest (n - 1) acc) >>",
        "ignore << let x = 1 in $(cell := start (); <<x>>) >>; start ()",
    ),
    ("nest (n - 1) << $acc + $acc + v >>", "start ()"),
];

fn nested((body, around): (&str, &str), n: usize) -> String {
    let nest =
        format!("macro rec nest n acc = if n = 0 then acc else << let v = 1 in $({body}) >>");
    format!("{EFFECTS}{nest}\nmacro start () = nest N <<0>>\nlet () = print_int $({around})")
        .replace('N', &n.to_string())
}

/// The work that the checks have done beyond a constant for each.
struct Work(u64);

impl Monitor for Work {
    fn event(&mut self, _: Event, _: TermId, state: &mut State) {
        self.0 = state.scopes.work();
    }
}

#[test]
fn checks_do_little_work_for_each_binder() {
    const BINDERS: usize = 4000;
    for nest in NESTS {
        let program = read(&nested(nest, BINDERS));
        for check in [Check::Lazy, Check::C4c] {
            let (run, Work(work)) =
                monitored(&program, check.into(), &Limits::default(), &mut io::sink(), Work(0));
            assert!(matches!(run.outcome, Outcome::Generated(_)), "{nest:?} under {check:?}");
            assert!(work < 150 * BINDERS as u64, "{work} for {nest:?} under {check:?}");
        }
    }
}

#[test]
fn nested_lets_that_are_all_live_never_need_their_free_variables() {
    for check in [Check::Eager, Check::C4c] {
        let program = read(&nested(NESTS[0], 1000));
        assert_eq!(
            monitored(&program, check.into(), &Limits::default(), &mut io::sink(), Work(0)).1.0,
            0
        );
    }
}

/// Compares each piece of code that is returned with what real sets say of it, and some older code too.
#[derive(Default)]
struct WithSets {
    free: Vec<std::collections::BTreeSet<Param>>,
    compared: usize,
}

impl Monitor for WithSets {
    fn event(&mut self, event: Event, _: TermId, state: &mut State) {
        while self.free.len() < state.store.node_count() {
            let code = state.store.get(CodeId::new(self.free.len()));
            let mut free = std::collections::BTreeSet::new();
            free.extend(code.children().iter().flat_map(|child| &self.free[child.index()]));
            match code {
                Code::Var { param, .. } if !state.globals.raw.contains(&Value::Param(param)) => {
                    _ = free.insert(param)
                }
                Code::Scope { params, .. } => free.retain(|param| !params.contains(param)),
                _ => {}
            }
            self.free.push(free);
        }
        let Event::Returned(Value::Code(returned)) = event else { return };
        let older = CodeId::new(self.compared * 7 % self.free.len());
        for (code, muted) in
            [(returned, Muted::Excused), (older, Muted::Counted), (older, Muted::Excused)]
        {
            let variables = state.scopes.declared();
            let excused = variables.all_muted().filter(|_| muted == Muted::Excused);
            let visible = variables.all().chain(excused).collect();
            let expected = self.free[code.index()].difference(&visible).next().copied();
            assert_eq!(state.scopes.escaped(&state.store, code, muted), expected);
            self.compared += 1;
        }
    }
}

#[test]
fn the_fast_check_agrees_with_sets_on_old_code_as_well_as_new() {
    let seeded = (0..super::kernel::program_count())
        .map(|seed| super::kernel::generator::program(seed, true).source());
    let sources = typed_examples()
        .map(|(_, source)| source)
        .chain(NESTS.map(|nest| nested(nest, 100)))
        .chain(seeded);
    let limits = Limits { steps: 10_000, ..Limits::default() };
    let compare = |source: String| {
        monitored(&read(&source), Plan::OBSERVED, &limits, &mut io::sink(), WithSets::default())
    };
    assert!(sources.map(|source| compare(source).1.compared).sum::<usize>() > 50_000);
}

#[test]
fn deep_code_is_generated_and_run_without_recursion() {
    assert_eq!(
        run_within(&nested(NESTS[0], 50_000), Check::C4c, &Limits::default()).as_deref(),
        Ok("50000")
    );
}

#[test]
fn long_lists_and_chains_of_closures_are_compared_and_dropped() {
    let source = "macro rec upto n l = if n = 0 then l else upto (n - 1) (n :: l)
        macro rec chain n f = if n = 0 then f else chain (n - 1) (fun x -> f x + 1)
        macro () = if upto 50000 [] = upto 50000 [] then print_int (chain 50000 (fun x -> x) 0)";
    assert_eq!(run(source).as_deref(), Ok("50000"));
}

#[test]
fn tail_calls_take_no_space() {
    let limits = Limits { memory_mib: 1, ..Limits::default() };
    let source = "effect Tick : unit -> unit
        let rec count n = if n > 0 then (perform (Tick ()); List.iter ignore [n]; count (n - 1))
        let () = try count 50000; print_int 1 with effect Tick (), k -> continue k ()";
    assert_eq!(run_within(source, Check::C4c, &limits).as_deref(), Ok("1"));
}

#[test]
fn a_run_without_end_stops_at_a_limit_and_says_where() {
    let (steps, memory) = ("--max-steps", "--max-memory");
    let runaways = [
        ("let rec f x = f x in f 0", steps),
        ("while true do print_string \"y\" done", steps),
        ("let r = ref Nil in r := Link r; ignore (!r = !r)", steps),
        ("let rec f x = 1 + f x in ignore (f 0)", memory),
        ("let rec f x = try f x with Exit -> () in f 0", memory),
        ("let rec f l = f (0 :: l) in f []", memory),
        ("let rec f l = f (List.rev_append l l) in f [0]", memory),
        ("let rec f s = f (s ^ s) in f \"y\"", memory),
        ("ignore (Array.make 100000000000 0)", memory),
        ("let rec f c = f << $c + 1 >> in f <<0>>", memory),
    ];
    let limits = Limits { steps: 300_000, memory_mib: 1, ..Limits::default() };
    for (body, flag) in runaways {
        let source = format!("type t = Nil | Link of t ref\nmacro () = {body}");
        let Outcome::Undecided(error) =
            generate(&read(&source), Check::C4c, &limits, &mut io::sink()).outcome
        else {
            panic!("{body} was decided");
        };
        assert!(error.help.as_ref().unwrap().contains(flag), "{body}: {}", error.message);
        assert_eq!(covered(&source, &error, Role::Here).len(), 1, "{body}");
    }
}

#[test]
fn code_that_is_exponential_as_a_tree_is_checked_but_too_large_to_run() {
    let limits = Limits { memory_mib: 4, ..Limits::default() };
    let error = run_within(&nested(NESTS[8], 60), Check::Lazy, &limits).unwrap_err();
    assert!(
        error.message.starts_with("the generated program passed the limit"),
        "{}",
        error.message
    );
}

#[test]
fn ill_scoped_code_is_refused_before_it_runs() {
    let source =
        "macro cell = ref <<0>>\nlet f x = $(cell := <<x>>; <<0>>)\nlet () = print_int $(!cell)";
    let error = run_within(source, Check::Naive, &Limits::default()).unwrap_err();
    assert_eq!(
        (error.code, covered(source, &error, Role::Quoted)),
        (ErrorCode::UnknownName, vec!["x"])
    );
}

#[test]
fn a_run_whose_output_is_refused_stops() {
    let program = read("let () = while true do print_int 1 done");
    let limits = Limits::default();
    let Outcome::Generated(code) = generate(&program, Check::C4c, &limits, &mut io::sink()).outcome
    else {
        panic!()
    };
    let error = execute(&program, &code, &limits, &mut &mut [0; 4][..]).unwrap_err();
    assert!(error.message.contains("interrupted"));
}

#[test]
fn an_operation_finds_its_clauses_in_a_long_handler_at_once_and_in_order() {
    let each = |piece: fn(usize) -> String| (0..2000).map(piece).collect::<String>();
    let source = format!(
        "{}effect Outer : int -> int
         let () = print_int (try (try perform (Outer 1){} with {}{}) with effect Outer x, k -> continue k x)",
        each(|n| format!("effect O{n} : int -> int\n")),
        each(|n| format!(" + perform (O{n} {})", n % 2)),
        each(|n| format!("| effect O{n} x, k when x = 0 -> continue k 1\n")),
        each(|n| format!("| effect O{n} _, k -> continue k 2\n")),
    );
    let limits = Limits { steps: 500_000, ..Limits::default() };
    assert_eq!(run_within(&source, Check::Lazy, &limits).unwrap(), "3001");
}
