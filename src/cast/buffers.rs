//! Casting rays that are in a buffer of the caller's own device.

use std::fmt;
use std::sync::Arc;

use super::engine::Engine;
use super::gpu::{Buffers, Caster, DeviceHit, DeviceRay, Gpu};
use super::hit::Hit;
use super::host::Host;
use super::ray::Ray;
use crate::threads::lock;
use crate::{Error, Surface};

/// Casts [`DeviceRay`]s at some surfaces, with no copy to the host and no waiting.
///
/// [`record_first_hits`](Self::record_first_hits) adds passes to the caller's encoder, which write a
/// [`DeviceHit`] for each ray. Every one that is not [undecided](DeviceHit::UNDECIDED) keeps the
/// engine's promise. Once the encoder has been submitted, [`settle`](Self::settle) decides the few
/// others. `examples/bounce.rs` shows the whole of it.
///
/// Both buffers need [`wgpu::BufferUsages::STORAGE`], and must be of the
/// [engine's device](Engine::device), which can be [the caller's own](Engine::on_device).
pub struct BufferCaster {
    engine: Engine,
    gpu: Arc<Gpu>,
    surfaces: Vec<Surface>,
    caster: Caster,
}

impl BufferCaster {
    /// Uploads the surfaces and compiles their kernels. It keeps 76 bytes of the device's memory for
    /// each of `capacity` rays, up to 2²⁰ of them; more rays than that are cast in several waves.
    /// Enclosures are as narrow as the engine's tolerance, as far as `f32` can be.
    ///
    /// # Errors
    /// If the engine has no device, or has given it up.
    pub fn new(
        engine: &Engine,
        surfaces: &(impl AsRef<[Surface]> + ?Sized),
        capacity: usize,
    ) -> Result<Self, Error> {
        let none = || Error::Adapter("this engine has no device".into());
        let (gpu, surfaces) = (engine.shared_gpu().ok_or_else(none)?, surfaces.as_ref());
        let caster = Caster::new(gpu, surfaces, capacity, engine.host(surfaces).tolerance);
        Ok(Self {
            caster: caster.ok_or_else(|| given_up(gpu))?,
            engine: engine.clone(),
            gpu: Arc::clone(gpu),
            surfaces: surfaces.to_vec(),
        })
    }

    /// Records the passes that find the first hit of each of the first `count` rays. It submits
    /// nothing, so it is for the caller to keep a submission within the system's watchdog.
    ///
    /// # Errors
    /// If a buffer is too small or is not for storage, or the device has been given up.
    pub fn record_first_hits(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        rays: &wgpu::Buffer,
        hits: &wgpu::Buffer,
        count: usize,
    ) -> Result<(), Error> {
        self.record(encoder, checked(rays, hits, count)?, true)
    }

    /// The same, but for only each hit's `kind`, which is cheaper to prove.
    ///
    /// # Errors
    /// As [`record_first_hits`](Self::record_first_hits).
    pub fn record_any_hits(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        rays: &wgpu::Buffer,
        hits: &wgpu::Buffer,
        count: usize,
    ) -> Result<(), Error> {
        self.record(encoder, checked(rays, hits, count)?, false)
    }

    /// Replaces each undecided hit by its ray's first hit, and returns how many there were. Only
    /// those rays come to the host. It waits for all that has been submitted, which must include the
    /// recorded passes and must have left the rays as they were. The rays then count in
    /// [`Engine::stats`].
    ///
    /// # Errors
    /// As for recording; and if a ray has a [defect](Ray::defect), or the work is cancelled.
    pub fn settle(
        &self,
        rays: &wgpu::Buffer,
        hits: &wgpu::Buffer,
        count: usize,
    ) -> Result<usize, Error> {
        let host = Host {
            follows_device: true,
            ..self.engine.host(&self.surfaces)
        };
        let answer = |rays: &[Ray], places: &[usize]| {
            let is_idle = |ray: &Ray| ray.tmin > ray.tmax;
            let (places, live): (Vec<usize>, Vec<Ray>) =
                (places.iter().zip(rays).filter(|(_, ray)| !is_idle(ray))).unzip();
            let found = host.first_hits(&live).map_err(|error| error.among(&places));
            let mut found = found?.into_iter();
            let hit = |ray| (!is_idle(ray)).then(|| found.next()).flatten();
            Ok::<_, Error>(
                rays.iter()
                    .map(hit)
                    .map(|hit| hit.unwrap_or(Hit::MISS))
                    .collect(),
            )
        };
        let settled = self
            .caster
            .settle(&self.gpu, checked(rays, hits, count)?, answer);
        let [rays, hits, undecided] = settled.ok_or_else(|| given_up(&self.gpu))??;
        lock(host.stats).count_on_device([rays, hits, 0]);
        Ok(undecided as usize)
    }

    fn record(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        buffers: Buffers<'_>,
        wants_first: bool,
    ) -> Result<(), Error> {
        let recorded = self.caster.record(&self.gpu, encoder, buffers, wants_first);
        recorded.ok_or_else(|| given_up(&self.gpu))
    }
}

/// A slip of the caller's must not cost the engine its device.
fn checked<'a>(
    rays: &'a wgpu::Buffer,
    hits: &'a wgpu::Buffer,
    count: usize,
) -> Result<Buffers<'a>, Error> {
    let refuse = |cause: String| Err(Error::Buffer(cause));
    if rays == hits {
        return refuse("the rays and the hits need a buffer each".into());
    }
    for (name, buffer, each) in [
        ("rays", rays, size_of::<DeviceRay>()),
        ("hits", hits, size_of::<DeviceHit>()),
    ] {
        let room = (buffer.size() / each as u64).min(u32::MAX.into());
        if !buffer.usage().contains(wgpu::BufferUsages::STORAGE) {
            return refuse(format!("that of the {name} lacks the usage STORAGE"));
        } else if room < count as u64 {
            return refuse(format!(
                "it has room for {room} {name} of {each} bytes, not {count}"
            ));
        }
    }
    Ok(Buffers { rays, hits, count })
}

fn given_up(gpu: &Gpu) -> Error {
    Error::Adapter(format!(
        "the device was given up ({})",
        gpu.fault().unwrap_or_default()
    ))
}

impl fmt::Debug for BufferCaster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("BufferCaster"))
            .field("engine", &self.engine)
            .field("surfaces", &self.surfaces)
            .finish_non_exhaustive()
    }
}
