//! The search along a ray's chord, for an isolated root or none.
//!
//! If the sieve does not settle a window, the chord comes round again with the part that the sieve
//! points to. If that is then clear, it comes round with all that follows.

use super::horner::Horner;
use super::nodes::Nodes;
use super::roots::{Root, Roots};
use super::sift::sift;
use super::stack::{Column, stack};
use super::{Express, Report};
use crate::cast::cpu::search::padded;
use crate::cast::intake::Packet;
use crate::cast::span::{Middle, begin, is_moderate};
use crate::float::{Lanes, Mask, Xyz, power_of_two};
use crate::roots::Glance;

/// The most windows on one chord. Each takes five more bits to place, and its nodes another seven,
/// so that `f64` holds them all exactly.
const WINDOWS: f64 = 8.0;

/// The points `middle + s * heading` for `s` in `[-1, 1]`, where `t = t_mid + s * t_half`.
#[derive(Clone, Copy)]
struct Chord<V> {
    middle: Xyz<V>,
    heading: Xyz<V>,
    /// A bound on the error of each coordinate of such a point, as it is computed.
    slack: V,
    t_mid: V,
    t_half: V,
    /// The ray's own range, and its place in its batch.
    range: [V; 2],
    ray: V,
    /// The window of `s` to search now. No root lies before it.
    center: V,
    radius: V,
    /// How many there have been, with this one.
    windows: V,
}

stack! {
    Chord: x, y, z, dx, dy, dz, slack, t_mid, t_half, tmin, tmax, ray, center, radius, windows => {
        middle: Xyz { x, y, z },
        heading: Xyz { x: dx, y: dy, z: dz },
        range: [tmin, tmax],
        slack, t_mid, t_half, ray, center, radius, windows,
    }
}

impl<V: Lanes> Chord<V> {
    /// `s` at this place in the window, which runs from -1 to 1.
    #[inline(always)]
    fn at(&self, place: V) -> V {
        place.mul_add(self.radius, self.center)
    }

    /// The point at `s`, near a root that is alone within `bracket`.
    #[inline(always)]
    fn root(&self, s: V, [lo, hi]: [V; 2]) -> Root<V> {
        let (t, [tmin, tmax]) = (s.mul_add(self.t_half, self.t_mid), self.range);
        Root {
            point: self.heading.mul_add(s, self.middle),
            slack: self.slack,
            heading: self.heading,
            t_half: self.t_half,
            t,
            room: ((s - lo).min(hi - s) * self.t_half).min((t - tmin).min(tmax - t)),
            ray: self.ray,
        }
    }
}

/// The chords that wait to fill a vector.
pub(super) struct Chords<'a, V> {
    zero: V,
    express: &'a Express<'a>,
    waiting: Stack,
    horner: Horner<'a, V>,
    nodes: &'static [f64],
    points: Vec<[V; 3]>,
    samples: Vec<V>,
    /// A sample errs by at most the first of these, plus the second times its chord's slack.
    error: [f64; 2],
}

impl<'a, V: Lanes<Scalar = f64>> Chords<'a, V> {
    #[inline(always)]
    pub(super) fn new(zero: V, express: &'a Express<'a>) -> Self {
        let (form, radius) = (&express.placement.form, express.radius);
        let degree = padded(form.degree());
        let at_radius = |terms: &[f64]| terms.iter().rfold(0.0, |sum, term| sum * radius + term);
        // The roundings of the interpolation count as errors of the samples.
        let rounding = V::ARITHMETIC.gamma(express.dense.roundings() + degree + 6);
        Self {
            zero,
            express,
            waiting: Stack::new(),
            horner: Horner::new(express.dense),
            nodes: &Nodes::of(degree).places,
            points: vec![[zero; 3]; degree + 1],
            samples: vec![zero; degree + 1],
            error: [
                rounding * at_radius(&form.sizes),
                1.01 * at_radius(&form.steepness),
            ],
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    /// Adds the chords of the `live` rays, but for those that surely miss.
    #[inline(always)]
    pub(super) fn add(&mut self, packet: Packet<V>, live: V::Mask, report: &mut Report) {
        let (zero, radius) = (self.zero, self.express.radius);
        let (walk, misses) = begin(self.express.placement, packet, Middle::OfTheChord);
        let placing = V::ARITHMETIC.gamma(3) * radius + V::ARITHMETIC.underflow;
        let chord = Chord {
            middle: walk.span.point,
            heading: walk.span.direction,
            slack: walk.span.slack + placing,
            t_mid: walk.t_mid,
            t_half: walk.t_half,
            range: packet.range,
            ray: packet.ray,
            center: zero,
            radius: zero + 1.0,
            windows: zero + 1.0,
        };
        let reach = chord.middle.abs() + chord.heading.abs();
        let room = -chord.slack + (radius - power_of_two(-8));
        let fits = reach.x.le(room) & reach.y.le(room) & reach.z.le(room);
        let moderate = live & is_moderate(packet.origin, packet.direction);
        let (culled, added) = (moderate & misses, moderate & !misses & fits);
        self.waiting.push(added, chord);
        report.give_up(packet.ray, live & !culled & !added);
    }

    /// Sifts the last chords, as many as `single` has lanes.
    #[inline(always)]
    pub(super) fn sift<W: Lanes>(&mut self, single: W, roots: &mut Roots<V>, report: &mut Report) {
        let zero = self.zero;
        let (one, (chord, live)) = (zero + 1.0, self.waiting.pop(zero));
        let found = self.glance(single, &chord);
        let [from, to] = [chord.at(found.window[0]), chord.at(found.window[1])];
        let root = chord.root(chord.at(found.guess), [from, to]);
        roots.add(root, live & found.isolated);
        let misses = live & one.le(from);
        report.miss(chord.ray, misses);
        let goes_on = live & !misses & !found.isolated;
        if goes_on.any() {
            let to = V::select(one.le(found.window[0]), one, to);
            let next = Chord {
                center: (from + to) * 0.5,
                radius: (to - from) * 0.5,
                windows: chord.windows + 1.0,
                ..chord
            };
            let may = chord.windows.lt(zero + WINDOWS);
            self.waiting.push(goes_on & may, next);
            report.give_up(chord.ray, goes_on & !may);
        }
    }

    /// Samples the form in the chords' windows, and sifts the result.
    #[inline(always)]
    fn glance<W: Lanes>(&mut self, single: W, chord: &Chord<V>) -> Glance<V> {
        let middle = self.horner.variables(chord.middle);
        let heading = self.horner.variables(chord.heading);
        for (point, &node) in self.points.iter_mut().zip(self.nodes) {
            let s = chord.at(self.zero.splat(node));
            *point = heading.mul_add(s, middle).axes();
        }
        self.horner.values(&self.points, &mut self.samples);
        let [constant, slope] = self.error;
        sift(single, &self.samples, chord.slack * slope + constant)
    }
}
