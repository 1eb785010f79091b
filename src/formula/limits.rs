//! How much a formula may ask for. Each limit is checked before the work that would pass it.

use std::fmt;

use crate::algebra::{Allowance, Constant, Halt, NumberField, Watch, work_of};

/// The greatest total degree, of the formula and of each part of it.
pub(crate) const DEGREE: usize = 128;
/// The longest numerator or denominator. `(1e-600)^64` fits.
pub(super) const BITS: usize = 1 << 17;
/// The most different square roots of x, y and z. Each can double the degree.
pub(super) const RADICALS: usize = 8;
/// The most pieces into which `abs`, `min` and `max` may cut a value.
pub(super) const PIECES: usize = 4096;
/// The deepest nesting of brackets and exponents.
pub(super) const NESTING: usize = 256;
/// The longest formula, in bytes, and the most that all its parameters may have together.
pub(crate) const LENGTH: usize = 2 << 20;
/// The most work. A unit is about one product of two machine words, or a nanosecond.
pub(super) const WORK: usize = 800_000_000;
/// The most that the formulas of one scene may [cost](super::Formula::cost), before its last.
pub(crate) const SCENE_COST: usize = 4 * WORK;
/// So much of each one's cost counts by half, which lets a scene have over 100,000 small parts.
pub(crate) const SMALL_COST: usize = 100_000;
/// The work of reading one byte of text.
pub(super) const READING_WORK: usize = 100;

/// A limit that was reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Limit {
    /// With the degree asked for, if that is small enough to count.
    Degree(Option<usize>),
    Size,
    Nesting,
    Length(usize),
    Work,
    RepeatedFactors,
    Radicals,
    Pieces,
}

impl Limit {
    pub(super) fn check_degree(degree: Option<usize>) -> Result<(), Self> {
        match degree {
            Some(..=DEGREE) => Ok(()),
            _ => Err(Self::Degree(degree)),
        }
    }

    pub(super) fn check_bits(bits: usize) -> Result<(), Self> {
        if bits > BITS { Err(Self::Size) } else { Ok(()) }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Degree(Some(n)) => write!(f, "degree {n} is over the limit of {DEGREE}"),
            Self::Degree(None) => write!(f, "the degree is over the limit of {DEGREE}"),
            Self::Size => write!(f, "a coefficient's size is over the limit of {BITS} bits"),
            Self::Radicals => write!(
                f,
                "the square roots of x, y and z are over the limit of {RADICALS}"
            ),
            Self::Pieces => write!(
                f,
                "the pieces that `abs`, `min` and `max` make are over the limit of {PIECES}"
            ),
            Self::Nesting => write!(f, "the nesting is over the limit of {NESTING} levels"),
            Self::Length(n) => write!(f, "a length of {n} bytes is over the limit of {LENGTH}"),
            Self::Work => write!(
                f,
                "the work to expand this is over the limit of {WORK} steps"
            ),
            Self::RepeatedFactors => write!(
                f,
                "the work to remove its repeated factors is over the limit of {WORK} steps"
            ),
        }
    }
}

/// The work done so far. It is counted, not timed, so that all machines accept the same formulas.
#[derive(Default)]
pub(super) struct Budget {
    spent: usize,
}

impl Budget {
    pub(super) fn spent(&self) -> usize {
        self.spent
    }

    pub(super) fn left(&self) -> usize {
        WORK.saturating_sub(self.spent)
    }

    /// Pays for a computation that counts its own work.
    pub(super) fn watch<T>(
        &mut self,
        work: impl FnOnce(Watch) -> Result<T, Halt>,
    ) -> Result<T, Limit> {
        let allowance = Allowance::new(self.left() as u64);
        let outcome = work(Watch::NEVER.within(&allowance));
        self.spent = WORK - allowance.left() as usize;
        outcome.map_err(|_| Limit::Work)
    }

    /// Pays for a product in lowest terms, and checks its size.
    pub(super) fn spend_on_product(&mut self, a: &Constant, b: &Constant) -> Result<(), Limit> {
        let field = a.numerator().field().or(b.numerator().field());
        let bits = a.bit_len() + b.bit_len();
        Limit::check_bits(bits)?;
        self.spend(work_of([
            gcd_work(bits, bits),
            coordinate_products(field.map(|field| &**field)),
        ]))
    }

    pub(super) fn spend(&mut self, work: usize) -> Result<(), Limit> {
        self.spent = self.spent.saturating_add(work);
        if self.spent > WORK {
            Err(Limit::Work)
        } else {
            Ok(())
        }
    }
}

/// The work of multiplying numbers of these lengths, and of storing the result.
pub(super) fn product_work(a_bits: usize, b_bits: usize) -> usize {
    let (a, b) = (a_bits.div_ceil(64), b_bits.div_ceil(64));
    if a + b <= 2 {
        15
    } else {
        40 + a * b + 4 * (a + b)
    }
}

/// The products of integers in one product of a field's numbers.
pub(super) fn coordinate_products(field: Option<&NumberField>) -> usize {
    field.map_or(1, |field| 2 * field.degree().pow(2))
}

/// The work of bringing a fraction with parts of these lengths to lowest terms.
pub(super) fn gcd_work(a_bits: usize, b_bits: usize) -> usize {
    4 * product_work(a_bits, b_bits) + 3 * a_bits.min(b_bits)
}
