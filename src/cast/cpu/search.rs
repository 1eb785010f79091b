//! The search of a polynomial of any degree, by a kernel that is unrolled for about that degree.

use crate::float::{Lanes, Mask, power_of_two};
use crate::roots::{Bracket, Ended, March, Noisy};

/// The highest degree that is searched in `f32`. Beyond it, that would decide next to nothing.
pub(super) const SINGLE_DEGREE_LIMIT: usize = 20;

/// The least half-width of a bracket, which leaves room to refine it in the caller's parameter.
pub(super) const FINE_GRAIN: f64 = power_of_two(-20);
/// The same when an `f32` search will go on from the bracket's end, and needs a clear sign there.
pub(super) const COARSE_GRAIN: f64 = power_of_two(-9);

/// What to search for on a line.
#[derive(Clone, Copy)]
pub(super) struct Search<V: Lanes> {
    /// On the lattice, within `[-2, 2]`.
    pub range: [V; 2],
    /// In lanes where this is not negative, the range is of `-1 / s`, which is finite where `s` is
    /// not; this is then a bound on the degree along the line.
    pub far_degree: V,
    /// The first window's width, times the degree.
    pub first_width: f64,
    /// The least half-width of a bracket.
    pub grain: V,
    pub active: V::Mask,
}

/// The degree that a search pads to. Each is unrolled apart, and padding to the next costs less
/// than compiling them all.
#[inline(always)]
pub(super) fn padded(degree: usize) -> usize {
    match degree {
        ..=2 => 2,
        3..=4 => degree,
        5..=12 => degree.next_multiple_of(2),
        13..=20 => degree.next_multiple_of(4),
        21..=32 => 32,
        33..=44 => 44,
        45..=64 => 64,
        _ => 128,
    }
}

/// The most roundings that a search gives a coefficient, which its noise must allow for.
#[inline(always)]
pub(super) fn roundings(degree: usize) -> usize {
    let degree = padded(degree);
    let (rounding, shift, scaling, conversion) = (1, 3 * degree, degree, degree + 7);
    rounding + shift + scaling + conversion
}

impl<V: Lanes> Search<V> {
    #[inline(always)]
    pub(super) fn begin(&self, of: Noisy<'_, V>) -> March<V> {
        let degree = padded(of.coefficients.len() - 1);
        March::new(self.range, self.first_width / degree as f64)
    }

    /// Waits for every lane. One that is not active is undecided.
    #[inline(always)]
    pub(super) fn first_root(&self, of: Noisy<'_, V>) -> Bracket<V> {
        let mut state = self.begin(of);
        let ended = march(of, &mut state, self.active, 1);
        let infinity = self.grain.constant(f64::INFINITY);
        let lo = V::select(ended.clear, infinity, state.start * V::ARITHMETIC.lattice);
        if !ended.isolated.any() {
            return Bracket { lo, hi: infinity };
        }
        let narrow = of.narrow(&state, ended.isolated, self.grain);
        Bracket {
            lo: V::select(ended.isolated, narrow[0], lo),
            hi: V::select(ended.isolated, narrow[1], infinity),
        }
    }
}

/// The copy of a kernel for a polynomial's [`padded`] degree. Further arms take those above 12.
macro_rules! unrolled {
    ($kernel:ident for $of:ident, $($higher:tt)*) => {
        match padded($of.coefficients.len() - 1) {
            2 => $kernel::<V, 3>,
            3 => $kernel::<V, 4>,
            4 => $kernel::<V, 5>,
            6 => $kernel::<V, 7>,
            8 => $kernel::<V, 9>,
            10 => $kernel::<V, 11>,
            12 => $kernel::<V, 13>,
            $($higher)*
        }
    };
}

/// [`Noisy::isolate`], for any degree.
#[inline(always)]
pub(super) fn march<V: Lanes>(
    of: Noisy<'_, V>,
    state: &mut March<V>,
    active: V::Mask,
    fewest: usize,
) -> Ended<V::Mask> {
    let run = unrolled!(run for of,
        16 => run::<V, 17>,
        20 => run::<V, 21>,
        // Known at compile time, which spares the largest kernels in `f32`.
        _ if const { size_of::<V::Scalar>() < size_of::<f64>() } => {
            unreachable!("too high a degree for f32")
        }
        32 => run::<V, 33>,
        44 => run::<V, 45>,
        64 => run::<V, 65>,
        _ => run::<V, 129>,
    );
    run(of, state, active, fewest)
}

/// Never inlined, so that all callers share one copy for each length.
#[inline(never)]
fn run<V: Lanes, const L: usize>(
    of: Noisy<'_, V>,
    state: &mut March<V>,
    active: V::Mask,
    fewest: usize,
) -> Ended<V::Mask> {
    state.start.vectorize(
        #[inline(always)]
        || of.isolate::<L>(state, active, fewest),
    )
}

/// The first steps of a new march. [`Noisy::skip_clear`] takes them, unless the degree is so high
/// that the first root is mostly near the start.
#[inline(always)]
pub(super) fn set_off<V: Lanes>(
    of: Noisy<'_, V>,
    state: &mut March<V>,
    active: V::Mask,
    fewest: usize,
) -> Ended<V::Mask> {
    let run = unrolled!(skip_clear for of, _ => return march(of, state, active, fewest));
    run(of, state, active)
}

#[inline(never)]
fn skip_clear<V: Lanes, const L: usize>(
    of: Noisy<'_, V>,
    state: &mut March<V>,
    active: V::Mask,
) -> Ended<V::Mask> {
    state.start.vectorize(
        #[inline(always)]
        || of.skip_clear::<L>(state, active),
    )
}
