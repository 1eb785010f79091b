//! Colours for the pixels whose centre ray meets a singular point, and so has no normal.
//!
//! A level camera can put a whole row on a singular curve, where it would leave a seam too faint to
//! count as an edge. Such a pixel takes the mean of its neighbours, which costs no ray.

use super::Picture;
use super::painter::Painter;

/// Recolours the `singular` pixels, given by their indices, from those beside them that are neither
/// singular nor empty. One that has no such neighbour stays as it is.
pub(super) fn mend(painter: &Painter, picture: &mut Picture, singular: &mut [usize]) {
    singular.sort_unstable();
    let size = picture.size();
    let mut whole = picture.bands(size[1]).remove(0);
    for &index in &*singular {
        let lights = Vec::from_iter(
            beside(index, size)
                .filter(|other| singular.binary_search(other).is_err())
                .filter(|&other| !painter.is_background(whole.get(other)))
                .map(|other| whole.light(other)),
        );
        if !lights.is_empty() {
            whole.set(index, &lights, &painter.encoder);
        }
    }
}

/// The indices of the up to four pixels that share a side with this one.
pub(super) fn beside(index: usize, size: [u32; 2]) -> impl Iterator<Item = usize> {
    let [width, height] = size.map(|side| side as usize);
    let (i, j) = (index % width, index / width);
    let neighbours = [
        (i > 0).then(|| index - 1),
        (i + 1 < width).then(|| index + 1),
        (j > 0).then(|| index - width),
        (j + 1 < height).then(|| index + width),
    ];
    neighbours.into_iter().flatten()
}
