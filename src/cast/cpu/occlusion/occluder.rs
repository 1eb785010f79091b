//! One surface in the occlusion test: the part of a ray that can meet it, and the noise there.

use super::collocation::Collocation;
use super::signs::{SPLITS, Segment};
use crate::cast::cpu::horner::{Horner, Window};
use crate::cast::cpu::jet::{Jet, Point};
use crate::cast::cpu::polish::{SHORTEST_GRADIENT, is_inside};
use crate::cast::cpu::search::padded;
use crate::cast::line::{Line, chord, locate};
use crate::float::{Arithmetic, Lanes, Xyz, power_of_two};
use crate::surface::{Dense, Extent, PreparedSurface, Region, Surface};

/// A segment must lie in the cube of this radius about the frame's origin, as any region does.
const CUBE: f64 = 2.0;

/// A chord ends just outside the bounds. This many times its slack further in, it is inside them
/// unless it grazes them.
const INSET: f64 = power_of_two(14);

pub(super) struct Occluder<'a> {
    prepared: &'a PreparedSurface,
    region: &'a Region,
    pub dense: &'a Dense,
    pub noise: Noise,
}

/// A Bernstein coefficient's noise, as the factors of its terms in `docs/error-bound.md`.
#[derive(Default)]
pub(super) struct Noise {
    /// Of the terms' magnitudes.
    rounding: f64,
    /// Of the steepness, times the slack and times the length of the inset.
    slack: f64,
    inset: f64,
    underflow: f64,
}

/// The polynomial at the origins of some fans.
pub(super) struct Origins<V> {
    point: Point<V, V>,
    jet: Jet<V>,
    /// A bound on the error of each part of the gradient.
    rounding: V,
}

impl<'a> Occluder<'a> {
    pub(super) fn new(surface: &'a Surface) -> Option<Self> {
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
            prepared,
            region,
            dense,
            noise: Noise {
                rounding: gain * sampling + splitting,
                slack: 1.01 * gain,
                inset: 1.01,
                underflow: gain * double.underflow * CUBE.powi(degree as i32),
            },
        })
    }

    pub(super) fn padded_degree(&self) -> usize {
        padded(self.prepared.polynomial.degree())
    }

    #[inline(always)]
    pub(super) fn origins<V: Lanes<Scalar = f64>>(
        &self,
        horner: &Horner<V>,
        world: Xyz<V>,
    ) -> Origins<V> {
        let zero = world.x.constant(0.0);
        let (at, slack) = locate(self.prepared, world, Xyz::of([zero; 3]), zero);
        let (point, unit) = (Point { at, slack }, V::ARITHMETIC.gamma(horner.roundings()));
        let polynomial = &self.prepared.polynomial;
        let jet = Jet::new(polynomial, &point, horner.jet(at), unit, None);
        Origins {
            rounding: jet.steepness * unit + SHORTEST_GRADIENT,
            point,
            jet,
        }
    }

    /// A step, and the lanes in which exactly one root has `|t|` that small.
    #[inline(always)]
    pub(super) fn crossing<V: Lanes<Scalar = f64>>(
        &self,
        origins: &Origins<V>,
        direction: Xyz<V>,
    ) -> (V, V::Mask) {
        let degree = self.prepared.polynomial.degree();
        (origins.jet).crossing(self.heading(direction), origins.rounding, degree)
    }

    /// Those of some lanes whose origin is surely within the bounds.
    #[inline(always)]
    pub(super) fn within_bounds<V: Lanes<Scalar = f64>>(
        &self,
        origins: &Origins<V>,
        lanes: V::Mask,
    ) -> V::Mask {
        match &self.prepared.interior {
            Some(interior) => lanes & is_inside(interior, &origins.point),
            None => lanes,
        }
    }

    /// The lanes in which no root has `|t| <= step`.
    #[inline(always)]
    pub(super) fn is_clear_within<V: Lanes<Scalar = f64>>(
        &self,
        Origins { jet, .. }: &Origins<V>,
        direction: Xyz<V>,
        step: V,
    ) -> V::Mask {
        let travel = self.heading(direction).largest() * step;
        let is_near = (travel * (100 * self.prepared.polynomial.degree()) as f64).lt(jet.radius);
        let change = (travel * 1.02).mul_add(jet.steepness, jet.noise);
        is_near & change.lt(jet.value.abs())
    }

    /// For `t` from `step` to `length`. The lanes that `leave` this surface have that step from
    /// [`Occluder::crossing`].
    #[inline(always)]
    pub(super) fn segment<V: Lanes<Scalar = f64>>(
        &self,
        origins: &Origins<V>,
        direction: Xyz<V>,
        (step, leave): (V, V::Mask),
        length: V,
    ) -> Segment<V> {
        let (zero, polynomial) = (length.constant(0.0), &self.prepared.polynomial);
        let (point, heading) = (origins.point.at, self.heading(direction));
        let line = Line {
            point,
            direction: heading,
            slack: origins.point.slack,
        };
        let [enter, exit] = chord(self.region, &line);
        let (start, end) = (V::select(leave, step, enter.max(step)), exit.min(length));

        let reach = heading.mul_add(end, point).largest().max(point.largest());
        let slack = reach.mul_add(zero.splat(V::ARITHMETIC.gamma(10)), line.slack);
        let inset = slack * (INSET / self.prepared.scale);
        let inner = [V::select(leave, start, start + inset), end - inset];
        let (first, last) = (
            heading.mul_add(inner[0], point),
            heading.mul_add(inner[1], point),
        );
        let travel = heading.largest() * inset;
        let radius = first.largest().max(last.largest()) + (slack + travel) * 2.0;

        let bound = &self.noise;
        let shift = travel * bound.inset + slack * bound.slack;
        let rounding = at_radius(&polynomial.sizes, radius) * bound.rounding + bound.underflow;
        let mut holds = inner[0].lt(inner[1]) & radius.le(zero.splat(CUBE));
        if let Some(interior) = &self.prepared.interior {
            holds = holds
                & is_inside(interior, &Point { at: first, slack })
                & is_inside(interior, &Point { at: last, slack });
        }
        Segment {
            window: Window {
                middle: point.axes(),
                heading: heading.axes(),
                center: (end + start) * 0.5,
                radius: (end - start) * 0.5,
            },
            noise: at_radius(&polynomial.steepness, radius).mul_add(shift, rounding),
            is_signed: leave,
            side: origins.jet.gradient.dot(heading).sign(),
            is_empty: end.lt(start),
            holds,
        }
    }

    /// A direction in the frame.
    #[inline(always)]
    fn heading<V: Lanes<Scalar = f64>>(&self, direction: Xyz<V>) -> Xyz<V> {
        direction * direction.x.splat(self.prepared.scale)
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
