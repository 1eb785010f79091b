//! Light that takes more rays than the camera's: shadows, occlusion and transparency.
//!
//! The rays from a hit to its sky and its lamps are a [fan](Fans). Each starts at the near end of the hit's
//! enclosure, which is proven to be in front of every surface, however close another lies behind. It also
//! [leaves](crate::Ray::leaving) the surface, so there is no bias to choose.

use std::cell::Cell;

use glam::{DVec3, Vec4};

use super::Renderer;
use super::extent::Ball;
use super::lens::Lens;
use super::lighting::{Interaction, Lighting, LinearMaterial};
use super::shot::Shot;
use super::sky::Sky;
use crate::cast::{Fans, Sample};
use crate::float::{Arithmetic, WIDEST, power_of_two};
use crate::{Engine, Error, Hit, Scene};

/// The camera's rays that are followed at a time, and about the most rays that leave their hits at
/// a time. Either batch fits a core's cache.
const BATCH: usize = 1 << 10;
const FAN_BATCH: usize = 1 << 13;

/// The engine's tolerance, in pixels, which is that of a [fine](crate::cast::RayGrid::fine) grid. A
/// quarter of a pixel could put a point on the wrong side of a sheet that passes close by, as one
/// does beside every node.
const TOLERANCE: f64 = power_of_two(-16);

/// How far occlusion reaches unless the scene says, in radii of a ball round the surfaces.
const REACH: f64 = 0.5;

thread_local! {
    /// Kept from batch to batch, since fresh pages would cost more than filling them.
    static FANS: Cell<Fans> = Cell::default();
}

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

/// An interaction, and the index of the sample whose ray met it.
type Met<'a> = (usize, Interaction<'a>);

/// The rays to the sky for each pixel, and their length.
pub(super) fn occlusion(scene: &Scene, shot: &Shot) -> Option<(usize, f64)> {
    let (occlusion, usual) = (scene.occlusion?, || {
        REACH * Ball::round(&shot.confined).radius
    });
    Some((
        occlusion.samples as usize,
        occlusion.distance.unwrap_or_else(usual),
    ))
}

impl<'a> Tracer<'a> {
    pub fn new(
        renderer: &Renderer<'a>,
        scene: &Scene,
        shot: &'a Shot,
        lighting: Lighting,
    ) -> Result<Self, Error> {
        let (lens, ball) = (Lens::new(shot), Ball::round(&shot.confined));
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
            occlusion: occlusion(scene, shot),
            is_cancelled: renderer.is_cancelled,
        })
    }

    /// Whether rays leave from the very samples that [`Tracer::cover`] is given, which must then be
    /// those of a fine grid.
    pub fn leaves_samples(&self) -> bool {
        self.is_opaque && (self.occlusion.is_some() || self.shadow_casters().next().is_some())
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
        let sky = (self.occlusion).map(|(count, distance)| Sky::new(count, per_pixel, distance));
        // A fan has its rays to the sky, and then one to each lamp that casts shadows.
        let to_sky = sky.as_ref().map_or(0, Sky::share);
        let (mut rows, mut lamp_rows) = (to_sky, vec![None; self.lighting.lamps.len()]);
        for lamp in self.shadow_casters() {
            (lamp_rows[lamp], rows) = (Some(rows), rows + 1);
        }
        let fan_count = (FAN_BATCH / rows.max(1)).max(1).next_multiple_of(WIDEST);

        let (mut fans, mut singular) = (FANS.take(), Vec::new());
        let hits = Vec::from_iter((0..samples.len()).filter(|&at| samples[at].depth.is_finite()));
        for hits in hits.chunks(BATCH) {
            let met = match self.is_opaque {
                true => self.nearest(hits, points, samples),
                false => self.layers(hits, points, samples)?,
            };
            // From far to near, since each is laid over those behind it.
            for met in met.rchunks(fan_count) {
                fans.reset(met.iter().map(|(_, interaction)| interaction.point), rows);
                if let Some(sky) = &sky {
                    let spiral = |(sample, interaction): &Met| {
                        let pixel = points[*sample].map(|x| x as u32);
                        sky.spiral(pixel, (sample % per_pixel) as u32, interaction.normal)
                    };
                    sky.aim(&Vec::from_iter(met.iter().map(spiral)), &mut fans);
                }
                self.aim_at_lamps(met, &lamp_rows, &mut fans);
                self.transmit(&mut fans)?;

                for (origin, (sample, interaction)) in met.iter().enumerate().rev() {
                    let share = |row: usize| fans.visibility[fans.slot(row, origin)];
                    let openness = match to_sky {
                        0 => 1.0,
                        _ => (0..to_sky).map(share).sum::<f64>() as f32 / to_sky as f32,
                    };
                    let reach = |lamp: usize| lamp_rows[lamp].map_or(1.0, share) as f32;
                    let light = self.lighting.shade(interaction, openness, reach);
                    let (opacity, behind) = (interaction.side.material.opacity, lights[*sample]);
                    lights[*sample] = light.extend(1.0) * opacity + behind * (1.0 - opacity);
                    singular.extend(interaction.is_singular.then_some(*sample));
                }
            }
        }
        FANS.set(fans);
        Ok(singular)
    }

    /// The indices of the lamps that cast shadows.
    fn shadow_casters(&self) -> impl Iterator<Item = usize> {
        (0..self.lighting.lamps.len()).filter(|&lamp| self.lighting.lamps[lamp].casts_shadows)
    }

    /// What these samples say that their rays meet first.
    fn nearest(&self, hits: &[usize], points: &[[f64; 2]], samples: &[Sample]) -> Vec<Met<'_>> {
        let met = |&index: &usize| {
            let ([x, y], sample) = (points[index], samples[index]);
            let ray = self.shot.grid.ray(x, y);
            let ahead = DVec3::from(ray.direction).normalize();
            // Back by more than the roundings of the depth and of this sum.
            let origin = DVec3::from(ray.origin);
            let doubt = Arithmetic::DOUBLE.gamma(16) * (sample.depth + origin.abs().element_sum());
            let point = origin + ahead * (sample.depth - doubt);
            let gradient = DVec3::from(sample.normal.map(f64::from));
            (
                index,
                self.interaction(point, -ahead, gradient, sample.surface as usize),
            )
        };
        Vec::from_iter(hits.iter().map(met))
    }

    /// All that these samples' rays meet, as far as something opaque: by ray, and then from near to
    /// far.
    fn layers(
        &self,
        hits: &[usize],
        points: &[[f64; 2]],
        samples: &[Sample],
    ) -> Result<Vec<Met<'_>>, Error> {
        // The first root is within a pixel's width of its sample, so the search can start there.
        let rays = Vec::from_iter(hits.iter().map(|&index| {
            let ray = self.shot.grid.ray(points[index][0], points[index][1]);
            let t = samples[index].depth / DVec3::from(ray.direction).length();
            let margin = self.lens.pixel_width(t).max(4.0 * (t.next_up() - t));
            ray.within((t - margin).max(0.0), f64::INFINITY)
        }));
        let all = self.engine.all_hits(&self.shot.surfaces, &rays)?;
        let mut met = Vec::with_capacity(rays.len());
        for ((&index, ray), hits) in hits.iter().zip(&rays).zip(all.iter()) {
            let eye = -DVec3::from(ray.direction).normalize();
            for hit in hits {
                let (point, gradient) = (ray.at(hit.t_lo).into(), hit.normal.into());
                let interaction = self.interaction(point, eye, gradient, hit.surface);
                let is_last = interaction.side.material.opacity == 1.0;
                met.push((index, interaction));
                if is_last {
                    break;
                }
            }
        }
        Ok(met)
    }

    /// The gradient is a unit vector, or zero at a singular point.
    #[inline]
    fn interaction(
        &self,
        point: DVec3,
        eye: DVec3,
        gradient: DVec3,
        surface: usize,
    ) -> Interaction<'_> {
        let is_singular = gradient == DVec3::ZERO;
        Interaction {
            point,
            normal: match is_singular {
                true => eye,
                false => gradient * gradient.dot(eye).signum(),
            },
            is_singular,
            eye,
            side: self.side(surface, gradient, eye),
        }
    }

    /// The side of a surface that faces this way, where it has this gradient.
    fn side(&self, surface: usize, gradient: DVec3, facing: DVec3) -> &LinearMaterial {
        &self.sides[surface][usize::from(facing.dot(gradient) < 0.0)]
    }

    /// Fills the row of each lamp that has one, for the interactions that face it.
    fn aim_at_lamps(&self, met: &[Met], rows: &[Option<usize>], fans: &mut Fans) {
        for (lamp, row) in self.lighting.lamps.iter().zip(rows) {
            let &Some(row) = row else { continue };
            for (origin, (_, interaction)) in met.iter().enumerate() {
                if let Some((towards, distance)) = lamp.seen_from(interaction) {
                    fans.set(fans.slot(row, origin), towards, distance);
                }
            }
        }
    }

    /// Finds the share of light that comes back along each ray, from its far end.
    fn transmit(&self, fans: &mut Fans) -> Result<(), Error> {
        if (self.is_cancelled)() {
            return Err(Error::Cancelled);
        }
        if fans.visibility.is_empty() {
            return Ok(());
        }
        if self.is_opaque {
            return self.engine.test_occlusion(&self.shot.surfaces, fans);
        }
        let slots = fans.filled();
        let rays = fans.rays(&slots);
        let all = self.engine.all_hits(&self.shot.surfaces, &rays)?;
        for ((slot, ray), hits) in slots.into_iter().zip(&rays).zip(all.iter()) {
            let passed = |hit: &Hit| {
                let side = self.side(hit.surface, hit.normal.into(), ray.direction.into());
                1.0 - side.material.opacity
            };
            fans.visibility[slot] = hits.iter().map(passed).product::<f32>().into();
        }
        Ok(())
    }
}
