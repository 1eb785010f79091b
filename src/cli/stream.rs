//! A file of rays to a file of answers, as `cast` and `track` make it.
//!
//! One batch is written while the next is read, and then the engine has all the cores to itself. So
//! memory does not grow with the input, and the time of tracing is that of tracing alone.

use std::io::Seek;
use std::path::{Path, PathBuf};
use std::time::Instant;

use quadray::{Engine, Error, Ray, Surface};

use super::backend::{self, BackendOptions};
use super::failure::{Failure, Result};
use super::hits::{self, Answers, Fields, HitWriter};
use super::output::{self, Outputs, ending};
use super::progress::Progress;
use super::rays::{self, RayReader};
use super::source::{Source, report_rounding};
use super::stats::{self, Stopwatch, Times};
use super::tell;

/// About the most rows that the engine is asked for at a time.
const BATCH_ROWS: usize = 1 << 18;

/// The rays of the first batch, at least; and the most by which one batch outgrows the last.
const FIRST_RAYS: usize = 256;
const GROWTH: usize = 8;

#[derive(clap::Args)]
#[group(skip)]
pub struct Arguments {
    #[command(flatten)]
    source: Source,

    /// The rays: .npy (N x 6 or N x 8) or CSV (ox,oy,oz,dx,dy,dz[,tmin,tmax], and by name
    /// from_surface); - for standard input
    #[arg(long, value_name = "FILE")]
    rays: PathBuf,

    /// The answers: a .csv or .tsv file, or a structured .npy array [default: CSV on standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The width to which each t is enclosed, in units of t
    #[arg(
        long,
        value_name = "E",
        default_value = "1e-9",
        allow_hyphen_values = true
    )]
    tolerance: f64,

    /// Write counts and times as JSON
    #[arg(long, value_name = "FILE")]
    stats: Option<PathBuf>,

    #[command(flatten)]
    backend: BackendOptions,
}

/// What is asked of each ray.
pub trait Question {
    const FIELDS: Fields;

    /// The rows that one ray may well have.
    fn rows(&self, surfaces: &[Surface]) -> usize;

    /// Does what need not wait for the rays, of which there are at least this many.
    fn prepare(&self, engine: &Engine, surfaces: &[Surface], rays: usize) -> Result<(), Error>;

    fn ask(
        &self,
        engine: &Engine,
        surfaces: &[Surface],
        rays: &mut [Ray],
    ) -> Result<Answers, Error>;
}

pub fn run<Q: Question>(arguments: &Arguments, question: &Q) -> Result<()> {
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
        let total = reader.total().and_then(|total| total.try_into().ok());
        let known = total.unwrap_or(first.as_ref().map_or(0, Vec::len));
        question.prepare(&engine, surfaces, known)?;
        setup.get_or_insert(start.elapsed());

        // Rows that scroll by show progress enough, and a bar would tear them.
        let progress = (!hits.is_terminal()).then(|| Progress::of_rays(reader.total()));
        let writer = HitWriter::new(&mut hits, format, Q::FIELDS)?;
        let job = Job {
            arguments,
            engine: &engine,
            surfaces,
        };
        if job.answer_all(question, first, &mut *reader, writer, progress, &mut trace)? {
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
    fn answer_all(
        &self,
        question: &impl Question,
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
        let mut size = (BATCH_ROWS / question.rows(surfaces).max(1)).max(FIRST_RAYS);
        while let Some(mut batch) = next.take() {
            let mut rest = &mut batch[..];
            while !rest.is_empty() {
                let rays;
                (rays, rest) = rest.split_at_mut(size.min(rest.len()));
                let (found_wrong, rows) = (engine.devices_found_wrong(), writer.rows());
                let has_written_for_gpu = engine.stats().settled_on_device > 0 && writer.rays() > 0;
                let answers = trace.time(|| question.ask(engine, surfaces, rays));
                let answers = answers.map_err(|error| match error {
                    Error::Ray { index, cause, .. } => {
                        Failure::Input(format!("ray {}: {cause}", writer.rays() + index as u64))
                    }
                    other => other.into(),
                })?;
                if has_written_for_gpu && engine.devices_found_wrong() > found_wrong {
                    return Ok(false);
                }

                let is_last = rest.is_empty();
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
                let each = ((writer.rows() - rows) as usize)
                    .div_ceil(rays.len())
                    .max(1);
                size = (BATCH_ROWS / each).clamp(FIRST_RAYS, size * GROWTH);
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
