//! A picture that a GPU draws.

mod audit;
mod rest;

use glam::DVec3;
use rayon::prelude::*;
use web_time::Instant;

use self::rest::Rest;
use super::lighting::{self, Lighting, Source};
use super::picture::{Band, Picture};
use super::shot::Shot;
use super::{Renderer, antialias, mask, tracer};
use crate::cast::{Design, Drawing, Gpu, Lamp, Material, Sampling, Strip, Work};
use crate::scene::Shading;
use crate::{Error, Scene};

/// What a device has drawn.
struct Draft {
    picture: Picture,
    rest: Rest,
    /// Some pixels, and `t` at the first hit of the ray through each one's centre.
    claims: Vec<(usize, f64)>,
}

/// Whether the picture should be offered to a GPU.
pub(super) fn is_wanted(renderer: &Renderer<'_>, scene: &Scene, shot: &Shot) -> bool {
    let pixels = shot.grid.size[0] as usize * shot.grid.size[1] as usize;
    let sky = (scene.occlusion).map_or(0, |occlusion| occlusion.samples as usize);
    // About half the pixels show a surface.
    let rays = pixels.saturating_add((pixels / 2).saturating_mul(sky));
    (renderer.engine).wants_gpu(Work::Picture, &shot.surfaces, rays)
}

/// `None` if there is no device, the scene is not for one, or all have failed.
pub(super) fn draw(
    renderer: &Renderer<'_>,
    scene: &Scene,
    shot: &Shot,
) -> Option<Result<Picture, Error>> {
    renderer.engine.offer(|gpu| {
        let design = design(renderer, scene, shot);
        let drawing = tried(gpu, renderer, (scene, shot), &design)?;
        let start = Instant::now();
        let Some(draft) = Draft::new(renderer, &drawing, (shot, &design), |pixels| {
            gpu.sampling(pixels)
        }) else {
            return gpu.is_sound().then_some(Err(Error::Cancelled));
        };
        audit::audit(gpu, (scene, shot), &draft)?;
        drawing.count();
        Some(draft.finish(renderer, (scene, shot)).map(|mut picture| {
            (renderer.progress)(1.0);
            picture.tracing_time = start.elapsed();
            picture
        }))
    })
}

/// Compiles and tests the kernels that [`draw`] will need.
pub(super) fn prepare(renderer: &Renderer<'_>, scene: &Scene, shot: &Shot) {
    (renderer.engine)
        .offer(|gpu| tried(gpu, renderer, (scene, shot), &design(renderer, scene, shot)).map(drop));
}

fn tried<'a>(
    gpu: &'a Gpu,
    renderer: &Renderer<'a>,
    (scene, shot): (&Scene, &Shot),
    design: &'a Design,
) -> Option<Drawing<'a>> {
    let drawing = renderer
        .engine
        .drawing(gpu, &shot.surfaces, &shot.grid, design)?;
    drawing.try_once(|places| audit::trial(gpu, renderer, (scene, shot), places))?;
    Some(drawing)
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

impl Draft {
    /// `sampling` chooses among a strip's pixels. `None` if the device fails, or the work is cancelled.
    fn new(
        renderer: &Renderer<'_>,
        drawing: &Drawing<'_>,
        (shot, design): (&Shot, &Design),
        sampling: impl Fn(usize) -> Sampling,
    ) -> Option<Self> {
        let size @ [width, height] = shot.grid.size;
        let (mut picture, mut rest, mut claims) = (
            Picture::blank(size, design.wanted),
            Rest::default(),
            Vec::new(),
        );
        let rows = drawing.strips().next().map_or(height, |rows| rows.end);
        for mut band in picture.bands(rows) {
            let (top, rows) = (band.rows.start as usize, band.rows.clone());
            let go_on = |share: f64| {
                (renderer.progress)((top as f64 + share * rows.len() as f64) / f64::from(height));
                !(renderer.is_cancelled)()
            };
            drawing.draw(rows.clone(), sampling(band.colors.len()), &go_on, |strip| {
                copy(&strip, &mut band);
                let first = top * width as usize;
                rest.undecided.extend(mask::pixels(strip.undecided, first));
                rest.pending.extend(mask::pixels(strip.deferred, first));
                rest.claimed.0.extend(strip.claimed);
                claims.extend(strip.audited().map(|(pixel, t)| (first + pixel, t)));
            })?;
            rest.cuts.extend((top > 0).then_some(top));
            let rows = band.depth.par_chunks_mut(width as usize).zip(rows);
            rows.for_each(|(depths, j)| into_distances(depths, j, shot));
        }
        Some(Self {
            picture,
            rest,
            claims,
        })
    }

    fn finish(mut self, renderer: &Renderer<'_>, view: (&Scene, &Shot)) -> Result<Picture, Error> {
        self.rest.finish(renderer, view, &mut self.picture)?;
        Ok(self.picture)
    }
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
