//! The stretches of a ray through a lattice, from wall to wall (Amanatides and Woo, "A fast voxel traversal
//! algorithm for ray tracing").
//!
//! Each wall's time is worked out from its own index, so no error builds up. The three families of a
//! hexagonal lattice cut it into triangles, six to an element.

use std::cmp::Ordering;

use super::frame::Step;
use super::sweep::{Occupant, Visitor};
use super::time::{Source, Time};
use super::{Flow, Stop, Walker};
use crate::algebra::Constant;
use crate::cast::stats::Tier;
use crate::float::Interval;
use crate::surface::model::{self, Tiling};

/// No index goes beyond this.
const FURTHEST: i32 = 1 << 29;

/// A ray with no end that has left the elements behind may never stop, so each step then counts as many.
const OUTER_STEP: usize = 256;

/// Where the ray is among one family of walls.
#[derive(Clone, Copy)]
struct Course {
    walls: u32,
    /// It is between the walls with this index and the next. One beyond `range` stands for all there.
    slab: i32,
    range: [i32; 2],
    /// How the index changes.
    heading: i32,
    /// The coordinate at `t = 0`, and `t` for each unit of it, unless floating point cannot tell.
    pace: Option<[Interval; 2]>,
    /// Infinite if there is none.
    next: Time,
}

impl Walker<'_> {
    pub(super) fn walk_lattice<V: Visitor>(
        &mut self,
        lattice: u32,
        frame: u32,
        &mut [mut start, mut end]: &mut [Time; 2],
        visitor: &mut V,
    ) -> Flow {
        let own = &self.world.lattices[lattice as usize];
        let (exact, mut all) = (own.exact(), [Course::STILL; 4]);
        let courses = &mut all[..exact.walls.len()];
        for ((course, walls), family) in courses.iter_mut().zip(own.walls.clone()).zip(&exact.walls)
        {
            let range = if own.has_plain_outside {
                family.range
            } else {
                [-FURTHEST, FURTHEST]
            };
            *course = self.course(
                Course {
                    walls,
                    range,
                    ..Course::STILL
                },
                frame,
                &mut start,
            );
        }
        let mut element = locate(exact, courses, own.has_plain_outside)?;
        loop {
            // The first wall, and which families have one there.
            let (mut wall, mut crossed) = (end, 0);
            for (family, course) in courses.iter_mut().enumerate() {
                match self.compare(
                    &mut course.next,
                    if crossed == 0 { &mut end } else { &mut wall },
                ) {
                    Ordering::Less => (wall, crossed) = (course.next, 1 << family),
                    Ordering::Equal if crossed != 0 => crossed |= 1 << family,
                    _ => {}
                }
            }
            for (family, course) in courses.iter_mut().enumerate() {
                if crossed >> family & 1 == 1 {
                    course.slab += course.heading;
                    course.next = self.wall(course, course.heading, frame);
                }
            }
            let next = locate(exact, courses, own.has_plain_outside)?;
            if crossed != 0 && next == element {
                self.step(1)?;
                continue;
            }
            let inner = element.and_then(|(_, inner)| inner);
            let is_adrift = || {
                let is_past = |(course, family): (&Course, &model::Walls)| match course.heading {
                    1 => course.slab >= family.range[1],
                    heading => heading == -1 && course.slab < family.range[0],
                };
                end.lo == f64::INFINITY && courses.iter().zip(&exact.walls).any(is_past)
            };
            self.step(if inner.is_none() && is_adrift() {
                OUTER_STEP
            } else {
                1
            })?;
            match inner.or(exact.outer) {
                Some(universe) => {
                    let local = self.enter(
                        frame,
                        element.map_or(Step::None, |(at, _)| Step::Element(lattice, at)),
                    );
                    self.walk(
                        own.first_universe + universe,
                        local,
                        &mut [start, wall],
                        visitor,
                    )?;
                    self.return_to(frame);
                }
                None => visitor.visit(self, &mut [start, wall], Occupant::Gap)?,
            }
            if crossed == 0 {
                return Ok(());
            }
            (start, element) = (wall, next);
        }
    }

    /// Where the ray is just after a time.
    fn course(&mut self, mut course: Course, frame: u32, start: &mut Time) -> Course {
        let (walls, line) = (&self.world.walls[course.walls as usize], self.line(frame));
        let (mut place, mut rate) = (walls.offset, Interval::ZERO);
        for axis in (0..3).filter(|axis| walls.axes >> axis & 1 == 1) {
            place = place + walls.normal[axis] * line.origin[axis];
            if line.moves >> axis & 1 == 1 {
                rate = rate + walls.normal[axis] * line.direction[axis];
            }
        }
        let [least, most] = [course.range[0] - 1, course.range[1]];
        let slab_of = |coordinate: f64| {
            (coordinate.ceil() as i32)
                .saturating_sub(1)
                .clamp(least, most)
        };
        let [lo, hi] = place.ends();
        if let Some(heading) = self.level.and(rate.sign()) {
            (course.heading, course.pace) =
                (heading as i32, Some([place, Interval::exact(1.0) / rate]));
        } else if self.level.is_some()
            && rate.is_zero()
            && lo.floor() == hi.floor()
            && lo > lo.floor()
        {
            return Course {
                slab: slab_of(lo),
                ..course
            };
        } else {
            self.tier = Tier::Exact;
            let [place, rate] = self.exact_coordinate(course.walls, frame);
            if rate.is_zero() {
                let ceiling = -(-&place).floor();
                self.is_on_a_face |= place == Constant::whole(ceiling.clone());
                return Course {
                    slab: slab_of(ceiling.to_f64().value()),
                    ..course
                };
            }
            course.heading = rate.sign() as i32;
        }
        course.slab = match start.lo {
            f64::NEG_INFINITY => slab_of(-f64::from(course.heading) * f64::INFINITY),
            t => slab_of(place.mid + rate.mid * t),
        };
        // That was only a guess. After its neighbour, the search bisects.
        let (mut left, mut is_first) = ([least, most], true);
        loop {
            let (mut behind, mut ahead) = (
                self.wall(&course, -course.heading, frame),
                self.wall(&course, course.heading, frame),
            );
            let way = if self.compare(&mut behind, start).is_gt() {
                -course.heading
            } else if self.compare(&mut ahead, start).is_le() {
                course.heading
            } else {
                return Course {
                    next: ahead,
                    ..course
                };
            };
            left[usize::from(way < 0)] = course.slab + way;
            course.slab = match std::mem::take(&mut is_first) {
                true => course.slab + way,
                false => left[0].midpoint(left[1]),
            };
        }
    }

    /// The time of the wall on one side of a slab.
    #[inline(always)]
    fn wall(&mut self, course: &Course, side: i32, frame: u32) -> Time {
        let index = course.slab + i32::from(side > 0);
        if !(course.range[0]..=course.range[1]).contains(&index) {
            return Time::at(f64::from(side * course.heading) * f64::INFINITY);
        }
        let (source, rises) = (Source::Wall(course.walls, index), course.heading > 0);
        let enclosure = course
            .pace
            .map(|[place, pace]| ((Interval::exact(index.into()) - place) * pace).ends());
        (enclosure.and_then(|ends| Time::within(ends, source, frame, rises))).unwrap_or_else(|| {
            self.exactly(
                self.exact_wall(course.walls, index, frame),
                source,
                frame,
                rises,
            )
        })
    }
}

impl Course {
    const STILL: Self = Self {
        walls: 0,
        slab: 0,
        range: [0; 2],
        heading: 0,
        pace: None,
        next: Time::at(f64::INFINITY),
    };
}

/// An element's indices, and its universe unless that is the outer one.
type Element = ([i32; 3], Option<u32>);

/// The one that these slabs are in; `None` if it is outside, where all is alike.
#[inline(always)]
fn locate(
    lattice: &model::Lattice,
    courses: &[Course],
    has_plain_outside: bool,
) -> Result<Option<Element>, Stop> {
    if courses
        .iter()
        .any(|course| !(course.range[0]..course.range[1]).contains(&course.slab))
    {
        return if has_plain_outside {
            Ok(None)
        } else {
            Err(Stop::TooLong)
        };
    }
    let slab = |family: usize| courses.get(family).map_or(0, |course| course.slab);
    let indices = match lattice.tiling {
        Tiling::Rectangular => [slab(0), slab(1), slab(2)],
        Tiling::Hexagonal => {
            let index =
                |family| (slab(family) - slab(2) + 1).div_euclid(3) + lattice.size[0] as i32 / 2;
            [index(0), index(1), slab(3)]
        }
    };
    let universe = lattice.universe_at(indices);
    Ok((universe.is_some() || !has_plain_outside).then_some((indices, universe)))
}
