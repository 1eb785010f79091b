//! Arithmetic modulo primes of 62 bits.
//!
//! Products are reduced as in Montgomery, "Modular multiplication without trial division".

use std::sync::Mutex;

use dashu_base::Sign;
use dashu_int::{IBig, Word};

use super::residues::Residues;
use super::{Coefficient, NumberField};

/// Every prime has more bits than this.
pub(super) const PRIME_BITS: usize = 61;

/// A number modulo a prime, held as itself times `2^64`. The default is zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Residue(u64);

impl Residue {
    pub(super) const ZERO: Self = Self(0);
}

/// The integers modulo a prime.
#[derive(Clone, Copy, Debug)]
pub(super) struct Field {
    pub(super) prime: u64,
    /// `1 / prime` modulo `2^64`.
    inverse: u64,
    /// `2^128` modulo the prime.
    radix_squared: u64,
}

impl Field {
    /// The field of the greatest prime below `2^62`.
    pub(super) const FIRST: Self = Self::new((1 << 62) - 57);

    const fn new(prime: u64) -> Self {
        // An odd number is its own inverse to three bits, and Newton's step doubles them.
        let mut inverse = prime;
        while prime.wrapping_mul(inverse) != 1 {
            inverse = inverse.wrapping_mul(2u64.wrapping_sub(prime.wrapping_mul(inverse)));
        }
        let radix_squared = (u128::MAX % prime as u128) as u64 + 1;
        Self {
            prime,
            inverse,
            radix_squared,
        }
    }

    /// The fields of all primes from the first down, found as they are asked for.
    pub(super) fn all() -> impl Iterator<Item = Self> {
        static FOUND: Mutex<Vec<Field>> = Mutex::new(Vec::new());
        let later = (0..).map(|index| {
            let mut found = FOUND.lock().expect("no holder panics");
            if index == found.len() {
                let last = found.last().unwrap_or(&Self::FIRST).prime;
                let mut candidates = (1..).map(|k| Self::new(last - 2 * k));
                found.extend(candidates.find(Self::is_prime));
            }
            found[index]
        });
        std::iter::once(Self::FIRST).chain(later)
    }

    /// Likewise those that have the roots of unity of this order.
    pub(super) fn with_roots_of_unity(order: u64) -> impl Iterator<Item = Self> {
        let multiples = (1..Self::FIRST.prime / (2 * order)).rev();
        (multiples.map(move |k| Self::new(2 * order * k + 1))).filter(Self::is_prime)
    }

    /// The Miller-Rabin test. The first twelve primes decide it for every number of 64 bits.
    fn is_prime(&self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        let twos = (self.prime - 1).trailing_zeros() as usize;
        let (one, minus_one) = (self.residue(1), self.residue(self.prime - 1));
        let passes = |&base: &u64| {
            let start = self.pow(self.residue(base), (self.prime - 1) >> twos);
            let squares = std::iter::successors(Some(start), |&x| Some(self.mul(x, x)));
            start == one || squares.take(twos).any(|x| x == minus_one)
        };
        !BASES.iter().any(|&base| self.prime.is_multiple_of(base)) && BASES.iter().all(passes)
    }

    /// `wide / 2^64`, for `wide` below `prime * 2^64`.
    #[inline]
    pub(super) fn shrink(&self, wide: u128) -> Residue {
        let multiple = u128::from((wide as u64).wrapping_mul(self.inverse)) * self.prime as u128;
        self.sub(
            Residue((wide >> 64) as u64),
            Residue((multiple >> 64) as u64),
        )
    }

    pub(super) fn residue(&self, n: u64) -> Residue {
        self.shrink(u128::from(n) * u128::from(self.radix_squared))
    }

    /// The representative in `0..prime`.
    pub(super) fn value(&self, x: Residue) -> u64 {
        self.shrink(x.0.into()).0
    }

    pub(super) fn reduce(&self, n: &IBig) -> Residue {
        let (sign, words) = n.as_sign_words();
        let half_radix = self.residue(1 << (Word::BITS - 1));
        let radix = u128::from(self.add(half_radix, half_radix).0);
        // Horner's rule, with one reduction a word: both products fit once the word is trimmed.
        let size = words.iter().rev().fold(Residue::ZERO, |sum, &word| {
            let word = u128::from(word) as u64;
            let trimmed = word.min(word.wrapping_sub(2 * self.prime));
            let scaled = u128::from(trimmed) * u128::from(self.radix_squared);
            self.shrink(u128::from(sum.0) * radix + scaled)
        });
        match sign {
            Sign::Positive => size,
            Sign::Negative => self.sub(Residue::ZERO, size),
        }
    }

    /// `a * b + c`.
    #[inline]
    pub(super) fn mul_add(&self, a: Residue, b: Residue, c: Residue) -> Residue {
        self.add(self.mul(a, b), c)
    }

    /// Adds a product to a sum that stays fit for [`Self::shrink`].
    #[inline]
    pub(super) fn accumulate(&self, sum: &mut u128, a: Residue, b: Residue) {
        let wide = *sum + u128::from(a.0) * u128::from(b.0);
        let high = (wide >> 64) as u64;
        *sum = u128::from(high.min(high.wrapping_sub(self.prime))) << 64 | u128::from(wide as u64);
    }

    /// `1 / k` for each `k` below `count`; the first, for 0, means nothing.
    pub(super) fn reciprocals(&self, count: usize) -> Vec<Residue> {
        let mut numbers: Vec<_> = (0..count as u64).map(|k| self.residue(k)).collect();
        (self.invert_all(&mut numbers[1..])).expect("the prime is larger");
        numbers
    }
}

impl Residues for Field {
    type Element = Residue;

    fn over(base: Field, _: Option<&NumberField>) -> Self {
        base
    }

    fn base(&self) -> &Field {
        self
    }

    fn embed(&self, x: Residue) -> Residue {
        x
    }

    fn image(&self, number: &Coefficient) -> Residue {
        self.reduce(number.as_integer().expect("the number is rational"))
    }

    fn coordinates<'a>(&self, x: &'a Residue) -> &'a [Residue] {
        std::slice::from_ref(x)
    }

    #[inline]
    fn add(&self, a: Residue, b: Residue) -> Residue {
        let sum = a.0 + b.0;
        Residue(sum.min(sum.wrapping_sub(self.prime)))
    }

    #[inline]
    fn sub(&self, a: Residue, b: Residue) -> Residue {
        let difference = a.0.wrapping_sub(b.0);
        Residue(difference.min(difference.wrapping_add(self.prime)))
    }

    #[inline]
    fn scale(&self, a: Residue, factor: Residue) -> Residue {
        self.mul(a, factor)
    }

    #[inline]
    fn mul(&self, a: Residue, b: Residue) -> Residue {
        self.shrink(u128::from(a.0) * u128::from(b.0))
    }

    /// The prime's two spare bits leave room for the sum.
    #[inline]
    fn sum_of_products(&self, factors: [Residue; 4]) -> Residue {
        let [a, b, c, d] = factors.map(|x| u128::from(x.0));
        self.shrink(a * b + c * d)
    }

    fn inverse(&self, x: Residue) -> Option<Residue> {
        self.is_unit(x).then(|| self.pow(x, self.prime - 2))
    }

    fn is_unit(&self, x: Residue) -> bool {
        x != Residue::ZERO
    }
}
