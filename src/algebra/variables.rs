//! A polynomial in three variables, read as one in a chosen variable.

use std::cmp::Ordering;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::{Coefficient, Trivariate, Univariate};

impl Trivariate {
    pub(crate) fn one() -> Self {
        Self::sum([([0; 3], Coefficient::ONE)])
    }

    /// `p`, with the variable of this axis for its `t`.
    pub(crate) fn from_univariate(p: &Univariate, axis: usize) -> Self {
        let terms = p.coefficients().iter().enumerate();
        Self::sum(terms.map(|(k, c)| (with_power([0; 3], axis, k), c.clone())))
    }

    /// The same polynomial, in which at most one variable occurs.
    pub(crate) fn to_univariate(&self) -> Univariate {
        debug_assert!(self.degrees().iter().sum::<usize>() == self.degree());
        let mut coefficients = vec![Coefficient::ZERO; self.degree() + 1];
        for ([i, j, k], c) in self.terms() {
            coefficients[i + j + k] = c.clone();
        }
        Univariate::new(coefficients)
    }

    /// The coefficients of one variable's powers, from the constant one up.
    pub(crate) fn coefficients(&self, axis: usize) -> Vec<Self> {
        let mut coefficients = vec![Self { terms: Vec::new() }; self.degrees()[axis] + 1];
        for (exponents, c) in self.terms() {
            let term = (with_power(exponents, axis, 0), c.clone());
            coefficients[exponents[axis]].terms.push(term);
        }
        coefficients
    }

    /// The coefficient of one variable's highest power.
    pub(crate) fn leading(&self, axis: usize) -> Self {
        let highest = self.coefficients(axis).pop();
        highest.expect("even zero has a constant coefficient")
    }

    /// Without one variable's highest power.
    pub(crate) fn reductum(&self, axis: usize) -> Self {
        let degree = self.degrees()[axis];
        let terms = self.terms.iter().filter(|term| term.0[axis] < degree);
        Self {
            terms: terms.cloned().collect(),
        }
    }

    /// A positive multiple of the polynomial with one variable set to `value`.
    pub(crate) fn specialised(&self, axis: usize, value: &RBig) -> Self {
        let weights = cleared_powers(value, self.degrees()[axis]);
        let terms = self.terms();
        Self::sum(terms.map(|(e, c)| (with_power(e, axis, 0), c * &weights[e[axis]])))
    }

    /// A positive multiple of the polynomial in the next variable, once the first none, one or two
    /// are given. No later variable may occur.
    pub(super) fn coefficients_at(&self, given: &[&RBig]) -> Univariate {
        let (axis, degrees) = (given.len(), self.degrees());
        let weights: Vec<_> = (given.iter().zip(degrees))
            .map(|(value, degree)| cleared_powers(value, degree))
            .collect();
        let mut sums = vec![Coefficient::ZERO; degrees[axis] + 1];
        for (exponents, c) in self.terms() {
            let factors = weights.iter().zip(exponents);
            sums[exponents[axis]] += &factors.fold(c.clone(), |c, (powers, k)| &c * &powers[k]);
        }
        Univariate::new(sums)
    }

    /// With two variables exchanged.
    pub(crate) fn swapped(&self, a: usize, b: usize) -> Self {
        Self::sum(self.terms().map(|(mut exponents, c)| {
            exponents.swap(a, b);
            (exponents, c.clone())
        }))
    }

    /// With `x + a z` for x, and `y + b z` for y.
    pub(crate) fn sheared(&self, [a, b]: [i8; 2]) -> Self {
        let shear = |p: &Self, axis: usize, slope: i8| {
            let form = Self::sum([
                (with_power([0; 3], axis, 1), Coefficient::ONE),
                ([0, 0, 1], slope.into()),
            ]);
            let horner =
                |sum: Self, c: Self| Self::sum(sum.times(&form).terms.into_iter().chain(c.terms));
            let coefficients = p.coefficients(axis).into_iter().rev();
            coefficients.fold(Self::sum([]), horner)
        };
        shear(&shear(self, 0, a), 1, b)
    }

    pub(crate) fn times(&self, other: &Self) -> Self {
        Self::sum(self.terms().flat_map(|([i, j, k], c)| {
            let terms = other.terms();
            terms.map(move |([l, m, n], d)| ([i + l, j + m, k + n], c * d))
        }))
    }

    /// The multiple with coprime coefficients, of which the leading one is positive. Over a number
    /// field that one is also rational, unless that makes the others longer.
    pub(crate) fn normalised(self) -> Self {
        let mut p = self.primitive();
        if p.field().is_some() {
            p = std::cmp::min_by_key(p.with_rational_leading(), p, Self::longest_bits);
        }
        if p.leading_sign().is_lt() {
            p.negated()
        } else {
            p
        }
    }

    /// That of the last term.
    pub(crate) fn leading_sign(&self) -> Ordering {
        self.terms.last().map_or(Ordering::Equal, |(_, c)| c.sign())
    }

    pub(crate) fn negated(self) -> Self {
        Self {
            terms: self.terms.into_iter().map(|(e, c)| (e, -c)).collect(),
        }
    }
}

fn with_power(mut exponents: [usize; 3], axis: usize, power: usize) -> [usize; 3] {
    exponents[axis] = power;
    exponents
}

/// The powers of a fraction up to `degree`, times their common denominator.
fn cleared_powers(value: &RBig, degree: usize) -> Vec<IBig> {
    let power = |k| value.numerator().pow(k) * value.denominator().pow(degree - k);
    (0..=degree).map(power).collect()
}
