//! Projects that leak only because of a file that is linked, although nothing of it is used.

use super::builds::{HARMLESS, LEAKS, PLAIN, verdict, verdict_of};
use crate::Verdict;

const STORE: &str =
    "let r = ref .<0>.  let hook = ref (fun (_ : int code) -> ())  let id c = !hook c; c";
const PLUGIN: &str = "let () = Store.hook := (fun c -> Store.r := c)  class type t = object end";

#[test]
fn a_file_that_is_only_linked_is_read() {
    let beside =
        [("bin/store.ml", STORE), ("bin/plugin.ml", PLUGIN), ("bin/all.ml", "module P = Plugin")];
    for (items, expected) in [
        ("", Verdict::Accepted),
        ("open All", Verdict::Rejected),
        ("class type t = Plugin.t", Verdict::Rejected),
        ("module type S = sig val x : Plugin.t end", Verdict::Rejected),
    ] {
        assert_eq!(verdict(PLAIN, items, "Store.id", &beside), expected, "{items}");
    }
    for (own, its, expected) in [
        ("", "", Verdict::Accepted),
        ("", "(flags :standard -linkall)", Verdict::Rejected),
        ("", "(library_flags -linkall)", Verdict::Rejected),
        ("", "(kind ppx_rewriter)", Verdict::Rejected),
        ("(link_flags %{env:LINK=-linkall})", "", Verdict::Rejected),
        ("(link_flags -args more)", "", Verdict::Rejected),
        ("(link_flags -args=more)", "", Verdict::Rejected),
        ("(embed_in_plugin_libraries l)", "", Verdict::Rejected),
        ("", "(libraries findlib.dynload)", Verdict::Rejected),
        ("(link_flags -linkall)", "", Verdict::Rejected),
    ] {
        let user = format!("(executable (name main) (libraries l) {own})");
        let library = format!("(library (name l) {its})");
        let files = [("l/dune", &*library), ("l/store.ml", STORE), ("l/plugin.ml", PLUGIN)];
        assert_eq!(verdict(&user, "", "L.Store.id", &files), expected, "{own} {its}");
    }
    let (main, all) = (
        ("main.ml", "let _ = .<fun x -> .~(L.Store.id .<x>.)>."),
        "(library (name l) (library_flags -linkall))",
    );
    let files = [main, ("l/dune", all), ("l/store.ml", STORE), ("l/plugin.ml", PLUGIN)];
    assert_eq!(verdict_of(&files, &["l"]), Verdict::Rejected);

    let aliases = ("l/l.ml", "module Store = Store  module Plugin = Plugin");
    let files = [("l/dune", "(library (name l))"), aliases, files[2], files[3]];
    let user = "(executable (name main) (libraries l))";
    assert_eq!(verdict(user, "open L", "Store.id", &files), Verdict::Accepted);
    assert_eq!(verdict(user, "include L", "Store.id", &files), Verdict::Rejected);
}

#[test]
fn a_signature_that_is_never_matched_may_still_link_an_alias() {
    let user = "(executable (name main) (libraries l store))";
    let libraries = [
        ("l/dune", "(library (name l) (libraries store))"),
        ("l/plugin.ml", PLUGIN),
        ("s/dune", "(library (name store))"),
        ("s/store.ml", STORE),
    ];
    let (asks, gives) = ("sig module Plugin : sig end end", "module G (X : sig end) = L");
    let interface = format!("module M : {asks}");
    let signatures = format!("module type S = {asks}");
    for (items, more) in [
        (format!("{gives} module H : functor (X : sig end) -> {asks} = G"), vec![]),
        (
            format!(
                "module G (X : {asks}) = struct end
                     module H : functor (X : module type of struct include L end) -> sig end = G"
            ),
            vec![],
        ),
        (
            format!("{gives} module H : functor (X : sig end) -> Sigs.S = G"),
            vec![("bin/sigs.ml", &*signatures)],
        ),
        ("module M = L".to_owned(), vec![("bin/main.mli", &*interface)]),
    ] {
        for listed in [&[][..], &[("l/l.ml", "module Plugin = Plugin")]] {
            let files = [&libraries[..], &more, listed].concat();
            assert_eq!(verdict(user, &items, "Store.id", &files), Verdict::Rejected, "{items}");
        }
    }
    assert_eq!(verdict(user, gives, "Store.id", &libraries), Verdict::Accepted);
    let (copies, files) =
        (format!("(copy_files ../i/*.mli) {user}"), [("i/main.mli", &*interface)]);
    let files = [&libraries[..], &files].concat();
    assert_eq!(verdict(&copies, "module M = L", "Store.id", &files), Verdict::Rejected);
}

#[test]
fn what_an_instrumentation_brings_is_linked() {
    let user = "(executable (name main) (libraries store) (instrumentation (backend b)))";
    let tool = "(library (name p) (kind ppx_rewriter) (ppx_runtime_libraries l))";
    let hidden = format!("(subdir q {tool})");
    for (tool, expected) in [(tool, Verdict::Rejected), (&hidden, Verdict::Undecided)] {
        let files = [
            ("b/dune", "(library (name b) (instrumentation.backend (ppx p)))"),
            ("p/dune", tool),
            ("l/dune", "(library (name l) (libraries store) (library_flags -linkall))"),
            ("l/plugin.ml", PLUGIN),
            ("s/dune", "(library (name store))"),
            ("s/store.ml", STORE),
        ];
        assert_eq!(verdict(user, "", "Store.id", &files), expected, "{tool}");
    }
}

#[test]
fn without_dune_a_file_of_aliases_links_them_unless_one_opens_it() {
    for (own, expected) in [
        ("", Verdict::Rejected),
        ("open Lib.Store", Verdict::Accepted),
        ("module F (Lib : sig module N : sig end end) = Lib.N", Verdict::Rejected),
    ] {
        let plugin = format!("{own} {LEAKS}");
        let files = [
            ("main.ml", "let _ = .<fun x -> .~(Lib.Store.id .<x>.)>."),
            ("lib.ml", "module Store = Store  module Plugin = Plugin"),
            ("store.ml", HARMLESS),
            ("plugin.ml", &plugin),
        ];
        assert_eq!(verdict_of(&files, &[]), expected, "{own}");
    }
}

#[test]
fn a_file_that_no_module_can_name_may_be_linked() {
    let user = "(executable (name main) (libraries l))";
    for (flags, expected) in
        [("", Verdict::Accepted), ("(library_flags -linkall)", Verdict::Undecided)]
    {
        let library = format!("(library (name l) (wrapped false) {flags})");
        let files = [("l/dune", &*library), ("l/store.ml", STORE), ("l/my-plugin.ml", PLUGIN)];
        assert_eq!(verdict(user, "", "Store.id", &files), expected, "{flags}");
    }
}
