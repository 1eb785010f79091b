//! Queries with a GPU as their lowest rung. The device takes all the rays and all the surfaces, and
//! the [host](Host) gets the rays that it leaves.

use rayon::prelude::*;

use super::gpu::{Batch, Gpu};
use super::hit::{AllHits, Hit, HitKind, Part};
use super::host::Host;
use super::ray::Ray;
use crate::Error;

/// The rays whose hits one thread unpacks at a time.
const PART: usize = 1 << 12;

pub(super) struct Offload<'a> {
    gpu: &'a Gpu,
    batch: Batch<'a>,
    host: Host<'a>,
    rays: &'a [Ray],
}

impl<'a> Offload<'a> {
    /// `None` if the surfaces are not for a device.
    pub(super) fn new(gpu: &'a Gpu, host: Host<'a>, rays: &'a [Ray]) -> Option<Self> {
        let mut batch = Batch::new(gpu, host.surfaces, rays)?;
        (batch.tolerance, batch.is_cancelled) = (host.tolerance, host.is_cancelled);
        batch.stats = Some(host.stats);
        Some(Self {
            gpu,
            batch,
            host,
            rays,
        })
    }

    pub(super) fn first_hits(&self) -> Result<Vec<Hit>, Error> {
        self.patched(self.batch.first_hits(), Host::first_hits)
    }

    pub(super) fn any_hits(&self) -> Result<Vec<HitKind>, Error> {
        self.patched(self.batch.any_hits(), Host::any_hits)
    }

    pub(super) fn all_hits(&self) -> Result<AllHits, Error> {
        let (listed, undecided) = self.batch.all_hits();
        let rest = self.climb(&undecided, Host::all_hits)?;
        let part = |part: usize| {
            let (rays, mut hits) = (
                part * PART..self.rays.len().min((part + 1) * PART),
                Vec::new(),
            );
            for (place, ray) in rays.clone().enumerate() {
                match undecided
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
        let parts = (0..self.rays.len().div_ceil(PART))
            .into_par_iter()
            .map(part);
        Ok(AllHits {
            parts: parts.collect(),
        })
    }

    fn patched<T>(
        &self,
        (mut answers, undecided): (Vec<T>, Vec<usize>),
        query: impl Fn(&Host<'a>, &[Ray]) -> Result<Vec<T>, Error>,
    ) -> Result<Vec<T>, Error> {
        for (answer, ray) in self.climb(&undecided, query)?.into_iter().zip(undecided) {
            answers[ray] = answer;
        }
        Ok(answers)
    }

    /// The host's answers for the rays with these indices, which are in order.
    fn climb<T>(
        &self,
        undecided: &[usize],
        query: impl Fn(&Host<'a>, &[Ray]) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let rays = Vec::from_iter(undecided.iter().map(|&ray| self.rays[ray]));
        let host = Host {
            follows_device: self.gpu.fault().is_none(),
            ..self.host
        };
        query(&host, &rays).map_err(|error| error.among(undecided))
    }
}
