//! A primitive of any degree along the ray. The ray is transformed, and never the polynomial.

use std::cmp::Ordering;

use super::Walker;
use super::frame::Line;
use super::isolate::{enclose, isolate, root_bound};
use super::roots::Site;
use super::time::{Source, Time};
use crate::float::Interval;
use crate::world::{General, Slabs};

/// A search starts this far off the nearest point, and goes this far past its window, in units of the
/// form's size. Both are odd, since a root at either would have to be found exactly.
const SKEW: f64 = 0.013_717;
const MARGIN: f64 = 0.007_319;

/// A ray in a form's unit coordinates, where `t = anchor + s * unit`.
struct Chart {
    point: [Interval; 3],
    direction: [Interval; 3],
    anchor: f64,
    unit: f64,
}

impl Chart {
    /// `line` is about the form's focus.
    fn new(general: &General, line: &Line, anchor: f64, unit: f64) -> Self {
        let speed = |speed: Interval| {
            if speed.is_zero() {
                speed
            } else {
                speed * unit * general.scale
            }
        };
        Self {
            point: line.at(Interval::exact(anchor)).map(|x| x * general.scale),
            direction: line.direction.map(speed),
            anchor,
            unit,
        }
    }

    /// The `t` in which the ray goes about the form's size.
    fn unit(general: &General, line: &Line) -> f64 {
        let axes = (0..3).filter(|axis| general.axes >> axis & 1 == 1);
        let speed = axes
            .map(|axis| line.direction[axis].mid.abs())
            .fold(0.0, f64::max);
        (speed * general.scale).recip()
    }

    /// Makes `room` start with the coefficients in `s`, lowest first, and returns their number. This is
    /// Horner's rule, nested three deep.
    fn restrict(&self, general: &General, room: &mut Vec<Interval>) -> usize {
        let stride = general.degree + 1;
        room.resize(room.len().max(3 * stride), Interval::ZERO);
        let mut lengths = [0; 3];
        for (at, &(powers, coefficient)) in general.terms.iter().enumerate() {
            let next = general.terms.get(at + 1).map(|next| next.0);
            room[2 * stride] = if lengths[2] == 0 {
                coefficient
            } else {
                room[2 * stride] + coefficient
            };
            lengths[2] = lengths[2].max(1);
            for axis in (0..3).rev() {
                let goes_on = next.filter(|next| next[..axis] == powers[..axis]);
                let (outer, sum) = room.split_at_mut(axis * stride);
                for _ in goes_on.map_or(0, |next| next[axis])..powers[axis] {
                    lengths[axis] = self.multiply(sum, lengths[axis], axis);
                }
                if goes_on.is_some() || axis == 0 {
                    break;
                }
                for (k, slot) in outer[(axis - 1) * stride..][..lengths[axis]]
                    .iter_mut()
                    .enumerate()
                {
                    *slot = if k < lengths[axis - 1] {
                        *slot + sum[k]
                    } else {
                        sum[k]
                    };
                }
                lengths[axis - 1] = lengths[axis - 1].max(std::mem::take(&mut lengths[axis]));
            }
        }
        lengths[0]
    }

    /// By one coordinate. Returns the new length, which is no more if the ray keeps that fixed.
    #[inline]
    fn multiply(&self, p: &mut [Interval], length: usize, axis: usize) -> usize {
        let (point, direction) = (self.point[axis], self.direction[axis]);
        if direction.is_zero() {
            p[..length].iter_mut().for_each(|c| *c = *c * point);
            return length;
        }
        let mut lower = p[0];
        p[0] = lower * point;
        for c in &mut p[1..length] {
            (lower, *c) = (*c, *c * point + lower * direction);
        }
        p[length] = lower * direction;
        length + 1
    }
}

impl Walker<'_> {
    /// The ray in a primitive's own coordinates, and the same about its focus.
    pub(super) fn lines_in(&self, site: Site, general: &General) -> [Line; 2] {
        let center = &self.world.primitives[site.primitive as usize]
            .center
            .rounded;
        let own = self
            .line(site.frame)
            .within(center, self.world.form_of(site.primitive).turn.as_deref());
        [
            own,
            own.within(&general.focus.to_array().map(Interval::exact), None),
        ]
    }

    /// As [`Walker::solve`], unless floating point cannot tell.
    pub(super) fn solve_general(
        &mut self,
        site: Site,
        general: &General,
        window: [f64; 2],
    ) -> Option<Ordering> {
        let [own, line] = self.lines_in(site, general);
        let mut room = std::mem::take(&mut self.room.coefficients);
        let sign = if line.moves & general.axes == 0 {
            Chart::new(general, &line, 0.0, 1.0).restrict(general, &mut room);
            room[0].sign()
        } else {
            let unit = Chart::unit(general, &line);
            let window = [
                (window[0] - MARGIN * unit).next_down(),
                (window[1] + MARGIN * unit).next_up(),
            ];
            match chord(general, &own, window) {
                Some(window) => self.search(site, general, &line, (window, unit), &mut room),
                None => Some(Ordering::Greater),
            }
        };
        self.room.coefficients = room;
        sign
    }

    fn search(
        &mut self,
        site: Site,
        general: &General,
        line: &Line,
        (window, unit): ([f64; 2], f64),
        room: &mut Vec<Interval>,
    ) -> Option<Ordering> {
        let anchor = (line.closest_approach(general.axes) + SKEW * unit)
            .max(window[0])
            .min(window[1]);
        (unit.is_normal() && anchor.is_finite()).then_some(())?;
        let (chart, first) = (
            Chart::new(general, line, anchor, unit),
            self.room.events.len(),
        );
        let length = chart.restrict(general, room);
        if let (2, &[constant, linear, leading]) = (general.degree, &room[..length])
            && let Some(sign) =
                self.quadratic(site, [constant, linear * 0.5, leading], anchor, unit)
        {
            return Some(sign);
        }
        self.room.events.truncate(first);
        room.truncate(length);
        let reach = root_bound(room);
        let ends = window
            .map(|t| ((t - anchor) / unit).abs() * (1.0 + 4.0 * f64::EPSILON) + f64::MIN_POSITIVE);
        isolate(room, ends.map(|end| end.min(reach)), |p, guess, bracket| {
            let (enclosure, rises) = enclose(p, guess, bracket, [chart.anchor, chart.unit])?;
            self.add_root(site, enclosure, rises)
        })
    }

    /// Narrows a root by expanding afresh beside it, where the terms cancel least.
    pub(super) fn polish(&mut self, time: &mut Time) -> Option<()> {
        let Source::Primitive(primitive) = time.source else {
            return None;
        };
        let crate::world::Kernel::General(general) = &self.world.form_of(primitive).kernel else {
            return None;
        };
        let [_, line] = self.lines_in(
            Site {
                primitive,
                frame: time.frame,
            },
            general,
        );
        let chart = Chart::new(
            general,
            &line,
            time.lo.midpoint(time.hi),
            Chart::unit(general, &line),
        );
        let room = &mut self.room.coefficients;
        let length = chart.restrict(general, room);
        let guess = -room[0].mid / room[..length].get(1)?.mid;
        let whole = [f64::NEG_INFINITY, f64::INFINITY];
        let ([lo, hi], _) = enclose(&room[..length], guess, whole, [chart.anchor, chart.unit])?;
        (time.lo <= lo && hi <= time.hi).then(|| (time.lo, time.hi) = (lo, hi))
    }
}

/// The part of a window outside which the form is positive, if it has a box.
fn chord(general: &General, own: &Line, window: [f64; 2]) -> Option<[f64; 2]> {
    let Some(aabb) = &general.aabb else {
        return Some(window);
    };
    // A direction that is uncertain needs a finite range. On the fastest axis, the box gives one.
    let speeds = own.direction.map(|speed| speed.mid.abs());
    let axis = glam::DVec3::from(speeds).max_position();
    let across = (Interval::spanning(aabb.min[axis], aabb.max[axis]) - own.origin[axis])
        / own.direction[axis];
    let [start, end] = own.direction[axis].sign().map_or(window, |_| across.ends());
    let window = [window[0].max(start), window[1].min(end)];
    match Slabs::new(&own.origin, &own.direction, window, 0.0) {
        Some(slabs) => slabs.clip(aabb, window),
        None => (window[0] <= window[1]).then_some(window),
    }
}
