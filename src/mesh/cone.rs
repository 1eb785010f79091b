//! Convex cones of directions, as polygons on the faces of a cube.

use glam::DVec3;
use smallvec::SmallVec;

use super::geometry::Aabb;
use crate::float::power_of_two;

/// A wall is moved out by this, which is far more than the rounding of a product of two vectors of about
/// unit length. So clipping never loses a direction that it should keep, but for the last bits of a corner.
const LEEWAY: f64 = power_of_two(-44);

#[derive(Clone)]
pub(super) struct Cone(SmallVec<[DVec3; 10]>);

impl Cone {
    /// Cones that hold every direction which makes no acute angle with any of these.
    pub fn polar(walls: impl Iterator<Item = DVec3>) -> impl Iterator<Item = Self> {
        let walls = SmallVec::<[_; 12]>::from_iter(walls.map(DVec3::normalize_or_zero));
        (0..6).filter_map(move |face| {
            let axis = |turn: usize| DVec3::AXES[(face + turn) % 3];
            let (out, u, v) = (if face < 3 { axis(0) } else { -axis(0) }, axis(1), axis(2));
            if walls
                .iter()
                .any(|wall| wall.dot(out) - wall.abs().dot(u + v) > LEEWAY)
            {
                return None;
            }
            let mut cone = Self(SmallVec::from_slice(&[
                out + u + v,
                out - u + v,
                out - u - v,
                out + u - v,
            ]));
            walls.iter().all(|&wall| cone.clip(wall)).then_some(cone)
        })
    }

    /// By Sutherland and Hodgman's method. Tells whether anything is left.
    fn clip(&mut self, wall: DVec3) -> bool {
        let count = self.0.len();
        let mut last = self.0[count - 1];
        let mut before = last.dot(wall) - LEEWAY;
        for index in 0..count {
            let (corner, here) = (self.0[index], self.0[index].dot(wall) - LEEWAY);
            if (before > 0.0) != (here > 0.0) {
                self.0
                    .push(last + before / (before - here) * (corner - last));
            }
            if here <= 0.0 {
                self.0.push(corner);
            }
            (last, before) = (corner, here);
        }
        self.0.drain(..count);
        !self.0.is_empty()
    }

    /// A unit vector, and the furthest that the cone's unit vectors are from it.
    pub fn cap(&self) -> (DVec3, f64) {
        let units = self.units();
        let axis = Aabb::of(units.iter().copied()).centre().normalize();
        let spread = units
            .iter()
            .map(|unit| unit.distance_squared(axis))
            .fold(0.0, f64::max);
        (axis, spread.sqrt())
    }

    /// On either side of the middle between its two furthest corners.
    pub fn halves(&self) -> impl Iterator<Item = Self> {
        let units = self.units();
        let chords = units.iter().flat_map(|a| units.iter().map(move |b| a - b));
        let longest = chords.max_by(|a, b| a.length_squared().total_cmp(&b.length_squared()));
        let wall = longest.unwrap_or_default().normalize_or_zero();
        [wall, -wall].into_iter().filter_map(|wall| {
            let mut half = self.clone();
            half.clip(wall).then_some(half)
        })
    }

    fn units(&self) -> SmallVec<[DVec3; 8]> {
        self.0.iter().map(|corner| corner.normalize()).collect()
    }
}
