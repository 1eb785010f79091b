//! Some of a camera's rays, and the square tiles into which they fall.

use std::ops::Range;

/// The side of a tile, in pixels. Its rays are a whole number of vectors.
pub(in crate::cast) const TILE: u32 = 8;
pub(in crate::cast) const TILE_RAYS: usize = (TILE * TILE) as usize;

/// Where each of a tile's rays is, exactly, if its edges are at -1 and 1.
pub(in crate::cast) static ACROSS: [f32; TILE_RAYS] = positions(1);
pub(in crate::cast) static DOWN: [f32; TILE_RAYS] = positions(TILE as usize);

const fn positions(stride: usize) -> [f32; TILE_RAYS] {
    let (mut positions, mut ray) = ([0.0; TILE_RAYS], 0);
    while ray < TILE_RAYS {
        positions[ray] = (2 * (ray / stride % TILE as usize) + 1) as f32 / TILE as f32 - 1.0;
        ray += 1;
    }
    positions
}

/// Which of a camera's rays to trace.
pub(in crate::cast) enum Pixels<'a> {
    /// The centres of whole rows.
    Rows {
        width: u32,
        rows: Range<u32>,
    },
    Listed(&'a [[f64; 2]]),
}

impl Pixels<'_> {
    pub(in crate::cast) fn len(&self) -> usize {
        match self {
            Self::Rows { width, rows } => *width as usize * rows.len(),
            Self::Listed(points) => points.len(),
        }
    }

    /// Where a ray is in the picture.
    pub(in crate::cast) fn position(&self, ray: usize) -> [f64; 2] {
        match *self {
            Self::Listed(points) => points[ray],
            Self::Rows { width, ref rows } => {
                [ray as u32 % width, rows.start + ray as u32 / width].map(|x| f64::from(x) + 0.5)
            }
        }
    }

    /// How many of a tile's columns, and of its rows, are among these rays.
    #[inline(always)]
    pub(in crate::cast) fn room(&self, tile: &Tile) -> [u32; 2] {
        match self {
            Self::Rows { width, rows } => [
                TILE.min(width - tile.first[0] as u32),
                TILE.min(rows.end - tile.first[1] as u32),
            ],
            Self::Listed(_) => [1, 1],
        }
    }

    /// The rays along the side of one of their tiles.
    pub(in crate::cast) fn side(&self) -> u32 {
        match self {
            Self::Rows { .. } => TILE,
            Self::Listed(_) => 1,
        }
    }
}

/// A square of rays, one pixel apart.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Tile {
    /// The top left ray's position in the picture, and its index among the [`Pixels`].
    pub first: [f64; 2],
    pub ray: usize,
    /// None of them meets the surface before this, in the primary rays' parameter.
    pub start: f64,
}
