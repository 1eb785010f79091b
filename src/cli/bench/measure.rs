//! The timed runs.
//!
//! Every run starts from the scene's text, so its time holds all that a new surface costs. Only
//! the engine is kept between runs, and with it the compiled shaders.

use std::num::{NonZeroU32, NonZeroUsize};
use std::time::Duration;

use quadray::{Backend, Engine, Renderer, Stats, ThinParts};

use super::subject::Subject;
use super::{buffer, incoherent};
use crate::cli::failure::Result;
use crate::cli::stats::Stopwatch;

/// The size of the first run, which is there to compile the shaders.
const WARM_UP_SIZE: [u32; 2] = [32, 32];

/// A finished picture that takes this long is not drawn again.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Workload {
    /// One ray a pixel, as far as the shaded picture, with no search for thin parts
    Camera,
    /// First hits of random rays through the bounds
    Incoherent,
    /// The same rays in a buffer on the GPU
    Buffer,
    /// Finished pictures of scenes, with anti-aliasing and any shadows and occlusion
    Picture,
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub size: [u32; 2],
    pub repeats: NonZeroU32,
    pub batch: NonZeroUsize,
    /// The width to which a hit of an incoherent ray is enclosed.
    pub tolerance: f64,
}

/// All that was measured of one subject.
pub struct Row {
    pub name: String,
    /// The highest among its surfaces.
    pub degree: usize,
    pub results: Vec<(Workload, Measurement)>,
}

pub struct Measurement {
    /// The time of a first, small run, which on a GPU is mostly compilation.
    pub warm_up: Duration,
    pub fastest: Run,
    /// On a GPU, the processor time of the same job on the CPU alone, over that of `fastest`.
    pub headroom: Option<f64>,
}

pub struct Run {
    pub total: Duration,
    /// The part of `total` before the first ray.
    pub setup: Duration,
    /// See [`Stopwatch::host`].
    pub host: Duration,
    /// Of this run alone.
    pub stats: Stats,
}

impl Plan {
    pub fn measure(
        &self,
        engine: &Engine,
        subject: &Subject,
        workloads: &[Workload],
    ) -> Result<Row> {
        let small = Self {
            size: WARM_UP_SIZE,
            ..*self
        };
        let cpu = (engine.backend() == Backend::Gpu).then(|| Engine::new(Backend::Cpu));
        let cpu = cpu.transpose()?;
        let measure = |&workload: &Workload| {
            let warm_up = small.run(engine, subject, workload)?.total;
            let fastest = self.fastest(engine, subject, workload)?;
            let alone = match workload {
                Workload::Buffer => Workload::Incoherent,
                same => same,
            };
            let alone = cpu.as_ref().map(|cpu| self.fastest(cpu, subject, alone));
            let headroom = alone
                .transpose()?
                .map(|run| run.host.div_duration_f64(fastest.host));
            Ok((
                workload,
                Measurement {
                    warm_up,
                    fastest,
                    headroom,
                },
            ))
        };
        let scene = subject.load(self.size)?;
        let degrees = scene.surfaces().iter().map(|surface| surface.degree());
        Ok(Row {
            name: subject.name.clone(),
            degree: degrees.max().unwrap_or(0),
            results: workloads.iter().map(measure).collect::<Result<_>>()?,
        })
    }

    fn fastest(&self, engine: &Engine, subject: &Subject, workload: Workload) -> Result<Run> {
        let mut fastest = self.run(engine, subject, workload)?;
        for _ in 1..self.repeats.get() {
            if workload == Workload::Picture && fastest.total > PATIENCE {
                break;
            }
            let run = self.run(engine, subject, workload)?;
            fastest = std::cmp::min_by_key(fastest, run, |run| run.total);
        }
        Ok(fastest)
    }

    fn run(&self, engine: &Engine, subject: &Subject, workload: Workload) -> Result<Run> {
        let before = engine.stats();
        let mut watch = Stopwatch::default();
        let setup = match workload {
            Workload::Camera => {
                let rays_alone = Renderer::new(engine).with_thin_parts(ThinParts::Off);
                self.draw(rays_alone.with_samples(1)?, subject, &mut watch)?
            }
            Workload::Picture => self.draw(Renderer::new(engine), subject, &mut watch)?,
            Workload::Incoherent => self.stream(engine, subject, &mut watch)?,
            Workload::Buffer => {
                let scene = watch.time(|| subject.load(self.size))?;
                let engine = engine.with_tolerance(self.tolerance)?;
                buffer::cast(&engine, scene.surfaces(), self.rays(), &mut watch)?
            }
        };
        Ok(Run {
            total: watch.wall,
            setup,
            host: watch.host,
            stats: since(before, engine.stats()),
        })
    }

    fn rays(&self) -> usize {
        self.size[0] as usize * self.size[1] as usize
    }

    /// Draws the picture, and gives the time of the set-up.
    fn draw(
        &self,
        renderer: Renderer<'_>,
        subject: &Subject,
        watch: &mut Stopwatch,
    ) -> Result<Duration> {
        let scene = watch.time(|| subject.load(self.size))?;
        let picture = watch.time(|| renderer.render(&scene))?;
        Ok(watch.wall - picture.tracing_time())
    }

    /// Casts the incoherent rays, and gives the time of the set-up. Making the rays is the
    /// caller's work, so the watch is stopped for that.
    fn stream(
        &self,
        engine: &Engine,
        subject: &Subject,
        watch: &mut Stopwatch,
    ) -> Result<Duration> {
        let engine = engine.with_tolerance(self.tolerance)?;
        let scene = watch.time(|| subject.load(self.size))?;
        watch.time(|| engine.prepare(scene.surfaces()));
        let setup = watch.wall;

        let mut rays = incoherent::rays(scene.surfaces()).take(self.rays());
        let mut batch = Vec::new();
        loop {
            batch.clear();
            batch.extend(rays.by_ref().take(self.batch.get()));
            if batch.is_empty() {
                return Ok(setup);
            }
            watch.time(|| engine.first_hits(scene.surfaces(), &batch).map(drop))?;
        }
    }
}

impl Run {
    pub fn rays_per_second(&self) -> f64 {
        self.stats.rays as f64 / self.total.as_secs_f64()
    }

    pub fn host_nanoseconds_per_ray(&self) -> f64 {
        self.host.as_nanos() as f64 / self.stats.rays as f64
    }
}

/// What an engine's totals gained.
fn since(before: Stats, mut now: Stats) -> Stats {
    now.rays -= before.rays;
    now.hits -= before.hits;
    now.settled_f32 -= before.settled_f32;
    now.settled_f64 -= before.settled_f64;
    now.settled_exact -= before.settled_exact;
    now.settled_on_device -= before.settled_on_device;
    now.submissions -= before.submissions;
    now.bytes_up -= before.bytes_up;
    now.bytes_down -= before.bytes_down;
    now.culled -= before.culled;
    now.refined -= before.refined;
    now.shaders_compiled -= before.shaders_compiled;
    if let Some(seconds) = &mut now.kernel_seconds {
        *seconds -= before.kernel_seconds.unwrap_or(0.0);
    }
    now
}
