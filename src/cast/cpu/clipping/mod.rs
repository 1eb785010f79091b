//! Quadratic clipping along arbitrary rays.

pub(in crate::cast) mod isolate;
mod pool;
pub(in crate::cast) mod round;
pub(in crate::cast) mod span;
pub(in crate::cast) mod state;
