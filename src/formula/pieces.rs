//! Formulas that are no polynomials: conditions, and roots, quotients, sizes and extremes of x, y and z.
//!
//! The evaluator keeps these as a [`Graph`] of operations on polynomials, since its field of constants
//! may still grow. In the end each value becomes some *pieces*: a quotient of [surds](Surd), and the
//! condition under which the value is that. Where it has no piece, it is not defined.

use super::expansion::Expansion;
use super::limits::{self, Budget, Limit};
use super::surd::{Surd, Tower};
use crate::algebra::{Condition, Constant, Logic, Signs, Trivariate};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operator {
    Negate,
    Add,
    Subtract,
    Multiply,
    Divide,
    Power(usize),
    Sqrt,
    Abs,
    /// The first operand where its difference from the second has one of these signs, and else the second.
    Choose(Signs),
    /// That the difference of two operands has one of these signs.
    Compare(Signs),
    All,
    Any,
    Not,
}

impl Operator {
    pub(super) fn takes_conditions(self) -> bool {
        matches!(self, Self::All | Self::Any | Self::Not)
    }
}

#[derive(Clone)]
pub(super) enum Node<L> {
    Leaf(L),
    /// Its operands are earlier nodes.
    Apply(Operator, Vec<usize>),
}

pub(super) struct Graph<L>(pub(super) Vec<Node<L>>);

/// What a formula stands for.
pub(super) enum Meaning {
    /// The zeros of a polynomial, as far as a condition holds.
    Zeros(Expansion, Option<Condition>),
    Region(Condition),
}

impl<L> Graph<L> {
    pub(super) fn push(&mut self, node: Node<L>) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }

    pub(super) fn is_condition(&self, node: usize) -> bool {
        matches!(self.0[node], Node::Apply(operator, _)
            if operator.takes_conditions() || matches!(operator, Operator::Compare(_)))
    }

    /// A node and all that it is made of, ascending.
    pub(super) fn under(&self, root: usize) -> Vec<usize> {
        let (mut waiting, mut nodes) = (std::collections::BTreeSet::from([root]), Vec::new());
        while let Some(node) = waiting.pop_last() {
            if let Node::Apply(_, operands) = &self.0[node] {
                waiting.extend(operands);
            }
            nodes.push(node);
        }
        nodes.reverse();
        nodes
    }

    /// That of a node's being zero or, if it is a condition, of its holding.
    pub(super) fn meaning(
        &self,
        root: usize,
        polynomial: impl Fn(&L) -> &Expansion,
        budget: &mut Budget,
    ) -> Result<Meaning, Limit> {
        let (mut tower, nodes) = (Tower::new(budget), self.under(root));
        let mut values: Vec<Lowered> = Vec::new();
        for &node in &nodes {
            let value = match &self.0[node] {
                Node::Leaf(leaf) => Lowered::Number(vec![Piece::of(polynomial(leaf).clone())]),
                Node::Apply(operator, operands) => {
                    let value = |operand| &values[nodes.partition_point(|node| node < operand)];
                    tower.apply(*operator, &Vec::from_iter(operands.iter().map(value)))?
                }
            };
            values.push(value);
        }
        match values.pop().expect("the root is a node") {
            Lowered::Truth(logic) => Ok(Meaning::Region(tower.atoms.condition(logic))),
            Lowered::Number(pieces) => tower.zeros_of(&pieces),
        }
    }
}

enum Lowered {
    Number(Vec<Piece>),
    Truth(Logic),
}

impl Lowered {
    fn pieces(&self) -> &[Piece] {
        match self {
            Self::Number(pieces) => pieces,
            Self::Truth(_) => unreachable!("the evaluator has checked each operand"),
        }
    }

    fn logic(&self) -> Logic {
        match self {
            Self::Truth(logic) => logic.clone(),
            Self::Number(_) => unreachable!("the evaluator has checked each operand"),
        }
    }
}

#[derive(Clone)]
struct Piece {
    /// Where it holds, the roots are real and the divisor is not zero.
    guard: Logic,
    dividend: Surd,
    divisor: Surd,
}

impl Piece {
    fn of(polynomial: Expansion) -> Self {
        Self {
            guard: Logic::constant(true),
            dividend: Surd::Polynomial(polynomial),
            divisor: Surd::whole(1),
        }
    }
}

impl Tower<'_> {
    fn apply(&mut self, operator: Operator, operands: &[&Lowered]) -> Result<Lowered, Limit> {
        let conditions = operands.iter().map(|operand| operand.logic());
        let mut pieces = Vec::new();
        match operator {
            Operator::All => return self.all(conditions).map(Lowered::Truth),
            Operator::Any => return self.any(conditions).map(Lowered::Truth),
            Operator::Not => return self.all(conditions).map(|logic| Lowered::Truth(!logic)),
            _ => {}
        }
        for first in operands[0].pieces() {
            match operands.get(1) {
                None => self.unary(operator, first, &mut pieces)?,
                Some(others) => (others.pieces().iter())
                    .try_for_each(|second| self.binary(operator, [first, second], &mut pieces))?,
            }
        }
        Ok(match operator {
            Operator::Compare(_) => {
                Lowered::Truth(self.any(pieces.into_iter().map(|piece| piece.guard))?)
            }
            _ => Lowered::Number(pieces),
        })
    }

    fn unary(&mut self, operator: Operator, x: &Piece, out: &mut Vec<Piece>) -> Result<(), Limit> {
        let everywhere = Logic::constant(true);
        match operator {
            Operator::Negate => {
                let negated = self.scaled(x, -1)?;
                self.keep(negated, everywhere, out)
            }
            Operator::Power(exponent) => {
                let mut power = x.clone();
                (power.dividend, power.divisor) = (Surd::whole(1), Surd::whole(1));
                for _ in 0..exponent {
                    power.dividend = self.times(&power.dividend, &x.dividend)?;
                    power.divisor = self.times(&power.divisor, &x.divisor)?;
                }
                self.keep(power, everywhere, out)
            }
            Operator::Abs => {
                let (is_negative, negated) = (self.is(x, Signs::NEGATIVE)?, self.scaled(x, -1)?);
                self.keep(x.clone(), !is_negative.clone(), out)?;
                self.keep(negated, is_negative, out)
            }
            // The root of `a / b` is that of `a b`, over the size of `b`.
            _ => {
                let is_real = self.is(x, !Signs::NEGATIVE)?;
                let radicand = self.times(&x.dividend, &x.divisor)?;
                let root = Piece {
                    guard: self.all([x.guard.clone(), is_real])?,
                    dividend: self.sqrt(radicand)?,
                    divisor: x.divisor.clone(),
                };
                let is_negative = self.has(&x.divisor, Signs::NEGATIVE)?;
                let negated = self.scaled(&root, -1)?;
                self.keep(root, !is_negative.clone(), out)?;
                self.keep(negated, is_negative, out)
            }
        }
    }

    fn binary(
        &mut self,
        operator: Operator,
        [x, y]: [&Piece; 2],
        out: &mut Vec<Piece>,
    ) -> Result<(), Limit> {
        let guard = self.all([x.guard.clone(), y.guard.clone()])?;
        let mut condition = Logic::constant(true);
        let [dividend, divisor] = match operator {
            Operator::Multiply => [
                self.times(&x.dividend, &y.dividend)?,
                self.times(&x.divisor, &y.divisor)?,
            ],
            Operator::Divide => {
                condition = self.has(&y.dividend, !Signs::ZERO)?;
                [
                    self.times(&x.dividend, &y.divisor)?,
                    self.times(&x.divisor, &y.dividend)?,
                ]
            }
            Operator::Add => self.sum(x, y)?,
            _ => {
                let negated = self.scaled(y, -1)?;
                self.sum(x, &negated)?
            }
        };
        let quotient = match operator {
            Operator::Multiply | Operator::Divide => self.exact_quotient(&dividend, &divisor)?,
            _ => None,
        };
        let result = Piece {
            guard,
            divisor: quotient.as_ref().map_or(divisor, |_| Surd::whole(1)),
            dividend: quotient.unwrap_or(dividend),
        };
        if let Operator::Compare(signs) | Operator::Choose(signs) = operator {
            condition = self.is(&result, signs)?;
        }
        let Operator::Choose(_) = operator else {
            return self.keep(result, condition, out);
        };
        for (piece, condition) in [(x, condition.clone()), (y, !condition)] {
            let guard = result.guard.clone();
            let piece = piece.clone();
            self.keep(Piece { guard, ..piece }, condition, out)?;
        }
        Ok(())
    }

    fn sum(&mut self, x: &Piece, y: &Piece) -> Result<[Surd; 2], Limit> {
        if self.minus(&x.divisor, &y.divisor)?.is_zero() {
            return Ok([self.plus(&x.dividend, &y.dividend)?, x.divisor.clone()]);
        }
        let first = self.times(&x.dividend, &y.divisor)?;
        let second = self.times(&y.dividend, &x.divisor)?;
        Ok([
            self.plus(&first, &second)?,
            self.times(&x.divisor, &y.divisor)?,
        ])
    }

    fn scaled(&mut self, x: &Piece, factor: i8) -> Result<Piece, Limit> {
        Ok(Piece {
            guard: self.all([x.guard.clone()])?,
            dividend: self.times(&x.dividend, &Surd::whole(factor))?,
            divisor: x.divisor.clone(),
        })
    }

    /// Where a piece has one of these signs, within its guard.
    fn is(&mut self, x: &Piece, signs: Signs) -> Result<Logic, Limit> {
        match signs {
            Signs::POSITIVE | Signs::NEGATIVE => self.product_has([&x.dividend, &x.divisor], signs),
            _ => Ok(!self.product_has([&x.dividend, &x.divisor], !signs)?),
        }
    }

    /// Adds the part of a piece on which a condition holds.
    fn keep(&mut self, x: Piece, condition: Logic, out: &mut Vec<Piece>) -> Result<(), Limit> {
        let guard = self.all([x.guard, condition])?;
        if guard.to_constant() != Some(false) {
            out.push(Piece { guard, ..x });
        }
        match out.len() > limits::PIECES {
            true => Err(Limit::Pieces),
            false => Ok(()),
        }
    }

    /// The polynomial is zero if that of some piece is.
    fn zeros_of(&mut self, pieces: &[Piece]) -> Result<Meaning, Limit> {
        let mut product = Expansion::constant(Constant::whole(1));
        let (mut factors, mut cases) = (Vec::<Trivariate>::new(), Vec::new());
        for piece in pieces {
            let (polynomial, side) = self.zeros(&piece.dividend)?;
            let factor = polynomial.clone().into_polynomial().normalised();
            if !factors.contains(&factor) {
                product = product.times(&polynomial, self.budget)?;
                factors.push(factor);
            }
            let on_it = match pieces.len() {
                1 => Logic::constant(true),
                _ => self.has(&Surd::Polynomial(polynomial), Signs::ZERO)?,
            };
            cases.push(self.all([on_it, piece.guard.clone(), side])?);
        }
        let logic = Some(self.any(cases)?).filter(|logic| logic.to_constant() != Some(true));
        let condition = logic.map(|logic| self.atoms.condition(logic));
        Ok(Meaning::Zeros(product, condition))
    }
}
