//! `quadray mesh`. Other programs judge its files in `python/tests/test_mesh.py`.

use serde_json::{Value, json};

use crate::sandbox::{SPHERE, Sandbox};

#[test]
fn the_report_says_what_is_proven() {
    let sandbox = Sandbox::new();
    let report = sandbox.run("mesh torus --tolerance 0.02").succeeds();
    let text = String::from_utf8(sandbox.read("torus.obj")).unwrap();
    let triangles = text.lines().filter(|line| line.starts_with("f ")).count();
    let expected = format!(
        "Components: 1\nEuler characteristic: 0\nTriangles: {triangles}\n\
         Topology: proven\nDistance bound: 0.02 both ways\n"
    );
    assert_eq!(report, expected);

    let stl = sandbox.run("mesh torus --tolerance 0.02 -o -");
    assert_eq!(
        (stl.status, stl.stdout.len()),
        (Some(0), 84 + 50 * triangles)
    );
}

#[test]
fn thin_parts_are_written_or_else_named() {
    let sandbox = Sandbox::new();
    let umbrella = "mesh -e (x^2-y^2z)((x-0.5)^2+y^2+z^2) --radius 1 --tolerance 0.05";
    let report = sandbox.run(&format!("{umbrella} -o u.obj")).succeeds();
    assert!(report.contains("Lines: 1\nPoints: 1\n"), "{report}");
    let text = String::from_utf8(sandbox.read("u.obj")).unwrap();
    assert!(text.contains("\nl ") && text.contains("\np "));

    let outcome = sandbox.run(&format!("{umbrella} -o u.stl --json"));
    outcome.ends_with(0, &["thin parts are left out", "--thickness"]);
    let report: Value = serde_json::from_slice(&outcome.stdout).unwrap();
    let handle = json!({"claim": "thin parts", "min": [0.0, 0.0, -1.0], "max": [0.0, 0.0, 0.0]});
    assert!(report["unproven"].as_array().unwrap().contains(&handle));
}

#[test]
fn a_solid_to_print_has_the_size_asked_for() {
    let sandbox = Sandbox::new();
    let report = sandbox
        .run(&format!(
            "mesh -e {SPHERE} --thickness 0.5 --size-mm 50 -o ball.stl"
        ))
        .succeeds();
    assert!(
        report.contains("Sealed cavities: 1, filled") && report.contains(" mm thick"),
        "{report}"
    );
    let bytes = sandbox.read("ball.stl");
    let corners = bytes[84..]
        .chunks(50)
        .flat_map(|triangle| triangle[12..48].as_chunks().0);
    let furthest = corners
        .map(|&x| f32::from_le_bytes(x).abs())
        .fold(0.0, f32::max);
    assert!((25.0..25.5).contains(&furthest), "{furthest}");
}

#[test]
fn bad_requests_are_refused_and_spoil_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("old.stl", "kept");
    for (options, part) in [
        ("--tolerance 0", "above 0"),
        ("--tolerance 1e-12", "under the limit"),
        ("--tolerance 0.1 --thickness 1e-9", "outside the limits"),
        ("--size-mm nan", "finite"),
        ("--two-sided", ".glb"),
        ("--front-color red", "#rrggbb"),
        ("--where x>2 --size-mm 10", "empty"),
    ] {
        sandbox
            .run(&format!("mesh -e {SPHERE} -o old.stl {options}"))
            .refuses(&[part]);
    }
    sandbox
        .run("mesh torus -o torus.png")
        .refuses(&["STL, OBJ, PLY, GLB or 3MF"]);
    assert_eq!(
        (sandbox.files(), sandbox.read("old.stl")),
        (vec!["old.stl".into()], b"kept".into())
    );
}
