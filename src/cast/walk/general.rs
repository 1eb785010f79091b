//! A primitive of any degree along the ray. The ray is transformed, and never the polynomial.

use std::cmp::Ordering;

use super::Walker;
use super::frame::{Line, each};
use super::isolate::{enclose, isolate, root_bound};
use super::roots::{Search, Site};
use super::time::{Source, Time};
use crate::float::Interval;
use crate::float::interval::Factor;
use crate::world::{General, Slabs};

/// A search starts this far off the nearest point, and goes this far past its window, in units of the
/// form's size. Both are odd, since a root at either would have to be found exactly.
const SKEW: f64 = 0.013_717;
const MARGIN: f64 = 0.007_319;

/// A ray in a form's unit coordinates, where `t = anchor + s * unit`.
struct Chart {
    point: [Factor; 3],
    direction: [Factor; 3],
    moves: u8,
    anchor: f64,
    unit: f64,
}

impl Chart {
    /// `line` is about the form's focus.
    #[inline]
    fn new(general: &General, line: &Line, anchor: f64, unit: f64) -> Self {
        let point =
            |axis: usize| (line.origin[axis] + line.direction[axis] * anchor) * general.scale;
        Self {
            point: each(|axis| point(axis).into()),
            direction: each(|axis| (line.direction[axis] * unit * general.scale).into()),
            moves: line.moves,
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
        let (total, rest) = room.split_at_mut(stride);
        let (row, column) = rest.split_at_mut(stride);
        let mut lengths = [0; 3];
        for term in &general.terms {
            lengths[2] = add(column, lengths[2], &[term.coefficient]);
            lengths[2] =
                (0..term.powers[2]).fold(lengths[2], |length, _| self.multiply(column, length, 2));
            if term.last < 2 {
                lengths[1] = add(row, lengths[1], &column[..std::mem::take(&mut lengths[2])]);
                lengths[1] =
                    (0..term.powers[1]).fold(lengths[1], |length, _| self.multiply(row, length, 1));
            }
            if term.last < 1 {
                lengths[0] = add(total, lengths[0], &row[..std::mem::take(&mut lengths[1])]);
                lengths[0] = (0..term.powers[0])
                    .fold(lengths[0], |length, _| self.multiply(total, length, 0));
            }
        }
        lengths[0]
    }

    /// By one coordinate. Returns the new length, which is no more if the ray keeps that fixed.
    #[inline(always)]
    fn multiply(&self, p: &mut [Interval], length: usize, axis: usize) -> usize {
        let (point, direction) = (self.point[axis], self.direction[axis]);
        let mut lower = Interval::ZERO;
        for c in &mut p[..length] {
            (lower, *c) = (*c, point.times_plus(*c, direction, lower));
        }
        if self.moves >> axis & 1 == 0 {
            return length;
        }
        p[length] = direction.times_plus(lower, direction, Interval::ZERO);
        length + 1
    }
}

/// Adds one polynomial to another of this length, and returns its new length.
#[inline(always)]
fn add(sum: &mut [Interval], length: usize, more: &[Interval]) -> usize {
    for (k, (slot, &c)) in sum.iter_mut().zip(more).enumerate() {
        *slot = if k < length { *slot + c } else { c };
    }
    length.max(more.len())
}

impl Walker<'_> {
    /// The ray in a primitive's own coordinates, and the same about its focus.
    #[inline(always)]
    pub(super) fn lines_in(&self, site: Site, general: &General) -> [Line; 2] {
        let center = &self.world.primitives[site.primitive as usize]
            .center
            .rounded;
        let own = self
            .line(site.frame)
            .within(center, self.world.form_of(site.primitive).turn.as_deref());
        [
            own,
            own.within(&each(|axis| Interval::exact(general.focus[axis])), None),
        ]
    }

    /// As [`Walker::solve`], unless floating point cannot tell.
    pub(super) fn solve_general(
        &mut self,
        search: &mut Search,
        general: &General,
    ) -> Option<Ordering> {
        let (site, window) = (search.site, search.range());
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
                Some(window) => self.search(search, general, &line, (window, unit), &mut room),
                None => Some(Ordering::Greater),
            }
        };
        self.room.coefficients = room;
        sign
    }

    fn search(
        &mut self,
        search: &mut Search,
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
                self.quadratic(search, [constant, linear * 0.5, leading], anchor, unit)
        {
            return Some(sign);
        }
        self.room.events.truncate(first);
        search.is_flipped = false;
        room.truncate(length);
        let reach = if general.aabb.is_some() {
            f64::INFINITY
        } else {
            root_bound(room)
        };
        let ends = window
            .map(|t| ((t - anchor) / unit).abs() * (1.0 + 4.0 * f64::EPSILON) + f64::MIN_POSITIVE);
        isolate(room, ends.map(|end| end.min(reach)), |p, guess, bracket| {
            let (enclosure, rises) = enclose(p, guess, bracket, [chart.anchor, chart.unit])?;
            self.add_root(search, enclosure, rises)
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
    let mut window = window;
    // A direction that is uncertain needs a finite range. On the fastest axis, the box gives one.
    if own.direction.iter().any(|speed| speed.radius != 0.0) {
        let axis = glam::DVec3::from(each(|axis| own.direction[axis].mid.abs())).max_position();
        let across = (Interval::spanning(aabb.min[axis], aabb.max[axis]) - own.origin[axis])
            / own.direction[axis];
        let [start, end] = own.direction[axis].sign().map_or(window, |_| across.ends());
        window = [window[0].max(start), window[1].min(end)];
    }
    match Slabs::new(&own.origin, &own.direction, window, 0.0) {
        Some(slabs) => slabs.clip(aabb, window),
        None => (window[0] <= window[1]).then_some(window),
    }
}
