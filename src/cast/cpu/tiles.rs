//! The first rung for whole tiles of a picture.
//!
//! Each tile's form is expanded in `f64` about a point near its rays' first roots, and only then
//! rounded. So the terms that cancel are gone before `f32` sees them, and a ray's coefficients are
//! plain sums with one bound on rounding for the whole tile. See `docs/error-bound.md`.

use fearless_simd::Level;

use super::camera::{Sight, range_of};
use super::expansion::{Expansion, middles};
use super::in_lanes;
use super::search::{self, Search};
use crate::cast::beam::{Beam, Opening};
use crate::cast::frustum::{Frustum, monomials, place};
use crate::cast::sheet::{Patch, Sheet, TILE, TILE_RAYS};
use crate::cast::span::FINE_GRAIN;
use crate::float::{Arithmetic, Lanes, Mask, Pair, packets, power_of_two};
use crate::roots::Noisy;

/// The tiles that are expanded together.
const GROUP: usize = 16;
/// The most times that one tile is expanded.
const EXPANSIONS: usize = 6;
/// For fewer rays than this, the next rung is cheaper than another expansion.
const FEWEST_RAYS: u32 = 6;
/// A smaller coefficient is dropped, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = power_of_two(-66);
/// More than that and all underflows lose, from a form whose magnitudes add up to at most 1.
const LOST: f64 = power_of_two(-56);
const LATTICE: f64 = Arithmetic::SINGLE.lattice;

/// Searches a sheet that was filled with these tiles, and overwrites its brackets.
pub(in crate::cast) fn search_tiles(
    level: Level,
    sight: Sight<'_>,
    frustum: &Frustum,
    tiles: &[Patch],
    sheet: &mut Sheet,
) {
    // Here a tile's `ray` is its place in the sheet, and its `start` the point of expansion.
    let placed = |(index, tile): (usize, &Patch)| Patch {
        ray: index * TILE_RAYS,
        ..*tile
    };
    let mut pending = Vec::from_iter(tiles.iter().enumerate().map(placed));
    // The higher the degree, the further the march stops short of the roots.
    let lead = (frustum.degree as f64 / 40.0).powi(2);
    for _ in 0..EXPANSIONS {
        if pending.is_empty() {
            break;
        }
        for tile in &mut pending {
            tile.start = ((tile.start + lead).min(1.0) / LATTICE).floor() * LATTICE;
        }
        let forms = in_lanes!(level, zero: f64s => expand(zero, Arithmetic::SINGLE, (sight.beam, frustum), &pending));
        pending = in_lanes!(level, zero: f32s => search(Pair::of(zero), sight, frustum, (&pending, &forms), sheet));
    }
}

/// For each group of tiles and each power of `s`: its noise in the arithmetic `single`, then its
/// coefficient on each line.
#[inline(always)]
pub(super) fn expand<V: Lanes<Scalar = f64>>(
    zero: V,
    single: Arithmetic,
    (beam, frustum): (&Beam, &Frustum),
    tiles: &[Patch],
) -> Vec<[f32; GROUP]> {
    let (degree, each) = (frustum.degree, form_length(frustum));
    let (coefficient, monomial, sum) = (2, degree, place([degree + 1, 0]) / 2 + 3);
    let rounding = single.gamma(coefficient + monomial + sum + search::roundings(degree));

    let mut forms = vec![[0.0; GROUP]; tiles.len().div_ceil(GROUP) * each];
    let mut expansion = Expansion::new(zero, frustum, TILE);
    for (index, packet) in tiles.chunks(V::LEN).enumerate() {
        expansion.aim(middles(zero, beam, TILE, packet));
        expansion.go_to(zero.gather(|lane| packet[lane.min(packet.len() - 1)].start));
        let Expansion {
            about_point,
            sway,
            noise,
            ..
        } = &mut expansion;
        let mut total = zero;
        for power in 0..=degree {
            let size = sway[power] + about_point[power].abs();
            noise[power] = size * rounding + noise[power];
            total = total + size + noise[power];
        }
        let scale = (zero + 1.0) / total;

        let (group, first_lane) = (index * V::LEN / GROUP, index * V::LEN % GROUP);
        let mut slots = forms[group * each..]
            .iter_mut()
            .map(|slot| &mut slot[first_lane..][..V::LEN]);
        for power in 0..=degree {
            round_into(slots.next(), noise[power] * scale + LOST);
            for line in 0..frustum.lines_with(power) {
                let term = about_point[line * (degree + 1) + power] * scale;
                round_into(
                    slots.next(),
                    V::select(term.abs().lt(zero + NEGLIGIBLE), zero, term),
                );
            }
        }
    }
    forms
}

fn form_length(frustum: &Frustum) -> usize {
    (0..=frustum.degree)
        .map(|power| 1 + frustum.lines_with(power))
        .sum()
}

#[inline(always)]
fn round_into<V: Lanes>(slot: Option<&mut [f32]>, values: V) {
    for (lane, value) in slot.expect("room for each term").iter_mut().enumerate() {
        *value = values.lane(lane) as f32;
    }
}

/// Resumes each tile's undecided rays. Returns the tiles that are worth expanding again, further on.
#[inline(always)]
pub(super) fn search<V: Lanes<Scalar = f32>>(
    zero: V,
    sight: Sight<'_>,
    frustum: &Frustum,
    (tiles, forms): (&[Patch], &[[f32; GROUP]]),
    sheet: &mut Sheet,
) -> Vec<Patch> {
    let (degree, each) = (frustum.degree, form_length(frustum));
    let weights = weights(zero, degree);
    let (mut coefficients, mut noise) = (vec![zero; degree + 1], vec![zero; degree + 1]);
    let opening = Opening::at_degree(degree);
    let infinity = zero + f64::INFINITY;
    let mut again = Vec::new();
    for (index, tile) in tiles.iter().enumerate() {
        let (mut stalled, mut reached) = (0, 0.0);
        for (packet, weights) in
            packets(TILE_RAYS, V::LEN).zip(weights.chunks(place([degree + 1, 0])))
        {
            let at = tile.ray + packet.start;
            let (lo, hi) = (zero.load(&sheet.lo[at..]), zero.load(&sheet.hi[at..]));
            let is_open = lo.lt(infinity) & !hi.lt(infinity);
            if !is_open.any() {
                continue;
            }
            let (_, _, [from, to]) = range_of(zero, sight, sheet, at);
            let active = is_open & from.le(to);
            let (mut new_lo, mut new_hi) = (V::select(is_open, infinity, lo), hi);
            if active.any() {
                let mut form = &forms[index / GROUP * each..];
                for power in 0..=degree {
                    let terms;
                    (terms, form) = form.split_at(1 + frustum.lines_with(power));
                    noise[power] = zero.splat(terms[0][index % GROUP]);
                    // Two sums in turn, so that neither waits for itself.
                    let mut sums = (zero, zero);
                    for (term, &weight) in terms[1..].iter().zip(weights) {
                        sums = (
                            sums.1,
                            zero.splat(term[index % GROUP]).mul_add(weight, sums.0),
                        );
                    }
                    coefficients[power] = sums.0 + sums.1;
                }
                let anchor = zero + tile.start;
                let search = Search {
                    range: [
                        V::select(active, from - anchor, zero),
                        V::select(active, to - anchor, zero),
                    ],
                    far_degree: zero - 1.0,
                    first_width: opening.first_width,
                    grain: zero + FINE_GRAIN,
                    active,
                };
                let found = search
                    .first_root(Noisy {
                        coefficients: &coefficients,
                        noise: &noise,
                    })
                    .shifted(anchor);
                (new_lo, new_hi) = (
                    V::select(active, found.lo, new_lo),
                    V::select(active, found.hi, hi),
                );

                // A ray that has not moved, though the expansion was at hand, needs more digits.
                let has_hope = found.lo.gt(from) | (from - anchor).abs().gt(zero + opening.lead);
                for lane in
                    (active & has_hope & found.lo.lt(infinity) & !found.hi.lt(infinity)).lanes()
                {
                    (stalled, reached) = (stalled + 1, reached + found.lo.lane(lane));
                }
            }
            new_lo.store(&mut sheet.lo[at..]);
            new_hi.store(&mut sheet.hi[at..]);
        }
        if stalled >= FEWEST_RAYS {
            let start = reached / f64::from(stalled);
            again.push(Patch { start, ..*tile });
        }
    }
    again
}

/// For each packet of a tile's rays, the value of each monomial in `a` and `b`.
#[inline(always)]
fn weights<V: Lanes>(zero: V, degree: usize) -> Vec<V> {
    let side = TILE as usize;
    let across_tile = |pixel: usize| (2 * pixel + 1) as f64 / side as f64 - 1.0;
    let mut weights = Vec::new();
    for packet in packets(TILE_RAYS, V::LEN) {
        let across = zero.gather(|lane| across_tile((packet.start + lane) % side));
        let down = zero.gather(|lane| across_tile((packet.start + lane) / side));
        let first = weights.len();
        for powers in monomials(degree) {
            weights.push(match powers {
                [0, 0] => zero + 1.0,
                [0, b] => weights[first + place([0, b - 1])] * down,
                [a, b] => weights[first + place([a - 1, b])] * across,
            });
        }
    }
    weights
}
