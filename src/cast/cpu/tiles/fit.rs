//! Proving that a tile is monotone, one tile a lane. `docs/error-bound.md` has each bound.

use glam::DVec3;

use super::monotone::{MonotoneTile, ORDER, ROUNDINGS};
use crate::cast::camera::expansion::{Expansion, middles};
use crate::cast::camera::polynomial::{CameraPolynomial, place};
use crate::cast::camera::primary::{PrimaryRays, line_of};
use crate::cast::camera::tile::{TILE, Tile};
use crate::cast::cpu::jet::Point;
use crate::cast::cpu::polish::{PIXEL_NORMAL_ERROR, is_inside};
use crate::float::{Arithmetic, Lanes, Mask, Xyz, power_of_two};
use crate::roots::{horner, value_and_slope};
use crate::surface::Interior;

/// The steps from where a tile's march ended to the root on its middle ray.
const CENTRING_STEPS: usize = 4;
/// How much further a tile's slab reaches than its tangent plane would need to.
const HEADROOM: f64 = 1.2;
/// A difference that keeps this share of its operands is still far more exact than `f32`.
const LEAST_REMAINDER: f64 = power_of_two(-20);
/// A smaller term is dropped, since subnormal numbers are slow.
const NEGLIGIBLE: f64 = power_of_two(-48);
/// More than that and all underflows lose.
const LOST: f64 = power_of_two(-40);
/// Half a tile's side, in pixels.
const HALF: f64 = TILE as f64 / 2.0;

/// Those of these marched tiles that are monotone, in order, for tracing in the arithmetic
/// `single`. Each lies within `interior`.
#[inline(always)]
pub(in crate::cast) fn fit<V: Lanes<Scalar = f64>>(
    zero: V,
    single: Arithmetic,
    (primary, camera_space, interior): (&PrimaryRays, &CameraPolynomial, Option<&Interior>),
    tiles: &[Tile],
) -> Vec<MonotoneTile> {
    let Some(duals) = camera_space.duals else {
        return Vec::new();
    };
    let mut monotone_tiles = Vec::with_capacity(tiles.len());
    let mut expansion = Expansion::new(zero, camera_space, TILE);
    for (index, packet) in tiles.chunks(V::LEN).enumerate() {
        let offset = middles(zero, primary, TILE, packet);
        let start = zero.gather(|lane| packet[lane.min(packet.len() - 1)].start);
        expansion.aim(offset);
        let middle = centre(expansion.on_middle_ray(), start);
        expansion.go_to(middle);

        let slab = Slab::new(&expansion, (primary, camera_space), offset, [start, middle]);
        let mut holds = zero.first_lanes(packet.len()) & slab.is_steady & slab.is_in_front(primary);
        if let Some(interior) = interior.filter(|_| holds.any()) {
            holds = holds & slab.is_inside(primary, interior);
        }
        if holds.any() {
            let model = Model::new(&expansion, camera_space, &slab);
            let fitted = Fitted::new(&model, &slab, single, (camera_space, duals));
            let [constant, slope] = primary.tolerance;
            let tolerance = (slab.middle - slab.reach) * slope + constant;
            holds = holds & (fitted.doubt * slab.reach * 4.0).lt(tolerance) & fitted.is_sound;
            for lane in holds.lanes() {
                monotone_tiles.push(fitted.lane(&model, &slab, lane, index * V::LEN + lane));
            }
        }
    }
    monotone_tiles
}

/// A guess at the root that follows `start`, within `[-1, 1]`.
#[inline(always)]
fn centre<V: Lanes>(polynomial: &[V], start: V) -> V {
    let (zero, mut s) = (start.constant(0.0), start);
    for _ in 0..CENTRING_STEPS {
        let (value, slope) = value_and_slope(polynomial, s);
        let next = s - value / slope;
        s = V::select(next.abs().le(zero + 1.0), next, start);
    }
    s
}

/// The part of a tile's cone that is within `reach` of `middle`, where its roots are expected.
struct Slab<V: Lanes> {
    offset: [V; 2],
    middle: V,
    reach: V,
    /// A bound on the polynomial's error.
    noise: V,
    /// A lower bound on the magnitude of its slope along each ray, here and back to the tile's
    /// start.
    least_slope: V,
    /// Whether that is positive, and the slab is within the primary rays' range.
    is_steady: V::Mask,
}

impl<V: Lanes<Scalar = f64>> Slab<V> {
    #[inline(always)]
    fn new(
        expansion: &Expansion<'_, V>,
        (primary, camera_space): (&PrimaryRays, &CameraPolynomial),
        offset: [V; 2],
        [start, middle]: [V; 2],
    ) -> Self {
        let (axis, sway) = (&expansion.about_point, &expansion.sway);
        let (zero, degree) = (start.constant(0.0), camera_space.degree);
        // A slab that is thinner than it is wide would magnify the error of the slope through it.
        let width = (middle * camera_space.spread + 1.0)
            * (HALF * primary.point[1].length() / primary.direction[0].length());
        let reach = ((axis[0].abs() + sway[0]) * HEADROOM / axis[1].abs()).max(width);
        let furthest = reach.max(middle - start);

        let mut turn = zero;
        for power in (2..=degree).rev() {
            turn = (axis[power].abs() + sway[power]).mul_add(zero + power as f64, turn) * furthest;
        }
        let noise = horner(&expansion.noise, furthest);
        let least_slope = axis[1].abs() - (turn + sway[1] + noise * degree as f64 / reach) * 1.01;
        Self {
            offset,
            middle,
            reach,
            noise,
            least_slope,
            is_steady: least_slope.gt(zero)
                & reach.gt(zero)
                & (middle.abs() + reach).lt(zero + 1.0),
        }
    }

    /// Whether it is well in front of the camera.
    #[inline(always)]
    fn is_in_front(&self, primary: &PrimaryRays) -> V::Mask {
        let t = (self.middle - self.reach) * primary.t_half + primary.t_mid;
        t.gt(t.constant(primary.t_half * LEAST_REMAINDER))
    }

    /// Bounds are convex, so the ends of the four corner rays speak for all.
    #[inline(always)]
    fn is_inside(&self, primary: &PrimaryRays, interior: &Interior) -> V::Mask {
        let mut inside = self.is_steady;
        for [across, down] in [[-1.0, -1.0], [-1.0, 1.0], [1.0, -1.0], [1.0, 1.0]] {
            let [a, b] = self.offset;
            let (line, _) = line_of(
                primary,
                [a + across * (HALF - 0.5), b + down * (HALF - 0.5)],
            );
            for s in [self.middle - self.reach, self.middle + self.reach] {
                let (at, slack) = (line.direction.mul_add(s, line.point), line.slack);
                inside = inside & is_inside(interior, &Point::<V, V> { at, slack });
            }
        }
        inside
    }
}

/// An expansion in a monotone tile's variables, cut off at [`ORDER`].
struct Model<V> {
    terms: [[[V; ORDER + 1]; ORDER + 1]; ORDER + 1],
    /// The factor that makes the magnitude of the term in `u` alone 1.
    scale: V,
    /// The sums of the magnitudes of the terms that are kept, and of those that are not.
    size: V,
    tail: V,
    /// A bound on how fast each of the three slopes changes with `u`.
    bend: V,
}

impl<V: Lanes<Scalar = f64>> Model<V> {
    #[inline(always)]
    fn new(expansion: &Expansion<'_, V>, camera_space: &CameraPolynomial, slab: &Slab<V>) -> Self {
        let (given, stride) = (&expansion.about_point, camera_space.degree + 1);
        let zero = slab.reach.constant(0.0);
        let scale = (zero + 1.0) / (given[1].abs() * slab.reach);
        let mut terms = [[[zero; ORDER + 1]; ORDER + 1]; ORDER + 1];
        let (mut size, mut bend, mut tail, mut factor) = (zero, zero, zero, scale);
        for power in 0..stride {
            let kept = camera_space
                .line_length(power)
                .min((ORDER + 1).saturating_sub(power));
            for order in 0..kept {
                let mut of_order = zero;
                for b in 0..=order {
                    let term = given[place([order - b, b]) * stride + power] * factor;
                    terms[power][order - b][b] =
                        V::select(term.abs().lt(zero + NEGLIGIBLE), zero, term);
                    of_order = of_order + term.abs();
                }
                size = size + of_order;
                bend = bend + of_order * (power * order.max(power.saturating_sub(1))) as f64;
            }
            for line in place([kept, 0])..camera_space.lines_with(power) {
                tail = given[line * stride + power].abs().mul_add(factor, tail);
            }
            factor = factor * slab.reach;
        }
        Self {
            terms,
            scale,
            size,
            tail,
            bend,
        }
    }
}

/// What a [`MonotoneTile`] adds to its model, with `doubt` in `u`.
struct Fitted<V: Lanes> {
    residual: V,
    doubt: V,
    axes: [Xyz<V>; 3],
    flare: V,
    shortest_gradient: V,
    /// Whether some of the slab is left for roots, and no sum can overflow `f32`.
    is_sound: V::Mask,
}

impl<V: Lanes<Scalar = f64>> Fitted<V> {
    #[inline(always)]
    fn new(
        model: &Model<V>,
        slab: &Slab<V>,
        single: Arithmetic,
        (camera_space, duals): (&CameraPolynomial, [DVec3; 3]),
    ) -> Self {
        let (zero, order) = (slab.reach.constant(0.0), ORDER as f64);
        let rounding = model.size * single.gamma(ROUNDINGS) + LOST;
        let left_out = slab.noise.mul_add(model.scale, model.tail) * 1.01;
        let error = rounding + left_out;
        let doubt = error * 2.02 / (slab.least_slope * slab.reach * model.scale);

        let stretch = slab.middle * camera_space.spread + 1.0;
        let flare = slab.reach * camera_space.spread / stretch;
        let drift = (flare * 2.0 + model.bend) * doubt;
        let slope_error = rounding * order + left_out * camera_space.degree as f64 + drift;
        let (aspect, forward) = (slab.reach / (stretch * HALF), Xyz::constant(zero, duals[2]));
        let mut axes = [forward; 3];
        let mut gain = (flare.abs() * 3.0 + 1.0) * duals[2].length();
        for axis in 0..2 {
            let lean = slab.offset[axis] * -camera_space.spread;
            axes[axis] = forward.mul_add(lean, Xyz::constant(zero, duals[axis])) * aspect;
            gain = gain + (lean.abs() * duals[2].length() + duals[axis].length()) * aspect;
        }
        // Scaled so that the gradient errs by no more than a slope does.
        let unit = (zero + 1.0) / gain;
        Self {
            residual: error,
            doubt,
            axes: [axes[0] * unit, axes[1] * unit, axes[2] * unit],
            flare,
            shortest_gradient: slope_error * (1.01 / PIXEL_NORMAL_ERROR),
            is_sound: doubt.lt(zero + 0.5) & model.size.lt(zero + 1.0 / LEAST_REMAINDER),
        }
    }

    #[inline(always)]
    #[allow(clippy::needless_range_loop, reason = "the indices are powers")]
    fn lane(&self, model: &Model<V>, slab: &Slab<V>, lane: usize, tile: usize) -> MonotoneTile {
        let mut terms = [[[0.0; ORDER + 1]; ORDER + 1]; ORDER + 1];
        for power in 0..=ORDER {
            for a in 0..=ORDER - power {
                for b in 0..=ORDER - power - a {
                    terms[power][a][b] = model.terms[power][a][b].lane(lane) as f32;
                }
            }
        }
        let [across, down, forward] = &self.axes;
        let (reach, doubt) = (slab.reach.lane(lane), self.doubt.lane(lane));
        MonotoneTile {
            tile,
            middle: slab.middle.lane(lane),
            reach,
            doubt: doubt * reach,
            terms,
            residual: self.residual.lane(lane),
            // Lower by more than its own rounding to `f32`.
            limit: 1.0 - doubt - Arithmetic::WGSL.gamma(2),
            axes: [across.lane(lane), down.lane(lane), forward.lane(lane)],
            flare: self.flare.lane(lane),
            shortest_gradient: self.shortest_gradient.lane(lane),
        }
    }
}
