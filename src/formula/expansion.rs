//! Polynomials, as they are while a formula is multiplied out. Every
//! operation pays for its work beforehand, and keeps to the limits on degree and size.

use std::collections::BTreeMap;
use std::{array, mem};

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};

use super::limits::{Budget, Limit, coordinate_products, gcd_work, product_work};
use crate::algebra::{
    Coefficient, Constant, Cube, Embedding, NumberField, Trivariate, Univariate, work_of,
};

/// The work of finding or making a term in a map.
const MAP_WORK: usize = 80;
/// The work of making and reading one cell of a cube.
const CELL_WORK: usize = 10;
/// The work for each word of a product of packed polynomials.
const PACKED_WORK: usize = 100;

/// Whole terms over one denominator, which spares a gcd for every term of every sum.
#[derive(Clone, Debug)]
pub(super) struct Expansion {
    /// None is zero.
    terms: BTreeMap<[usize; 3], Coefficient>,
    denominator: UBig,
}

impl Expansion {
    pub(super) fn constant(value: Constant) -> Self {
        Self::monomial([0; 3], value)
    }

    pub(super) fn coordinate(axis: usize) -> Self {
        Self::monomial(
            array::from_fn(|a| usize::from(a == axis)),
            Constant::whole(1),
        )
    }

    fn monomial(exponents: [usize; 3], coefficient: Constant) -> Self {
        let (numerator, denominator) = coefficient.into_parts();
        let mut terms = BTreeMap::new();
        if !numerator.is_zero() {
            terms.insert(exponents, numerator);
        }
        Self { terms, denominator }
    }

    /// The value, if it does not depend on x, y or z.
    pub(super) fn to_constant(&self, budget: &mut Budget) -> Result<Option<Constant>, Limit> {
        Ok(match self.terms.last_key_value() {
            None => Some(Constant::whole(0)),
            Some(([0, 0, 0], c)) => {
                budget.spend(gcd_work(c.bit_len(), self.denominator.bit_len()))?;
                Some(Constant::new(c.clone(), self.denominator.clone()))
            }
            Some(_) => None,
        })
    }

    /// The exponents and coefficient of each term that is not zero.
    pub(super) fn terms(&self) -> impl Iterator<Item = ([usize; 3], Constant)> {
        let coefficient = |c: &Coefficient| Constant::new(c.clone(), self.denominator.clone());
        self.terms.iter().map(move |(&e, c)| (e, coefficient(c)))
    }

    /// The primitive positive multiple.
    pub(super) fn into_polynomial(self) -> Trivariate {
        Trivariate::from_terms(self.terms)
    }

    /// A positive multiple, if only x occurs.
    pub(super) fn to_univariate(&self) -> Option<Univariate> {
        let term = |power| self.terms.get(&[power, 0, 0]).cloned().unwrap_or_default();
        (self.degree_in(1) + self.degree_in(2) == 0)
            .then(|| Univariate::new((0..=self.degree()).map(term).collect()).primitive())
    }

    pub(super) fn is_zero(&self) -> bool {
        self.terms.is_empty()
    }

    pub(super) fn is_constant(&self) -> bool {
        self.terms
            .keys()
            .next_back()
            .is_none_or(|&powers| powers == [0; 3])
    }

    fn field(&self) -> Option<&NumberField> {
        self.terms.values().find_map(|c| Some(&**c.field()?))
    }

    /// Writes the coefficients in a larger field.
    pub(super) fn embed(
        &mut self,
        embedding: &Embedding,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        if self.field().is_some() {
            let each = product_work(self.bits(), embedding.denominator.bit_len() + 64);
            budget.spend(work_of([
                self.terms.len(),
                each,
                coordinate_products(Some(&embedding.field)),
            ]))?;
            self.terms
                .values_mut()
                .for_each(|c| *c = embedding.numerator(c));
            self.denominator *= &embedding.denominator;
        }
        Limit::check_bits(self.bits())
    }

    /// About the memory that the terms take.
    pub(super) fn storage_bits(&self) -> usize {
        let entry = 8 * size_of::<([usize; 3], Coefficient)>();
        let coordinates = self.field().map_or(1, NumberField::degree);
        (self
            .terms
            .values()
            .map(|c| coordinates * (entry + c.bit_len())))
        .sum()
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
        self.terms
            .values()
            .map(Coefficient::bit_len)
            .max()
            .unwrap_or(0)
    }

    pub(super) fn negated(mut self, budget: &mut Budget) -> Result<Self, Limit> {
        budget.spend(self.terms.len() * CELL_WORK)?;
        for c in self.terms.values_mut() {
            *c = -mem::take(c);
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
            *sum += &c;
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
                *c *= factor.as_ibig();
            }
        }
        Ok(())
    }

    /// Multiplies in whichever of three ways is the least work.
    pub(super) fn times(&self, other: &Self, budget: &mut Budget) -> Result<Self, Limit> {
        let bits = [self, other].map(Self::bits);
        let denominator_bits = [self, other].map(|factor| factor.denominator.bit_len());
        let most_summands = self.terms.len().min(other.terms.len());
        let field = self.field().or(other.field());
        let growth = field.map_or(0, NumberField::growth_bits);
        let product_bits = bits[0] + bits[1] + most_summands.bit_len() + growth;
        Limit::check_degree(Some(self.degree() + other.degree()))?;
        Limit::check_bits(product_bits.max(denominator_bits[0] + denominator_bits[1]))?;
        budget.spend(product_work(denominator_bits[0], denominator_bits[1]))?;
        let denominator = &self.denominator * &other.denominator;

        let degrees = array::from_fn(|axis| self.degree_in(axis) + other.degree_in(axis));
        let cells: usize = degrees.iter().map(|degree| degree + 1).product();
        let pairs = self.terms.len().saturating_mul(other.terms.len());
        let products = match (self.field(), other.field()) {
            (Some(field), None) | (None, Some(field)) => 2 * field.degree(),
            _ => coordinate_products(field),
        };
        let pair_work = work_of([product_work(bits[0], bits[1]), products]);
        let sparse = pairs.saturating_mul(pair_work.saturating_add(MAP_WORK));
        let dense = pairs
            .saturating_mul(pair_work)
            .saturating_add(cells * CELL_WORK);
        let packed = (product_bits / 64 + 2).saturating_mul(cells * PACKED_WORK);
        let least = sparse
            .min(dense)
            .min(if field.is_none() { packed } else { dense });
        budget.spend(least)?;

        let products = self.terms.iter().flat_map(|([i, j, k], a)| {
            (other.terms.iter()).map(move |([l, m, n], b)| ([i + l, j + m, k + n], a * b))
        });
        let terms = if least == sparse {
            let mut sums = BTreeMap::<_, Coefficient>::new();
            products.for_each(|(exponents, c)| *sums.entry(exponents).or_default() += &c);
            sums.retain(|_, c| !c.is_zero());
            sums
        } else if least == dense {
            let mut sums = Cube::<Coefficient>::new(degrees);
            products.for_each(|(exponents, c)| sums[exponents] += &c);
            sums.into_terms().collect()
        } else {
            let integer = |(&e, c): (_, &Coefficient)| (e, c.clone().into_integer());
            let [a, b] =
                [self, other].map(|p| Cube::from_terms(degrees, p.terms.iter().map(integer)));
            let terms = a.times(&b, product_bits).into_terms();
            terms.map(|(e, c)| (e, c.into())).collect()
        };
        Self { terms, denominator }.reduced(budget)
    }

    /// The quotient, if the divisor is not zero and leaves no remainder.
    pub(super) fn exact_quotient(
        &self,
        divisor: &Self,
        budget: &mut Budget,
    ) -> Result<Option<Self>, Limit> {
        let (Some(above), Some(below)) = (self.terms().last(), divisor.terms().last()) else {
            return Ok((!divisor.is_zero()).then(|| self.clone()));
        };
        let mut scale = constant_power(&below.1, &IBig::NEG_ONE, budget)?;
        if divisor.degree() == 0 {
            return self.times(&Self::constant(scale), budget).map(Some);
        }
        let cells: usize = (0..3).map(|axis| self.degree_in(axis) + 1).product();
        let product = product_work(self.bits(), divisor.bits());
        let each = work_of([
            divisor.terms.len(),
            product,
            coordinate_products(self.field()),
        ]);
        budget.spend(work_of([cells, each.saturating_add(CELL_WORK)]))?;
        let [dividend, divisor] = [self, divisor].map(|p| p.clone().into_polynomial());
        let Some(multiple) = dividend.divide(&divisor) else {
            return Ok(None);
        };
        let multiple = Self {
            terms: multiple.terms().map(|(e, c)| (e, c.clone())).collect(),
            denominator: UBig::ONE,
        };
        let (_, leading) = multiple.terms().last().expect("it is not zero");
        scale = &(&scale * &above.1) * &constant_power(&leading, &IBig::NEG_ONE, budget)?;
        multiple.times(&Self::constant(scale), budget).map(Some)
    }

    /// Brings a lone term to lowest terms, so that `0.1 * 10 * 0.1 * 10 ...` does not grow.
    fn reduced(mut self, budget: &mut Budget) -> Result<Self, Limit> {
        if self.terms.len() == 1
            && !self.denominator.is_one()
            && let Some(c) = self.terms.values_mut().next()
        {
            budget.spend(gcd_work(c.bit_len(), self.denominator.bit_len()))?;
            (*c, self.denominator) = Constant::new(mem::take(c), self.denominator).into_parts();
        }
        Ok(self)
    }

    /// The power of a polynomial that is not constant.
    pub(super) fn power(&self, exponent: &UBig, budget: &mut Budget) -> Result<Self, Limit> {
        Limit::check_degree(usize::try_from(exponent * self.degree()).ok())?;
        let exponent = usize::try_from(exponent).map_err(|_| Limit::Degree(None))?;
        if let (1, Some((exponents, c))) = (self.terms.len(), self.terms.first_key_value()) {
            budget.spend(gcd_work(c.bit_len(), self.denominator.bit_len()))?;
            let c = Constant::new(c.clone(), self.denominator.clone());
            let c = constant_power(&c, &exponent.into(), budget)?;
            return Ok(Self::monomial(exponents.map(|e| e * exponent), c));
        }
        // In three variables, many products with a short base are less work than a few squarings.
        let one = Self::constant(Constant::whole(1));
        (0..exponent).try_fold(one, |power, _| power.times(self, budget))
    }

    /// Chebyshev's polynomial of the first kind, of this one.
    pub(super) fn chebyshev(self, degree: usize, budget: &mut Budget) -> Result<Self, Limit> {
        Limit::check_degree(degree.checked_mul(self.degree().max(1)))?;
        let doubled = self.times(&Self::constant(Constant::whole(2)), budget)?;
        let (mut before, mut this) = (self, Self::constant(Constant::whole(1)));
        for _ in 0..degree {
            let next = doubled
                .times(&this, budget)?
                .plus(before.negated(budget)?, budget)?;
            (before, this) = (this, next);
        }
        Ok(this)
    }

    /// With these polynomials put for x, y and z.
    pub(super) fn composed(&self, inner: &[Self; 3], budget: &mut Budget) -> Result<Self, Limit> {
        let mut powers = [(); 3].map(|()| vec![Self::constant(Constant::whole(1))]);
        let mut sum = Self::constant(Constant::whole(0));
        for (exponents, c) in self.terms() {
            let mut term = Self::constant(c);
            for ((powers, inner), exponent) in powers.iter_mut().zip(inner).zip(exponents) {
                for known in powers.len()..=exponent {
                    powers.push(powers[known - 1].times(inner, budget)?);
                }
                term = term.times(&powers[exponent], budget)?;
            }
            sum = sum.plus(term, budget)?;
        }
        Ok(sum)
    }
}

/// `base^exponent`. If the base is zero, the exponent must not be negative.
pub(super) fn constant_power(
    base: &Constant,
    exponent: &IBig,
    budget: &mut Budget,
) -> Result<Constant, Limit> {
    let Some(fraction) = base.to_rational() else {
        return irrational_power(base, exponent, budget);
    };
    if exponent.is_zero() {
        return Ok(Constant::whole(1));
    } else if base.bit_len() == 1 {
        // The powers of 0, 1 and -1 do not grow.
        return Ok(if exponent.bit(0) {
            base.clone()
        } else {
            base * base
        });
    }
    let count = usize::try_from(exponent.unsigned_abs()).map_err(|_| Limit::Size)?;
    Limit::check_bits(count.saturating_mul(base.bit_len() - 1))?;
    let bits = count * base.bit_len();
    budget.spend(product_work(bits / 2, bits / 2))?;
    let power = Constant::from(fraction.pow(exponent.sign() * count as isize));
    Limit::check_bits(power.bit_len())?;
    Ok(power)
}

fn irrational_power(
    base: &Constant,
    exponent: &IBig,
    budget: &mut Budget,
) -> Result<Constant, Limit> {
    let (count, mut power) = (exponent.unsigned_abs(), Constant::whole(1));
    for bit in (0..count.bit_len()).rev() {
        budget.spend_on_product(&power, &power)?;
        power = &power * &power;
        if count.bit(bit) {
            budget.spend_on_product(&power, base)?;
            power = &power * base;
        }
    }
    if let (true, Some(field)) = (*exponent < IBig::ZERO, base.numerator().field()) {
        // A reciprocal is the product of the other conjugates, over the norm.
        let bits = field.degree() * power.bit_len();
        Limit::check_bits(bits)?;
        budget.spend(work_of([
            field.degree(),
            coordinate_products(Some(field)),
            product_work(bits, bits),
        ]))?;
        power = power.reciprocal();
    }
    Ok(power)
}
