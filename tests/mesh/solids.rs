//! Cuts, solids, and thickened surfaces.

use std::f64::consts::PI;

use glam::DVec3;
use quadray::{Bounds, Mesher, Surface, Transform};

use crate::{invariants, judge, proven};

#[test]
fn a_box_has_its_own_corners_and_volume() {
    let mesh = proven(
        &Surface::solid("0 < x < 1 & 0 < y < 2 & -1 <= z <= 2").unwrap(),
        0.01,
    );
    assert!((judge::volume(&mesh) - 6.0).abs() < 1e-9);
    assert_eq!((invariants(&mesh), mesh.normals()), ((1, 2), None));
}

#[test]
fn solids_have_sharp_edges_and_no_faces_between_joined_parts() {
    for (region, expected, volume) in [
        (
            "x^2 + y^2 + (z - 4)^2 < 25 & x^2 + y^2 + (z + 4)^2 < 25",
            (1, 2),
            28.0 * PI / 3.0,
        ),
        ("1 < x^2 + y^2 < 4 & 0 < z < 1", (1, 0), 3.0 * PI),
        (
            "(-1 < z <= 0 & x^2 + y^2 < 1) | (z >= 0 & x^2 + y^2 + z^2 < 1)",
            (1, 2),
            5.0 * PI / 3.0,
        ),
        ("1 < x^2 + y^2 + z^2 < 4", (2, 4), 28.0 * PI / 3.0),
        ("(x^2 + y^2 + z^2 - 1) z^2 < 0", (1, 2), 4.0 * PI / 3.0),
    ] {
        let mesh = proven(&Surface::solid(region).unwrap(), 0.01);
        assert_eq!(invariants(&mesh), expected, "{region}");
        assert!(
            (judge::volume(&mesh) / volume - 1.0).abs() < 0.03,
            "{region}"
        );
    }
}

#[test]
fn a_cut_has_its_rim_on_the_cutting_surface() {
    let cap = Surface::new("4z = x^2 + y^2")
        .unwrap()
        .cut("x^2 + y^2 <= 1")
        .unwrap();
    let moved = Transform::new(["1"; 3], ["30", "0", "0"], ["0", "0", "2"]).unwrap();
    let mesh = proven(&cap.transformed(&moved).unwrap(), 0.005);
    let rim = judge::edges(&mesh)
        .into_iter()
        .filter(|(_, ways)| ways[0] + ways[1] == 1);
    let rim = judge::corners(&mesh, &Vec::from_iter(rim.map(|(edge, _)| edge)));
    let radius = 1.0625_f64.sqrt();
    assert!(
        rim.len() > 8
            && rim
                .iter()
                .flatten()
                .all(|end| (end.distance(2.0 * DVec3::Z) - radius).abs() < 1e-9)
    );
    assert_eq!(invariants(&mesh), (1, 1));
}

#[test]
fn a_tilt_is_rounded_only_against_a_cut_that_stays_behind() {
    let tilt = Transform::new(["1"; 3], ["17", "0.01", "0"], ["0", "0", "2"]).unwrap();
    let can = Surface::solid("x^2 + y^2 < 1 & 0 < z < 1").unwrap();
    let can = can.transformed(&tilt).unwrap();
    assert!(!proven(&can, 0.01).has_rounded_constants());
    assert!(proven(&can.cut("x < 0").unwrap(), 0.01).has_rounded_constants());
}

#[test]
fn a_cut_that_only_touches_keeps_a_point_or_a_curve_if_it_is_closed() {
    let sphere = Surface::new("x^2 + y^2 + z^2 = 1").unwrap();
    let cut = |condition| proven(&sphere.cut(condition).unwrap(), 0.01);
    assert_eq!(
        [cut("z >= 1").points().len(), cut("z > 1").vertices().len()],
        [1, 0]
    );
    assert_eq!(invariants(&cut("z^2 <= 0")), (1, 0));
    assert_eq!(
        invariants(&proven(&sphere.within(Bounds::ball(1.0)).unwrap(), 0.01)),
        (1, 2)
    );
}

#[test]
fn thickening_joins_what_meets_at_a_node_or_along_a_curve() {
    for (formula, genus) in [
        ("x^2 + y^2 = z^2", 0),
        ("x^2 = y^2 z", 0),
        ("(x^2 + y^2 - 0.25)^2 + z^2", 1),
        ("x^2 + y^2 + z^2", 0),
    ] {
        let surface = Surface::new(formula)
            .unwrap()
            .within(Bounds::ball(1.0))
            .unwrap();
        let mesh = Mesher::new()
            .with_thickness(0.15)
            .unwrap()
            .mesh(&surface.into())
            .unwrap();
        assert!(judge::volume(&mesh) > 0.0);
        judge::assert_embedded(&mesh);
        assert_eq!(
            (invariants(&mesh), mesh.distance_bound()),
            ((1, 2 - 2 * genus), None),
            "{formula}"
        );
    }
}

#[test]
fn cavities_are_filled_with_all_that_is_in_them_unless_they_are_wanted() {
    let nested = Surface::new("(x^2 + y^2 + z^2 - 1) (x^2 + y^2 + z^2)")
        .unwrap()
        .into();
    let mesher = Mesher::new().with_thickness(0.2).unwrap();
    let ball = |radius: f64| 4.0 / 3.0 * PI * radius.powi(3);
    for (is_hollow, shells, volume) in [(false, 1, ball(1.1)), (true, 3, ball(1.1) - ball(0.9))] {
        let mesh = mesher.with_cavities(is_hollow).mesh(&nested).unwrap();
        assert_eq!((mesh.components(), mesh.cavities()), (shells, Some(1)));
        assert!((judge::volume(&mesh) / volume - 1.0).abs() < 0.03);
    }
}

#[test]
fn a_cut_that_keeps_only_a_curve_is_never_called_empty() {
    let octic = "x^8 + y^8 + z^8 + x^3 y^2 z/3 + x y z^5/5 + x^2 z/7 + y z/4 + x^5 y/9 = 1";
    let curve = Surface::new(octic)
        .unwrap()
        .cut("0.1 <= z - x/3 - y/5 <= 0.1")
        .unwrap();
    let mesher = quadray::Mesher::new()
        .with_tolerance(0.05)
        .unwrap()
        .with_work_limit(1.0)
        .unwrap();
    let mesh = mesher.mesh(&curve.into()).unwrap();
    assert!(!mesh.doubts().is_empty() || invariants(&mesh) == (1, 0));
}

#[test]
fn a_surface_of_several_pieces_is_proven() {
    for formula in ["abs(x) + y^2 + z^2 = 1", "abs(x) + abs(y) + abs(z) = 1"] {
        let mesh = proven(&Surface::new(formula).unwrap(), 0.05);
        assert_eq!(invariants(&mesh), (1, 2), "{formula}");
    }
}
