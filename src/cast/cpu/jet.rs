//! A polynomial and its gradient at a point, with the bound on the rounding. See
//! `docs/error-bound.md`.

use super::horner::Horner;
use crate::float::{Lanes, Ring, Xyz};
use crate::surface::RoundedPolynomial;

/// A point in frame coordinates, each right to within `slack`.
pub(super) struct Point<V, R> {
    pub at: Xyz<R>,
    pub slack: V,
}

/// The polynomial near a point.
pub(super) struct Jet<V> {
    pub value: V,
    /// A bound on the error of `value`.
    pub noise: V,
    /// Zero unless it was asked for.
    pub gradient: Xyz<V>,
    /// A bound on the terms that were summed to make the gradient.
    pub steepness: V,
    /// A bound on how far the point's slack moves each part of the gradient.
    pub sway: V,
    /// A bound on the sum of the second derivatives, within a cube about the origin of this radius.
    pub curvature: V,
    pub radius: V,
}

impl<V: Lanes<Scalar = f64>> Jet<V> {
    /// From a value and a gradient whose terms err by the fraction `rounding`. Unless the `size` of
    /// those terms is given, it is taken over a cube about the origin, as the slack's share is.
    #[inline(always)]
    pub(super) fn new<R: Ring<V>>(
        polynomial: &RoundedPolynomial,
        point: &Point<V, R>,
        (value, gradient): (V, Xyz<V>),
        rounding: f64,
        size: Option<V>,
    ) -> Self {
        let (zero, sizes) = (value.constant(0.0), point.at.heads().abs());
        let radius = sizes.largest() + point.slack;
        let reach = radius.max(zero + 1.0);
        let (mut steepness, mut lost) = (zero, zero + R::ARITHMETIC.underflow);
        let mut curvature = zero;
        for &coefficient in polynomial.steepness.iter().rev() {
            curvature = curvature.mul_add(radius, steepness);
            steepness = steepness.mul_add(radius, zero.splat(coefficient));
            lost = lost * reach;
        }
        let mut total_size = zero;
        if let Some(size) = size {
            // Far out along one axis, a cube about the origin overstates the slope. No term's
            // slope is more than its degree times its size, over the least coordinate.
            let (least, degree) = (
                sizes.x.min(sizes.y).min(sizes.z),
                polynomial.degree() as f64,
            );
            let by_terms = (size + lost) * (1.02 * degree) / least;
            let holds = (point.slack * (100.0 * degree)).lt(least);
            steepness = V::select(holds, steepness.min(by_terms), steepness);
            curvature = V::select(holds, curvature.min(by_terms * degree / least), curvature);
            total_size = size;
        } else {
            for &size in polynomial.sizes.iter().rev() {
                total_size = total_size.mul_add(radius, zero.splat(size));
            }
        }
        Self {
            value,
            noise: (point.slack * 1.01).mul_add(steepness, total_size * rounding + lost),
            gradient,
            steepness,
            sway: point.slack * curvature,
            curvature,
            radius,
        }
    }

    /// A number of steps of `heading`, and the lanes in which the polynomial has opposite signs
    /// that far to each side. The jet is in plain numbers, and its gradient errs by `rounding`.
    #[inline(always)]
    pub(super) fn crossing(&self, heading: Xyz<V>, rounding: V, degree: usize) -> (V, V::Mask) {
        let (slope, speed) = (self.gradient.dot(heading).abs(), heading.largest());
        let half = (self.value.abs() + self.noise) * 2.0 / slope + V::ARITHMETIC.underflow;
        let travel = half * speed;
        let is_near = (travel * (100 * degree) as f64).lt(self.radius);
        let product = self.steepness * V::ARITHMETIC.gamma(4);
        let errors = self.sway + rounding + product;
        let doubt = self.curvature.mul_add(travel, errors);
        (half, is_near & (doubt * speed * 4.0).lt(slope))
    }
}

/// Evaluates one polynomial at packet after packet of points, in the numbers `R`.
pub(super) struct Evaluator<'a, V, R> {
    polynomial: &'a RoundedPolynomial,
    /// For each power of `z`: itself, its derivative, and its magnitude.
    powers: Vec<(R, R, V)>,
    /// The quicker way to a gradient, if the polynomial is small and the numbers are plain.
    dense: Option<Horner<'a, V>>,
    /// The relative error of a term of the value, and of one of the gradient.
    rounding: f64,
    pub gradient_rounding: f64,
    /// The greatest coordinate that is safe from overflow.
    reach: f64,
}

impl<'a, V: Lanes<Scalar = f64>, R: Ring<V>> Evaluator<'a, V, R> {
    /// Whether the terms' magnitudes are summed.
    const IS_TRACKED: bool = R::ARITHMETIC.unit < V::ARITHMETIC.unit;

    #[inline(always)]
    pub(super) fn new(zero: V, polynomial: &'a RoundedPolynomial) -> Self {
        let one = zero + 1.0;
        let constant = (R::from_parts(one, zero), R::from_parts(zero, zero), one);
        let powers = vec![constant; polynomial.plan.height() + 1];
        let dense = if const { Self::IS_TRACKED } {
            None
        } else {
            polynomial.dense().map(Horner::new)
        };
        let (plan, written_out) = (
            polynomial.roundings_at_a_point,
            dense.as_ref().map(Horner::roundings),
        );
        Self {
            polynomial,
            powers,
            dense,
            rounding: R::ARITHMETIC.gamma(plan.max(written_out.unwrap_or(0))),
            gradient_rounding: R::ARITHMETIC.gamma(written_out.unwrap_or(2 * plan)),
            reach: R::ARITHMETIC.reach(polynomial.steepness.len()),
        }
    }

    #[inline(always)]
    pub(super) fn jet<const GRADIENT: bool>(&mut self, point: &Point<V, R>) -> Jet<V> {
        let (sums, size) = match &self.dense {
            Some(dense) if GRADIENT => (dense.jet(point.at.heads()), None),
            _ => self.by_plan::<GRADIENT>(point),
        };
        let mut jet = Jet::new(self.polynomial, point, sums, self.rounding, size);
        let fits = jet.radius.le(jet.radius.splat(self.reach));
        jet.noise = V::select(fits, jet.noise, jet.noise.constant(f64::INFINITY));
        jet
    }

    /// The value and the gradient, and the sum of the terms' magnitudes if that is tracked.
    #[inline(always)]
    fn by_plan<const GRADIENT: bool>(&mut self, point: &Point<V, R>) -> ((V, Xyz<V>), Option<V>) {
        let polynomial = self.polynomial;
        let zero = point.slack.constant(0.0);
        let (nothing, one) = (R::from_parts(zero, zero), self.powers[0].0);
        let (Xyz { x, y, z }, sizes) = (point.at, point.at.heads().abs());
        let mut last = self.powers[0];
        for power in &mut self.powers[1..] {
            let slope = if GRADIENT {
                last.1.times_plus(z, last.0)
            } else {
                nothing
            };
            last = (last.0.times(z), slope, last.2 * sizes.z);
            (power.0, power.1) = (last.0, last.1);
            if Self::IS_TRACKED {
                power.2 = last.2;
            }
        }

        // Each register holds a value and its derivatives in x, y and z. A row has a loop of its
        // own, so that the compiler spills `total` first where registers are few.
        let (mut total, mut total_size) = ([nothing; 4], zero);
        let mut steps = polynomial.steps();
        while steps.len() > 0 {
            let (mut row, mut row_size, mut across) = ([nothing; 4], zero, 0);
            for (step, head, tail) in &mut steps {
                let coefficient = R::from_parts(zero.rounded(head), zero.splat(tail));
                let (power, slope, size) = self.powers[usize::from(step.z)];
                row[0] = coefficient.times_plus(power, row[0]);
                if GRADIENT {
                    row[3] = coefficient.times_plus(slope, row[3]);
                }
                row_size = coefficient.head().abs().mul_add(size, row_size);
                for _ in 0..step.y {
                    if GRADIENT {
                        (row[2], row[3]) = (row[2].times_plus(y, row[0]), row[3].times(y));
                    }
                    (row[0], row_size) = (row[0].times(y), row_size * sizes.y);
                }
                if let Some(power) = step.x {
                    across = power;
                    break;
                }
            }
            total[0] = row[0].times_plus(one, total[0]);
            if GRADIENT {
                total[2] = row[2].times_plus(one, total[2]);
                total[3] = row[3].times_plus(one, total[3]);
            }
            total_size = total_size + row_size;
            for _ in 0..across {
                if GRADIENT {
                    total[1] = total[1].times_plus(x, total[0]);
                    (total[2], total[3]) = (total[2].times(x), total[3].times(x));
                }
                (total[0], total_size) = (total[0].times(x), total_size * sizes.x);
            }
        }

        let gradient = Xyz::of([total[1], total[2], total[3]]).heads();
        (
            (total[0].head(), gradient),
            Self::IS_TRACKED.then_some(total_size),
        )
    }
}
