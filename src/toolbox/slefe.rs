//! Slefes as the user gets them: boxes at breakpoints, and the mid-structure through them (Peters,
//! "Mid-structures linking curved and piecewise linear geometry").
//!
//! Bounds are worked out in integers and rounded outward once, here.

use glam::DVec3;

use super::refuse;
use crate::Error;
use crate::algebra::Dyadic;
use crate::bernstein::SlefeTable;

const MAX_SEGMENTS: usize = 64;
/// The most breakpoints of one enclosure.
const MAX_BREAKPOINTS: usize = 1 << 19;
/// The most work of one enclosure, in operations on long numbers.
const MAX_WORK: usize = 200_000_000;

/// A lower and an upper bound in each of three coordinates.
pub(super) type Cuboid = [[Dyadic; 2]; 3];

/// A piecewise linear enclosure of one piece of a curve or a patch, whose parameter is a `P`.
///
/// Interpolate the boxes `[lower, upper]` between the breakpoints, and at every parameter the box
/// holds the true point. Interpolate `mid`, and it is within `distance` of the true point.
/// Coordinates that the input lacks are 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Slefe<P> {
    /// Each breakpoint's parameter, rounded to nearest. The piece is cut evenly.
    pub parameters: Vec<P>,
    /// The least corner of each box.
    pub lower: Vec<DVec3>,
    /// The greatest corner of each box.
    pub upper: Vec<DVec3>,
    /// The mid-path or mid-patch: the centre of each box. On the piece's boundary it depends on the
    /// boundary alone, so that pieces which meet have mid-structures which meet.
    pub mid: Vec<DVec3>,
    /// A bound on the longest side of a box.
    pub width: f64,
    /// A bound on the distance between the piece and `mid`.
    pub distance: f64,
}

impl<P> Slefe<P> {
    pub(super) fn new(
        parameters: Vec<P>,
        boxes: &[Cuboid],
        mid: Vec<DVec3>,
    ) -> Result<Self, Error> {
        let corners = |side: usize, round: fn(&Dyadic) -> f64| -> Vec<DVec3> {
            let corner = |cuboid: &Cuboid| cuboid.each_ref().map(|bounds| round(&bounds[side]));
            boxes.iter().map(corner).map(DVec3::from).collect()
        };
        let (lower, upper) = (corners(0, Dyadic::round_down), corners(1, Dyadic::round_up));
        let overflow = || refuse("the enclosure is past the range of f64; scale the points down");
        if !(lower.iter().chain(&upper).chain(&mid)).all(|point| point.is_finite()) {
            return overflow();
        }
        let (mut width, mut squared_distance) = (Dyadic::ZERO, Dyadic::ZERO);
        for k in 0..boxes.len() {
            let mut to_farthest_corner = Dyadic::ZERO;
            for axis in 0..3 {
                let [lo, hi, centre] = [&lower, &upper, &mid].map(|p| Dyadic::from_f64(p[k][axis]));
                let reach = (&hi - &centre).max(&centre - &lo);
                to_farthest_corner = &to_farthest_corner + &(&reach * &reach);
                width = width.max(&hi - &lo);
            }
            squared_distance = squared_distance.max(to_farthest_corner);
        }
        let width = width.round_up();
        let distance = squared_distance.sqrt_up(SlefeTable::BITS).round_up();
        if width.max(distance).is_infinite() {
            return overflow();
        }
        Ok(Self {
            parameters,
            lower,
            upper,
            mid,
            width,
            distance,
        })
    }
}

/// The boxes of bounds that are listed by coordinate.
pub(super) fn cuboids([x, y, z]: [Vec<[Dyadic; 2]>; 3]) -> Vec<Cuboid> {
    let triples = x.into_iter().zip(y).zip(z);
    triples.map(|((x, y), z)| [x, y, z]).collect()
}

pub(super) fn centre(cuboid: &Cuboid) -> DVec3 {
    DVec3::from(cuboid.each_ref().map(|[lo, hi]| lo.midpoint(hi).nearest()))
}

/// The mid-path of a polynomial curve, whose ends are the curve's.
pub(super) fn mid_path(table: &SlefeTable, coordinates: &[Vec<Dyadic>; 3]) -> Vec<DVec3> {
    let boxes = cuboids(coordinates.each_ref().map(|c| table.bounds(c)));
    let mut mid: Vec<_> = boxes.iter().map(centre).collect();
    mid[0] = DVec3::from(coordinates.each_ref().map(|c| c[0].nearest()));
    mid[table.segments] = DVec3::from(coordinates.each_ref().map(|c| c[c.len() - 1].nearest()));
    mid
}

/// How finely to enclose: the segments of each piece, and when to stop halving the pieces.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Refinement {
    pub(super) segments: usize,
    width: f64,
    distance: f64,
}

impl Refinement {
    /// One piece, with 1 to 64 segments along each side.
    pub fn new(segments: usize) -> Self {
        Self {
            segments,
            width: f64::INFINITY,
            distance: f64::INFINITY,
        }
    }

    /// Subdivides until no [`Slefe::width`] is above this.
    pub fn width(self, width: f64) -> Self {
        Self { width, ..self }
    }

    /// Subdivides until no [`Slefe::distance`] is above this.
    pub fn distance(self, distance: f64) -> Self {
        Self { distance, ..self }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        if !(1..=MAX_SEGMENTS).contains(&self.segments) {
            refuse(format!(
                "a slefe has 1 to {MAX_SEGMENTS} segments, not {}",
                self.segments
            ))
        } else if self.width > 0.0 && self.distance > 0.0 {
            Ok(())
        } else {
            refuse("the width and the tolerance must be more than 0")
        }
    }

    pub(super) fn is_met_by<P>(&self, slefe: &Slefe<P>) -> bool {
        slefe.width <= self.width && slefe.distance <= self.distance
    }
}

/// Refuses an enclosure of this many pieces, each with so many breakpoints and so much work.
pub(super) fn check_size(pieces: usize, breakpoints: usize, work: usize) -> Result<(), Error> {
    let limit = if pieces * breakpoints > MAX_BREAKPOINTS {
        format!("{MAX_BREAKPOINTS} breakpoints")
    } else if pieces * work > MAX_WORK {
        format!("{MAX_WORK} operations")
    } else {
        return Ok(());
    };
    refuse(format!(
        "the enclosure is over the limit of {limit}; ask for a coarser one"
    ))
}

/// The coordinates of points that all have 1, 2 or 3 finite ones, padded with zeros; and how many.
pub(super) fn read_points<'a>(
    points: impl IntoIterator<Item = &'a [f64]>,
) -> Result<(Vec<DVec3>, usize), Error> {
    let (mut padded, mut dimension) = (Vec::new(), 0);
    for (k, point) in points.into_iter().enumerate() {
        let count = point.len();
        if !(1..=3).contains(&count) {
            return refuse(format!("point {k} has {count} coordinates, not 1, 2 or 3"));
        } else if k > 0 && count != dimension {
            return refuse(format!(
                "point {k} has {count} coordinates, but point 0 has {dimension}"
            ));
        } else if !point.iter().all(|x| x.is_finite()) {
            return refuse(format!("point {k} is not finite"));
        }
        dimension = count;
        padded.push(
            [0, 1, 2]
                .map(|axis| point.get(axis).map_or(0.0, |&x| x))
                .into(),
        );
    }
    Ok((padded, dimension))
}

/// The exact coordinates of finite points, one list an axis.
pub(super) fn by_axis(points: &[DVec3]) -> [Vec<Dyadic>; 3] {
    [0, 1, 2].map(|axis| points.iter().map(|p| Dyadic::from_f64(p[axis])).collect())
}
