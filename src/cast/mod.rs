//! Rays, hits, and the ladder of arithmetics that leads from one to the other.

mod camera;
mod cpu;
mod engine;
mod exact;
mod fans;
mod gpu;
mod hit;
mod intake;
mod ladder;
mod line;
mod machine;
mod query;
mod ray;
mod stats;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod trial;
mod view;

pub(crate) use camera::grid::RayGrid;
pub use engine::{Backend, Engine};
pub(crate) use fans::Fans;
pub use gpu::Adapter;
pub use hit::{AllHits, Hit, HitKind};
pub(crate) use machine::lock;
pub(crate) use query::Query;
pub use ray::Ray;
pub use stats::Stats;
pub(crate) use view::View;
pub(crate) use view::nearest::Sample;
