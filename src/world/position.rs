//! Points, in a way that shows two copies of a surface to be the same without exact arithmetic.
//!
//! The numbers in a model are decimals, and so whole numbers of a small *grain*. Sums of those are exact
//! modulo `2^64`. If floating point shows that a difference is under `2^63` grains, its residue is the
//! difference itself.

use dashu_base::UnsignedAbs;
use dashu_int::{IBig, UBig};

use crate::algebra::Constant;
use crate::algebra::affine::Vector;
use crate::float::Interval;

/// A grain is a unit in this decimal place.
const PLACES: usize = 24;

/// Under `2^63` grains.
pub(crate) const REACH: f64 = 9e-6;

/// A length in grains, modulo `2^64`; `None` if it is no whole number of them.
pub(crate) type Grains = Option<i64>;

pub(crate) struct Position {
    pub rounded: [Interval; 3],
    pub grains: [Grains; 3],
    pub exact: Box<Vector>,
}

impl Position {
    pub(super) fn new(exact: Vector) -> Self {
        Self {
            rounded: exact.each_ref().map(Constant::enclosure),
            grains: exact.each_ref().map(grains),
            exact: exact.into(),
        }
    }
}

fn grains(number: &Constant) -> Grains {
    let (scale, denominator) = (UBig::from(10u8).pow(PLACES), number.denominator());
    let numerator = number
        .numerator()
        .as_integer()
        .filter(|_| &scale % denominator == UBig::ZERO)?;
    let count = numerator.unsigned_abs() * (scale / denominator);
    let residue = (count & u64::MAX) as i64;
    Some(if *numerator < IBig::ZERO {
        residue.wrapping_neg()
    } else {
        residue
    })
}
