//! The steps that give no polynomial, which are only noted in a [graph](Graph) until the formula is read.

use dashu_base::UnsignedAbs;

use super::{Evaluator, Failure, Operand, Value};
use crate::algebra::{Constant, Signs};
use crate::formula::expansion::Expansion;
use crate::formula::function::{Binary, Function};
use crate::formula::limits::{self, Limit};
use crate::formula::names::Name;
use crate::formula::parser::Operation;
use crate::formula::pieces::{Graph, Meaning, Node, Operator};

/// The work of keeping one node.
const NODE_WORK: usize = 1000;

impl Evaluator {
    /// The value of a step, unless that is a polynomial or is to be refused.
    pub(super) fn defer(
        &mut self,
        operation: &Operation,
        operands: &[Operand],
    ) -> Result<Option<Value>, Failure> {
        let Some(graph) = &self.graph else {
            return Ok(None);
        };
        let joins = matches!(
            operation,
            Operation::All(_) | Operation::Any(_) | Operation::Not
        );
        let is_condition = |value: &Value| value.node.is_some_and(|node| graph.is_condition(node));
        if let Some(stray) = operands.iter().find(|o| is_condition(&o.value) != joins) {
            return Err(Failure::Operand(match joins {
                true => (stray
                    .span
                    .fault("`&`, `|` and `!` need conditions, and this is none"))
                .help("compare it with something, as in `x < 1`"),
                false => (stray.span.fault("a condition is not a number"))
                    .help("join conditions by `&` and `|`; an equation cannot be one of them"),
            }));
        }
        let varies = |at: usize| !operands[at].value.polynomial.is_constant();
        let has_node = operands.iter().any(|operand| operand.value.node.is_some());
        let operator = match *operation {
            Operation::Negate if has_node => Operator::Negate,
            Operation::Add if has_node => Operator::Add,
            Operation::Subtract if has_node => Operator::Subtract,
            Operation::Multiply if has_node => Operator::Multiply,
            Operation::Divide if operands[1].value.polynomial.is_zero() => return Ok(None),
            Operation::Divide if has_node || varies(1) => Operator::Divide,
            Operation::Name(Name::Function(Function::Neg)) if has_node => Operator::Negate,
            Operation::Name(Name::Function(Function::Sqrt)) if varies(0) => Operator::Sqrt,
            Operation::Name(Name::Function(Function::Abs)) if varies(0) => Operator::Abs,
            Operation::Name(Name::Binary(Binary::Min)) if varies(0) || varies(1) => {
                Operator::Choose(Signs::NEGATIVE)
            }
            Operation::Name(Name::Binary(Binary::Max)) if varies(0) || varies(1) => {
                Operator::Choose(Signs::POSITIVE)
            }
            Operation::All(_) => Operator::All,
            Operation::Any(_) => Operator::Any,
            Operation::Not => Operator::Not,
            Operation::Compare(ref relations) => {
                let sides = self.nodes(operands)?;
                let link = |(&signs, pair): (&Signs, &[usize])| {
                    self.note(Node::Apply(Operator::Compare(signs), pair.into()))
                };
                let links = Result::from_iter(relations.iter().zip(sides.windows(2)).map(link))?;
                let chain = self.note(Node::Apply(Operator::All, links))?;
                return Ok(Some(self.of_node(chain, operands)));
            }
            Operation::Raise | Operation::Name(Name::Binary(Binary::Power)) if varies(0) => {
                return self.deferred_power(operands);
            }
            Operation::Name(Name::Binary(Binary::Chebyshev)) if has_node => {
                let degree = self.count(&operands[0], "the degree of a Chebyshev polynomial", 0)?;
                let polynomial = Expansion::coordinate(0).chebyshev(degree, &mut self.budget)?;
                let function = self.value_of(polynomial, false, None)?;
                return self.call(function, &[0], &operands[1..]).map(Some);
            }
            Operation::Call(index, ref axes) => {
                let function = self.recall(index)?;
                let is_deferred = has_node || function.node.is_some();
                return (is_deferred.then(|| self.call(function, axes, operands))).transpose();
            }
            _ => return Ok(None),
        };
        let nodes = self.nodes(operands)?;
        let node = self.note(Node::Apply(operator, nodes))?;
        Ok(Some(self.of_node(node, operands)))
    }

    pub(super) fn lower(&mut self, root: usize) -> Result<Meaning, Limit> {
        let mut graph = self.graph.take().expect("a node is in a graph");
        for node in graph.under(root) {
            if let Node::Leaf(leaf) = &mut graph.0[node] {
                self.update(leaf)?;
            }
        }
        let meaning = graph.meaning(root, |leaf| &leaf.polynomial, &mut self.budget);
        self.graph = Some(graph);
        meaning
    }

    /// One whose exponent is a whole number of halves.
    fn deferred_power(&mut self, operands: &[Operand]) -> Result<Option<Value>, Failure> {
        let exponent = operands[1].value.polynomial.to_constant(&mut self.budget)?;
        let Some(exponent) = exponent.and_then(|exponent| exponent.to_rational()) else {
            return Ok(None);
        };
        let (is_root, is_reciprocal) = (!exponent.is_int(), exponent < 0.into());
        if *exponent.denominator() > 2u8.into()
            || !(is_root || is_reciprocal || operands[0].value.node.is_some())
        {
            return Ok(None);
        }
        let count = usize::try_from(exponent.numerator().unsigned_abs()).ok();
        let count = count.filter(|&count| count <= 2 * limits::DEGREE);
        let mut node = self.nodes(&operands[..1])?[0];
        if is_root {
            node = self.note(Node::Apply(Operator::Sqrt, vec![node]))?;
        }
        let power = Operator::Power(count.ok_or(Limit::Degree(None))?);
        node = self.note(Node::Apply(power, vec![node]))?;
        if is_reciprocal {
            let one = self.note(Node::Leaf(self.exactly(Constant::whole(1))))?;
            node = self.note(Node::Apply(Operator::Divide, vec![one, node]))?;
        }
        Ok(Some(self.of_node(node, operands)))
    }

    /// A copy of a function's nodes, with these arguments put for the coordinates of these axes.
    fn call(&mut self, f: Value, axes: &[usize], given: &[Operand]) -> Result<Value, Failure> {
        let mut coordinates = Vec::new();
        for axis in 0..3 {
            coordinates.push(match axes.iter().position(|&own| own == axis) {
                Some(at) => self.nodes(&given[at..=at])?[0],
                None => {
                    let coordinate = self.value_of(Expansion::coordinate(axis), false, None)?;
                    self.note(Node::Leaf(coordinate))?
                }
            });
        }
        let (is_rounded, root) = (f.is_rounded, self.node(f)?);
        let (nodes, mut copies) = (self.graph().under(root), Vec::new());
        for &node in &nodes {
            let copy = match self.graph().0[node].clone() {
                Node::Leaf(leaf) => self.composed(leaf, &coordinates)?,
                Node::Apply(operator, operands) => {
                    let copy = |operand| copies[nodes.partition_point(|&node| node < operand)];
                    self.note(Node::Apply(
                        operator,
                        operands.into_iter().map(copy).collect(),
                    ))?
                }
            };
            copies.push(copy);
        }
        let mut value = self.of_node(copies[nodes.len() - 1], given);
        value.is_rounded |= is_rounded;
        Ok(value)
    }

    fn composed(&mut self, mut polynomial: Value, coordinates: &[usize]) -> Result<usize, Limit> {
        self.update(&mut polynomial)?;
        let mut sum = self.note(Node::Leaf(self.exactly(Constant::whole(0))))?;
        for (powers, coefficient) in polynomial.polynomial.terms() {
            let mut term = self.note(Node::Leaf(self.exactly(coefficient)))?;
            for (&base, power) in coordinates.iter().zip(powers).filter(|(_, p)| *p > 0) {
                let power = self.note(Node::Apply(Operator::Power(power), vec![base]))?;
                term = self.note(Node::Apply(Operator::Multiply, vec![term, power]))?;
            }
            sum = self.note(Node::Apply(Operator::Add, vec![sum, term]))?;
        }
        Ok(sum)
    }

    fn graph(&mut self) -> &mut Graph<Value> {
        self.graph.as_mut().expect("only a graph defers steps")
    }

    fn note(&mut self, node: Node<Value>) -> Result<usize, Limit> {
        self.budget.spend(match &node {
            Node::Leaf(leaf) => NODE_WORK + leaf.polynomial.storage_bits(),
            Node::Apply(_, operands) => NODE_WORK + 64 * operands.len(),
        })?;
        Ok(self.graph().push(node))
    }

    fn node(&mut self, value: Value) -> Result<usize, Limit> {
        value.node.map_or_else(|| self.note(Node::Leaf(value)), Ok)
    }

    fn nodes(&mut self, operands: &[Operand]) -> Result<Vec<usize>, Limit> {
        (operands
            .iter()
            .map(|operand| self.node(operand.value.clone())))
        .collect()
    }

    fn of_node(&self, node: usize, operands: &[Operand]) -> Value {
        Value {
            polynomial: Expansion::coordinate(0),
            is_rounded: operands.iter().any(|operand| operand.value.is_rounded),
            angle: None,
            age: self.field.embeddings.len(),
            node: Some(node),
        }
    }
}
