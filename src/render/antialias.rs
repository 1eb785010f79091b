//! Adaptive anti-aliasing: more rays where the centre rays disagree.
//!
//! A pixel that stands out from a neighbour is drawn again as the mean of many samples. If that
//! changes it, something lies between the centres, and its neighbours are drawn again too. So a
//! feature thinner than a pixel is followed from wherever one centre ray met it.
//!
//! The twin of `shaders/picture/marks.wgsl`.

use rayon::prelude::*;

use super::mask::Mask;
use super::painter::Painter;
use super::picture::{Band, Picture};
use super::tally::Tally;
use crate::Error;
use crate::cast::PLACES;

/// Two pixels differ if some channel is more than this many 8-bit levels apart.
const CONTRAST: u8 = 10;

/// How many pixels a thin feature is followed past the last centre ray that met it.
const FOLLOWED_PIXELS: usize = 32;

/// The most rays in one call to the engine.
const BATCH: usize = 1 << 16;

/// Draws the `pending` pixels again, and follows what changes into those that are not `claimed`. The
/// pending ones are claimed already.
pub(super) fn smooth(
    painter: &Painter,
    samples: u32,
    picture: &mut Picture,
    (mut pending, mut claimed): (Vec<usize>, Mask),
    progress: &(dyn Fn(f64) + Sync),
) -> Result<(), Error> {
    let [width, height] = picture.size().map(|side| side as usize);
    let sampler = Sampler {
        painter,
        places: places(samples),
        width,
    };
    // Following thin features adds about a quarter to the pixels at edges.
    let tally = Tally::new(pending.len() * 5 / 4, progress);
    for _ in 0..=FOLLOWED_PIXELS {
        if pending.is_empty() {
            break;
        }
        pending.sort_unstable();
        let shares = picture.shares(painter.view.band_rows(), &pending);
        let changed = shares
            .into_par_iter()
            .with_max_len(1)
            .map(|(band, pixels)| {
                sampler
                    .redraw(band, pixels)
                    .inspect(|_| tally.add(pixels.len()))
            });
        let changed: Vec<Vec<usize>> = changed.collect::<Result<_, _>>()?;
        pending.clear();
        for (i, j) in changed
            .iter()
            .flatten()
            .map(|pixel| (pixel % width, pixel / width))
        {
            for j in j.saturating_sub(1)..height.min(j + 2) {
                let around = (i.saturating_sub(1)..width.min(i + 2)).map(|i| j * width + i);
                pending.extend(around.filter(|&pixel| claimed.insert(pixel)));
            }
        }
    }
    progress(1.0);
    Ok(())
}

pub(super) fn differ<const N: usize>(a: [u8; N], b: [u8; N]) -> bool {
    a != b && (0..N).any(|channel| a[channel].abs_diff(b[channel]) > CONTRAST)
}

/// The pixels that differ from one of their four neighbours, as a list and as a mask.
pub(super) fn edges(picture: &Picture) -> (Vec<usize>, Mask) {
    let mut edges = edges_of(picture.colors(), picture.size());
    if let Some(alpha) = picture.alpha() {
        edges.extend(edges_of(alpha.as_chunks::<1>().0, picture.size()));
    }
    let mut claimed = Mask::empty(picture.colors().len());
    edges.retain(|&pixel| claimed.insert(pixel));
    (edges, claimed)
}

fn edges_of<const N: usize>(pixels: &[[u8; N]], size: [u32; 2]) -> Vec<usize> {
    let [width, height] = size.map(|side| side as usize);
    let row = |j: usize| &pixels[j * width..][..width];
    let in_row = |j: usize| {
        let (above, here, below) = (
            row(j.saturating_sub(1)),
            row(j),
            row((j + 1).min(height - 1)),
        );
        let is_edge = move |&i: &usize| {
            let beside = [
                here[i.saturating_sub(1)],
                here[(i + 1).min(width - 1)],
                above[i],
                below[i],
            ];
            beside.iter().any(|&neighbour| differ(here[i], neighbour))
        };
        (0..width).filter(is_edge).map(move |i| j * width + i)
    };
    (0..height).into_par_iter().flat_map_iter(in_row).collect()
}

/// `count` places in the unit square: Hammersley's points, moved so that each of `count` equal
/// rows and columns has one at its middle. An edge along an axis then gets every level of grey.
/// They have so few bits that a position in any picture is exact in `f32`.
pub(super) fn places(count: u32) -> Vec<[f64; 2]> {
    let mut columns: Vec<u32> = (0..count).collect();
    columns.sort_by_key(|column| column.reverse_bits());
    let middle = |index: u32| f64::from((2 * index + 1) * PLACES / (2 * count)) / f64::from(PLACES);
    (0..)
        .zip(columns)
        .map(|(row, column)| [middle(column), middle(row)])
        .collect()
}

struct Sampler<'a> {
    painter: &'a Painter<'a>,
    places: Vec<[f64; 2]>,
    width: usize,
}

impl Sampler<'_> {
    /// Draws these pixels of a band, and returns those that changed.
    fn redraw(&self, mut band: Band, pixels: &[usize]) -> Result<Vec<usize>, Error> {
        let (count, first) = (self.places.len(), band.rows.start as usize * self.width);
        let (mut points, mut samples, mut lights) = (Vec::new(), Vec::new(), Vec::new());
        let mut changed = Vec::new();
        for pixels in pixels.chunks(BATCH / count) {
            points.clear();
            for pixel in pixels {
                let [i, j] = [pixel % self.width, pixel / self.width].map(|at| at as f64);
                points.extend(self.places.iter().map(|[x, y]| [i + x, j + y]));
            }
            (self.painter).trace(&points, count, &mut samples, &mut lights)?;
            for (&pixel, lights) in pixels.iter().zip(lights.chunks(count)) {
                let old = band.get(pixel - first);
                band.set(pixel - first, lights, &self.painter.encoder);
                changed.extend(differ(old, band.get(pixel - first)).then_some(pixel));
            }
        }
        Ok(changed)
    }
}

#[cfg(test)]
mod tests {
    use super::places;

    #[test]
    fn samples_share_no_row_or_column_and_keep_apart() {
        for count in [2, 3, 4, 7, 16, 100] {
            let points = places(count);
            let spacing = 0.999 / f64::from(count) - 1.0 / f64::from(super::PLACES);
            for (index, a) in points.iter().enumerate() {
                assert!(a.iter().all(|x| (0.0..1.0).contains(x)));
                for b in &points[..index] {
                    assert!((a[0] - b[0]).abs() > spacing && (a[1] - b[1]).abs() > spacing);
                }
            }
        }
    }

    #[test]
    fn sixteen_samples_fill_a_four_by_four_grid() {
        let mut cells: Vec<_> = places(16)
            .iter()
            .map(|point| point.map(|x| (4.0 * x) as u8))
            .collect();
        cells.sort_unstable();
        cells.dedup();
        assert_eq!(cells.len(), 16);
    }
}
