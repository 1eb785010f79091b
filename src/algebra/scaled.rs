//! A coefficient times a power of two: to a number field what a dyadic number is to the integers.

use std::cmp::Ordering;
use std::ops::{Add, Mul, Sub};

use super::{Algebraic, Coefficient, Dyadic, Univariate};

/// `number * 2^exponent`. Unlike coefficients, these are ordered by their values.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scaled {
    number: Coefficient,
    exponent: isize,
}

impl Scaled {
    /// The order against zero.
    pub(crate) fn sign(&self) -> Ordering {
        self.number.sign()
    }

    /// As [`Algebraic::quotient`].
    pub(crate) fn over(&self, divisor: &Self) -> Algebraic {
        match (self.to_dyadic(), divisor.to_dyadic()) {
            (Some(above), Some(below)) => Algebraic::quotient(&above, &below),
            _ => roots([&(&Self::default() - self), divisor]).swap_remove(0),
        }
    }

    /// As [`Algebraic::quadratic_roots`].
    pub(crate) fn quadratic_roots(a: &Self, b: &Self, c: &Self) -> Option<[Algebraic; 2]> {
        if let [Some(a), Some(b), Some(c)] = [a, b, c].map(Self::to_dyadic) {
            return Algebraic::quadratic_roots(&a, &b, &c);
        }
        let roots = roots([c, &(b + b), a]);
        Some([roots.first()?.clone(), roots.last()?.clone()])
    }

    fn to_dyadic(&self) -> Option<Dyadic> {
        Some(Dyadic::new(
            self.number.as_integer()?.clone(),
            self.exponent,
        ))
    }

    /// For a unit that is no greater than its own.
    fn in_units(&self, unit: isize) -> Coefficient {
        let mut number = self.number.clone();
        number.shift(self.exponent - unit);
        number
    }

    fn sum(&self, other: &Self, combine: fn(&mut Coefficient, &Coefficient)) -> Self {
        let exponent = self.exponent.min(other.exponent);
        let mut number = self.in_units(exponent);
        combine(&mut number, &other.in_units(exponent));
        Self { number, exponent }
    }
}

/// The distinct real roots of the polynomial with these coefficients, from the constant one up.
fn roots<const N: usize>(coefficients: [&Scaled; N]) -> Vec<Algebraic> {
    let unit = coefficients.iter().map(|c| c.exponent).min().unwrap_or(0);
    let p = Univariate::new(coefficients.map(|c| c.in_units(unit)).into());
    p.real_roots().collect()
}

impl From<Coefficient> for Scaled {
    fn from(number: Coefficient) -> Self {
        Self {
            number,
            exponent: 0,
        }
    }
}

impl From<Dyadic> for Scaled {
    fn from(x: Dyadic) -> Self {
        Self {
            number: x.mantissa().clone().into(),
            exponent: x.exponent(),
        }
    }
}

impl Add for &Scaled {
    type Output = Scaled;

    fn add(self, other: Self) -> Scaled {
        self.sum(other, |sum, term| *sum += term)
    }
}

impl Sub for &Scaled {
    type Output = Scaled;

    fn sub(self, other: Self) -> Scaled {
        self.sum(other, |sum, term| *sum -= term)
    }
}

impl Mul for &Scaled {
    type Output = Scaled;

    fn mul(self, other: Self) -> Scaled {
        Scaled {
            number: &self.number * &other.number,
            exponent: self.exponent + other.exponent,
        }
    }
}

impl Ord for Scaled {
    fn cmp(&self, other: &Self) -> Ordering {
        (self - other).sign()
    }
}

impl PartialOrd for Scaled {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Scaled {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Scaled {}
