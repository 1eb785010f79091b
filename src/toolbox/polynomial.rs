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
            variable: read.variable,
            ..Self::of(read.coefficients, read.has_rounded_constants)?
        })
    }

    /// As [`Polynomial::from_powers`], for constant formulas, which need not be rational.
    ///
    /// # Errors
    /// As that, and if a formula is no constant.
    pub fn read_powers(coefficients: &[&str]) -> Result<Self, Error> {
        let (powers, is_rounded) = read_all(coefficients)?;
        Self::of(powers, is_rounded)
    }

    /// As [`Polynomial::from_bernstein`], for constant formulas, which need not be rational.
    ///
    /// # Errors
    /// As that, and if a formula is no constant.
    pub fn read_bernstein(coefficients: &[&str], interval: &Interval) -> Result<Self, Error> {
        let (points, is_rounded) = read_all(coefficients)?;
        Self::of_bernstein(&points, is_rounded, interval)
    }

    /// The polynomial with these coefficients, from the constant one up.
    ///
    /// # Errors
    /// If there are none or more than 65, or all are zero.
    pub fn from_powers(coefficients: &[Number]) -> Result<Self, Error> {
        check_count(coefficients.len(), "coefficients")?;
        Self::of(constants(coefficients), false)
    }

    /// The polynomial with these Bernstein coefficients over an interval.
    ///
    /// # Errors
    /// As [`Polynomial::from_powers`], and if the interval is not finite.
    pub fn from_bernstein(coefficients: &[Number], interval: &Interval) -> Result<Self, Error> {
        check_count(coefficients.len(), "coefficients")?;
        Self::of_bernstein(&constants(coefficients), false, interval)
    }

    fn of_bernstein(
        points: &[Constant],
        is_rounded: bool,
        interval: &Interval,
    ) -> Result<Self, Error> {
        let segment = interval.finite()?;
        let powers = Constant::transformed(points, |part| stretched(&to_powers(part), &segment));
        Self::of(powers, is_rounded || !interval.is_rational())
    }

    fn of(mut powers: Vec<Constant>, has_rounded_constants: bool) -> Result<Self, Error> {
        while powers.pop_if(|c| c.is_zero()).is_some() {}
        if powers.is_empty() {
            return refuse("this is the zero polynomial, which every point satisfies");
        }
        check_count(powers.len(), "coefficients")?;
        Ok(Self {
            exact: Univariate::cleared_constants(&powers).0,
            powers: powers.iter().map(Constant::rounded).collect(),
            has_rounded_constants,
            variable: None,
        })
    }

    /// Whether a constant such as `pi` was rounded, so that its roots are those of the rounded one.
    pub fn has_rounded_constants(&self) -> bool {
        self.has_rounded_constants
    }

    /// The coefficients, from the constant one up. The last is not zero. An irrational one is
    /// rounded to 53 bits.
    pub fn powers(&self) -> Vec<Number> {
        self.powers.iter().cloned().map(Number).collect()
    }
}

fn constants(numbers: &[Number]) -> Vec<Constant> {
    numbers.iter().map(|c| c.0.clone().into()).collect()
}

/// Some coefficients, and whether any was rounded.
fn read_all(coefficients: &[&str]) -> Result<(Vec<Constant>, bool), Error> {
    check_count(coefficients.len(), "coefficients")?;
    let (values, rounded): (_, Vec<_>) = formula::read_constants(coefficients)?.into_iter().unzip();
    Ok((values, rounded.contains(&true)))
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
