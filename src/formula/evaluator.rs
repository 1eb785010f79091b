//! The stack machine that runs a parsed formula.

use std::collections::HashMap;
use std::f64::consts::PI;

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::constant::{self, Function, Refusal};
use super::error::{Fault, Span};
use super::expansion::{Expansion, bits_of};
use super::limits::{self, Budget, Limit, gcd_work, product_work};
use super::names::Name;
use super::parser::{Operation, Step};
use crate::algebra::{exact, power_of_ten};

/// A value, and the text that it came from.
struct Operand {
    value: Expansion,
    span: Span,
}

/// Runs the parameters' values and then the formula, all on one budget.
pub(super) struct Evaluator {
    parameters: Vec<RBig>,
    /// Formulas repeat `sqrt(5)` and the like, and correct rounding is slow.
    applications: HashMap<(Function, RBig), RBig>,
    budget: Budget,
}

/// Why a step failed.
enum Failure {
    /// The step as a whole is to blame.
    Step(Refusal),
    Operand(Fault),
}

impl<R: Into<Refusal>> From<R> for Failure {
    fn from(refusal: R) -> Self {
        Self::Step(refusal.into())
    }
}

impl Evaluator {
    pub(super) fn new(parameters: usize) -> Self {
        Self {
            parameters: vec![RBig::ZERO; parameters],
            applications: HashMap::new(),
            budget: Budget::default(),
        }
    }

    /// Works out a parameter, after all those that it uses.
    pub(super) fn define(&mut self, parameter: usize, steps: &[Step]) -> Result<(), Fault> {
        let operand = self.run(steps)?;
        let value = self.constant(&operand, "a parameter");
        self.parameters[parameter] = value.map_err(|failure| failure.at(operand.span))?;
        Ok(())
    }

    pub(super) fn polynomial(&mut self, steps: &[Step]) -> Result<Expansion, Fault> {
        let Operand { value, span } = self.run(steps)?;
        if value.terms().next().is_none() {
            let fault = span.fault("this is the zero polynomial, which every point satisfies");
            return Err(fault.help("look for terms that cancel, or a factor that is 0"));
        }
        Ok(value)
    }

    /// The value of a constant expression.
    pub(super) fn value(&mut self, steps: &[Step]) -> Result<RBig, Fault> {
        let operand = self.run(steps)?;
        let value = self.constant(&operand, "a number");
        value.map_err(|failure| failure.at(operand.span))
    }

    /// The nearest `f64` to a parameter that has been defined.
    pub(super) fn nearest(&self, parameter: usize) -> f64 {
        self.parameters[parameter].to_f64().value()
    }

    /// Whether a constant has been rounded so far.
    pub(super) fn has_rounded(&self) -> bool {
        self.budget.has_rounded
    }

    pub(super) fn work(&self) -> usize {
        self.budget.spent()
    }

    fn run(&mut self, steps: &[Step]) -> Result<Operand, Fault> {
        let mut stack = Vec::new();
        for &Step {
            ref operation,
            span,
        } in steps
        {
            let value = self.step(operation, &mut stack);
            let value = value.map_err(|failure| failure.at(span))?;
            stack.push(Operand { value, span });
        }
        Ok(stack.pop().expect("the parser balances the stack"))
    }

    fn step(
        &mut self,
        operation: &Operation,
        stack: &mut Vec<Operand>,
    ) -> Result<Expansion, Failure> {
        let mut pop = || stack.pop().expect("the parser balances the stack");
        let budget = &mut self.budget;
        Ok(match *operation {
            Operation::Number(ref spelling) => Expansion::constant(number(spelling, budget)?),
            Operation::Name(Name::Coordinate(axis)) => Expansion::coordinate(axis),
            Operation::Name(Name::Pi) => {
                budget.has_rounded = true;
                Expansion::constant(exact(PI))
            }
            Operation::Name(Name::Parameter(index)) => {
                budget.spend(product_work(bits_of(&self.parameters[index]), 0))?;
                Expansion::constant(self.parameters[index].clone())
            }
            Operation::Name(Name::Function(function)) => self.apply(function, &pop())?,
            Operation::Negate => pop().value.negated(budget)?,
            Operation::Add => pop().value.plus(pop().value, budget)?,
            Operation::Subtract => pop().value.negated(budget)?.plus(pop().value, budget)?,
            Operation::Multiply => pop().value.times(&pop().value, budget)?,
            Operation::Divide => {
                let (divisor, dividend) = (pop(), pop());
                self.divide(&dividend.value, &divisor)?
            }
            Operation::Raise => {
                let (exponent, base) = (pop(), pop());
                self.raise(&base.value, &exponent)?
            }
        })
    }

    fn constant(&mut self, operand: &Operand, role: &str) -> Result<RBig, Failure> {
        operand.value.to_constant(&mut self.budget)?.ok_or_else(|| {
            let message =
                format!("not a polynomial: {role} must be a constant, free of x, y and z");
            let fault = operand.span.fault(message);
            Failure::Operand(fault.help(
                "rearrange the equation, by multiplying through or squaring, until it is one",
            ))
        })
    }

    fn apply(&mut self, function: Function, argument: &Operand) -> Result<Expansion, Failure> {
        let key = (function, self.constant(argument, "a function's argument")?);
        if let Some(known) = self.applications.get(&key) {
            return Ok(Expansion::constant(known.clone()));
        }
        let value = function.apply(&key.1, &mut self.budget)?;
        self.applications.insert(key, value.clone());
        Ok(Expansion::constant(value))
    }

    fn divide(&mut self, dividend: &Expansion, divisor: &Operand) -> Result<Expansion, Failure> {
        let value = self.constant(divisor, "a divisor")?;
        if value.is_zero() {
            return Err(Failure::Operand(divisor.span.fault("division by zero")));
        }
        Ok(dividend.times(&Expansion::constant(value.pow(-1)), &mut self.budget)?)
    }

    fn raise(&mut self, base: &Expansion, exponent: &Operand) -> Result<Expansion, Failure> {
        let value = self.constant(exponent, "an exponent")?;
        let budget = &mut self.budget;
        if let Some(base) = base.to_constant(budget)? {
            return Ok(Expansion::constant(constant::power(&base, &value, budget)?));
        }
        let (kind, help) = match UBig::try_from(value.clone()) {
            Ok(count) => return Ok(base.power(&count, budget)?),
            Err(_) if value.is_negative() => ("negative", "multiply the equation through by it"),
            Err(_) => (
                "fractional",
                "move it to one side, and raise both sides to a power",
            ),
        };
        let message = format!("not a polynomial: x, y and z cannot have a {kind} power");
        Err(Failure::Operand(exponent.span.fault(message).help(help)))
    }
}

impl Failure {
    fn at(self, step: Span) -> Fault {
        match self {
            Self::Step(refusal) => step.fault(refusal.to_string()),
            Self::Operand(fault) => fault,
        }
    }
}

/// The value that a decimal spells.
fn number(spelling: &str, budget: &mut Budget) -> Result<RBig, Limit> {
    if let Ok(small) = spelling.parse::<i64>() {
        return Ok(small.into());
    }
    let (significand, exponent) = spelling.split_once(['e', 'E']).unwrap_or((spelling, "0"));
    let (whole, fraction) = significand.split_once('.').unwrap_or((significand, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = [whole, fraction].concat();
    let digits = digits.trim_start_matches('0');
    if digits.is_empty() {
        return Ok(RBig::ZERO);
    }
    let exponent: isize = exponent.parse().map_err(|_| Limit::Size)?;
    let exponent = exponent.saturating_sub_unsigned(fraction.len());
    // A decimal digit is between three bits and four.
    if digits.len().max(exponent.unsigned_abs()) > limits::BITS / 3 {
        return Err(Limit::Size);
    }
    let bits = 4 * (digits.len() + exponent.unsigned_abs());
    budget.spend(gcd_work(bits / 2, bits / 2))?;
    let value = power_of_ten(exponent) * digits.parse::<IBig>().expect("the lexer saw digits");
    Limit::check_bits(bits_of(&value))?;
    Ok(value)
}
