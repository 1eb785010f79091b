//! A picture from the GPU is the CPU's picture, and the GPU is what draws it.

use fastrand::Rng;
use quadray::{Backend, Engine, Picture, Renderer, Scene, Stats};

use crate::harness::{GPU, Tests, register, shared_engine};

pub fn register(tests: &mut Tests) {
    register!(tests.counted(GPU):
        with_shadows_and_occlusion,
        with_glass_point_lights_and_no_background,
        with_surfer_s_shading_and_an_odd_number_of_samples,
        through_more_sheets_than_the_device_follows,
        with_a_row_of_singular_points,
        across_strips,
        with_a_floor_that_goes_on_to_the_horizon,
        a_picture_moves_few_bytes_in_few_submissions,
    );
}

fn scene(text: &str, size: [u32; 2]) -> Scene {
    Scene::parse(text, &[]).unwrap().with_size(size).unwrap()
}

/// Returns the GPU's picture, and the share of its rays that the device finished.
fn check(engine: &Engine, scene: &Scene, set: fn(Renderer) -> Renderer) -> (Picture, f64) {
    let before = engine.stats();
    let [seen, other] = [engine, shared_engine(Backend::Cpu)]
        .map(|engine| set(Renderer::new(engine)).render(scene).unwrap());
    let after = engine.stats();
    let levels = |picture: &Picture, at: usize| {
        let [r, g, b] = picture.colors()[at];
        [r, g, b, picture.alpha().map_or(0, |alpha| alpha[at])]
    };
    let differs = |&at: &usize| {
        (levels(&seen, at).into_iter().zip(levels(&other, at))).any(|(a, b)| a.abs_diff(b) > 2)
    };
    let pixels = seen.colors().len();
    let different = (0..pixels).filter(differs).count();
    assert!(
        different * 1000 <= pixels,
        "{different} of {pixels} pixels differ"
    );
    assert!(seen.colors().iter().any(|color| *color != seen.colors()[0]));
    if let Some((seen, other)) = seen.linear().zip(other.linear()) {
        let pairs = seen.as_flattened().iter().zip(other.as_flattened());
        assert!(pairs.filter(|(a, b)| (*a - *b).abs() > 0.01).count() * 250 <= pixels);
    }
    let gained = |of: fn(Stats) -> u64| (of(after) - of(before)) as f64;
    (
        seen,
        gained(|stats| stats.settled_on_device) / gained(|stats| stats.rays),
    )
}

fn with_shadows_and_occlusion(engine: &Engine, _: &mut Rng) {
    for text in [
        include_str!("../../scenes/tangle.ron"),
        include_str!("../../scenes/barth-sextic.ron"),
    ] {
        let (_, share) = check(engine, &scene(text, [131, 97]), |renderer| renderer);
        assert!(share > 0.99, "{share}");
    }
}

/// It takes more than one wave.
fn with_glass_point_lights_and_no_background(engine: &Engine, _: &mut Rng) {
    let text = r#"Scene(
        surfaces: [
            (equation: "x^2 + y^2 + (z - 1.2)^2 = 1", front: (opacity: 0.3), back: (opacity: 0.6, diffuse: 0.5)),
            (equation: "z", bounds: Box(min: (-2, -2, -1), max: (2, 2, 1))),
        ],
        lights: [Ambient(intensity: 0.2), Directional(from: (1, 0, 1), shadows: false), Point(at: (-2, -1, 4))],
        shadows: true, occlusion: (samples: 5), background: "transparent",
    )"#;
    let (_, share) = check(engine, &scene(text, [440, 330]), |renderer| {
        renderer.with_linear(true)
    });
    assert!(share > 0.99, "{share}");
}

fn with_surfer_s_shading_and_an_odd_number_of_samples(engine: &Engine, _: &mut Rng) {
    let text =
        include_str!("../../scenes/torus.ron").replacen("Scene(", "Scene(shading: Surfer,", 1);
    let (_, share) = check(engine, &scene(&text, [150, 101]), |renderer| {
        renderer.with_samples(7).unwrap()
    });
    assert!(share > 0.999, "{share}");
}

fn through_more_sheets_than_the_device_follows(engine: &Engine, _: &mut Rng) {
    let shell =
        |radius| format!(r#"(equation: "x^2 + y^2 + z^2 = {radius}^2", front: (opacity: 0.1)),"#);
    let text = format!(
        "Scene(surfaces: [{}])",
        String::from_iter((1..9).map(shell))
    );
    let (_, share) = check(engine, &scene(&text, [48, 48]), |renderer| {
        renderer.with_samples(2).unwrap()
    });
    assert!((0.5..0.999).contains(&share), "{share}");
}

/// The device can decide none of the middle row, and the host mends it from its neighbours.
fn with_a_row_of_singular_points(engine: &Engine, _: &mut Rng) {
    let text = r#"Scene(
        surfaces: [(equation: "(y - z) * (y + 2*z) * (x^2 + y^2 + z^2 - 0.1)", bounds: Ball(radius: 1))],
        camera: (position: (0, -5, 0), look_at: (0, 0, 0), projection: Orthographic(height: 2)),
    )"#;
    let (picture, share) = check(engine, &scene(text, [201, 201]), |renderer| {
        renderer.with_normals(true)
    });
    assert!(share < 1.0 && picture.normals().unwrap()[100 * 201 + 30] == [0.0; 3]);
}

/// The middle row's rays are parallel to the floor.
fn with_a_floor_that_goes_on_to_the_horizon(engine: &Engine, _: &mut Rng) {
    let text = r#"Scene(
        surfaces: [(equation: "x^2 + y^2 + (z - 1)^2 = 1"), (equation: "z"), (equation: "(x - 3)^2 + y^2 = 0.2 + z^2 / 20")],
        camera: (position: (1, -6, 1), look_at: (1, 0, 1), projection: Perspective(fov: 50)),
        shadows: true, occlusion: (samples: 4),
    )"#;
    let scene = scene(text, [120, 91]);
    let (picture, share) = check(engine, &scene, |renderer| renderer.with_depth(true));
    assert!(share > 0.9, "{share}");
    let left = |row: usize| picture.depth().unwrap()[120 * row];
    assert!(left(45).is_infinite() && (90.0..200.0).contains(&left(46)));
}

/// With all its planes, this takes two strips. Thin shadows and the outline cross the cut.
fn across_strips(engine: &Engine, _: &mut Rng) {
    let scene = scene(include_str!("../../scenes/torus.ron"), [1001, 900]).with_shadows(true);
    let (picture, _) = check(engine, &scene, |renderer| {
        renderer
            .with_linear(true)
            .with_depth(true)
            .with_normals(true)
            .with_samples(4)
            .unwrap()
    });
    let other = Renderer::new(shared_engine(Backend::Cpu))
        .with_samples(4)
        .unwrap()
        .render(&scene)
        .unwrap();
    let rows = picture
        .colors()
        .chunks(1001)
        .zip(other.colors().chunks(1001));
    for (row, (seen, other)) in rows.enumerate() {
        let levels = seen.as_flattened().iter().zip(other.as_flattened());
        assert!(
            levels.filter(|(a, b)| a.abs_diff(**b) > 2).count() <= 3,
            "row {row}"
        );
    }
}

fn a_picture_moves_few_bytes_in_few_submissions(engine: &Engine, _: &mut Rng) {
    let scene = scene(include_str!("../../scenes/chair.ron"), [320, 240]);
    let before = engine.stats();
    Renderer::new(engine)
        .with_depth(true)
        .render(&scene)
        .unwrap();
    let after = engine.stats();
    let bytes = after.bytes_up + after.bytes_down - before.bytes_up - before.bytes_down;
    assert!((7 * 320 * 240..=8 * 320 * 240).contains(&bytes), "{bytes}");
    assert!(
        after.submissions - before.submissions <= 20,
        "{before:?}, {after:?}"
    );
}
