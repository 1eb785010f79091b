//! A whole picture's rays, in bands of rows on all cores.
//!
//! Mostly a thread takes a band all the way. But a software adapter needs the same cores, and each
//! turn that it takes with the host leaves one idle for a while. So there many bands make a wave:
//! all threads prepare it, the device searches it at once, and all threads finish it.

use std::ops::Range;

use super::{Sample, Subject, View};
use crate::cast::gpu::Record;
use crate::cast::sheet::{Patch, Pixels, TILE, TILE_RAYS};
use crate::cast::{HUGE_PAGE, crew};

/// The rays of a band that needs no submission of its own. Their samples fit a core's cache.
const STRIP: usize = 8192;
/// The pixels whose colours fill a huge page. The system may take milliseconds to clear a new one,
/// and would do it for each thread that met it meanwhile. So threads begin this far apart.
const PAGE: usize = HUGE_PAGE.div_ceil(3);

/// What a device found along one subject, in one band.
pub(super) struct Findings<'a> {
    pub patches: &'a [Patch],
    pub records: &'a [Record],
}

/// The tiles of a wave that may show one subject.
struct Tiles {
    patches: Vec<Patch>,
    /// Which of them are each band's.
    bands: Vec<Range<usize>>,
}

impl Tiles {
    fn new(subject: &Subject<'_>, bands: &[Pixels<'_>]) -> Self {
        let tiles = crew::map(bands.iter(), |pixels| subject.clearance.patches(pixels));
        let mut end = 0;
        let next = |tiles: &Vec<Patch>| {
            end += tiles.len();
            end - tiles.len()..end
        };
        Self {
            patches: tiles.concat(),
            bands: tiles.iter().map(next).collect(),
        }
    }

    fn rays(&self) -> usize {
        self.patches.len() * TILE_RAYS
    }

    fn findings<'a>(&'a self, band: usize, records: &'a [Record]) -> Findings<'a> {
        let Range { start, end } = self.bands[band];
        Findings {
            patches: &self.patches[start..end],
            records: &records[start * TILE_RAYS..end * TILE_RAYS],
        }
    }
}

impl View<'_> {
    /// The rows of a band whose thread will cast further rays for it.
    pub(crate) fn batch_rows(&self) -> u32 {
        self.rows_of(self.machine.batch_size(self.surfaces, STRIP))
    }

    /// The rows of any other band.
    pub(crate) fn band_rows(&self) -> u32 {
        match self.wave_size() {
            Some(_) => self.rows_of(STRIP),
            None => self.batch_rows(),
        }
    }

    fn rows_of(&self, rays: usize) -> u32 {
        let rows = rays as u32 / self.grid.size[0];
        match self.subjects {
            Some(_) => (rows / TILE).max(1) * TILE,
            None => rows.max(1),
        }
    }

    /// In rays; `None` if it would be no more than one thread's batch. The records of all subjects
    /// are held at once, so they share the room.
    fn wave_size(&self) -> Option<usize> {
        let (gpu, subjects) = (self.machine.gpu()?, self.subjects.as_ref()?);
        let sizes = subjects
            .iter()
            .map(|subject| gpu.wave_size(subject.placement));
        let size = sizes.min()?? / subjects.len();
        (size > self.machine.batch_size(self.surfaces, STRIP)).then_some(size)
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
        let (rows, bands): (Vec<_>, Vec<_>) = bands.unzip();
        let pixels = Vec::from_iter(rows.into_iter().map(|rows| Pixels::Rows { width, rows }));
        let band_size = pixels.iter().map(Pixels::len).max().unwrap_or(1);
        let (go_on, take, mut bands) = (&go_on, &take, bands.into_iter());
        let mut finish = |pixels: &[Pixels<'_>], searched: &[(&Tiles, &[Record])]| {
            let (tasks, mut samples) = (pixels.iter().zip(&mut bands).enumerate(), Vec::new());
            crew::share_in_runs(
                tasks,
                PAGE.div_ceil(band_size),
                move |(index, (pixels, band))| {
                    go_on()?;
                    let ahead = searched
                        .iter()
                        .map(|(tiles, records)| tiles.findings(index, records));
                    self.trace_pixels(pixels, &Vec::from_iter(ahead), &mut samples);
                    take(band, &samples)
                },
            )
        };
        let Some(size) = self.wave_size() else {
            return finish(&pixels, &[]);
        };
        (pixels.chunks((size / band_size).max(1))).try_for_each(|wave| {
            go_on()?;
            self.search_wave(wave, |searched| finish(wave, searched))
        })
    }

    /// Calls `finish` with the tiles and records of each subject, as far as the device has held out.
    fn search_wave<R>(
        &self,
        bands: &[Pixels<'_>],
        finish: impl FnOnce(&[(&Tiles, &[Record])]) -> R,
    ) -> R {
        let (Some(gpu), Some(subjects)) = (self.machine.gpu(), &self.subjects) else {
            return finish(&[]);
        };
        let tiles = Vec::from_iter(subjects.iter().map(|subject| Tiles::new(subject, bands)));
        self.machine
            .with_records(tiles.iter().map(Tiles::rays).sum(), |mut room| {
                let searched = subjects.iter().zip(&tiles).map_while(|(subject, tiles)| {
                    let records = room.split_off_mut(..tiles.rays())?;
                    gpu.search_beam(self.motif(subject), (&tiles.patches, TILE), records)?;
                    Some((tiles, &*records))
                });
                finish(&Vec::from_iter(searched))
            })
    }
}
