//! What errors say, and what is left of a file that has them.

use insta::assert_snapshot;

use super::parsed;
use crate::front::tests::beside_errors;
use crate::syntax::Mode;
use crate::syntax::tree::{Item, Module, ModuleType};

/// Each of `sources`, followed by its errors.
fn errors(mode: Mode, sources: &[&str]) -> String {
    beside_errors(sources, |source| parsed(mode, source).errors)
}

#[test]
fn each_broken_item_gets_one_error() {
    assert_snapshot!(errors(
        Mode::Qsc,
        &[
            "let a = (1 + ) * 2\nlet ok = a\nlet b = [1; 2\nmacro c = << 1\nlet d = 1",
            "let f x =\n  let y = x +\n  in\n  let z = y in z\nlet g = )",
            "let f x =\n  let y = 1\nlet g = 2",
            "let a = if true then (); () else ()",
            "let a = match 1 with exception Exit -> 2",
            "let a = try 1 with effect _, k -> 2",
            "let a = Some 1 2",
            "let a = 1\nfor i = 0 to 1 do () done",
            "type _ Effect.t += A : int -> int",
            "let a =",
        ]
    ));
}

#[test]
fn foreign_text_gets_an_error_that_says_what_to_type() {
    assert_snapshot!(errors(
        Mode::Qsc,
        &[
            "let s = “hi”",
            "macro c = ⟨⟨ 1 ⟩⟩",
            "macro c = .< 1 >.\nlet d = .~c",
            "let f = fun x → x",
            "let a =\u{a0}1",
            "let s = \"open",
            "let m = (*) 2",
            "let n = 4611686018427387905\nlet m = 12ab\nlet s = \"\\300\"",
        ]
    ));
}

#[test]
fn a_binding_that_cannot_be_made_says_what_to_write() {
    assert_snapshot!(errors(
        Mode::Qsc,
        &[
            "let macro f x = x",
            "let rec macro f x = x",
            "let x = let type t = int in 1",
            "let List.map = 1",
            "let ( >> ) f g x = g (f x)",
            "let ( <$> ) f x = f x",
        ]
    ));
}

#[test]
fn a_metaocaml_file_gets_errors_that_speak_metaocaml() {
    assert_snapshot!(errors(
        Mode::Implementation,
        &[
            "let c = .< 1 + 2\nlet d = 3",
            "let c = .< 1 >. >.",
            "let c = 1 + >.",
            "let f = fun x ->.< x >.",
            "let c = << 1 >>",
            "let c = ⟨⟨ 1 ⟩⟩",
            "let c = .< 1 >. let ( >. ) a b = a",
            "let a = 1 let b = 2 in b",
            "let a = 1\nfor i = 0 to 1 do () done",
            "let f x = x <- 1",
            "let method = 1",
            "let n = .! c\nlet m = f (.! c)",
            "let (let!) = bind\nlet a = let! x = m in x",
            "effect Ask : int",
            "val x : int",
            "let c = 'λ'\nlet d = '\\300'\nlet e = ''",
            "let n = 2147483649l\nlet x = 1.5ab",
            "let f = function 1 .. 9 -> 0",
            "let a = match 1 with _ -> 0 | exception Exit as e -> 1",
            "let a = try 1 with exception Exit -> 1",
            "let a = try 1 with effect A, k | effect B, k -> 1",
            "let r = {}\ntype t = { x }",
            "module M = struct let x = 1",
            "let m = (module M : sig end)",
        ]
    ));
}

/// The items of `source`: `ok`, a broken one as `!` and its names, and a module as its own items.
fn survivors(mode: Mode, source: &str) -> String {
    fn show(parsed: &super::Parsed, items: &[(Item, crate::span::Span)]) -> String {
        let inner = |items| format!("[{}]", show(parsed, items));
        let each = items.iter().map(|(item, _)| match *item {
            Item::Broken(ref names) => {
                let names: Vec<_> = names.iter().map(|n| parsed.names.resolve(&n.symbol)).collect();
                format!("!{}", names.join(","))
            }
            Item::Module(_, id) => match &parsed.tree.modules[id].0 {
                Module::Structure(items) => inner(items),
                _ => "ok".to_owned(),
            },
            Item::ModuleDecl(_, id) => match &parsed.tree.module_types[id].0 {
                ModuleType::Signature(items) => inner(items),
                _ => "ok".to_owned(),
            },
            _ => "ok".to_owned(),
        });
        each.collect::<Vec<_>>().join(" ")
    }
    let parsed = parsed(mode, source);
    let shown = show(&parsed, &parsed.tree.items);
    assert_eq!(parsed.errors.len(), shown.matches('!').count(), "{source}\n{:#?}", parsed.errors);
    shown
}

#[test]
fn a_broken_item_leaves_the_others_and_its_own_names() {
    for (source, expected) in [
        ("let a = 1\nlet rec f x = )\nand g y = 2\nlet b = 3", "ok !f,g ok"),
        ("let ( +@ ) = )\nlet (a, b) = )\nlet c = 1", "!+@ !a,b ok"),
        ("let f x =\n  let y = ) in\n  let z = 1 in z\nlet g = 2", "!f ok"),
        ("let a = 1 +\nlet b = 2\nlet c = 3", "!a,b ok"),
        ("let a = ) ;; a", "!a ok"),
        ("module M = struct\n  let a = )\n  let b = 1\nend\nlet c = 1", "[!a ok] ok"),
        ("module M = struct let a = begin ) end end let c = 1", "[!a] ok"),
        ("module M = struct\n  let a = begin )\nend\nlet c = 1", "[!a] ok"),
        ("module M = struct\nlet a = )\nlet b = 1\nend\nlet c = 1", "[!a ok] ok"),
        ("module F (X : ) = struct\nlet a = 1\nend\nlet c = 1", "! ok"),
        ("let a = [%e let b = ) ]\nlet c = 1", "!a ok"),
    ] {
        let shown = survivors(Mode::Implementation, source);
        assert_eq!(shown, expected, "{source}");
    }
    let interface = "val a : ->\nmodule M : sig\n  val b : )\n  type t\nend\nval c : int";
    assert_eq!(survivors(Mode::Interface, interface), "!a [!b ok] ok");
}
