//! The search along a ray's chord, for an isolated root or none.
//!
//! If the exclusion test does not settle a window, the chord comes round again with the part that
//! the exclusion test points to. If that is then clear, it comes round with all that follows.

use super::isolate::isolate;
use super::nodes::Nodes;
use super::report::Report;
use super::roots::{Root, Roots};
use super::segment::{Cube, RaySegment};
use super::stack::{Column, stack};
use crate::cast::cpu::horner::{Horner, Window};
use crate::cast::cpu::search::padded;
use crate::cast::queue::Packet;
use crate::cast::ray::Ray;
use crate::float::{Lanes, Mask, Xyz};
use crate::roots::Exclusion;
use crate::surface::Dense;

/// The most windows on one chord. Each takes five more bits to place, and its nodes another seven,
/// so that `f64` holds them all exactly.
const WINDOWS: f64 = 8.0;

/// A [`RaySegment`], and how far it has been searched.
#[derive(Clone, Copy)]
pub(super) struct Chord<V> {
    pub middle: Xyz<V>,
    pub heading: Xyz<V>,
    pub t_mid: V,
    pub t_half: V,
    /// The ray's own range, and its place in its queue.
    pub range: [V; 2],
    pub ray: V,
    /// The window of `s` to search now. No root lies before it.
    pub center: V,
    pub radius: V,
    /// How many there have been, with this one.
    pub windows: V,
}

stack! {
    Chord: x, y, z, dx, dy, dz, t_mid, t_half, tmin, tmax, ray, center, radius, windows => {
        middle: Xyz { x, y, z },
        heading: Xyz { x: dx, y: dy, z: dz },
        range: [tmin, tmax],
        t_mid, t_half, ray, center, radius, windows,
    }
}

impl<V: Lanes> Chord<V> {
    /// With all of the segment as its window.
    #[inline(always)]
    fn whole(packet: &Packet<V>, segment: &RaySegment<V>) -> Self {
        Self {
            middle: segment.middle,
            heading: segment.heading,
            t_mid: segment.t_mid,
            t_half: segment.t_half,
            range: packet.range,
            ray: packet.ray,
            center: packet.ray.constant(0.0),
            radius: packet.ray.constant(1.0),
            windows: packet.ray.constant(1.0),
        }
    }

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
            heading: self.heading,
            t_half: self.t_half,
            t,
            room: ((s - lo).min(hi - s) * self.t_half).min((t - tmin).min(tmax - t)),
            ray: self.ray,
        }
    }
}

impl Cube<'_> {
    /// The whole chords of the rays from the place `at` on, and the lanes that have one to search.
    #[inline(always)]
    pub(super) fn chords<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        rays: &[Ray],
        at: usize,
        report: &mut Report,
    ) -> (Chord<V>, V::Mask) {
        let (packet, live) = Packet::of(zero, rays, at);
        let segment = self.segment(single, &packet);
        report.search(at..rays.len().min(at + V::LEN), segment.holds);
        report.give_up(packet.ray, live & !(segment.holds | segment.misses));
        (Chord::whole(&packet, &segment), live & segment.holds)
    }
}

/// The chords that wait to fill a vector.
pub(super) struct Chords<'a, V> {
    zero: V,
    waiting: Stack,
    horner: Horner<'a, V>,
    nodes: &'static [f64],
    samples: Vec<V>,
    /// A bound on the error of a sample.
    error: f64,
}

impl<'a, V: Lanes<Scalar = f64>> Chords<'a, V> {
    #[inline(always)]
    pub(super) fn new(zero: V, cube: &Cube<'_>, dense: &'a Dense) -> Self {
        let (polynomial, radius) = (&cube.prepared.polynomial, cube.radius);
        let degree = padded(polynomial.degree());
        let at_radius = |terms: &[f64]| terms.iter().rfold(0.0, |sum, term| sum * radius + term);
        // The roundings of the interpolation count as errors of the samples.
        let rounding = V::ARITHMETIC.gamma(dense.roundings() + degree + 6);
        Self {
            zero,
            waiting: Stack::new(),
            horner: Horner::new(dense),
            nodes: &Nodes::of(degree).places,
            samples: vec![zero; degree + 1],
            error: rounding * at_radius(&polynomial.sizes)
                + 1.01 * cube.slack * at_radius(&polynomial.steepness),
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.waiting.len()
    }

    #[inline(always)]
    pub(super) fn add(&mut self, chord: Chord<V>, chosen: V::Mask) {
        self.waiting.push(chosen, chord);
    }

    /// Searches the last chords, as many as `single` has lanes.
    #[inline(always)]
    pub(super) fn search<W: Lanes>(
        &mut self,
        single: W,
        roots: &mut Roots<V>,
        report: &mut Report,
    ) {
        let last = self.waiting.pop(self.zero);
        self.search_these(single, last, roots, report);
    }

    /// Searches the `live` ones of these.
    #[inline(always)]
    pub(super) fn search_these<W: Lanes>(
        &mut self,
        single: W,
        (chord, live): (Chord<V>, V::Mask),
        roots: &mut Roots<V>,
        report: &mut Report,
    ) {
        let (zero, one) = (self.zero, self.zero + 1.0);
        let found = self.exclude(single, &chord);
        let [from, to] = [chord.at(found.window[0]), chord.at(found.window[1])];
        let root = chord.root(chord.at(found.guess), [from, to]);
        roots.add(root, live & found.isolated);
        let goes_on = live & !one.le(from) & !found.isolated;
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

    /// Samples the polynomial in the chords' windows, and tests the result.
    #[inline(always)]
    fn exclude<W: Lanes>(&mut self, single: W, chord: &Chord<V>) -> Exclusion<V> {
        let window = Window {
            middle: chord.middle.axes(),
            heading: chord.heading.axes(),
            center: chord.center,
            radius: chord.radius,
        };
        self.horner.sample(&window, self.nodes, &mut self.samples);
        isolate(single, &self.samples, self.error)
    }
}
