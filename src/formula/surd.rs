//! Polynomials with square roots in them, and their signs as conditions on polynomials without.
//!
//! The sign of `a + b sqrt(r)` follows from those of `a`, of `b` and of its norm `a^2 - b^2 r`, each of
//! which has one root fewer.

use super::expansion::Expansion;
use super::limits::{self, Budget, Limit};
use crate::algebra::{Atoms, Constant, Logic, Signs};

/// The work of copying one test of a condition.
const TEST_WORK: usize = 200;

#[derive(Clone)]
pub(super) enum Surd {
    Polynomial(Expansion),
    /// `a + b sqrt(r)`, by the place of `r` in its [`Tower`]. The two have only earlier roots, and `b`
    /// is not zero.
    Radical(usize, Box<[Surd; 2]>),
}

impl Surd {
    pub(super) fn whole(number: i8) -> Self {
        Self::Polynomial(Expansion::constant(Constant::whole(number)))
    }

    pub(super) fn is_zero(&self) -> bool {
        matches!(self, Self::Polynomial(p) if p.is_zero())
    }

    fn new(level: usize, a: Self, b: Self) -> Self {
        match b.is_zero() {
            true => a,
            false => Self::Radical(level, [a, b].into()),
        }
    }

    fn level(&self) -> Option<usize> {
        match self {
            Self::Polynomial(_) => None,
            Self::Radical(level, _) => Some(*level),
        }
    }

    /// Its two parts, for a root that is no earlier than its own.
    fn split(&self, level: usize) -> [Self; 2] {
        match self {
            Self::Radical(own, parts) if *own == level => (**parts).clone(),
            _ => [self.clone(), Self::whole(0)],
        }
    }
}

/// The square roots of one formula, and the polynomials that its conditions come down to.
pub(super) struct Tower<'a> {
    radicands: Vec<Surd>,
    pub(super) atoms: Atoms,
    pub(super) budget: &'a mut Budget,
}

impl<'a> Tower<'a> {
    pub(super) fn new(budget: &'a mut Budget) -> Self {
        Self {
            radicands: Vec::new(),
            atoms: Atoms::default(),
            budget,
        }
    }

    pub(super) fn sqrt(&mut self, radicand: Surd) -> Result<Surd, Limit> {
        let mut level = 0;
        while level < self.radicands.len()
            && !(self.minus(&self.radicands[level].clone(), &radicand)?).is_zero()
        {
            level += 1;
        }
        if level == limits::RADICALS {
            return Err(Limit::Radicals);
        } else if level == self.radicands.len() {
            self.radicands.push(radicand);
        }
        Ok(Surd::new(level, Surd::whole(0), Surd::whole(1)))
    }

    pub(super) fn plus(&mut self, x: &Surd, y: &Surd) -> Result<Surd, Limit> {
        if let (Surd::Polynomial(x), Surd::Polynomial(y)) = (x, y) {
            self.budget.spend(x.storage_bits() / 64)?;
            return Ok(Surd::Polynomial(x.clone().plus(y.clone(), self.budget)?));
        }
        let level = x.level().max(y.level()).expect("one has a root");
        let ([a, b], [c, d]) = (x.split(level), y.split(level));
        Ok(Surd::new(level, self.plus(&a, &c)?, self.plus(&b, &d)?))
    }

    pub(super) fn minus(&mut self, x: &Surd, y: &Surd) -> Result<Surd, Limit> {
        let negated = self.times(y, &Surd::whole(-1))?;
        self.plus(x, &negated)
    }

    pub(super) fn times(&mut self, x: &Surd, y: &Surd) -> Result<Surd, Limit> {
        if let (Surd::Polynomial(x), Surd::Polynomial(y)) = (x, y) {
            self.budget.spend(TEST_WORK)?;
            return Ok(Surd::Polynomial(x.times(y, self.budget)?));
        } else if x.is_zero() || y.is_zero() {
            return Ok(Surd::whole(0));
        }
        let level = x.level().max(y.level()).expect("one has a root");
        let ([a, b], [c, d]) = (x.split(level), y.split(level));
        let (ac, bd) = (self.times(&a, &c)?, self.times(&b, &d)?);
        let (ad, bc) = (self.times(&a, &d)?, self.times(&b, &c)?);
        let bdr = self.times(&bd, &self.radicands[level].clone())?;
        Ok(Surd::new(
            level,
            self.plus(&ac, &bdr)?,
            self.plus(&ad, &bc)?,
        ))
    }

    /// With the other sign for its last root.
    fn conjugate(&mut self, level: usize, [a, b]: &[Surd; 2]) -> Result<Surd, Limit> {
        Ok(Surd::new(
            level,
            a.clone(),
            self.times(b, &Surd::whole(-1))?,
        ))
    }

    fn norm(&mut self, level: usize, [a, b]: &[Surd; 2]) -> Result<Surd, Limit> {
        let (aa, bb) = (self.times(a, a)?, self.times(b, b)?);
        let bbr = self.times(&bb, &self.radicands[level].clone())?;
        self.minus(&aa, &bbr)
    }

    /// `x / y` wherever `y` is not zero, if that needs no divisor.
    ///
    /// An asphere's `r^2 / (1 + sqrt(1 - r^2))` is such a quotient. Left as it is, it would give the
    /// surface the factor `r^2`, and so a singular point on its axis.
    pub(super) fn exact_quotient(&mut self, x: &Surd, y: &Surd) -> Result<Option<Surd>, Limit> {
        Ok(match (x, y) {
            (_, Surd::Radical(level, parts)) => {
                let (conjugate, norm) = (self.conjugate(*level, parts)?, self.norm(*level, parts)?);
                let dividend = self.times(x, &conjugate)?;
                self.exact_quotient(&dividend, &norm)?
            }
            (Surd::Radical(level, parts), _) => {
                let a = self.exact_quotient(&parts[0], y)?;
                (a.zip(self.exact_quotient(&parts[1], y)?)).map(|(a, b)| Surd::new(*level, a, b))
            }
            (Surd::Polynomial(x), Surd::Polynomial(y)) => {
                x.exact_quotient(y, self.budget)?.map(Surd::Polynomial)
            }
        })
    }

    /// Where it has one of these signs, among the points at which its roots are real.
    pub(super) fn has(&mut self, x: &Surd, signs: Signs) -> Result<Logic, Limit> {
        let (level, parts @ [a, b]) = match x {
            Surd::Radical(level, parts) => (*level, &**parts),
            Surd::Polynomial(p) => {
                self.budget.spend(p.storage_bits())?;
                let polynomial = p.clone().into_polynomial();
                let found = self.atoms.compare(polynomial, signs, self.budget.left());
                let (logic, work) = found.ok_or(Limit::RepeatedFactors)?;
                return self.budget.spend(work).map(|()| logic);
            }
        };
        match signs {
            Signs::ZERO => {
                let (polynomial, side) = self.zeros(x)?;
                let on_it = self.has(&Surd::Polynomial(polynomial), Signs::ZERO)?;
                self.all([side, on_it])
            }
            Signs::POSITIVE | Signs::NEGATIVE => {
                let (with_a, with_b) = (self.has(a, signs)?, self.has(b, signs)?);
                let not_against = self.has(b, signs | Signs::ZERO)?;
                if with_a.to_constant() == Some(true) && not_against.to_constant() == Some(true) {
                    return Ok(with_a);
                }
                let norm = self.norm(level, parts)?;
                let a_outweighs = self.has(&norm, Signs::POSITIVE)?;
                let b_outweighs = self.has(&norm, Signs::NEGATIVE)?;
                let a_wins = self.any([not_against, a_outweighs])?;
                let cases = [
                    self.all([with_a, a_wins])?,
                    self.all([with_b, b_outweighs])?,
                ];
                self.any(cases)
            }
            _ => Ok(!self.has(x, !signs)?),
        }
    }

    /// A polynomial, and the condition that picks this one's zeros out of that one's.
    pub(super) fn zeros(&mut self, x: &Surd) -> Result<(Expansion, Logic), Limit> {
        match x {
            Surd::Polynomial(p) => Ok((p.clone(), Logic::constant(true))),
            Surd::Radical(level, parts) => {
                let norm = self.norm(*level, parts)?;
                let (polynomial, inner) = self.zeros(&norm)?;
                let agree = self.product_has(parts.each_ref(), Signs::POSITIVE)?;
                Ok((polynomial, self.all([inner, !agree])?))
            }
        }
    }

    /// Where a product is positive, or where it is negative.
    pub(super) fn product_has(&mut self, [x, y]: [&Surd; 2], sign: Signs) -> Result<Logic, Limit> {
        let mut cases = Vec::new();
        for (of_y, of_x) in [(Signs::POSITIVE, sign), (Signs::NEGATIVE, sign.negated())] {
            let of_y = self.has(y, of_y)?;
            if of_y.to_constant() != Some(false) {
                let of_x = self.has(x, of_x)?;
                cases.push(self.all([of_y, of_x])?);
            }
        }
        self.any(cases)
    }

    pub(super) fn all(&mut self, parts: impl IntoIterator<Item = Logic>) -> Result<Logic, Limit> {
        self.paid(parts).map(Logic::all)
    }

    pub(super) fn any(&mut self, parts: impl IntoIterator<Item = Logic>) -> Result<Logic, Limit> {
        self.paid(parts).map(Logic::any)
    }

    fn paid(&mut self, parts: impl IntoIterator<Item = Logic>) -> Result<Vec<Logic>, Limit> {
        let pay = |part: Logic| {
            let work = (1 + part.tests().len()) * TEST_WORK;
            self.budget.spend(work).map(|()| part)
        };
        parts.into_iter().map(pay).collect()
    }
}
