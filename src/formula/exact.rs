//! Algebraic constants, held exactly: roots, cosines of rational multiples of pi, and the roots of
//! polynomials. All of a formula's lie in one number field, which grows as they are met.

use std::collections::BTreeMap;
use std::sync::Arc;

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::expansion::constant_power;
use super::function::Refusal;
use super::limits::{Budget, gcd_work};
use crate::algebra::{
    Algebraic, Coefficient, Constant, Embedding, MAX_FIELD_DEGREE, Univariate, adjoin,
    cosine_polynomial,
};

/// Past this order, a root of unity has a real part of degree over [`MAX_FIELD_DEGREE`].
const GREATEST_ORDER: usize = 120;
const _: () = assert!(MAX_FIELD_DEGREE == 16);

/// The field so far. Each method gives `None` for an irrational number that is to be rounded.
pub(super) struct Field {
    /// Into each field from the one before.
    pub(super) embeddings: Vec<Embedding>,
    /// If not, only rational values are exact.
    pub(super) may_grow: bool,
    /// Whether any work went into an irrational number.
    pub(super) was_needed: bool,
    /// `2 cos(2 pi / n)`, by `n`.
    cosines: BTreeMap<usize, Constant>,
    /// The roots of rational polynomials so far. Finding one again in the field would take far longer.
    roots: Vec<(Univariate, Algebraic, Constant)>,
}

type Outcome = Result<Option<Constant>, Refusal>;

impl Field {
    pub(super) fn new(may_grow: bool) -> Self {
        Self {
            embeddings: Vec::new(),
            may_grow,
            was_needed: false,
            cosines: BTreeMap::new(),
            roots: Vec::new(),
        }
    }

    /// A power of a positive number, to an exponent that is not whole.
    pub(super) fn power(
        &mut self,
        base: &Constant,
        exponent: &RBig,
        budget: &mut Budget,
    ) -> Outcome {
        let (mut root, mut index) = (base.clone(), exponent.denominator().clone());
        budget.spend(4 * gcd_work(base.bit_len(), base.bit_len()))?;
        if let Some(whole) = perfect_root(base, &index) {
            (root, index) = (whole, UBig::ONE);
        }
        // For a prime index, the root is in the field already or has that degree over it.
        for prime in [2u8, 3, 5, 7, 11, 13] {
            while &index % prime == 0 {
                let Some(next) = self.prime_root(&root, prime.into(), budget)? else {
                    return Ok(None);
                };
                (root, index) = (next, index / prime);
            }
        }
        match perfect_root(&root, &index) {
            Some(root) => Ok(Some(constant_power(&root, exponent.numerator(), budget)?)),
            None => self.past_the_limit(),
        }
    }

    fn prime_root(&mut self, base: &Constant, index: usize, budget: &mut Budget) -> Outcome {
        if let Some(root) = perfect_root(base, &index.into()) {
            return Ok(Some(root));
        } else if !self.may_grow {
            return Ok(None);
        }
        let mut coefficients = vec![Coefficient::ZERO; index + 1];
        coefficients[0] = -base.numerator().clone();
        coefficients[index] = base.denominator().clone().into();
        self.greatest_root(&Univariate::new(coefficients), budget)
    }

    /// `cos(pi * angle)`.
    pub(super) fn cosine(&mut self, angle: &RBig, budget: &mut Budget) -> Outcome {
        let turns = angle / RBig::from(2);
        let order = usize::try_from(turns.denominator()).unwrap_or(usize::MAX);
        let degree = || {
            (1..=order)
                .filter(|k| k.gcd(order) == 1)
                .count()
                .div_ceil(2)
        };
        if order > GREATEST_ORDER || degree() > self.limit() {
            return self.past_the_limit();
        }
        let known = self
            .cosines
            .keys()
            .find(|known| known.is_multiple_of(order));
        let finest = known.copied().unwrap_or(order);
        if known.is_none() {
            let Some(first) = self.greatest_root(&cosine_polynomial(order), budget)? else {
                return Ok(None);
            };
            self.cosines.insert(order, first);
        }
        let first = &self.cosines[&finest];
        let (mut this, mut next) = (Constant::whole(2), first.clone());
        for _ in 0..turns.numerator().unsigned_abs() % order * (finest / order) {
            budget.spend_on_product(first, &next)?;
            (next, this) = (&(first * &next) - &this, next);
        }
        Ok(Some(&this * &Constant::new(Coefficient::ONE, 2u8.into())))
    }

    /// `tan(pi * angle)`, by way of its square, which needs no larger field than it does itself.
    pub(super) fn tangent(&mut self, angle: &RBig, budget: &mut Budget) -> Outcome {
        let doubled = angle * RBig::from(2);
        let Some(cosine) = self.cosine(&doubled, budget)? else {
            return Ok(None);
        };
        let [above, below] = [&Constant::whole(1) - &cosine, &Constant::whole(1) + &cosine];
        if below.is_zero() {
            return Err(Refusal::NotReal("the tangent has a pole there"));
        }
        let size = self.prime_root(&(&above * &below.reciprocal()), 2, budget)?;
        Ok(size.map(|size| if doubled.floor().bit(0) { -&size } else { size }))
    }

    fn greatest_root(&mut self, equation: &Univariate, budget: &mut Budget) -> Outcome {
        self.was_needed |= equation.degree() > 1;
        let root = real_roots(equation, budget)?.pop();
        self.root(equation, root.expect("there is a real root"), budget)
    }

    /// A root of a square-free polynomial.
    pub(super) fn root(
        &mut self,
        equation: &Univariate,
        mut root: Algebraic,
        budget: &mut Budget,
    ) -> Outcome {
        budget.spend(self.roots.len() * 20)?;
        for (own, known, value) in &mut self.roots {
            if own == equation && known.compare(&mut root).is_eq() {
                return Ok(Some(value.clone()));
            }
        }
        let field = self.embeddings.last().map(|last| Arc::clone(&last.field));
        let field = field.filter(|_| self.may_grow || equation.field().is_some());
        let limit = self.limit();
        self.was_needed |= equation.degree() > 1;
        let extension =
            budget.watch(|watch| adjoin(field.as_ref(), equation, root.clone(), limit, watch));
        let Some(extension) = extension? else {
            return self.past_the_limit();
        };
        if let Some(embedding) = extension.embedding {
            let roots = self.roots.iter_mut().map(|(_, _, value)| value);
            for value in self.cosines.values_mut().chain(roots) {
                *value = embedding.constant(value);
            }
            self.embeddings.push(embedding);
        }
        if equation.field().is_none() {
            self.roots
                .push((equation.clone(), root, extension.root.clone()));
        }
        Ok(Some(extension.root))
    }

    fn limit(&self) -> usize {
        if self.may_grow { MAX_FIELD_DEGREE } else { 1 }
    }

    fn past_the_limit(&mut self) -> Outcome {
        self.was_needed = true;
        if self.may_grow {
            Err(Refusal::FieldDegree)
        } else {
            Ok(None)
        }
    }
}

/// Those of a square-free polynomial, ascending.
pub(super) fn real_roots(p: &Univariate, budget: &mut Budget) -> Result<Vec<Algebraic>, Refusal> {
    Ok(budget.watch(|watch| p.watched_real_roots(watch))?)
}

/// The root of a number that is not negative, if the index is 1 or the root is rational.
fn perfect_root(base: &Constant, index: &UBig) -> Option<Constant> {
    if index.is_one() {
        return Some(base.clone());
    }
    let root = |n: &UBig| {
        if *n <= UBig::ONE {
            return Some(n.clone());
        }
        let index = usize::try_from(index).ok().filter(|&i| i < n.bit_len())?;
        Some(n.nth_root(index)).filter(|root| root.pow(index) == *n)
    };
    let above: IBig = root(&base.numerator().as_integer()?.unsigned_abs())?.into();
    Some(Constant::new(above.into(), root(base.denominator())?))
}
