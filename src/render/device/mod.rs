//! A picture that a GPU draws, and the few pixels of it that are left to the CPU.

use std::time::Instant;

use glam::DVec3;
use rayon::prelude::*;

use super::antialias::{self, differ};
use super::framing::Shot;
use super::lighting::{self, Lighting, Source};
use super::mask::{self, Mask};
use super::painter::Painter;
use super::picture::{Band, Picture};
use super::{Renderer, seam, tracer};
use crate::cast::{Design, Drawing, Lamp, Material, Strip};
use crate::scene::Shading;
use crate::{Backend, Error, Scene};

/// If more than one pixel in this many is left, the CPU's own prepass repays its cost.
const MANY: usize = 64;

/// What the device has left undone. Pixels are given by their indices in the picture.
struct Rest {
    /// Those whose centre is undecided, ascending.
    undecided: Vec<usize>,
    /// Those that are still to be drawn again, and those that are or have been.
    pending: Vec<usize>,
    claimed: Mask,
    /// The first row of each strip but the first.
    cuts: Vec<usize>,
}

/// `None` if there is no device, the scene is not for one, or it has failed.
pub(super) fn draw(
    renderer: &Renderer<'_>,
    scene: &Scene,
    shot: &Shot,
) -> Result<Option<Picture>, Error> {
    if renderer.engine.backend() != Backend::Gpu {
        return Ok(None);
    }
    let design = design(renderer, scene, shot);
    let Some(drawing) = renderer.engine.drawing(&shot.surfaces, &shot.grid, &design) else {
        return Ok(None);
    };
    let (start, mut picture) = (Instant::now(), Picture::blank(scene.size(), design.wanted));
    let Some(rest) = draw_strips(renderer, &drawing, shot, &mut picture)? else {
        return Ok(None);
    };
    drawing.count();
    rest.finish(renderer, (scene, shot), &mut picture)?;
    (renderer.progress)(1.0);
    picture.tracing_time = start.elapsed();
    Ok(Some(picture))
}

fn design(renderer: &Renderer<'_>, scene: &Scene, shot: &Shot) -> Design {
    let lighting = Lighting::new(scene, shot);
    let lamp = |lamp: &lighting::Lamp| {
        let (Source::Towards(place) | Source::At(place)) = lamp.source;
        Lamp {
            place,
            is_point: matches!(lamp.source, Source::At(_)),
            color: lamp.color,
            casts_shadows: lamp.casts_shadows,
        }
    };
    let material = |material: crate::scene::Material| Material {
        color: lighting.linear(material).color,
        diffuse: material.diffuse,
        specular: material.specular,
        shininess: material.shininess,
        opacity: material.opacity,
    };
    let materials = (scene.materials.iter()).map(|sides| [sides.front, sides.back].map(material));
    Design {
        is_surfer: scene.shading == Shading::Surfer,
        ambient: lighting.ambient,
        lamps: lighting.lamps.iter().map(lamp).collect(),
        materials: materials.collect(),
        background: lighting::background(scene),
        occlusion: tracer::occlusion(scene, shot),
        places: antialias::places(renderer.samples),
        wanted: renderer.planes_of(scene),
    }
}

/// `None` if the device has failed.
fn draw_strips(
    renderer: &Renderer<'_>,
    drawing: &Drawing<'_>,
    shot: &Shot,
    picture: &mut Picture,
) -> Result<Option<Rest>, Error> {
    let [width, height] = picture.size();
    let mut rest = Rest {
        undecided: Vec::new(),
        pending: Vec::new(),
        claimed: Mask(Vec::new()),
        cuts: Vec::new(),
    };
    let rows = drawing.strips().next().map_or(height, |rows| rows.end);
    for mut band in picture.bands(rows) {
        let (top, rows) = (band.rows.start as usize, band.rows.clone());
        let go_on = |share: f64| {
            (renderer.progress)((top as f64 + share * rows.len() as f64) / f64::from(height));
            !(renderer.is_cancelled)()
        };
        let drawn = drawing.draw(rows.clone(), &go_on, |strip| {
            copy(&strip, &mut band);
            let first = top * width as usize;
            rest.undecided.extend(mask::pixels(strip.undecided, first));
            rest.pending.extend(mask::pixels(strip.deferred, first));
            rest.claimed.0.extend(strip.claimed);
        });
        if drawn.is_none() {
            return (!(renderer.is_cancelled)())
                .then_some(None)
                .ok_or(Error::Cancelled);
        }
        rest.cuts.extend((top > 0).then_some(top));
        let rows = band.depth.par_chunks_mut(width as usize).zip(rows);
        rows.for_each(|(depths, j)| into_distances(depths, j, shot));
    }
    Ok(Some(rest))
}

/// In place of depths, it leaves `t`.
fn copy(strip: &Strip<'_>, band: &mut Band<'_>) {
    band.colors.copy_from_slice(strip.colors);
    band.alpha.copy_from_slice(strip.alpha);
    band.linear.copy_from_slice(strip.linear);
    band.normals.copy_from_slice(strip.normals);
    for (depth, t) in band.depth.iter_mut().zip(strip.ts()) {
        *depth = t;
    }
}

fn into_distances(ts: &mut [f64], row: u32, shot: &Shot) {
    for (i, t) in (0_u32..).zip(ts).filter(|(_, t)| t.is_finite()) {
        let ray = shot.grid.ray(f64::from(i) + 0.5, f64::from(row) + 0.5);
        *t *= DVec3::from(ray.direction).length();
    }
}

impl Rest {
    /// Finishes the picture on the CPU.
    fn finish(
        mut self,
        renderer: &Renderer<'_>,
        (scene, shot): (&Scene, &Shot),
        picture: &mut Picture,
    ) -> Result<(), Error> {
        let is_smoothed = renderer.samples > 1;
        let left = self.undecided.len() + self.pending.len() * renderer.samples as usize;
        if left == 0 && (self.cuts.is_empty() || !is_smoothed) {
            return Ok(());
        }
        let engine = renderer
            .engine
            .on_host(left * MANY < picture.colors().len());
        let renderer = Renderer {
            engine: &engine,
            ..*renderer
        };
        let painter = Painter::new(&renderer, scene, shot)?;

        let shares = picture.shares(painter.view.band_rows(), &self.undecided);
        let width = shot.grid.size[0] as usize;
        let centres = |(band, pixels)| draw_centres(&painter, band, pixels, width);
        let singular = shares.into_par_iter().with_max_len(1).map(centres);
        let singular: Vec<Vec<usize>> = singular.collect::<Result<_, _>>()?;
        seam::mend(&painter, picture, &mut singular.concat());
        if is_smoothed {
            self.mark_edges(picture);
            let marks = (self.pending, self.claimed);
            antialias::smooth(&painter, renderer.samples, picture, marks, &|_| {})?;
        }
        Ok(())
    }

    /// Compares the neighbours that the device could not.
    fn mark_edges(&mut self, picture: &mut Picture) {
        let size @ [width, height] = picture.size();
        let (whole, width) = (&picture.bands(height)[0], width as usize);
        let beside = |&pixel: &usize| seam::beside(pixel, size).map(move |other| [pixel, other]);
        let across =
            |&row: &usize| (row * width..(row + 1) * width).map(|pixel| [pixel, pixel - width]);
        let pairs =
            (self.undecided.iter().flat_map(beside)).chain(self.cuts.iter().flat_map(across));
        let edges = pairs
            .filter(|&[a, b]| differ(whole.get(a), whole.get(b)))
            .flatten();
        self.pending
            .extend(edges.filter(|&pixel| self.claimed.insert(pixel)));
    }
}

/// Draws these pixels of a band from their centres, and returns those that show a singular point.
fn draw_centres(
    painter: &Painter<'_>,
    mut band: Band<'_>,
    pixels: &[usize],
    width: usize,
) -> Result<Vec<usize>, Error> {
    let centre = |pixel: &usize| [pixel % width, pixel / width].map(|at| at as f64 + 0.5);
    let (points, mut samples, mut lights) = (
        Vec::from_iter(pixels.iter().map(centre)),
        Vec::new(),
        Vec::new(),
    );
    let singular = painter.trace(&points, 1, &mut samples, &mut lights)?;
    for ((pixel, sample), light) in pixels.iter().zip(samples).zip(lights) {
        let index = pixel - band.rows.start as usize * width;
        band.set(index, &[light], &painter.encoder);
        if let Some(depth) = band.depth.get_mut(index) {
            *depth = sample.depth;
        }
        if let Some(normal) = band.normals.get_mut(index) {
            *normal = sample.normal;
        }
    }
    Ok(singular.into_iter().map(|at| pixels[at]).collect())
}
