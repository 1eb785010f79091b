//! Bernstein forms over `[0, 1]`, without rounding.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::binomial;
use crate::algebra::{Coefficient, Dyadic, Univariate, common_denominator};

/// The coefficients of the powers, from the constant one up: forward differences, scaled.
pub(crate) fn to_powers(coefficients: Vec<RBig>) -> Vec<RBig> {
    let degree = coefficients.len() - 1;
    let denominator = common_denominator(&coefficients);
    let whole = |c: &RBig| c.numerator() * (&denominator / c.denominator());
    let mut differences: Vec<_> = coefficients.iter().map(whole).collect();
    for order in 1..=degree {
        for k in (order..=degree).rev() {
            differences[k] = &differences[k] - &differences[k - 1];
        }
    }
    let power = |(k, c): (usize, IBig)| {
        RBig::from_parts(c * IBig::from(binomial(degree, k)), denominator.clone())
    };
    differences.into_iter().enumerate().map(power).collect()
}

/// The inverse of [`to_powers`].
pub(crate) fn to_bernstein(powers: Vec<RBig>) -> Vec<RBig> {
    let degree = powers.len() - 1;
    let denominator = common_denominator(&powers);
    let form = Univariate::cleared(&powers, &denominator).binomial_form(degree);
    let coefficient =
        |(k, c)| RBig::from_parts_signed(c, &denominator * IBig::from(binomial(degree, k)));
    form.into_iter()
        .map(Coefficient::into_integer)
        .enumerate()
        .map(coefficient)
        .collect()
}

/// The forms over `[0, 1/2]` and `[1/2, 1]`, by de Casteljau's algorithm.
pub(crate) fn halves(coefficients: &[Dyadic]) -> [Vec<Dyadic>; 2] {
    let mut right = coefficients.to_vec();
    let mut left = Vec::with_capacity(right.len());
    for last in (0..right.len()).rev() {
        left.push(right[0].clone());
        for k in 0..last {
            right[k] = right[k].midpoint(&right[k + 1]);
        }
    }
    [left, right]
}

/// The form of a product, times the factorial of its degree, which clears every denominator.
pub(crate) fn product(a: &[Dyadic], b: &[Dyadic]) -> Vec<Dyadic> {
    let (m, n) = (a.len() - 1, b.len() - 1);
    let mut sums = vec![Dyadic::ZERO; m + n + 1];
    for (i, a) in a.iter().enumerate() {
        for (j, b) in b.iter().enumerate() {
            let ways = Dyadic::from(IBig::from(binomial(m, i)) * binomial(n, j));
            sums[i + j] = &sums[i + j] + &(&(a * b) * &ways);
        }
    }
    let factorial = |n: usize| (1..=n).map(UBig::from).product::<UBig>();
    let scale = |k| Dyadic::from(IBig::from(factorial(k) * factorial(m + n - k)));
    (0..=m + n).map(|k| &sums[k] * &scale(k)).collect()
}
