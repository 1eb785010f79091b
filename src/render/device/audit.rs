//! Checking a GPU's picture on the CPU, as [other answers](crate::cast::audit) are.
//!
//! Hits, misses and depths are proven, so one that is wrong gives the device up. Colours are not: at
//! a shadow's edge, the two sides' rays may fall differently. It takes many wrong ones.

use glam::{DQuat, DVec3};

use super::rest::centre;
use super::{Draft, design};
use crate::cast::audit::{Tangent, probe};
use crate::cast::{Gpu, Planes, RayGrid, Sample, Sampling};
use crate::float::power_of_two;
use crate::render::Renderer;
use crate::render::antialias::differ;
use crate::render::painter::Painter;
use crate::render::picture::Picture;
use crate::render::shot::Shot;
use crate::{Engine, Scene};

/// The longer side of the small copy of a picture that is a trial, in pixels.
const TRIAL_SIDE: u32 = 32;

/// Checks the pixels of which a draft makes claims. `None` if the device is given up.
pub(super) fn audit(gpu: &Gpu, view: (&Scene, &Shot), draft: &Draft) -> Option<()> {
    let (are_right, colors) = compare(view, draft);
    gpu.judge(are_right && mostly_agree(colors))
}

/// Tests new kernels: on a small copy of the picture, and on an outline of each of the surfaces with these
/// places, from so close that every pass must take part. `None` if the device is given up, and
/// otherwise whether it decided a ray that it had to search.
pub(super) fn trial(
    gpu: &Gpu,
    renderer: &Renderer<'_>,
    (scene, shot): (&Scene, &Shot),
    places: &[usize],
) -> Option<bool> {
    let quiet = Renderer {
        progress: &|_| {},
        is_cancelled: &|| false,
        ..*renderer
    };
    let mut has_searched = false;
    let mut draft = |renderer: &Renderer<'_>, shot: &Shot| {
        let design = design(renderer, scene, shot);
        let drawing = renderer
            .engine
            .drawing(gpu, &shot.surfaces, &shot.grid, &design)?;
        let draft = Draft::new(renderer, &drawing, (shot, &design), |_| Sampling::ALL)?;
        has_searched |= drawing.has_searched();
        Some(draft)
    };
    let through = |grid| Shot {
        grid,
        ..shot.clone()
    };

    let tangents = places
        .iter()
        .filter_map(|&place| probe(&shot.surfaces[place], 16).1.pop());
    for close in tangents.map(close_up).map(through) {
        if let Some(draft) = draft(
            &Renderer {
                samples: 1,
                ..quiet
            },
            &close,
        ) {
            gpu.judge(compare((scene, &close), &draft).0)?;
        }
    }

    let (mut grid, longer) = (shot.grid, shot.grid.size[0].max(shot.grid.size[1]));
    grid.size = grid.size.map(|side| (side * TRIAL_SIDE).div_ceil(longer));
    let (small, auditor) = (through(grid), Engine::auditor());
    let quiet = Renderer {
        samples: quiet.samples.min(4),
        ..quiet
    };
    if let Some(draft) = draft(&quiet, &small) {
        gpu.judge(compare((scene, &small), &draft).0)?;
        let on_host = Renderer {
            engine: &auditor,
            ..quiet
        };
        if let [Ok(claim), Ok(truth)] = [
            draft.finish(&on_host, (scene, &small)),
            on_host.trace(scene, &small),
        ] {
            let corner = truth.pixel(0);
            let pairs = (0..truth.colors().len()).map(|at| [claim.pixel(at), truth.pixel(at)]);
            gpu.judge(mostly_agree(
                pairs.filter(|pair| *pair != [corner; 2]).collect(),
            ))?;
        }
    }
    gpu.is_sound().then_some(has_searched)
}

/// A few parallel rays about a tangent, across which the outline runs aslant.
fn close_up(
    Tangent {
        point,
        normal,
        direction,
        size,
    }: Tangent,
) -> RayGrid {
    let up = DQuat::from_axis_angle(direction, 0.3) * normal;
    let axes = [direction, direction.cross(up), up];
    RayGrid::orthographic(
        point - direction * size / 16.0,
        axes,
        size * power_of_two(-34),
        [8; 2],
    )
}

/// Whether each claim is right. And of those pixels that show a surface and have only their centre's
/// colour, that colour beside the CPU's.
fn compare((scene, shot): (&Scene, &Shot), draft: &Draft) -> (bool, Vec<[[u8; 4]; 2]>) {
    let (engine, width) = (Engine::auditor(), shot.grid.size[0] as usize);
    let (points, mut samples, mut lights) = (
        Vec::from_iter(draft.claims.iter().map(|&(pixel, _)| centre(pixel, width))),
        Vec::new(),
        Vec::new(),
    );
    let renderer = Renderer::new(&engine);
    // If the CPU cannot draw the scene, it says why when it is asked to.
    let Ok(painter) = Painter::new(&renderer, scene, shot) else {
        return (true, Vec::new());
    };
    if painter
        .trace(&points, 1, &mut samples, &mut lights)
        .is_err()
    {
        return (true, Vec::new());
    }

    let [constant, slope] = shot.grid.tolerance();
    let is_right = |((&(_, t), [x, y]), sample): ((&(usize, f64), [f64; 2]), &Sample)| {
        let truth = sample.depth / DVec3::from(shot.grid.ray(x, y).direction).length();
        // Each is within half of the tolerance, but for a few roundings.
        t == truth
            || (t - truth).abs()
                <= 1.01 * (constant + slope * t.min(truth)) + t.min(truth) * power_of_two(-48)
    };
    let are_right = draft.claims.iter().zip(points).zip(&samples).all(is_right);

    let mut own = Picture::blank(
        [1, 1],
        Planes {
            alpha: draft.picture.alpha().is_some(),
            ..Planes::default()
        },
    );
    let band = &mut own.bands(1)[0];
    let is_plain = |pixel| {
        !draft.rest.claimed.contains(pixel) && draft.rest.undecided.binary_search(&pixel).is_err()
    };
    let shown = draft
        .claims
        .iter()
        .zip(lights)
        .filter(|&(&(pixel, t), _)| t.is_finite() && is_plain(pixel));
    let colors = shown.map(|(&(pixel, _), light)| {
        band.set(0, &[light], &painter.encoder);
        [draft.picture.pixel(pixel), band.get(0)]
    });
    (are_right, colors.collect())
}

/// Whether no more than three pairs, or a quarter of them, are far apart.
fn mostly_agree(pairs: Vec<[[u8; 4]; 2]>) -> bool {
    pairs.iter().filter(|&&[a, b]| differ(a, b)).count() <= (pairs.len() / 4).max(3)
}
