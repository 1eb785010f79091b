//! The ladder: the one place that decides which [rung](super::rung) a ray tries next.
//!
//! A batch is taken along one surface at a time, by these rungs in turn. Each gets what the last
//! left, and mostly resumes where that stopped.
//!
//! | rung | takes |
//! |---|---|
//! | [`Tiles`] | a camera's rays, if the surface is bounded |
//! | [`FastPath`] | first and any hits, if the surface is bounded and its polynomial is small |
//! | [`Single`] | any ray, up to a degree of 20 |
//! | [`Double`] | any ray |
//!
//! A [GPU](super::gpu) takes the place of the first three, for a whole query and all its surfaces at
//! once. A ray that they all leave, or whose hits are too close to order, starts afresh on [`Exact`].
//! That takes all the surfaces at once, and leaves nothing.
//!
//! Surfaces that need a [`World`] have one rung in place of all these: [`Walk`].

use std::sync::Arc;

use fearless_simd::Level;

use super::answers::{Answers, Output};
use super::camera::grid::RayGrid;
use super::cpu::clipping::{Double, Single};
use super::cpu::fast_path::FastPath;
use super::cpu::leaving::Departures;
use super::cpu::tiles::Tiles;
use super::exact::Exact;
use super::query::Query;
use super::queue::Queue;
use super::rung::{Rung, Target};
use super::stats::Tier;
use super::walk::{TOO_LONG, Walk};
use crate::Error;
use crate::algebra::Watch;
use crate::surface::{Extent, Surface};
use crate::world::World;

/// The rays that keep one core busy for long enough in exact arithmetic.
const EXACT_BATCH: usize = 64;

/// The rungs for one query about some surfaces. Any number of batches may climb it at once.
pub(super) struct Ladder<'a> {
    surfaces: &'a [Surface],
    query: Query,
    /// One for each surface; `None` if floating point is not wanted, or a surface is beyond it.
    targets: Option<Vec<Target<'a>>>,
    /// One for each surface if there is a camera, and otherwise empty.
    tiles: Vec<Option<Tiles<'a>>>,
    follows_device: bool,
    /// If they need one, with the instruction set and the tolerance for its walk.
    world: Option<(Arc<World>, Option<Level>, [f64; 2])>,
}

impl<'a> Ladder<'a> {
    /// With no `level` of vector lanes, it has only the exact rung.
    pub(super) fn new(
        level: Option<Level>,
        surfaces: &'a [Surface],
        query: Query,
        tolerance: f64,
    ) -> Self {
        let target = |level, surface: usize| {
            Some(Target {
                level,
                surface,
                prepared: surfaces[surface].prepared()?,
                query,
                tolerance: if query == Query::Any {
                    f64::MAX
                } else {
                    tolerance
                },
            })
        };
        let targets = |level| (0..surfaces.len()).map(|at| target(level, at)).collect();
        let world = World::of(surfaces).map(|world| (world, level, [tolerance, 0.0]));
        Self {
            surfaces,
            query,
            targets: level.filter(|_| world.is_none()).and_then(targets),
            world,
            tiles: Vec::new(),
            follows_device: false,
        }
    }

    /// Sets whether its rays are those that a GPU has left, which start on [`Double`].
    pub(super) fn following_device(self, follows_device: bool) -> Self {
        Self {
            follows_device,
            ..self
        }
    }

    /// The same, with the rung for this camera's rays. That runs its prepass, on all cores.
    pub(super) fn with_camera(mut self, grid: &RayGrid) -> Self {
        if let Some((.., tolerance)) = &mut self.world {
            *tolerance = grid.tolerance();
        }
        let targets = self
            .targets
            .iter()
            .flatten()
            .filter(|_| !self.follows_device);
        self.tiles = targets.map(|&target| Tiles::new(target, grid)).collect();
        self
    }

    /// The rays for one batch: `in_lanes`, unless all will need exact arithmetic.
    pub(super) fn batch_size(&self, in_lanes: usize) -> usize {
        let has_floats = self.targets.is_some() || matches!(self.world, Some((_, Some(_), _)));
        if has_floats { in_lanes } else { EXACT_BATCH }
    }

    /// Answers a whole batch, on this thread. Returns each ray's tier, and how many rays hit.
    ///
    /// Once `watch` says stop, the output is worthless. It fails if a ray is too long for a walk.
    pub(super) fn climb(
        &self,
        batch: &Queue<'_>,
        output: Output<'_>,
        watch: Watch<'_>,
    ) -> Result<(Vec<Tier>, usize), Error> {
        let mut queue = batch.clone();
        if let Some((world, level, tolerance)) = &self.world {
            let (level, query, tolerance) = (*level, self.query, *tolerance);
            let mut answers = Answers::new(batch, output, 1);
            queue = Walk {
                world,
                level,
                query,
                tolerance,
                watch,
            }
            .run(queue, &mut answers);
            return match queue.is_empty() {
                true => Ok(answers.finish()),
                false => Err(Error::Ray {
                    index: queue.index(0),
                    cause: TOO_LONG,
                }),
            };
        }
        let mut answers = Answers::new(batch, output, self.surfaces.len());
        if let Some(targets) = &self.targets {
            queue = self.in_floating_point(targets, &queue, &mut answers);
            if matches!(batch, Queue::Camera(..)) {
                // Tiles enclose a hit only to a fraction of a pixel, and take only whole batches.
                // The other rungs enclose it to the tolerance, which parts most ties.
                queue = self.in_floating_point(targets, &queue, &mut answers);
            }
        }
        if !queue.is_empty() {
            let (surfaces, query) = (self.surfaces, self.query);
            Exact {
                surfaces,
                query,
                watch,
            }
            .run(queue, &mut answers);
        }
        Ok(answers.finish())
    }

    /// Takes these rays along every surface, and returns those that are still in doubt.
    fn in_floating_point(
        &self,
        targets: &[Target<'_>],
        rays: &Queue<'_>,
        answers: &mut Answers<'_>,
    ) -> Queue<'static> {
        let departures = Departures::find(self.surfaces, targets, rays, answers);
        let is_somewhere =
            |target: &&Target<'_>| !matches!(target.prepared.extent, Extent::Nowhere);
        for &target in targets.iter().filter(is_somewhere) {
            let tiles = self.tiles.get(target.surface).and_then(Option::as_ref);
            let rungs: [Option<&dyn Rung>; _] = [
                tiles.map(|tiles| tiles as _),
                Some(&FastPath(target)),
                Some(&Single(target)),
                Some(&Double(target)),
            ];
            let mut queue = queue_for(target.surface, rays, &departures, answers);
            let lowest = if self.follows_device {
                rungs.len() - 1
            } else {
                0
            };
            for rung in rungs[lowest..].iter().flatten() {
                if !queue.is_empty() {
                    queue = rung.run(queue, answers);
                }
            }
            (0..queue.len()).for_each(|place| answers.doubt(queue.index(place)));
        }
        answers.withdraw_doubtful()
    }
}

/// Those of `rays` that need this surface. One that leaves it starts just past the root it leaves.
fn queue_for<'q>(
    surface: usize,
    rays: &Queue<'q>,
    departures: &Departures,
    answers: &Answers<'_>,
) -> Queue<'q> {
    let finished = answers.finished();
    if finished.is_none() && !departures.any_from(surface) {
        return rays.clone();
    }
    let is_open = |&place: &usize| !finished.as_ref().is_some_and(|is| is(rays.index(place)));
    let open = (0..rays.len()).filter(is_open);
    rays.resume(open.map(|place| (place, departures.start(place, surface))))
}
