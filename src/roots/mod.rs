//! The first root of a polynomial in one variable, proven in floating point.
//!
//! Each of these files has a twin of the same name in `shaders/roots/`.

mod exclusion;
mod narrow;
mod quadclip;

pub(crate) use exclusion::Exclusion;
pub(crate) use narrow::NEWTON_STEPS;
pub(crate) use quadclip::{
    Ended, FIRST_WIDTH, GROWTH, LEAST_RADII, March, NORMAL_DEGREE_LIMIT, PATIENCE, SHRINKAGE,
    Tables, folded_terms,
};

use crate::float::{Lanes, WIDEST};

/// A polynomial in each lane, known only to within an error bound.
#[derive(Clone, Copy)]
pub(crate) struct Noisy<'a, V> {
    /// Lowest power first.
    pub coefficients: &'a [V],
    /// As many, none negative. That polynomial's value at `r` bounds the error of each value and
    /// Bernstein coefficient that is computed within `[-r, r]`.
    pub noise: &'a [V],
}

impl<V: Lanes> Noisy<'_, V> {
    /// The coefficients and their noise, each followed by zeros up to a length of `L`.
    #[inline(always)]
    fn padded<const L: usize>(&self) -> ([V; L], [V; L]) {
        let zero = self.noise[0].constant(0.0);
        let (mut coefficients, mut noise) = ([zero; L], [zero; L]);
        for k in 0..L {
            coefficients[k] = *self.coefficients.get(k).unwrap_or(&zero);
            noise[k] = *self.noise.get(k).unwrap_or(&zero);
        }
        (coefficients, noise)
    }
}

/// What a search proved, in each lane.
///
/// No root lies before `lo`, which is infinite if there is none at all. If `hi` is finite, then
/// `[lo, hi]` holds exactly one root, and that root is simple. Otherwise the rest is undecided.
#[derive(Clone, Copy)]
pub(crate) struct Bracket<V> {
    pub lo: V,
    pub hi: V,
}

impl<V: Lanes> Bracket<V> {
    #[inline(always)]
    pub(crate) fn is_clear(&self) -> V::Mask {
        self.lo.constant(f64::INFINITY).le(self.lo)
    }

    #[inline(always)]
    pub(crate) fn is_isolated(&self) -> V::Mask {
        self.hi.lt(self.hi.constant(f64::INFINITY))
    }

    #[inline(always)]
    pub(crate) fn is_undecided(&self) -> V::Mask {
        !(self.is_clear() | self.is_isolated())
    }

    /// Exact, if `origin` is on the lattice.
    #[inline(always)]
    pub(crate) fn shifted(self, origin: V) -> Self {
        let (lo, hi) = (self.lo + origin, self.hi + origin);
        Self { lo, hi }
    }
}

/// One [`Bracket`] a ray, and then enough clear ones to fill any vector.
pub(crate) struct Brackets {
    pub lo: Vec<f64>,
    pub hi: Vec<f64>,
}

impl Brackets {
    pub(crate) fn clear(rays: usize) -> Self {
        let ends = || vec![f64::INFINITY; rays.next_multiple_of(WIDEST)];
        Self {
            lo: ends(),
            hi: ends(),
        }
    }

    /// Those from `at` on, rounded.
    #[inline(always)]
    pub(crate) fn packet<V: Lanes>(&self, zero: V, at: usize) -> Bracket<V> {
        let (lo, hi) = (zero.load(&self.lo[at..]), zero.load(&self.hi[at..]));
        Bracket { lo, hi }
    }

    /// Overwrites those from `at` on in the `live` lanes, and clears the others.
    #[inline(always)]
    pub(crate) fn store<V: Lanes>(&mut self, at: usize, live: V::Mask, bracket: Bracket<V>) {
        let infinity = bracket.lo.constant(f64::INFINITY);
        V::select(live, bracket.lo, infinity).store(&mut self.lo[at..]);
        V::select(live, bracket.hi, infinity).store(&mut self.hi[at..]);
    }
}

/// A polynomial's value, from its coefficients, lowest power first.
#[inline(always)]
pub(crate) fn horner<V: Lanes>(coefficients: &[V], x: V) -> V {
    let (&top, lower) = coefficients.split_last().expect("a coefficient");
    let mut value = top;
    for &coefficient in lower.iter().rev() {
        value = value.mul_add(x, coefficient);
    }
    value
}

/// A polynomial's value and slope. It has at least two coefficients.
#[inline(always)]
pub(crate) fn value_and_slope<V: Lanes>(coefficients: &[V], x: V) -> (V, V) {
    let (lower, &[next, mut slope]) = coefficients.split_last_chunk().expect("two coefficients");
    let mut value = slope.mul_add(x, next);
    for &coefficient in lower.iter().rev() {
        (value, slope) = (value.mul_add(x, coefficient), slope.mul_add(x, value));
    }
    (value, slope)
}

/// Turns `p(x)` into `p(start + x)`. In this order, no step of a pass waits for the one before.
#[inline(always)]
pub(crate) fn shift<V: Lanes>(coefficients: &mut [V], start: V) {
    let degree = coefficients.len() - 1;
    for first in (0..degree).rev() {
        for k in first..degree {
            coefficients[k] = coefficients[k + 1].mul_add(start, coefficients[k]);
        }
    }
}

/// Turns `p(x)` into `p(start + slope * x)`: a Taylor shift, then a scaling.
#[inline(always)]
pub(crate) fn substitute<V: Lanes>(coefficients: &mut [V], start: V, slope: V) {
    shift(coefficients, start);
    let mut power = slope;
    for coefficient in &mut coefficients[1..] {
        *coefficient = *coefficient * power;
        power = power * slope;
    }
}
