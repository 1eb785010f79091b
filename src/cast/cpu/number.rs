//! The numbers in which a polynomial is restricted to a line.
//!
//! The bound on rounding needs the sum of the magnitudes of the products in each coefficient.
//! [`Tracked`] numbers carry it, at twice the work. Plain `f64` has digits to spare, so it does
//! without, and takes that sum over a cube about the origin.

use crate::float::{Lanes, Ring};

pub(super) trait Number<V>: Copy {
    type Plain: Ring<V>;
    const IS_TRACKED: bool;

    fn new(value: Self::Plain) -> Self;
    fn times(self, other: Self) -> Self;
    /// `self * a + b`.
    fn times_plus(self, a: Self, b: Self) -> Self;
    fn head(self) -> V;
    /// The sum of the magnitudes that were added up to make it; zero unless it is tracked.
    fn size(self) -> V;

    #[inline(always)]
    fn of(head: V, tail: V) -> Self {
        Self::new(Ring::from_parts(head, tail))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Tracked<V, R = V> {
    value: R,
    size: V,
}

impl<V: Lanes, R: Ring<V>> Number<V> for Tracked<V, R> {
    type Plain = R;
    const IS_TRACKED: bool = true;

    #[inline(always)]
    fn new(value: R) -> Self {
        let size = value.head().abs();
        Self { value, size }
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self {
            value: self.value.times(other.value),
            size: self.size * other.size,
        }
    }

    #[inline(always)]
    fn times_plus(self, a: Self, b: Self) -> Self {
        Self {
            value: self.value.times_plus(a.value, b.value),
            size: self.size.mul_add(a.size, b.size),
        }
    }

    #[inline(always)]
    fn head(self) -> V {
        self.value.head()
    }

    #[inline(always)]
    fn size(self) -> V {
        self.size
    }
}

#[derive(Clone, Copy)]
pub(super) struct Untracked<V>(V);

impl<V: Lanes> Number<V> for Untracked<V> {
    type Plain = V;
    const IS_TRACKED: bool = false;

    #[inline(always)]
    fn new(value: V) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn times(self, other: Self) -> Self {
        Self(self.0 * other.0)
    }

    #[inline(always)]
    fn times_plus(self, a: Self, b: Self) -> Self {
        Self(self.0.mul_add(a.0, b.0))
    }

    #[inline(always)]
    fn head(self) -> V {
        self.0
    }

    #[inline(always)]
    fn size(self) -> V {
        self.0.constant(0.0)
    }
}
