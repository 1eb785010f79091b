//! The passes that take a wave of rays along some surfaces.
//!
//! For each surface in turn: the first pass takes every ray that no tile's prepass has culled; the second and the third take what the
//! one before has queued; and the last refines the roots that any of them has isolated.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use glam::DVec3;

use super::device::{Device, Fault};
use super::layout::{
    self, ANY, CAMERA, CONTINUES, IS_BRIEF, IS_NOWHERE, Job, ROOTS, SECOND_PASS, TAKES_QUEUE,
    THIRD_PASS, TILE, TILES, TRANSMITTANCE, WAS_SURVEYED, WORKGROUP,
};
use super::pace::Pace;
use super::recording::{Pass, Recording};
use super::resident::Resident;
use super::source::{Kernel, Terms};
use super::world::ResidentWorld;
use crate::surface::{Extent, PreparedSurface};
use crate::threads::lock;

/// A surface, and its copy on the device.
pub(super) type Uploaded<'a> = (&'a PreparedSurface, Arc<Resident>);

/// Some surfaces, with the kernels for the rays of some sources.
pub(super) struct Tracer {
    /// None, if they make a world.
    surfaces: Vec<Traced>,
    pub walk: Option<Walk>,
    pub pace: Arc<Pace>,
    /// The kernels that have had no trial, each with the last surface that uses it.
    untried: HashMap<Kernel, usize>,
}

/// The one pass that takes a ray through a world.
pub(super) struct Walk {
    pub is_nested: bool,
    /// The world's origin, and how many surfaces it has.
    center: layout::Point,
    surfaces: u32,
    /// By source.
    passes: [Option<Pass>; 4],
}

struct Traced {
    center: layout::Point,
    scale: f32,
    is_nowhere: bool,
    /// As in a [`Job`].
    cone: [f32; 2],
    clarity: [f32; 2],
    passes: Kernels<Pass>,
}

struct Kernels<T> {
    survey: Option<T>,
    /// For the corners, and then for the tiles.
    prepass: Option<[T; 2]>,
    /// By source.
    first: [Option<T>; 4],
    /// The second and the third.
    later: Option<[T; 2]>,
    refine: T,
}

/// What rays a tracer is for.
#[derive(Clone, Copy)]
pub(super) struct Purpose<'a> {
    pub sources: &'a [u32],
    /// Whether a ray may leave a surface without saying which.
    pub may_leave: bool,
    /// Whether they are too few to be worth compiling the second and the third pass for.
    pub is_brief: bool,
    /// The point from which the rays' origins are counted.
    pub reference: DVec3,
    /// For each surface, the share of light that gets through its front and its back; none if all are opaque.
    pub clarities: &'a [[f32; 2]],
}

impl Purpose<'_> {
    /// Gives each kernel of a surface to `make`, the slowest to compile first.
    fn kernels<T>(
        &self,
        terms: &Terms,
        surfaces: usize,
        mut make: impl FnMut(Kernel) -> T,
    ) -> Kernels<T> {
        let later = [Kernel::SecondPass(terms.clone()), terms.third_pass()];
        let later = (!self.is_brief).then(|| later.map(&mut make));
        let refine = make(Kernel::Refine);
        let has = |source| self.sources.contains(&source);
        let prepass = [Kernel::TilePrepass(terms.clone()), Kernel::TileQueue];
        let prepass = (has(CAMERA) && !terms.has_tails).then(|| prepass.map(&mut make));
        let mut wanted = |is_wanted: bool, kernel| is_wanted.then(|| make(kernel));
        Kernels {
            later,
            refine,
            first: [0, 1, 2, 3]
                .map(|source| wanted(has(source), Kernel::FirstPass(terms.clone(), source))),
            prepass,
            survey: wanted(self.may_leave && surfaces > 1, Kernel::Survey),
        }
    }
}

impl Tracer {
    /// Compiles what is new of its own kernels, and of these others.
    pub(super) fn new(
        device: &Device,
        surfaces: &[Uploaded<'_>],
        purpose: Purpose<'_>,
        others: &[Kernel],
        pace: Arc<Pace>,
    ) -> Result<Self, Fault> {
        let mut kernels = Vec::new();
        for (index, (_, resident)) in surfaces.iter().enumerate() {
            purpose.kernels(&resident.terms, surfaces.len(), |kernel| {
                kernels.push((kernel, index))
            });
        }
        kernels.extend(
            others
                .iter()
                .map(|kernel| (kernel.clone(), surfaces.len() - 1)),
        );
        kernels.retain(|(kernel, _)| !lock(&device.trusted).contains(kernel));
        device.compile(kernels.iter().map(|(kernel, _)| kernel.clone()).collect())?;
        let traced = |(index, (prepared, resident)): (usize, &Uploaded<'_>)| Traced {
            center: layout::point(prepared.center - purpose.reference),
            scale: prepared.scale as f32,
            is_nowhere: matches!(prepared.extent, Extent::Nowhere),
            cone: [0.0; 2],
            clarity: purpose.clarities.get(index).copied().unwrap_or_default(),
            passes: purpose.kernels(&resident.terms, surfaces.len(), |kernel| {
                Pass::new(device, &kernel, &resident.tables)
            }),
        };
        let surfaces = surfaces.iter().enumerate().map(traced).collect();
        let untried = kernels.into_iter().collect();
        Ok(Self {
            surfaces,
            walk: None,
            pace,
            untried,
        })
    }

    /// The same for a world of this many surfaces.
    pub(super) fn of_world(
        device: &Device,
        (world, surfaces): (&ResidentWorld, usize),
        purpose: Purpose<'_>,
        others: &[Kernel],
    ) -> Result<Self, Fault> {
        let kernel = |source| {
            purpose
                .sources
                .contains(&source)
                .then_some(Kernel::Cast(world.build, source))
        };
        let mut kernels = Vec::from_iter((0..4).filter_map(kernel).chain(others.iter().cloned()));
        kernels.retain(|kernel| !lock(&device.trusted).contains(kernel));
        device.compile(kernels.clone())?;
        Ok(Self {
            surfaces: Vec::new(),
            walk: Some(Walk {
                is_nested: world.build.is_nested,
                center: layout::point(-purpose.reference),
                surfaces: surfaces as u32,
                passes: [0, 1, 2, 3]
                    .map(|source| Some(Pass::new(device, &kernel(source)?, &world.tables))),
            }),
            pace: Arc::clone(&world.paces[0]),
            untried: kernels
                .into_iter()
                .map(|kernel| (kernel, surfaces - 1))
                .collect(),
        })
    }

    /// Sets each surface's `cone`, for a camera's rays.
    pub(super) fn aim(&mut self, cones: &[[f32; 2]]) {
        (self.surfaces.iter_mut().zip(cones)).for_each(|(surface, &cone)| surface.cone = cone);
    }

    /// Has `trial` test the kernels that are not trusted yet, on the surfaces with these places.
    /// `None` if they fail. It says whether they decided a ray that they had to search: if not, it
    /// has shown nothing, and the next job tries them again.
    pub(super) fn try_once(
        &self,
        device: &Device,
        trial: impl FnOnce(&[usize]) -> Option<bool>,
    ) -> Option<()> {
        let places = Vec::from_iter(BTreeSet::from_iter(self.untried.values().copied()));
        if !places.is_empty() && trial(&places)? {
            lock(&device.trusted).extend(self.untried.keys().cloned());
        }
        Some(())
    }

    /// Leaves a status for each of the job's rays, and the hits that its query wants. The job's
    /// queue is taken once, if it says so.
    pub(super) fn record<'a>(&'a self, recording: &mut Recording<'a>, mut rays: Job) {
        if let Some(Walk {
            center,
            surfaces,
            passes,
            ..
        }) = &self.walk
        {
            let pass = passes[rays.source as usize].as_ref();
            let job = Job {
                center: *center,
                surfaces: *surfaces,
                ..rays
            };
            return recording.run(pass.expect("a source that the tracer was made for"), job);
        }
        let mut next = |index: usize, surface: &Traced, flags: u32| {
            let job = Job {
                center: surface.center,
                scale: surface.scale,
                surface: index as u32,
                surfaces: self.surfaces.len() as u32,
                cone: surface.cone,
                clarity: surface.clarity,
                ..rays
            };
            rays.flags = rays.flags & !TAKES_QUEUE | CONTINUES | flags;
            job
        };
        for (index, surface) in self.surfaces.iter().enumerate() {
            if let Some(survey) = &surface.passes.survey {
                recording.run(survey, next(index, surface, WAS_SURVEYED));
            }
        }
        for (index, surface) in self.surfaces.iter().enumerate() {
            surface.record(recording, next(index, surface, 0));
        }
    }
}

impl Traced {
    fn record<'a>(&'a self, recording: &mut Recording<'a>, job: Job) {
        let Kernels {
            prepass,
            first,
            later,
            refine,
            ..
        } = &self.passes;
        let first = first[job.source as usize].as_ref();
        let first = first.expect("a source that the tracer was made for");
        if self.is_nowhere {
            return recording.run(first, job.with(IS_NOWHERE));
        }
        let mut rays = job;
        if let Some([prepass, queueing]) = prepass
            .as_ref()
            .filter(|_| job.source == CAMERA && job.samples == 0)
        {
            let tiles = job.count / WORKGROUP;
            let count = corners(tiles, recording.view.size[0].div_ceil(TILE));
            recording.run(prepass, Job { count, ..job });
            recording.run(
                queueing,
                Job {
                    count: tiles,
                    ..job
                },
            );
            rays = job.on(TILES, WORKGROUP).with(TAKES_QUEUE);
        }
        let queued = |queue| job.on(queue, 1).with(TAKES_QUEUE);
        if let Some([second, third]) = later {
            recording.run(first, rays);
            recording.run(second, queued(SECOND_PASS));
            recording.run(third, queued(THIRD_PASS));
        } else {
            recording.run(first, rays.with(IS_BRIEF));
        }
        if ![ANY, TRANSMITTANCE].contains(&job.query) {
            recording.run(refine, queued(ROOTS));
        }
    }
}

/// The most corners from the first of a run of tiles to the last, row by row.
pub(super) fn corners(tiles: u32, tiles_across: u32) -> u32 {
    tiles + tiles.div_ceil(tiles_across) + tiles_across + 2
}
