//! Short tests of a device against exact answers, one for each kind of kernel.
//!
//! The proofs assume that the driver keeps WGSL's rules. These cannot show that it does, but they
//! catch one that miscompiles the kernels or computes in lower precision. Each gives the device up
//! if a kernel claims anything false, or decides too little.

use fearless_simd::Level;
use glam::DVec3;

use super::layout::{Job, PackedChord, PackedSpan};
use super::source::Kernel;
use super::submit::Work;
use super::{Gpu, Motif, Record};
use crate::cast::beam::Beam;
use crate::cast::cpu::in_lanes;
use crate::cast::exact::{self, Shape};
use crate::cast::frustum::Frustum;
use crate::cast::intake::Intake;
use crate::cast::party::Party;
use crate::cast::sheet::{Patch, TILE};
use crate::cast::span::{self, FINE_GRAIN};
use crate::cast::upcoming::Upcoming;
use crate::cast::{Query, Ray, RayGrid};
use crate::roots::Bracket;
use crate::surface::Extent;
use crate::{Bounds, Surface};

/// One of the tests, in which the device is handed the wrong surface.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::cast) enum Sabotage {
    LocalForms,
    WholeForms,
}

/// A ray, and the bracket in `t` that a kernel gave it.
type Claim = (Ray, [f64; 2]);

/// Half the side of the camera's picture, in pixels.
const HALF_SIDE: u32 = 256;

/// For a newly opened device. Most pictures then need no other shader.
pub(in crate::cast) fn test_local_forms(gpu: &Gpu) {
    judge(gpu, pixels(gpu, &shown(gpu, Sabotage::LocalForms)));
}

/// For a device that is about to restrict a whole form for the first time.
pub(super) fn test_whole_forms(gpu: &Gpu) {
    judge(gpu, spans(gpu, &shown(gpu, Sabotage::WholeForms)));
}

fn cubic(constant: &str) -> Surface {
    let surface = Surface::new(&format!("x^2 + y^2 + z^3 - z - {constant}"));
    (surface.and_then(|s| s.within(Bounds::ball(4.0)))).expect("a valid surface")
}

fn shown(gpu: &Gpu, test: Sabotage) -> Surface {
    cubic(if gpu.sabotage == Some(test) {
        "6.01"
    } else {
        "6"
    })
}

/// A camera, and points in its picture. Its middle ray touches the surface at `y = sqrt(6)`, where
/// `z^3 = z`. The others close in on that from both sides, to beyond what plain `f32` can tell.
fn grazing_rays() -> (RayGrid, impl Iterator<Item = [f64; 2]>) {
    let (position, half) = (DVec3::new(-5.0, 6_f64.sqrt(), 1.0), f64::from(HALF_SIDE));
    let grid = RayGrid::orthographic(position, DVec3::AXES, 2.0, [2 * HALF_SIDE; 2]);
    (
        grid,
        (0..48).map(move |i| [half + half * (-0.75_f64).powi(i), half]),
    )
}

fn pixels(gpu: &Gpu, surface: &Surface) -> Option<Vec<Claim>> {
    let (placement, (grid, points)) = (surface.placement()?, grazing_rays());
    let Extent::Within(region) = &placement.extent else {
        return None;
    };
    let beam = &Beam::new(&grid, placement, region)?;
    let frustum = Frustum::new(&placement.form, beam)?;
    let motif = Motif {
        level: Level::new(),
        placement,
        beam,
        frustum: Some(&frustum),
    };
    // The points alone, and then the tile about the middle ray.
    let corner = [f64::from(HALF_SIDE - TILE / 2) + 0.5; 2];
    let mut claims = Vec::new();
    for (firsts, side) in [(Vec::from_iter(points), 1), (vec![corner], TILE)] {
        let patch = |&first| Patch {
            first,
            ray: 0,
            start: -1.0,
        };
        let patches = Vec::from_iter(firsts.iter().map(patch));
        let positions = patches.iter().flat_map(|patch| patch.positions(side));
        let mut records = Record::blanks(patches.len() * (side * side) as usize);
        gpu.search_beam(motif, (&patches, side), &mut records)?;
        for ([x, y], record) in positions.zip(records) {
            let Bracket { lo, hi } = record.bracket();
            claims.push((
                grid.ray(x, y),
                [lo, hi].map(|s| beam.t_mid + s * beam.t_half),
            ));
        }
    }
    Some(claims)
}

fn spans(gpu: &Gpu, surface: &Surface) -> Option<Vec<Claim>> {
    let (placement, (grid, points)) = (surface.placement()?, grazing_rays());
    let rays = Vec::from_iter(points.map(|[x, y]| grid.ray(x, y)));
    let mut intake = Intake::new(&rays, Upcoming::nothing());
    let mut party = Party::default();
    in_lanes!(Level::new(), zero: f64s => {
        span::set_out(zero, placement, (&mut intake, &Vec::from_iter(0..rays.len() as u32)), &mut party)
    });
    // Each is searched as a span, and again as a chord.
    let search = |work: &Work<'_>| {
        let spans = party.spans().map(|span| PackedSpan::new(&span));
        let chords = (party.spans()).map(|span| PackedChord::new([span.point, span.direction]));
        let slack = party.spans().map(|span| span.slack).fold(0.0, f64::max);
        Ok([
            work.search(spans, rays.len(), |count| Job::spans(count, FINE_GRAIN))?,
            work.search(chords, rays.len(), |count| Job::chords(count, slack))?,
        ])
    };
    let found = gpu.attempt(placement, Kernel::Whole, search)?;
    let walks = party.columns();
    let claims =
        (found.iter().flat_map(|records| records.iter().enumerate())).map(|(at, record)| {
            let Bracket { lo, hi } = record.bracket();
            (
                rays[walks.ray[at] as usize],
                [lo, hi].map(|s| walks.t_mid[at] + s * walks.t_half[at]),
            )
        });
    Some(claims.collect())
}

fn judge(gpu: &Gpu, claims: Option<Vec<Claim>>) {
    if let Err(cause) = claims.ok_or("no answer").and_then(|claims| check(&claims)) {
        gpu.fail(&format!("it failed its self-test: {cause}"));
    }
}

fn check(claims: &[Claim]) -> Result<(), &'static str> {
    let surface = cubic("6");
    let shapes = [Shape {
        polynomial: surface.polynomial(),
        bounds: surface.bounds(),
    }];
    let mut decided = 0;
    for (ray, [lo, hi]) in claims {
        let mut hits = Vec::new();
        exact::cast(&shapes, ray, Query::First, &mut hits);
        let root = hits.first().map_or(f64::INFINITY, |hit| hit.t);
        if !(*lo..=*hi).contains(&root) {
            return Err("a wrong answer");
        }
        decided += usize::from(lo.is_infinite() || hi.is_finite());
    }
    (2 * decided > claims.len())
        .then_some(())
        .ok_or("too few rays were decided")
}
