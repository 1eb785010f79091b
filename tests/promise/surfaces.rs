//! Families of awkward surfaces, alone and several at a time.

use fastrand::Rng;
use glam::DVec3;
use quadray::{Bounds, Engine, HitKind, Ray};

use crate::checker::Case;
use crate::harness::{EVERY, Tests, register, soak};
use crate::model::{Model, SPHERE, many, on_lattice, specimen, through_ball, whole_line};
use crate::random::{between, heading, in_ball};
use crate::rays::{point_on, signed_power};

const RAYS: usize = 128;

pub fn register(tests: &mut Tests) {
    register!(tests.on(EVERY):
        random_dense_polynomials,
        random_sparse_polynomials,
        coefficients_of_very_different_sizes,
        degrees_from_20_to_64,
        tiny_huge_and_far_from_the_origin,
        not_compact_with_far_roots,
        passed_so_far_off_that_a_term_overflows,
        with_no_area_or_no_points,
        bounds_that_dwarf_the_surface,
        containing_the_ray,
        several_in_near_ties,
        several_in_exact_ties,
        leaving_one_of_several,
    );
}

/// Every monomial up to this degree, each with a coefficient from `coefficient`.
pub fn dense(degree: u32, mut coefficient: impl FnMut() -> f64) -> Model {
    let mut terms = Vec::new();
    for i in 0..=degree {
        for j in 0..=degree - i {
            for k in 0..=degree - i - j {
                terms.push(format!("({:.3e})*x^{i}*y^{j}*z^{k}", coefficient()));
            }
        }
    }
    Model::new(&terms.join("+"))
}

/// Random rays, lattice rays and whole lines, `count` of each, about the unit ball.
fn assorted(rng: &mut Rng, count: usize) -> Vec<Ray> {
    let three = |_| {
        let line = whole_line(Ray::new(in_ball(rng), heading(rng)));
        [through_ball(rng, 1.5), on_lattice(rng, 0.5), line]
    };
    (0..count).flat_map(three).collect()
}

fn check_with_and_without_bounds(engine: &Engine, model: &Model, rays: &[Ray]) {
    Case::of(model, rays).check(engine);
    Case::of(&model.in_ball(2.0), rays).check(engine);
}

fn random_dense_polynomials(engine: &Engine, rng: &mut Rng) {
    for degree in [1, 2, 3, 4, 5, 7] {
        for _ in 0..2 * soak() {
            let model = dense(degree, || between(rng, -1.0, 1.0));
            check_with_and_without_bounds(engine, &model, &assorted(rng, 32));
        }
    }
}

/// Each has its own kernel, so a soak adds mostly rays.
fn random_sparse_polynomials(engine: &Engine, rng: &mut Rng) {
    for _ in 0..6 + soak() {
        let term = |_| {
            let [i, j, k] = [(); 3].map(|()| rng.u8(0..4));
            format!("({})*x^{i}*y^{j}*z^{k}", 2 * rng.i8(-4..4) + 1)
        };
        let model = Model::new(&Vec::from_iter((0..5).map(term)).join("+"));
        check_with_and_without_bounds(engine, &model, &assorted(rng, 32 * soak()));
    }
}

fn coefficients_of_very_different_sizes(engine: &Engine, rng: &mut Rng) {
    for spread in [3.0, 10.0, 40.0, 200.0] {
        for _ in 0..2 * soak() {
            let model = dense(3, || signed_power(rng, -spread, spread));
            check_with_and_without_bounds(engine, &model, &assorted(rng, 16));
        }
    }
}

fn degrees_from_20_to_64(engine: &Engine, rng: &mut Rng) {
    for equation in [
        "x^20+y^20+z^20-1",
        "x^21+y^20*z-x*y+0.1",
        "x^64+y^64+z^64-x*y*z-1",
    ] {
        check_with_and_without_bounds(engine, &Model::new(equation), &assorted(rng, 4 * soak()));
    }
}

fn tiny_huge_and_far_from_the_origin(engine: &Engine, rng: &mut Rng) {
    for (size, offset) in [
        (1e-200, 0.0),
        (1e-60, 0.0),
        (1e-12, 0.0),
        (1e12, 0.0),
        (1e60, 0.0),
        (1e200, 0.0),
        (1.0, 1e5),
        (1.0, 1e14),
        (1e-9, 0.1),
        (1e30, 1e40),
    ] {
        let center = DVec3::new(offset, -offset, 0.0);
        let [x, y, z] = [("x", center.x), ("y", center.y), ("z", center.z)]
            .map(|(axis, center)| format!("(({axis}-({center:e}))/{size:e})"));
        let torus = Model::new(&format!("({x}^2+{y}^2+{z}^2+0.84)^2-4*({x}^2+{y}^2)"));
        let rays = many(RAYS / 2, || {
            let Ray {
                origin, direction, ..
            } = through_ball(rng, 1.5);
            let speed = if rng.bool() { size } else { 1.0 };
            Ray::new(
                center + size * DVec3::from(origin),
                speed * DVec3::from(direction),
            )
        });
        let ball = Bounds::Ball {
            center: center.into(),
            radius: 1.25 * size,
        };
        for model in [torus.within(ball), torus] {
            Case::of(&model, &rays).having(|_| true).check(engine);
        }
    }
}

/// Lattice directions are asymptotic to these, and a slight turn brings a root in from infinity.
fn not_compact_with_far_roots(engine: &Engine, rng: &mut Rng) {
    for equation in [
        "z",
        "x^2+y^2-1",
        "x^2+y^2-z",
        "x^2+y^2-z^2-1",
        "x*y*z-1",
        "x^2-y^2*z",
        "(x*y-1)^2+x^2-z^2*1e-20",
        "(x^2+y^2+z^2-1)*(x-1e12)",
    ] {
        let rays = many(4 * RAYS, || {
            let turn = heading(rng) * f64::from(rng.bool()) * signed_power(rng, -30.0, -1.0);
            let direction = DVec3::from(on_lattice(rng, 1.0).direction) + turn;
            let origin = in_ball(rng) * rng.choice([1.0, 1.0, 1e3, 1e6]).unwrap();
            let ray = Ray::new(origin, direction);
            if rng.bool() { ray } else { whole_line(ray) }
        });
        let case = Case::of(&Model::new(equation), &rays);
        case.having(|root| root.rounded[0].abs() > 1e5)
            .check(engine);
    }
}

/// The heights cross the limit of `f32`, and then of `f64`. At 1504 only some terms overflow.
fn passed_so_far_off_that_a_term_overflows(engine: &Engine, _: &mut Rng) {
    let model = Model::new("(x+y)^11*(4*x-y) - 1");
    let ray = |height: f64| Ray::new([0.0, height, 0.0], DVec3::X);
    let hit = engine.first_hit(&model.surface, ray(1504.0)).unwrap();
    assert!(hit.t_lo <= 376.0 && 376.0 <= hit.t_hi, "{hit:?}");
    for bits in [10.0, 84.5] {
        let heights = (0..128).map(|step| (bits + f64::from(step) / 128.0).exp2());
        Case::of(&model, &Vec::from_iter(heights.map(ray))).check(engine);
    }
}

/// No sign changes anywhere on these.
fn with_no_area_or_no_points(engine: &Engine, rng: &mut Rng) {
    for equation in [
        "x^2+y^2+z^2",
        "x^2+y^2",
        "(x^2+y^2-1)^2+z^2",
        "x^2+y^2+z^2+1e-30",
        "(x*y-1)^2+x^2",
        "1",
    ] {
        check_with_and_without_bounds(engine, &Model::new(equation), &assorted(rng, RAYS * soak()));
    }
}

fn bounds_that_dwarf_the_surface(engine: &Engine, rng: &mut Rng) {
    let rays = assorted(rng, 16 * soak());
    for name in ["torus", "cayley"] {
        let model = &specimen(name).unbounded;
        for size in [1e3, 1e9, 1e50, f64::MAX] {
            Case::of(&model.in_ball(size), &rays).check(engine);
            Case::of(
                &model.in_box([-size, -size, -1.0], [size, size, 1.0]),
                &rays,
            )
            .check(engine);
        }
    }
}

fn containing_the_ray(engine: &Engine, rng: &mut Rng) {
    for equation in [
        "z",
        "x*y-z",
        "x^2+y^2-z^2-1",
        "x^2-y^2*z",
        "(x-y)*(x^2+y^2+z^2-1)",
    ] {
        let rays = many(8 * RAYS, || {
            let ray = on_lattice(rng, 1.0);
            let ranged = ray.within(between(rng, -2.0, 2.0), between(rng, 2.0, 4.0));
            rng.choice([ray, ray.leaving(), ranged, whole_line(ray)])
                .unwrap()
        });
        let model = Model::new(equation);
        for models in [
            &[model.in_ball(1.5)][..],
            &[model.in_box([-1.0; 3], [1.0; 3])],
            &[Model::new(SPHERE), model.clone()],
            &[model],
        ] {
            let case = Case::new(models, &rays);
            (case.having(|root| root.kind == HitKind::Contained)).check(engine);
        }
    }
}

fn several_in_near_ties(engine: &Engine, rng: &mut Rng) {
    for gap in ["1e-4", "1e-7", "1e-10", "1e-15", "1e-30"] {
        let shells = ["-", "+"].map(|sign| Model::new(&format!("{SPHERE}{sign}{gap}")));
        let [outer, inner] = shells;
        let case = Case::new(
            &[inner, outer, Model::new(SPHERE)],
            &assorted(rng, 32 * soak()),
        );
        case.check(engine);
        case.check_at(engine, 1.0);
    }
}

/// The surface that is listed first wins.
fn several_in_exact_ties(engine: &Engine, rng: &mut Rng) {
    let sphere = Model::new(SPHERE);
    let (sphere_and_plane, plane) = (Model::new(&format!("({SPHERE})*z")), Model::new("z"));
    let rays = assorted(rng, RAYS * soak());
    for models in [
        &[sphere.clone(), sphere.clone()][..],
        &[
            sphere.in_box([0.0; 3], [1.0; 3]),
            Model::new("1-x^2-y^2-z^2"),
        ],
        &[plane, sphere_and_plane, sphere],
    ] {
        Case::new(models, &rays).check(engine);
    }
}

fn leaving_one_of_several(engine: &Engine, rng: &mut Rng) {
    let models = [
        specimen("torus").bounded.clone(),
        specimen("cayley").bounded.clone(),
        Model::new(SPHERE),
        Model::new(&format!("{SPHERE}-1e-9")).in_box([0.0; 3], [2.0; 3]),
        Model::new("z"),
        // Far outside its bounds, this is nearer than the last to a lifted origin.
        Model::new("z-1e-9").in_box([5.0, 5.0, -1.0], [6.0; 3]),
    ];
    let rays = many(4 * RAYS, || {
        let index = rng.usize(..models.len() - 1);
        let lift = DVec3::Z * rng.choice([0.0, 9e-10]).unwrap();
        let ray = Ray::new(point_on(rng, &models[index], 1.5).0 + lift, heading(rng)).leaving();
        let ray = rng
            .choice([ray, ray, ray.leaving_surface(index), ray.leaving_surface(0)])
            .unwrap();
        if rng.bool() { ray } else { whole_line(ray) }
    });
    Case::new(&models, &rays).check(engine);
}
