//! The directions in which a point looks for what hides its sky.
//!
//! They are a sunflower's spiral on the unit disc, lifted to the hemisphere, so each stands for the
//! same share of the light on a matte surface. Each pixel shifts the spiral by its own amount, which
//! turns bands into a fine grain. The shifts are a Kronecker sequence laid along Hilbert's curve:
//! neighbours still make up for each other's errors, but no step across the picture repeats a
//! change of shift, so the grain has no weave.
//!
//! Nothing is random. Fractions are `u32` multiples of `2^-32`, which wrap exactly on any device.

use std::f64::consts::TAU;

use glam::DVec3;

use crate::float::power_of_two;

/// The fractional part of the golden ratio: the turn from each seed of a sunflower to the next.
const GOLDEN: u32 = 0x9e37_79b9;

/// The fractional part of the square root of 3, whose multiples keep out of step with those.
const ROOT_THREE: u32 = 0xbb67_ae85;

/// The grain repeats after two to this power of pixels.
const LEVELS: u32 = 8;

/// The spiral of one pixel.
pub(super) struct Sky {
    count: f64,
    /// The shift outwards, in steps of the spiral. It is an odd multiple of `2^-13`, so its sum
    /// with an index is exact in `f32`, and no direction is level.
    outwards: f64,
    /// The shift round, as a fraction of a turn.
    round: u32,
}

impl Sky {
    /// `count` directions for the pixel in this column and row.
    pub fn new(pixel: [u32; 2], count: usize) -> Self {
        let place = hilbert_index(pixel);
        Self {
            count: count as f64,
            outwards: f64::from(place.wrapping_mul(GOLDEN) >> 19 | 1) * power_of_two(-13),
            round: place.wrapping_mul(ROOT_THREE),
        }
    }

    /// The unit direction with this index, strictly above the plane with this unit normal.
    pub fn direction(&self, index: usize, normal: DVec3) -> DVec3 {
        let steps = index as f64 + self.outwards;
        let radius = (steps / self.count).sqrt();
        let height = ((self.count - steps) / self.count).sqrt();
        let turn = (index as u32).wrapping_mul(GOLDEN).wrapping_add(self.round);
        let (sin, cos) = (f64::from(turn) * (TAU * power_of_two(-32))).sin_cos();
        let [tangent, bitangent] = tangents(normal);
        (tangent * cos + bitangent * sin) * radius + normal * height
    }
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

    #[test]
    fn directions_follow_the_cosine_law() {
        let (sky, normal) = (Sky::new([3, 8], 256), DVec3::new(2.0, -3.0, 6.0) / 7.0);
        let sum: DVec3 = (0..256).map(|index| sky.direction(index, normal)).sum();
        assert!((sum / 256.0).distance(normal * 2.0 / 3.0) < 0.01, "{sum}");
    }
}
