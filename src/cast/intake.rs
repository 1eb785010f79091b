//! Rays turned into columns, a few at a time.

use super::Ray;
use crate::float::{Lanes, Xyz};

/// A ray in each lane.
#[derive(Clone, Copy)]
pub(super) struct Packet<V> {
    /// Its place in its batch.
    pub ray: V,
    pub origin: Xyz<V>,
    pub direction: Xyz<V>,
    pub range: [V; 2],
}

#[repr(align(64))]
pub(super) struct Intake([[f64; Self::ROWS]; 9]);

impl Intake {
    pub(super) const ROWS: usize = 64;

    pub(super) fn new() -> Self {
        Self([[0.0; _]; _])
    }

    /// Takes the rays with these indices, at most [`Self::ROWS`].
    ///
    /// Never inlined: vector code would gather the rays' fields, which is slower.
    #[inline(never)]
    pub(super) fn fill(&mut self, rays: &[Ray], indices: &[u32]) {
        for (row, &index) in (0..Self::ROWS).zip(indices) {
            let ray = &rays[index as usize];
            let ([ox, oy, oz], [dx, dy, dz]) = (ray.origin, ray.direction);
            let fields = [index.into(), ox, oy, oz, dx, dy, dz, ray.tmin, ray.tmax];
            for (column, field) in self.0.iter_mut().zip(fields) {
                column[row] = field;
            }
        }
    }

    /// Those from this row on.
    #[inline(always)]
    pub(super) fn packet<V: Lanes<Scalar = f64>>(&self, zero: V, row: usize) -> Packet<V> {
        let mut fields = [zero; 9];
        for (field, column) in fields.iter_mut().zip(&self.0) {
            *field = zero.read(&column[row..]);
        }
        let [ray, ox, oy, oz, dx, dy, dz, tmin, tmax] = fields;
        Packet {
            ray,
            origin: Xyz::of([ox, oy, oz]),
            direction: Xyz::of([dx, dy, dz]),
            range: [tmin, tmax],
        }
    }
}
