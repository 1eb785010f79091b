//! `quadray topology`.

use serde_json::{Value, json};

use crate::sandbox::{SPHERE, Sandbox};

const TORUS: &str = "(x^2+y^2+z^2+3)^2-16(x^2+y^2)";

fn analyse(arguments: &str) -> Value {
    let text = Sandbox::new()
        .run(&format!("topology --json {arguments}"))
        .succeeds();
    serde_json::from_str(&text).unwrap()
}

#[test]
fn json_has_every_field() {
    let mut found = analyse("-e -x^2-y^2+z^2");
    let [x, y, z]: [f64; 3] = serde_json::from_value(found["cells"][2]["sample"].take()).unwrap();
    assert!(z > 0.0 && (x.hypot(y) - z).abs() < 1e-15);
    found["cells"].as_array_mut().unwrap().pop();
    let expected = json!({
        "rounded_constants": false,
        "bounds_ignored": false,
        "arrangement": {"vertices": 1, "edges": 0, "faces": 1},
        "components": 1,
        "euler_characteristic": 1,
        "singular_curves": false,
        "singular_points": [[0.0, 0.0, 0.0]],
        "component_details": [{
            "dimension": 2, "euler_characteristic": 1, "compact": false, "smooth": false,
            "genus": null,
        }],
        "cells": [
            {"dimension": 0, "sample": [0.0, 0.0, 0.0], "boundary": [], "component": 0},
            {"dimension": 2, "sample": [x, y, -z], "boundary": [0], "component": 0},
        ],
    });
    assert_eq!(found, expected);
}

#[test]
fn options_refine_the_cells_and_their_samples() {
    let sphere = analyse(&format!("-e {SPHERE} --simply-connected"));
    let cells = sphere["cells"].as_array().unwrap();
    let dimensions: Vec<_> = cells.iter().map(|cell| &cell["dimension"]).collect();
    assert_eq!(dimensions, [0, 0, 1, 1, 2, 2]);
    let plane = analyse("-e z^3-2 --digits 20");
    assert_eq!(
        plane["cells"][0]["decimal_sample"][2],
        "1.25992104989487316477"
    );
}

#[test]
fn the_report_names_the_genus_and_warns_first_of_rounding() {
    let sandbox = Sandbox::new();
    let report = sandbox.run(&format!("topology -e {TORUS}")).succeeds();
    assert!(
        report.starts_with("Components: 1\n  compact smooth surface of genus 1,"),
        "{report}"
    );
    let report = sandbox.run("topology -e z^2-r --set r=pi").succeeds();
    assert!(
        report
            .lines()
            .next()
            .unwrap()
            .contains("describes the rounded surface")
    );
}

#[test]
fn a_scene_is_the_union_of_its_surfaces_whatever_their_bounds() {
    let sandbox = Sandbox::new();
    let far = r#"(equation: "z - 5", bounds: Ball(center: (0, 0, 0), radius: 1))"#;
    sandbox.write(
        "two.ron",
        format!(r#"Scene(surfaces: [(equation: "{SPHERE}"), {far}])"#),
    );
    let report = sandbox.run("topology two.ron").succeeds();
    assert!(report.contains("union of 2 surfaces") && report.contains("Components: 2"));
}

#[test]
fn the_drawing_labels_each_face_with_its_sheets() {
    let sandbox = Sandbox::new();
    for (formula, vertices, expected) in [
        (TORUS, 1, &["0", "0", "2"][..]),
        ("x*y*z-1", 1, &["1"; 4]),
        ("z^2-x^2+2", 0, &["0", "2", "2"]),
        ("x^2+y^2+z^2-1e-40", 0, &["0", "2"]),
        ("1", 0, &["0"]),
    ] {
        sandbox
            .run(&format!("topology -e {formula} --svg a.svg"))
            .succeeds();
        let svg = String::from_utf8(sandbox.read("a.svg")).unwrap();
        let labels = svg
            .lines()
            .filter(|line| line.contains(r#"class="sheets""#));
        let mut labels: Vec<_> = labels
            .map(|line| line.split(['>', '<']).nth(2).unwrap())
            .collect();
        labels.sort_unstable();
        assert_eq!(
            (svg.matches("<circle").count(), &labels[..]),
            (vertices, expected),
            "{formula}"
        );
        assert!(!svg.contains("NaN") && !svg.contains("inf"));
    }
    let svg = sandbox.run("topology -e z --svg -").succeeds();
    assert!(svg.starts_with("<svg") && svg.ends_with("</svg>\n"));
}

#[test]
fn a_timeout_names_its_stage_and_spares_the_old_drawing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.svg", "old");
    let endless = "(x+2y+3z+5)^9+(3x-y+z-2)^9+(x-y-2z+1)^9+(x+y-z)^9+x*y*z";
    let outcome = sandbox.run(&format!("topology -e {endless} --svg a.svg --timeout 0.2"));
    outcome.ends_with(1, &["timeout of 0.2 s, while"]);
    assert!(outcome.stdout.is_empty());
    assert_eq!(
        (sandbox.files(), sandbox.read("a.svg")),
        (vec!["a.svg".into()], b"old".into())
    );
}

#[test]
fn bad_options_are_refused() {
    let sandbox = Sandbox::new();
    for (options, part) in [
        ("-e z --timeout -1", "above 0"),
        ("-e z --timeout nan", "above 0"),
        ("-e z --digits 5", "--json"),
        ("-e z --json --digits 100001", "100000"),
        ("-e z --json --svg -", "another output"),
        ("-e z --svg missing/a.svg", "no folder"),
        ("-e 2^x", "exponent"),
    ] {
        sandbox.run(&format!("topology {options}")).refuses(&[part]);
    }
}

#[test]
fn the_report_says_when_bounds_are_ignored() {
    let sandbox = Sandbox::new();
    for (source, has_bounds) in [("cayley", true), ("-e z", false)] {
        let report = sandbox.run(&format!("topology {source}")).succeeds();
        assert_eq!(report.contains("bounds are ignored"), has_bounds);
        let json = sandbox.run(&format!("topology {source} --json")).succeeds();
        assert!(json.contains(&format!("\"bounds_ignored\": {has_bounds}")));
    }
}
