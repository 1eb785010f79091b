//! How seldom the slow rungs are needed. Right answers alone would not show a useless kernel.

use fastrand::Rng;
use glam::DVec3;
use quadray::{Backend, Engine, Ray, Renderer, Scene, Stats};

use crate::harness::{FLOATING, GPU, Tests, register};
use crate::model::{SUITE, many, specimen, through_ball};
use crate::random::heading;
use crate::shot::{EYE, Shot};

pub fn register(tests: &mut Tests) {
    register!(tests.counted(GPU):
        the_shader_alone_settles_99_percent_of_the_chair,
        the_shader_alone_settles_99_percent_where_the_terms_cancel,
        the_device_finishes_999_rays_in_1000_on_each_surface,
        the_second_pass_settles_99_percent_of_a_queue_of_any_length,
    );
    register!(tests.counted(FLOATING):
        one_random_ray_in_10000_at_most_needs_exact_arithmetic,
        f32_settles_most_rays_within_bounds,
        f32_settles_most_rays_without_bounds,
        leaving_rays_seldom_need_exact_arithmetic,
    );
}

/// The rays that `work` had settled in `f32`, in `f64` and exactly.
fn rungs<T>(engine: &Engine, work: impl FnOnce() -> T) -> [usize; 3] {
    let settled = |stats: Stats| [stats.settled_f32, stats.settled_f64, stats.settled_exact];
    let before = settled(engine.stats());
    work();
    let after = settled(engine.stats());
    [0, 1, 2].map(|rung| (after[rung] - before[rung]) as usize)
}

fn the_shader_alone_settles_99_percent_of_the_chair(engine: &Engine, _: &mut Rng) {
    let scene = Scene::parse(include_str!("../../scenes/chair.ron"), &[]).unwrap();
    let renderer = Renderer::new(engine).with_samples(1).unwrap();
    let before = engine.stats();
    let [width, height] = renderer.render(&scene).unwrap().size();
    let after = engine.stats();

    let (rays, hits) = (after.rays - before.rays, after.hits - before.hits);
    let unaided = |stats: Stats| stats.settled_f32 - stats.culled - stats.refined;
    let settled = unaided(after) - unaided(before);
    assert_eq!(rays, u64::from(width * height));
    assert!(hits * 5 > rays, "only {hits} of {rays} rays hit");
    let seen = rays - (after.culled - before.culled);
    assert!(settled * 100 >= seen * 99, "{settled} of {seen} rays");
    assert!(
        seen * 2 < hits * 3,
        "too few tiles were culled: {seen} rays for {hits} hits"
    );
}

/// Plain `f32` is not enough for these.
fn the_shader_alone_settles_99_percent_where_the_terms_cancel(engine: &Engine, _: &mut Rng) {
    // Further samples would gather on Hunt's cusps, where two roots are too close for `f32`.
    for (name, samples) in [
        ("hunt-expanded", 1),
        ("c8", 16),
        ("barth10", 16),
        ("chmutov16", 1),
    ] {
        let (models, radius) = ([specimen(name).bounded.clone()], specimen(name).radius);
        for shot in Shot::pair(2.0 * radius * EYE, DVec3::ZERO, 2.0 * radius) {
            let scene = Scene::parse(&shot.scene_file(&models), &[]).unwrap();
            let scene = scene.with_size([256, 256]).unwrap();
            let before = engine.stats();
            let renderer = Renderer::new(engine).with_samples(samples).unwrap();
            renderer.render(&scene).unwrap();
            let after = engine.stats();
            let seen = |stats: Stats| stats.rays - stats.culled;
            let aided = |stats: Stats| stats.rays - stats.settled_f32 + stats.refined;
            let (seen, aided) = (seen(after) - seen(before), aided(after) - aided(before));
            assert!(aided * 100 < seen, "{name}: {aided} of {seen} rays");
        }
    }
}

/// Camera rays, and incoherent ones at a loose tolerance and at the default.
fn the_device_finishes_999_rays_in_1000_on_each_surface(engine: &Engine, rng: &mut Rng) {
    for specimen in SUITE.iter() {
        let (models, radius) = ([specimen.bounded.clone()], specimen.radius);
        let [shot, _] = Shot::pair(radius * EYE, DVec3::ZERO, 2.0 * radius);
        let scene = Scene::parse(&shot.scene_file(&models), &[]).unwrap();
        let scene = scene.with_size([200, 200]).unwrap();
        let rays = many(20_000, || through_ball(rng, radius));
        for tolerance in [None, Some(1e-4), Some(1e-9)] {
            let before = engine.stats();
            match tolerance.map(|tolerance| engine.with_tolerance(tolerance).unwrap()) {
                Some(engine) => drop(engine.first_hits(scene.surfaces(), &rays).unwrap()),
                None => drop(
                    Renderer::new(engine)
                        .with_samples(1)
                        .unwrap()
                        .render(&scene)
                        .unwrap(),
                ),
            }
            let after = engine.stats();
            let all = after.rays - before.rays;
            let left = all - (after.settled_on_device - before.settled_on_device);
            assert!(
                left * 1000 <= all,
                "{} to {tolerance:?}: {left} of {all}",
                specimen.name
            );
        }
    }
}

/// The first pass settles hardly any of these. The counts are from under a workgroup to many times
/// what one workgroup may take.
fn the_second_pass_settles_99_percent_of_a_queue_of_any_length(engine: &Engine, rng: &mut Rng) {
    let specimen = specimen("chmutov16");
    engine.prepare(&specimen.bounded.surface);
    for count in [50, 1500, 30_000] {
        let rays = many(count, || through_ball(rng, specimen.radius));
        let cast = || engine.first_hits(&specimen.bounded.surface, &rays).unwrap();
        let settled @ [single, ..] = rungs(engine, cast);
        assert!((count - single) * 100 <= count + 100, "{settled:?}");
    }
}

fn one_random_ray_in_10000_at_most_needs_exact_arithmetic(engine: &Engine, rng: &mut Rng) {
    for specimen in SUITE.iter() {
        let rays = many(50_000, || through_ball(rng, specimen.radius));
        let cast = || engine.first_hits(&specimen.bounded.surface, &rays).unwrap();
        let settled @ [.., exact] = rungs(engine, cast);
        assert_eq!(settled.iter().sum::<usize>(), rays.len());
        assert!(
            exact * 10_000 <= rays.len(),
            "{}: {settled:?}",
            specimen.name
        );
    }
}

fn f32_settles_most_rays_within_bounds(engine: &Engine, rng: &mut Rng) {
    check_share_of_f32(engine, rng, true);
}

fn f32_settles_most_rays_without_bounds(engine: &Engine, rng: &mut Rng) {
    check_share_of_f32(engine, rng, false);
}

/// On each surface and for each query, `f32` settles most rays, and exact arithmetic at most one in
/// 1000. The CPU has no double-float in `f32`, so it leaves the highest degrees to `f64`.
fn check_share_of_f32(engine: &Engine, rng: &mut Rng, is_bounded: bool) {
    let mut over_budget = Vec::new();
    for specimen in SUITE.iter() {
        let model = if is_bounded {
            &specimen.bounded
        } else {
            &specimen.unbounded
        };
        let (surface, rays) = (
            &model.surface,
            many(4000, || through_ball(rng, specimen.radius)),
        );
        for (query, settled @ [single, _, exact]) in [
            ("first", rungs(engine, || engine.first_hits(surface, &rays))),
            ("all", rungs(engine, || engine.all_hits(surface, &rays))),
            ("any", rungs(engine, || engine.any_hits(surface, &rays))),
        ] {
            let suits_f32 = engine.backend() == Backend::Gpu || surface.degree() <= 10;
            if (suits_f32 && single * 2 <= rays.len()) || exact * 1000 > rays.len() {
                over_budget.push(format!("{} {query} {settled:?}", specimen.name));
            }
        }
    }
    assert!(
        over_budget.is_empty(),
        "[f32, f64, exact]: {over_budget:#?}"
    );
}

fn leaving_rays_seldom_need_exact_arithmetic(engine: &Engine, rng: &mut Rng) {
    for name in ["torus", "chair", "cayley", "barth6"] {
        let (surface, radius) = (&specimen(name).bounded.surface, specimen(name).radius);
        let arriving = many(20_000, || through_ball(rng, radius));
        let hits = engine.first_hits(surface, &arriving).unwrap();
        let rays: Vec<Ray> = (arriving.iter().zip(hits).filter(|(_, hit)| !hit.is_miss()))
            .map(|(ray, hit)| Ray::new(ray.at(hit.t), heading(rng)).leaving())
            .collect();
        let settled @ [single, _, exact] = rungs(engine, || engine.first_hits(surface, &rays));
        assert!(
            single * 2 > rays.len() && exact * 1000 <= rays.len(),
            "{name}: {settled:?}"
        );
    }
}
