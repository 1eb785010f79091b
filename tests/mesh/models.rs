//! The cells of OpenMC's models.

use std::f64::consts::PI;

use glam::DVec3;
use quadray::{Backend, Bounds, Engine, Mesh, Mesher, Ray, Scene, SceneReader, Surface};

use crate::{invariants, judge};

const PIN: &str = include_str!("../../examples/pin-cell.xml");

/// Balls of radius 1/4, in a void.
const BALL: &str = r#"<surface id="1" type="sphere" coeffs="0 0 0 0.25"/>
    <cell id="1" universe="1" material="1" region="-1"/><cell id="2" universe="1" material="void" region="1"/>"#;

fn cut(text: &str, condition: &str) -> Scene {
    let reader = SceneReader::new(&[]).with_condition(condition);
    reader.parse(text).unwrap()
}

#[track_caller]
fn proven(scene: &Scene, tolerance: f64) -> Mesh {
    let mesher = Mesher::new().with_tolerance(tolerance).unwrap();
    let mesh = mesher.mesh(scene).unwrap();
    assert_eq!(
        (mesh.doubts(), mesh.distance_bound()),
        (&[][..], Some(tolerance))
    );
    mesh
}

fn alone(cell: &Surface) -> Scene {
    cell.clone().into()
}

#[test]
fn each_cell_with_a_material_is_a_solid() {
    let scene = cut(PIN, "z < 0");
    let areas = [
        0.39 * 0.39,
        0.46 * 0.46 - 0.16,
        1.26 * 1.26 / PI - 0.46 * 0.46,
    ];
    for (cell, area) in scene.surfaces().iter().zip(areas) {
        let mesh = proven(&alone(cell), 0.002);
        judge::assert_embedded(&mesh);
        judge::assert_holds_the_hits(&mesh, cell);
        assert!((judge::volume(&mesh) / (PI * area) - 1.0).abs() < 0.02);
    }
    let mesh = proven(&scene, 0.01);
    assert_eq!((invariants(&mesh), mesh.cuts()), ((3, 2), &[None; 3][..]));
}

/// Each cell is in several lattices, of both kinds, some of them turned. Its volume is summed along a grid of rays.
#[test]
fn the_copies_of_a_cell_have_the_volume_that_tracks_give() {
    const SIDE: usize = 400;
    let (text, half) = (
        include_str!("../data/openmc/lattices.xml"),
        [1.25, 1.25, 0.25],
    );
    let scene = cut(
        text,
        "-1.25 < x < 1.25 & -1.25 < y < 1.25 & -0.25 < z < 0.25",
    );
    let place = |k: usize, shift: f64| (2.0 * (k as f64 + shift) / SIDE as f64 - 1.0) * half[0];
    let origins = (0..SIDE * SIDE).map(|k| [place(k / SIDE, 0.43), place(k % SIDE, 0.61), -1.0]);
    let rays = Vec::from_iter(origins.map(|origin| Ray::new(origin, DVec3::Z)));
    let engine = Engine::new(Backend::Cpu).unwrap();
    let tracks = engine.tracks(scene.surfaces(), &rays).unwrap();
    for cell in scene.surfaces() {
        let own = tracks
            .iter()
            .flatten()
            .filter(|row| row.cell == cell.cell_id());
        let length: f64 = own.map(|row| row.t_out - row.t_in).sum();
        let expected = length * (2.0 * half[0] / SIDE as f64).powi(2);
        let mesh = proven(&alone(cell), 0.003);
        let volume = judge::volume(&mesh);
        assert!(
            (volume / expected - 1.0).abs() < 0.02,
            "cell {:?}: {volume}, not {expected}",
            cell.cell_id()
        );
    }
}

#[test]
fn what_surrounds_a_lattice_is_few_solids() {
    let water = r#"<surface id="2" type="sphere" coeffs="0 0 0 900"/><cell id="3" universe="2" material="2"/>"#;
    for (lattice, volume) in [
        (
            r#"lattice dimension="1 1 1" pitch="1 1 1" lower_left="-0.5 -0.5 -0.5""#,
            959.0,
        ),
        // The one element is wider than the cut, which it parts in two.
        (
            r#"hex_lattice n_rings="1" n_axial="1" pitch="9 1" center="0 0 0""#,
            944.0,
        ),
    ] {
        let text = format!(
            r#"<geometry>{BALL}{water}<{lattice} id="9" outer="2" universes="1"/>
            <cell id="4" fill="9" region="-2"/></geometry>"#
        );
        let scene = cut(&text, "-2 < x < 2 & -2 < y < 2 & -30 < z < 30");
        let mesh = proven(&alone(&scene.surfaces()[1]), 0.1);
        assert_eq!(mesh.components(), 2);
        assert!((judge::volume(&mesh) - volume).abs() < 1e-6);
    }
}

#[test]
fn a_model_with_no_end_is_cut_as_in_pictures() {
    let scene = Scene::parse(&PIN.replace(" 8 -9", ""), &[]).unwrap();
    let mesh = proven(&scene, 0.01);
    let Some(Bounds::Box { min, max }) = mesh.cuts()[0] else {
        panic!("{:?}", mesh.cuts())
    };
    let heights = Vec::from_iter(mesh.vertices().iter().map(|vertex| vertex[2].abs()));
    let top = heights.into_iter().fold(0.0, f64::max);
    assert!(min[2] == -max[2] && (top - max[2]).abs() < 1e-9);
}

#[test]
fn a_billion_copies_are_refused_until_they_are_narrowed() {
    let mut text = format!("<geometry>{BALL}");
    for (inner, pitch) in [(1, 1), (2, 10), (3, 100)] {
        let (own, low, universes) = (inner + 1, -5 * pitch, format!("{inner} ").repeat(1000));
        text += &format!(
            r#"<lattice id="1{own}" dimension="10 10 10" pitch="{pitch} {pitch} {pitch}" lower_left="{low} {low} {low}"
            universes="{universes}"/><cell id="1{own}" universe="{own}" fill="1{own}"/>"#
        );
    }
    text += "</geometry>";
    let refusal = Mesh::of(&Scene::parse(&text, &[]).unwrap()).unwrap_err();
    assert!(
        refusal.to_string().contains("limit of 50000 copies"),
        "{refusal}"
    );

    // Across the walls of all three lattices, and through the middle of one layer of balls.
    let mesh = proven(
        &cut(&text, "397 < x < 403 & -2 < y < 2 & 98 < z < 100.5"),
        0.005,
    );
    assert_eq!(invariants(&mesh), (72, 144));
    assert!((judge::volume(&mesh) / (60.0 * PI / 48.0) - 1.0).abs() < 0.04);
    for vertex in mesh.vertices() {
        let offset = DVec3::from(vertex).map(|x| x - x.floor() - 0.5);
        assert!(offset.length() < 0.25 + 1e-9, "{vertex:?}");
    }
}

#[test]
fn a_rotation_that_flattens_its_universe_is_refused() {
    let text = format!(
        r#"<geometry>{BALL}<cell id="7" fill="1" rotation="1 0 0 0 1 0 0 0 0"/></geometry>"#
    );
    let refusal = Mesh::of(&Scene::parse(&text, &[]).unwrap()).unwrap_err();
    assert!(refusal.to_string().contains("cell 7"), "{refusal}");
}
