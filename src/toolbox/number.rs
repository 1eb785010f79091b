//! Exact numbers, and closed intervals between them.

use std::fmt;
use std::str::FromStr;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;

use super::refuse;
use crate::algebra::{exact, power_of_ten};
use crate::{Error, formula};

/// The longest numerator or denominator of an interval's end.
const MAX_END_BITS: usize = 4096;

/// A rational number. As text it is any constant formula, and means what it spells: `0.1` is 1/10.
///
/// ```
/// let number: quadray::toolbox::Number = "0.1 - 1/2".parse()?;
/// assert_eq!((number.to_string(), number.to_f64()), ("-2/5".into(), -0.4));
/// # Ok::<(), quadray::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Number(pub(super) RBig);

impl Number {
    /// The nearest `f64`, which may be infinite.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }
}

/// An integer or a fraction in lowest terms, such as `-1/10`.
impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

impl FromStr for Number {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Ok(Self(formula::read_constant(text)?.0.rounded()))
    }
}

impl TryFrom<f64> for Number {
    type Error = Error;

    /// The exact value of a finite `x`.
    fn try_from(x: f64) -> Result<Self, Error> {
        if !x.is_finite() {
            return refuse(format!("{x} is not a finite number"));
        }
        Ok(Self(exact(x)))
    }
}

/// A closed interval of more than one point. As text it is `A,B`. The default is `0,1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    pub(super) lo: RBig,
    pub(super) hi: RBig,
}

impl Interval {
    /// The interval between finite numbers, with `lo < hi`.
    ///
    /// # Errors
    /// If an end is not finite, or they are not in that order.
    pub fn new(lo: f64, hi: f64) -> Result<Self, Error> {
        Self::between(lo.try_into()?, hi.try_into()?)
    }

    fn between(Number(lo): Number, Number(hi): Number) -> Result<Self, Error> {
        let bits = |x: &RBig| x.numerator().bit_len().max(x.denominator().bit_len());
        if lo >= hi {
            refuse("the interval is empty or a single point: in A,B, A must be less than B")
        } else if bits(&lo).max(bits(&hi)) > MAX_END_BITS {
            refuse(format!(
                "the size of an interval's end is over the limit of {MAX_END_BITS} bits"
            ))
        } else {
            Ok(Self { lo, hi })
        }
    }

    pub(super) fn width(&self) -> RBig {
        &self.hi - &self.lo
    }

    pub(super) fn contains(&self, t: &RBig) -> bool {
        self.lo <= *t && *t <= self.hi
    }

    /// The point that lies this share of the way along.
    pub(super) fn at(&self, share: impl Into<RBig>) -> RBig {
        &self.lo + self.width() * share.into()
    }
}

impl Default for Interval {
    fn default() -> Self {
        let (lo, hi) = (RBig::ZERO, RBig::ONE);
        Self { lo, hi }
    }
}

impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.split(',').collect::<Vec<_>>()[..] {
            [lo, hi] => Self::between(lo.parse()?, hi.parse()?),
            _ => refuse("an interval is two numbers and a comma, such as -1,1"),
        }
    }
}

/// `[lo, hi]` in decimals, rounded outward. Each end moves by less than `slack`, which is positive.
pub(super) fn outward_decimals(lo: &RBig, hi: &RBig, slack: &RBig) -> [String; 2] {
    let places = (RBig::ONE / slack).floor().to_string().len();
    let scale = power_of_ten(places as isize);
    [(lo * &scale).floor(), (hi * &scale).ceil()].map(|units| {
        let sign = if units < 0.into() { "-" } else { "" };
        let digits = units.unsigned_abs().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        match fraction.trim_end_matches('0') {
            "" => format!("{sign}{whole}"),
            fraction => format!("{sign}{whole}.{fraction}"),
        }
    })
}
