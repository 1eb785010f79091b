//! Rays, hits, and the ladder of arithmetics that leads from one to the other.
//!
//! To find the way, read [`ladder`] and then [`rung`]. A query goes from the [`engine`] through
//! [`host`] or [`view`], which share it among the cores, to the ladder. That hands a [`queue`] of
//! rays from rung to rung, and each rung reports to the same [`answers`].

mod answers;
pub(crate) mod audit;
mod buffers;
mod camera;
mod cpu;
mod engine;
mod exact;
mod fans;
mod gpu;
mod hit;
mod host;
mod ladder;
mod line;
mod offload;
mod query;
mod queue;
mod ray;
mod rung;
mod savings;
mod segment;
mod stats;
#[cfg(test)]
mod tests;
mod tracking;
#[cfg(test)]
mod trial;
mod view;
mod walk;

pub use buffers::BufferCaster;
pub(crate) use camera::grid::RayGrid;
pub(crate) use camera::sample::Sample;
pub use engine::{Backend, Engine};
pub(crate) use fans::Fans;
pub(crate) use gpu::wait;
pub use gpu::{Adapter, DeviceHit, DeviceRay};
pub(crate) use gpu::{Design, Drawing, Gpu, Lamp, Material, PLACES, Planes, Sampling, Strip};
pub use hit::{AllHits, Hit, HitKind, PerRay};
pub use ray::Ray;
pub(crate) use savings::Work;
pub use segment::{Exit, Segment, SegmentKind, Tracks};
pub use stats::Stats;
pub(crate) use view::View;
