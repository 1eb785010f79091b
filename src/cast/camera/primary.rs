//! A camera's rays in one surface's frame, in a polynomial from which a kernel can make them.

use glam::DVec3;

use super::grid::RayGrid;
use crate::cast::line::Line;
use crate::float::{Arithmetic, Lanes, Xyz, power_of_two};
use crate::surface::{PreparedSurface, Region};

/// The rays `point + s * direction` for `s` in `[-1, 1]`, which spans the depth of the region.
///
/// The points lie on a plane through the region, however far away the camera is, so rounding them
/// to `f32` costs nothing extra.
#[derive(Clone, Copy, Debug)]
pub(in crate::cast) struct PrimaryRays {
    /// The position in the picture from which offsets are counted: a pixel's centre near the
    /// region.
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

impl PrimaryRays {
    /// The roundings that a kernel gives each term of a point: the constant and the offset, which
    /// are rounded to nearest and so count as one; their product; a sum of three; the step along
    /// the ray; and a sum of four in any order. As written, with no halves, there are seven.
    pub(in crate::cast) const ROUNDINGS: usize = 8;

    /// `None` if the view is too extreme for a kernel to make its rays.
    pub(in crate::cast) fn new(
        grid: &RayGrid,
        prepared: &PreparedSurface,
        region: &Region,
    ) -> Option<Self> {
        let scale = prepared.scale;
        let [low, high] = region.corners;
        let eye = (grid.position - prepared.center) * scale;
        let to_middle = low.midpoint(high) - eye;

        // The picture's axes are at right angles to the view, so `t` is depth, but for `lean`
        // below.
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
        let size = (grid.position.abs() + prepared.center.abs()).max_element() + travel + window;
        let [constant, slope] = grid.tolerance();
        let primary = Self {
            reference,
            point: [
                (DVec3::from(ray.at(t_mid)) - prepared.center) * scale,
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
        let holds_region = primary.slack + lean < power_of_two(-12);
        // In a wider view, a direction could round to zero in `f32`.
        let directions_fit = !grid.is_perspective || grid.radius() < power_of_two(16);
        (holds_region && longest < power_of_two(40) && directions_fit).then_some(primary)
    }
}

/// How far behind the camera the rays may start, so that rounding cannot make them start in front.
const FRONT: f64 = power_of_two(-30);

/// The rays at these offsets from the primary rays' reference, and how much of their slack comes
/// from making the point and from making the direction.
#[inline(always)]
pub(in crate::cast) fn line_of<V: Lanes>(
    primary: &PrimaryRays,
    [across, down]: [V; 2],
) -> (Line<V>, [V; 2]) {
    let (point, point_error) = interpolate(&primary.point, across, down);
    let (direction, direction_error) = interpolate(&primary.direction, across, down);
    let slack = point_error + direction_error + primary.slack;
    (
        Line {
            point,
            direction,
            slack,
        },
        [point_error, direction_error],
    )
}

/// `base + across * per_column + down * per_row`, and a bound on the error of each coordinate.
#[inline(always)]
fn interpolate<V: Lanes>(terms: &[DVec3; 3], across: V, down: V) -> (Xyz<V>, V) {
    let [base, per_column, per_row] = *terms;
    let value = Xyz::constant(across, per_row).mul_add(down, Xyz::constant(across, base));
    let size = across.abs() * per_column.abs().max_element()
        + down.abs() * per_row.abs().max_element()
        + base.abs().max_element();
    let value = Xyz::constant(across, per_column).mul_add(across, value);
    (value, size * V::ARITHMETIC.gamma(PrimaryRays::ROUNDINGS))
}
