//! From a close estimate of an isolated root to a proven hit, by one jet.

use super::report::Report;
use super::segment::Cube;
use super::stack::{Column, stack};
use crate::cast::cpu::horner::Horner;
use crate::cast::cpu::jet::{Jet, Point};
use crate::cast::cpu::polish::{NORMAL_ERROR, SHORTEST_GRADIENT, is_inside, is_narrow};
use crate::float::{Lanes, Mask, Xyz};
use crate::surface::Dense;

/// A point near a ray's first root.
#[derive(Clone, Copy)]
pub(super) struct Root<V> {
    pub point: Xyz<V>,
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
    Root: x, y, z, dx, dy, dz, t_half, t, room, ray => {
        point: Xyz { x, y, z },
        heading: Xyz { x: dx, y: dy, z: dz },
        t_half, t, room, ray,
    }
}

/// The roots that wait to fill a vector.
pub(super) struct Roots<'a, V> {
    zero: V,
    cube: Cube<'a>,
    dense: &'a Dense,
    tolerance: f64,
    waiting: Stack,
    horner: Horner<'a, V>,
}

impl<'a, V: Lanes<Scalar = f64>> Roots<'a, V> {
    #[inline(always)]
    pub(super) fn new(zero: V, cube: Cube<'a>, dense: &'a Dense, tolerance: f64) -> Self {
        Self {
            zero,
            cube,
            dense,
            tolerance,
            waiting: Stack::new(),
            horner: Horner::new(dense),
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
        let Self {
            cube: Cube {
                prepared, slack, ..
            },
            dense,
            tolerance,
            ..
        } = *self;
        let (root, live) = self.waiting.pop(self.zero);
        let (at, slack, t) = (root.point, self.zero + slack, root.t);
        let (sums, unit) = (self.horner.jet(at), V::ARITHMETIC.gamma(dense.roundings()));
        let jet = Jet::new(&prepared.polynomial, &Point { at, slack }, sums, unit, None);
        let rounding = jet.steepness * unit + SHORTEST_GRADIENT;
        let (half, crosses) = jet.crossing(root.heading, rounding, prepared.polynomial.degree());

        let blur = (t.abs() + root.t_half) * V::ARITHMETIC.gamma(4);
        let reach = half.mul_add(root.t_half, blur);
        let [t_lo, t_hi] = [t - reach, t + reach];
        let mut proven = live & crosses & (reach * 2.0).lt(root.room);
        proven = proven & is_narrow([t_lo, t_hi], t, self.zero + tolerance);

        // Each coordinate of the true root is within this of the point's.
        let slack = (half * 1.01).mul_add(root.heading.largest(), slack);
        if let Some(interior) = &prepared.interior {
            proven = proven & is_inside(interior, &Point { at, slack });
        }

        let length = jet.gradient.dot(jet.gradient).sqrt();
        let (allowed, drift) = (length * NORMAL_ERROR, jet.curvature * slack * 1.02);
        let mut has_normal = rounding.max(drift).lt(allowed);
        if (proven & !has_normal).any() {
            // Where the terms cancel, the gradient turns far less than its bound allows.
            let (_, at_the_end) = self.horner.jet(root.heading.mul_add(half, at));
            let errors = (rounding + jet.sway * 2.0) * 2.1;
            let bend = drift * slack * prepared.polynomial.degree() as f64 / jet.radius;
            let drift = (at_the_end - jet.gradient).largest() + errors + bend;
            has_normal = has_normal | drift.lt(allowed);
        }
        let Xyz { x, y, z } = jet.gradient * (length.constant(1.0) / length);
        report.hits([root.ray, t, t_lo, t_hi, x, y, z], proven & has_normal);
        report.give_up(root.ray, live & !(proven & has_normal));
    }
}
