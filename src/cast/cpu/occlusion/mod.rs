//! The occlusion test: whether anything is in the way of a ray that leaves a surface.
//!
//! One jet at a [fan](Fans)'s origin shows, for each of its rays, that the root which it leaves is
//! alone within a tiny step, and which sign the polynomial has after that. The rest of the ray is
//! blocked if a sample has the other sign, and clear if no [Bernstein coefficient](signs) has. No
//! root is ever found. All is in `f64`, and what it cannot prove is left to the ladder. See
//! `docs/error-bound.md`.

mod collocation;
mod signs;
#[cfg(test)]
mod tests;

use fearless_simd::Level;

use self::collocation::Collocation;
use self::signs::{SPLITS, Signs};
use super::horner::{Horner, Window};
use super::jet::{Jet, Point};
use super::polish::{SHORTEST_GRADIENT, is_inside};
use super::search::padded;
use crate::cast::fans::Fans;
use crate::cast::line::{Line, chord, is_moderate, locate};
use crate::float::{Arithmetic, Lanes, Mask, Pair, Xyz, in_lanes, packets, power_of_two};
use crate::surface::{Dense, Extent, PreparedSurface, Region, Surface};

/// A segment must lie in the cube of this radius about the frame's origin, as any region does.
const CUBE: f64 = 2.0;

/// A chord ends just outside the bounds. This many times its slack further back, it is inside them
/// unless it grazes them.
const RETREAT: f64 = power_of_two(14);

/// What the test has proven of some fans, besides the visibility of the rays that it decided.
#[derive(Default)]
pub(in crate::cast) struct Outcome {
    /// The slots whose rays are left to the ladder.
    pub undecided: Vec<usize>,
    /// How many rays were decided, and how many of those are blocked.
    pub decided: usize,
    pub blocked: usize,
}

/// One surface that suits the test.
pub(in crate::cast) struct OcclusionTest<'a> {
    level: Level,
    prepared: &'a PreparedSurface,
    region: &'a Region,
    dense: &'a Dense,
    noise: Noise,
}

/// A Bernstein coefficient's noise, as the factors of its terms in `docs/error-bound.md`.
struct Noise {
    /// Of the terms' magnitudes.
    rounding: f64,
    /// Of the steepness, times the slack and times the length of the retreat.
    slack: f64,
    retreat: f64,
    underflow: f64,
}

/// The polynomial at the origins of some fans.
struct Origins<V: Lanes> {
    world: Xyz<V>,
    point: Point<V, V>,
    jet: Jet<V>,
    /// A bound on the error of each part of the gradient.
    rounding: V,
    are_inside: V::Mask,
}

/// All of a ray that can meet the surface, once it has left it.
struct Segment<V: Lanes> {
    window: Window<V>,
    /// The polynomial's sign at its start.
    side: V,
    /// A value that is further than this from zero has the true sign. If that is not `side`, then a
    /// root lies before it and within the bounds.
    noise: V,
    /// The lanes in which all this is proven.
    holds: V::Mask,
}

impl<'a> OcclusionTest<'a> {
    /// `None` if the surface is not bounded, or its polynomial is too large to be sampled.
    pub(in crate::cast) fn new(level: Level, surface: &'a Surface) -> Option<Self> {
        let prepared = surface.prepared()?;
        let Extent::Within(region) = &prepared.extent else {
            return None;
        };
        let dense = prepared.polynomial.dense()?;
        let degree = padded(prepared.polynomial.degree());
        let (double, gain) = (Arithmetic::DOUBLE, Collocation::of(degree).gain);
        let sampling = double.gamma(dense.roundings() + degree + 4);
        let splitting = double.gamma(2 * degree * SPLITS);
        Some(Self {
            level,
            prepared,
            region,
            dense,
            noise: Noise {
                rounding: gain * sampling + splitting,
                slack: 1.01 * gain,
                retreat: 1.01,
                underflow: gain * double.underflow * CUBE.powi(degree as i32),
            },
        })
    }

    /// Sets the visibility of the rays that it proves clear to 1, and of all others to 0.
    pub(in crate::cast) fn run(&self, fans: &mut Fans) -> Outcome {
        in_lanes!(self.level, zero: f64s => self.run_in_lanes(Pair::of(zero), fans))
    }

    #[inline(always)]
    fn run_in_lanes<V: Lanes<Scalar = f64>>(&self, zero: V, fans: &mut Fans) -> Outcome {
        let (horner, degree) = (Horner::new(self.dense), self.prepared.polynomial.degree());
        let mut signs = Signs::new(zero, padded(degree));
        for packet in packets(fans.origins().len(), V::LEN) {
            let points = &fans.origins()[packet.clone()];
            let world = Xyz::gather(zero, |lane| points[lane.min(points.len() - 1)].into());
            let origins = self.origins(&horner, world);
            for first in fans.column(packet.start) {
                let (direction, length, live) = fans.load(zero, first);
                if !live.any() {
                    continue;
                }
                let segment = self.segment(&origins, direction, length);
                horner.sample(&segment.window, signs.nodes(), &mut signs.samples);
                signs.read(&segment, (first, live), &mut fans.visibility);
            }
        }
        signs.subdivide(&mut fans.visibility)
    }

    #[inline(always)]
    fn origins<V: Lanes<Scalar = f64>>(&self, horner: &Horner<V>, world: Xyz<V>) -> Origins<V> {
        let zero = world.x.constant(0.0);
        let (at, slack) = locate(self.prepared, world, Xyz::of([zero; 3]), zero);
        let (point, unit) = (Point { at, slack }, V::ARITHMETIC.gamma(horner.roundings()));
        let polynomial = &self.prepared.polynomial;
        let jet = Jet::new(polynomial, &point, horner.jet(at), unit, None);
        Origins {
            world,
            rounding: jet.steepness * unit + SHORTEST_GRADIENT,
            are_inside: self.is_inside(&point),
            point,
            jet,
        }
    }

    #[inline(always)]
    fn segment<V: Lanes<Scalar = f64>>(
        &self,
        origins: &Origins<V>,
        direction: Xyz<V>,
        length: V,
    ) -> Segment<V> {
        let (zero, polynomial) = (length.constant(0.0), &self.prepared.polynomial);
        let line = Line {
            point: origins.point.at,
            direction: direction * zero.splat(self.prepared.scale),
            slack: origins.point.slack,
        };
        let (start, leaves_one_root) =
            (origins.jet).crossing(line.direction, origins.rounding, polynomial.degree());
        let end = chord(self.region, &line)[1].min(length);

        let reach = (line.direction.mul_add(end, line.point).largest()).max(line.point.largest());
        let slack = reach.mul_add(zero.splat(V::ARITHMETIC.gamma(10)), line.slack);
        let radius = slack.mul_add(zero.splat(2.0), reach);
        let retreat = slack * (RETREAT / self.prepared.scale);
        let last_inside = Point {
            at: line.direction.mul_add(end - retreat, line.point),
            slack,
        };

        let bound = &self.noise;
        let shift =
            (retreat * bound.retreat).mul_add(line.direction.largest(), slack * bound.slack);
        let rounding = at_radius(&polynomial.sizes, radius) * bound.rounding + bound.underflow;
        Segment {
            window: Window {
                middle: line.point.axes(),
                heading: line.direction.axes(),
                center: (end + start) * 0.5,
                radius: (end - start) * 0.5,
            },
            side: origins.jet.gradient.dot(line.direction).sign(),
            noise: at_radius(&polynomial.steepness, radius).mul_add(shift, rounding),
            holds: is_moderate(origins.world, direction)
                & leaves_one_root
                & (start + retreat).lt(end)
                & radius.le(zero.splat(CUBE))
                & origins.are_inside
                & self.is_inside(&last_inside),
        }
    }

    #[inline(always)]
    fn is_inside<V: Lanes<Scalar = f64>>(&self, point: &Point<V, V>) -> V::Mask {
        match &self.prepared.interior {
            Some(interior) => is_inside(interior, point),
            None => point.slack.le(point.slack),
        }
    }
}

/// The value of a bound that is a polynomial in a cube's radius, lowest power first.
#[inline(always)]
fn at_radius<V: Lanes<Scalar = f64>>(bound: &[f64], radius: V) -> V {
    let mut sum = radius.constant(0.0);
    for &term in bound.iter().rev() {
        sum = sum.mul_add(radius, radius.splat(term));
    }
    sum
}
