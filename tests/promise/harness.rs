//! One named test for each case and backend, such as `gpu::known::apex_of_a_cone`.
//!
//! The list is made at run time, so a machine with no adapter shows its GPU tests as ignored.

use std::env;
use std::process::ExitCode;
use std::sync::{LazyLock, PoisonError, RwLock};

use fastrand::Rng;
use libtest_mimic::{Arguments, Trial};
use quadray::{Backend, Engine};

pub const EVERY: &[Backend] = &[Backend::Gpu, Backend::Cpu, Backend::Exact];
pub const FLOATING: &[Backend] = &[Backend::Gpu, Backend::Cpu];
pub const GPU: &[Backend] = &[Backend::Gpu];

/// Registers functions as tests under their own names.
macro_rules! register {
    ($tests:ident.$method:ident($backends:expr): $($test:ident),+ $(,)?) => {
        $($tests.$method($backends, module_path!(), stringify!($test), $test);)+
    };
}
pub(crate) use register;

/// Shared by the tests that use the shared engines, unless they count those engines' rays.
static TURN: RwLock<()> = RwLock::new(());

pub struct Tests {
    trials: Vec<Trial>,
    ignores_gpu: bool,
}

impl Tests {
    pub fn new() -> Self {
        let is_required = env::var_os("QUADRAY_REQUIRE_GPU").is_some();
        Self {
            trials: Vec::new(),
            ignores_gpu: !is_required && Engine::adapters().is_empty(),
        }
    }

    /// Adds a test that gets the shared engine of each backend, and numbers seeded by its name.
    pub fn on(
        &mut self,
        backends: &[Backend],
        module: &str,
        name: &str,
        test: impl Fn(&Engine, &mut Rng) + Clone + Send + 'static,
    ) {
        self.apart(backends, module, name, move |backend, rng| {
            let _turn = TURN.read().unwrap_or_else(PoisonError::into_inner);
            with_shared_engine(backend, |engine| test(engine, rng));
        });
    }

    /// The same, but no other test adds to the floating engines' statistics meanwhile.
    pub fn counted(
        &mut self,
        backends: &[Backend],
        module: &str,
        name: &str,
        test: impl Fn(&Engine, &mut Rng) + Clone + Send + 'static,
    ) {
        self.apart(backends, module, name, move |backend, rng| {
            let _turn = TURN.write().unwrap_or_else(PoisonError::into_inner);
            with_shared_engine(backend, |engine| test(engine, rng));
        });
    }

    /// Adds a test that opens what it needs by itself.
    pub fn apart(
        &mut self,
        backends: &[Backend],
        module: &str,
        name: &str,
        test: impl Fn(Backend, &mut Rng) + Clone + Send + 'static,
    ) {
        let module = module.trim_start_matches("promise::");
        let name = name.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let stir = |seed: u64, byte| seed.wrapping_mul(257).wrapping_add(u64::from(byte));
        let seed = name.bytes().fold(soak() as u64, stir);
        for &backend in backends {
            let test = test.clone();
            let path = format!("{backend:?}::{module}::{name}").to_lowercase();
            let trial = Trial::test(path, move || {
                test(backend, &mut Rng::with_seed(seed));
                Ok(())
            });
            let is_ignored = backend == Backend::Gpu && self.ignores_gpu;
            self.trials.push(trial.with_ignored_flag(is_ignored));
        }
    }

    pub fn run(self) -> ExitCode {
        libtest_mimic::run(&Arguments::from_args(), self.trials).exit_code()
    }
}

/// The factor by which every count of rays is multiplied.
pub fn soak() -> usize {
    env::var("QUADRAY_SOAK").map_or(1, |factor| {
        (factor.parse().ok().filter(|&factor| factor > 0))
            .expect("QUADRAY_SOAK should be a whole number above 0")
    })
}

/// Kernels are compiled once for each engine, so the tests share theirs.
pub fn shared_engine(backend: Backend) -> &'static Engine {
    static ON_GPU: LazyLock<Result<Engine, quadray::Error>> =
        LazyLock::new(|| Engine::new(Backend::Gpu));
    static ON_CPU: LazyLock<Engine> = LazyLock::new(|| open(Backend::Cpu));
    static EXACT: LazyLock<Engine> = LazyLock::new(|| open(Backend::Exact));
    match backend {
        Backend::Gpu => ON_GPU.as_ref().unwrap_or_else(|error| panic!("{error}")),
        Backend::Exact => &EXACT,
        _ => &ON_CPU,
    }
}

fn with_shared_engine(backend: Backend, test: impl FnOnce(&Engine)) {
    let engine = shared_engine(backend);
    test(engine);
    assert_still_on(backend, engine);
}

pub fn open(backend: Backend) -> Engine {
    Engine::new(backend).unwrap_or_else(|error| panic!("{error}"))
}

/// An engine that gives up its GPU still answers rightly, so a broken shader shows only here.
pub fn assert_still_on(backend: Backend, engine: &Engine) {
    assert_eq!((engine.backend(), engine.device_fault()), (backend, None));
}
