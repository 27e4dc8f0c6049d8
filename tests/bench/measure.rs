//! The time and peak memory of one command on one workload.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io;
use std::process::{Command, Stdio};
use std::time::Instant;

use tempfile::TempDir;

use crate::editor::seconds_for_an_edit;
use crate::workloads::Workload;

/// No further run of a command starts after this long.
const PATIENCE_SECONDS: f64 = 10.0;

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    pub megabytes: f64,
    pub output_bytes: f64,
    /// Whether one of the limits stopped a check.
    pub stopped: bool,
}

pub struct Bench {
    folder: TempDir,
    /// Every size is divided by this.
    shrink: usize,
    /// Each figure is the least of at most this many runs.
    pub runs: usize,
    measured: HashMap<(Workload, usize, &'static str), Result<Cost, String>>,
}

impl Bench {
    pub fn new(shrink: usize, runs: usize) -> io::Result<Bench> {
        Ok(Bench { folder: TempDir::new()?, shrink, runs, measured: HashMap::new() })
    }

    /// The cost of `command`, or why it did not succeed. A check that a limit stopped has not done
    /// the work that is being timed.
    pub fn cost(
        &mut self,
        workload: Workload,
        size: usize,
        command: &'static str,
    ) -> Result<Cost, String> {
        let cost = self.cost_or_limit(workload, size, command)?;
        if cost.stopped { Err("a check was undecided".to_owned()) } else { Ok(cost) }
    }

    /// The first request for a figure measures and prints it.
    pub fn cost_or_limit(
        &mut self,
        workload: Workload,
        size: usize,
        command: &'static str,
    ) -> Result<Cost, String> {
        let key = (workload, size, command);
        if let Some(known) = self.measured.get(&key) {
            return known.clone();
        }
        let size = (size / self.shrink).max(1);
        let cost = self.best(workload, size, command).map_err(|error| error.to_string());
        let figures = match &cost {
            Ok(cost) => format!("{:8.3} s {:8.1} MB", cost.seconds, cost.megabytes),
            Err(reason) => reason.clone(),
        };
        println!("{:13} {size:>7}  {command:38} {figures}", workload.name());
        self.measured.insert(key, cost.clone());
        cost
    }

    /// The seconds that the language server takes to answer one keystroke.
    pub fn edit(&self, workload: Workload, size: usize) -> Result<f64, String> {
        let (path, size) = (self.folder.path().join(workload.file()), (size / self.shrink).max(1));
        let seconds = seconds_for_an_edit(&path, &workload.source(size), self.runs)
            .map_err(|error| error.to_string())?;
        println!("{:13} {size:>7}  {:38} {seconds:8.3} s", workload.name(), "qsc lsp, one edit");
        Ok(seconds)
    }

    fn best(&self, workload: Workload, size: usize, command: &str) -> io::Result<Cost> {
        let file = workload.file();
        fs::write(self.folder.path().join(file), workload.source(size))?;
        let start = Instant::now();
        let mut best = self.once(command, file)?;
        for _ in (1..self.runs).take_while(|_| start.elapsed().as_secs_f64() < PATIENCE_SECONDS) {
            let cost = self.once(command, file)?;
            best.seconds = best.seconds.min(cost.seconds);
            best.megabytes = best.megabytes.min(cost.megabytes);
        }
        Ok(best)
    }

    /// GNU time reports the peak resident size. Its own clock is too coarse to use.
    fn once(&self, command: &str, file: &str) -> io::Result<Cost> {
        let (peak, output) = (self.folder.path().join("peak"), self.folder.path().join("output"));
        let binary = |word| if word == "qsc" { env!("CARGO_BIN_EXE_qsc") } else { word };
        // `ocamlc` recurses over the items of a file, and needs more than the usual stack.
        let stack = if command.starts_with("ocamlc") { "ulimit -s hard; " } else { "" };
        let mut timed = Command::new("sh");
        timed.arg("-c").arg(format!("{stack}exec env time --format=%M --output=peak \"$@\""));
        timed.arg("sh").args(command.split(' ').map(binary)).arg(file).current_dir(&self.folder);
        timed.stdout(File::create(&output)?).stderr(Stdio::null());

        let start = Instant::now();
        let status = timed.status()?;
        let seconds = start.elapsed().as_secs_f64();
        if status.code() == Some(127) {
            return Err(io::Error::other("GNU time or the command is not installed"));
        } else if !matches!(status.code(), Some(0 | 3)) {
            return Err(io::Error::other(status.to_string()));
        }
        let peak = fs::read_to_string(peak)?;
        // GNU time puts a line about the exit status first, if that is not 0.
        let kibibytes: f64 =
            peak.lines().last().unwrap_or_default().parse().map_err(io::Error::other)?;
        let output = fs::read(output)?;
        let stopped = !status.success()
            || command.contains("check") && String::from_utf8_lossy(&output).contains("undecided");
        Ok(Cost {
            seconds,
            megabytes: kibibytes * 1024.0 / 1e6,
            output_bytes: output.len() as f64,
            stopped,
        })
    }
}
