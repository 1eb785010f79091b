//! `quadray bench`: rays a second, and where the time went.

mod incoherent;
mod measure;
mod report;
mod subject;

use std::io::{self, Write};
use std::num::{NonZeroU32, NonZeroUsize};
use std::path::PathBuf;

use super::backend::{self, BackendOptions};
use super::failure::{Failure, Result};
use super::progress::Progress;
use super::render::size;
use measure::{Plan, Workload};
use report::Report;
use subject::Subject;

#[derive(clap::Args)]
pub struct Arguments {
    /// Scene files, or names that `quadray scenes` lists [default: the 16 built-in surfaces]
    #[arg(value_name = "SCENE")]
    scenes: Vec<PathBuf>,

    /// Measure only these built-in surfaces, such as torus,barth6
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        conflicts_with = "scenes"
    )]
    surfaces: Vec<String>,

    /// Measure only one kind of ray
    #[arg(long, value_enum, value_name = "KIND")]
    only: Option<Workload>,

    /// Width and height in pixels; there are as many incoherent rays
    #[arg(long, value_name = "WxH", value_parser = size, default_value = "1024x1024")]
    size: [u32; 2],

    /// Report the fastest of this many runs
    #[arg(long, value_name = "N", default_value = "3")]
    repeats: NonZeroU32,

    /// Give the engine this many incoherent rays at a time
    #[arg(long, value_name = "N", default_value = "65536")]
    batch: NonZeroUsize,

    /// Print JSON in place of tables
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    backend: BackendOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let subjects = match &arguments.scenes[..] {
        [] => Subject::built_in(&arguments.surfaces)?,
        paths => paths.iter().map(|path| Subject::file(path)).collect(),
    };
    // A slip in the last scene should not wait for all the others to be measured.
    for subject in &subjects {
        subject.load(arguments.size)?;
    }

    let engine = arguments.backend.engine()?;
    let plan = Plan {
        size: arguments.size,
        repeats: arguments.repeats,
        batch: arguments.batch,
        only: arguments.only,
    };
    let progress = Progress::of_shares();
    let mut rows = Vec::new();
    for subject in &subjects {
        rows.push(plan.measure(&engine, subject)?);
        progress.set_share(rows.len() as f64 / subjects.len() as f64);
    }
    drop(progress);

    backend::report_fault(&engine);
    let report = Report {
        engine: &engine,
        plan: &plan,
        rows: &rows,
    };
    let mut out = io::stdout().lock();
    if arguments.json {
        writeln!(out, "{:#}", report.json())
    } else {
        write!(out, "{report}")
    }
    .map_err(|error| Failure::writing("standard output", &error))
}
