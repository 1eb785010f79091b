//! Interval arithmetic on a polynomial's own terms. The range of each is exact, so where they are few
//! and of high degree, this beats any expansion.

use super::horner_plan::Powers;
use crate::float::{Arithmetic, power_of_two};

/// A closed interval.
pub(crate) type Range = [f64; 2];

/// Up to this degree, expansions are cheap and do not cancel badly.
const MODEST_DEGREE: usize = 20;

/// Whether a polynomial of this degree has so few terms that this is the way.
pub(crate) fn is_sparse(degree: usize, terms: usize) -> bool {
    degree > MODEST_DEGREE && 2 * terms <= degree
}

/// Some terms of a [`RoundedPolynomial`](super::RoundedPolynomial).
pub(crate) struct Terms<'a> {
    terms: &'a [(Powers, f64)],
    /// The error of their sum: relative to their sizes, and absolute.
    rounding: f64,
    underflow: f64,
}

impl<'a> Terms<'a> {
    /// For boxes with no coordinate beyond `reach`, which is from 1 to [`Arithmetic::reach`].
    pub fn new(terms: &'a [(Powers, f64)], degree: usize, reach: f64) -> Self {
        Self {
            terms,
            rounding: Arithmetic::DOUBLE.gamma(2 * degree + 3 * terms.len() + 16),
            underflow: Arithmetic::DOUBLE.underflow * power(reach, degree as u8),
        }
    }

    /// Encloses the values on a box.
    pub fn values(&self, sides: &[Range; 3]) -> Range {
        let mut sum = [-self.underflow, self.underflow];
        for &(powers, c) in self.terms {
            self.add(&mut sum, term(c, powers, sides));
        }
        sum
    }

    /// Encloses the derivative in a direction, which may have been rounded once.
    pub fn slopes(&self, sides: &[Range; 3], direction: [f64; 3]) -> Range {
        let mut sum = [-self.underflow, self.underflow];
        for &(powers, c) in self.terms {
            for axis in (0..3).filter(|&axis| powers[axis] > 0) {
                let (mut lower, factor) = (powers, f64::from(powers[axis]) * direction[axis]);
                lower[axis] -= 1;
                self.add(&mut sum, term(c * factor, lower, sides));
            }
        }
        sum
    }

    fn add(&self, sum: &mut Range, [lo, hi]: Range) {
        sum[0] += lo - self.rounding * lo.abs();
        sum[1] += hi + self.rounding * hi.abs();
    }
}

/// Whether all of a range is positive, unless it holds zero.
pub(crate) fn sign([lo, hi]: Range) -> Option<bool> {
    (lo > 0.0 || hi < 0.0).then_some(lo > 0.0)
}

/// The range of a term on a box. Each end has met at most two roundings for each power, and three.
fn term(coefficient: f64, powers: Powers, sides: &[Range; 3]) -> Range {
    let [mut lo, mut hi] = [coefficient; 2];
    for axis in (0..3).filter(|&axis| powers[axis] > 0) {
        let ([from, to], exponent) = (sides[axis], powers[axis]);
        let (mut a, mut b) = (power(from, exponent), power(to, exponent));
        if exponent.is_multiple_of(2) && from < 0.0 && 0.0 < to {
            (a, b) = (0.0, a.max(b));
        }
        let [p, q, r, s] = [lo * a, lo * b, hi * a, hi * b];
        (lo, hi) = (p.min(q).min(r.min(s)), p.max(q).max(r.max(s)));
    }
    [lo, hi]
}

/// By squaring, which rounds no more than a product for each power would.
#[inline]
fn power(mut base: f64, mut exponent: u8) -> f64 {
    let mut power = 1.0;
    loop {
        power *= if exponent % 2 == 1 { base } else { 1.0 };
        exponent /= 2;
        if exponent == 0 {
            return power;
        }
        // What would be subnormal, and so slow, is as good as zero.
        base = if base.abs() < const { power_of_two(-511) } {
            0.0
        } else {
            base * base
        };
    }
}
