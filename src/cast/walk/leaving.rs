//! Which hit a [leaving](crate::Ray::leaving) ray skips.

use glam::DVec3;

use super::crossings::Crossing;
use super::roots::Site;
use super::time::Time;
use super::{Stop, Walker};
use crate::ExactBounds;
use crate::cast::exact::Candidate;
use crate::float::{Arithmetic, power_of_two};
use crate::world::{Content, ROOT};

/// The search goes this far each way, in units of the size of the origin's coordinates, until it finds one.
const REACHES: [f64; 4] = [
    power_of_two(-20),
    power_of_two(-8),
    power_of_two(8),
    f64::INFINITY,
];

pub(super) struct Departure {
    time: Time,
    /// The one surface on which it is skipped, if the ray names one that is not a model's cell.
    surface: Option<u32>,
}

impl Departure {
    pub fn is_at(&mut self, walker: &mut Walker<'_>, crossing: &mut Crossing) -> bool {
        self.surface.is_none_or(|named| named == crossing.surface)
            && walker.compare(&mut self.time, &mut crossing.time).is_eq()
    }
}

impl<'a> Walker<'a> {
    /// `None` if the ray skips nothing.
    pub(super) fn departure(&mut self) -> Result<Option<Departure>, Stop> {
        let (world, ray) = (self.world, self.ray);
        let named = ray.named_surface().map(|surface| surface as u32);
        let home = named.and_then(|surface| world.homes[surface as usize]);
        let speed = DVec3::from(ray.direction).abs().element_sum();
        let size = (DVec3::from(ray.origin).abs().max_element() / speed)
            .clamp(f64::MIN_POSITIVE, f64::MAX);
        let rounding = Arithmetic::DOUBLE.gamma(6);
        for reach in REACHES.map(|reach| reach * size) {
            let first = self.room.candidates.len();
            match named {
                Some(_) => self.room.candidates.extend(home),
                None => self.gather(
                    &world.universes[ROOT as usize],
                    0,
                    [0.0; 2],
                    reach * speed * (1.0 + rounding),
                ),
            }
            let mut near = Vec::new();
            for cell in self.room.candidates.split_off(first) {
                self.roots_near(cell, named, reach, &mut near)?;
            }

            // Each is further than the first of these, and nearer than the second.
            let remoteness = |(time, bounds): &(Time, Option<&ExactBounds>)| {
                let [least, most] =
                    bounds.map_or([0.0; 2], |b| b.rounded().distance_bounds(ray.origin.into()));
                let own = [time.lo.max(-time.hi).max(0.0), time.hi.max(-time.lo)];
                [
                    own[0].max(least / speed * (1.0 - rounding)),
                    own[1].max(most / speed * (1.0 + rounding)),
                ]
            };
            let best = near
                .iter()
                .map(|each| remoteness(each)[1])
                .fold(f64::INFINITY, f64::min);
            if best < reach || reach == f64::INFINITY {
                near.retain(|each| remoteness(each)[0] <= best);
                let is_cell = home.is_some_and(|cell| world.cells[cell as usize].surface.is_none());
                let surface = named.filter(|_| !is_cell);
                return Ok(self.nearest(near).map(|time| Departure { time, surface }));
            }
        }
        Ok(None)
    }

    /// Adds the roots within reach that the ray could be leaving, each with the bounds that make it remote.
    fn roots_near(
        &mut self,
        cell: u32,
        named: Option<u32>,
        reach: f64,
        near: &mut Vec<(Time, Option<&'a ExactBounds>)>,
    ) -> Result<(), Stop> {
        let own = &self.world.cells[cell as usize];
        let Content::Zeros(zeros) = &own.content else {
            return self.crossings(cell, [-reach, reach], &mut |_, crossing| {
                near.extend(
                    named
                        .is_none_or(|named| named == crossing.surface)
                        .then_some((crossing.time, None)),
                );
                Ok(())
            });
        };
        let (first, bounds) = (
            self.room.events.len(),
            zeros.bounds.as_ref().filter(|_| named.is_none()),
        );
        for &primitive in &self.world.uses_of(own)[..zeros.factors as usize] {
            self.cross(
                Site {
                    primitive,
                    frame: 0,
                },
                &mut [-reach, reach].map(Time::at),
                true,
            );
        }
        near.extend(
            self.room
                .events
                .drain(first..)
                .map(|event| (event.time, bounds)),
        );
        Ok(())
    }

    /// Of some whose remoteness floating point cannot tell apart. Mostly they are all the same.
    fn nearest(&mut self, mut near: Vec<(Time, Option<&ExactBounds>)>) -> Option<Time> {
        let ((first, _), others) = near.split_first_mut()?;
        if others
            .iter_mut()
            .all(|(time, _)| self.compare(first, time).is_eq())
        {
            return Some(*first);
        }
        let mut candidates = Vec::new();
        for (mut time, bounds) in near {
            let place = self.settle(&mut time);
            let bounds = bounds.map(Into::into);
            candidates.push((
                Candidate::new(&self.ray, self.room.exact[place].clone(), bounds.as_ref()),
                time,
            ));
        }
        let nearer = |mut a: (Candidate, Time), mut b: (Candidate, Time)| {
            if a.0.is_nearer(&mut b.0) { a } else { b }
        };
        candidates.into_iter().reduce(nearer).map(|(_, time)| time)
    }
}
