//! A regular critical point to any precision, and exact answers about it.
//!
//! No precision shows by itself that a number is zero. But the value of a polynomial at such a point
//! is an algebraic number of bounded degree and height, so it is either zero or not very small
//! (in the manner of Canny's gap theorem). `docs/singular.md`
//! derives the bound that is used here.

use dashu_base::{BitTest, EstimatedLog2};
use dashu_int::IBig;

use super::search::Critical;
use crate::algebra::{Ball, Dyadic, Evaluation, Halt, Trivariate, Watch, doubling, settle};

/// Newton's method doubles the bits of a point, less at most about this many.
const LOST_BITS: usize = 20;

/// The bits to which every point is known.
const FIRST_BITS: usize = 72;

/// A polynomial with its derivatives.
pub(super) struct Derivatives {
    pub polynomial: Trivariate,
    gradient: [Trivariate; 3],
    /// The diagonal, and then the entries opposite each axis.
    hessian: [Trivariate; 6],
}

impl Derivatives {
    pub fn new(polynomial: Trivariate) -> Self {
        let gradient = [0, 1, 2].map(|axis| polynomial.derivative(axis));
        let pairs = [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]];
        Self {
            hessian: pairs.map(|[a, b]| gradient[a].derivative(b)),
            gradient,
            polynomial,
        }
    }

    pub fn hessian_determinant(&self) -> Trivariate {
        let [xx, yy, zz, yz, xz, xy] = &self.hessian;
        let products = [
            (1, [xx, yy, zz]),
            (2, [yz, xz, xy]),
            (-1, [xx, yz, yz]),
            (-1, [yy, xz, xz]),
            (-1, [zz, xy, xy]),
        ];
        Trivariate::from_terms(products.into_iter().flat_map(|(weight, [a, b, c])| {
            let product = a.times(b).times(c);
            Vec::from_iter(product.terms().map(|(e, c)| (e, c * &IBig::from(weight))))
        }))
    }

    /// At a regular critical point, `q` is either zero or at least `2^-gap` in size.
    pub fn gap(&self, q: &Trivariate) -> usize {
        let bits = |p: &Trivariate| f64::from((p.height() + 1u8).log2_bounds().1);
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let equation = self.gradient[axis].clone().primitive();
            let (degree, bits) = (equation.degree() as f64, bits(&equation));
            // A point is then on the mirror, or has its value in common with its image.
            let is_even = |p: &Trivariate| p.terms().all(|(e, _)| e[axis] % 2 == 0);
            match is_even(&self.polynomial) && is_even(q) {
                true => [(degree - 1.0) / 2.0, bits / 2.0],
                false => [degree, bits],
            }
            .map(|size| size.max(1.0))
        });
        let solutions = x[0] * y[0] * z[0];
        let shares = [x, y, z].into_iter().map(|[degree, bits]| bits / degree);
        let each = q.degree() as f64 * shares.sum::<f64>() + bits(q);
        let conjugates = self.polynomial.field().map_or(1, |field| field.degree());
        (conjugates as f64 * solutions * each) as usize + 2
    }
}

/// A critical point. Its bits are counted in the half widths of its cell.
pub(super) struct Node<'a> {
    derivatives: &'a Derivatives,
    /// The cell's half widths are 2 to these powers.
    scales: [isize; 3],
    point: [Dyadic; 3],
    /// The bits to which `point` is proven.
    bits: usize,
    /// The places that evaluation is given beyond those that are wanted.
    guard: usize,
}

impl<'a> Node<'a> {
    pub fn new(derivatives: &'a Derivatives, Critical { cell, offset }: Critical) -> Self {
        let [centre, offset] = [cell.centre, offset * cell.half].map(|v| v.to_array());
        let mut node = Self {
            derivatives,
            scales: cell
                .half
                .to_array()
                .map(|half| half.log2().round() as isize),
            point: [0, 1, 2].map(|a| &Dyadic::from_f64(centre[a]) + &Dyadic::from_f64(offset[a])),
            bits: 0,
            guard: 64,
        };
        node.guard += derivatives.polynomial.size_bits(&node.point);
        while node.bits < FIRST_BITS {
            node.step(FIRST_BITS + LOST_BITS, FIRST_BITS);
        }
        node
    }

    /// A box that holds the point.
    pub fn enclosure(&self) -> [Ball; 3] {
        [0, 1, 2].map(|axis| {
            let radius = Dyadic::power_of_two(self.scales[axis] - self.bits as isize);
            Ball::spanning(&[&self.point[axis] - &radius, &self.point[axis] + &radius])
        })
    }

    /// Brings each coordinate within `2^-places`.
    pub fn refine(&mut self, places: usize, watch: Watch) -> Result<(), Halt> {
        let widest = self.scales.into_iter().fold(isize::MIN, isize::max);
        let wanted = places.saturating_add_signed(widest);
        while self.bits < wanted {
            let halved = |bits: &usize| Some(bits / 2 + LOST_BITS);
            let stages = std::iter::successors(Some(wanted + LOST_BITS), halved);
            let stages = Vec::from_iter(stages.take_while(|&bits| bits > self.bits));
            for &bits in stages.iter().rev() {
                self.pay_for(bits, watch)?;
                self.step(bits, bits / 2);
            }
            // The last step only proves the one before.
            self.step(wanted + LOST_BITS, 0);
            if self.bits < wanted {
                self.guard *= 2;
            }
        }
        Ok(())
    }

    /// Whether the point is on the surface.
    pub fn is_singular(&mut self, watch: Watch) -> Result<bool, Halt> {
        let f = &self.derivatives.polynomial;
        // The gradient vanishes, so the value is off only by the square of the point's error.
        let curvature = f.size_bits(&self.point) + f.degree().pow(2).bit_len();
        let gap = self.derivatives.gap(f);
        for bits in [64, 512]
            .into_iter()
            .filter(|&bits| 4 * bits < gap)
            .chain([gap])
        {
            // The value is then within `2^-bits / 8`.
            self.refine((bits + curvature) / 2 + 2, watch)?;
            let error = Dyadic::power_of_two(-(bits as isize) - 3);
            let error = Ball::spanning(&[-&error, error]);
            let value = settle(self.guard, |guard| {
                let value = &Evaluation::new(&self.point, bits + guard).value(f) + &error;
                (value.sign().is_some() || is_below(&value, bits)).then_some(value)
            });
            if value.sign().is_some() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The value of a polynomial to 64 bits, or `None` if it is exactly zero.
    pub fn value(&mut self, q: &Trivariate, watch: Watch) -> Result<Option<Ball>, Halt> {
        let gap = self.derivatives.gap(q);
        for places in doubling(FIRST_BITS) {
            let value = q.value_within(&self.enclosure(), places);
            if value.accuracy() >= 64 && !value.is_zero() {
                return Ok(Some(value));
            } else if is_below(&value, gap) {
                break;
            }
            self.refine(places, watch)?;
        }
        Ok(None)
    }

    fn pay_for(&self, bits: usize, watch: Watch) -> Result<(), Halt> {
        let (f, words) = (&self.derivatives.polynomial, (bits + self.guard) / 64);
        let coordinates = f.field().map_or(1, |field| field.degree());
        let products = f.terms().count() + 8 * f.degree() * coordinates;
        watch.spend(products * (1000 + 8 * words * words.isqrt()))
    }

    /// Newton's step towards a point with this many bits, of which it is to gain about `gain`.
    ///
    /// The mean Hessian on the way to the true point is nearly this one, so that point is within
    /// twice the step. Hence the new one is as good as the step is short, or better.
    fn step(&mut self, bits: usize, gain: usize) {
        let narrowest = self.scales.into_iter().fold(isize::MAX, isize::min);
        let longest = |lengths: [Option<isize>; 3]| {
            let bits = (0..3).filter_map(|axis| Some(self.scales[axis] - lengths[axis]?));
            bits.fold(isize::MAX, isize::min)
        };
        let step = loop {
            let places = |bits: usize| bits.saturating_add_signed(-narrowest) + self.guard;
            if let Some(step) = self.newton(places(bits), places(gain)) {
                let widths = step
                    .each_ref()
                    .map(|s| s.ends())
                    .map(|[lo, hi]| (&hi - &lo).magnitude());
                if gain == 0 || longest(widths) >= (self.bits + gain).min(bits) as isize {
                    break step;
                }
            }
            self.guard *= 2;
        };
        let proven = longest(step.each_ref().map(Ball::magnitude)).min(bits as isize);
        if gain == 0 {
            self.bits = self.bits.max((proven - 1).max(0) as usize);
            return;
        }
        for (axis, step) in step.iter().enumerate() {
            let unit = self.scales[axis] - bits as isize;
            self.point[axis] = (&self.point[axis] - &step.centre()).floor(unit);
        }
        // Twice the step, the step itself, and the last place.
        self.bits = (proven - 2).max(0) as usize;
    }

    /// The inverse Hessian times the gradient, each worked out to so many places.
    fn newton(&self, gradient_places: usize, hessian_places: usize) -> Option<[Ball; 3]> {
        let mut fine = Evaluation::new(&self.point, gradient_places);
        let mut coarse = Evaluation::new(&self.point, hessian_places);
        let [x, y, z] = self.derivatives.gradient.each_ref().map(|p| fine.value(p));
        let [xx, yy, zz, yz, xz, xy] =
            &self.derivatives.hessian.each_ref().map(|p| coarse.value(p));
        let minor = |[a, b, c, d]: [&Ball; 4]| &(a * b) - &(c * d);
        let [a, b, c] = [[yy, zz, yz, yz], [xx, zz, xz, xz], [xx, yy, xy, xy]].map(minor);
        let [bc, ac, ab] = [[xy, xz, xx, yz], [xy, yz, yy, xz], [xz, yz, zz, xy]].map(minor);
        let dot =
            |u: [&Ball; 3], v: [&Ball; 3]| &(&(u[0] * v[0]) + &(u[1] * v[1])) + &(u[2] * v[2]);
        let reciprocal = dot([&a, &ab, &ac], [xx, xy, xz]).reciprocal(hessian_places)?;
        let rows = [[&a, &ab, &ac], [&ab, &b, &bc], [&ac, &bc, &c]];
        Some(rows.map(|row| &dot(row, [&x, &y, &z]) * &reciprocal))
    }
}

/// Whether every member is under `2^-bits` in size.
pub(super) fn is_below(ball: &Ball, bits: usize) -> bool {
    ball.magnitude() <= Some(-(bits as isize))
}
