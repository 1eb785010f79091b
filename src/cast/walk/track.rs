//! Tracks, their exits, and the cell that holds a point.

use glam::DVec3;

use super::sweep::{Occupant, Visitor};
use super::time::{Estimate, Time};
use super::{Flow, Stop, TOO_LONG, Walker};
use crate::Ray;
use crate::cast::segment::{End, Exit, Segment, SegmentKind};
use crate::float::power_of_two;
use crate::world::{Content, ROOT};

/// The search for a point in a cell starts this far from the exit, relative to the size of the numbers.
/// Interval arithmetic can tell the side of a face from there.
const FIRST_STEP: f64 = power_of_two(-49);

impl Walker<'_> {
    /// Adds a ray's segments, in order.
    pub(in crate::cast) fn track(
        &mut self,
        ray: &Ray,
        segments: &mut Vec<Segment>,
    ) -> Result<(), &'static str> {
        let first = segments.len();
        let mut rows = Rows {
            first,
            segments,
            open: None,
            overlap: None,
            has_overlap: false,
        };
        self.follow(ray, &mut rows)?;
        if rows.has_overlap {
            for at in first + 1..segments.len() {
                segments[at] = segments[at].not_before(segments[at - 1].t_in);
            }
        }
        Ok(())
    }

    /// `None` if the ray is in no cell, or its last has no end.
    pub(in crate::cast) fn exit(&mut self, ray: &Ray) -> Result<Option<Exit>, &'static str> {
        let mut last = Last(None);
        let boundary = self.follow(ray, &mut last)?;
        let Some((cell, time)) = last.0.filter(|(_, time)| time.hi.is_finite()) else {
            return Ok(None);
        };
        let mut time = boundary.map_or(time, |(_, time)| time);
        let (t, normal, tier) = (
            self.estimate(&mut time).t,
            self.normal_ahead(&mut time),
            self.tier,
        );
        let point = self.point_in(cell, ray, t, normal);
        self.tier.raise(tier);
        Ok(Some(Exit {
            cell: self.label(cell),
            t,
            point,
            normal: normal.into(),
            boundary: boundary.map(|(kind, _)| kind),
        }))
    }

    /// The first, if several hold it.
    pub(in crate::cast) fn cell_at(
        &mut self,
        point: [f64; 3],
    ) -> Result<Option<u32>, &'static str> {
        Ok(self.holders(point)?.first().map(|&cell| self.label(cell)))
    }

    fn holders(&mut self, point: [f64; 3]) -> Result<Vec<u32>, &'static str> {
        // A ray that stands still has one stretch, on which each sign is that at its origin.
        let mut holders = Holders(Vec::new());
        self.follow(&Ray::new(point, [0.0; 3]).within(0.0, 1.0), &mut holders)?;
        Ok(holders.0)
    }

    /// A point beside a ray's exit that is inside a cell, and on no face. The nearest are tried first.
    fn point_in(&mut self, cell: u32, ray: &Ray, t: f64, normal: DVec3) -> Option<[f64; 3]> {
        let (exit, ahead) = (
            DVec3::from(ray.at(t)),
            DVec3::from(ray.direction).normalize_or_zero(),
        );
        let size = exit.abs().max(DVec3::from(ray.origin).abs()).max_element();
        let first = (size * FIRST_STEP).max(f64::MIN_POSITIVE);
        let furthest = (self.tolerance[0] * DVec3::from(ray.direction).length())
            .max(16.0 * first)
            .min(size);
        let diagonals = (0..8)
            .map(|signs| DVec3::from([0, 1, 2].map(|axis| f64::from(signs >> axis & 1) - 0.5)));
        let ways = [-ahead, -normal].into_iter().chain(diagonals);
        let steps = std::iter::successors(Some(first), |step| Some(2.0 * step))
            .take_while(|&step| step <= furthest);
        let points = steps.flat_map(|step| ways.clone().map(move |way| exit + way * step));
        (points.filter(|point| point.is_finite()).map(Into::into)).find(|&point| {
            self.holders(point).is_ok_and(|cells| cells.contains(&cell)) && !self.is_on_a_face
        })
    }

    #[inline(always)]
    fn follow(
        &mut self,
        ray: &Ray,
        visitor: &mut impl Visitor,
    ) -> Result<Option<(crate::Boundary, Time)>, &'static str> {
        let window = &mut self.begin(ray);
        match if ray.tmin < ray.tmax {
            self.walk(ROOT, 0, window, visitor)
        } else {
            Ok(())
        } {
            Err(Stop::TooLong) => Err(TOO_LONG),
            Err(Stop::Boundary) => Ok(self.ending),
            _ => Ok(None),
        }
    }

    #[inline]
    fn label(&self, cell: u32) -> u32 {
        match self.world.cells[cell as usize].content {
            Content::Solid(label) => label,
            _ => unreachable!("a stretch is held by a cell with nothing in it"),
        }
    }
}

struct Rows<'s> {
    segments: &'s mut Vec<Segment>,
    /// The ray's own start here.
    first: usize,
    /// If the last one ends where the next stretch starts: what holds it, and its ends.
    open: Option<(Occupant, [End; 2])>,
    /// The first of those of the present overlap.
    overlap: Option<usize>,
    has_overlap: bool,
}

impl Visitor for Rows<'_> {
    const IS_TRACK: bool = true;

    #[inline(always)]
    fn visit(
        &mut self,
        walker: &mut Walker<'_>,
        [start, end]: &mut [Time; 2],
        occupant: Occupant,
    ) -> Flow {
        let (kind, cell) = match occupant {
            Occupant::Cell(cell) if walker.overlaps > 0 => {
                (SegmentKind::Overlap, Some(walker.label(cell)))
            }
            Occupant::Cell(cell) => (SegmentKind::Cell, Some(walker.label(cell))),
            Occupant::Gap if self.has_begun() => (SegmentKind::Gap, None),
            _ => {
                self.open = None;
                return Ok(());
            }
        };
        let mut rounded = |time: &mut Time| {
            let Estimate { t, lo, hi } = walker.estimate(time);
            End {
                t,
                error: if lo == hi { 0.0 } else { hi - lo },
            }
        };
        let start = match self.open {
            Some((holder, [start, _])) if holder == occupant => {
                self.segments.pop();
                start
            }
            Some((_, [_, end])) => end,
            None => rounded(start),
        };
        let ends = [start, rounded(end).after(start)];
        self.open = Some((occupant, ends));
        self.segments.push(Segment::new(kind, cell, ends));
        Ok(())
    }

    fn has_begun(&self) -> bool {
        self.segments.len() > self.first
    }

    fn branch(&mut self, overlaps: usize) {
        (self.open, self.has_overlap) = (None, true);
        let first = *self.overlap.get_or_insert(self.segments.len());
        if overlaps == 0 {
            self.segments[first..].sort_by(|a, b| a.t_in.total_cmp(&b.t_in));
            self.overlap = None;
        }
    }
}

/// The last cell that the ray is in, and where it leaves that.
struct Last(Option<(u32, Time)>);

impl Visitor for Last {
    const IS_TRACK: bool = true;

    fn visit(
        &mut self,
        walker: &mut Walker<'_>,
        &mut [_, end]: &mut [Time; 2],
        occupant: Occupant,
    ) -> Flow {
        if let Occupant::Cell(cell) = occupant {
            walker.keep_frames();
            self.0 = Some((cell, end));
        }
        Ok(())
    }

    fn has_begun(&self) -> bool {
        self.0.is_some()
    }
}

struct Holders(Vec<u32>);

impl Visitor for Holders {
    const IS_TRACK: bool = true;

    fn visit(&mut self, _: &mut Walker<'_>, _: &mut [Time; 2], occupant: Occupant) -> Flow {
        if let Occupant::Cell(cell) = occupant {
            self.0.push(cell);
        }
        Ok(())
    }
}
