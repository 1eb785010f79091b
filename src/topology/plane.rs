//! The analysis of the plane curves: a cylindrical decomposition of the plane.
//!
//! The events cut the plane into *strips*: open slabs, and between them the columns over the events
//! themselves. The curves cut each strip into *rows*: gaps, and between them arcs (in a slab) or
//! points (in a column). Both count from 0, so the even ones are the open ones. Every such *patch*
//! is a point, an open interval or an open disc. No coordinates are changed.

use super::limits::{buckets, by_counting, window};
use super::projection::Projection;
use super::{X, Y, on_all_cores};
use crate::algebra::{
    Ball, Dyadic, Eliminator, Fibre, Halt, Merged, Point, Polynomial, separators, settle,
};

/// One piece of the decomposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Patch {
    pub strip: usize,
    pub row: usize,
}

impl Patch {
    pub fn in_slab(self) -> bool {
        self.strip.is_multiple_of(2)
    }

    pub fn is_gap(self) -> bool {
        self.row.is_multiple_of(2)
    }

    pub fn dimension(self) -> usize {
        usize::from(self.in_slab()) + usize::from(self.is_gap())
    }

    /// The gaps below and above an arc or a point.
    pub fn gaps(self) -> [Self; 2] {
        [self.row - 1, self.row + 1].map(|row| Self { row, ..self })
    }
}

pub(super) struct Strip {
    /// The event, or a rational value within the slab.
    pub x: Point,
    /// Whether this is a column that is itself part of the silhouette or of a wall.
    pub is_line: bool,
    /// The points of the odd rows over `x`.
    pub points: Vec<Point>,
    /// For each curve, its fibre over `x`, and which of `points` its roots are.
    fibres: Vec<Fibre>,
    places: Vec<Vec<usize>>,
    /// In a slab, the limit of each arc in the column to the left, and in that to the right.
    ends: [Vec<usize>; 2],
    /// The number of patches in the strips before.
    first: usize,
}

impl Strip {
    fn new(x: Point, projection: &Projection, eliminator: &Eliminator) -> Result<Self, Halt> {
        let (mut merged, mut fibres) = (Merged::default(), Vec::new());
        for curve in &projection.curves {
            let fibre = Fibre::new(curve, &x, eliminator)?;
            merged.add(&fibre.roots, eliminator)?;
            fibres.push(fibre);
        }
        let is_line = x.is_zero_of(&projection.lines, eliminator)?;
        if is_line {
            merged.add(&projection.feet_over(&x, eliminator)?, eliminator)?;
        }
        merged.places.truncate(fibres.len());
        Ok(Self {
            x,
            is_line,
            points: merged.points,
            fibres,
            places: merged.places,
            ends: Default::default(),
            first: 0,
        })
    }

    pub fn rows(&self) -> usize {
        2 * self.points.len() + 1
    }

    /// The points of a slab's arcs over another of its values of x.
    pub fn arcs_over(
        &self,
        x: &Dyadic,
        curves: &[Polynomial],
        eliminator: &Eliminator,
    ) -> Result<Vec<Point>, Halt> {
        let (x, mut points) = (Point::GROUND.with(x), self.points.clone());
        for (curve, places) in curves
            .iter()
            .zip(&self.places)
            .filter(|(_, p)| !p.is_empty())
        {
            for (&place, root) in places.iter().zip(Fibre::new(curve, &x, eliminator)?.roots) {
                points[place] = root;
            }
        }
        Ok(points)
    }

    /// The curves through one of `points`, each with the point's rank among that curve's roots.
    pub fn curves_through(&self, point: usize) -> impl Iterator<Item = (usize, usize)> {
        let ranks = self.places.iter().map(move |p| p.binary_search(&point));
        (ranks.enumerate()).filter_map(|(curve, rank)| Some((curve, rank.ok()?)))
    }
}

pub(super) struct Plane {
    pub strips: Vec<Strip>,
    /// The rational value of x in each slab.
    samples: Vec<Dyadic>,
}

impl Plane {
    pub fn new(projection: &Projection, eliminator: &Eliminator) -> Result<Self, Halt> {
        let events = projection.events(eliminator)?;
        let mut plane = Self {
            strips: Vec::new(),
            samples: separators(&events),
        };
        let mut places = Vec::from_iter(plane.samples.iter().map(|x| Point::GROUND.with(x)));
        for (index, event) in events.into_iter().enumerate() {
            places.insert(2 * index + 1, event);
        }
        for strip in on_all_cores(&places, |x| Strip::new(x.clone(), projection, eliminator))? {
            let first = plane.len();
            plane.strips.push(Strip { first, ..strip });
        }
        let columns = Vec::from_iter((1..plane.strips.len()).step_by(2));
        let ends = on_all_cores(&columns, |&column| {
            let ends = |side| plane.arc_ends(column, side, &projection.curves, eliminator);
            Ok([ends(0)?, ends(1)?])
        })?;
        for (column, [left, right]) in columns.into_iter().zip(ends) {
            plane.strips[column - 1].ends[1] = left;
            plane.strips[column + 1].ends[0] = right;
        }
        Ok(plane)
    }

    /// The limits in a column of the arcs on one side of it.
    fn arc_ends(
        &self,
        column: usize,
        side: usize,
        curves: &[Polynomial],
        eliminator: &Eliminator,
    ) -> Result<Vec<usize>, Halt> {
        let room = self.room(column);
        let (slab, column) = (&self.strips[column - 1 + 2 * side], &self.strips[column]);
        let mut ends = vec![0; slab.points.len()];
        for (index, curve) in curves.iter().enumerate() {
            let (fibre, arcs) = (&column.fibres[index], &slab.places[index]);
            let limits = match by_counting(fibre, curve.degrees()[Y], arcs.len()) {
                Some(limits) => limits,
                None => {
                    let levels = separators(&fibre.roots);
                    let near = &clear_window(&column.x, &room, [curve], &levels)[side];
                    let nearby = Fibre::new(curve, &Point::GROUND.with(near), eliminator)?;
                    buckets(&nearby, &levels)
                }
            };
            let mut renumbered = vec![0];
            renumbered.extend(column.places[index].iter().map(|place| place + 1));
            renumbered.push(column.points.len() + 1);
            for (&arc, limit) in arcs.iter().zip(limits) {
                ends[arc] = renumbered[limit];
            }
        }
        Ok(ends)
    }

    /// The number of patches.
    pub fn len(&self) -> usize {
        (self.strips.last()).map_or(0, |last| last.first + last.rows())
    }

    /// The patch's place in [`Self::patches`].
    pub fn index(&self, patch: Patch) -> usize {
        self.strips[patch.strip].first + patch.row
    }

    pub fn patches(&self) -> impl Iterator<Item = Patch> {
        let strips = self.strips.iter().enumerate();
        strips.flat_map(|(strip, rows)| (0..rows.rows()).map(move |row| Patch { strip, row }))
    }

    /// Values of x in the slabs on either side of a column.
    pub fn room(&self, column: usize) -> [Dyadic; 2] {
        [0, 1].map(|side| self.samples[column / 2 + side].clone())
    }

    /// The events on either side of a slab.
    pub fn sides(&self, slab: usize) -> [Option<&Point>; 2] {
        [self.strips[..slab].last(), self.strips.get(slab + 1)].map(|column| Some(&column?.x))
    }

    /// The number of bits that it takes to write a slab's value of x; 0 for a column.
    pub fn sample_length(&self, strip: usize) -> usize {
        match strip % 2 {
            0 => self.samples[strip / 2].length(),
            _ => 0,
        }
    }

    /// A point of the patch, with rational coordinates where it can have them.
    pub fn sample(&self, patch: Patch) -> Point {
        let (strip, index) = (&self.strips[patch.strip], patch.row / 2);
        match (patch.is_gap(), patch.in_slab()) {
            (false, true) => strip.points[index].clone(),
            (false, false) => strip.points[index].simplified(),
            (true, _) => {
                let beside = index.saturating_sub(1)..strip.points.len().min(index + 1);
                (strip.x).with(&separators(&strip.points[beside])[index.min(1)])
            }
        }
    }

    /// The patches of the slab on one side whose closures hold this patch of a column, ascending.
    pub fn beside(&self, patch: Patch, side: usize) -> impl Iterator<Item = Patch> + use<> {
        let strip = patch.strip - 1 + 2 * side;
        let ends = &self.strips[strip].ends[1 - side];
        let below = ends.partition_point(|end| 2 * end < patch.row + 1);
        let through = ends.partition_point(|end| 2 * end <= patch.row + 1);
        (2 * below..=2 * through).map(move |row| Patch { strip, row })
    }

    /// The point of a column at which an arc ends on one side, unless it runs off to infinity.
    pub fn end(&self, arc: Patch, side: usize) -> Option<Patch> {
        let limit = *self.strips[arc.strip].ends[side].get(arc.row / 2)?;
        let strip = arc.strip + 2 * side - 1;
        let is_finite = (1..=self.strips[strip].points.len()).contains(&limit);
        is_finite.then(|| Patch {
            strip,
            row: 2 * limit - 1,
        })
    }

    /// The pieces of curve that end at a point of a column.
    pub fn branches(&self, point: Patch) -> Vec<Patch> {
        let around = self.beside(point, 0).chain(self.beside(point, 1));
        let mut branches: Vec<_> = around.filter(|patch| !patch.is_gap()).collect();
        if self.strips[point.strip].is_line {
            branches.extend(point.gaps());
        }
        branches
    }

    pub fn is_bounded(&self, patch: Patch) -> bool {
        let strip = &self.strips[patch.strip];
        if patch.row == 0 || patch.row + 1 == strip.rows() {
            return false;
        } else if !patch.in_slab() {
            return true;
        } else if patch.strip == 0 || patch.strip + 1 == self.strips.len() {
            return false;
        }
        let (lowest, highest) = ((patch.row - 1) / 2, patch.row / 2);
        let columns = [patch.strip - 1, patch.strip + 1].map(|column| &self.strips[column]);
        (strip.ends.iter().zip(columns))
            .all(|(ends, column)| 0 < ends[lowest] && ends[highest] <= column.points.len())
    }

    /// True only if, at this point of a column, the curves together are one smooth branch, even
    /// among the complex numbers.
    pub fn is_smooth_at(
        &self,
        point: Patch,
        curves: &[Polynomial],
        eliminator: &Eliminator,
    ) -> Result<bool, Halt> {
        let strip = &self.strips[point.strip];
        let through: Vec<_> = strip.curves_through(point.row / 2).collect();
        let (&[(curve, rank)], false) = (&through[..], strip.is_line) else {
            return Ok(false);
        };
        let root = &strip.fibres[curve].roots[rank];
        let slope = eliminator.derivative(&curves[curve], X)?;
        Ok(root.multiplicity() == 1 || root.is_clear_of(&slope))
    }
}

/// An interval of x within `room`, over which no curve meets any of these levels of y. None may
/// meet one over `x` itself.
pub(super) fn clear_window<'a>(
    x: &Point,
    room: &[Dyadic; 2],
    curves: impl IntoIterator<Item = &'a Polynomial>,
    levels: &[Dyadic],
) -> [Dyadic; 2] {
    let along = |curve: &'a Polynomial| levels.iter().map(|y| curve.specialised(Y, &y.into()));
    let mut pending: Vec<_> = curves.into_iter().flat_map(along).collect();
    let mut room = room.clone();
    settle(4, |bits| {
        room = window(x, &room, bits);
        let sides = [Ball::spanning(&room)];
        pending.retain(|p| p.sign_within(&sides, bits).is_none());
        pending.is_empty().then(|| room.clone())
    })
}
