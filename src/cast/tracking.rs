//! The [engine's](Engine) queries about the cells that rays pass through.

use std::sync::Arc;

use rayon::prelude::*;

use super::audit::{self, TRIAL_TOLERANCE, with_auditor};
use super::engine::Engine;
use super::gpu::{Gpu, Sampling, Tracked, Tracker};
use super::hit::Part;
use super::host::Host;
use super::ray::Ray;
use super::savings::Work;
use super::segment::{BATCH, Exit, Segment, Tracks};
use super::walk::Walker;
use crate::threads::lock;
use crate::world::World;
use crate::{Error, Surface};

impl Engine {
    /// The cells along each ray: a scene's solids, or an OpenMC model's innermost cells.
    ///
    /// Surfaces that are no solids take no part. In a model, a track ends where it leaves a cell or a gap through a
    /// surface with a boundary condition, and has a segment for each gap once it has been in a cell.
    ///
    /// ```
    /// use quadray::{Backend, Engine, Ray, Surface};
    ///
    /// let shells = [Surface::solid("x^2 + y^2 + z^2 <= 1")?, Surface::solid("1 < x^2 + y^2 + z^2 < 4")?];
    /// let tracks = Engine::new(Backend::Cpu)?.tracks(&shells, &[Ray::new([0.0; 3], [1.0, 0.0, 0.0])])?;
    /// let cells: Vec<_> = tracks.get(0).unwrap().iter().map(|segment| segment.cell).collect();
    /// assert_eq!(cells, [Some(0), Some(1)]);
    /// # Ok::<(), quadray::Error>(())
    /// ```
    ///
    /// # Errors
    /// If there is no solid, a ray has a [defect](Ray::defect) or never leaves a lattice, or the work is
    /// cancelled.
    pub fn tracks(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<Tracks, Error> {
        let host = self.host(surfaces.as_ref());
        let world = world_of(host.surfaces)?;
        Ray::check_all(rays, usize::MAX)?;
        let job = |gpu| host.tracks_on(gpu, &world, rays);
        let is_offered = self.wants_gpu(Work::Tracks, host.surfaces, rays.len());
        let offloaded = is_offered.then(|| self.offer(job)).flatten();
        offloaded.unwrap_or_else(|| host.tracks(&world, rays))
    }

    /// Where each ray's [track](Self::tracks) leaves its last cell; `None` if it has none, or never leaves.
    ///
    /// A ray that is reflected there, or scattered at its `tmax`, can go on from [`Exit::point`].
    ///
    /// # Errors
    /// As [`Engine::tracks`].
    pub fn exits(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        rays: &[Ray],
    ) -> Result<Vec<Option<Exit>>, Error> {
        let host = self.host(surfaces.as_ref());
        Ray::check_all(rays, usize::MAX)?;
        host.each(&*world_of(host.surfaces)?, rays, |walker, ray| {
            walker.exit(ray)
        })
    }

    /// The cell that holds each point, as in a [`Segment`]. In an overlap, it is the first.
    ///
    /// # Errors
    /// If there is no solid, a point is not finite, or the work is cancelled.
    pub fn cells_at(
        &self,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        points: &[[f64; 3]],
    ) -> Result<Vec<Option<u32>>, Error> {
        let host = self.host(surfaces.as_ref());
        host.each(&*world_of(host.surfaces)?, points, |walker, &point| {
            (point.iter().all(|x| x.is_finite()).then_some(())).ok_or("the point is not finite")?;
            walker.cell_at(point)
        })
    }
}

fn world_of(surfaces: &[Surface]) -> Result<Arc<World>, Error> {
    // Solids come last in a scene.
    let has_solid = surfaces.iter().rev().any(Surface::is_solid);
    (has_solid.then(|| World::of(surfaces)).flatten()).ok_or_else(|| {
        Error::Scene(
            "tracks go through solids, and there is none; give a condition, such as x^2 + y^2 < 1"
                .into(),
        )
    })
}

impl Host<'_> {
    /// With a GPU first, whose answers are audited. `None` if it fails, or is found wrong.
    fn tracks_on(
        &self,
        gpu: &Gpu,
        world: &Arc<World>,
        rays: &[Ray],
    ) -> Option<Result<Tracks, Error>> {
        let tracker = Tracker::new(gpu, world)?;
        let audited = |rays: &[Ray], tolerance: f64, sampling: Sampling| {
            let Tracked { parts, undecided } =
                tracker.tracks(rays, tolerance, self.is_cancelled)?;
            let (claims, places) = (Tracks { parts }, sampling.places(rays.len()));
            let places = Vec::from_iter(places.filter(|ray| undecided.binary_search(ray).is_err()));
            let sample = Vec::from_iter(places.iter().map(|&ray| rays[ray]));
            let truths = with_auditor(*self, tolerance, |host| {
                Host { tolerance, ..host }.tracks(world, &sample)
            })
            .ok();
            let agrees = |(&ray, truth): (&usize, &[Segment])| {
                claims
                    .get(ray)
                    .is_some_and(|claim| audit::tracks_agree(claim, truth))
            };
            gpu.judge(truths.is_some_and(|truths| places.iter().zip(truths.iter()).all(agrees)))?;
            Some((claims, undecided))
        };
        tracker.try_once(|| {
            let rays = audit::trial_rays(self.surfaces, &[self.surfaces.len() - 1]);
            let rays =
                Vec::from_iter(rays.iter().map(|ray| {
                    Ray::new(ray.origin, ray.direction).within(ray.tmin, ray.tmin + 4.0)
                }));
            Some(audited(&rays, TRIAL_TOLERANCE, Sampling::ALL)?.1.len() < rays.len())
        })?;

        let (mut tracks, undecided) = audited(rays, self.tolerance, gpu.sampling(rays.len()))?;
        let hits = tracks
            .iter()
            .filter(|segments| !segments.is_empty())
            .count();
        lock(self.stats)
            .count_on_device([rays.len() - undecided.len(), hits, 0].map(|count| count as u64));
        let rest = self.tracks(
            world,
            &Vec::from_iter(undecided.iter().map(|&ray| rays[ray])),
        );
        Some(rest.map_err(|error| error.among(&undecided)).map(|rest| {
            let patches = Vec::from_iter(undecided.iter().copied().zip(rest.iter()));
            for patches in patches.chunk_by(|a, b| a.0 / BATCH == b.0 / BATCH) {
                tracks.parts[patches[0].0 / BATCH]
                    .fill(patches.iter().map(|&(ray, list)| (ray % BATCH, list)));
            }
            tracks
        }))
    }

    /// Of rays that have no defect.
    pub(super) fn tracks(&self, world: &World, rays: &[Ray]) -> Result<Tracks, Error> {
        let start = |count| Part::<Segment> {
            items: Vec::with_capacity(4 * count),
            ends: Vec::with_capacity(count),
        };
        let parts = self.batches(world, rays, start, |walker, ray, part| {
            let before = part.items.len();
            walker.track(ray, &mut part.items)?;
            part.ends.push(part.items.len());
            Ok(part.items.len() > before)
        })?;
        Ok(Tracks { parts })
    }

    fn each<I: Sync, T: Send + Clone>(
        &self,
        world: &World,
        inputs: &[I],
        answer: impl Fn(&mut Walker<'_>, &I) -> Result<Option<T>, &'static str> + Sync,
    ) -> Result<Vec<Option<T>>, Error> {
        let batches = self.batches(
            world,
            inputs,
            Vec::with_capacity,
            |walker, input, answers| {
                answers.push(answer(walker, input)?);
                Ok(answers.last().is_some_and(Option::is_some))
            },
        )?;
        Ok(batches.concat())
    }

    /// Has `add` put the answer for each input with those of its batch, and say whether it met a cell.
    fn batches<I: Sync, B: Send>(
        &self,
        world: &World,
        inputs: &[I],
        start: impl Fn(usize) -> B + Sync,
        add: impl Fn(&mut Walker<'_>, &I, &mut B) -> Result<bool, &'static str> + Sync,
    ) -> Result<Vec<B>, Error> {
        let batch = |(number, inputs): (usize, &[I])| {
            let (mut walker, mut batch) = (
                Walker::new(world, self.level, [self.tolerance, 0.0]),
                start(inputs.len()),
            );
            let (mut tiers, mut hits) = (Vec::with_capacity(inputs.len()), 0);
            for (index, input) in (number * BATCH..).zip(inputs) {
                if walker.is_due() && (self.is_cancelled)() {
                    return Err(Error::Cancelled);
                }
                hits += usize::from(
                    add(&mut walker, input, &mut batch)
                        .map_err(|cause| Error::Ray { index, cause })?,
                );
                tiers.push(walker.tier);
            }
            lock(self.stats).count(&tiers, hits);
            Ok(batch)
        };
        inputs.par_chunks(BATCH).enumerate().map(batch).collect()
    }
}
