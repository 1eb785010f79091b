//! The directions in which a point looks for what hides its sky.
//!
//! They are a sunflower's spiral on the unit disc, lifted to the hemisphere, so each stands for the
//! same share of the light on a matte surface. Each pixel shifts the spiral by its own amount,
//! which turns bands into a fine grain. The shifts are a Kronecker sequence laid along Hilbert's
//! curve: neighbours make up for each other's errors, but no step across the picture keeps giving
//! the same change of shift, so the grain has no weave.
//!
//! Nothing is random. Fractions are `u32` multiples of `2^-32`, which wrap exactly on any device.

use std::f32::consts::TAU;

use fearless_simd::Level;
use glam::{DVec2, DVec3};

use crate::cast::Fans;
use crate::float::{Lanes, Xyz, in_lanes, packets, power_of_two};

/// The fractional part of the golden ratio: the turn from each seed of a sunflower to the next.
const GOLDEN: u32 = 0x9e37_79b9;

/// The fractional part of the square root of 3, whose multiples keep out of step with those.
const ROOT_THREE: u32 = 0xbb67_ae85;

/// The grain repeats after two to this power of pixels.
const LEVELS: u32 = 8;

/// A pixel's directions, dealt out among its samples: with `n` of those, sample `s` takes the
/// directions `s`, `s + n`, `s + 2n` and so on.
pub(super) struct Sky {
    samples: usize,
    /// The turn from a sample's first direction to each of its own.
    turns: Vec<DVec2>,
    /// The length of a ray.
    distance: f64,
}

/// One sample's part of a spiral, at a point of a surface.
pub(super) struct Spiral {
    /// How many steps out its first direction is. The fraction is an odd multiple of `2^-13`, so
    /// its sum with an index is exact in `f32`, and no direction is level.
    steps: f64,
    /// Level and towards that direction, a quarter of a turn on, and up.
    axes: [DVec3; 3],
}

impl Sky {
    /// At least `count` directions, for a pixel that has this many samples.
    pub fn new(count: usize, samples: usize, distance: f64) -> Self {
        let firsts = (0..count as u32).step_by(samples);
        Self {
            samples,
            turns: Vec::from_iter(firsts.map(|index| on_circle(index.wrapping_mul(GOLDEN)))),
            distance,
        }
    }

    /// The directions that each sample takes.
    pub fn share(&self) -> usize {
        self.turns.len()
    }

    /// For one sample of the pixel in this column and row, at a point with this unit normal.
    #[inline]
    pub fn spiral(&self, pixel: [u32; 2], sample: u32, normal: DVec3) -> Spiral {
        let place = hilbert_index(pixel);
        let outwards = f64::from(place.wrapping_mul(GOLDEN) >> 19 | 1) * power_of_two(-13);
        let round = place.wrapping_mul(ROOT_THREE);
        let DVec2 { x: cos, y: sin } = on_circle(sample.wrapping_mul(GOLDEN).wrapping_add(round));
        let [tangent, bitangent] = tangents(normal);
        Spiral {
            steps: f64::from(sample) + outwards,
            axes: [
                tangent * cos + bitangent * sin,
                bitangent * cos - tangent * sin,
                normal,
            ],
        }
    }

    /// Fills the first [`Sky::share`] rows of some fans, which have a spiral each.
    pub fn aim(&self, spirals: &[Spiral], fans: &mut Fans) {
        in_lanes!(Level::new(), zero: f64s => self.aim_in_lanes(zero, spirals, fans));
    }

    #[inline(always)]
    fn aim_in_lanes<V: Lanes>(&self, zero: V, spirals: &[Spiral], fans: &mut Fans) {
        let area_of_a_step = 1.0 / (self.share() * self.samples) as f64;
        for packet in packets(spirals.len(), V::LEN) {
            let spiral = |lane: usize| &spirals[(packet.start + lane).min(packet.end - 1)];
            let across = Xyz::gather(zero, |lane| spiral(lane).axes[0].into());
            let along = Xyz::gather(zero, |lane| spiral(lane).axes[1].into());
            let up = Xyz::gather(zero, |lane| spiral(lane).axes[2].into());
            let mut steps = zero.gather(|lane| spiral(lane).steps);
            let live = zero.first_lanes(packet.len());
            for (row, turn) in self.turns.iter().enumerate() {
                let area = steps * area_of_a_step;
                let (radius, height) = (area.sqrt(), (-area + 1.0).sqrt());
                let level = across.mul_add(radius * turn.x, along * (radius * turn.y));
                let slots = (fans.slot(row, packet.start), live);
                fans.store(slots, up.mul_add(height, level), zero + self.distance);
                steps = steps + self.samples as f64;
            }
        }
    }
}

/// The cosine and the sine of a fraction of a turn.
fn on_circle(turn: u32) -> DVec2 {
    let (sin, cos) = (turn.cast_signed() as f32 * (TAU * power_of_two(-32) as f32)).sin_cos();
    DVec2::new(cos.into(), sin.into())
}

/// How far along Hilbert's curve a pixel is, within its square of the grain.
fn hilbert_index([mut x, mut y]: [u32; 2]) -> u32 {
    let mut index = 0;
    for level in (0..LEVELS).rev() {
        let (right, low) = (x >> level & 1, y >> level & 1);
        index = 4 * index + ((3 * right) ^ low);
        if low == 0 {
            (x, y) = if right == 1 { (!y, !x) } else { (y, x) };
        }
    }
    index
}

/// Completes a unit normal to an orthonormal basis (Duff et al., "Building an Orthonormal Basis,
/// Revisited"). Ours jumps below the equator, so that rounding cannot flip it on an upright wall.
fn tangents(normal: DVec3) -> [DVec3; 2] {
    let DVec3 { x, y, z } = normal;
    let sign = if z < -0.125 { -1.0 } else { 1.0 };
    let a = -1.0 / (sign + z);
    let b = x * y * a;
    [
        DVec3::new(1.0 + sign * x * x * a, sign * b, -sign * x),
        DVec3::new(b, sign + y * y * a, -y),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Those of one sample among `samples`.
    fn directions(pixel: [u32; 2], [sample, samples]: [usize; 2], normal: DVec3) -> Vec<DVec3> {
        let (sky, mut fans) = (Sky::new(32, samples, 1.0), Fans::default());
        fans.reset([DVec3::ZERO].into_iter(), sky.share());
        sky.aim(&[sky.spiral(pixel, sample as u32, normal)], &mut fans);
        let rays = fans.rays(&fans.filled());
        Vec::from_iter(rays.iter().map(|ray| DVec3::from(ray.direction)))
    }

    #[test]
    fn directions_follow_the_cosine_law() {
        for z in [6.0, -0.1, -6.0] {
            let normal = DVec3::new(2.0, -3.0, z).normalize();
            let all = Vec::from_iter((0..64).flat_map(|i| directions([i, 8], [0, 1], normal)));
            assert!(all.iter().all(|d| d.is_normalized() && d.dot(normal) > 0.0));
            let mean = all.iter().sum::<DVec3>() / all.len() as f64;
            assert!(mean.distance(normal * 2.0 / 3.0) < 0.005, "{mean}");
        }
    }

    #[test]
    fn the_samples_of_a_pixel_deal_out_its_directions() {
        let whole = directions([3, 8], [0, 1], DVec3::X);
        for (index, direction) in whole.iter().enumerate() {
            let dealt = directions([3, 8], [index % 16, 16], DVec3::X)[index / 16];
            assert!(dealt.distance(*direction) < 1e-6, "{index}");
        }
    }

    /// A weave is an error that comes back after some step across the picture.
    #[test]
    fn the_grain_under_an_overhang_has_no_weave() {
        const SIDE: usize = 64;
        let overhang = DVec3::new(0.8, 0.36, 0.48);
        let hidden = |at: usize| {
            let directions = directions([at % SIDE, at / SIDE].map(|x| x as u32), [0, 1], DVec3::Z);
            directions.iter().filter(|d| d.dot(overhang) > 0.6).count() as f64
        };
        let mut errors = Vec::from_iter((0..SIDE * SIDE).map(hidden));
        let mean = errors.iter().sum::<f64>() / errors.len() as f64;
        errors.iter_mut().for_each(|error| *error -= mean);
        let covariance = |step: usize| -> f64 {
            let shifted = errors.iter().cycle().skip(step);
            errors.iter().zip(shifted).map(|(a, b)| a * b).sum()
        };
        for step in 1..16 * SIDE {
            assert!(covariance(step) < 0.4 * covariance(0), "{step}");
        }
    }
}
