//! What a camera is to take in, and the points of it that must show.
//!
//! A box round the surfaces would frame them loosely, so a small trial picture finds the points that
//! are seen. Its rays pass by a spike or a speck, which subdivision then finds outside the frame.

use std::f64::consts::TAU;

use glam::{DQuat, DVec3};

use super::extent::{Ball, extent};
use super::overlay::Overlays;
use crate::cast::RayGrid;
use crate::scene::MAX_LENGTH;
use crate::surface::{MANY, Reach};
use crate::{Backend, Engine, Error, Surface};

/// Pixels a side of the trial picture, and of the one that only asks whether the surfaces face it.
const TRIAL_SIDE: u32 = 192;
const GLIMPSE_SIDE: u32 = 48;

/// A trial picture with fewer hits than this says little.
const FEWEST_HITS: usize = 16;

/// From how many sides a subject is looked at before it is turned, and at how many angles it is
/// then made to fit.
const TRIAL_SIDES: u32 = 4;
const FITTED_ANGLES: u32 = 24;

/// The scenes of some frames, which one camera is to show.
pub(super) struct Subject<'a> {
    frames: Vec<Frame<'a>>,
    pub ball: Ball,
}

struct Frame<'a> {
    overlays: &'a Overlays<'a>,
    confined: &'a [(Surface, Reach)],
    surfaces: Vec<Surface>,
}

/// A full turn of the subject.
#[derive(Clone, Copy)]
pub(super) struct Turntable {
    pub pivot: DVec3,
    pub pole: DVec3,
}

/// The half-space in which `normal . point > offset`.
pub(super) struct Wall {
    pub normal: DVec3,
    pub offset: f64,
}

impl<'a> Subject<'a> {
    /// Of the scenes of these overlays, of which there is one at least.
    pub fn new(frames: &'a [Overlays<'a>]) -> Result<Self, Error> {
        let frame = |overlays: &'a Overlays<'a>| {
            let confined = overlays.scene.confined()?;
            let surfaces = confined
                .iter()
                .map(|(surface, _)| surface.clone())
                .collect();
            Ok(Frame {
                overlays,
                confined,
                surfaces,
            })
        };
        let frames = Result::<Vec<_>, Error>::from_iter(frames.iter().map(frame))?;
        let surfaces = Vec::from_iter(frames.iter().flat_map(|frame| frame.surfaces.clone()));
        let curves = frames.iter().map(|frame| frame.overlays.curve_points());
        Ok(Self {
            ball: Ball::holding(extent(
                &surfaces,
                &Result::<Vec<_>, _>::from_iter(curves)?.concat(),
            )),
            frames,
        })
    }

    /// How squarely the first frame faces a camera with these axes: the mean cosine over its pixels.
    pub fn facing(&self, axes: [DVec3; 3]) -> Result<f64, Error> {
        let hits = trial(&self.frames[0], self.ball, axes, GLIMPSE_SIDE)?;
        let cosines = hits.iter().map(|(_, normal)| normal.dot(axes[0]).abs());
        Ok(cosines.sum::<f64>() / hits.len().max(FEWEST_HITS) as f64)
    }

    /// The points that a camera with these axes sees, wherever a turntable takes them.
    pub fn points(&self, axes: [DVec3; 3], table: Option<Turntable>) -> Result<Vec<DVec3>, Error> {
        let Ball { center, radius } = self.ball;
        let mut points = Vec::new();
        for frame in &self.frames {
            points.extend(frame.overlays.thin_points(&frame.surfaces)?);
            let curves = frame.overlays.curve_points()?;
            points.extend(&curves);
            points.extend(
                frame
                    .overlays
                    .axes(&frame.surfaces)?
                    .iter()
                    .flat_map(|axes| axes.ends())
                    .flatten(),
            );
            for turn in turns(table, TRIAL_SIDES) {
                let axes = axes.map(|axis| turn * axis);
                let hits = trial(frame, self.ball, axes, TRIAL_SIDE)?;
                if hits.len() < FEWEST_HITS
                    && (curves.len() < FEWEST_HITS || !frame.surfaces.is_empty())
                {
                    let ends = |axis: DVec3| [center - radius * axis, center + radius * axis];
                    points.extend(axes.into_iter().flat_map(ends));
                }
                points.extend(hits.into_iter().map(|(point, _)| point));
            }
        }
        Ok(carried(points, table))
    }

    /// For each surface that is not cut, the point that goes furthest past these walls, if one does;
    /// wherever a turntable takes it.
    pub fn outliers(&self, walls: &[Wall], table: Option<Turntable>) -> Vec<DVec3> {
        let pivot = table.map_or(DVec3::ZERO, |table| table.pivot);
        let turned = |turn: DQuat| {
            walls.iter().map(move |wall| {
                let normal = turn * wall.normal;
                let offset = wall.offset + (normal - wall.normal).dot(pivot);
                Wall { normal, offset }
            })
        };
        let walls = Vec::from_iter(turns(table, FITTED_ANGLES).flat_map(turned));
        let highest = |[min, max]: [DVec3; 2]| {
            let past = |wall: &Wall| {
                (wall.normal * min).max(wall.normal * max).element_sum() - wall.offset
            };
            walls.iter().map(past).fold(f64::NEG_INFINITY, f64::max)
        };
        let confined = self.frames.iter().flat_map(|frame| frame.confined);
        let whole = confined.filter(|(_, reach)| *reach != Reach::Cut);
        carried(
            whole
                .filter_map(|(surface, _)| {
                    surface.outlier(highest, self.frames[0].confined.len() >= MANY)
                })
                .collect(),
            table,
        )
    }
}

/// A full turn in this many steps; with no turntable, just the first.
fn turns(table: Option<Turntable>, steps: u32) -> impl Iterator<Item = DQuat> {
    let (pole, count) = table.map_or((DVec3::Z, 1), |table| (table.pole.normalize(), steps));
    let step = TAU / f64::from(steps);
    (0..count).map(move |index| DQuat::from_axis_angle(pole, step * f64::from(index)))
}

fn carried(points: Vec<DVec3>, table: Option<Turntable>) -> Vec<DVec3> {
    let Some(Turntable { pivot, .. }) = table else {
        return points;
    };
    let turned = |turn: DQuat| {
        points
            .iter()
            .map(move |&point| pivot + turn * (point - pivot))
    };
    turns(table, FITTED_ANGLES).flat_map(turned).collect()
}

/// The points of a frame's surfaces that are seen from far away along the first axis, with their normals.
fn trial(
    frame: &Frame<'_>,
    Ball { center, radius }: Ball,
    axes: [DVec3; 3],
    side: u32,
) -> Result<Vec<(DVec3, DVec3)>, Error> {
    if center.abs().max_element() + radius > MAX_LENGTH {
        return Err(Error::Scene(format!(
            "the surfaces reach past the limit of {MAX_LENGTH:e} for a picture"
        )));
    }
    let grid = RayGrid::orthographic(
        center - 1.5 * radius * axes[0],
        axes,
        2.0 * radius,
        [side; 2],
    );
    // An engine of its own makes the camera the same on every backend, and keeps these rays out of
    // the caller's statistics.
    let engine = Engine::new(Backend::Cpu)?;
    let view = engine.view(&frame.surfaces, &grid);
    let rows = view.band_rows();

    let mut parts = vec![Vec::new(); side.div_ceil(rows) as usize];
    let bands = ((0..).step_by(rows as usize).zip(&mut parts))
        .map(|(top, part)| (top..side.min(top + rows), (top, part)));
    view.sweep(
        bands,
        || Ok(frame.overlays.watch.check()?),
        |(top, part), samples| {
            let hits = ((top * side..).zip(samples)).filter(|(_, sample)| sample.depth.is_finite());
            part.extend(hits.map(|(pixel, sample)| {
                let [x, y] = [pixel % side, pixel / side].map(|index| f64::from(index) + 0.5);
                let point = grid.ray(x, y).at(sample.depth);
                (
                    DVec3::from(point),
                    DVec3::from(sample.normal.map(f64::from)),
                )
            }));
            Ok(())
        },
    )?;
    Ok(parts.concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algebra::Watch;
    use crate::{Scene, ThinParts};

    #[test]
    fn a_trial_picture_heeds_cancellation() {
        let scene = Scene::from(Surface::new("x^4 + y^4 + z^4 = 1").unwrap());
        let watch = Watch::new(&|| true);
        let frames = [Overlays::new(&scene, ThinParts::Off, None, watch)];
        let facing = Subject::new(&frames).unwrap().facing(DVec3::AXES);
        assert!(matches!(facing, Err(Error::Cancelled)));
    }
}
