//! Polynomials whose coefficients are balls, in place of cyclotomic ones of thousands of terms.
//!
//! Most rays that reach exact arithmetic are only near to a tie. Some hundred bits then show that their roots are
//! simple, and put those in order. The exact polynomial is made only for a sign that they leave open.

use std::array;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use dashu_int::IBig;

use super::affine::{Ring, coordinates, identity};
use super::{
    Affine, Algebraic, AlgebraicLine, Ball, Constant, Dyadic, Linear, Trivariate, Univariate,
    exact, settle,
};

/// The precision of a line, and more for each degree, since a remainder sequence loses some at every step.
const BITS: usize = 384;
const BITS_FOR_A_DEGREE: usize = 16;

/// Roots are first enclosed to so many places.
const ROOT_PLACES: usize = 128;

/// A polynomial along a line, with no repeated root.
#[derive(Debug)]
pub(super) struct Enclosed {
    surface: Arc<Trivariate>,
    line: AlgebraicLine,
    /// From the constant one up.
    coefficients: Vec<Ball>,
    exact: OnceLock<Arc<Univariate>>,
}

impl Enclosed {
    /// A positive multiple.
    pub(super) fn exact(&self) -> &Arc<Univariate> {
        let f = &self.surface;
        (self.exact).get_or_init(|| self.line.restrict(f, f.degree()).into())
    }

    /// About the value, if its sign is sure.
    pub(super) fn value_at(&self, t: &Dyadic) -> Option<Dyadic> {
        let value = Ball::from(t).substituted_in(&self.coefficients);
        value.sign().map(|_| value.centre())
    }

    /// `p(-t)`.
    pub(super) fn reflected(&self) -> Self {
        let terms = self.coefficients.iter().enumerate();
        Self {
            surface: Arc::clone(&self.surface),
            line: AlgebraicLine {
                origin: self.line.origin.clone(),
                direction: self.line.direction.each_ref().map(|x| -x),
            },
            coefficients: Vec::from_iter(
                terms.map(|(k, c)| if k % 2 == 1 { -c } else { c.clone() }),
            ),
            exact: OnceLock::new(),
        }
    }
}

impl PartialEq for Enclosed {
    fn eq(&self, other: &Self) -> bool {
        self.surface == other.surface && self.line == other.line
    }
}

impl AlgebraicLine {
    /// The sign of `f` far back along a line that is cyclotomic, and its real roots, ascending. `None` for any other
    /// line, and unless balls show that no root is repeated.
    pub(crate) fn simple_roots(&self, f: &Arc<Trivariate>) -> Option<(Ordering, Vec<Algebraic>)> {
        let mut numbers = self.origin.iter().chain(&self.direction);
        numbers
            .any(|x| x.numerator().is_cyclotomic())
            .then_some(())?;
        let bits = BITS + BITS_FOR_A_DEGREE * f.degree();
        let coordinate = |axis: usize| {
            let terms = [
                ([0; 3], &self.origin[axis]),
                ([1, 0, 0], &self.direction[axis]),
            ];
            sum(terms.into_iter().map(|(powers, c)| (powers, c.ball(bits))))
        };
        let mut coefficients = Vec::new();
        for ([power, ..], c) in substituted(f, &array::from_fn(coordinate), &IBig::ONE, bits) {
            coefficients.resize(power, Ball::default());
            coefficients.push(c);
        }
        let (first, count) = sturm(&coefficients, bits)?;

        // So many stretches that are apart, each with a change of sign, have one root each.
        let (near, margin) = (
            Ball::centres(&coefficients),
            Dyadic::power_of_two(-(ROOT_PLACES as isize)),
        );
        let polynomial = Arc::new(Enclosed {
            surface: Arc::clone(f),
            line: self.clone(),
            coefficients,
            exact: OnceLock::new(),
        });
        let root = |mut near: Algebraic| {
            let [lo, hi] = near.enclosure(ROOT_PLACES).ends();
            Algebraic::enclosed(&polynomial, &lo - &margin, &hi + &margin)
        };
        let roots: Vec<_> = near.real_roots().map(root).collect::<Option<_>>()?;
        let are_apart = roots.array_windows().all(|[a, b]| a.hi() < b.lo());
        (are_apart && roots.len() == count).then_some((first, roots))
    }

    /// Encloses the [gradient](Self::gradient) at `t`.
    pub(crate) fn gradient_at(
        &self,
        f: &Trivariate,
        linear: Option<&Linear>,
        t: &mut Algebraic,
    ) -> [Ball; 3] {
        let (t, ball) = (t.enclosure(ROOT_PLACES), |x: &Constant| {
            x.ball(2 * ROOT_PLACES)
        });
        let point = [0, 1, 2].map(|k| &ball(&self.origin[k]) + &(&ball(&self.direction[k]) * &t));
        let own = [0, 1, 2].map(|axis| f.derivative(axis).value_within(&point, 2 * ROOT_PLACES));
        let matrix = linear.map_or_else(identity, Linear::exact);
        array::from_fn(|axis| {
            let terms = (0..3).map(|row| &own[row] * &ball(&matrix[row][axis]));
            terms.fold(Ball::default(), |sum, term| &sum + &term)
        })
    }
}

/// The sign of a polynomial far to the left, and its number of real roots by Sturm's theorem; if each remainder's
/// degree is sure, and the last is a constant.
fn sturm(coefficients: &[Ball], bits: usize) -> Option<(Ordering, usize)> {
    let (mut a, mut b) = (coefficients.to_vec(), Ball::differentiate(coefficients));
    let far_signs = |p: &[Ball]| {
        let right = p.last()?.sign()?;
        Some([
            if p.len().is_multiple_of(2) {
                right.reverse()
            } else {
                right
            },
            right,
        ])
    };
    let mut signs = vec![far_signs(&a)?];
    while a.len() > 1 {
        signs.push(far_signs(&b)?);
        let (leading, rest) = b.split_last()?;
        let scale = leading.reciprocal(bits)?;
        while a.len() > rest.len() {
            let digit = &a.pop()? * &scale;
            for (r, c) in a.iter_mut().rev().zip(rest.iter().rev()) {
                *r = &*r - &(c * &digit);
            }
        }
        (a, b) = (b, Vec::from_iter(a.iter().map(|c| -c)));
    }
    let changes = |end: usize| {
        signs
            .array_windows()
            .filter(|[a, b]| a[end] != b[end])
            .count()
    };
    Some((signs[0][0], changes(0) - changes(1)))
}

/// Those that are not exactly zero, by their powers.
type Terms = BTreeMap<[usize; 3], Ball>;

fn sum(terms: impl Iterator<Item = ([usize; 3], Ball)>) -> Terms {
    let mut sums = Terms::new();
    for (powers, term) in terms {
        let sum = sums.entry(powers).or_default();
        *sum = &*sum + &term;
    }
    sums.retain(|_, sum| !sum.is_zero());
    sums
}

/// As [`Ring::homogenised`], with an irrational coefficient taken to this many bits.
fn substituted(f: &Trivariate, coordinates: &[Terms; 3], denominator: &IBig, bits: usize) -> Terms {
    let ring = Ring {
        constant: &|c| sum([([0; 3], c.enclosure(bits))].into_iter()),
        times: |a, b| {
            sum(a.iter().flat_map(|([i, j, k], c)| {
                (b.iter()).map(move |([l, m, n], d)| ([i + l, j + m, k + n], c * d))
            }))
        },
        plus: |a, b| sum(a.iter().chain(b).map(|(e, c)| (*e, c.clone()))),
    };
    ring.homogenised(f, coordinates, denominator)
}

impl Affine {
    /// The terms of a positive multiple of a part's polynomial at the world's `center + size * x`, with its true tilt.
    /// Each is off by under `2^-128` of itself, or else is given as 0 and is too small for `f64` beside the largest.
    pub(crate) fn expanded(
        &self,
        polynomial: &Arc<Trivariate>,
        center: [f64; 3],
        size: f64,
    ) -> Vec<([usize; 3], IBig)> {
        const RIGHT_BITS: usize = 130;
        const UNDERFLOW_BITS: isize = 1100;
        let (affine, polynomial) = self.beside(polynomial).expect("a field within the limit");
        let size = Constant::from(exact(size));
        let offset = |axis: usize| &affine.center[axis] - &exact(center[axis]).into();
        let (rows, denominator) = coordinates(
            (affine.linear.exact()).map(|row| row.map(|x| &x * &size)),
            &array::from_fn(|axis| &offset(axis) * &size.reciprocal()),
        );
        let terms = settle(3 * RIGHT_BITS, |bits| {
            let row = |row: &Trivariate| sum(row.terms().map(|(e, c)| (e, c.enclosure(bits))));
            let terms = substituted(&polynomial, &rows.each_ref().map(row), &denominator, bits);
            let is_sharp = |c: &&Ball| c.accuracy() > RIGHT_BITS;
            let largest = terms
                .values()
                .filter(is_sharp)
                .map(Ball::magnitude)
                .max()??;
            let value = |(&powers, c): (_, &Ball)| match c.magnitude() {
                _ if is_sharp(&c) => Some((powers, c.centre())),
                own => (own < Some(largest - UNDERFLOW_BITS)).then_some((powers, Dyadic::ZERO)),
            };
            terms.iter().map(value).collect::<Option<Vec<_>>>()
        });
        let unit = Dyadic::common_unit(terms.iter().map(|(_, c)| c));
        terms.iter().map(|(e, c)| (*e, c.in_units(unit))).collect()
    }
}
