//! A form restricted to a line, with the bound on its rounding. See `docs/error-bound.md`.

use super::number::Number;
use super::search::{self, Search};
use crate::float::{Lanes, Mask, Ring, Xyz};
use crate::roots::{Noisy, substitute};
use crate::surface::{Form, Step};

/// The points `point + s * direction`, in frame coordinates.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Line<V, R = V> {
    pub point: Xyz<R>,
    pub direction: Xyz<R>,
    /// How far each coordinate may be from the true ray's, beyond two roundings of each number.
    pub slack: V,
}

/// Restricts one form to packet after packet of lines, in the numbers `R`.
pub(super) struct Restriction<'a, V, R> {
    form: &'a Form,
    /// The latest result, lowest power first, and a bound on the error of each coefficient.
    pub coefficients: Vec<V>,
    pub noise: Vec<V>,
    /// The two registers of the scheme.
    total: Vec<R>,
    row: Vec<R>,
    /// Room for the coefficients of `z^0`, then of `z^1`, and so on.
    powers: Vec<R>,
}

impl<'a, V: Lanes, R: Number<V>> Restriction<'a, V, R> {
    #[inline(always)]
    pub(super) fn new(zero: V, form: &'a Form) -> Self {
        let (length, height) = (form.degree() + 1, form.scheme.height());
        let nothing = R::of(zero, zero);
        let one = R::of(zero + 1.0, zero);
        Self {
            form,
            coefficients: vec![zero; length],
            noise: vec![zero; length],
            total: vec![nothing; length],
            row: vec![nothing; length],
            powers: vec![one; (height + 1) * (height + 2) / 2],
        }
    }

    /// Leaves the form along `line` in `coefficients` and `noise`, for a search within
    /// `[-span, span]`. Returns the lanes in which that is safe from overflow, and the further noise
    /// from underflow.
    #[inline(always)]
    pub(super) fn restrict(&mut self, line: &Line<V, R::Plain>, span: V) -> (V::Mask, V) {
        self.run_scheme(line);
        let (zero, degree) = (span.constant(0.0), search::padded(self.form.degree()));
        let slack = line.slack + V::ARITHMETIC.underflow;
        let (point, direction) = (line.point.heads(), line.direction.heads());
        let (offset, speed) = (point.largest() + slack, direction.largest());

        // The form's slope bound, along the line, turns the line's slack into noise.
        let restriction =
            R::Plain::ARITHMETIC.gamma(2 * self.form.roundings_at_a_point + 2 * degree);
        self.noise.fill(zero);
        for (noise, &steepness) in self.noise.iter_mut().zip(&self.form.steepness) {
            *noise = slack * (1.01 * steepness);
        }
        let mut length = self.form.steepness.len();
        if !R::IS_TRACKED {
            for (noise, &size) in self.noise.iter_mut().zip(&self.form.sizes) {
                *noise = *noise + size * restriction;
            }
            length = self.noise.len();
        }
        substitute(&mut self.noise[..length], offset, speed);

        let search = V::ARITHMETIC.gamma(search::roundings(degree));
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
        let limit = zero + V::ARITHMETIC.reach(degree);
        let is_number = zero.le(point.dot(point) + direction.dot(direction) + slack);
        (is_number & reach.le(limit), lost)
    }

    /// Leaves the form along `line` in `total`.
    #[inline(always)]
    fn run_scheme(&mut self, line: &Line<V, R::Plain>) {
        let (point, direction) = (line.point, line.direction);
        let x = [R::new(point.x), R::new(direction.x)];
        let y = [R::new(point.y), R::new(direction.y)];
        let z = [R::new(point.z), R::new(direction.z)];
        let zero = line.slack.constant(0.0);
        let (nothing, one) = (R::of(zero, zero), self.powers[0]);
        let slot = |power: usize| power * (power + 1) / 2..(power + 1) * (power + 2) / 2;
        for pair in self.form.scheme.heights.windows(2) {
            let (last, next) = (slot(pair[0].into()), slot(pair[1].into()));
            let (done, rest) = self.powers.split_at_mut(next.start);
            for (k, term) in rest[..next.len()].iter_mut().enumerate() {
                *term = if k < last.len() {
                    done[last.start + k]
                } else {
                    nothing
                };
            }
            times_power(rest, last.len(), z, next.len() - last.len(), nothing);
        }

        let (total, row) = (&mut self.total[..], &mut self.row[..]);
        total.fill(nothing);
        let (mut total_length, mut row_length) = (0, 0);
        let mut coefficients = self.form.coefficients.iter().zip(&self.form.tails);
        for step in &self.form.scheme.steps {
            match *step {
                Step::Term { power } => {
                    let (&head, &tail) = coefficients.next().expect("one a term");
                    let coefficient = R::of(zero.rounded(head), zero.constant(tail));
                    let length = usize::from(power) + 1;
                    let powers = &self.powers[slot(power.into())];
                    for (sum, &power) in row.iter_mut().zip(powers) {
                        *sum = coefficient.times_plus(power, *sum);
                    }
                    row_length = row_length.max(length);
                }
                Step::TimesY { power } => {
                    row_length = times_power(row, row_length, y, power.into(), nothing);
                }
                Step::EndRow => {
                    for (sum, term) in total.iter_mut().zip(&mut row[..row_length]) {
                        (*sum, *term) = (term.times_plus(one, *sum), nothing);
                    }
                    (total_length, row_length) = (total_length.max(row_length), 0);
                }
                Step::TimesX { power } => {
                    total_length = times_power(total, total_length, x, power.into(), nothing);
                }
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

/// Multiplies the first `length` coefficients by a power of `start + s * slope`, and returns the
/// new length. The rest are `nothing`, which is zero.
#[inline(always)]
fn times_power<V: Lanes, R: Number<V>>(
    polynomial: &mut [R],
    mut length: usize,
    [start, slope]: [R; 2],
    power: usize,
    nothing: R,
) -> usize {
    // Two factors a sweep: memory, not arithmetic, is the limit here.
    for _ in 0..power / 2 {
        length += 2;
        let (mut first_carry, mut second_carry) = (nothing, nothing);
        for term in &mut polynomial[..length] {
            let once = term.times_plus(start, first_carry);
            first_carry = term.times(slope);
            (*term, second_carry) = (once.times_plus(start, second_carry), once.times(slope));
        }
    }
    if power % 2 == 1 {
        length += 1;
        let mut carry = nothing;
        for term in &mut polynomial[..length] {
            (*term, carry) = (term.times_plus(start, carry), term.times(slope));
        }
    }
    length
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
