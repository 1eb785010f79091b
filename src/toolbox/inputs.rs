//! Polynomials and an interval, with all their numbers in one field.

use dashu_int::{IBig, UBig};

use super::Interval;
use crate::Error;
use crate::algebra::{Constant, MAX_FIELD_DEGREE, Univariate, in_one_field};

pub(super) struct Inputs {
    pub lists: Vec<Vec<Constant>>,
    pub ends: [Constant; 2],
    /// Whether an end had a constant such as `pi`, or the field would have been past its limit.
    pub is_rounded: bool,
}

impl Inputs {
    /// # Errors
    /// If the interval is not finite.
    pub fn new(mut lists: Vec<Vec<Constant>>, interval: &Interval) -> Result<Self, Error> {
        lists.extend(interval.ends()?.map(|end| vec![end]));
        let joined = in_one_field(&lists, MAX_FIELD_DEGREE);
        let is_rounded = joined.is_none() || interval.has_rounded_constants;
        let rounded =
            |list: &Vec<Constant>| Vec::from_iter(list.iter().map(|c| c.rounded().into()));
        let mut lists = joined.unwrap_or_else(|| lists.iter().map(rounded).collect());
        let [hi, lo] = [(); 2].map(|()| lists.pop().expect("an end").swap_remove(0));
        Ok(Self {
            lists,
            ends: [lo, hi],
            is_rounded,
        })
    }
}

/// The polynomial that does over the interval what this one does over `[0, 1]`.
pub(super) fn stretched(powers: &[Constant], [lo, hi]: &[Constant; 2]) -> Vec<Constant> {
    let slope = (hi - lo).reciprocal();
    let (numerator, denominator) = composed(powers, [-&(lo * &slope), slope]);
    let power = |k| Constant::new(numerator.term(k), denominator.clone());
    (0..powers.len()).map(power).collect()
}

/// `p(start + slope t)`, as a numerator and a denominator.
pub(super) fn composed(powers: &[Constant], line: [Constant; 2]) -> (Univariate, UBig) {
    let (p, denominator) = Univariate::cleared_constants(powers);
    let (line, scale) = Univariate::cleared_constants(&line);
    let raised = |k| &p.term(k) * &IBig::from(scale.pow(p.degree() - k));
    let homogeneous = Univariate::new((0..=p.degree()).map(raised).collect());
    (
        homogeneous.composed(&line),
        denominator * scale.pow(p.degree()),
    )
}
