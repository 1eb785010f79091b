//! Exact numbers, and closed intervals between them.

use std::fmt;
use std::str::FromStr;

use dashu_base::{BitTest, UnsignedAbs};
use dashu_ratio::RBig;

use super::refuse;
use crate::algebra::{Constant, Dyadic, Univariate, doubling, exact, power_of_ten};
use crate::{Error, formula};

/// The longest numerator or denominator of an interval's end.
const MAX_END_BITS: usize = 4096;

/// A rational number. As text it is any constant formula, and means what it spells: `0.1` is 1/10.
/// An irrational one is rounded to 53 bits.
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

/// A closed interval of more than one point. As text it is `A,B`, where `A` may be `-inf` and `B`
/// may be `inf`. The default is `0,1`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    /// `None` at infinity. An irrational end is rounded, for work that does not use `irrational`.
    lo: Option<RBig>,
    hi: Option<RBig>,
    irrational: [Option<Constant>; 2],
    /// Whether an end had a constant such as `pi`.
    pub(super) has_rounded_constants: bool,
}

/// An interval with finite ends.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Segment {
    pub lo: RBig,
    pub hi: RBig,
}

/// An end of an interval, in the order of the extended real line.
#[derive(PartialEq, PartialOrd)]
enum End {
    MinusInfinity,
    Finite(RBig),
    PlusInfinity,
}

impl Interval {
    /// From minus infinity to infinity.
    pub const REAL_LINE: Self = Self::of(None, None);

    const fn of(lo: Option<RBig>, hi: Option<RBig>) -> Self {
        Self {
            lo,
            hi,
            irrational: [None, None],
            has_rounded_constants: false,
        }
    }

    /// The interval between two numbers, with `lo < hi`. They may be infinite.
    ///
    /// # Errors
    /// If an end is NaN, or they are not in that order.
    pub fn new(lo: f64, hi: f64) -> Result<Self, Error> {
        let end = |x: f64| match x {
            f64::NEG_INFINITY => Ok(End::MinusInfinity),
            f64::INFINITY => Ok(End::PlusInfinity),
            _ => Number::try_from(x).map(|number| End::Finite(number.0)),
        };
        Self::between(end(lo)?, end(hi)?)
    }

    fn between(lo: End, hi: End) -> Result<Self, Error> {
        if lo >= hi {
            return refuse(
                "the interval is empty or a single point: in A,B, A must be less than B",
            );
        }
        let [lo, hi] = [lo, hi].map(|end| match end {
            End::Finite(x) => Some(x),
            _ => None,
        });
        if lo.iter().chain(&hi).any(|x| bits(x) > MAX_END_BITS) {
            return refuse(format!(
                "the size of an interval's end is over the limit of {MAX_END_BITS} bits"
            ));
        }
        Ok(Self::of(lo, hi))
    }

    /// The ends in decimals, or as `-inf` and `inf`. A decimal that would never end is rounded
    /// outward, past its 20th digit.
    pub fn decimals(&self) -> [String; 2] {
        let decimal = |end: &Option<RBig>, side: usize, infinity: &str| {
            end.as_ref().map_or(infinity.into(), |x| {
                // A decimal that ends has fewer places than its denominator has bits.
                let slack = power_of_ten(-(x.denominator().bit_len().max(20) as isize));
                outward_decimals(x, x, &slack)[side].clone()
            })
        };
        [decimal(&self.lo, 0, "-inf"), decimal(&self.hi, 1, "inf")]
    }

    /// An interval with rational ends, which holds this one and no other root of `p`.
    pub(super) fn rational_for(&self, p: &Univariate) -> Self {
        let end = |side: usize, rounded: &Option<RBig>| {
            let Some(end) = &self.irrational[side] else {
                return rounded.clone();
            };
            let (p, mut end) = (p.without_repeated_roots(), end.to_algebraic());
            let mut bounds = doubling(128).filter_map(|bits| {
                let [lo, hi]: [Dyadic; 2] = end.enclosure(bits).ends();
                let mut near = p.roots_within(&lo, &hi).into_iter();
                near.all(|mut root| root.compare(&mut end).is_eq())
                    .then_some([lo, hi])
            });
            bounds.next().map(|ends| RBig::from(&ends[side]))
        };
        Self {
            has_rounded_constants: self.has_rounded_constants,
            ..Self::of(end(0, &self.lo), end(1, &self.hi))
        }
    }

    /// The interval itself, if it is finite. An irrational end is rounded.
    pub(super) fn finite(&self) -> Option<Segment> {
        let (lo, hi) = self.lo.clone().zip(self.hi.clone())?;
        Some(Segment { lo, hi })
    }

    /// The exact ends, each in its own field, for work that is not defined on an infinite interval.
    pub(super) fn ends(&self) -> Result<[Constant; 2], Error> {
        let Some(Segment { lo, hi }) = self.finite() else {
            return refuse("Bernstein coefficients and common roots need a finite interval");
        };
        let [first, last] = self.irrational.clone();
        Ok([first.unwrap_or(lo.into()), last.unwrap_or(hi.into())])
    }

    /// A segment of the interval that has all of it which is within `reach` of 0.
    pub(super) fn within(&self, reach: &RBig) -> Segment {
        let lo = (self.lo.iter()).fold(-reach, |lo, end| lo.max(end.clone()));
        let hi = (self.hi.iter()).fold(reach.clone(), |hi, end| hi.min(end.clone()));
        let (lo, hi) = match (&self.lo, &self.hi) {
            _ if lo < hi => (lo, hi),
            (Some(lo), Some(hi)) => (lo.clone(), hi.clone()),
            (Some(_), None) => (lo.clone(), lo + RBig::ONE),
            (None, _) => (&hi - RBig::ONE, hi),
        };
        Segment { lo, hi }
    }
}

impl Segment {
    pub fn width(&self) -> RBig {
        &self.hi - &self.lo
    }

    /// The point that lies this share of the way along.
    pub fn at(&self, share: impl Into<RBig>) -> RBig {
        &self.lo + self.width() * share.into()
    }
}

impl Default for Interval {
    fn default() -> Self {
        Self::of(Some(RBig::ZERO), Some(RBig::ONE))
    }
}

impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut irrational, mut has_rounded_constants) = ([None, None], false);
        let mut end = |text: &str, side: usize| -> Result<End, Error> {
            let (is_negative, magnitude) = match text.trim().strip_prefix(['-', '−']) {
                Some(magnitude) => (true, magnitude),
                None => (false, text.trim().trim_start_matches('+')),
            };
            match &*magnitude.to_lowercase() {
                "inf" | "infinity" | "∞" | "oo" if is_negative => Ok(End::MinusInfinity),
                "inf" | "infinity" | "∞" | "oo" => Ok(End::PlusInfinity),
                _ => {
                    let (value, is_rounded) = formula::read_constant(text)?;
                    let end = End::Finite(value.rounded());
                    has_rounded_constants |= is_rounded;
                    irrational[side] = Some(value).filter(|value| value.to_rational().is_none());
                    Ok(end)
                }
            }
        };
        // A comma within brackets is a function's.
        let mut depth = 0;
        let parts = text.split(|c| {
            depth += isize::from("([{".contains(c)) - isize::from(")]}".contains(c));
            c == ',' && depth == 0
        });
        match parts.collect::<Vec<_>>()[..] {
            [lo, hi] => {
                let rounded = Self::between(end(lo, 0)?, end(hi, 1)?)?;
                Ok(Self {
                    irrational,
                    has_rounded_constants,
                    ..rounded
                })
            }
            _ => refuse("an interval is two numbers and a comma, such as -1,1"),
        }
    }
}

fn bits(x: &RBig) -> usize {
    x.numerator().bit_len().max(x.denominator().bit_len())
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
