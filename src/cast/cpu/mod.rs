//! The rungs that run in vector lanes, and the kernels that they share.

mod backoff;
pub(super) mod clipping;
pub(super) mod fast_path;
mod horner;
mod jet;
pub(super) mod leaving;
mod number;
pub(super) mod occlusion;
mod polish;
mod register;
mod restrict;
mod search;
#[cfg(test)]
mod tests;
pub(super) mod tiles;
