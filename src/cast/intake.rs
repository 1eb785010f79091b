//! Rays turned into lanes.

use super::ray::Ray;
use crate::float::{Lanes, WIDEST, Xyz};

/// A ray in each lane.
#[derive(Clone, Copy)]
pub(super) struct Packet<V> {
    /// Its place in its batch.
    pub ray: V,
    pub origin: Xyz<V>,
    pub direction: Xyz<V>,
    pub range: [V; 2],
}

/// A batch of rays.
pub(super) struct Intake<'a> {
    rays: &'a [Ray],
}

impl<'a> Intake<'a> {
    pub(super) fn new(rays: &'a [Ray]) -> Self {
        Self { rays }
    }

    /// The rays with these indices, which are from one to a vector's worth, and their lanes.
    #[inline(always)]
    pub(super) fn packet<V: Lanes>(&mut self, zero: V, indices: &[u32]) -> (Packet<V>, V::Mask) {
        let mut padded = [indices[0]; WIDEST];
        let full = indices.get(..V::LEN).unwrap_or_else(|| {
            padded[..indices.len()].copy_from_slice(indices);
            &padded[..V::LEN]
        });
        let mut rays = [&self.rays[0]; WIDEST];
        for (ray, &index) in rays.iter_mut().zip(full) {
            *ray = &self.rays[index as usize];
        }
        #[rustfmt::skip]
        let packet = Packet {
            ray: zero.gather(#[inline(always)] |lane| full[lane].into()),
            origin: Xyz::gather(zero, #[inline(always)] |lane| rays[lane].origin),
            direction: Xyz::gather(zero, #[inline(always)] |lane| rays[lane].direction),
            range: [
                zero.gather(#[inline(always)] |lane| rays[lane].tmin),
                zero.gather(#[inline(always)] |lane| rays[lane].tmax),
            ],
        };
        (packet, zero.first_lanes(indices.len()))
    }
}
