//! A scene's lights in the world's axes, and what one point of a surface makes of them.

use glam::{DVec3, Vec3A, Vec4};

use super::shot::Shot;
use crate::Scene;
use crate::scene::{Color, Frame, Light, Material, Shading, linear_from_srgb};

/// Colours are in the space that the shading adds them in.
pub(super) struct Lighting {
    shading: Shading,
    pub ambient: Vec3A,
    pub lamps: Vec<Lamp>,
    /// The linear light of each 8-bit level.
    levels: Vec<f32>,
}

pub(super) struct Lamp {
    pub source: Source,
    pub color: Vec3A,
    pub casts_shadows: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Source {
    /// Infinitely far along this unit vector.
    Towards(DVec3),
    At(DVec3),
}

/// One side of a surface, ready to be lit.
pub(super) struct LinearMaterial {
    pub color: Vec3A,
    pub material: Material,
}

/// A point of a surface, as a camera's ray met it.
pub(super) struct Interaction<'a> {
    pub point: DVec3,
    /// Of unit length, on the side of the eye. A singular point faces the eye.
    pub normal: DVec3,
    pub is_singular: bool,
    /// The unit vector back along the ray.
    pub eye: DVec3,
    pub side: &'a LinearMaterial,
}

impl Lighting {
    pub fn new(scene: &Scene, shot: &Shot) -> Self {
        let [forward, right, up] = shot.axes;
        let in_world = |[x, y, z]: [f64; 3], frame, camera: DVec3| match frame {
            Frame::World => DVec3::new(x, y, z),
            Frame::Camera => camera + x * right + y * up - z * forward,
        };
        let (mut ambient, mut lamps) = (Vec3A::ZERO, Vec::new());
        for &light in &scene.lights {
            let (source, color, intensity, shadows) = match light {
                Light::Ambient { color, intensity } => {
                    ambient += working(scene.shading, color) * intensity;
                    continue;
                }
                Light::Directional {
                    from,
                    frame,
                    color,
                    intensity,
                    shadows,
                } => {
                    let towards = in_world(from, frame, DVec3::ZERO).normalize();
                    (Source::Towards(towards), color, intensity, shadows)
                }
                Light::Point {
                    at,
                    frame,
                    color,
                    intensity,
                    shadows,
                } => (
                    Source::At(in_world(at, frame, shot.position)),
                    color,
                    intensity,
                    shadows,
                ),
            };
            lamps.push(Lamp {
                source,
                color: working(scene.shading, color) * intensity,
                casts_shadows: shadows && scene.shadows,
            });
        }
        let levels = (0..=u8::MAX).map(|level| linear_from_srgb(f32::from(level) / 255.0));
        Self {
            shading: scene.shading,
            ambient,
            lamps,
            levels: levels.collect(),
        }
    }

    pub fn linear(&self, material: Material) -> LinearMaterial {
        LinearMaterial {
            color: working(self.shading, material.color),
            material,
        }
    }

    /// The linear light that an interaction sends to the eye. `openness` is the share of its sky
    /// that is clear, and `reach` gives the share of each lamp's light that gets to it.
    #[inline]
    pub fn shade(
        &self,
        interaction: &Interaction,
        openness: f32,
        reach: impl Fn(usize) -> f32,
    ) -> Vec3A {
        let Material {
            diffuse,
            specular,
            shininess,
            ..
        } = interaction.side.material;
        let (mut matte, mut gloss) = (self.ambient, Vec3A::ZERO);
        for (index, lamp) in self.lamps.iter().enumerate() {
            let Some((towards, _)) = lamp.seen_from(interaction) else {
                continue;
            };
            let incidence = interaction.normal.dot(towards) as f32;
            let highlight = match self.shading {
                // As in `shading`, whose pictures these must match.
                Shading::Linear => {
                    let mirrored = (-interaction.eye).reflect(interaction.normal);
                    let fall = (mirrored.dot(towards) as f32 - 1.0) * shininess / 8.0;
                    (4.0 * incidence).min(1.0) * (1.0 + fall).max(0.01).powi(8)
                }
                Shading::Surfer => {
                    let halfway = (towards + interaction.eye).normalize_or_zero();
                    (interaction.normal.dot(halfway) as f32)
                        .clamp(0.0, 1.0)
                        .powf(shininess)
                }
            };
            let color = lamp.color * reach(index);
            matte += color * (diffuse * incidence);
            gloss += color * highlight;
        }
        let light = interaction.side.color * matte * openness + gloss * specular;
        match self.shading {
            Shading::Linear => light,
            Shading::Surfer => {
                let level = |value: f32| usize::from((255.0 * value + 0.5) as u8);
                light.map(|value| self.levels[level(value)])
            }
        }
    }
}

impl Lamp {
    /// The unit vector from an interaction to the lamp, and the distance; `None` if it faces away.
    #[inline]
    pub fn seen_from(&self, interaction: &Interaction) -> Option<(DVec3, f64)> {
        let (towards, distance) = match self.source {
            Source::Towards(towards) => (towards, f64::INFINITY),
            Source::At(place) => (
                (place - interaction.point).try_normalize()?,
                place.distance(interaction.point),
            ),
        };
        (interaction.normal.dot(towards) > 0.0).then_some((towards, distance))
    }
}

/// Its linear light, multiplied by its alpha.
pub(super) fn background(scene: &Scene) -> Vec4 {
    match scene.has_transparent_background {
        true => Vec4::ZERO,
        false => scene.background.linear().extend(1.0),
    }
}

fn working(shading: Shading, color: Color) -> Vec3A {
    match shading {
        Shading::Linear => color.linear(),
        Shading::Surfer => color.0.into(),
    }
}
