//! The arrangement against the exact ray caster, which shares none of its geometry.

use fastrand::Rng;

use super::plane::Patch;
use super::*;
use crate::algebra::{Dyadic, Eliminator, Point, Watch};
use crate::{Backend, Engine, HitKind, Ray};

/// The row or the strip of a point, among those that ascending points divide its line into.
fn place(point: &Point, among: &[Point], eliminator: &Eliminator) -> usize {
    let orders = among
        .iter()
        .map(|other| point.order(other, eliminator).unwrap());
    orders.map(|order| (order as i8 + 1) as usize).sum()
}

fn locate(complex: &Complex, [x, y]: [f64; 2]) -> Patch {
    let (eliminator, strips) = (&Eliminator::new(Watch::NEVER), &complex.plane.strips);
    let [x, y] = [x, y].map(Dyadic::from_f64);
    let events: Vec<_> = strips
        .iter()
        .skip(1)
        .step_by(2)
        .map(|s| s.x.clone())
        .collect();
    let over_x = Point::GROUND.with(&x);
    let strip = place(&over_x, &events, eliminator);
    let points = match strip % 2 {
        0 => (strips[strip].arcs_over(&x, &complex.projection.curves, eliminator)).unwrap(),
        _ => strips[strip].points.clone(),
    };
    let row = place(&over_x.with(&y), &points, eliminator);
    Patch { strip, row }
}

#[test]
fn sheets_over_random_points_are_as_many_as_a_vertical_ray_meets() {
    let file: serde_json::Value =
        serde_json::from_str(include_str!("../../tests/data/topology.json")).unwrap();
    let (mut rng, engine) = (Rng::with_seed(0), Engine::new(Backend::Exact).unwrap());
    let mut tried = [0; 3];
    for case in file["cases"].as_array().unwrap() {
        let surface = Surface::new(case["equation"].as_str().unwrap()).unwrap();
        let complex = Topology::of(&surface).unwrap().complex;
        let arrangement = complex.minimal_arrangement();
        for round in 0..200 {
            // Half of the points are on a coarse grid, which meets edges and vertices.
            let [x, y] = [(); 2].map(|()| match round % 2 {
                0 => f64::from(rng.i8(-4..=4)) / 2.0,
                _ => (rng.f64() - 0.5) * f64::from(1 << rng.u8(..5)),
            });
            let feature =
                &arrangement.features[arrangement.locate(&complex.plane, locate(&complex, [x, y]))];
            let stack = complex.stack_over(feature.typical);
            let line =
                Ray::new([x, y, 0.0], [0.0, 0.0, 1.0]).within(f64::NEG_INFINITY, f64::INFINITY);
            let hits = engine.hits(&surface, line).unwrap();
            let is_contained = hits.iter().any(|hit| hit.kind == HitKind::Contained);
            assert_eq!(
                (!stack.is_vertical()).then_some(stack.sheets.len()),
                (!is_contained).then_some(hits.len()),
                "{} over ({x}, {y})",
                case["name"]
            );
            tried[feature.dimension()] += 1;
        }
    }
    assert!(tried.iter().all(|&count| count >= 20), "{tried:?}");
}
