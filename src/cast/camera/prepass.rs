//! Where in a camera's picture a surface may be, and how far each part is clear of it.
//!
//! Large blocks of the picture are [marched](super::cone) once, and, if the degree suits, their
//! tiles as they are traced. A square that comes out at the far side is culled, and the rays of any
//! other start close to the surface, where they have few steps to take and the least noise.

use std::ops::Range;

use fearless_simd::Level;
use rayon::prelude::*;

use super::cone::march_cones;
use super::polynomial::CameraPolynomial;
use super::primary::PrimaryRays;
use super::tile::{Pixels, TILE, Tile};
use super::visible::VisibleSurface;
use crate::float::in_lanes;
use crate::surface::{Region, RoundedPolynomial};

/// The side of a block, in pixels.
const BLOCK: u32 = 4 * TILE;

/// One surface in one camera's sight, with what is proven of each block.
pub(in crate::cast) struct Prepass<'a> {
    level: Level,
    polynomial: &'a RoundedPolynomial,
    region: &'a Region,
    primary: PrimaryRays,
    /// With none, nothing is proven.
    pub camera_space: Option<CameraPolynomial>,
    /// The start of each block, row by row.
    blocks: Vec<Vec<f32>>,
}

impl<'a> Prepass<'a> {
    pub(in crate::cast) fn new(
        level: Level,
        (polynomial, region): (&'a RoundedPolynomial, &'a Region),
        primary: PrimaryRays,
        [width, height]: [u32; 2],
    ) -> Self {
        let mut prepass = Self {
            level,
            polynomial,
            region,
            camera_space: CameraPolynomial::new(polynomial, &primary),
            primary,
            blocks: Vec::new(),
        };
        let row = |row: u32| {
            let block = |left| Tile {
                first: centre(left, row * BLOCK),
                ray: 0,
                start: -1.0,
            };
            let mut blocks = Vec::from_iter((0..width).step_by(BLOCK as usize).map(block));
            prepass.march(BLOCK, &mut blocks);
            // Exactly, since they are on the lattice.
            blocks.iter().map(|block| block.start as f32).collect()
        };
        prepass.blocks = (0..height.div_ceil(BLOCK))
            .into_par_iter()
            .map(row)
            .collect();
        prepass
    }

    pub(in crate::cast) fn visible(&self) -> VisibleSurface<'_> {
        VisibleSurface {
            polynomial: self.polynomial,
            region: self.region,
            primary: &self.primary,
        }
    }

    /// Tiles that hold every one of these rays that can meet the surface.
    pub(in crate::cast) fn tiles(&self, pixels: &Pixels<'_>) -> Vec<Tile> {
        let mut tiles = match *pixels {
            Pixels::Rows { width, ref rows } => self.tiles_of_rows(width, rows.clone()),
            Pixels::Listed(points) => {
                let tile = |(ray, &first)| {
                    let start = self.start_at(first);
                    Tile { first, ray, start }
                };
                points.iter().enumerate().map(tile).collect()
            }
        };
        tiles.retain(|tile| tile.start < f64::INFINITY);
        if pixels.side() == TILE {
            self.march(TILE, &mut tiles);
            tiles.retain(|tile| tile.start < f64::INFINITY);
        }
        tiles
    }

    /// Tiles from the first of these rows down, each with what the blocks under it have proven.
    fn tiles_of_rows(&self, width: u32, rows: Range<u32>) -> Vec<Tile> {
        let mut tiles = Vec::new();
        for top in rows.clone().step_by(TILE as usize) {
            let bottom = rows.end.min(top + TILE) - 1;
            tiles.extend((0..width).step_by(TILE as usize).map(|left| Tile {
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

    fn march(&self, side: u32, tiles: &mut [Tile]) {
        if let Some(camera_space) = self.camera_space.as_ref().filter(|_| !tiles.is_empty()) {
            let visible = self.visible();
            in_lanes!(self.level, zero: f64s => {
                march_cones(zero, (visible, camera_space), side, tiles)
            });
        }
    }
}

fn centre(column: u32, row: u32) -> [f64; 2] {
    [column, row].map(|index| f64::from(index) + 0.5)
}
