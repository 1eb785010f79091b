//! Light that takes more rays than the camera's: shadows, occlusion and transparency.
//!
//! Each is a further batch for the engine. A ray towards a lamp or the sky starts on the surface and
//! is marked as [leaving](Ray::leaving) it, so the engine skips just the root that it starts from.
//! No point is ever pushed off its surface, and there is no bias to choose.

use glam::{DVec3, Vec4};

use super::Renderer;
use super::cut::Ball;
use super::framing::Shot;
use super::lens::Lens;
use super::lighting::{Interaction, Lighting, LinearMaterial};
use super::sky::Sky;
use crate::cast::{Fans, Sample};
use crate::float::{WIDEST, power_of_two};
use crate::{Engine, Error, Hit, Ray, Scene};

/// The camera's rays that are followed at a time, and about the most rays that leave their hits at
/// a time. Either batch fits a core's cache.
const BATCH: usize = 1 << 11;
const FAN_BATCH: usize = 1 << 13;

/// The engine's tolerance, in pixels. A sample's own quarter of a pixel could put it on the wrong
/// side of a sheet that passes close by, as one does beside every node.
const TOLERANCE: f64 = power_of_two(-16);

/// How far occlusion reaches unless the scene says, in radii of a ball round the surfaces.
const REACH: f64 = 0.5;

pub(super) struct Tracer<'a> {
    engine: Engine,
    shot: &'a Shot,
    lens: Lens,
    lighting: Lighting,
    /// The front and the back of each surface.
    sides: Vec<[LinearMaterial; 2]>,
    is_opaque: bool,
    /// The rays to the sky for each pixel, and their length.
    occlusion: Option<(usize, f64)>,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

/// The interactions that some rays of the camera met: by ray, and then from near to far.
type Interactions<'a> = Vec<(usize, Interaction<'a>)>;

impl<'a> Tracer<'a> {
    pub fn new(
        renderer: &Renderer<'a>,
        scene: &Scene,
        shot: &'a Shot,
        lighting: Lighting,
    ) -> Result<Self, Error> {
        let (lens, ball) = (Lens::new(shot), Ball::round(&shot.surfaces));
        let pixel = lens.pixel_width(lens.depth(ball.center).max(ball.radius));
        let sides = Vec::from_iter(
            (scene.materials.iter())
                .map(|sides| [sides.front, sides.back].map(|side| lighting.linear(side))),
        );
        Ok(Self {
            engine: renderer
                .engine
                .with_tolerance((TOLERANCE * pixel).min(f64::MAX))?,
            shot,
            lens,
            lighting,
            is_opaque: sides
                .iter()
                .flatten()
                .all(|side| side.material.opacity == 1.0),
            sides,
            occlusion: scene.occlusion.map(|occlusion| {
                (
                    occlusion.samples as usize,
                    occlusion.distance.unwrap_or(REACH * ball.radius),
                )
            }),
            is_cancelled: renderer.is_cancelled,
        })
    }

    /// Lays what each sample sees over its light. The samples were cast at these points, which come
    /// `per_pixel` to a pixel. A light's colour is multiplied by its alpha. Returns the indices of
    /// the samples that see a singular point.
    pub fn cover(
        &self,
        points: &[[f64; 2]],
        samples: &[Sample],
        per_pixel: usize,
        lights: &mut [Vec4],
    ) -> Result<Vec<usize>, Error> {
        let mut singular = Vec::new();
        let hits =
            Vec::from_iter((0..samples.len()).filter(|&index| samples[index].depth.is_finite()));
        let sky = (self.occlusion).map(|(count, distance)| Sky::new(count, per_pixel, distance));
        // A fan has its rays to the sky, and then a row for each lamp that casts shadows.
        let to_sky = sky.as_ref().map_or(0, Sky::share);
        let mut rows = to_sky;
        let lamp_rows = Vec::from_iter(self.lighting.lamps.iter().map(|lamp| {
            rows += usize::from(lamp.casts_shadows);
            lamp.casts_shadows.then(|| rows - 1)
        }));
        let fan_count = (FAN_BATCH / rows.max(1)).next_multiple_of(WIDEST);
        let (mut fans, mut spirals) = (Fans::default(), Vec::new());
        for hits in hits.chunks(BATCH) {
            // From far to near, since each is laid over those behind it.
            for interactions in self.interactions(hits, points, samples)?.rchunks(fan_count) {
                fans.reset(interactions.iter().map(|(_, at)| at.point), rows);
                if let Some(sky) = &sky {
                    spirals.clear();
                    spirals.extend(interactions.iter().map(|(sample, at)| {
                        let pixel = points[*sample].map(|x| x as u32);
                        sky.spiral(pixel, (sample % per_pixel) as u32, at.normal)
                    }));
                    sky.aim(&spirals, &mut fans);
                }
                self.aim_at_lamps(interactions, &lamp_rows, &mut fans);
                let shares = self.transmittance(&fans)?;
                for (origin, (sample, interaction)) in interactions.iter().enumerate().rev() {
                    let share = |row: usize| shares[fans.slot(row, origin)] as f32;
                    let openness = match to_sky {
                        0 => 1.0,
                        _ => (0..to_sky).map(share).sum::<f32>() / to_sky as f32,
                    };
                    let reach = |lamp: usize| lamp_rows[lamp].map_or(1.0, share);
                    let light = self.lighting.shade(interaction, openness, reach);
                    let (opacity, behind) = (interaction.side.material.opacity, lights[*sample]);
                    lights[*sample] = light.extend(1.0) * opacity + behind * (1.0 - opacity);
                    singular.extend(interaction.is_singular.then_some(*sample));
                }
            }
        }
        Ok(singular)
    }

    /// What the rays of these samples meet, as far as the first opaque interaction.
    fn interactions(
        &self,
        hits: &[usize],
        points: &[[f64; 2]],
        samples: &[Sample],
    ) -> Result<Interactions<'_>, Error> {
        let ray = |index: usize| self.shot.grid.ray(points[index][0], points[index][1]);
        let t =
            |index: usize, ray: &Ray| samples[index].depth / DVec3::from(ray.direction).length();
        let rough = |index: usize| {
            let (
                ray,
                Sample {
                    normal, surface, ..
                },
            ) = (ray(index), samples[index]);
            let hit = Hit {
                t: t(index, &ray),
                normal: normal.map(f64::from),
                surface: surface as usize,
                ..Hit::MISS
            };
            (index, self.interaction(&ray, &hit))
        };
        let has_shadows = self.lighting.lamps.iter().any(|lamp| lamp.casts_shadows);
        if self.is_opaque && !has_shadows && self.occlusion.is_none() {
            return Ok(hits.iter().map(|&index| rough(index)).collect());
        }

        // The first root is within a pixel's width of its sample, so the search can start there.
        let rays = Vec::from_iter(hits.iter().map(|&index| {
            let (ray, t) = (ray(index), t(index, &ray(index)));
            let margin = self.lens.pixel_width(t).max(4.0 * (t.next_up() - t));
            ray.within((t - margin).max(0.0), f64::INFINITY)
        }));
        let mut interactions = Vec::with_capacity(rays.len());
        let mut add = |at: usize, found: &[Hit]| {
            for hit in found.iter().filter(|hit| !hit.is_miss()) {
                let interaction = self.interaction(&rays[at], hit);
                let is_last = interaction.side.material.opacity == 1.0;
                interactions.push((hits[at], interaction));
                if is_last {
                    break;
                }
            }
        };
        if self.is_opaque {
            let firsts = self.engine.first_hits(&self.shot.surfaces, &rays)?;
            firsts
                .chunks(1)
                .enumerate()
                .for_each(|(at, found)| add(at, found));
        } else {
            let all = self.engine.all_hits(&self.shot.surfaces, &rays)?;
            all.iter()
                .enumerate()
                .for_each(|(at, found)| add(at, found));
        }
        Ok(interactions)
    }

    fn interaction(&self, ray: &Ray, hit: &Hit) -> Interaction<'_> {
        let eye = -DVec3::from(ray.direction).normalize();
        let gradient = DVec3::from(hit.normal).normalize_or(eye);
        Interaction {
            point: ray.at(hit.t).into(),
            normal: gradient * gradient.dot(eye).signum(),
            is_singular: hit.normal == [0.0; 3],
            eye,
            side: self.side(hit, eye),
        }
    }

    /// The side of a hit's surface that faces this way.
    fn side(&self, hit: &Hit, facing: DVec3) -> &LinearMaterial {
        &self.sides[hit.surface][usize::from(facing.dot(hit.normal.into()) < 0.0)]
    }

    /// Fills the row of each lamp that has one, for the interactions that face it.
    fn aim_at_lamps(
        &self,
        interactions: &[(usize, Interaction)],
        rows: &[Option<usize>],
        fans: &mut Fans,
    ) {
        for (lamp, row) in self.lighting.lamps.iter().zip(rows) {
            let &Some(row) = row else { continue };
            for (origin, (_, interaction)) in interactions.iter().enumerate() {
                if let Some((towards, distance)) = lamp.seen_from(interaction) {
                    fans.set(fans.slot(row, origin), towards, distance);
                }
            }
        }
    }

    /// For each slot, the share of light that comes back along its ray, from the far end.
    fn transmittance(&self, fans: &Fans) -> Result<Vec<f64>, Error> {
        if (self.is_cancelled)() {
            return Err(Error::Cancelled);
        }
        if self.is_opaque {
            return self.engine.visibility(&self.shot.surfaces, fans);
        }
        let (slots, mut shares) = (fans.filled(), vec![0.0; fans.len()]);
        let rays = fans.rays(&slots);
        let all = self.engine.all_hits(&self.shot.surfaces, &rays)?;
        for ((slot, ray), hits) in slots.into_iter().zip(&rays).zip(all.iter()) {
            let passed = |hit| 1.0 - self.side(hit, ray.direction.into()).material.opacity;
            shares[slot] = hits.iter().map(passed).product::<f32>().into();
        }
        Ok(shares)
    }
}
