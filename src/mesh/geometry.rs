//! Boxes, and nearest points on simplices.

use glam::DVec3;

/// A closed box along the axes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Aabb {
    pub min: DVec3,
    pub max: DVec3,
}

impl Aabb {
    pub const EMPTY: Self = Self {
        min: DVec3::INFINITY,
        max: DVec3::NEG_INFINITY,
    };

    #[inline]
    pub fn of(points: impl IntoIterator<Item = DVec3>) -> Self {
        let mut aabb = Self::EMPTY;
        for point in points {
            (aabb.min, aabb.max) = (aabb.min.min(point), aabb.max.max(point));
        }
        aabb
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    #[inline]
    pub fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        (self.min - other.max)
            .max(other.min - self.max)
            .max_element()
            <= 0.0
    }

    #[inline]
    pub fn centre(&self) -> DVec3 {
        self.min.midpoint(self.max)
    }

    /// The longest side; 0 if it is empty.
    pub fn size(&self) -> f64 {
        (self.max - self.min).max_element().max(0.0)
    }

    #[inline]
    pub fn distance_squared(&self, point: DVec3) -> f64 {
        let beyond = (self.min - point).max(point - self.max);
        beyond.max(DVec3::ZERO).length_squared()
    }
}

#[inline]
pub(super) fn nearest_on_segment(point: DVec3, [a, b]: [DVec3; 2]) -> DVec3 {
    let share = (point - a).dot(b - a) / a.distance_squared(b).max(f64::MIN_POSITIVE);
    a + share.clamp(0.0, 1.0) * (b - a)
}

/// About the nearest point of a triangle, whose corners may coincide. However thin that is, this
/// is a convex combination of them, so its distance is never too short by more than its rounding.
pub(super) fn nearest_on_triangle(point: DVec3, [a, b, c]: [DVec3; 3]) -> DVec3 {
    let (u, v, w) = (b - a, c - a, point - a);
    let normal = u.cross(v);
    let (s, t) = (w.cross(v).dot(normal), u.cross(w).dot(normal));
    let whole = normal.length_squared();
    if whole > 0.0 && s >= 0.0 && t >= 0.0 && s + t <= whole {
        return a + (s * u + t * v) / whole;
    }
    let mut best = a;
    for (is_beyond, side) in [
        (t <= 0.0, [a, b]),
        (s <= 0.0, [a, c]),
        (s + t >= whole, [b, c]),
    ] {
        if is_beyond {
            let near = nearest_on_segment(point, side);
            if near.distance_squared(point) < best.distance_squared(point) {
                best = near;
            }
        }
    }
    best
}

#[inline]
pub(super) fn distance_to_triangle(point: DVec3, triangle: [DVec3; 3]) -> f64 {
    nearest_on_triangle(point, triangle).distance(point)
}

/// The index of the corner at which the longest side begins, and that side's length.
#[inline]
pub(super) fn longest_side([a, b, c]: [DVec3; 3]) -> (usize, f64) {
    let sides = DVec3::new(
        a.distance_squared(b),
        b.distance_squared(c),
        c.distance_squared(a),
    );
    (sides.max_position(), sides.max_element().sqrt())
}

#[inline]
pub(super) fn centroid([a, b, c]: [DVec3; 3]) -> DVec3 {
    (a + b + c) / 3.0
}
