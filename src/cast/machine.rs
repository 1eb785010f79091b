//! The hardware that an engine runs on.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::Level;

use super::gpu::{Gpu, Record};
use super::round::Scratch;
use super::stats::{Rung, Stats};
use crate::surface::Surface;

/// The highest degree that the first rung takes. Beyond it, `f32` would decide next to nothing.
pub(super) const SINGLE_DEGREE_LIMIT: usize = 20;

/// The rays that keep one core busy for long enough in exact arithmetic.
const EXACT_BATCH: usize = 64;

pub(super) struct Machine {
    /// The instruction set for vector lanes.
    pub level: Level,
    /// Where every ray starts: [`Rung::Single`] or [`Rung::Exact`].
    pub lowest: Rung,
    /// Kept after a fault, to tell of it.
    pub device: Option<Gpu>,
    stats: Mutex<Stats>,
    /// Both are kept for their memory: for a GPU's batches, fresh pages cost more than the kernel.
    scratch: Mutex<Vec<Scratch>>,
    records: Mutex<Vec<Record>>,
}

impl Machine {
    pub(super) fn new(lowest: Rung, device: Option<Gpu>) -> Self {
        Self {
            level: Level::new(),
            lowest,
            device,
            stats: Mutex::default(),
            scratch: Mutex::default(),
            records: Mutex::default(),
        }
    }

    /// The GPU, if there is one and it has not failed.
    pub(super) fn gpu(&self) -> Option<&Gpu> {
        self.device.as_ref().filter(|gpu| gpu.fault().is_none())
    }

    /// The rays for one task: `on_cpu` if the first rung runs in vector lanes.
    pub(super) fn batch_size(&self, surfaces: &[Surface], on_cpu: usize) -> usize {
        if self.lowest == Rung::Exact {
            return EXACT_BATCH;
        }
        let on_gpu = |gpu: &Gpu| {
            let placements = surfaces.iter().filter_map(Surface::placement);
            placements
                .filter_map(|placement| gpu.batch_size(placement))
                .min()
        };
        self.gpu().and_then(on_gpu).unwrap_or(on_cpu)
    }

    pub(super) fn with_scratch<R>(&self, work: impl FnOnce(&mut Scratch) -> R) -> R {
        let mut scratch = lock(&self.scratch).pop().unwrap_or_default();
        let result = work(&mut scratch);
        lock(&self.scratch).push(scratch);
        result
    }

    /// Lends `work` room for this many records, which holds stale ones.
    pub(super) fn with_records<R>(&self, count: usize, work: impl FnOnce(&mut [Record]) -> R) -> R {
        let mut records = std::mem::take(&mut *lock(&self.records));
        if records.len() < count {
            records = Record::blanks(count.next_power_of_two());
        }
        let result = work(&mut records[..count]);
        *lock(&self.records) = records;
        result
    }

    pub(super) fn count(&self, rungs: &[Rung], hits: usize) {
        lock(&self.stats).count(rungs, hits);
    }

    pub(super) fn stats(&self) -> Stats {
        let device = self.device.as_ref();
        Stats {
            kernel_seconds: device
                .and_then(Gpu::kernel_time)
                .map(|time| time.as_secs_f64()),
            shaders_compiled: device.map_or(0, Gpu::shaders_compiled),
            ..*lock(&self.stats)
        }
    }
}

/// Nothing that is kept under a lock here is left half changed by a panic.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
