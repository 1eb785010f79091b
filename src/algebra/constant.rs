//! The numbers of a field: a coefficient over a denominator.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::coefficient::field_of;
use super::{Algebraic, Ball, Coefficient, Scaled, exact, settle};
use crate::float::Interval;

/// A real algebraic number, in lowest terms.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constant {
    numerator: Coefficient,
    denominator: UBig,
}

impl Constant {
    pub(crate) fn new(mut numerator: Coefficient, mut denominator: UBig) -> Self {
        let common = numerator.content_with(denominator.clone());
        if !common.is_one() {
            numerator.divide_exactly(common.as_ibig());
            denominator /= common;
        }
        Self {
            numerator,
            denominator,
        }
    }

    pub(crate) fn whole(number: impl Into<Coefficient>) -> Self {
        Self::new(number.into(), UBig::ONE)
    }

    pub(crate) fn numerator(&self) -> &Coefficient {
        &self.numerator
    }

    pub(crate) fn denominator(&self) -> &UBig {
        &self.denominator
    }

    pub(crate) fn into_parts(self) -> (Coefficient, UBig) {
        (self.numerator, self.denominator)
    }

    pub(crate) fn to_rational(&self) -> Option<RBig> {
        let numerator = self.numerator.as_integer()?.clone();
        Some(RBig::from_parts(numerator, self.denominator.clone()))
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.numerator.is_zero()
    }

    /// The order against zero.
    pub(crate) fn sign(&self) -> Ordering {
        self.numerator.sign()
    }

    pub(crate) fn abs(&self) -> Self {
        if self.sign().is_lt() {
            -self
        } else {
            self.clone()
        }
    }

    /// The length of the longest number in it.
    pub(crate) fn bit_len(&self) -> usize {
        self.numerator.bit_len().max(self.denominator.bit_len())
    }

    /// For a number that is neither zero nor cyclotomic.
    pub(crate) fn reciprocal(&self) -> Self {
        let factor = self.numerator.rationaliser();
        let divisor = (&self.numerator * &factor).into_integer();
        let numerator = &factor * &(divisor.signum() * &self.denominator);
        Self::new(numerator, divisor.unsigned_abs())
    }

    /// Bounds that are within `2^-bits` of their size of the number, and equal if it is rational.
    pub(crate) fn bounds(&self, bits: usize) -> [RBig; 2] {
        let ends = self.numerator.enclosure(bits + 1).ends();
        ends.map(|end| RBig::from(&end) / &self.denominator)
    }

    /// A ball with about this many right bits, or with all if it is a whole number.
    pub(super) fn ball(&self, bits: usize) -> Ball {
        let numerator = self.numerator.enclosure(bits);
        if self.denominator.is_one() {
            return numerator;
        }
        let scale = Ball::from(self.denominator.as_ibig().clone()).reciprocal(bits);
        &numerator * &scale.expect("a denominator is not zero")
    }

    /// Applies a linear map of rational lists to a list in one field, coordinate by coordinate.
    pub(crate) fn transformed(list: &[Self], map: impl Fn(Vec<RBig>) -> Vec<RBig>) -> Vec<Self> {
        let field = field_of(list.iter().map(Self::numerator));
        let generator = Self::whole(field.map_or(Coefficient::ZERO, Coefficient::generator));
        let mut sums = vec![Self::whole(0); list.len()];
        for index in (0..field.map_or(1, |field| field.degree())).rev() {
            let coordinate = |x: &Self| {
                let whole = x.numerator.coordinates().get(index).cloned();
                RBig::from_parts(whole.unwrap_or_default(), x.denominator.clone())
            };
            for (sum, part) in sums
                .iter_mut()
                .zip(map(list.iter().map(coordinate).collect()))
            {
                *sum = &(&*sum * &generator) + &part.into();
            }
        }
        sums
    }

    pub(crate) fn to_algebraic(&self) -> Algebraic {
        self.over(&Self::whole(1))
    }

    /// The quotient, for any divisor but zero.
    pub(crate) fn over(&self, divisor: &Self) -> Algebraic {
        let [above, below] = [[self, divisor], [divisor, self]]
            .map(|[a, b]| Scaled::from(&a.numerator * b.denominator.as_ibig()));
        above.over(&below)
    }

    /// The value of a step function whose steps are all at rational numbers.
    fn step<T: PartialEq>(&self, function: impl Fn(RBig) -> T) -> T {
        settle(64, |bits| {
            let [lo, hi] = self.bounds(bits).map(&function);
            (lo == hi).then_some(lo)
        })
    }

    pub(crate) fn floor(&self) -> IBig {
        self.step(|x| x.floor())
    }

    /// The number if it is rational, and otherwise the nearest with the digits of an `f64`.
    pub(crate) fn rounded(&self) -> RBig {
        self.to_rational().unwrap_or_else(|| {
            let size = self.numerator.magnitudes().map_or(0, |[size, _]| size);
            let unit = RBig::from(2).pow(size - self.denominator.bit_len() as isize);
            exact((self * &(RBig::ONE / &unit).into()).nearest()) * unit
        })
    }

    /// The nearest `f64`, which may be infinite.
    pub(crate) fn nearest(&self) -> f64 {
        self.step(|x| x.to_f64().value())
    }

    /// Its radius is 0 just if the number is an `f64`.
    pub(crate) fn enclosure(&self) -> Interval {
        if self.is_zero() {
            return Interval::ZERO;
        }
        let nearest = self.nearest();
        match nearest.is_finite() && self.to_rational() == Some(exact(nearest)) {
            true => Interval::exact(nearest),
            false => Interval::rounded(nearest, 0.0),
        }
    }
}

impl From<RBig> for Constant {
    fn from(fraction: RBig) -> Self {
        let (numerator, denominator) = fraction.into_parts();
        Self {
            numerator: numerator.into(),
            denominator,
        }
    }
}

impl Neg for &Constant {
    type Output = Constant;

    fn neg(self) -> Constant {
        Constant {
            numerator: -self.numerator.clone(),
            denominator: self.denominator.clone(),
        }
    }
}

impl Add for &Constant {
    type Output = Constant;

    fn add(self, other: Self) -> Constant {
        let mut sum = &self.numerator * other.denominator.as_ibig();
        sum += &(&other.numerator * self.denominator.as_ibig());
        Constant::new(sum, &self.denominator * &other.denominator)
    }
}

impl Sub for &Constant {
    type Output = Constant;

    fn sub(self, other: Self) -> Constant {
        self + &-other
    }
}

impl Mul for &Constant {
    type Output = Constant;

    fn mul(self, other: Self) -> Constant {
        let numerator = &self.numerator * &other.numerator;
        Constant::new(numerator, &self.denominator * &other.denominator)
    }
}
