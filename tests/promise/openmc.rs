//! Tracks through OpenMC's models.

use std::collections::BTreeMap;

use fastrand::Rng;
use glam::DVec3;
use quadray::{Backend, Boundary, Engine, Ray, Renderer, Scene, SegmentKind};
use serde_json::{Value, from_value};

use crate::harness::{EVERY, FLOATING, GPU, Tests, register, shared_engine, soak};
use crate::random::{heading, in_ball};

const PIN: &str = include_str!("../../examples/pin-cell.xml");
const LATTICES: &str = include_str!("../data/openmc/lattices.xml");

pub fn register(tests: &mut Tests) {
    register!(tests.on(EVERY): lengths_agree_with_openmc, thin_gaps_and_overlaps_are_found, rows_within_an_ulp_keep_their_order, a_gap_ends_at_a_boundary, a_billion_copies_are_never_unfolded);
    register!(tests.on(FLOATING): rays_along_walls_and_through_corners, pictures_agree_with_exact_ones);
    register!(tests.counted(GPU): the_device_finishes_most_tracks_through_lattices);
    register!(tests.on(&[Backend::Cpu]): no_ray_escapes_a_reflecting_pin_cell);
}

fn model(text: &str) -> Scene {
    Scene::parse(text, &[]).unwrap()
}

fn lengths_agree_with_openmc(engine: &Engine, _: &mut Rng) {
    let fixture: Value = serde_json::from_str(include_str!("../data/openmc/lengths.json")).unwrap();
    let rays: Vec<[f64; 6]> = from_value(fixture["rays"].clone()).unwrap();
    let rays = Vec::from_iter(
        rays.iter()
            .map(|&[x, y, z, u, v, w]| Ray::new([x, y, z], [u, v, w])),
    );
    for (name, text) in [
        ("lattices", LATTICES),
        ("surfaces", include_str!("../data/openmc/surfaces.xml")),
    ] {
        let truths: Vec<BTreeMap<u32, f64>> = from_value(fixture[name].clone()).unwrap();
        for (track, mut left) in engine
            .tracks(model(text).surfaces(), &rays)
            .unwrap()
            .iter()
            .zip(truths)
        {
            for segment in track {
                assert_eq!(segment.kind, SegmentKind::Cell);
                *left.entry(segment.cell.unwrap()).or_default() -= segment.t_out - segment.t_in;
            }
            assert!(
                left.values().all(|length| length.abs() < 1e-6),
                "{name}: {left:?}"
            );
        }
    }
}

fn the_device_finishes_most_tracks_through_lattices(engine: &Engine, rng: &mut Rng) {
    let rays = Vec::from_iter((0..500).map(|_| Ray::new(3.0 * in_ball(rng), heading(rng))));
    let before = engine.stats().settled_on_device;
    engine.tracks(model(LATTICES).surfaces(), &rays).unwrap();
    assert!(engine.stats().settled_on_device - before >= 490);
}

fn thin_gaps_and_overlaps_are_found(engine: &Engine, _: &mut Rng) {
    use SegmentKind::{Cell, Gap, Overlap};
    let ray = Ray::new([0.0; 3], [0.6, 0.8, 0.0]);
    for (radius, rows) in [
        ("0.460000000001", &[(Gap, None)][..]),
        ("0.459999999999", &[(Overlap, Some(3)), (Overlap, Some(4))]),
        ("0.46", &[]),
    ] {
        let own =
            format!(r#"<surface id="10" type="z-cylinder" coeffs="0 0 {radius}"/></geometry>"#);
        let scene = model(
            &PIN.replace("</geometry>", &own)
                .replace(r#""3 4"#, r#""10 4"#),
        );
        let tracks = engine.tracks(scene.surfaces(), &[ray]).unwrap();
        let found = Vec::from_iter(
            tracks
                .get(0)
                .unwrap()
                .iter()
                .map(|segment| (segment.kind, segment.cell)),
        );
        let [a, b, c, d] = [1, 2, 3, 4].map(|cell| (Cell, Some(cell)));
        assert_eq!(found, [&[a, b, c], rows, &[d]].concat());
    }
}

fn a_gap_ends_at_a_boundary(engine: &Engine, _: &mut Rng) {
    // The water is missing from one half, and another cell lies beyond the mirror.
    let more = r#"<surface id="10" type="x-plane" coeffs="0"/><surface id="11" type="x-plane" coeffs="1"/>
        <cell id="5" material="Void" region="11"/></geometry>"#;
    let scene = model(
        &PIN.replace(r#""3 4"#, r#""-10 3 4"#)
            .replace("</geometry>", more),
    );
    let tracks = engine
        .tracks(scene.surfaces(), &[Ray::new([0.0; 3], [1.0, 0.0, 0.0])])
        .unwrap();
    let [.., last] = tracks.get(0).unwrap() else {
        panic!("no track")
    };
    assert_eq!((last.kind, last.cell), (SegmentKind::Gap, None));
    assert!(
        (last.t_in - 0.46).abs().max((last.t_out - 0.63).abs()) <= 1e-9,
        "{last:?}"
    );
}

fn rows_within_an_ulp_keep_their_order(engine: &Engine, _: &mut Rng) {
    let scene = model(
        r#"<geometry><surface id="1" type="x-plane" coeffs="0.899999999999999999"/>
        <surface id="2" type="x-plane" coeffs="0.8999999999999999999"/>
        <surface id="3" type="x-plane" coeffs="0.89999999999999999999"/>
        <surface id="4" type="x-plane" coeffs="0.9"/>
        <cell id="1" material="1" region="-1"/><cell id="2" material="1" region="1 -2"/>
        <cell id="3" material="1" region="2 -4"/><cell id="4" material="1" region="3"/></geometry>"#,
    );
    let tracks = engine
        .tracks(scene.surfaces(), &[Ray::new([0.0; 3], [1.0, 0.0, 0.0])])
        .unwrap();
    let track = tracks.get(0).unwrap();
    let rows = Vec::from_iter(track.iter().map(|row| (row.kind as u8, row.cell.unwrap())));
    assert_eq!(rows, [(0, 1), (0, 2), (0, 3), (2, 3), (2, 4), (0, 4)]);
    assert!(track.is_sorted_by_key(|row| row.t_in) && track.iter().all(|row| row.t_in < row.t_out));
}

fn a_billion_copies_are_never_unfolded(engine: &Engine, _: &mut Rng) {
    let mut text = String::from(
        r#"<geometry><surface id="1" type="sphere" coeffs="0 0 0 0.25"/>
        <cell id="1" universe="1" material="1" region="-1"/><cell id="2" universe="1" material="void" region="1"/>"#,
    );
    for (inner, pitch) in [(1, 1), (2, 10), (3, 100)] {
        let (own, low, universes) = (inner + 1, -5 * pitch, format!("{inner} ").repeat(1000));
        text += &format!(
            r#"<lattice id="1{own}" dimension="10 10 10" pitch="{pitch} {pitch} {pitch}" lower_left="{low} {low} {low}"
            universes="{universes}"/><cell id="1{own}" universe="{own}" fill="1{own}"/>"#
        );
    }
    let ray = Ray::new([-600.0, 123.5, -77.5], [1.0, 0.0, 0.0]);
    let tracks = engine
        .tracks(model(&(text + "</geometry>")).surfaces(), &[ray])
        .unwrap();
    let spheres = Vec::from_iter(
        tracks
            .get(0)
            .unwrap()
            .iter()
            .filter(|segment| segment.cell == Some(1)),
    );
    assert_eq!(spheres.len(), 1000);
    assert!((spheres[999].t_in - 1099.25).abs() <= 1e-9);
}

fn rays_along_walls_and_through_corners(engine: &Engine, rng: &mut Rng) {
    let rays = (0..200 * soak()).map(|_| {
        let origin = [(); 3].map(|()| f64::from(rng.i8(-12..=12)) / 4.0);
        Ray::new(origin, [(); 3].map(|()| f64::from(rng.i8(-1..=1))))
    });
    let rays = Vec::from_iter(rays.filter(|ray| ray.defect().is_none()));
    let binary = LATTICES
        .replace("-1.05 -0.8", "-0.75 -0.5")
        .replace("0.7 0.8 1", "0.5 0.5 1");
    let scene = model(&binary);
    let [claims, truths] = [engine, shared_engine(Backend::Exact)]
        .map(|engine| engine.tracks(scene.surfaces(), &rays).unwrap());
    for ((claim, truth), ray) in claims.iter().zip(truths.iter()).zip(&rays) {
        let agrees = claim.len() == truth.len()
            && claim.iter().zip(truth).all(|(a, b)| {
                (a.kind, a.cell) == (SegmentKind::Cell, b.cell)
                    && (a.t_out - b.t_out).abs() <= a.error + b.error
            });
        assert!(agrees, "{ray:?}: {claim:?}, not {truth:?}");
    }
}

fn pictures_agree_with_exact_ones(engine: &Engine, _: &mut Rng) {
    let scene = quadray::SceneReader::new(&[])
        .with_condition("z < 0.1")
        .parse(LATTICES);
    let scene = scene.unwrap().with_size([24, 24]).unwrap();
    let [seen, truth] = [engine, shared_engine(Backend::Exact)].map(|engine| {
        Renderer::new(engine)
            .with_samples(1)
            .unwrap()
            .render(&scene)
            .unwrap()
    });
    let is_near = |(a, b): (&u8, &u8)| a.abs_diff(*b) <= 2;
    assert!(
        seen.colors()
            .as_flattened()
            .iter()
            .zip(truth.colors().as_flattened())
            .all(is_near)
    );
    assert!(std::collections::HashSet::<_>::from_iter(truth.colors()).len() > 10);
}

/// The rays go from corner to corner. `QUADRAY_SOAK=50` makes it 10,000 bounces.
fn no_ray_escapes_a_reflecting_pin_cell(engine: &Engine, rng: &mut Rng) {
    let scene = model(PIN);
    let mut rays = Vec::from_iter((0..1000).map(|index| {
        let along = 0.63 * (2.0 * rng.f64() - 1.0);
        let (z, rise) = [(0.0, 0.0), (along / 0.63, 1.0 / 0.63)][index % 2];
        Ray::new([along, along, z], DVec3::new(1.0, 1.0, rise).normalize())
    }));
    for _ in 0..200 * soak() {
        for (exit, ray) in engine
            .exits(scene.surfaces(), &rays)
            .unwrap()
            .iter()
            .zip(&mut rays)
        {
            let exit = exit.unwrap_or_else(|| panic!("{ray:?} is lost"));
            assert_eq!(exit.boundary, Some(Boundary::Reflective));
            let direction = DVec3::from(ray.direction).reflect(exit.normal.into());
            *ray = Ray::new(exit.point.unwrap(), direction);
            assert!(
                ray.origin[0].abs().max(ray.origin[1].abs()) <= 0.63 && ray.origin[2].abs() <= 1.0
            );
        }
    }
}
