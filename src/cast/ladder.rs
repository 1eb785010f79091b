//! The ladder for arbitrary rays: each climbs from `f32` to `f64` to exact arithmetic only as far
//! as it must.

use std::borrow::Cow;
use std::sync::Arc;

use super::convoy::Searched;
use super::cpu::{self, Cube, Express, Surroundings, Tracked, in_lanes};
use super::exact::{self, Shape};
use super::gpu::{Gpu, Record};
use super::intake::Intake;
use super::machine::{Machine, SINGLE_DEGREE_LIMIT};
use super::party::Party;
use super::round::{Round, Scratch};
use super::span::{self, COARSE_GRAIN, FINE_GRAIN};
use super::stats::Rung;
use super::upcoming::Upcoming;
use super::{Hit, Query, Ray};
use crate::algebra::Watch;
use crate::float::Pair;
use crate::roots::Brackets;
use crate::surface::{Placement, Surface};

/// If the express way leaves no more rays than this, `f64` is cheaper than a second trip to a GPU.
const FEW: usize = 512;

/// A batch of rays on its way up the ladder.
#[derive(Clone)]
pub(super) struct Ladder<'a> {
    pub machine: &'a Machine,
    pub surfaces: &'a [Surface],
    pub query: Query,
    pub tolerance: f64,
    /// Where the rays start.
    pub lowest: Rung,
    /// A trip to the GPU takes longer than a few rays do.
    pub may_use_gpu: bool,
    /// Whether any of the rays is [leaving](Ray::leaving).
    pub any_leaves: bool,
    pub upcoming: Upcoming,
    /// What a device has found on the express way, if the rays came in a [convoy](super::convoy).
    pub ahead: Option<Searched<'a>>,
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
    pub rungs: Vec<Rung>,
    /// How many of `first` are not misses.
    firsts: usize,
}

impl<'a> Answers<'a> {
    /// For this many rays. `first` starts as misses.
    pub(super) fn new(rays: usize, first: &'a mut [Hit]) -> Self {
        Self {
            first,
            all: Vec::new(),
            rungs: vec![Rung::Culled; rays],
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
            self.rungs[ray] = Rung::Exact;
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
        let placements: Option<Vec<_>> = match self.lowest {
            Rung::Exact => None,
            _ => self.surfaces.iter().map(Surface::placement).collect(),
        };
        if let Some(placements) = placements {
            let departures = self.depart(&placements, rays, &mut answers.rungs);
            for (surface, placement) in placements.into_iter().enumerate() {
                let mut rays = Cow::Borrowed(rays);
                for &(ray, _, tmin) in departures.iter().filter(|departure| departure.1 == surface)
                {
                    rays.to_mut()[ray].tmin = tmin;
                }
                self.cross(surface, placement, &rays, &mut answers);
            }
        } else {
            answers.rungs.fill(Rung::Exact);
        }
        self.finish_exactly(rays, &mut answers);
        answers
    }

    /// For each leaving ray: its index, the surface that it leaves, and a `tmin` on that surface
    /// which skips just the root that it leaves.
    fn depart(
        &self,
        placements: &[&Arc<Placement>],
        rays: &[Ray],
        rungs: &mut [Rung],
    ) -> Vec<(usize, usize, f64)> {
        if !self.any_leaves || placements.is_empty() {
            return Vec::new();
        }
        let indices = Vec::from_iter((0..rays.len()).filter(|&index| rays[index].leaving));
        let leaving: Vec<Ray> = indices.iter().map(|&index| rays[index]).collect();
        let survey = |placement: &&Arc<Placement>| -> Vec<Surroundings> {
            in_lanes!(self.machine.level, zero: f64s => cpu::survey(zero, placement, &leaving))
        };
        let surveys: Vec<_> = placements.iter().map(survey).collect();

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
                rungs[index] = Rung::Exact;
            }
        }
        departures
    }

    /// Takes every ray along one surface, in rounds: a root or the end of a leg starts another.
    fn cross(
        &self,
        surface: usize,
        placement: &Arc<Placement>,
        rays: &[Ray],
        answers: &mut Answers,
    ) {
        let is_open = |&ray: &u32| {
            let is_answered = self.query == Query::Any && !answers.first[ray as usize].is_miss();
            answers.rungs[ray as usize] != Rung::Exact && !is_answered
        };
        let mut open = Vec::from_iter(0..rays.len() as u32);
        // Mostly all are, which is quicker to see.
        if surface > 0 || Rung::Exact.is_among(&answers.rungs) {
            open.retain(is_open);
        }
        let mut intake = Intake::new(rays, self.upcoming.clone());
        self.machine.with_scratch(|scratch| {
            let mut ladder = self.clone();
            let round = self.round(surface, placement, answers, scratch);
            if let Some(left) = self.hurry((&mut intake, &open), round) {
                (open, ladder.lowest) = left;
            }
            let too_large = in_lanes!(self.machine.level, zero: f64s => {
                span::set_out(Pair::of(zero), placement, (&mut intake, &open), scratch.first_party())
            });
            for ray in too_large {
                answers.rungs[ray] = Rung::Exact;
            }
            let mut round = ladder.round(surface, placement, answers, scratch);
            while !round.scratch.next.is_empty() {
                round.search();
            }
        });
    }

    fn round<'r, 'h>(
        &'r self,
        surface: usize,
        placement: &'r Arc<Placement>,
        answers: &'r mut Answers<'h>,
        scratch: &'r mut Scratch,
    ) -> Round<'r, 'h> {
        Round {
            ladder: self,
            surface,
            placement,
            answers,
            scratch,
        }
    }

    /// Takes the `open` rays the express way, if that suits the task. Returns those that are left,
    /// and where they start.
    fn hurry(
        &self,
        (intake, open): (&mut Intake, &[u32]),
        mut round: Round<'_, '_>,
    ) -> Option<(Vec<u32>, Rung)> {
        if self.lowest != Rung::Single || self.query == Query::All {
            return None;
        }
        let (level, cube) = (self.machine.level, Cube::round(round.placement)?);
        let express = Express::new(round.surface, cube, self.tolerance);
        let takes_it = |gpu: &&Gpu| gpu.batch_size(round.placement).is_some();
        let Some(gpu) = self.gpu().filter(takes_it) else {
            let express = express?;
            let rest = in_lanes!(level, double: f64s, single: f32s => {
                express.run((Pair::of(double), single), (intake, open), round.answers)
            });
            return Some((rest, Rung::Single));
        };
        let own;
        let (voyage, records) = match self.ahead {
            Some(ahead) => ahead,
            None => {
                let (voyage, chords) =
                    cube.set_out(level, (intake, open), &mut round.scratch.courses);
                let records = gpu.search_chords(round.placement, chords, cube.slack)?;
                own = (voyage, records);
                (&own.0, &own.1[..])
            }
        };
        let rungs = &mut round.answers.rungs[..];
        (voyage.searched.iter()).for_each(|&ray| rungs[ray as usize].raise(Rung::Single));
        let mut rest = voyage.rest.clone();
        let found = Record::sort_out(records, &voyage.searched, &mut rest);
        let results = (&mut *round.answers, &mut round.scratch.next);
        let unproven = in_lanes!(level, double: f64s, single: f32s => {
            cube.arrive((Pair::of(double), single), (intake, express.as_ref()), found, results)
        });
        round.adopt(unproven, &mut rest);
        let are_few = rest.len() <= FEW;
        Some((rest, if are_few { Rung::Double } else { Rung::Single }))
    }

    fn gpu(&self) -> Option<&Gpu> {
        self.machine.gpu().filter(|_| self.may_use_gpu)
    }

    /// `None` if the rays start higher up, or the degree is too high for `f32`.
    pub(super) fn first_rung(&self, placement: &Arc<Placement>, party: &Party) -> Option<Brackets> {
        let form = &placement.form;
        if self.lowest != Rung::Single || form.degree() > SINGLE_DEGREE_LIMIT {
            return None;
        }
        let grain = match self.query {
            Query::All => COARSE_GRAIN,
            _ => FINE_GRAIN,
        };
        let on_gpu = |gpu: &Gpu| {
            let records = gpu.search_spans(placement, party.spans(), grain)?;
            Some(Brackets::of(records.iter().map(Record::bracket)))
        };
        self.gpu().and_then(on_gpu).or_else(|| {
            Some(in_lanes!(self.machine.level, zero: f32s => cpu::search_spans::<_, Tracked<_>>(Pair::of(zero), form, party, grain)))
        })
    }

    /// Orders the hits, and answers afresh each ray that floating point left in doubt.
    fn finish_exactly(&self, rays: &[Ray], answers: &mut Answers) {
        let Answers {
            first,
            all,
            rungs,
            firsts,
        } = answers;
        all.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.t_lo.total_cmp(&b.1.t_lo)));
        for pair in all.windows(2) {
            if pair[0].0 == pair[1].0 && pair[0].1.t_hi >= pair[1].1.t_lo {
                rungs[pair[0].0] = Rung::Exact;
            }
        }
        if !Rung::Exact.is_among(rungs) {
            return;
        }
        all.retain(|&(ray, _)| rungs[ray] != Rung::Exact);
        let shapes = Vec::from_iter(self.surfaces.iter().map(|surface| Shape {
            polynomial: surface.polynomial(),
            bounds: surface.bounds(),
        }));
        let mut hits = Vec::new();
        for index in (0..rays.len()).filter(|&index| rungs[index] == Rung::Exact) {
            if self.watch.check().is_err() {
                return;
            }
            exact::cast(&shapes, &rays[index], self.query, &mut hits);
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
