//! Rays along one surface, in rounds: each goes on to its next root, or to the end of its leg.

use std::cell::Cell;
use std::ops::Range;

use super::span::set_out;
use super::state::RayStates;
use crate::cast::answers::Answers;
use crate::cast::cpu::polish::{Isolated, Normal, Polished, Polisher};
use crate::cast::hit::Hit;
use crate::cast::query::Query;
use crate::cast::queue::Queue;
use crate::cast::rung::Target;
use crate::cast::stats::Tier;
use crate::float::{
    DoubleFloat, Lanes, Mask, Pair, Ring, Table, Xyz, in_lanes, index, packets, power_of_two,
};
use crate::roots::Brackets;
use crate::surface::Extent;

/// The rays that are settled at a time, which fit a core's cache.
const CHUNK: usize = 1024;
/// Of a table of isolated roots: an [`Isolated`], a place among the states, and one in the queue.
const ROOT_COLUMNS: usize = 13;

/// The progress of a queue's rays along one surface.
pub(super) struct Rounds<'a, 'h> {
    target: Target<'a>,
    queue: &'a Queue<'a>,
    answers: &'a mut Answers<'h>,
    scratch: Scratch,
    /// The place of each ray that has been given up, and the `t` that it had reached.
    given_up: Vec<(usize, f64)>,
}

thread_local! {
    /// Kept from batch to batch, since fresh pages would cost more than a small search.
    static SCRATCH: Cell<Scratch> = Cell::default();
}

/// The tables that rounds work in.
struct Scratch {
    /// The rays that go on in the next round.
    next: RayStates,
    /// Tables that are not in use.
    spares: Vec<RayStates>,
    /// Roots to polish in plain numbers, and in double-floats.
    roots: [Table<f64>; 2],
    /// For [`Query::All`], where the enclosure ends of each root that has just been found.
    found_up_to: Vec<f64>,
}

impl Default for Scratch {
    fn default() -> Self {
        Self {
            next: RayStates::default(),
            spares: Vec::new(),
            roots: [(); 2].map(|()| Table::new(ROOT_COLUMNS)),
            found_up_to: Vec::new(),
        }
    }
}

impl Scratch {
    /// `next`, for a new batch. It is the table with the most room, or each in turn would grow to
    /// a whole batch's size.
    fn first_states(&mut self) -> &mut RayStates {
        for spare in &mut self.spares {
            if spare.capacity() > self.next.capacity() {
                std::mem::swap(spare, &mut self.next);
            }
        }
        &mut self.next
    }

    /// Leaves an empty table in its place.
    fn take_next(&mut self) -> RayStates {
        std::mem::replace(&mut self.next, self.spares.pop().unwrap_or_default())
    }

    fn spare(&mut self, mut states: RayStates) {
        states.clear();
        self.spares.push(states);
    }
}

impl<'a, 'h> Rounds<'a, 'h> {
    /// Starts each ray that can meet the surface on its first span.
    pub(super) fn new(
        target: Target<'a>,
        queue: &'a Queue<'a>,
        answers: &'a mut Answers<'h>,
    ) -> Self {
        let (rays, mut scratch) = (queue.rays(), SCRATCH.take());
        let too_large = in_lanes!(target.level, zero: f64s => {
            set_out(Pair::of(zero), target.prepared, &rays, scratch.first_states())
        });
        Self {
            target,
            queue,
            answers,
            scratch,
            given_up: Vec::from_iter(too_large.into_iter().map(|at| (at, f64::NEG_INFINITY))),
        }
    }

    /// The rays of the next round, which count as needing `tier`; `None` if there are none.
    pub(super) fn begin(&mut self, tier: Tier) -> Option<RayStates> {
        let states = (!self.scratch.next.is_empty()).then(|| self.scratch.take_next())?;
        for place in states.rays() {
            self.answers.tiers[self.queue.index(place)].raise(tier);
        }
        Some(states)
    }

    /// Ends a round, with the rays that are still undecided.
    pub(super) fn give_up(&mut self, states: RayStates) {
        in_lanes!(self.target.level, zero: f64s => self.note_stalls(zero, &states));
        self.scratch.spare(states);
    }

    /// The rays that were given up, each to resume where it stalled.
    pub(super) fn finish(self) -> Queue<'static> {
        SCRATCH.set(self.scratch);
        self.queue.resume(self.given_up)
    }

    /// Acts on what a kernel proved, and leaves in `states` the rays that are undecided. One that
    /// has stalled on a tail `may_stretch` its middle leg.
    pub(super) fn settle(
        &mut self,
        states: &mut RayStates,
        mut found: Brackets,
        may_stretch: bool,
    ) {
        let level = self.target.level;
        let mut undecided = self.scratch.spares.pop().unwrap_or_default();
        if self.target.query == Query::All {
            self.scratch.found_up_to.resize(found.lo.len(), 0.0);
        }
        for chunk in packets(states.len(), CHUNK) {
            in_lanes!(level, zero: f64s => self.pick_roots(zero, states, &found, chunk.clone()));
            in_lanes!(level, zero: f64s => self.polish::<_, Pair<_>>(Pair::of(zero), &mut found));
            if self.scratch.roots[1].len() > 0 {
                in_lanes!(level, zero: f64s => self.polish::<_, DoubleFloat<_>>(zero, &mut found));
            }
            in_lanes!(level, zero: f64s => {
                self.route(zero, (states, &found), chunk.clone(), (&mut undecided, may_stretch))
            });
        }
        self.scratch.spare(std::mem::replace(states, undecided));
    }

    #[inline(always)]
    fn note_stalls<V: Lanes<Scalar = f64>>(&mut self, zero: V, states: &RayStates) {
        for at in (0..states.len()).step_by(V::LEN) {
            let (state, live) = states.packet(zero, at);
            let reached = state.reached();
            for lane in live.lanes() {
                (self.given_up).push((index(state.ray.lane(lane)), reached.lane(lane)));
            }
        }
    }

    /// Gathers the isolated roots among these rays.
    #[inline(always)]
    fn pick_roots<V: Lanes<Scalar = f64>>(
        &mut self,
        zero: V,
        states: &RayStates,
        found: &Brackets,
        chunk: Range<usize>,
    ) {
        for at in chunk.step_by(V::LEN) {
            let ((state, live), bracket) = (states.packet(zero, at), found.packet(zero, at));
            let ([lo, hi], blur) = state.in_t(bracket);
            let place = zero.count_from(at);
            let (origin, direction) = (state.origin.axes(), state.direction.axes());
            let mut rows = self.scratch.roots[0]
                .append(live & bracket.is_isolated())
                .of(ROOT_COLUMNS);
            rows.put(&origin)
                .put(&direction)
                .put(&[state.tmin, state.tmax]);
            rows.put(&[lo, hi, blur]).put(&[place, state.ray]);
        }
    }

    /// Finishes the roots that wait for the numbers `R`. What plain numbers cannot finish waits for
    /// double-floats, and what those cannot becomes undecided.
    #[inline(always)]
    fn polish<V: Lanes<Scalar = f64>, R: Ring<V>>(&mut self, zero: V, found: &mut Brackets) {
        let is_double_float = R::ARITHMETIC.unit < V::ARITHMETIC.unit;
        let normal = match self.target.query {
            Query::Any => Normal::Nearby,
            _ => Normal::AtTheRoot,
        };
        let mut polisher = Polisher::<V, R>::new(zero, self.target.prepared, normal);
        let waiting = usize::from(is_double_float);
        for at in (0..self.scratch.roots[waiting].len()).step_by(V::LEN) {
            let (rows, active) = self.scratch.roots[waiting].rows(zero, at);
            let mut rows = rows.of(ROOT_COLUMNS);
            let (origin, direction, range) = (rows.take(), rows.take(), rows.take());
            let ([lo, hi, blur], [place, ray]) = (rows.take(), rows.take());
            let mut tolerance = zero + self.target.tolerance;
            if is_double_float {
                // The bracket may have straddled the bounds, so the second try aims far inside it.
                tolerance = tolerance.min((hi - lo) * power_of_two(-20));
            }
            let polished = polisher.polish(&Isolated {
                origin: Xyz::of(origin),
                direction: Xyz::of(direction),
                range,
                bracket: [lo, hi],
                blur,
                guess: None,
                tolerance,
                active,
            });
            self.record(&polished, place, ray);

            let failed = active & !polished.proven;
            if is_double_float {
                for place in failed.lanes().map(|lane| index(place.lane(lane))) {
                    (found.lo[place], found.hi[place]) = (f64::NEG_INFINITY, f64::INFINITY);
                }
            } else if failed.any() {
                let [plain, double_float] = &mut self.scratch.roots;
                double_float
                    .append(failed)
                    .put(&plain.rows(zero, at).0.take::<ROOT_COLUMNS>());
            }
        }
        self.scratch.roots[waiting].truncate(0);
    }

    /// Keeps the hits that were proven.
    #[inline(always)]
    fn record<V: Lanes>(&mut self, polished: &Polished<V>, place: V, ray: V) {
        for lane in polished.proven.lanes() {
            let (ray, [lo, hi]) = (self.queue.index(index(ray.lane(lane))), &polished.enclosure);
            let root = [polished.t.lane(lane), lo.lane(lane), hi.lane(lane)];
            let hit = Hit::crossing(root, polished.normal.lane(lane), self.target.surface);
            self.answers.tiers[ray]
                .raise([Tier::Single, Tier::Refined][usize::from(polished.refined.has(lane))]);
            self.answers.offer(ray, hit);
            if self.target.query == Query::All {
                self.scratch.found_up_to[index(place.lane(lane))] = hit.t_hi;
            }
        }
    }

    /// Sends on those of these rays that are not done: to `undecided`, or to the next round.
    #[inline(always)]
    fn route<V: Lanes<Scalar = f64>>(
        &mut self,
        zero: V,
        (states, found): (&RayStates, &Brackets),
        chunk: Range<usize>,
        (undecided, may_stretch): (&mut RayStates, bool),
    ) {
        let wants_all = self.target.query == Query::All;
        let has_tails = matches!(self.target.prepared.extent, Extent::Anywhere);
        for at in chunk.step_by(V::LEN) {
            let bracket = found.packet(zero, at);
            if !(wants_all || has_tails || bracket.is_undecided().any()) {
                continue;
            }
            let (mut state, live) = states.packet(zero, at);
            if bracket.is_undecided().any() {
                let mut stalled = state;
                stalled.span.from = bracket.lo.clamp(state.span.from, state.span.to);
                if may_stretch {
                    stalled.stretch();
                }
                undecided.push(live & bracket.is_undecided(), &stalled);
            }

            let mut leg_is_done = live & bracket.is_clear();
            if wants_all {
                let has_hit = live & bracket.is_isolated();
                let has_more = has_hit & bracket.hi.lt(state.span.to);
                let found_up_to = zero.read(&self.scratch.found_up_to[at..]);
                state.tmin = V::select(has_hit, found_up_to, state.tmin);
                state.span.from = bracket.hi;
                self.scratch.next.push(has_more, &state);
                leg_is_done = leg_is_done | (has_hit & !has_more);
            }
            if has_tails {
                let goes_on = state.advance(&self.target.prepared.polynomial, leg_is_done);
                self.scratch.next.push(goes_on, &state);
            }
        }
    }
}
