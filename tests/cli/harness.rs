//! Runs the binary.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;
use walkdir::WalkDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_qsc");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub const SAFE: &str = "let () = print_int $(<< 1 + 2 >>)\n";
pub const EXTRUDES: &str = include_str!("../../examples/mistakes/stored-in-a-cell.qsc");
pub const LOOPS: &str = "macro rec spin n = spin (n + 1)\nlet x = $(spin 0)\n";

/// How a run of a command ended.
#[derive(Debug)]
pub struct Done {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Done {
    fn from(output: Output) -> Done {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        assert!(!stderr.contains("panicked"), "{stderr}");
        let status = output.status.code().unwrap_or_else(|| panic!("killed by a signal: {stderr}"));
        Done { status, stdout, stderr }
    }
}

impl Done {
    /// Standard output, which must be one line of JSON.
    pub fn json(&self) -> Value {
        assert_eq!(self.stdout.lines().count(), 1, "{self:?}");
        self.json_lines().remove(0)
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// `program`, in the project's folder, with nothing in its environment that asks for colour.
pub fn plain(program: &str) -> Command {
    let mut command = Command::new(program);
    command.current_dir(ROOT).env_remove("CLICOLOR_FORCE").env_remove("NO_COLOR");
    command.env_remove("COLUMNS").stdin(Stdio::null());
    command
}

/// `qsc` with the space-separated `arguments`.
pub fn command(arguments: &str) -> Command {
    let mut command = plain(BINARY);
    command.args(arguments.split_whitespace());
    command
}

/// Whether `program` can be run. If not, says that `what` is skipped.
pub fn is_installed(program: &str, what: &str) -> bool {
    let found = plain(program).arg("--version").output().is_ok();
    if !found {
        // Written directly, since the test harness hides what `eprintln!` prints.
        writeln!(std::io::stderr(), "skipped: {what}, since {program} is not installed").ok();
    }
    found
}

pub fn finish(command: &mut Command) -> Done {
    command.output().unwrap().into()
}

pub fn qsc(arguments: &str) -> Done {
    finish(&mut command(arguments))
}

/// Runs `command` with `input` as its standard input.
pub fn feed(command: &mut Command, input: &[u8]) -> Done {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    std::thread::scope(|scope| {
        // The child may stop reading early, at a limit.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap().into()
    })
}

/// Runs `qsc ARGUMENTS -` on `source`.
pub fn qsc_on(arguments: &str, source: impl AsRef<[u8]>) -> Done {
    feed(command(arguments).arg("-"), source.as_ref())
}

/// The JSON report of `qsc check FLAGS` on `source`.
pub fn report_on(flags: &str, source: impl AsRef<[u8]>) -> Value {
    qsc_on(&format!("check --format json {flags}"), source).json()
}

/// A new folder that holds `files`, each a name and a text.
pub fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

pub fn qsc_in(folder: &TempDir, arguments: &str) -> Done {
    finish(command(arguments).current_dir(folder))
}

/// The project's files below `folder` with this extension, relative to the project and in order.
pub fn project_files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = WalkDir::new(Path::new(ROOT).join(folder)).sort_by_file_name().into_iter();
    let paths = entries.map(|entry| entry.unwrap().path().strip_prefix(ROOT).unwrap().to_owned());
    let paths: Vec<_> = paths.filter(|path| path.extension() == Some(extension.as_ref())).collect();
    assert!(!paths.is_empty(), "no .{extension} files in {folder}");
    paths
}

pub fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// Snapshots `output` under the source that it came from.
pub fn snapshot(folder: &str, name: &str, source: &str, output: &str) {
    let both = format!("{}\n{:─<80}\n{output}", source.trim_end(), "");
    insta::with_settings!({
        snapshot_path => format!("snapshots/{folder}"),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, { insta::assert_snapshot!(name, both) });
}

/// Fails with all of `faults`, if there are any.
#[track_caller]
pub fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<String> = faults.into_iter().collect();
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults.join("\n"));
}
