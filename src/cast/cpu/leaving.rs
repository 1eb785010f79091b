//! The roots around a ray's origin, for rays that leave a surface.
//!
//! If one term of the polynomial along the ray outweighs all the others on a circle about `t = 0`,
//! then by Rouché's theorem the disc holds as many roots as that term's degree, complex ones
//! included. One root alone in such a disc is real, and is the nearest on the whole line.

use glam::DVec3;

use super::number::Tracked;
use super::restrict::Restriction;
use crate::cast::answers::Answers;
use crate::cast::line::{is_moderate, line_at};
use crate::cast::queue::{Packet, Queue};
use crate::cast::ray::Ray;
use crate::cast::rung::Target;
use crate::float::{Arithmetic, Lanes, Mask, in_lanes, power_of_two};
use crate::surface::{PreparedSurface, Surface};

/// The radii tried, in frame lengths: this, then an eighth of it, and so on.
const WIDEST: f64 = power_of_two(-4);
const RADII: usize = 16;

/// For each ray of a queue, the surface that it [leaves](Ray::leaving), and a `tmin` there which
/// skips just the root that it leaves. Empty if no ray is leaving.
pub(in crate::cast) struct Departures(Vec<Option<(usize, f64)>>);

impl Departures {
    /// A leaving ray whose root cannot be told from its neighbours becomes doubtful.
    pub(in crate::cast) fn find(
        surfaces: &[Surface],
        targets: &[Target<'_>],
        queue: &Queue<'_>,
        answers: &mut Answers<'_>,
    ) -> Self {
        if targets.is_empty() || !queue.any_leaves() {
            return Self(Vec::new());
        }
        let rays = queue.rays();
        let places = Vec::from_iter((0..rays.len()).filter(|&place| rays[place].leaving));
        let leaving = Vec::from_iter(places.iter().map(|&place| rays[place]));
        let survey = |target: &Target<'_>| {
            let prepared = target.prepared;
            in_lanes!(target.level, zero: f64s => survey(zero, prepared, &leaving))
        };
        let surveys: Vec<Vec<Surroundings>> = targets.iter().map(survey).collect();

        let mut departures = vec![None; rays.len()];
        for (i, (ray, place)) in leaving.iter().zip(places).enumerate() {
            let around = |surface: usize| surveys[surface][i];
            let surface = match ray.named_surface() {
                None if surfaces.len() > 1 => nearest(ray, surfaces, around),
                named => named.or(Some(0)),
            };
            if let Some((surface, left)) = surface.map(|surface| (surface, around(surface)))
                && left.within.is_finite()
                && ray.tmin >= -left.alone
            {
                departures[place] = Some((surface, left.alone));
            } else {
                answers.doubt(queue.index(place));
            }
        }
        Self(departures)
    }

    pub(in crate::cast) fn any_from(&self, surface: usize) -> bool {
        self.0.iter().flatten().any(|&(left, _)| left == surface)
    }

    /// The `t` before which the ray at this place has no root that counts on this surface.
    pub(in crate::cast) fn start(&self, place: usize, surface: usize) -> f64 {
        match self.0.get(place) {
            Some(&Some((left, tmin))) if left == surface => tmin,
            _ => f64::NEG_INFINITY,
        }
    }
}

/// The surface that is [nearest](Ray::leaving) to a ray's origin, if that can be proven.
fn nearest(
    ray: &Ray,
    surfaces: &[Surface],
    around: impl Fn(usize) -> Surroundings,
) -> Option<usize> {
    let speed = DVec3::from(ray.direction).abs().element_sum();
    // Each surface is further than the first of these, and nearer than the second.
    let remoteness = |index: usize| {
        let Surroundings { clear, within, .. } = around(index);
        let [least, most] = (surfaces[index].bounds())
            .map_or([0.0; 2], |bounds| bounds.distance_bounds(ray.origin.into()));
        let rounding = Arithmetic::DOUBLE.gamma(6);
        let least = least / speed * (1.0 - rounding) - f64::MIN_POSITIVE;
        let most = most / speed * (1.0 + rounding) + f64::MIN_POSITIVE;
        [clear.max(least), within.max(most)]
    };
    let (mut nearest, mut others) = ((0, remoteness(0)), f64::INFINITY);
    for index in 1..surfaces.len() {
        let mut next = (index, remoteness(index));
        if next.1[1] < nearest.1[1] {
            std::mem::swap(&mut next, &mut nearest);
        }
        others = others.min(next.1[0]);
    }
    (others >= nearest.1[1]).then_some(nearest.0)
}

/// What is proven about the roots of one surface near `t = 0`.
#[derive(Clone, Copy)]
struct Surroundings {
    /// No root has `|t|` this small, unless this is negative.
    clear: f64,
    /// Exactly one root has `|t| <= alone`, and it has `|t| < within`. If no such root was found,
    /// `within` is infinite.
    within: f64,
    alone: f64,
}

/// The surroundings of each ray's origin.
#[inline(always)]
fn survey<V: Lanes<Scalar = f64>>(
    zero: V,
    prepared: &PreparedSurface,
    rays: &[Ray],
) -> Vec<Surroundings> {
    let mut restriction = Restriction::<V, Tracked<V>>::new(zero, &prepared.polynomial);
    let mut found = Vec::with_capacity(rays.len());
    for at in (0..rays.len()).step_by(V::LEN) {
        let (
            Packet {
                origin, direction, ..
            },
            live,
        ) = Packet::of(zero, rays, at);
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
        found.extend((0..live.count()).map(|lane| Surroundings {
            clear: clear.lane(lane),
            within: within.lane(lane),
            alone: alone.lane(lane),
        }));
    }
    found
}
