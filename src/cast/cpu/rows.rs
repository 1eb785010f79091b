//! A camera's rays at a degree that is too high for [tiles](super::tiles), and mostly for `f32`.
//!
//! Along one row of the picture, each coefficient of a ray's polynomial is a polynomial in the
//! column. Evaluating those costs a fraction of restricting the form to each ray.

use super::camera::{Sight, range_of};
use super::search::{self, Search};
use crate::cast::beam::Opening;
use crate::cast::frustum::{Frustum, place};
use crate::cast::sheet::{Patch, Sheet, TILE, TILE_RAYS};
use crate::cast::span::FINE_GRAIN;
use crate::float::{Lanes, Mask};
use crate::roots::Noisy;

const SIDE: usize = TILE as usize;

/// Searches a sheet that was filled with these tiles, and overwrites its brackets.
#[inline(always)]
pub(in crate::cast) fn search_rows<V: Lanes<Scalar = f64>>(
    zero: V,
    (sight, frustum): (Sight<'_>, &Frustum),
    tiles: &[Patch],
    sheet: &mut Sheet,
) {
    const { assert!(V::LEN <= SIDE, "a packet lies in one row") };
    let (degree, [left, top]) = (frustum.degree, sight.beam.reference);
    let rounding = V::ARITHMETIC.gamma(search::roundings(degree));
    let [mut noise, mut tile_noise] = [(); 2].map(|()| vec![zero; degree + 1]);
    let mut polynomials = vec![zero; SIDE / V::LEN * (degree + 1)];
    let infinity = zero + f64::INFINITY;
    let mut at = 0;
    for strip in tiles.chunk_by(|a, b| a.first[1] == b.first[1]) {
        let down = strip[0].first[1] - top;
        let rows: [_; SIDE] = std::array::from_fn(|row| along_row(frustum, down + row as f64));
        for tile in strip {
            let furthest = |offset: f64| offset.abs().max((offset + SIDE as f64).abs());
            let aside = [zero + furthest(tile.first[0] - left), zero + furthest(down)];
            frustum.noise_at(aside, zero, &mut tile_noise);
            for at in (at..at + TILE_RAYS).step_by(V::LEN) {
                if at % SIDE == 0 {
                    let row = &rows[at / SIDE % SIDE];
                    across_tile(zero, (frustum, row), tile.first[0] - left, &mut polynomials);
                }
                let (_, _, [from, to]) = range_of(zero, sight, sheet, at);
                let active = from.le(to);
                if !active.any() {
                    infinity.store(&mut sheet.lo[at..]);
                    continue;
                }
                let coefficients = &polynomials[at % SIDE / V::LEN * (degree + 1)..][..=degree];
                for ((noise, own), shared) in noise.iter_mut().zip(coefficients).zip(&tile_noise) {
                    *noise = own.abs().mul_add(zero + rounding, *shared);
                }
                let search = Search {
                    range: [V::select(active, from, zero), V::select(active, to, zero)],
                    far_degree: zero - 1.0,
                    first_width: Opening::at_degree(degree).first_width,
                    grain: zero + FINE_GRAIN,
                    active,
                };
                let found = search.first_root(Noisy {
                    coefficients,
                    noise: &noise,
                });
                V::select(active, found.lo, infinity).store(&mut sheet.lo[at..]);
                found.hi.store(&mut sheet.hi[at..]);
            }
            at += TILE_RAYS;
        }
    }
}

/// Overwrites `polynomials` with those of each packet in a tile's row, which starts where `a` is
/// `left`. The packets share one pass over the `terms` that [`along_row`] gave.
#[inline(always)]
fn across_tile<V: Lanes<Scalar = f64>>(
    zero: V,
    (frustum, mut terms): (&Frustum, &[f64]),
    left: f64,
    polynomials: &mut [V],
) {
    let (packets, length) = (SIDE / V::LEN, frustum.degree + 1);
    let mut across = [zero; SIDE];
    for (packet, across) in across[..packets].iter_mut().enumerate() {
        *across = zero.count_from(packet * V::LEN) + left;
    }
    for power in 0..length {
        let (line, mut sums);
        ((line, terms), sums) = (terms.split_at(frustum.line_length(power)), [zero; SIDE]);
        for &term in line {
            for (sum, &across) in sums[..packets].iter_mut().zip(&across) {
                *sum = sum.mul_add(across, zero.splat(term));
            }
        }
        for (packet, &sum) in sums[..packets].iter().enumerate() {
            polynomials[packet * length + power] = sum;
        }
    }
}

/// The form where `b` is `down`: for each power of `s`, its coefficients in `a`, highest first.
#[inline(always)]
fn along_row(frustum: &Frustum, down: f64) -> Vec<f64> {
    let length = frustum.degree + 1;
    let mut lines = vec![0.0; length * length];
    for (a, sums) in lines.chunks_mut(length).enumerate() {
        for b in (0..length - a).rev() {
            let line = &frustum.coefficients[place([a, b]) * length..];
            for (sum, term) in sums.iter_mut().zip(line) {
                *sum = *sum * down + term;
            }
        }
    }
    let mut terms = Vec::with_capacity(lines.len());
    for power in 0..length {
        terms.extend(
            (0..frustum.line_length(power))
                .rev()
                .map(|a| lines[a * length + power]),
        );
    }
    terms
}
