//! Polynomials in one variable, as the user gave them.

use super::inputs::{Inputs, stretched};
use super::{Interval, Number, check_count, refuse};
use crate::algebra::{Constant, Univariate};
use crate::bernstein::to_powers;
use crate::{Error, formula};

/// A polynomial in one variable with real algebraic coefficients, of degree at most 64, and not zero.
#[derive(Clone, Debug)]
pub struct Polynomial {
    /// From the constant one up. The last is not zero.
    pub(super) powers: Vec<Constant>,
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
        let inputs = Inputs::new(vec![points.to_vec()], interval)?;
        let powers = Constant::transformed(&inputs.lists[0], to_powers);
        Self::of(
            stretched(&powers, &inputs.ends),
            is_rounded || inputs.is_rounded,
        )
    }

    fn of(mut powers: Vec<Constant>, has_rounded_constants: bool) -> Result<Self, Error> {
        while powers.pop_if(|c| c.is_zero()).is_some() {}
        if powers.is_empty() {
            return refuse("this is the zero polynomial, which every point satisfies");
        }
        check_count(powers.len(), "coefficients")?;
        Ok(Self {
            exact: Univariate::cleared_constants(&powers).0,
            powers,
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
        self.powers.iter().map(|c| Number(c.rounded())).collect()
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
