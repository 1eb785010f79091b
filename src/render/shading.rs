//! The light that a sample brings: Lambert's law and Phong's highlights, two-sided and linear.
//!
//! A ray costs the engine only tens of nanoseconds, so this must cost less. Samples are shaded side
//! by side in vector lanes, and nothing calls `powf`. This serves the plain scenes, whose light
//! depends on a sample's normal alone; [`lighting`](super::lighting) serves all others.

use fearless_simd::Level;
use glam::{DVec3, Vec3A};

use super::lighting::{Lighting, Source};
use super::shot::Shot;
use crate::Scene;
use crate::cast::Sample;
use crate::float::{Lanes, Mask, Pair, WIDEST, Xyz, in_lanes};
use crate::scene::{Material, Shading};

pub(super) struct Shader {
    /// Back along the ray through the picture's top left corner, and its steps in `x` and `y`.
    eye: [DVec3; 3],
    /// The front and then the back of each surface.
    materials: Vec<[PackedMaterial; 2]>,
    ambient: DVec3,
    lamps: Vec<Lamp>,
}

/// A material: its red, green and blue in linear light, then its `specular` and `shininess`.
type PackedMaterial = [f32; 5];

/// A directional light, in the world's axes and in linear light.
struct Lamp {
    towards: Vec3A,
    color: Vec3A,
}

/// Where in the picture some samples were cast.
#[derive(Clone, Copy)]
pub(super) enum Points<'a> {
    /// The centres of this row's pixels.
    Row(u32),
    Listed(&'a [[f64; 2]]),
}

impl Points<'_> {
    /// `x` and `y`, from this sample on. Lanes past the end are arbitrary.
    #[inline(always)]
    fn starting_at<V: Lanes>(self, zero: V, first: usize) -> [V; 2] {
        match self {
            Self::Row(row) => [zero.count_from(first) + 0.5, zero + (f64::from(row) + 0.5)],
            Self::Listed(points) => {
                let point = |lane: usize| points[(first + lane).min(points.len() - 1)];
                [
                    zero.gather(|lane| point(lane)[0]),
                    zero.gather(|lane| point(lane)[1]),
                ]
            }
        }
    }
}

impl Shader {
    /// `None` if the scene is not plain.
    pub fn new(scene: &Scene, shot: &Shot, lighting: &Lighting) -> Option<Self> {
        let mut materials = scene
            .materials
            .iter()
            .flat_map(|sides| [sides.front, sides.back]);
        let is_plain = scene.shading == Shading::Linear
            && !scene.shadows
            && scene.occlusion.is_none()
            && !scene.has_transparent_background
            && materials.all(|material| material.opacity == 1.0 && material.diffuse == 1.0);
        if !is_plain {
            return None;
        }
        let lamps = lighting.lamps.iter().map(|lamp| match lamp.source {
            Source::Towards(towards) => Some(Lamp {
                towards: towards.as_vec3a(),
                color: lamp.color,
            }),
            Source::At(_) => None,
        });
        let lamps = lamps.collect::<Option<_>>()?;
        let eye = |x, y| -DVec3::from(shot.grid.ray(x, y).direction);
        let corner = eye(0.0, 0.0);
        let materials = (scene.materials.iter()).map(|sides| [sides.front, sides.back].map(pack));
        Some(Self {
            eye: [corner, eye(1.0, 0.0) - corner, eye(0.0, 1.0) - corner],
            materials: materials.collect(),
            ambient: lighting.ambient.as_dvec3(),
            lamps,
        })
    }

    /// Calls `paint` with the index and the light of each sample that is a hit. Returns whether
    /// some hit had no normal.
    pub fn shade(
        &self,
        samples: &[Sample],
        points: Points,
        paint: impl FnMut(usize, [f32; 3]),
    ) -> bool {
        in_lanes!(Level::new(), zero: f32s => {
            self.shade_in_lanes(Pair::of(zero), samples, points, paint)
        })
    }

    #[inline(always)]
    fn shade_in_lanes<V: Lanes<Scalar = f32>>(
        &self,
        zero: V,
        samples: &[Sample],
        points: Points,
        mut paint: impl FnMut(usize, [f32; 3]),
    ) -> bool {
        let lanes = V::LEN;
        let (mut has_singular, mut padded) = (false, [Sample::MISS; WIDEST]);
        let mut channels = [[0.0; WIDEST]; 3];
        for first in (0..samples.len()).step_by(lanes) {
            let packet = samples.get(first..first + lanes).unwrap_or_else(|| {
                padded[..samples.len() - first].copy_from_slice(&samples[first..]);
                &padded[..lanes]
            });
            let packet = &packet[..lanes];
            let mut hits = 0_u32;
            for (lane, sample) in packet.iter().enumerate() {
                hits |= u32::from(sample.depth < f64::INFINITY) << lane;
            }
            if hits == 0 {
                continue;
            }
            let (light, lacks_normal) = self.light(zero, packet, points.starting_at(zero, first));
            has_singular |= lacks_normal.bits() & u64::from(hits) != 0;
            for (part, channel) in light.axes().into_iter().zip(&mut channels) {
                part.write(zero.le(zero), channel);
            }
            for lane in (0..lanes).filter(|lane| hits >> lane & 1 == 1) {
                paint(
                    first + lane,
                    [channels[0][lane], channels[1][lane], channels[2][lane]],
                );
            }
        }
        has_singular
    }

    /// The light of each lane's sample. It is cut off at white, so that one ray on a highlight
    /// cannot outweigh the rest of its pixel. With it come the lanes that have no normal.
    #[inline(always)]
    fn light<V: Lanes>(&self, zero: V, samples: &[Sample], [x, y]: [V; 2]) -> (Xyz<V>, V::Mask) {
        let one = zero + 1.0;
        let eye = Xyz::constant(zero, self.eye[0])
            + Xyz::constant(zero, self.eye[1]) * x
            + Xyz::constant(zero, self.eye[2]) * y;
        let eye = eye * (one / eye.dot(eye).sqrt());

        // A singular point has no normal, and is shaded as if it faced the eye.
        let gradient = Xyz::gather(zero, |lane| samples[lane].normal.map(f64::from));
        let vanishes = gradient.dot(gradient).le(zero);
        let gradient = gradient + eye * V::select(vanishes, one, zero);
        let facing = gradient.dot(eye);
        let normal = gradient * facing.sign();
        let mirrored = gradient * (facing * 2.0) - eye;

        let [red, green, blue, specular, shininess] = self.materials(facing, samples);

        let mut matte = Xyz::constant(zero, self.ambient);
        let mut gloss = Xyz::constant(zero, DVec3::ZERO);
        for lamp in &self.lamps {
            let (towards, color) = (
                Xyz::constant(zero, lamp.towards.as_dvec3()),
                Xyz::constant(zero, lamp.color.as_dvec3()),
            );
            let incidence = normal.dot(towards).max(zero);
            // A highlight fades out as its light sinks to the horizon, and so leaves no hard edge.
            let risen = (incidence * 4.0).min(one);
            matte = matte + color * incidence;
            gloss = gloss + color * (risen * lobe(mirrored.dot(towards), shininess));
        }
        let light = Xyz {
            x: (red * matte.x + gloss.x * specular).min(one),
            y: (green * matte.y + gloss.y * specular).min(one),
            z: (blue * matte.z + gloss.z * specular).min(one),
        };
        (light, vanishes)
    }

    /// The [`PackedMaterial`] that each lane's sample shows. A packet seldom spans two surfaces, so
    /// this goes surface by surface rather than lane by lane.
    #[inline(always)]
    fn materials<V: Lanes>(&self, facing: V, samples: &[Sample]) -> [V; 5] {
        let zero = facing.constant(0.0);
        let surfaces = match self.materials.len() {
            1 => zero,
            _ => zero.gather(|lane| f64::from(samples[lane].surface)),
        };
        let (mut materials, mut waiting) = ([zero; 5], zero.le(zero));
        while let Some(lane) = waiting.lanes().next() {
            let [front, back] = &self.materials[samples[lane].surface as usize];
            let shown = (surfaces - surfaces.lane(lane)).abs().le(zero);
            for (field, material) in materials.iter_mut().enumerate() {
                let side = V::select(
                    facing.lt(zero),
                    zero.constant(back[field].into()),
                    zero.constant(front[field].into()),
                );
                *material = V::select(shown, side, *material);
            }
            waiting = waiting & !shown;
        }
        materials
    }
}

/// Whether the sample is a hit with no normal.
pub(super) fn is_singular(sample: &Sample) -> bool {
    sample.depth.is_finite() && sample.normal == [0.0; 3]
}

/// Nearly `cosine^exponent`: both are close to `exp(exponent * (cosine - 1))`.
#[inline(always)]
fn lobe<V: Lanes>(cosine: V, exponent: V) -> V {
    // The floor keeps the eighth power clear of subnormal numbers, which are slow.
    let root = ((cosine - 1.0) * exponent * 0.125 + 1.0).max(cosine.constant(0.01));
    let square = root * root;
    let fourth = square * square;
    fourth * fourth
}

fn pack(material: Material) -> PackedMaterial {
    let [red, green, blue] = material.color.linear().into();
    [red, green, blue, material.specular, material.shininess]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lobe_follows_the_power_that_it_stands_for() {
        fn check<V: Lanes>(zero: V) {
            for exponent in [8.0, 40.0, 1000.0] {
                for cosine in (0..=1000).map(|step| f64::from(step) / 1000.0) {
                    let error =
                        lobe(zero + cosine, zero + exponent).lane(0) - cosine.powf(exponent);
                    assert!(error.abs() < 0.04, "{cosine}^{exponent} is off by {error}");
                }
            }
        }
        in_lanes!(Level::new(), zero: f32s => check(zero));
    }
}
