//! The `--stats` file.

use std::hint::black_box;
use std::io::Write;
use std::time::{Duration, Instant};

use cpu_time::ThreadTime;
use quadray::{Engine, Stats};
use serde_json::{Value, json};

use super::backend;
use super::failure::Result;
use super::output::Output;

pub struct Times {
    /// Reading the scene, opening the device and making the surfaces ready.
    pub setup: Duration,
    /// Casting, with all transfers and fallbacks.
    pub trace: Duration,
    /// The [processor time](Stopwatch::host) of that.
    pub host: Duration,
    /// The whole command, files included.
    pub total: Duration,
}

pub fn write(output: &mut Output, engine: &Engine, times: &Times) -> Result<()> {
    let stats = engine.stats();
    let report = json!({
        "backend": backend::name(engine),
        "adapter": engine.adapter(),
        "rays": stats.rays,
        "hits": stats.hits,
        "settled": {
            "f32": stats.settled_f32,
            "f64": stats.settled_f64,
            "exact": stats.settled_exact,
        },
        "culled": stats.culled,
        "refined": stats.refined,
        "shaders_compiled": stats.shaders_compiled,
        "device": device(engine, &stats),
        "seconds": {
            "setup": times.setup.as_secs_f64(),
            "trace": times.trace.as_secs_f64(),
            "total": times.total.as_secs_f64(),
            "host": times.host.as_secs_f64(),
            "kernel": stats.kernel_seconds,
        },
    });
    output.write(|file| file.write_all(format!("{report:#}\n").as_bytes()))
}

/// What the GPU did; `null` if there is none.
pub fn device(engine: &Engine, stats: &Stats) -> Value {
    engine.adapter().map_or(Value::Null, |_| {
        json!({
            "rays": stats.settled_on_device,
            "submissions": stats.submissions,
            "bytes_up": stats.bytes_up,
            "bytes_down": stats.bytes_down,
        })
    })
}

#[derive(Default)]
pub struct Stopwatch {
    pub wall: Duration,
    /// The processor time of the calling thread and of the engine's workers.
    ///
    /// That leaves out waiting for a device, and the threads of its driver. So it is the host's own
    /// work even when a software adapter runs the kernels on the same cores.
    pub host: Duration,
}

impl Stopwatch {
    pub fn time<T>(&mut self, work: impl FnOnce() -> T) -> T {
        let host = host_time();
        let start = Instant::now();
        let result = black_box(work());
        self.wall += start.elapsed();
        self.host += host_time() - host;
        result
    }
}

fn host_time() -> Duration {
    let own = || ThreadTime::now().as_duration();
    let workers: Duration = rayon::broadcast(|_| own()).into_iter().sum();
    match rayon::current_thread_index() {
        Some(_) => workers,
        None => workers + own(),
    }
}
