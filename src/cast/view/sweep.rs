//! A whole picture's rays, in bands of rows on all cores.

use std::ops::Range;

use rayon::prelude::*;

use super::View;
use super::nearest::Sample;
use crate::cast::camera::tile::{Pixels, TILE};

/// The rays of a band. Their samples fit a core's cache.
const BAND: usize = 8192;

impl View<'_> {
    /// The rows of a band.
    pub(crate) fn band_rows(&self) -> u32 {
        let rows = self.machine.batch_size(BAND) as u32 / self.grid.size[0];
        match self.subjects {
            Some(_) => (rows / TILE).max(1) * TILE,
            None => rows.max(1),
        }
    }

    /// Hands each band to `take`, on any thread, with the samples through the centres of its rows'
    /// pixels. It asks `go_on` before it casts any rays, and after an error it casts no more.
    pub(crate) fn sweep<B: Send, E: Send>(
        &self,
        bands: impl Iterator<Item = (Range<u32>, B)>,
        go_on: impl Fn() -> Result<(), E> + Sync,
        take: impl Fn(B, &[Sample]) -> Result<(), E> + Sync,
    ) -> Result<(), E> {
        let width = self.grid.size[0];
        let bands = Vec::from_iter(bands).into_par_iter().with_max_len(1);
        bands.try_for_each(|(rows, band)| {
            go_on()?;
            let mut samples = Vec::new();
            self.trace_pixels(&Pixels::Rows { width, rows }, &mut samples);
            take(band, &samples)
        })
    }
}
