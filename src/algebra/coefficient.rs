//! The coefficients of polynomials: integers, or integer combinations of the powers of a
//! [`NumberField`]'s generator, or of [roots of unity](Cyclotomic).
//!
//! A number that is rational is always held as a plain integer. So equal numbers are equal values,
//! a rational polynomial belongs to every field, and it pays for none.

use std::cmp::Ordering;
use std::ops::{AddAssign, Mul, MulAssign, Neg, SubAssign};
use std::sync::Arc;
use std::{mem, slice};

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::cyclotomic::Cyclotomic;
use super::dyadic::sign_of;
use super::{Ball, Dyadic, NumberField, Univariate, settle};

/// A real algebraic integer. Two that meet must be of one field, unless either is rational, or one is
/// cyclotomic and the other's field [has cosines](NumberField::has_cosines). The derived order is not that of their values.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Coefficient {
    Rational(IBig),
    Irrational(Box<Irrational>),
    Cyclotomic(Box<Cyclotomic>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Irrational {
    field: Arc<NumberField>,
    /// One for each power of the generator below its degree. Some after the first is not zero.
    coordinates: Vec<IBig>,
}

impl Coefficient {
    pub(crate) const ZERO: Self = Self::Rational(IBig::ZERO);
    pub(crate) const ONE: Self = Self::Rational(IBig::ONE);

    /// The sum of the generator's powers, each times its coordinate. Last ones may be left out.
    pub(super) fn new(field: Option<&Arc<NumberField>>, mut coordinates: Vec<IBig>) -> Self {
        match field {
            Some(field) if !coordinates.iter().skip(1).all(IBig::is_zero) => {
                coordinates.resize(field.degree(), IBig::ZERO);
                let field = Arc::clone(field);
                Self::Irrational(Box::new(Irrational { field, coordinates }))
            }
            _ => Self::Rational(coordinates.into_iter().next().unwrap_or_default()),
        }
    }

    pub(super) fn generator(field: &Arc<NumberField>) -> Self {
        Self::new(Some(field), vec![IBig::ZERO, IBig::ONE])
    }

    /// `None` for a rational number, and for a cyclotomic one.
    pub(crate) fn field(&self) -> Option<&Arc<NumberField>> {
        match self {
            Self::Irrational(number) => Some(&number.field),
            _ => None,
        }
    }

    pub(crate) fn as_integer(&self) -> Option<&IBig> {
        match self {
            Self::Rational(integer) => Some(integer),
            _ => None,
        }
    }

    /// For a number that is known to be rational.
    pub(crate) fn into_integer(self) -> IBig {
        match self {
            Self::Rational(integer) => integer,
            _ => panic!("the number is irrational"),
        }
    }

    pub(super) fn coordinates(&self) -> &[IBig] {
        match self {
            Self::Rational(integer) => slice::from_ref(integer),
            Self::Irrational(number) => &number.coordinates,
            Self::Cyclotomic(number) => &number.coordinates,
        }
    }

    /// The caller must leave a coordinate zero just if it was.
    fn coordinates_mut(&mut self) -> &mut [IBig] {
        match self {
            Self::Rational(integer) => slice::from_mut(integer),
            Self::Irrational(number) => &mut number.coordinates,
            Self::Cyclotomic(number) => &mut number.coordinates,
        }
    }

    #[inline]
    pub(crate) fn is_zero(&self) -> bool {
        matches!(self, Self::Rational(integer) if integer.is_zero())
    }

    /// The order against zero.
    #[inline]
    pub(crate) fn sign(&self) -> Ordering {
        match self {
            Self::Rational(integer) => sign_of(integer),
            _ => self.enclosure(1).sign().expect("a bit is known"),
        }
    }

    /// A ball whose radius is under `2^-bits` of its centre. A rational number's has none.
    pub(crate) fn enclosure(&self, bits: usize) -> Ball {
        const GUARD_BITS: usize = 62;
        let narrowed = |evaluate: &dyn Fn(usize) -> Ball| {
            settle(bits + GUARD_BITS, |places| {
                Some(evaluate(places)).filter(|ball| ball.accuracy() > bits)
            })
        };
        match self {
            Self::Rational(integer) => integer.clone().into(),
            Self::Irrational(number) => {
                narrowed(&|places| number.field.evaluate(&number.coordinates, places))
            }
            Self::Cyclotomic(number) => narrowed(&|places| number.evaluate(places)),
        }
    }

    /// The value if it is rational, and otherwise one that is off by under `2^-bits` of itself.
    pub(crate) fn approximation(self, bits: usize) -> Dyadic {
        match self {
            Self::Rational(integer) => integer.into(),
            _ => self.enclosure(bits).centre(),
        }
    }

    /// Off by little more than one rounding, unless that underflows or overflows.
    pub(crate) fn to_f64(&self) -> f64 {
        match self {
            Self::Rational(integer) => integer.to_f64().value(),
            _ => self.enclosure(64).centre().nearest(),
        }
    }

    /// `[m, n]` with `2^(m-1) <= |self| < 2^n`. Zero has none.
    pub(super) fn magnitudes(&self) -> Option<[isize; 2]> {
        match self {
            Self::Rational(integer) if integer.is_zero() => None,
            Self::Rational(integer) => Some([integer.bit_len() as isize; 2]),
            _ => {
                let [a, b] = self.enclosure(8).ends().map(|end| end.magnitude());
                Some([a.min(b)?, a.max(b)?])
            }
        }
    }

    /// The length of the longest coordinate.
    pub(crate) fn bit_len(&self) -> usize {
        let lengths = self.coordinates().iter().map(IBig::bit_len);
        lengths.max().unwrap_or(0)
    }

    /// A bound on the coordinates, and on the size of every conjugate. That of a sum or a product is
    /// at most the sum or the product of these.
    pub(crate) fn height(&self) -> UBig {
        match self {
            Self::Irrational(number) => number.field.height(&number.coordinates),
            _ => self.coordinates().iter().map(|c| c.unsigned_abs()).sum(),
        }
    }

    /// The number of times that 2 divides every coordinate. Zero has none.
    pub(super) fn trailing_zeros(&self) -> Option<usize> {
        let coordinates = self.coordinates().iter();
        coordinates.filter_map(IBig::trailing_zeros).min()
    }

    /// Multiplies by `2^power`, which must leave whole coordinates.
    pub(super) fn shift(&mut self, power: isize) {
        for coordinate in self.coordinates_mut() {
            match power {
                0 => {}
                1.. => *coordinate <<= power as usize,
                _ => *coordinate >>= power.unsigned_abs(),
            }
        }
    }

    /// The gcd of `common` and the coordinates, not all of which are zero.
    pub(crate) fn content_with(&self, mut common: UBig) -> UBig {
        for coordinate in self.coordinates().iter().filter(|c| !c.is_zero()) {
            if !common.is_one() {
                common = common.gcd(coordinate);
            }
        }
        common
    }

    /// Divides by a factor of every coordinate.
    pub(crate) fn divide_exactly(&mut self, divisor: &IBig) {
        for coordinate in self.coordinates_mut() {
            *coordinate /= divisor;
        }
    }

    /// The quotient, if its coordinates are whole.
    pub(super) fn over(&self, divisor: &IBig) -> Option<Self> {
        use dashu_base::DivRem;
        let whole = |coordinate: &IBig| {
            let (quotient, left) = coordinate.div_rem(divisor);
            left.is_zero().then_some(quotient)
        };
        match self {
            Self::Rational(integer) => whole(integer).map(Self::Rational),
            _ => {
                let mut quotient = self.clone();
                for coordinate in quotient.coordinates_mut() {
                    *coordinate = whole(coordinate)?;
                }
                Some(quotient)
            }
        }
    }

    /// A positive number whose product with this one, which is not cyclotomic, is rational.
    pub(super) fn rationaliser(&self) -> Self {
        let Some(field) = self.field() else {
            return Self::ONE;
        };
        let (adjugate, _) = Univariate::new(vec![self.clone()]).adjugate_and_norm(field);
        let adjugate = adjugate.primitive().term(0);
        match adjugate.sign() {
            Ordering::Less => -adjugate,
            _ => adjugate,
        }
    }

    /// Adds or subtracts, as `combine` does with coordinates.
    #[inline]
    fn accumulate(&mut self, other: &Self, combine: impl Fn(&mut IBig, &IBig)) {
        match (&mut *self, other) {
            (Self::Rational(sum), Self::Rational(term)) => combine(sum, term),
            (Self::Cyclotomic(_), _) | (_, Self::Cyclotomic(_)) => {
                *self = self.cyclotomic_sum(other, combine);
            }
            (Self::Rational(sum), Self::Irrational(_)) => {
                let mut sums = vec![mem::take(sum)];
                sums.resize(other.coordinates().len(), IBig::ZERO);
                (sums.iter_mut().zip(other.coordinates())).for_each(|(a, b)| combine(a, b));
                *self = Self::new(other.field(), sums);
            }
            (Self::Irrational(number), _) => {
                debug_assert!(other.field().is_none_or(|field| *field == number.field));
                let sums = &mut number.coordinates;
                (sums.iter_mut().zip(other.coordinates())).for_each(|(a, b)| combine(a, b));
                if sums[1..].iter().all(IBig::is_zero) {
                    *self = Self::Rational(mem::take(&mut sums[0]));
                }
            }
        }
    }
}

/// The field of some numbers; `None` if all are rational.
pub(super) fn field_of<'a>(
    numbers: impl IntoIterator<Item = &'a Coefficient>,
) -> Option<&'a Arc<NumberField>> {
    numbers.into_iter().find_map(Coefficient::field)
}

/// Divides the numbers by the gcd of all their coordinates.
pub(super) fn remove_content<'a>(numbers: impl IntoIterator<Item = &'a mut Coefficient>) {
    let numbers: Vec<_> = numbers.into_iter().filter(|n| !n.is_zero()).collect();
    let content = (numbers.iter()).fold(UBig::ZERO, |common, n| n.content_with(common));
    if !content.is_one() {
        for number in numbers {
            number.divide_exactly(content.as_ibig());
        }
    }
}

impl Default for Coefficient {
    fn default() -> Self {
        Self::ZERO
    }
}

impl<T: Into<IBig>> From<T> for Coefficient {
    fn from(integer: T) -> Self {
        Self::Rational(integer.into())
    }
}

impl Neg for Coefficient {
    type Output = Self;

    fn neg(mut self) -> Self {
        for coordinate in self.coordinates_mut() {
            *coordinate = -mem::take(coordinate);
        }
        self
    }
}

impl AddAssign<&Self> for Coefficient {
    #[inline]
    fn add_assign(&mut self, other: &Self) {
        self.accumulate(other, |sum, term| *sum += term);
    }
}

impl SubAssign<&Self> for Coefficient {
    #[inline]
    fn sub_assign(&mut self, other: &Self) {
        self.accumulate(other, |sum, term| *sum -= term);
    }
}

impl MulAssign<&IBig> for Coefficient {
    #[inline]
    fn mul_assign(&mut self, factor: &IBig) {
        if factor.is_zero() {
            *self = Self::ZERO;
        }
        for coordinate in self.coordinates_mut() {
            *coordinate *= factor;
        }
    }
}

impl Mul<&IBig> for &Coefficient {
    type Output = Coefficient;

    #[inline]
    fn mul(self, factor: &IBig) -> Coefficient {
        match self {
            Coefficient::Rational(integer) => Coefficient::Rational(integer * factor),
            Coefficient::Irrational(number) => {
                let products = number.coordinates.iter().map(|c| c * factor);
                Coefficient::new(self.field(), products.collect())
            }
            Coefficient::Cyclotomic(_) => {
                let mut product = self.clone();
                product *= factor;
                product
            }
        }
    }
}

impl Mul for &Coefficient {
    type Output = Coefficient;

    #[inline]
    fn mul(self, other: Self) -> Coefficient {
        match (self, other) {
            (number, Coefficient::Rational(factor)) | (Coefficient::Rational(factor), number) => {
                number * factor
            }
            (Coefficient::Irrational(a), Coefficient::Irrational(b)) => {
                debug_assert!(a.field == b.field);
                let product = a.field.product(&a.coordinates, &b.coordinates);
                Coefficient::new(self.field(), product)
            }
            _ => self.cyclotomic_product(other),
        }
    }
}

impl std::iter::Sum for Coefficient {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, |mut sum, term| {
            sum += &term;
            sum
        })
    }
}
