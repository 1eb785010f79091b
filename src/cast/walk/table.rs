//! The stretches of a ray through a small universe, such as a fuel pin.
//!
//! The signs are bits, by which a [table](Table) gives the cell. That serves unless two roots are too close
//! to order, the ray lies in a face, or cells overlap; the [sweep](super::sweep) then takes over.

use super::roots::Site;
use super::sweep::Visitor;
use super::time::Time;
use super::{Flow, Walker};
use crate::algebra::Signs;
use crate::world::Table;

/// Ordering them takes the square of this.
const MOST_EVENTS: usize = 16;

impl Walker<'_> {
    #[inline(always)]
    pub(super) fn walk_by_table<V: Visitor>(
        &mut self,
        universe: u32,
        table: &Table,
        frame: u32,
        window: &mut [Time; 2],
        visitor: &mut V,
    ) -> Flow {
        let (own, first) = (
            &self.world.universes[universe as usize],
            self.room.events.len(),
        );
        let (mut positives, mut is_clean) = (0, true);
        for (bit, primitive) in own.primitives.clone().enumerate() {
            let sign = self.cross(Site { primitive, frame }, window, false);
            positives |= usize::from(sign == Signs::POSITIVE) << bit;
            is_clean &= sign != Signs::ZERO;
        }

        // If each is surely after a different number of others, those numbers are their places.
        let events = &self.room.events[first..];
        let (count, mut order, mut places) = (events.len(), [0; MOST_EVENTS], 0_u32);
        for (at, event) in events.iter().enumerate().take(MOST_EVENTS) {
            let place = events
                .iter()
                .filter(|other| other.time.hi < event.time.lo)
                .count()
                % MOST_EVENTS;
            (order[place], places) = (at as u8, places | 1 << place);
            is_clean &= event.flips() & !event.is_at[1];
        }
        is_clean &= places.count_ones() as usize == count;
        let mut holders = [table.holder(positives); MOST_EVENTS + 1];
        for (holder, &at) in holders[1..]
            .iter_mut()
            .zip(&order)
            .take(count)
            .filter(|_| is_clean)
        {
            positives ^= 1 << (events[usize::from(at)].primitive - own.primitives.start);
            *holder = table.holder(positives);
        }
        if !is_clean
            || holders
                .iter()
                .fold(false, |any, &holder| any | (holder == Table::SEVERAL))
        {
            return self.walk_by_programs(universe, frame, (window, Some(first)), visitor);
        }

        self.step(1 + count)?;
        let mut ends = *window;
        for (place, &holder) in holders[..=count].iter().enumerate() {
            let (mut boundary, cell) = (None, own.cells.start + u32::from(holder));
            if place == count {
                ends[1] = window[1];
            } else if holder == holders[place + 1] {
                continue;
            } else {
                let event = &self.room.events[first + usize::from(order[place])];
                ends[1] = event.time;
                if V::IS_TRACK && table.has_boundaries {
                    let user = self
                        .world
                        .users_of(event.primitive)
                        .iter()
                        .find(|user| user.cell == cell);
                    boundary = user.and_then(|user| user.boundary);
                }
            }
            match holder {
                Table::NONE => self.visit_void(universe, frame, &mut ends, visitor)?,
                _ => self.descend(cell, frame, &mut ends, visitor)?,
            }
            if let Some(kind) = boundary {
                return self.end_at(kind, ends[1]);
            }
            ends[0] = ends[1];
        }
        Ok(())
    }
}
