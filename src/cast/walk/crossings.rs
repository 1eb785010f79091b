//! Hits: where a ray meets a cut surface, and where it enters or leaves a solid.

use glam::DVec3;

use super::roots::Site;
use super::sweep::{Occupant, Visitor};
use super::time::Time;
use super::{Flow, Stop, Walker};
use crate::algebra::{Signs, logic};
use crate::cast::query::Query;
use crate::world::{Cell, Content, ROOT, Zeros};
use crate::{Hit, HitKind, Ray};

/// A hit whose `t` and normal have not been worked out.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    pub time: Time,
    pub surface: u32,
    kind: HitKind,
    multiplicity: u32,
    facing: Facing,
}

#[derive(Clone, Copy)]
enum Facing {
    /// The gradient of this primitive, or its opposite.
    Gradient(u32, bool),
    /// Out of a solid that the ray enters, or else leaves.
    Outward(bool),
    /// The surface is singular there.
    Nowhere,
}

/// Takes the crossings of one cell of the root universe in order, until it says that it is done.
pub(super) type Sink<'s> = &'s mut dyn FnMut(&mut Walker<'_>, Crossing) -> Flow;

impl Walker<'_> {
    /// Gives `report` the hits that the query wants, in order. It fails only if the ray is too long.
    pub(super) fn cast(&mut self, ray: &Ray, query: Query, report: impl FnMut(Hit)) -> Flow {
        self.begin(ray);
        let mut departure = if ray.leaving { self.departure()? } else { None };
        let mut sink = |walker: &mut Walker<'_>, mut crossing: Crossing| {
            if departure
                .as_mut()
                .is_some_and(|left| left.is_at(walker, &mut crossing))
            {
                return Ok(());
            }
            walker.insert(crossing, query);
            if query == Query::All {
                Ok(())
            } else {
                Err(Stop::Done)
            }
        };

        let (root, mut window) = (&self.world.universes[ROOT as usize], [ray.tmin, ray.tmax]);
        let slabs = self.slabs(0, window, 0.0);
        let (search, mut cells) = (
            self.level.zip(slabs.as_ref()).zip(root.bvh.as_ref()),
            root.cells.clone(),
        );
        self.room.nodes.push((f64::NEG_INFINITY, 0));
        while let Some(cell) = match search {
            Some(((level, slabs), bvh)) => {
                bvh.next(level, (&mut self.room.nodes, 0), slabs, window)
            }
            None => cells.next(),
        } {
            let aabb = &self.world.cells[cell as usize].aabb;
            let Some(own) = slabs
                .as_ref()
                .map_or(Some(window), |slabs| slabs.clip(aabb, window))
            else {
                continue;
            };
            if let Err(Stop::TooLong) = self.crossings(cell, own, &mut sink) {
                return Err(Stop::TooLong);
            }
            match (query, self.room.crossings.first()) {
                (Query::Any, Some(_)) => break,
                (Query::First, Some(first)) => window[1] = window[1].min(first.time.hi.next_up()),
                _ => {}
            }
        }
        for at in 0..self.room.crossings.len() {
            let hit = self.finish(self.room.crossings[at], query);
            self.room.hits.push(hit);
        }
        make_ascending(&mut self.room.hits);
        self.room.hits.drain(..).for_each(report);
        Ok(())
    }

    /// Puts it in order, by `t` and then by surface.
    fn insert(&mut self, mut new: Crossing, query: Query) {
        let mut place = self.room.crossings.len();
        while place > 0 {
            let mut old = self.room.crossings[place - 1];
            if self
                .compare(&mut old.time, &mut new.time)
                .then(old.surface.cmp(&new.surface))
                .is_le()
            {
                break;
            }
            place -= 1;
        }
        self.room.crossings.insert(place, new);
        if query != Query::All {
            self.room.crossings.truncate(1);
        }
    }

    fn finish(&mut self, mut crossing: Crossing, query: Query) -> Hit {
        let (time, surface) = (&mut crossing.time, crossing.surface as usize);
        let mut hit = Hit {
            kind: crossing.kind,
            multiplicity: crossing.multiplicity,
            surface,
            ..Hit::MISS
        };
        if query != Query::Any {
            let estimate = self.estimate(time);
            (hit.t, hit.t_lo, hit.t_hi) = (estimate.t, estimate.lo, estimate.hi);
            let (normal, is_opposite) = match crossing.facing {
                Facing::Gradient(primitive, is_opposite) if hit.t.is_finite() => (
                    self.gradient(
                        Site {
                            primitive,
                            frame: 0,
                        },
                        time,
                    ),
                    is_opposite,
                ),
                Facing::Outward(enters) => (self.normal_ahead(time), enters),
                _ => (DVec3::ZERO, false),
            };
            hit.normal = if is_opposite {
                DVec3::ZERO - normal
            } else {
                normal
            }
            .into();
        }
        hit
    }

    /// Those of a cell of the root universe, in a window.
    pub(super) fn crossings(&mut self, cell: u32, window: [f64; 2], sink: Sink) -> Flow {
        let (own, first) = (&self.world.cells[cell as usize], self.room.events.len());
        let (is_closed, mut ends) = (
            matches!(own.content, Content::Zeros(_)),
            window.map(Time::at),
        );
        if !is_closed && window[0] >= window[1] {
            return Ok(());
        }
        for &primitive in self.world.uses_of(own) {
            self.cross(
                Site {
                    primitive,
                    frame: 0,
                },
                &mut ends,
                is_closed,
            );
        }
        self.order(first);
        let flow = match &own.content {
            Content::Zeros(zeros) => self.along_zeros(own, zeros, first, ends[0], sink),
            _ => self.through_solid(cell, first, ends, sink),
        };
        self.room.events.truncate(first);
        flow
    }

    /// A solid, or a model and what cuts it.
    fn through_solid(
        &mut self,
        cell: u32,
        mut next: usize,
        [mut start, end]: [Time; 2],
        sink: Sink,
    ) -> Flow {
        let (own, last) = (&self.world.cells[cell as usize], self.room.events.len());
        let (mut is_inside, mut changes) = (
            self.holds(own),
            Changes {
                surface: None,
                multiplicity: 1,
                sink,
            },
        );
        loop {
            let mut face = None;
            while face.is_none() && next < last && !self.room.events[next].is_at[1] {
                let group = self.group(next, last);
                next = group.end;
                self.pass(group.clone());
                face = (self.holds(own) != is_inside).then(|| self.face(own, group));
            }
            let ends = &mut [start, face.map_or(end, |face| face.time)];
            match is_inside {
                true => self.descend(cell, 0, ends, &mut changes)?,
                false => changes.visit(self, ends, Occupant::Nothing)?,
            }
            let Some(face) = face else {
                return Ok(());
            };
            (start, is_inside, changes.multiplicity) = (face.time, !is_inside, face.multiplicity);
        }
    }

    fn along_zeros(
        &mut self,
        cell: &Cell,
        zeros: &Zeros,
        mut next: usize,
        start: Time,
        sink: Sink,
    ) -> Flow {
        let (factors, last) = (
            &self.world.uses_of(cell)[..zeros.factors as usize],
            self.room.events.len(),
        );
        let lies_in_it = factors
            .iter()
            .any(|&factor| self.room.signs[factor as usize] == Signs::ZERO);
        let crossing = |walker: &Self, time, roots: &[super::Event], is_contained: bool| {
            let own = || {
                roots
                    .iter()
                    .filter(|root| factors.contains(&root.primitive))
            };
            let sign = |factor: &u32| match own().any(|root| root.primitive == *factor) {
                true => Signs::ZERO,
                false => walker.room.signs[*factor as usize],
            };
            let mut vanishing = factors.iter().filter(|factor| sign(factor) == Signs::ZERO);
            let negatives = factors
                .iter()
                .filter(|factor| sign(factor) == Signs::NEGATIVE)
                .count();
            let multiplicity = if is_contained {
                0
            } else {
                own().map(|root| root.multiplicity).sum()
            };
            Crossing {
                time,
                surface: cell.surface.expect("zeros are a surface's"),
                kind: if multiplicity == 0 {
                    HitKind::Contained
                } else {
                    HitKind::Hit
                },
                multiplicity,
                facing: match (vanishing.next(), vanishing.next()) {
                    (Some(&only), None) => {
                        Facing::Gradient(only, zeros.is_negative ^ (negatives % 2 == 1))
                    }
                    _ => Facing::Nowhere,
                },
            }
        };
        // Whether the points just before the next event are on the surface.
        let starts_at_a_root = self.room.events[next..last]
            .first()
            .is_some_and(|event| event.is_at[0]);
        let mut is_contained = lies_in_it && !starts_at_a_root && self.holds(cell);
        if is_contained {
            let contained = crossing(self, start, &[], true);
            sink(self, contained)?;
        }
        while next < last {
            let group = self.group(next, last);
            next = group.end;
            self.pass(group.clone());
            let roots = &self.room.events[group];
            let is_root = |primitive: u32| roots.iter().any(|root| root.primitive == primitive);
            let sign = |primitive| {
                if is_root(primitive) {
                    Signs::ZERO
                } else {
                    self.room.signs[primitive as usize]
                }
            };
            let own = roots.iter().find(|root| factors.contains(&root.primitive));
            let is_on_it =
                (lies_in_it || own.is_some()) && logic::run(&self.world.tests, cell.entry, sign);
            let goes_on = lies_in_it && !roots[0].is_at[1] && self.holds(cell);
            // A stretch in the surface is one hit, at its start.
            if is_on_it && !is_contained || goes_on && !is_on_it {
                let found = crossing(self, own.unwrap_or(&roots[0]).time, roots, goes_on);
                sink(self, found)?;
            }
            is_contained = goes_on;
        }
        Ok(())
    }
}

/// The roots are in order, so each one's enclosure also bounds those of its neighbours.
fn make_ascending(hits: &mut [Hit]) {
    for at in (1..hits.len()).rev() {
        let earlier = &mut hits[at - 1..=at];
        earlier[0].t_hi = earlier[0].t_hi.min(earlier[1].t_hi);
        earlier[0].t = earlier[0].t.min(earlier[0].t_hi);
    }
    for at in 1..hits.len() {
        hits[at].t = hits[at].t.max(hits[at - 1].t);
    }
}

/// Reports where the solid that holds the ray becomes another.
struct Changes<'s> {
    /// That of the last stretch, if there has been one.
    surface: Option<Option<u32>>,
    /// That of the root at which the next one starts.
    multiplicity: u32,
    sink: Sink<'s>,
}

impl Visitor for Changes<'_> {
    const IS_TRACK: bool = false;

    fn visit(
        &mut self,
        walker: &mut Walker<'_>,
        &mut [time, _]: &mut [Time; 2],
        occupant: Occupant,
    ) -> Flow {
        let now = match occupant {
            Occupant::Cell(cell) => walker.world.cells[cell as usize].surface,
            _ => None,
        };
        let multiplicity = std::mem::replace(&mut self.multiplicity, 1);
        let Some(before) = self.surface.replace(now).filter(|&before| before != now) else {
            return Ok(());
        };
        walker.keep_frames();
        let mut sides = [(before, false), (now, true)];
        sides.sort_unstable();
        for (surface, enters) in sides {
            if let Some(surface) = surface {
                let (kind, facing) = (HitKind::Hit, Facing::Outward(enters));
                (self.sink)(
                    walker,
                    Crossing {
                        time,
                        surface,
                        kind,
                        multiplicity,
                        facing,
                    },
                )?;
            }
        }
        Ok(())
    }
}
