//! The flags that several commands share.

use std::path::PathBuf;

use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint, value_parser};

use super::Console;
use super::input::Loaded;
use crate::front::Wanted;
use crate::limits::{Limits, SOURCE_BYTES_CEILING};
use crate::pipeline::{Checker, Dialect, Dynamic, Status, System};

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Bytes in one source file
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().source_bytes)]
    #[arg(value_parser = value_parser!(u64).range(..=SOURCE_BYTES_CEILING))]
    max_source_bytes: u64,
    /// Depth of nested expressions, patterns and types
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: u64,
    /// Nodes in one type
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().type_size)]
    max_type_size: u64,
    /// Steps of one run or one analysis
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().steps)]
    max_steps: u64,
    /// Mebibytes that one run holds
    #[arg(long, global = true, value_name = "MIB", default_value_t = Limits::default().memory_mib)]
    #[arg(value_parser = value_parser!(u64).range(..=u64::from(u32::MAX)))]
    max_memory: u64,
}

impl From<LimitFlags> for Limits {
    fn from(flags: LimitFlags) -> Limits {
        Limits {
            source_bytes: flags.max_source_bytes,
            nesting: flags.max_nesting,
            type_size: flags.max_type_size,
            steps: flags.max_steps,
            memory_mib: flags.max_memory,
        }
    }
}

#[derive(Args)]
pub struct DynamicFlag {
    /// The check that the generator runs under [default: c4c, or eager for MetaOCaml]
    #[arg(long = "dynamic", value_name = "CHECK")]
    check: Option<Named<Dynamic>>,
}

impl DynamicFlag {
    pub fn check(&self, dialect: Dialect) -> Dynamic {
        self.check.map_or(dialect.usual_check(), |Named(check)| check)
    }
}

// How programs are read. Here and below, a doc comment would replace the help of the command that
// the flags are flattened into.
#[derive(Args)]
pub struct ReadFlags {
    /// Look in this folder too for the modules that a MetaOCaml file needs
    #[arg(short = 'I', long = "include", value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub includes: Vec<PathBuf>,
    /// The language of the files [default: by name and content]
    #[arg(long)]
    pub dialect: Option<Named<Dialect>>,
}

// One program.
#[derive(Args)]
pub struct Main {
    /// A .qsc or MetaOCaml file, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    read: ReadFlags,
}

impl Main {
    pub fn load(&self, console: &mut Console, limits: &Limits) -> Result<Loaded, Status> {
        self.load_with(Wanted::default(), console, limits)
    }

    pub fn load_with(
        &self,
        wanted: Wanted,
        console: &mut Console,
        limits: &Limits,
    ) -> Result<Loaded, Status> {
        Loaded::new(&self.file, &self.read, wanted, console, limits)
    }
}

// One program, and the check that its generator runs under.
#[derive(Args)]
pub struct Generator {
    #[command(flatten)]
    main: Main,
    #[command(flatten)]
    dynamic: DynamicFlag,
}

impl Generator {
    pub fn load(
        &self,
        console: &mut Console,
        limits: &Limits,
    ) -> Result<(Loaded, Dynamic), Status> {
        let loaded = self.main.load(console, limits)?;
        let check = self.dynamic.check(loaded.dialect);
        Ok((loaded, check))
    }
}

#[derive(Args)]
pub struct SystemFlag {
    /// The static system
    #[arg(long = "classifiers", value_name = "SYSTEM", default_value = "poly")]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "poly")]
    pub system: Named<System>,
}

/// A check as the command line names it. The wrapper keeps clap out of the library's API.
#[derive(Clone, Copy)]
pub struct Named<T>(pub T);

impl ValueEnum for Named<Dynamic> {
    fn value_variants<'a>() -> &'a [Self] {
        &[
            Named(Dynamic::Naive),
            Named(Dynamic::Lazy),
            Named(Dynamic::Eager),
            Named(Dynamic::C4c),
            Named(Dynamic::Macocaml),
        ]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(Checker::Dynamic(self.0).name()).help(match self.0 {
            Dynamic::Naive => "No check",
            Dynamic::Lazy => "Checks the result of each top-level splice",
            Dynamic::Eager => "Checks each piece of code as it is built",
            Dynamic::C4c => "As eager, but waits while a continuation may bring the variable back",
            Dynamic::Macocaml => {
                "C4C as the MacoCaml compiler has it: each scope has its own muted set"
            }
        }))
    }
}

impl ValueEnum for Named<System> {
    fn value_variants<'a>() -> &'a [Self] {
        &[Named(System::Poly), Named(System::Paper)]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(Checker::Static(self.0).name()).help(match self.0 {
            System::Poly => "Polymorphic classifiers",
            System::Paper => "The paper's refined environment classifiers",
        }))
    }
}

impl ValueEnum for Named<Dialect> {
    fn value_variants<'a>() -> &'a [Self] {
        &[Named(Dialect::Qsc), Named(Dialect::MetaOcaml)]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self.0 {
            Dialect::Qsc => PossibleValue::new("qsc").help("Macros, << … >> and $"),
            Dialect::MetaOcaml => {
                PossibleValue::new("metaocaml").help("BER MetaOCaml: .< … >. and .~")
            }
        })
    }
}
