//! A polynomial over a box, as its Taylor expansion about the centre, in `f64` with an error bound.
//!
//! The box is mapped onto `[-1, 1]^3`, where no monomial exceeds 1 in size. So sums of the
//! coefficients' sizes bound the polynomial and its derivatives. Unlike a Bernstein form, the
//! expansion needs only the monomials that divide the polynomial's own.

use std::collections::{BTreeSet, HashMap};

use dashu_base::BitTest;
use glam::{DMat3, DVec3, DVec4};

use crate::algebra::{Dyadic, Trivariate, work_of};
use crate::float::{Arithmetic, power_of_two};

/// [`Taylor::curvature`] may be asked of a box this many times as wide.
pub(super) const INFLATION: f64 = 1.25;

/// An expansion is made afresh once its error is a share of its size. That share doubles with each
/// split, from the first of these to the second, since the early cells are few and have many heirs.
const WORN: [f64; 2] = [power_of_two(-42), power_of_two(-16)];

/// The monomials of degree 3 or less, which come first in this order.
#[rustfmt::skip]
const LOW: [[usize; 3]; 20] = [
    [0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1],
    [2, 0, 0], [0, 2, 0], [0, 0, 2], [0, 1, 1], [1, 0, 1], [1, 1, 0],
    [3, 0, 0], [0, 3, 0], [0, 0, 3], [2, 1, 0], [2, 0, 1], [1, 2, 0], [0, 2, 1], [1, 0, 2], [0, 1, 2], [1, 1, 1],
];

/// A box whose half widths are powers of two.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    pub centre: DVec3,
    pub half: DVec3,
}

impl Cell {
    /// Whether it holds the box with this centre and these half widths, but for rounding.
    pub fn holds(&self, centre: DVec3, half: DVec3) -> bool {
        ((centre - self.centre).abs() + half).cmple(self.half).all()
    }
}

/// A polynomial, and the monomials of its expansions.
pub(super) struct Basis<'a> {
    polynomial: &'a Trivariate,
    degree: usize,
    places: HashMap<[usize; 3], usize>,
    /// For each axis, the places of the monomials that differ only in its power, ascending.
    lines: [Vec<Vec<usize>>; 3],
    /// For each monomial, 1 if it takes both signs, and 0 if not.
    is_odd: Vec<f64>,
    /// For each monomial past the low ones, bounds on its first derivatives and on its second.
    bounds: Vec<[DVec3; 3]>,
    /// For each of those, and for the highest, what inflating a cell does to the second.
    growths: Vec<f64>,
    growth: f64,
}

/// A positive multiple of a polynomial, with a cell mapped onto `[-1, 1]^3`.
#[derive(Clone)]
pub(super) struct Taylor {
    pub cell: Cell,
    coefficients: Vec<f64>,
    /// A bound on the sum of the coefficients' errors.
    error: f64,
}

/// An expansion's terms up to degree 3, and bounds on the rest over the cell.
pub(super) struct Jet {
    pub value: f64,
    pub gradient: DVec3,
    pub hessian: DMat3,
    /// The Hessian of each first derivative.
    third: [DMat3; 3],
    /// The range of the whole polynomial.
    pub range: [f64; 2],
    /// What the rest, and all errors, can add to the first derivatives and to the second.
    slope_rest: DVec3,
    bend_rest: DMat3,
    /// The same for the polynomial less half of `point . gradient`, from the cubic terms up.
    pub euler_rest: f64,
    /// The expansion's error, and the rounding of any bound that is made from it.
    pub error: f64,
}

impl<'a> Basis<'a> {
    pub fn new(polynomial: &'a Trivariate) -> Self {
        let mut closure = BTreeSet::from_iter(polynomial.terms().map(|(e, _)| e).chain(LOW));
        let mut pending = Vec::from_iter(closure.iter().copied());
        while let Some(exponents) = pending.pop() {
            for axis in (0..3).filter(|&axis| exponents[axis] > 0) {
                let mut lower = exponents;
                lower[axis] -= 1;
                pending.extend(closure.insert(lower).then_some(lower));
            }
        }
        let total = |exponents: &[usize; 3]| exponents.iter().sum::<usize>();
        let higher = Vec::from_iter(closure.into_iter().filter(|e| total(e) > 3));
        let monomials = [&LOW[..], &higher].concat();
        let places = HashMap::from_iter(monomials.iter().copied().zip(0..));
        let lines = [0, 1, 2].map(|axis| {
            let line = |mut exponents: [usize; 3]| {
                Vec::from_iter((0..).map_while(|power| {
                    exponents[axis] = power;
                    places.get(&exponents).copied()
                }))
            };
            let starts = monomials.iter().copied().filter(|e| e[axis] == 0);
            starts.map(line).filter(|line| line.len() > 1).collect()
        });
        let bounds = |exponents: &[usize; 3]| {
            let e = DVec3::from(exponents.map(|e| e as f64));
            [
                e,
                e * (e - 1.0),
                DVec3::new(e.y * e.z, e.x * e.z, e.x * e.y),
            ]
        };
        let is_odd = |exponents: &[usize; 3]| f64::from(exponents.iter().any(|e| e % 2 == 1));
        Self {
            polynomial,
            degree: polynomial.degree().max(2),
            lines,
            places,
            is_odd: monomials.iter().map(is_odd).collect(),
            bounds: higher.iter().map(bounds).collect(),
            growth: growth(polynomial.degree()),
            growths: higher.iter().map(|e| growth(total(e))).collect(),
        }
    }

    /// The work of making and testing one half of an expansion.
    pub fn work(&self) -> usize {
        let shifts = self.lines.iter().flatten().map(|line| line.len().pow(2));
        400 + 2 * self.places.len() + shifts.sum::<usize>() / 16
    }

    /// The work of [`Self::expand`].
    pub fn exact_work(&self) -> usize {
        let coordinates = self
            .polynomial
            .field()
            .map_or(1, |field| 2 * field.degree());
        let words = (self.polynomial.longest_bits() + 32 * self.degree) / 64;
        work_of([self.work(), coordinates, 100 + 8 * words])
    }

    /// Expands exactly, and only then rounds.
    pub fn expand(&self, cell: Cell) -> Taylor {
        let local = (self.polynomial).substitute(cell.centre.into(), cell.half.into());
        let terms = local.into_integer_terms();
        let longest = terms.iter().map(|(_, c)| c.bit_len()).max().unwrap_or(0);
        let mut coefficients = vec![0.0; self.places.len()];
        for (exponents, c) in terms {
            let c = Dyadic::from(c).scaled(-(longest as isize));
            coefficients[self.places[&exponents]] = c.round_down();
        }
        Taylor {
            cell,
            error: size(&coefficients) * Arithmetic::DOUBLE.gamma(3) + Arithmetic::DOUBLE.underflow,
            coefficients,
        }
    }
}

/// What inflating a cell does to the second derivatives of a monomial of this degree.
fn growth(degree: usize) -> f64 {
    (2..degree).map(|_| INFLATION).product()
}

/// In four sums, which need not wait for each other.
fn size(coefficients: &[f64]) -> f64 {
    let (fours, rest) = coefficients.as_chunks();
    let sums: DVec4 = fours
        .iter()
        .map(|&four| DVec4::from_array(four).abs())
        .sum();
    sums.element_sum() + rest.iter().map(|c| c.abs()).sum::<f64>()
}

impl Taylor {
    pub fn is_worn(&self, root: &Cell) -> bool {
        let share = WORN[0] * (root.half / self.cell.half).element_product();
        self.error > share.min(WORN[1]) * size(&self.coefficients)
    }

    /// The expansions over the lower half and the upper. Putting `(u ± 1) / 2` for `u` does not
    /// raise the sum of the coefficients' sizes, nor that of their errors.
    pub fn split(mut self, basis: &Basis, axis: usize) -> [Self; 2] {
        let rounding = Arithmetic::DOUBLE.gamma(2 * basis.degree) * size(&self.coefficients);
        self.error += rounding + Arithmetic::DOUBLE.underflow;
        self.cell.half[axis] /= 2.0;
        let (mut lower, mut upper) = (self.clone(), self);
        lower.cell.centre[axis] -= lower.cell.half[axis];
        upper.cell.centre[axis] += upper.cell.half[axis];
        let mut pairs = Vec::with_capacity(basis.degree + 1);
        for line in &basis.lines[axis] {
            let halved =
                |(&place, k): (&usize, i32)| [upper.coefficients[place] * power_of_two(-k); 2];
            pairs.extend(line.iter().zip(0..).map(halved));
            for start in (1..pairs.len()).rev() {
                for k in start..pairs.len() {
                    pairs[k - 1] = [pairs[k - 1][0] - pairs[k][0], pairs[k - 1][1] + pairs[k][1]];
                }
            }
            for (&place, [below, above]) in line.iter().zip(pairs.drain(..)) {
                (lower.coefficients[place], upper.coefficients[place]) = (below, above);
            }
        }
        [lower, upper]
    }

    pub fn jet(&self, basis: &Basis) -> Jet {
        let c = &self.coefficients;
        let (mut rest, mut odd, mut even) = (0.0, 0.0, 0.0);
        for (c, is_odd) in c.iter().zip(&basis.is_odd).skip(1) {
            rest += c.abs();
            odd += c.abs() * is_odd;
            even += c * (1.0 - is_odd);
        }
        let roundings = 4 * c.len() + basis.degree + 16;
        let error = self.error + Arithmetic::DOUBLE.gamma(roundings) * (c[0].abs() + rest);
        // A monomial that is never negative has its range about half its coefficient.
        let (middle, radius) = (c[0] + even / 2.0, (rest + odd) / 2.0 + error);
        let degree = basis.degree as f64;
        let mut slopes = DVec3::ZERO;
        let (mut diagonal, mut across) = (DVec3::ZERO, DVec3::ZERO);
        for (c, bounds) in c[LOW.len()..].iter().zip(&basis.bounds) {
            slopes += c.abs() * bounds[0];
            diagonal += c.abs() * bounds[1];
            across += c.abs() * bounds[2];
        }
        let (cubic, higher) = (size(&c[10..LOW.len()]), rest - size(&c[1..LOW.len()]));
        let [xxx, yyy, zzz] = [6.0 * c[10], 6.0 * c[11], 6.0 * c[12]];
        let [xxy, xxz, xyy] = [2.0 * c[13], 2.0 * c[14], 2.0 * c[15]];
        let [yyz, xzz, yzz, xyz] = [2.0 * c[16], 2.0 * c[17], 2.0 * c[18], c[19]];
        Jet {
            value: c[0],
            gradient: DVec3::from_slice(&c[1..4]),
            hessian: symmetric(
                2.0 * DVec3::from_slice(&c[4..7]),
                DVec3::from_slice(&c[7..10]),
            ),
            third: [
                symmetric(DVec3::new(xxx, xyy, xzz), DVec3::new(xyz, xxz, xxy)),
                symmetric(DVec3::new(xxy, yyy, yzz), DVec3::new(yyz, xyz, xyy)),
                symmetric(DVec3::new(xxz, yyz, zzz), DVec3::new(yzz, xzz, xyz)),
            ],
            range: [middle - radius, middle + radius],
            slope_rest: slopes + degree * error,
            bend_rest: symmetric(
                diagonal + degree * degree * error,
                across + degree * degree * error,
            ),
            // A term of degree `k` is left with the factor `1 - k/2`.
            euler_rest: (cubic + slopes.element_sum()) / 2.0 - higher + degree * error,
            error,
        }
    }

    /// How far each entry of the Hessian can be from the jet's, in the inflated cell.
    pub fn curvature(&self, basis: &Basis, jet: &Jet) -> DMat3 {
        let error = DVec3::splat(basis.degree.pow(2) as f64 * basis.growth * jet.error);
        let (mut diagonal, mut across) = (error, error);
        let higher = self.coefficients[LOW.len()..].iter().zip(&basis.growths);
        for ((c, growth), bounds) in higher.zip(&basis.bounds) {
            diagonal += c.abs() * growth * bounds[1];
            across += c.abs() * growth * bounds[2];
        }
        let [x, y, z] = jet.third;
        symmetric(diagonal, across) + (x.abs() + y.abs() + z.abs()) * INFLATION
    }
}

impl Jet {
    /// The derivative along `v` is `a + b . point`, to within `c`, for these `(a, b, c)`.
    #[inline]
    pub fn slope(&self, v: DVec3) -> (f64, DVec3, f64) {
        let form = self.third_along(v);
        let squares = DVec3::new(form.x_axis.x, form.y_axis.y, form.z_axis.z);
        let products = form.x_axis.y.abs() + form.x_axis.z.abs() + form.y_axis.z.abs();
        let radius = squares.abs().element_sum() / 4.0 + products + v.abs().dot(self.slope_rest);
        (
            v.dot(self.gradient) + squares.element_sum() / 4.0,
            self.hessian * v,
            radius,
        )
    }

    /// The second derivative along `v`, and how far it can be from that.
    #[inline]
    pub fn bend(&self, v: DVec3) -> (f64, f64) {
        let linear = (self.third_along(v) * v).abs().element_sum();
        (
            v.dot(self.hessian * v),
            linear + v.abs().dot(self.bend_rest * v.abs()),
        )
    }

    #[inline]
    fn third_along(&self, v: DVec3) -> DMat3 {
        self.third[0] * v.x + self.third[1] * v.y + self.third[2] * v.z
    }
}

/// Each of `across` is opposite its axis: the first is for y and z.
fn symmetric(diagonal: DVec3, across: DVec3) -> DMat3 {
    DMat3::from_cols(
        DVec3::new(diagonal.x, across.z, across.y),
        DVec3::new(across.z, diagonal.y, across.x),
        DVec3::new(across.y, across.x, diagonal.z),
    )
}
