//! Real sums of roots of unity, which hold the cosines and sines of any angles at once.
//!
//! A [`NumberField`](super::NumberField) has a coordinate for each power of its generator: 48 for `cos 1°`, and 4,800
//! for `cos 0.01°`. Here a number has only the terms that it needs, whatever their orders. They are kept in a basis of
//! the kind in Bosma, "Canonical bases for cyclotomic fields", so a number is zero just if it has none.
//!
//! Such numbers have no cheap reciprocal, so they serve only for polynomials along a ray.

mod angle;
mod gcd;
mod subfield;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::BTreeMap;

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};

pub(crate) use self::angle::Angle;
pub(crate) use self::subfield::{CosineField, cosine_polynomial};
use super::{Ball, Coefficient, Constant};

/// The sum of `coordinate * exp(i angle)`. It is real and irrational.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cyclotomic {
    /// Ascending, and all in the basis.
    angles: Vec<Angle>,
    /// None is zero.
    pub(super) coordinates: Vec<IBig>,
}

impl Cyclotomic {
    /// Encloses it, from the cosines to this many places.
    pub(super) fn evaluate(&self, places: usize) -> Ball {
        let (mut centre, mut radius) = (IBig::ZERO, UBig::ZERO);
        for (angle, c) in self.angles.iter().zip(&self.coordinates) {
            centre += c * angle.cosine_in_units(places);
            radius += c.unsigned_abs();
        }
        Ball::new(centre, radius * angle::COSINE_ERROR, -(places as isize))
    }
}

/// Terms that are being added up, with any angles.
#[derive(Default)]
struct Sum(BTreeMap<Angle, IBig>);

impl Sum {
    fn term(&mut self, angle: Angle) -> &mut IBig {
        self.0.entry(angle).or_default()
    }

    /// The corners of a regular polygon sum to zero. For each prime, the basis lacks one corner of every
    /// polygon with that many, which gives way to the others.
    fn reduced(mut self) -> Self {
        for factor in angle::FACTORS {
            let is_lacking = |angle: &Angle, _: &mut IBig| factor.is_last_corner(*angle);
            for (angle, c) in Vec::from_iter(self.0.extract_if(.., is_lacking)) {
                for corner in factor.other_corners(angle) {
                    *self.term(corner) -= &c;
                }
            }
        }
        self
    }

    /// For a real sum whose angles are in the basis.
    fn finish(self) -> Coefficient {
        let terms = self.0.into_iter().filter(|(_, c)| !c.is_zero());
        let (angles, mut coordinates): (Vec<_>, Vec<_>) = terms.unzip();
        match angles[..] {
            [] | [Angle::ZERO] => coordinates.pop().unwrap_or_default().into(),
            _ => Coefficient::Cyclotomic(Box::new(Cyclotomic {
                angles,
                coordinates,
            })),
        }
    }
}

impl Angle {
    pub(crate) fn cosine(self) -> Constant {
        let mut sum = Sum::default();
        for angle in [self, -self] {
            *sum.term(angle) += 1;
        }
        Constant::new(sum.reduced().finish(), 2u8.into())
    }
}

impl Coefficient {
    pub(super) fn is_cyclotomic(&self) -> bool {
        matches!(self, Self::Cyclotomic(_))
    }

    /// The same number, with no field. Any that it has must [have cosines](super::NumberField::has_cosines).
    fn in_cosines(&self) -> Cow<'_, Self> {
        match self.field() {
            Some(field) => Cow::Owned(field.in_cosines(self.coordinates())),
            None => Cow::Borrowed(self),
        }
    }

    /// Those of a number with no field.
    fn roots_of_unity(&self) -> impl Iterator<Item = (Angle, &IBig)> {
        let angles = match self {
            Self::Cyclotomic(number) => &number.angles[..],
            _ => &[Angle::ZERO],
        };
        angles.iter().copied().zip(self.coordinates())
    }

    /// The sum or the difference, as `combine` does with coordinates.
    pub(super) fn cyclotomic_sum(&self, other: &Self, combine: impl Fn(&mut IBig, &IBig)) -> Self {
        let own = self.in_cosines();
        let mut sum = Sum((own.roots_of_unity().map(|(angle, c)| (angle, c.clone()))).collect());
        for (angle, c) in other.in_cosines().roots_of_unity() {
            combine(sum.term(angle), c);
        }
        sum.finish()
    }

    pub(super) fn cyclotomic_product(&self, other: &Self) -> Self {
        let (other, mut sum) = (other.in_cosines(), Sum::default());
        for (first, a) in self.in_cosines().roots_of_unity() {
            for (second, b) in other.roots_of_unity() {
                *sum.term(first + second) += a * b;
            }
        }
        sum.reduced().finish()
    }
}
