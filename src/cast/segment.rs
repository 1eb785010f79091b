//! The answers for tracks.

use super::hit::PerRay;
use crate::Boundary;

/// The rays that one core takes at a time. Their segments mostly fit its cache.
pub(super) const BATCH: usize = 256;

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

/// One end of a segment.
#[derive(Clone, Copy)]
pub(super) struct End {
    pub t: f64,
    pub error: f64,
}

impl End {
    /// The same end of a stretch that has this start, and may be thinner than its ends are known.
    #[inline]
    pub(super) fn after(self, start: Self) -> Self {
        if start.t < self.t {
            return self;
        }
        // The true end is after the true start.
        let t = start.t.next_up();
        let error = self.error.max(start.error + (t - start.t));
        Self { t, error }
    }
}

impl Segment {
    #[inline]
    pub(super) fn new(kind: SegmentKind, cell: Option<u32>, [start, end]: [End; 2]) -> Self {
        Self {
            kind,
            cell,
            t_in: start.t,
            t_out: end.t,
            error: start.error.max(end.error),
        }
    }

    /// The same, if rounding has put its start before that of a stretch which it follows.
    pub(super) fn not_before(self, t: f64) -> Self {
        if t <= self.t_in {
            return self;
        }
        let [start, end] = [(t, t - self.t_in), (self.t_out, 0.0)].map(|(t, shift)| End {
            t,
            error: self.error + shift,
        });
        Self::new(self.kind, self.cell, [start, end.after(start)])
    }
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
    /// cell is too thin there to hold one, or a gap lies between it and the boundary.
    pub point: Option<[f64; 3]>,
    /// The unit normal out of the cell. Zero if the ray ends at its `tmax`.
    pub normal: [f64; 3],
    /// The condition of the surface that ends the track, if one does.
    pub boundary: Option<Boundary>,
}
