//! The stretches of a ray through one universe.
//!
//! All the roots in the window are found and put in order. At each, only the cells that name its primitive
//! are asked again, so gaps and overlaps cost nothing more to see.

use std::cmp::Ordering;
use std::ops::Range;

use super::frame::Step;
use super::roots::{Event, Search, Site};
use super::time::Time;
use super::{Flow, Walker};
use crate::algebra::{Signs, logic};
use crate::world::{Cell, Content, FEW_CELLS, Slabs, Universe};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Presence {
    /// The cell is not being followed.
    Away,
    Outside,
    Inside,
}

/// What holds a stretch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Occupant {
    /// A cell that has no other in it.
    Cell(u32),
    /// None of a model's cells.
    Gap,
    /// No solid and no model.
    Nothing,
}

/// What a walk is for.
pub(super) trait Visitor {
    /// Whether it ends at a boundary, and is told of each cell in an overlap and not just the first.
    const IS_TRACK: bool;

    /// Takes the next stretch, whose length is positive. Its times are good only during the call.
    fn visit(&mut self, walker: &mut Walker<'_>, ends: &mut [Time; 2], occupant: Occupant) -> Flow;

    /// Whether it is a track that has been in a cell.
    fn has_begun(&self) -> bool {
        false
    }

    /// The walk is about to take a cell of an overlap, or has taken its last. It is then within so many.
    fn branch(&mut self, _overlaps: usize) {}
}

/// The cells that hold a stretch: how many, and the exclusive or of their places.
#[derive(Clone, Copy, Default)]
struct Holders {
    count: u32,
    sum: u32,
}

impl Walker<'_> {
    /// Finds a primitive's sign at the start of a window, and adds an event for each root after that. If the
    /// window `is_closed`, the sign is that before the start, and a root there is an event too.
    #[inline(always)]
    pub(super) fn cross(&mut self, site: Site, window: &mut [Time; 2], is_closed: bool) -> Signs {
        let (first, bounds) = (
            self.room.events.len(),
            [[window[0].lo, window[0].hi], [window[1].lo, window[1].hi]],
        );
        let mut search = Search {
            site,
            window: bounds,
            is_flipped: false,
            is_in_doubt: false,
        };
        let mut sign = self.solve(&mut search);
        if search.is_in_doubt {
            search.is_flipped ^= self.trim(first, window, is_closed);
        }
        sign = if search.is_flipped {
            sign.negated()
        } else {
            sign
        };
        self.is_on_a_face |= sign == Signs::ZERO;
        self.room.signs[site.primitive as usize] = sign;
        sign
    }

    /// Drops those of one primitive's events that are outside a window. Returns whether those before it flip
    /// the sign.
    #[inline(never)]
    fn trim(&mut self, first: usize, window: &mut [Time; 2], is_closed: bool) -> bool {
        let (mut is_flipped, mut kept) = (false, first);
        for at in first..self.room.events.len() {
            let mut event = self.room.events[at];
            let start = self.compare(&mut event.time, &mut window[0]);
            if start.is_lt() || start.is_eq() && !is_closed {
                is_flipped ^= event.flips();
                continue;
            }
            let end = self.compare(&mut event.time, &mut window[1]);
            if end.is_gt() {
                break;
            }
            event.is_at = [start.is_eq(), end.is_eq()];
            self.room.events[kept] = event;
            kept += 1;
        }
        self.room.events.truncate(kept);
        is_flipped
    }

    /// Puts the events from this one on in order, and marks the ties.
    pub(super) fn order(&mut self, first: usize) {
        const FEW: usize = 12;
        if self.room.events.len() > first + FEW {
            self.room.events[first..].sort_unstable_by(|a, b| a.time.lo.total_cmp(&b.time.lo));
        }
        for at in first + 1..self.room.events.len() {
            let (mut event, mut place) = (self.room.events[at], at);
            while place > first {
                let mut earlier = self.room.events[place - 1];
                let order = self.compare(&mut earlier.time, &mut event.time);
                if order != Ordering::Greater {
                    (event.is_tied, self.room.events[place - 1]) = (order.is_eq(), earlier);
                    break;
                }
                self.room.events[place] = earlier;
                place -= 1;
            }
            self.room.events[place] = event;
        }
    }

    /// The events that are at the same time as this one, the first, up to an end.
    #[inline]
    pub(super) fn group(&self, first: usize, end: usize) -> Range<usize> {
        let ties = self.room.events[first + 1..end]
            .iter()
            .take_while(|event| event.is_tied);
        first..first + 1 + ties.count()
    }

    /// Takes the signs past these events.
    #[inline]
    pub(super) fn pass(&mut self, group: Range<usize>) {
        for event in self.room.events[group].iter().filter(|event| event.flips()) {
            let sign = &mut self.room.signs[event.primitive as usize];
            *sign = sign.negated();
        }
    }

    #[inline]
    pub(super) fn holds(&self, cell: &Cell) -> bool {
        logic::run(&self.world.tests, cell.entry, |primitive| {
            self.room.signs[primitive as usize]
        })
    }

    /// Of some events that have been passed and have changed a cell's verdict, one that is on its face.
    /// Others may only happen to pass through the same point.
    #[inline]
    pub(super) fn face(&self, cell: &Cell, group: Range<usize>) -> Event {
        let events = &self.room.events[group];
        if let [only] = events {
            return *only;
        }
        let flipping = || events.iter().filter(|event| event.flips());
        let verdict = |is_undone: &dyn Fn(u32) -> bool| {
            logic::run(&self.world.tests, cell.entry, |primitive| {
                let sign: Signs = self.room.signs[primitive as usize];
                let is_flipped = flipping().any(|event| event.primitive == primitive);
                if is_flipped && is_undone(primitive) {
                    sign.negated()
                } else {
                    sign
                }
            })
        };
        let after = self.holds(cell);
        let is_needed =
            |event: &&Event| verdict(&|primitive| primitive == event.primitive) != after;
        let is_enough =
            |event: &&Event| verdict(&|primitive| primitive != event.primitive) == after;
        let is_named = |event: &&Event| self.world.uses_of(cell).contains(&event.primitive);
        let face = flipping()
            .find(is_needed)
            .or_else(|| flipping().find(is_enough));
        *face
            .or_else(|| flipping().find(is_named))
            .expect("a sign has changed")
    }

    /// The test of boxes for the ray in a frame, unless that is not to be trusted or not wanted.
    #[inline]
    pub(super) fn slabs(&self, frame: u32, window: [f64; 2], margin: f64) -> Option<Slabs> {
        let line = self.line(frame);
        self.level
            .and_then(|_| Slabs::new(&line.origin, &line.direction, window, margin))
    }

    /// Adds to the candidates each cell that the ray may come within a margin of.
    pub(super) fn gather(
        &mut self,
        universe: &Universe,
        frame: u32,
        window: [f64; 2],
        margin: f64,
    ) {
        let search = self
            .slabs(frame, window, margin)
            .zip(self.level)
            .zip(universe.bvh.as_ref());
        let Some(((slabs, level), bvh)) = search else {
            return self.room.candidates.extend(universe.cells.clone());
        };
        let base = self.room.nodes.len();
        self.room.nodes.push((f64::NEG_INFINITY, 0));
        while let Some(cell) = bvh.next(level, (&mut self.room.nodes, base), &slabs, window) {
            self.room.candidates.push(cell);
        }
    }

    /// Visits the stretches of a window whose length is positive.
    pub(super) fn walk<V: Visitor>(
        &mut self,
        universe: u32,
        frame: u32,
        window: &mut [Time; 2],
        visitor: &mut V,
    ) -> Flow {
        let (own, first) = (
            &self.world.universes[universe as usize],
            self.room.events.len(),
        );
        let flow = match &own.table {
            Some(table) => self.walk_by_table(universe, table, frame, window, visitor),
            None => self.walk_by_programs(universe, frame, (window, None), visitor),
        };
        self.room.events.truncate(first);
        flow
    }

    /// If all the universe's primitives have been [crossed](Self::cross), their events start at `crossed`.
    #[inline(never)]
    pub(super) fn walk_by_programs<V: Visitor>(
        &mut self,
        universe: u32,
        frame: u32,
        (window, crossed): (&mut [Time; 2], Option<usize>),
        visitor: &mut V,
    ) -> Flow {
        let (own, world) = (&self.world.universes[universe as usize], self.world);
        let (first_cell, first_event) = (
            self.room.candidates.len(),
            crossed.unwrap_or(self.room.events.len()),
        );
        let has_volume =
            |cell: &u32| !matches!(world.cells[*cell as usize].content, Content::Zeros(_));
        let mut primitives = Vec::new();
        if crossed.is_some()
            || own.cells.len() <= FEW_CELLS && own.cells.clone().all(|cell| has_volume(&cell))
        {
            self.room.candidates.extend(own.cells.clone());
            primitives.extend(own.primitives.clone().filter(|_| crossed.is_none()));
        } else {
            self.gather(own, frame, [window[0].lo, window[1].hi], 0.0);
            let mut cells = self.room.candidates.split_off(first_cell);
            cells.retain(has_volume);
            cells.sort_unstable();
            primitives.extend(
                cells
                    .iter()
                    .flat_map(|&cell| world.uses_of(&world.cells[cell as usize])),
            );
            primitives.sort_unstable();
            primitives.dedup();
            self.room.candidates.append(&mut cells);
        }
        for primitive in primitives {
            self.cross(Site { primitive, frame }, window, false);
        }
        self.order(first_event);

        let (cells, mut holders) = (first_cell..self.room.candidates.len(), Holders::default());
        for at in cells.clone() {
            let cell = self.room.candidates[at];
            self.room.presences[cell as usize] = Presence::Outside;
            self.ask(cell, &mut holders);
        }
        let place = Place {
            universe,
            frame,
            cells,
        };
        let flow = self.sweep(&place, first_event, *window, holders, visitor);
        for cell in self.room.candidates.drain(first_cell..) {
            self.room.presences[cell as usize] = Presence::Away;
        }
        flow
    }

    #[inline]
    fn sweep<V: Visitor>(
        &mut self,
        place: &Place,
        mut next: usize,
        [mut start, end]: [Time; 2],
        mut holders: Holders,
        visitor: &mut V,
    ) -> Flow {
        let last = self.room.events.len();
        while next < last {
            let (group, before) = (self.group(next, last), holders);
            let overlap = self.overlap(place, holders);
            let (mut changed, mut boundary, is_last) =
                (None, None, self.room.events[next].is_at[1]);
            next = group.end;
            self.pass(group.clone());
            for at in group.clone() {
                let event = &self.room.events[at];
                let (primitive, flips) = (event.primitive, event.flips());
                for user in self.world.users_of(primitive).iter().filter(|_| flips) {
                    if self.ask(user.cell, &mut holders) {
                        changed = Some(user.cell);
                    }
                    if V::IS_TRACK
                        && let Some(kind) = user.boundary
                    {
                        let was_inside = before.count == 1 && before.sum == user.cell
                            || overlap.contains(&user.cell);
                        if was_inside
                            && self.room.presences[user.cell as usize] == Presence::Outside
                        {
                            boundary = Some((kind, self.room.events[at].time));
                        }
                    }
                }
            }
            if changed.is_some() || is_last {
                let face = changed
                    .filter(|_| !is_last)
                    .map(|cell| self.face(&self.world.cells[cell as usize], group));
                let stop = face.map_or(end, |face| face.time);
                self.stretch(place, [start, stop], (before, &overlap), visitor)?;
                if boundary.is_some() || is_last {
                    return boundary.map_or(Ok(()), |(kind, time)| self.end_at(kind, time));
                }
                start = stop;
            }
        }
        let overlap = self.overlap(place, holders);
        self.stretch(place, [start, end], (holders, &overlap), visitor)
    }

    /// Runs a cell's program again if it is being followed. Returns whether its verdict has changed.
    #[inline]
    fn ask(&mut self, cell: u32, holders: &mut Holders) -> bool {
        let was = self.room.presences[cell as usize];
        if was == Presence::Away
            || self.holds(&self.world.cells[cell as usize]) == (was == Presence::Inside)
        {
            return false;
        }
        (self.room.presences[cell as usize], holders.count) = match was {
            Presence::Inside => (Presence::Outside, holders.count - 1),
            _ => (Presence::Inside, holders.count + 1),
        };
        holders.sum ^= cell;
        true
    }

    /// The holders, if there are several.
    #[inline]
    fn overlap(&self, place: &Place, holders: Holders) -> Vec<u32> {
        if holders.count < 2 {
            return Vec::new();
        }
        let cells = self.room.candidates[place.cells.clone()].iter().copied();
        cells
            .filter(|&cell| self.room.presences[cell as usize] == Presence::Inside)
            .collect()
    }

    #[inline]
    fn stretch<V: Visitor>(
        &mut self,
        place: &Place,
        mut ends: [Time; 2],
        (holders, overlap): (Holders, &[u32]),
        visitor: &mut V,
    ) -> Flow {
        let ends = &mut ends;
        self.step(1)?;
        match holders.count {
            0 => self.visit_void(place.universe, place.frame, ends, visitor),
            1 => self.descend(holders.sum, place.frame, ends, visitor),
            _ if !V::IS_TRACK => self.descend(overlap[0], place.frame, ends, visitor),
            _ => {
                let mut flow = Ok(());
                self.overlaps += 1;
                for &cell in overlap {
                    visitor.branch(self.overlaps);
                    flow =
                        flow.and(self.step(1))
                            .and(self.descend(cell, place.frame, ends, visitor));
                    self.step(0)?;
                }
                self.overlaps -= 1;
                visitor.branch(self.overlaps);
                flow
            }
        }
    }

    /// Visits a stretch that a cell holds, or the stretches of what fills it.
    #[inline(always)]
    pub(super) fn descend<V: Visitor>(
        &mut self,
        cell: u32,
        frame: u32,
        ends: &mut [Time; 2],
        visitor: &mut V,
    ) -> Flow {
        let content = &self.world.cells[cell as usize].content;
        let (Content::Universe(inner, placement) | Content::Lattice(inner, placement)) = *content
        else {
            return visitor.visit(self, ends, Occupant::Cell(cell));
        };
        let own = self.enter(frame, placement.map_or(Step::None, Step::Placement));
        match content {
            Content::Lattice(..) => self.walk_lattice(inner, own, ends, visitor)?,
            _ => self.walk(inner, own, ends, visitor)?,
        }
        self.return_to(frame);
        Ok(())
    }
}

/// One visit of a universe.
struct Place {
    universe: u32,
    frame: u32,
    /// Its part of the candidates.
    cells: Range<usize>,
}
