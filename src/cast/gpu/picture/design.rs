//! What a device needs to know of a picture, beside its surfaces and its camera.

use glam::{DVec3, Vec3A, Vec4};

use crate::cast::gpu::layout::{FAR, Scene};

/// The planes that a picture has only if they are asked for.
#[derive(Clone, Copy, Default)]
pub(crate) struct Planes<T> {
    pub alpha: T,
    pub linear: T,
    pub depth: T,
    pub normals: T,
}

/// Colours are in the space that the shading adds them in, but for the background's.
pub(crate) struct Design {
    pub is_surfer: bool,
    pub ambient: Vec3A,
    pub lamps: Vec<Lamp>,
    /// The front and the back of each surface.
    pub materials: Vec<[Material; 2]>,
    /// Linear, and multiplied by its alpha.
    pub background: Vec4,
    /// The rays to the sky for each pixel, and their length.
    pub occlusion: Option<(usize, f64)>,
    /// Where in a pixel at an edge its samples are, in multiples of `2^-10`. With one, no pixel is
    /// drawn again.
    pub places: Vec<[f64; 2]>,
    /// Which planes are wanted beside the colours.
    pub wanted: Planes<bool>,
}

pub(crate) struct Lamp {
    /// A unit vector towards it, or if it is a point, its place.
    pub place: DVec3,
    pub is_point: bool,
    pub color: Vec3A,
    pub casts_shadows: bool,
}

#[derive(Clone, Copy)]
pub(crate) struct Material {
    pub color: Vec3A,
    pub diffuse: f32,
    pub specular: f32,
    pub shininess: f32,
    pub opacity: f32,
}

impl Design {
    pub(super) fn casters(&self) -> usize {
        self.lamps.iter().filter(|lamp| lamp.casts_shadows).count()
    }

    /// The uniform and the table of `shaders/picture/scene.wgsl`, for points that are counted from
    /// `reference`. The uniform already says where the `planes` are.
    pub(super) fn tables(&self, reference: DVec3, planes: Scene) -> (Scene, Vec<[f32; 4]>) {
        let mut lamps = Vec::from_iter(&self.lamps);
        lamps.sort_by_key(|lamp| !lamp.casts_shadows);
        let mut table = Vec::new();
        for (index, lamp) in lamps.into_iter().enumerate() {
            let place = match lamp.is_point {
                true => (lamp.place - reference).clamp_length_max(FAR),
                false => lamp.place,
            };
            let caster = if lamp.casts_shadows {
                index as f32
            } else {
                -1.0
            };
            table.push(place.as_vec3().extend(lamp.is_point.into()).into());
            table.push(lamp.color.extend(caster).into());
        }
        for side in self.materials.as_flattened() {
            table.push(side.color.extend(side.diffuse).into());
            table.push([side.specular, side.shininess, side.opacity, 0.0]);
        }
        let scene = Scene {
            ambient: self.ambient.into(),
            lamps: self.lamps.len() as u32,
            background: self.background.into(),
            casters: self.casters() as u32,
            distance: self
                .occlusion
                .map_or(0.0, |(_, distance)| distance.min(FAR) as f32),
            ..planes
        };
        (scene, table)
    }
}
