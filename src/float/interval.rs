//! Interval arithmetic on a midpoint and a radius, in `f64`. `docs/error-bound-solids.md` has the proof.
//!
//! After an overflow the radius is infinite or NaN, so no sign is sure and no bound is finite.

use std::cmp::Ordering;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Arithmetic, power_of_two};

const UNIT: f64 = Arithmetic::DOUBLE.unit;

/// More than underflow takes from one operation, and large enough that radii stay normal numbers.
const TINY: f64 = power_of_two(-400);

/// A radius is itself rounded. This covers a chain of `2^30` such roundings, and is applied last.
const SAFETY: f64 = 1.0 + power_of_two(-20);

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Interval {
    pub mid: f64,
    pub radius: f64,
}

impl Interval {
    pub(crate) const ZERO: Self = Self::exact(0.0);

    #[inline]
    pub(crate) const fn exact(mid: f64) -> Self {
        Self { mid, radius: 0.0 }
    }

    /// About a number that has been rounded to nearest, and was within `radius` of the truth before.
    #[inline]
    pub(crate) fn rounded(mid: f64, radius: f64) -> Self {
        let radius = radius + (mid.abs() * UNIT + TINY);
        Self { mid, radius }
    }

    /// Between two finite numbers.
    #[inline]
    pub(crate) fn spanning(lo: f64, hi: f64) -> Self {
        Self::rounded(0.5 * (lo + hi), 0.5 * (hi - lo))
    }

    /// `None` if it holds zero.
    #[inline]
    pub(crate) fn sign(self) -> Option<Ordering> {
        let sign = if self.mid < 0.0 {
            Ordering::Less
        } else {
            Ordering::Greater
        };
        (self.least() > 0.0).then_some(sign)
    }

    /// A lower bound on the magnitude, but for one rounding. It is not positive if it holds zero.
    #[inline]
    pub(crate) fn least(self) -> f64 {
        self.mid.abs() - self.radius * SAFETY
    }

    /// An upper bound on the magnitude.
    #[inline]
    pub(crate) fn most(self) -> f64 {
        (self.mid.abs() + self.radius) * SAFETY
    }

    /// A lower and an upper bound.
    #[inline]
    pub(crate) fn ends(self) -> [f64; 2] {
        let reach = (self.radius + self.mid.abs() * UNIT) * SAFETY;
        [self.mid - reach, self.mid + reach]
    }

    /// Halfway between the two.
    #[inline]
    pub(crate) fn mean(self, other: Self) -> Self {
        Self::rounded(
            0.5 * (self.mid + other.mid),
            0.5 * (self.radius + other.radius),
        )
    }

    /// The difference, which is exact if the other is exactly zero or both are exactly the same.
    #[inline]
    pub(crate) fn less(self, other: Self) -> Self {
        match other.radius == 0.0 {
            true if other.mid == 0.0 => self,
            true if other.mid == self.mid && self.radius == 0.0 => Self::ZERO,
            _ => self - other,
        }
    }

    #[inline]
    pub(crate) fn is_zero(self) -> bool {
        self.mid == 0.0 && self.radius == 0.0
    }

    /// Of a number whose sign is surely positive.
    #[inline]
    pub(crate) fn sqrt(self) -> Self {
        let root = self.mid.sqrt();
        Self::rounded(root, self.radius / root)
    }
}

impl Neg for Interval {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self {
            mid: -self.mid,
            ..self
        }
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::rounded(self.mid + other.mid, self.radius + other.radius)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let spread = self.mid.abs() * other.radius + self.radius * (other.mid.abs() + other.radius);
        Self::rounded(self.mid * other.mid, spread)
    }
}

/// By an exact number.
impl Mul<f64> for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        Self::rounded(self.mid * factor, self.radius * factor.abs())
    }
}

/// By a number whose sign is sure.
impl Div for Interval {
    type Output = Self;

    #[inline]
    fn div(self, divisor: Self) -> Self {
        let quotient = self.mid / divisor.mid;
        let spread = self.radius + (quotient.abs() + TINY) * divisor.radius + TINY;
        Self::rounded(quotient, spread / divisor.least())
    }
}

/// An interval by which many are multiplied, with what the radii of the products have in common.
#[derive(Clone, Copy)]
pub(crate) struct Factor {
    mid: f64,
    /// The radius of a product, for each unit of the other's radius, and of its midpoint. The second covers
    /// rounding the product, and a sum of two.
    gain: f64,
    spread: f64,
}

impl From<Interval> for Factor {
    #[inline]
    fn from(Interval { mid, radius }: Interval) -> Self {
        Self {
            mid,
            gain: mid.abs() + radius,
            spread: radius + 2.01 * UNIT * mid.abs(),
        }
    }
}

impl Factor {
    /// `self * a + other * b`.
    #[inline(always)]
    pub(crate) fn times_plus(self, a: Interval, other: Self, b: Interval) -> Interval {
        let own = self.gain * a.radius + self.spread * a.mid.abs();
        let radius = own + (other.gain * b.radius + other.spread * b.mid.abs()) + TINY;
        Interval {
            mid: self.mid * a.mid + other.mid * b.mid,
            radius,
        }
    }
}

#[inline]
pub(crate) fn dot(a: &[Interval; 3], b: &[Interval; 3]) -> Interval {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[cfg(test)]
mod tests {
    use dashu_ratio::RBig;

    use super::*;
    use crate::algebra::exact;

    #[test]
    fn every_result_holds_the_true_value() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut operand = || {
            let mid =
                (random.f64() - 0.5) * power_of_two(random.i32(-500..500) / random.i32(1..99));
            let radius = mid.abs() * power_of_two(random.i32(-60..0)) * f64::from(random.u8(0..2));
            let truth = exact(mid) + exact(radius) * RBig::from(random.i8(-1..=1));
            (Interval { mid, radius }, truth)
        };
        let holds = |result: Interval, truth: RBig| {
            let [lo, hi] = result.ends();
            assert!(!(lo + hi).is_finite() || exact(lo) <= truth && truth <= exact(hi));
        };
        for _ in 0..20_000 {
            let ((a, x), (b, y)) = (operand(), operand());
            holds(a - b, &x - &y);
            holds(a * b + a * b.mid, &x * &y + &x * exact(b.mid));
            holds(
                Factor::from(a).times_plus(b, b.into(), b),
                &x * &y + &y * &y,
            );
            if b.sign().is_some() {
                holds(a / b, &x / &y);
            }
            if a.sign() == Some(Ordering::Greater) {
                let [lo, hi] = a.sqrt().ends().map(|end| exact(end.max(0.0)).sqr());
                assert!(lo <= x && x <= hi);
            }
        }
    }
}
