//! The stack machine that runs a parsed formula.

mod deferred;

use std::cmp::Ordering;
use std::collections::HashMap;
use std::f64::consts::PI;

use dashu_base::Signed;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::error::{Fault, Span};
use super::exact::{Field, real_roots};
use super::expansion::{Expansion, constant_power};
use super::function::{self, Binary, Function, Refusal};
use super::limits::{self, Budget, Limit, gcd_work};
use super::names::Name;
use super::parser::{Operation, Step};
use super::pieces::{Graph, Meaning};
use crate::algebra::{Constant, Univariate, exact, power_of_ten};

/// What an expression stands for.
#[derive(Clone)]
pub(super) struct Value {
    pub(super) polynomial: Expansion,
    /// Whether a rounded constant went into it.
    pub(super) is_rounded: bool,
    /// The exact value over pi, if that is known to be rational.
    angle: Option<RBig>,
    /// How many times the field had grown when the coefficients were written.
    age: usize,
    /// Its place in the graph, if it is no polynomial. The polynomial is then a stand-in that is not constant.
    node: Option<usize>,
}

/// A value, and the text that it came from.
struct Operand {
    value: Value,
    span: Span,
}

/// Runs the parameters' values and then the formula, all on one budget.
pub(super) struct Evaluator {
    parameters: Vec<Option<Value>>,
    /// Formulas repeat `sqrt(5)` and the like. The key tells whether the argument was rounded.
    applications: HashMap<(Function, Constant, bool, Option<RBig>), Value>,
    /// The operations that give no polynomial; `None` if only polynomials are wanted.
    graph: Option<Graph<Value>>,
    field: Field,
    budget: Budget,
    /// Whether a step passed a limit that rounded constants might keep within.
    is_overtaxed: bool,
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
    /// Unless `is_exact`, every irrational constant is rounded.
    pub(super) fn new(parameters: usize, is_exact: bool) -> Self {
        Self {
            parameters: vec![None; parameters],
            applications: HashMap::new(),
            graph: None,
            field: Field::new(is_exact),
            budget: Budget::default(),
            is_overtaxed: false,
        }
    }

    /// The same, for conditions and for roots, quotients and extremes of x, y and z too.
    pub(super) fn with_pieces(self) -> Self {
        let graph = Some(Graph(Vec::new()));
        Self { graph, ..self }
    }

    /// Rounds every irrational constant from here on.
    pub(super) fn begin_rounding(&mut self) {
        self.field.may_grow = false;
    }

    /// Whether it failed only for holding its constants exactly, as far as can be told.
    pub(super) fn is_overtaxed(&self) -> bool {
        self.is_overtaxed
    }

    /// Works out a parameter, after all those that it uses.
    pub(super) fn define(&mut self, parameter: usize, steps: &[Step]) -> Result<(), Fault> {
        self.parameters[parameter] = Some(self.run(steps)?.value);
        Ok(())
    }

    /// What the formula stands for, and whether a rounded constant went into it.
    pub(super) fn meaning(&mut self, steps: &[Step]) -> Result<(Meaning, bool), Fault> {
        let Operand { value, span } = self.run(steps)?;
        let meaning = match value.node {
            None => Meaning::Zeros(value.polynomial, None),
            Some(node) => (self.lower(node)).map_err(|limit| self.fault(limit.into(), span))?,
        };
        if matches!(&meaning, Meaning::Zeros(polynomial, _) if polynomial.is_zero()) {
            let fault = span.fault("this is the zero polynomial, which every point satisfies");
            return Err(fault.help("look for terms that cancel, or a factor that is 0"));
        }
        Ok((meaning, value.is_rounded))
    }

    /// The value of a parameter that these steps have defined, and whether that was rounded.
    pub(super) fn value(
        &mut self,
        parameter: usize,
        steps: &[Step],
    ) -> Result<(Constant, bool), Fault> {
        let span = steps.last().expect("an expression has a step").span;
        let outcome = self.recall(parameter).and_then(|value| {
            let operand = Operand { value, span };
            let constant = self.constant(&operand, "a number", "leave out x, y and z")?;
            Ok((constant, operand.value.is_rounded))
        });
        outcome.map_err(|failure| self.fault(failure, span))
    }

    /// The nearest `f64` to a parameter that has been defined, if it is a constant.
    pub(super) fn nearest(&self, parameter: usize) -> Option<f64> {
        let polynomial = &self.parameters[parameter].as_ref()?.polynomial;
        let constant = polynomial.to_constant(&mut Budget::default()).ok()??;
        Some(constant.nearest())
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
            let value = value.map_err(|failure| self.fault(failure, span))?;
            stack.push(Operand { value, span });
        }
        Ok(stack.pop().expect("the parser balances the stack"))
    }

    fn fault(&mut self, failure: Failure, step: Span) -> Fault {
        match failure {
            Failure::Step(refusal) => {
                let is_limit = matches!(
                    refusal,
                    Refusal::FieldDegree | Refusal::Limit(Limit::Work | Limit::Size)
                );
                self.is_overtaxed = is_limit && self.field.may_grow && self.field.was_needed;
                step.fault(refusal.to_string())
            }
            Failure::Operand(fault) => fault,
        }
    }

    fn step(&mut self, operation: &Operation, stack: &mut Vec<Operand>) -> Result<Value, Failure> {
        let first = stack.len() - operation.operands();
        for operand in &mut stack[first..] {
            self.update(&mut operand.value)?;
        }
        if let Some(value) = self.defer(operation, &stack[first..])? {
            stack.truncate(first);
            return Ok(value);
        }
        let is_rounded = stack[first..]
            .iter()
            .any(|operand| operand.value.is_rounded);
        let mut operands = stack.drain(first..);
        let mut next = || operands.next().expect("the parser balances the stack");
        let budget = &mut self.budget;
        let (polynomial, angle) = match *operation {
            Operation::Number(ref spelling) => {
                (Expansion::constant(number(spelling, budget)?.into()), None)
            }
            Operation::Name(Name::Coordinate(axis)) => (Expansion::coordinate(axis), None),
            Operation::Name(Name::Pi) => return Ok(self.angle(exact(PI), Some(RBig::ONE))),
            Operation::Name(Name::GoldenRatio) => return self.golden_ratio(),
            Operation::Name(Name::Parameter(index)) => return self.recall(index),
            Operation::Name(Name::Function(function)) => return self.apply(function, &next()),
            Operation::Name(Name::Binary(Binary::Root)) => return self.root(&next(), &next()),
            Operation::Name(Name::Binary(Binary::Power)) | Operation::Raise => {
                return self.raise(&next(), &next());
            }
            Operation::Name(Name::Binary(Binary::Chebyshev)) => {
                let degree = self.count(&next(), "the degree of a Chebyshev polynomial", 0)?;
                let argument = next().value.polynomial;
                (argument.chebyshev(degree, &mut self.budget)?, None)
            }
            Operation::Name(Name::Binary(extreme @ (Binary::Min | Binary::Max))) => {
                let (role, help) = ("an argument of `min` or `max`", Function::Abs.advice());
                let (a, b) = (next(), next());
                let excess = &self.constant(&a, role, help)? - &self.constant(&b, role, help)?;
                let is_first = excess.sign().is_lt() == (extreme == Binary::Min);
                (if is_first { a } else { b }.value.polynomial, None)
            }
            Operation::Compare(_) | Operation::All(_) | Operation::Any(_) | Operation::Not => {
                return Err(Refusal::Condition.into());
            }
            Operation::Call(index, ref axes) => {
                let mut value = self.recall(index)?;
                let mut coordinates = [0, 1, 2].map(Expansion::coordinate);
                for &axis in axes {
                    coordinates[axis] = next().value.polynomial;
                }
                value.polynomial = value.polynomial.composed(&coordinates, &mut self.budget)?;
                value.is_rounded |= is_rounded;
                return Ok(value);
            }
            Operation::Negate => {
                let value = next().value.negated(budget)?;
                (value.polynomial, value.angle)
            }
            Operation::Add | Operation::Subtract => {
                let (a, mut b) = (next().value, next().value);
                if let Operation::Subtract = operation {
                    b = b.negated(budget)?;
                }
                let angle = (a.over_pi().zip(b.over_pi())).map(|(a, b)| a + b);
                (a.polynomial.plus(b.polynomial, budget)?, angle)
            }
            Operation::Multiply => {
                let (a, b) = (next().value, next().value);
                let scaled = |a: &Value, b: &Value| Some(a.angle.as_ref()? * b.exact_rational()?);
                let angle = scaled(&a, &b).or_else(|| scaled(&b, &a));
                (a.polynomial.times(&b.polynomial, budget)?, angle)
            }
            Operation::Divide => return self.divide(&next().value, &next()),
        };
        self.value_of(polynomial, is_rounded, angle)
    }

    fn value_of(
        &mut self,
        polynomial: Expansion,
        is_rounded: bool,
        angle: Option<RBig>,
    ) -> Result<Value, Failure> {
        if let Some(angle) = &angle {
            let bits = Constant::from(angle.clone()).bit_len();
            Limit::check_bits(bits)?;
            self.budget.spend(gcd_work(bits, bits))?;
        }
        Ok(match angle {
            Some(angle) if angle.is_zero() => self.exactly(angle.into()),
            _ => Value {
                polynomial,
                is_rounded,
                angle,
                age: self.field.embeddings.len(),
                node: None,
            },
        })
    }

    fn exactly(&self, constant: Constant) -> Value {
        self.of_constant(constant, false)
    }

    fn of_constant(&self, constant: Constant, is_rounded: bool) -> Value {
        Value {
            polynomial: Expansion::constant(constant),
            is_rounded,
            angle: None,
            age: self.field.embeddings.len(),
            node: None,
        }
    }

    /// A rounded number, which may be a known multiple of pi.
    fn angle(&self, nearest: RBig, angle: Option<RBig>) -> Value {
        Value {
            angle,
            ..self.of_constant(nearest.into(), true)
        }
    }

    /// Writes a value in the present field.
    fn update(&mut self, value: &mut Value) -> Result<(), Limit> {
        for embedding in &self.field.embeddings[value.age..] {
            value.polynomial.embed(embedding, &mut self.budget)?;
            value.age += 1;
        }
        Ok(())
    }

    fn recall(&mut self, parameter: usize) -> Result<Value, Failure> {
        let mut value = (self.parameters[parameter].take()).expect("it is defined before its use");
        self.update(&mut value)?;
        self.budget.spend(value.polynomial.storage_bits())?;
        Ok(self.parameters[parameter].insert(value).clone())
    }

    fn constant(&mut self, operand: &Operand, role: &str, help: &str) -> Result<Constant, Failure> {
        let constant = operand.value.polynomial.to_constant(&mut self.budget)?;
        constant.ok_or_else(|| {
            let message =
                format!("not a polynomial: {role} must be a constant, free of x, y and z");
            Failure::Operand(operand.span.fault(message).help(help))
        })
    }

    /// A whole number, from `least` up. One that is too large to hold becomes the largest.
    fn count(&mut self, operand: &Operand, role: &str, least: usize) -> Result<usize, Failure> {
        let value = self.constant(
            operand,
            role,
            "it comes before `x` in `chebyshev(4, x)`, and after it in `root(x^2 - 2, 1)`",
        )?;
        let whole = value.to_rational().and_then(|x| UBig::try_from(x).ok());
        let count = whole.map(|whole| usize::try_from(whole).unwrap_or(usize::MAX));
        count.filter(|&count| count >= least).ok_or_else(|| {
            let message = format!("{role} must be a whole number, {least} or more");
            Failure::Operand(operand.span.fault(message))
        })
    }

    fn golden_ratio(&mut self) -> Result<Value, Failure> {
        let [constant, square] = [-1, 1].map(Into::into);
        let equation = Univariate::new(vec![constant, (-1).into(), square]);
        self.real_root(&equation, 2, false)
    }

    fn apply(&mut self, function: Function, operand: &Operand) -> Result<Value, Failure> {
        let argument = self.constant(operand, "a function's argument", function.advice())?;
        let Value {
            is_rounded, angle, ..
        } = &operand.value;
        let key = (function, argument, *is_rounded, angle.clone());
        if let Some(mut known) = self.applications.get(&key).cloned() {
            self.update(&mut known)?;
            return Ok(known);
        }
        let value = self.function(function, &key.1, &operand.value)?;
        self.applications.insert(key, value.clone());
        Ok(value)
    }

    fn function(&mut self, function: Function, x: &Constant, of: &Value) -> Result<Value, Failure> {
        let (field, budget) = (&mut self.field, &mut self.budget);
        function.check_domain(x)?;
        let fraction = |above: i8, below: u8| RBig::from_parts(above.into(), below.into());
        let root = |index| Constant::from(fraction(1, index));
        let exact = match (function, &of.angle) {
            (Function::Sqrt, _) => return self.power(x, &root(2), of.is_rounded),
            (Function::Cbrt, _) if x.sign().is_lt() => {
                let size = self.power(&-x, &root(3), of.is_rounded)?;
                return Ok(size.negated(&mut self.budget)?);
            }
            (Function::Cbrt, _) => return self.power(x, &root(3), of.is_rounded),
            (Function::Cos, Some(angle)) => field.cosine(angle, budget)?,
            (Function::Sin, Some(angle)) => field.cosine(&(angle - fraction(1, 2)), budget)?,
            (Function::Tan, Some(angle)) => field.tangent(angle, budget)?,
            _ => {
                return Ok(match function.in_the_same_field(x) {
                    Some(value) => self.of_constant(value, of.is_rounded),
                    None => {
                        let angle = of.exact_rational().and_then(|x| function.over_pi(&x));
                        let nearest = function.nearest(x, &mut self.budget)?;
                        self.angle(nearest, angle)
                    }
                });
            }
        };
        Ok(match (exact, &of.angle) {
            (None, Some(angle)) => {
                let nearest = function.nearest_at_angle(angle, &mut self.budget)?;
                self.of_constant(nearest.into(), true)
            }
            (exact, _) => self.exactly(exact.expect("only an angle comes this far")),
        })
    }

    fn divide(&mut self, dividend: &Value, divisor: &Operand) -> Result<Value, Failure> {
        let help = "multiplying through gives one, but can add points at which this is 0";
        let value = self.constant(divisor, "a divisor", help)?;
        if value.is_zero() {
            return Err(Failure::Operand(divisor.span.fault("division by zero")));
        } else if let (Some(above), Some(below)) = (&dividend.angle, &divisor.value.angle) {
            return Ok(self.exactly((above / below).into()));
        }
        let reciprocal = constant_power(&value, &IBig::NEG_ONE, &mut self.budget)?;
        let quotient =
            (dividend.polynomial).times(&Expansion::constant(reciprocal), &mut self.budget)?;
        let angle =
            (dividend.angle.as_ref()).and_then(|a| Some(a / divisor.value.exact_rational()?));
        self.value_of(
            quotient,
            dividend.is_rounded || divisor.value.is_rounded,
            angle,
        )
    }

    fn raise(&mut self, base: &Operand, exponent: &Operand) -> Result<Value, Failure> {
        let value = self.constant(exponent, "an exponent", function::TRANSCENDENTAL)?;
        let is_rounded = base.value.is_rounded || exponent.value.is_rounded;
        let base = &base.value.polynomial;
        if let Some(base) = base.to_constant(&mut self.budget)? {
            return self.power(&base, &value, is_rounded);
        }
        let (kind, help) = match value
            .to_rational()
            .map(|x| (x.is_negative(), UBig::try_from(x)))
        {
            Some((_, Ok(count))) => {
                let power = base.power(&count, &mut self.budget)?;
                return self.value_of(power, is_rounded, None);
            }
            Some((true, _)) => (
                "a negative",
                "multiplying through gives one, but can add points at which the base is 0",
            ),
            Some(_) => ("a fractional", function::RADICAL),
            None => ("an irrational", function::TRANSCENDENTAL),
        };
        let message = format!("not a polynomial: x, y and z cannot have {kind} power");
        Err(Failure::Operand(exponent.span.fault(message).help(help)))
    }

    /// `is_rounded` says that an operand was, so that no field is worth its power.
    fn power(
        &mut self,
        base: &Constant,
        exponent: &Constant,
        is_rounded: bool,
    ) -> Result<Value, Failure> {
        let exact = match (base.sign(), exponent.to_rational()) {
            (Ordering::Equal, _) if exponent.sign().is_lt() => {
                return Err(Refusal::NotReal("it is a division by zero").into());
            }
            (_, Some(whole)) if whole.is_int() => {
                Some(constant_power(base, whole.numerator(), &mut self.budget)?)
            }
            (Ordering::Less, _) => {
                let reason = "the base is negative and the exponent is a fraction";
                return Err(Refusal::NotReal(reason).into());
            }
            (_, Some(fraction)) => self.unless(is_rounded, |field, budget| {
                field.power(base, &fraction, budget)
            })?,
            (sign, None) => (sign.is_eq() || *base == Constant::whole(1)).then(|| base.clone()),
        };
        Ok(match exact {
            Some(exact) => self.of_constant(exact, is_rounded),
            None => {
                let nearest = function::nearest_power(base, exponent, &mut self.budget)?;
                self.of_constant(nearest.into(), true)
            }
        })
    }

    /// Asks the field for a number, without letting it grow for one that `is_rounded` anyway.
    fn unless<T>(&mut self, is_rounded: bool, ask: impl FnOnce(&mut Field, &mut Budget) -> T) -> T {
        let may_grow = self.field.may_grow;
        self.field.may_grow &= !is_rounded;
        let answer = ask(&mut self.field, &mut self.budget);
        self.field.may_grow = may_grow;
        answer
    }

    fn root(&mut self, polynomial: &Operand, place: &Operand) -> Result<Value, Failure> {
        let place = self.count(place, "the place of a root", 1)?;
        let Some(p) = (polynomial.value.polynomial.to_univariate())
            .filter(|p| p.degree() > 0 && polynomial.value.node.is_none())
        else {
            let fault = (polynomial.span).fault("`root` needs a polynomial in x alone");
            let help = "the cube root of 2 is `root(x^3 - 2, 1)`, or `2^(1/3)`";
            return Err(Failure::Operand(fault.help(help)));
        };
        let p = (self.budget).watch(|watch| p.watched_without_repeated_roots(watch))?;
        self.real_root(&p, place, polynomial.value.is_rounded)
    }

    fn real_root(
        &mut self,
        p: &Univariate,
        place: usize,
        is_rounded: bool,
    ) -> Result<Value, Failure> {
        let roots = real_roots(p, &mut self.budget)?;
        let mut root = (roots.get(place - 1).cloned()).ok_or(Refusal::Roots(roots.len()))?;
        Ok(
            match self.unless(is_rounded, |field, budget| {
                field.root(p, root.clone(), budget)
            })? {
                Some(exact) => self.of_constant(exact, is_rounded),
                None => {
                    let rounded = root.round();
                    if rounded.down.is_infinite() || rounded.up.is_infinite() {
                        return Err(Refusal::Overflow.into());
                    }
                    self.of_constant(exact(rounded.nearest).into(), true)
                }
            },
        )
    }
}

impl Value {
    fn negated(self, budget: &mut Budget) -> Result<Self, Limit> {
        Ok(Self {
            polynomial: self.polynomial.negated(budget)?,
            angle: self.angle.map(|angle| -angle),
            ..self
        })
    }

    fn exact_rational(&self) -> Option<RBig> {
        let constant = self.polynomial.to_constant(&mut Budget::default()).ok()??;
        constant.to_rational().filter(|_| !self.is_rounded)
    }

    /// The angle, counting zero as one.
    fn over_pi(&self) -> Option<RBig> {
        let is_zero = !self.is_rounded && self.polynomial.is_zero();
        self.angle.clone().or(is_zero.then_some(RBig::ZERO))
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
    Limit::check_bits(Constant::from(value.clone()).bit_len())?;
    Ok(value)
}
