//! The first rung for whole tiles of a picture.
//!
//! Each tile gets a local form: the polynomial expanded in `f64` about a point near its rays' first
//! roots, and only then rounded. So the terms that cancel are gone before `f32` sees them, and a
//! ray's coefficients are plain sums with one bound on rounding for the whole tile. See
//! `docs/error-bound.md`.

use std::sync::LazyLock;

use fearless_simd::Level;

use super::each_ray::{Opening, Remainder};
use super::rays::TileRays;
use crate::cast::camera::expansion::{Expansion, middles};
use crate::cast::camera::polynomial::{CameraPolynomial, lead, monomials, place};
use crate::cast::camera::primary::PrimaryRays;
use crate::cast::camera::tile::{ACROSS, DOWN, TILE, TILE_RAYS, Tile};
use crate::cast::camera::visible::VisibleSurface;
use crate::cast::cpu::search;
use crate::float::in_lanes;
use crate::float::{Arithmetic, Lanes, Mask, Pair, power_of_two};
use crate::roots::Noisy;

/// The tiles that are expanded together.
const GROUP: usize = 16;
/// The most times that one tile is expanded.
const EXPANSIONS: usize = 6;
/// For fewer rays than this, the next rung is cheaper than another expansion.
const FEWEST_RAYS: u32 = 6;
/// A smaller coefficient is dropped, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = power_of_two(-66);
/// More than that and all underflows lose, from a local form whose magnitudes add up to at most 1.
const LOST: f64 = power_of_two(-56);
const LATTICE: f64 = Arithmetic::SINGLE.lattice;

/// Searches the rays of these tiles, and overwrites their brackets.
pub(super) fn search_tiles(
    level: Level,
    visible: VisibleSurface<'_>,
    camera_space: &CameraPolynomial,
    tiles: &[Tile],
    rays: &mut TileRays,
) {
    // Here a tile's `ray` is its place among `rays`, and its `start` the point of expansion.
    let placed = |(index, tile): (usize, &Tile)| Tile {
        ray: index * TILE_RAYS,
        ..*tile
    };
    let mut pending = Vec::from_iter(tiles.iter().enumerate().map(placed));
    let lead = lead(camera_space.degree);
    for _ in 0..EXPANSIONS {
        if pending.is_empty() {
            break;
        }
        for tile in &mut pending {
            tile.start = ((tile.start + lead).min(1.0) / LATTICE).floor() * LATTICE;
        }
        let local_forms = in_lanes!(level, zero: f64s => {
            expand(zero, Arithmetic::SINGLE, (visible.primary, camera_space), &pending)
        });
        pending = in_lanes!(level, zero: f32s => {
            search(Pair::of(zero), visible, camera_space, (&pending, &local_forms), rays)
        });
    }
}

/// For each group of tiles and each power of `s`: its noise in the arithmetic `single`, then its
/// coefficient on each line.
#[inline(always)]
pub(in crate::cast) fn expand<V: Lanes<Scalar = f64>>(
    zero: V,
    single: Arithmetic,
    (primary, camera_space): (&PrimaryRays, &CameraPolynomial),
    tiles: &[Tile],
) -> Vec<[f32; GROUP]> {
    let (degree, each) = (camera_space.degree, local_length(camera_space));
    let (coefficient, monomial, sum) = (2, 1, place([degree + 1, 0]) / 2 + 3);
    let rounding = single.gamma(coefficient + monomial + sum + search::roundings(degree));

    let mut local_forms = vec![[0.0; GROUP]; tiles.len().div_ceil(GROUP) * each];
    let mut expansion = Expansion::new(zero, camera_space, TILE);
    for (index, packet) in tiles.chunks(V::LEN).enumerate() {
        expansion.aim(middles(zero, primary, TILE, packet));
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
        let mut slots = local_forms[group * each..]
            .iter_mut()
            .map(|slot| &mut slot[first_lane..][..V::LEN]);
        for power in 0..=degree {
            round_into(slots.next(), noise[power] * scale + LOST);
            for line in 0..camera_space.lines_with(power) {
                let term = about_point[line * (degree + 1) + power] * scale;
                round_into(
                    slots.next(),
                    V::select(term.abs().lt(zero + NEGLIGIBLE), zero, term),
                );
            }
        }
    }
    local_forms
}

fn local_length(camera_space: &CameraPolynomial) -> usize {
    (0..=camera_space.degree)
        .map(|power| 1 + camera_space.lines_with(power))
        .sum()
}

#[inline(always)]
fn round_into<V: Lanes>(slot: Option<&mut [f32]>, values: V) {
    for (lane, value) in slot.expect("room for each term").iter_mut().enumerate() {
        *value = values.lane(lane) as f32;
    }
}

/// Resumes each tile's undecided rays. Returns the tiles that are worth expanding again, further
/// on.
#[inline(always)]
pub(in crate::cast) fn search<V: Lanes<Scalar = f32>>(
    zero: V,
    visible: VisibleSurface<'_>,
    camera_space: &CameraPolynomial,
    (tiles, local_forms): (&[Tile], &[[f32; GROUP]]),
    rays: &mut TileRays,
) -> Vec<Tile> {
    let mut searcher = Searcher {
        zero,
        visible,
        camera_space,
        opening: Opening::at_degree(camera_space.degree),
        weights: &WEIGHTS,
        coefficients: vec![zero; camera_space.degree + 1],
        noise: vec![zero; camera_space.degree + 1],
    };
    let (each, mut again) = (local_length(camera_space), Vec::new());
    for (index, tile) in tiles.iter().enumerate() {
        let local_form = (&local_forms[index / GROUP * each..], index % GROUP);
        let mut stalled = Stalled::default();
        for first in (0..TILE_RAYS).step_by(V::LEN) {
            searcher.resume(tile, local_form, first, rays, &mut stalled);
        }
        if stalled.rays >= FEWEST_RAYS {
            let start = stalled.reached / f64::from(stalled.rays);
            again.push(Tile { start, ..*tile });
        }
    }
    again
}

/// The local forms of a group of tiles, and which of them is meant.
type LocalForm<'a> = (&'a [[f32; GROUP]], usize);

/// The rays of a tile that another expansion may decide.
#[derive(Default)]
struct Stalled {
    rays: u32,
    /// The sum of the places where they stopped.
    reached: f64,
}

struct Searcher<'a, V> {
    zero: V,
    visible: VisibleSurface<'a>,
    camera_space: &'a CameraPolynomial,
    opening: Opening,
    weights: &'a [[f32; TILE_RAYS]],
    /// The polynomials of the latest packet.
    coefficients: Vec<V>,
    noise: Vec<V>,
}

impl<V: Lanes<Scalar = f32>> Searcher<'_, V> {
    /// Searches the undecided rays in one packet of a tile, from its ray `first` on.
    #[inline(always)]
    fn resume(
        &mut self,
        tile: &Tile,
        local_form: LocalForm<'_>,
        first: usize,
        rays: &mut TileRays,
        stalled: &mut Stalled,
    ) {
        let anchor = self.zero + tile.start;
        let Some(rest) = Remainder::open(anchor, self.visible, rays, tile.ray + first) else {
            return;
        };
        let (Opening { first_width, lead }, [from, _]) = (self.opening, rest.range);
        let found = rest.search(self.sum(local_form, first), first_width, rays);

        // A ray that has not moved, though the expansion was at hand, needs more digits.
        let has_hope = found.lo.gt(from) | (from - anchor).abs().gt(self.zero + lead);
        for lane in (rest.active & has_hope & found.is_undecided()).lanes() {
            stalled.rays += 1;
            stalled.reached += found.lo.lane(lane);
        }
    }

    /// The polynomials along a tile's rays, from its ray `first` on.
    #[inline(always)]
    fn sum(&mut self, (mut local_form, tile): LocalForm<'_>, first: usize) -> Noisy<'_, V> {
        let zero = self.zero;
        for power in 0..=self.camera_space.degree {
            let terms;
            (terms, local_form) = local_form.split_at(1 + self.camera_space.lines_with(power));
            self.noise[power] = zero.splat(terms[0][tile]);
            // Two sums in turn, so that neither waits for itself.
            let mut sums = (zero, zero);
            for (term, weights) in terms[1..].iter().zip(self.weights) {
                let weight = zero.read(&weights[first..]);
                sums = (sums.1, zero.splat(term[tile]).mul_add(weight, sums.0));
            }
            self.coefficients[power] = sums.0 + sums.1;
        }
        Noisy {
            coefficients: &self.coefficients,
            noise: &self.noise,
        }
    }
}

/// For each monomial in `a` and `b`, its value on each of a tile's rays. Each is exact in `f64`,
/// and rounded once.
static WEIGHTS: LazyLock<Vec<[f32; TILE_RAYS]>> = LazyLock::new(|| {
    let power = |x: f32, exponent| std::iter::repeat_n(f64::from(x), exponent).product::<f64>();
    let weights = |[a, b]: [usize; 2]| {
        std::array::from_fn(|ray| (power(ACROSS[ray], a) * power(DOWN[ray], b)) as f32)
    };
    Vec::from_iter(monomials(CameraPolynomial::TILE_DEGREE_LIMIT).map(weights))
});
