//! A real number field: the rational combinations of the powers of one algebraic integer.
//!
//! The generator's polynomial is irreducible, so a number is zero just if its coordinates are. Any
//! other has a sign that enough digits of the generator will show.

use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex};

use dashu_base::{BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::{Algebraic, Ball, Coefficient, Dyadic, Univariate};
use crate::threads::lock;

/// The greatest degree of a field.
pub(crate) const MAX_FIELD_DEGREE: usize = 16;

/// Two fields are equal if their generators are.
#[derive(Debug)]
pub(crate) struct NumberField {
    /// The generator's minimal polynomial, from the constant up, without its leading 1.
    modulus: Vec<IBig>,
    /// How many of that polynomial's real roots are below the generator.
    rank: usize,
    /// For each power of the generator, the sum of its conjugates.
    traces: Vec<IBig>,
    /// A radius at which the leading term outweighs the others, and so bounds every conjugate.
    radius: UBig,
    approximation: Mutex<(Algebraic, Arc<Powers>)>,
}

/// The generator's powers, each within one unit of `2^-places`.
#[derive(Debug, Default)]
struct Powers {
    places: usize,
    units: Vec<IBig>,
}

impl NumberField {
    /// The field of the one root in an interval of a monic irreducible polynomial of degree 2 or
    /// more.
    pub(super) fn new(minimal: &Univariate, [lo, _]: &[Dyadic; 2]) -> Arc<Self> {
        let is_above = |(_, root): &(usize, Algebraic)| root.clone().compare_dyadic(lo).is_gt();
        let (rank, generator) =
            (minimal.real_roots().enumerate().find(is_above)).expect("the interval has a root");
        let modulus = Vec::from_iter((0..minimal.degree()).map(|k| minimal.coefficient(k)));
        Arc::new(Self {
            traces: power_sums(&modulus),
            radius: cauchy_radius(&modulus),
            modulus,
            rank,
            approximation: Mutex::new((generator, Arc::default())),
        })
    }

    pub(crate) fn degree(&self) -> usize {
        self.modulus.len()
    }

    pub(super) fn rank(&self) -> usize {
        self.rank
    }

    pub(super) fn modulus(&self) -> &[IBig] {
        &self.modulus
    }

    pub(super) fn minimal_polynomial(&self) -> Univariate {
        let lower = self.modulus.iter().cloned().map(Coefficient::from);
        Univariate::new(lower.chain([Coefficient::ONE]).collect())
    }

    pub(super) fn generator(&self) -> Algebraic {
        lock(&self.approximation).0.clone()
    }

    /// The most bits that reduction adds to the coordinates of a product.
    pub(crate) fn growth_bits(&self) -> usize {
        2 * self.degree() * self.radius.bit_len()
    }

    pub(super) fn product(&self, a: &[IBig], b: &[IBig]) -> Vec<IBig> {
        let mut sums = vec![IBig::ZERO; 2 * self.degree() - 1];
        for (i, a) in a.iter().enumerate().filter(|(_, a)| !a.is_zero()) {
            for (sum, b) in sums[i..].iter_mut().zip(b).filter(|(_, b)| !b.is_zero()) {
                *sum += a * b;
            }
        }
        while sums.len() > self.degree() {
            let top = sums.pop().expect("it is the longer");
            let lower = sums.iter_mut().rev().zip(self.modulus.iter().rev());
            for (sum, c) in lower.filter(|(_, c)| !c.is_zero()) {
                *sum -= &top * c;
            }
        }
        sums
    }

    /// The sum of a number's conjugates.
    pub(super) fn trace(&self, number: &Coefficient) -> IBig {
        let terms = number.coordinates().iter().zip(&self.traces);
        terms.map(|(c, trace)| c * trace).sum()
    }

    /// See [`Coefficient::height`].
    pub(super) fn height(&self, coordinates: &[IBig]) -> UBig {
        (coordinates.iter()).rfold(UBig::ZERO, |sum, c| sum * &self.radius + c.unsigned_abs())
    }

    /// Encloses a number, from the generator's powers to this many places.
    pub(super) fn evaluate(&self, coordinates: &[IBig], places: usize) -> Ball {
        let powers = self.powers(places);
        let (mut centre, mut radius) = (IBig::ZERO, UBig::ZERO);
        for (c, units) in coordinates.iter().zip(&powers.units) {
            centre += c * (units >> (powers.places - places));
            radius += c.unsigned_abs();
        }
        // The shift loses less than one more unit.
        Ball::new(centre, radius << 1, -(places as isize))
    }

    fn powers(&self, places: usize) -> Arc<Powers> {
        let (generator, known) = &mut *lock(&self.approximation);
        if known.places < places {
            let places = places.max(2 * known.places);
            // With this width, the powers of an end are within half a unit.
            let unit = -((places + self.growth_bits()) as isize);
            while (generator.hi() - generator.lo()).magnitude() >= Some(unit) {
                generator.refine();
            }
            let (near, half) = (generator.lo().floor(unit), Dyadic::power_of_two(-1));
            let powers = std::iter::successors(Some(Dyadic::whole(1)), |p| Some(p * &near));
            let rounded = |power: Dyadic| (&power.scaled(places as isize) + &half).in_units(0);
            let units = powers.take(self.degree()).map(rounded).collect();
            *known = Arc::new(Powers { places, units });
        }
        Arc::clone(known)
    }

    fn key(&self) -> (&[IBig], usize) {
        (&self.modulus, self.rank)
    }
}

/// The sums of the roots' powers below the degree, by Newton's identities.
pub(super) fn power_sums(modulus: &[IBig]) -> Vec<IBig> {
    let degree = modulus.len();
    let mut sums = vec![IBig::from(degree)];
    for k in 1..degree {
        let earlier: IBig = (1..k).map(|i| &modulus[degree - i] * &sums[k - i]).sum();
        sums.push(-earlier - &modulus[degree - k] * k);
    }
    sums
}

/// The least `r` with `r^d >= |m[d-1]| r^(d-1) + ... + |m[0]|`, to five bits.
fn cauchy_radius(modulus: &[IBig]) -> UBig {
    let suffices = |r: &UBig| {
        let lower = (modulus.iter()).rfold(UBig::ZERO, |sum, c| sum * r + c.unsigned_abs());
        r.pow(modulus.len()) >= lower
    };
    let lengths = modulus.iter().rev().zip(1..).map(|(c, k)| c.bit_len() / k);
    let first = UBig::ONE << lengths.max().unwrap_or(0).saturating_sub(1);
    let radii = std::iter::successors(Some(first), |r| Some(r + (r >> 5) + 1u8));
    radii.into_iter().find(suffices).expect("the radii grow")
}

impl PartialEq for NumberField {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for NumberField {}

impl Ord for NumberField {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for NumberField {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for NumberField {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
    }
}

impl Univariate {
    /// Up to sign: the product of the polynomial's other conjugates, and of all of them, which is
    /// rational. This is the recurrence of Le Verrier and Faddeev.
    pub(super) fn adjugate_and_norm(&self, field: &NumberField) -> (Self, Self) {
        let mut adjugate = Self::new(vec![Coefficient::ONE]);
        for step in 1..field.degree() {
            let product = self.times(&adjugate);
            let traces = product.coefficients().iter().map(|c| field.trace(c));
            let correction = traces.map(|trace| Coefficient::from(-trace / step));
            adjugate = product.plus(&Self::new(correction.collect()));
        }
        let norm = self.times(&adjugate);
        (adjugate, norm)
    }

    /// A rational polynomial that has all this one's roots.
    pub(super) fn norm(&self) -> Self {
        match self.field() {
            Some(field) => self.adjugate_and_norm(field).1,
            None => self.clone(),
        }
    }
}
