//! Pictures, pixel by pixel against exact rays.

use fastrand::Rng;
use glam::DVec3;
use quadray::{Engine, Renderer, Scene};

use crate::harness::{EVERY, FLOATING, Tests, register};
use crate::model::{Model, SPHERE, SUITE, specimen};
use crate::random::{between, heading, in_ball};
use crate::rays::point_on;
use crate::shot::{EYE, Shot};
use crate::surfaces::dense;

pub fn register(tests: &mut Tests) {
    for specimen in SUITE.iter() {
        tests.on(FLOATING, module_path!(), &specimen.name, |engine, _| {
            let models = std::slice::from_ref(&specimen.bounded);
            check_near_and_far(engine, models, specimen.radius);
        });
    }
    for (name, equation, radius) in [
        ("repeated factors", "(x^2+y^2+z^2-1)^2*(x-y)^3", 1.5),
        (
            "shells 1e-6 apart",
            "(x^2+y^2+z^2-1)*(x^2+y^2+z^2-1.000001^2)",
            1.5,
        ),
        ("unit sphere in the unit ball", SPHERE, 1.0),
        (
            "unit sphere and a plane in the unit ball",
            "(x^2+y^2+z^2-1)*z",
            1.0,
        ),
        ("degree 1", "x+2*y+3*z-0.5", 1.0),
        ("degree 24", "x^24+y^24+z^24-x*y*z-1", 1.75),
    ] {
        tests.on(FLOATING, module_path!(), name, move |engine, _| {
            check_near_and_far(engine, &[Model::new(equation).in_ball(radius)], radius);
        });
    }
    register!(tests.on(EVERY): several_surfaces, plane_on_a_face_of_its_box);
    register!(tests.on(FLOATING):
        camera_inside_the_bounds,
        camera_on_the_surface,
        deep_zoom_on_a_silhouette,
        deep_zoom_on_a_singular_point,
        beside_the_equator_of_the_heart,
        at_a_tip_of_the_star,
        looking_along_an_axis,
        dense_degree_20,
        a_large_picture_of_several_surfaces,
    );
}

/// From the benchmark's place and from 100,000 radii, through both lenses.
fn check_near_and_far(engine: &Engine, models: &[Model], radius: f64) {
    for eye in [EYE, 1e5 * EYE.normalize()] {
        check(engine, models, radius * eye, DVec3::ZERO, 2.0 * radius);
    }
}

fn check(engine: &Engine, models: &[Model], position: DVec3, look_at: DVec3, height: f64) {
    for shot in Shot::pair(position, look_at, height) {
        shot.check(engine, models);
    }
}

/// Two cross each other, two nearly coincide, and two are the same but for their normals.
fn several_surfaces(engine: &Engine, _: &mut Rng) {
    let models = [
        specimen("torus").bounded.clone(),
        Model::new("1-1e-12-x^2-y^2-z^2").in_ball(1.5),
        Model::new(SPHERE).in_ball(1.5),
        Model::new("z").in_ball(1.5),
        Model::new("-z").in_box([-1.25; 3], [1.25; 3]),
    ];
    check_near_and_far(engine, &models, 1.5);
}

fn plane_on_a_face_of_its_box(engine: &Engine, _: &mut Rng) {
    let plane = Model::new("z-0.3").in_box([-1.0; 3], [1.0, 1.0, 0.3]);
    check_near_and_far(engine, &[plane], 1.5);
}

fn camera_inside_the_bounds(engine: &Engine, rng: &mut Rng) {
    for name in ["chair", "tangle", "barth6"] {
        let (model, radius) = (specimen(name).bounded.clone(), specimen(name).radius);
        let position = radius / 2.0 * in_ball(rng);
        check(engine, &[model], position, DVec3::ZERO, 2.0 * radius);
    }
}

/// Every ray of the perspective starts on a root, or within rounding of one.
fn camera_on_the_surface(engine: &Engine, rng: &mut Rng) {
    let torus = &specimen("torus").bounded;
    let (rounded, _) = point_on(rng, torus, 1.5);
    check(
        engine,
        std::slice::from_ref(torus),
        rounded,
        DVec3::ZERO,
        4.0,
    );
    let sphere = Model::new(SPHERE).in_ball(1.5);
    check(engine, &[sphere], DVec3::X, DVec3::ZERO, 4.0);
}

fn deep_zoom_on_a_silhouette(engine: &Engine, rng: &mut Rng) {
    let torus = &specimen("torus").bounded;
    for height in [1e-3, 1e-6, 1e-9, 1e-12] {
        // The outside of the tube is convex, so a tangent there is on the silhouette.
        let (point, normal) = std::iter::repeat_with(|| point_on(rng, torus, 1.5))
            .find(|(point, _)| point.truncate().length() > 1.1)
            .unwrap();
        let position = point + 3.0 * normal.cross(heading(rng)).normalize();
        check(engine, std::slice::from_ref(torus), position, point, height);
    }
}

fn deep_zoom_on_a_singular_point(engine: &Engine, _: &mut Rng) {
    let heart = std::slice::from_ref(&specimen("heart").bounded);
    for height in [1e-2, 1e-5, 1e-10] {
        check(engine, heart, DVec3::Z + EYE, DVec3::Z, height);
    }
}

/// The gradient vanishes on the equator, so beside it the gradient turns within a part of a pixel.
/// The middle row passes ever closer.
fn beside_the_equator_of_the_heart(engine: &Engine, _: &mut Rng) {
    let heart = std::slice::from_ref(&specimen("heart").bounded);
    for z in [1e-2, 1e-3, 1e-4, 1e-6] {
        let position = DVec3::new(2.0, -5.0, z);
        check(engine, heart, position, z * DVec3::Z, 1.5);
    }
}

fn at_a_tip_of_the_star(engine: &Engine, _: &mut Rng) {
    let star = std::slice::from_ref(&specimen("star").bounded);
    for height in [1e-1, 1e-3, 1e-6] {
        check(engine, star, DVec3::X + EYE, DVec3::X, height);
    }
}

/// The middle row and column lie in planes of symmetry, and meet singular lines or lie in them.
fn looking_along_an_axis(engine: &Engine, _: &mut Rng) {
    for name in ["steiner", "cayley", "heart"] {
        let (model, radius) = (specimen(name).bounded.clone(), specimen(name).radius);
        check(
            engine,
            &[model],
            2.0 * radius * DVec3::X,
            DVec3::ZERO,
            2.0 * radius,
        );
    }
}

fn dense_degree_20(engine: &Engine, rng: &mut Rng) {
    let model = dense(20, || between(rng, -1.0, 1.0)).in_ball(1.0);
    for shot in Shot::pair(EYE, DVec3::ZERO, 2.0) {
        let size = shot.size.map(|side| side / 2);
        Shot { size, ..shot }.check(engine, std::slice::from_ref(&model));
    }
}

/// A device takes it in several waves. The last band and the last tile of a row are short.
pub fn large_shot() -> (Shot, [Model; 3]) {
    let [_, shot] = Shot::pair(2.0 * EYE, DVec3::ZERO, 2.0);
    let models = [
        specimen("torus").bounded.clone(),
        specimen("hunt-expanded").bounded.in_ball(2.5),
        Model::new("x^2+y^2+2*z^2-0.3").in_ball(1.0),
    ];
    let size = [803, 901];
    (Shot { size, ..shot }, models)
}

fn a_large_picture_of_several_surfaces(engine: &Engine, _: &mut Rng) {
    let (shot, models) = large_shot();
    let scene = Scene::parse(&shot.scene_file(&models), &[]).unwrap();
    let renderer = Renderer::new(engine).with_samples(1).unwrap();
    let picture = renderer.with_depth(true).render(&scene).unwrap();
    shot.check_every(101, &models, picture.depth().unwrap());
}
