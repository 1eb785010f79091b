//! What is chosen when a scene leaves its bounds or camera open.

use image::RgbImage;
use quadray::{Backend, Bounds, Engine, Renderer, Scene, Viewpoint};

use crate::sandbox::{SPHERE, Sandbox, split_npy};

/// Asserts that the subject is clear of the border, and spans this share of one side or more.
#[track_caller]
pub fn assert_framed(image: &RgbImage, least_share: f64, what: &str) {
    let subject: Vec<_> = image
        .enumerate_pixels()
        .filter(|(.., pixel)| **pixel != image[(0, 0)])
        .map(|(i, j, _)| [i, j])
        .collect();
    let shares = [(0, image.width()), (1, image.height())].map(|(axis, side)| {
        let places = || subject.iter().map(|pixel| pixel[axis]);
        let (first, last) = places().min().zip(places().max()).expect(what);
        assert!(first > 0 && last < side - 1, "{what} touches the border");
        f64::from(last - first + 1) / f64::from(side)
    });
    assert!(
        shares.iter().any(|&share| share >= least_share),
        "{what} spans only {shares:?}"
    );
}

#[test]
fn any_surface_fills_the_picture_without_touching_its_border() {
    let sandbox = Sandbox::new();
    for formula in [
        "x^2+y^2+z^2-1e-12",
        "(x-500)^2+(y+70)^2+z^2-4",
        "x^2/400+y^2+z^2-1",
        "(x^2+y^2+z^2+0.84)^2-4*(x^2+y^2)",
        "x^2+y^2-z^2-1",
        "x*y*z-1",
        "x^2*y^2+y^2*z^2+z^2*x^2+x*y*z",
        "z-100",
    ] {
        for size in ["96x48", "48x96"] {
            sandbox
                .run(&format!("-e {formula} --size {size}"))
                .succeeds();
            assert_framed(&sandbox.image("surface.png"), 0.75, formula);
        }
    }
}

#[test]
fn a_compact_surface_is_not_cut() {
    // A cut would let the back show.
    let surface = r##"(equation: "x^2/900 + y^4 + (z - 40)^2 = 1", front: (color: "#0f0"), back: (color: "#f00"))"##;
    for position in [
        "(200, 0, 40)",
        "(-200, 0, 40)",
        "(0, 200, 40)",
        "(0, 0, 200)",
    ] {
        let scene = format!(
            r##"surfaces: [{surface}], camera: (position: {position}), lights: [Ambient()], background: "#000""##
        );
        let image = Sandbox::new().draw(&scene, "--size 96 --samples 1");
        assert!(image.pixels().all(|pixel| pixel[0] == 0), "{position}");
        assert_framed(&image, 0.75, position);
    }
}

/// The radius that a formula's picture says it was cut to, if any.
fn cut_of(sandbox: &Sandbox, formula: &str, size: u32) -> Option<f64> {
    let outcome = sandbox.run(&format!("-e {formula} --size {size}"));
    outcome.succeeds();
    assert!(outcome.stderr.lines().count() <= 1);
    let (_, rest) = outcome.stderr.split_once("ball of radius ")?;
    Some(rest.split([' ', ';']).next()?.parse().unwrap())
}

#[test]
fn compact_surfaces_of_any_proportions_are_drawn_whole() {
    let sandbox = Sandbox::new();
    for formula in [
        "x^2+y^2+z^2/10000=1",
        "x^2/10000+y^2/10000+z^2=1",
        "(x-y)^2+(y-z)^2+(x+y+z)^2/10000=1",
        "x^2+y^4+(z/50)^6=1",
        "(x+y)^4/1e6+(x-y)^2+z^2=1",
        "x^12+y^12+(z/40)^12=1",
        "400(x^2y^2+y^2z^2+x^2z^2)+(x^2+y^2+z^2-1)^3",
        "(x-y)^2/10000+(y-z)^2/10000+(x+y+z)^2=1",
        "2000((x-y)^2(x+y)^2/4+(x^2+y^2)z^2)+(x^2+y^2+z^2-1)^3",
        "(x^2+y^2+z^2-100)(x^2+y^2+(z-100)^2-0.04)",
    ] {
        assert_eq!(cut_of(&sandbox, formula, 600), None, "{formula}");
        assert_framed(&sandbox.image("surface.png"), 0.75, formula);
    }
}

#[test]
fn a_cut_holds_the_features_and_gives_its_radius() {
    let barth =
        "4(p^2x^2-y^2)(p^2y^2-z^2)(p^2z^2-x^2)-(1+2p)(x^2+y^2+z^2-1)^2 --set p=(1+sqrt(5))/2";
    for (formula, furthest) in [
        (barth, 3_f64.sqrt()),
        ("z^2/10000-x^2-y^2=1", 100.0),
        ("x^2-y^2*z", 1.0),
    ] {
        let radius = cut_of(&Sandbox::new(), formula, 400).expect(formula);
        assert!(
            1.1 * furthest < radius && radius < 4.0 * furthest,
            "{formula}: {radius}"
        );
    }
}

#[test]
fn no_plane_is_seen_edge_on() {
    let sandbox = Sandbox::new();
    for formula in ["x+y+z=1", "x+0.62y=0", "y+2z=3", "x-z=0"] {
        sandbox.run(&format!("-e {formula} --size 64")).succeeds();
        let image = sandbox.image("surface.png");
        let covered = image
            .pixels()
            .filter(|&&pixel| pixel != image[(0, 0)])
            .count();
        assert!(covered > 64 * 64 / 5, "{formula}: {covered}");
    }
}

const CAMERA: &str =
    "camera: (position: (0, -6, 1), look_at: (0, 0, 1), projection: Perspective(fov: 60))";

/// How many pixels of a 40 x 40 picture show a surface.
fn hits(sandbox: &Sandbox, scene: &str) -> usize {
    sandbox
        .run(&format!("{scene} --size 40 --depth depth.npy"))
        .succeeds();
    let bytes = sandbox.read("depth.npy");
    let (depths, _) = split_npy(&bytes).1.as_chunks();
    depths
        .iter()
        .filter(|&&depth| f64::from_le_bytes(depth).is_finite())
        .count()
}

#[test]
fn a_placed_camera_sees_a_plane_up_to_the_horizon() {
    let sandbox = Sandbox::new();
    let surfaces = format!(r#"surfaces: [(equation: "z"), (equation: "{SPHERE}")]"#);
    sandbox.write(
        "floor.ron",
        format!("({surfaces}, {CAMERA}, shadows: true)"),
    );
    assert_eq!(hits(&sandbox, "floor.ron"), 40 * 20);
    assert_eq!(sandbox.run("floor.ron --size 8").stderr, "");
    sandbox.run("convert floor.ron -o copy.ron").succeeds();
    assert_eq!(hits(&sandbox, "copy.ron"), 40 * 20);
}

#[test]
fn a_scene_that_the_first_release_wrote_keeps_its_picture_and_its_rays() {
    let sandbox = Sandbox::new();
    sandbox.write("old.ron", include_str!("../data/version-1.ron"));
    sandbox.run("convert old.ron -o new.ron").succeeds();
    let cut = r#"surfaces: [(equation: "z", bounds: Ball(radius: 2.5))]"#;
    let expected = sandbox.draw(&format!("{cut}, {CAMERA}"), "--size 40");
    for name in ["old", "new"] {
        sandbox.run(&format!("{name}.ron --size 40")).succeeds();
        assert!(sandbox.image(&format!("{name}.png")) == expected, "{name}");
        let far = sandbox.pipe(&format!("cast {name}.ron --rays -"), "99,0,1,0,0,-1");
        assert!(far.succeeds().contains("0,hit"), "{name}");
    }
}

#[test]
fn a_saved_view_keeps_its_cut() {
    let open = Scene::from_formula("x^2 + y^2 - z^2 = 1", None, &[]).unwrap();
    let viewpoint = Viewpoint::of(std::slice::from_ref(&open)).unwrap();
    let saved = open.clone().with_viewpoint(viewpoint).to_ron().unwrap();
    let engine = Engine::new(Backend::Cpu).unwrap();
    let cuts = |scene: Scene| {
        let picture = Renderer::new(&engine).render(&scene.with_size([8, 8]).unwrap());
        picture.unwrap().cuts().to_vec()
    };
    assert_eq!(cuts(open), [Some(Bounds::ball(2.5))]);
    assert_eq!(
        cuts(Scene::parse(&saved, &[]).unwrap()),
        [Some(Bounds::ball(2.5))]
    );
}

#[test]
fn whatever_a_camera_leaves_open_is_chosen_to_frame_the_surface() {
    for camera in [
        "up: (0, 1, 0)",
        "up: (0, 0, -1)",
        "look_at: (3.1, 0, 0)",
        "position: (3, 0, 9)",
        "position: (9, 9, 9), look_at: (3, 0, 0), projection: Orthographic()",
        "projection: Orthographic()",
        "projection: Orthographic(height: 2.4)",
        "projection: Perspective(fov: 5)",
        "projection: Perspective(fov: 60)",
    ] {
        let scene = format!(
            r#"surfaces: [(equation: "(x - 3)^2 + y^2 + z^2 = 1")], camera: Camera({camera})"#
        );
        assert_framed(&Sandbox::new().draw(&scene, "--size 64"), 0.7, camera);
    }
}
