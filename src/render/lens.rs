//! From space to the picture: the inverse of the camera's rays.

use glam::{DMat2, DVec2, DVec3};

use super::shot::Shot;
use crate::Ray;
use crate::cast::RayGrid;

/// In a view that was fitted to its subject, curves end this far across, in the margin.
const FITTED_SHARE: f64 = 0.92;

/// Both kinds of camera at once: the width of a pixel is a linear function of the depth.
pub(super) struct Lens {
    grid: RayGrid,
    position: DVec3,
    axes: [DVec3; 3],
    /// Undoes the stretch of the camera's window, but for that of a pixel's height.
    unstretch: DMat2,
    pub size: DVec2,
    is_fitted: bool,
    /// A pixel's width at the camera, and its growth with each unit of depth.
    pitch: f64,
    growth: f64,
}

impl Lens {
    pub fn new(shot: &Shot) -> Self {
        let size = DVec2::from(shot.grid.size.map(f64::from));
        let [top, centre, bottom] =
            [0.0, 0.5, 1.0].map(|y| shot.grid.ray(size.x / 2.0, y * size.y));
        let per_row =
            |top: [f64; 3], bottom: [f64; 3]| DVec3::from(top).distance(bottom.into()) / size.y;
        Self {
            grid: shot.grid,
            position: centre.origin.into(),
            axes: shot.axes,
            unstretch: shot.window.inverse() * shot.window.y_axis.length(),
            size,
            is_fitted: shot.is_fitted,
            pitch: per_row(top.origin, bottom.origin),
            growth: per_row(top.direction, bottom.direction),
        }
    }

    /// How far a point is in front of the camera.
    pub fn depth(&self, point: DVec3) -> f64 {
        (point - self.position).dot(self.axes[0])
    }

    pub fn pixel_width(&self, depth: f64) -> f64 {
        self.pitch + self.growth * depth
    }

    /// The position in the picture of a point in front of the camera.
    pub fn project(&self, point: DVec3) -> DVec2 {
        self.size / 2.0 + self.off_axis(point) / self.pixel_width(self.depth(point))
    }

    /// The point at the same depth that is so many pixels to the right of this one, and down.
    pub fn beside(&self, point: DVec3, pixels: DVec2) -> DVec3 {
        let depth = self.depth(point);
        self.ray(self.project(point) + pixels, depth)
            .at(depth)
            .into()
    }

    /// The most that the picture stretches a small ball, anywhere in it.
    pub fn distortion(&self) -> f64 {
        let slope = self.growth * self.size.length() / 2.0;
        let stretch = self.unstretch.abs();
        slope.hypot(1.0) * (stretch.x_axis + stretch.y_axis).max_element()
    }

    /// Linear functions, none of which is negative just where a point is to be drawn, by a pen
    /// that reaches `margin` pixels. In a fitted view, a curve that `is_endless` ends in the margin.
    pub fn walls(&self, point: DVec3, margin: f64, is_endless: bool) -> [f64; 5] {
        let (depth, offset) = (self.depth(point), self.off_axis(point));
        let half = match self.is_fitted && is_endless {
            true => FITTED_SHARE * self.size / 2.0,
            false => self.size / 2.0 + margin,
        };
        let reach = half * self.pixel_width(depth);
        let (low, high) = (reach + offset, reach - offset);
        [depth, low.x, low.y, high.x, high.y]
    }

    /// The ray through a position in the picture, as far as this depth.
    pub fn ray(&self, position: DVec2, depth: f64) -> Ray {
        self.grid
            .ray(position.x, position.y)
            .within(0.0, depth.max(0.0))
    }

    /// To the right and down.
    fn off_axis(&self, point: DVec3) -> DVec2 {
        let offset = point - self.position;
        let across =
            self.unstretch * DVec2::new(offset.dot(self.axes[1]), offset.dot(self.axes[2]));
        DVec2::new(across.x, -across.y)
    }
}
