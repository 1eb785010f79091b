//! The rays of a camera, as a function of the position in its picture.

use glam::{DMat2, DVec3};

use crate::cast::ray::Ray;
use crate::float::{Lanes, Xyz, power_of_two};

/// The rays through a picture. Pixel `(i, j)` has its centre at `(i + 0.5, j + 0.5)`, counted from
/// the top left corner.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RayGrid {
    pub(in crate::cast) position: DVec3,
    pub(in crate::cast) forward: DVec3,
    pub(in crate::cast) right: DVec3,
    pub(in crate::cast) up: DVec3,
    /// Half the picture's height: at the camera, or for a perspective, one unit in front of it.
    pub(in crate::cast) spread: f64,
    pub(in crate::cast) is_perspective: bool,
    /// Whether its hits are good enough for rays to leave from: see [`RayGrid::fine`].
    pub(in crate::cast) is_fine: bool,
    pub(crate) size: [u32; 2],
}

impl RayGrid {
    /// Parallel rays through a window of this height. The axes are forward, right and up.
    pub(crate) fn orthographic(
        position: DVec3,
        axes: [DVec3; 3],
        height: f64,
        size: [u32; 2],
    ) -> Self {
        let [forward, right, up] = axes;
        Self {
            position,
            forward,
            right,
            up,
            spread: height / 2.0,
            is_perspective: false,
            is_fine: false,
            size,
        }
    }

    /// Rays from one point, with this vertical field of view in degrees.
    pub(crate) fn perspective(position: DVec3, axes: [DVec3; 3], fov: f64, size: [u32; 2]) -> Self {
        Self {
            spread: (fov.to_radians() / 2.0).tan(),
            is_perspective: true,
            ..Self::orthographic(position, axes, 0.0, size)
        }
    }

    /// The same camera, with a linear map applied to its window. The axes get no longer, so
    /// [`RayGrid::radius`] still bounds the window.
    pub(crate) fn stretched(self, map: DMat2) -> Self {
        let [a, b, c, d] = map.to_cols_array();
        let norm = ((a + d).hypot(b - c) + (a - d).hypot(b + c)) / 2.0;
        Self {
            right: (self.right * a + self.up * b) / norm,
            up: (self.right * c + self.up * d) / norm,
            spread: self.spread * norm,
            ..self
        }
    }

    /// The same rays, with depths right to `2^-16` of a pixel's width, and normals to `f32`.
    pub(crate) fn fine(self) -> Self {
        Self {
            is_fine: true,
            ..self
        }
    }

    /// The ray through `(x, y)`. This very ray, roundings and all, is what every backend answers
    /// for. Its direction need not be a unit vector.
    pub(crate) fn ray(&self, x: f64, y: f64) -> Ray {
        let [width, height] = self.size.map(f64::from);
        let (a, b) = (
            (2.0 * x / width - 1.0) * width / height,
            1.0 - 2.0 * y / height,
        );
        let offset = (self.right * a + self.up * b) * self.spread;
        match self.is_perspective {
            true => Ray::new(self.position, self.forward + offset),
            false => Ray::new(self.position + offset, self.forward),
        }
    }

    /// The origins and directions that [`RayGrid::ray`] gives, to the bit.
    #[inline(always)]
    pub(in crate::cast) fn rays<V: Lanes<Scalar = f64>>(&self, x: V, y: V) -> (Xyz<V>, Xyz<V>) {
        let (width, height) = (
            x.constant(self.size[0].into()),
            x.constant(self.size[1].into()),
        );
        let (a, b) = (
            (x * 2.0 / width - 1.0) * width / height,
            -(y * 2.0 / height) + 1.0,
        );
        let offset = (Xyz::constant(x, self.right) * a + Xyz::constant(x, self.up) * b)
            * x.constant(self.spread);
        let (position, forward) = (
            Xyz::constant(x, self.position),
            Xyz::constant(x, self.forward),
        );
        match self.is_perspective {
            true => (position, forward + offset),
            false => (position + offset, forward),
        }
    }

    /// The width of a pixel, where [`RayGrid::spread`] is measured.
    pub(in crate::cast) fn pitch(&self) -> f64 {
        2.0 * self.spread / f64::from(self.size[1])
    }

    /// The greatest distance from the picture's centre to its edge, measured likewise.
    pub(in crate::cast) fn radius(&self) -> f64 {
        let [width, height] = self.size.map(f64::from);
        self.spread * (width / height).hypot(1.0)
    }

    /// The middle of a bracket as wide as `tolerance[0] + t * tolerance[1]` gives the depth to just
    /// under a quarter of a pixel's width, or a [fine](RayGrid::fine) grid's share of it.
    pub(crate) fn tolerance(&self) -> [f64; 2] {
        let width = 0.49 * self.pitch() * if self.is_fine { power_of_two(-15) } else { 1.0 };
        match self.is_perspective {
            // Towards a corner, a pixel spans a smaller angle and `t` counts a longer step.
            true => [0.0, width / (1.0 + self.radius().powi(2))],
            false => [width, 0.0],
        }
    }
}
