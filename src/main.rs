//! The `qsc` command.

fn main() {}
