//! Rotations that are kept as their angles. Floating point needs only their enclosures, and their exact entries are
//! made for the rare ray that asks.

use std::array;

use super::affine::{Matrix, identity};
use super::{Angle, Constant, CosineField};
use crate::float::Interval;

/// A polynomial along a ray has up to the order's terms in each coefficient, and takes the square of its degree
/// in products. This much lets whole degrees turn any polynomial.
const MOST_WORK: u128 = 360 * 128 * 128;

/// Only pseudo-remainders bear a greater order, and those only a low degree.
const GREATEST_ORDER: u128 = MOST_WORK / (12 * 12);
const LOW_DEGREE: usize = 4;

/// At any order, each turn multiplies a coefficient's terms by no more than twice the degree, plus one.
const MOST_TERMS: usize = 20_000;

/// Turns about the axes, anticlockwise, in the order that a vector takes them. None is by 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Rotation(Vec<(usize, Angle)>);

impl FromIterator<(usize, Angle)> for Rotation {
    fn from_iter<I: IntoIterator<Item = (usize, Angle)>>(turns: I) -> Self {
        let mut all: Vec<(usize, Angle)> = Vec::new();
        for (axis, angle) in turns {
            let earlier = all.pop_if(|last| last.0 == axis);
            let angle = earlier.map_or(angle, |(_, earlier)| earlier + angle);
            all.extend((angle != Angle::ZERO).then_some((axis, angle)));
        }
        all.shrink_to_fit();
        Self(all)
    }
}

impl Rotation {
    /// By the opposites of these degrees about x, y and z, in this order of the axes; and whether an
    /// angle was rounded.
    pub(crate) fn against(degrees: [&Constant; 3], axes: [usize; 3]) -> (Self, bool) {
        let angles = degrees.map(Angle::from_degrees);
        (
            axes.into_iter()
                .map(|axis| (axis, -angles[axis].0))
                .collect(),
            angles.iter().any(|&(_, is_rounded)| is_rounded),
        )
    }

    /// Whether exact arithmetic stays within its limits for polynomials of this degree, after so many turns by
    /// angles among these.
    pub(crate) fn is_bearable(
        angles: impl IntoIterator<Item = Angle>,
        turns: usize,
        degree: usize,
    ) -> bool {
        let order = Angle::order(angles.into_iter().chain([Angle::RIGHT]));
        order <= GREATEST_ORDER && order * (degree * degree) as u128 <= MOST_WORK
            || degree <= LOW_DEGREE && (2 * degree + 1).saturating_pow(turns as u32) <= MOST_TERMS
    }

    pub(crate) fn turns(&self) -> &[(usize, Angle)] {
        &self.0
    }

    pub(crate) fn angles(&self) -> impl Iterator<Item = Angle> {
        self.0.iter().map(|&(_, angle)| angle)
    }

    pub(crate) fn is_identity(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes off the last turn.
    pub(super) fn pop(&mut self) -> Option<(usize, Angle)> {
        self.0.pop()
    }

    /// Its entries are cyclotomic.
    pub(crate) fn matrix(&self) -> Matrix {
        self.exactly(Angle::cosine)
    }

    pub(crate) fn matrix_in(&self, field: &CosineField) -> Matrix {
        self.exactly(|angle| field.cosine(angle))
    }

    /// That of a rotation whose every angle is within `2^-55` radians of its own, and is the same at a right angle.
    pub(crate) fn rational_matrix(&self) -> Matrix {
        let turns = self
            .0
            .iter()
            .map(|&(axis, angle)| (axis, angle.off_the_diagonals()));
        Self(turns.collect()).exactly(|angle| angle.rational_cosine().into())
    }

    /// An entry that no turn reaches, or only one by right angles, is exact.
    pub(crate) fn enclosure(&self) -> [[Interval; 3]; 3] {
        let times = |a: &Interval, b: &Interval| match () {
            () if a.is_zero() || b.is_zero() => Interval::ZERO,
            () if b.radius == 0.0 => Interval {
                mid: a.mid * b.mid,
                ..*a
            },
            () => *a * *b,
        };
        let first = array::from_fn(|i| array::from_fn(|j| Interval::exact(f64::from(i == j))));
        self.product(first, Angle::cosine_enclosure, |[a, b, c, d]| {
            let [first, second] = [times(a, b), times(c, d)];
            if first.is_zero() {
                second
            } else {
                first.less(-second)
            }
        })
    }

    fn exactly(&self, cosine: impl Fn(Angle) -> Constant) -> Matrix {
        self.product(identity(), cosine, |[a, b, c, d]| &(a * b) + &(c * d))
    }

    /// `combine` gives `a * b + c * d`.
    fn product<T>(
        &self,
        mut matrix: [[T; 3]; 3],
        cosine: impl Fn(Angle) -> T,
        combine: impl Fn([&T; 4]) -> T,
    ) -> [[T; 3]; 3] {
        for &(axis, angle) in &self.0 {
            let (i, j) = ((axis + 1) % 3, (axis + 2) % 3);
            let [cos, sin, less] = [angle, angle.complement(), angle + Angle::RIGHT].map(&cosine);
            let row =
                |[a, b]: [&T; 2]| array::from_fn(|k| combine([a, &matrix[i][k], b, &matrix[j][k]]));
            [matrix[i], matrix[j]] = [[&cos, &less], [&sin, &cos]].map(row);
        }
        matrix
    }
}
