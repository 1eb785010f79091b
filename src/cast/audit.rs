//! Checking a GPU's answers on the CPU.
//!
//! The proofs assume that a driver keeps WGSL's rules, which nothing can show. So each kernel has a
//! *trial* when it is first used, on hard rays at the caller's own surface. After that, a sample of
//! each job's answers is *audited*. Any disagreement gives the device up.

use std::sync::Mutex;

use glam::DVec3;

use super::gpu::DeviceHit;
use super::hit::{Hit, HitKind};
use super::host::Host;
use super::ray::Ray;
use super::segment::Segment;
use crate::Surface;
use crate::float::power_of_two;
use crate::surface::Aabb;

/// The width of an enclosure on a hard ray, which crosses its surface's frame in about a unit of `t`.
pub(crate) const TRIAL_TOLERANCE: f64 = power_of_two(-26);

/// The truth is enclosed this many times more tightly than the claim.
const SHARPNESS: f64 = 1024.0;

/// Twice the error that is allowed of any normal, on a GPU and on the CPU together.
const NORMAL_TOLERANCE: f64 = power_of_two(-5);

/// Has `check` use this host's surfaces for a claim of this tolerance. Its rays count in no
/// statistics, and cannot be cancelled.
pub(super) fn with_auditor<T>(
    host: Host<'_>,
    tolerance: f64,
    check: impl FnOnce(Host<'_>) -> T,
) -> T {
    check(Host {
        tolerance: tolerance / SHARPNESS,
        is_cancelled: &|| false,
        stats: &Mutex::default(),
        ..host
    })
}

/// Whether both can be true of the same ray.
pub(crate) fn agrees(claim: &Hit, truth: &Hit) -> bool {
    let kind = |hit: &Hit| (hit.kind, hit.surface, hit.multiplicity);
    (claim.is_miss() && truth.is_miss())
        || (kind(claim) == kind(truth)
            && claim.t_lo <= truth.t_hi
            && truth.t_lo <= claim.t_hi
            && DVec3::from(claim.normal).abs_diff_eq(truth.normal.into(), NORMAL_TOLERANCE))
}

/// The same for all of a ray's hits.
pub(crate) fn all_agree(claims: &[Hit], truths: &[Hit]) -> bool {
    claims.len() == truths.len() && claims.iter().zip(truths).all(|(a, b)| agrees(a, b))
}

/// The same for a ray's track.
pub(super) fn tracks_agree(claims: &[Segment], truths: &[Segment]) -> bool {
    let agree = |(a, b): (&Segment, &Segment)| {
        let is_near = |x: f64, y: f64| x == y || (x - y).abs() <= a.error + b.error;
        (a.kind, a.cell) == (b.kind, b.cell) && is_near(a.t_in, b.t_in) && is_near(a.t_out, b.t_out)
    };
    claims.len() == truths.len() && claims.iter().zip(truths).all(agree)
}

/// The same for a hit in a buffer, which may say only whether there is one, or nothing at all.
pub(crate) fn device_hit_agrees(claim: &DeviceHit, truth: &Hit) -> bool {
    match claim.kind {
        DeviceHit::UNDECIDED => true,
        DeviceHit::HIT if claim.t.abs() == f32::MAX => !truth.is_miss(),
        kind if kind != truth.kind as u32 => false,
        _ if truth.kind != HitKind::Hit => true,
        _ => {
            let widened = Hit {
                t_lo: claim.t_lo.into(),
                t_hi: claim.t_hi.into(),
                normal: claim.normal.map(f64::from),
                surface: claim.surface as usize,
                ..*truth
            };
            agrees(&widened, truth)
        }
    }
}

/// A line that touches a surface.
#[derive(Clone, Copy)]
pub(crate) struct Tangent {
    pub point: DVec3,
    pub normal: DVec3,
    /// A unit vector.
    pub direction: DVec3,
    /// That of the part of the surface that matters.
    pub size: f64,
}

impl Tangent {
    /// At a ray's hit, and at right angles to `across`. A miss or a singular point has none.
    pub(super) fn at(ray: &Ray, hit: &Hit, across: DVec3, size: f64) -> Option<Self> {
        let (point, normal) = (DVec3::from(ray.at(hit.t)), DVec3::from(hit.normal));
        let direction = normal.cross(across).try_normalize()?;
        point.is_finite().then_some(Self {
            point,
            normal,
            direction,
            size,
        })
    }

    /// The parallel ray that passes the point at `t = lead`, by `hair` times the size.
    pub(super) fn passing(&self, hair: f64, lead: f64) -> Ray {
        let step = self.direction * self.size;
        Ray::new(
            self.point + self.normal * self.size * hair - step * lead,
            step,
        )
    }
}

/// Some random rays through a surface's frame, and a tangent at each of their first hits.
pub(crate) fn probe(surface: &Surface, count: usize) -> (Vec<Ray>, Vec<Tangent>) {
    let frame = match surface.is_plain() {
        true => surface
            .prepared()
            .map(|prepared| (prepared.center, prepared.scale.recip())),
        false => surface.aabb().map(|aabb| {
            let finite = Aabb::NONE.marked(aabb.min).marked(aabb.max);
            let size = Some(finite.size().max_element()).filter(|&size| size > 0.0);
            (
                finite
                    .min
                    .midpoint(finite.max)
                    .map(|x| if x.is_finite() { x } else { 0.0 }),
                size.unwrap_or(1.0),
            )
        }),
    };
    let Some((center, size)) = frame else {
        return Default::default();
    };
    let mut random = fastrand::Rng::with_seed(count as u64);
    let mut vector = || DVec3::from([0; 3].map(|_| random.f64() - 0.5));
    let ray = |_| {
        let direction = vector().normalize_or(DVec3::X) * size;
        Ray::new(center + vector() * size - 3.0 * direction, direction)
    };
    let mut rays = Vec::from_iter((0..count).map(ray));
    rays.retain(|ray| ray.defect().is_none());
    let host = Host {
        level: Some(fearless_simd::Level::new()),
        surfaces: surface.as_ref(),
        tolerance: power_of_two(-46),
        follows_device: false,
        is_cancelled: &|| false,
        stats: &Mutex::default(),
    };
    let tangent = |(ray, hit): (&Ray, Hit)| Tangent::at(ray, &hit, vector(), size);
    let hits = host.first_hits(&rays).unwrap_or_default();
    let tangents = rays.iter().zip(hits).filter_map(tangent).collect();
    (rays, tangents)
}

/// Up to four times this many rays, which a kernel gets wrong if its arithmetic is any worse than its
/// bound says. They pass a hair from tangent, to either side and by anything down to the last bit; come
/// from so far away that `f32` cannot aim them; and leave the surface, from on it or just before it.
pub(crate) fn hard_rays(surface: &Surface, count: usize) -> Vec<Ray> {
    let (mut rays, tangents) = probe(surface, count);
    for (index, tangent) in (0..).zip(tangents) {
        let (hair, far) = (
            |bits: i32| (-0.5_f64).powi(bits),
            power_of_two(14 + index % 8),
        );
        let away = (tangent.direction + tangent.normal * hair(index % 7)) * tangent.size;
        rays.extend([
            tangent.passing(hair(8 + index * 7 % 43), 1.0 / 16.0),
            (tangent.passing(hair(8 + index % 13), far)).within(far - 0.125, far + 1.0),
            Ray::new(
                tangent.point - away * f64::from(index % 3) * power_of_two(-14),
                away,
            )
            .leaving(),
        ]);
    }
    rays.retain(|ray| ray.defect().is_none());
    rays
}

/// The rays of a trial on the surfaces with these places. Half of those that leave one name it.
pub(super) fn trial_rays(surfaces: &[Surface], places: &[usize]) -> Vec<Ray> {
    let of = |&place: &usize| {
        let named = move |(index, ray): (usize, Ray)| match ray.leaving && index % 2 == 0 {
            true => ray.leaving_surface(place),
            false => ray,
        };
        hard_rays(&surfaces[place], 48)
            .into_iter()
            .enumerate()
            .map(named)
    };
    places.iter().flat_map(of).collect()
}
