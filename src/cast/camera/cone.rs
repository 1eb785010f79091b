//! How far all the rays through a square of the picture are surely clear of the surface.
//!
//! The rays fill a cone, which is clear for as long as the constant term of an expansion outweighs
//! the terms that work against it. See `docs/error-bound.md`.

use super::expansion::{Expansion, middles};
use super::polynomial::CameraPolynomial;
use super::primary::line_of;
use super::tile::{TILE, Tile};
use super::visible::VisibleSurface;
use crate::cast::line::{Line, chord};
use crate::float::{Arithmetic, Lanes, Mask};
use crate::roots::horner;

/// The most steps for one cone. What is left falls to the rays themselves.
const STEPS: usize = 24;
/// The halvings in the search for the length of a step, on a logarithmic scale.
const HALVINGS: usize = 5;
/// A start is one that `f32` can resume from.
const LATTICE: f64 = Arithmetic::WGSL.lattice;

/// Moves each tile's `start` on as far as it can, or to infinity if no ray in it meets the surface.
/// That holds for the whole square of `side` pixels. If that is a tile, and the degree does not
/// suit tiles, only the bounds are taken into account.
#[inline(always)]
pub(in crate::cast) fn march_cones<V: Lanes<Scalar = f64>>(
    zero: V,
    (visible, camera_space): (VisibleSurface<'_>, &CameraPolynomial),
    side: u32,
    tiles: &mut [Tile],
) {
    let mut expansion = match side > TILE || camera_space.suits_tiles() {
        true => Some(Expansion::new(zero, camera_space, side)),
        false => None,
    };
    let width = camera_space.half_width(side);
    // A step much shorter than the cone is wide is not worth taking.
    let shortest = (0.5 * camera_space.depth_of(side)).clamp(LATTICE, 1.0);
    for packet in tiles.chunks_mut(V::LEN) {
        let offset = middles(zero, visible.primary, side, packet);
        let (axis, _) = line_of(visible.primary, offset);
        let slack = (axis.slack + width) * 1.01;
        let [enter, leave] = chord(visible.region, &Line { slack, ..axis });
        let given = zero.gather(|lane| packet[lane.min(packet.len() - 1)].start);
        let (given, leave) = (given.max(enter), leave.min(zero + 1.0));

        let mut reached = given;
        let mut active = reached.le(leave);
        if let Some(expansion) = expansion.as_mut().filter(|_| active.any()) {
            expansion.aim(offset);
            for _ in 0..STEPS {
                expansion.go_to(V::select(active, reached, zero));
                let (run, is_clear) = clear_run(expansion, shortest);
                reached = V::select(active & is_clear, reached + run, reached);
                active = active & is_clear & reached.le(leave);
                if !active.any() {
                    break;
                }
            }
        }
        // Stopping short keeps a ray's first sign clear of the noise.
        let start = ((reached - shortest).max(given) * (1.0 / LATTICE)).floor() * LATTICE;
        let start = V::select(reached.gt(leave), zero + f64::INFINITY, start);
        for (lane, tile) in packet.iter_mut().enumerate() {
            tile.start = start.lane(lane);
        }
    }
}

/// A run from the expansion's point, and the lanes in which the cone is clear for that long.
#[inline(always)]
fn clear_run<V: Lanes<Scalar = f64>>(
    expansion: &mut Expansion<'_, V>,
    shortest: f64,
) -> (V, V::Mask) {
    let axis = &expansion.about_point;
    let (zero, side) = (axis[0].constant(0.0), axis[0].sign());
    let (height, rise) = (axis[0].abs(), (axis[1] * side).max(zero));

    // All that can bring the polynomial nearer to zero, with room for the rounding of these sums.
    let threat = &mut expansion.sway;
    for (power, (sum, &noise)) in threat.iter_mut().zip(&expansion.noise).enumerate() {
        let fall = if power == 0 {
            zero
        } else {
            (-(axis[power] * side)).max(zero)
        };
        *sum = (*sum + noise + fall) * 1.01;
    }

    // The margin is concave in the run, so its two ends speak for all between them.
    let (mut short, mut long) = (zero + shortest, zero + 2.0);
    let is_clear = height.gt(threat[0]) & rise.mul_add(short, height).gt(horner(threat, short));
    for _ in 0..HALVINGS {
        let middle = (short * long).sqrt();
        let holds = rise.mul_add(middle, height).gt(horner(threat, middle));
        (short, long) = (
            V::select(holds, middle, short),
            V::select(holds, long, middle),
        );
    }
    // Shortened, so that it stays proven once it has been added to a position.
    (short - V::ARITHMETIC.gamma(8), is_clear)
}
