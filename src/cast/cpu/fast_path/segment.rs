//! Where a ray runs through a surface's region.
//!
//! The ends of a chord need only be on the safe side, so they are found in `f32`.

use crate::cast::line::{Line, chord, locate};
use crate::cast::queue::Packet;
use crate::float::{Arithmetic, Lanes, Xyz, power_of_two};
use crate::surface::{Extent, PreparedSurface, Region};

/// In the frame, a line's squared speed and squared distance stay under this, and the speed's over
/// its reciprocal. So does the squared radius of a region's ball, and nothing overflows in `f32`.
const MODERATE: f64 = power_of_two(60);

/// A flat surface halves every chord of its box, and the very middle is a seam of the exclusion
/// test.
const ABOUT_HALF: f64 = 0.5003;

/// The points `middle + s * heading` in the frame, for `s` in `[-1, 1]`. The first of them is
/// hardly before `tmin`, where a root often lies just behind.
pub(super) struct RaySegment<V: Lanes> {
    pub middle: Xyz<V>,
    pub heading: Xyz<V>,
    /// The ray's parameter is `t_mid + s * t_half`.
    pub t_mid: V,
    pub t_half: V,
    /// The rays that surely miss the region.
    pub misses: V::Mask,
    /// Those others whose segment holds all of the ray that is in the region, and lies in the cube.
    pub holds: V::Mask,
}

/// A cube about the frame's origin that holds every segment through a region, with room to spare.
#[derive(Clone, Copy)]
pub(super) struct Cube<'a> {
    pub prepared: &'a PreparedSurface,
    pub region: &'a Region,
    pub radius: f64,
    /// A bound on the error of each coordinate of a segment's point, as it is computed.
    pub slack: f64,
}

impl<'a> Cube<'a> {
    /// `None` if the surface has no bounds, or is too far from the origin for its size.
    pub(super) fn around(prepared: &'a PreparedSurface) -> Option<Self> {
        let Extent::Within(region) = &prepared.extent else {
            return None;
        };
        let [low, high] = region.corners;
        let radius = low.abs().max(high.abs()).max_element() + power_of_two(-7);
        let off_centre = prepared.center.abs().max_element() * prepared.scale;
        let slack = Arithmetic::DOUBLE.gamma(2) * off_centre + Arithmetic::DOUBLE.gamma(5) * radius;
        (radius <= 2.0 && slack < power_of_two(-10)).then_some(Self {
            prepared,
            region,
            radius,
            slack,
        })
    }

    /// `single` is a zero of `f32` with as many lanes.
    #[inline(always)]
    pub(super) fn segment<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        single: W,
        packet: &Packet<V>,
    ) -> RaySegment<V> {
        let (zero, scale) = (packet.ray.constant(0.0), self.prepared.scale);
        let (direction, [tmin, tmax]) = (packet.direction, packet.range);
        let offset = Xyz::constant(zero, self.prepared.center) - packet.origin;
        let square = direction.dot(direction);
        let t_near = offset.dot(direction) / square;
        let near = self.point_at(packet, t_near);
        let (square, limit) = (square * (scale * scale), zero + MODERATE);
        let is_moderate =
            near.dot(near).lt(limit) & square.lt(limit) & square.gt(zero + 1.0 / MODERATE);

        let point = near.rounded_to(single);
        let line = Line {
            point,
            direction: (direction * zero.splat(scale)).rounded_to(single),
            slack: (point.largest() + self.radius) * W::ARITHMETIC.gamma(4) + self.slack,
        };
        let [enter, leave] = chord(self.region, &line);
        let error = t_near.abs() * V::ARITHMETIC.gamma(4);
        let start = tmin.max(t_near - error + zero.convert(enter));
        let end = tmax.min(t_near + error + zero.convert(leave));

        let t_mid = (end - start).mul_add(zero.splat(ABOUT_HALF), start);
        let t_half = (t_mid - start).max(end - t_mid) * (1.0 + V::ARITHMETIC.gamma(4));
        let (middle, heading) = (self.point_at(packet, t_mid), direction * (t_half * scale));
        let reach = middle.abs() + heading.abs();
        let room = zero + (self.radius - power_of_two(-8) - self.slack);
        let fits = reach.x.le(room) & reach.y.le(room) & reach.z.le(room);
        RaySegment {
            middle,
            heading,
            t_mid,
            t_half,
            misses: is_moderate & start.gt(end),
            holds: is_moderate & start.le(end) & fits,
        }
    }

    /// In the frame. Within the cube, its error is covered by the slack.
    #[inline(always)]
    fn point_at<V: Lanes<Scalar = f64>>(&self, packet: &Packet<V>, t: V) -> Xyz<V> {
        locate(self.prepared, packet.origin, packet.direction, t).0
    }
}
