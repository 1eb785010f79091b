//! Where in a camera's picture a surface may be, and how far each part is clear of it.
//!
//! Large blocks of the picture are [marched](super::cpu::march) once, and, if the degree suits, their
//! tiles as they are traced. A square that comes out at the far side is culled, and the rays of any
//! other start close to the surface, where they have few steps to take and the least noise.

use std::ops::Range;

use fearless_simd::Level;

use super::beam::Beam;
use super::cpu::{self, Sight, in_lanes};
use super::crew;
use super::frustum::Frustum;
use super::sheet::{Patch, Pixels, TILE};
use crate::surface::{Form, Region};

/// The side of a block, in pixels.
const BLOCK: u32 = 4 * TILE;

/// One surface in one camera's sight, with what is proven of each block.
pub(super) struct Clearance<'a> {
    level: Level,
    form: &'a Form,
    region: &'a Region,
    beam: Beam,
    /// With none, nothing is proven.
    pub frustum: Option<Frustum>,
    /// The start of each block, row by row.
    blocks: Vec<Vec<f32>>,
}

impl<'a> Clearance<'a> {
    pub(super) fn new(
        level: Level,
        (form, region): (&'a Form, &'a Region),
        beam: Beam,
        [width, height]: [u32; 2],
    ) -> Self {
        let mut clearance = Self {
            level,
            form,
            region,
            frustum: Frustum::new(form, &beam),
            beam,
            blocks: Vec::new(),
        };
        let row = |row: u32| {
            let block = |left| Patch {
                first: centre(left, row * BLOCK),
                ray: 0,
                start: -1.0,
            };
            let mut blocks = Vec::from_iter((0..width).step_by(BLOCK as usize).map(block));
            clearance.march(BLOCK, &mut blocks);
            // Exactly, since they are on the lattice.
            blocks.iter().map(|block| block.start as f32).collect()
        };
        clearance.blocks = crew::map(0..height.div_ceil(BLOCK), row);
        clearance
    }

    pub(super) fn sight(&self) -> Sight<'_> {
        Sight {
            form: self.form,
            region: self.region,
            beam: &self.beam,
        }
    }

    /// Patches that hold every one of these rays that can meet the surface.
    pub(super) fn patches(&self, pixels: &Pixels<'_>) -> Vec<Patch> {
        let mut patches = match *pixels {
            Pixels::Rows { width, ref rows } => self.tiles(width, rows.clone()),
            Pixels::Listed(points) => {
                let patch = |(ray, &first)| {
                    let start = self.start_at(first);
                    Patch { first, ray, start }
                };
                points.iter().enumerate().map(patch).collect()
            }
        };
        patches.retain(|patch| patch.start < f64::INFINITY);
        if pixels.side() == TILE {
            self.march(TILE, &mut patches);
            patches.retain(|patch| patch.start < f64::INFINITY);
        }
        patches
    }

    /// Tiles from the first of these rows down, each with what the blocks under it have proven.
    fn tiles(&self, width: u32, rows: Range<u32>) -> Vec<Patch> {
        let mut tiles = Vec::new();
        for top in rows.clone().step_by(TILE as usize) {
            let bottom = rows.end.min(top + TILE) - 1;
            tiles.extend((0..width).step_by(TILE as usize).map(|left| Patch {
                first: centre(left, top),
                ray: (top - rows.start) as usize * width as usize + left as usize,
                start: (self.start_at(centre(left, top))).min(self.start_at(centre(left, bottom))),
            }));
        }
        tiles
    }

    /// That of the block at this position. Nothing is known outside the picture.
    fn start_at(&self, [x, y]: [f64; 2]) -> f64 {
        let [column, row] = [x, y].map(|pixels| (pixels as u32 / BLOCK) as usize);
        let start = self.blocks.get(row).and_then(|row| row.get(column));
        (start.filter(|_| x >= 0.0 && y >= 0.0)).map_or(-1.0, |&start| start.into())
    }

    fn march(&self, side: u32, patches: &mut [Patch]) {
        if let Some(frustum) = self.frustum.as_ref().filter(|_| !patches.is_empty()) {
            let sight = self.sight();
            in_lanes!(self.level, zero: f64s => cpu::march(zero, (sight, frustum), side, patches));
        }
    }
}

fn centre(column: u32, row: u32) -> [f64; 2] {
    [column, row].map(|index| f64::from(index) + 0.5)
}
