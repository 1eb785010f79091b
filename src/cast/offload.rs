//! Queries with a GPU as their lowest rung. The device takes all the rays and all the surfaces, and
//! the [host](Host) audits its answers and gets the rays that it leaves.

use rayon::prelude::*;

use super::audit::{self, TRIAL_TOLERANCE, with_auditor};
use super::gpu::{Answered, Batch, Gpu, Sampling};
use super::hit::{AllHits, Hit, HitKind, Part};
use super::host::Host;
use super::ray::Ray;
use crate::Error;
use crate::threads::lock;

/// The rays whose hits one thread unpacks at a time.
const PART: usize = 1 << 12;

/// How far an audit looks for a hit or a miss, where the other kind is the rule.
const SEARCHED: usize = 64;

/// Each query gives `None` if the device fails, or is found wrong.
pub(super) struct Offload<'a> {
    gpu: &'a Gpu,
    batch: Batch<'a>,
    host: Host<'a>,
}

impl<'a> Offload<'a> {
    /// For this many rays, of which some `may_leave`. `None` if the surfaces are not for a device, or
    /// it fails its trial.
    pub(super) fn new(
        gpu: &'a Gpu,
        host: Host<'a>,
        (count, may_leave): (usize, bool),
    ) -> Option<Self> {
        let batch = Batch::new(gpu, host.surfaces, (count, may_leave), host.is_cancelled)?;
        let offload = Self { gpu, batch, host };
        offload.batch.try_once(|places| {
            let mut rays = audit::trial_rays(host.surfaces, places);
            rays.retain(|ray| !ray.leaves_nearest() || may_leave || host.surfaces.len() == 1);
            let answered = offload.audited_first_hits(&rays, TRIAL_TOLERANCE, Sampling::ALL)?;
            let [decided, _, culled] = answered.counts;
            (!(host.is_cancelled)()).then_some(decided > culled)
        })?;
        Some(offload)
    }

    pub(super) fn first_hits(&self, rays: &[Ray]) -> Option<Result<Vec<Hit>, Error>> {
        let answered =
            self.audited_first_hits(rays, self.host.tolerance, self.gpu.sampling(rays.len()))?;
        Some(self.patched(rays, answered, Host::first_hits))
    }

    pub(super) fn any_hits(&self, rays: &[Ray]) -> Option<Result<Vec<HitKind>, Error>> {
        let answered = self.batch.any_hits(rays)?;
        let kinds = &answered.answers;
        let places = audited(
            &answered,
            self.gpu.sampling(rays.len()),
            rays.len(),
            |ray| kinds[ray] != HitKind::Miss,
        );
        let truths = self.truths(rays, &places, self.host.tolerance, |host, rays| {
            host.any_hits(rays)
        });
        // A ray that crosses one surface may also lie in another.
        let agrees = |(&ray, truth): (&usize, HitKind)| {
            (kinds[ray] == HitKind::Miss) == (truth == HitKind::Miss)
        };
        self.gpu
            .judge(truths.is_some_and(|truths| places.iter().zip(truths).all(agrees)))?;
        Some(self.patched(rays, answered, Host::any_hits))
    }

    pub(super) fn all_hits(&self, rays: &[Ray]) -> Option<Result<AllHits, Error>> {
        let answered = self.batch.all_hits(rays, self.host.tolerance)?;
        let listed = &answered.answers;
        let places = audited(
            &answered,
            self.gpu.sampling(rays.len()),
            rays.len(),
            |ray| listed.of(ray).next().is_some(),
        );
        let truths = self.truths(rays, &places, self.host.tolerance, |host, rays| {
            host.all_hits(rays)
        });
        let agrees = |(&ray, truths): (&usize, &[Hit])| {
            audit::all_agree(&Vec::from_iter(listed.of(ray)), truths)
        };
        self.gpu
            .judge(truths.is_some_and(|truths| places.iter().zip(truths.iter()).all(agrees)))?;

        let merged = |rest: AllHits| {
            let part = |part: usize| {
                let (rays, mut hits) = (part * PART..rays.len().min((part + 1) * PART), Vec::new());
                for (place, ray) in rays.clone().enumerate() {
                    match answered
                        .undecided
                        .binary_search(&ray)
                        .ok()
                        .and_then(|at| rest.get(at))
                    {
                        Some(found) => hits.extend(found.iter().map(|&hit| (place, hit))),
                        None => hits.extend(listed.of(ray).map(|hit| (place, hit))),
                    }
                }
                Part::new(rays.len(), &hits)
            };
            let parts = (0..rays.len().div_ceil(PART)).into_par_iter().map(part);
            AllHits {
                parts: parts.collect(),
            }
        };
        Some(self.climb(rays, &answered, Host::all_hits).map(merged))
    }

    fn audited_first_hits(
        &self,
        rays: &[Ray],
        tolerance: f64,
        sampling: Sampling,
    ) -> Option<Answered<Vec<Hit>>> {
        let answered = self.batch.first_hits(rays, tolerance)?;
        let hits = &answered.answers;
        let places = audited(&answered, sampling, rays.len(), |ray| !hits[ray].is_miss());
        let truths = self.truths(rays, &places, tolerance, |host, rays| host.first_hits(rays));
        let agrees = |(&ray, truth): (&usize, Hit)| {
            audit::agrees(&hits[ray], &truth)
                && (truth.is_miss() || hits[ray].t_hi - hits[ray].t_lo <= tolerance)
        };
        self.gpu
            .judge(truths.is_some_and(|truths| places.iter().zip(truths).all(agrees)))?;
        Some(answered)
    }

    /// `None` if one of these rays has a defect, so that no answer to it can be right.
    fn truths<T>(
        &self,
        rays: &[Ray],
        places: &[usize],
        tolerance: f64,
        query: impl FnOnce(Host<'_>, &[Ray]) -> Result<T, Error>,
    ) -> Option<T> {
        let rays = Vec::from_iter(places.iter().map(|&ray| rays[ray]));
        with_auditor(self.host, tolerance, |host| query(host, &rays).ok())
    }

    fn patched<T>(
        &self,
        rays: &[Ray],
        mut answered: Answered<Vec<T>>,
        query: impl Fn(&Host<'a>, &[Ray]) -> Result<Vec<T>, Error>,
    ) -> Result<Vec<T>, Error> {
        for (answer, &ray) in self
            .climb(rays, &answered, query)?
            .into_iter()
            .zip(&answered.undecided)
        {
            answered.answers[ray] = answer;
        }
        Ok(answered.answers)
    }

    /// Counts what the device has finished, and gives the host's answers for the rest.
    fn climb<A, T>(
        &self,
        rays: &[Ray],
        Answered {
            undecided, counts, ..
        }: &Answered<A>,
        query: impl Fn(&Host<'a>, &[Ray]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        lock(self.host.stats).count_on_device(*counts);
        let rays = Vec::from_iter(undecided.iter().map(|&ray| rays[ray]));
        let host = Host {
            follows_device: true,
            ..self.host
        };
        query(&host, &rays).map_err(|error| error.among(undecided))
    }
}

/// The places of the decided rays to check: hits and misses in turn, if both are near each place.
fn audited<T>(
    answered: &Answered<T>,
    sampling: Sampling,
    rays: usize,
    is_hit: impl Fn(usize) -> bool,
) -> Vec<usize> {
    let choose = |(turn, place): (usize, usize)| {
        let mut near = place..rays.min(place + sampling.stride.min(SEARCHED));
        near.find(|&ray| is_hit(ray) == (turn % 2 == 0))
            .unwrap_or(place)
    };
    let places = sampling.places(rays).enumerate().map(choose);
    Vec::from_iter(places.filter(|ray| answered.undecided.binary_search(ray).is_err()))
}
