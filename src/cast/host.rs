//! Queries on the CPU: cut into batches, each of which one core takes up the [ladder](Ladder).

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use fearless_simd::Level;
use rayon::prelude::*;

use super::answers::Output;
use super::camera::grid::RayGrid;
use super::cpu::occlusion::OcclusionTest;
use super::fans::Fans;
use super::hit::{AllHits, Hit, HitKind, Part};
use super::ladder::Ladder;
use super::query::Query;
use super::queue::Queue;
use super::ray::Ray;
use super::stats::{Stats, Tier};
use super::view::{View, fine_tolerance};
use crate::algebra::Watch;
use crate::threads::lock;
use crate::world::World;
use crate::{Error, Surface, memory};

/// The rays that one core takes through vector lanes. Fewer would leave the slow ones among them
/// too few to fill vectors, and more would not fit its cache.
const BATCH: usize = 2048;
/// A small query is still shared out in batches of this many, in case many of its rays climb high.
const SMALLEST_BATCH: usize = 64;

/// An engine's settings and some surfaces. Its queries are the [engine's](crate::Engine), with the
/// same errors, and every ray is counted in `stats`.
#[derive(Clone, Copy)]
pub(super) struct Host<'a> {
    /// The instruction set for vector lanes; `None` for exact arithmetic alone.
    pub level: Option<Level>,
    pub surfaces: &'a [Surface],
    pub tolerance: f64,
    /// Whether its rays are those that a GPU has left.
    pub follows_device: bool,
    pub is_cancelled: &'a (dyn Fn() -> bool + Sync),
    pub stats: &'a Mutex<Stats>,
}

impl<'a> Host<'a> {
    pub(super) fn first_hits(&self, rays: &[Ray]) -> Result<Vec<Hit>, Error> {
        let ladder = self.ladder(Query::First);
        let climb = |part: &[Ray], hits: &mut [Hit]| {
            (self.climb(&ladder, part, Output::First(hits)))
                .map_err(|error| within(error, part, rays))
        };
        memory::map_chunks(rays, batch_size(&ladder, rays), Hit::MISS, climb)
            .map_err(|error| self.first_defect(rays, error))
    }

    pub(super) fn any_hits(&self, rays: &[Ray]) -> Result<Vec<HitKind>, Error> {
        let ladder = self.ladder(Query::Any);
        let climb = |part: &[Ray], kinds: &mut [_]| {
            (self.climb(&ladder, part, Output::Any(kinds)))
                .map_err(|error| within(error, part, rays))
        };
        memory::map_chunks(rays, batch_size(&ladder, rays), HitKind::Miss, climb)
            .map_err(|error| self.first_defect(rays, error))
    }

    pub(super) fn all_hits(&self, rays: &[Ray]) -> Result<AllHits, Error> {
        let ladder = self.ladder(Query::All);
        let climb = |part: &[Ray]| {
            let mut all = Vec::new();
            (self.climb(&ladder, part, Output::All(&mut all)))
                .map_err(|error| within(error, part, rays))?;
            Ok(Part::new(part.len(), &all))
        };
        let batches = rays.par_chunks(batch_size(&ladder, rays)).with_max_len(1);
        let parts: Result<_, _> = batches.map(climb).collect();
        let parts = parts.map_err(|error| self.first_defect(rays, error))?;
        Ok(AllHits { parts })
    }

    /// The first hit of one ray, on the calling thread.
    pub(super) fn first_hit(&self, ray: Ray) -> Result<Hit, Error> {
        let mut hit = [Hit::MISS];
        self.climb(&self.ladder(Query::First), &[ray], Output::First(&mut hit))?;
        Ok(hit[0])
    }

    /// Whether one ray has a hit, likewise.
    pub(super) fn any_hit(&self, ray: Ray) -> Result<HitKind, Error> {
        let mut kind = [HitKind::Miss];
        self.climb(&self.ladder(Query::Any), &[ray], Output::Any(&mut kind))?;
        Ok(kind[0])
    }

    /// All hits of one ray, likewise.
    pub(super) fn hits(&self, ray: Ray) -> Result<Vec<Hit>, Error> {
        let mut all = Vec::new();
        self.climb(&self.ladder(Query::All), &[ray], Output::All(&mut all))?;
        Ok(all.into_iter().map(|(_, hit)| hit).collect())
    }

    /// Sets the visibility of each ray of some fans: 1 if it meets nothing, and otherwise 0.
    pub(super) fn test_occlusion(&self, fans: &mut Fans) -> Result<(), Error> {
        let is_walked = World::of(self.surfaces).is_some();
        let level = self.level.filter(|_| !is_walked);
        let test = level.and_then(|level| OcclusionTest::new(level, self.surfaces));
        let undecided = match test.map(|test| test.run(fans)) {
            Some(outcome) => {
                lock(self.stats).count(&vec![Tier::Double; outcome.decided], outcome.blocked);
                outcome.undecided
            }
            None => fans.filled(),
        };
        let mut rays = fans.rays(&undecided);
        // A fan starts in front of its surface. In a corner, the nearest face may be one that does block it.
        rays.iter_mut().for_each(|ray| ray.leaving &= !is_walked);
        let kinds = self.any_hits(&rays)?;
        for (slot, kind) in undecided.into_iter().zip(kinds) {
            fans.visibility[slot] = f64::from(kind == HitKind::Miss);
        }
        Ok(())
    }

    /// The surfaces as a camera sees them. Its tolerance is a pixel's, and it cannot be cancelled.
    pub(super) fn view(&self, grid: &RayGrid) -> View<'a> {
        let is_walked = World::of(self.surfaces).is_some();
        let tolerance = if is_walked {
            0.0
        } else {
            fine_tolerance(self.surfaces, grid)
        };
        let ladder = Self { tolerance, ..*self }.ladder(Query::First);
        View::new(ladder, grid, self.stats)
    }

    fn ladder(&self, query: Query) -> Ladder<'a> {
        let ladder = Ladder::new(self.level, self.surfaces, query, self.tolerance);
        ladder.following_device(self.follows_device)
    }

    /// Checks one batch, which is about to be read in any case, and answers it.
    fn climb(&self, ladder: &Ladder<'_>, rays: &[Ray], output: Output<'_>) -> Result<(), Error> {
        let batch = Queue::given(rays)?;
        let is_stray = |ray: &Ray| ray.named_surface() >= Some(self.surfaces.len());
        if batch.any_leaves() && rays.iter().any(is_stray) {
            Ray::check_all(rays, self.surfaces.len())?;
        }
        // Latched, so that a ladder which stopped early is never taken for one that finished.
        let said_yes = AtomicBool::new(false);
        let is_cancelled = || {
            let says_yes = (self.is_cancelled)();
            said_yes.fetch_or(says_yes, Ordering::Relaxed) || says_yes
        };
        let watch = Watch::new(&is_cancelled);
        let (tiers, hits) = ladder.climb(&batch, output, watch)?;
        watch.check()?;
        lock(self.stats).count(&tiers, hits);
        Ok(())
    }

    /// A batch that fails need not be the first with a defect.
    fn first_defect(&self, rays: &[Ray], of_a_batch: Error) -> Error {
        match of_a_batch {
            Error::Ray { .. } => Ray::check_all(rays, self.surfaces.len())
                .err()
                .unwrap_or(of_a_batch),
            other => other,
        }
    }
}

/// The error of a batch, with its ray counted among all the rays, of which the batch is a slice.
fn within(error: Error, batch: &[Ray], all: &[Ray]) -> Error {
    let first = (batch.as_ptr().addr() - all.as_ptr().addr()) / size_of::<Ray>();
    error.among(&Vec::from_iter(first..first + batch.len()))
}

fn batch_size(ladder: &Ladder<'_>, rays: &[Ray]) -> usize {
    let share = rays.len().div_ceil(rayon::current_num_threads());
    ladder.batch_size(BATCH).min(share.max(SMALLEST_BATCH))
}
