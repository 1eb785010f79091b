//! The first rung on a GPU.
//!
//! Each call is one bounded submission, and blocks until it is read back. The callers are the
//! engine's worker threads, so one thread's upload, readback and fallback overlap another's
//! dispatch. At the first error of any kind the device is given up, and the callers use the CPU.

mod adapter;
mod flatten;
mod input;
mod layout;
mod resident;
mod self_test;
mod source;
mod straight_line;
mod submit;
#[cfg(test)]
mod tests;
mod timer;
mod unroll;

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, Weak};
use std::time::Duration;

pub use adapter::Adapter;
pub(super) use adapter::{Choice, adapters, open};
pub(super) use layout::Record;
pub(super) use self_test::self_test;

use self::layout::{Job, PackedPatch, PackedSpan};
use self::resident::Resident;
use self::source::{Source, Variant};
use self::submit::{Slot, Work};
use self::timer::Timer;
use super::beam::Beam;
use super::machine::{SINGLE_DEGREE_LIMIT, lock};
use super::party::Party;
use super::sheet::Patch;
use crate::float::packets;
use crate::roots::{Bracket, Brackets};
use crate::surface::{Placement, Scheme};

/// The rays in flight over all threads, which bounds the host's memory.
const RAYS_IN_FLIGHT: usize = 1 << 19;
/// The most rays in a submission. Their spans take 8 MiB, far below any device's limits.
const MOST_RAYS: usize = 1 << 17;
/// The most rays times coefficients in a submission. A ray takes at most a few thousand operations
/// a coefficient, so even a slow GPU stays far from the two seconds at which Windows resets it.
const MOST_WORK: usize = 1 << 23;
/// A software adapter has no such watchdog, and its cores wait for each other after each dispatch.
const MOST_WORK_IN_SOFTWARE: usize = 4 * MOST_WORK;

/// Both passes, once they are compiled; `None` if that failed.
type Kernels = Arc<OnceLock<Option<[wgpu::ComputePipeline; 2]>>>;

pub(super) struct Gpu {
    device: wgpu::Device,
    queue: wgpu::Queue,
    name: String,
    /// Whether the kernels run on the host's own cores.
    is_software: bool,
    /// Why the device was given up.
    fault: Arc<OnceLock<String>>,
    /// Both are made at first use, where their errors are caught.
    layout: OnceLock<(wgpu::BindGroupLayout, wgpu::PipelineLayout)>,
    kernels: Mutex<HashMap<(Source, Arc<Scheme>), Kernels>>,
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
        2 * lock(&self.kernels).len() as u64
    }

    pub(super) fn kernel_time(&self) -> Option<Duration> {
        self.timer.get().map(Timer::total)
    }

    fn timer(&self) -> Option<&Timer> {
        let has_timestamps = (self.device.features()).contains(wgpu::Features::TIMESTAMP_QUERY);
        has_timestamps.then(|| self.timer.get_or_init(|| Timer::new(&self.device)))
    }

    /// The rays that one submission should take; `None` if the surface is not for the GPU.
    pub(super) fn batch_size(&self, placement: &Placement) -> Option<usize> {
        let degree = resident::terms_of(placement).degree;
        let coefficients = (degree + 1) * (degree + 2) * (degree + 3) / 6;
        let share = (RAYS_IN_FLIGHT / rayon::current_num_threads()).max(RAYS_IN_FLIGHT / 64);
        let work = match self.is_software {
            true => MOST_WORK_IN_SOFTWARE,
            false => MOST_WORK,
        };
        (degree <= SINGLE_DEGREE_LIMIT).then(|| (work / coefficients).min(share).min(MOST_RAYS))
    }

    /// Uploads the surface and compiles its kernels for camera rays, ahead of their use.
    pub(super) fn prepare_camera(&self, placement: &Arc<Placement>) {
        self.attempt(placement, Source::Camera, |_, _| Ok(()));
    }

    /// The same for arbitrary rays.
    pub(super) fn prepare_spans(&self, placement: &Arc<Placement>) {
        self.attempt(placement, Source::Spans, |_, _| Ok(()));
    }

    /// One record for each of a patch's `side` by `side` rays; `None` if the CPU must do the work.
    pub(super) fn search_beam(
        &self,
        placement: &Arc<Placement>,
        beam: &Beam,
        patches: &[Patch],
        side: u32,
    ) -> Option<Vec<Record>> {
        let (most, each) = (self.batch_size(placement)?, (side * side) as usize);
        self.attempt(placement, Source::Camera, |resident, pipelines| {
            let mut records = Vec::with_capacity(patches.len() * each);
            for patches in patches.chunks(most / each) {
                let job = Job::camera(beam, patches.len(), side);
                let input = patches.iter().map(|patch| PackedPatch::new(beam, patch));
                self.submit(
                    &Work {
                        resident,
                        pipelines,
                        job,
                    },
                    input,
                    |done| records.extend_from_slice(done),
                )?;
            }
            Ok(records)
        })
    }

    /// One bracket a span; `None` if the CPU must do the work.
    pub(super) fn search_spans(
        &self,
        placement: &Arc<Placement>,
        party: &Party,
        grain: f64,
    ) -> Option<Brackets> {
        let most = self.batch_size(placement)?;
        self.attempt(placement, Source::Spans, |resident, pipelines| {
            let (spans, mut brackets) = (party.columns().span, Brackets::clear(party.len()));
            for part in packets(party.len(), most) {
                let job = Job::spans(part.len(), grain);
                self.submit(
                    &Work {
                        resident,
                        pipelines,
                        job,
                    },
                    part.clone().map(|at| PackedSpan::new(&spans.row(at))),
                    |done| {
                        for (at, record) in part.zip(done) {
                            let Bracket { lo, hi } = record.bracket();
                            (brackets.lo[at], brackets.hi[at]) = (lo, hi);
                        }
                    },
                )?;
            }
            Ok(brackets)
        })
    }

    /// Runs `work` with the surface on the device and its two kernels.
    fn attempt<T>(
        &self,
        placement: &Arc<Placement>,
        source: Source,
        work: impl FnOnce(&Resident, &[wgpu::ComputePipeline; 2]) -> Result<T, String>,
    ) -> Option<T> {
        self.batch_size(placement)?;
        let resident = self.guarded(|| Ok(self.resident(placement)))?;
        let key = (source, Arc::clone(&resident.scheme));
        let kernels = Arc::clone(lock(&self.kernels).entry(key).or_default());
        let pipelines = kernels.get_or_init(|| self.compile_both(source, &resident.scheme));
        let pipelines = pipelines.as_ref()?;
        self.guarded(|| work(&resident, pipelines))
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

    /// Side by side. Not on the engine's workers, which may all be waiting for these very kernels.
    fn compile_both(
        &self,
        source: Source,
        scheme: &Arc<Scheme>,
    ) -> Option<[wgpu::ComputePipeline; 2]> {
        let [first, second] = Variant::pair(source, scheme);
        std::thread::scope(|scope| {
            let first = scope.spawn(|| self.guarded(|| Ok(self.compile(&first))));
            let second = self.guarded(|| Ok(self.compile(&second)));
            Some([first.join().ok()??, second?])
        })
    }

    fn compile(&self, variant: &Variant) -> wgpu::ComputePipeline {
        let module = wgpu::ShaderModuleDescriptor {
            label: Some("quadray"),
            source: wgpu::ShaderSource::Wgsl(variant.wgsl().into()),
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
