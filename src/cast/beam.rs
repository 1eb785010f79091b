//! A camera's rays in one surface's frame, in a form from which a kernel can make them.

use glam::DVec3;

use super::RayGrid;
use super::frustum::Frustum;
use crate::float::{Arithmetic, power_of_two};
use crate::surface::{Placement, Region};

/// The rays `point + s * direction` for `s` in `[-1, 1]`, which spans the depth of the region.
///
/// The points lie on a plane through the region, however far away the camera is, so rounding them
/// to `f32` costs nothing extra.
#[derive(Clone, Copy, Debug)]
pub(super) struct Beam {
    /// The position in the picture from which offsets are counted: a pixel's centre near the region.
    pub reference: [f64; 2],
    /// Each is a base, a change for each column of offset, and a change for each row.
    pub point: [DVec3; 3],
    pub direction: [DVec3; 3],
    /// How far each coordinate of these rays may be from the grid's own.
    pub slack: f64,
    /// The grid's parameter is `t = t_mid + s * t_half`.
    pub t_mid: f64,
    pub t_half: f64,
    pub is_perspective: bool,
    /// The grid's tolerance in `s`: a constant, and a multiple of `s`.
    pub tolerance: [f64; 2],
}

/// How the search of a camera's ray opens.
#[derive(Clone, Copy)]
pub(super) struct Opening {
    /// The first window's width, times the degree.
    pub first_width: f64,
    /// How far beyond the ray's start its polynomial may be expanded.
    pub lead: f64,
}

impl Opening {
    /// Where tiles are marched, a ray starts close to the surface. Otherwise its root may be far off.
    #[inline(always)]
    pub(super) fn at_degree(degree: usize) -> Self {
        let (first_width, lead) = match degree <= Frustum::TILE_DEGREE_LIMIT {
            true => (0.75, 0.0625),
            false => (2.0, 2.0),
        };
        Self { first_width, lead }
    }
}

impl Beam {
    /// The roundings that a kernel gives each term of a point: the constant and the offset, which
    /// are rounded to nearest and so count as one; their product; a sum of three; the step along
    /// the ray; and a sum of four in any order. As written, with no halves, there are seven.
    pub(super) const ROUNDINGS: usize = 8;

    /// `None` if the view is too extreme for a kernel to make its rays.
    pub(super) fn new(grid: &RayGrid, placement: &Placement, region: &Region) -> Option<Self> {
        let scale = placement.scale;
        let [low, high] = region.corners;
        let eye = (grid.position - placement.center) * scale;
        let to_middle = low.midpoint(high) - eye;

        // The picture's axes are at right angles to the view, so `t` is depth, but for `lean` below.
        let depth = to_middle.dot(grid.forward);
        let thickness = ((high - low) / 2.0).dot(grid.forward.abs());
        let thickness = 1.01 * thickness + 1.0 / 64.0;
        let (near, far) = (
            (depth - thickness).max(-FRONT),
            (depth + thickness).max(1.0),
        );
        let (t_mid, t_half) = (near.midpoint(far) / scale, (far - near) / 2.0 / scale);

        let pixel = grid.pitch()
            * if grid.is_perspective {
                depth.max(1.0)
            } else {
                scale
            };
        let offsets = [to_middle.dot(grid.right), -to_middle.dot(grid.up)];
        let reference = [0, 1].map(|axis| {
            let size = f64::from(grid.size[axis]);
            (size / 2.0 + offsets[axis] / pixel)
                .floor()
                .clamp(0.0, size - 1.0)
                + 0.5
        });
        let ray = grid.ray(reference[0], reference[1]);
        let steps = [grid.right, -grid.up].map(|axis| axis * grid.pitch() * scale);
        let (point_gain, direction_gain) = if grid.is_perspective {
            (t_mid, t_half)
        } else {
            (1.0, 0.0)
        };

        // A few roundings of the largest length involved, in the grid's rays and in these.
        let travel = (t_mid.abs() + t_half)
            * if grid.is_perspective {
                1.0 + grid.radius()
            } else {
                1.0
            };
        let window = if grid.is_perspective {
            0.0
        } else {
            grid.radius()
        };
        let size = (grid.position.abs() + placement.center.abs()).max_element() + travel + window;
        let [constant, slope] = grid.tolerance();
        let beam = Self {
            reference,
            point: [
                (DVec3::from(ray.at(t_mid)) - placement.center) * scale,
                steps[0] * point_gain,
                steps[1] * point_gain,
            ],
            direction: [
                DVec3::from(ray.direction) * t_half * scale,
                steps[0] * direction_gain,
                steps[1] * direction_gain,
            ],
            slack: Arithmetic::DOUBLE.gamma(48) * size * scale + Arithmetic::WGSL.underflow,
            t_mid,
            t_half,
            is_perspective: grid.is_perspective,
            tolerance: [(constant + slope * t_mid) / t_half, slope],
        };
        // An `up` that is nearly along the view gives axes that are well off a right angle to it.
        let skew = grid.right.dot(grid.forward).abs() + grid.up.dot(grid.forward).abs();
        let longest = (travel + window) * scale;
        let lean = skew * longest;
        let holds_region = beam.slack + lean < power_of_two(-12);
        // In a wider view, a direction could round to zero in `f32`.
        let directions_fit = !grid.is_perspective || grid.radius() < power_of_two(16);
        (holds_region && longest < power_of_two(40) && directions_fit).then_some(beam)
    }
}

/// How far behind the camera a beam may start, so that rounding cannot make it start in front.
const FRONT: f64 = power_of_two(-30);
