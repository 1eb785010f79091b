//! A camera's rays on the CPU: listed positions on the calling thread, or bands of rows on all
//! cores.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;

use super::answers::Output;
use super::camera::grid::RayGrid;
use super::camera::sample::Sample;
use super::camera::tile::{Pixels, TILE};
use super::ladder::Ladder;
use super::queue::Queue;
use super::stats::Stats;
use crate::algebra::Watch;
use crate::threads::lock;
use crate::{Error, Surface};

/// The rays of a band. Their samples fit a core's cache.
const BAND: usize = 8192;

/// Some surfaces, ready to be seen through one camera.
pub(crate) struct View<'a> {
    ladder: Ladder<'a>,
    grid: RayGrid,
    stats: &'a Mutex<Stats>,
}

impl<'a> View<'a> {
    pub(super) fn new(ladder: Ladder<'a>, grid: &RayGrid, stats: &'a Mutex<Stats>) -> Self {
        Self {
            ladder: ladder.with_camera(grid),
            grid: *grid,
            stats,
        }
    }

    /// Replaces `samples` with those through these positions in the picture.
    pub(crate) fn trace_points(
        &self,
        points: &[[f64; 2]],
        samples: &mut Vec<Sample>,
    ) -> Result<(), Error> {
        self.trace_pixels(&Pixels::Listed(points), samples)
    }

    /// The rows of a band: whole tiles, unless every ray is slow.
    pub(crate) fn band_rows(&self) -> u32 {
        let rays = self.ladder.batch_size(BAND);
        let rows = rays as u32 / self.grid.size[0];
        match rays {
            BAND => (rows / TILE).max(1) * TILE,
            _ => rows.max(1),
        }
    }

    /// Hands each band to `take`, on any thread, with the samples through the centres of its rows'
    /// pixels. It asks `go_on` before it casts any rays, and after an error it casts no more.
    pub(crate) fn sweep<B: Send>(
        &self,
        bands: impl Iterator<Item = (Range<u32>, B)>,
        go_on: impl Fn() -> Result<(), Error> + Sync,
        take: impl Fn(B, &[Sample]) -> Result<(), Error> + Sync,
    ) -> Result<(), Error> {
        let width = self.grid.size[0];
        let bands = Vec::from_iter(bands).into_par_iter().with_max_len(1);
        bands.try_for_each(|(rows, band)| {
            go_on()?;
            let mut samples = Vec::new();
            self.trace_pixels(&Pixels::Rows { width, rows }, &mut samples)?;
            take(band, &samples)
        })
    }

    fn trace_pixels(&self, pixels: &Pixels<'_>, samples: &mut Vec<Sample>) -> Result<(), Error> {
        samples.clear();
        samples.resize(pixels.len(), Sample::MISS);
        let batch = Queue::Camera(&self.grid, pixels);
        let (tiers, hits) = (self.ladder).climb(&batch, Output::Samples(samples), Watch::NEVER)?;
        lock(self.stats).count(&tiers, hits);
        Ok(())
    }
}

/// A tolerance in `t` that suits every ray, and is fine enough to part most near ties.
pub(super) fn fine_tolerance(surfaces: &[Surface], grid: &RayGrid) -> f64 {
    let [constant, slope] = grid.tolerance();
    let distance = |surface: &Surface| surface.clearance(grid.position);
    let nearest = surfaces.iter().map(distance).fold(f64::MAX, f64::min);
    let t = nearest / (1.0 + grid.radius());
    let parts = if grid.is_fine { 1.0 } else { 1024.0 };
    ((constant + slope * t) / parts).min(f64::MAX)
}
