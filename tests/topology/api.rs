//! Samples, stages, cancellation and limits.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

use quadray::{Analyser, Error, Stage, Surface, Topology};

use crate::{analyse, invariants};

#[test]
fn samples_come_to_any_precision() {
    // The points are x = ±sqrt(2), y = x / 1000 and z = y^2 - 1/3.
    let topology = analyse("(x^2 - 2)^2 + (1000 y - x)^2 + (z - y^2 + 1/3)^2");
    let [point, _] = topology.cells() else {
        panic!("{topology:?}");
    };
    assert_eq!(
        point.decimal_sample(50),
        [
            "-1.41421356237309504880168872420969807856967187537695",
            "-0.00141421356237309504880168872420969807856967187538",
            "-0.33333133333333333333333333333333333333333333333333",
        ]
    );
    assert_eq!(point.decimal_sample(0), ["-1", "0", "0"]);
    assert_eq!(point.sample()[0], -std::f64::consts::SQRT_2);
}

#[test]
fn samples_keep_their_digits_when_tiny_and_stay_finite_when_huge() {
    let topology = analyse("(x^2 - 2e-200)^2 + (y - 1e400)^2 + (z - x^2 + 2e-200)^2");
    let [x, y, z] = topology.singular_points()[1];
    assert!((x / 1e-100 - std::f64::consts::SQRT_2).abs() < 1e-15);
    assert_eq!([y, z], [f64::MAX, 0.0]);
}

#[test]
fn several_surfaces_are_analysed_as_their_union() {
    let surfaces = ["x", "y z", "x y"].map(|formula| Surface::new(formula).unwrap());
    assert_eq!(
        invariants(&Topology::of(&surfaces).unwrap()),
        (1, 7, 0, true)
    );
    assert_eq!(
        invariants(&Topology::of(&surfaces[..0]).unwrap()),
        (0, 0, 0, false)
    );
}

#[test]
fn only_constants_that_are_used_and_transcendental_count_as_rounded() {
    let parameters = [("a", "exp(5)"), ("b", "2 a"), ("c", "sqrt(9/4)")];
    for (formula, expected) in [
        ("z - 0.1 c + cos(0)", false),
        ("z - sqrt(5)", false),
        ("z - 2^(1/3) cos(pi/5)", false),
        ("z - pi", true),
        ("z - b", true),
    ] {
        let surface = Surface::with_parameters(formula, &parameters).unwrap();
        let bounded = surface.within(quadray::Bounds::ball(1.0)).unwrap();
        assert_eq!(
            Topology::of(&bounded).unwrap().has_rounded_constants(),
            expected,
            "{formula}"
        );
    }
}

#[test]
fn stages_are_announced_in_order() {
    let stages = Mutex::new(Vec::new());
    let record = |stage| stages.lock().unwrap().push(stage);
    let sphere = Surface::new("x^2 + y^2 + z^2 - 1").unwrap();
    Analyser::new()
        .with_progress(&record)
        .analyse(&sphere)
        .unwrap();
    let stages = stages.into_inner().unwrap();
    assert!(stages.is_sorted() && stages.len() == 5 && stages[0] == Stage::Silhouette);
}

#[test]
fn cancelling_at_any_step_ends_the_analysis_there() {
    let surface = Surface::new("(x^2 - 2)^2 - y^2 z").unwrap();
    let run = |patience: usize| {
        let asked = AtomicUsize::new(0);
        let is_cancelled = || asked.fetch_add(1, Ordering::Relaxed) >= patience;
        let outcome = Analyser::new()
            .with_cancellation(&is_cancelled)
            .analyse(&surface);
        (outcome, asked.into_inner())
    };
    // On several threads, each would ask once more.
    let alone = rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .build()
        .unwrap();
    let run = |patience| alone.install(|| run(patience));
    let (outcome, steps) = run(usize::MAX);
    assert!(outcome.is_ok() && steps > 100);
    for patience in 0..steps {
        let (outcome, asked) = run(patience);
        assert!(matches!(outcome, Err(Error::Cancelled)));
        assert_eq!(asked, patience + 1);
    }
}

#[test]
fn work_past_a_limit_is_refused_by_name() {
    let huge = Surface::new("(x + 2y + 3z + 5)^64 + x^63 y + z").unwrap();
    let message = Topology::of(&huge).unwrap_err().to_string();
    assert!(message.contains("over the limit of 256 MiB"), "{message}");
    let message = Topology::of(&[huge.clone(), huge.clone(), huge])
        .unwrap_err()
        .to_string();
    assert!(
        message.contains("degree 192, over the limit of 128"),
        "{message}"
    );
}

#[test]
fn a_topology_can_be_shared_between_threads() {
    let topology = analyse("x^2 + y^2 + z^2 - 2");
    let sample = || topology.cells()[0].decimal_sample(500);
    let (here, there) = std::thread::scope(|scope| {
        let there = scope.spawn(sample);
        (sample(), there.join().unwrap())
    });
    assert_eq!(
        here.map(|c| c[..499].to_owned()),
        there.map(|c| c[..499].to_owned())
    );
}
