//! One round of the [ladder](super::ladder) on one surface: each ray goes on to its next root, or
//! to the end of its leg.

use std::ops::Range;
use std::sync::Arc;

use super::isolate::{search_spans, search_spans_double_float};
use super::state::RayStates;
use crate::cast::cpu::number::Untracked;
use crate::cast::cpu::polish::{Isolated, Normal, Polished, Polisher};
use crate::cast::cpu::search::FINE_GRAIN;
use crate::cast::hit::Hit;
use crate::cast::ladder::{Answers, Ladder};
use crate::cast::query::Query;
use crate::cast::stats::Tier;
use crate::float::in_lanes;
use crate::float::{
    DoubleFloat, Lanes, Mask, Pair, Ring, Table, Xyz, index, packets, power_of_two,
};
use crate::roots::Brackets;
use crate::surface::{Extent, PreparedSurface};

/// The places on one ray where plain `f64` may stall before the ray goes to exact arithmetic.
const DOUBLE_FLOAT_EXPANSIONS: usize = 3;
/// The rays that are settled at a time, which fit a core's cache.
const CHUNK: usize = 1024;
/// Of a table of isolated roots: an [`Isolated`], a place in the table, and a ray's index.
const ROOT_COLUMNS: usize = 13;

/// The rays' progress along one surface.
pub(in crate::cast) struct Round<'a, 'h> {
    pub ladder: &'a Ladder<'a>,
    pub surface: usize,
    pub prepared: &'a Arc<PreparedSurface>,
    pub answers: &'a mut Answers<'h>,
    pub scratch: &'a mut Scratch,
}

/// The tables that rounds work in, which are kept for their memory.
pub(in crate::cast) struct Scratch {
    /// The rays that go on in the next round.
    pub next: RayStates,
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
    pub(in crate::cast) fn first_states(&mut self) -> &mut RayStates {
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

impl Round<'_, '_> {
    /// Takes each of the `next` rays to a root or the end of its leg, by as many rungs as it needs.
    pub(in crate::cast) fn search(&mut self) {
        let (level, prepared) = (self.ladder.machine.level, self.prepared);
        let mut states = self.scratch.take_next();
        self.raise(&states, Tier::Single);
        if let Some(found) = self.ladder.first_rung(prepared, &states) {
            self.settle(&mut states, found, false);
        }
        for expansion in 0..=DOUBLE_FLOAT_EXPANSIONS {
            if states.is_empty() {
                break;
            }
            self.raise(&states, Tier::Double);
            let found = match expansion {
                0 => in_lanes!(level, zero: f64s => {
                    search_spans::<_, Untracked<_>>(zero, &prepared.polynomial, &states, FINE_GRAIN)
                }),
                _ => in_lanes!(level, zero: f64s => {
                    search_spans_double_float(zero, prepared, &states)
                }),
            };
            self.settle(&mut states, found, expansion > 0);
        }
        self.raise(&states, Tier::Exact);
        self.scratch.spare(states);
    }

    fn raise(&mut self, states: &RayStates, rung: Tier) {
        for ray in states.rays() {
            self.answers.tiers[ray].raise(rung);
        }
    }

    /// Acts on what a kernel proved, and leaves in `states` the rays that need a higher rung.
    fn settle(&mut self, states: &mut RayStates, mut found: Brackets, may_stretch: bool) {
        let level = self.ladder.machine.level;
        let mut undecided = self.scratch.spares.pop().unwrap_or_default();
        if self.ladder.query == Query::All {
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
        let normal = match self.ladder.query {
            Query::Any => Normal::Nearby,
            _ => Normal::AtTheRoot,
        };
        let mut polisher = Polisher::<V, R>::new(zero, self.prepared, normal);
        let waiting = usize::from(is_double_float);
        for at in (0..self.scratch.roots[waiting].len()).step_by(V::LEN) {
            let (rows, active) = self.scratch.roots[waiting].rows(zero, at);
            let mut rows = rows.of(ROOT_COLUMNS);
            let (origin, direction, range) = (rows.take(), rows.take(), rows.take());
            let ([lo, hi, blur], [place, ray]) = (rows.take(), rows.take());
            let mut tolerance = zero + self.ladder.tolerance;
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
            let (ray, [lo, hi]) = (index(ray.lane(lane)), &polished.enclosure);
            let root = [polished.t.lane(lane), lo.lane(lane), hi.lane(lane)];
            let hit = Hit::crossing(root, polished.normal.lane(lane), self.surface);
            self.answers.tiers[ray]
                .raise([Tier::Single, Tier::Refined][usize::from(polished.refined.has(lane))]);
            if self.ladder.query == Query::All {
                self.answers.all.push((ray, hit));
                self.scratch.found_up_to[index(place.lane(lane))] = hit.t_hi;
            } else {
                self.answers.offer(ray, hit);
            }
        }
    }

    /// Sends on those of these rays that are not done: to a higher rung, or to the next round.
    #[inline(always)]
    fn route<V: Lanes<Scalar = f64>>(
        &mut self,
        zero: V,
        (states, found): (&RayStates, &Brackets),
        chunk: Range<usize>,
        (undecided, may_stretch): (&mut RayStates, bool),
    ) {
        let wants_all = self.ladder.query == Query::All;
        let has_tails = matches!(self.prepared.extent, Extent::Anywhere);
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
                let goes_on = state.advance(&self.prepared.polynomial, leg_is_done);
                self.scratch.next.push(goes_on, &state);
            }
        }
    }
}
