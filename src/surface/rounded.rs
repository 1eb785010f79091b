//! A polynomial re-expanded exactly about a chosen point, and only then rounded.

use std::sync::OnceLock;

use dashu_base::BitTest;
use dashu_int::IBig;
use glam::DVec3;

use super::dense::Dense;
use super::horner_plan::{HornerPlan, Powers, Step, total};
use super::ranges::is_sparse;
use crate::algebra::Trivariate;
use crate::bernstein::Tensor;
use crate::float::{Arithmetic, Rounded, power_of_two};

/// A positive multiple of a polynomial, whose coefficients' magnitudes sum to at most 1.
pub(crate) struct RoundedPolynomial {
    pub plan: HornerPlan,
    /// In the Horner plan's order, each rounded to nearest.
    pub coefficients: Vec<Rounded>,
    /// What rounding to `f64` left out of each coefficient.
    tails: Vec<f64>,
    /// A polynomial in `r`, lowest power first. Moving each coordinate by at most `e`, within the
    /// cube `[-r, r]^3`, changes the polynomial by at most `e` times its value.
    pub steepness: Vec<f64>,
    /// For each degree, the sum of the magnitudes of its coefficients.
    pub sizes: Vec<f64>,
    /// The most that the degree can be along a ray, by the set of axes on which the ray moves.
    degrees: [u8; 8],
    /// The roundings of one evaluation at a point.
    pub roundings_at_a_point: usize,
    dense: OnceLock<Option<Dense>>,
}

impl RoundedPolynomial {
    /// Rounds `polynomial(center + size * x)`.
    pub(crate) fn new(polynomial: &Trivariate, center: DVec3, size: DVec3) -> Self {
        let local = polynomial.substitute(center.into(), size.into());
        Self::of_terms(&local.into_integer_terms())
    }

    /// From terms with 128 right bits. One that is 0 stands for a number that underflows.
    pub(super) fn of_terms(local: &[([usize; 3], IBig)]) -> Self {
        let mut terms: Vec<(Powers, &IBig)> = (local.iter())
            .map(|(powers, coefficient)| (powers.map(|power| power as u8), coefficient))
            .collect();
        terms.sort_unstable_by_key(|&(powers, _)| std::cmp::Reverse(powers));
        let plan = HornerPlan::new(terms.iter().map(|term| term.0).collect());
        let size: IBig = terms.iter().map(|term| term.1 * term.1.signum()).sum();
        let split = |term: &(Powers, &IBig)| split(term.1, size.bit_len());
        let (heads, tails): (Vec<f64>, Vec<f64>) = terms.iter().map(split).unzip();

        let mut sizes = vec![0.0; plan.degree + 1];
        let mut degrees = [0; 8];
        for (powers, head) in plan.powers.iter().zip(&heads) {
            sizes[total(powers)] += head.abs();
            for (moving, degree) in degrees.iter_mut().enumerate() {
                let on_axis = |axis: usize| powers[axis] * (moving >> axis & 1) as u8;
                *degree = (on_axis(0) + on_axis(1) + on_axis(2)).max(*degree);
            }
        }
        let slope = |degree: usize| degree as f64 * sizes.get(degree).unwrap_or(&0.0);
        let steepness = (1..=plan.degree.max(1)).map(slope).collect();
        Self {
            roundings_at_a_point: plan.roundings_at_a_point(),
            plan,
            coefficients: heads.into_iter().map(Rounded::from).collect(),
            tails,
            steepness,
            sizes,
            degrees,
            dense: OnceLock::new(),
        }
    }

    pub(crate) fn degree(&self) -> usize {
        self.plan.degree
    }

    /// Whether its [own terms](super::ranges) are the way to bound it.
    pub(crate) fn is_sparse(&self) -> bool {
        is_sparse(self.degree(), self.coefficients.len())
    }

    /// A bound on the degree along a ray. It is lower for a ray that keeps a coordinate fixed.
    #[inline]
    pub(crate) fn degree_along(&self, direction: [f64; 3]) -> u8 {
        let moves = |axis: usize| usize::from(direction[axis] != 0.0) << axis;
        self.degrees[moves(0) | moves(1) | moves(2)]
    }

    /// The Horner plan's steps, each with its coefficient's head and tail.
    #[inline(always)]
    pub(crate) fn steps(&self) -> impl ExactSizeIterator<Item = (Step, Rounded, f64)> {
        let terms = self
            .plan
            .steps
            .iter()
            .zip(&self.coefficients)
            .zip(&self.tails);
        terms.map(|((&step, &head), &tail)| (step, head, tail))
    }

    pub(crate) fn terms(&self) -> impl Iterator<Item = (Powers, f64)> + Clone {
        let coefficients = self.coefficients.iter().map(|c| c.double);
        self.plan.powers.iter().copied().zip(coefficients)
    }

    /// `None` if it would have too many terms.
    pub(crate) fn dense(&self) -> Option<&Dense> {
        let new = || Dense::new(&Vec::from_iter(self.terms()), self.degree());
        self.dense.get_or_init(new).as_ref()
    }

    /// The Bernstein form over `[-1, 1]^3`, with each term's powers replaced by `rename` of them.
    pub(super) fn tensor(&self, rename: impl Fn(Powers) -> Powers + Clone) -> Tensor {
        let terms = self.terms().map(move |(powers, c)| (rename(powers), c));
        Tensor::from_powers(terms, Arithmetic::DOUBLE.gamma(1))
    }
}

/// `value / 2^bits`, which is at most 1, as the sum of two `f64`.
fn split(value: &IBig, bits: usize) -> (f64, f64) {
    let dropped = value.bit_len().saturating_sub(120);
    let top = i128::try_from(value >> dropped).expect("120 bits fit");
    let head = top as f64;
    let tail = (top - head as i128) as f64;
    // In two factors, so that only the last product can underflow.
    let shift = (bits - dropped).min(2044) as i32;
    let scale = |x: f64| x * power_of_two(-shift / 2) * power_of_two(-shift - -shift / 2);
    (scale(head), scale(tail))
}
