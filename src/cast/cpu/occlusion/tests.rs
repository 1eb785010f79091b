//! The occlusion test alone, against exact arithmetic.

use fearless_simd::Level;
use glam::DVec3;
use rayon::prelude::*;

use super::OcclusionTest;
use super::occluder::Noise;
use crate::cast::cpu::tests::levels;
use crate::cast::fans::Fans;
use crate::cast::ray::Ray;
use crate::cast::trial::Trial;
use crate::{Backend, Bounds, Engine, HitKind, Surface};

/// A ray, and whether it is truly clear.
type Case = (Ray, bool);

fn case(trial: &Trial, ray: Ray) -> Case {
    (ray, trial.roots(&ray, true).is_empty())
}

fn leaving(origin: DVec3, direction: DVec3) -> Ray {
    Ray::new(origin, direction.normalize()).leaving()
}

fn random_vector(random: &mut fastrand::Rng) -> DVec3 {
    DVec3::from([0; 3].map(|_| random.f64() - 0.5))
}

/// Points of the surface, and its normals there.
fn points(trial: &Trial, count: usize) -> Vec<[DVec3; 2]> {
    let point = |ray: &Ray| {
        let hit = *trial.roots(ray, true).last()?;
        Some([ray.at(hit.t).into(), hit.normal.into()])
    };
    Vec::from_iter(trial.rays(count).iter().filter_map(point))
}

/// Rays in any direction, half of which end within the bounds.
fn plain_cases(trial: &Trial) -> Vec<Case> {
    let (mut random, mut cases) = (fastrand::Rng::with_seed(1), Vec::new());
    for [point, _] in points(trial, 60) {
        for length in [0.2, 0.5, f64::INFINITY, f64::INFINITY] {
            let ray = leaving(point, random_vector(&mut random));
            cases.push(case(trial, ray.within(0.0, length * trial.radius)));
        }
    }
    cases
}

/// Rays that end a few ulp to either side of a root.
fn cases_that_end_at_a_root(trial: &Trial) -> Vec<Case> {
    let mut cases = Vec::new();
    for (ray, _) in plain_cases(trial).into_iter().step_by(3) {
        if let Some(hit) = trial.roots(&ray, true).first() {
            cases.push((ray.within(0.0, hit.t_lo.next_down()), true));
            cases.push((ray.within(0.0, hit.t_hi), false));
        }
    }
    cases
}

/// Rays that skim the surface as they leave it, from on it or from a hair to either side.
fn skimming_cases(trial: &Trial) -> Vec<Case> {
    let mut random = fastrand::Rng::with_seed(2);
    let skim = |[point, normal]: [DVec3; 2]| {
        let mut hair = |bits| normal * (random.f64() - 0.5) * 0.5_f64.powi(random.i32(bits));
        let (origin, rise) = (point + hair(10..60), hair(2..30));
        let tangent = normal.cross(random_vector(&mut random));
        case(trial, leaving(origin, tangent + rise))
    };
    let is_regular = |[_, normal]: &[DVec3; 2]| *normal != DVec3::ZERO;
    Vec::from_iter(points(trial, 100).into_iter().filter(is_regular).map(skim))
}

/// Between a clear ray and a blocked one from the same point, rays that close in on the edge of a
/// shadow. That is a tangent, or the rim of the bounds.
fn bisect(mut pair: [Case; 2], case: impl Fn(Ray) -> Case) -> Vec<Case> {
    let halve = |_| {
        let [a, b] = pair.map(|(ray, _)| DVec3::from(ray.direction));
        let middle = case(leaving(pair[0].0.origin.into(), a + b));
        pair[usize::from(middle.1 != pair[0].1)] = middle;
        middle
    };
    Vec::from_iter((0..56).map(halve))
}

fn cases_at_a_shadows_edge(trial: &Trial) -> Vec<Case> {
    let plain = plain_cases(trial);
    let pairs = plain.chunks(4).map(|fan| [fan[2], fan[3]]);
    let mixed = pairs.filter(|[a, b]| a.1 != b.1).take(3);
    Vec::from_iter(mixed.flat_map(|pair| bisect(pair, |ray| case(trial, ray))))
}

/// How many cases the test decides, and how many of those wrongly.
fn judge(test: &OcclusionTest, cases: &[Case]) -> [usize; 2] {
    let mut fans = Fans::default();
    fans.reset(cases.iter().map(|(ray, _)| ray.origin.into()), 2);
    for (origin, (ray, _)) in cases.iter().enumerate() {
        fans.set(
            fans.slot(origin % 2, origin),
            ray.direction.into(),
            ray.tmax,
        );
    }
    let outcome = test.run(&mut fans);
    assert_eq!(outcome.decided + outcome.undecided.len(), cases.len());
    let clear: f64 = fans.visibility.iter().sum();
    assert_eq!(clear as usize + outcome.blocked, cases.len());
    let is_wrong = |&(origin, (_, is_clear)): &(usize, &Case)| {
        let slot = fans.slot(origin % 2, origin);
        !outcome.undecided.contains(&slot) && fans.visibility[slot] != f64::from(*is_clear)
    };
    let wrong = cases.iter().enumerate().filter(is_wrong).count();
    [outcome.decided, wrong]
}

/// The suite, the degrees that it lacks, and bounds that are not a ball about the origin.
fn trials() -> Vec<Trial> {
    let within = |formula: &str, bounds| {
        let mut trial = Trial::unbounded(formula, formula, 2.0);
        trial.surface = trial.surface.within(bounds).unwrap();
        trial
    };
    let (min, max) = ([-1.3, -1.0, -0.4], [0.9, 1.0, 1.6]);
    let (center, radius) = ([0.3, -0.2, 0.4], 1.1);
    let ring = |axis| format!("((x^2 + y^2 + z^2 + 0.75)^2 - 4 * (x^2 + y^2 + z^2 - {axis}^2))");
    let rings = format!("{} * {} * {} - 0.5", ring("x"), ring("y"), ring("z"));
    let mut trials = Trial::suite();
    trials.extend([
        within("x^2 - y^2*z", Bounds::Box { min, max }),
        within("x^2 + y^2 - z^2", Bounds::Ball { center, radius }),
        Trial::new("plane", "x + 2*y - z - 0.1", 1.0),
        Trial::new("rings", &rings, 1.7),
        Trial::unbounded("torus", "(x^2 + y^2 + z^2 + 0.84)^2 - 4*(x^2 + y^2)", 2.0),
    ]);
    trials.retain(|trial| OcclusionTest::new(Level::new(), trial.surface.as_ref()).is_some());
    assert_eq!(trials.len(), 19);
    trials
}

/// The least share of a surface's cases that is decided, on any instruction set. None is wrong.
fn least_share_decided(cases: fn(&Trial) -> Vec<Case>) -> f64 {
    let share = |trial: Trial| {
        let cases = cases(&trial);
        let on_level = |level| {
            let test = OcclusionTest::new(level, trial.surface.as_ref()).unwrap();
            let [decided, wrong] = judge(&test, &cases);
            assert_eq!(wrong, 0, "{}", trial.name);
            decided as f64 / cases.len() as f64
        };
        levels().into_iter().map(on_level).fold(1.0, f64::min)
    };
    (trials().into_par_iter().map(share)).reduce(|| 1.0, f64::min)
}

#[test]
fn nearly_all_plain_rays_are_decided_and_none_wrongly() {
    let share = least_share_decided(plain_cases);
    assert!(share > 0.9, "{share}");
}

#[test]
fn a_ray_that_skims_its_own_surface_skips_only_the_nearest_root() {
    assert!(least_share_decided(skimming_cases) > 0.0);
}

#[test]
fn no_ray_is_put_on_the_wrong_side_of_a_shadows_edge() {
    assert!(least_share_decided(cases_at_a_shadows_edge) > 0.0);
}

#[test]
fn a_ray_that_ends_within_rounding_of_a_root_is_left_undecided() {
    assert_eq!(least_share_decided(cases_that_end_at_a_root), 0.0);
}

#[test]
fn without_the_error_bound_some_rays_go_wrong() {
    let wrong = |cases: fn(&Trial) -> Vec<Case>| -> usize {
        let on_trial = |trial: Trial| {
            let mut test = OcclusionTest::new(Level::new(), trial.surface.as_ref()).unwrap();
            test.occluders[0].noise = Noise::default();
            judge(&test, &cases(&trial))[1]
        };
        trials().into_par_iter().map(on_trial).sum()
    };
    assert!(wrong(cases_that_end_at_a_root) > 0);
    assert!(wrong(cases_at_a_shadows_edge) > 0);
}

/// A floor, a cone and a ball that cut through each other, and a torus that is far from them.
fn several_surfaces() -> Vec<Surface> {
    let (min, max) = ([-2.0, -2.0, -1.0], [2.0, 2.0, 0.0]);
    let (center, radius) = ([6.0, 0.0, 1.0], 1.3);
    let torus = "((x - 6)^2 + y^2 + (z - 1)^2 + 0.84)^2 - 4*((x - 6)^2 + y^2)";
    let surfaces = [
        ("z + 0.5", Bounds::Box { min, max }),
        ("x^2 + y^2 - z^2", Bounds::ball(1.2)),
        ("(x - 1)^2 + y^2 + z^2 - 1", Bounds::ball(3.0)),
        (torus, Bounds::Ball { center, radius }),
    ];
    let within = |(formula, bounds)| Surface::new(formula).unwrap().within(bounds).unwrap();
    Vec::from(surfaces.map(within))
}

#[test]
fn among_several_surfaces_a_ray_skips_only_the_nearest_root_of_all() {
    let (surfaces, exact) = (several_surfaces(), Engine::new(Backend::Exact).unwrap());
    let case = |ray| (ray, exact.any_hit(&surfaces, ray).unwrap() == HitKind::Miss);
    let mut random = fastrand::Rng::with_seed(3);
    let (mut plain, mut hard) = (Vec::new(), Vec::new());
    for round in 0..200 {
        let [origin, direction, aim] =
            [3.0, 1.0, 3.0].map(|size| random_vector(&mut random) * size);
        let ray = Ray::new(origin, direction);
        for hit in exact.hits(&surfaces, ray).unwrap() {
            let point = DVec3::from(ray.at(hit.t));
            plain.push(case(leaving(point, aim)));
            plain.push(case(leaving(
                point,
                DVec3::new(6.0, 0.0, 1.0) + aim - point,
            )));
        }
        // A hair from where the cone meets the floor.
        let (sin, cos) = f64::from(round).sin_cos();
        let hair = origin * 0.5_f64.powi(random.i32(20..56));
        hard.push(case(leaving(DVec3::new(cos, sin, -1.0) / 2.0 + hair, aim)));
    }
    // The edges of shadows, some of which are where rays enter the bounds.
    for pair in plain
        .chunks(2)
        .filter(|pair| pair[0].1 != pair[1].1)
        .take(40)
    {
        hard.extend(bisect([pair[0], pair[1]], case));
    }
    for level in levels() {
        let test = OcclusionTest::new(level, &surfaces).unwrap();
        assert_eq!(judge(&test, &plain), [plain.len(), 0]);
        assert_eq!(judge(&test, &hard)[1], 0);
    }
}

#[test]
fn the_ladder_answers_what_the_test_leaves_and_each_ray_counts_once() {
    let cone = Surface::new("x^2 + y^2 = z^2").unwrap();
    let cone = [cone.within(Bounds::ball(2.0)).unwrap()];
    // A plain point, the apex, and a point outside the bounds.
    let origins = [[1.0, 0.0, 1.0], [0.0; 3], [3.0, 0.0, 3.0]].map(DVec3::from);
    let directions = [DVec3::X, -DVec3::X, DVec3::new(-1.0, 0.0, -1.0)];
    let mut fans = Fans::default();
    fans.reset(origins.into_iter(), directions.len() + 1);
    for (row, &direction) in directions.iter().enumerate() {
        (0..3).for_each(|origin| fans.set(fans.slot(row, origin), direction, f64::INFINITY));
    }
    let engine = Engine::new(Backend::Cpu).unwrap();
    engine.test_occlusion(&cone, &mut fans).unwrap();
    let row = |row| [0, 1, 2].map(|origin| fans.visibility[fans.slot(row, origin)]);
    let expected = [[1.0; 3], [0.0, 1.0, 1.0], [0.0; 3], [0.0; 3]];
    assert_eq!([0, 1, 2, 3].map(row), expected);
    assert_eq!((engine.stats().rays, engine.stats().hits), (9, 4));
}
