//! The `--stats` file.

use std::io::Write;
use std::time::Duration;

use quadray::Engine;
use serde_json::json;

use super::backend;
use super::failure::Result;
use super::output::Output;

pub struct Times {
    /// Reading the scene, opening the device and making the surfaces ready.
    pub setup: Duration,
    /// Casting, with all transfers and fallbacks.
    pub trace: Duration,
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
        "seconds": {
            "setup": times.setup.as_secs_f64(),
            "trace": times.trace.as_secs_f64(),
            "total": times.total.as_secs_f64(),
            "kernel": stats.kernel_seconds,
        },
    });
    output.write(|file| file.write_all(format!("{report:#}\n").as_bytes()))
}
