//! One `f32` lane that takes every liberty with rounding that WGSL allows, at random.

use std::cell::RefCell;
use std::ops::{Add, Div, Mul, Neg, Sub};

use super::{Arithmetic, Lanes, Mask};

const SEED: u64 = 32;

thread_local! {
    static RANDOM: RefCell<fastrand::Rng> = const { RefCell::new(fastrand::Rng::with_seed(SEED)) };
}

/// Starts this thread's choices again, so that a test does not depend on those that ran before it.
pub(crate) fn reseed() {
    RANDOM.with_borrow_mut(|random| random.seed(SEED));
}

/// Makes a choice with this thread's generator.
pub(crate) fn with_random<T>(choose: impl FnOnce(&mut fastrand::Rng) -> T) -> T {
    RANDOM.with_borrow_mut(choose)
}

/// Sums and products round either way, quotients and roots are off by a few ulp, nothing is fused,
/// and subnormals may be flushed. Unless `BOUNDED`, the kernels are told that nothing rounds at
/// all.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Hostile<const BOUNDED: bool>(pub f32);

impl<const BOUNDED: bool> Hostile<BOUNDED> {
    /// Either neighbour of `exact + excess`, where `excess` is far below an ulp.
    fn either_way(exact: f64, excess: f64) -> Self {
        let nearest = exact as f32;
        let error = (exact - f64::from(nearest)) + excess;
        let other_way = RANDOM.with_borrow_mut(fastrand::Rng::bool);
        Self::flushed(match other_way {
            true if error > 0.0 => nearest.next_up(),
            true if error < 0.0 => nearest.next_down(),
            _ => nearest,
        })
    }

    /// Within `ulps` and a half of `exact`.
    fn roughly(exact: f64, ulps: i32) -> Self {
        let nearest = exact as f32;
        let off = RANDOM.with_borrow_mut(|random| random.i32(-ulps..=ulps));
        match nearest.is_normal() {
            true => Self::flushed(f32::from_bits(nearest.to_bits().wrapping_add_signed(off))),
            false => Self::flushed(nearest),
        }
    }

    /// `x`, or half of the time zero if it is subnormal.
    pub(crate) fn flushed(x: f32) -> Self {
        let is_lost = x.is_subnormal() && RANDOM.with_borrow_mut(fastrand::Rng::bool);
        Self(if is_lost { 0.0 } else { x })
    }

    fn wide(self) -> f64 {
        self.0.into()
    }
}

impl<const BOUNDED: bool> Add for Hostile<BOUNDED> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (a, b) = (self.wide(), other.wide());
        let sum = a + b;
        Self::either_way(sum, (a - (sum - (sum - a))) + (b - (sum - a)))
    }
}

impl<const BOUNDED: bool> Sub for Hostile<BOUNDED> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self(-other.0)
    }
}

impl<const BOUNDED: bool> Mul for Hostile<BOUNDED> {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        Self::either_way(self.wide() * other.wide(), 0.0)
    }
}

impl<const BOUNDED: bool> Div for Hostile<BOUNDED> {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        Self::roughly(self.wide() / other.wide(), 2)
    }
}

impl<const BOUNDED: bool> Neg for Hostile<BOUNDED> {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0)
    }
}

macro_rules! with_constants {
    ($($operator:ident $method:ident),*) => {$(
        impl<const BOUNDED: bool> $operator<f64> for Hostile<BOUNDED> {
            type Output = Self;

            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    )*};
}
with_constants!(Add add, Sub sub, Mul mul);

impl Mask for bool {
    const LEN: usize = 1;

    fn bits(self) -> u64 {
        self.into()
    }
}

impl<const BOUNDED: bool> Lanes for Hostile<BOUNDED> {
    type Scalar = f32;
    type Mask = bool;

    const ARITHMETIC: Arithmetic = Arithmetic {
        unit: if BOUNDED { Arithmetic::WGSL.unit } else { 0.0 },
        ..Arithmetic::WGSL
    };

    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        work()
    }

    fn splat(self, x: f32) -> Self {
        Self::flushed(x)
    }

    fn gather(self, value: impl Fn(usize) -> f64) -> Self {
        Self::flushed(value(0) as f32)
    }

    fn lane(&self, _: usize) -> f64 {
        self.0.into()
    }

    fn store(self, values: &mut [f64]) {
        values[0] = self.0.into();
    }

    fn read(self, values: &[f32]) -> Self {
        Self(values[0])
    }

    fn write(self, _: bool, values: &mut [f32]) {
        values[0] = self.0;
    }

    fn mul_add(self, a: Self, b: Self) -> Self {
        self * a + b
    }

    fn fused(self, _: Self, _: Self) -> Self {
        unreachable!("WGSL has no fused operation, so no f32 kernel asks for one")
    }

    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    fn sqrt(self) -> Self {
        Self::roughly(self.wide().sqrt(), 4)
    }

    fn floor(self) -> Self {
        Self(self.0.floor())
    }

    fn lt(self, other: Self) -> bool {
        self.0 < other.0
    }

    fn le(self, other: Self) -> bool {
        self.0 <= other.0
    }

    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
}
