//! From positions in the picture to light, by the cheapest way that the scene allows.

use glam::{Vec3A, Vec4};

use super::Renderer;
use super::lighting::{self, Lighting};
use super::picture::Band;
use super::shading::{Points, Shader, is_singular};
use super::shot::Shot;
use super::srgb::Encoder;
use super::tracer::Tracer;
use crate::cast::{Sample, View};
use crate::{Error, Scene};

pub(super) struct Painter<'a> {
    pub view: View<'a>,
    pub encoder: Encoder,
    method: Method<'a>,
    background: Vec4,
    is_cancelled: &'a (dyn Fn() -> bool + Sync),
}

enum Method<'a> {
    /// A sample's normal says all.
    Plain(Shader),
    Traced(Box<Tracer<'a>>),
}

impl<'a> Painter<'a> {
    pub fn new(renderer: &Renderer<'a>, scene: &'a Scene, shot: &'a Shot) -> Result<Self, Error> {
        let lighting = Lighting::new(scene, shot);
        // The plain shader cuts highlights off at white.
        let method = match Shader::new(scene, shot, &lighting).filter(|_| !renderer.planes.linear) {
            Some(shader) => Method::Plain(shader),
            None => Method::Traced(Tracer::new(renderer, scene, shot, lighting)?.into()),
        };
        let grid = match &method {
            Method::Traced(tracer) if tracer.leaves_samples() => shot.grid.fine(),
            _ => shot.grid,
        };
        Ok(Self {
            view: renderer.engine.view(&shot.surfaces, &grid),
            encoder: Encoder::new(),
            method,
            background: lighting::background(scene),
            is_cancelled: renderer.is_cancelled,
        })
    }

    /// Colours a band from its view's samples through the pixels' centres. Returns the indices in
    /// the picture of the pixels that show a singular point.
    pub fn fill(&self, band: &mut Band, samples: &[Sample]) -> Result<Vec<usize>, Error> {
        let width = samples.len() / band.rows.len();
        let centre = |i: usize, j: u32| [f64::from(i as u32) + 0.5, f64::from(j) + 0.5];
        let singular = match &self.method {
            Method::Plain(shader) => {
                let mut has_singular = false;
                let background = self.encoder.encode(Vec3A::from_vec4(self.background));
                let rows = band.colors.chunks_mut(width).zip(samples.chunks(width));
                for (j, (colors, samples)) in band.rows.clone().zip(rows) {
                    colors.fill(background);
                    has_singular |= shader.shade(samples, Points::Row(j), |i, light| {
                        colors[i] = self.encoder.encode(light.into())
                    });
                }
                singular(samples, has_singular)
            }
            Method::Traced(tracer) => {
                let rows = band.rows.clone();
                let points =
                    Vec::from_iter(rows.flat_map(|j| (0..width).map(move |i| centre(i, j))));
                let mut lights = vec![self.background; samples.len()];
                let singular = tracer.cover(&points, samples, 1, &mut lights)?;
                for (index, light) in lights.into_iter().enumerate() {
                    band.set(index, &[light], &self.encoder);
                }
                singular
            }
        };
        let first = band.rows.start as usize * width;
        Ok(Vec::from_iter(
            singular.into_iter().map(|index| first + index),
        ))
    }

    /// Whether a pixel looks as one does whose ray met nothing.
    pub fn is_background(&self, [r, g, b, alpha]: [u8; 4]) -> bool {
        match self.background.w {
            0.0 => alpha == 0,
            _ => [r, g, b] == self.encoder.encode(Vec3A::from_vec4(self.background)),
        }
    }

    /// Replaces `samples` and `lights` with those at these points, which come `per_pixel` to a
    /// pixel. A light's colour is multiplied by its alpha. Returns the indices of the samples that see
    /// a singular point.
    pub fn trace(
        &self,
        points: &[[f64; 2]],
        per_pixel: usize,
        samples: &mut Vec<Sample>,
        lights: &mut Vec<Vec4>,
    ) -> Result<Vec<usize>, Error> {
        self.go_on()?;
        self.view.trace_points(points, samples)?;
        lights.clear();
        lights.resize(samples.len(), self.background);
        match &self.method {
            Method::Plain(shader) => {
                let has_singular = shader.shade(samples, Points::Listed(points), |index, light| {
                    lights[index] = Vec3A::from(light).extend(1.0)
                });
                Ok(singular(samples, has_singular))
            }
            Method::Traced(tracer) => tracer.cover(points, samples, per_pixel, lights),
        }
    }

    pub fn go_on(&self) -> Result<(), Error> {
        match (self.is_cancelled)() {
            true => Err(Error::Cancelled),
            false => Ok(()),
        }
    }
}

/// The indices of the samples that are hits with no normal, if there may be any.
fn singular(samples: &[Sample], may_be_any: bool) -> Vec<usize> {
    let suspects = 0..if may_be_any { samples.len() } else { 0 };
    Vec::from_iter(suspects.filter(|&index| is_singular(&samples[index])))
}
