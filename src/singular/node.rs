//! A regular critical point to any precision, and exact answers about it.
//!
//! No precision shows by itself that a number is zero. But the value of a polynomial at such a point
//! is an algebraic number of bounded degree and height, so it is either zero or not very small
//! (in the manner of Canny's gap theorem). `docs/singular.md`
//! derives the bound that is used here. It is far from sharp, so where it is long, guessing the point's
//! exact coordinates is tried first.

use dashu_base::{BitTest, EstimatedLog2};
use dashu_int::IBig;
use dashu_ratio::RBig;
use glam::DVec3;

use super::taylor::Cell;
use crate::algebra::{
    Ball, Constant, Dyadic, Evaluation, Germ, Halt, Trivariate, Watch, doubling, exact, settle,
    work_of,
};

/// A critical point is this many half widths inside its inflated cell.
pub(super) const MARGIN: f64 = 0.125;

/// The only critical point in an inflated cell.
#[derive(Clone, Copy)]
pub(super) struct Critical {
    pub cell: Cell,
    /// Its offset from the centre in half widths, to within [`MARGIN`].
    pub offset: DVec3,
}

/// Newton's method doubles the bits of a point, less at most about this many.
const LOST_BITS: usize = 20;

/// The bits to which every point is known.
const FIRST_BITS: usize = 72;

/// The most from which its exact coordinates are guessed.
pub(super) const RECOGNISED_BITS: usize = 4096;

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

    /// The work of a step of Newton's method to this many places.
    pub fn work(&self, places: usize) -> usize {
        let (f, words) = (&self.polynomial, places / 64);
        let coordinates = f.field().map_or(1, |field| field.degree());
        let products = f.terms().count() + 8 * f.degree() * coordinates;
        work_of([products, 8, 125 + words * words.isqrt()])
    }

    /// The gradient and the Hessian, each worked out to so many places.
    pub fn at(&self, point: &[Dyadic; 3], places: [usize; 2]) -> ([Ball; 3], [Ball; 6]) {
        let [mut fine, mut coarse] = places.map(|places| Evaluation::new(point, places));
        let gradient = self.gradient.each_ref().map(|p| fine.value(p));
        (gradient, self.hessian.each_ref().map(|p| coarse.value(p)))
    }

    /// The inverse of the one times the other.
    fn newton(
        &self,
        point: &[Dyadic; 3],
        places @ [_, hessian_places]: [usize; 2],
    ) -> Option<[Ball; 3]> {
        let (gradient, hessian) = self.at(point, places);
        let (rows, determinant) = adjugate(&hessian);
        let reciprocal = determinant.reciprocal(hessian_places)?;
        Some(rows.map(|row| &dot(row.each_ref(), gradient.each_ref()) * &reciprocal))
    }

    /// False only if the surface has no point in a box at which the Hessian is singular.
    pub fn may_be_degenerate(&self, sides: &[Ball; 3]) -> bool {
        let value = |p: &Trivariate| p.value_within(sides, 2 * FIRST_BITS);
        let (_, determinant) = adjugate(&self.hessian.each_ref().map(value));
        value(&self.polynomial).sign().is_none() && determinant.sign().is_none()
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

/// What a critical point is to the surface.
pub(super) enum Verdict {
    /// It is not on it.
    Off,
    /// By the gap.
    Singular,
    /// By exact arithmetic on these coordinates.
    SingularAt([Constant; 3]),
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
                watch.spend(self.derivatives.work(bits + self.guard))?;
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

    /// Whether the point is on the surface, and how that is known.
    pub fn verdict(&mut self, watch: Watch) -> Result<Verdict, Halt> {
        let gap = self.derivatives.gap(&self.derivatives.polynomial);
        for bits in [64, 512].into_iter().filter(|&bits| 4 * bits < gap) {
            if self.is_clear(bits, watch)? {
                return Ok(Verdict::Off);
            }
        }
        // If the guess fails, it has added up to half to the work of the gap.
        let limit = self.derivatives.work(gap / 2) as u64 / 2;
        let guessed = watch.at_most(limit, |watch| self.recognise(watch))?;
        Ok(match guessed.flatten() {
            Some(point) => Verdict::SingularAt(point),
            None if self.is_clear(gap, watch)? => Verdict::Off,
            None => Verdict::Singular,
        })
    }

    /// True only if the value is not zero, and false only if it is under `2^-bits` in size.
    fn is_clear(&mut self, bits: usize, watch: Watch) -> Result<bool, Halt> {
        let f = &self.derivatives.polynomial;
        // The gradient vanishes, so the value is off only by the square of the point's error.
        let curvature = f.size_bits(&self.point) + f.degree().pow(2).bit_len();
        // The value is then within `2^-bits / 8`.
        self.refine((bits + curvature) / 2 + 2, watch)?;
        let error = Dyadic::power_of_two(-(bits as isize) - 3);
        let error = Ball::spanning(&[-&error, error]);
        Ok(settle(self.guard, |guard| {
            let value = &Evaluation::new(&self.point, bits + guard).value(f) + &error;
            (value.sign().is_some() || is_below(&value, bits)).then(|| value.sign().is_some())
        }))
    }

    /// The exact point, if it is singular and its coordinates are simple enough to guess.
    fn recognise(&mut self, watch: Watch) -> Result<Option<[Constant; 3]>, Halt> {
        for places in doubling(256).take_while(|&places| places <= RECOGNISED_BITS) {
            self.refine(places, watch)?;
            let sides = around(&self.point, places);
            let germ = Germ::guess(&self.derivatives.polynomial, &sides, watch)?;
            // There is no other critical point so near.
            let is_this = |germ: &Germ| {
                (0..3).all(|axis| {
                    let reach = exact(MARGIN / 2.0) * RBig::from(2).pow(self.scales[axis]);
                    let offset = &germ.point[axis] - &RBig::from(&self.point[axis]).into();
                    (&offset.abs() - &reach.into()).sign().is_lt()
                })
            };
            if let Some(germ) = germ.filter(|germ| germ.is_singular() && is_this(germ)) {
                return Ok(Some(germ.point));
            }
        }
        Ok(None)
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
            if let Some(step) = self
                .derivatives
                .newton(&self.point, [bits, gain].map(places))
            {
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
}

/// The rows of a symmetric matrix's adjugate, and its determinant.
pub(super) fn adjugate([xx, yy, zz, yz, xz, xy]: &[Ball; 6]) -> ([[Ball; 3]; 3], Ball) {
    let minor = |[a, b, c, d]: [&Ball; 4]| &(a * b) - &(c * d);
    let [a, b, c] = [[yy, zz, yz, yz], [xx, zz, xz, xz], [xx, yy, xy, xy]].map(minor);
    let [bc, ac, ab] = [[xy, xz, xx, yz], [xy, yz, yy, xz], [xz, yz, zz, xy]].map(minor);
    let determinant = dot([&a, &ab, &ac], [xx, xy, xz]);
    (
        [
            [a, ab.clone(), ac.clone()],
            [ab, b, bc.clone()],
            [ac, bc, c],
        ],
        determinant,
    )
}

pub(super) fn dot(u: [&Ball; 3], v: [&Ball; 3]) -> Ball {
    &(&(u[0] * v[0]) + &(u[1] * v[1])) + &(u[2] * v[2])
}

/// The cube within `2^-places` of a point.
pub(super) fn around(point: &[Dyadic; 3], places: usize) -> [Ball; 3] {
    let radius = Dyadic::power_of_two(-(places as isize));
    (point.each_ref()).map(|x| Ball::spanning(&[x - &radius, x + &radius]))
}

/// Whether every member is under `2^-bits` in size.
pub(super) fn is_below(ball: &Ball, bits: usize) -> bool {
    ball.magnitude() <= Some(-(bits as isize))
}
