//! Monotone tiles: those that see one smooth piece of the surface, as most do.
//!
//! If the polynomial rises or falls steadily along every ray of a tile, then each has at most one
//! root there, and nothing is left to clip. A few terms of the tile's expansion place that root and
//! give its normal, whatever the degree. This is proven [once for the tile](mod@super::fit), and a
//! ray has only to [converge](MonotoneTile::trace). See `docs/error-bound.md`.

use crate::cast::camera::tile::{ACROSS, DOWN, TILE_RAYS};
use crate::float::{Lanes, Mask, Xyz};
use crate::roots::value_and_slope;

/// The total degree of the terms that are kept.
pub(super) const ORDER: usize = 4;
/// Newton's method converges from a tile's middle in about three.
const NEWTON_STEPS: usize = 6;
/// The most roundings of a term: twice as a coefficient, then in three nested Horner's rules, and
/// ten on the way from the slopes to the gradient.
pub(super) const ROUNDINGS: usize = 2 + (2 * ORDER + 3) + 10;

/// A tile's polynomial in `a` and `b` across it and `u` along its rays, each from -1 to 1.
///
/// Wherever its value is computed to be within `residual` of zero, and `|u|` is at most `limit`,
/// the ray's first root is within `doubt` of that point.
pub(in crate::cast) struct MonotoneTile {
    /// Which of the tiles it was fitted to.
    pub tile: usize,
    /// The primary rays' parameter is `s = middle + u * reach`.
    pub middle: f64,
    pub reach: f64,
    /// In `s`.
    pub doubt: f64,
    /// By the powers of `u`, `a` and `b`.
    pub terms: [[[f32; ORDER + 1]; ORDER + 1]; ORDER + 1],
    pub residual: f64,
    pub limit: f64,
    /// The gradient that a unit slope in each of `a`, `b` and `u` stands for, at the middle.
    pub axes: [[f64; 3]; 3],
    /// The rays spread as `1 + flare * u`.
    pub flare: f64,
    /// A shorter gradient is too uncertain to give a normal.
    pub shortest_gradient: f64,
}

/// Where each of a tile's rays meets the surface, row by row.
pub(in crate::cast) struct TileRoots {
    pub u: [f64; TILE_RAYS],
    /// By axis.
    pub normals: [[f32; TILE_RAYS]; 3],
}

impl Default for TileRoots {
    fn default() -> Self {
        Self {
            u: [0.0; TILE_RAYS],
            normals: [[0.0; TILE_RAYS]; 3],
        }
    }
}

impl MonotoneTile {
    /// Overwrites `tile_roots`, and says whether all of them are proven.
    #[inline(always)]
    pub(in crate::cast) fn trace<V: Lanes<Scalar = f32>>(
        &self,
        zero: V,
        tile_roots: &mut TileRoots,
    ) -> bool {
        for first in (0..TILE_RAYS).step_by(V::LEN) {
            let (a, b) = (zero.read(&ACROSS[first..]), zero.read(&DOWN[first..]));
            let mut along = [Xyz::of([zero; 3]); ORDER + 1];
            for (power, coefficient) in along.iter_mut().enumerate() {
                *coefficient = self.coefficient(power, a, b);
            }
            let (u, slope, converged) = self.newton(&along);
            let gradient = self.gradient(&along, [a, b, u], slope);
            let length = gradient.dot(gradient).sqrt();
            let proven = converged
                & u.abs().le(zero.constant(self.limit))
                & length.gt(zero.constant(self.shortest_gradient));
            if (!proven).any() {
                return false;
            }
            u.store(&mut tile_roots.u[first..]);
            let normal = gradient * (zero.constant(1.0) / length);
            for (part, column) in normal.axes().into_iter().zip(&mut tile_roots.normals) {
                part.write(proven, &mut column[first..]);
            }
        }
        true
    }

    /// That of a power of `u`: as `x` and `y` its slopes in `a` and `b`, and as `z` its value.
    #[inline(always)]
    fn coefficient<V: Lanes<Scalar = f32>>(&self, power: usize, a: V, b: V) -> Xyz<V> {
        let (zero, order, terms) = (a.constant(0.0), ORDER - power, &self.terms[power]);
        let mut sum = Xyz::of([zero, zero, a.splat(terms[order][0])]);
        for i in (0..order).rev() {
            let mut slope = a.splat(terms[i][order - i]);
            let mut value = slope.mul_add(b, a.splat(terms[i][order - i - 1]));
            for j in (0..order - i - 1).rev() {
                slope = slope.mul_add(b, value);
                value = value.mul_add(b, a.splat(terms[i][j]));
            }
            sum = sum.mul_add(a, Xyz::of([sum.z, slope, value]));
        }
        sum
    }

    /// The root in `u`, the slope there, and the lanes that have converged. Those stay where they
    /// are, so that they do not depend on their neighbours.
    #[inline(always)]
    fn newton<V: Lanes>(&self, along: &[Xyz<V>; ORDER + 1]) -> (V, V, V::Mask) {
        let mut polynomial = [along[0].z; ORDER + 1];
        for (coefficient, given) in polynomial.iter_mut().zip(along) {
            *coefficient = given.z;
        }
        let (mut u, mut steps) = (-(polynomial[0] / polynomial[1]), 0);
        loop {
            let (value, slope) = value_and_slope(&polynomial, u);
            let converged = value.abs().le(u.constant(self.residual));
            if steps == NEWTON_STEPS || !(!converged).any() {
                return (u, slope, converged);
            }
            (u, steps) = (V::select(converged, u, u - value / slope), steps + 1);
        }
    }

    /// A positive multiple of the gradient in the surface's frame, given the slope in `u`.
    #[inline(always)]
    fn gradient<V: Lanes>(&self, along: &[Xyz<V>; ORDER + 1], point: [V; 3], slope: V) -> Xyz<V> {
        let [a, b, u] = point;
        let (mut across, mut down) = (along[ORDER - 1].x, along[ORDER - 1].y);
        for coefficient in along[..ORDER - 1].iter().rev() {
            across = across.mul_add(u, coefficient.x);
            down = down.mul_add(u, coefficient.y);
        }
        let outward = u * slope - a.mul_add(across, b * down);
        let forward = outward.mul_add(u.constant(self.flare), slope);
        let [x, y, z] = self.axes;
        let sum = Xyz::constant(u, x.into()) * across;
        let sum = Xyz::constant(u, y.into()).mul_add(down, sum);
        Xyz::constant(u, z.into()).mul_add(forward, sum)
    }
}
