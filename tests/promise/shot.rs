//! A camera, written out from the documented formulas, and the check of what it sees.

use glam::DVec3;
use quadray::{Engine, Ray, Renderer, Scene};

use crate::checker::Case;
use crate::harness::soak;
use crate::model::{Model, triple};

/// The error allowed in each component of a pixel's normal: 2^-8 from rounding, and as much again
/// from where it is taken.
const COARSE_NORMAL: f64 = 1.0 / 128.0;

/// Where the benchmark's camera stands, in radii.
pub const EYE: DVec3 = DVec3::new(0.76, -1.11, 0.65);

#[derive(Clone, Copy, Debug)]
pub enum Lens {
    Perspective { fov: f64 },
    Orthographic { height: f64 },
}

#[derive(Clone, Copy, Debug)]
pub struct Shot {
    pub position: DVec3,
    pub look_at: DVec3,
    pub lens: Lens,
    pub size: [u32; 2],
}

impl Shot {
    /// An orthographic and a perspective camera, each of which sees `height` at `look_at`.
    pub fn pair(position: DVec3, look_at: DVec3, height: f64) -> [Self; 2] {
        let fov = 2.0
            * (height / 2.0)
                .atan2(position.distance(look_at))
                .to_degrees();
        // Odd, so that one ray runs along the axis, and wider than high.
        let size = [37, 29].map(|side| (side * soak().isqrt() as u32) | 1);
        [Lens::Orthographic { height }, Lens::Perspective { fov }].map(|lens| Self {
            position,
            look_at,
            lens,
            size,
        })
    }

    pub fn scene_file(&self, models: &[Model]) -> String {
        let [position, look_at] = [self.position, self.look_at].map(|point| triple(point.into()));
        let lens = match self.lens {
            Lens::Perspective { fov } => format!("Perspective(fov: {fov:?})"),
            Lens::Orthographic { height } => format!("Orthographic(height: {height:?})"),
        };
        let [width, height] = self.size;
        format!(
            "Scene(surfaces: {models:?}, size: ({width}, {height}), camera: Camera(\
             position: {position}, look_at: {look_at}, up: (0, 0, 1), projection: {lens}))"
        )
    }

    /// The ray through each pixel's centre, row by row.
    fn rays(&self) -> Vec<Ray> {
        let unit = |vector: DVec3| vector / vector.length();
        let forward = unit(self.look_at - self.position);
        let right = unit(forward.cross(DVec3::Z));
        let up = right.cross(forward);
        let [width, height] = self.size;
        let ray = |pixel: u32| {
            let [i, j, w, h] = [pixel % width, pixel / width, width, height].map(f64::from);
            let (a, b) = (
                (2.0 * (i + 0.5) / w - 1.0) * w / h,
                1.0 - 2.0 * (j + 0.5) / h,
            );
            let offset = self.half_height() * (a * right + b * up);
            match self.lens {
                Lens::Perspective { .. } => Ray::new(self.position, forward + offset),
                Lens::Orthographic { .. } => Ray::new(self.position + offset, forward),
            }
        };
        (0..width * height).map(ray).collect()
    }

    /// For a perspective, at `t = 1`.
    fn half_height(&self) -> f64 {
        match self.lens {
            Lens::Perspective { fov } => (fov.to_radians() / 2.0).tan(),
            Lens::Orthographic { height } => height / 2.0,
        }
    }

    fn pixel_width_at(&self, t: f64) -> f64 {
        let pitch = 2.0 * self.half_height() / f64::from(self.size[1]);
        match self.lens {
            Lens::Perspective { .. } => pitch * t,
            Lens::Orthographic { .. } => pitch,
        }
    }

    /// Draws the surfaces, and checks each pixel's depth and normal.
    pub fn check(&self, engine: &Engine, models: &[Model]) {
        let scene = Scene::parse(&self.scene_file(models), &[]).unwrap();
        let renderer = Renderer::new(engine).with_samples(1).unwrap();
        let picture = (renderer.with_depth(true).with_normals(true).render(&scene)).unwrap();
        let case = self.check_depth(models, picture.depth().unwrap());

        let normals = picture.normals().unwrap().iter();
        case.judge(&format!("{self:?}"), normals, |normal, roots| {
            let normal = normal.map(f64::from);
            let is_right = match roots.first() {
                Some(root) => root.has_normal(normal, COARSE_NORMAL),
                None => normal == [0.0; 3],
            };
            (!is_right).then_some("the wrong normal")
        });
    }

    /// Checks that each pixel hits just if its ray does, and its depth to a quarter of its width.
    pub fn check_depth(&self, models: &[Model], depths: &[f64]) -> Case {
        self.check_every(1, models, depths)
    }

    /// The same for one pixel in `stride`.
    pub fn check_every(&self, stride: usize, models: &[Model], depths: &[f64]) -> Case {
        let rays = self.rays();
        assert_eq!(depths.len(), rays.len());
        let rays = Vec::from_iter(rays.into_iter().step_by(stride));
        let case = Case::of_first_roots(models, &rays).having(|_| true);
        let speeds = (case.rays.iter()).map(|ray| DVec3::from(ray.direction).length());
        let answers = depths.iter().copied().step_by(stride).zip(speeds);
        case.judge(&format!("{self:?}"), answers, |&(depth, speed), roots| {
            let Some(t) = roots.first().map(|root| root.rounded[0]) else {
                return (depth != f64::INFINITY).then_some("a hit where there is no root");
            };
            let is_right = (depth - t * speed).abs() <= self.pixel_width_at(t) / 4.0;
            (!is_right).then_some("the wrong depth")
        });
        case
    }
}
