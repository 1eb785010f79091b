//! What the modular algorithms compute in: the coefficients modulo a prime, be they rational or not,
//! and polynomials in one variable over those.
//!
//! A polynomial is a list of coefficients from the constant one up.

use super::modular::{Field, Residue};
use super::{Coefficient, NumberField};

/// Calls a function that is generic over [`Residues`], with the type that suits a number field.
macro_rules! in_residues {
    ($field:expr, $function:ident($($argument:expr),*)) => {{
        use $crate::algebra::{MAX_FIELD_DEGREE, modular::Field, quotient::Quotient};
        match $field.map_or(1, |field| field.degree()) {
            1 => $function::<Field>($($argument),*),
            2..=4 => $function::<Quotient<4>>($($argument),*),
            _ => $function::<Quotient<MAX_FIELD_DEGREE>>($($argument),*),
        }
    }};
}
pub(super) use in_residues;

/// The work of one product in the residues of a number field, in products of machine words.
pub(super) fn product_work(field: Option<&std::sync::Arc<NumberField>>) -> usize {
    field.map_or(2, |field| 8 + 3 * field.degree().pow(2))
}

/// A ring of coefficients modulo a prime.
pub(super) trait Residues: Sized + Sync {
    /// The default is zero.
    type Element: Copy + Default + PartialEq + Send;

    fn over(base: Field, field: Option<&NumberField>) -> Self;
    fn base(&self) -> &Field;
    fn embed(&self, x: Residue) -> Self::Element;
    fn image(&self, number: &Coefficient) -> Self::Element;
    fn coordinates<'a>(&self, x: &'a Self::Element) -> &'a [Residue];
    fn add(&self, a: Self::Element, b: Self::Element) -> Self::Element;
    fn sub(&self, a: Self::Element, b: Self::Element) -> Self::Element;
    fn scale(&self, a: Self::Element, factor: Residue) -> Self::Element;
    fn mul(&self, a: Self::Element, b: Self::Element) -> Self::Element;
    /// `a * b + c * d`.
    fn sum_of_products(&self, factors: [Self::Element; 4]) -> Self::Element;
    fn inverse(&self, x: Self::Element) -> Option<Self::Element>;

    fn is_unit(&self, x: Self::Element) -> bool {
        self.inverse(x).is_some()
    }

    fn is_zero(x: &Self::Element) -> bool {
        *x == Self::Element::default()
    }

    fn one(&self) -> Self::Element {
        self.embed(self.base().residue(1))
    }

    fn negated(&self, x: Self::Element) -> Self::Element {
        self.sub(Self::Element::default(), x)
    }

    fn pow(&self, base: Self::Element, exponent: u64) -> Self::Element {
        let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
        bits.fold(self.one(), |power, bit| {
            let square = self.mul(power, power);
            match exponent >> bit & 1 {
                0 => square,
                _ => self.mul(square, base),
            }
        })
    }

    /// Inverts units at the cost of one inversion, that of their product; `None` if one is no unit.
    fn invert_all(&self, numbers: &mut [Self::Element]) -> Option<()> {
        let mut product = self.one();
        let mut before = Vec::with_capacity(numbers.len());
        for &x in &*numbers {
            before.push(product);
            product = self.mul(product, x);
        }
        let mut inverse = self.inverse(product)?;
        for (x, before) in numbers.iter_mut().zip(before).rev() {
            (*x, inverse) = (self.mul(inverse, before), self.mul(inverse, *x));
        }
        Some(())
    }

    /// Divides all the coefficients by one number; `None` if that is no unit.
    fn normalise(&self, p: &mut [Self::Element], divisor: Self::Element) -> Option<()> {
        let factor = self.inverse(divisor)?;
        for c in p {
            *c = self.mul(*c, factor);
        }
        Some(())
    }

    fn evaluate(&self, p: &[Self::Element], at: Residue) -> Self::Element {
        let step = |sum, &c| self.add(self.scale(sum, at), c);
        p.iter().rfold(Self::Element::default(), step)
    }

    fn derivative(&self, p: &[Self::Element]) -> Vec<Self::Element> {
        let terms = p.iter().zip(0..).skip(1);
        (terms.map(|(&c, k)| self.scale(c, self.base().residue(k)))).collect()
    }

    /// Replaces `p(t)` by `p(t + by)`.
    fn taylor_shift(&self, p: &mut [Self::Element], by: Residue) {
        for start in (1..p.len()).rev() {
            for k in start..p.len() {
                p[k - 1] = self.add(self.scale(p[k], by), p[k - 1]);
            }
        }
    }

    /// Replaces values at `first`, `first + 1`, ... by the polynomial that takes them.
    /// `reciprocals[k]` is `1 / k`.
    fn interpolate(&self, p: &mut [Self::Element], first: u64, reciprocals: &[Residue]) {
        // Newton's divided differences, and then his form multiplied out.
        for (order, &reciprocal) in reciprocals.iter().enumerate().skip(1) {
            for k in (order..p.len()).rev() {
                p[k] = self.scale(self.sub(p[k], p[k - 1]), reciprocal);
            }
        }
        for start in (1..p.len()).rev() {
            let node = self.base().residue(first + start as u64 - 1);
            for k in start..p.len() {
                p[k - 1] = self.sub(p[k - 1], self.scale(p[k], node));
            }
        }
    }

    /// Replaces `a` by its remainder, times a power of the leading coefficient of `b`, and returns
    /// the exponent. That spares an inversion, which costs as much as a whole gcd of low degree.
    fn pseudo_remainder(&self, a: &mut Vec<Self::Element>, b: &[Self::Element]) -> u64 {
        let (&leading, rest) = b.split_last().expect("b is not zero");
        let mut scalings = 0;
        while a.len() > rest.len() {
            let top = self.negated(a.pop().expect("a is the longer"));
            let untouched = a.len() - rest.len();
            let (low, high) = a.split_at_mut(untouched);
            for c in low {
                *c = self.mul(*c, leading);
            }
            for (c, &other) in high.iter_mut().zip(rest) {
                *c = self.sum_of_products([*c, leading, other, top]);
            }
            scalings += 1;
        }
        while a.pop_if(|c| Self::is_zero(c)).is_some() {}
        scalings
    }

    /// The last remainder of two polynomials without leading zeros. If its leading coefficient is a
    /// unit, no common factor has a higher degree.
    fn gcd(&self, mut a: Vec<Self::Element>, mut b: Vec<Self::Element>) -> Vec<Self::Element> {
        while !b.is_empty() {
            self.pseudo_remainder(&mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        a
    }

    /// The same, made monic if it can be.
    fn monic_gcd(
        &self,
        a: Vec<Self::Element>,
        b: Vec<Self::Element>,
    ) -> Option<Vec<Self::Element>> {
        let mut gcd = self.gcd(a, b);
        let leading = *gcd.last()?;
        self.normalise(&mut gcd, leading)?;
        Some(gcd)
    }

    /// `a / b`, where `b` is monic and divides `a`.
    fn divide(&self, mut a: Vec<Self::Element>, b: &[Self::Element]) -> Vec<Self::Element> {
        let degree = b.len() - 1;
        for top in (degree..a.len()).rev() {
            for (k, &c) in (top - degree..top).zip(b) {
                a[k] = self.sub(a[k], self.mul(c, a[top]));
            }
        }
        a.split_off(degree)
    }
}
