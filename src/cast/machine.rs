//! The hardware that an engine runs on.

use std::sync::{Mutex, MutexGuard, PoisonError};

use fearless_simd::Level;

use super::cpu::clipping::round::Scratch;
use super::gpu::Gpu;
use super::stats::{Stats, Tier};

/// The highest degree that the first rung takes. Beyond it, `f32` would decide next to nothing.
pub(super) const SINGLE_DEGREE_LIMIT: usize = 20;

/// The rays that keep one core busy for long enough in exact arithmetic.
const EXACT_BATCH: usize = 64;

pub(super) struct Machine {
    /// The instruction set for vector lanes.
    pub level: Level,
    /// Where every ray starts: [`Tier::Single`] or [`Tier::Exact`].
    pub lowest: Tier,
    /// Kept after a fault, to tell of it.
    pub device: Option<Gpu>,
    stats: Mutex<Stats>,
    /// Kept for its memory.
    scratch: Mutex<Vec<Scratch>>,
}

impl Machine {
    pub(super) fn new(lowest: Tier, device: Option<Gpu>) -> Self {
        Self {
            level: Level::new(),
            lowest,
            device,
            stats: Mutex::default(),
            scratch: Mutex::default(),
        }
    }

    /// The GPU, if there is one and it has not failed.
    pub(super) fn gpu(&self) -> Option<&Gpu> {
        self.device.as_ref().filter(|gpu| gpu.fault().is_none())
    }

    /// The rays for one task: `in_lanes`, unless all go to exact arithmetic.
    pub(super) fn batch_size(&self, in_lanes: usize) -> usize {
        match self.lowest {
            Tier::Exact => EXACT_BATCH,
            _ => in_lanes,
        }
    }

    pub(super) fn with_scratch<R>(&self, work: impl FnOnce(&mut Scratch) -> R) -> R {
        let mut scratch = lock(&self.scratch).pop().unwrap_or_default();
        let result = work(&mut scratch);
        lock(&self.scratch).push(scratch);
        result
    }

    pub(super) fn count(&self, tiers: &[Tier], hits: usize) {
        lock(&self.stats).count(tiers, hits);
    }

    pub(super) fn stats(&self) -> Stats {
        *lock(&self.stats)
    }
}

/// Nothing that is kept under a lock here is left half changed by a panic.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
