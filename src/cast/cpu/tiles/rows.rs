//! A camera's rays at a degree that is too high for [local forms](super::local).
//!
//! Each ray's polynomial is made in `f64`, about a point a little beyond its tile's start. Near
//! there little is left to cancel, so it is searched in `f32` first. See `docs/error-bound.md`.

use super::each_ray::{Opening, Remainder};
use super::rays::TileRays;
use super::scanlines::Scanlines;
use crate::cast::camera::polynomial::CameraPolynomial;
use crate::cast::camera::tile::{TILE_RAYS, Tile};
use crate::cast::camera::visible::VisibleSurface;
use crate::cast::cpu::backoff::Backoff;
use crate::cast::cpu::search;
use crate::float::{Lanes, Mask, Pair, power_of_two};
use crate::roots::{Bracket, Noisy};

/// About how far beyond its start a tile is expanded. `f32` reaches about as far to each side.
const LEAD: f64 = 0.2;
/// The points of expansion are multiples of this, so that neighbouring tiles mostly share one.
const PITCH: f64 = 0.125;
/// A tile's largest coefficient is scaled to this. That is far from overflow, and keeps the high
/// terms in a narrow window from becoming subnormal, which is slow.
const LARGEST: f64 = power_of_two(48);

/// Searches the rays of these tiles, and overwrites their brackets and guesses.
/// Returns the places of the rays that `f32` left to `f64`.
#[inline(always)]
pub(in crate::cast) fn search_rows<V: Lanes<Scalar = f64>, W: Lanes<Scalar = f32>>(
    (double, single): (V, W),
    (visible, camera_space): (VisibleSurface<'_>, &CameraPolynomial),
    tiles: &[Tile],
    rays: &mut TileRays,
) -> Vec<usize> {
    let mut scanlines = Scanlines::new(double, camera_space);
    let mut first = Searcher::new(single, visible, camera_space.degree);
    let mut second = Searcher::new(double, visible, camera_space.degree);
    let (mut backoff, mut climbers) = (Backoff::default(), Vec::new());
    let [left, top] = visible.primary.reference;
    rays.guesses.resize(rays.lo.len(), f64::NAN);
    for (index, tile) in tiles.iter().enumerate() {
        let anchor = ((tile.start + LEAD).clamp(-1.0, 1.0) / PITCH).round() * PITCH;
        scanlines.go_to([tile.first[0] - left, tile.first[1] - top], anchor);
        let packets = |width| (index * TILE_RAYS..(index + 1) * TILE_RAYS).step_by(width);
        for at in packets(W::LEN) {
            if !backoff.skips()
                && let Some([searched, undecided]) = first.resume(&scanlines, rays, at)
            {
                backoff.observe::<W>([searched.count(), undecided.count()]);
            }
        }
        for at in packets(V::LEN) {
            if let Some([searched, _]) = second.resume(&scanlines, rays, at) {
                climbers.extend(searched.lanes().map(|lane| at + lane));
            }
        }
        for at in packets(2 * V::LEN) {
            guess(Pair::of(double), &scanlines, rays, at);
        }
    }
    climbers
}

/// One of Newton's steps in `f64`, from the middle of each isolating bracket in a packet. From the
/// middle itself, the polish would have to evaluate the whole polynomial twice.
#[inline(always)]
fn guess<V: Lanes<Scalar = f64>>(
    zero: Pair<V>,
    scanlines: &Scanlines<'_, V>,
    rays: &mut TileRays,
    at: usize,
) {
    let (lo, hi) = (zero.read(&rays.lo[at..]), zero.read(&rays.hi[at..]));
    let isolated = Bracket { lo, hi }.is_isolated();
    if !isolated.any() {
        return;
    }
    let middle = Pair::select(isolated, (lo + hi) * 0.5, zero);
    let (x, mut value, mut slope) = (middle - scanlines.anchor, zero, zero);
    for rays in scanlines.coefficients.iter().rev() {
        slope = slope.mul_add(x, value);
        value = value.mul_add(x, zero.read(&rays[at % TILE_RAYS..]));
    }
    Pair::select(isolated, middle - value / slope, zero + f64::NAN).store(&mut rays.guesses[at..]);
}

/// The search in one arithmetic.
struct Searcher<'a, W> {
    zero: W,
    visible: VisibleSurface<'a>,
    first_width: f64,
    /// The search's relative error in a coefficient, and all that underflow can lose.
    rounding: W,
    lost: W,
    /// The polynomials of the latest packet.
    coefficients: Vec<W>,
    noise: Vec<W>,
}

impl<'a, W: Lanes> Searcher<'a, W> {
    #[inline(always)]
    fn new(zero: W, visible: VisibleSurface<'a>, degree: usize) -> Self {
        let scaling = 1;
        // A search keeps within 2 of the anchor, so its shift magnifies a term by at most this.
        let growth = 3_f64.powi(search::padded(degree) as i32);
        Self {
            zero,
            visible,
            first_width: Opening::at_degree(degree).first_width,
            rounding: zero + W::ARITHMETIC.gamma(scaling + search::roundings(degree)),
            lost: zero + W::ARITHMETIC.underflow * LARGEST * growth,
            coefficients: vec![zero; degree + 1],
            noise: vec![zero; degree + 1],
        }
    }

    /// Searches the undecided rays in the packet that starts `at` a ray of the scanlines' tile, if
    /// there are any. Gives their lanes, and those that are still undecided.
    #[inline(always)]
    fn resume<V: Lanes>(
        &mut self,
        scanlines: &Scanlines<'_, V>,
        rays: &mut TileRays,
        at: usize,
    ) -> Option<[W::Mask; 2]> {
        let rest = Remainder::open(self.zero + scanlines.anchor, self.visible, rays, at)?;
        let first_width = self.first_width;
        let found = rest.search(
            self.polynomials(scanlines, at % TILE_RAYS),
            first_width,
            rays,
        );
        Some([rest.active, rest.active & found.is_undecided()])
    }

    /// Those along the tile's rays from its ray `first` on, scaled and rounded.
    #[inline(always)]
    fn polynomials<V: Lanes>(
        &mut self,
        scanlines: &Scanlines<'_, V>,
        first: usize,
    ) -> Noisy<'_, W> {
        let (zero, scale) = (self.zero, LARGEST / scanlines.largest);
        let given = scanlines.coefficients.iter().zip(&scanlines.noise);
        let own = self.coefficients.iter_mut().zip(&mut self.noise);
        for ((coefficient, noise), (rays, shared)) in own.zip(given) {
            let rays = &rays[first..][..W::LEN];
            *coefficient = zero.gather(
                #[inline(always)]
                |lane| rays[lane] * scale,
            );
            let shared = zero.constant(shared.lane(0) * scale);
            *noise = coefficient.abs().mul_add(self.rounding, shared);
        }
        self.noise[0] = self.noise[0] + self.lost;
        Noisy {
            coefficients: &self.coefficients,
            noise: &self.noise,
        }
    }
}
