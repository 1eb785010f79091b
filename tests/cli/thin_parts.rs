//! Curves and points in pictures.

use image::{Rgb, RgbImage};

use crate::sandbox::Sandbox;

const BLACK: Rgb<u8> = Rgb([0; 3]);
const RED: Rgb<u8> = Rgb([255, 0, 0]);
const BLUE: Rgb<u8> = Rgb([0, 0, 255]);

/// The umbrella in flat red, whose handle is the z-axis from -1.5 up to 0.
const UMBRELLA: &str = r##"(equation: "x^2 - y^2 z", bounds: Ball(center: (0, 0, 0), radius: 1.5),
    front: (color: "#f00"), back: (color: "#f00"))"##;

/// 101 pixels a side, on black, with the origin at the centre of pixel (50, 50).
fn draw(surfaces: &str, camera: &str, options: &str) -> RgbImage {
    let fields = format!(
        r##"surfaces: [{surfaces}], lights: [Ambient()], background: "#000", size: (101, 101),
        camera: (look_at: (0, 0, 0), {camera})"##
    );
    Sandbox::new().draw(&fields, options)
}

/// Level with the origin, with 25 pixels to the unit.
const LEVEL: &str = "position: (3, -4, 0), projection: Orthographic(height: 4.04)";

/// The rows below the pinch point in which the middle column has this colour.
fn handle(picture: &RgbImage, color: Rgb<u8>) -> Vec<u32> {
    (52..101)
        .filter(|&row| picture[(50, row)] == color)
        .collect()
}

#[test]
fn the_umbrellas_handle_appears_smooth_and_cut_to_the_bounds() {
    let picture = draw(UMBRELLA, LEVEL, "");
    assert_eq!(handle(&picture, RED), Vec::from_iter(52..=87));
    assert_eq!(handle(&picture, BLACK), Vec::from_iter(89..101));
    let beside = [48, 49, 51, 52].map(|column| picture[(column, 70)][0]);
    assert!(
        matches!(beside, [0, a @ 1..=254, b, 0] if a == b),
        "{beside:?}"
    );
    assert_eq!(
        handle(&draw(UMBRELLA, LEVEL, "--thin-parts off"), BLACK),
        Vec::from_iter(52..101)
    );
}

#[test]
fn the_handle_is_hidden_just_where_a_surface_is_in_front() {
    let ball = |centre: &str| {
        let paint = r##"front: (color: "#00f"), back: (color: "#00f")"##;
        format!(r#"{UMBRELLA}, (equation: "{centre} + (z + 0.8)^2 = 0.3^2", {paint})"#)
    };
    let in_front = draw(&ball("(x - 0.6)^2 + (y + 0.8)^2"), LEVEL, "");
    assert_eq!(handle(&in_front, BLUE), Vec::from_iter(63..=77));
    assert!(in_front[(50, 60)] == RED && in_front[(50, 80)] == RED);
    let behind = draw(&ball("(x + 0.6)^2 + (y - 0.8)^2"), LEVEL, "");
    assert_eq!(handle(&behind, RED), Vec::from_iter(52..=87));
}

#[test]
fn the_umbrella_hides_its_own_handle_from_above_but_not_from_below() {
    // Shaded, so that the flat colour of a stroke would show against the sheets.
    let changed = |height: i32| {
        let fields = format!(
            "surfaces: [{UMBRELLA}], size: (200, 200), camera: (position: (0.2, -1, {height}),
            look_at: (0, 0, 0), projection: Perspective(fov: 30))"
        );
        let [on, off] =
            ["on", "off"].map(|when| Sandbox::new().draw(&fields, &format!("--thin-parts {when}")));
        let pixels = on
            .enumerate_pixels()
            .filter(|&(i, j, pixel)| *pixel != off[(i, j)]);
        pixels
            .filter(|&(i, j, _)| i.abs_diff(100).max(j.abs_diff(100)) > 4)
            .count()
    };
    assert_eq!(changed(5), 0);
    assert!(changed(-5) > 30);
}

#[test]
fn surfaces_of_any_degree_show_their_thin_parts_by_default() {
    let sandbox = Sandbox::new();
    for formula in [
        "x^2+y^2",
        "(x^2+y^2-1)^2+z^2",
        "x^2+y^2+z^2",
        "x^2-y^2*z",
        "x^2*y^2+y^2*z^2+z^2*x^2+x*y*z",
        "x^2+y^2z^3",
        "x^4y^2+y^4x^2-x^2y^2+z^6",
        "((x^2+y^2-1)^2+z^2)(x^2+y^2+z^2-0.25)",
        "x^2-sqrt(2)y^2z",
        "(x^10+y^10+z^10+xyz-1)((x-sqrt(3))^2+y^2+(z-1)^2)",
    ] {
        let draw = |options: &str| {
            let outcome = sandbox.run(&format!("-e {formula} --size 128 --depth d.npy {options}"));
            outcome.ends_with(0, &[]);
            (
                sandbox.image("surface.png"),
                sandbox.read("d.npy"),
                outcome.stderr,
            )
        };
        let ((with, depths, hint), (without, plain_depths, _)) =
            (draw(""), draw("--thin-parts off"));
        let changed = with.pixels().zip(without.pixels()).filter(|(a, b)| a != b);
        assert!(changed.count() >= 9, "{formula}");
        assert!(
            depths == plain_depths && !hint.contains("hint"),
            "{formula}"
        );
    }
}

#[test]
fn a_circle_is_drawn_all_round_and_nowhere_else() {
    let circle = r#"(equation: "((x^2 + y^2 - 2)^2 + z^2) (x^2 + 1)")"#;
    let above = "position: (0, 0, 5), projection: Orthographic(height: 4.04)";
    for (i, j, &pixel) in draw(circle, above, "").enumerate_pixels() {
        let radius = (f64::from(i) - 50.0).hypot(f64::from(j) - 50.0);
        let distance = (radius - 25.0 * 2f64.sqrt()).abs();
        assert!(
            if pixel == BLACK {
                distance > 1.0
            } else {
                distance < 1.5
            },
            "({i}, {j})"
        );
    }
}

#[test]
fn marks_show_singular_points_and_curves_and_nothing_else() {
    let marked = |surface: &str| -> Vec<_> {
        let [on, off] = ["--mark-singular", ""].map(|options| draw(surface, LEVEL, options));
        let pixels = on
            .enumerate_pixels()
            .filter(|&(i, j, pixel)| *pixel != off[(i, j)]);
        pixels.map(|(i, j, _)| (i, j)).collect()
    };
    assert_eq!(marked(r#"(equation: "x^2 + y^2 + z^2 - 1")"#), []);
    let apex = marked(r#"(equation: "x^2 + y^2 = (z - 1)^2")"#);
    assert!(apex.contains(&(50, 25)));
    assert!(
        apex.iter()
            .all(|&(i, j)| i.abs_diff(50) <= 3 && j.abs_diff(25) <= 3)
    );
    let axis = marked(UMBRELLA);
    assert!(axis.contains(&(50, 70)) && axis.contains(&(50, 45)));
    assert!(axis.iter().all(|&(i, _)| i.abs_diff(50) <= 1));
}

#[test]
fn a_mark_has_the_size_and_colour_given_and_shows_on_a_surface_of_that_colour() {
    let cone = r##"(equation: "x^2 + y^2 = z^2", front: (color: "#00f"), back: (color: "#00f"))"##;
    let picture = draw(cone, LEVEL, "--mark-size 16 --mark-color #00f");
    let row = Vec::from_iter([50, 57, 59, 62].map(|i| picture[(i, 50)]));
    assert_eq!(row, [BLUE, BLUE, Rgb([255; 3]), BLACK]);
    assert_eq!(picture[(50, 41)], Rgb([255; 3]));
    let sandbox = Sandbox::new();
    sandbox.run("-e x --mark-color pink").refuses(&["#rrggbb"]);
    sandbox.run("-e x --mark-size 0").refuses(&["from 1"]);
}

#[test]
fn a_picture_that_may_lack_thin_parts_says_so() {
    let notes = |formula: &str| {
        Sandbox::new()
            .run(&format!("-e {formula} --size 8 --radius 2"))
            .stderr
    };
    let curve = "((x+2y+3z+1)^7+xyz)^2+((3x-y+z-2)^7+yz-x)^2";
    assert!(notes(curve).contains("--thin-parts on"));
    assert_eq!(notes("x^100+y^100+z^100=1"), "");
    assert_eq!(
        notes("chebyshev(12,x)+chebyshev(12,y)+chebyshev(12,z)+1"),
        ""
    );
}

#[test]
fn an_open_camera_takes_in_a_lone_point_far_from_the_rest() {
    let sandbox = Sandbox::new();
    let formula = "(x^2+y^2+z^2-1)(x^2+y^2+(z-6)^2)";
    sandbox.run(&format!("-e {formula} --size 128")).succeeds();
    let picture = sandbox.image("surface.png");
    let is_blank = |row| (0..128).all(|column| picture[(column, row)] == picture[(0, 0)]);
    let mut bands: Vec<_> = (0..128).map(is_blank).collect();
    bands.dedup();
    assert_eq!(bands, [true, false, true, false, true]);
}

#[test]
fn a_lone_point_is_framed_at_a_scale_that_floating_point_can_settle() {
    let sandbox = Sandbox::new();
    for formula in ["x^2+y^2+z^2", "(x-0.1)^2+(y-7)^2+z^2"] {
        sandbox
            .run(&format!(
                "-e {formula} --size 64 --backend cpu --stats s.json"
            ))
            .succeeds();
        assert!(
            sandbox.json("s.json")["settled"]["exact"].as_u64().unwrap() < 16,
            "{formula}"
        );
    }
}
