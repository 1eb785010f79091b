//! The lowest rung: whole batches and whole pictures on a GPU.
//!
//! The host uploads a surface once, and after that only moves rays, hits and pixels. What the device
//! cannot prove comes back marked, and climbs the ladder on the CPU. At the first error of any kind, or
//! if an [audit](super::audit) finds a wrong answer, the device is given up, with all that it has done of
//! the job.
//!
//! | files | job |
//! |---|---|
//! | [`batch`], [`picture`], [`caster`] | the three kinds of work: host arrays, pictures, and the caller's own buffers |
//! | [`trace`] | the passes that all three share |
//! | [`world`], [`tracks`] | the tables of cuts, solids and models; rays through their cells |
//! | [`recording`], [`submit`], [`wait`], [`pace`] | passes as data; running them; waiting for them; how much to run at a time |
//! | [`resident`], [`program`], [`camera`], [`workspace`], [`layout`] | what is in the buffers |
//! | [`device`], [`source`], [`straight_line`], [`looped`] | kernels, and their text |

mod adapter;
mod batch;
mod camera;
mod caster;
mod device;
mod flatten;
mod layout;
mod looped;
mod pace;
mod picture;
mod program;
mod recording;
mod resident;
mod shared;
mod source;
mod straight_line;
mod submit;
#[cfg(test)]
mod tests;
mod trace;
mod tracks;
mod unroll;
pub(crate) mod wait;
mod workspace;
mod world;

pub use adapter::Adapter;
pub(super) use adapter::{Choice, Devices, adapters};
pub(super) use batch::{Answered, Batch};
pub(super) use caster::{Buffers, Caster, Gathered};
pub use caster::{DeviceHit, DeviceRay};
pub(crate) use layout::{PLACES, Sampling};
pub(crate) use picture::{Design, Drawing, Lamp, Material, Planes, Strip};
pub(super) use resident::suits_a_device;
pub(crate) use shared::Gpu;
pub(super) use tracks::{Tracked, Tracker};
