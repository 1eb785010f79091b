//! The rays of some tiles, and what is known of each along one surface.

use crate::cast::camera::tile::{Pixels, TILE, TILE_RAYS, Tile};

/// The most lanes in a vector. The arrays are padded to a multiple of this.
const PADDING: usize = 32;

/// Parallel arrays, so that a kernel loads and stores whole vectors.
#[derive(Default)]
pub(in crate::cast) struct TileRays {
    /// Indices among the [`Pixels`]. There are none for the padding.
    pub indices: Vec<u32>,
    /// Positions in the picture.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// The ends of a [`Bracket`](crate::roots::Bracket), in the primary rays' parameter.
    pub lo: Vec<f64>,
    pub hi: Vec<f64>,
    /// Empty, or an estimate of each isolated root. It is NaN where there is none.
    pub guesses: Vec<f64>,
}

impl TileRays {
    /// Takes these tiles' rays, each tile row by row. Where a tile overhangs the `pixels`, its
    /// rays count as misses of the tile's first ray.
    pub(in crate::cast) fn fill(&mut self, pixels: &Pixels<'_>, tiles: &[Tile]) {
        let Pixels::Rows { width, .. } = *pixels else {
            self.resize(tiles.len());
            for (at, tile) in tiles.iter().enumerate() {
                ([self.x[at], self.y[at]], self.lo[at]) = (tile.first, tile.start);
                self.indices[at] = tile.ray as u32;
            }
            return;
        };

        self.resize(tiles.len() * TILE_RAYS);
        for (index, tile) in tiles.iter().enumerate() {
            let room = pixels.room(tile);
            let part = index * TILE_RAYS..(index + 1) * TILE_RAYS;
            let (x, y) = (&mut self.x[part.clone()], &mut self.y[part.clone()]);
            let (lo, rays) = (&mut self.lo[part.clone()], &mut self.indices[part]);
            for at in 0..TILE_RAYS {
                let (column, row) = (at as u32 % TILE, at as u32 / TILE);
                let is_wanted = (column < room[0]) & (row < room[1]);
                x[at] = tile.first[0] + f64::from(column);
                y[at] = tile.first[1] + f64::from(row);
                lo[at] = if is_wanted { tile.start } else { f64::INFINITY };
                rays[at] = tile.ray as u32 + if is_wanted { row * width + column } else { 0 };
            }
        }
    }

    /// Just these of its rays, each where it has got to.
    pub(super) fn select(&self, chosen: &[usize]) -> Self {
        let mut some = Self::default();
        some.resize(chosen.len());
        for (to, &from) in chosen.iter().enumerate() {
            (some.x[to], some.y[to]) = (self.x[from], self.y[from]);
            (some.lo[to], some.indices[to]) = (self.lo[from], self.indices[from]);
        }
        some
    }

    /// Makes room for rays that are undecided. The padding counts as missing the surface.
    fn resize(&mut self, len: usize) {
        self.indices.resize(len, 0);
        for array in [&mut self.x, &mut self.y, &mut self.lo, &mut self.hi] {
            array.resize(len.next_multiple_of(PADDING), 0.0);
        }
        self.lo[len..].fill(f64::INFINITY);
        self.hi.fill(f64::INFINITY);
        self.guesses.clear();
    }

    pub(in crate::cast) fn len(&self) -> usize {
        self.indices.len()
    }

    /// The rays that are neither missing nor isolated.
    pub(super) fn undecided(&self) -> Vec<usize> {
        let is_undecided = |(lo, hi): (&f64, &f64)| (*lo < f64::INFINITY) & (*hi == f64::INFINITY);
        let mut indices = Vec::new();
        let packets = (self.lo.chunks_exact(PADDING)).zip(self.hi.chunks_exact(PADDING));
        for (packet, (lo, hi)) in packets.enumerate() {
            // Most packets have none, and this test is branch-free.
            if lo
                .iter()
                .zip(hi)
                .fold(false, |any, ends| any | is_undecided(ends))
            {
                let lanes = (0..PADDING).filter(|&lane| is_undecided((&lo[lane], &hi[lane])));
                indices.extend(lanes.map(|lane| packet * PADDING + lane));
            }
        }
        indices
    }
}
