//! `quadray cast`: a file of rays to a file of hits.
//!
//! One batch is written while the next is read, and then the engine has all the cores to itself. So
//! memory does not grow with the input, and the time of tracing is that of tracing alone.

use std::path::{Path, PathBuf};
use std::time::Instant;

use quadray::{Engine, Surface};

use super::backend::{self, BackendOptions};
use super::failure::Result;
use super::hits::{self, Answers, HitWriter};
use super::output::{self, Outputs, ending};
use super::progress::Progress;
use super::rays::{self, RayReader};
use super::source::{Source, report_rounding};
use super::stats::{self, Stopwatch, Times};
use super::tell;

/// The most hits that one batch of `--query all` could have.
const MAX_BATCH_HITS: usize = 1 << 18;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    /// The rays: .npy (N x 6 or N x 8) or CSV (ox,oy,oz,dx,dy,dz[,tmin,tmax], and by name
    /// from_surface); - for standard input
    #[arg(long, value_name = "FILE")]
    rays: PathBuf,

    /// The hits: a .csv or .tsv file, or a structured .npy array [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Which roots to report
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    query: Query,

    /// The widest that [t_lo, t_hi] may be, in units of t
    #[arg(
        long,
        value_name = "E",
        default_value = "1e-9",
        allow_hyphen_values = true
    )]
    tolerance: f64,

    /// Each ray starts at an earlier hit: do not report that surface's root nearest to t = 0
    #[arg(long)]
    leaving: bool,

    /// Write counts and times as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,

    #[command(flatten)]
    backend: BackendOptions,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Query {
    /// The nearest
    #[default]
    First,
    /// Each distinct one, ascending
    All,
    /// Only whether there is one
    Any,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let start = Instant::now();
    let scene = arguments.source.load()?;
    report_rounding(&scene);
    let surfaces = scene.surfaces();

    let mut outputs = Outputs::sparing(
        arguments
            .source
            .path()
            .into_iter()
            .chain([&*arguments.rays]),
    );
    let path = arguments.output.as_deref().unwrap_or(Path::new("-"));
    let format = hits::FORMATS.of(path)?;
    let mut hits = outputs.open(path)?;
    let mut stats = outputs.open_as(&ending::STATISTICS, arguments.stats.as_deref())?;

    let engine = arguments
        .backend
        .engine()?
        .with_tolerance(arguments.tolerance)?;
    if stats.is_some() {
        engine.time_kernels();
    }
    let mut reader = rays::open(&arguments.rays, surfaces.len())?;
    engine.prepare_for(surfaces, reader.total().map_or(0, |total| total as usize));
    let setup = start.elapsed();

    // Rows that scroll by show progress enough, and a bar would tear them.
    let progress = (!hits.is_terminal()).then(|| Progress::of_rays(reader.total()));
    let writer = HitWriter::new(&mut hits, format)?;
    let trace = cast_all(arguments, &engine, surfaces, &mut *reader, writer, progress)?;

    if let Some(output) = &mut stats {
        stats::write(
            output,
            &engine,
            &Times {
                setup,
                trace: trace.wall,
                host: trace.host,
                total: start.elapsed(),
            },
        )?;
    }
    output::commit([Some(hits), stats])?;

    backend::report_fault(&engine);
    if engine.stats().rays == 0 {
        tell("warning", "the input holds no rays");
    }
    Ok(())
}

/// Answers every ray that some output has a use for, and returns the time spent in the engine.
fn cast_all(
    arguments: &Arguments,
    engine: &Engine,
    surfaces: &[Surface],
    reader: &mut dyn RayReader,
    mut writer: HitWriter,
    progress: Option<Progress>,
) -> Result<Stopwatch> {
    let most_hits: usize = match arguments.query {
        Query::All => surfaces.iter().map(Surface::degree).sum(),
        Query::First | Query::Any => 1,
    };
    let mut trace = Stopwatch::default();
    let mut next = reader.next_batch()?;
    while let Some(mut rays) = next.take() {
        for ray in &mut rays {
            ray.leaving |= arguments.leaving;
        }
        let mut parts = rays
            .chunks(MAX_BATCH_HITS.div_ceil(most_hits.max(1)))
            .peekable();
        while let Some(rays) = parts.next() {
            let answers = trace.time(|| match arguments.query {
                Query::First => engine.first_hits(surfaces, rays).map(Answers::First),
                Query::All => engine.all_hits(surfaces, rays).map(Answers::All),
                Query::Any => engine.any_hits(surfaces, rays).map(Answers::Any),
            })?;

            let is_last = parts.peek().is_none();
            let (written, read) = rayon::join(
                || writer.write(&answers),
                || {
                    if is_last {
                        reader.next_batch()
                    } else {
                        Ok(None)
                    }
                },
            );
            next = written.and(read)?;
            if writer.is_closed() && arguments.stats.is_none() {
                return Ok(trace);
            }
            if let Some(progress) = &progress {
                progress.set(writer.rays());
            }
        }
    }
    writer.finish()?;
    Ok(trace)
}
