//! The rung for a camera's rays, which shares the work among the rays of a tile.
//!
//! The [prepass](crate::cast::camera::prepass) culls tiles, and marches the others up to the
//! surface. Those that are [monotone] are then finished at once. The rays of the rest are clipped
//! in `f32`, by one of three kernels, and in `f64` where that stalls.
//!
//! | kernel | for | a ray's polynomial comes from |
//! |---|---|---|
//! | [`local`] | tiles, up to a degree of 12 | a form that is expanded for its tile |
//! | [`rows`] | tiles, up to a degree of 20 | [scanline coefficients](scanlines) |
//! | [`each_ray`] | listed positions, and any degree | the surface's whole polynomial |

pub(super) mod each_ray;
pub(super) mod fit;
pub(super) mod local;
pub(super) mod monotone;
pub(super) mod rays;
pub(super) mod rows;
mod sampler;
mod scanlines;

use self::each_ray::search_primary;
use self::fit::fit;
use self::local::search_tiles;
use self::monotone::TileRoots;
use self::rays::TileRays;
use self::rows::search_rows;
use self::sampler::Sampler;
use super::number::{Tracked, Untracked};
use super::search::SINGLE_DEGREE_LIMIT;
use crate::cast::answers::Answers;
use crate::cast::camera::grid::RayGrid;
use crate::cast::camera::prepass::Prepass;
use crate::cast::camera::primary::PrimaryRays;
use crate::cast::camera::tile::{TILE, TILE_RAYS, Tile};
use crate::cast::queue::Queue;
use crate::cast::rung::{Rung, Target};
use crate::cast::stats::Tier;
use crate::float::{Arithmetic, Pair, in_lanes};
use crate::surface::Extent;

/// The rays that are searched at a time, which fit a core's cache.
const CHUNK: usize = 2048;

/// The rung for one bounded surface, and whole batches of one camera's rays. It encloses a hit to
/// the [camera's tolerance](RayGrid::tolerance), whatever its target's.
pub(in crate::cast) struct Tiles<'a> {
    target: Target<'a>,
    prepass: Prepass<'a>,
}

impl Rung for Tiles<'_> {
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q> {
        let Queue::Camera(grid, pixels) = queue else {
            return queue;
        };
        if self.target.prepared.polynomial.is_sparse() {
            return queue;
        }
        let mut sampler = Sampler {
            target: self.target,
            grid,
            primary: self.prepass.visible().primary,
            pixels,
            answers,
            rest: Vec::new(),
        };
        let (mut tiles, side) = (self.prepass.tiles(pixels), pixels.side());
        if side == TILE && !grid.is_fine {
            self.finish_monotone(&mut tiles, &mut sampler);
        }
        let mut rays = TileRays::default();
        for tiles in tiles.chunks(CHUNK / (side * side) as usize) {
            rays.fill(pixels, tiles);
            self.clip_in_single(tiles, &mut rays, &mut sampler);
            self.clip_in_double(&mut rays, &mut sampler);
            in_lanes!(self.target.level, zero: f64s => sampler.polish(Pair::of(zero), &rays));
        }
        queue.select(sampler.rest)
    }
}

impl<'a> Tiles<'a> {
    /// `None` if the surface has no region, or the view is too extreme for a kernel to make its
    /// rays.
    pub(in crate::cast) fn new(target: Target<'a>, grid: &RayGrid) -> Option<Self> {
        let Target {
            level, prepared, ..
        } = target;
        let Extent::Within(region) = &prepared.extent else {
            return None;
        };
        let primary = PrimaryRays::new(grid, prepared, region)?;
        let prepass = Prepass::new(level, (&prepared.polynomial, region), primary, grid.size);
        Some(Self { target, prepass })
    }

    /// Finishes those of these marched tiles that are monotone, and leaves the others.
    fn finish_monotone(&self, tiles: &mut Vec<Tile>, sampler: &mut Sampler<'_, '_>) {
        let Target {
            level, prepared, ..
        } = self.target;
        let camera_space = self.prepass.camera_space.as_ref();
        let Some(camera_space) = camera_space.filter(|polynomial| polynomial.suits_tiles()) else {
            return;
        };
        let scene = (sampler.primary, camera_space, prepared.interior.as_ref());
        let mut roots = TileRoots::default();
        for tiles in tiles.chunks_mut(CHUNK / TILE_RAYS) {
            let fitted =
                in_lanes!(level, zero: f64s => fit(zero, Arithmetic::SINGLE, scene, tiles));
            for monotone in &fitted {
                if in_lanes!(level, zero: f32s => monotone.trace(Pair::of(zero), &mut roots)) {
                    let tile = &mut tiles[monotone.tile];
                    in_lanes!(level, zero: f64s => {
                        sampler.keep_monotone(zero, tile, (monotone, &roots))
                    });
                    tile.start = f64::INFINITY;
                }
            }
        }
        tiles.retain(|tile| tile.start < f64::INFINITY);
    }

    /// Searches the rays of these tiles, by the kernel that suits them.
    fn clip_in_single(&self, tiles: &[Tile], rays: &mut TileRays, sampler: &mut Sampler<'_, '_>) {
        let (level, visible) = (self.target.level, self.prepass.visible());
        let are_whole = sampler.pixels.side() == TILE;
        match self.prepass.camera_space.as_ref().filter(|_| are_whole) {
            Some(camera_space) if camera_space.suits_tiles() => {
                search_tiles(level, visible, camera_space, tiles, rays)
            }
            Some(camera_space) => {
                let in_double = in_lanes!(level, double: f64s, single: f32s => {
                    search_rows((double, single), (visible, camera_space), tiles, rays)
                });
                sampler.raise(in_double.iter().map(|&at| rays.indices[at]), Tier::Double);
            }
            None if visible.polynomial.degree() > SINGLE_DEGREE_LIMIT => {}
            None => in_lanes!(level, zero: f32s => {
                search_primary::<_, Tracked<_>>(Pair::of(zero), visible, rays)
            }),
        }
        sampler.raise(rays.indices.iter().copied(), Tier::Single);
    }

    /// Resumes the undecided rays, each where it stopped, and gives up those that stall again.
    fn clip_in_double(&self, rays: &mut TileRays, sampler: &mut Sampler<'_, '_>) {
        let undecided = rays.undecided();
        if undecided.is_empty() {
            return;
        }
        let mut rest = rays.select(&undecided);
        in_lanes!(self.target.level, zero: f64s => {
            search_primary::<_, Untracked<_>>(zero, self.prepass.visible(), &mut rest)
        });
        for (index, &at) in undecided.iter().enumerate() {
            (rays.lo[at], rays.hi[at]) = (rest.lo[index], rest.hi[index]);
        }
        sampler.raise(rest.indices.iter().copied(), Tier::Double);
        let stalled = rest.undecided().into_iter();
        sampler
            .rest
            .extend(stalled.map(|at| rest.indices[at] as usize));
    }
}
