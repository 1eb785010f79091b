//! The fast path alone, against exact arithmetic.

use fearless_simd::Level;
use glam::DVec3;
use rayon::prelude::*;

use super::FastPath;
use crate::cast::answers::{Answers, Output};
use crate::cast::cpu::horner::{Horner, Window};
use crate::cast::cpu::polish::NORMAL_ERROR;
use crate::cast::hit::Hit;
use crate::cast::query::Query;
use crate::cast::queue::Queue;
use crate::cast::ray::Ray;
use crate::cast::rung::{Rung, Target};
use crate::cast::trial::Trial;
use crate::float::in_lanes;
use crate::float::{Lanes, Xyz};
use crate::surface::{Dense, Support};

const TOLERANCE: f64 = 1e-7;

/// The hit or miss of each ray that it answers; `None` if it does not take the surface.
fn answers(trial: &Trial, rays: &[Ray]) -> Option<Vec<Option<Hit>>> {
    let fast_path = FastPath(Target {
        level: Level::new(),
        surface: 0,
        prepared: trial.prepared(),
        query: Query::First,
        tolerance: TOLERANCE,
    });
    fast_path.surface()?;
    let (batch, mut first) = (Queue::given(rays).unwrap(), vec![Hit::MISS; rays.len()]);
    let mut answers = Answers::new(&batch, Output::First(&mut first), 1);
    let rest = fast_path.run(batch.clone(), &mut answers);
    let mut answers = Vec::from_iter(first.into_iter().map(Some));
    (0..rest.len()).for_each(|place| answers[rest.index(place)] = None);
    Some(answers)
}

/// Checks each answer, and counts them.
fn judge(trial: &Trial, rays: &[Ray]) -> Option<usize> {
    let answers = answers(trial, rays)?;
    for (ray, hit) in rays.iter().zip(&answers) {
        let Some(hit) = hit else { continue };
        let context = format!("{}: {ray:?}, {hit:?}", trial.name);
        let truth = trial.roots(ray, true).first().copied().unwrap_or(Hit::MISS);
        assert_eq!(hit.multiplicity, truth.multiplicity, "{context}");
        assert!(hit.t_lo <= truth.t && truth.t <= hit.t_hi, "{context}");
        assert!(
            hit.is_miss() || hit.t_hi - hit.t_lo <= TOLERANCE,
            "{context}"
        );
        let turn = DVec3::from(hit.normal).distance(truth.normal.into());
        assert!(turn < 4.0 * NORMAL_ERROR, "{context}");
    }
    Some(answers.iter().flatten().count())
}

#[test]
fn it_answers_most_rays_and_none_wrongly() {
    let answered = |trial: Trial| judge(&trial, &trial.rays(300));
    let counts: Vec<_> = Trial::suite()
        .into_par_iter()
        .filter_map(answered)
        .collect();
    assert_eq!(counts.len(), 14);
    assert!(counts.iter().all(|&count| count > 150), "{counts:?}");
}

#[test]
fn it_answers_for_the_largest_supports() {
    let ring = |axis| format!("((x^2 + y^2 + z^2 + 0.75)^2 - 4 * (x^2 + y^2 + z^2 - {axis}^2))");
    let formulas = [
        format!("{} * {} * {} - 0.5", ring("x"), ring("y"), ring("z")),
        "(x^2 + y^2 + z^2 + 0.3*z - 1)^5 - 3 * x^2 * y^2 * z^3".into(),
        "(x^2 + y^2 + z^2 + 0.3*z + 0.2*y - 1)^4 - 3 * x^2 * y^3 * z^3 - 0.01".into(),
        "(x^2 + y^2 + z^2 + 0.3*z + 0.2*y + 0.1*x - 1)^3 * x - y^3 * z^3".into(),
    ];
    for (formula, support) in formulas.iter().zip(13..) {
        let trial = Trial::new("large", formula, 1.7);
        assert_eq!(
            trial.prepared().polynomial.dense().unwrap().support,
            support
        );
        assert!(judge(&trial, &trial.rays(300)).unwrap() > 100, "{formula}");
    }
}

#[test]
fn it_answers_for_a_plane_that_halves_each_chord() {
    let trial = Trial::new("plane", "z", 1.0);
    let rays = Vec::from_iter(
        (0..50).map(|i| Ray::new([0.01 * f64::from(i), 0.0, 2.0], [0.0, 0.1, -1.0])),
    );
    assert_eq!(judge(&trial, &rays), Some(rays.len()));
}

#[test]
fn it_answers_rays_that_start_just_past_the_surface() {
    let trial = Trial::suite().swap_remove(0);
    let onward = |ray: Ray| Some(ray.within(trial.roots(&ray, true).first()?.t + 1e-8, 9.0));
    let rays = Vec::from_iter(trial.rays(200).into_iter().filter_map(onward));
    assert!(judge(&trial, &rays).unwrap() > rays.len() / 2);
}

#[test]
fn a_range_that_ends_beside_the_root_is_kept_to() {
    let trial = Trial::suite().swap_remove(0);
    let mut rays = Vec::new();
    for (ray, bits) in trial.rays(200).into_iter().zip((4..56).cycle()) {
        if let Some(hit) = trial.roots(&ray, true).first() {
            for t in [-1.0, 1.0].map(|side| hit.t * (1.0 + side * 0.5_f64.powi(bits))) {
                rays.extend([ray.within(0.0, t), ray.within(t, f64::INFINITY)]);
            }
        }
    }
    assert!(judge(&trial, &rays).unwrap() > rays.len() / 4);
}

/// The roots are nearer to the rim than `f32` can tell.
#[test]
fn a_chord_leaves_out_no_root_at_the_rim_of_the_bounds() {
    let (trial, mut random) = (Trial::new("disc", "z", 1.0), fastrand::Rng::with_seed(4));
    let ray = |_| {
        let (sine, cosine) = (7.0 * random.f64()).sin_cos();
        let target = DVec3::new(cosine, sine, 0.0) * (1.0 + (random.f64() - 0.5) * 1e-8);
        let heading = DVec3::from([0; 3].map(|_| random.f64() - 0.5));
        Ray::new(target - 5.0 * heading, heading)
    };
    let rays = Vec::from_iter((0..300).map(ray));
    assert!(judge(&trial, &rays).unwrap() > 100);
}

#[test]
fn no_speed_or_distance_makes_it_wrong() {
    let trial = Trial::suite().swap_remove(0);
    let (mut scaled, mut distant) = (Vec::new(), Vec::new());
    for (ray, step) in trial.rays(400).into_iter().zip(-200..) {
        let direction = DVec3::from(ray.direction);
        for bits in [step / 4, step * 5] {
            scaled.push(Ray::new(ray.origin, direction * 2_f64.powi(bits)));
        }
        let back = -2_f64.powi((step + 200) / 5);
        distant.push(Ray::new(ray.at(back), direction));
        let ([x, y, _], across) = (ray.at(1.0), 2_f64.powi(step * 5));
        distant.push(Ray::new([x, y, back], [0.0, 0.0, 1.0]));
        distant.push(Ray::new([across, y, -3.0], [0.0, 0.0, 1.0]));
    }
    assert!(judge(&trial, &scaled).unwrap() > 100);
    assert!(judge(&trial, &distant).unwrap() > 400);
}

/// Within a millionth of `x = 1`, the terms cancel to less than the rounding of the samples.
#[test]
fn the_rounding_of_the_samples_hides_no_root() {
    let formula = "(x + 1.3) * (((x - 1)^2 + y^2 + z^2)^2 - 1e-24)";
    let trial = Trial::new("pinhead", formula, 1.7);
    let mut random = fastrand::Rng::with_seed(1);
    let ray = |_| {
        let mut point = || DVec3::from([0; 3].map(|_| random.f64() - 0.5));
        let (target, heading) = (DVec3::X + point() * 1e-6, point().normalize());
        Ray::new(target, heading).within(-2e-6, 2e-6)
    };
    let rays = Vec::from_iter((0..300).map(ray));
    assert!(rays.iter().all(|ray| trial.roots(ray, true).len() == 2));
    assert_eq!(judge(&trial, &rays), Some(0));
}

#[test]
fn an_answer_does_not_depend_on_the_other_rays() {
    let trial = Trial::suite().swap_remove(7);
    let rays = trial.rays(200);
    let alone = |ray: &Ray| answers(&trial, &[*ray]).unwrap()[0];
    assert_eq!(
        answers(&trial, &rays),
        Some(rays.iter().map(alone).collect())
    );
}

#[test]
fn each_support_gives_its_value_and_gradient_on_any_axes() {
    let (mut random, point) = (fastrand::Rng::with_seed(2), DVec3::new(2.0, -3.0, 5.0));
    for (index, support) in Support::ALL.into_iter().enumerate().cycle().take(100) {
        let mut axes = [0, 1, 2];
        random.shuffle(&mut axes);
        let term = |powers: [usize; 3]| (axes.map(|k| powers[k] as u8), f64::from(random.u8(1..)));
        let terms = Vec::from_iter(support.terms().into_iter().map(term));
        let (mut value, mut gradient) = (0.0, DVec3::ZERO);
        for (powers, coefficient) in &terms {
            let factors = [0, 1, 2].map(|axis| point[axis].powi(powers[axis].into()));
            let term = coefficient * factors.iter().product::<f64>();
            value += term;
            gradient += term * DVec3::from(powers.map(f64::from)) / point;
        }

        let dense = Dense::new(&terms, support.degree).unwrap();
        assert_eq!(dense.support, index);
        let found = in_lanes!(Level::new(), zero: f64s => {
            let (horner, point, mut value) = (Horner::new(&dense), Xyz::constant(zero, point), [zero]);
            let (middle, heading) = ([zero; 3], point.axes());
            let window = Window { middle, heading, center: zero - 1.0, radius: zero + 4.0 };
            horner.sample(&window, &[0.5], &mut value);
            let jet = horner.jet(point);
            (value[0].lane(0), jet.0.lane(0), jet.1.lane(0))
        });
        assert_eq!(found, (value, value, gradient.into()));
    }
}
