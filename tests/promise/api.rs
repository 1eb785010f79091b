//! The shape of the API: batches of any size, threads, and what is refused.

use std::thread;

use fastrand::Rng;
use quadray::{AllHits, Backend, Bounds, Engine, Error, Hit, Picture, Ray, Scene, Surface};

use crate::checker::{Case, DEFAULT_TOLERANCE};
use crate::harness::{EVERY, FLOATING, Tests, assert_still_on, open, register};
use crate::model::{Model, SPHERE, many, specimen, through_ball};

/// More rays than two submissions to a GPU hold.
pub const LARGE_BATCH: usize = 300_000;

const _: () = {
    const fn is_shareable<T: Send + Sync + 'static>() {}
    is_shareable::<(Engine, Surface, Scene, Picture, Ray, Hit, AllHits, Error)>();
};

pub fn register(tests: &mut Tests) {
    register!(tests.on(FLOATING):
        a_large_batch_keeps_its_order,
        a_large_batch_of_unlike_rays,
        a_large_batch_on_forms_of_high_degree,
        a_large_batch_that_passes_the_surface_by,
    );
    register!(tests.on(EVERY):
        batches_of_every_small_size,
        with_no_surfaces_every_ray_misses,
        many_threads_share_an_engine_and_a_new_surface,
        coefficients_are_taken_as_the_floats_they_are,
        the_first_bad_ray_is_named,
        bad_tolerances_are_refused,
    );
    register!(tests.apart(EVERY): statistics_count_each_ray_once);
    register!(tests.apart(&[Backend::Cpu]): bad_bounds_are_refused, bad_coefficients_are_refused);
}

/// A prime number of rays, so that when they are repeated, no misplaced block goes unseen.
pub fn torus_case(rng: &mut Rng) -> Case {
    let torus = specimen("torus");
    let rays = Vec::from_iter((0..1009).map(|_| through_ball(rng, torus.radius)));
    Case::of(&torus.bounded, &rays)
}

fn a_large_batch_keeps_its_order(engine: &Engine, rng: &mut Rng) {
    (torus_case(rng).repeated_to(LARGE_BATCH)).check_at(engine, DEFAULT_TOLERANCE);
}

/// The terms cancel, so many roots take more than the express way. Some rays are too slow for that
/// way, some end or start beside their root, and some in one part of the batch are leaving.
fn a_large_batch_of_unlike_rays(engine: &Engine, rng: &mut Rng) {
    let hunt = specimen("hunt-expanded");
    let mut rays = many(401, || through_ball(rng, hunt.radius));
    let hits = Case::of(&hunt.bounded, &rays).truth;
    for (ray, roots) in rays.clone().into_iter().zip(hits) {
        rays.push(Ray::new(ray.origin, ray.direction.map(|x| x * 1e-12)));
        for t in roots.iter().take(1).flat_map(|root| root.rounded) {
            rays.extend([
                ray.within(0.0, t + 1e-9),
                ray.within(t + 1e-9, f64::INFINITY),
            ]);
        }
    }
    let mut case = Case::of(&hunt.bounded, &rays).repeated_to(30_000);
    let leaving = Case::of(
        &hunt.bounded,
        &Vec::from_iter(rays[..9].iter().map(|ray| ray.leaving())),
    );
    case.rays.splice(10_000..10_000, leaving.rays);
    case.truth.splice(10_000..10_000, leaving.truth);
    case.check_at(engine, DEFAULT_TOLERANCE);
}

/// The express way has a jet for the first, and none for the second.
fn a_large_batch_on_forms_of_high_degree(engine: &Engine, rng: &mut Rng) {
    for surface in ["barth10", "spiky"].map(specimen) {
        let rays = many(101, || through_ball(rng, surface.radius));
        (Case::of(&surface.bounded, &rays).repeated_to(20_000)).check_at(engine, DEFAULT_TOLERANCE);
    }
}

fn a_large_batch_that_passes_the_surface_by(engine: &Engine, _: &mut Rng) {
    let ray = Ray::new([0.0, 0.0, 9.0], [1.0, 0.0, 0.0]);
    let case = Case::of(&specimen("torus").bounded, &[ray]).repeated_to(20_000);
    case.check_at(engine, DEFAULT_TOLERANCE);
}

/// From none, across the widths of vector lanes and workgroups.
fn batches_of_every_small_size(engine: &Engine, rng: &mut Rng) {
    let case = torus_case(rng);
    for count in (0..=33).chain([63, 64, 65, 127, 128, 129, 255, 256, 257]) {
        case.repeated_to(count).check_at(engine, DEFAULT_TOLERANCE);
    }
}

fn with_no_surfaces_every_ray_misses(engine: &Engine, rng: &mut Rng) {
    let ray = through_ball(rng, 1.0);
    let (rays, truth) = (vec![ray, ray.leaving()], vec![Vec::new(); 2]);
    Case {
        models: Vec::new(),
        rays,
        truth,
    }
    .check(engine);
}

/// The surface's forms are built at its first query, so the threads race to build and upload them.
fn many_threads_share_an_engine_and_a_new_surface(engine: &Engine, rng: &mut Rng) {
    let torus = Model::new(&specimen("torus").bounded.equation).in_ball(1.5);
    let cases = [(); 12].map(|()| Case::of(&torus, &[(); 300].map(|()| through_ball(rng, 1.5))));
    thread::scope(|scope| {
        for case in &cases {
            scope.spawn(|| case.check(engine));
        }
    });
}

fn coefficients_are_taken_as_the_floats_they_are(engine: &Engine, _: &mut Rng) {
    let from_floats = Surface::from_coefficients([([1, 0, 0], 1.0), ([0, 0, 0], -0.1)]).unwrap();
    let from_formula = Surface::new("x - 0.1").unwrap();
    // The float is a little more than a tenth, so this ray starts on one plane and past the other.
    let ray = Ray::new([0.1, 0.0, 0.0], [1.0, 0.0, 0.0]);
    let hit = engine.first_hits(&from_floats, &[ray]).unwrap()[0];
    assert!(hit.t_lo <= 0.0 && 0.0 <= hit.t_hi, "{hit:?}");
    assert_eq!(
        engine.first_hits(&from_formula, &[ray]).unwrap(),
        [Hit::MISS]
    );
}

fn statistics_count_each_ray_once(backend: Backend, rng: &mut Rng) {
    let engine = open(backend);
    let Case {
        models,
        rays,
        truth,
    } = torus_case(rng);
    let torus = &models[0].surface;
    engine.first_hits(torus, &rays).unwrap();
    engine.clone().any_hits(torus, &rays).unwrap();
    (engine.with_tolerance(0.0).unwrap().all_hits(torus, &rays)).unwrap();

    assert_still_on(backend, &engine);
    let stats = engine.stats();
    let hits = truth.iter().filter(|roots| !roots.is_empty()).count();
    assert_eq!(
        [stats.rays, stats.hits],
        [rays.len(), hits].map(|count| 3 * count as u64)
    );
    assert_eq!(
        stats.settled_f32 + stats.settled_f64 + stats.settled_exact,
        stats.rays
    );
    assert!(stats.culled + stats.refined <= stats.settled_f32);
    assert_eq!(stats.settled_exact == stats.rays, backend == Backend::Exact);
}

fn the_first_bad_ray_is_named(engine: &Engine, rng: &mut Rng) {
    let sphere = Surface::new(SPHERE).unwrap();
    let good = through_ball(rng, 1.0);
    for (bad, cause) in [
        (Ray::new([f64::NAN, 0.0, 0.0], good.direction), "origin"),
        (
            Ray::new([0.0, f64::INFINITY, 0.0], good.direction),
            "origin",
        ),
        (Ray::new(good.origin, [1.0, 0.0, f64::NAN]), "direction"),
        (Ray::new(good.origin, [0.0, -0.0, 0.0]), "zero"),
        (good.within(0.0, f64::NAN), "NaN"),
        (good.within(2.0, 1.0), "greater"),
        (good.within(f64::INFINITY, f64::INFINITY), "no finite t"),
    ] {
        let mut rays = vec![good; 50_000];
        (rays[20_000], rays[49_999]) = (bad, bad);
        for (index, refusal) in [
            (20_000, engine.first_hits(&sphere, &rays).err()),
            (20_000, engine.any_hits(&sphere, &rays).err()),
            (20_000, engine.all_hits(&sphere, &rays).err()),
            (0, engine.first_hit(&sphere, bad).err()),
            (0, engine.any_hit(&sphere, bad).err()),
            (0, engine.hits(&sphere, bad).err()),
        ] {
            let Some(Error::Ray {
                index: named,
                cause: message,
                ..
            }) = refusal
            else {
                panic!("{bad:?} gave {refusal:?}");
            };
            assert!(named == index && message.contains(cause), "{refusal:?}");
        }
    }
}

fn bad_tolerances_are_refused(engine: &Engine, _: &mut Rng) {
    for tolerance in [-1e-300, f64::INFINITY, f64::NAN] {
        let refusal = engine.with_tolerance(tolerance);
        assert!(matches!(refusal, Err(Error::Tolerance(_))), "{tolerance}");
    }
}

fn bad_bounds_are_refused(_: Backend, _: &mut Rng) {
    let sphere = Surface::new(SPHERE).unwrap();
    let balls = [0.0, -1.0, f64::INFINITY, f64::NAN].map(Bounds::ball);
    let boxes = [-1.0, f64::INFINITY, f64::NAN].map(|y| Bounds::Box {
        min: [0.0; 3],
        max: [1.0, y, 1.0],
    });
    let adrift = Bounds::Ball {
        center: [0.0, 0.0, f64::NAN],
        radius: 1.0,
    };
    for bounds in balls.into_iter().chain(boxes).chain([adrift]) {
        assert!(
            matches!(sphere.within(bounds), Err(Error::Bounds(_))),
            "{bounds:?}"
        );
    }
}

fn bad_coefficients_are_refused(_: Backend, _: &mut Rng) {
    for (terms, cause) in [
        (vec![], "zero"),
        (vec![([1, 0, 0], 1.0), ([1, 0, 0], -1.0)], "zero"),
        (vec![([1, 0, 0], f64::NAN)], "NaN"),
        (vec![([1, 0, 0], f64::INFINITY)], "inf"),
        (
            vec![([60, 60, 9], 1.0)],
            "degree 129 is over the limit of 128",
        ),
        (vec![([u32::MAX; 3], 1.0)], "over the limit of 128"),
    ] {
        let refusal = Surface::from_coefficients(terms);
        let is_named = matches!(&refusal, Err(Error::Coefficients(text)) if text.contains(cause));
        assert!(is_named, "no `{cause}` in {refusal:?}");
    }
}
