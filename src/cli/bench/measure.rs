//! The timed runs.
//!
//! Every run starts from the scene's text, so its time holds all that a new surface costs. Only
//! the engine is kept between runs, and with it the compiled shaders.

use std::hint::black_box;
use std::num::{NonZeroU32, NonZeroUsize};
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use quadray::{Engine, Renderer, Stats};

use super::incoherent;
use super::subject::Subject;
use crate::cli::failure::Result;

/// The width to which an incoherent ray's hit is enclosed.
pub const TOLERANCE: f64 = 1e-4;

/// The size of the first run, which is there to compile the shaders.
const WARM_UP_SIZE: [u32; 2] = [32, 32];

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum Workload {
    /// One ray a pixel, as far as the shaded picture
    Camera,
    /// First hits of random rays through the bounds
    Incoherent,
}

#[derive(Clone, Copy)]
pub struct Plan {
    pub size: [u32; 2],
    pub repeats: NonZeroU32,
    pub batch: NonZeroUsize,
    pub only: Option<Workload>,
}

/// All that was measured of one subject.
pub struct Row {
    pub name: String,
    /// The highest among its surfaces.
    pub degree: usize,
    /// In the order of [`Plan::workloads`].
    pub results: Vec<Measurement>,
}

pub struct Measurement {
    /// The time of a first, small run, which on a GPU is mostly compilation.
    pub warm_up: Duration,
    pub fastest: Run,
}

pub struct Run {
    pub total: Duration,
    /// The part of `total` before the first ray.
    pub setup: Duration,
    /// See [`host_time`].
    pub host: Duration,
    /// Of this run alone.
    pub stats: Stats,
}

impl Plan {
    pub fn workloads(&self) -> Vec<Workload> {
        let both = vec![Workload::Camera, Workload::Incoherent];
        self.only.map_or(both, |only| vec![only])
    }

    pub fn measure(&self, engine: &Engine, subject: &Subject) -> Result<Row> {
        let small = Self {
            size: WARM_UP_SIZE,
            ..*self
        };
        let measure = |workload| {
            let warm_up = small.run(engine, subject, workload)?.total;
            let mut fastest = self.run(engine, subject, workload)?;
            for _ in 1..self.repeats.get() {
                let run = self.run(engine, subject, workload)?;
                fastest = std::cmp::min_by_key(fastest, run, |run| run.total);
            }
            Ok(Measurement { warm_up, fastest })
        };
        let scene = subject.load(self.size)?;
        let degrees = scene.surfaces().iter().map(|surface| surface.degree());
        Ok(Row {
            name: subject.name.clone(),
            degree: degrees.max().unwrap_or(0),
            results: (self.workloads().into_iter().map(measure)).collect::<Result<_>>()?,
        })
    }

    fn run(&self, engine: &Engine, subject: &Subject, workload: Workload) -> Result<Run> {
        let before = engine.stats();
        let mut watch = Stopwatch::default();
        let setup = match workload {
            Workload::Camera => self.draw(engine, subject, &mut watch)?,
            Workload::Incoherent => self.stream(engine, subject, &mut watch)?,
        };
        Ok(Run {
            total: watch.wall,
            setup,
            host: watch.host,
            stats: since(before, engine.stats()),
        })
    }

    /// Draws the picture, and gives the time of the set-up.
    fn draw(&self, engine: &Engine, subject: &Subject, watch: &mut Stopwatch) -> Result<Duration> {
        let renderer = Renderer::new(engine).with_samples(1)?;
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
        let engine = engine.with_tolerance(TOLERANCE)?;
        let scene = watch.time(|| subject.load(self.size))?;
        watch.time(|| engine.prepare(scene.surfaces()));
        let setup = watch.wall;

        let [width, height] = self.size.map(|side| side as usize);
        let mut rays = incoherent::rays(scene.surfaces()).take(width * height);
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

#[derive(Default)]
struct Stopwatch {
    wall: Duration,
    host: Duration,
}

impl Stopwatch {
    fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let host = host_time();
        let start = Instant::now();
        let result = black_box(work());
        self.wall += start.elapsed();
        self.host += host_time() - host;
        result
    }
}

/// The processor time so far of this thread and of the engine's workers.
///
/// That leaves out waiting for a device, and the threads of its driver. So it is the host's own
/// work even when a software adapter runs the kernels on the same cores.
fn host_time() -> Duration {
    let own = || ThreadTime::now().as_duration();
    let workers: Duration = rayon::broadcast(|_| own()).into_iter().sum();
    match rayon::current_thread_index() {
        Some(_) => workers,
        None => workers + own(),
    }
}

/// What an engine's totals gained.
fn since(before: Stats, mut now: Stats) -> Stats {
    now.rays -= before.rays;
    now.hits -= before.hits;
    now.settled_f32 -= before.settled_f32;
    now.settled_f64 -= before.settled_f64;
    now.settled_exact -= before.settled_exact;
    now.culled -= before.culled;
    now.refined -= before.refined;
    now.shaders_compiled -= before.shaders_compiled;
    if let Some(seconds) = &mut now.kernel_seconds {
        *seconds -= before.kernel_seconds.unwrap_or(0.0);
    }
    now
}
