//! The `qsc` command.

/// Checking makes many small, short-lived values, which this allocator serves faster than most
/// systems' own.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    qsc::cli::main()
}
