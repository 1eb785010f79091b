//! The roots of one primitive along the ray. Planes and quadrics have closed forms.

use std::cmp::Ordering;

use glam::DVec3;

use super::Walker;
use super::frame::Line;
use super::time::{Source, Time};
use crate::algebra::Signs;
use crate::cast::exact::Fibre;
use crate::cast::stats::Tier;
use crate::float::interval::dot;
use crate::float::{Arithmetic, Interval, power_of_two};
use crate::world::Kernel;

#[derive(Clone, Copy)]
pub(super) struct Event {
    pub time: Time,
    pub primitive: u32,
    pub multiplicity: u32,
    /// Whether it is at the same time as the one before it.
    pub is_tied: bool,
    /// Whether it is at the window's start, or at its end.
    pub is_at: [bool; 2],
}

impl Event {
    #[inline]
    pub fn new(primitive: u32, time: Time, multiplicity: u32) -> Self {
        Self {
            time,
            primitive,
            multiplicity,
            is_tied: false,
            is_at: [false; 2],
        }
    }

    #[inline]
    pub fn flips(&self) -> bool {
        self.multiplicity % 2 == 1
    }
}

/// Within this factor of 1, a line's numbers overflow nothing, and underflow loses less than [`TINY`].
const MODERATE: f64 = power_of_two(100);
const TINY: f64 = power_of_two(-200);

/// A primitive, and the frame of its universe.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub primitive: u32,
    pub frame: u32,
}

/// What is wanted of one primitive, and what has been found of it beside its events.
pub(super) struct Search {
    pub site: Site,
    /// Bounds on the start of the window, and on its end.
    pub window: [[f64; 2]; 2],
    /// Whether an odd number of roots have been passed over, being surely before the window.
    pub is_flipped: bool,
    /// Whether some event is not surely within it.
    pub is_in_doubt: bool,
}

impl Search {
    /// A range that holds the window.
    #[inline]
    pub fn range(&self) -> [f64; 2] {
        [self.window[0][0], self.window[1][1]]
    }
}

impl Walker<'_> {
    /// Adds an event for each root in a closed window, and perhaps for others, ascending. Returns the sign
    /// before the first root that it has seen. That is zero if the ray lies in the primitive.
    #[inline(always)]
    pub(super) fn solve(&mut self, search: &mut Search) -> Signs {
        let first = self.room.events.len();
        if self.level.is_some()
            && let Some(sign) = self.solve_in_floats(search)
        {
            return sign;
        }
        self.room.events.truncate(first);
        (search.is_flipped, search.is_in_doubt) = (false, true);
        self.solve_exactly(search.site)
    }

    #[inline(always)]
    fn solve_in_floats(&mut self, search: &mut Search) -> Option<Signs> {
        let own = &self.world.primitives[search.site.primitive as usize];
        let (form, line) = (
            &self.world.forms[own.form as usize],
            self.line(search.site.frame),
        );
        let center = &own.center.rounded;
        match &form.kernel {
            Kernel::Level(axis) => self.linear(
                search,
                line.origin[*axis].less(center[*axis]),
                line.direction[*axis],
            ),
            Kernel::Round(square) if line.moves & form.axes != 0 => {
                let Some([first, second]) = chord(line, center, form.axes, *square)? else {
                    return Some(Signs::POSITIVE);
                };
                self.add_root(search, first, false)?;
                self.add_root(search, second, true)?;
                Some(Signs::POSITIVE)
            }
            _ => self.solve_seldom(search),
        }
    }

    #[inline(never)]
    fn solve_seldom(&mut self, search: &mut Search) -> Option<Signs> {
        let Site { primitive, frame } = search.site;
        let (form, center) = (
            self.world.form_of(primitive),
            &self.world.primitives[primitive as usize].center,
        );
        let line = || self.line(frame).within(&center.rounded, None);
        match &form.kernel {
            Kernel::Plane(normal, offset) => {
                let (line, moves) = (line(), self.line(frame).moves & form.axes != 0);
                let rate = if moves {
                    dot(normal, &line.direction)
                } else {
                    Interval::ZERO
                };
                self.linear(search, dot(normal, &line.origin) + *offset, rate)
            }
            Kernel::Round(square) => {
                let (origin, axes) = (
                    line().origin,
                    (0..3).filter(|axis| form.axes >> axis & 1 == 1),
                );
                axes.fold(-*square, |sum, axis| sum + origin[axis] * origin[axis])
                    .sign()
                    .map(Signs::of)
            }
            Kernel::General(general) => self.solve_general(search, general).map(Signs::of),
            Kernel::Level(_) | Kernel::Beyond => None,
        }
    }

    /// Of `start + rate * t`.
    #[inline(always)]
    fn linear(&mut self, search: &mut Search, start: Interval, rate: Interval) -> Option<Signs> {
        let Some(slope) = rate.sign() else {
            let [lo, hi] = search.range();
            return match rate.is_zero() {
                true if start.is_zero() => Some(Signs::ZERO),
                true => start.sign().map(Signs::of),
                false => (start + rate * Interval::spanning(lo, hi))
                    .sign()
                    .map(Signs::of),
            };
        };
        let root = if start.is_zero() {
            [0.0; 2]
        } else {
            (-start / rate).ends()
        };
        self.add_root(search, root, slope.is_gt())?;
        Some(Signs::of(slope.reverse()))
    }

    /// Of `constant + 2 half s + leading s^2`, where `t = anchor + s * unit` and the unit is positive.
    #[inline]
    pub(super) fn quadratic(
        &mut self,
        search: &mut Search,
        [constant, half, leading]: [Interval; 3],
        anchor: f64,
        unit: f64,
    ) -> Option<Ordering> {
        let (far, discriminant) = (leading.sign()?, half * half - leading * constant);
        if discriminant.sign()?.is_lt() {
            return Some(far);
        }
        let root = discriminant.sqrt();
        let larger = if half.mid < 0.0 {
            root - half
        } else {
            -(root + half)
        };
        larger.sign()?;
        let [mut first, mut second] = [larger / leading, constant / larger]
            .map(|s| (s * unit + Interval::exact(anchor)).ends());
        if second[0] < first[0] {
            (first, second) = (second, first);
        }
        (first[1] < second[0]).then_some(())?;
        self.add_root(search, first, far.is_lt())?;
        self.add_root(search, second, far.is_gt())?;
        Some(far)
    }

    /// A simple one. Which side of the window it is on takes no branch, since none could be predicted.
    #[inline(always)]
    pub(super) fn add_root(
        &mut self,
        search: &mut Search,
        [lo, hi]: [f64; 2],
        rises: bool,
    ) -> Option<()> {
        let (Site { primitive, frame }, [start, end]) = (search.site, search.window);
        let time = Time::within([lo, hi], Source::Primitive(primitive), frame, rises)?;
        let (is_before, is_after) = (hi < start[0], end[1] < lo);
        search.is_flipped ^= is_before;
        search.is_in_doubt |= !(is_before | is_after | (start[1] < lo) & (hi < end[0]));
        let kept = self.room.events.len() + usize::from(!(is_before | is_after));
        self.room.events.push(Event::new(primitive, time, 1));
        self.room.events.truncate(kept);
        Some(())
    }

    #[inline(never)]
    fn solve_exactly(&mut self, Site { primitive, frame }: Site) -> Signs {
        self.tier = Tier::Exact;
        let polynomial = &self.world.form_of(primitive).polynomial;
        let (fibre, first) = Fibre::along(polynomial, &self.exact_line_in(primitive, frame));
        let mut is_positive = first.is_gt();
        for (root, multiplicity) in fibre.roots() {
            is_positive ^= multiplicity % 2 == 1;
            let time = self.exactly(root, Source::Primitive(primitive), frame, is_positive);
            self.room
                .events
                .push(Event::new(primitive, time, multiplicity));
        }
        Signs::of(first)
    }
}

/// Enclosures of where a line enters a sphere or a cylinder and leaves it, which are apart, unless it misses
/// that. The line moves on one of the axes. `None` if it is too near to a touch to tell.
///
/// It goes by the line's nearest point to the centre, so that nothing cancels however far the origin is
/// (Haines, Günther and Akenine-Möller, "Precision improvements for ray/sphere intersection").
#[inline(always)]
fn chord(
    line: &Line,
    center: &[Interval; 3],
    axes: u8,
    square: Interval,
) -> Option<Option<[[f64; 2]; 2]>> {
    const GAMMA: f64 = Arithmetic::DOUBLE.gamma(16);
    let part = |value: &dyn Fn(usize) -> f64| {
        let own = |axis: usize| {
            if axes >> axis & 1 == 1 {
                value(axis)
            } else {
                0.0
            }
        };
        DVec3::new(own(0), own(1), own(2))
    };
    let offset = part(&|axis| line.origin[axis].mid - center[axis].mid);
    let slack = part(&|axis| line.origin[axis].radius + center[axis].radius).element_sum();
    let direction = part(&|axis| line.direction[axis].mid);
    let (speed, distance) = (direction.abs().element_sum(), offset.abs().element_sum());
    let pace = direction.length_squared().recip();
    let middle = -offset.dot(direction) * pace;
    let nearest = offset + direction * middle;
    let room = square.mid - nearest.length_squared();

    // The direction's relative error; how far the nearest point may be off; and the error of the room.
    let veer = part(&|axis| line.direction[axis].radius).element_sum() * speed * pace + GAMMA;
    let stray = 1.01 * slack + 3.0 * veer * distance + TINY;
    let size = nearest.abs().element_sum();
    let doubt = 1.01 * (stray * (2.0 * size + stray) + square.radius)
        + GAMMA * (square.mid.abs() + size * size);
    let is_moderate =
        (1.0 / MODERATE < speed) & (speed + distance < MODERATE) & (veer < power_of_two(-20));
    (is_moderate & (room.abs() > doubt)).then_some(())?;
    if room < 0.0 {
        return Some(None);
    }
    let half = (room * pace).sqrt();
    let error =
        1.01 * (stray * speed * pace + half * (doubt / room + 2.0 * veer)) + GAMMA * middle.abs();
    let [enter, leave] = [middle - half, middle + half];
    (enter + error < leave - error).then_some(Some([
        [enter - error, enter + error],
        [leave - error, leave + error],
    ]))
}
