//! From what the kernels have proven of a camera's rays to their samples.

use super::monotone::{MonotoneTile, TileRoots};
use super::rays::TileRays;
use crate::cast::answers::Answers;
use crate::cast::camera::grid::RayGrid;
use crate::cast::camera::primary::PrimaryRays;
use crate::cast::camera::sample::Sample;
use crate::cast::camera::tile::{Pixels, TILE, TILE_RAYS, Tile};
use crate::cast::cpu::polish::{Isolated, Normal, Polisher};
use crate::cast::rung::Target;
use crate::cast::stats::Tier;
use crate::float::{Arithmetic, Lanes, Mask, packets};

const SIDE: usize = TILE as usize;

/// Reports on one batch of a camera's rays along one surface.
pub(super) struct Sampler<'a, 'h> {
    pub target: Target<'a>,
    pub grid: &'a RayGrid,
    pub primary: &'a PrimaryRays,
    pub pixels: &'a Pixels<'a>,
    pub answers: &'a mut Answers<'h>,
    /// The rays that have been given up.
    pub rest: Vec<usize>,
}

impl Sampler<'_, '_> {
    /// Counts these rays as needing `tier`.
    pub(super) fn raise(&mut self, rays: impl IntoIterator<Item = u32>, tier: Tier) {
        let tiers = &mut self.answers.tiers[..];
        rays.into_iter()
            .for_each(|ray| tiers[ray as usize].raise(tier));
    }

    /// Turns each isolating bracket into a sample.
    #[inline(always)]
    pub(super) fn polish<V: Lanes<Scalar = f64>>(&mut self, zero: V, rays: &TileRays) {
        let normal = match self.grid.is_fine {
            true => Normal::AtTheRoot,
            false => Normal::OfAPixel,
        };
        let mut polisher = Polisher::<V, V>::new(zero, self.target.prepared, normal);
        let PrimaryRays { t_mid, t_half, .. } = *self.primary;
        let blur = zero + (t_mid.abs() + t_half) * Arithmetic::DOUBLE.gamma(4);
        let [constant, slope] = self.grid.tolerance();
        let (infinity, surface) = (zero + f64::INFINITY, self.target.surface as u32);
        for at in packets(rays.len(), V::LEN).map(|packet| packet.start) {
            let (lo, hi) = (zero.load(&rays.lo[at..]), zero.load(&rays.hi[at..]));
            let active = hi.lt(infinity);
            if !active.any() {
                continue;
            }
            let (origin, direction) = self
                .grid
                .rays(zero.load(&rays.x[at..]), zero.load(&rays.y[at..]));
            let bracket = [
                V::select(active, lo, zero) * t_half + t_mid,
                V::select(active, hi, zero) * t_half + t_mid,
            ];
            let mut guess = None;
            if !rays.guesses.is_empty() {
                guess = Some(zero.load(&rays.guesses[at..]) * t_half + t_mid);
            }
            let tolerance = (bracket[0] - blur) * slope + constant;
            let polished = polisher.polish(&Isolated {
                origin,
                direction,
                range: [zero, infinity],
                bracket,
                blur,
                guess,
                tolerance,
                active,
            });
            let [lo, hi] = polished.enclosure;
            let t = (polished.t).clamp(hi - tolerance * 0.5, lo + tolerance * 0.5);
            let t = if self.grid.is_fine {
                lo
            } else {
                t.clamp(lo, hi)
            };
            let depth = t * direction.dot(direction).sqrt();
            for lane in active.lanes() {
                let ray = rays.indices[at + lane] as usize;
                if !polished.proven.has(lane) {
                    self.rest.push(ray);
                    continue;
                }
                let sample = Sample {
                    depth: depth.lane(lane),
                    normal: polished.normal.lane(lane).map(|x| x as f32),
                    surface,
                };
                let enclosure = [lo.lane(lane), hi.lane(lane)];
                self.answers
                    .offer_samples(ray..ray + 1, |_| (sample, enclosure));
            }
            for lane in polished.refined.lanes() {
                self.answers.tiers[rays.indices[at + lane] as usize].raise(Tier::Refined);
            }
        }
    }

    /// Turns a monotone tile's roots into samples.
    #[inline(always)]
    pub(super) fn keep_monotone<V: Lanes<Scalar = f64>>(
        &mut self,
        zero: V,
        tile: &Tile,
        (monotone, tile_roots): (&MonotoneTile, &TileRoots),
    ) {
        let PrimaryRays { t_mid, t_half, .. } = *self.primary;
        let (mut places, mut depths) = ([0.0; TILE_RAYS], [0.0; TILE_RAYS]);
        for at in (0..TILE_RAYS).step_by(V::LEN) {
            let s = zero.read(&tile_roots.u[at..]) * monotone.reach + monotone.middle;
            let x = zero.count_from(at % SIDE) + tile.first[0];
            let y = zero + (tile.first[1] + f64::from((at / SIDE) as u32));
            let (t, (_, direction)) = (s * t_half + t_mid, self.grid.rays(x, y));
            t.store(&mut places[at..]);
            (t * direction.dot(direction).sqrt()).store(&mut depths[at..]);
        }

        let doubt = monotone.doubt * t_half + (t_mid.abs() + t_half) * Arithmetic::DOUBLE.gamma(8);
        let [columns, rows] = self.pixels.room(tile).map(|count| count as usize);
        let ([x, y, z], surface) = (&tile_roots.normals, self.target.surface as u32);
        for row in 0..rows {
            let first = tile.ray + row * self.grid.size[0] as usize;
            for tier in &mut self.answers.tiers[first..first + columns] {
                tier.raise(Tier::Single);
            }
            self.answers
                .offer_samples(first..first + columns, |column| {
                    let at = (row * SIDE + column) % TILE_RAYS;
                    let sample = Sample {
                        depth: depths[at],
                        normal: [x[at], y[at], z[at]],
                        surface,
                    };
                    (sample, [places[at] - doubt, places[at] + doubt])
                });
        }
    }
}
