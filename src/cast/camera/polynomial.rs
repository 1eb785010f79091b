//! A polynomial in a camera's own coordinates: `a` and `b` across and down the picture, and `s`
//! along the rays.
//!
//! There, all the rays of a tile share one expansion, whose terms in `a` and `b` are small. See
//! `docs/error-bound.md`.

use glam::{DMat3, DVec3};

use super::primary::PrimaryRays;
use crate::float::{Arithmetic, Lanes, Xyz, power_of_two};
use crate::roots;
use crate::surface::RoundedPolynomial;

/// More than all underflows can lose, once offsets of up to 2^15 pixels have magnified them.
const UNDERFLOW: f64 = power_of_two(-600);
/// Unit vectors that span this much have an inverse that is still far more exact than `f32`.
const LEAST_VOLUME: f64 = power_of_two(-20);

pub(in crate::cast) struct CameraPolynomial {
    pub degree: usize,
    /// One line for each monomial in `a` and `b`, in the order of [`monomials`]. Each has room for
    /// `degree + 1` coefficients in `s`, lowest power first.
    pub coefficients: Vec<f64>,
    /// The powers of `a` and `b` on each line, added up.
    pub orders: Vec<usize>,
    /// The Taylor shifts in `a` and in `b`: each step adds a multiple of its second line to its
    /// first.
    pub steps: [Vec<[usize; 2]>; 2],
    /// The offsets from the primary rays' reference grow as `1 + spread * s`. It is zero for
    /// parallel rays.
    pub spread: f64,
    /// The magnitudes of the primary rays' base point, and of its changes with `a`, `b` and `s`.
    pub extent: [DVec3; 4],
    /// The vectors whose products with those changes make the identity; `None` if the changes
    /// nearly lie in a plane.
    pub duals: Option<[DVec3; 3]>,
    /// A polynomial in `r`. Where those magnitudes add up to at most `r`, it bounds the error of
    /// the polynomial, even once it has been shifted along each axis.
    error: Vec<f64>,
    /// The part of `r` that allows for the primary rays' rays not being quite the camera's.
    slack: f64,
}

/// The powers of `a` and `b` up to this degree, by their sum and then by the power of `b`.
pub(in crate::cast) fn monomials(degree: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..=degree).flat_map(|order| (0..=order).map(move |b| [order - b, b]))
}

/// Where a monomial comes in that order.
#[inline(always)]
pub(in crate::cast) fn place([a, b]: [usize; 2]) -> usize {
    (a + b) * (a + b + 1) / 2 + b
}

/// How far beyond the end of a march, or of a search that stalled, a polynomial is best expanded.
/// The higher the degree, the further those stop short of the roots.
pub(in crate::cast) fn lead(degree: usize) -> f64 {
    (degree as f64 / 40.0).powi(2)
}

impl CameraPolynomial {
    /// Beyond this degree, the polynomial's terms cancel by too many digits in these coordinates.
    pub(in crate::cast) const DEGREE_LIMIT: usize = 20;
    /// Beyond this one, marching a tile costs more than its rays save. On the CPU, so does
    /// expanding it.
    pub(in crate::cast) const TILE_DEGREE_LIMIT: usize = 12;

    /// `None` if the degree is too high.
    pub(in crate::cast) fn new(
        polynomial: &RoundedPolynomial,
        primary: &PrimaryRays,
    ) -> Option<Self> {
        let degree = polynomial.degree();
        if !(1..=Self::DEGREE_LIMIT).contains(&degree) {
            return None;
        }
        let axes = [
            primary.point[0],
            primary.point[1],
            primary.point[2],
            primary.direction[0],
        ];
        let mut coefficients = substitute(polynomial, axes).coefficients;
        let spread = if primary.is_perspective {
            primary.t_half / primary.t_mid
        } else {
            0.0
        };
        if spread != 0.0 {
            for (line, [a, b]) in coefficients.chunks_mut(degree + 1).zip(monomials(degree)) {
                for length in degree - (a + b) + 1..=degree {
                    for k in (0..length).rev() {
                        line[k + 1] += spread * line[k];
                    }
                }
            }
        }

        // The primary rays' own directions differ from these by a few roundings of the same
        // lengths.
        let slack = 2.0 * primary.slack;
        let (substitution, shift) = (4 * polynomial.roundings_at_a_point, 2 * degree + 1);
        let rounding = Arithmetic::DOUBLE.gamma(substitution + 4 * shift);
        let slopes = polynomial.steepness.iter().chain([&0.0]);
        let error = (polynomial.sizes.iter().zip(slopes))
            .map(|(size, slope)| size * rounding + 1.01 * slack * slope + UNDERFLOW);
        Some(Self {
            degree,
            coefficients,
            orders: monomials(degree).map(|[a, b]| a + b).collect(),
            steps: [0, 1].map(|axis| steps(degree, axis)),
            spread,
            extent: axes.map(DVec3::abs),
            duals: duals([axes[1], axes[2], axes[3]]),
            error: error.collect(),
            slack,
        })
    }

    pub(in crate::cast) fn suits_tiles(&self) -> bool {
        self.degree <= Self::TILE_DEGREE_LIMIT
    }

    /// A bound on how far the rays through a square of this side are from its middle one, in each
    /// coordinate.
    pub(in crate::cast) fn half_width(&self, side: u32) -> f64 {
        let [_, across, down, _] = self.extent;
        (across + down).max_element() * f64::from(side) / 2.0 * (1.0 + self.spread)
    }

    /// The run in `s` that is about as long.
    pub(in crate::cast) fn depth_of(&self, side: u32) -> f64 {
        self.half_width(side) / self.extent[3].max_element()
    }

    /// Overwrites `noise` with a bound on the error, as a polynomial in the distance from
    /// `s`, for the rays within these offsets of the primary rays' reference.
    #[inline(always)]
    pub(in crate::cast) fn noise_at<V: Lanes<Scalar = f64>>(
        &self,
        [a, b]: [V; 2],
        s: V,
        noise: &mut [V],
    ) {
        let [base, across, down, along] = self.extent;
        let aside = Xyz::constant(s, across) * a + Xyz::constant(s, down) * b;
        let speed = aside.mul_add(s.constant(self.spread), Xyz::constant(s, along));
        let size = speed.mul_add(s.abs(), aside + Xyz::constant(s, base));
        for (noise, &error) in noise.iter_mut().zip(&self.error) {
            *noise = s.splat(error);
        }
        roots::substitute(noise, size.largest() + self.slack, speed.largest());
    }

    /// The coefficients that can be other than zero, on a line whose powers add up to `order`.
    #[inline(always)]
    pub(in crate::cast) fn line_length(&self, order: usize) -> usize {
        self.degree + 1 - if self.spread == 0.0 { order } else { 0 }
    }

    /// The lines, from the first on, on which this power of `s` can have a coefficient.
    #[inline(always)]
    pub(in crate::cast) fn lines_with(&self, power: usize) -> usize {
        place([self.line_length(power), 0])
    }
}

fn duals(steps: [DVec3; 3]) -> Option<[DVec3; 3]> {
    let lengths = steps.map(DVec3::length);
    let units = DMat3::from_cols_array_2d(&[0, 1, 2].map(|i| (steps[i] / lengths[i]).into()));
    (units.determinant().abs() > LEAST_VOLUME)
        .then(|| [0, 1, 2].map(|i| units.inverse().row(i) / lengths[i]))
}

/// Synthetic division along one axis, for every power of the other.
fn steps(degree: usize, axis: usize) -> Vec<[usize; 2]> {
    let line = |power: usize, other: usize| place([[power, other], [other, power]][axis]);
    let mut steps = Vec::new();
    for other in 0..degree {
        for first in (0..degree - other).rev() {
            let powers = first..degree - other;
            steps.extend(powers.map(|power| [line(power, other), line(power + 1, other)]));
        }
    }
    steps
}

/// The polynomial at `axes[0] + a * axes[1] + b * axes[2] + s * axes[3]`, by its own Horner plan.
fn substitute(polynomial: &RoundedPolynomial, axes: [DVec3; 4]) -> Polynomial {
    let [x, y, z] = [0, 1, 2].map(|axis| axes.map(|vector| vector[axis]));
    let nothing = Polynomial::constant(0.0, polynomial.degree());
    let mut powers = vec![Polynomial::constant(1.0, polynomial.degree())];
    for power in 0..polynomial.plan.height() {
        powers.push(powers[power].times(z));
    }
    let (mut row, mut total) = (nothing.clone(), nothing.clone());
    for (step, coefficient, _) in polynomial.steps() {
        row.add_multiple(coefficient.double, &powers[usize::from(step.z)]);
        (0..step.y).for_each(|_| row = row.times(y));
        if let Some(power) = step.x {
            total.add_multiple(1.0, &std::mem::replace(&mut row, nothing.clone()));
            (0..power).for_each(|_| total = total.times(x));
        }
    }
    total
}

/// A polynomial in `a`, `b` and `s`, laid out as a [`CameraPolynomial`] is.
#[derive(Clone)]
struct Polynomial {
    degree: usize,
    /// The length of a line.
    stride: usize,
    coefficients: Vec<f64>,
}

impl Polynomial {
    /// With room to grow to the degree `room`.
    fn constant(value: f64, room: usize) -> Self {
        let mut coefficients = vec![0.0; place([room + 1, 0]) * (room + 1)];
        coefficients[0] = value;
        Self {
            degree: 0,
            stride: room + 1,
            coefficients,
        }
    }

    fn add_multiple(&mut self, factor: f64, other: &Self) {
        let used = place([other.degree + 1, 0]) * self.stride;
        for (sum, term) in self
            .coefficients
            .iter_mut()
            .zip(&other.coefficients[..used])
        {
            *sum += factor * term;
        }
        self.degree = self.degree.max(other.degree);
    }

    /// The product with `linear[0] + linear[1] * a + linear[2] * b + linear[3] * s`.
    fn times(&self, linear: [f64; 4]) -> Self {
        let mut product = Self::constant(0.0, self.stride - 1);
        product.degree = self.degree + 1;
        for ([a, b], line) in monomials(self.degree).zip(self.coefficients.chunks(self.stride)) {
            let [same, across, down] =
                [[a, b], [a + 1, b], [a, b + 1]].map(|powers| place(powers) * self.stride);
            for (factor, start) in linear.into_iter().zip([same, across, down, same + 1]) {
                let sums = product.coefficients[start..].iter_mut();
                for (sum, term) in sums.zip(&line[..=self.degree - (a + b)]) {
                    *sum += factor * term;
                }
            }
        }
        product
    }
}
