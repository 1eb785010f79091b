//! A scene's curves, and the flags for its look.

use image::{Rgb, RgbImage};

use crate::sandbox::{SPHERE, Sandbox};

const BLACK: Rgb<u8> = Rgb([0; 3]);
const RED: Rgb<u8> = Rgb([255, 0, 0]);
const BLUE: Rgb<u8> = Rgb([0, 0, 255]);

/// A circle of radius 1.6 about the z-axis, which is 10 pixels thick.
const RING: &str =
    r##"(equations: ["x^2 + y^2 + z^2 = 2.56", "z = 0"], width: 0.4, material: (color: "#f00"))"##;

/// From above, with 25 pixels to the unit and the origin at the centre of pixel (50, 50).
fn draw(fields: &str, options: &str) -> RgbImage {
    let camera = "position: (0, 0, 5), look_at: (0, 0, 0), projection: Orthographic(height: 4.04)";
    Sandbox::new().draw(
        &format!(r##"{fields}, camera: ({camera}), background: "#000", size: (101, 101)"##),
        options,
    )
}

#[test]
fn a_curve_is_a_tube_of_its_width() {
    for (i, j, &pixel) in
        draw(&format!("curves: [{RING}], lights: [Ambient()]"), "").enumerate_pixels()
    {
        let distance = ((f64::from(i) - 50.0).hypot(f64::from(j) - 50.0) - 40.0).abs();
        assert!(
            !(distance < 4.2 && pixel != RED || distance > 5.8 && pixel != BLACK),
            "({i}, {j})"
        );
    }
}

#[test]
fn tubes_and_thin_parts_are_shaded_round() {
    let light = "lights: [Directional(from: (1, 0, 0))]";
    let ring = draw(&format!("curves: [{RING}], {light}"), "");
    assert!(
        ring[(87, 50)] == BLACK && 0 < ring[(91, 50)][0] && ring[(91, 50)][0] < ring[(94, 50)][0]
    );
    let line = draw(
        &format!(r#"surfaces: [(equation: "x^2 + z^2")], {light}"#),
        "--size 2001",
    );
    assert!(line[(998, 1000)] == BLACK && line[(1002, 1000)][0] > 100);
}

#[test]
fn a_surface_hides_just_the_part_of_a_tube_that_is_behind_it() {
    let through = |height: f64| {
        let plane = format!(r##"(equation: "z = {height}", front: (color: "#00f"))"##);
        let picture = draw(
            &format!("surfaces: [{plane}], curves: [{RING}], lights: [Ambient()]"),
            "",
        );
        let row = Vec::from_iter((70..101).map(|i| picture[(i, 50)]));
        [RED, BLUE].map(|color| row.iter().filter(|&&pixel| pixel == color).count())
    };
    // At 0.16 the tube is 6 pixels wide.
    assert_eq!([-1.0, 0.16, 0.3].map(through), [[9, 20], [5, 24], [0, 31]]);
}

#[test]
fn curves_follow_parameters_and_cuts_and_are_written_back() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", r#"Scene(curves: [Curve(equations: ["x^2 + y^2 = r^2", "z = 0"], parameters: {"r": 1}, width: 0.1)])"#);
    let options = "--set r=2 --where x>0 --axes --view 1,1,1 --size 48";
    sandbox
        .run(&format!("convert a.ron {options} -o b.ron"))
        .succeeds();
    sandbox.run(&format!("a.ron {options}")).succeeds();
    sandbox.run("b.ron").succeeds();
    assert!(sandbox.read("a.png") == sandbox.read("b.png"));
    let report = sandbox.run("mesh b.ron").succeeds();
    assert!(
        report.starts_with("Components: 1\nEuler characteristic: 1\nTriangles: 0\nLines: "),
        "{report}"
    );
}

#[test]
fn a_bad_curve_is_refused() {
    let sandbox = Sandbox::new();
    for (curve, part) in [
        (
            r#"equations: ["x"]"#,
            "curve 0: give two `equations`, not 1",
        ),
        (
            r#"equations: ["x", "y"], width: -1"#,
            "`width` must be above 0",
        ),
        (r#"equations: ["x", "y < 1"]"#, "curve 0"),
        (r#"equations: ["x y", "x z"]"#, "a whole piece in common"),
    ] {
        sandbox.write("bad.ron", format!("Scene(curves: [Curve({curve})])"));
        sandbox.run("bad.ron --size 8").refuses(&[part]);
    }
    sandbox.write("ring.ron", format!("Scene(curves: [{RING}])"));
    sandbox.run("bench ring.ron").refuses(&["only curves"]);
}

#[test]
fn each_of_clebschs_27_lines_lies_in_the_cubic() {
    let sandbox = Sandbox::new();
    sandbox
        .run("mesh clebsch-lines --tolerance 0.02")
        .succeeds();
    let text = String::from_utf8(sandbox.read("clebsch-lines.obj")).unwrap();
    let rows = |kind| text.lines().filter_map(move |line| line.strip_prefix(kind));
    let numbers =
        |row: &str| Vec::from_iter(row.split(' ').map(|word| word.parse::<f64>().unwrap()));
    let vertices = Vec::from_iter(rows("v ").map(|row| glam::DVec3::from_slice(&numbers(row))));
    let mut middles = Vec::<glam::DVec3>::new();
    for ends in rows("l ").map(numbers) {
        let [start, end] = [0, 1].map(|at| vertices[ends[at] as usize - 1]);
        for glam::DVec3 { x, y, z } in [0.0, 0.3, 0.6, 1.0].map(|share| start.lerp(end, share)) {
            let (sum, pairs) = (x + y + z, x * y + y * z + z * x);
            let cubic = 81.0 * sum.powi(3) - 432.0 * sum * pairs + 864.0 * x * y * z;
            assert!((cubic + 144.0 * pairs - 9.0 * sum * sum - 9.0 * sum + 1.0).abs() < 1e-9);
        }
        let along = (end - start).normalize();
        middles.push(
            start.reject_from(along) + along * along.x + along.abs() * 2.0 + along * along.y * 3.0,
        );
    }
    let is_new = |(index, middle): &(usize, &glam::DVec3)| {
        middles[..*index]
            .iter()
            .all(|other| other.distance(**middle) > 1e-6)
    };
    assert_eq!(middles.iter().enumerate().filter(is_new).count(), 27);
}

#[test]
fn flags_set_the_look() {
    let sandbox = Sandbox::new();
    let draw = |options: &str| {
        let look = "--background #fff --front-color #f00 --back-color #00f";
        sandbox
            .run(&format!(
                "-e z=x^2+y^2 --radius 1 --size 65 {look} {options}"
            ))
            .succeeds();
        sandbox.image("surface.png")
    };
    let (above, below) = (draw("--view 0,0,1"), draw("--view 0,0,-1"));
    assert_eq!(above[(0, 0)], Rgb([255; 3]));
    assert!(above[(40, 32)][0] > above[(40, 32)][2] && below[(40, 32)][0] < below[(40, 32)][2]);
    let width = |picture: &RgbImage| {
        (0..65)
            .filter(|&i| picture[(i, 32)] != Rgb([255; 3]))
            .count()
    };
    assert!(width(&above).abs_diff(2 * width(&draw("--view 0,0,1 --zoom 0.5"))) <= 3);

    // From above, two axes reach out from under the surface, each to its letter.
    let axes = draw("--view 0,0,1 --axes");
    let is_ink = |pixel: &Rgb<u8>| pixel.0.iter().all(|&level| level == pixel[0]) && pixel[0] < 200;
    assert!(
        axes.pixels().filter(|pixel| is_ink(pixel)).count() > 20 && !above.pixels().any(is_ink)
    );

    for (options, part) in [
        ("--view 0,0,0", "zero"),
        ("--view 1,2", "three numbers"),
        ("--zoom 0", "above 0"),
        ("--background white", "#rrggbb"),
    ] {
        sandbox
            .run(&format!("-e {SPHERE} {options}"))
            .refuses(&[part]);
    }
}
