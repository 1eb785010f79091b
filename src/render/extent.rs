//! How far a scene reaches.

use glam::DVec3;

use crate::Surface;
use crate::surface::{Aabb, MANY};

#[derive(Clone, Copy)]
pub(super) struct Ball {
    pub center: DVec3,
    pub radius: f64,
}

impl Ball {
    /// One that holds the [extent] of some surfaces.
    pub fn round(surfaces: &[Surface]) -> Self {
        Self::holding(extent(surfaces, &[]))
    }

    pub fn holding([min, max]: [DVec3; 2]) -> Self {
        let radius = min.distance(max) / 2.0;
        Self {
            center: min.midpoint(max),
            radius: if radius > 0.0 { radius } else { 1.0 },
        }
    }
}

/// A box that holds all the surfaces and points; if that would be empty, all the surfaces' bounds.
pub(super) fn extent(surfaces: &[Surface], points: &[DVec3]) -> [DVec3; 2] {
    let union = |[min, max]: [DVec3; 2], [low, high]: [DVec3; 2]| [min.min(low), max.max(high)];
    let boxes = surfaces
        .iter()
        .filter_map(|surface| surface.extent(surfaces.len() >= MANY));
    let bounds = surfaces
        .iter()
        .filter_map(Surface::bounds)
        .map(Aabb::around);
    (boxes
        .chain(points.iter().map(|&point| [point; 2]))
        .reduce(union))
    .or_else(|| bounds.map(|aabb| [aabb.min, aabb.max]).reduce(union))
    .unwrap_or([DVec3::ZERO; 2])
}
