//! Interval arithmetic of any precision, as a centre and a radius.
//!
//! There is no precision to set. A result drops the bits that its radius has made meaningless, so
//! exact operands give an exact result, and rough ones a short result.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::dyadic::sign_of;
use super::{Coefficient, Dyadic, Trivariate, Univariate};

/// The bits of a radius that are kept.
const RADIUS_BITS: usize = 30;

/// The closed interval `(centre ± radius) * 2^unit`. The default is exactly zero.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ball {
    centre: IBig,
    radius: UBig,
    unit: isize,
}

impl Ball {
    pub(super) fn new(mut centre: IBig, mut radius: UBig, unit: isize) -> Self {
        let excess = radius.bit_len().saturating_sub(RADIUS_BITS);
        if excess > 0 {
            // Each shift loses less than one new unit.
            centre >>= excess;
            radius = (radius >> excess) + 2u8;
        }
        Self {
            centre,
            radius,
            unit: unit + excess as isize,
        }
    }

    /// A ball that holds the interval from `lo` to `hi`.
    pub(crate) fn spanning([lo, hi]: &[Dyadic; 2]) -> Self {
        let unit = Dyadic::common_unit([lo, hi]);
        let (lo, hi) = (lo.in_units(unit), hi.in_units(unit));
        Self::new(&lo + &hi, (hi - lo).unsigned_abs(), unit - 1)
    }

    /// A number to `bits` bits, so that what is computed from it stays as short.
    pub(crate) fn around(number: &Coefficient, bits: usize) -> Self {
        let Some(integer) = number.as_integer() else {
            return number.enclosure(bits);
        };
        let unit = integer.bit_len() as isize - bits as isize;
        let centre = Dyadic::from(integer.clone()).in_units(unit);
        Self::new(centre, UBig::from(!integer.is_zero()), unit)
    }

    pub(crate) fn centre(&self) -> Dyadic {
        Dyadic::new(self.centre.clone(), self.unit)
    }

    pub(crate) fn ends(&self) -> [Dyadic; 2] {
        [&self.centre - &self.radius, &self.centre + &self.radius]
            .map(|end| Dyadic::new(end, self.unit))
    }

    /// Whether zero is the only member.
    pub(crate) fn is_zero(&self) -> bool {
        self.centre.is_zero() && self.radius.is_zero()
    }

    /// The sign that all members share, if zero is not one of them.
    pub(crate) fn sign(&self) -> Option<Ordering> {
        let radius = self.radius.as_ibig();
        (self.centre > *radius || self.centre < -radius).then(|| sign_of(&self.centre))
    }

    /// An `m` such that every member is under `2^m` in size. Zero has none.
    pub(crate) fn magnitude(&self) -> Option<isize> {
        let size = (&self.centre).unsigned_abs() + &self.radius;
        (!size.is_zero()).then(|| size.bit_len() as isize + self.unit)
    }

    /// About how many leading bits all members share.
    pub(crate) fn accuracy(&self) -> usize {
        match self.radius.bit_len() {
            0 => usize::MAX,
            lost => self.centre.bit_len().saturating_sub(lost),
        }
    }

    /// The reciprocals, to at most `bits` bits, unless zero is a member.
    pub(crate) fn reciprocal(&self, bits: usize) -> Option<Self> {
        self.sign()?;
        let size = (&self.centre).unsigned_abs();
        let shift = size.bit_len() + bits.min(self.accuracy().saturating_add(RADIUS_BITS));
        let one = UBig::ONE << shift;
        let least = &one / (&size + &self.radius);
        let greatest = one / (size - &self.radius) + 1u8;
        let centre = (&least + &greatest) * self.centre.sign();
        let unit = -self.unit - shift as isize - 1;
        Some(Self::new(centre, greatest - least, unit))
    }

    /// The value at `self` of the polynomial with these coefficients, from the constant one up.
    pub(crate) fn substituted_in(&self, coefficients: &[Self]) -> Self {
        (coefficients.iter()).rfold(Self::default(), |sum, c| &(&sum * self) + c)
    }

    /// The coefficients of a polynomial's derivative.
    pub(crate) fn differentiate(coefficients: &[Self]) -> Vec<Self> {
        let terms = coefficients.iter().enumerate().skip(1);
        terms.map(|(k, c)| c * &IBig::from(k).into()).collect()
    }

    /// A positive multiple of the polynomial whose coefficients are the centres of these.
    pub(crate) fn centres(coefficients: &[Self]) -> Univariate {
        Univariate::from_dyadic(&coefficients.iter().map(Self::centre).collect::<Vec<_>>())
    }

    fn powers(&self, highest: usize) -> Vec<Self> {
        let mut powers = vec![Self::from(IBig::ONE)];
        for k in 0..highest {
            powers.push(&powers[k] * self);
        }
        powers
    }

    /// `self + other` or `self - other`, as `combine` does with the centres.
    fn sum(&self, other: &Self, combine: fn(IBig, IBig) -> IBig) -> Self {
        let unit = match (self.is_zero(), other.is_zero()) {
            (_, true) => return self.clone(),
            (true, _) => other.unit,
            _ => self.unit.min(other.unit),
        };
        let [up, other_up] = [self, other].map(|ball| (ball.unit - unit).max(0) as usize);
        Self::new(
            combine(&self.centre << up, &other.centre << other_up),
            (&self.radius << up) + (&other.radius << other_up),
            unit,
        )
    }
}

impl From<IBig> for Ball {
    fn from(integer: IBig) -> Self {
        Self::new(integer, UBig::ZERO, 0)
    }
}

impl From<&Dyadic> for Ball {
    fn from(x: &Dyadic) -> Self {
        Self::new(x.mantissa().clone(), UBig::ZERO, x.exponent())
    }
}

impl Neg for &Ball {
    type Output = Ball;

    fn neg(self) -> Ball {
        Ball::new(-&self.centre, self.radius.clone(), self.unit)
    }
}

impl Add for &Ball {
    type Output = Ball;

    fn add(self, other: Self) -> Ball {
        self.sum(other, IBig::add)
    }
}

impl Sub for &Ball {
    type Output = Ball;

    fn sub(self, other: Self) -> Ball {
        self.sum(other, IBig::sub)
    }
}

impl Mul for &Ball {
    type Output = Ball;

    fn mul(self, other: Self) -> Ball {
        let spread = |a: &Ball, b: &Ball| (&a.centre * b.radius.as_ibig()).unsigned_abs();
        let radius = spread(self, other) + spread(other, self) + &self.radius * &other.radius;
        Ball::new(&self.centre * &other.centre, radius, self.unit + other.unit)
    }
}

impl Trivariate {
    /// The coefficients of the next variable's powers, once the first none, one or two are given.
    /// No later variable may occur. An irrational coefficient is taken to this many bits.
    pub(crate) fn coefficients_within(&self, given: &[Ball], bits: usize) -> Vec<Ball> {
        let (axis, degrees) = (given.len(), self.degrees());
        debug_assert!(degrees[axis + 1..].iter().all(|&degree| degree == 0));
        let powers: Vec<_> = (given.iter().zip(degrees))
            .map(|(ball, degree)| ball.powers(degree))
            .collect();
        let mut sums = vec![Ball::default(); degrees[axis] + 1];
        for terms in self.terms.chunk_by(|a, b| a.0[..axis] == b.0[..axis]) {
            let factors = powers.iter().zip(terms[0].0);
            let monomial = factors.fold(Ball::from(IBig::ONE), |m, (powers, k)| &m * &powers[k]);
            for (exponents, c) in terms {
                let sum = &mut sums[exponents[axis]];
                *sum = &*sum + &(&monomial * &c.enclosure(bits));
            }
        }
        sums
    }

    /// The sign throughout a box of one to three sides, if interval arithmetic shows that there is
    /// no zero.
    pub(crate) fn sign_within(&self, sides: &[Ball], bits: usize) -> Option<Ordering> {
        self.value_within(sides, bits).sign()
    }

    /// Encloses the values on a box of one to three sides.
    pub(crate) fn value_within(&self, sides: &[Ball], bits: usize) -> Ball {
        let (last, given) = sides.split_last().expect("a box has a side");
        last.substituted_in(&self.coefficients_within(given, bits))
    }
}
