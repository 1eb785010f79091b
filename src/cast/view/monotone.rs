//! Samples for the tiles that are [monotone](MonotoneTile), which need no kernel and no polish.

use super::nearest::{Nearest, Sample};
use super::{CHUNK, Subject, View};
use crate::cast::camera::primary::PrimaryRays;
use crate::cast::camera::tile::{Pixels, TILE, TILE_RAYS, Tile};
use crate::cast::cpu::tiles::fit::fit;
use crate::cast::cpu::tiles::monotone::{MonotoneTile, TileRoots};
use crate::float::in_lanes;
use crate::float::{Arithmetic, Lanes, Pair};

const SIDE: usize = TILE as usize;

impl View<'_> {
    /// Finishes those of these marched tiles that are monotone, and leaves the others.
    pub(super) fn take_monotone_tiles(
        &self,
        subject: &Subject<'_>,
        pixels: &Pixels<'_>,
        tiles: &mut Vec<Tile>,
        nearest: &mut Nearest<'_>,
    ) {
        let (level, prepass) = (self.machine.level, &subject.prepass);
        let Some(camera_space) = prepass.camera_space.as_ref().filter(|f| f.suits_tiles()) else {
            return;
        };
        let scene = (
            prepass.visible().primary,
            camera_space,
            subject.prepared.interior.as_ref(),
        );
        let mut tile_roots = TileRoots::default();
        for tiles in tiles.chunks_mut(CHUNK / TILE_RAYS) {
            let monotone_tiles =
                in_lanes!(level, zero: f64s => fit(zero, Arithmetic::SINGLE, scene, tiles));
            for monotone in &monotone_tiles {
                if in_lanes!(level, zero: f32s => monotone.trace(Pair::of(zero), &mut tile_roots)) {
                    let tile = &mut tiles[monotone.tile];
                    in_lanes!(level, zero: f64s => {
                        self.keep_monotone(zero, subject, (pixels, tile), (monotone, &tile_roots), nearest)
                    });
                    tile.start = f64::INFINITY;
                }
            }
        }
        tiles.retain(|tile| tile.start < f64::INFINITY);
    }

    /// Turns a monotone tile's roots into samples.
    #[inline(always)]
    fn keep_monotone<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        subject: &Subject<'_>,
        (pixels, tile): (&Pixels<'_>, &Tile),
        (monotone, tile_roots): (&MonotoneTile, &TileRoots),
        nearest: &mut Nearest<'_>,
    ) {
        let PrimaryRays { t_mid, t_half, .. } = *subject.prepass.visible().primary;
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
        let [columns, rows] = pixels.room(tile).map(|count| count as usize);
        let [x, y, z] = &tile_roots.normals;
        for row in 0..rows {
            let first = tile.ray + row * self.grid.size[0] as usize;
            nearest.offer_run(first..first + columns, |column| {
                let at = (row * SIDE + column) % TILE_RAYS;
                let sample = Sample {
                    depth: depths[at],
                    normal: [x[at], y[at], z[at]],
                    surface: subject.index,
                };
                (sample, [places[at] - doubt, places[at] + doubt])
            });
        }
    }
}
