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
use crate::cast::Sample;
use crate::float::power_of_two;
use crate::{Engine, Error, Hit, HitKind, Ray, Scene};

/// The camera's rays that are followed at a time, and about the most rays to the sky at a time.
const BATCH: usize = 1 << 13;
const SKY_BATCH: usize = 1 << 15;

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
        for hits in hits.chunks(BATCH) {
            let interactions = self.interactions(hits, points, samples)?;
            let openness = self.openness(&interactions, points, per_pixel)?;
            let reach = self.reach(&interactions)?;
            for (index, (sample, interaction)) in interactions.iter().enumerate().rev() {
                let reach = |lamp: usize| reach[lamp].as_ref().map_or(1.0, |shares| shares[index]);
                let light = self.lighting.shade(interaction, openness[index], reach);
                let opacity = interaction.side.material.opacity;
                lights[*sample] = light.extend(1.0) * opacity + lights[*sample] * (1.0 - opacity);
                singular.extend(interaction.is_singular.then_some(*sample));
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

    /// For each lamp that casts shadows, the share of its light that gets to each interaction.
    fn reach(&self, interactions: &Interactions) -> Result<Vec<Option<Vec<f32>>>, Error> {
        let mut reach = Vec::new();
        for lamp in &self.lighting.lamps {
            if !lamp.casts_shadows {
                reach.push(None);
                continue;
            }
            let (facing, rays): (Vec<usize>, Vec<Ray>) = (interactions.iter().enumerate())
                .filter_map(|(index, (_, interaction))| Some((index, lamp.ray_from(interaction)?)))
                .unzip();
            let mut shares = vec![0.0; interactions.len()];
            for (index, share) in facing.into_iter().zip(self.transmittance(&rays)?) {
                shares[index] = share;
            }
            reach.push(Some(shares));
        }
        Ok(reach)
    }

    /// The share of each interaction's sky that is clear. The samples of a pixel deal out its directions.
    fn openness(
        &self,
        interactions: &Interactions,
        points: &[[f64; 2]],
        per_pixel: usize,
    ) -> Result<Vec<f32>, Error> {
        let Some((count, distance)) = self.occlusion else {
            return Ok(vec![1.0; interactions.len()]);
        };
        let each = count.div_ceil(per_pixel);
        let mut openness = Vec::with_capacity(interactions.len());
        for interactions in interactions.chunks(SKY_BATCH / each) {
            let rays = interactions.iter().flat_map(|(sample, interaction)| {
                let sky = Sky::new(points[*sample].map(|x| x as u32), each * per_pixel);
                (0..each).map(move |round| {
                    let direction =
                        sky.direction(round * per_pixel + sample % per_pixel, interaction.normal);
                    Ray::new(interaction.point, direction)
                        .within(0.0, distance)
                        .leaving()
                })
            });
            let shares = self.transmittance(&Vec::from_iter(rays))?;
            openness.extend(
                shares
                    .chunks(each)
                    .map(|shares| shares.iter().sum::<f32>() / each as f32),
            );
        }
        Ok(openness)
    }

    /// The share of light that comes back along each ray, from its far end.
    fn transmittance(&self, rays: &[Ray]) -> Result<Vec<f32>, Error> {
        if (self.is_cancelled)() {
            return Err(Error::Cancelled);
        }
        if self.is_opaque {
            let kinds = self.engine.any_hits(&self.shot.surfaces, rays)?;
            return Ok(Vec::from_iter(
                kinds
                    .into_iter()
                    .map(|kind| f32::from(kind == HitKind::Miss)),
            ));
        }
        let through = |(ray, hits): (&Ray, &[Hit])| -> f32 {
            let passed = |hit| 1.0 - self.side(hit, ray.direction.into()).material.opacity;
            hits.iter().map(passed).product()
        };
        let all = self.engine.all_hits(&self.shot.surfaces, rays)?;
        Ok(rays.iter().zip(all.iter()).map(through).collect())
    }
}
