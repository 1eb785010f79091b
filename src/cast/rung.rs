//! The seam between the [ladder](super::ladder) and the algorithms on it.

use fearless_simd::Level;

use super::answers::Answers;
use super::query::Query;
use super::queue::Queue;
use crate::surface::PreparedSurface;

/// One way to answer rays. It may give up, but it never guesses.
pub(super) trait Rung {
    /// Offers to `answers` the hits that it proves, and returns the rays that it could not finish.
    ///
    /// A ray that is not returned has no root left to report. One that is returned may have a
    /// later `tmin`, before which the same holds. A rung returns the whole queue if that does not
    /// suit it.
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q>;
}

/// What a floating-point rung is asked about one surface.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    /// The instruction set for vector lanes.
    pub level: Level,
    /// The surface's index, as its hits give it.
    pub surface: usize,
    pub prepared: &'a PreparedSurface,
    pub query: Query,
    /// The width in `t` to which a root must be enclosed.
    pub tolerance: f64,
}
