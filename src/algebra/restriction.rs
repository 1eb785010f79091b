//! A polynomial in three variables, along a line.
//!
//! This is Horner's rule, nested three deep, on polynomials in `t` that are packed into one integer
//! each. Every axis has its own unit, and so has `t`, so that the integers are as short as the
//! line's digits allow whatever its exponents.

use std::array;

use dashu_base::BitTest;
use dashu_int::IBig;

use super::packing::Slot;
use super::{Coefficient, Dyadic, Trivariate, Univariate};

/// The points `origin + t * direction`, in integers: each coordinate is
/// `(origin + s * direction) * 2^unit`, where `s = t * 2^pace`.
pub(crate) struct Line {
    origin: [IBig; 3],
    direction: [IBig; 3],
    unit: [isize; 3],
    pace: isize,
}

impl Line {
    /// The line through finite numbers, taken exactly.
    pub(crate) fn new(origin: [f64; 3], direction: [f64; 3]) -> Self {
        let [origin, direction] = [origin, direction].map(|v| v.map(Dyadic::from_f64));
        let gaps = (0..3)
            .filter(|&axis| !origin[axis].is_zero() && !direction[axis].is_zero())
            .map(|axis| direction[axis].exponent() - origin[axis].exponent());
        // Only the gap that all axes share can be closed without opening another.
        let pace = match (gaps.clone().min(), gaps.max()) {
            (Some(least), Some(greatest)) => 0.clamp(least, greatest),
            _ => 0,
        };
        let direction = direction.map(|d| d.scaled(-pace));
        let unit = array::from_fn(|axis| Dyadic::common_unit([&origin[axis], &direction[axis]]));
        Self {
            origin: array::from_fn(|axis| origin[axis].in_units(unit[axis])),
            direction: array::from_fn(|axis| direction[axis].in_units(unit[axis])),
            unit,
            pace,
        }
    }
}

impl Trivariate {
    /// The `p` and `e` with `f(origin + t * direction) = p(t) * 2^e`.
    pub(crate) fn along(&self, line: &Line) -> (Univariate, isize) {
        let units = self.terms().map(|(e, _)| weigh(e, line.unit));
        let unit = units.min().unwrap_or(0);

        // No coefficient exceeds the sum of the terms' sizes at |origin| + |direction|.
        let growth = array::from_fn(|axis| {
            let (origin, direction) = (&line.origin[axis], &line.direction[axis]);
            origin.bit_len().max(direction.bit_len()) as isize + 1 + line.unit[axis]
        });
        let size = |(e, c): (_, &Coefficient)| c.bit_len() + (weigh(e, growth) - unit) as usize;
        let largest = self.terms().map(size).max().unwrap_or(0);
        let slot = Slot::holding(largest + self.terms.len().bit_len());

        // Each coordinate of the coefficients makes a rational polynomial of its own.
        let restricted = |coordinate| {
            let horner = Horner {
                line,
                slot,
                unit,
                coordinate,
            };
            slot.unpack(&horner.evaluate(&self.terms, 0))
        };
        let in_s = match self.field() {
            None => Univariate::from_integers(restricted(0)),
            Some(field) => {
                let parts = Vec::from_iter((0..field.degree()).map(restricted));
                let coefficient = |k: usize| {
                    let own = parts.iter().map(|p| p.get(k).cloned().unwrap_or_default());
                    Coefficient::new(Some(field), own.collect())
                };
                Univariate::new((0..=self.degree()).map(coefficient).collect())
            }
        };
        let (in_t, rescaled) = in_s.stretched(line.pace);
        (in_t, unit + rescaled)
    }
}

fn weigh(exponents: [usize; 3], weights: [isize; 3]) -> isize {
    (0..3).map(|a| exponents[a] as isize * weights[a]).sum()
}

struct Horner<'a> {
    line: &'a Line,
    slot: Slot,
    /// The result is counted in units of `2^unit`.
    unit: isize,
    coordinate: usize,
}

impl Horner<'_> {
    /// The packed sum of terms that agree before `axis`, without the variables before `axis`.
    fn evaluate(&self, terms: &[([usize; 3], Coefficient)], axis: usize) -> IBig {
        if axis == 3 {
            let (exponents, coefficient) = &terms[0];
            let shift = (weigh(*exponents, self.line.unit) - self.unit) as usize;
            let own = coefficient.coordinates().get(self.coordinate);
            return own.map_or(IBig::ZERO, |own| own << shift);
        }
        let mut sum = IBig::ZERO;
        let mut groups = terms
            .chunk_by(|a, b| a.0[axis] == b.0[axis])
            .rev()
            .peekable();
        while let Some(group) = groups.next() {
            sum += self.evaluate(group, axis + 1);
            let next_power = groups.peek().map_or(0, |next| next[0].0[axis]);
            for _ in next_power..group[0].0[axis] {
                let raised = (&sum * &self.line.direction[axis]) << self.slot.bits();
                sum = raised + sum * &self.line.origin[axis];
            }
        }
        sum
    }
}
