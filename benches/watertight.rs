//! Watertightness at full size: of 100 million rays from inside a thin torus, none is lost.
//!
//! `cargo bench --bench watertight -- --backend cpu --rays 100000000`

#[path = "../tests/promise/random.rs"]
mod random;
#[path = "../tests/promise/torus.rs"]
mod torus;

use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use fastrand::Rng;
use quadray::{Backend, Engine};

/// Casts rays from inside a torus of radii 1000 and 1, centred 100,000 from the origin.
#[derive(Parser)]
struct Options {
    /// Where to compute
    #[arg(long, value_enum, default_value = "auto")]
    backend: Choice,

    /// How many rays to cast
    #[arg(long, default_value_t = 100_000_000)]
    rays: usize,

    /// Given by `cargo bench`, and not by `cargo test`
    #[arg(long, hide = true)]
    bench: bool,

    /// Run only if `watertight` contains this
    filter: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Choice {
    Auto,
    Gpu,
    Cpu,
    Exact,
}

fn main() -> Result<ExitCode, quadray::Error> {
    // Test runners pass options of their own, so look before parsing.
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(ExitCode::SUCCESS);
    }
    let options = Options::parse();
    if !"watertight".contains(&options.filter.unwrap_or_default()) {
        return Ok(ExitCode::SUCCESS);
    }
    let engine = Engine::new(match options.backend {
        Choice::Auto => Backend::Auto,
        Choice::Gpu => Backend::Gpu,
        Choice::Cpu => Backend::Cpu,
        Choice::Exact => Backend::Exact,
    })?
    .favoring_gpu();

    let outcome = torus::cast_from_inside(&engine, &mut Rng::with_seed(1), options.rays);
    let (stats, seconds) = (engine.stats(), outcome.time.as_secs_f64());
    let rate = stats.rays as f64 / seconds / 1e6;
    println!(
        "backend  {:?} {}",
        engine.backend(),
        engine.adapter().unwrap_or_default()
    );
    println!("rays     {}", stats.rays);
    println!("hits     {}", stats.hits);
    println!("lost     {}", outcome.lost);
    println!(
        "f32      {} ({} refined in f64)",
        stats.settled_f32, stats.refined
    );
    println!("f64      {}", stats.settled_f64);
    println!("exact    {}", stats.settled_exact);
    println!("time     {seconds:.2} s ({rate:.2} million rays a second)");
    if let Some(fault) = engine.device_fault() {
        eprintln!("the GPU failed, so the work was finished on the CPU ({fault})");
    }
    if let Some((ray, hit)) = outcome.first_lost {
        eprintln!("the first lost ray was {ray:?}, with the answer {hit:?}");
        return Ok(ExitCode::FAILURE);
    }
    Ok(ExitCode::SUCCESS)
}
