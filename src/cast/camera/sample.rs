//! The answer for a camera's ray, which is a third of the size of a [`Hit`].

use glam::DVec3;

use crate::cast::hit::Hit;
use crate::cast::ray::Ray;

/// What one ray of a camera met.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Sample {
    /// The distance along the ray, right to a quarter of a pixel's width. On a [fine](super::grid::RayGrid::fine)
    /// grid it is the near end of the hit's enclosure. Infinity on a miss.
    pub depth: f64,
    /// The unit gradient, or zero where that vanishes.
    pub normal: [f32; 3],
    pub surface: u32,
}

impl Sample {
    pub(crate) const MISS: Self = Self {
        depth: f64::INFINITY,
        normal: [0.0; 3],
        surface: 0,
    };

    pub(in crate::cast) fn of(hit: &Hit, ray: &Ray, is_fine: bool) -> Self {
        if hit.is_miss() {
            return Self::MISS;
        }
        let t = if is_fine { hit.t_lo } else { hit.t };
        Self {
            depth: t * DVec3::from(ray.direction).length(),
            normal: hit.normal.map(|x| x as f32),
            surface: hit.surface as u32,
        }
    }
}
