//! The frame in which floating point sees a surface, and the region of it that rays search.

use std::sync::{Arc, OnceLock};

use glam::{BVec3, DVec3};

use super::family::Family;
use super::hull::{self, Cuboid};
use super::rounded::RoundedPolynomial;
use super::{Aabb, Bounds, HornerPlan, features};
use crate::algebra::{Affine, Trivariate};
use crate::float::{Arithmetic, power_of_two};

/// Lengths beyond this power of two, or below its inverse, are left to exact arithmetic. Products
/// of four of them stay in the normal range of `f64`.
pub(crate) const LENGTH_BITS: i32 = 220;

/// A surface in coordinates where it is near the origin and of about unit size.
pub(crate) struct PreparedSurface {
    /// The world point `x` has the frame coordinates `(x - center) * scale`.
    pub center: DVec3,
    /// A power of two.
    pub scale: f64,
    pub polynomial: RoundedPolynomial,
    pub extent: Extent,
    /// A root counts if it is inside this; `None` if the bounds cut nothing off.
    pub interior: Option<Interior>,
    family: Option<Arc<Family>>,
    /// The axes on which the frame or the bounds are well away from the origin.
    is_off_centre: BVec3,
    family_plan: OnceLock<HornerPlan>,
}

/// Where the roots that count can be, in frame coordinates.
pub(crate) enum Extent {
    Nowhere,
    Within(Region),
    Anywhere,
}

/// The part of a box that lies in a ball.
#[derive(Clone)]
pub(crate) struct Region {
    /// About `[-1, 1]^3` at most.
    pub corners: [DVec3; 2],
    pub ball: Option<(DVec3, f64)>,
}

/// The bounds in frame coordinates, shrunk by the error of getting there.
pub(crate) enum Interior {
    Ball(DVec3, f64),
    Box([DVec3; 2]),
}

impl PreparedSurface {
    /// `None` if the surface is too large, too small or too far away for floating point.
    pub(super) fn new(
        polynomial: &Trivariate,
        bounds: Option<&Bounds>,
        family: Option<Arc<Family>>,
    ) -> Option<Self> {
        let round = |center, size| RoundedPolynomial::new(polynomial, center, DVec3::splat(size));
        Self::near(polynomial, |_| 0.0, round, bounds, family)
    }

    /// The same for a polynomial with a tilt, given what that [places](Affine::placed).
    pub(super) fn tilted(
        placed: &Trivariate,
        bounds: Option<&Bounds>,
        tilt: &Affine,
        own: &Arc<Trivariate>,
    ) -> Option<Self> {
        let drift = |Cuboid { center, half }| {
            let (min, max) = (center - half, center + half);
            Aabb { min, max }.drift(tilt)
        };
        let round = |center: DVec3, size| {
            RoundedPolynomial::of_terms(&tilt.expanded(own, center.into(), size))
        };
        Self::near(placed, drift, round, bounds, None)
    }

    /// Within any box, the surface and the polynomial's zeros are within `drift` of each other. `round` gives its
    /// own polynomial, about a centre and at a size.
    fn near(
        polynomial: &Trivariate,
        drift: impl Fn(Cuboid) -> f64,
        round: impl FnOnce(DVec3, f64) -> RoundedPolynomial,
        bounds: Option<&Bounds>,
        family: Option<Arc<Family>>,
    ) -> Option<Self> {
        let (focus, radius) = features::estimate(polynomial);
        let searched = bounds.map(|bounds| grown(bounds, drift(Cuboid::around_bounds(bounds))));
        let first_box = match &searched {
            Some(bounds) => Some(Cuboid::around_bounds(bounds)),
            None => hull::cage(polynomial, focus, DVec3::splat(radius)),
        };
        if first_box.is_some_and(|cuboid| !cuboid.is_finite()) {
            return None;
        }
        let hull = first_box.map(|cuboid| {
            let tight = hull::tighten(polynomial, searched.as_ref(), cuboid)?;
            let half = tight.half + drift(tight);
            Some(Cuboid { half, ..tight })
        });
        let (center, size) = match hull.flatten() {
            Some(Cuboid { center, half }) => {
                // The focus keeps the polynomial sparse, so it stays unless it is well off centre.
                let offset = (focus - center).abs();
                let near = offset.cmple(half / 2.0);
                let size = half + DVec3::select(near, offset, DVec3::ZERO);
                (DVec3::select(near, focus, center), size.max_element())
            }
            None => (focus, radius),
        };
        let exponent = size.log2().ceil();
        let limit = f64::from(LENGTH_BITS);
        if exponent.abs() > limit || center.abs().max_element().log2() > limit {
            return None;
        }
        let is_lopsided = |cuboid: Cuboid| cuboid.center.abs().cmpgt(cuboid.half / 8.0);
        let mut prepared = Self {
            center,
            scale: power_of_two(-exponent as i32),
            polynomial: round(center, power_of_two(exponent as i32)),
            extent: hull.map_or(Extent::Anywhere, |_| Extent::Nowhere),
            interior: None,
            family,
            is_off_centre: center.cmpne(DVec3::ZERO) | first_box.map_or(BVec3::FALSE, is_lopsided),
            family_plan: OnceLock::new(),
        };
        if let Some(hull) = hull.flatten() {
            prepared.confine(hull, bounds);
        }
        Some(prepared)
    }

    /// The polynomial's terms, and those that it would have with other values of its parameters.
    pub(crate) fn family_plan(&self) -> &HornerPlan {
        let own = &self.polynomial.plan;
        self.family.as_ref().map_or(own, |family| {
            (self.family_plan).get_or_init(|| family.plan(own, self.is_off_centre))
        })
    }

    /// A world point in frame coordinates, and a bound on the error of each. The bound also covers
    /// the rounding of a number in the bounds.
    fn place(&self, point: DVec3) -> (DVec3, DVec3) {
        let magnitude = (point.abs() + self.center.abs() + f64::MIN_POSITIVE) * self.scale;
        let error = magnitude * Arithmetic::DOUBLE.gamma(4) + Arithmetic::DOUBLE.underflow;
        ((point - self.center) * self.scale, error)
    }

    fn confine(&mut self, hull: Cuboid, bounds: Option<&Bounds>) {
        let (middle, error) = self.place(hull.center);
        // The air keeps the ends of a ray's chord off the surface, where signs are uncertain.
        let half = hull.half * self.scale * (1.0 + 1.0 / 128.0) + error;
        let mut region = Region {
            corners: [middle - half, middle + half],
            ball: None,
        };
        self.interior = bounds.map(|bounds| match *bounds {
            Bounds::Ball { center, radius } => {
                let (center, error) = self.place(center.into());
                let radius = radius * self.scale;
                let error = error.element_sum() + radius * Arithmetic::DOUBLE.gamma(4);
                // A ball that dwarfs the box would cull little, and overflow `f32`.
                region.ball = (radius < power_of_two(30)).then_some((center, radius + error));
                Interior::Ball(center, radius - error)
            }
            Bounds::Box { min, max } => {
                let [(min, below), (max, above)] =
                    [min, max].map(|corner| self.place(corner.into()));
                let [low, high] = region.corners;
                region.corners = [low.max(min - below), high.min(max + above)];
                Interior::Box([min + below, max - above])
            }
        });
        if region.corners[0].cmple(region.corners[1]).all() {
            self.extent = Extent::Within(region);
        }
    }

    /// The region's box in world coordinates, rounded to nearest.
    pub(crate) fn enclosure(&self) -> Option<[DVec3; 2]> {
        let Extent::Within(region) = &self.extent else {
            return None;
        };
        Some(
            region
                .corners
                .map(|corner| self.center + corner / self.scale),
        )
    }
}

fn grown(bounds: &Bounds, by: f64) -> Bounds {
    match *bounds {
        Bounds::Ball { center, radius } => Bounds::Ball {
            center,
            radius: radius + by,
        },
        Bounds::Box { min, max } => Bounds::Box {
            min: min.map(|x| x - by),
            max: max.map(|x| x + by),
        },
    }
}
