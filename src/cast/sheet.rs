//! Some of a camera's rays, and what is known of each along one surface.

use std::ops::Range;

/// The side of a tile, in pixels. Its rays are a whole number of vectors, and one workgroup.
pub(super) const TILE: u32 = 8;
pub(super) const TILE_RAYS: usize = (TILE * TILE) as usize;
/// The most lanes in a vector. The arrays are padded to a multiple of this.
const PADDING: usize = 32;

/// Where each of a tile's rays is, exactly, if its edges are at -1 and 1.
pub(super) static ACROSS: [f32; TILE_RAYS] = positions(1);
pub(super) static DOWN: [f32; TILE_RAYS] = positions(TILE as usize);

const fn positions(stride: usize) -> [f32; TILE_RAYS] {
    let (mut positions, mut ray) = ([0.0; TILE_RAYS], 0);
    while ray < TILE_RAYS {
        positions[ray] = (2 * (ray / stride % TILE as usize) + 1) as f32 / TILE as f32 - 1.0;
        ray += 1;
    }
    positions
}

/// Which of a camera's rays to trace.
pub(super) enum Pixels<'a> {
    /// The centres of whole rows.
    Rows {
        width: u32,
        rows: Range<u32>,
    },
    Listed(&'a [[f64; 2]]),
}

impl Pixels<'_> {
    pub(super) fn len(&self) -> usize {
        match self {
            Self::Rows { width, rows } => *width as usize * rows.len(),
            Self::Listed(points) => points.len(),
        }
    }

    /// Where a ray is in the picture.
    pub(super) fn position(&self, ray: usize) -> [f64; 2] {
        match *self {
            Self::Listed(points) => points[ray],
            Self::Rows { width, ref rows } => {
                [ray as u32 % width, rows.start + ray as u32 / width].map(|x| f64::from(x) + 0.5)
            }
        }
    }

    /// How many of a patch's columns, and of its rows, are among these rays.
    #[inline(always)]
    pub(super) fn room(&self, patch: &Patch) -> [u32; 2] {
        match self {
            Self::Rows { width, rows } => [
                TILE.min(width - patch.first[0] as u32),
                TILE.min(rows.end - patch.first[1] as u32),
            ],
            Self::Listed(_) => [1, 1],
        }
    }

    /// The rays along the side of one of their patches.
    pub(super) fn side(&self) -> u32 {
        match self {
            Self::Rows { .. } => TILE,
            Self::Listed(_) => 1,
        }
    }
}

/// A square of rays, one pixel apart.
#[derive(Clone, Copy)]
pub(super) struct Patch {
    /// The top left ray's position in the picture, and its index among the [`Pixels`].
    pub first: [f64; 2],
    pub ray: usize,
    /// None of them meets the surface before this, in a beam's parameter.
    pub start: f64,
}

impl Patch {
    /// Where each of its `side` by `side` rays is in the picture, row by row.
    pub(super) fn positions(&self, side: u32) -> impl Iterator<Item = [f64; 2]> + use<> {
        let [x, y] = self.first;
        (0..side * side).map(move |ray| [x + f64::from(ray % side), y + f64::from(ray / side)])
    }
}

/// Parallel arrays, so that a kernel loads and stores whole vectors.
#[derive(Default)]
pub(super) struct Sheet {
    /// Indices among the [`Pixels`]. There are none for the padding.
    pub rays: Vec<u32>,
    /// Positions in the picture.
    pub x: Vec<f64>,
    pub y: Vec<f64>,
    /// The ends of a [`Bracket`](crate::roots::Bracket), in a beam's parameter.
    pub lo: Vec<f64>,
    pub hi: Vec<f64>,
    /// Empty, or an estimate of each isolated root. It is NaN where there is none.
    pub guesses: Vec<f64>,
}

impl Sheet {
    /// Takes these patches' rays, each patch row by row. Where a tile overhangs the `pixels`, its
    /// rays count as misses of the tile's first ray.
    pub(super) fn fill(&mut self, pixels: &Pixels<'_>, patches: &[Patch]) {
        let Pixels::Rows { width, .. } = *pixels else {
            self.resize(patches.len());
            for (at, patch) in patches.iter().enumerate() {
                ([self.x[at], self.y[at]], self.lo[at]) = (patch.first, patch.start);
                self.rays[at] = patch.ray as u32;
            }
            return;
        };

        self.resize(patches.len() * TILE_RAYS);
        for (index, patch) in patches.iter().enumerate() {
            let room = pixels.room(patch);
            let part = index * TILE_RAYS..(index + 1) * TILE_RAYS;
            let (x, y) = (&mut self.x[part.clone()], &mut self.y[part.clone()]);
            let (lo, rays) = (&mut self.lo[part.clone()], &mut self.rays[part]);
            for at in 0..TILE_RAYS {
                let (column, row) = (at as u32 % TILE, at as u32 / TILE);
                let is_wanted = (column < room[0]) & (row < room[1]);
                x[at] = patch.first[0] + f64::from(column);
                y[at] = patch.first[1] + f64::from(row);
                lo[at] = if is_wanted {
                    patch.start
                } else {
                    f64::INFINITY
                };
                rays[at] = patch.ray as u32 + if is_wanted { row * width + column } else { 0 };
            }
        }
    }

    /// A sheet of just these of its rays, each where it has got to.
    pub(super) fn select(&self, chosen: &[usize]) -> Self {
        let mut some = Self::default();
        some.resize(chosen.len());
        for (to, &from) in chosen.iter().enumerate() {
            (some.x[to], some.y[to]) = (self.x[from], self.y[from]);
            (some.lo[to], some.rays[to]) = (self.lo[from], self.rays[from]);
        }
        some
    }

    /// Makes room for rays that are undecided. The padding counts as missing the surface.
    fn resize(&mut self, len: usize) {
        self.rays.resize(len, 0);
        for array in [&mut self.x, &mut self.y, &mut self.lo, &mut self.hi] {
            array.resize(len.next_multiple_of(PADDING), 0.0);
        }
        self.lo[len..].fill(f64::INFINITY);
        self.hi.fill(f64::INFINITY);
        self.guesses.clear();
    }

    pub(super) fn len(&self) -> usize {
        self.rays.len()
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
