//! What hover says.

use std::fmt::Write;

use insta::assert_snapshot;
use serde_json::json;

use super::{Editor, range};

/// `marked`, and what hover says at the character after each `‸` in it.
fn hovers(name: &str, marked: &str) -> String {
    let mut editor = Editor::new(&[("gen.ml", "let twice c = .<.~c + .~c>.")]);
    editor.open(name, &marked.replace('‸', ""));
    let mut said = String::new();
    for (number, line) in marked.lines().enumerate() {
        writeln!(said, "{line}").unwrap();
        let columns = line.chars().enumerate().filter(|&(_, mark)| mark == '‸');
        for (earlier, (column, _)) in columns.enumerate() {
            let hover = editor.hover(name, number, column - earlier);
            let text = hover["contents"]["value"].as_str().unwrap_or("(nothing)");
            writeln!(said, "    > {}", text.replace("\n\n", "\n").replace('\n', "\n      "))
                .unwrap();
        }
    }
    said
}

#[test]
fn metaocaml_names_have_types_and_quotes_have_variables() {
    assert_snapshot!(hovers(
        "a.ml",
        "let rec ‸power ‸n ‸x = if n = 0 then .<1>. else ‸.<.~x * .~(power (n - 1) x)>.
let cube = ‸.<fun ‸a -> .~(‸power 3 ‸.<a>.)>.
let sum = .<fun a b -> .~(let ‸c = .<a + b>. in ‸Gen.twice c)>.
let inner = .<fun a -> let b = a in .~(‸.<a>.)>.
let ‸loop ~count ‸body = ‸.<for i = 1 to count do .~(body ‸.<i>.) done>.
let ‸cell = ref ‸.<0>.
let leak = .<fun x -> .~(cell := ‸.<x>.; let c = .<x>. in ‸.<1 + .~c>.)>.
module M = struct let ‸( +! ) a b = ‸.<.~a + .~b>. end
‸let ‸plain = ‸List.map succ [‸1]"
    ));
}

#[test]
fn qsc_names_have_their_effects_too() {
    assert_snapshot!(hovers(
        "a.qsc",
        "effect Share : int expr -> int expr
macro ‸share ‸c = perform (Share c)
macro ‸square x = ‸<< $x * $x >>
let ‸f y = $(square ‸<<y>>)"
    ));
}

#[test]
fn an_editor_that_reads_markdown_gets_it() {
    let formats = json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } });
    let mut editor = Editor::with(&[], formats);
    editor.open("a.ml", "let size = 1");
    let contents = json!({ "kind": "markdown", "value": "```ocaml\nsize : int\n```" });
    assert_eq!(
        editor.hover("a.ml", 0, 7),
        json!({ "contents": contents, "range": range(0, 4, 8) })
    );
}
