//! Runs naga's form of a kernel, one invocation at a time, in the arithmetic of [`super::value`].
//!
//! It knows only as much of WGSL as the kernels use, and panics at the rest.

use std::cell::Cell;
use std::collections::HashMap;

use naga::{
    Arena, AtomicFunction, BinaryOperator, Block, Expression, Function, Handle, Literal,
    MathFunction, Module, RelationalFunction, Statement, Type, TypeInner,
};

use super::regrouping;
use super::value::{Scalar, Value};

/// The buffers, by the names of their variables.
#[derive(Default)]
pub(super) struct Memory {
    /// What the host has given them. One that is not here is all zeros.
    pub words: HashMap<&'static str, Vec<u32>>,
    /// The storage buffers, which last from kernel to kernel.
    pub written: HashMap<String, Value>,
}

/// A kernel, bound to its buffers.
pub(super) struct Interpreter<'a> {
    module: &'a Module,
    globals: Vec<Value>,
    /// The first function that made an infinity or a NaN, for which a device may give any value.
    pub undefined_in: Cell<Option<&'a str>>,
}

impl<'a> Interpreter<'a> {
    pub(super) fn new(module: &'a Module, memory: &mut Memory) -> Self {
        let bind = |(_, global): (_, &naga::GlobalVariable)| {
            let name = global.name.as_deref().expect("a named variable");
            let words = memory.words.get(name).map_or(&[][..], |words| words);
            let fresh =
                || Value::decode(module, &module.types[global.ty].inner, words, 0).allocate();
            match global.space {
                naga::AddressSpace::Storage { .. } => memory
                    .written
                    .entry(name.into())
                    .or_insert_with(fresh)
                    .clone(),
                _ => fresh(),
            }
        };
        Self {
            module,
            globals: module.global_variables.iter().map(bind).collect(),
            undefined_in: Cell::new(None),
        }
    }

    pub(super) fn invoke(&self, global_id: [u32; 3]) {
        regrouping::begin();
        let id = global_id.map(|x| Value::Scalar(Scalar::Unsigned(x)));
        self.call(
            &self.module.entry_points[0].function,
            vec![id.into_iter().collect()],
        );
    }

    /// The result of the function of this name.
    pub(super) fn apply(&self, name: &str, arguments: Vec<Value>) -> Value {
        regrouping::begin();
        let mut functions = self.module.functions.iter().map(|(_, function)| function);
        let function = functions.find(|function| function.name.as_deref() == Some(name));
        (self.call(function.expect("a function"), arguments)).expect("a result")
    }

    fn call(&self, function: &'a Function, arguments: Vec<Value>) -> Option<Value> {
        let name = function.name.as_deref().unwrap_or_default();
        let mut frame = Frame::new(self, name, &function.expressions, arguments);
        for (_, local) in function.local_variables.iter() {
            let value = (local.init).map_or_else(|| self.zero(local.ty), |init| frame.get(init));
            frame.locals.push(value.allocate());
        }
        match frame.run(&function.body) {
            Err(Exit::Return(value)) => value,
            _ => None,
        }
    }

    fn zero(&self, ty: Handle<Type>) -> Value {
        Value::decode(self.module, &self.module.types[ty].inner, &[], 0)
    }
}

/// Why a block did not run to its end.
enum Exit {
    Break,
    Return(Option<Value>),
}

/// One call of a function.
struct Frame<'i, 'a> {
    interpreter: &'i Interpreter<'a>,
    name: &'a str,
    expressions: &'a Arena<Expression>,
    /// The latest value of each expression that a statement has evaluated.
    values: Vec<Option<Value>>,
    arguments: Vec<Value>,
    locals: Vec<Value>,
}

impl<'i, 'a> Frame<'i, 'a> {
    fn new(
        interpreter: &'i Interpreter<'a>,
        name: &'a str,
        expressions: &'a Arena<Expression>,
        arguments: Vec<Value>,
    ) -> Self {
        Self {
            interpreter,
            name,
            expressions,
            values: vec![None; expressions.len()],
            arguments,
            locals: Vec::new(),
        }
    }

    fn run(&mut self, block: &Block) -> Result<(), Exit> {
        block.iter().try_for_each(|statement| self.step(statement))
    }

    fn step(&mut self, statement: &Statement) -> Result<(), Exit> {
        match *statement {
            Statement::Emit(ref range) => {
                for handle in range.clone() {
                    self.values[handle.index()] = Some(self.evaluate(handle));
                }
            }
            Statement::Block(ref block) => self.run(block)?,
            Statement::If {
                condition,
                ref accept,
                ref reject,
            } => {
                let holds = self.get(condition).scalar() == Scalar::Bool(true);
                self.run(if holds { accept } else { reject })?;
            }
            Statement::Loop {
                ref body,
                ref continuing,
                break_if: None,
            } => loop {
                match self.run(body) {
                    Ok(()) => self.run(continuing)?,
                    Err(Exit::Break) => break,
                    returned => return returned,
                }
            },
            Statement::Break => return Err(Exit::Break),
            Statement::Return { value } => return Err(Exit::Return(value.map(|v| self.get(v)))),
            Statement::Store { pointer, value } => self.get(pointer).store(&self.get(value)),
            Statement::Atomic {
                pointer,
                ref fun,
                value,
                result,
            } => {
                let counter = self.get(pointer);
                let old = Value::Scalar(counter.scalar());
                let operator = match fun {
                    AtomicFunction::Add => Some(BinaryOperator::Add),
                    AtomicFunction::Subtract => Some(BinaryOperator::Subtract),
                    AtomicFunction::InclusiveOr => Some(BinaryOperator::InclusiveOr),
                    AtomicFunction::Exchange { compare: None } => None,
                    _ => panic!("no kernel is expected to use {fun:?}"),
                };
                let value = self.get(value);
                counter.store(&operator.map_or(value.clone(), |op| self.binary(op, &old, &value)));
                self.keep(result, Some(old));
            }
            Statement::Call {
                function,
                ref arguments,
                result,
            } => {
                let arguments = arguments.iter().map(|&a| self.get(a)).collect();
                let function = &self.interpreter.module.functions[function];
                self.keep(result, self.interpreter.call(function, arguments));
            }
            _ => panic!("no kernel is expected to use {statement:?}"),
        }
        Ok(())
    }

    fn keep(&mut self, result: Option<Handle<Expression>>, value: Option<Value>) {
        if let Some(handle) = result {
            self.values[handle.index()] = value;
        }
    }

    /// No statement evaluates constants, arguments or variables' addresses.
    fn get(&self, handle: Handle<Expression>) -> Value {
        (self.values[handle.index()].clone()).unwrap_or_else(|| self.evaluate(handle))
    }

    fn evaluate(&self, handle: Handle<Expression>) -> Value {
        let Interpreter {
            module, globals, ..
        } = self.interpreter;
        let part = |base, index: u32| self.get(base).parts()[index as usize].clone();
        match self.expressions[handle] {
            Expression::Literal(literal) => Value::Scalar(match literal {
                Literal::F32(x) => Scalar::Float(x),
                Literal::I32(x) => Scalar::Signed(x),
                Literal::U32(x) => Scalar::Unsigned(x),
                Literal::Bool(x) => Scalar::Bool(x),
                _ => panic!("no kernel is expected to use {literal:?}"),
            }),
            Expression::Constant(constant) => Frame::new(
                self.interpreter,
                self.name,
                &module.global_expressions,
                Vec::new(),
            )
            .get(module.constants[constant].init),
            Expression::ZeroValue(ty) => self.interpreter.zero(ty),
            Expression::FunctionArgument(index) => self.arguments[index as usize].clone(),
            Expression::GlobalVariable(global) => globals[global.index()].clone(),
            Expression::LocalVariable(local) => self.locals[local.index()].clone(),
            Expression::Load { pointer } => self.map([pointer], |[x]| x),
            Expression::Access { base, index } => part(base, self.get(index).scalar().bits()),
            Expression::AccessIndex { base, index } => part(base, index),
            Expression::Relational { fun, argument } => {
                let (vector, yes) = (self.get(argument), Scalar::Bool(true));
                let mut truths = vector.parts().iter().map(|part| part.scalar() == yes);
                Value::Scalar(Scalar::Bool(match fun {
                    RelationalFunction::All => truths.all(|holds| holds),
                    RelationalFunction::Any => truths.any(|holds| holds),
                    _ => panic!("no kernel is expected to use {fun:?}"),
                }))
            }
            Expression::Splat { size, value } => (0..size as u8).map(|_| self.get(value)).collect(),
            Expression::Swizzle {
                size,
                vector,
                pattern,
            } => (pattern[..size as usize].iter())
                .map(|&axis| part(vector, axis as u32))
                .collect(),
            Expression::Compose { ty, ref components } => {
                let whole: Value = components.iter().map(|&c| self.get(c)).collect();
                match module.types[ty].inner {
                    TypeInner::Vector { .. } => whole
                        .parts()
                        .iter()
                        .flat_map(Value::parts)
                        .cloned()
                        .collect(),
                    _ => whole,
                }
            }
            Expression::Unary { expr, .. } => self.map([expr], |[x]| x.negated()),
            Expression::Binary { op, left, right } => {
                self.binary(op, &self.get(left), &self.get(right))
            }
            Expression::Select {
                condition,
                accept,
                reject,
            } => {
                let is_constant = matches!(
                    self.expressions[condition],
                    Expression::Literal(_) | Expression::Constant(_)
                );
                self.map([condition, accept, reject], |[condition, yes, no]| {
                    let chosen = [no, yes][condition.bits() as usize];
                    if is_constant { chosen } else { chosen.closed() }
                })
            }
            Expression::Math {
                fun,
                arg,
                arg1,
                arg2,
                ..
            } => self.math(fun, [arg, arg1.unwrap_or(arg), arg2.unwrap_or(arg)]),
            Expression::As { expr, target } => self.map([expr], |[x]| x.convert(target.kind)),
            Expression::Bitcast { expr, ty } => {
                let kind = module.types[ty].inner.scalar_kind().expect("a number");
                self.map([expr], |[x]| Scalar::from_bits(kind, x.bits()))
            }
            ref other => panic!("no kernel is expected to use {other:?}"),
        }
    }

    fn math(&self, function: MathFunction, arguments: [Handle<Expression>; 3]) -> Value {
        match function {
            MathFunction::Clamp => self.map(arguments, |[x, least, greatest]| {
                (x.math(MathFunction::Max, least)).math(MathFunction::Min, greatest)
            }),
            MathFunction::Dot => {
                let [a, b, _] = arguments.map(|argument| self.get(argument));
                let products = self.binary(BinaryOperator::Multiply, &a, &b);
                (products.parts().iter().cloned())
                    .reduce(|sum, term| self.binary(BinaryOperator::Add, &sum, &term))
                    .expect("a vector")
            }
            _ => self.map(arguments, |[a, b, _]| a.math(function, b)),
        }
    }

    fn binary(&self, operator: BinaryOperator, a: &Value, b: &Value) -> Value {
        Value::zip([a, b], &|[a, b]| self.checked(a.binary(operator, b)))
    }

    fn map<const N: usize>(
        &self,
        operands: [Handle<Expression>; N],
        operation: impl Fn([Scalar; N]) -> Scalar,
    ) -> Value {
        let operands = operands.map(|operand| self.get(operand));
        Value::zip(operands.each_ref(), &|leaves| {
            self.checked(operation(leaves))
        })
    }

    fn checked(&self, result: Scalar) -> Scalar {
        if matches!(result.closed(), Scalar::Float(x) if !x.is_finite()) {
            let first = &self.interpreter.undefined_in;
            first.set(first.get().or(Some(self.name)));
        }
        result
    }
}
