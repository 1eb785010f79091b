//! Progress.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Counts work done on many threads, and reports it as a share of the whole.
pub(super) struct Tally<'a> {
    done: AtomicUsize,
    total: usize,
    report: &'a (dyn Fn(f64) + Sync),
}

impl<'a> Tally<'a> {
    pub fn new(total: usize, report: &'a (dyn Fn(f64) + Sync)) -> Self {
        Self {
            done: AtomicUsize::new(0),
            total,
            report,
        }
    }

    pub fn add(&self, work: usize) {
        let done = self.done.fetch_add(work, Ordering::Relaxed) + work;
        (self.report)((done as f64 / self.total as f64).min(1.0));
    }
}
