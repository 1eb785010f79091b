//! Scene files: the shipped ones, and those that people get wrong.

use std::fs;

use crate::framing::assert_framed;
use crate::sandbox::{Sandbox, utf16};

#[test]
fn every_shipped_scene_is_drawn_and_well_framed() {
    let sandbox = Sandbox::new();
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/scenes")).unwrap() {
        let path = entry.unwrap().path();
        fs::copy(&path, sandbox.path("scene.ron")).unwrap();
        sandbox.run("scene.ron --size 64 --samples 4").succeeds();
        assert_framed(&sandbox.image("scene.png"), 0.7, &path.to_string_lossy());
    }
    assert!(sandbox.path("scene.png").exists());
}

#[test]
fn every_encoding_gives_the_same_picture() {
    let text =
        "// Café\nScene(surfaces: [Surface(equation: \"x² + y²\n + 4·z² = 1\")], size: (16, 16))\n";
    let marked = format!("\u{feff}{text}");
    let sandbox = Sandbox::new();
    let draw = |bytes: &[u8]| {
        sandbox.write("scene.ron", bytes);
        sandbox.run("scene.ron").succeeds();
        sandbox.read("scene.png")
    };
    let expected = draw(text.as_bytes());
    for bytes in [
        marked.clone().into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        text.chars().map(|c| u8::try_from(c).unwrap()).collect(),
    ] {
        assert!(draw(&bytes) == expected, "{bytes:?}");
    }
}

#[test]
fn a_parameter_means_what_it_spells_and_can_be_set() {
    let sandbox = Sandbox::new();
    let scene = r#"Scene(surfaces: [
        Surface(equation: "x^2 + y^2 + z^2 = r^2", parameters: {"r": 0.999999999999999999999999999999}),
        Surface(equation: "z = h"),
    ])"#;
    sandbox.write("scene.ron", scene);
    // This ray touches the unit sphere, and never meets the plane.
    let cast = |options| {
        sandbox.pipe(
            &format!("cast scene.ron --rays - --query any {options}"),
            "-2,1,0,1,0,0",
        )
    };
    assert!(cast("--set h=1").succeeds().contains("0,miss"));
    assert!(cast("--set h=1 --set r=1").succeeds().contains("0,hit"));
    cast("").refuses(&["scene.ron:3", "surface 1", "h"]);
    cast("--set h=1 --set R=1").refuses(&["`R`", "`r`"]);
}

#[test]
fn mistakes_get_their_place_and_a_likely_fix() {
    let sandbox = Sandbox::new();
    let refuses = |text: &str, parts: &[&str]| {
        sandbox.write("bad.ron", text);
        sandbox
            .run("bad.ron")
            .refuses(&[&["bad.ron"], parts].concat());
    };
    refuses("", &["expected a scene"]);
    refuses("x^2 + y^2 = 1", &["expected a scene"]);
    refuses("Scene(surfaces: [])", &["`surfaces` is empty"]);
    refuses("Scene(surfaces: [Surface(equation: \"x\")", &["bad.ron:1:"]);

    for (surface, parts) in [
        (
            r#"equaton: "x""#,
            &["bad.ron:2:9", "did you mean `equation`"][..],
        ),
        ("", &["give either `equation`"]),
        ("equation: “x”", &["bad.ron:2:", "straight quotes"]),
        ("equation: x", &["bad.ron:2", "quotes"]),
        (
            r#"equation: "x", parameters: {"a": 1/3}"#,
            &["bad.ron:2:", "needs quotes"],
        ),
        (r#"equation: "sin(x)""#, &["bad.ron:2", "surface 0", "sin"]),
        (
            r#"equation: "x", bounds: Sphere(radius: 1)"#,
            &["`Sphere`", "`Ball`, `Box`"],
        ),
        (
            r#"equation: "x", bounds: Ball(centre: (0, 0, 0), radius: 1)"#,
            &["did you mean `center`"],
        ),
        (
            r#"equation: "x", bounds: Ball(radius: 0)"#,
            &["surface 0", "radius"],
        ),
        (
            r#"equation: "x", parameters: {"a": true}"#,
            &["`a`", "number"],
        ),
        (
            r#"equation: "x", front: (colour: "red")"#,
            &["did you mean `color`"],
        ),
        (
            r#"equation: "x", front: (color: (255, 0, 0))"#,
            &["from 0 to 1", "255"],
        ),
        (
            r#"equation: "x", back: (specular: 2)"#,
            &["back", "`specular`"],
        ),
    ] {
        refuses(&format!("Scene(surfaces: [\nSurface({surface})])"), parts);
    }
    for (field, parts) in [
        (
            "camera: (position: (1, 2, 3), look_at: (1, 2, 3))",
            &["camera", "same point"][..],
        ),
        (
            "camera: (position: (0, 0, 3), look_at: (0, 0, 0), up: (0, 0, 1))",
            &["camera", "parallel"],
        ),
        ("camera: (up: (0, 0, 0))", &["camera", "`up`"]),
        ("camera: (position: (NaN, 0, 0))", &["camera", "finite"]),
        (
            "camera: (projection: Perspective(fov: 180))",
            &["camera", "`fov`"],
        ),
        (
            "camera: (projection: Orthographic(height: 0))",
            &["camera", "`height`"],
        ),
        ("camera: (lookat: (0, 0, 0))", &["did you mean `look_at`"]),
        (
            "lights: [Directional(from: (0, 0, 0))]",
            &["light 0", "`from`"],
        ),
        ("size: (20000, 10)", &["limit of 16384"]),
    ] {
        refuses(
            &format!(r#"Scene(surfaces: [Surface(equation: "x")], {field})"#),
            parts,
        );
    }
    assert_eq!(sandbox.files(), ["bad.ron"]);
}
