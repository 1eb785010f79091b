//! One number for each of several rays, side by side in a vector register.
//!
//! The kernels are written once against [`Lanes`], and run in `f32` and `f64` on every instruction
//! set. Whatever they call must be `#[inline(always)]`, closures too: a function compiled on its
//! own lacks the instruction set of its caller.

use std::mem::MaybeUninit;
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Range, Sub};

use fearless_simd::{Select, Simd, SimdFloat, SimdMask};

use super::{Arithmetic, Rounded, Scalar, power_of_two};

/// The most lanes in a vector. A table's column has this much room beyond its last row.
pub(crate) const WIDEST: usize = 32;

/// One truth value a lane.
pub(crate) trait Mask:
    Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self>
{
    const LEN: usize;

    /// Lane `i` as bit `i`.
    fn bits(self) -> u64;

    #[inline(always)]
    fn any(self) -> bool {
        self.bits() != 0
    }

    #[inline(always)]
    fn count(self) -> usize {
        self.bits().count_ones() as usize
    }

    #[inline(always)]
    fn has(self, lane: usize) -> bool {
        self.bits() >> lane & 1 == 1
    }

    /// The lanes that are true, ascending.
    #[inline(always)]
    fn lanes(self) -> impl Iterator<Item = usize> {
        let mut bits = self.bits();
        std::iter::from_fn(move || {
            let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
            bits &= bits.wrapping_sub(1);
            lane
        })
    }
}

/// Floating-point lanes. An `f64` operand is rounded to the lanes' type.
///
/// A value proves that its instruction set is present, so new values are made from old ones.
pub(crate) trait Lanes:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    type Scalar: Scalar;
    type Mask: Mask;
    const LEN: usize = Self::Mask::LEN;
    const ARITHMETIC: Arithmetic;

    /// Calls `work`, compiled for these lanes' instruction set.
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R;
    fn splat(self, x: Self::Scalar) -> Self;
    /// `value(i)`, rounded, in lane `i`.
    fn gather(self, value: impl Fn(usize) -> f64) -> Self;
    fn lane(&self, lane: usize) -> f64;
    /// Overwrites the first `LEN` of `values`.
    fn store(self, values: &mut [f64]);
    /// The first `LEN` of `values`.
    fn read(self, values: &[Self::Scalar]) -> Self;
    /// Overwrites the first `LEN` of `values`, starting with the `chosen` lanes in order.
    fn write(self, chosen: Self::Mask, values: &mut [Self::Scalar]);

    /// `self * a + b`, rounded once or twice.
    fn mul_add(self, a: Self, b: Self) -> Self;
    /// `self * a + b`, rounded once.
    fn fused(self, a: Self, b: Self) -> Self;
    fn abs(self) -> Self;
    fn min(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    fn sqrt(self) -> Self;
    fn floor(self) -> Self;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;

    #[inline(always)]
    fn constant(self, x: f64) -> Self {
        self.splat(Scalar::nearest(x))
    }

    #[inline(always)]
    fn rounded(self, x: Rounded) -> Self {
        self.splat(Scalar::pick(x))
    }

    /// The first `LEN` of `values`, rounded.
    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        let values = &values[..Self::LEN];
        self.gather(
            #[inline(always)]
            |lane| values[lane],
        )
    }

    /// As many lanes of another type, rounded.
    #[inline(always)]
    fn convert<W: Lanes>(self, other: W) -> Self {
        const { assert!(W::LEN == Self::LEN) };
        let mut values = [0.0; WIDEST];
        other.store(&mut values);
        self.load(&values)
    }

    /// `first` in lane 0, one more in lane 1, and so on.
    #[inline(always)]
    fn count_from(self, first: usize) -> Self {
        self.gather(
            #[inline(always)]
            |lane| lane as f64,
        ) + first as u32 as f64
    }

    /// The first `count` lanes, or all.
    #[inline(always)]
    fn first_lanes(self, count: usize) -> Self::Mask {
        self.count_from(0).lt(self.constant(count as u32 as f64))
    }

    #[inline(always)]
    fn gt(self, other: Self) -> Self::Mask {
        other.lt(self)
    }

    #[inline(always)]
    fn ceil(self) -> Self {
        -(-self).floor()
    }

    #[inline(always)]
    fn clamp(self, least: Self, greatest: Self) -> Self {
        self.max(least).min(greatest)
    }

    /// -1 or 1; zero counts as positive.
    #[inline(always)]
    fn sign(self) -> Self {
        let negative = self.lt(self.constant(0.0));
        Self::select(negative, self.constant(-1.0), self.constant(1.0))
    }
}

/// Makes the compiler align the caller's stack frame. It does not do so for spilled vectors alone,
/// and one that straddles two cache lines or pages is slow to read back.
#[inline(always)]
fn align_stack() {
    #[repr(align(64))]
    struct CacheLine(#[expect(dead_code)] u8);
    std::hint::black_box(&MaybeUninit::<CacheLine>::uninit());
}

/// A whole number under 2^32 that has travelled in a lane. `as` would take longer, to saturate.
#[inline(always)]
pub(crate) fn index(whole: f64) -> usize {
    (whole + power_of_two(52)).to_bits() as u32 as usize
}

/// `0..count` in runs of `width`; the last may be shorter.
#[inline(always)]
pub(crate) fn packets(count: usize, width: usize) -> impl Iterator<Item = Range<usize>> {
    (0..count.div_ceil(width)).map(move |packet| packet * width..count.min((packet + 1) * width))
}

/// A vector or mask of the processor's own width, and the proof of its instruction set.
#[derive(Clone, Copy)]
pub(crate) struct Packed<S, V>(V, S);

impl<S: Simd, V: SimdFloat<S, Element: Scalar>> Packed<S, V> {
    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self(V::splat(simd, Scalar::nearest(0.0)), simd)
    }
}

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<S, V: $operator<Output = V>> $operator for Packed<S, V> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1)
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div, BitAnd bitand, BitOr bitor);

/// Gives a type of lanes, after its generic parameters, `+`, `-` and `*` with an `f64`.
macro_rules! operators_with_constants {
    ($generics:tt $lanes:ty) => {
        operators_with_constants!($generics $lanes, Add add);
        operators_with_constants!($generics $lanes, Sub sub);
        operators_with_constants!($generics $lanes, Mul mul);
    };
    ([$($generics:tt)*] $lanes:ty, $operator:ident $method:ident) => {
        impl<$($generics)*> $operator<f64> for $lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}
pub(super) use operators_with_constants;
operators_with_constants!([S: Simd, V: SimdFloat<S, Element: Scalar>] Packed<S, V>);

impl<S, V: Neg<Output = V>> Neg for Packed<S, V> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, self.1)
    }
}

impl<S, M: Not<Output = M>> Not for Packed<S, M> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(!self.0, self.1)
    }
}

impl<S: Simd, M: SimdMask<S>> Mask for Packed<S, M> {
    const LEN: usize = M::LEN;

    #[inline(always)]
    fn bits(self) -> u64 {
        self.0.to_bitmask()
    }
}

macro_rules! forward {
    ($($method:ident($($argument:ident),*) -> $output:ty = $native:ident;)*) => {$(
        #[inline(always)]
        fn $method(self, $($argument: Self),*) -> $output {
            Packed(self.0.$native($($argument.0),*), self.1)
        }
    )*};
}

impl<S: Simd, V: SimdFloat<S, Element: Scalar>> Lanes for Packed<S, V> {
    type Scalar = V::Element;
    type Mask = Packed<S, V::Mask>;

    const ARITHMETIC: Arithmetic = V::Element::ARITHMETIC;

    #[inline(always)]
    fn vectorize<R>(self, work: impl FnOnce() -> R) -> R {
        self.1.vectorize(
            #[inline(always)]
            || {
                align_stack();
                work()
            },
        )
    }

    #[inline(always)]
    fn splat(self, x: V::Element) -> Self {
        Self(V::splat(self.1, x), self.1)
    }

    #[inline(always)]
    fn gather(self, value: impl Fn(usize) -> f64) -> Self {
        let mut vector = self.0;
        for (lane, slot) in vector.as_mut_slice().iter_mut().enumerate() {
            *slot = Scalar::nearest(value(lane));
        }
        Self(vector, self.1)
    }

    #[inline(always)]
    fn lane(&self, lane: usize) -> f64 {
        self.0.as_slice()[lane].into()
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        for (value, &lane) in values[..V::LEN].iter_mut().zip(self.0.as_slice()) {
            *value = lane.into();
        }
    }

    #[inline(always)]
    fn read(self, values: &[V::Element]) -> Self {
        Self(V::from_slice(self.1, &values[..V::LEN]), self.1)
    }

    #[inline(always)]
    fn write(self, chosen: Self::Mask, values: &mut [V::Element]) {
        (self.0.compress(chosen.0)).store_slice(&mut values[..V::LEN]);
    }

    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(mask.0.select(yes.0, no.0), mask.1)
    }

    forward! {
        mul_add(a, b) -> Self = mul_add;
        fused(a, b) -> Self = mul_add_precise;
        abs() -> Self = abs;
        min(other) -> Self = min;
        max(other) -> Self = max;
        sqrt() -> Self = sqrt;
        floor() -> Self = floor;
        lt(other) -> Self::Mask = simd_lt;
        le(other) -> Self::Mask = simd_le;
    }
}
