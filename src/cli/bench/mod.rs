//! `quadray bench`: rays a second, and where the time went.

mod buffer;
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
use super::scene_options::size;
use measure::{Plan, Workload};
use report::Report;
use subject::Subject;

#[derive(clap::Args)]
pub struct Arguments {
    /// Scene files, or names that `quadray scenes` lists [default: the 16 built-in surfaces, and
    /// pictures of the built-in scenes that have shadows and occlusion]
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

    /// Measure only one kind of work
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

    /// Enclose the hits of incoherent rays to this width
    #[arg(long, value_name = "E", default_value = "1e-4")]
    tolerance: f64,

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

    let engine = arguments.backend.engine()?.favoring_gpu();
    let engine = engine.with_tolerance(arguments.tolerance)?;
    engine.time_kernels();
    let plan = Plan {
        size: arguments.size,
        repeats: arguments.repeats,
        batch: arguments.batch,
        tolerance: arguments.tolerance,
    };
    let is_on_gpu = engine.adapter().is_some();
    if arguments.only == Some(Workload::Buffer) && !is_on_gpu {
        return Err(Failure::Input(
            "rays in a buffer need a GPU; try --backend gpu".into(),
        ));
    }
    let wanted = |workloads: &[Workload]| {
        let is_wanted = |workload: &Workload| {
            arguments.only.is_none_or(|only| only == *workload)
                && (is_on_gpu || *workload != Workload::Buffer)
        };
        Vec::from_iter(workloads.iter().copied().filter(is_wanted))
    };
    let of_rays = wanted(&[Workload::Camera, Workload::Incoherent, Workload::Buffer]);
    let of_scenes = wanted(&[Workload::Picture]);
    let scenes = match (
        &arguments.scenes[..],
        &arguments.surfaces[..],
        arguments.only,
    ) {
        ([], [], _) => &Subject::lit_scenes(),
        ([], _, None) => &Vec::new(),
        _ => &subjects,
    };

    let parts = [(&subjects, of_rays), (scenes, of_scenes)].map(|(subjects, workloads)| {
        (
            if workloads.is_empty() {
                &[][..]
            } else {
                subjects
            },
            workloads,
        )
    });
    let (progress, mut done) = (Progress::of_shares(), 0.0);
    let share = 1.0 / (parts[0].0.len() + parts[1].0.len()) as f64;
    let mut rows = [Vec::new(), Vec::new()];
    for ((subjects, workloads), rows) in parts.iter().zip(&mut rows) {
        for subject in *subjects {
            rows.push(plan.measure(&engine, subject, workloads)?);
            done += share;
            progress.set_share(done);
        }
    }
    drop(progress);
    backend::report_fault(&engine);
    let report = Report {
        engine: &engine,
        plan: &plan,
        surfaces: &rows[0],
        scenes: &rows[1],
    };
    let mut out = io::stdout().lock();
    if arguments.json {
        writeln!(out, "{:#}", report.json())
    } else {
        write!(out, "{report}")
    }
    .map_err(|error| Failure::writing("standard output", &error))
}
