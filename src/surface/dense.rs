//! A small polynomial with all its absent terms written out as zeros.
//!
//! A [Horner plan](super::horner_plan) skips those terms, but has to be interpreted. A dense
//! polynomial has one of a few supports, for each of which Horner's rule is compiled straight
//! through. Mirror symmetry is common, and leaves only even powers of a coordinate, so the supports
//! allow for that.

use super::horner_plan::{Powers, are_even};

/// Where sampling a line takes more products than this, a Horner plan is faster for a sparse
/// polynomial: one with under an eighth of its support's terms.
const FEW_PRODUCTS: usize = 600;

/// All the terms up to a degree, with only even powers of the first few variables.
#[derive(Clone, Copy)]
pub(crate) struct Support {
    pub even: usize,
    pub degree: usize,
}

impl Support {
    /// By the number of terms. Each adds to the time that the crate takes to compile.
    #[rustfmt::skip]
    pub(crate) const ALL: [Self; 17] = [
        Self::of(0, 2), Self::of(3, 4), Self::of(2, 4), Self::of(0, 3),
        Self::of(3, 6), Self::of(1, 4), Self::of(2, 6), Self::of(0, 4),
        Self::of(3, 8), Self::of(1, 6), Self::of(2, 8), Self::of(3, 10),
        Self::of(0, 6), Self::of(3, 12), Self::of(2, 10), Self::of(1, 8),
        Self::of(0, 8),
    ];

    const fn of(even: usize, degree: usize) -> Self {
        Self { even, degree }
    }

    /// The difference between successive powers of a variable.
    pub(crate) const fn step(self, variable: usize) -> usize {
        if variable < self.even { 2 } else { 1 }
    }

    /// The most steps that a variable takes, after those that the earlier ones have taken.
    pub(crate) const fn most(self, variable: usize, [first, second]: [usize; 2]) -> usize {
        let taken = first * self.step(0) + second * self.step(1);
        self.degree.saturating_sub(taken) / self.step(variable)
    }

    pub(crate) const fn len(self) -> usize {
        let (mut len, mut i, mut j) = (0, 0, 0);
        while i <= self.most(0, [0, 0]) {
            len += self.most(2, [i, j]) + 1;
            (i, j) = if j < self.most(1, [i, 0]) {
                (i, j + 1)
            } else {
                (i + 1, 0)
            };
        }
        len
    }

    fn is_wasted_on(self, terms: usize) -> bool {
        self.len() * (self.degree + 1) > FEW_PRODUCTS && 8 * terms < self.len()
    }

    /// The powers of each term, descending.
    pub(crate) fn terms(self) -> Vec<[usize; 3]> {
        let mut terms = Vec::new();
        for i in (0..=self.most(0, [0, 0])).rev() {
            for j in (0..=self.most(1, [i, 0])).rev() {
                let powers = |k| [i * self.step(0), j * self.step(1), k * self.step(2)];
                terms.extend((0..=self.most(2, [i, j])).rev().map(powers));
            }
        }
        terms
    }
}

pub(crate) struct Dense {
    /// A place in [`Support::ALL`].
    pub support: usize,
    /// The axis of each variable.
    pub axes: [usize; 3],
    /// The coefficients of the polynomial and then of its derivative along each axis, in the order
    /// of the support's terms. A derivative is divided by its coordinate, if `is_even` says so.
    pub jet: Vec<f64>,
    pub is_even: [bool; 3],
}

impl Dense {
    /// `None` if no support holds these terms, or they are better left to a Horner plan.
    pub(crate) fn new(terms: &[(Powers, f64)], degree: usize) -> Option<Self> {
        let is_mirrored = |axis: usize| are_even(terms.iter().copied(), axis);
        let mut axes = [0, 1, 2];
        axes.sort_by_key(|&axis| !is_mirrored(axis));
        let holds = |support: &Support| {
            degree <= support.degree && axes[..support.even].iter().all(|&axis| is_mirrored(axis))
        };
        let index = Support::ALL.iter().position(holds)?;
        let support = Support::ALL[index];
        if support.is_wasted_on(terms.len()) {
            return None;
        }
        let is_even = [0, 1, 2].map(|axis| axes[..support.even].contains(&axis));

        let coefficient = |powers: [usize; 3]| {
            let is_it =
                |term: &&(Powers, f64)| axes.map(|axis| usize::from(term.0[axis])) == powers;
            terms.iter().find(is_it).map_or(0.0, |term| term.1)
        };
        let derivative = |axis: usize| {
            let variable = axes.iter().take_while(|&&other| other != axis).count();
            let raised = move |mut powers: [usize; 3]| {
                powers[variable] += support.step(variable);
                coefficient(powers) * powers[variable] as f64
            };
            support.terms().into_iter().map(raised)
        };
        let value = support.terms().into_iter().map(coefficient);
        Some(Self {
            support: index,
            axes,
            jet: value.chain((0..3).flat_map(derivative)).collect(),
            is_even,
        })
    }

    /// The most roundings that a term of the value or of a derivative meets: two for its
    /// coefficient, one for each variable's last sum, and two for each power.
    pub(crate) fn roundings(&self) -> usize {
        5 + 2 * Support::ALL[self.support].degree
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn smaller_supports_are_tried_first() {
        assert!(Support::ALL.is_sorted_by_key(|support| support.terms().len()));
    }

    #[test]
    fn mirrored_axes_come_first() {
        let dense = Dense::new(&[([1, 0, 2], 5.0), ([0, 4, 0], 7.0)], 4).unwrap();
        let Support { even, degree } = Support::ALL[dense.support];
        assert_eq!((even, degree, dense.axes), (2, 4, [1, 2, 0]));
    }

    #[test]
    fn a_polynomial_that_is_too_large_or_too_sparse_gets_no_support() {
        let has_support = |degree, count| {
            let term = |powers: [usize; 3]| (powers.map(|power| power as u8), 1.0);
            let terms = Support::of(0, degree).terms().into_iter().take(count);
            Dense::new(&Vec::from_iter(terms.map(term)), degree).is_some()
        };
        assert!(has_support(6, 4) && has_support(8, 21));
        assert!(!has_support(8, 20) && !has_support(9, 220));
    }
}
