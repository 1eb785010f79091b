//! A polynomial in `f64`: quick values that only propose, and signs on convex sets that are proven.

use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};

use dashu_base::BitTest;
use glam::{DMat3, DVec3};
use smallvec::{SmallVec, smallvec};

use super::geometry::Aabb;
use crate::algebra::{Dyadic, Trivariate};
use crate::float::{Arithmetic, power_of_two};

/// The monomials of degree 2 or less, which come first in this order.
#[rustfmt::skip]
const QUADRATIC: [[usize; 3]; 10] = [
    [0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1],
    [2, 0, 0], [0, 2, 0], [0, 0, 2], [0, 1, 1], [1, 0, 1], [1, 1, 0],
];

/// The roundings in a bound that is made from the quadratic terms.
const BOUND_ROUNDINGS: usize = 32;

type Powers = SmallVec<[DVec3; 12]>;
type Coefficients = SmallVec<[f64; 96]>;

/// A positive multiple of an exact polynomial, with no coefficient over 1.
pub(super) struct Rounded {
    pub exact: Trivariate,
    terms: Vec<([usize; 3], f64)>,
    /// The same for Horner's rule: by the powers of x, of y and of z.
    nested: Vec<Vec<Vec<f64>>>,
    degree: usize,
    /// Every monomial that divides a term, and the place of each.
    monomials: Vec<[usize; 3]>,
    places: HashMap<[usize; 3], usize>,
    coefficients: Vec<f64>,
    /// For each axis, the steps of a Taylor shift: the first place gains a multiple of the second.
    shifts: [Vec<[u32; 2]>; 3],
}

/// The Taylor expansion about a point, good within a box round it.
pub(super) struct Expansion {
    pub centre: DVec3,
    pub value: f64,
    pub gradient: DVec3,
    /// Half the Hessian.
    pub form: DMat3,
    /// Bounds on what the higher terms and all rounding add to a value, and to a gradient.
    pub remainder: f64,
    pub slope_remainder: f64,
}

impl Rounded {
    pub fn new(exact: Trivariate) -> Self {
        let terms = rounded_terms(exact.clone());
        let mut closure = BTreeSet::from_iter(terms.iter().map(|&(exponents, _)| exponents));
        let mut pending = Vec::from_iter(closure.iter().copied());
        while let Some(exponents) = pending.pop() {
            for axis in (0..3).filter(|&axis| exponents[axis] > 0) {
                let mut lower = exponents;
                lower[axis] -= 1;
                pending.extend(closure.insert(lower).then_some(lower));
            }
        }
        let higher = closure.into_iter().filter(|e| e.iter().sum::<usize>() > 2);
        let monomials = Vec::from_iter(QUADRATIC.into_iter().chain(higher));
        let places = HashMap::from_iter(monomials.iter().copied().zip(0..));
        let shifts = [0, 1, 2].map(|axis| {
            let mut steps = Vec::new();
            for mut exponents in monomials.iter().copied().filter(|e| e[axis] == 0) {
                let line = Vec::from_iter((0..).map_while(|power| {
                    exponents[axis] = power;
                    places.get(&exponents).map(|&place| place as u32)
                }));
                for start in 0..line.len() {
                    steps.extend(line[start..].array_windows::<2>().rev());
                }
            }
            steps
        });
        let mut coefficients = vec![0.0; monomials.len()];
        let mut nested = vec![Vec::new(); exact.degrees()[0] + 1];
        // They come in lexicographic order, so no list is ever shortened.
        for &([i, j, k], c) in &terms {
            coefficients[places[&[i, j, k]]] = c;
            nested[i].resize(j + 1, Vec::new());
            nested[i][j].resize(k, 0.0);
            nested[i][j].push(c);
        }
        Self {
            degree: exact.degree(),
            exact,
            terms,
            nested,
            monomials,
            places,
            coefficients,
            shifts,
        }
    }

    #[inline(always)]
    fn powers(&self, point: DVec3) -> Powers {
        let (mut powers, mut power) = (Powers::new(), DVec3::ONE);
        for _ in 0..self.degree.max(2) + 1 {
            powers.push(power);
            power *= point;
        }
        powers
    }

    /// With each coefficient changed first.
    #[inline]
    fn horner(&self, point: DVec3, change: impl Fn(f64) -> f64) -> f64 {
        let mut whole = 0.0;
        for plane in self.nested.iter().rev() {
            let mut in_plane = 0.0;
            for line in plane.iter().rev() {
                in_plane = in_plane * point.y
                    + line.iter().rfold(0.0, |sum, &c| sum * point.z + change(c));
            }
            whole = whole * point.x + in_plane;
        }
        whole
    }

    pub fn value(&self, point: DVec3) -> f64 {
        self.horner(point, |c| c)
    }

    /// The value, and a bound on its error that is above 0.
    pub fn value_with_error(&self, point: DVec3) -> (f64, f64) {
        let gamma = Arithmetic::DOUBLE.gamma(2 * self.degree + 8);
        (
            self.value(point),
            gamma * self.size(point.abs()) + self.underflow(),
        )
    }

    /// The sum of the terms' sizes.
    fn size(&self, reach: DVec3) -> f64 {
        self.horner(reach, f64::abs)
    }

    /// What underflows can lose. Each is magnified by at most a power of the frame's reach.
    fn underflow(&self) -> f64 {
        Arithmetic::DOUBLE.underflow * power_of_two(3 * self.degree as i32)
    }

    /// The value and the gradient.
    pub fn jet(&self, point: DVec3) -> (f64, DVec3) {
        let (mut value, mut gradient) = (0.0, DVec3::ZERO);
        for plane in self.nested.iter().rev() {
            let (mut in_plane, mut by_y, mut by_z) = (0.0, 0.0, 0.0);
            for line in plane.iter().rev() {
                let (mut on_line, mut slope) = (0.0, 0.0);
                for c in line.iter().rev() {
                    (on_line, slope) = (on_line * point.z + c, slope * point.z + on_line);
                }
                (in_plane, by_y, by_z) = (
                    in_plane * point.y + on_line,
                    by_y * point.y + in_plane,
                    by_z * point.y + slope,
                );
            }
            (value, gradient) = (
                value * point.x + in_plane,
                gradient * point.x + DVec3::new(value, by_y, by_z),
            );
        }
        (value, gradient)
    }

    /// The coefficients of the powers of z over a point of the plane. With each is a bound on what
    /// rounding does to its term, in a value of the polynomial or of a derivative.
    pub fn over(&self, x: f64, y: f64) -> SmallVec<[[f64; 2]; 12]> {
        let powers = self.powers(DVec3::new(x, y, 0.0));
        let gamma = Arithmetic::DOUBLE.gamma(6 * self.degree + self.terms.len());
        let mut sums: SmallVec<[[f64; 2]; 12]> = smallvec![[0.0; 2]; self.degree + 1];
        for &([i, j, k], c) in &self.terms {
            let term = c * powers[i].x * powers[j].y;
            sums[k] = [sums[k][0] + term, sums[k][1] + gamma * term.abs()];
        }
        sums
    }

    /// The coefficients in `t` along `point + t direction`, of some positive multiple.
    pub fn along(&self, point: DVec3, direction: DVec3) -> SmallVec<[f64; 12]> {
        let mut coefficients = Coefficients::from_slice(&self.coefficients);
        self.shift(&mut coefficients, point, DVec3::ZERO);
        let powers = self.powers(direction);
        let mut sums: SmallVec<[f64; 12]> = smallvec![0.0; powers.len()];
        for (&[i, j, k], c) in self.monomials.iter().zip(&coefficients) {
            sums[i + j + k] += c * powers[i].x * powers[j].y * powers[k].z;
        }
        sums
    }

    /// Makes the coefficients those about a point, and bounds what their errors add up to within these half
    /// widths. Where that would drown the value, they are found exactly and only then rounded.
    fn shift(&self, c: &mut [f64], centre: DVec3, half: DVec3) -> f64 {
        for (steps, by) in self.shifts.iter().zip(centre.to_array()) {
            for &[lower, upper] in steps {
                c[lower as usize] += by * c[upper as usize];
            }
        }
        // A term meets at most two roundings for each degree along each axis.
        let gamma = Arithmetic::DOUBLE.gamma(6 * self.degree + 2);
        let error = gamma * self.size(centre.abs() + half);
        let is_drowned = c[0].abs() + DVec3::from_slice(&c[1..4]).abs().dot(half) <= 8.0 * error;
        if !is_drowned {
            return error;
        }
        c.fill(0.0);
        for (exponents, term) in rounded_terms(self.exact.substitute(centre.into(), [1.0; 3])) {
            c[self.places[&exponents]] = term;
        }
        0.0
    }

    /// For a box that holds all within `radius` of these points, and is within `[-4, 4]^3`.
    pub fn expand_round(&self, points: &[DVec3], radius: f64) -> Expansion {
        let aabb = Aabb::of(points.iter().copied());
        let centre = aabb.centre();
        self.expand(centre, (aabb.max - centre).max(centre - aabb.min) + radius)
    }

    /// For the box with this centre and these half widths.
    pub fn expand(&self, centre: DVec3, half: DVec3) -> Expansion {
        let gamma = |roundings| Arithmetic::DOUBLE.gamma(roundings);
        let half = half * (1.0 + gamma(4));
        let c = &mut Coefficients::from_slice(&self.coefficients)[..];
        let shift_error = self.shift(c, centre, half);
        let powers = &self.powers(half)[..];
        let (mut low, mut higher, mut slopes) = (0.0, 0.0, 0.0);
        for (&[i, j, k], c) in self.monomials.iter().zip(&*c) {
            let size = c.abs() * powers[i].x * powers[j].y * powers[k].z;
            match i + j + k {
                ..=2 => low += size,
                degree => (higher, slopes) = (higher + size, slopes + degree as f64 * size),
            }
        }
        let growth = 1.0 + gamma(c.len() + self.degree + 8);
        let error = low * gamma(BOUND_ROUNDINGS) + shift_error + self.underflow();
        let (diagonal, across) = (&c[4..7], DVec3::from_slice(&c[7..10]) / 2.0);
        Expansion {
            centre,
            value: c[0],
            gradient: DVec3::from_slice(&c[1..4]),
            form: DMat3::from_cols(
                DVec3::new(diagonal[0], across.z, across.y),
                DVec3::new(across.z, diagonal[1], across.x),
                DVec3::new(across.y, across.x, diagonal[2]),
            ),
            remainder: growth * higher + error,
            slope_remainder: (growth * slopes + self.degree as f64 * error) / half.min_element(),
        }
    }

    /// The sign within `radius` of the points' convex hull, if it is seen to be the same all over.
    pub fn sign_near(&self, points: &[DVec3], radius: f64) -> Option<Ordering> {
        self.expand_round(points, radius).sign_near(points, radius)
    }
}

impl Expansion {
    /// By the Bernstein form of the quadratic terms on the points' hull.
    pub fn sign_near(&self, points: &[DVec3], radius: f64) -> Option<Ordering> {
        let (mut least, mut most, mut slope) = (f64::INFINITY, f64::NEG_INFINITY, 0.0_f64);
        for (index, &point) in points.iter().enumerate() {
            let offset = point - self.centre;
            let bent = self.form * offset;
            slope = slope.max((self.gradient + 2.0 * bent).length_squared());
            for other in points[index..].iter().map(|other| other - self.centre) {
                let blossom =
                    self.value + self.gradient.dot(offset + other) / 2.0 + bent.dot(other);
                (least, most) = (least.min(blossom), most.max(blossom));
            }
        }
        let bend = (self.form.abs() * DVec3::ONE).max_element();
        let beyond = radius * ((slope + f64::MIN_POSITIVE).sqrt() + radius * bend);
        let spread = beyond * (1.0 + Arithmetic::DOUBLE.gamma(BOUND_ROUNDINGS)) + self.remainder;
        match () {
            () if least > spread => Some(Ordering::Greater),
            () if most < -spread => Some(Ordering::Less),
            () => None,
        }
    }

    /// Less the multiple of another, for the same box, that takes most from its gradient. On the other's zeros
    /// it has the same values.
    pub fn modulo(&self, other: &Self) -> Self {
        let factor = self.gradient.dot(other.gradient)
            / other.gradient.length_squared().max(f64::MIN_POSITIVE);
        Self {
            centre: self.centre,
            value: self.value - factor * other.value,
            gradient: self.gradient - factor * other.gradient,
            form: self.form - factor * other.form,
            // Doubling covers these roundings, which are far fewer than those in each remainder.
            remainder: 2.0 * (self.remainder + factor.abs() * other.remainder),
            slope_remainder: 2.0 * (self.slope_remainder + factor.abs() * other.slope_remainder),
        }
    }

    /// About how far the polynomial is from its linear interpolant between some points.
    pub fn sag(&self, points: &[DVec3]) -> f64 {
        let edges = points
            .iter()
            .flat_map(|a| points.iter().map(move |b| a - b));
        edges
            .map(|edge| edge.dot(self.form * edge).abs() / 4.0)
            .fold(0.0, f64::max)
    }

    /// The gradient of the quadratic terms.
    pub fn gradient_at(&self, point: DVec3) -> DVec3 {
        self.gradient + 2.0 * self.form * (point - self.centre)
    }
}

/// Those of a positive multiple, each at most 1 in size and off by under two roundings.
fn rounded_terms(exact: Trivariate) -> Vec<([usize; 3], f64)> {
    let terms = exact.into_integer_terms();
    let longest = terms.iter().map(|(_, c)| c.bit_len()).max().unwrap_or(0);
    let round = |(exponents, c)| {
        (
            exponents,
            Dyadic::from(c).scaled(-(longest as isize)).nearest(),
        )
    };
    terms.into_iter().map(round).collect()
}
