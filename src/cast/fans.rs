//! Rays that leave a surface in fans, as those to a point's lamps and to its sky do.

use glam::DVec3;

use super::ray::Ray;
use crate::float::{Lanes, WIDEST, Xyz};

/// The length in a slot that holds no ray.
const EMPTY: f64 = -1.0;

/// A table of [leaving](Ray::leaving) rays, with a column for each origin. A slot may be empty.
///
/// Directions should be of about unit length. Any other is as right, but may be slower.
#[derive(Default)]
pub(crate) struct Fans {
    origins: Vec<DVec3>,
    /// The slots in a row, which fill whole vectors.
    stride: usize,
    directions: [Vec<f64>; 3],
    lengths: Vec<f64>,
    /// For each slot, the share of light that gets along its ray. It starts as 0.
    pub visibility: Vec<f64>,
}

impl Fans {
    /// Starts afresh, with this many empty rows.
    pub(crate) fn reset(&mut self, origins: impl Iterator<Item = DVec3>, rows: usize) {
        self.origins.clear();
        self.origins.extend(origins);
        self.stride = self.origins.len().next_multiple_of(WIDEST);
        for axis in &mut self.directions {
            axis.resize(rows * self.stride, 0.0);
        }
        self.lengths.clear();
        self.lengths.resize(rows * self.stride, EMPTY);
        self.visibility.clear();
        self.visibility.resize(rows * self.stride, 0.0);
    }

    pub(crate) fn origins(&self) -> &[DVec3] {
        &self.origins
    }

    #[inline(always)]
    pub(crate) fn slot(&self, row: usize, origin: usize) -> usize {
        row * self.stride + origin
    }

    /// The slot of one origin in each row.
    #[inline(always)]
    pub(super) fn column(&self, origin: usize) -> impl Iterator<Item = usize> + use<> {
        (origin..self.lengths.len()).step_by(self.stride)
    }

    /// Puts a ray in a slot, for `t` from 0 to `length`.
    #[inline]
    pub(crate) fn set(&mut self, slot: usize, direction: DVec3, length: f64) {
        for (axis, coordinate) in self.directions.iter_mut().zip(direction.to_array()) {
            axis[slot] = coordinate;
        }
        self.lengths[slot] = length;
    }

    /// Puts the `live` lanes' rays in the slots from `first` on, and empties those of the others.
    #[inline(always)]
    pub(crate) fn store<V: Lanes>(
        &mut self,
        (first, live): (usize, V::Mask),
        direction: Xyz<V>,
        length: V,
    ) {
        for (axis, coordinate) in self.directions.iter_mut().zip(direction.axes()) {
            coordinate.store(&mut axis[first..]);
        }
        V::select(live, length, length.constant(EMPTY)).store(&mut self.lengths[first..]);
    }

    /// The directions and lengths in the slots from `first` on, and the lanes that hold a ray.
    #[inline(always)]
    pub(super) fn load<V: Lanes>(&self, zero: V, first: usize) -> (Xyz<V>, V, V::Mask) {
        let [x, y, z] = &self.directions;
        let direction = Xyz::of([&x[..], y, z]).load(zero, first);
        let length = zero.load(&self.lengths[first..]);
        (direction, length, zero.le(length))
    }

    /// The slots that hold a ray.
    pub(crate) fn filled(&self) -> Vec<usize> {
        Vec::from_iter((0..self.lengths.len()).filter(|&slot| self.lengths[slot] >= 0.0))
    }

    /// The rays in these slots.
    pub(crate) fn rays(&self, slots: &[usize]) -> Vec<Ray> {
        let ray = |&slot: &usize| {
            let direction = self.directions.each_ref().map(|axis| axis[slot]);
            Ray::new(self.origins[slot % self.stride], direction)
                .within(0.0, self.lengths[slot])
                .leaving()
        };
        Vec::from_iter(slots.iter().map(ray))
    }
}
