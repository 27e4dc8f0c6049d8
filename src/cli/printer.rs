//! Prints the reports of `qsc check` in turn, in the chosen format.

use std::path::Path;

use clap::ValueEnum;

use super::input::Input;
use super::{Console, disk};
use crate::diagnostic::Diagnostic;
use crate::pipeline::{Report, Sources, Status};
use crate::project::Disk;
use crate::report::verdicts::{self, Answer};
use crate::report::{Severity, Told, faults, json, sarif, short};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    /// For a person
    Text,
    /// One line for each file
    Json,
    /// One FILE:LINE:COLUMN: line for each error
    Short,
    /// One SARIF 2.1.0 log, for code scanning
    Sarif,
}

pub struct Printer {
    format: Format,
    answers: Vec<Answer>,
    told: Told,
    log: sarif::Log,
    /// Whether the last report took several lines.
    was_long: bool,
}

impl Printer {
    pub fn new(format: Format) -> Printer {
        let log = sarif::Log::new(disk::Real.canonical(Path::new(".")));
        Printer { format, answers: Vec::new(), told: Told::default(), log, was_long: false }
    }

    pub fn show(
        &mut self,
        console: &mut Console,
        input: &Input,
        report: Result<Report, Diagnostic>,
    ) {
        let answer = match report {
            Ok(report) => {
                self.report(console, &report);
                Answer::of(&report)
            }
            Err(error) => {
                let status = Status::of(std::slice::from_ref(&error));
                match self.format {
                    Format::Text => drop(input.fail(console, error)),
                    Format::Json => console.print(&json::unchecked(&input.name, &error)),
                    _ => {
                        self.error(console, &Sources::one(&input.name, ""), Severity::Error, &error)
                    }
                }
                status.into()
            }
        };
        self.answers.push(answer);
    }

    fn report(&mut self, console: &mut Console, report: &Report) {
        match self.format {
            Format::Text => {
                let text = verdicts::render(report, &mut self.told, console.out.style);
                let is_long = text.lines().nth(1).is_some();
                let set_apart = !self.answers.is_empty() && (is_long || self.was_long);
                self.was_long = is_long;
                console.print(&if set_apart { format!("\n{text}") } else { text });
            }
            Format::Json => console.print(&json::report(report)),
            Format::Short | Format::Sarif => {
                for error in self.told.sort(report).new {
                    self.error(console, &report.sources, Severity::Error, &error);
                }
                if let Some(error) = faults::endless(report) {
                    self.error(console, &report.sources, Severity::Warning, error);
                }
            }
        }
    }

    /// One error, in a format that has nothing but errors.
    fn error(
        &mut self,
        console: &mut Console,
        sources: &Sources,
        level: Severity,
        error: &Diagnostic,
    ) {
        if self.format == Format::Sarif {
            self.log.add(sources, level, error);
        } else {
            console.print(&short::line(sources, level, error));
        }
    }

    /// Prints what comes after the last report, and gives the status of them all.
    pub fn finish(self, console: &mut Console, with_totals: bool) -> Status {
        let status = self.answers.iter().max().map_or(Status::Accepted, |answer| answer.status);
        match self.format {
            Format::Text if with_totals => {
                console.print(&format!("\n{}", verdicts::totals(&self.answers, console.out.style)));
            }
            Format::Sarif => console.print(&self.log.finish(status)),
            Format::Text | Format::Json | Format::Short => {}
        }
        status
    }
}
