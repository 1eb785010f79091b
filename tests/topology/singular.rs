//! Singular points, on surfaces whose counts are published and against the cell decomposition.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use quadray::{Analyser, Error, Singularities, Stage, Surface, Topology};
use serde_json::Value;

/// Each case of the file with its surface, once `x`, `y` and `z` are replaced by `coordinates`.
fn cases(coordinates: &str) -> Vec<(Value, Surface)> {
    let file: Value = serde_json::from_str(include_str!("../data/algebraic.json")).unwrap();
    let read = |case: &Value| {
        let given = case["parameters"].as_object().into_iter().flatten();
        let given = Vec::from_iter(given.map(|(name, value)| (&**name, value.as_str().unwrap())));
        let equation = case["equation"].as_str().unwrap();
        let formula = format!("f(x, y, z) = {equation}; f({coordinates})");
        (
            case.clone(),
            Surface::with_parameters(&formula, &given).unwrap(),
        )
    };
    file["cases"].as_array().unwrap().iter().map(read).collect()
}

/// Checks those figures that the case has.
#[track_caller]
fn assert_figures<const N: usize>(case: &Value, figures: [(&str, Value); N]) {
    for (name, figure) in figures
        .into_iter()
        .filter(|(name, _)| !case[name].is_null())
    {
        assert_eq!(figure, case[name], "{name} of {}", case["name"]);
    }
}

const SKEW: &str = "x + y - 1, y - z, x + 2z";

#[test]
fn record_surfaces_have_their_published_nodes() {
    let skewed = cases(SKEW).into_iter().filter(|case| case.1.degree() != 7);
    for (case, surface) in cases("x, y, z").into_iter().chain(skewed) {
        let found = Singularities::of(&surface).unwrap();
        assert!(!found.has_rounded_constants());
        let figures = [
            ("singular_points", found.points().len().into()),
            ("singular_points", found.nodes().into()),
            ("at_infinity", found.at_infinity().into()),
            ("singular_curves", found.has_curves().into()),
        ];
        assert_figures(&case, figures);
    }
}

#[test]
fn the_decomposition_finds_the_same_points_over_a_number_field() {
    let skewed = cases(SKEW).into_iter().filter(|case| case.1.degree() < 5);
    let upright = cases("x, y, z")
        .into_iter()
        .filter(|case| case.1.degree() < 7);
    for (case, surface) in upright.chain(skewed) {
        let topology = Topology::of(&surface).unwrap();
        let figures = [
            ("components", topology.components().len().into()),
            (
                "euler_characteristic",
                topology.euler_characteristic().into(),
            ),
            ("singular_curves", topology.has_singular_curves().into()),
        ];
        assert_figures(&case, figures);
        let found = Singularities::of(&surface).unwrap();
        assert_eq!(found.points().len(), topology.singular_points().len());
        let pairs =
            (found.points().as_flattened().iter()).zip(topology.singular_points().as_flattened());
        for (a, b) in pairs {
            assert!(
                (b.next_down()..=b.next_up()).contains(a),
                "{}",
                case["name"]
            );
        }
    }
}

#[test]
fn points_are_told_from_near_misses_and_nodes_from_worse() {
    let sextic = "p = golden_ratio; 4(p^2x^2 - y^2)(p^2y^2 - z^2)(p^2z^2 - x^2) - (1 + 2p)";
    let quintic =
        "x^5 - 10x^3y^2 + 5xy^4 - 3z^5 - 5(x^2 + y^2)^2 + 10z^3 + 20(x^2 + y^2) - 15z - 24";
    // The points, the nodes, and the points at infinity.
    for (formula, expected) in [
        ("(x - sqrt(2))^2 + y^2 - z^2 + 1e-300", (0, 0, 0)),
        ("x^8 - 2(1024x - 1)^2 + y^2 + z^2", (0, 0, 0)),
        (
            &format!("{sextic}((x^2 + y^2 + z^2 - 1)^2 + 1e-40)"),
            (0, 0, 15),
        ),
        (&format!("{sextic}(x^2 + y^2 + z^2 - 1)^3"), (30, 0, 0)),
        (quintic, (15, 0, 0)),
        ("x^2 + y^2 + z^2", (1, 1, 0)),
        ("x^2 + y^2 + z^2 (z - 1e-30)^2 (z - 1)^3", (3, 2, 0)),
        ("xyz = 1", (0, 0, 3)),
        ("x^2 + y^2 = 1", (0, 0, 1)),
        ("z = x^3 + y^3", (0, 0, 1)),
        ("(x^2 + y^2 + z^2 + 3)^2 = 16(x^2 + y^2)", (0, 0, 0)),
        ("(x - 1e9)^2 + (y - 1/3)^2 - z^2 + z^3/1e6", (1, 1, 0)),
        ("x^100 + y^100 + z^100 = 1", (0, 0, 0)),
        (
            "a = root(x^16 - x - 1, 2); (x - a)^2 + (y - a^9)^2 = z^2",
            (1, 1, 0),
        ),
        (
            "chebyshev(8, x) + chebyshev(8, y) + chebyshev(8, z) + 1",
            (144, 144, 0),
        ),
    ] {
        let found = Singularities::of(&Surface::new(formula).unwrap()).unwrap();
        let counts = (found.points().len(), found.nodes(), found.at_infinity());
        assert_eq!((counts, found.has_curves()), (expected, false), "{formula}");
    }
}

/// With whether a subdivision had the last word.
fn singularities(formula: &str) -> (Singularities, bool) {
    let is_subdivided = AtomicBool::new(false);
    let progress = |stage| is_subdivided.store(stage < Stage::Silhouette, Relaxed);
    let analyser = Analyser::new().with_progress(&progress);
    let found = analyser.singularities(&Surface::new(formula).unwrap());
    (found.unwrap(), is_subdivided.into_inner())
}

#[test]
fn cusps_and_worse_need_no_decomposition() {
    let sextic = "4(p^2x^2 - y^2)(p^2y^2 - z^2)(p^2z^2 - x^2) - (1 + 2p)(x^2 + y^2 + z^2 - 1)^3";
    for (equation, expected) in [
        (sextic, (30, 0, 0)),
        ("x^2 + y^3 - y z^2 + x^6 + y^6 + z^6", (1, 0, 0)),
        ("x^2 + y^3 + z^5 + x^6 + y^6 + z^6", (1, 0, 0)),
        // A node lies close beside the cusp.
        (
            "x^2 + y^2 + x^6 + y^6 + z^3 (z - 0.05)^2 (z + 1)",
            (2, 1, 0),
        ),
    ] {
        let (found, is_subdivided) = singularities(&format!(
            "p = golden_ratio; f(x, y, z) = {equation}; f({SKEW})"
        ));
        let counts = (found.points().len(), found.nodes(), found.at_infinity());
        assert_eq!((counts, is_subdivided), (expected, true), "{equation}");
    }
}

#[test]
fn cusps_are_where_the_decomposition_has_them() {
    let quintic =
        "x^5 - 10x^3y^2 + 5xy^4 - 3z^5 - 5(x^2 + y^2)^2 + 10z^3 + 20(x^2 + y^2) - 15z - 24";
    let formula = format!("f(x, y, z) = {quintic}; f({SKEW})");
    let (found, is_subdivided) = singularities(&formula);
    let topology = Topology::of(&Surface::new(&formula).unwrap()).unwrap();
    assert_eq!((found.points().len(), is_subdivided), (15, true));
    let pairs =
        (found.points().as_flattened().iter()).zip(topology.singular_points().as_flattened());
    assert!(
        pairs
            .into_iter()
            .all(|(a, b)| (b.next_down()..=b.next_up()).contains(a))
    );
}

#[test]
fn a_point_at_infinity_counts_only_if_no_real_singular_curve_reaches_it() {
    for (formula, expected) in [
        // The z-axis is singular, out to infinity.
        ("x^2 = y^2 z", 0),
        ("x^3 = y^2 z + x^2 z", 0),
        ("(x^2 + y^2)^2 + z^3 = x", 0),
        ("(x^2 + y^2)^2 + z^2 = 1", 1),
        ("(x^2 - 2y^2)^2 + z^4 + x = 0", 2),
        ("x^3 + y^2 = z^2", 2),
        ("x^4 + y^2 = 1", 0),
        ("x^2 y^2 = 1 + z", 0),
        ("xy (x - 1) = 0", 0),
    ] {
        for coordinates in ["x, y, z", "z - 1, x + sqrt(3) y, y + z"] {
            let surface = Surface::new(&format!(
                "f(x, y, z) = {}; f({coordinates})",
                formula.replace('=', "-(") + ")"
            ));
            let found = Singularities::of(&surface.unwrap()).unwrap();
            assert_eq!(found.at_infinity(), expected, "{formula} in {coordinates}");
        }
    }
}

#[test]
fn the_invariants_survive_an_irrational_change_of_coordinates() {
    let file: Value = serde_json::from_str(include_str!("../data/topology.json")).unwrap();
    for case in file["cases"].as_array().unwrap() {
        let equation = case["equation"].as_str().unwrap();
        let invariants = |coordinates: &str| {
            let surface = Surface::new(&format!("f(x, y, z) = {equation}; f({coordinates})"));
            let topology = Topology::of(&surface.unwrap()).unwrap();
            let counts = [
                topology.components().len(),
                topology.singular_points().len(),
            ];
            (
                counts,
                topology.euler_characteristic(),
                topology.has_singular_curves(),
            )
        };
        if Surface::new(equation).unwrap().degree() <= 4 {
            let moved = invariants("x - cbrt(2), y / (1 + cbrt(4)) + x, z + cbrt(2)");
            assert_eq!(moved, invariants("x, y, z"), "{}", case["name"]);
        }
    }
}

#[test]
fn surfaces_over_different_fields_are_united() {
    let spheres = [
        "x^2 + y^2 + z^2 = 2 + sqrt(3)",
        "(x - sqrt(6))^2 + y^2 + z^2 = 2 - sqrt(3)",
    ];
    let found = Singularities::of(&spheres.map(|sphere| Surface::new(sphere).unwrap())).unwrap();
    // The radii add up to the square root of 6, so the spheres touch.
    assert_eq!(found.points(), [[1.931_851_652_578_136_6, 0.0, 0.0]]);
    assert_eq!((found.nodes(), found.has_curves()), (0, false));
}

#[test]
fn the_search_can_be_cancelled() {
    let surface = Surface::new("x^2 + y^2 = z^2").unwrap();
    let outcome = Analyser::new()
        .with_cancellation(&|| true)
        .singularities(&surface);
    assert!(matches!(outcome, Err(Error::Cancelled)));
}
