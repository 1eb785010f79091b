//! The few pixels of a GPU's picture that are left to the CPU.

use rayon::prelude::*;

use crate::render::antialias::{self, differ};
use crate::render::mask::Mask;
use crate::render::painter::Painter;
use crate::render::picture::{Band, Picture};
use crate::render::shot::Shot;
use crate::render::{Renderer, seam};
use crate::{Error, Scene};

/// If more than one pixel in this many is left, the CPU's own prepass repays its cost.
const MANY: usize = 64;

/// What the device has left undone. Pixels are given by their indices in the picture.
#[derive(Default)]
pub(super) struct Rest {
    /// Those whose centre is undecided, ascending.
    pub undecided: Vec<usize>,
    /// Those that are still to be drawn again, and those that are or have been.
    pub pending: Vec<usize>,
    pub claimed: Mask,
    /// The first row of each strip but the first.
    pub cuts: Vec<usize>,
}

impl Rest {
    /// Finishes the picture on the CPU.
    pub fn finish(
        mut self,
        renderer: &Renderer<'_>,
        (scene, shot): (&Scene, &Shot),
        picture: &mut Picture,
    ) -> Result<(), Error> {
        let is_smoothed = renderer.samples > 1;
        let left = self.undecided.len() + self.pending.len() * renderer.samples as usize;
        if left == 0 && (self.cuts.is_empty() || !is_smoothed) {
            return Ok(());
        }
        let engine = renderer
            .engine
            .on_host(left * MANY < picture.colors().len());
        let renderer = Renderer {
            engine: &engine,
            ..*renderer
        };
        let painter = Painter::new(&renderer, scene, shot)?;

        let shares = picture.shares(painter.view.band_rows(), &self.undecided);
        let width = shot.grid.size[0] as usize;
        let centres = |(band, pixels)| draw_centres(&painter, band, pixels, width);
        let singular = shares.into_par_iter().with_max_len(1).map(centres);
        let singular: Vec<Vec<usize>> = singular.collect::<Result<_, _>>()?;
        seam::mend(&painter, picture, &mut singular.concat());
        if is_smoothed {
            self.mark_edges(picture);
            let marks = (self.pending, self.claimed);
            antialias::smooth(&painter, renderer.samples, picture, marks, &|_| {})?;
        }
        Ok(())
    }

    /// Compares the neighbours that the device could not.
    fn mark_edges(&mut self, picture: &mut Picture) {
        let size @ [width, height] = picture.size();
        let (whole, width) = (&picture.bands(height)[0], width as usize);
        let beside = |&pixel: &usize| seam::beside(pixel, size).map(move |other| [pixel, other]);
        let across =
            |&row: &usize| (row * width..(row + 1) * width).map(|pixel| [pixel, pixel - width]);
        let pairs =
            (self.undecided.iter().flat_map(beside)).chain(self.cuts.iter().flat_map(across));
        let edges = pairs
            .filter(|&[a, b]| differ(whole.get(a), whole.get(b)))
            .flatten();
        self.pending
            .extend(edges.filter(|&pixel| self.claimed.insert(pixel)));
    }
}

/// That of the pixel with this index.
pub(super) fn centre(pixel: usize, width: usize) -> [f64; 2] {
    [pixel % width, pixel / width].map(|at| at as f64 + 0.5)
}

/// Draws these pixels of a band from their centres, and returns those that show a singular point.
fn draw_centres(
    painter: &Painter<'_>,
    mut band: Band<'_>,
    pixels: &[usize],
    width: usize,
) -> Result<Vec<usize>, Error> {
    let (points, mut samples, mut lights) = (
        Vec::from_iter(pixels.iter().map(|&pixel| centre(pixel, width))),
        Vec::new(),
        Vec::new(),
    );
    let singular = painter.trace(&points, 1, &mut samples, &mut lights)?;
    for ((pixel, sample), light) in pixels.iter().zip(samples).zip(lights) {
        let index = pixel - band.rows.start as usize * width;
        band.set(index, &[light], &painter.encoder);
        if let Some(depth) = band.depth.get_mut(index) {
            *depth = sample.depth;
        }
        if let Some(normal) = band.normals.get_mut(index) {
            *normal = sample.normal;
        }
    }
    Ok(singular.into_iter().map(|at| pixels[at]).collect())
}
