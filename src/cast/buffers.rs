//! Casting rays that are in a buffer of the caller's own device.

use std::fmt;
use std::sync::Arc;

use super::audit::{self, with_auditor};
use super::engine::Engine;
use super::gpu::{Buffers, Caster, DeviceHit, DeviceRay, Gathered, Gpu};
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
    /// Uploads the surfaces, and compiles and tests their kernels. It keeps 76 bytes of the device's memory for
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
        let none = || {
            Error::Adapter(match engine.device_fault() {
                Some(fault) => format!("the device was given up ({fault})"),
                None => "this engine has no device".into(),
            })
        };
        let (gpu, surfaces) = (engine.shared_gpu().ok_or_else(none)?, surfaces.as_ref());
        let caster = Caster::new(gpu, surfaces, capacity, engine.host(surfaces).tolerance);
        let caster = Self {
            caster: caster.ok_or_else(|| given_up(gpu))?,
            engine: engine.clone(),
            gpu: Arc::clone(gpu),
            surfaces: surfaces.to_vec(),
        };
        let tried = caster.caster.try_once(gpu, |places| {
            let rays = Vec::from_iter(
                audit::trial_rays(surfaces, places)
                    .into_iter()
                    .map(DeviceRay::from),
            );
            let hits = caster.caster.first_hits(gpu, &rays)?;
            // A miss does not say whether it was searched for.
            let has_searched = hits.iter().any(|hit| hit.kind == DeviceHit::HIT);
            let claims = rays.into_iter().zip(hits);
            caster.audit(claims.map(|(ray, hit)| Gathered(ray, hit)))?;
            Some(has_searched)
        });
        tried.map(|()| caster).ok_or_else(|| given_up(gpu))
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
    /// those rays come to the host, with a few others to be audited. It waits for all that has been submitted, which must include the
    /// recorded passes and must have left the rays as they were. The rays then count in
    /// [`Engine::stats`].
    ///
    /// # Errors
    /// As for recording; and if a ray has a [defect](Ray::defect), or the work is cancelled. If the audit
    /// fails, the device is given up, and none of the hits can be trusted.
    pub fn settle(
        &self,
        rays: &wgpu::Buffer,
        hits: &wgpu::Buffer,
        count: usize,
    ) -> Result<usize, Error> {
        let (buffers, lost) = (checked(rays, hits, count)?, || given_up(&self.gpu));
        let mut gathering = self
            .caster
            .gather(&self.gpu, buffers, true)
            .ok_or_else(lost)?;
        self.audit(gathering.rays.iter().copied())
            .ok_or_else(lost)?;
        let [decided, met] = gathering.counts;
        loop {
            gathering
                .rays
                .retain(|gathered| gathered.1.kind == DeviceHit::UNDECIDED);
            if !gathering.rays.is_empty() {
                let (hits, places) = self.decide(&gathering.rays)?;
                self.caster
                    .patch(&self.gpu, buffers, (&hits, &places))
                    .ok_or_else(lost)?;
            }
            if gathering.is_whole {
                break;
            }
            gathering = self
                .caster
                .gather(&self.gpu, buffers, false)
                .ok_or_else(lost)?;
        }
        lock(self.engine.host(&self.surfaces).stats).count_on_device([decided, met, 0]);
        Ok(count - decided as usize)
    }

    /// The first hit and the place of each of these rays.
    fn decide(&self, gathered: &[Gathered]) -> Result<(Vec<Hit>, Vec<usize>), Error> {
        let placed = gathered
            .iter()
            .map(|&Gathered(ray, _)| (Ray::from(ray), ray.payload[0] as usize));
        let (idle, live): (Vec<_>, Vec<_>) = placed.partition(|(ray, _)| ray.tmin > ray.tmax);
        let (rays, mut places): (Vec<Ray>, Vec<usize>) = live.into_iter().unzip();
        let host = Host {
            follows_device: true,
            ..self.engine.host(&self.surfaces)
        };
        let mut hits = host
            .first_hits(&rays)
            .map_err(|error| error.among(&places))?;
        places.extend(idle.into_iter().map(|(_, place)| place));
        hits.resize(places.len(), Hit::MISS);
        Ok((hits, places))
    }

    /// Checks those of these hits that are decided. `None` if one is wrong.
    fn audit(&self, gathered: impl Iterator<Item = Gathered>) -> Option<()> {
        let claims = gathered.map(|Gathered(ray, hit)| (Ray::from(ray), hit));
        let (rays, claims): (Vec<Ray>, Vec<DeviceHit>) = claims
            .filter(|(ray, hit)| {
                hit.kind != DeviceHit::UNDECIDED && ray.defect_among(self.surfaces.len()).is_none()
            })
            .unzip();
        let host = self.engine.host(&self.surfaces);
        let truths = with_auditor(host, host.tolerance, |host| host.first_hits(&rays));
        let agrees = |(claim, truth): (&DeviceHit, &Hit)| audit::device_hit_agrees(claim, truth);
        self.gpu
            .judge(truths.is_ok_and(|truths| claims.iter().zip(&truths).all(agrees)))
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
