//! From a close estimate of an isolated root to a proven hit, by one jet.

use super::horner::{Horner, Track};
use super::stack::{Column, stack};
use super::{Express, Report};
use crate::cast::cpu::jet::{Jet, Point};
use crate::cast::cpu::polish::{NORMAL_ERROR, SHORTEST_GRADIENT, is_inside, is_narrow};
use crate::float::{Lanes, Mask, Xyz};

/// A point near a ray's first root.
#[derive(Clone, Copy)]
pub(super) struct Root<V> {
    pub point: Xyz<V>,
    /// A bound on the error of each coordinate.
    pub slack: V,
    /// The ray's step in `t_half`, rounded once.
    pub heading: Xyz<V>,
    pub t_half: V,
    /// The point's own, after a product and a sum.
    pub t: V,
    /// How far in `t`, to either side, the root is alone and within the ray's range.
    pub room: V,
    pub ray: V,
}

stack! {
    Stack of Root: x, y, z, slack, dx, dy, dz, t_half, t, room, ray => {
        point: Xyz { x, y, z },
        heading: Xyz { x: dx, y: dy, z: dz },
        slack, t_half, t, room, ray,
    }
}

/// The roots that wait to fill a block.
pub(super) struct Roots<'a, V> {
    zero: V,
    express: &'a Express<'a>,
    waiting: Stack,
    horner: Horner<'a, V>,
}

impl<'a, V: Lanes<Scalar = f64>> Roots<'a, V> {
    #[inline(always)]
    pub(super) fn new(zero: V, express: &'a Express<'a>) -> Self {
        Self {
            zero,
            express,
            waiting: Stack::new(),
            horner: Horner::new(express.dense),
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, root: Root<V>, chosen: V::Mask) {
        self.waiting.push(chosen, root);
    }

    /// Tries the last vector of roots.
    #[inline(always)]
    pub(super) fn prove(&mut self, report: &mut Report) {
        let (placement, zero) = (self.express.placement, self.zero);
        let (root, live) = self.waiting.pop(zero);
        let (track, mut value) = (Track::new(root.point, root.heading), [zero]);
        self.horner.values(&track, &mut value);
        let ([value], gradient) = (value, self.horner.gradient(&track, zero));
        let (at, slack, degree) = (root.point, root.slack, placement.form.degree());
        let unit = V::ARITHMETIC.gamma(self.express.dense.roundings());
        let jet = Jet::in_a_cube(
            &placement.form,
            &Point { at, slack },
            (value, gradient),
            unit,
        );
        let rounding = jet.steepness * unit + SHORTEST_GRADIENT;
        let (half, crosses) = jet.crossing(root.heading, rounding, degree);

        let blur = (root.t.abs() + root.t_half) * V::ARITHMETIC.gamma(4);
        let reach = half.mul_add(root.t_half, blur);
        let enclosure = [root.t - reach, root.t + reach];
        let is_narrow = is_narrow(enclosure, root.t, zero + self.express.tolerance);
        let mut is_enclosed = crosses & (reach * 2.0).lt(root.room) & is_narrow;

        // Each coordinate of the true root is within this of the point's.
        let distance = (half * 1.01).mul_add(root.heading.largest(), slack);
        if let Some(interior) = &placement.interior {
            is_enclosed = is_enclosed
                & is_inside(
                    interior,
                    &Point {
                        at,
                        slack: distance,
                    },
                );
        }
        let length = gradient.dot(gradient).sqrt();
        let (allowed, drift) = (length * NORMAL_ERROR, jet.curvature * distance * 1.02);
        let mut has_normal = rounding.max(drift).lt(allowed);
        if (live & is_enclosed & !has_normal).any() {
            let change = (self.horner.gradient(&track, half) - gradient).largest();
            let bend = drift * distance * degree as f64 / jet.radius;
            has_normal =
                has_normal | (change + (rounding + jet.sway * 2.0) * 2.1 + bend).lt(allowed);
        }
        let proven = live & is_enclosed & has_normal;
        let Xyz { x, y, z } = gradient * ((zero + 1.0) / length);
        report.hits(
            [root.ray, root.t, enclosure[0], enclosure[1], x, y, z],
            proven,
        );
        report.give_up(root.ray, live & !proven);
    }
}
