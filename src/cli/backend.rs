//! The options that say where to compute.

use quadray::{Backend, Engine};

use super::failure::{Failure, Result};
use super::quiet::quietly;

#[derive(clap::Args)]
pub struct BackendOptions {
    /// Where to compute; the promise is the same everywhere
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    backend: Choice,

    /// Use the graphics adapter whose name contains this; see `quadray devices`
    #[arg(long, value_name = "NAME")]
    adapter: Option<String>,
}

#[derive(Clone, Copy, Default, clap::ValueEnum)]
enum Choice {
    /// The CPU, or a hardware GPU for work that repays starting it
    #[default]
    Auto,
    /// Any graphics adapter, a software one too
    Gpu,
    /// The CPU's vector lanes
    Cpu,
    /// Exact arithmetic alone, which is slow
    Exact,
}

impl BackendOptions {
    pub fn engine(&self) -> Result<Engine> {
        Ok(match (self.backend, &self.adapter) {
            (Choice::Auto, None) => {
                Engine::new(Backend::Auto)?.with_driver_start(|start| quietly(start))
            }
            (Choice::Gpu, None) => quietly(|| Engine::new(Backend::Gpu))?,
            (Choice::Cpu, None) => Engine::new(Backend::Cpu)?,
            (Choice::Exact, None) => Engine::new(Backend::Exact)?,
            (Choice::Auto | Choice::Gpu, Some(name)) => quietly(|| Engine::on_adapter(name))?,
            (Choice::Cpu | Choice::Exact, Some(_)) => {
                return Err(Failure::Input(
                    "--adapter picks a GPU, and this --backend uses none".into(),
                ));
            }
        })
    }
}

/// The backend that is in use now, as `--backend` spells it.
pub fn name(engine: &Engine) -> &'static str {
    match engine.backend() {
        Backend::Gpu => "gpu",
        Backend::Exact => "exact",
        _ => "cpu",
    }
}

/// Says so if the GPU let the engine down.
pub fn report_fault(engine: &Engine) {
    if let Some(fault) = engine.device_fault() {
        let next = engine.adapter().unwrap_or("the CPU");
        super::tell(
            "warning",
            format_args!("the GPU failed, so the work was finished on {next} ({fault})"),
        );
    }
}
