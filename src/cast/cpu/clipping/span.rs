//! An arbitrary ray, brought to a surface's frame and cut into spans that a kernel can search.
//!
//! The origin is moved up to the surface in `f64`, and that step's error is carried along, so a
//! distant origin costs no accuracy. If the surface is bounded, one span covers the ray's chord.
//! Otherwise the ray has up to three legs: the middle, and on each side a tail to infinity, which
//! is searched in the reciprocal of the parameter.

use super::state::{RayState, RayStates, Span};
use crate::cast::cpu::search::FINE_GRAIN;
use crate::cast::line::{chord, is_moderate, line_at};
use crate::cast::queue::Packet;
use crate::cast::ray::Ray;
use crate::float::{Arithmetic, Lanes, Mask, Xyz, power_of_two};
use crate::roots::Bracket;
use crate::surface::{Extent, PreparedSurface, RoundedPolynomial};

/// A ray along an asymptote stalls however far out it is, so the middle may grow only this often.
const STRETCHES: f64 = 3.0;
/// And not to take in a place beyond this.
const FURTHEST_STRETCH: f64 = power_of_two(40);

/// The widening that covers a difference and a quotient.
const QUOTIENT_ERROR: f64 = Arithmetic::DOUBLE.gamma(4);

impl<V: Lanes<Scalar = f64>> RayState<V> {
    /// Points the span at the next leg, in the lanes that have one, which it returns.
    #[inline(always)]
    pub(super) fn advance(&mut self, polynomial: &RoundedPolynomial, active: V::Mask) -> V::Mask {
        let ([start, end], zero) = (self.range, self.leg.constant(0.0));
        let one = zero + 1.0;
        let before = self.leg.lt(-one) & start.lt(-one);
        let middle = !before & self.leg.lt(zero) & start.le(one) & (-one).le(end);
        let after = !before & !middle & self.leg.lt(one) & end.gt(one);
        let is_far = before | after;

        let (mut from, mut to, mut far_degree) = (start, end, -one);
        if (active & is_far).any() {
            let near = -one / V::select(before, start, start.max(one));
            let far = -one / V::select(before, end.min(-one), end);
            from = V::select(is_far, near - near.abs() * QUOTIENT_ERROR, from);
            to = V::select(is_far, far + far.abs() * QUOTIENT_ERROR, to);
            let degree =
                zero.gather(|lane| polynomial.degree_along(self.direction.lane(lane)).into());
            far_degree = V::select(is_far, degree, far_degree);
        }
        (self.span.from, self.span.to) = (from.max(-one), to.min(one));
        self.span.far_degree = far_degree;
        self.leg = V::select(before, -one, V::select(after, one, zero));
        active & (middle | is_far)
    }

    /// If the search has stalled on a tail, makes the middle leg so long that it takes in that
    /// place. Only there can the polynomial be expanded about the point that the ray has reached.
    #[inline(always)]
    pub(super) fn stretch(&mut self) {
        let (span, zero) = (&mut self.span, self.leg.constant(0.0));
        let one = zero + 1.0;
        let is_near = (zero + 1.0 / FURTHEST_STRETCH).le(span.from.abs());
        let grows = self.leg.abs().gt(zero) & self.stretches.gt(zero) & is_near;
        let reached = V::select(grows, -one / span.from, one);
        let factor = zero.gather(|lane| power_of_two(reached.lane(lane).abs().log2() as i32 + 2));
        let factor = V::select(grows, factor, one);
        self.t_half = self.t_half * factor;
        self.range = [self.range[0] / factor, self.range[1] / factor];
        self.leg = V::select(grows, zero, self.leg);
        self.stretches = V::select(grows, self.stretches - one, self.stretches);
        span.direction = span.direction * factor;
        span.to = V::select(grows, self.range[1].min(one), span.to);
        let from = (reached - reached.abs() * QUOTIENT_ERROR) / factor;
        span.from = V::select(grows, from.min(span.to), span.from);
        span.far_degree = V::select(grows, -one, span.far_degree);
    }

    /// A kernel's bracket in `t`, and a bound on the error of each end.
    #[inline(always)]
    pub(in crate::cast) fn in_t(&self, bracket: Bracket<V>) -> ([V; 2], V) {
        let (mut lo, mut hi) = (self.t_half * bracket.lo, self.t_half * bracket.hi);
        let is_far = self.leg.abs().gt(self.leg.constant(0.0));
        if is_far.any() {
            lo = V::select(is_far, self.t_half * self.leg / bracket.lo.abs(), lo);
            hi = V::select(is_far, self.t_half * self.leg / bracket.hi.abs(), hi);
        }
        let size = self.t_mid.abs() + lo.abs().max(hi.abs());
        ([self.t_mid + lo, self.t_mid + hi], size * QUOTIENT_ERROR)
    }

    /// A `t` before which no root is left to report: the start of the span, rounded down, or else
    /// `tmin`. That is past any root that has been reported, and serves if the span is at infinity.
    #[inline(always)]
    pub(super) fn reached(&self) -> V {
        let (lo, hi) = (self.span.from, self.span.from);
        let ([t, _], blur) = self.in_t(Bracket { lo, hi });
        V::select(self.tmin.lt(t - blur), t - blur, self.tmin)
    }
}

/// Adds to `states` the first spans of the rays that can meet the
/// surface. Returns the places of those that would overflow.
#[inline(always)]
pub(in crate::cast) fn set_out<V: Lanes<Scalar = f64>>(
    zero: V,
    prepared: &PreparedSurface,
    rays: &[Ray],
    states: &mut RayStates,
) -> Vec<usize> {
    let mut too_large = Vec::new();
    if matches!(prepared.extent, Extent::Nowhere) {
        return too_large;
    }
    for at in (0..rays.len()).step_by(V::LEN) {
        let (packet, live) = Packet::of(zero, rays, at);
        let (mut state, misses) = begin(prepared, packet);
        let moderate = is_moderate(packet.origin, packet.direction);
        let wanted = live & moderate & !misses & state.range[0].le(state.range[1]);
        let goes = state.advance(&prepared.polynomial, wanted);
        states.push(goes, &state);
        for lane in (live & !goes & !(moderate & misses)).lanes() {
            too_large.push(at + lane);
        }
    }
    too_large
}

/// A state that is yet to take its first leg, and the lanes whose rays surely miss.
#[inline(always)]
fn begin<V: Lanes<Scalar = f64>>(
    prepared: &PreparedSurface,
    packet: Packet<V>,
) -> (RayState<V>, V::Mask) {
    let Packet {
        ray,
        origin,
        direction,
        range: [tmin, tmax],
    } = packet;
    let zero = ray.constant(0.0);
    let (mut start, mut end) = (tmin, tmax);

    let offset = Xyz::constant(zero, prepared.center) - origin;
    let mut t_mid = offset.dot(direction) / direction.dot(direction);
    let mut line = line_at(prepared, origin, direction, t_mid);
    let pace = (zero + 1.0) / line.direction.largest();
    let mut misses = start.gt(end);
    let t_half = if let Extent::Within(region) = &prepared.extent {
        let [enter, leave] = chord(region, &line);
        let error = (t_mid.abs() + enter.abs().max(leave.abs())) * QUOTIENT_ERROR;
        start = start.max(t_mid + enter - error);
        end = end.min(t_mid + leave + error);
        misses = misses | enter.gt(leave) | start.gt(end);
        // Near the origin, the terms of an expansion are smallest.
        t_mid = t_mid.clamp(start, end);
        line = line_at(prepared, origin, direction, t_mid);
        let half = (t_mid - start).max(end - t_mid);
        half.max(pace * power_of_two(-10)) * (1.0 + FINE_GRAIN)
    } else {
        // The odd factor keeps the seams between legs off the round numbers where roots gather.
        line.point.largest().max(zero + 1.0) * pace * 0.9717
    };
    let (start, end) = ((start - t_mid) / t_half, (end - t_mid) / t_half);
    let state = RayState {
        ray,
        origin,
        direction,
        tmin,
        tmax,
        t_mid,
        t_half,
        range: [
            start - start.abs() * QUOTIENT_ERROR,
            end + end.abs() * QUOTIENT_ERROR,
        ],
        leg: zero - 2.0,
        stretches: zero + STRETCHES,
        span: Span {
            point: line.point,
            // In one product: a second would magnify what the first lost to underflow.
            direction: direction * (t_half * prepared.scale),
            slack: line.slack,
            from: zero,
            to: zero,
            far_degree: zero - 1.0,
        },
    };
    (state, misses)
}
