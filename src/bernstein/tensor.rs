//! Tensor-product Bernstein forms, which prove boxes free of zeros by their signs alone.

use std::sync::OnceLock;

use fearless_simd::Level;

use super::from_powers;
use crate::float::{Arithmetic, dispatch};

/// The lines of coefficients that are split side by side, in one vector.
const LINES: usize = 8;

/// A polynomial in three variables over a box, with a bound on the error of each coefficient.
#[derive(Clone)]
pub(crate) struct Tensor {
    /// The number of coefficients along each axis. The last axis is contiguous.
    shape: [usize; 3],
    coefficients: Vec<f64>,
    /// No coefficient is larger than this, here or in any part of the box.
    size: f64,
    error: f64,
}

impl Tensor {
    /// The form over `[-1, 1]^3` of the sum of these terms, of degree at most 128, whose
    /// coefficients err by at most `error` in all.
    pub(crate) fn from_powers(
        terms: impl Iterator<Item = ([u8; 3], f64)> + Clone,
        error: f64,
    ) -> Self {
        let shape = terms.clone().fold([1; 3], |shape, (powers, _)| {
            [0, 1, 2].map(|axis| shape[axis].max(usize::from(powers[axis]) + 1))
        });
        let mut coefficients = vec![0.0; shape.iter().product()];
        let mut size = 0.0;
        for (powers, coefficient) in terms {
            let [i, j, k] = powers.map(usize::from);
            coefficients[(i * shape[1] + j) * shape[2] + k] = coefficient;
            size += coefficient.abs();
        }
        // Along each axis: three roundings in the matrix, one product, and a sum.
        let roundings = shape.iter().map(|count| count + 3).sum();
        let error = error + Arithmetic::DOUBLE.gamma(roundings) * size;
        let mut tensor = Self {
            shape,
            coefficients,
            size,
            error: error + Arithmetic::DOUBLE.underflow,
        };
        for axis in [2, 1, 0] {
            tensor.convert(axis);
        }
        tensor
    }

    /// Roughly the operations that one split takes.
    pub(crate) fn cost(&self) -> usize {
        self.coefficients.len() * self.shape.iter().sum::<usize>() / 6 + 200
    }

    /// The distance between neighbouring coefficients along `axis`.
    fn stride(&self, axis: usize) -> usize {
        self.shape[axis + 1..].iter().product()
    }

    /// Changes the basis along one axis. Most inputs are sparse, so zero slices are skipped.
    fn convert(&mut self, axis: usize) {
        static MATRICES: [OnceLock<Vec<f64>>; 129] = [const { OnceLock::new() }; 129];
        let (count, stride) = (self.shape[axis], self.stride(axis));
        let matrix = MATRICES[count - 1].get_or_init(|| from_powers(count - 1));
        let mut converted = vec![0.0; self.coefficients.len()];
        let blocks = self.coefficients.chunks_exact(count * stride);
        for (block, output) in blocks.zip(converted.chunks_exact_mut(count * stride)) {
            let slices = block.chunks_exact(stride).enumerate();
            for (k, slice) in slices.filter(|(_, slice)| slice.iter().any(|&c| c != 0.0)) {
                for (i, sums) in output.chunks_exact_mut(stride).enumerate() {
                    let weight = matrix[i * count + k];
                    for (sum, c) in sums.iter_mut().zip(slice) {
                        *sum += weight * c;
                    }
                }
            }
        }
        self.coefficients = converted;
    }

    /// The lower and upper halves along `axis`, by de Casteljau's algorithm.
    pub(crate) fn split(mut self, axis: usize) -> [Self; 2] {
        let (count, stride) = (self.shape[axis], self.stride(axis));
        self.error += Arithmetic::DOUBLE.gamma(count) * self.size + Arithmetic::DOUBLE.underflow;
        let mut lower = self.clone();
        let halves = [&mut lower.coefficients[..], &mut self.coefficients[..]];
        dispatch!(Level::new(), _simd => de_casteljau(halves, count, stride));
        [lower, self]
    }

    /// Whether the coefficients prove that the closed box holds no zero.
    pub(crate) fn is_definite(&self) -> bool {
        self.has_sign_of_first(self.coefficients.iter().copied())
    }

    /// Whether no subdivision can prove the box free of zeros: the corner coefficients are values.
    pub(crate) fn corners_disagree(&self) -> bool {
        !self.has_sign_of_first(self.corners())
    }

    /// Whether up to `splits` subdivisions prove that the closed box holds no zero.
    pub(crate) fn excludes_zero(self, mut splits: usize) -> bool {
        let mut pending = vec![(self, 0)];
        while let Some((tensor, depth)) = pending.pop() {
            if tensor.is_definite() {
                continue;
            }
            if splits == 0 || tensor.corners_disagree() {
                return false;
            }
            splits -= 1;
            pending.extend(tensor.split(depth % 3).map(|half| (half, depth + 1)));
        }
        true
    }

    fn has_sign_of_first(&self, mut values: impl Iterator<Item = f64>) -> bool {
        let sign = self.coefficients[0].signum();
        values.all(|value| sign * value > self.error)
    }

    fn corners(&self) -> impl Iterator<Item = f64> {
        (0..8_usize).map(|corner| {
            let offset =
                |axis: usize| (corner >> axis & 1) * (self.shape[axis] - 1) * self.stride(axis);
            self.coefficients[offset(0) + offset(1) + offset(2)]
        })
    }
}

/// Turns two copies of a tensor's coefficients into those of its halves, along an axis that has
/// `count` of them, `stride` apart.
#[inline(always)]
fn de_casteljau([lower, upper]: [&mut [f64]; 2], count: usize, stride: usize) {
    let (lines, mut next) = (upper.len() / count, (0, 0));
    let mut points = vec![[0.0; LINES]; count];
    for first in (0..lines).step_by(LINES) {
        // Spare lanes repeat the last line.
        let mut starts = [0; LINES];
        for (line, start) in (first + 1..).zip(&mut starts) {
            *start = next.0 + next.1;
            next = match next {
                _ if line >= lines => next,
                (block, offset) if offset + 1 < stride => (block, offset + 1),
                (block, _) => (block + count * stride, 0),
            };
        }
        for (k, point) in points.iter_mut().enumerate() {
            *point = starts.map(|start| upper[start + k * stride]);
        }
        for (level, last) in (1..count).zip((0..count - 1).rev()) {
            for k in 0..=last {
                points[k] = std::array::from_fn(|i| 0.5 * (points[k][i] + points[k + 1][i]));
            }
            for (lane, start) in starts.into_iter().enumerate() {
                lower[start + level * stride] = points[0][lane];
                upper[start + last * stride] = points[last][lane];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// `(x - 0.3)^2 + 2y^2 + z^4 + lift`.
    fn bowl(lift: f64) -> Tensor {
        let terms = [
            ([2, 0, 0], 1.0),
            ([1, 0, 0], -0.6),
            ([0, 2, 0], 2.0),
            ([0, 0, 4], 1.0),
            ([0, 0, 0], 0.09 + lift),
        ];
        Tensor::from_powers(terms.into_iter(), 1e-16)
    }

    #[test]
    fn corners_of_halves_are_values() {
        let [_, right] = bowl(0.0).split(0);
        let [front, _] = right.split(1);
        let [_, top] = front.split(2);
        for (corner, value) in top.corners().enumerate() {
            let [x, y, z] = [0, 1, 2].map(|axis| (corner >> axis & 1) as f64);
            let expected = (x - 0.3).powi(2) + 2.0 * (y - 1.0).powi(2) + z.powi(4);
            assert!((value - expected).abs() <= top.error);
        }
    }

    #[test]
    fn subdivision_excludes_a_near_zero_but_never_a_true_one() {
        assert!(!bowl(1e-3).is_definite());
        assert!(bowl(1e-3).excludes_zero(1000));
        assert!(!bowl(0.0).excludes_zero(1000));
        assert!(!bowl(-1e-9).excludes_zero(1000));
    }
}
