//! The roots of one primitive along the ray. Planes and quadrics have closed forms.

use std::cmp::Ordering;

use super::Walker;
use super::sweep::Event;
use super::time::{Source, Time};
use crate::algebra::{Algebraic, RealRoots, Signs};
use crate::cast::exact::Fibre;
use crate::float::Interval;
use crate::float::interval::dot;
use crate::world::Kernel;

/// Where the roots that are being found belong.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub primitive: u32,
    pub frame: u32,
}

impl Walker<'_> {
    /// Adds an event for each root in a closed window, and perhaps for others, ascending. Returns the sign
    /// before the first, or in the window if there is none. It is zero if the ray lies in the primitive.
    #[inline]
    pub(super) fn solve(&mut self, site: Site, window: [f64; 2]) -> Signs {
        let first = self.room.events.len();
        let sign = self.level.and_then(|_| self.solve_in_floats(site, window));
        let sign = sign.unwrap_or_else(|| {
            self.room.events.truncate(first);
            self.solve_exactly(site)
        });
        self.is_on_a_face |= sign.is_eq();
        Signs::of(sign)
    }

    #[inline]
    fn solve_in_floats(&mut self, site: Site, window: [f64; 2]) -> Option<Ordering> {
        let (form, line) = (self.world.form_of(site.primitive), self.line(site.frame));
        let center = &self.world.primitives[site.primitive as usize]
            .center
            .rounded;
        let moves = line.moves & form.axes != 0;
        match &form.kernel {
            Kernel::Level(axis) => {
                let (start, rate) = (
                    line.origin[*axis].less(center[*axis]),
                    line.direction[*axis],
                );
                self.linear(site, [start, rate], 0.0, window)
            }
            Kernel::Plane(normal, offset) => {
                let line = line.within(center, None);
                let rate = if moves {
                    dot(normal, &line.direction)
                } else {
                    Interval::ZERO
                };
                self.linear(
                    site,
                    [dot(normal, &line.origin) + *offset, rate],
                    0.0,
                    window,
                )
            }
            Kernel::Round(square) => {
                // About the nearest point, the terms do not cancel however far the origin is.
                let line = line.within(center, None);
                let anchor = if moves {
                    line.closest_approach(form.axes)
                } else {
                    0.0
                };
                let [mut constant, mut half, mut leading] =
                    [-*square, Interval::ZERO, Interval::ZERO];
                for axis in (0..3).filter(|axis| form.axes >> axis & 1 == 1) {
                    let speed = line.direction[axis];
                    let place = line.origin[axis] + speed * anchor;
                    constant = constant + place * place;
                    (half, leading) = (half + place * speed, leading + speed * speed);
                }
                match moves {
                    true => self.quadratic(site, [constant, half, leading], anchor, 1.0),
                    false => constant.sign(),
                }
            }
            Kernel::General(general) => self.solve_general(site, general, window),
            Kernel::Beyond => None,
        }
    }

    /// Of `start + rate * (t - anchor)`.
    #[inline]
    pub(super) fn linear(
        &mut self,
        site: Site,
        [start, rate]: [Interval; 2],
        anchor: f64,
        [lo, hi]: [f64; 2],
    ) -> Option<Ordering> {
        let Some(slope) = rate.sign() else {
            return match rate.is_zero() {
                true => start.sign().or(start.is_zero().then_some(Ordering::Equal)),
                false => {
                    (start + rate * (Interval::spanning(lo, hi) - Interval::exact(anchor))).sign()
                }
            };
        };
        let root = match start.is_zero() {
            true => [anchor; 2],
            false => (-(start / rate)).less(Interval::exact(-anchor)).ends(),
        };
        self.add_root(site, root, slope.is_gt())?;
        Some(slope.reverse())
    }

    /// Of `constant + 2 half s + leading s^2`, where `t = anchor + s * unit` and the unit is positive.
    #[inline]
    pub(super) fn quadratic(
        &mut self,
        site: Site,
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
        self.add_root(site, first, far.is_lt())?;
        self.add_root(site, second, far.is_gt())?;
        Some(far)
    }

    /// A simple one.
    #[inline]
    pub(super) fn add_root(&mut self, site: Site, enclosure: [f64; 2], rises: bool) -> Option<()> {
        let time = Time::within(
            enclosure,
            Source::Primitive(site.primitive),
            site.frame,
            rises,
        )?;
        self.room.events.push(Event::new(site.primitive, time, 1));
        Some(())
    }

    #[inline(never)]
    fn solve_exactly(&mut self, Site { primitive, frame }: Site) -> Ordering {
        self.tier = crate::cast::stats::Tier::Exact;
        let polynomial = &self.world.form_of(primitive).polynomial;
        let along = self
            .exact_line_in(primitive, frame)
            .restrict(polynomial, polynomial.degree());
        let leading = along.term(along.degree()).sign();
        let first = if along.degree() % 2 == 0 {
            leading
        } else {
            leading.reverse()
        };
        let mut roots = Vec::<(Algebraic, u32)>::new();
        for factor in Fibre::of(along).factors() {
            for mut root in RealRoots::covering(&factor.polynomial, None, None) {
                let place = roots
                    .iter_mut()
                    .rposition(|(other, _)| other.compare(&mut root).is_lt());
                roots.insert(
                    place.map_or(0, |place| place + 1),
                    (root, factor.multiplicity),
                );
            }
        }
        let mut is_positive = first.is_gt();
        for (root, multiplicity) in roots {
            is_positive ^= multiplicity % 2 == 1;
            let time = self.exactly(root, Source::Primitive(primitive), frame, is_positive);
            self.room
                .events
                .push(Event::new(primitive, time, multiplicity));
        }
        first
    }
}
