//! Adaptive anti-aliasing: more rays where the centre rays disagree.
//!
//! A pixel that stands out from a neighbour is drawn again as the mean of many samples. If that
//! changes it, something lies between the centres, and its neighbours are drawn again too. So a
//! feature thinner than a pixel is followed from wherever one centre ray met it.

use rayon::prelude::*;

use super::mask::{self, Mask};
use super::painter::Painter;
use super::picture::Band;
use super::{Picture, Tally};
use crate::Error;

/// Two pixels differ if some channel is more than this many 8-bit levels apart.
const CONTRAST: u8 = 10;

/// How many pixels a thin feature is followed past the last centre ray that met it.
const REACH: usize = 32;

/// The most rays in one call to the engine.
const BATCH: usize = 1 << 16;

/// Draws the picture's edges again, with `samples` rays a pixel.
pub(super) fn smooth(
    painter: &Painter,
    samples: u32,
    picture: &mut Picture,
    progress: &(dyn Fn(f64) + Sync),
) -> Result<(), Error> {
    let size = picture.size();
    let sampler = Sampler {
        painter,
        offsets: offsets(samples),
        width: size[0] as usize,
    };
    let mut pending = edges(&picture.colors, size);
    if let Some(alpha) = picture.alpha() {
        pending.add(&edges(alpha.as_chunks::<1>().0, size));
    }
    let mut done = Mask::empty(size);
    // Following thin features adds about a quarter to the pixels at edges.
    let tally = Tally::new(pending.count() * 5 / 4, progress);

    let rows = painter.view.band_rows();
    let band_words = pending.words_per_row() * rows as usize;
    for _ in 0..=REACH {
        done.add(&pending);
        (picture
            .bands(rows)
            .into_iter()
            .zip(pending.words.chunks_mut(band_words)))
        .filter(|(_, marks)| marks.iter().any(|&word| word != 0))
        .par_bridge()
        .try_for_each(|(band, marks)| sampler.redraw(band, marks).map(|count| tally.add(count)))?;
        pending = pending.dilated();
        pending.remove(&done);
        if pending.count() == 0 {
            break;
        }
    }
    progress(1.0);
    Ok(())
}

fn differ<const N: usize>(a: [u8; N], b: [u8; N]) -> bool {
    a != b && (0..N).any(|channel| a[channel].abs_diff(b[channel]) > CONTRAST)
}

/// The pixels that differ from one of their four neighbours.
fn edges<const N: usize>(pixels: &[[u8; N]], size: [u32; 2]) -> Mask {
    let [width, height] = size.map(|side| side as usize);
    let row = |j: usize| &pixels[j * width..][..width];
    let mut edges = Mask::empty(size);
    let stride = edges.words_per_row();
    edges
        .words
        .par_chunks_mut(stride)
        .enumerate()
        .for_each(|(j, marks)| {
            let (above, here, below) = (
                row(j.saturating_sub(1)),
                row(j),
                row((j + 1).min(height - 1)),
            );
            for i in 0..width {
                let neighbours = [
                    here[i.saturating_sub(1)],
                    here[(i + 1).min(width - 1)],
                    above[i],
                    below[i],
                ];
                if neighbours
                    .iter()
                    .any(|&neighbour| differ(here[i], neighbour))
                {
                    mask::insert(marks, i);
                }
            }
        });
    edges
}

/// `count` places in the unit square: Hammersley's points, moved so that each of `count` equal
/// rows and columns has one at its middle. An edge along an axis then gets every level of grey.
fn offsets(count: u32) -> Vec<[f64; 2]> {
    let mut columns: Vec<u32> = (0..count).collect();
    columns.sort_by_key(|column| column.reverse_bits());
    let middle = |index: u32| (f64::from(index) + 0.5) / f64::from(count);
    (0..)
        .zip(columns)
        .map(|(row, column)| [middle(column), middle(row)])
        .collect()
}

struct Sampler<'a> {
    painter: &'a Painter<'a>,
    offsets: Vec<[f64; 2]>,
    width: usize,
}

impl Sampler<'_> {
    /// Draws the marked pixels of a band, and returns their number.
    /// Only those that changed stay marked.
    fn redraw(&self, mut band: Band, marks: &mut [u64]) -> Result<usize, Error> {
        let stride = self.width.div_ceil(64);
        let pixels: Vec<(usize, usize)> = (marks.chunks_mut(stride).enumerate())
            .flat_map(|(j, row)| mask::drain(row).map(move |i| (i, j)))
            .collect();

        let count = self.offsets.len();
        let (mut points, mut samples, mut lights) = (Vec::new(), Vec::new(), Vec::new());
        for pixels in pixels.chunks(BATCH / count) {
            points.clear();
            for &(i, j) in pixels {
                let corner = [i as f64, j as f64 + f64::from(band.rows.start)];
                points.extend(
                    self.offsets
                        .iter()
                        .map(|[x, y]| [corner[0] + x, corner[1] + y]),
                );
            }
            self.painter
                .trace(&points, count, &mut samples, &mut lights)?;

            for (&(i, j), lights) in pixels.iter().zip(lights.chunks(count)) {
                let index = j * self.width + i;
                let old = band.get(index);
                band.set(index, lights, &self.painter.encoder);
                if differ(old, band.get(index)) {
                    mask::insert(&mut marks[j * stride..], i);
                }
            }
        }
        Ok(pixels.len())
    }
}

#[cfg(test)]
mod tests {
    use super::offsets;

    #[test]
    fn samples_share_no_row_or_column_and_keep_apart() {
        for count in [2, 3, 4, 7, 16, 100] {
            let points = offsets(count);
            let spacing = 0.999 / f64::from(count);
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
        let mut cells: Vec<_> = offsets(16)
            .iter()
            .map(|point| point.map(|x| (4.0 * x) as u8))
            .collect();
        cells.sort_unstable();
        cells.dedup();
        assert_eq!(cells.len(), 16);
    }
}
