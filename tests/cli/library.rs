//! What the comparison with OCaml 5.3 cannot show of the library: what 5.3 lacks, what reaches
//! outside the program, and how precisely code is followed through it.

use crate::harness::*;

const ML: &str = "--dialect metaocaml";

fn run(source: &str) -> Done {
    qsc_on(&format!("run {ML}"), source)
}

#[test]
fn every_public_value_has_a_type() {
    let mut uses = String::new();
    for path in project_files("src/library", "ml") {
        let stem = path.file_stem().unwrap().to_str().unwrap();
        if matches!(stem, "internal" | "boxes" | "qsc") {
            continue;
        }
        let module = stem[..1].to_uppercase() + &stem[1..];
        for line in read(&path).lines() {
            let words: Vec<&str> = line.split(' ').filter(|&word| word != "rec").collect();
            if let ["let" | "val" | "external", name, ..] = words[..]
                && name.starts_with(char::is_lowercase)
                && !name.ends_with('\'')
            {
                uses += &format!("let _ = fun () -> {module}.{name}\n");
            }
        }
    }
    assert!(uses.contains("Stream.npeek") && uses.contains("String.lowercase\n"));
    let report = report_on(&format!("{ML} --static-only"), uses);
    assert_eq!(report["verdicts"]["types"], "accepted", "{report}");
}

#[test]
fn what_ocaml_5_removed_still_runs() {
    let done = run(r#"
        let s = Stream.from (fun i -> if i < 4 then Some (i * i) else None)
        let () = List.iter print_int (Stream.npeek 2 s); Stream.junk s; print_int (Stream.count s)
        let () = Stream.iter print_int s; try Stream.next s |> ignore with Stream.Failure -> print_string "."
        let b = String.create 2
        let () = b.[0] <- 'a'; String.set b 1 'b'; print_string (String.uppercase (Bytes.to_string b))
        let () = print_int (Pervasives.compare (Array.create 1 (true & false or true)) [| true |])"#);
    assert_eq!(done.stdout, "011149.AB0", "{done:?}");
}

#[test]
fn a_qsc_file_keeps_its_own_option_value_and_list_equal() {
    let source = r#"let same = List.equal (fun n s -> string_of_int n = s) [1] ["1"]
        let () = if same then print_int (Option.value None 2 + Option.value None ~default:3)"#;
    assert_eq!(qsc_on("run", source).stdout, "5");
    assert!(qsc_on("expand", source).stdout.contains("Option.value None ~default:3"));
}

#[test]
fn standard_error_is_apart_and_exit_ends_the_run() {
    let done = run(
        r#"let () = print_int 1; Printf.eprintf "%d" 2; (try exit 0 with _ -> ()); print_int 3"#,
    );
    assert_eq!((done.status, &*done.stdout, &*done.stderr), (0, "1", "2"));
    assert!(run("let () = exit 4").stderr.contains("status 4"));
}

#[test]
fn a_call_that_would_reach_outside_is_named_and_not_made() {
    let folder = folder(&[("main.ml", r#"let c = .<1>. let () = close_out (open_out "made")"#)]);
    let done = qsc_in(&folder, "run main.ml");
    assert!(done.status == 3 && done.stderr.contains("open_out"), "{done:?}");
    assert!(!folder.path().join("made").exists());
}

#[test]
fn random_numbers_are_in_range_and_the_same_in_every_run() {
    let source = "let () = Random.self_init ()
        let () = for _ = 1 to 200 do print_int (Random.int_in_range ~min:2 ~max:4 + Random.int 2) done";
    let drawn = run(source).stdout;
    let kinds: std::collections::BTreeSet<char> = drawn.chars().collect();
    assert_eq!(String::from_iter(kinds), "2345");
    assert_eq!(run(source).stdout, drawn);
}

/// The verdict of `poly` on a generator that makes `kept` outside the binder of `x`, and runs `body`
/// under it.
fn verdict(outside: &str, body: &str) -> String {
    let source = format!(
        "module M = Map.Make (Int)
         let outer = .<0>. let kept = {outside}
         let f = Runcode.run .<fun x -> .~({body})>."
    );
    let report = report_on(&format!("{ML} --classifiers --static-only"), source);
    report["verdicts"]["poly"].as_str().unwrap_or_else(|| panic!("{report}")).to_owned()
}

#[test]
fn open_code_may_pass_through_the_library_beside_closed_code() {
    let safe = [
        ("[| outer |]", "(Array.append kept [| .<x>. |]).(1)"),
        ("[| outer |]", "let a = Array.copy kept in a.(0) <- .<x>.; a.(0)"),
        ("[| outer |]", "(Array.map (fun c -> .<.~c + x>.) kept).(0)"),
        ("[outer]", "List.hd (List.sort (fun _ _ -> 0) (.<x>. :: kept))"),
        ("M.singleton 0 outer", "M.find 1 (M.add 1 .<x>. kept)"),
        (
            "Seq.return outer",
            "Seq.fold_left (fun a b -> .<.~a + .~b>.) outer (Seq.cons .<x>. kept)",
        ),
        ("lazy outer", "let l = lazy .<x + .~(Lazy.force kept)>. in Lazy.force l"),
        (
            "let t = Hashtbl.create 1 in Hashtbl.add t 0 outer; t",
            "let t = Hashtbl.copy kept in Hashtbl.replace t 1 .<x>.; Hashtbl.find t 1",
        ),
        (
            "Queue.create ()",
            "Queue.add outer kept; let q = Queue.copy kept in Queue.add .<x>. q; Queue.take q",
        ),
        ("()", r#"ignore (Printf.sprintf "%a" (fun () _ -> "") .<x>.); .<x>."#),
        ("()", r#"Format.printf "%a@." print_code .<x>.; .<x>."#),
    ];
    let wrong = safe.into_iter().filter(|(outside, body)| verdict(outside, body) != "accepted");
    assert_none(wrong.map(|(_, body)| body.to_owned()));
}

#[test]
fn open_code_that_stays_in_a_container_is_found() {
    let leaks = [
        ("[| outer |]", "Array.fill kept 0 1 .<x>."),
        ("[| outer |]", "Array.blit [| .<x>. |] 0 kept 0 1"),
        ("[| outer |]", "Array.map_inplace (fun _ -> .<x>.) kept"),
        ("Hashtbl.create 1", "Hashtbl.replace kept 0 .<x>."),
        ("Queue.create ()", "Queue.add .<x>. kept"),
        ("Stack.create ()", "Stack.push .<x>. kept"),
        ("Atomic.make outer", "Atomic.set kept .<x>."),
        ("ref M.empty", "kept := M.add 0 .<x>. !kept"),
        ("ref outer", r#"Printf.ksprintf (fun _ -> kept := .<x>.) "%d" 1"#),
    ];
    let wrong = leaks
        .into_iter()
        .filter(|(outside, body)| verdict(outside, &format!("{body}; outer")) != "rejected");
    assert_none(wrong.map(|(_, body)| body.to_owned()));
}

#[test]
fn code_is_printed_as_ber_prints_it() {
    let source = include_str!("printed.ml");
    snapshot("printed", "as-ber", source, &run(source).stdout);
}
