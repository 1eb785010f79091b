//! What `f32` hands on, against exact arithmetic.

use fearless_simd::Level;

use super::Single;
use crate::cast::answers::{Answers, Output};
use crate::cast::query::Query;
use crate::cast::queue::Queue;
use crate::cast::ray::Ray;
use crate::cast::rung::{Rung, Target};
use crate::cast::trial::Trial;

/// Checks that each root is either reported or still ahead of its ray, and never both. Returns how
/// many rays resume beyond their own start.
fn judge(trial: &Trial, rays: &[Ray]) -> usize {
    let single = Single(Target {
        level: Level::new(),
        surface: 0,
        prepared: trial.prepared(),
        query: Query::All,
        tolerance: 1e-3,
    });
    let (batch, mut all) = (Queue::given(rays).unwrap(), Vec::new());
    let rest = single.run(
        batch.clone(),
        &mut Answers::new(&batch, Output::All(&mut all), 1),
    );
    let has_moved_on = |&place: &usize| {
        let (index, resumed) = (rest.index(place), rest.ray(place));
        let reported = all.iter().filter(|(ray, _)| *ray == index).count();
        let [given, ahead] = [rays[index], resumed].map(|ray| trial.roots(&ray, true).len());
        assert_eq!(reported + ahead, given, "{}: {resumed:?}", trial.name);
        resumed.tmin > rays[index].tmin
    };
    (0..rest.len()).filter(has_moved_on).count()
}

#[test]
fn a_ray_that_is_given_up_resumes_past_its_hits_and_before_its_other_roots() {
    let trials = [
        Trial::new("torus", "(x^2 + y^2 + z^2 + 3)^2 - 16*(x^2 + y^2)", 3.5),
        Trial::unbounded("saddle", "z - x^3 + 3*x*y^2", 4.0),
    ];
    for trial in trials {
        for distance in [0.0, 1e3, 1e12] {
            let from_afar = |ray: Ray| Ray::new(ray.at(-distance), ray.direction);
            let half_lines = trial.rays(200).into_iter().map(from_afar);
            let both = |ray: Ray| [ray, ray.within(f64::NEG_INFINITY, f64::INFINITY)];
            let moved_on = judge(&trial, &Vec::from_iter(half_lines.flat_map(both)));
            assert!(moved_on > 10 || distance > 1e3, "{}", trial.name);
        }
    }
}
