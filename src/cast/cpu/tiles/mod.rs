//! The kernels for a camera's rays.

pub(in crate::cast) mod each_ray;
pub(in crate::cast) mod fit;
pub(in crate::cast) mod local;
pub(in crate::cast) mod monotone;
pub(in crate::cast) mod rays;
pub(in crate::cast) mod rows;
mod scanlines;
