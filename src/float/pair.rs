//! Two vectors that act as one of twice the width.
//!
//! A kernel is mostly chains of operations that each wait for the last. A second vector gives the
//! processor something to do meanwhile, and halves each ray's share of the loops and branches.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use super::lanes::operators_with_constants;
use super::{Arithmetic, Lanes, Mask};

#[derive(Clone, Copy)]
pub(crate) struct Pair<V>([V; 2]);

impl<V: Lanes> Pair<V> {
    #[inline(always)]
    pub(crate) fn of(half: V) -> Self {
        Self([half; 2])
    }
}

/// Methods that work on each half apart.
macro_rules! halfwise {
    ($($method:ident($($argument:ident),*);)*) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self),*) -> Self {
            Self([self.0[0].$method($($argument.0[0]),*), self.0[1].$method($($argument.0[1]),*)])
        }
    )*};
}

macro_rules! operators {
    ($($operator:ident $method:ident($($argument:ident)?)),*) => {$(
        impl<V: Copy + $operator<Output = V>> $operator for Pair<V> {
            type Output = Self;
            halfwise!($method($($argument)?););
        }
    )*};
}
operators!(Add add(other), Sub sub(other), Mul mul(other), Div div(other), Neg neg());
operators!(BitAnd bitand(other), BitOr bitor(other), Not not());

operators_with_constants!([V: Lanes] Pair<V>);

impl<M: Mask> Mask for Pair<M> {
    const LEN: usize = 2 * M::LEN;

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0[0].bits() | self.0[1].bits() << M::LEN
    }

    #[inline(always)]
    fn any(self) -> bool {
        (self.0[0] | self.0[1]).any()
    }
}

impl<V: Lanes> Lanes for Pair<V> {
    type Scalar = V::Scalar;
    type Mask = Pair<V::Mask>;
    const ARITHMETIC: Arithmetic = V::ARITHMETIC;

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.0[0].vectorize(work)
    }

    #[inline(always)]
    fn splat(self, x: V::Scalar) -> Self {
        Self::of(self.0[0].splat(x))
    }

    #[inline(always)]
    fn gather(self, value: impl Fn(usize) -> f64) -> Self {
        Self([
            self.0[0].gather(&value),
            self.0[0].gather(
                #[inline(always)]
                |lane| value(V::LEN + lane),
            ),
        ])
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0[lane / V::LEN].lane(lane % V::LEN)
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0[0].store(values);
        self.0[1].store(&mut values[V::LEN..]);
    }

    #[inline(always)]
    fn read(self, values: &[V::Scalar]) -> Self {
        Self([self.0[0].read(values), self.0[1].read(&values[V::LEN..])])
    }

    #[inline(always)]
    fn write(self, chosen: Self::Mask, values: &mut [V::Scalar]) {
        self.0[0].write(chosen.0[0], values);
        self.0[1].write(chosen.0[1], &mut values[chosen.0[0].count()..]);
    }

    #[inline(always)]
    fn lt(self, other: Self) -> Self::Mask {
        Pair([self.0[0].lt(other.0[0]), self.0[1].lt(other.0[1])])
    }

    #[inline(always)]
    fn le(self, other: Self) -> Self::Mask {
        Pair([self.0[0].le(other.0[0]), self.0[1].le(other.0[1])])
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self([
            V::select(mask.0[0], yes.0[0], no.0[0]),
            V::select(mask.0[1], yes.0[1], no.0[1]),
        ])
    }

    halfwise! {
        mul_add(a, b);
        fused(a, b);
        abs();
        min(other);
        max(other);
        sqrt();
        floor();
    }
}
