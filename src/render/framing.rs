//! Choosing what a scene leaves open of its camera.
//!
//! A box round the surfaces would frame them loosely, so a small trial picture finds the points
//! that show, and the camera closes in on those.

use std::cell::LazyCell;
use std::convert::Infallible;
use std::f64::consts::TAU;

use glam::{DMat2, DQuat, DVec2, DVec3};

use super::cut::{Ball, bounded_surfaces};
use super::overlay::{Overlays, ThinParts};
use crate::cast::RayGrid;
use crate::scene::{Camera, MAX_LENGTH, Projection, axes};
use crate::{Backend, Engine, Error, Scene, Surface, Viewpoint};

/// Where the camera stands, seen from its subject: off every axis and plane of symmetry.
const VANTAGE: DVec3 = DVec3::new(0.62, -1.0, 0.56);

/// The field of view in degrees, for a camera that is free to step back.
const FOV: f64 = 30.0;

/// The widest field of view chosen for a camera that is not.
const MAX_FOV: f64 = 90.0;

/// The share of the picture's width or height that the subject fills.
const FILL: f64 = 0.86;

/// Pixels a side of the trial picture.
const TRIAL_SIDE: u32 = 192;

/// From how many sides a subject is looked at before it is turned, and at how many angles it is
/// then made to fit.
const TRIAL_SIDES: u32 = 4;
const FITTED_ANGLES: u32 = 24;

/// A scene with nothing left open.
#[derive(Clone)]
pub(super) struct Shot {
    /// Each has bounds.
    pub surfaces: Vec<Surface>,
    /// Forward, right and up.
    pub axes: [DVec3; 3],
    pub position: DVec3,
    /// What [`Camera::window`] did to the grid.
    pub window: DMat2,
    pub grid: RayGrid,
    /// Whether the view was chosen to take the subject in, with a margin all round.
    pub is_fitted: bool,
}

/// A [`Projection`] with its field of view or its height decided.
enum Lens {
    Perspective(f64),
    Orthographic(f64),
}

pub(super) fn frame(scene: &Scene, overlays: &Overlays) -> Result<Shot, Error> {
    let surfaces = bounded_surfaces(scene)?.to_vec();
    let points = |ball, axes| {
        let thin = overlays.thin_points(&surfaces)?;
        Ok([visible_points(&surfaces, ball, axes)?, thin].concat())
    };
    let size = scene.size();
    let Aim {
        position,
        axes,
        lens,
        is_fitted,
    } = aim(&scene.camera, size, &surfaces, points)?;
    let grid = match lens {
        Lens::Perspective(fov) => RayGrid::perspective(position, axes, fov, size),
        Lens::Orthographic(height) => RayGrid::orthographic(position, axes, height, size),
    };
    let window = scene.camera.window(size);
    Ok(Shot {
        surfaces,
        axes,
        position,
        window,
        grid: if window == DMat2::IDENTITY {
            grid
        } else {
            grid.stretched(window)
        },
        is_fitted,
    })
}

impl Viewpoint {
    /// The first scene's camera, with what it leaves open chosen to take in all the scenes.
    ///
    /// # Errors
    /// If there is no scene, or [`Renderer::render`](crate::Renderer::render) could frame none.
    pub fn of(scenes: &[Scene]) -> Result<Self, Error> {
        Self::fitted(scenes, false)
    }

    /// As [`Viewpoint::of`], but with room for a full turn about the camera's `up`.
    ///
    /// # Errors
    /// As [`Viewpoint::of`].
    pub fn around(scenes: &[Scene]) -> Result<Self, Error> {
        Self::fitted(scenes, true)
    }

    fn fitted(scenes: &[Scene], turns: bool) -> Result<Self, Error> {
        let first =
            (scenes.first()).ok_or_else(|| Error::Scene("there is no scene to look at".into()))?;
        let groups = Result::<Vec<_>, _>::from_iter(scenes.iter().map(bounded_surfaces))?;
        let surfaces = groups.concat();
        let Ball { center, radius } = Ball::round(&surfaces);
        let mut camera = first.camera;
        if turns && camera.position.is_none() {
            camera.look_at.get_or_insert(center.into());
        }
        let pivot = camera.look_at.map_or(center, DVec3::from);
        let pole = |[forward, _, top]: [DVec3; 3]| match camera.up {
            Some(up) => DVec3::from(up),
            None if axes(forward, Some(DVec3::Z.into())).is_ok() => DVec3::Z,
            None => top,
        };

        let points = |ball, axes: [DVec3; 3]| {
            let turns = |count: u32| {
                let (pole, step) = (pole(axes).normalize(), TAU / f64::from(count));
                (0..if turns { count } else { 1 })
                    .map(move |index| DQuat::from_axis_angle(pole, step * f64::from(index)))
            };
            let mut points = Vec::new();
            for (scene, group) in scenes.iter().zip(&groups) {
                points.extend(Overlays::new(scene, ThinParts::Auto, false).thin_points(group)?);
                for turn in turns(TRIAL_SIDES) {
                    points.extend(visible_points(group, ball, axes.map(|axis| turn * axis))?);
                }
            }
            let turned = |turn: DQuat| points.iter().map(move |&p| pivot + turn * (p - pivot));
            Ok(turns(FITTED_ANGLES).flat_map(turned).collect())
        };
        let Aim {
            position,
            axes,
            lens,
            ..
        } = aim(&camera, first.size(), &surfaces, points)?;
        let depth = Some((center - position).dot(axes[0])).filter(|&depth| depth > 0.0);
        Ok(Self {
            position,
            look_at: match camera.look_at {
                Some(look_at) if (DVec3::from(look_at) - position).dot(axes[0]) > 0.0 => pivot,
                _ => position + axes[0] * depth.unwrap_or(radius),
            },
            up: pole(axes),
            projection: match lens {
                Lens::Perspective(fov) => Projection::Perspective { fov: Some(fov) },
                Lens::Orthographic(height) => Projection::Orthographic {
                    height: Some(height),
                },
            },
            given: first.camera,
        })
    }
}

/// A camera with nothing left open.
struct Aim {
    position: DVec3,
    axes: [DVec3; 3],
    lens: Lens,
    is_fitted: bool,
}

/// Completes a camera. If it must be fitted, `points` gives what is to show, from the ball round
/// the surfaces and the camera's axes.
fn aim(
    camera: &Camera,
    size: [u32; 2],
    surfaces: &[Surface],
    points: impl FnOnce(Ball, [DVec3; 3]) -> Result<Vec<DVec3>, Error>,
) -> Result<Aim, Error> {
    let lens = match camera.projection {
        Projection::Perspective { fov } => fov.map(Lens::Perspective),
        Projection::Orthographic { height } => height.map(Lens::Orthographic),
    };
    // A camera that is given in full needs no look at the surfaces.
    let ball = LazyCell::new(|| Ball::round(surfaces));

    let sight = match (
        camera.position.map(DVec3::from),
        camera.look_at.map(DVec3::from),
    ) {
        (Some(position), Some(look_at)) => look_at - position,
        (Some(position), None) if position.distance(ball.center) > 1e-3 * ball.radius => {
            ball.center - position
        }
        _ => default_sight(camera.up),
    };
    let axes = axes(sight, camera.up).map_err(|cause| Error::Scene(format!("camera: {cause}")))?;

    let is_fitted = matches!(
        (camera.position, &lens),
        (_, None) | (None, Some(Lens::Perspective(_)))
    );
    let (position, lens) = match (camera.position, lens) {
        (Some(position), Some(lens)) => (position.into(), lens),
        _ => {
            let contents = Contents {
                points: points(*ball, axes)?,
                ball: *ball,
                axes,
                aspect: f64::from(size[0]) / f64::from(size[1]),
            };
            match camera.position.map(DVec3::from) {
                Some(position) => (position, contents.lens_from(position, camera.projection)),
                None => contents.place(camera),
            }
        }
    };
    Ok(Aim {
        position,
        axes,
        lens,
        is_fitted,
    })
}

/// The line of sight from the usual vantage, turned to suit a scene with this `up`.
fn default_sight(up: Option<[f64; 3]>) -> DVec3 {
    let up = up.map_or(DVec3::Z, |up| DVec3::from(up).normalize());
    DQuat::from_rotation_arc(DVec3::Z, up) * -VANTAGE
}

/// Points of the surfaces that are seen from far away along the first axis; if hardly any are,
/// also the ends of the ball's diameters along the axes.
fn visible_points(surfaces: &[Surface], ball: Ball, axes: [DVec3; 3]) -> Result<Vec<DVec3>, Error> {
    let Ball { center, radius } = ball;
    if center.abs().max_element() + radius > MAX_LENGTH {
        return Err(Error::Scene(format!(
            "the surfaces reach past the limit of {MAX_LENGTH:e} for a picture"
        )));
    }
    let grid = RayGrid::orthographic(
        center - 1.5 * radius * axes[0],
        axes,
        2.0 * radius,
        [TRIAL_SIDE; 2],
    );
    // An engine of its own makes the camera the same on every backend, and keeps these rays out of
    // the caller's statistics.
    let engine = Engine::new(Backend::Cpu)?;
    let view = engine.view(surfaces, &grid);
    let rows = view.band_rows();

    let mut parts = vec![Vec::new(); TRIAL_SIDE.div_ceil(rows) as usize];
    let bands = ((0..).step_by(rows as usize).zip(&mut parts))
        .map(|(top, part)| (top..TRIAL_SIDE.min(top + rows), (top, part)));
    let go_on = || Ok::<_, Infallible>(());
    let Ok(()) = view.sweep(bands, go_on, |(top, part), samples| {
        let hits = (top * TRIAL_SIDE..)
            .zip(samples)
            .filter(|(_, sample)| sample.depth.is_finite());
        part.extend(hits.map(|(pixel, sample)| {
            let [x, y] =
                [pixel % TRIAL_SIDE, pixel / TRIAL_SIDE].map(|index| f64::from(index) + 0.5);
            DVec3::from(grid.ray(x, y).at(sample.depth))
        }));
        Ok(())
    });
    let mut points = parts.concat();
    if points.len() < 16 {
        points.extend(
            axes.iter()
                .flat_map(|&axis| [center - radius * axis, center + radius * axis]),
        );
    }
    Ok(points)
}

/// What is to fit in the picture, and how the picture is turned and shaped.
struct Contents {
    points: Vec<DVec3>,
    ball: Ball,
    axes: [DVec3; 3],
    aspect: f64,
}

impl Contents {
    /// The points as seen from `origin`: right, up and ahead. The first two are scaled so that the
    /// points fit if both are within half the picture's height.
    fn seen_from(&self, origin: DVec3) -> impl Iterator<Item = DVec3> {
        let [forward, right, up] = self.axes;
        self.points.iter().map(move |&point| {
            let offset = point - origin;
            DVec3::new(
                offset.dot(right) / (self.aspect * FILL),
                offset.dot(up) / FILL,
                offset.dot(forward),
            )
        })
    }

    /// The lens of this kind that takes in the subject from a fixed place.
    fn lens_from(&self, position: DVec3, kind: Projection) -> Lens {
        let off_axis = |point: DVec3| point.x.abs().max(point.y.abs());
        let points = self.seen_from(position);
        match kind {
            Projection::Perspective { .. } => {
                let angle = points
                    .map(|point| off_axis(point).atan2(point.z))
                    .fold(0.0, f64::max);
                Lens::Perspective((2.0 * angle.to_degrees()).min(MAX_FOV))
            }
            Projection::Orthographic { .. } => {
                Lens::Orthographic(2.0 * points.map(off_axis).fold(0.0, f64::max))
            }
        }
    }

    /// The place and the lens for a camera with no position.
    fn place(&self, camera: &Camera) -> (DVec3, Lens) {
        let [forward, right, up] = self.axes;
        let target = camera.look_at.map_or(self.ball.center, DVec3::from);
        let slope = match camera.projection {
            Projection::Perspective { fov } => (fov.unwrap_or(FOV) / 2.0).to_radians().tan(),
            Projection::Orthographic { .. } => 0.0,
        };

        // Slide each side of the frustum in until it touches. These are the sides' distances from
        // the target, in its plane.
        let (mut low, mut high) = (DVec2::NEG_INFINITY, DVec2::NEG_INFINITY);
        for point in self.seen_from(target) {
            low = low.max(-point.truncate() - slope * point.z);
            high = high.max(point.truncate() - slope * point.z);
        }
        let (shift, half_height) = match camera.look_at {
            Some(_) => (DVec2::ZERO, low.max(high).max_element()),
            None => ((high - low) / 2.0, ((high + low) / 2.0).max_element()),
        };
        let aim = target + FILL * (shift.x * self.aspect * right + shift.y * up);

        let (distance, lens) = match camera.projection {
            Projection::Perspective { fov } => {
                // A wide lens would come so close as to touch.
                let nearest = self
                    .seen_from(target)
                    .map(|point| point.z)
                    .fold(f64::INFINITY, f64::min);
                let distance = (half_height / slope).max(self.ball.radius / 16.0 - nearest);
                (distance, Lens::Perspective(fov.unwrap_or(FOV)))
            }
            Projection::Orthographic { height } => {
                let distance = (target - self.ball.center).dot(forward) + 2.0 * self.ball.radius;
                (
                    distance,
                    Lens::Orthographic(height.unwrap_or(2.0 * half_height)),
                )
            }
        };
        (aim - distance * forward, lens)
    }
}
