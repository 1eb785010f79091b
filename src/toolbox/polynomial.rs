//! Polynomials in one variable, as the user gave them.

use dashu_ratio::RBig;

use super::number::Segment;
use super::{Interval, Number, check_count, refuse};
use crate::algebra::{Constant, Univariate, common_denominator};
use crate::bernstein::to_powers;
use crate::{Error, formula};

/// A polynomial in one variable with real algebraic coefficients, of degree at most 64, and not zero.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// From the constant one up, each rounded if it is irrational. The last is not zero.
    pub(super) powers: Vec<RBig>,
    /// A positive multiple.
    pub(super) exact: Univariate,
    has_rounded_constants: bool,
    /// What a formula called its variable.
    pub(super) variable: Option<String>,
}

impl Polynomial {
    /// Reads a formula in one variable, of any name.
    ///
    /// # Errors
    /// If it is not a polynomial in one variable, is zero, or is past a limit.
    pub fn new(formula: &str) -> Result<Self, Error> {
        Self::with_parameters(formula, &[])
    }

    /// Reads a formula with parameters, each a name and a constant expression.
    ///
    /// # Errors
    /// As [`Polynomial::new`], and if a parameter is missing or is not a constant.
    pub fn with_parameters(formula: &str, parameters: &[(&str, &str)]) -> Result<Self, Error> {
        let read = formula::read_univariate(formula, parameters)?;
        Ok(Self {
            powers: read.coefficients.iter().map(Constant::rounded).collect(),
            exact: Univariate::cleared_constants(&read.coefficients).0,
            has_rounded_constants: read.has_rounded_constants,
            variable: read.variable,
        })
    }

    /// The polynomial with these coefficients, from the constant one up.
    ///
    /// # Errors
    /// If there are none or more than 65, or all are zero.
    pub fn from_powers(coefficients: &[Number]) -> Result<Self, Error> {
        check_count(coefficients.len(), "coefficients")?;
        Self::trimmed(coefficients.iter().map(|c| c.0.clone()).collect())
    }

    /// The polynomial with these Bernstein coefficients over an interval.
    ///
    /// # Errors
    /// As [`Polynomial::from_powers`], and if the interval is not finite.
    pub fn from_bernstein(coefficients: &[Number], interval: &Interval) -> Result<Self, Error> {
        check_count(coefficients.len(), "coefficients")?;
        let local = to_powers(coefficients.iter().map(|c| c.0.clone()).collect());
        Self::trimmed(stretched(&local, &interval.finite()?))
    }

    fn trimmed(mut powers: Vec<RBig>) -> Result<Self, Error> {
        while powers.pop_if(|c| c.is_zero()).is_some() {}
        if powers.is_empty() {
            return refuse("this is the zero polynomial, which every point satisfies");
        }
        Ok(Self {
            exact: Univariate::from_rational(&powers),
            powers,
            has_rounded_constants: false,
            variable: None,
        })
    }

    /// Whether a constant such as `pi` was rounded, so that its roots are those of the rounded one.
    pub fn has_rounded_constants(&self) -> bool {
        self.has_rounded_constants
    }

    /// Whether [`Polynomial::powers`] rounds nothing.
    pub fn is_rational(&self) -> bool {
        self.exact.field().is_none()
    }

    /// The coefficients, from the constant one up. The last is not zero. An irrational one is
    /// rounded to 53 bits.
    pub fn powers(&self) -> Vec<Number> {
        self.powers.iter().cloned().map(Number).collect()
    }
}

/// The polynomial that does over `interval` what this one does over `[0, 1]`.
pub(super) fn stretched(powers: &[RBig], interval: &Segment) -> Vec<RBig> {
    let [from, to] = [RBig::ZERO, RBig::ONE].map(|t| (t - &interval.lo) / interval.width());
    let denominator = common_denominator(powers);
    let p = Univariate::cleared(powers, &denominator).reparametrised(&from, &to);
    let denominator = denominator * common_denominator([&from, &to]).pow(p.degree());
    let power = |k| RBig::from_parts(p.coefficient(k), denominator.clone());
    (0..powers.len()).map(power).collect()
}
