//! `qsc lsp` with a real client: Neovim, set up by the lines that the manual gives.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::harness::{BINARY, Done, is_installed, plain};

const MANUAL: &str = include_str!("../../spec/editor.md");
const SESSION: &str = include_str!("editor.lua");

#[test]
fn neovim_shows_a_leak_hovers_and_follows_edits() {
    if !is_installed("nvim", "the test with a real editor") {
        return;
    }
    let folder = tempfile::Builder::new().prefix("an é folder").tempdir().unwrap();
    let setup = MANUAL.split("```lua\n").nth(1).and_then(|rest| rest.split("```").next()).unwrap();
    let main = "let cell = ref Seed.zero\n\
                let f = (* 😀 *) .<fun x -> .~(cell := .<x>.; .<x>.)>.\n\
                let g = .<1 + .~(!cell)>.\n";
    let seed = "let zero = .<0>.\n";
    for (name, text) in
        [("init.lua", setup), ("session.lua", SESSION), ("main.ml", main), ("seed.ml", seed)]
    {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let others = std::env::var_os("PATH").unwrap_or_default();
    let ours = Path::new(BINARY).parent().unwrap().to_owned();
    let path = std::env::join_paths([ours].into_iter().chain(std::env::split_paths(&others)));
    let mut neovim = plain("nvim");
    neovim.current_dir(&folder).env("PATH", path.unwrap());
    for kind in ["CONFIG", "DATA", "STATE", "CACHE"] {
        neovim.env(format!("XDG_{kind}_HOME"), folder.path());
    }
    neovim.args([
        "--headless",
        "-n",
        "-i",
        "NONE",
        "-u",
        "init.lua",
        "-c",
        "luafile session.lua",
        "-c",
        "cquit",
    ]);
    let done = Done::from(neovim.output().unwrap());
    assert_eq!(done.status, 0, "{done:?}");

    let seen: Value = done.json();
    assert_eq!(seen["opened"], json!([["escape-by-cell", "cell := .<x>."]]));
    assert!(seen["hover"].as_str().unwrap().contains("x : int"), "{seen}");
    assert_eq!(seen["mended"], json!([]));
    assert_eq!(seen["sibling_edited"][0][0], "type-mismatch");
    assert_eq!(fs::read_to_string(folder.path().join("seed.ml")).unwrap(), seed);
}
