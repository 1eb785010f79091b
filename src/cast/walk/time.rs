//! Places along the ray, and their order.
//!
//! Most enclosures are apart. Those that are not mostly come from one surface that two universes both
//! have, or that is also a lattice's wall, which [grains](crate::world::Position) can show. Only the rest
//! need exact arithmetic.

use std::cmp::Ordering;

use super::Walker;
use super::frame::Step;
use crate::algebra::affine::dot;
use crate::algebra::{Algebraic, Constant, Dyadic};
use crate::cast::stats::Tier;
use crate::float::Interval;
use crate::world::{Grains, Kernel, Position, REACH};

/// A real number, or an infinite end of a range.
#[derive(Clone, Copy)]
pub(super) struct Time {
    /// Bounds on it. Unless it is known exactly, its source has no other root between them.
    pub lo: f64,
    pub hi: f64,
    pub source: Source,
    pub frame: u32,
    /// Whether the source is positive just after it. Between the bounds, the slope has that sign too,
    /// unless it is known exactly or its source's degree is under 3.
    pub rises: bool,
    /// Its place among those that are known exactly.
    exact: u32,
}

const UNKNOWN: u32 = u32::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Source {
    /// It is its bounds.
    Number,
    Primitive(u32),
    /// The family, and the value of its coordinate.
    Wall(u32, i32),
}

impl Time {
    #[inline]
    pub const fn at(t: f64) -> Self {
        Self {
            lo: t,
            hi: t,
            source: Source::Number,
            frame: 0,
            rises: true,
            exact: UNKNOWN,
        }
    }

    /// `None` if the enclosure is not finite.
    #[inline]
    pub fn within([lo, hi]: [f64; 2], source: Source, frame: u32, rises: bool) -> Option<Self> {
        (hi - lo).is_finite().then_some(Self {
            lo,
            hi,
            source,
            frame,
            rises,
            exact: UNKNOWN,
        })
    }

    #[inline]
    pub fn interval(&self) -> Interval {
        Interval::spanning(self.lo, self.hi)
    }
}

/// A time as a query reports it.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub t: f64,
    pub lo: f64,
    pub hi: f64,
}

/// A copy of a form: its centre is a point, plus a whole multiple of a step.
struct Copy<'a> {
    form: u32,
    center: &'a Position,
    step: Option<(&'a Position, i32)>,
}

impl<'a> Walker<'a> {
    #[inline]
    pub(super) fn compare(&mut self, a: &mut Time, b: &mut Time) -> Ordering {
        match () {
            () if a.hi < b.lo => Ordering::Less,
            () if b.hi < a.lo => Ordering::Greater,
            () => self.compare_closely(a, b),
        }
    }

    #[inline(never)]
    fn compare_closely(&mut self, a: &mut Time, b: &mut Time) -> Ordering {
        let infinity = |time: &Time| {
            if time.lo == time.hi && time.lo.is_infinite() {
                time.lo
            } else {
                0.0
            }
        };
        if a.lo == a.hi && b.lo == b.hi {
            return Ordering::Equal;
        } else if infinity(a) != infinity(b) {
            return infinity(a).total_cmp(&infinity(b));
        } else if let Some(order) = self.level.and_then(|_| self.order_of_copies(a, b)) {
            return order;
        }
        let places = [self.settle(a), self.settle(b)];
        match self.room.exact.get_disjoint_mut(places) {
            Ok([a, b]) => a.compare(b),
            Err(_) => Ordering::Equal,
        }
    }

    /// The order of two roots whose enclosures meet, if they are on one surface or on parallel levels.
    fn order_of_copies(&self, a: &Time, b: &Time) -> Option<Ordering> {
        let (first, second) = (self.copy(a)?, self.copy(b)?);
        let form = &self.world.forms[first.form as usize];
        let is_simple =
            |time: &Time| time.exact == UNKNOWN || matches!(form.kernel, Kernel::Level(_));
        (first.form == second.form && a.rises == b.rises && is_simple(a) && is_simple(b))
            .then_some(())?;
        if a.source == b.source && a.frame == b.frame {
            return Some(Ordering::Equal);
        }
        let shared = self.shared_steps(a.frame, b.frame);
        for axis in (0..3).filter(|axis| form.axes >> axis & 1 == 1) {
            let (near, own) = self.offset(&first, a.frame, shared, axis)?;
            let (far, other) = self.offset(&second, b.frame, shared, axis)?;
            ((near - far).most() < REACH).then_some(())?;
            match (own.wrapping_sub(other).cmp(&0), &form.kernel) {
                (Ordering::Equal, _) => {}
                (order, Kernel::Level(_)) => {
                    return Some(if a.rises { order } else { order.reverse() });
                }
                _ => return None,
            }
        }
        Some(Ordering::Equal)
    }

    fn copy(&self, time: &Time) -> Option<Copy<'a>> {
        Some(match time.source {
            Source::Number => return None,
            Source::Primitive(primitive) => {
                let own = &self.world.primitives[primitive as usize];
                Copy {
                    form: own.form,
                    center: &own.center,
                    step: None,
                }
            }
            Source::Wall(walls, index) => {
                let (form, [center, step]) = self.world.walls[walls as usize].level.as_ref()?;
                Copy {
                    form: *form,
                    center,
                    step: Some((step, index)),
                }
            }
        })
    }

    /// How many of the first steps to two frames are the same.
    fn shared_steps(&self, a: u32, b: u32) -> usize {
        let [own, other] = [a, b].map(|frame| self.steps_to(frame).count());
        let depth = own.min(other);
        let pairs = self
            .steps_to(a)
            .skip(own - depth)
            .zip(self.steps_to(b).skip(other - depth));
        pairs.fold(0, |run, (a, b)| if a == b { run + 1 } else { 0 })
    }

    /// One coordinate of a copy's centre: from the ray's origin, and in grains from the origin of the frame
    /// that some first steps lead to. `None` if a later step turns, or is no whole number of grains.
    fn offset(
        &self,
        copy: &Copy,
        frame: u32,
        shared: usize,
        axis: usize,
    ) -> Option<(Interval, i64)> {
        let multiple = |position: &Position, count: i32| -> Grains {
            position.grains[axis]
                .map(|grains| grains.wrapping_mul(count.into()))
                .or((count == 0).then_some(0))
        };
        let (mut center, mut grains) = (copy.center.rounded[axis], copy.center.grains[axis]?);
        if let Some((step, count)) = copy.step {
            center = center + step.rounded[axis] * f64::from(count);
            grains = grains.wrapping_add(multiple(step, count)?);
        }
        for step in self
            .steps_to(frame)
            .take(self.steps_to(frame).count() - shared)
        {
            grains = grains.wrapping_add(match step {
                Step::None => 0,
                Step::Placement(placement) => {
                    let placement = &self.world.placements[placement as usize];
                    placement.center.grains[axis].filter(|_| placement.turn.is_none())?
                }
                Step::Element(lattice, indices) => {
                    let lattice = &self.world.lattices[lattice as usize];
                    let mut steps = lattice.steps.iter().zip(indices);
                    let first = lattice.first.grains[axis]?;
                    steps.try_fold(first, |sum, (step, count)| {
                        Some(sum.wrapping_add(multiple(step, count)?))
                    })?
                }
            });
        }
        Some((center - self.line(frame).origin[axis], grains))
    }

    /// A time that is known exactly.
    pub(super) fn exactly(
        &mut self,
        mut t: Algebraic,
        source: Source,
        frame: u32,
        rises: bool,
    ) -> Time {
        let (rounded, exact) = (t.round(), self.room.exact.len() as u32);
        self.tier = Tier::Exact;
        self.room.exact.push(t);
        Time {
            lo: rounded.down,
            hi: rounded.up,
            source,
            frame,
            rises,
            exact,
        }
    }

    /// Makes a finite time known exactly, and returns its place among those.
    pub(super) fn settle(&mut self, time: &mut Time) -> usize {
        if time.exact == UNKNOWN {
            let [lo, hi] = [time.lo, time.hi].map(Dyadic::from_f64);
            time.exact = self.room.exact.len() as u32;
            self.tier = Tier::Exact;
            self.room.exact.push(match time.source {
                _ if lo == hi => Algebraic::Exact(lo),
                Source::Primitive(primitive) => {
                    let polynomial = &self.world.form_of(primitive).polynomial;
                    let line = self.exact_line_in(primitive, time.frame);
                    let mut roots = match line.simple_roots(polynomial) {
                        Some((_, roots)) => roots,
                        None => (line.restrict(polynomial, polynomial.degree()))
                            .without_repeated_roots()
                            .roots_within(&lo, &hi),
                    };
                    roots.retain_mut(|t| {
                        t.compare_dyadic(&lo).is_ge() && t.compare_dyadic(&hi).is_le()
                    });
                    roots.pop().expect("an enclosure holds its root")
                }
                Source::Wall(walls, index) => self.exact_wall(walls, index, time.frame),
                Source::Number => unreachable!("a number's bounds are equal"),
            });
        }
        time.exact as usize
    }

    /// The coordinate of a family of walls at `t = 0`, and its rate.
    pub(super) fn exact_coordinate(&self, walls: u32, frame: u32) -> [Constant; 2] {
        let (walls, line) = (self.world.exact_walls(walls), self.exact_line(frame));
        [
            &dot(&walls.normal, &line.origin) + &walls.offset,
            dot(&walls.normal, &line.direction),
        ]
    }

    /// Where the ray crosses a wall that it is not parallel to.
    pub(super) fn exact_wall(&self, walls: u32, index: i32, frame: u32) -> Algebraic {
        let [start, rate] = self.exact_coordinate(walls, frame);
        (&Constant::whole(index) - &start).over(&rate)
    }

    /// An enclosure within the tolerance, or of neighbouring floats.
    #[inline(always)]
    pub(super) fn estimate(&mut self, time: &mut Time) -> Estimate {
        let (lo, hi) = (time.lo, time.hi);
        match time.exact == UNKNOWN && (lo == hi || self.is_narrow(time)) {
            true if lo == hi => Estimate { t: lo, lo, hi },
            true => Estimate {
                t: 0.5 * lo + 0.5 * hi,
                lo,
                hi,
            },
            false => self.estimate_closely(time),
        }
    }

    #[inline]
    fn is_narrow(&self, time: &Time) -> bool {
        let [constant, slope] = self.tolerance;
        (time.hi - time.lo) * (1.0 + f64::EPSILON) < constant + slope * time.lo.max(0.0)
    }

    #[inline(never)]
    fn estimate_closely(&mut self, time: &mut Time) -> Estimate {
        if time.exact == UNKNOWN && self.polish(time).is_some() && self.is_narrow(time) {
            return self.estimate(time);
        }
        let place = self.settle(time);
        let rounded = self.room.exact[place].round();
        (time.lo, time.hi) = (rounded.down, rounded.up);
        Estimate {
            t: rounded.nearest,
            lo: rounded.down,
            hi: rounded.up,
        }
    }
}
