//! A ray in a surface's frame, with a bound on the error of getting there, and its chord through a
//! region.

use crate::float::{Lanes, Ring, Xyz, power_of_two};
use crate::surface::{LENGTH_BITS, PreparedSurface, Region};

/// The points `point + s * direction`, in frame coordinates.
#[derive(Clone, Copy)]
pub(super) struct Line<V, R = V> {
    pub point: Xyz<R>,
    pub direction: Xyz<R>,
    /// How far each coordinate may be from the true ray's, beyond two roundings of each number.
    pub slack: V,
}

/// Whether floating point can take a ray with no fear of overflow.
#[inline(always)]
pub(super) fn is_moderate<V: Lanes>(origin: Xyz<V>, direction: Xyz<V>) -> V::Mask {
    let (distance, speed) = (origin.abs().sum(), direction.abs().sum());
    (distance + speed).le(speed.constant(power_of_two(LENGTH_BITS)))
        & speed.constant(power_of_two(-LENGTH_BITS)).le(speed)
}

/// The ray's point at `t` in frame coordinates, and a bound on the error of each.
#[inline(always)]
pub(super) fn locate<V: Lanes<Scalar = f64>, R: Ring<V>>(
    prepared: &PreparedSurface,
    origin: Xyz<V>,
    direction: Xyz<V>,
    t: V,
) -> (Xyz<R>, V) {
    let center = Xyz::constant(t, prepared.center);
    let scale = R::from_parts(t.constant(prepared.scale), t.constant(0.0));
    let x = R::coordinate(origin.x, direction.x, t, center.x);
    let y = R::coordinate(origin.y, direction.y, t, center.y);
    let z = R::coordinate(origin.z, direction.z, t, center.z);
    let point = Xyz {
        x: x.0.times(scale),
        y: y.0.times(scale),
        z: z.0.times(scale),
    };
    let relative = R::ARITHMETIC.gamma(2) * prepared.scale;
    let underflow = R::ARITHMETIC.underflow * (1.0 + prepared.scale);
    (point, x.1.max(y.1).max(z.1) * relative + underflow)
}

/// The ray in frame coordinates, with its parameter counted from `t`.
#[inline(always)]
pub(super) fn line_at<V: Lanes<Scalar = f64>>(
    prepared: &PreparedSurface,
    origin: Xyz<V>,
    direction: Xyz<V>,
    t: V,
) -> Line<V> {
    let (point, slack) = locate(prepared, origin, direction, t);
    let direction = direction * t.constant(prepared.scale);
    Line {
        point,
        direction,
        slack,
    }
}

/// A range of the line's parameter that holds every point of the true ray within `region`. It is
/// reversed if there is none.
///
/// Each end is exact for a region that rounding has moved a little, so the region is grown first
/// by more than that.
#[inline(always)]
pub(super) fn chord<V: Lanes>(region: &Region, line: &Line<V>) -> [V; 2] {
    let Line {
        point,
        direction,
        slack,
    } = *line;
    let (zero, one) = (slack.constant(0.0), slack.constant(1.0));
    let [low, high] = region.corners;
    let size = point.largest() + low.abs().max(high.abs()).max_element();
    let margin = size * V::ARITHMETIC.gamma(16) + slack * 2.0;
    let least_speed = direction.largest() * V::ARITHMETIC.unit;

    let (mut enter, mut leave) = (zero + f64::NEG_INFINITY, zero + f64::INFINITY);
    for axis in 0..3 {
        let (start, speed) = (point.axes()[axis], direction.axes()[axis]);
        let pace = speed.sign() / speed.abs().max(least_speed);
        let at_low = (-margin + low[axis] - start) * pace;
        let at_high = (margin + high[axis] - start) * pace;
        enter = enter.max(at_low.min(at_high));
        leave = leave.min(at_low.max(at_high));
    }

    if let Some((center, radius)) = region.ball {
        let size = size + (center.abs().max_element() + radius);
        let radius = size * V::ARITHMETIC.gamma(64) + slack * 2.0 + radius;
        let offset = point - Xyz::constant(zero, center);
        let pace = one / direction.dot(direction);
        let middle = -(offset.dot(direction) * pace);
        let nearest = direction.mul_add(middle, offset);
        let room = radius * radius - nearest.dot(nearest);
        let half = (room.max(zero) * pace).sqrt();
        enter = enter.max(middle - half);
        leave = V::select(
            room.lt(zero),
            zero + f64::NEG_INFINITY,
            leave.min(middle + half),
        );
    }
    [enter, leave]
}
