//! Rays and hits in the caller's own buffers, and passes in the caller's own encoder.

use std::ops::Range;

use bytemuck::{Pod, Zeroable, cast_slice};
use glam::DVec3;

use super::device::Fault;
use super::layout::{
    self, ANY, CONTINUES, FIRST, Job, KIND_HIT, KIND_MISS, KIND_UNDECIDED, SINGLES, Sampling,
};
use super::recording::{Bindings, Pass, Recording};
use super::shared::Gpu;
use super::source::Kernel;
use super::submit::{Needs, Transfers};
use super::trace::{Purpose, Tracer};
use super::workspace::{Buffer, Room, WAVE, Workspace};
use crate::Surface;
use crate::cast::hit::{Hit, HitKind};
use crate::cast::ray::Ray;
use crate::float::power_of_two;

/// A ray in a buffer: 48 bytes, laid out as this WGSL is.
///
/// ```wgsl
/// struct Ray { origin: vec3f, tmin: f32, direction: vec3f, tmax: f32, leaving: u32 }
/// ```
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct DeviceRay {
    /// The point at `t = 0`.
    pub origin: [f32; 3],
    /// Where the range starts. If it is beyond `tmax`, the ray is idle, and misses.
    pub tmin: f32,
    /// The step from `t = 0` to `t = 1`.
    pub direction: [f32; 3],
    /// Where the range ends. It may be infinity.
    pub tmax: f32,
    /// 0; or [`NEAREST`](Self::NEAREST); or [`NAMED`](Self::NAMED) plus a hit's `surface`.
    pub leaving: u32,
    /// The caller's own.
    pub payload: [u32; 3],
}

/// An answer in a buffer: 32 bytes, laid out as this WGSL is.
///
/// ```wgsl
/// struct Hit { normal: vec3f, t: f32, t_lo: f32, t_hi: f32, kind: u32, surface: u32 }
/// ```
#[repr(C)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Pod, Zeroable)]
pub struct DeviceHit {
    /// The unit gradient, to `2^-7` or better. Zero where that vanishes, and on a miss.
    pub normal: [f32; 3],
    /// The best estimate of the root; [`f32::MAX`] on a miss.
    pub t: f32,
    /// A lower bound on the root.
    pub t_lo: f32,
    /// An upper bound, which exceeds the lower by at most the tolerance plus `2^-19 |t|`.
    pub t_hi: f32,
    /// One of the four constants.
    pub kind: u32,
    /// Which surface was met, from 0.
    pub surface: u32,
}

impl DeviceRay {
    /// As [`Ray::leaving`].
    pub const NEAREST: u32 = layout::NEAREST;
    /// Plus an index, as [`Ray::leaving_surface`].
    pub const NAMED: u32 = layout::NAMED;
}

impl DeviceHit {
    /// As [`HitKind::Miss`].
    pub const MISS: u32 = KIND_MISS;
    /// As [`HitKind::Hit`].
    pub const HIT: u32 = KIND_HIT;
    /// As [`HitKind::Contained`]. Only settling finds this.
    pub const CONTAINED: u32 = HitKind::Contained as u32;
    /// The device could prove nothing. The other fields are as for a miss.
    pub const UNDECIDED: u32 = KIND_UNDECIDED;
}

impl From<DeviceRay> for Ray {
    fn from(ray: DeviceRay) -> Self {
        let exact = Self::new(ray.origin.map(f64::from), ray.direction.map(f64::from));
        let exact = exact.within(ray.tmin.into(), ray.tmax.into());
        match ray.leaving {
            0 => exact,
            DeviceRay::NEAREST => exact.leaving(),
            code => exact.leaving_surface((code - DeviceRay::NAMED) as usize),
        }
    }
}

/// Each number is rounded to the nearest.
impl From<Ray> for DeviceRay {
    fn from(ray: Ray) -> Self {
        Self {
            origin: ray.origin.map(|x| x as f32),
            tmin: ray.tmin as f32,
            direction: ray.direction.map(|x| x as f32),
            tmax: ray.tmax as f32,
            leaving: layout::leaving(&ray),
            payload: [0; 3],
        }
    }
}

/// The enclosure is rounded outward, and an end beyond [`f32::MAX`] becomes that.
impl From<Hit> for DeviceHit {
    fn from(hit: Hit) -> Self {
        let [t, lo, hi] = [hit.t, hit.t_lo, hit.t_hi].map(|t| t as f32);
        let lo = if f64::from(lo) > hit.t_lo {
            lo.next_down()
        } else {
            lo
        };
        let hi = if f64::from(hi) < hit.t_hi {
            hi.next_up()
        } else {
            hi
        };
        let [t, t_lo, t_hi] = [t, lo, hi].map(|t| t.clamp(f32::MIN, f32::MAX));
        Self {
            normal: hit.normal.map(|part| part as f32),
            t,
            t_lo,
            t_hi,
            kind: hit.kind as u32,
            surface: hit.surface as u32,
        }
    }
}

/// The undecided rays that come to the host at a time.
const MOST_GATHERED: usize = 1 << 16;

/// Those that come with the counts, and are mostly all.
const FIRST_GATHERED: usize = 1 << 9;

/// As many as a binding of the default limits holds, in whole waves.
const MOST_BOUND: usize = 2 * WAVE;

/// A caller's buffers, and how many rays they hold.
#[derive(Clone, Copy)]
pub(in crate::cast) struct Buffers<'a> {
    pub rays: &'a wgpu::Buffer,
    pub hits: &'a wgpu::Buffer,
    pub count: usize,
}

/// A ray with its place as its payload, and its hit, as `shaders/buffers/gather.wgsl` gives them.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(in crate::cast) struct Gathered(pub DeviceRay, pub DeviceHit);

/// One look at a caller's buffers.
pub(in crate::cast) struct Gathering {
    /// The rays that are decided, and those of them that hit.
    pub counts: [u64; 2],
    /// Undecided rays, and a sample of the others, in order.
    pub rays: Vec<Gathered>,
    /// Whether those are all the undecided ones.
    pub is_whole: bool,
}

/// A hit and its place, as `shaders/buffers/patch.wgsl` takes them.
#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
struct Patch(DeviceHit, [u32; 4]);

/// Some surfaces, with all that is needed to record their passes.
pub(in crate::cast) struct Caster {
    /// With none, every ray is undecided.
    tracer: Option<Tracer>,
    workspace: Workspace,
    wave: usize,
    tolerance: f64,
    export: Pass,
    gather: Pass,
    patch: Pass,
}

impl Caster {
    /// With room for this many rays at a time, if that is less than a wave. `None` if the device
    /// has failed.
    pub(in crate::cast) fn new(
        gpu: &Gpu,
        surfaces: &[Surface],
        capacity: usize,
        tolerance: f64,
    ) -> Option<Self> {
        let purpose = Purpose {
            sources: &[SINGLES],
            may_leave: true,
            is_brief: false,
            reference: DVec3::ZERO,
            clarities: &[],
        };
        let own = [Kernel::Export, Kernel::Gather, Kernel::Patch];
        let (tracer, device) = (gpu.tracer(surfaces, purpose, &own), &gpu.device);
        // A multiple of any device's alignment of bindings.
        let wave = capacity.clamp(1, WAVE).next_multiple_of(256);
        device.guarded(|| {
            device.compile(own.into())?;
            let room = Room {
                rays: wave,
                hits: wave,
                ..Room::default()
            };
            Ok(Self {
                tracer,
                workspace: Workspace::new(device, room),
                wave,
                tolerance,
                export: Pass::alone(device, &Kernel::Export),
                gather: Pass::alone(device, &Kernel::Gather),
                patch: Pass::alone(device, &Kernel::Patch),
            })
        })
    }

    /// Adds the passes that answer each ray. `None` if the device has failed.
    pub(in crate::cast) fn record(
        &self,
        gpu: &Gpu,
        encoder: &mut wgpu::CommandEncoder,
        buffers: Buffers<'_>,
        wants_first: bool,
    ) -> Option<()> {
        gpu.device.guarded(|| {
            self.workspace.reset(encoder, false);
            for rays in parts(buffers.count, self.wave) {
                let recording = self.recording(rays.len(), self.wave, wants_first);
                recording.encode(
                    &gpu.device,
                    encoder,
                    buffers.bound(&self.workspace, rays),
                    None,
                )?;
            }
            Ok(())
        })
    }

    /// As [`Tracer::try_once`].
    pub(in crate::cast) fn try_once(
        &self,
        gpu: &Gpu,
        trial: impl FnOnce(&[usize]) -> Option<bool>,
    ) -> Option<()> {
        (self.tracer.as_ref()).map_or(Some(()), |tracer| tracer.try_once(&gpu.device, trial))
    }

    /// The first hits of a few of the host's own rays, by the passes that a caller would record.
    pub(in crate::cast) fn first_hits(
        &self,
        gpu: &Gpu,
        rays: &[DeviceRay],
    ) -> Option<Vec<DeviceHit>> {
        let (count, upload) = (rays.len(), size_of_val(rays));
        let download = count * size_of::<DeviceHit>();
        let room = Room {
            rays: count,
            hits: count,
            ray_bytes: upload,
            image_bytes: download,
            ..Room::default()
        };
        gpu.with_session(
            Needs {
                room,
                upload,
                download,
            },
            |session| {
                session.stage(0..upload)?.copy_from_slice(cast_slice(rays));
                let reset = |encoder: &mut _, workspace: &Workspace| {
                    workspace.reset(encoder, false);
                    Ok(())
                };
                let transfers = Transfers {
                    upload,
                    downloads: &[(Buffer::Image, 0..download)],
                };
                session.run(
                    &gpu.device,
                    reset,
                    self.recording(count, count, true),
                    transfers,
                )?;
                Ok(cast_slice(&session.downloaded(download)?).to_vec())
            },
        )
    }

    fn recording(&self, rays: usize, capacity: usize, wants_first: bool) -> Recording<'_> {
        let job = Job {
            query: if wants_first { FIRST } else { ANY },
            source: SINGLES,
            tolerance: layout::tolerance([self.tolerance, 0.0, power_of_two(-21)]),
            capacity: capacity as u32,
            ..Job::of(rays)
        };
        let (mut recording, mut flags) = (Recording::default(), 0);
        if let Some(tracer) = &self.tracer {
            tracer.record(&mut recording, job);
            flags = CONTINUES;
        }
        recording.run(&self.export, job.with(flags));
        recording
    }

    /// With a sample of the decided rays, if they are to be audited. `None` if the device has failed.
    pub(in crate::cast) fn gather(
        &self,
        gpu: &Gpu,
        buffers: Buffers<'_>,
        audits: bool,
    ) -> Option<Gathering> {
        let most = buffers.count.next_power_of_two().min(MOST_GATHERED);
        let sampling = if audits {
            gpu.sampling(buffers.count)
        } else {
            Sampling::NONE
        };
        gpu.with_session(needs(most), |session| {
            let before = |encoder: &mut wgpu::CommandEncoder, workspace: &Workspace| {
                workspace.reset(encoder, false);
                parts(buffers.count, MOST_BOUND).try_for_each(|rays| {
                    let job = Job {
                        first: rays.start as u32,
                        capacity: most as u32,
                        audit: sampling.into(),
                        ..Job::of(rays.len())
                    };
                    encode(
                        gpu,
                        encoder,
                        (&self.gather, job),
                        buffers.bound(workspace, rays),
                    )
                })
            };
            let bytes = |rays: usize| most.min(rays) * size_of::<Gathered>();
            let [first, nothing] = [(); 2].map(|()| Recording::default());
            let downloads = &[(Buffer::Spans, 0..bytes(FIRST_GATHERED))];
            let header = session
                .run(
                    &gpu.device,
                    before,
                    first,
                    Transfers {
                        upload: 0,
                        downloads,
                    },
                )?
                .header;
            let listed = header.listed as usize;
            if listed > FIRST_GATHERED {
                let downloads = &[(Buffer::Spans, 0..bytes(listed))];
                session.run(
                    &gpu.device,
                    |_, _| Ok(()),
                    nothing,
                    Transfers {
                        upload: 0,
                        downloads,
                    },
                )?;
            }
            let view = session.downloaded(bytes(listed.max(1)))?;
            let mut rays: Vec<Gathered> = cast_slice(&view[..bytes(listed)]).to_vec();
            rays.sort_unstable_by_key(|gathered| gathered.0.payload[0]);
            Ok(Gathering {
                counts: [header.rays, header.hits].map(u64::from),
                rays,
                is_whole: listed <= most,
            })
        })
    }

    /// Writes hits in these places. `None` if the device has failed.
    pub(in crate::cast) fn patch(
        &self,
        gpu: &Gpu,
        buffers: Buffers<'_>,
        (hits, places): (&[Hit], &[usize]),
    ) -> Option<()> {
        let patch = |(&hit, &place): (&Hit, &usize)| Patch(hit.into(), [place as u32; 4]);
        let patches = Vec::from_iter(hits.iter().zip(places).map(patch));
        gpu.with_session(needs(patches.len()), |session| {
            let before = |encoder: &mut wgpu::CommandEncoder, workspace: &Workspace| {
                let staged = gpu
                    .device
                    .upload(cast_slice(&patches), wgpu::BufferUsages::COPY_SRC)?;
                encoder.copy_buffer_to_buffer(&staged, 0, &workspace[Buffer::Spans], 0, None);
                parts(buffers.count, MOST_BOUND).try_for_each(|rays| {
                    let job = Job {
                        first: rays.start as u32,
                        capacity: rays.len() as u32,
                        ..Job::of(patches.len())
                    };
                    encode(
                        gpu,
                        encoder,
                        (&self.patch, job),
                        buffers.bound(workspace, rays),
                    )
                })
            };
            session
                .run(
                    &gpu.device,
                    before,
                    Recording::default(),
                    Transfers::default(),
                )
                .map(drop)
        })
    }
}

impl<'a> Buffers<'a> {
    /// A workspace, with this part of these in place of its own rays and its image.
    fn bound(self, workspace: &'a Workspace, part: Range<usize>) -> Bindings<'a> {
        let binding = |buffer, each: usize| wgpu::BufferBinding {
            buffer,
            offset: (part.start * each) as u64,
            size: wgpu::BufferSize::new((part.len() * each) as u64),
        };
        let mut bindings = workspace.bindings();
        bindings.shared[Buffer::Rays as usize] = binding(self.rays, size_of::<DeviceRay>());
        bindings.shared[Buffer::Image as usize] = binding(self.hits, size_of::<DeviceHit>());
        bindings
    }
}

/// For this many rays on their way to the host and back, which lie where spans would.
fn needs(gathered: usize) -> Needs {
    let bytes = gathered * size_of::<Gathered>();
    Needs {
        room: Room {
            rays: bytes.div_ceil(layout::SPAN_BYTES),
            ..Room::default()
        },
        upload: 0,
        download: bytes,
    }
}

fn encode(
    gpu: &Gpu,
    encoder: &mut wgpu::CommandEncoder,
    (pass, job): (&Pass, Job),
    bindings: Bindings<'_>,
) -> Result<(), Fault> {
    let mut recording = Recording::default();
    recording.run(pass, job);
    recording.encode(&gpu.device, encoder, bindings, None)
}

fn parts(count: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    crate::float::packets(count, size)
}
