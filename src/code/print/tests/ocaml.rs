//! What `expand` prints is compiled by OCaml 5.3, and prints there what it prints in qsc.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Output};

use fastrand::Rng;

use super::{generated, output, print_program, printed, resumed_twice};
use crate::elaborate::Check;
use crate::front::tests::examples;
use crate::fuzz::Campaign;
use crate::limits::Limits;
use crate::machine::{Outcome, execute, generate};

const SEPARATOR: &str = "\n== next program ==\n";

/// The folder of OCaml's programs. Without one, says that the test is skipped.
fn ocaml() -> Option<PathBuf> {
    let folder = std::env::var_os("QSC_OCAML").map(PathBuf::from);
    if folder.is_none() {
        // Written directly, since the test harness hides what `eprintln!` prints.
        writeln!(
            std::io::stderr(),
            "skipped: a comparison with OCaml 5.3, as QSC_OCAML is not set"
        )
        .unwrap();
    }
    folder
}

/// Compiles each text as a file of its own, and runs them all as one program.
fn compile_and_run(ocaml: &std::path::Path, texts: &[String]) -> Output {
    let folder = tempfile::tempdir().unwrap();
    let mut compile = Command::new(ocaml.join("ocamlc"));
    compile.args(["-w", "-a", "-o", "all.byte"]).current_dir(&folder);
    for (index, text) in texts.iter().enumerate() {
        let name = format!("p{index}.ml");
        let text = format!("{text}\nlet () = Stdlib.print_string {SEPARATOR:?}\n");
        std::fs::write(folder.path().join(&name), text).unwrap();
        compile.arg(name);
    }
    let compiled = compile.output().unwrap();
    let error = String::from_utf8_lossy(&compiled.stderr);
    let refused = (0..texts.len()).find(|index| error.contains(&format!("\"p{index}.ml\"")));
    assert!(compiled.status.success(), "{error}\n{}", refused.map_or("", |index| &texts[index]));
    Command::new(ocaml.join("ocamlrun")).arg(folder.path().join("all.byte")).output().unwrap()
}

/// Each of `sources` must run to its end in qsc. OCaml may stop at a second resumption only if qsc
/// warned of it. Returns how many ran to their end in OCaml.
fn agree(ocaml: &std::path::Path, sources: &[String]) -> usize {
    let texts: Vec<String> = sources.iter().map(|source| printed(source)).collect();
    let (mut next, mut stopped) = (0, 0);
    while next < sources.len() {
        let done = compile_and_run(ocaml, &texts[next..sources.len().min(next + 50)]);
        let (stdout, stderr) =
            (String::from_utf8_lossy(&done.stdout), String::from_utf8_lossy(&done.stderr));
        let mut outputs: Vec<&str> = stdout.split(SEPARATOR).collect();
        outputs.pop();
        for in_ocaml in outputs {
            assert_eq!(
                output(&sources[next]),
                (in_ocaml.to_owned(), true),
                "{}\n-->\n{}",
                sources[next],
                texts[next]
            );
            next += 1;
        }
        if !done.status.success() {
            let (program, generated) = generated(&sources[next]);
            let warned = !resumed_twice(&program, &generated).is_empty();
            assert!(
                warned && stderr.contains("Continuation_already_resumed"),
                "{stderr}\n{}",
                texts[next]
            );
            (next, stopped) = (next + 1, stopped + 1);
        }
    }
    sources.len() - stopped
}

#[test]
fn every_safe_example_agrees() {
    let Some(ocaml) = ocaml() else { return };
    let mut safe = examples();
    safe.retain(|source| source.contains("lazy=accepted") && output(source).1);
    assert!(agree(&ocaml, &safe) > 20);
}

#[test]
fn the_programs_that_ocaml_finds_hard_agree() {
    let Some(ocaml) = ocaml() else { return };
    let sources: Vec<String> =
        include_str!("as-ocaml.qsc").split("\n(*---*)\n").map(str::to_owned).collect();
    let sources = [sources, vec![include_str!("whole-language.qsc").to_owned()]].concat();
    assert_eq!(agree(&ocaml, &sources), sources.len());
}

#[test]
fn fuzzed_generators_agree() {
    let Some(ocaml) = ocaml() else { return };
    let limits = Limits { steps: 50_000, memory_mib: 2, ..Limits::default() };
    let campaign = Campaign { seed: 1, count: 150, limits };
    let ends = |source: &String| {
        let Ok((program, _)) = crate::front::typed(source, Default::default(), &limits) else {
            return false;
        };
        matches!(generate(&program, Check::Lazy, &limits, &mut Vec::new()).outcome,
                Outcome::Generated(code) if print_program(&program, None, &code, &limits).is_ok() && execute(&program, &code, &limits, &mut Vec::new()).is_ok())
    };
    let sources: Vec<String> =
        (0..campaign.count).filter_map(|index| campaign.source(index)).filter(ends).collect();
    assert!(agree(&ocaml, &sources) > 40);
}

const PRELUDE: &str = "
effect Ask : int -> int
exception Stop of int
type pair = Pair of int * int
let c = ref 0
let a = [| 1; 2; 3 |]
let next () = incr c; !c
let say n = print_int n; print_string \" \"; n
let early m = ignore (say m); fun n -> m - n
let late m n = say (m - n)
let total l = List.fold_left (fun sum n -> 3 * sum + n) 0 l
macro twice e = << $e - $e >>
";

/// Integers, in each of which `E` stands for another.
#[rustfmt::skip]
const FORMS: &[&str] = &[
    "E + E", "E - E", "E / E", "say E", "early E E", "late E E", "(if E > 0 then early else late) E E",
    "c := E; E", "a.(E mod 4)", "a.(E mod 3) <- E; E", "total [E; E; E]", "total (E :: E :: [])",
    "total (Array.to_list [| E; E |])", "fst (E, E)", "match Pair (E, E) with Pair (x, y) -> x - y",
    "match (E, E) with (0, x) -> x | _ -> E", "let x = E and y = E in x - y", "E |> late E",
    "late E @@ E", "(fun f -> f E + f E) (early E)", "let f x = x + E in f E * f E", "compare E E",
    "total (List.map (fun x -> x + E) [1; 2])", "for x = E mod 3 to E mod 3 do ignore (say x) done; E",
    "perform (Ask E)", "try E with effect (Ask x), k -> continue k (x + E) + E",
    "try E with effect (Ask x), k -> x - E",
    "(match E with x -> (fun _ -> x) | effect (Ask _), k -> (fun s -> continue k s (s + 1))) E",
    "if E > 2 then raise (Stop E) else E", "try E with Stop x -> x", "$(twice << E >>)",
    "String.length (string_of_int E ^ string_of_int E)",
];

fn random(rng: &mut Rng, depth: u32) -> String {
    if depth == 0 || rng.u8(..6) == 0 {
        return rng.choice(["0", "1", "2", "(next ())", "(!c)", "(say 7)"]).unwrap().to_owned();
    }
    let form = rng.choice(FORMS).unwrap().replace('E', "\0");
    let filled = form
        .chars()
        .map(|each| if each == '\0' { random(rng, depth - 1) } else { each.to_string() });
    format!("({})", filled.collect::<String>())
}

#[test]
fn random_programs_that_print_and_handle_agree() {
    let Some(ocaml) = ocaml() else { return };
    let mut rng = Rng::with_seed(1);
    let item = |_| {
        format!(
            "let () = print_endline (try string_of_int {} with effect (Ask x), k -> continue k (say x)
             | Stop x -> string_of_int x | Division_by_zero -> \"zero\" | Invalid_argument s -> s)\n",
            random(&mut rng, 3)
        )
    };
    let items: Vec<String> = (0..600).map(item).collect();
    let sources: Vec<String> =
        items.chunks(10).map(|items| PRELUDE.to_owned() + &items.concat()).collect();
    assert_eq!(agree(&ocaml, &sources), sources.len());
}
