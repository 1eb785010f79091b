//! Polynomials in one variable.

use std::sync::Arc;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::coefficient::{field_of, remove_content};
use super::residues::product_work;
use super::{Coefficient, Dyadic, Halt, NumberField, Watch, work_of};

/// A polynomial in `t`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Univariate {
    /// From the constant one up. The last is not zero.
    coefficients: Vec<Coefficient>,
}

impl Univariate {
    /// The polynomial with these coefficients, from the constant one up.
    pub(crate) fn new(mut coefficients: Vec<Coefficient>) -> Self {
        while coefficients.pop_if(|c| c.is_zero()).is_some() {}
        Self { coefficients }
    }

    /// A positive multiple of the polynomial with these coefficients.
    pub(super) fn from_dyadic(coefficients: &[Dyadic]) -> Self {
        let unit = Dyadic::common_unit(coefficients);
        Self::from_integers(coefficients.iter().map(|c| c.in_units(unit)))
    }

    pub(super) fn from_integers(coefficients: impl IntoIterator<Item = IBig>) -> Self {
        Self::new(coefficients.into_iter().map(Coefficient::from).collect())
    }

    /// The primitive polynomial of degree 1 with this root.
    pub(super) fn vanishing_at(root: &RBig) -> Self {
        Self::from_integers([-root.numerator(), root.denominator().clone().into()])
    }

    pub(crate) fn coefficients(&self) -> &[Coefficient] {
        &self.coefficients
    }

    pub(super) fn into_coefficients(self) -> Vec<Coefficient> {
        self.coefficients
    }

    pub(crate) fn is_rational(&self) -> bool {
        self.coefficients.iter().all(|c| c.as_integer().is_some())
    }

    /// `None` if the coefficients are rational or cyclotomic.
    pub(crate) fn field(&self) -> Option<&Arc<NumberField>> {
        field_of(&self.coefficients)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.coefficients.is_empty()
    }

    /// The degree; 0 for the zero polynomial.
    pub(crate) fn degree(&self) -> usize {
        self.coefficients.len().saturating_sub(1)
    }

    /// The leading coefficient of a polynomial that is not zero.
    pub(super) fn leading(&self) -> &Coefficient {
        &self.coefficients[self.degree()]
    }

    pub(crate) fn derivative(&self) -> Self {
        let terms = self.coefficients.iter().enumerate().skip(1);
        Self::new(terms.map(|(k, c)| c * &IBig::from(k)).collect())
    }

    /// `p(-t)`.
    pub(crate) fn reflected(&self) -> Self {
        let terms = self.coefficients.iter().enumerate();
        let flip = |(k, c): (usize, &Coefficient)| if k % 2 == 1 { -c.clone() } else { c.clone() };
        Self::new(terms.map(flip).collect())
    }

    /// The `q` and `e` with `p(t * 2^power) = q(t) * 2^e`, where `q` has an odd coefficient.
    pub(super) fn stretched(mut self, power: isize) -> (Self, isize) {
        let twos = |(c, k): (&Coefficient, isize)| Some(c.trailing_zeros()? as isize + k * power);
        let terms = self.coefficients.iter().zip(0..);
        let unit = terms.filter_map(twos).min().unwrap_or(0);
        for (c, k) in self.coefficients.iter_mut().zip(0..) {
            c.shift(k * power - unit);
        }
        (self, unit)
    }

    /// Divides by the gcd of the coefficients, which is positive.
    pub(crate) fn primitive(mut self) -> Self {
        remove_content(&mut self.coefficients);
        self
    }

    /// The value, if that is rational. Otherwise it has the right sign, and 64 more right bits than
    /// `t` has.
    pub(crate) fn value_at(&self, t: &Dyadic) -> Dyadic {
        let unit = t.exponent().min(0);
        let numerator = t.in_units(unit);
        let mut sum = Coefficient::ZERO;
        for (c, k) in self.coefficients.iter().rev().zip(0..) {
            let mut term = c.clone();
            term.shift(-k * unit);
            sum *= &numerator;
            sum += &term;
        }
        (sum.approximation(numerator.bit_len() + 64)).scaled(unit * self.degree() as isize)
    }

    /// An `m` with `|p(t)| < 2^m` wherever `|t| <= 2^reach`; none for the zero polynomial.
    pub(crate) fn magnitude_within(&self, reach: isize) -> Option<isize> {
        let terms = self.coefficients.iter().zip(0..);
        let sizes = terms.filter_map(|(c, k)| Some(c.magnitudes()?[1] + k * reach));
        Some(sizes.max()? + self.coefficients.len().bit_len() as isize)
    }

    /// A positive multiple, whose leading coefficient is rational. This one is not zero.
    pub(super) fn with_rational_leading(&self) -> Self {
        let factor = self.leading().rationaliser();
        Self::new(self.coefficients.iter().map(|c| c * &factor).collect()).primitive()
    }

    /// The quotient, if the division leaves no remainder over the integers. For a divisor that is
    /// not rational, it is a positive multiple of the quotient over the field.
    pub(crate) fn divide(&self, divisor: &Self) -> Option<Self> {
        (self.watched_divide(divisor, Watch::NEVER)).expect("nothing cancels it")
    }

    /// [`Self::divide`], unless it is cancelled.
    pub(super) fn watched_divide(
        &self,
        divisor: &Self,
        watch: Watch,
    ) -> Result<Option<Self>, Halt> {
        if self.is_cyclotomic() || divisor.is_cyclotomic() {
            return Ok(self.cyclotomic_quotient(divisor));
        }
        let rationalised = divisor.field().map(|_| divisor.with_rational_leading());
        let divisor = rationalised.as_ref().unwrap_or(divisor);
        let Some((Coefficient::Rational(leading), rest)) = divisor.coefficients.split_last() else {
            return Ok(None);
        };
        let words = [self, divisor].map(|p| p.longest_bits() / 64 + 4);
        let work = work_of([rest.len(), words[0], words[1], product_work(self.field())]) / 4;
        let mut remainder = self.coefficients.clone();
        let mut quotient = Vec::new();
        while remainder.len() > rest.len() {
            watch.spend(work)?;
            let top = remainder.pop().expect("it is the longer");
            let others = remainder.iter_mut().chain(&mut quotient);
            let Some(digit) = next_digit(top, leading, rationalised.is_some().then_some(others))
            else {
                return Ok(None);
            };
            for (r, c) in remainder.iter_mut().rev().zip(rest.iter().rev()) {
                *r -= &(c * &digit);
            }
            quotient.push(digit);
        }
        quotient.reverse();
        if rationalised.is_some() {
            remove_content(&mut quotient);
        }
        let divides = remainder.iter().all(Coefficient::is_zero);
        Ok(divides.then(|| Self::new(quotient)))
    }
}

/// `top / leading`, in a long division. Gauss's lemma fails in a number field, so there a fraction
/// is no sign of a remainder: it is cleared by scaling it, and the `others` with it.
pub(super) fn next_digit<'a>(
    mut top: Coefficient,
    leading: &IBig,
    others: Option<impl Iterator<Item = &'a mut Coefficient>>,
) -> Option<Coefficient> {
    top.over(leading).or_else(|| {
        let (others, common) = (others?, top.content_with(leading.unsigned_abs()));
        let scale = IBig::from(leading.unsigned_abs() / &common);
        others.for_each(|c| *c *= &scale);
        top.divide_exactly(&(leading.signum() * common));
        Some(top)
    })
}

/// Replaces the coefficients of `p(t)` by those of `p(t + by)`.
pub(super) fn taylor_shift(coefficients: &mut [Coefficient], by: &IBig) {
    if by.is_zero() {
        return;
    }
    for start in (1..coefficients.len()).rev() {
        for k in start..coefficients.len() {
            let (lower, higher) = coefficients.split_at_mut(k);
            if by.is_one() {
                lower[k - 1] += &higher[0];
            } else {
                lower[k - 1] += &(&higher[0] * by);
            }
        }
    }
}
