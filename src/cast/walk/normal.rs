//! The gradient at a root. It comes from interval arithmetic, unless that leaves its direction in doubt.

use std::array;

use glam::DVec3;

use super::Walker;
use super::frame::Step;
use super::roots::Site;
use super::time::{Source, Time};
use crate::cast::exact::turned_back;
use crate::float::{Interval, power_of_two};
use crate::world::{General, Kernel};

/// The error in each component is at most this share of the largest.
const ACCURACY: f64 = power_of_two(-25);

impl Walker<'_> {
    /// The unit normal, on the side that the ray goes to, of what it crosses at this time. It is zero at a
    /// singular point, and at an end of the ray's own range.
    pub(super) fn normal_ahead(&mut self, time: &mut Time) -> DVec3 {
        let gradient = match time.source {
            Source::Number => DVec3::ZERO,
            Source::Primitive(primitive) => self.gradient(
                Site {
                    primitive,
                    frame: time.frame,
                },
                time,
            ),
            Source::Wall(walls, _) => {
                let normal = DVec3::from(self.world.walls[walls as usize].normal.map(|x| x.mid));
                self.in_the_world(normal / normal.abs().max_element(), time.frame)
            }
        };
        if time.rises {
            gradient
        } else {
            DVec3::ZERO - gradient
        }
    }

    /// A primitive's unit gradient at a finite time, or zero.
    pub(super) fn gradient(&mut self, site: Site, time: &mut Time) -> DVec3 {
        let rough = |walker: &Self, time: &Time| {
            walker
                .level
                .and_then(|_| walker.gradient_in_floats(site, time))
        };
        let gradient =
            rough(self, time).or_else(|| self.polish(time).and_then(|()| rough(self, time)));
        let gradient = gradient.unwrap_or_else(|| self.exact_gradient(site, time));
        self.in_the_world(gradient, site.frame)
    }

    fn gradient_in_floats(&self, site: Site, time: &Time) -> Option<DVec3> {
        let form = self.world.form_of(site.primitive);
        let gradient = match &form.kernel {
            Kernel::Level(axis) => return Some(DVec3::AXES[*axis]),
            Kernel::Plane(normal, _) => *normal,
            Kernel::Round(_) => {
                let center = &self.world.primitives[site.primitive as usize]
                    .center
                    .rounded;
                let point = self
                    .line(site.frame)
                    .within(center, None)
                    .at(time.interval());
                array::from_fn(|axis| {
                    if form.axes >> axis & 1 == 1 {
                        point[axis]
                    } else {
                        Interval::ZERO
                    }
                })
            }
            Kernel::General(general) => {
                let [_, line] = self.lines_in(site, general);
                let own = gradient_of(general, line.at(time.interval()).map(|x| x * general.scale));
                form.turn.as_deref().map_or(own, |turn| turn.back(&own))
            }
            Kernel::Beyond => return None,
        };
        let middle = DVec3::from(gradient.map(|x| x.mid));
        let size = middle.abs().max_element();
        let is_sharp = size.is_finite() && gradient.iter().all(|x| x.radius < ACCURACY * size);
        is_sharp.then(|| middle / size)
    }

    fn exact_gradient(&mut self, Site { primitive, frame }: Site, time: &mut Time) -> DVec3 {
        let (form, line) = (
            self.world.form_of(primitive),
            self.exact_line_in(primitive, frame),
        );
        let (linear, place) = (
            form.turn.as_ref().map(|turn| &turn.exact),
            self.settle(time),
        );
        turned_back(&form.polynomial, &line, linear, &mut self.room.exact[place]).into()
    }

    /// From a gradient in a frame to a unit vector in the caller's.
    fn in_the_world(&self, mut gradient: DVec3, frame: u32) -> DVec3 {
        for step in self.steps_to(frame) {
            if let Step::Placement(placement) = step
                && let Some(turn) = &self.world.placements[placement as usize].turn
            {
                gradient = turn
                    .back(&gradient.to_array().map(Interval::exact))
                    .map(|x| x.mid)
                    .into();
            }
        }
        gradient.normalize_or_zero()
    }
}

/// By Horner's rule, nested three deep, on values with their derivatives.
fn gradient_of(general: &General, point: [Interval; 3]) -> [Interval; 3] {
    // For each axis, a value and its derivatives along that axis and the later ones.
    let mut sums = [[Interval::ZERO; 4]; 3];
    for term in &general.terms {
        sums[2][3] = sums[2][3] + term.coefficient;
        for axis in (0..3).rev() {
            let sum = &mut sums[axis];
            for _ in 0..term.powers[axis] {
                let value = sum[3];
                sum[axis..]
                    .iter_mut()
                    .for_each(|part| *part = *part * point[axis]);
                sum[axis] = sum[axis] + value;
            }
            if axis == usize::from(term.last) {
                break;
            }
            let finished = std::mem::take(sum);
            (axis..4).for_each(|k| sums[axis - 1][k] = sums[axis - 1][k] + finished[k]);
        }
    }
    [sums[0][0], sums[0][1], sums[0][2]]
}
