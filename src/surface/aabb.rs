//! Boxes that are proven to hold a semi-algebraic set. Any side may be infinite.
//!
//! Bounds are widened by [`SLACK`] of all that goes into them.

use glam::{DVec3, DVec4};

use super::Bounds;
use crate::algebra::{Affine, Constant, affine};
use crate::float::{Arithmetic, Interval, power_of_two};

/// More than underflow can lose, for coefficients within [`WIDEST_RATIO`] of 1.
pub(super) const TINY: f64 = power_of_two(-600);
pub(super) const WIDEST_RATIO: f64 = power_of_two(300);

/// Relative. No bound here takes half as many roundings, with those of the exact numbers in it.
pub(super) const SLACK: f64 = Arithmetic::DOUBLE.gamma(64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Aabb {
    pub min: DVec3,
    pub max: DVec3,
}

impl Aabb {
    pub(crate) const ALL: Self = Self {
        min: DVec3::NEG_INFINITY,
        max: DVec3::INFINITY,
    };
    pub(crate) const NONE: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    pub(crate) fn around(bounds: Bounds) -> Self {
        match bounds {
            Bounds::Ball { center, radius } => {
                let center = DVec3::from(center);
                Self::widened(center, center, center.abs() * SLACK + radius)
            }
            Bounds::Box { min, max } => Self::widened(min.into(), max.into(), DVec3::ZERO),
        }
    }

    /// A NaN, which comes of infinities, bounds nothing.
    pub(super) fn widened(min: DVec3, max: DVec3, by: DVec3) -> Self {
        let room = |end: DVec3| (end.abs() + by) * SLACK + by + TINY;
        Self {
            min: (min - room(min)).map(|x| x.max(f64::NEG_INFINITY)),
            max: (max + room(max)).map(|x| x.min(f64::INFINITY)),
        }
    }

    pub(crate) fn size(self) -> DVec3 {
        self.max - self.min
    }

    pub(crate) fn is_finite(self) -> bool {
        self.size().is_finite()
    }

    pub(crate) fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    pub(crate) fn intersection(self, other: Self) -> Option<Self> {
        let (min, max) = (self.min.max(other.min), self.max.min(other.max));
        min.cmple(max).all().then_some(Self { min, max })
    }

    /// Grown to take in the finite coordinates of a point.
    pub(crate) fn marked(self, point: DVec3) -> Self {
        let or = |other| DVec3::select(point.is_finite_mask(), point, other);
        self.union(Self {
            min: or(self.min),
            max: or(self.max),
        })
    }

    /// With air on every side, so that the set keeps clear of its faces.
    pub(crate) fn padded(self) -> Self {
        let air = self
            .size()
            .map(|size| if size.is_finite() { size } else { 0.0 });
        Self::widened(
            self.min,
            self.max,
            DVec3::splat(air.max_element() * power_of_two(-12)),
        )
    }

    /// The box round this one of a part, in the world.
    pub(crate) fn placed(mut self, Affine { linear, center }: &Affine) -> Self {
        if let Some(matrix) = &linear.matrix {
            let inverse = affine::inverse(matrix).map(|inverse| affine::enclosure(&inverse));
            self = inverse.map_or(Self::ALL, |inverse| self.mapped(&inverse));
        }
        if !linear.rotation.is_identity() {
            let turn = linear.rotation.enclosure();
            self = self.mapped(&[0, 1, 2].map(|axis| turn.map(|row| row[axis])));
        }
        self.moved(center.each_ref().map(Constant::enclosure))
    }

    /// The box round this one's image.
    pub(crate) fn mapped(self, matrix: &[[Interval; 3]; 3]) -> Self {
        let (mut min, mut max, mut size) = (DVec3::ZERO, DVec3::ZERO, DVec3::ZERO);
        for (i, j) in (0..9).map(|at| (at / 3, at % 3)) {
            if !matrix[i][j].is_zero() {
                let products = matrix[i][j]
                    .ends()
                    .map(|x| [x * self.min[j], x * self.max[j]]);
                let products = DVec4::from_slice(products.as_flattened());
                if products.is_nan() {
                    return Self::ALL;
                }
                min[i] += products.min_element();
                max[i] += products.max_element();
                let finite = DVec4::select(products.is_finite_mask(), products, DVec4::ZERO);
                size[i] += finite.abs().max_element();
            }
        }
        Self::widened(min, max, size * SLACK)
    }

    pub(crate) fn moved(self, by: [Interval; 3]) -> Self {
        let (middle, radius) = (DVec3::from(by.map(|x| x.mid)), by.map(|x| x.radius));
        Self::widened(self.min + middle, self.max + middle, radius.into())
    }

    /// Well over how far a point in it or near it moves, if a tilt is replaced by its rational rotation. Each turn
    /// is off by `2^-55` radians at most, about an axis through the centre.
    pub(crate) fn drift(self, tilt: &Affine) -> f64 {
        let center = DVec3::from(tilt.center.each_ref().map(Constant::nearest));
        let reach = (self.min.abs().max(self.max.abs()) + center.abs()).element_sum();
        reach * tilt.linear.rotation.turns().len() as f64 * power_of_two(-50)
    }
}
