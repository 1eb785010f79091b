//! The ladder for arbitrary rays: each climbs from `f32` to `f64` to exact arithmetic only as far
//! as it must.

use std::borrow::Cow;
use std::sync::Arc;

use super::cpu::clipping::isolate::search_spans;
use super::cpu::clipping::round::{Round, Scratch};
use super::cpu::clipping::span;
use super::cpu::clipping::state::RayStates;
use super::cpu::fast_path::FastPath;
use super::cpu::fast_path::segment::Cube;
use super::cpu::leaving::{Surroundings, survey};
use super::cpu::number::Tracked;
use super::cpu::search::{COARSE_GRAIN, FINE_GRAIN};
use super::exact::{self, ExactSurface};
use super::hit::Hit;
use super::intake::Intake;
use super::machine::{Machine, SINGLE_DEGREE_LIMIT};
use super::query::Query;
use super::ray::Ray;
use super::stats::Tier;
use crate::algebra::Watch;
use crate::float::{Pair, in_lanes};
use crate::roots::Brackets;
use crate::surface::{PreparedSurface, Surface};

/// A batch of rays on its way up the ladder.
pub(super) struct Ladder<'a> {
    pub machine: &'a Machine,
    pub surfaces: &'a [Surface],
    pub query: Query,
    pub tolerance: f64,
    /// Where the rays start.
    pub lowest: Tier,
    /// Whether any of the rays is [leaving](Ray::leaving).
    pub any_leaves: bool,
    /// Once it says stop, the answers are worthless.
    pub watch: Watch<'a>,
}

/// What a batch of rays met.
pub(super) struct Answers<'a> {
    /// For each ray, its nearest hit. Empty for [`Query::All`].
    pub first: &'a mut [Hit],
    /// For [`Query::All`], each hit and its ray's index, by ray and then by `t`.
    pub all: Vec<(usize, Hit)>,
    /// For each ray, the highest rung that it reached.
    pub tiers: Vec<Tier>,
    /// How many of `first` are not misses.
    firsts: usize,
}

impl<'a> Answers<'a> {
    /// For this many rays. `first` starts as misses.
    pub(super) fn new(rays: usize, first: &'a mut [Hit]) -> Self {
        Self {
            first,
            all: Vec::new(),
            tiers: vec![Tier::Culled; rays],
            firsts: 0,
        }
    }

    /// Keeps a hit that is surely the ray's nearest yet. A near-tie is left to exact arithmetic.
    #[inline(always)]
    pub(super) fn offer(&mut self, ray: usize, hit: Hit) {
        let first = &mut self.first[ray];
        if hit.t_hi < first.t_lo {
            self.firsts += usize::from(first.is_miss());
            *first = hit;
        } else if hit.t_lo <= first.t_hi {
            self.tiers[ray] = Tier::Exact;
        }
    }

    pub(super) fn rays_that_hit(&self) -> usize {
        self.firsts + self.all.chunk_by(|a, b| a.0 == b.0).count()
    }
}

impl Ladder<'_> {
    /// The rays have no [`Ray::defect`], and `first` starts as misses.
    pub(super) fn climb<'h>(&self, rays: &[Ray], first: &'h mut [Hit]) -> Answers<'h> {
        let mut answers = Answers::new(rays.len(), first);
        let all_prepared: Option<Vec<_>> = match self.lowest {
            Tier::Exact => None,
            _ => self.surfaces.iter().map(Surface::prepared).collect(),
        };
        if let Some(all_prepared) = all_prepared {
            let departures = self.depart(&all_prepared, rays, &mut answers.tiers);
            for (surface, prepared) in all_prepared.into_iter().enumerate() {
                let mut rays = Cow::Borrowed(rays);
                for &(ray, _, tmin) in departures.iter().filter(|departure| departure.1 == surface)
                {
                    rays.to_mut()[ray].tmin = tmin;
                }
                self.cross(surface, prepared, &rays, &mut answers);
            }
        } else {
            answers.tiers.fill(Tier::Exact);
        }
        self.finish_exactly(rays, &mut answers);
        answers
    }

    /// For each leaving ray: its index, the surface that it leaves, and a `tmin` on that surface
    /// which skips just the root that it leaves.
    fn depart(
        &self,
        all_prepared: &[&Arc<PreparedSurface>],
        rays: &[Ray],
        tiers: &mut [Tier],
    ) -> Vec<(usize, usize, f64)> {
        if !self.any_leaves || all_prepared.is_empty() {
            return Vec::new();
        }
        let indices = Vec::from_iter((0..rays.len()).filter(|&index| rays[index].leaving));
        let leaving: Vec<Ray> = indices.iter().map(|&index| rays[index]).collect();
        let survey = |prepared: &&Arc<PreparedSurface>| -> Vec<Surroundings> {
            in_lanes!(self.machine.level, zero: f64s => survey(zero, prepared, &leaving))
        };
        let surveys: Vec<_> = all_prepared.iter().map(survey).collect();

        let mut departures = Vec::with_capacity(indices.len());
        for (i, (ray, index)) in leaving.iter().zip(indices).enumerate() {
            let around = || surveys.iter().map(|survey| survey[i]).enumerate();
            let nearest = around().min_by(|a, b| a.1.within.total_cmp(&b.1.within));
            let (surface, left) = nearest.unwrap_or((0, Surroundings::UNKNOWN));
            let is_nearest =
                around().all(|(other, near)| other == surface || near.clear >= left.within);
            if left.within.is_finite() && is_nearest && ray.tmin >= -left.alone {
                departures.push((index, surface, ray.tmin.max(left.alone)));
            } else {
                tiers[index] = Tier::Exact;
            }
        }
        departures
    }

    /// Takes every ray along one surface, in rounds: a root or the end of a leg starts another.
    fn cross(
        &self,
        surface: usize,
        prepared: &Arc<PreparedSurface>,
        rays: &[Ray],
        answers: &mut Answers,
    ) {
        let is_open = |&ray: &u32| {
            let is_answered = self.query == Query::Any && !answers.first[ray as usize].is_miss();
            answers.tiers[ray as usize] != Tier::Exact && !is_answered
        };
        let mut open = Vec::from_iter(0..rays.len() as u32);
        // Mostly all are, which is quicker to see.
        if surface > 0 || Tier::Exact.is_among(&answers.tiers) {
            open.retain(is_open);
        }
        let mut intake = Intake::new(rays);
        self.machine.with_scratch(|scratch| {
            if let Some(left) = self.try_fast_path(surface, prepared, (&mut intake, &open), answers) {
                open = left;
            }
            let too_large = in_lanes!(self.machine.level, zero: f64s => {
                span::set_out(Pair::of(zero), prepared, (&mut intake, &open), scratch.first_states())
            });
            for ray in too_large {
                answers.tiers[ray] = Tier::Exact;
            }
            let mut round = self.round(surface, prepared, answers, scratch);
            while !round.scratch.next.is_empty() {
                round.search();
            }
        });
    }

    fn round<'r, 'h>(
        &'r self,
        surface: usize,
        prepared: &'r Arc<PreparedSurface>,
        answers: &'r mut Answers<'h>,
        scratch: &'r mut Scratch,
    ) -> Round<'r, 'h> {
        Round {
            ladder: self,
            surface,
            prepared,
            answers,
            scratch,
        }
    }

    /// Takes the `open` rays by the fast path, if that suits the task. Returns those that are left.
    fn try_fast_path(
        &self,
        surface: usize,
        prepared: &PreparedSurface,
        (intake, open): (&mut Intake, &[u32]),
        answers: &mut Answers,
    ) -> Option<Vec<u32>> {
        if self.lowest != Tier::Single || self.query == Query::All {
            return None;
        }
        let fast_path = FastPath::new(surface, Cube::around(prepared)?, self.tolerance)?;
        Some(
            in_lanes!(self.machine.level, double: f64s, single: f32s => {
                fast_path.run((Pair::of(double), single), (intake, open), answers)
            }),
        )
    }

    /// `None` if the rays start higher up, or the degree is too high for `f32`.
    pub(super) fn first_rung(
        &self,
        prepared: &Arc<PreparedSurface>,
        states: &RayStates,
    ) -> Option<Brackets> {
        let polynomial = &prepared.polynomial;
        if self.lowest != Tier::Single || polynomial.degree() > SINGLE_DEGREE_LIMIT {
            return None;
        }
        let grain = match self.query {
            Query::All => COARSE_GRAIN,
            _ => FINE_GRAIN,
        };
        Some(in_lanes!(self.machine.level, zero: f32s => {
            search_spans::<_, Tracked<_>>(Pair::of(zero), polynomial, states, grain)
        }))
    }

    /// Orders the hits, and answers afresh each ray that floating point left in doubt.
    fn finish_exactly(&self, rays: &[Ray], answers: &mut Answers) {
        let Answers {
            first,
            all,
            tiers,
            firsts,
        } = answers;
        all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.t_lo.total_cmp(&b.1.t_lo)));
        for pair in all.windows(2) {
            if pair[0].0 == pair[1].0 && pair[0].1.t_hi >= pair[1].1.t_lo {
                tiers[pair[0].0] = Tier::Exact;
            }
        }
        if !Tier::Exact.is_among(tiers) {
            return;
        }
        all.retain(|&(ray, _)| tiers[ray] != Tier::Exact);
        let surfaces = Vec::from_iter(self.surfaces.iter().map(|surface| ExactSurface {
            polynomial: surface.polynomial(),
            bounds: surface.bounds(),
        }));
        let mut hits = Vec::new();
        for index in (0..rays.len()).filter(|&index| tiers[index] == Tier::Exact) {
            if self.watch.check().is_err() {
                return;
            }
            exact::cast(&surfaces, &rays[index], self.query, &mut hits);
            match self.query {
                Query::All => all.extend(hits.drain(..).map(|hit| (index, hit))),
                _ => {
                    *firsts -= usize::from(!first[index].is_miss());
                    first[index] = hits.pop().unwrap_or(Hit::MISS);
                    *firsts += usize::from(!first[index].is_miss());
                }
            }
        }
        all.sort_by_key(|&(ray, _)| ray);
    }
}
