//! Angles that are whole numbers of a tiny unit, and their cosines to any precision.

use std::cell::RefCell;
use std::collections::{BTreeMap, HashMap};
use std::ops::{Add, Neg};

use dashu_base::Gcd;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use crate::algebra::Constant;
use crate::float::{Interval, power_of_two};

/// Those of [`TURN`]. They hold degrees with 24 decimal places, seconds of arc, and every angle whose
/// cosine and sine fit a number field.
pub(super) const FACTORS: [Factor; 7] = [
    Factor::new(2, 27),
    Factor::new(3, 5),
    Factor::new(5, 25),
    Factor::new(7, 1),
    Factor::new(11, 1),
    Factor::new(13, 1),
    Factor::new(17, 1),
];

/// The units in a whole turn.
pub(super) const TURN: u128 = {
    let (mut product, mut at) = (1, 0);
    while at < FACTORS.len() {
        (product, at) = (product * FACTORS[at].power, at + 1);
    }
    product
};

/// That of [`Angle::cosine_in_units`], in units.
pub(super) const COSINE_ERROR: u8 = 2;

/// A series at `w` places has under `w` terms, each off by a few units. These more places cover that.
const GUARD_PLACES: usize = 32;

/// A thread keeps cosines of about this many bits in all, at each precision.
const KEPT_BITS: usize = 1 << 24;

/// A prime, and its greatest power that divides [`TURN`].
#[derive(Clone, Copy)]
pub(super) struct Factor {
    pub prime: u128,
    power: u128,
}

impl Factor {
    const fn new(prime: u128, exponent: u32) -> Self {
        let power = prime.pow(exponent);
        Self { prime, power }
    }

    /// The corners of a regular polygon of this many differ only in their first digit modulo the power. The
    /// angle 0 is never the last.
    pub fn is_last_corner(self, angle: Angle) -> bool {
        angle.0 % self.power >= self.power - self.power / self.prime
    }

    pub fn other_corners(self, angle: Angle) -> impl Iterator<Item = Angle> {
        (1..self.prime).map(move |corner| angle + Angle(TURN / self.prime * corner))
    }
}

/// From 0 up to a whole turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Angle(pub(super) u128);

impl Angle {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const RIGHT: Self = Self(TURN / 4);

    /// This share of a turn, for a divisor of [`TURN`].
    pub(crate) const fn of_order(order: u128) -> Self {
        Self(TURN / order % TURN)
    }

    /// One within a unit of so many degrees, and whether it differs from that.
    pub(crate) fn from_degrees(degrees: &Constant) -> (Self, bool) {
        let units = degrees * &Constant::whole(TURN / 360);
        let whole = units.floor();
        let is_rounded = units != Constant::whole(whole.clone());
        let turn = IBig::from(TURN);
        let within = u128::try_from((whole % &turn + &turn) % turn).expect("it is under a turn");
        (Self(within), is_rounded)
    }

    /// The least number of times that takes each of these angles to whole turns.
    pub(crate) fn order(angles: impl IntoIterator<Item = Self>) -> u128 {
        TURN / angles
            .into_iter()
            .fold(TURN, |unit, angle| unit.gcd(angle.0))
    }

    /// Its whole right angles, and the rest.
    pub(crate) fn split(self) -> [Self; 2] {
        let rest = self.0 % Self::RIGHT.0;
        [Self(self.0 - rest), Self(rest)]
    }

    /// The angle whose cosine is this one's sine.
    pub(crate) fn complement(self) -> Self {
        Self::RIGHT + -self
    }

    /// The cosine, from the cosine and the sine of some angle up to 45°.
    fn unfolded<T: Neg<Output = T>>(self, waves: impl FnOnce(u128) -> [T; 2]) -> T {
        let upper = self.0.min(TURN - self.0);
        let acute = upper.min(TURN / 2 - upper);
        let least = acute.min(Self::RIGHT.0 - acute);
        let [cosine, sine] = waves(least);
        let size = if least == acute { cosine } else { sine };
        if acute == upper { size } else { -size }
    }

    /// The cosine times `2^places`, within [`COSINE_ERROR`].
    pub(super) fn cosine_in_units(self, places: usize) -> IBig {
        thread_local! {
            static TABLES: RefCell<BTreeMap<usize, Table>> = RefCell::default();
        }
        let kept = places.next_power_of_two() + GUARD_PLACES;
        TABLES.with_borrow_mut(|tables| {
            let table = tables.entry(kept).or_insert_with(|| Table::new(kept));
            self.unfolded(|angle| table.waves(angle).each_ref().map(|x| x >> (kept - places)))
        })
    }

    /// Exact at a whole number of right angles.
    pub(crate) fn cosine_enclosure(self) -> Interval {
        const PLACES: i32 = 128;
        if self.0.is_multiple_of(Self::RIGHT.0) {
            return self.unfolded(|_| [1.0, 0.0].map(Interval::exact));
        }
        let (units, unit) = (self.cosine_in_units(PLACES as usize), power_of_two(-PLACES));
        Interval::rounded(
            units.to_f64().value() * unit,
            f64::from(COSINE_ERROR) * unit,
        )
    }

    /// The next angle, if this one is an odd multiple of 45°.
    pub(crate) fn off_the_diagonals(self) -> Self {
        self + Self((self.split()[1].0 == TURN / 8).into())
    }

    /// The cosine of an angle within `2^-55` radians whose sine is rational too. [Off the diagonals](Self::off_the_diagonals),
    /// that sine is the same of the complement, and angles that differ by right angles still do.
    pub(crate) fn rational_cosine(self) -> RBig {
        const PLACES: usize = 256;
        const TANGENT_BITS: usize = 56;
        self.unfolded(|angle| {
            if angle == 0 {
                return [RBig::ONE, RBig::ZERO];
            }
            let [cosine, sine] = [Self(angle), Self(angle).complement()]
                .map(|angle| RBig::from(angle.cosine_in_units(PLACES)));
            // That of half the angle.
            let tangent = sine / (cosine + (UBig::ONE << PLACES));
            let slack = &tangent / (UBig::ONE << TANGENT_BITS);
            let tangent = RBig::simplest_in(&tangent - &slack, tangent + slack);
            let (square, one) = (tangent.sqr(), RBig::ONE);
            [&one - &square, &tangent + &tangent].map(|x| x / (&one + &square))
        })
    }
}

impl Add for Angle {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let sum = self.0 + other.0;
        Self(sum.min(sum.wrapping_sub(TURN)))
    }
}

impl Neg for Angle {
    type Output = Self;

    fn neg(self) -> Self {
        Self(TURN - self.0) + Self::ZERO
    }
}

/// Cosines and sines, in units of `2^-places`.
struct Table {
    places: usize,
    pi: IBig,
    known: HashMap<u128, [IBig; 2]>,
}

impl Table {
    fn new(places: usize) -> Self {
        let arccotangent = |n: u32| {
            let next = |power: &IBig| Some(-power / (n * n)).filter(|next| !next.is_zero());
            let powers = std::iter::successors(Some((IBig::ONE << places) / n), next);
            (powers.zip(0_usize..).map(|(power, k)| power / (2 * k + 1))).sum::<IBig>()
        };
        Self {
            places,
            // Machin's formula.
            pi: 16 * arccotangent(5) - 4 * arccotangent(239),
            known: HashMap::new(),
        }
    }

    /// Of an angle up to 45°, by Taylor's series.
    fn waves(&mut self, angle: u128) -> &[IBig; 2] {
        const ENTRY_BITS: usize = 1024;
        if self.known.len() * (2 * self.places + ENTRY_BITS) > KEPT_BITS {
            self.known.clear();
        }
        self.known.entry(angle).or_insert_with(|| {
            let radians = &self.pi * (2 * angle) / TURN;
            let (mut sums, mut term) = ([IBig::ZERO; 2], IBig::ONE << self.places);
            for k in 0_usize.. {
                match k % 4 {
                    _ if term.is_zero() => break,
                    0 | 1 => sums[k % 2] += &term,
                    _ => sums[k % 2] -= &term,
                }
                term = ((term * &radians) >> self.places) / (k + 1);
            }
            sums
        })
    }
}
