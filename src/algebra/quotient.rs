//! A number field modulo a prime: polynomials in its generator, modulo the generator's own.
//!
//! That polynomial may factor modulo the prime, so some numbers other than zero may have no inverse.
//! Meeting one is as rare as any other unlucky prime, and is dealt with in the same way (Langemyr
//! and McCallum, "The computation of polynomial greatest common divisors over an algebraic number
//! field").

use dashu_int::IBig;

use super::modular::{Field, Residue};
use super::number_field::power_sums;
use super::residues::Residues;
use super::{Coefficient, NumberField};

/// The ring for a polynomial of degree `N` or less.
pub(super) struct Quotient<const N: usize> {
    base: Field,
    degree: usize,
    /// The generator's power of that degree, in terms of the lower ones.
    overflow: [Residue; N],
    traces: [Residue; N],
}

impl<const N: usize> Quotient<N> {
    /// For the monic polynomial with these lower coefficients.
    pub(super) fn modulo(base: Field, modulus: &[IBig]) -> Self {
        Self {
            base,
            degree: modulus.len(),
            overflow: padded(modulus.iter().map(|c| base.reduce(&-c))),
            traces: padded(power_sums(modulus).iter().map(|c| base.reduce(c))),
        }
    }

    pub(super) fn element(&self, coordinates: impl IntoIterator<Item = Residue>) -> [Residue; N] {
        padded(coordinates)
    }

    #[inline]
    fn each(&self, coordinate: impl Fn(usize) -> Residue) -> [Residue; N] {
        padded((0..self.degree).map(coordinate))
    }

    /// The sum of some products, with one reduction for each coordinate of the unreduced sum.
    #[inline]
    fn dot<const M: usize>(&self, pairs: [[&[Residue; N]; 2]; M]) -> [Residue; N] {
        let (base, degree) = (&self.base, self.degree.min(N));
        let mut sums = [[0; N]; 2];
        let sums = sums.as_flattened_mut();
        for [a, b] in pairs {
            for i in 0..degree {
                for j in 0..degree {
                    base.accumulate(&mut sums[i + j], a[i], b[j]);
                }
            }
        }
        for top in (0..degree - 1).rev() {
            let excess = base.shrink(sums[top + degree]);
            for j in 0..degree {
                base.accumulate(&mut sums[top + j], excess, self.overflow[j]);
            }
        }
        self.each(|k| base.shrink(sums[k]))
    }
}

#[inline]
fn padded<const N: usize>(coordinates: impl IntoIterator<Item = Residue>) -> [Residue; N] {
    let mut element = [Residue::ZERO; N];
    for (place, coordinate) in element.iter_mut().zip(coordinates) {
        *place = coordinate;
    }
    element
}

impl<const N: usize> Residues for Quotient<N>
where
    [Residue; N]: Default,
{
    type Element = [Residue; N];

    fn over(base: Field, field: Option<&NumberField>) -> Self {
        Self::modulo(base, field.expect("the numbers are irrational").modulus())
    }

    fn base(&self) -> &Field {
        &self.base
    }

    fn embed(&self, x: Residue) -> Self::Element {
        padded([x])
    }

    fn image(&self, number: &Coefficient) -> Self::Element {
        padded(number.coordinates().iter().map(|c| self.base.reduce(c)))
    }

    fn coordinates<'a>(&self, x: &'a Self::Element) -> &'a [Residue] {
        &x[..self.degree]
    }

    #[inline]
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        self.each(|k| self.base.add(a[k], b[k]))
    }

    #[inline]
    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        self.each(|k| self.base.sub(a[k], b[k]))
    }

    #[inline]
    fn scale(&self, a: Self::Element, factor: Residue) -> Self::Element {
        self.each(|k| self.base.mul(a[k], factor))
    }

    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element {
        self.dot([[&a, &b]])
    }

    fn sum_of_products(&self, [a, b, c, d]: [Self::Element; 4]) -> Self::Element {
        self.dot([[&a, &b], [&c, &d]])
    }

    /// By the recurrence of Le Verrier and Faddeev, with step `k` scaled by `k` to spare a division.
    fn inverse(&self, x: Self::Element) -> Option<Self::Element> {
        let (base, mut adjugate) = (&self.base, self.one());
        for step in 1..self.degree {
            let product = self.mul(x, adjugate);
            let terms = product.iter().zip(&self.traces);
            let trace = terms.fold(Residue::ZERO, |sum, (&c, &t)| base.mul_add(c, t, sum));
            adjugate = self.scale(product, base.residue(step as u64));
            adjugate[0] = base.sub(adjugate[0], trace);
        }
        Some(self.scale(adjugate, base.inverse(self.mul(x, adjugate)[0])?))
    }
}
