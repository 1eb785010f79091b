//! The answers for tracks.

use super::hit::PerRay;
use crate::Boundary;

/// The segments of each ray of a batch, in order along it.
pub type Tracks = PerRay<Segment>;

/// What holds a stretch of a ray.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SegmentKind {
    /// One cell.
    Cell = 0,
    /// None of a model's cells.
    Gap = 1,
    /// Several, each of which has a segment.
    Overlap = 2,
}

/// A stretch of a ray, whose true length is positive. Its place in its track is proven.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    /// Cell, gap or overlap.
    pub kind: SegmentKind,
    /// The solid's place among the solids, from 0, or the id of a model's innermost cell. `None` in a gap.
    pub cell: Option<u32>,
    /// Where it starts.
    pub t_in: f64,
    /// Where it ends, which is later. It may be infinity.
    pub t_out: f64,
    /// Each end is within this of the true one. That is the tolerance at most, or else a few ulp.
    pub error: f64,
}

/// Where a ray's track leaves its last cell.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exit {
    /// That cell, as in a [`Segment`].
    pub cell: u32,
    /// Where, to the tolerance.
    pub t: f64,
    /// A point there that is proven to be inside the cell, so that a ray from it is never lost. `None` if the
    /// cell is too thin there to hold one.
    pub point: Option<[f64; 3]>,
    /// The unit normal out of the cell. Zero if the ray ends at its `tmax`.
    pub normal: [f64; 3],
    /// The condition of the surface that ends the track, if one does.
    pub boundary: Option<Boundary>,
}
