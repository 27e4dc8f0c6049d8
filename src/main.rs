//! The `qsc` command.

fn main() -> std::process::ExitCode {
    qsc::cli::main()
}
