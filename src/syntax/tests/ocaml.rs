//! OCaml's grammar and MetaOCaml's brackets, against OCaml 5.3 itself where that is installed.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use super::{assert_same, outline, parsed};
use crate::syntax::{Mode, decode};

pub const EVERYTHING: &str = include_str!("everything.ml");

/// Each text, and the same with the brackets that it leaves out.
const GROUPS: &[(&str, &str)] = &[
    ("a $ b << c >> d", "((a $ b) << c) >> d"),
    ("a or b & c || d", "a or ((b & c) || d)"),
    ("f a ## b.c ## d#e g", "f (((a ## (b.c)) ## d)#e) g"),
    ("!a.b#c, ~-a.(0), ?+a b", "((!a).b)#c, (~-a).(0), (?+a) b"),
    ("- a.b ** - f x", "(- (a.b)) ** (- (f x))"),
    ("+1, -2l, - -3., -. 4", "1, (-2l), 3., (~-.) 4"),
    ("a + r.f <- b, c := d", "a + (r.f <- ((b, c) := d))"),
    ("if a then r.f <- b else s.(0) <- c; d", "(if a then (r.f <- b) else (s.(0) <- c)); d"),
    ("lazy a.b :: `A c :: assert d", "(lazy (a.b)) :: ((`A c) :: (assert d))"),
    ("f ~a:b.c ~d ?e:`G H 1", "f ~a:(b.c) ~d:d ?e:(`G) (H) 1"),
    ("f M.x.N.y M.(a).b", "f ((M.x).N.y) ((let open M in a).b)"),
    ("a.(i).{j, k}", "Bigarray.Array2.get (Array.get a i) j k"),
    ("a.%(i).%[j; k] <- v", "( .%[;..]<- ) (( .%() ) a i) [| j; k |] v"),
    ("a; let* x = b and+ y = c in d; e", "a; (let* x = b and+ y = c in (d; e))"),
    ("a; let x = b in c; |> d; e", "a; ((let x = b in c) |> d); e"),
    ("a ** let x = b in c; * d", "(a ** (let x = b in c)) * d"),
    ("{ a with b = c, d; e }", "{ a with b = (c, d); e = e }"),
    ("a + match%e b with _ -> c; d", "a + [%e match b with _ -> (c; d)]"),
    ("fun x : int list -> a, b", "fun x : (int list) -> (a, b)"),
    ("function `A `B, lazy a :: b | c -> 0", "function ((`A (`B)), ((lazy a) :: b)) | c -> 0"),
    ("function a, b as c :: d -> 0", "function ((a, b) as c) :: d -> 0"),
    ("match a with _ -> 0 | effect E x, k -> 1", "match a with _ -> 0 | (effect (E x), k) -> 1"),
    ("(a : l:b * c d -> e -> f as 'g)", "(a : (l:(b * (c d)) -> (e -> f)) as 'g)"),
    ("module M = functor (X : S) -> F (X) (Y)", "module M = functor (X : S) -> ((F (X)) (Y))"),
    (
        "module type S = A -> B -> C with type t = u",
        "module type S = A -> (B -> (C with type t = u))",
    ),
    (
        "module type S = A with module type T = B -> C",
        "module type S = (A with module type T = B) -> C",
    ),
    (
        "module type S = A with module type T := B -> C",
        "module type S = A with module type T := (B -> C)",
    ),
];

#[test]
fn ocamls_forms_group_as_their_brackets_say() {
    for (bare, grouped) in GROUPS {
        assert_same(Mode::Implementation, bare, grouped);
    }
}

/// Written directly, since the test harness hides what `eprintln!` prints.
fn skipped(reason: &str) {
    writeln!(std::io::stderr(), "skipped: a test of the parser, since {reason}").ok();
}

/// The compiler's own reading of `text`, printed back.
fn reprinted(compiler: &Path, text: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.ml"), text).unwrap();
    let arguments = ["-stop-after", "parsing", "-dsource", "-w", "-a", "a.ml"];
    let output = Command::new(compiler).current_dir(&folder).args(arguments).output().unwrap();
    let printed = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{text}\n{printed}");
    printed
}

#[test]
fn ocaml_reads_the_test_cases_the_same_way() {
    let Some(folder) = std::env::var_os("QSC_OCAML") else {
        return skipped("QSC_OCAML does not name the folder of OCaml 5.3's programs");
    };
    let compiler = Path::new(&folder).join("ocamlc");
    for (bare, grouped) in GROUPS {
        assert_eq!(reprinted(&compiler, bare), reprinted(&compiler, grouped));
    }
    outline(Mode::Implementation, &reprinted(&compiler, EVERYTHING));
}

#[test]
fn every_form_parses_in_both_dialects() {
    assert_eq!(parsed(Mode::Implementation, EVERYTHING).valid().tree.items.len(), 31);
    // Only a preprocessor could read these two, and a `.qsc` file has no `.<`.
    let text = EVERYTHING.replace("6z", "6").replace("1.5g", "1.5").replace(".<", ". <");
    assert_eq!(parsed(Mode::Qsc, &text).valid().tree.items.len(), 31);
}

#[test]
fn every_source_of_the_compiler_parses() {
    const FOLDERS: &str = "stdlib parsing typing utils driver bytecomp lambda asmcomp middle_end \
                           otherlibs toplevel tools file_formats";
    let Some(source) = std::env::var_os("QSC_OCAML_SOURCE") else {
        return skipped("QSC_OCAML_SOURCE does not name the folder of OCaml's source");
    };
    let folders = FOLDERS.split(' ').map(|folder| Path::new(&source).join(folder));
    let mut count = 0;
    for path in folders.flat_map(walkdir::WalkDir::new).map(|entry| entry.unwrap().into_path()) {
        let mode = match path.extension().and_then(|extension| extension.to_str()) {
            // A template has holes where its signatures go.
            _ if path.to_string_lossy().contains(".template.") => continue,
            Some("ml") => Mode::Implementation,
            Some("mli") => Mode::Interface,
            _ => continue,
        };
        let errors = parsed(mode, &decode(&std::fs::read(&path).unwrap())).errors;
        assert!(errors.is_empty(), "{}: {errors:#?}", path.display());
        count += 1;
    }
    assert!(count > 700, "only {count} files");
}

#[test]
fn brackets_are_lexed_as_in_ber() {
    for (tight, spaced) in [
        (".<.<1>.>.", ".< (.< 1 >.) >."),
        (".<.~a.f .~(b).(0)>.::[]", "(.< ((.~a).f) ((.~b).(0)) >.) :: []"),
        (".<!.~a>.", ".< ( !.~ ) a >."),
        (".<1.+. .~!a>.;.<a;b>.", ".< 1. +. (.~(!a)) >. ; .< (a; b) >."),
        ("a >. b, .<c>.", "(( >. ) a b), .< c >."),
        ("[%metaocaml.bracket f [%metaocaml.escape a]]", ".< f .~a >."),
        ("f @@ .<1>. [@metaocaml.value]", "f @@ (.< 1 >. [@metaocaml.value])"),
    ] {
        assert_same(Mode::Implementation, tight, spaced);
    }
    let marked = outline(Mode::Implementation, "a [@metaocaml.value] [@metaocaml.functionliteral]");
    assert!(marked.contains("PatternCode(ValueCode("), "{marked}");
}

#[test]
fn effect_and_macro_are_names_where_they_can_be() {
    let text = "let effect macro = match effect with { effect } | Some effect | effect -> ~- macro";
    assert_same(Mode::Implementation, text, &text.replace("effect", "\\#effect"));
}

#[test]
fn a_case_for_values_and_exceptions_is_two_cases() {
    assert_same(
        Mode::Implementation,
        "match a with A | (exception E | B : t) | M.(exception F) when g -> b",
        "match a with A | (B : t) when g -> b | exception (E | M.(F)) when g -> b",
    );
}

#[test]
fn a_script_has_directives_and_a_library_has_declarations() {
    let script = "#use \"a.ml\";;\n#install_printer M.f\n#print_depth 9\n#trace ( + )\n#quit";
    let directives = outline(Mode::Implementation, script);
    assert_eq!(directives.matches("Directive").count(), 5);
    assert!(directives.contains("Some(\"a.ml\")"));
    assert!(outline(Mode::Library, "val f : int let g = f").contains("Val("));
}
