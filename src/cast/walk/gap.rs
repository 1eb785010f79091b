//! A stretch that none of a universe's cells holds. A track ends there at any of its boundaries.

use super::roots::Site;
use super::sweep::{Occupant, Visitor};
use super::time::Time;
use super::{Flow, Walker};
use crate::Boundary;
use crate::world::ROOT;

impl Walker<'_> {
    #[inline]
    pub(super) fn visit_void(
        &mut self,
        universe: u32,
        frame: u32,
        ends: &mut [Time; 2],
        visitor: &mut impl Visitor,
    ) -> Flow {
        if universe == ROOT {
            return visitor.visit(self, ends, Occupant::Nothing);
        }
        let boundary = visitor
            .has_begun()
            .then(|| self.first_boundary(universe, frame, *ends));
        let Some((kind, time, is_at_start)) = boundary.flatten() else {
            return visitor.visit(self, ends, Occupant::Gap);
        };
        if !is_at_start {
            visitor.visit(self, &mut [ends[0], time], Occupant::Gap)?;
        }
        self.end_at(kind, time)
    }

    /// The first that the ray crosses in a closed window, and whether that is at its start.
    #[inline(never)]
    fn first_boundary(
        &mut self,
        universe: u32,
        frame: u32,
        mut window: [Time; 2],
    ) -> Option<(Boundary, Time, bool)> {
        let (world, first) = (self.world, self.room.events.len());
        let kind = |primitive| {
            world
                .users_of(primitive)
                .iter()
                .find_map(|user| user.boundary)
        };
        for primitive in world.universes[universe as usize].primitives.clone() {
            if kind(primitive).is_some() {
                // The sweep of the universe still needs its own.
                let sign = self.room.signs[primitive as usize];
                self.cross(Site { primitive, frame }, &mut window, true);
                self.room.signs[primitive as usize] = sign;
            }
        }
        self.order(first);
        let event = self
            .room
            .events
            .drain(first..)
            .find(|event| event.flips())?;
        Some((kind(event.primitive)?, event.time, event.is_at[0]))
    }
}
