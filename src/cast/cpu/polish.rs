//! From an isolating bracket to a finished hit: its place to the tolerance, and its normal.
//!
//! This works on the ray as the caller gave it. Newton's method proposes a `t`; if the bracket is
//! too wide, opposite signs on either side of `t` prove a narrower one. Mostly Taylor's theorem
//! gives those signs, and they need not be computed.

use super::jet::{Evaluator, Jet, Point};
use crate::cast::line::locate;
use crate::float::{Lanes, Mask, Ring, Xyz, power_of_two};
use crate::surface::{Interior, PreparedSurface};

/// Beside a second root each step only halves the distance, so this is one for each bit.
const NEWTON_STEPS: usize = 53;
/// The relative error allowed in a normal: from rounding, and again from where it is taken.
pub(super) const NORMAL_ERROR: f64 = power_of_two(-23);
/// The same for a pixel's normal: about one 8-bit level of the cosine that lights it.
pub(super) const PIXEL_NORMAL_ERROR: f64 = power_of_two(-8);
/// The square of a shorter gradient could underflow.
pub(super) const SHORTEST_GRADIENT: f64 = power_of_two(-500);

/// Where a hit's normal is taken.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Normal {
    /// Well within the tolerance of the root, which mostly saves a step.
    Nearby,
    /// So near that it would not turn on the rest of the way, whatever the tolerance.
    AtTheRoot,
    /// So near that a picture would not show it turn. That mostly takes no further step.
    OfAPixel,
}

impl Normal {
    #[inline(always)]
    fn error(self) -> f64 {
        match self {
            Self::OfAPixel => PIXEL_NORMAL_ERROR,
            _ => NORMAL_ERROR,
        }
    }
}

/// A ray, and a bracket that holds exactly one root of its line, a simple one.
pub(super) struct Isolated<V: Lanes> {
    pub origin: Xyz<V>,
    pub direction: Xyz<V>,
    /// The root counts only within this.
    pub range: [V; 2],
    /// In `t`, each end right to within `blur`.
    pub bracket: [V; 2],
    pub blur: V,
    /// Where to start, in place of the bracket's middle. It counts only if it is in the bracket.
    pub guess: Option<V>,
    pub tolerance: V,
    pub active: V::Mask,
}

pub(super) struct Polished<V: Lanes> {
    /// The lanes whose root is within the range and the bounds, and is enclosed to the tolerance.
    pub proven: V::Mask,
    /// The lanes in which the given bracket was not enough for that.
    pub refined: V::Mask,
    pub t: V,
    pub enclosure: [V; 2],
    pub normal: Xyz<V>,
}

/// Where Newton's method stopped.
struct Estimate<V, R> {
    t: V,
    /// The polynomial just before the last step, and where that was: in space, and in `t` to two
    /// ulp.
    jet: Jet<V>,
    point: Point<V, R>,
    last: V,
    /// How much the gradient is expected to change from there to the root.
    drift: V,
}

/// Polishes packet after packet of roots of one surface, in the numbers `R`.
pub(super) struct Polisher<'a, V, R> {
    prepared: &'a PreparedSurface,
    evaluator: Evaluator<'a, V, R>,
    normal: Normal,
}

impl<'a, V: Lanes<Scalar = f64>, R: Ring<V>> Polisher<'a, V, R> {
    #[inline(always)]
    pub(super) fn new(zero: V, prepared: &'a PreparedSurface, normal: Normal) -> Self {
        Self {
            prepared,
            evaluator: Evaluator::new(zero, &prepared.polynomial),
            normal,
        }
    }

    #[inline(always)]
    pub(super) fn polish(&mut self, root: &Isolated<V>) -> Polished<V> {
        let Isolated {
            range: [tmin, tmax],
            bracket: [lo, hi],
            blur,
            tolerance,
            ..
        } = *root;
        let outer = [lo - blur, hi + blur];
        let inner = [(lo + blur).max(tmin), (hi - blur).min(tmax)];
        let mut proven = root.active & inner[0].le(inner[1]) & blur.lt(blur.constant(f64::MAX));
        let Estimate {
            t,
            jet,
            mut point,
            last,
            drift,
        } = self.newton(root, inner, proven);
        let heading = root.direction * t.constant(self.prepared.scale);
        let rounding = jet.steepness * self.evaluator.gradient_rounding + SHORTEST_GRADIENT;

        let in_range = tmin.le(outer[0]) & outer[1].le(tmax);
        let refined = proven & !(in_range & is_narrow(outer, t, tolerance));
        let mut enclosure = outer;
        let mut unsigned = refined;
        if refined.any() && R::ARITHMETIC.unit == V::ARITHMETIC.unit {
            let (half, crosses) =
                jet.crossing(heading, rounding, self.prepared.polynomial.degree());
            let half = last
                .abs()
                .mul_add(half.constant(V::ARITHMETIC.gamma(6)), half);
            let ends = [last - half, last + half];
            let holds = refined & crosses & inner[0].le(ends[0]) & ends[1].le(inner[1]);
            let holds = holds & is_narrow(ends, t, tolerance);
            (enclosure, unsigned) = (select(holds, ends, outer), refined & !holds);
        }
        if unsigned.any() {
            let half = half_width(t, tolerance);
            let ends = [(t - half).max(inner[0]), (t + half).min(inner[1])];
            let before = self.evaluator.jet::<false>(&self.point(root, ends[0]));
            let after = self.evaluator.jet::<false>(&self.point(root, ends[1]));
            let side = before.value.sign();
            let crosses =
                (before.value * side).gt(before.noise) & (after.value * side).lt(-after.noise);
            proven = proven & (!unsigned | (crosses & is_narrow(ends, t, tolerance)));
            enclosure = select(unsigned, ends, enclosure);
        }
        proven = proven & enclosure[0].le(t) & t.le(enclosure[1]);
        if let Some(interior) = &self.prepared.interior {
            // Mostly a cube about Newton's point holds the enclosure, and lies within the bounds.
            let way = (enclosure[1] - last).max(last - enclosure[0])
                + last.abs() * V::ARITHMETIC.gamma(6);
            point.slack = (way * 1.01).mul_add(heading.largest(), point.slack);
            let mut inside = is_inside(interior, &point);
            if (proven & !inside).any() {
                // Bounds are convex, so the two ends speak for the root between them.
                let [near, far] = enclosure;
                inside = inside
                    | (is_inside(interior, &self.point(root, near))
                        & is_inside(interior, &self.point(root, far)));
            }
            proven = proven & inside;
        }

        let length = jet.gradient.dot(jet.gradient).sqrt();
        let allowed = length * self.normal.error();
        let is_finite = length.lt(length.constant(f64::INFINITY));
        Polished {
            proven: proven & is_finite & rounding.lt(allowed) & drift.lt(allowed),
            refined,
            t,
            enclosure,
            normal: jet.gradient * (length.constant(1.0) / length),
        }
    }

    /// An estimate of the root within `inner`. A lane that has converged stays where it was, so it
    /// does not depend on its neighbours.
    #[inline(always)]
    fn newton(&mut self, root: &Isolated<V>, inner: [V; 2], mut active: V::Mask) -> Estimate<V, R> {
        let zero = root.blur.constant(0.0);
        let heading = root.direction * zero.constant(self.prepared.scale);
        // The polynomial is evaluated at `last + rest`: from a distant origin, `t` alone is too
        // coarse.
        let (mut last, mut rest) = ((inner[0] + inner[1]) * 0.5, zero);
        if let Some(guess) = root.guess {
            last = V::select(inner[0].le(guess) & guess.le(inner[1]), guess, last);
        }
        let mut point = self.point(root, last);
        // The gradient before the last step, and that step.
        let mut earlier: Option<(Xyz<V>, V)> = None;
        // How fast the gradient changes with `t`.
        let mut turning = zero;
        let mut steps = 0;
        loop {
            let jet = self.evaluator.jet::<true>(&point);
            let run = zero.constant(1.0) / jet.gradient.dot(heading);
            let (mut step, doubt) = (-(jet.value * run), (jet.noise * run).abs());
            let is_off = step.abs().gt(doubt);
            let mut goes_on = is_off & step.abs().gt(half_width(last, root.tolerance) * 0.125);
            let mut drift = zero;
            if self.normal != Normal::Nearby {
                let allowed = jet.gradient.largest() * self.normal.error();
                if let Some((gradient, stride)) = earlier {
                    let change = (jet.gradient - gradient).largest();
                    turning = V::select(active, change / stride.abs(), turning);
                    drift = turning * (step.abs() + doubt);
                    goes_on = goes_on | (is_off & drift.gt(allowed));
                    // The point is also off to the side, where no step shows the gradient turn.
                    drift = drift + jet.sway;
                } else {
                    let mut may_turn = active;
                    if self.normal == Normal::OfAPixel {
                        let way = heading.largest() * (step.abs() + doubt);
                        drift = jet.curvature.mul_add(way, jet.sway);
                        may_turn = !drift.lt(allowed);
                    }
                    // It takes a step, and one that is more than noise, to see the gradient turn.
                    step = V::select(may_turn, step.sign() * step.abs().max(doubt), step);
                    goes_on = goes_on | may_turn;
                }
            }
            let t = (last + (rest + step)).clamp(inner[0], inner[1]);
            (active, steps) = (active & goes_on, steps + 1);
            if steps == NEWTON_STEPS || !active.any() {
                return Estimate {
                    t,
                    jet,
                    point,
                    last,
                    drift,
                };
            }

            let ulp = t.abs() * (2.0 * V::ARITHMETIC.unit);
            let remainder = (rest + step - (t - last)).clamp(-ulp, ulp);
            earlier = Some((jet.gradient, (t - last) + (remainder - rest)));
            last = V::select(active, t, last);
            rest = V::select(active, remainder, rest);
            point = self.point(root, last);
            point.at = point.at.moved(heading, rest);
            let moved = heading
                .largest()
                .mul_add(rest.abs(), point.at.heads().largest());
            point.slack = point.slack + moved * R::ARITHMETIC.gamma(2);
        }
    }

    #[inline(always)]
    fn point(&self, root: &Isolated<V>, t: V) -> Point<V, R> {
        let (at, slack) = locate(self.prepared, root.origin, root.direction, t);
        Point { at, slack }
    }
}

#[inline(always)]
fn select<V: Lanes>(mask: V::Mask, yes: [V; 2], no: [V; 2]) -> [V; 2] {
    [
        V::select(mask, yes[0], no[0]),
        V::select(mask, yes[1], no[1]),
    ]
}

/// How far from `t` to take the two signs: a quarter of the tolerance, or else one ulp.
#[inline(always)]
fn half_width<V: Lanes>(t: V, tolerance: V) -> V {
    (tolerance * 0.25).max(t.abs() * (1.25 * V::ARITHMETIC.unit))
}

/// Whether the interval is no wider than the tolerance, or than 4 ulp of `t`.
#[inline(always)]
pub(super) fn is_narrow<V: Lanes>([lo, hi]: [V; 2], t: V, tolerance: V) -> V::Mask {
    // Strictly, so that it holds however the difference was rounded.
    (hi - lo).lt(tolerance.max(t.abs() * (4.0 * V::ARITHMETIC.unit)))
}

#[inline(always)]
pub(super) fn is_inside<V: Lanes, R: Ring<V>>(interior: &Interior, point: &Point<V, R>) -> V::Mask {
    let rounded = point.at.heads();
    let slack = point.slack + rounded.largest() * V::ARITHMETIC.gamma(2);
    match *interior {
        Interior::Ball(center, radius) => {
            let offset = rounded - Xyz::constant(slack, center);
            let room = (slack * -2.0 + radius).max(slack.constant(0.0));
            (offset.dot(offset) * (1.0 + V::ARITHMETIC.gamma(12))).lt(room * room)
        }
        Interior::Box([low, high]) => {
            let mut inside = slack.le(slack);
            for (axis, coordinate) in rounded.axes().into_iter().enumerate() {
                inside = inside
                    & (coordinate - slack).gt(slack.constant(low[axis]))
                    & (coordinate + slack).lt(slack.constant(high[axis]));
            }
            inside
        }
    }
}
