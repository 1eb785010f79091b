//! The lowest rung: whole batches and whole pictures on a GPU.
//!
//! The host uploads a surface once, and after that only moves rays, hits and pixels. What the device
//! cannot prove comes back marked, and climbs the ladder on the CPU. At the first error of any kind
//! the device is given up, and all that is left does so.
//!
//! | files | job |
//! |---|---|
//! | [`batch`], [`picture`], [`caster`] | the three kinds of work: host arrays, pictures, and the caller's own buffers |
//! | [`trace`] | the passes that all three share |
//! | [`recording`], [`submit`], [`pace`] | passes as data; running them; how much to run at a time |
//! | [`resident`], [`program`], [`camera`], [`workspace`], [`layout`] | what is in the buffers |
//! | [`device`], [`source`], [`straight_line`] | kernels, and their text |

mod adapter;
mod batch;
mod camera;
mod caster;
mod device;
mod flatten;
mod layout;
mod pace;
mod picture;
mod program;
mod recording;
mod resident;
mod self_test;
mod shared;
mod source;
mod straight_line;
mod submit;
#[cfg(test)]
mod tests;
mod trace;
mod unroll;
mod workspace;

pub use adapter::Adapter;
pub(super) use adapter::{Choice, adapters, open};
pub(super) use batch::Batch;
pub(super) use caster::{Buffers, Caster};
pub use caster::{DeviceHit, DeviceRay};
pub(crate) use layout::PLACES;
pub(crate) use picture::{Design, Drawing, Lamp, Material, Planes, Strip};
pub(super) use self_test::test;
pub(super) use shared::Gpu;
