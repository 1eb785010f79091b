//! Choosing what a scene leaves open of its camera, so that it closes in on the [`Subject`].

use std::f64::consts::FRAC_PI_2;

use glam::{DMat2, DQuat, DVec2, DVec3};

use super::extent::Ball;
use super::overlay::{Overlays, ThinParts};
use super::shot::Shot;
use super::subject::{Subject, Turntable, Wall};
use crate::algebra::Watch;
use crate::cast::RayGrid;
use crate::scene::{Camera, Projection, axes};
use crate::{Error, Scene, Viewpoint};

/// Where the camera stands, seen from its subject: off every axis and plane of symmetry.
const VANTAGE: DVec3 = DVec3::new(0.62, -1.0, 0.56);

/// The field of view in degrees, for a camera that is free to step back.
const FOV: f64 = 30.0;

/// The widest field of view chosen for a camera that is not.
const MAX_FOV: f64 = 90.0;

/// The share of the picture's width or height that the subject fills.
const FILL: f64 = 0.86;

/// The share that nothing may pass, and how often the camera is fitted again to what does.
const BRIM: f64 = 0.95;
const REFITS: usize = 12;

/// A subject that faces the camera less than this, as a cosine, is seen edge-on.
const EDGE_ON: f64 = 0.3;

/// A [`Projection`] with its field of view or its height decided.
#[derive(Clone, Copy, PartialEq)]
enum Lens {
    Perspective(f64),
    Orthographic(f64),
}

pub(super) fn frame(overlays: &Overlays) -> Result<Shot, Error> {
    let (scene, size) = (overlays.scene, overlays.scene.size());
    let Aim {
        position,
        axes,
        lens,
        is_fitted,
    } = match Aim::given(&scene.camera)? {
        Some(aim) => aim,
        None => Aim::at(
            &Subject::new(std::slice::from_ref(overlays))?,
            &scene.camera,
            size,
            false,
        )?,
    };
    let grid = match lens {
        Lens::Perspective(fov) => RayGrid::perspective(position, axes, fov, size),
        Lens::Orthographic(height) => RayGrid::orthographic(position, axes, height, size),
    };
    let window = scene.camera.window(size);
    Ok(Shot {
        surfaces: Vec::from_iter(scene.pictured()?.map(|(surface, _)| surface.clone())),
        confined: Vec::from_iter(scene.confined()?.iter().map(|(surface, _)| surface.clone())),
        cuts: scene.cuts()?,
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
        let overlays = |scene| Overlays::new(scene, ThinParts::Auto, None, Watch::NEVER);
        let frames = Vec::from_iter(scenes.iter().map(overlays));
        let subject = Subject::new(&frames)?;
        let Ball { center, radius } = subject.ball;
        let mut camera = first.camera;
        if turns && camera.position.is_none() {
            camera.look_at.get_or_insert(center.into());
        }
        let Aim {
            position,
            axes,
            lens,
            ..
        } = Aim::at(&subject, &camera, first.size(), turns)?;
        let depth = Some((center - position).dot(axes[0])).filter(|&depth| depth > 0.0);
        Ok(Self {
            position,
            look_at: match camera.look_at.map(DVec3::from) {
                Some(look_at) if (look_at - position).dot(axes[0]) > 0.0 => look_at,
                _ => position + axes[0] * depth.unwrap_or(radius),
            },
            up: pole(&camera, axes),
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

impl Aim {
    /// The camera, if it is given in full and so needs no look at the surfaces.
    fn given(camera: &Camera) -> Result<Option<Self>, Error> {
        let (Some(position), Some(look_at), Some(lens)) =
            (camera.position, camera.look_at, given_lens(camera))
        else {
            return Ok(None);
        };
        Ok(Some(Self {
            position: position.into(),
            axes: axes_along(DVec3::from(look_at) - DVec3::from(position), camera)?,
            lens,
            is_fitted: false,
        }))
    }

    /// Completes a camera, with room for a full turn of the subject if it `turns`.
    fn at(subject: &Subject, camera: &Camera, size: [u32; 2], turns: bool) -> Result<Self, Error> {
        let (ball, given) = (subject.ball, camera.position.map(DVec3::from));
        let axes = match (given, camera.look_at.map(DVec3::from)) {
            (Some(position), Some(look_at)) => axes_along(look_at - position, camera)?,
            (Some(position), None) if position.distance(ball.center) > 1e-3 * ball.radius => {
                axes_along(ball.center - position, camera)?
            }
            (Some(_), None) => usual_axes(camera, 0)?,
            (None, _) => match camera.from {
                Some(from) => axes_along(-DVec3::from(from), camera)?,
                None => best_axes(subject, camera)?,
            },
        };
        let is_fitted = matches!(
            (given, given_lens(camera)),
            (_, None) | (None, Some(Lens::Perspective(_)))
        );
        let aim = |(position, lens)| Self {
            position,
            axes,
            lens,
            is_fitted,
        };
        if let Some(placed) = given.zip(given_lens(camera)) {
            return Ok(aim(placed));
        }

        let table = turns.then(|| Turntable {
            pivot: camera.look_at.map_or(ball.center, DVec3::from),
            pole: pole(camera, axes),
        });
        let mut contents = Contents {
            points: subject.points(axes, table)?,
            ball,
            axes,
            aspect: f64::from(size[0]) / f64::from(size[1]),
        };
        let mut fit = contents.fit(camera);
        for _ in 0..if is_fitted { REFITS } else { 0 } {
            let outliers = subject.outliers(&contents.walls(fit), table);
            if outliers.is_empty() {
                break;
            }
            contents.points.extend(outliers);
            if std::mem::replace(&mut fit, contents.fit(camera)) == fit {
                break;
            }
        }
        Ok(aim(fit))
    }
}

fn given_lens(camera: &Camera) -> Option<Lens> {
    match camera.projection {
        Projection::Perspective { fov } => fov.map(Lens::Perspective),
        Projection::Orthographic { height } => height.map(Lens::Orthographic),
    }
}

fn axes_along(sight: DVec3, camera: &Camera) -> Result<[DVec3; 3], Error> {
    axes(sight, camera.up).map_err(|cause| Error::Scene(format!("camera: {cause}")))
}

/// The axes at the usual vantage, turned to suit the camera's `up`, and by quarters about that.
fn usual_axes(camera: &Camera, quarters: u8) -> Result<[DVec3; 3], Error> {
    let up = camera.up.map_or(DVec3::Z, |up| DVec3::from(up).normalize());
    let turn = DQuat::from_rotation_z(FRAC_PI_2 * f64::from(quarters));
    axes_along(
        DQuat::from_rotation_arc(DVec3::Z, up) * (turn * -VANTAGE),
        camera,
    )
}

/// The usual axes, unless they show the subject edge-on and a quarter turn shows it far better.
fn best_axes(subject: &Subject, camera: &Camera) -> Result<[DVec3; 3], Error> {
    let mut best = usual_axes(camera, 0)?;
    let usual = subject.facing(best)?;
    let mut to_beat = 2.0 * usual;
    for quarters in 1..if usual < EDGE_ON { 4 } else { 1 } {
        let axes = usual_axes(camera, quarters)?;
        let facing = subject.facing(axes)?;
        if facing > to_beat {
            (best, to_beat) = (axes, facing);
        }
    }
    Ok(best)
}

/// What a camera with these axes is turned about.
fn pole(camera: &Camera, [forward, _, top]: [DVec3; 3]) -> DVec3 {
    match camera.up {
        Some(up) => up.into(),
        None if axes(forward, Some(DVec3::Z.into())).is_ok() => DVec3::Z,
        None => top,
    }
}

/// What is to fit in the picture, and how the picture is turned and shaped.
struct Contents {
    points: Vec<DVec3>,
    ball: Ball,
    axes: [DVec3; 3],
    aspect: f64,
}

impl Contents {
    /// The camera's place and lens, with what it leaves open chosen to take in the points.
    fn fit(&self, camera: &Camera) -> (DVec3, Lens) {
        match camera.position.map(DVec3::from) {
            Some(position) => (position, self.lens_from(position, camera.projection)),
            None => self.place(camera),
        }
    }

    /// What is past the brim of the picture from this place, on each side.
    fn walls(&self, (position, lens): (DVec3, Lens)) -> [Wall; 4] {
        let [forward, right, up] = self.axes;
        let (slope, half_height) = match lens {
            Lens::Perspective(fov) => ((fov / 2.0).to_radians().tan(), 0.0),
            Lens::Orthographic(height) => (0.0, height / 2.0),
        };
        [right / self.aspect, -right / self.aspect, up, -up].map(|side| {
            let normal = side / BRIM - slope * forward;
            let offset = normal.dot(position) + half_height;
            Wall { normal, offset }
        })
    }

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
