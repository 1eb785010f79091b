//! A proven box round a surface, found by subdividing Bernstein forms.
//!
//! A tight box culls rays, and keeps them away from the far field, where a polynomial's terms are
//! huge and its rounding errors with them.

use glam::{BVec3, DVec3};

use super::Bounds;
use super::horner_plan::{Powers, are_even, total};
use super::ranges::{Terms, sign};
use super::rounded::RoundedPolynomial;
use crate::algebra::Trivariate;
use crate::bernstein::Tensor;
use crate::float::{Arithmetic, power_of_two};

/// A face is final once a box this thin, out of 2, holds it up.
const RESOLUTION: f64 = 1.0 / 32.0;
/// The most splits in one search, and the most operations that they may take.
const SPLITS: usize = 600;
const OPERATIONS: usize = 20_000_000;
/// The most searches, each within the result of the last.
const SEARCHES: usize = 24;
/// The widest piece, out of 2, whose middle can be an [`outlier`]: if it surely holds some of the
/// surface, and if it only may, as at a cusp. The search may take so many splits.
const SURE_WIDTH: f64 = 1.0 / 32.0;
const DOUBTFUL_WIDTH: f64 = 1.0 / 1024.0;
const OUTLIER_SPLITS: usize = 4096;

/// The closed box `center - half` to `center + half`, those sums taken exactly.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cuboid {
    pub center: DVec3,
    pub half: DVec3,
}

impl Cuboid {
    /// A box that holds `min` to `max` even if each is off by a few roundings of `magnitude`. It
    /// has short numbers, which keep exact expansions small, and no flat side.
    fn around(min: DVec3, max: DVec3, magnitude: DVec3) -> Self {
        let (middle, half) = (min / 2.0 + max / 2.0, max / 2.0 - min / 2.0);
        let half = (half + magnitude * Arithmetic::DOUBLE.gamma(8))
            .max(DVec3::splat(half.max_element() * power_of_two(-20)))
            .max(DVec3::splat(f64::MIN_POSITIVE * power_of_two(60)));
        let grain = half.map(|half| (half.log2().floor() - 8.0).exp2());
        Self {
            center: (middle / grain).round() * grain,
            half: ((half / grain).ceil() + 1.0) * grain,
        }
    }

    pub(super) fn around_bounds(bounds: &Bounds) -> Self {
        let [min, max] = match *bounds {
            Bounds::Ball { center, radius } => [-radius, radius].map(|r| DVec3::from(center) + r),
            Bounds::Box { min, max } => [min, max].map(DVec3::from),
        };
        Self::around(min, max, min.abs().max(max.abs()))
    }

    pub(super) fn is_finite(&self) -> bool {
        (self.center.abs() + self.half).is_finite()
    }
}

/// A box about `center`, a few times these radii, outside which the surface has no point, if one is
/// readily proven.
///
/// The space beyond two opposite faces of a box is a box in projective coordinates, in which the
/// polynomial has the same coefficients.
pub(super) fn cage(polynomial: &Trivariate, center: DVec3, radii: DVec3) -> Option<Cuboid> {
    let degree = polynomial.degree();
    let smallest = radii.map(|radius| radius.log2().ceil().exp2());
    let cubes = [2.0, 8.0, 64.0].map(|factor| Cuboid {
        center,
        half: smallest * factor,
    });
    let is_cage = |cube: &Cuboid| {
        let rounded = RoundedPolynomial::new(polynomial, cube.center, cube.half);
        (0..3).all(|axis| {
            let rename = |mut powers: Powers| {
                powers[axis] = (degree - total(&powers)) as u8;
                powers
            };
            if rounded.is_sparse() {
                let terms = Vec::from_iter(rounded.terms().map(|(powers, c)| (rename(powers), c)));
                if sign(Terms::new(&terms, degree, 1.0).values(&[[-1.0, 1.0]; 3])).is_some() {
                    return true;
                }
            }
            let beyond = rounded.tensor(rename);
            let splits = affordable_splits(&beyond);
            beyond.excludes_zero(splits)
        })
    };
    let possible = |cube: &Cuboid| {
        degree.is_multiple_of(2) && cube.is_finite() && cube.half.min_element() > 0.0
    };
    cubes.into_iter().filter(possible).find(is_cage)
}

/// A box that holds all of the surface within both `cuboid` and `bounds`; `None` if there is none.
pub(super) fn tighten(
    polynomial: &Trivariate,
    bounds: Option<&Bounds>,
    mut cuboid: Cuboid,
) -> Option<Cuboid> {
    for _ in 0..SEARCHES {
        let Cuboid { center, half } = cuboid;
        let rounded = RoundedPolynomial::new(polynomial, center, half);
        let is_mirrored = |axis: usize| match bounds {
            Some(Bounds::Ball { center: own, .. }) if own[axis] != center[axis] => false,
            _ => are_even(rounded.terms(), axis),
        };
        let [min, max] = search(&rounded, BVec3::from([0, 1, 2].map(is_mirrored)), |piece| {
            let [min, max] = [piece.min, piece.max].map(|corner| corner * half);
            bounds.is_some_and(|bounds| is_beyond_ball(bounds, center, min, max))
        })?;
        let tighter = Cuboid::around(
            center + min * half,
            center + max * half,
            center.abs() + half,
        );
        if !tighter.is_finite() {
            break;
        }
        cuboid = tighter;
        // A search sees only so much detail: go again if the box shrank to near that limit.
        let shrinkage = half / cuboid.half;
        if half.max_element() < 4.0 * cuboid.half.max_element() && shrinkage.max_element() < 8.0 {
            break;
        }
    }
    Some(cuboid)
}

/// The middle of a small piece of a box that may hold some of the surface within `bounds`, and on
/// which `highest` is above 0. The highest piece is always split first, so no other is much higher.
pub(super) fn outlier(
    polynomial: &Trivariate,
    bounds: Option<&Bounds>,
    [min, max]: [DVec3; 2],
    highest: impl Fn([DVec3; 2]) -> f64,
) -> Option<DVec3> {
    (highest([min, max]) > 0.0).then_some(())?;
    let Cuboid { center, half } = Cuboid::around(min, max, min.abs().max(max.abs()));
    let rated = |piece: Piece| {
        let [min, max] = [piece.min, piece.max].map(|corner| corner * half);
        let height = highest([center + min, center + max]);
        let is_beyond = |bounds| is_beyond_ball(bounds, center, min, max);
        (height > 0.0 && !piece.tensor.is_definite() && !bounds.is_some_and(is_beyond))
            .then_some((height, piece))
    };
    let whole = RoundedPolynomial::new(polynomial, center, half).tensor(|powers| powers);
    let splits = OUTLIER_SPLITS.min(2 * OPERATIONS / whole.cost());
    let mut pieces = Vec::from_iter(rated(Piece::new(DVec3::NEG_ONE, DVec3::ONE, whole)));
    for _ in 0..splits {
        let (_, piece) = pieces.pop()?;
        let widths = piece.max - piece.min;
        let middle = center + piece.min.midpoint(piece.max) * half;
        let is_sure = piece.surely_holds_some && highest([middle; 2]) > 0.0;
        if widths.max_element() <= if is_sure { SURE_WIDTH } else { DOUBTFUL_WIDTH } {
            return Some(middle);
        }
        for half in piece
            .split(widths.max_position())
            .into_iter()
            .filter_map(rated)
        {
            pieces.insert(pieces.partition_point(|other| other.0 <= half.0), half);
        }
    }
    None
}

/// Whether `bounds` is a ball that surely has no point from `offset + min` to `offset + max`.
fn is_beyond_ball(bounds: &Bounds, offset: DVec3, min: DVec3, max: DVec3) -> bool {
    let Bounds::Ball { center, radius } = *bounds else {
        return false;
    };
    let center = DVec3::from(center);
    let gap = (center - offset).clamp(min, max) - (center - offset);
    let magnitude = (center.abs() + offset.abs() + min.abs() + max.abs()).element_sum() + radius;
    // Against 1, so that the answer stands even if the length overflows.
    (gap / (radius + Arithmetic::DOUBLE.gamma(8) * magnitude)).length() > 1.0
}

fn affordable_splits(tensor: &Tensor) -> usize {
    SPLITS.min(OPERATIONS / tensor.cost())
}

/// A part of `[-1, 1]^3` that may hold some of the surface.
struct Piece {
    min: DVec3,
    max: DVec3,
    tensor: Tensor,
    surely_holds_some: bool,
    /// For each face, the piece with the most is split first: of the outermost, one that surely
    /// holds some of the surface, and then the smallest.
    priorities: [u32; 6],
}

impl Piece {
    fn new(min: DVec3, max: DVec3, tensor: Tensor) -> Self {
        let surely_holds_some = tensor.corners_disagree();
        // In a `search` no side is under `RESOLUTION`, so these are whole and fit their fields.
        let smallness = (max - min).element_product().recip() as u32;
        let rank = u32::from(surely_holds_some) << 16 | smallness;
        let priority = |extent: f64| (((1.0 + extent) / RESOLUTION) as u32) << 17 | rank;
        Self {
            min,
            max,
            tensor,
            surely_holds_some,
            priorities: [-min.x, -min.y, -min.z, max.x, max.y, max.z].map(priority),
        }
    }

    /// The axis to split in order to pull in this face, unless it is as tight as it gets.
    fn axis_to_split(&self, face: usize) -> Option<usize> {
        let (axis, widths) = (face % 3, self.max - self.min);
        let is_thin = widths[axis] <= RESOLUTION;
        if is_thin && (self.surely_holds_some || widths.max_element() <= 2.0 * RESOLUTION) {
            None
        } else if !is_thin && 4.0 * widths[axis] >= widths.max_element() {
            Some(axis)
        } else {
            Some(widths.max_position())
        }
    }

    fn split(self, axis: usize) -> [Self; 2] {
        let Self {
            min, max, tensor, ..
        } = self;
        let [lower, upper] = tensor.split(axis);
        let (mut lower_max, mut upper_min) = (max, min);
        lower_max[axis] = (min[axis] + max[axis]) / 2.0;
        upper_min[axis] = lower_max[axis];
        [
            Self::new(min, lower_max, lower),
            Self::new(upper_min, max, upper),
        ]
    }
}

/// The corners of a box within `[-1, 1]^3` that holds the polynomial's zeros there, apart from
/// those in pieces that are `unwanted`. Each face in turn has its outermost piece split. On an axis
/// where all that is `mirrored`, only the upper half is searched.
fn search(
    rounded: &RoundedPolynomial,
    mirrored: BVec3,
    unwanted: impl Fn(&Piece) -> bool,
) -> Option<[DVec3; 2]> {
    let is_live = |piece: &Piece| !piece.tensor.is_definite() && !unwanted(piece);
    let mut whole = Piece::new(DVec3::NEG_ONE, DVec3::ONE, rounded.tensor(|powers| powers));
    let mut splits = affordable_splits(&whole.tensor);
    let mut faces = std::collections::VecDeque::from_iter(0..6);
    for axis in (0..3).filter(|&axis| mirrored.test(axis)) {
        [_, whole] = whole.split(axis);
        faces.retain(|&face| face != axis);
        // Less than the half that is saved, since a tight box repays a few more splits.
        splits -= splits / 3;
    }
    let mut pieces = Vec::from_iter(Some(whole).filter(is_live));
    while splits > 0
        && let Some(face) = faces.pop_front()
    {
        let (index, piece) = (pieces.iter().enumerate()).max_by_key(|(_, p)| p.priorities[face])?;
        if let Some(axis) = piece.axis_to_split(face) {
            let halves = pieces.swap_remove(index).split(axis);
            pieces.extend(halves.into_iter().filter(is_live));
            faces.push_back(face);
            splits -= 1;
        }
    }
    let corners = pieces.iter().map(|piece| [piece.min, piece.max]);
    let [min, max] = corners.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])?;
    Some([DVec3::select(mirrored, -max, min), max])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Surface;

    /// Checks that the hull within `[-3, 3]^3` holds the true box, and is not much larger.
    fn assert_hugs(formula: &str, bounds: Option<&Bounds>, [min, max]: [[f64; 3]; 2]) {
        let surface = Surface::new(formula).unwrap();
        let (center, half) = (DVec3::ZERO, DVec3::splat(3.0));
        let hull = tighten(surface.polynomial(), bounds, Cuboid { center, half }).unwrap();
        let [low, high] = [hull.center - hull.half, hull.center + hull.half];
        for gap in [DVec3::from(min) - low, high - DVec3::from(max)] {
            assert!(
                gap.min_element() >= 0.0 && gap.max_element() < 0.3,
                "{hull:?}"
            );
        }
    }

    #[test]
    fn a_mirrored_surface_gets_both_its_halves() {
        let truth = [[-1.0, -2.0, 0.0], [1.0, 2.0, 2.0]];
        assert_hugs("4*x^2 + y^2 + 4*(z - 1)^2 - 4", None, truth);
    }

    #[test]
    fn a_ball_that_is_off_the_mirror_is_not_reflected() {
        let (center, radius) = ([-1.0, 0.0, 0.0], 1.0);
        let truth = [[-1.0, -1.0, -1.0], [-1.0, 1.0, 1.0]];
        assert_hugs("x^2 - 1", Some(&Bounds::Ball { center, radius }), truth);
    }
}
