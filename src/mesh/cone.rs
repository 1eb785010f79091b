//! Convex cones of directions, as polygons on the faces of a cube.

use glam::DVec3;
use smallvec::SmallVec;

use super::geometry::Aabb;
use crate::float::power_of_two;

/// A wall is moved out by this, which is far more than the rounding of a product of two vectors of about
/// unit length. So clipping never loses a direction that it should keep, but for the last bits of a corner.
const LEEWAY: f64 = power_of_two(-44);

#[derive(Clone)]
pub(super) struct Cone(SmallVec<[DVec3; 8]>);

impl Cone {
    /// Cones that hold every direction which makes no acute angle with any of these.
    pub fn polar(walls: impl Iterator<Item = DVec3>) -> impl Iterator<Item = Self> {
        let walls = SmallVec::<[_; 12]>::from_iter(walls.map(DVec3::normalize_or_zero));
        (0..6).filter_map(move |face| {
            let [out, u, v] = [0, 1, 2].map(|turn| DVec3::AXES[(face + turn) % 3]);
            let out = if face < 3 { out } else { -out };
            let whole = Self(SmallVec::from_slice(&[out + u + v, out - u + v, out - u - v, out + u - v]));
            walls.iter().try_fold(whole, |cone, &wall| cone.clipped(wall))
        })
    }

    /// By Sutherland and Hodgman's method.
    fn clipped(&self, wall: DVec3) -> Option<Self> {
        let mut kept = SmallVec::new();
        let mut last = *self.0.last()?;
        for &corner in &self.0 {
            let [before, here] = [last, corner].map(|way| way.dot(wall) - LEEWAY);
            if (before > 0.0) != (here > 0.0) {
                kept.push(last + before / (before - here) * (corner - last));
            }
            kept.extend((here <= 0.0).then_some(corner));
            last = corner;
        }
        (!kept.is_empty()).then_some(Self(kept))
    }

    /// A unit vector, and the furthest that the cone's unit vectors are from it.
    pub fn cap(&self) -> (DVec3, f64) {
        let (axis, furthest) = self.extent();
        (axis, axis.distance(furthest))
    }

    pub fn halves(&self) -> impl Iterator<Item = Self> {
        let (axis, furthest) = self.extent();
        let wall = (furthest - axis).reject_from_normalized(axis).normalize_or_zero();
        [wall, -wall].into_iter().filter_map(|wall| self.clipped(wall))
    }

    /// About the middle direction, and the corner that is furthest from it.
    fn extent(&self) -> (DVec3, DVec3) {
        let units = SmallVec::<[_; 8]>::from_iter(self.0.iter().map(|corner| corner.normalize()));
        let aabb = Aabb::of(units.iter().copied());
        let axis = aabb.centre().normalize();
        let by_distance = |a: &DVec3, b: &DVec3| a.distance_squared(axis).total_cmp(&b.distance_squared(axis));
        (axis, units.into_iter().max_by(by_distance).unwrap_or(axis))
    }
}
