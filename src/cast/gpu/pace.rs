//! How many rays one submission may take.
//!
//! Windows resets a GPU that is busy for two seconds, and each submission costs the host some time.
//! So the first is small enough for a slow GPU in the worst case, and the others follow the clock.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// What a submission should take, if all its rays have to be searched.
const TARGET: Duration = Duration::from_millis(250);

/// The operations that a small integrated GPU does in that time.
const FIRST_OPERATIONS: u64 = 1 << 35;

/// The most by which one measurement can increase the size.
const GREATEST_GROWTH: f64 = 16.0;

/// Many waves.
const MOST_RAYS: usize = 1 << 28;

/// For one kind of work on one device.
pub(super) struct Pace {
    /// No later one is smaller. Slowness at this size comes from overheads, not from the rays.
    first: usize,
    rays: AtomicUsize,
}

impl Pace {
    /// For rays that can each take this many operations.
    pub(super) fn new(worst_cost: usize) -> Self {
        let first = (FIRST_OPERATIONS / worst_cost as u64).max(1) as usize;
        let rays = AtomicUsize::new(first);
        Self { first, rays }
    }

    pub(super) fn rays(&self) -> usize {
        self.rays.load(Relaxed)
    }

    /// Takes note of a submission in which this many rays were searched. Rays that were culled say
    /// nothing of those that will not be.
    pub(super) fn observe(&self, searched: usize, elapsed: Duration) {
        let (rays, haste) = (self.rays() as f64, TARGET.div_duration_f64(elapsed));
        let next = match haste < 1.0 {
            true => rays * haste,
            false => (searched as f64 * haste)
                .max(rays)
                .min(rays * GREATEST_GROWTH),
        };
        (self.rays).store((next as usize).min(MOST_RAYS).max(self.first), Relaxed);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn submissions_come_to_take_the_target_on_a_slow_device_and_on_a_fast_one() {
        for rays_per_second in [1e7, 1e9] {
            let pace = Pace::new(1 << 17);
            let time = |rays: usize| Duration::from_secs_f64(1e-4 + rays as f64 / rays_per_second);
            for _ in 0..5 {
                pace.observe(pace.rays(), time(pace.rays()));
            }
            let share = time(pace.rays()).div_duration_f64(TARGET);
            assert!((0.9..1.1).contains(&share), "{share} at {rays_per_second}");
        }
    }

    #[test]
    fn rays_that_were_culled_do_not_make_the_next_submission_larger() {
        let pace = Pace::new(1 << 17);
        let first = pace.rays();
        pace.observe(10, Duration::from_micros(200));
        assert_eq!(pace.rays(), first);
    }
}
