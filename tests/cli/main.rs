//! Tests of the `qsc` binary, as a user meets it. They share one executable to save linking.

// Clippy allows these in `#[test]` functions, but does not know that their helpers are tests too.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod cases;
mod ci;
mod commands;
mod compare;
mod docs;
mod editor;
mod examples;
mod explain;
mod fuzz;
mod harness;
mod help;
mod inference;
mod input;
mod library;
mod limits;
mod metaocaml;
mod ocaml;
mod projects;
mod rendering;
mod streams;
mod verdicts;
