//! Double-word numbers: the unevaluated sum of two `f64`, good to about 100 bits.
//!
//! The error of a sum or a product is itself an `f64`, and a few more operations recover it. They
//! need each operation rounded to nearest as written, which Rust guarantees and WGSL does not.

use super::{Arithmetic, Lanes, power_of_two};

/// Numbers in which a polynomial can be evaluated: plain lanes, or [`DoubleFloat`] ones.
pub(crate) trait Ring<V>: Copy {
    /// A sum errs by at most `unit * (|a| + |b|)`, and a product by `unit * |a * b|`.
    const ARITHMETIC: Arithmetic;

    /// `head + tail`, where `tail` is at most half an ulp of `head`.
    fn from_parts(head: V, tail: V) -> Self;
    /// `origin + t * direction - center`, and a size that its error is at most `2 * unit` times.
    fn coordinate(origin: V, direction: V, t: V, center: V) -> (Self, V);
    fn times(self, other: Self) -> Self;
    /// `self * a + b`.
    fn times_plus(self, a: Self, b: Self) -> Self;
    /// The nearest plain number.
    fn head(self) -> V;
}

impl<V: Lanes> Ring<V> for V {
    const ARITHMETIC: Arithmetic = <V as Lanes>::ARITHMETIC;

    #[inline(always)]
    fn from_parts(head: V, _tail: V) -> Self {
        head
    }

    #[inline(always)]
    fn coordinate(origin: V, direction: V, t: V, center: V) -> (Self, V) {
        // Fused, so that a distant origin cancels before anything is rounded.
        let world = t.fused(direction, origin);
        let local = world - center;
        (local, world.abs().max(local.abs()))
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        self * other
    }

    #[inline(always)]
    fn times_plus(self, a: Self, b: Self) -> Self {
        self.mul_add(a, b)
    }

    #[inline(always)]
    fn head(self) -> V {
        self
    }
}

#[derive(Clone, Copy)]
pub(crate) struct DoubleFloat<V> {
    head: V,
    tail: V,
}

impl<V: Lanes<Scalar = f64>> DoubleFloat<V> {
    /// `a + b`, exactly.
    #[inline(always)]
    fn sum(a: V, b: V) -> Self {
        let head = a + b;
        let from_b = head - a;
        let tail = (a - (head - from_b)) + (b - from_b);
        Self { head, tail }
    }

    /// `a * b`, exactly but for underflow.
    #[inline(always)]
    fn product(a: V, b: V) -> Self {
        let head = a * b;
        let tail = a.fused(b, -head);
        Self { head, tail }
    }

    #[inline(always)]
    fn plus(self, other: Self) -> Self {
        let heads = Self::sum(self.head, other.head);
        Self::sum(heads.head, heads.tail + (self.tail + other.tail))
    }
}

impl<V: Lanes<Scalar = f64>> Ring<V> for DoubleFloat<V> {
    // With u = 2^-53, a sum rounds twice among its tails, 3u^2 in all. A product rounds up to four
    // times among its tails and drops one term, 8u^2 in all. 16u^2 covers the higher orders.
    const ARITHMETIC: Arithmetic = Arithmetic {
        unit: power_of_two(4 - 106),
        ..Arithmetic::DOUBLE
    };

    #[inline(always)]
    fn from_parts(head: V, tail: V) -> Self {
        Self { head, tail }
    }

    #[inline(always)]
    fn coordinate(origin: V, direction: V, t: V, center: V) -> (Self, V) {
        let (start, step) = (Self::sum(origin, -center), Self::product(t, direction));
        (start.plus(step), start.head.abs() + step.head.abs())
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        let heads = Self::product(self.head, other.head);
        let tail = self.head.mul_add(other.tail, heads.tail);
        Self::sum(heads.head, self.tail.mul_add(other.head, tail))
    }

    #[inline(always)]
    fn times_plus(self, a: Self, b: Self) -> Self {
        self.times(a).plus(b)
    }

    #[inline(always)]
    fn head(self) -> V {
        self.head
    }
}
