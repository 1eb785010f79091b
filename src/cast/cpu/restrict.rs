//! A polynomial restricted to a line, with the bound on its rounding. See `docs/error-bound.md`.

use super::number::Number;
use super::register::{Factor, Register};
use super::search::{self, Search};
use crate::cast::line::Line;
use crate::float::{Lanes, Mask, Ring};
use crate::roots::{Noisy, substitute};
use crate::surface::RoundedPolynomial;

/// Restricts one polynomial to packet after packet of lines, in the numbers `R`.
pub(super) struct Restriction<'a, V, R> {
    polynomial: &'a RoundedPolynomial,
    /// The latest result, lowest power first, and a bound on the error of each coefficient.
    pub coefficients: Vec<V>,
    pub noise: Vec<V>,
    /// The two registers of the Horner plan.
    total: Vec<R>,
    row: Vec<R>,
    /// Room for the coefficients of `z^0`, then of `z^1`, and so on.
    powers: Vec<R>,
    /// The relative errors of the restriction and of a search, and the greatest safe coordinate.
    rounding: [V; 2],
    limit: V,
}

impl<'a, V: Lanes, R: Number<V>> Restriction<'a, V, R> {
    #[inline(always)]
    pub(super) fn new(zero: V, polynomial: &'a RoundedPolynomial) -> Self {
        let (length, height) = (polynomial.degree() + 1, polynomial.plan.height());
        let nothing = R::of(zero, zero);
        let (one, degree) = (R::of(zero + 1.0, zero), search::padded(polynomial.degree()));
        Self {
            polynomial,
            coefficients: vec![zero; length],
            noise: vec![zero; length],
            total: vec![nothing; length],
            row: vec![nothing; length],
            powers: vec![one; (height + 1) * (height + 2) / 2],
            rounding: [
                zero + R::Plain::ARITHMETIC.gamma(2 * polynomial.roundings_at_a_point + 2 * degree),
                zero + V::ARITHMETIC.gamma(search::roundings(degree)),
            ],
            limit: zero + V::ARITHMETIC.reach(degree),
        }
    }

    /// Leaves the polynomial along `line` in `coefficients` and `noise`, for a search within
    /// `[-span, span]`. Returns the lanes in which that is safe from overflow, and the further
    /// noise from underflow.
    #[inline(always)]
    pub(super) fn restrict(&mut self, line: &Line<V, R::Plain>, span: V) -> (V::Mask, V) {
        self.run_plan(line);
        let (zero, degree) = (span.constant(0.0), search::padded(self.polynomial.degree()));
        let slack = line.slack + V::ARITHMETIC.underflow;
        let (point, direction) = (line.point.heads(), line.direction.heads());
        let (offset, speed) = (point.largest() + slack, direction.largest());

        // The polynomial's slope bound, along the line, turns the line's slack into noise.
        let [restriction, search] = self.rounding;
        self.noise.fill(zero);
        for (noise, &steepness) in self.noise.iter_mut().zip(&self.polynomial.steepness) {
            *noise = slack * (1.01 * steepness);
        }
        let mut length = self.polynomial.steepness.len();
        if !R::IS_TRACKED {
            for (noise, &size) in self.noise.iter_mut().zip(&self.polynomial.sizes) {
                *noise = *noise + restriction * size;
            }
            length = self.noise.len();
        }
        substitute(&mut self.noise[..length], offset, speed);

        for ((term, coefficient), noise) in
            (self.total.iter().zip(&mut self.coefficients)).zip(&mut self.noise)
        {
            *coefficient = term.head();
            *noise = *noise + term.size() * restriction + coefficient.abs() * search;
        }

        let reach = speed.mul_add(span + 1.0, offset).max(span + 1.0);
        let mut lost = zero + V::ARITHMETIC.underflow;
        for _ in 0..degree {
            lost = lost * reach;
        }
        // Unlike `reach`, this sum is sure to be NaN if the line is.
        let is_number = zero.le(point.dot(point) + direction.dot(direction) + slack);
        (is_number & reach.le(self.limit), lost)
    }

    /// Leaves the polynomial along `line` in `total`.
    #[inline(always)]
    fn run_plan(&mut self, line: &Line<V, R::Plain>) {
        let (point, direction) = (line.point, line.direction);
        let zero = line.slack.constant(0.0);
        let one = self.powers[0];
        let x = Factor::new(point.x, direction.x, one);
        let y = Factor::new(point.y, direction.y, one);
        let z = Factor::new(point.z, direction.z, one);
        let slot = |power: usize| power * (power + 1) / 2..(power + 1) * (power + 2) / 2;
        for pair in self.polynomial.plan.heights.windows(2) {
            let (last, next) = (slot(pair[0].into()), slot(pair[1].into()));
            let (done, rest) = self.powers.split_at_mut(next.start);
            let mut power = Register::new(rest);
            power.add(one, &done[last]);
            power.multiply(&z, pair[1] - pair[0]);
        }

        let (mut total, mut row) = (Register::new(&mut self.total), Register::new(&mut self.row));
        for (step, head, tail) in self.polynomial.steps() {
            let coefficient = R::of(zero.rounded(head), zero.constant(tail));
            row.add(coefficient, &self.powers[slot(step.z.into())]);
            row.multiply(&y, step.y);
            if let Some(power) = step.x {
                total.add(one, row.take());
                total.multiply(&x, power);
            }
        }
    }

    /// The polynomial for a search along `line`. The lanes that would overflow leave the search.
    #[inline(always)]
    pub(super) fn along(
        &mut self,
        line: &Line<V, R::Plain>,
        search: &mut Search<V>,
    ) -> Noisy<'_, V> {
        let zero = line.slack.constant(0.0);
        let far = zero.le(search.far_degree);
        let [from, to] = search.range;
        let (fits, lost) =
            self.restrict(line, V::select(far, zero + 1.0, from.abs().max(to.abs())));
        if (far & search.active).any() {
            invert(&mut self.coefficients, far, search.far_degree, -1.0);
            invert(&mut self.noise, far, search.far_degree, 1.0);
        }
        self.noise[0] = self.noise[0] + lost;
        search.active = search.active & fits;
        Noisy {
            coefficients: &self.coefficients,
            noise: &self.noise,
        }
    }
}

/// In the `far` lanes, turns `p(s)` into `u^degree * p(sign / u)`, up to its overall sign.
#[inline(always)]
fn invert<V: Lanes>(polynomial: &mut [V], far: V::Mask, degree: V, sign: f64) {
    let (original, zero) = (polynomial.to_vec(), degree.constant(0.0));
    for (j, term) in polynomial.iter_mut().enumerate() {
        let mut inverted = zero;
        for (k, &candidate) in original[..original.len() - j].iter().enumerate() {
            let mirrored = (degree - (j + k) as f64).abs().le(zero);
            inverted = V::select(mirrored, candidate, inverted);
        }
        *term = V::select(far, inverted * if j % 2 == 0 { 1.0 } else { sign }, *term);
    }
}
