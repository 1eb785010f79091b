//! The values of `t` that count: those in the ray's own range whose points are within the bounds.

use std::cmp::Ordering;
use std::sync::Arc;

use super::bounds::{WholeBounds, chord};
use crate::Ray;
use crate::algebra::{Algebraic, Dyadic, RealRoots, Scaled, Univariate};

/// A closed interval that is not empty. A missing end is infinite.
pub(super) struct Range {
    start: Option<Algebraic>,
    end: Option<Algebraic>,
}

impl Range {
    /// None if no point of the ray is within the bounds.
    pub(super) fn of(ray: &Ray, bounds: Option<&WholeBounds>) -> Option<Self> {
        let finite = |t: f64| t.is_finite().then(|| Algebraic::Exact(Dyadic::from_f64(t)));
        let mut range = Self {
            start: finite(ray.tmin),
            end: finite(ray.tmax),
        };
        match bounds {
            None => {}
            Some(WholeBounds::Ball(ball)) => range.narrow(chord(ray, ball)?)?,
            Some(WholeBounds::Box(cuboid)) => {
                for axis in 0..3 {
                    let origin = cuboid.scaled(ray.origin[axis]);
                    let speed = cuboid.scaled(ray.direction[axis]);
                    let crossing = |face: &Scaled| (face - &origin).over(&speed);
                    let [low, high] = cuboid.faces(axis);
                    match speed.sign() {
                        Ordering::Greater => range.narrow([low, high].map(crossing))?,
                        Ordering::Less => range.narrow([high, low].map(crossing))?,
                        Ordering::Equal => (low..=high).contains(&&origin).then_some(())?,
                    }
                }
            }
        }
        Some(range)
    }

    /// Intersects with an interval that is not empty. None if that leaves nothing.
    fn narrow(&mut self, [mut entry, mut exit]: [Algebraic; 2]) -> Option<()> {
        if self.ends_before(&mut entry) || self.starts_after(&mut exit) {
            return None;
        }
        if !self.starts_after(&mut entry) {
            self.start = Some(entry);
        }
        if !self.ends_before(&mut exit) {
            self.end = Some(exit);
        }
        Some(())
    }

    fn starts_after(&mut self, t: &mut Algebraic) -> bool {
        (self.start.as_mut()).is_some_and(|start| start.compare(t).is_gt())
    }

    fn ends_before(&mut self, t: &mut Algebraic) -> bool {
        (self.end.as_mut()).is_some_and(|end| end.compare(t).is_lt())
    }

    pub(super) fn into_start(self) -> Option<Algebraic> {
        self.start
    }

    /// The roots of a square-free polynomial in the range, ascending.
    pub(super) fn roots(&mut self, p: &Arc<Univariate>) -> impl Iterator<Item = Algebraic> {
        let lo = self.start.as_ref().map(Algebraic::lo);
        let hi = self.end.as_ref().map(Algebraic::hi);
        self.among(RealRoots::covering(p, lo, hi))
    }

    /// Those of some numbers that are in it.
    pub(super) fn among(
        &mut self,
        numbers: impl Iterator<Item = Algebraic>,
    ) -> impl Iterator<Item = Algebraic> {
        numbers.filter_map(|mut t| {
            let is_outside = self.starts_after(&mut t) || self.ends_before(&mut t);
            (!is_outside).then_some(t)
        })
    }
}
