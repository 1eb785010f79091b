//! The passes that take one wave of samples from the camera to their pixels.
//!
//! In a plain scene those are a trace and `resolve`. With shadows, occlusion or transparency, each
//! layer of hits in turn gets its secondary rays, and is shaded.

use std::ops::Range;

use super::design::{Design, Material};
use super::image::Image;
use crate::Surface;
use crate::cast::camera::grid::RayGrid;
use crate::cast::gpu::device::Device;
use crate::cast::gpu::layout::{
    self, ANY, CAMERA, FIRST, INTERACTIONS, IS_PAST_LAST_LAYER, Job, PIXELS, SECONDARY,
    TAKES_QUEUE, TILE, TRANSMITTANCE, WORKGROUP,
};
use crate::cast::gpu::recording::{Pass, Recording};
use crate::cast::gpu::source::{ITERATION_LIMIT, Kernel};
use crate::cast::gpu::trace::{Tracer, corners};
use crate::cast::gpu::workspace::{Room, WAVE};
use crate::float::power_of_two;

/// The share of a depth's tolerance to which a point is found if rays are to leave it.
const DEPARTURE: f64 = power_of_two(-15);

/// The most samples of a wave that has no interactions, and of one that has.
const MOST_SAMPLES: usize = WAVE / 2;
const MOST_INTERACTIONS: usize = WAVE / 8;

/// A sample that sees more sheets than this is left to the host.
const MOST_LAYERS: usize = 12;

/// What the waves of one picture have in common.
pub(super) struct Plan {
    pub is_traced: bool,
    is_surfer: bool,
    /// For a pixel at an edge.
    pub samples: u32,
    /// The rays to the sky for a pixel, and those to lamps for an interaction.
    sky: usize,
    casters: usize,
    /// The most that a sample can see; 1 if all is opaque.
    layers: usize,
    /// Whether those are all that any can see.
    sees_all: bool,
    /// A depth's, in `t` from the reference.
    tolerance: [f64; 2],
    /// How many times as large as usual a wave with secondary rays is.
    breadth: usize,
}

impl Plan {
    /// `None` if there are too many lamps for a kernel's loops.
    pub(super) fn new(
        device: &Device,
        design: &Design,
        surfaces: &[Surface],
        grid: &RayGrid,
        t_reference: f64,
    ) -> Option<Self> {
        let is_translucent = |sides: &[Material; 2]| sides.iter().any(|side| side.opacity < 1.0);
        let sheets = (surfaces.iter().zip(&design.materials))
            .filter(|(_, sides)| is_translucent(sides))
            .map(|(surface, _)| surface.degree());
        let layers = 1 + sheets.sum::<usize>();
        let (sky, casters) = (
            design.occlusion.map_or(0, |(count, _)| count),
            design.casters(),
        );
        let [constant, slope] = grid.tolerance();
        let samples = design.places.len();
        ((design.lamps.len() + 2) * samples.max(2) + sky < ITERATION_LIMIT).then_some(Self {
            is_traced: layers > 1 || sky + casters > 0,
            is_surfer: design.is_surfer,
            samples: samples as u32,
            sky,
            casters,
            layers: layers.min(MOST_LAYERS),
            sees_all: layers <= MOST_LAYERS,
            tolerance: [constant + slope * t_reference, slope],
            // The later passes take nearly as long for a few rays as for many, so fewer waves are
            // faster. With no layers, a ray needs little enough memory for that.
            breadth: 1 + usize::from(device.has_own_memory && layers == 1),
        })
    }

    pub(super) fn kernels(&self) -> Vec<Kernel> {
        let mut kernels = vec![self.resolve(true), Kernel::Pack];
        kernels.extend(self.smoothing().into_iter().flatten());
        kernels.extend(self.layer().into_iter().flatten());
        kernels
    }

    /// The kernels that find the edges, and give them their colours.
    fn smoothing(&self) -> Option<[Kernel; 2]> {
        (self.samples > 1).then(|| [Kernel::Edges, self.resolve(false)])
    }

    fn resolve(&self, are_centres: bool) -> Kernel {
        Kernel::Resolve {
            are_centres,
            is_traced: self.is_traced,
            is_surfer: self.is_surfer && !self.is_traced,
        }
    }

    /// The kernels of each layer of a traced picture.
    fn layer(&self) -> Option<[Kernel; 3]> {
        let is_surfer = self.is_surfer;
        (self.is_traced).then_some([Kernel::Arrive, Kernel::Scatter, Kernel::Shade { is_surfer }])
    }

    /// The secondary rays of an interaction. Here, as in a job, 0 samples are a centre.
    fn fan(&self, samples: u32) -> usize {
        self.sky.div_ceil(samples.max(1) as usize) + self.casters
    }

    /// If each sample meets a surface, and then another if it can. Few see more.
    pub(super) fn rays_of_a_pixel(&self, samples: u32) -> usize {
        samples.max(1) as usize * (1 + self.fan(samples)) * self.layers.min(2)
    }

    /// The tiles of a wave of centres.
    pub(super) fn tiles(&self, image: &Image) -> u32 {
        image
            .tiles()
            .min((self.most_samples(0) / WORKGROUP as usize).max(1) as u32)
    }

    /// The pixels of a wave that draws them again.
    pub(super) fn pixels(&self, image: &Image) -> usize {
        (self.most_samples(self.samples) / self.samples as usize).clamp(1, image.pixels())
    }

    fn most_samples(&self, samples: u32) -> usize {
        match self.is_traced {
            true => (WAVE / self.fan(samples).max(1)).min(MOST_INTERACTIONS) * self.breadth,
            false => MOST_SAMPLES,
        }
    }

    pub(super) fn room(&self, image: &Image) -> Room {
        let centres = (self.tiles(image) * WORKGROUP) as usize;
        let again = if self.samples > 1 {
            self.pixels(image) * self.samples as usize
        } else {
            0
        };
        let samples = centres.max(again);
        let rays = samples
            .max(centres * self.fan(0))
            .max(again * self.fan(self.samples));
        let corners = corners(self.tiles(image), image.size[0].div_ceil(TILE)) as usize;
        Room {
            rays,
            hits: if self.layers > 1 { rays } else { samples },
            interactions: if self.is_traced { samples } else { 0 },
            ray_bytes: 16 * (2 * corners).max(if self.is_traced { rays } else { 0 }),
            image_bytes: image.bytes(),
        }
    }
}

/// What a wave is recorded with.
pub(super) struct Passes<'a> {
    tracer: &'a Tracer,
    plan: &'a Plan,
    /// What all its jobs share.
    job: Job,
    pixels: usize,
    resolve: Pass,
    pack: Pass,
    /// `edges`, and their own `resolve`.
    smoothing: Option<[Pass; 2]>,
    /// `arrive`, `scatter` and `shade`.
    layer: Option<[Pass; 3]>,
}

impl<'a> Passes<'a> {
    pub(super) fn new(
        device: &Device,
        (tracer, plan): (&'a Tracer, &'a Plan),
        image: &Image,
        tables: &wgpu::BindGroup,
    ) -> Self {
        let pass = |kernel| Pass::new(device, &kernel, tables);
        let [constant, slope] = plan.tolerance;
        Self {
            tracer,
            plan,
            job: Job {
                source: CAMERA,
                query: FIRST,
                tolerance: layout::tolerance([constant, slope, 0.0]),
                capacity: plan.room(image).rays as u32,
                audit: image.sampling.into(),
                ..Job::of(0)
            },
            pixels: image.pixels(),
            resolve: pass(plan.resolve(true)),
            pack: pass(Kernel::Pack),
            smoothing: plan.smoothing().map(|kernels| kernels.map(pass)),
            layer: plan.layer().map(|kernels| kernels.map(pass)),
        }
    }

    /// Draws the centres of these tiles.
    pub(super) fn centres<'r>(&'r self, recording: &mut Recording<'r>, tiles: Range<u32>) {
        let job = Job {
            first: tiles.start,
            count: tiles.len() as u32 * WORKGROUP,
            ..self.job
        };
        self.samples(recording, job);
        recording.run(&self.resolve, job);
    }

    /// Draws at most this many more of the marked pixels.
    pub(super) fn marked<'r>(&'r self, recording: &mut Recording<'r>, most: u32) {
        let Some([_, resolve]) = &self.smoothing else {
            return;
        };
        let samples = self.plan.samples;
        let job = Job {
            first: most,
            samples,
            ..self.job
        };
        self.samples(recording, job.on(PIXELS, samples).with(TAKES_QUEUE));
        recording.run(resolve, job.on(PIXELS, 1));
    }

    /// Marks the edges, if they are to be drawn again.
    pub(super) fn edges<'r>(&'r self, recording: &mut Recording<'r>) {
        if let Some([edges, _]) = &self.smoothing {
            recording.run(edges, Job::of(self.pixels));
        }
    }

    pub(super) fn pack<'r>(&'r self, recording: &mut Recording<'r>) {
        recording.run(&self.pack, Job::of(self.pixels.div_ceil(4)));
    }

    /// Leaves what `resolve` needs of the job's samples.
    fn samples<'r>(&'r self, recording: &mut Recording<'r>, mut rays: Job) {
        let within = |share: f64, job: Job| Job {
            tolerance: job.tolerance.map(|term| (f64::from(term) * share) as f32),
            ..job
        };
        let Some([arrive, scatter, shade]) = &self.layer else {
            // The rest of the tolerance is for rounding a depth.
            return self.tracer.record(recording, within(0.95, rays));
        };
        let Plan {
            layers, sees_all, ..
        } = *self.plan;
        let fan = self.plan.fan(rays.samples) as u32;
        let query = if layers > 1 { TRANSMITTANCE } else { ANY };
        // The queue that the camera's rays do not push on.
        rays.interactions = INTERACTIONS + 1;
        for layer in 0..layers + usize::from(!sees_all) {
            self.tracer.record(recording, within(DEPARTURE, rays));
            rays.flags &= !TAKES_QUEUE;
            if layer == layers {
                return recording.run(arrive, rays.with(IS_PAST_LAST_LAYER));
            }
            recording.run(arrive, rays);
            let interactions = INTERACTIONS + layer as u32 % 2;
            let lit = Job {
                source: SECONDARY,
                query,
                interactions,
                fan,
                ..rays
            };
            let mut taking = TAKES_QUEUE;
            if fan > 0 {
                recording.run(
                    scatter,
                    lit.on(interactions, fan).with(std::mem::take(&mut taking)),
                );
                let scattered = Job { first: 0, ..lit };
                self.tracer
                    .record(recording, scattered.on(interactions, fan));
            }
            recording.run(shade, lit.on(interactions, 1).with(taking));
            rays = Job {
                query: FIRST,
                fan: 1,
                ..lit.on(interactions, 1)
            };
        }
    }
}
