//! The values of a running kernel, and WGSL's operations on them at their least accurate.

use std::cell::Cell;
use std::rc::Rc;

use naga::{ArraySize, BinaryOperator, MathFunction, Module, ScalarKind, TypeInner};

use super::regrouping;
use crate::float::Lanes;
use crate::float::hostile::Hostile;

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) enum Scalar {
    Float(f32),
    /// A float that a later sum, product or comparison can still see into.
    Open(regrouping::Float),
    Signed(i32),
    Unsigned(u32),
    Bool(bool),
}
use Scalar::{Bool, Float, Open, Signed, Unsigned};

impl Scalar {
    pub(super) fn from_bits(kind: ScalarKind, bits: u32) -> Self {
        match kind {
            ScalarKind::Float => Float(f32::from_bits(bits)),
            ScalarKind::Sint => Signed(bits as i32),
            ScalarKind::Uint => Unsigned(bits),
            _ => Bool(bits != 0),
        }
    }

    pub(super) fn bits(self) -> u32 {
        match self {
            Float(x) => x.to_bits(),
            Open(x) => x.0.to_bits(),
            Signed(x) => x as u32,
            Unsigned(x) => x,
            Bool(x) => x.into(),
        }
    }

    /// Only conversions that lose nothing are allowed, since WGSL leaves the others' rounding open.
    pub(super) fn convert(self, kind: ScalarKind) -> Self {
        match (self.closed(), kind) {
            (Float(x), ScalarKind::Uint) if x as u32 as f32 == x => Unsigned(x as u32),
            (Float(x), ScalarKind::Sint) if x as i32 as f32 == x => Signed(x as i32),
            (Signed(x @ 0..), ScalarKind::Uint) => Unsigned(x as u32),
            (Unsigned(x), ScalarKind::Sint) if x as i32 >= 0 => Signed(x as i32),
            (Unsigned(x), ScalarKind::Float) if x as f32 as u32 == x => Float(x as f32),
            (Signed(x), ScalarKind::Float) if x as f32 as i32 == x => Float(x as f32),
            _ => panic!("{self:?} has no exact {kind:?}"),
        }
    }

    pub(super) fn binary(self, operator: BinaryOperator, other: Self) -> Self {
        use BinaryOperator::*;
        let (mut a, mut b) = (self, other);
        match (operator, self.open().zip(other.open())) {
            (Add, Some((a, b))) => return Open(a.plus(b)),
            (Subtract, Some((a, b))) => return Open(a.plus(b.negated())),
            (Multiply, Some((a, b))) => return Open(a.times(b)),
            (Less | LessEqual | Greater | GreaterEqual, Some((left, right))) => {
                [a, b] = left.sides(right).map(Float);
            }
            _ => {}
        }
        match (operator, a.flushed(), b.flushed()) {
            // WGSL promises nothing unless the divisor and its reciprocal are both normal.
            (Divide, _, Float(b)) if !(b.is_normal() && b.recip().is_normal()) => Float(f32::NAN),
            (Divide, Float(a), Float(b)) => Float((hostile(a) / hostile(b)).0),
            (Equal, a, b) => Bool(a == b),
            (NotEqual, a, b) => Bool(a != b),
            (Less, a, b) => Bool(a < b),
            (LessEqual, a, b) => Bool(a <= b),
            (Greater, a, b) => Bool(a > b),
            (GreaterEqual, a, b) => Bool(a >= b),
            (And, Bool(a), Bool(b)) => Bool(a & b),
            (InclusiveOr, Bool(a), Bool(b)) => Bool(a | b),
            (LogicalAnd, Bool(a), Bool(b)) => Bool(a & b),
            (LogicalOr, Bool(a), Bool(b)) => Bool(a | b),
            // WGSL lets these wrap, but no proof allows for that.
            (Add, Signed(a), Signed(b)) => Signed(a.strict_add(b)),
            (Subtract, Signed(a), Signed(b)) => Signed(a.strict_sub(b)),
            (Multiply, Signed(a), Signed(b)) => Signed(a.strict_mul(b)),
            (ShiftLeft, Signed(a), Unsigned(b)) => Signed(a.strict_mul(1 << b)),
            (ShiftRight, Signed(a), Unsigned(b)) => Signed(a >> b),
            (_, Unsigned(a), Unsigned(b)) => Unsigned(match operator {
                Add => a + b,
                Subtract => a - b,
                Multiply => a * b,
                Divide => a / b,
                Modulo => a % b,
                And => a & b,
                InclusiveOr => a | b,
                ExclusiveOr => a ^ b,
                ShiftLeft => a << b,
                ShiftRight => a >> b,
                _ => panic!("no kernel is expected to use {operator:?} of integers"),
            }),
            _ => panic!("no kernel is expected to use {operator:?} of {self:?} and {other:?}"),
        }
    }

    /// A function of one argument ignores `other`.
    pub(super) fn math(self, function: MathFunction, other: Self) -> Self {
        match (function, self, other) {
            (MathFunction::Min, Unsigned(a), Unsigned(b)) => return Unsigned(a.min(b)),
            (MathFunction::Max, Unsigned(a), Unsigned(b)) => return Unsigned(a.max(b)),
            (MathFunction::Min, Signed(a), Signed(b)) => return Signed(a.min(b)),
            (MathFunction::Max, Signed(a), Signed(b)) => return Signed(a.max(b)),
            (MathFunction::Abs, Signed(a), _) => return Signed(a.abs()),
            (MathFunction::FirstTrailingBit, Unsigned(a @ 1..), _) => {
                return Unsigned(a.trailing_zeros());
            }
            _ => {}
        }
        let (Float(a), Float(b)) = (self.flushed(), other.flushed()) else {
            panic!("no kernel is expected to use {function:?} of {self:?}");
        };
        Float(match function {
            MathFunction::Abs => a.abs(),
            MathFunction::Floor => a.floor(),
            MathFunction::Round => a.round_ties_even(),
            MathFunction::Ceil => a.ceil(),
            MathFunction::Min => a.min(b),
            MathFunction::Max => a.max(b),
            // Its accuracy is that of `1 / inverseSqrt(a)`.
            MathFunction::Sqrt if !a.is_normal() => f32::NAN,
            MathFunction::Sqrt => hostile(a).sqrt().0,
            _ => panic!("no kernel is expected to use {function:?}"),
        })
    }

    pub(super) fn negated(self) -> Self {
        match self {
            Float(x) => Float(-x),
            Open(x) => Open(x.negated()),
            Bool(x) => Bool(!x),
            Signed(x) => Signed(-x),
            Unsigned(x) => Unsigned(!x),
        }
    }

    /// With nothing left to see into.
    pub(super) fn closed(self) -> Self {
        match self {
            Open(x) => Float(x.0),
            _ => self,
        }
    }

    fn open(self) -> Option<regrouping::Float> {
        match self {
            Float(x) => Some(Hostile::<true>::flushed(x).0.into()),
            Open(x) => Some(x),
            _ => None,
        }
    }

    fn flushed(self) -> Self {
        match self.closed() {
            Float(x) => Float(Hostile::<true>::flushed(x).0),
            _ => self,
        }
    }
}

fn hostile(x: f32) -> Hostile<true> {
    Hostile(x)
}

/// A pointer is a value whose leaves are cells, so it is indexed like any other.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Scalar(Scalar),
    Cell(Rc<Cell<Scalar>>),
    /// A vector, an array or a struct.
    List(Rc<[Value]>),
}

impl Value {
    /// What lies at this byte of a buffer. Past the buffer's end, all is zero.
    pub(super) fn decode(module: &Module, ty: &TypeInner, buffer: &[u32], at: u32) -> Self {
        let part = |ty: &TypeInner, offset: u32| Self::decode(module, ty, buffer, at + offset);
        match *ty {
            TypeInner::Scalar(scalar) | TypeInner::Atomic(scalar) => {
                let bits = buffer.get(at as usize / 4).unwrap_or(&0);
                Self::Scalar(Scalar::from_bits(scalar.kind, *bits))
            }
            TypeInner::Vector { size, scalar } => (0..size as u32)
                .map(|i| part(&TypeInner::Scalar(scalar), 4 * i))
                .collect(),
            TypeInner::Array { base, size, stride } => {
                let length = match size {
                    ArraySize::Constant(length) => length.get(),
                    _ => (4 * buffer.len() as u32).saturating_sub(at) / stride,
                };
                (0..length)
                    .map(|i| part(&module.types[base].inner, stride * i))
                    .collect()
            }
            TypeInner::Struct { ref members, .. } => (members.iter())
                .map(|member| part(&module.types[member.ty].inner, member.offset))
                .collect(),
            _ => panic!("no kernel is expected to use {ty:?}"),
        }
    }

    /// The bits of each leaf in turn, which undoes `decode` if the type has no padding.
    pub(super) fn encode(&self) -> Vec<u32> {
        match self {
            Self::List(parts) => parts.iter().flat_map(Self::encode).collect(),
            leaf => vec![leaf.scalar().bits()],
        }
    }

    pub(super) fn scalar(&self) -> Scalar {
        match self {
            Self::Scalar(scalar) => *scalar,
            Self::Cell(cell) => cell.get(),
            Self::List(_) => panic!("{self:?} is not a scalar"),
        }
    }

    /// A scalar is its own only part.
    pub(super) fn parts(&self) -> &[Self] {
        match self {
            Self::List(parts) => parts,
            leaf => std::slice::from_ref(leaf),
        }
    }

    /// A pointer to a new variable that holds this value.
    pub(super) fn allocate(&self) -> Self {
        match self {
            Self::List(parts) => parts.iter().map(Self::allocate).collect(),
            leaf => Self::Cell(Rc::new(Cell::new(leaf.scalar()))),
        }
    }

    pub(super) fn store(&self, value: &Self) {
        match self {
            Self::Cell(cell) => cell.set(value.scalar()),
            Self::List(parts) => (parts.iter().zip(value.parts())).for_each(|(to, x)| to.store(x)),
            Self::Scalar(_) => panic!("{self:?} is not a pointer"),
        }
    }

    /// Applies an operation leaf by leaf. A scalar stands for a vector of its copies.
    pub(super) fn zip<const N: usize>(
        values: [&Self; N],
        operation: &impl Fn([Scalar; N]) -> Scalar,
    ) -> Self {
        let Some(list) = values.iter().find(|value| matches!(value, Self::List(_))) else {
            return Self::Scalar(operation(values.map(Self::scalar)));
        };
        let column = |i: usize| values.map(|value| value.parts().get(i).unwrap_or(value));
        (0..list.parts().len())
            .map(|i| Self::zip(column(i), operation))
            .collect()
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(parts: I) -> Self {
        Self::List(parts.into_iter().collect())
    }
}
