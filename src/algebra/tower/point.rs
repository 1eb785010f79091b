//! A point of the line, the plane or space, with exact coordinates.

use std::sync::Arc;

use dashu_base::{DivRemEuclid, UnsignedAbs};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::root::Root;
use super::{Eliminator, Polynomial, settle};
use crate::algebra::{Ball, Dyadic, Halt, Trivariate, Univariate, power_of_ten};

/// Up to three real algebraic coordinates. Clones share what is learnt about them.
///
/// A polynomial that is evaluated at a point may have no variable beyond its last coordinate.
#[derive(Clone, Debug)]
pub(crate) struct Point(Option<Arc<Storey>>);

#[derive(Debug)]
struct Storey {
    base: Point,
    coordinate: Coordinate,
    multiplicity: usize,
}

#[derive(Debug)]
pub(super) enum Coordinate {
    Rational(RBig),
    Root(Root),
}

impl Point {
    /// The point without coordinates, over which the x-axis lies.
    pub(crate) const GROUND: Self = Self(None);

    /// With one more coordinate.
    pub(crate) fn with(&self, coordinate: &Dyadic) -> Self {
        self.extended(Coordinate::Rational(coordinate.into()), 1)
    }

    pub(super) fn extended(&self, coordinate: Coordinate, multiplicity: usize) -> Self {
        Self(Some(Arc::new(Storey {
            base: self.clone(),
            coordinate,
            multiplicity,
        })))
    }

    fn top(&self) -> &Storey {
        self.0.as_ref().expect("the point has a coordinate")
    }

    pub(super) fn coordinate(&self) -> &Coordinate {
        &self.top().coordinate
    }

    /// Without the last coordinate.
    pub(crate) fn base(&self) -> &Self {
        &self.top().base
    }

    pub(crate) fn dimension(&self) -> usize {
        self.0.as_ref().map_or(0, |top| top.base.dimension() + 1)
    }

    /// The multiplicity of the last coordinate in the fibre that it came from.
    pub(crate) fn multiplicity(&self) -> usize {
        self.top().multiplicity
    }

    /// The same point, and cheaper to work over if its last coordinate proves to be a fraction.
    pub(crate) fn simplified(&self) -> Self {
        if let Coordinate::Root(root) = self.coordinate()
            && let Some(fraction) = root.as_fraction()
        {
            return (self.base()).extended(Coordinate::Rational(fraction), self.multiplicity());
        }
        self.clone()
    }

    /// Bounds on the last coordinate that are at most `2^(1 - bits)` apart.
    pub(crate) fn interval(&self, bits: usize) -> [Dyadic; 2] {
        match self.coordinate() {
            Coordinate::Root(root) => root.interval(bits),
            Coordinate::Rational(value) => {
                let scaled = value.numerator() << bits;
                let (floor, rest) = scaled.div_rem_euclid(value.denominator().as_ibig());
                let ceiling = &floor + u8::from(!rest.is_zero());
                [floor, ceiling].map(|end| Dyadic::new(end, -(bits as isize)))
            }
        }
    }

    /// The sides of a small box that holds the point.
    pub(crate) fn enclosure(&self, bits: usize) -> Vec<Ball> {
        let Some(top) = &self.0 else {
            return Vec::new();
        };
        let mut sides = top.base.enclosure(bits);
        sides.push(Ball::spanning(&self.interval(bits)));
        sides
    }

    /// A positive multiple of `p` as a polynomial in the next variable, if the point is rational.
    pub(super) fn substituted_in(&self, p: &Trivariate) -> Option<Univariate> {
        let (mut values, mut point) = (Vec::new(), self);
        while let Some(top) = &point.0 {
            let Coordinate::Rational(value) = &top.coordinate else {
                return None;
            };
            values.insert(0, value);
            point = &top.base;
        }
        Some(p.coefficients_at(&values))
    }

    /// True only if `p` is not zero here. It is a quick look, which misses very small values.
    pub(crate) fn is_clear_of(&self, p: &Trivariate) -> bool {
        let is_clear = |bits| p.sign_within(&self.enclosure(bits), bits).is_some();
        p.degree() == 0 && !p.is_zero() || [32, 128].into_iter().any(is_clear)
    }

    /// Whether `p` is exactly zero here.
    pub(crate) fn is_zero_of(&self, p: &Polynomial, eliminator: &Eliminator) -> Result<bool, Halt> {
        if p.degree() == 0 {
            return Ok(p.is_zero());
        }
        let (base, axis) = (self.base(), self.dimension() - 1);
        match self.coordinate() {
            _ if p.degrees()[axis] == 0 => base.is_zero_of(p, eliminator),
            Coordinate::Root(root) => root.is_zero_of(p, self, eliminator),
            Coordinate::Rational(value) => {
                base.is_zero_of(&p.specialised(axis, value).into(), eliminator)
            }
        }
    }

    /// `p` without the leading powers of the next variable whose coefficients vanish here; none if
    /// all do.
    pub(crate) fn reduce(
        &self,
        p: &Polynomial,
        eliminator: &Eliminator,
    ) -> Result<Option<Polynomial>, Halt> {
        let (mut p, axis) = (p.clone(), self.dimension());
        while !p.is_zero() {
            if !self.is_zero_of(&eliminator.leading(&p, axis)?, eliminator)? {
                return Ok(Some(p));
            }
            p = eliminator.reductum(&p, axis)?;
        }
        Ok(None)
    }

    /// The last coordinate to within `2^(1 - bits)`, and then rounded to a finite `f64`.
    pub(crate) fn approximate(&self, bits: usize) -> f64 {
        let [lo, hi] = self.interval(bits);
        finite(&RBig::from(&lo.midpoint(&hi)))
    }

    /// The last coordinate to within an ulp, or the nearest finite `f64`. Zero is exact.
    pub(crate) fn round(&self, eliminator: &Eliminator) -> Result<f64, Halt> {
        const BITS: usize = 60;
        if let Coordinate::Rational(value) = self.coordinate() {
            return Ok(finite(value));
        }
        let [lo, hi] = self.interval(BITS);
        if lo.sign() != hi.sign() && self.is_at(&RBig::ZERO, eliminator)? {
            return Ok(0.0);
        }
        let zeros = settle(BITS, |bits| {
            let [lo, hi] = self.interval(bits);
            let least = lo.magnitude().min(hi.magnitude());
            least.filter(|_| lo.sign() == hi.sign())
        });
        Ok(self.approximate(BITS + zeros.min(0).unsigned_abs()))
    }

    /// The last coordinate with this many decimal places, off by less than one in the last.
    pub(crate) fn decimal(&self, places: usize) -> String {
        let [lo, _] = self.interval(places * 10 / 3 + 4);
        let units: IBig = (RBig::from(&lo) * power_of_ten(places as isize)).round();
        let sign = if units < IBig::ZERO { "-" } else { "" };
        let digits = units.unsigned_abs().to_string();
        let digits = "0".repeat((places + 1).saturating_sub(digits.len())) + &digits;
        let (whole, fraction) = digits.split_at(digits.len() - places);
        let point = if places > 0 { "." } else { "" };
        format!("{sign}{whole}{point}{fraction}")
    }

    /// Whether the last coordinate is exactly `value`.
    pub(super) fn is_at(&self, value: &RBig, eliminator: &Eliminator) -> Result<bool, Halt> {
        let p = Univariate::vanishing_at(value);
        let p = Trivariate::from_univariate(&p, self.dimension() - 1);
        self.is_zero_of(&p.into(), eliminator)
    }
}

fn finite(value: &RBig) -> f64 {
    value.to_f64().value().clamp(f64::MIN, f64::MAX)
}
