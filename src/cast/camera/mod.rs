//! A camera's rays, and a surface in the camera's own coordinates.
//!
//! Neighbouring rays see almost the same polynomial. So it is rewritten once in terms of the
//! picture, and then expanded once for a whole tile of rays.

pub(super) mod cone;
pub(super) mod expansion;
pub(super) mod grid;
pub(super) mod polynomial;
pub(super) mod prepass;
pub(super) mod primary;
pub(super) mod sample;
pub(super) mod tile;
pub(super) mod visible;
