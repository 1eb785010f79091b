//! Polynomials with rational coefficients, as they are while a formula is multiplied out. Every
//! operation pays for its work beforehand, and keeps to the limits on degree and size.

use std::collections::BTreeMap;
use std::{array, mem};

use dashu_base::{BitTest, Gcd, Sign, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::limits::{Budget, Limit, gcd_work, product_work};
use crate::algebra::{Cube, Trivariate};

/// The work of finding or making a term in a map.
const MAP_WORK: usize = 80;
/// The work of making and reading one cell of a cube.
const CELL_WORK: usize = 10;
/// The work for each word of a product of packed polynomials.
const PACKED_WORK: usize = 100;

/// Integer terms over one denominator, which spares a gcd for every term of every sum.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    /// None is zero.
    terms: BTreeMap<[usize; 3], IBig>,
    denominator: UBig,
}

impl Expansion {
    pub(super) fn constant(value: RBig) -> Self {
        Self::monomial([0; 3], value)
    }

    pub(super) fn coordinate(axis: usize) -> Self {
        Self::monomial(array::from_fn(|a| usize::from(a == axis)), RBig::ONE)
    }

    fn monomial(exponents: [usize; 3], coefficient: RBig) -> Self {
        let (numerator, denominator) = coefficient.into_parts();
        let mut terms = BTreeMap::new();
        if !numerator.is_zero() {
            terms.insert(exponents, numerator);
        }
        Self { terms, denominator }
    }

    /// The value, if it does not depend on x, y or z.
    pub(super) fn to_constant(&self, budget: &mut Budget) -> Result<Option<RBig>, Limit> {
        Ok(match self.terms.last_key_value() {
            None => Some(RBig::ZERO),
            Some(([0, 0, 0], c)) => {
                budget.spend(gcd_work(c.bit_len(), self.denominator.bit_len()))?;
                Some(RBig::from_parts(c.clone(), self.denominator.clone()))
            }
            Some(_) => None,
        })
    }

    /// The exponents and coefficient of each term that is not zero.
    pub(super) fn terms(&self) -> impl Iterator<Item = ([usize; 3], RBig)> {
        let coefficient = |c: &IBig| RBig::from_parts(c.clone(), self.denominator.clone());
        self.terms.iter().map(move |(&e, c)| (e, coefficient(c)))
    }

    /// The primitive positive multiple.
    pub(super) fn into_polynomial(self) -> Trivariate {
        Trivariate::from_rational_terms(self.terms.into_iter().map(|(e, c)| (e, c.into())))
    }

    /// About the memory that the terms take.
    pub(super) fn storage_bits(&self) -> usize {
        let entry = 8 * size_of::<([usize; 3], IBig)>();
        self.terms.values().map(|c| entry + c.bit_len()).sum()
    }

    fn degree(&self) -> usize {
        let degrees = self.terms.keys().map(|[i, j, k]| i + j + k);
        degrees.max().unwrap_or(0)
    }

    fn degree_in(&self, axis: usize) -> usize {
        self.terms.keys().map(|e| e[axis]).max().unwrap_or(0)
    }

    /// The length of the longest numerator.
    fn bits(&self) -> usize {
        self.terms.values().map(IBig::bit_len).max().unwrap_or(0)
    }

    pub(super) fn negated(mut self, budget: &mut Budget) -> Result<Self, Limit> {
        budget.spend(self.terms.len() * CELL_WORK)?;
        for c in self.terms.values_mut() {
            *c *= Sign::Negative;
        }
        Ok(self)
    }

    /// Adds the shorter to the longer, so that a long sum takes time in proportion to its length.
    pub(super) fn plus(mut self, mut other: Self, budget: &mut Budget) -> Result<Self, Limit> {
        if self.terms.len() < other.terms.len() {
            mem::swap(&mut self, &mut other);
        }
        if self.denominator != other.denominator {
            budget.spend(gcd_work(
                self.denominator.bit_len(),
                other.denominator.bit_len(),
            ))?;
            let shared = (&self.denominator).gcd(&other.denominator);
            let factors = [&other.denominator / &shared, &self.denominator / &shared];
            self.widen(&factors[0], budget)?;
            other.widen(&factors[1], budget)?;
        }
        for (exponents, c) in other.terms {
            let sum = self.terms.entry(exponents).or_default();
            budget.spend(MAP_WORK + sum.bit_len().max(c.bit_len()) / 64)?;
            *sum += c;
            if sum.is_zero() {
                self.terms.remove(&exponents);
            }
        }
        Ok(self)
    }

    /// Multiplies above and below by one number.
    fn widen(&mut self, factor: &UBig, budget: &mut Budget) -> Result<(), Limit> {
        if !factor.is_one() {
            let bits = self.bits();
            Limit::check_bits(bits.max(self.denominator.bit_len()) + factor.bit_len())?;
            budget.spend(product_work(bits, factor.bit_len()).saturating_mul(self.terms.len()))?;
            self.denominator *= factor;
            for c in self.terms.values_mut() {
                *c *= factor;
            }
        }
        Ok(())
    }

    /// Multiplies in whichever of three ways is the least work.
    pub(super) fn times(&self, other: &Self, budget: &mut Budget) -> Result<Self, Limit> {
        let bits = [self, other].map(Self::bits);
        let denominator_bits = [self, other].map(|factor| factor.denominator.bit_len());
        let most_summands = self.terms.len().min(other.terms.len());
        let product_bits = bits[0] + bits[1] + most_summands.bit_len();
        Limit::check_degree(Some(self.degree() + other.degree()))?;
        Limit::check_bits(product_bits.max(denominator_bits[0] + denominator_bits[1]))?;
        budget.spend(product_work(denominator_bits[0], denominator_bits[1]))?;
        let denominator = &self.denominator * &other.denominator;

        let degrees = array::from_fn(|axis| self.degree_in(axis) + other.degree_in(axis));
        let cells: usize = degrees.iter().map(|degree| degree + 1).product();
        let pairs = self.terms.len().saturating_mul(other.terms.len());
        let pair_work = product_work(bits[0], bits[1]);
        let sparse = pairs.saturating_mul(pair_work + MAP_WORK);
        let dense = pairs
            .saturating_mul(pair_work)
            .saturating_add(cells * CELL_WORK);
        let packed = (product_bits / 64 + 2).saturating_mul(cells * PACKED_WORK);
        let least = sparse.min(dense).min(packed);
        budget.spend(least)?;

        let products = self.terms.iter().flat_map(|([i, j, k], a)| {
            (other.terms.iter()).map(move |([l, m, n], b)| ([i + l, j + m, k + n], a * b))
        });
        let terms = if least == sparse {
            let mut sums = BTreeMap::<_, IBig>::new();
            products.for_each(|(exponents, c)| *sums.entry(exponents).or_default() += c);
            sums.retain(|_, c| !c.is_zero());
            sums
        } else if least == dense {
            let mut sums = Cube::<IBig>::new(degrees);
            products.for_each(|(exponents, c)| sums[exponents] += c);
            sums.into_terms().collect()
        } else {
            let [a, b] =
                [self, other].map(|factor| Cube::from_terms(degrees, factor.terms.clone()));
            a.times(&b, product_bits).into_terms().collect()
        };
        Self { terms, denominator }.reduced(budget)
    }

    /// Brings a lone term to lowest terms, so that `0.1 * 10 * 0.1 * 10 ...` does not grow.
    fn reduced(mut self, budget: &mut Budget) -> Result<Self, Limit> {
        if self.terms.len() == 1
            && !self.denominator.is_one()
            && let Some(c) = self.terms.values_mut().next()
        {
            budget.spend(gcd_work(c.bit_len(), self.denominator.bit_len()))?;
            (*c, self.denominator) = RBig::from_parts(mem::take(c), self.denominator).into_parts();
        }
        Ok(self)
    }

    /// The power of a polynomial that is not constant.
    pub(super) fn power(&self, exponent: &UBig, budget: &mut Budget) -> Result<Self, Limit> {
        Limit::check_degree(usize::try_from(exponent * self.degree()).ok())?;
        let exponent = usize::try_from(exponent).map_err(|_| Limit::Degree(None))?;
        if let (1, Some((exponents, c))) = (self.terms.len(), self.terms.first_key_value()) {
            budget.spend(gcd_work(c.bit_len(), self.denominator.bit_len()))?;
            let c = RBig::from_parts(c.clone(), self.denominator.clone());
            let c = rational_power(&c, &exponent.into(), budget)?;
            return Ok(Self::monomial(exponents.map(|e| e * exponent), c));
        }
        // In three variables, many products with a short base are less work than a few squarings.
        let one = Self::constant(RBig::ONE);
        (0..exponent).try_fold(one, |power, _| power.times(self, budget))
    }
}

/// The length of the numerator or of the denominator, whichever is more.
pub(super) fn bits_of(value: &RBig) -> usize {
    value
        .numerator()
        .bit_len()
        .max(value.denominator().bit_len())
}

/// `base^exponent`. If the base is zero, the exponent must not be negative.
pub(super) fn rational_power(
    base: &RBig,
    exponent: &IBig,
    budget: &mut Budget,
) -> Result<RBig, Limit> {
    if exponent.is_zero() {
        return Ok(RBig::ONE);
    }
    if bits_of(base) == 1 {
        // The powers of 0, 1 and -1 do not grow.
        return Ok(if exponent.bit(0) {
            base.clone()
        } else {
            base.sqr()
        });
    }
    let count = usize::try_from(exponent.unsigned_abs()).map_err(|_| Limit::Size)?;
    Limit::check_bits(count.saturating_mul(bits_of(base) - 1))?;
    let bits = count * bits_of(base);
    budget.spend(product_work(bits / 2, bits / 2))?;
    let power = base.pow(exponent.sign() * count as isize);
    Limit::check_bits(bits_of(&power))?;
    Ok(power)
}
