//! `quadray cast`: a file of rays to a file of hits.
//!
//! One batch is written while the next is read, and then the engine has all the cores to itself. So
//! memory does not grow with the input, and the time of tracing is that of tracing alone.

use std::io::Seek;
use std::path::{Path, PathBuf};
use std::time::Instant;

use quadray::{Engine, Ray, Surface};

use super::backend::{self, BackendOptions};
use super::failure::{Failure, Result};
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
    let (mut setup, mut trace) = (None, Stopwatch::default());
    loop {
        let mut reader = rays::open(&arguments.rays, surfaces.len())?;
        let first = reader.next_batch()?;
        engine.prepare_for(surfaces, first.as_ref().map_or(0, Vec::len));
        setup.get_or_insert(start.elapsed());

        // Rows that scroll by show progress enough, and a bar would tear them.
        let progress = (!hits.is_terminal()).then(|| Progress::of_rays(reader.total()));
        let writer = HitWriter::new(&mut hits, format)?;
        let job = Job {
            arguments,
            engine: &engine,
            surfaces,
        };
        if job.cast_all(first, &mut *reader, writer, progress, &mut trace)? {
            break;
        }
        if hits.is_stream() || arguments.rays == Path::new("-") || !arguments.rays.is_file() {
            return Err(Failure::System(format!(
                "a GPU was given up ({}), so its earlier answers cannot be trusted, and a stream \
                 cannot be gone back to; run again with --backend cpu",
                engine.device_fault().unwrap_or_default()
            )));
        }
        hits.write(|file| file.set_len(0).and_then(|()| file.rewind()))?;
    }

    if let Some(output) = &mut stats {
        stats::write(
            output,
            &engine,
            &Times {
                setup: setup.unwrap_or_default(),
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

struct Job<'a> {
    arguments: &'a Arguments,
    engine: &'a Engine,
    surfaces: &'a [Surface],
}

impl Job<'_> {
    /// Answers every ray that some output has a use for, from this batch on. It stops, and returns false,
    /// if a GPU is found wrong once some of its answers have been written.
    fn cast_all(
        &self,
        mut next: Option<Vec<Ray>>,
        reader: &mut dyn RayReader,
        mut writer: HitWriter,
        progress: Option<Progress>,
        trace: &mut Stopwatch,
    ) -> Result<bool> {
        let Self {
            arguments,
            engine,
            surfaces,
        } = *self;
        let most_hits: usize = match arguments.query {
            Query::All => surfaces.iter().map(Surface::degree).sum(),
            Query::First | Query::Any => 1,
        };
        while let Some(mut rays) = next.take() {
            for ray in &mut rays {
                ray.leaving |= arguments.leaving;
            }
            let mut parts = rays
                .chunks(MAX_BATCH_HITS.div_ceil(most_hits.max(1)))
                .peekable();
            while let Some(rays) = parts.next() {
                let found_wrong = engine.devices_found_wrong();
                let answers = trace.time(|| match arguments.query {
                    Query::First => engine.first_hits(surfaces, rays).map(Answers::First),
                    Query::All => engine.all_hits(surfaces, rays).map(Answers::All),
                    Query::Any => engine.any_hits(surfaces, rays).map(Answers::Any),
                })?;
                if writer.rays() > 0 && engine.devices_found_wrong() > found_wrong {
                    return Ok(false);
                }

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
                    return Ok(true);
                }
                if let Some(progress) = &progress {
                    progress.set(writer.rays());
                }
            }
        }
        writer.finish()?;
        Ok(true)
    }
}
