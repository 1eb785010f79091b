//! The first rung on a GPU.
//!
//! Each submission is bounded, and its caller blocks until it is read back. The callers are the
//! engine's worker threads, so one thread's upload, readback and fallback overlap another's
//! dispatch. For a software adapter, they fill one large submission together instead. At the first
//! error of any kind the device is given up, and the callers use the CPU.

mod adapter;
mod flatten;
mod input;
mod layout;
mod local;
mod output;
mod picture;
mod resident;
mod rounds;
mod self_test;
mod source;
mod spans;
mod straight_line;
mod submit;
#[cfg(test)]
mod tests;
mod timer;
mod unroll;

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

pub use adapter::Adapter;
pub(super) use adapter::{Choice, adapters, open};
pub(super) use layout::Record;
pub(super) use picture::Motif;
pub(super) use self_test::{Sabotage, test_local_forms};
pub(super) use spans::Chords;

use self::resident::Resident;
use self::source::Kernel;
use self::submit::{Slot, Work};
use self::timer::Timer;
use super::machine::{SINGLE_DEGREE_LIMIT, lock};
use crate::surface::{Placement, Scheme};
use crate::threads;

/// The rays in all threads' own submissions, which bounds the memory that those take.
const RAYS_IN_FLIGHT: usize = 1 << 19;
/// The most rays in a thread's own submission. Their spans take 4 MiB, far below any device's limits.
/// With more, the host's work on each ray would take longer, for want of cache.
const MOST_RAYS: usize = 1 << 16;
/// The most rays times coefficients in a submission. A ray takes at most a few thousand operations
/// a coefficient, so even a slow GPU stays far from the two seconds at which Windows resets it.
const MOST_WORK: usize = 1 << 23;
/// A software adapter has no such watchdog, and its cores wait for each other after each dispatch.
/// Its [waves](Gpu::wave_size) may hold more still.
const MOST_WORK_IN_SOFTWARE: usize = 4 * MOST_WORK;

/// A kernel's passes, once they are compiled; `None` if that failed.
type Pipelines = Arc<OnceLock<Option<Vec<wgpu::ComputePipeline>>>>;

pub(super) struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    name: String,
    /// Whether the kernels run on the host's own cores.
    is_software: bool,
    /// Why the device was given up.
    fault: Arc<OnceLock<String>>,
    /// Whether the kernels that restrict a whole form have been tested.
    can_restrict: AtomicBool,
    /// Which self-test is to be given the wrong surface, as a test of that test.
    pub sabotage: Option<Sabotage>,
    /// Both are made at first use, where their errors are caught.
    layout: OnceLock<(wgpu::BindGroupLayout, wgpu::PipelineLayout)>,
    kernels: Mutex<HashMap<Kernel, Pipelines>>,
    /// The surfaces that have been uploaded, for as long as they live.
    residents: Mutex<Vec<(Weak<Placement>, Arc<Resident>)>>,
    /// Buffers that no submission is using.
    slots: Mutex<Vec<Slot>>,
    /// Made at first use too, if the device has timestamp queries.
    timer: OnceLock<Timer>,
}

impl Gpu {
    /// Leaves the device's own error and loss handlers alone, since it may be the caller's.
    pub(super) fn new(device: wgpu::Device, queue: wgpu::Queue) -> Self {
        let adapter = device.adapter_info();
        Self {
            name: adapter.name,
            is_software: adapter.device_type == wgpu::DeviceType::Cpu,
            device,
            queue,
            fault: Arc::default(),
            can_restrict: AtomicBool::new(false),
            sabotage: None,
            layout: OnceLock::new(),
            kernels: Mutex::default(),
            residents: Mutex::default(),
            slots: Mutex::default(),
            timer: OnceLock::new(),
        }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn fault(&self) -> Option<&str> {
        self.fault.get().map(String::as_str)
    }

    /// Gives the device up. The first cause is the one that is kept.
    fn fail(&self, cause: &str) {
        self.fault.get_or_init(|| one_line(&self.name, cause));
    }

    /// Loses the device, as a reset by the driver would.
    pub(super) fn lose(&self) {
        self.device.destroy();
    }

    pub(super) fn shaders_compiled(&self) -> u64 {
        let passes = |kernel: &Kernel| kernel.passes().len() as u64;
        lock(&self.kernels).keys().map(passes).sum()
    }

    pub(super) fn kernel_time(&self) -> Option<Duration> {
        self.timer.get().map(Timer::total)
    }

    fn timer(&self) -> Option<&Timer> {
        let has_timestamps = (self.device.features()).contains(wgpu::Features::TIMESTAMP_QUERY);
        has_timestamps.then(|| self.timer.get_or_init(|| Timer::new(&self.device)))
    }

    /// The rays that a thread's own submission should take; `None` if the surface is not for the GPU.
    pub(super) fn batch_size(&self, placement: &Placement) -> Option<usize> {
        let share = (RAYS_IN_FLIGHT / rayon::current_num_threads()).max(RAYS_IN_FLIGHT / 64);
        Some(self.most_rays(placement)?.min(share).min(MOST_RAYS))
    }

    /// Those to which one submission may restrict the whole form.
    fn most_rays(&self, placement: &Placement) -> Option<usize> {
        let degree = resident::terms_of(placement).degree;
        let coefficients = (degree + 1) * (degree + 2) * (degree + 3) / 6;
        let work = match self.is_software {
            true => MOST_WORK_IN_SOFTWARE,
            false => MOST_WORK,
        };
        (degree <= SINGLE_DEGREE_LIMIT).then(|| work / coefficients)
    }

    /// [`Gpu::attempt`], with a kernel that restricts the whole form. The device has to pass a
    /// test of those first.
    fn attempt_whole<T>(
        &self,
        placement: &Arc<Placement>,
        task: impl FnOnce(&Work<'_>) -> Result<T, String>,
    ) -> Option<T> {
        self.batch_size(placement)?;
        // No thread waits for another's test: it may be one that the other's pool needs.
        if !self.can_restrict.load(Ordering::Acquire) {
            self_test::test_whole_forms(self);
            self.can_restrict.store(true, Ordering::Release);
        }
        self.attempt(placement, Kernel::Whole, task)
    }

    /// Runs `task` with the surface on the device, and the kernel for its scheme.
    fn attempt<T>(
        &self,
        placement: &Arc<Placement>,
        kernel: impl FnOnce(Arc<Scheme>) -> Kernel,
        task: impl FnOnce(&Work<'_>) -> Result<T, String>,
    ) -> Option<T> {
        let resident = &self.guarded(|| Ok(self.resident(placement)))?;
        let kernel = &kernel(Arc::clone(&resident.scheme));
        let pipelines = Arc::clone(lock(&self.kernels).entry(kernel.clone()).or_default());
        let pipelines = pipelines.get_or_init(|| self.compile(kernel)).as_ref()?;
        self.guarded(|| {
            task(&Work {
                gpu: self,
                resident,
                kernel,
                pipelines,
            })
        })
    }

    /// Any error that wgpu raises on this thread during `work` is caught, and ends the use of the
    /// device.
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, String>) -> Option<T> {
        use wgpu::ErrorFilter::{Internal, OutOfMemory, Validation};
        let scopes = [Validation, OutOfMemory, Internal].map(|f| self.device.push_error_scope(f));
        // Some wgpu calls panic on a lost device instead of raising an error.
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        for scope in scopes.into_iter().rev() {
            if let Some(error) = pollster::block_on(scope.pop()) {
                self.fail(&error.to_string());
            }
        }
        let outcome = outcome.unwrap_or_else(|_| Err("its driver failed".into()));
        let done = outcome.map_err(|cause| self.fail(&cause)).ok();
        done.filter(|_| self.fault().is_none())
    }

    fn resident(&self, placement: &Arc<Placement>) -> Arc<Resident> {
        let mut residents = lock(&self.residents);
        residents.retain(|(owner, _)| owner.strong_count() > 0);
        let is_it = |(owner, _): &&(Weak<_>, _)| owner.as_ptr() == Arc::as_ptr(placement);
        if let Some((_, resident)) = residents.iter().find(is_it) {
            return Arc::clone(resident);
        }
        let resident = Arc::new(Resident::new(&self.device, &self.queue, placement));
        residents.push((Arc::downgrade(placement), Arc::clone(&resident)));
        resident
    }

    /// Its passes side by side. Not on the engine's workers, which may all be waiting for them.
    fn compile(&self, kernel: &Kernel) -> Option<Vec<wgpu::ComputePipeline>> {
        std::thread::scope(|scope| {
            let compile = |pass| self.guarded(|| Ok(self.pipeline(kernel.wgsl(pass))));
            let begin = |&pass| threads::begin(scope, move || compile(pass));
            let passes = Vec::from_iter(kernel.passes().iter().map(begin));
            passes.into_iter().map(|finish| finish()).collect()
        })
    }

    fn pipeline(&self, wgsl: String) -> wgpu::ComputePipeline {
        let module = wgpu::ShaderModuleDescriptor {
            label: Some("quadray"),
            source: wgpu::ShaderSource::Wgsl(wgsl.into()),
        };
        let pipeline = wgpu::ComputePipelineDescriptor {
            label: Some("quadray"),
            layout: Some(&self.layouts().1),
            module: &self.device.create_shader_module(module),
            entry_point: Some("main"),
            compilation_options: wgpu::PipelineCompilationOptions::default(),
            cache: None,
        };
        self.device.create_compute_pipeline(&pipeline)
    }

    fn layouts(&self) -> &(wgpu::BindGroupLayout, wgpu::PipelineLayout) {
        self.layout.get_or_init(|| layout::bindings(&self.device))
    }
}

/// wgpu's messages run over several indented lines.
fn one_line(name: &str, cause: &str) -> String {
    let words: Vec<&str> = cause.split_whitespace().collect();
    format!("{name}: {}", words.join(" "))
}
