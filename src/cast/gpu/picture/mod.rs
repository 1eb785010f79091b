//! Pictures on the device, from the camera to the colours.
//!
//! A picture is drawn in strips of rows, so that the device's memory is bounded. A strip's centres
//! come first, in waves of tiles. Its edges are then drawn again, in waves whose sizes only the
//! device knows. A pixel with an undecided ray is marked, and left to the host.

mod design;
mod image;
mod wave;

use std::cell::Cell;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Mutex;

use bytemuck::{bytes_of, cast_slice};

pub(crate) use self::design::{Design, Lamp, Material, Planes};
use self::image::Image;
pub(crate) use self::image::Strip;
use self::wave::{Passes, Plan};
use super::camera::{Camera, Subject};
use super::device::Fault;
use super::layout::{CAMERA, Header, PIXELS, PLACES, SECONDARY, Sampling, View, WORKGROUP};
use super::recording::Recording;
use super::shared::Gpu;
use super::submit::{Needs, Session, Transfers};
use super::trace::{Purpose, Tracer};
use super::workspace::{Buffer, Workspace};
use crate::Surface;
use crate::cast::camera::grid::RayGrid;
use crate::cast::stats::Stats;
use crate::threads::lock;

/// Each round of following an edge takes a wave at least, and the late ones have few pixels. So a
/// submission has room for this many small ones.
const SMALL_WAVES: usize = 16;

/// A picture that a device can draw.
pub(crate) struct Drawing<'a> {
    gpu: &'a Gpu,
    stats: &'a Mutex<Stats>,
    design: &'a Design,
    size: [u32; 2],
    camera: Camera,
    tracer: Tracer,
    plan: Plan,
    /// The rays that were finished, those that hit, and those that were culled.
    counts: Cell<[u64; 3]>,
}

/// One strip that is being drawn.
struct Work<'a> {
    session: &'a mut Session,
    image: Image,
    view: View,
    is_begun: bool,
}

impl<'a> Drawing<'a> {
    /// `None` if the CPU must do the work.
    pub(in crate::cast) fn new(
        (gpu, stats): (&'a Gpu, &'a Mutex<Stats>),
        surfaces: &[Surface],
        grid: &RayGrid,
        design: &'a Design,
    ) -> Option<Self> {
        let camera = Camera::new(grid, &Subject::all(surfaces)?)?;
        let plan = Plan::new(&gpu.device, design, surfaces, grid, camera.t_reference)?;
        let clarities = design
            .materials
            .iter()
            .map(|sides| sides.map(|side| 1.0 - side.opacity));
        let is_opaque = clarities.clone().all(|sides| sides == [0.0; 2]);
        let purpose = Purpose {
            clarities: &Vec::from_iter(clarities.filter(|_| !is_opaque)),
            sources: &[CAMERA, SECONDARY][..1 + usize::from(plan.is_traced)],
            may_leave: false,
            is_brief: false,
            reference: camera.reference,
        };
        let mut tracer = gpu.tracer(surfaces, purpose, &plan.kernels())?;
        tracer.aim(&camera.cones);
        Some(Self {
            gpu,
            stats,
            design,
            size: grid.size,
            camera,
            tracer,
            plan,
            counts: Cell::default(),
        })
    }

    /// As [`Tracer::try_once`].
    pub(crate) fn try_once(&self, trial: impl FnOnce(&[usize]) -> Option<bool>) -> Option<()> {
        self.tracer.try_once(&self.gpu.device, trial)
    }

    /// The rows of each strip in turn.
    pub(crate) fn strips(&self) -> impl Iterator<Item = Range<u32>> + use<> {
        let (rows, height) = (Image::most_rows(self.design, self.size[0]), self.size[1]);
        (0..height)
            .step_by(rows as usize)
            .map(move |top| top..height.min(top + rows))
    }

    /// Draws a strip, and has `take` read it, which must not wait for other threads. `go_on` is told
    /// the share that is done before each submission. `None` if that said no, or the device failed.
    pub(crate) fn draw<T>(
        &self,
        rows: Range<u32>,
        sampling: Sampling,
        go_on: &dyn Fn(f64) -> bool,
        take: impl FnOnce(Strip<'_>) -> T,
    ) -> Option<T> {
        let image = Image::new(self.design, [self.size[0], rows.len() as u32], sampling);
        let needs = Needs {
            room: self.plan.room(&image),
            upload: 0,
            download: image.results().len(),
        };
        // The caller's own panic is no fault of the device's.
        let panic = Cell::new(None);
        let go_on = |done: f64| {
            let answer = catch_unwind(AssertUnwindSafe(|| go_on(done)));
            answer.map_err(|cause| panic.set(Some(cause))) == Ok(true)
        };
        let drawn = self.gpu.with_session(needs, |session| {
            let passes = self.passes(&image, &rows)?;
            let [column, row] = self.camera.view.reference;
            let view = View {
                reference: [column, row - rows.start as f32],
                size: image.size,
                marked: image.marked(),
                places: image.places(),
                ..self.camera.view
            };
            let mut work = Work {
                session,
                image,
                view,
                is_begun: false,
            };
            let share = if self.plan.samples > 1 { 0.5 } else { 1.0 };
            let centres = |done: f64| go_on(done * share);
            let Some(header) = self.draw_centres(&mut work, &passes, &centres)? else {
                return Ok(None);
            };
            let edges = |done: f64| go_on(share + done * (1.0 - share));
            if self.plan.samples > 1 && !self.draw_edges(&mut work, &passes, header, &edges)? {
                return Ok(None);
            }
            let bytes = work.session.downloaded(image.results().len())?;
            Ok(Some(take(image.strip(&bytes, self.camera.t_reference))))
        });
        panic
            .take()
            .map_or(drawn.flatten(), |cause| resume_unwind(cause))
    }

    /// Whether it has finished a ray that had to be searched.
    pub(crate) fn has_searched(&self) -> bool {
        let [rays, _, culled] = self.counts.get();
        rays > culled
    }

    /// Adds the rays of all the strips to the engine's statistics.
    pub(crate) fn count(self) {
        lock(self.stats).count_on_device(self.counts.get());
    }

    fn passes(&self, image: &Image, rows: &Range<u32>) -> Result<Passes<'_>, Fault> {
        let (mut scene, table) = self.design.tables(self.camera.reference, image.planes());
        scene.top = rows.start;
        scene.is_cut = [rows.start > 0, rows.end < self.size[1]].map(u32::from);
        let tables = self
            .gpu
            .device
            .tables(bytes_of(&scene), cast_slice(&table))?;
        Ok(Passes::new(
            &self.gpu.device,
            (&self.tracer, &self.plan),
            image,
            &tables,
        ))
    }

    /// Ends by marking the edges, or if they are not to be drawn again, by fetching the strip.
    fn draw_centres(
        &self,
        work: &mut Work<'_>,
        passes: &Passes<'_>,
        go_on: &dyn Fn(f64) -> bool,
    ) -> Result<Option<Header>, Fault> {
        let (tiles, wave) = (work.image.tiles(), self.plan.tiles(&work.image));
        let each = self.plan.rays_of_a_pixel(0) * WORKGROUP as usize;
        let affordable = || (self.tracer.pace.rays() / each).max(1) as u32;
        // The middle comes first: it tells more of the pace than an empty margin does.
        let (middle, mut done) = (if affordable() < tiles { tiles / 2 } else { 0 }, 0);
        while go_on(f64::from(done) / f64::from(tiles)) {
            let (end, mut recording) = (tiles.min(done + affordable()), Recording::of(work.view));
            while done < end {
                let first = (middle + done) % tiles;
                let count = wave.min(end - done).min(tiles - first);
                passes.centres(&mut recording, first..first + count);
                done += count;
            }
            if done < tiles {
                self.submit(work, recording, false)?;
            } else if self.plan.samples > 1 {
                passes.edges(&mut recording);
                return self.submit(work, recording, false).map(Some);
            } else {
                passes.pack(&mut recording);
                return self.submit(work, recording, true).map(Some);
            }
        }
        Ok(None)
    }

    /// Returns whether it got to the end, and fetched the strip.
    fn draw_edges(
        &self,
        work: &mut Work<'_>,
        passes: &Passes<'_>,
        mut header: Header,
        go_on: &dyn Fn(f64) -> bool,
    ) -> Result<bool, Fault> {
        loop {
            let done = header.wave_start + header.taken[PIXELS as usize];
            if !go_on(f64::from(done) / f64::from(header.marked.max(1))) {
                return Ok(false);
            }
            let (left, mut recording) = ((header.marked - done) as usize, Recording::of(work.view));
            if left == 0 {
                passes.pack(&mut recording);
                return self.submit(work, recording, true).map(|_| true);
            }
            let affordable =
                (self.tracer.pace.rays() / self.plan.rays_of_a_pixel(self.plan.samples)).max(1);
            let size = left
                .max(affordable / SMALL_WAVES)
                .min(affordable)
                .min(self.plan.pixels(&work.image));
            for _ in 0..(affordable / size).min(left.div_ceil(size) + SMALL_WAVES) {
                passes.marked(&mut recording, size as u32);
            }
            header = self.submit(work, recording, false)?;
        }
    }

    fn submit(
        &self,
        work: &mut Work<'_>,
        recording: Recording<'_>,
        fetches: bool,
    ) -> Result<Header, Fault> {
        let (device, image) = (&self.gpu.device, work.image);
        let is_begun = std::mem::replace(&mut work.is_begun, true);
        let before = |encoder: &mut wgpu::CommandEncoder, workspace: &Workspace| {
            workspace.reset(encoder, is_begun);
            if !is_begun {
                let (buffer, masks) = (&workspace[Buffer::Image], image.masks());
                encoder.clear_buffer(buffer, masks.start as u64, Some(masks.len() as u64));
                let packed = |[x, y]: [f64; 2]| [x, y].map(|at| (at * f64::from(PLACES)) as u16);
                let places = Vec::from_iter(self.design.places.iter().copied().map(packed));
                let places = device.upload(cast_slice(&places), wgpu::BufferUsages::COPY_SRC)?;
                encoder.copy_buffer_to_buffer(
                    &places,
                    0,
                    buffer,
                    4 * u64::from(image.places()),
                    None,
                );
            }
            Ok(())
        };
        let downloads = [(Buffer::Image, image.results())];
        let transfers = Transfers {
            upload: 0,
            downloads: &downloads[..usize::from(fetches)],
        };
        let finished = work.session.run(device, before, recording, transfers)?;
        let Header {
            rays, hits, culled, ..
        } = finished.header;
        self.tracer
            .pace
            .observe((rays - culled) as usize, finished.elapsed);
        let (totals, counts) = (self.counts.get(), [rays, hits, culled]);
        self.counts
            .set([0, 1, 2].map(|kind| totals[kind] + u64::from(counts[kind])));
        Ok(finished.header)
    }
}
