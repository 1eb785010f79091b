//! Samples for the tiles that see a [facet](Facet), which need no kernel and no polish.

use super::{Nearest, SHEET, Sample, Subject, View};
use crate::cast::beam::Beam;
use crate::cast::cpu::{self, Facet, Meetings, in_lanes};
use crate::cast::sheet::{Patch, Pixels, TILE, TILE_RAYS};
use crate::float::{Arithmetic, Lanes, Pair};

const SIDE: usize = TILE as usize;

impl View<'_> {
    /// Finishes those of these marched tiles that see a facet, and leaves the others.
    pub(super) fn take_facets(
        &self,
        subject: &Subject<'_>,
        pixels: &Pixels<'_>,
        tiles: &mut Vec<Patch>,
        nearest: &mut Nearest<'_>,
    ) {
        let (level, clearance) = (self.machine.level, &subject.clearance);
        let Some(frustum) = clearance.frustum.as_ref().filter(|f| f.suits_tiles()) else {
            return;
        };
        let scene = (
            clearance.sight().beam,
            frustum,
            subject.placement.interior.as_ref(),
        );
        let mut meetings = Meetings::default();
        for tiles in tiles.chunks_mut(SHEET / TILE_RAYS) {
            let facets =
                in_lanes!(level, zero: f64s => cpu::fit(zero, Arithmetic::SINGLE, scene, tiles));
            for facet in &facets {
                if in_lanes!(level, zero: f32s => facet.trace(Pair::of(zero), &mut meetings)) {
                    let tile = &mut tiles[facet.tile];
                    in_lanes!(level, zero: f64s => {
                        self.keep_facet(zero, subject, (pixels, tile), (facet, &meetings), nearest)
                    });
                    tile.start = f64::INFINITY;
                }
            }
        }
        tiles.retain(|tile| tile.start < f64::INFINITY);
    }

    /// Turns a facet's meetings into samples.
    #[inline(always)]
    fn keep_facet<V: Lanes<Scalar = f64>>(
        &self,
        zero: V,
        subject: &Subject<'_>,
        (pixels, tile): (&Pixels<'_>, &Patch),
        (facet, meetings): (&Facet, &Meetings),
        nearest: &mut Nearest<'_>,
    ) {
        let Beam { t_mid, t_half, .. } = *subject.clearance.sight().beam;
        let (mut places, mut depths) = ([0.0; TILE_RAYS], [0.0; TILE_RAYS]);
        for at in (0..TILE_RAYS).step_by(V::LEN) {
            let s = zero.read(&meetings.u[at..]) * facet.reach + facet.middle;
            let x = zero.count_from(at % SIDE) + tile.first[0];
            let y = zero + (tile.first[1] + f64::from((at / SIDE) as u32));
            let (t, (_, direction)) = (s * t_half + t_mid, self.grid.rays(x, y));
            t.store(&mut places[at..]);
            (t * direction.dot(direction).sqrt()).store(&mut depths[at..]);
        }

        let doubt = facet.doubt * t_half + (t_mid.abs() + t_half) * Arithmetic::DOUBLE.gamma(8);
        let [columns, rows] = pixels.room(tile).map(|count| count as usize);
        let [x, y, z] = &meetings.normals;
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
