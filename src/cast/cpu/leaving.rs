//! The roots around a ray's origin, for rays that leave a surface.
//!
//! If one term of the polynomial along the ray outweighs all the others on a circle about `t = 0`,
//! then by Rouché's theorem the disc holds as many roots as that term's degree, complex ones
//! included. One root alone in such a disc is real, and is the nearest on the whole line.

use super::number::Tracked;
use super::restrict::Restriction;
use crate::cast::line::{is_moderate, line_at};
use crate::cast::ray::Ray;
use crate::float::{Lanes, Mask, Xyz, power_of_two};
use crate::surface::PreparedSurface;

/// The radii tried, in frame lengths: this, then an eighth of it, and so on.
const WIDEST: f64 = power_of_two(-4);
const RADII: usize = 16;

/// What is proven about the roots of one surface near `t = 0`.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Surroundings {
    /// No root has `|t|` this small, unless this is negative.
    pub clear: f64,
    /// Exactly one root has `|t| <= alone`, and it has `|t| < within`. If no such root was found,
    /// `within` is infinite.
    pub within: f64,
    pub alone: f64,
}

impl Surroundings {
    pub(in crate::cast) const UNKNOWN: Self = Self {
        clear: -1.0,
        within: f64::INFINITY,
        alone: 0.0,
    };
}

/// The surroundings of each ray's origin.
#[inline(always)]
pub(in crate::cast) fn survey<V: Lanes<Scalar = f64>>(
    zero: V,
    prepared: &PreparedSurface,
    rays: &[Ray],
) -> Vec<Surroundings> {
    let mut restriction = Restriction::<V, Tracked<V>>::new(zero, &prepared.polynomial);
    let mut found = Vec::with_capacity(rays.len());
    for packet in rays.chunks(V::LEN) {
        let ray = |lane: usize| &packet[lane.min(packet.len() - 1)];
        let origin = Xyz::gather(zero, |lane| ray(lane).origin);
        let direction = Xyz::gather(zero, |lane| ray(lane).direction);
        let mut line = line_at(prepared, origin, direction, zero);
        let pace = (zero + 1.0) / line.direction.largest();
        // In one product: a second would magnify what the first lost to underflow.
        line.direction = direction * (pace * prepared.scale);
        let (fits, lost) = restriction.restrict(&line, zero + WIDEST);
        let fits = fits & is_moderate(origin, direction);
        let (terms, noise) = (&restriction.coefficients, &restriction.noise);
        let (constant, linear) = (terms[0].abs(), terms.get(1).unwrap_or(&zero).abs());

        let (mut clear, mut within, mut alone) = (zero - 1.0, zero + f64::INFINITY, zero);
        let mut radius = WIDEST;
        for _ in 0..RADII {
            // The magnitudes of all terms on the circle, and all their errors.
            let mut all = zero;
            for (&term, &noise) in terms.iter().zip(noise).rev() {
                all = all.mul_add(zero + radius, term.abs() + noise);
            }
            let all = (all + lost) * (1.0 + V::ARITHMETIC.gamma(2 * terms.len() + 4));
            let none = fits & (constant * 2.0).gt(all);
            let one = fits & (linear * (2.0 * radius)).gt(all);
            let t = pace * radius;
            clear = V::select(none, clear.max(t), clear);
            alone = V::select(one, alone.max(t), alone);
            within = V::select(one, t, within);
            if !(!none).any() {
                break;
            }
            radius /= 8.0;
        }
        found.extend((0..packet.len()).map(|lane| Surroundings {
            clear: clear.lane(lane),
            within: within.lane(lane),
            alone: alone.lane(lane),
        }));
    }
    found
}
