//! Rays, hits, and the ladder of arithmetics that leads from one to the other.

mod beam;
mod clearance;
mod convoy;
mod cpu;
pub(crate) mod crew;
mod engine;
mod exact;
mod frustum;
mod gpu;
mod grid;
mod helpers;
mod hit;
mod intake;
mod ladder;
mod machine;
#[cfg(target_os = "linux")]
mod pages;
mod party;
mod ray;
mod round;
mod sheet;
mod span;
mod stats;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod trial;
mod upcoming;
mod view;

pub use engine::{Backend, Engine};
pub use gpu::Adapter;
pub(crate) use grid::RayGrid;
pub use hit::{AllHits, Hit, HitKind};
pub(crate) use machine::lock;
pub use ray::Ray;
pub use stats::Stats;
pub(crate) use view::{Sample, View};

/// Which of a ray's roots are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Query {
    /// The least.
    First,
    /// Each distinct one, ascending.
    All,
    /// Only whether there is one.
    Any,
}

/// In bytes, on Linux.
pub(crate) const HUGE_PAGE: usize = 1 << 21;
