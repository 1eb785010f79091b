//! Polynomials in x, y and z.

use std::array;
use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::coefficient::{field_of, remove_content};
use super::univariate::{next_digit, taylor_shift};
use super::{
    Coefficient, Constant, Cube, Dyadic, Halt, NumberField, Univariate, Watch, common_denominator,
    work_of,
};

/// A polynomial in x, y and z.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Trivariate {
    /// Ascending in lexicographic order of the exponents, so the last term leads. None is zero.
    pub(super) terms: Vec<([usize; 3], Coefficient)>,
}

impl Trivariate {
    /// The sum of the terms, scaled by a positive number to coprime integer coefficients.
    pub(crate) fn from_rational_terms(terms: impl IntoIterator<Item = ([usize; 3], RBig)>) -> Self {
        let terms: Vec<_> = terms.into_iter().collect();
        let common = common_denominator(terms.iter().map(|(_, c)| c));
        let cleared = |c: RBig| &common / c.denominator() * c.numerator();
        Self::from_terms(terms.into_iter().map(|(e, c)| (e, cleared(c).into())))
    }

    /// The same for numbers of one field.
    pub(crate) fn from_constants(terms: impl IntoIterator<Item = ([usize; 3], Constant)>) -> Self {
        let terms = terms.into_iter().filter(|(_, c)| !c.is_zero());
        let (powers, constants): (Vec<_>, Vec<_>) = terms.unzip();
        let (cleared, _) = Univariate::cleared_constants(&constants);
        Self::from_terms(powers.into_iter().zip(cleared.into_coefficients()))
    }

    /// The sum of the terms, over the gcd of its coefficients' coordinates.
    pub(crate) fn from_terms(terms: impl IntoIterator<Item = ([usize; 3], Coefficient)>) -> Self {
        Self::sum(terms).primitive()
    }

    /// The sum of terms that come in any order.
    pub(crate) fn sum(terms: impl IntoIterator<Item = ([usize; 3], Coefficient)>) -> Self {
        let mut sums = BTreeMap::<_, Coefficient>::new();
        for (exponents, coefficient) in terms {
            *sums.entry(exponents).or_default() += &coefficient;
        }
        let terms = sums.into_iter().filter(|(_, c)| !c.is_zero()).collect();
        Self { terms }
    }

    /// Divides by the gcd of the coefficients, which is positive.
    pub(crate) fn primitive(mut self) -> Self {
        remove_content(self.terms.iter_mut().map(|(_, c)| c));
        self
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    /// `None` if the coefficients are rational.
    pub(crate) fn field(&self) -> Option<&Arc<NumberField>> {
        field_of(self.terms.iter().map(|(_, c)| c))
    }

    /// The length of the longest coordinate of a coefficient.
    pub(crate) fn longest_bits(&self) -> usize {
        self.terms().map(|(_, c)| c.bit_len()).max().unwrap_or(0)
    }

    /// The terms of a positive multiple, as integers. If the polynomial is not rational, each is off
    /// by under `2^-128` of itself, and a rational one is as it was.
    pub(crate) fn into_integer_terms(self) -> Vec<([usize; 3], IBig)> {
        let is_rational = self.field().is_none();
        let terms = self.terms.into_iter();
        if is_rational {
            return terms.map(|(e, c)| (e, c.into_integer())).collect();
        }
        let terms = Vec::from_iter(terms.map(|(e, c)| (e, c.approximation(129))));
        let unit = Dyadic::common_unit(terms.iter().map(|(_, c)| c));
        terms.iter().map(|(e, c)| (*e, c.in_units(unit))).collect()
    }

    /// The total degree; 0 for the zero polynomial.
    pub(crate) fn degree(&self) -> usize {
        let degrees = self.terms().map(|([i, j, k], _)| i + j + k);
        degrees.max().unwrap_or(0)
    }

    /// The degrees in x, in y and in z.
    pub(crate) fn degrees(&self) -> [usize; 3] {
        array::from_fn(|axis| self.terms().map(|(e, _)| e[axis]).max().unwrap_or(0))
    }

    /// The exponents and coefficient of each term that is not zero, in lexicographic order.
    pub(crate) fn terms(&self) -> impl Iterator<Item = ([usize; 3], &Coefficient)> + Clone {
        self.terms.iter().map(|(exponents, c)| (*exponents, c))
    }

    /// The partial derivative.
    pub(crate) fn derivative(&self, axis: usize) -> Self {
        let terms = self.terms().filter(|(exponents, _)| exponents[axis] > 0);
        let terms = terms.map(|(mut exponents, c)| {
            let c = c * &IBig::from(exponents[axis]);
            exponents[axis] -= 1;
            (exponents, c)
        });
        Self {
            terms: terms.collect(),
        }
    }

    /// A positive multiple of `f(centre + scale * x)`, with the finite numbers taken exactly.
    pub(crate) fn substitute(&self, centre: [f64; 3], scale: [f64; 3]) -> Self {
        let scale = scale.map(Dyadic::from_f64);
        if centre == [0.0; 3] {
            return self.scaled(&scale);
        }
        // With centre = m * 2^e, the argument is 2^e * (m + scale / 2^e * x): the shift is by an
        // integer of one word.
        let centre = centre.map(Dyadic::from_f64);
        let units = centre.each_ref().map(Dyadic::exponent);
        let coarse = self.scaled(&units.map(|unit| Dyadic::new(IBig::ONE, unit)));
        let moving = (0..3).filter(|&axis| !centre[axis].is_zero());
        let shifted = moving.fold(coarse, |f, axis| {
            f.shifted(axis, |line| taylor_shift(line, centre[axis].mantissa()))
        });
        shifted.scaled(&array::from_fn(|a| scale[a].clone().scaled(-units[a])))
    }

    /// A positive multiple of `f(point + x)`, for a point in the polynomial's field.
    pub(super) fn translated(&self, point: &[Constant; 3], watch: Watch) -> Result<Self, Halt> {
        let (numerators, denominator) = Univariate::cleared_constants(point);
        let (degree, mut f) = (self.degree(), self.clone());
        let powers = Vec::from_iter((0..=degree).map(|k| IBig::from(denominator.pow(k))));
        let words = (self.longest_bits() + degree * numerators.longest_bits()) / 64 + 8;
        let coordinates = numerators
            .field()
            .or(self.field())
            .map_or(1, |field| field.degree());
        let product_work = 8 * words * coordinates * coordinates;
        (f.terms.iter_mut()).for_each(|([i, j, k], c)| *c *= &powers[degree - *i - *j - *k]);
        for axis in (0..3).filter(|&axis| !point[axis].is_zero()) {
            watch.spend(work_of([
                product_work,
                f.terms().map(|(e, _)| e[axis] * degree / 2).sum(),
            ]))?;
            let by = numerators.term(axis);
            f = f.shifted(axis, |line| {
                let end = line.len();
                for k in (1..end).flat_map(|start| (start..end).rev()) {
                    let carried = &line[k] * &by;
                    line[k - 1] += &carried;
                }
            });
        }
        (f.terms.iter_mut()).for_each(|([i, j, k], c)| *c *= &powers[*i + *j + *k]);
        Ok(f.primitive())
    }

    /// With each of its polynomials in one variable shifted.
    fn shifted(mut self, axis: usize, shift: impl Fn(&mut [Coefficient])) -> Self {
        let others =
            |exponents: &[usize; 3]| (exponents[(axis + 1) % 3], exponents[(axis + 2) % 3]);
        self.terms.sort_by_key(|(exponents, _)| others(exponents));
        let (mut terms, mut line) = (Vec::new(), Vec::new());
        for group in self.terms.chunk_by_mut(|a, b| others(&a.0) == others(&b.0)) {
            let mut exponents = group[0].0;
            for (own, c) in group {
                line.resize(own[axis], Coefficient::ZERO);
                line.push(std::mem::take(c));
            }
            shift(&mut line);
            for (power, c) in line.drain(..).enumerate().filter(|(_, c)| !c.is_zero()) {
                exponents[axis] = power;
                terms.push((exponents, c));
            }
        }
        terms.sort_by_key(|&(exponents, _)| exponents);
        Self { terms }
    }

    /// `f(factors * x)`, times the least power of two that makes its coefficients integers.
    fn scaled(&self, factors: &[Dyadic; 3]) -> Self {
        let degrees = self.degrees();
        let [xs, ys, zs]: [Vec<Dyadic>; 3] = array::from_fn(|axis| {
            let one = Dyadic::from(IBig::ONE);
            let powers = std::iter::successors(Some(one), |power| Some(power * &factors[axis]));
            powers.take(degrees[axis] + 1).collect()
        });
        let scale = |[i, j, k]: [usize; 3]| &(&xs[i] * &ys[j]) * &zs[k];
        let scaled = |(e, c): (_, &Coefficient)| {
            let factor = scale(e);
            let c = c * factor.mantissa();
            Some((c.trailing_zeros()?, e, c, factor.exponent()))
        };
        let terms = Vec::from_iter(self.terms().filter_map(scaled));
        let twos = terms
            .iter()
            .map(|&(twos, _, _, power)| twos as isize + power);
        let unit = twos.min().unwrap_or(0);
        let whole = |(_, e, mut c, power): (_, _, Coefficient, isize)| {
            c.shift(power - unit);
            (e, c)
        };
        Self {
            terms: terms.into_iter().map(whole).collect(),
        }
    }

    /// A positive multiple, whose leading coefficient is rational.
    pub(super) fn with_rational_leading(&self) -> Self {
        let factor = self.terms.last().map(|(_, c)| c.rationaliser());
        let factor = factor.unwrap_or_default();
        Self::from_terms(self.terms().map(|(e, c)| (e, c * &factor)))
    }

    /// The quotient, if the division leaves no remainder over the integers. For a divisor that is
    /// not rational, it is a positive multiple of the quotient over the field.
    pub(crate) fn divide(&self, divisor: &Self) -> Option<Self> {
        let rationalised = divisor.field().map(|_| divisor.with_rational_leading());
        let divisor = rationalised.as_ref().unwrap_or(divisor);
        let ((leading_exponents, leading), rest) = divisor.terms.split_last()?;
        let leading = leading.as_integer()?;
        let minus = |a: [usize; 3], b: [usize; 3]| {
            let [i, j, k] = array::from_fn(|axis| a[axis].checked_sub(b[axis]));
            Some([i?, j?, k?])
        };
        let degrees = self.degrees();
        let room = minus(degrees, divisor.degrees())?;
        let mut remainder = Cube::from_terms(degrees, self.terms.iter().cloned());
        let mut terms: Vec<(_, Coefficient)> = Vec::new();
        let [xs, ys, zs] = degrees.map(|degree| (0..=degree).rev());
        let rows = xs.flat_map(|i| ys.clone().map(move |j| (i, j)));
        for exponents in rows.flat_map(|(i, j)| zs.clone().map(move |k| [i, j, k])) {
            if remainder[exponents].is_zero() {
                continue;
            }
            let [i, j, k] = minus(exponents, *leading_exponents)?;
            minus(room, [i, j, k])?;
            let top = std::mem::take(&mut remainder[exponents]);
            let others =
                (remainder.cells.iter_mut()).chain(terms.iter_mut().map(|term| &mut term.1));
            let quotient = next_digit(top, leading, rationalised.is_some().then_some(others))?;
            for ([a, b, c], coefficient) in rest {
                remainder[[i + a, j + b, k + c]] -= &(coefficient * &quotient);
            }
            terms.push(([i, j, k], quotient));
        }
        terms.reverse();
        if rationalised.is_some() {
            remove_content(terms.iter_mut().map(|(_, c)| c));
        }
        Some(Self { terms })
    }
}
