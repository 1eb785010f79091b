//! Surfaces, against their exact topology and their singular points.

use fastrand::Rng;
use glam::DVec3;
use quadray::{
    Bounds, BuiltIn, Error, Mesh, MeshFormat, Mesher, Scene, Singularities, Surface, Topology,
    Unproven,
};

use crate::{invariants, judge, proven, random};

fn in_ball(formula: &str, radius: f64) -> Surface {
    Surface::new(formula)
        .unwrap()
        .within(Bounds::ball(radius))
        .unwrap()
}

fn has_vertex(mesh: &Mesh, point: [f64; 3]) -> bool {
    mesh.vertices()
        .iter()
        .any(|&vertex| DVec3::from(vertex).distance(point.into()) < 1e-12)
}

/// Tells whether the surface is compact. If it is, its mesh has its topology and its singular points.
#[track_caller]
fn check_if_compact(formula: &str, tolerance: f64) -> bool {
    let surface = Surface::new(formula).unwrap();
    let topology = Topology::of(&surface).unwrap();
    let is_compact = topology
        .components()
        .iter()
        .all(|component| component.is_compact);
    if is_compact {
        let mesh = proven(&surface, tolerance);
        let expected = (topology.components().len(), topology.euler_characteristic());
        assert_eq!(invariants(&mesh), expected, "{formula}");
        assert!(
            topology
                .singular_points()
                .iter()
                .all(|&point| has_vertex(&mesh, point)),
            "{formula}"
        );
    }
    is_compact
}

#[test]
fn every_known_compact_surface_keeps_its_topology() {
    let data: serde_json::Value =
        serde_json::from_str(include_str!("../data/topology.json")).unwrap();
    let formulas = data["cases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| case["equation"].as_str().unwrap());
    assert_eq!(
        formulas
            .filter(|formula| check_if_compact(formula, 0.02))
            .count(),
        13
    );
}

#[test]
fn what_grid_meshers_get_wrong_comes_out_right() {
    for formula in [
        "(x^2 + y^2 + z^2 - 1) ((x - 2.001)^2 + y^2 + z^2 - 1)",
        "(x^2 + y^2 + z^2 - 1) (x^2 + y^2 + z^2 - 1.002)",
        "x^2 + y^2 - z^2 + z^4",
        "((x^2 + y^2 + z^2 + 3)^2 - 16 (x^2 + y^2))^2",
        "(x^2 + y^2 + z^2 - 1) ((x - 3)^2 + y^2 + z^2 - 1e-12)",
        "((x^2 + y^2 - 1)^2 + z^2) (x^2 + y^2 + z^2)",
    ] {
        assert!(check_if_compact(formula, 0.02));
    }
}

#[test]
fn seeded_compact_surfaces_keep_their_topology() {
    let mut rng = Rng::with_seed(30);
    for _ in 0..12 {
        let powers = (0..4)
            .flat_map(|i| (0..4 - i).flat_map(move |j| (0..4 - i - j).map(move |k| (i, j, k))));
        let term = |(i, j, k)| {
            format!(
                " + ({}) x^{i} y^{j} z^{k}",
                rng.i8(-3..=3) * i8::from(rng.bool())
            )
        };
        assert!(check_if_compact(
            &format!("x^4 + y^4 + z^4{}", String::from_iter(powers.map(term))),
            0.03
        ));
    }
}

#[test]
fn seeded_degenerate_surfaces_are_proven_in_a_ball() {
    let mut rng = Rng::with_seed(31);
    for _ in 0..16 {
        let formula = random::surface(&mut rng);
        println!("{formula}");
        proven(&in_ball(&formula, 1.5), 0.02);
    }
}

#[test]
fn barths_sextic_has_its_fifty_nodes_as_vertices() {
    let scene = Scene::parse(BuiltIn::named("barth-sextic").unwrap().text, &[]).unwrap();
    let (mesh, nodes) = (
        proven(&scene.surfaces()[0], 0.02),
        Singularities::of(scene.surfaces()).unwrap(),
    );
    assert_eq!(
        nodes
            .points()
            .iter()
            .filter(|&&node| has_vertex(&mesh, node))
            .count(),
        50
    );
    // Twenty spheres and twenty discs, joined in pairs at the nodes.
    assert_eq!(invariants(&mesh), (1, 20 * 2 + 20 - 50));
}

#[test]
fn double_lines_are_chains_of_edges_and_handles_are_lines() {
    let length = |chords: Vec<[DVec3; 2]>| chords.iter().map(|[a, b]| a.distance(*b)).sum::<f64>();
    for (formula, double, bare) in [
        ("x^2 = y^2 z", 1.0, 1.0),
        ("x^2 y^2 + y^2 z^2 + z^2 x^2 + x y z", 3.0, 3.0),
    ] {
        let mesh = proven(&in_ball(formula, 1.0), 0.01);
        assert_eq!(mesh.normals(), None);
        let fourfold = judge::edges(&mesh)
            .into_iter()
            .filter(|&(_, ways)| ways == [2, 2]);
        let fourfold = judge::corners(&mesh, &Vec::from_iter(fourfold.map(|(edge, _)| edge)));
        let handles = judge::corners(&mesh, &mesh.lines());
        let is_on_an_axis = |end: &DVec3| end.abs().element_sum() - end.abs().max_element() < 1e-12;
        assert!(fourfold.iter().chain(&handles).flatten().all(is_on_an_axis));
        assert!((length(fourfold) - double).abs() < 1e-9 && (length(handles) - bare).abs() < 1e-9);
    }
}

#[test]
fn triangles_are_near_well_shaped_wound_outwards_and_no_more_than_needed() {
    let mesh = proven(&Surface::new("x^2 + y^2 + z^2 = 1").unwrap(), 0.004);
    for [a, b, c] in judge::corners(&mesh, &mesh.triangles()) {
        let normal = (b - a).cross(c - a).normalize();
        assert!(normal.dot(a) > 0.99 && ((a + b + c) / 3.0).length() > 0.996);
        assert!(
            [(a, b, c), (b, c, a), (c, a, b)]
                .iter()
                .all(|&(p, q, r)| (q - p).angle_between(r - p) > 0.25)
        );
    }
    // Equilateral ones that reach the tolerance would be 1,209.
    assert!(mesh.triangles().len() < 2 * 1209);
    assert_eq!(mesh.normals().unwrap().len(), mesh.vertices().len());
    assert!(
        proven(&in_ball("x + 2y + 3z", 1.0), 0.004)
            .triangles()
            .len()
            < 200
    );
}

#[test]
fn a_spike_that_is_far_thinner_than_the_tolerance_is_kept() {
    let mesh = proven(
        &in_ball("z (1 + 1e6 ((x - 0.3)^2 + (y - 0.1)^2)) = 0.5", 1.0),
        0.01,
    );
    assert!(mesh.vertices().iter().any(|vertex| vertex[2] >= 0.49));
}

#[test]
fn what_is_past_the_work_limit_is_named_with_its_place() {
    let cusp = in_ball(
        "(x - 0.25)^2 + y^2 = (z - 0.5)^3 (1 + ((x + 2y + 3z)^4 + x y^2 + z)^2 / 40960)",
        1.0,
    );
    let mesher = Mesher::new()
        .with_tolerance(0.02)
        .unwrap()
        .with_work_limit(2.0)
        .unwrap();
    let mesh = mesher.mesh(&cusp.into()).unwrap();
    let &[doubt] = mesh.doubts() else {
        panic!("{mesh:?}");
    };
    let (min, max, place) = (
        DVec3::from(doubt.min),
        DVec3::from(doubt.max),
        DVec3::new(0.25, 0.0, 0.5),
    );
    assert!(min.cmple(place).all() && place.cmple(max).all() && min.distance(max) < 0.1);
    assert_eq!(
        (doubt.unproven, mesh.distance_bound()),
        (Unproven::Topology, None)
    );
}

#[test]
fn single_precision_keeps_close_sheets_apart_or_says_that_it_cannot() {
    let close = proven(
        &Surface::new("(x^2 + y^2 + z^2 - 1) ((x - 2 - 1e-20)^2 + y^2 + z^2 - 1)").unwrap(),
        0.02,
    );
    let stored = close.stored_as(MeshFormat::Stl).unwrap();
    let mut vertices = stored.vertices();
    assert!(
        vertices
            .as_flattened()
            .iter()
            .all(|&x| f64::from(x as f32) == x)
    );
    vertices.sort_by(|a, b| a.partial_cmp(b).unwrap());
    vertices.dedup();
    assert_eq!(
        (vertices.len(), stored.doubts()),
        (close.vertices().len(), &[][..])
    );
    judge::assert_embedded(&stored);

    let far = proven(
        &Surface::new("(x - 1e6)^2 + y^2 + z^2 = 0.01").unwrap(),
        0.005,
    );
    let stored = far.stored_as(MeshFormat::Glb).unwrap();
    assert!(
        stored
            .doubts()
            .iter()
            .any(|doubt| doubt.unproven == Unproven::Rounding)
    );
    assert!(stored.distance_bound() > Some(0.05));
}

#[test]
fn the_work_can_be_cancelled() {
    let scene = Scene::from(Surface::new("x^4 + y^4 + z^4 = 1").unwrap());
    assert!(matches!(
        Mesher::new().with_cancellation(&|| true).mesh(&scene),
        Err(Error::Cancelled)
    ));
}
