//! Nearest common roots, against Sederberg and Chang's examples and against sampling.

use fastrand::Rng;
use quadray::toolbox::{CommonRoot, Interval, Number, Polynomial};

use crate::exact::assert_refused;

const EXAMPLE: [&str; 2] = ["(t-6)(t+3)(t+7)", "(t-15)(t+5)(t+10)"];

fn read(formulas: &[&str]) -> Vec<Polynomial> {
    formulas
        .iter()
        .map(|f| Polynomial::new(f).unwrap())
        .collect()
}

fn nearest(formulas: &[&str], interval: &str) -> CommonRoot {
    CommonRoot::nearest(&read(formulas), &interval.parse().unwrap()).unwrap()
}

#[track_caller]
pub fn assert_near(found: &[f64], expected: &[f64], share: f64) {
    assert_eq!(found.len(), expected.len());
    for (a, b) in found.iter().zip(expected) {
        assert!(
            (a - b).abs() <= share * b.abs(),
            "{found:?}, not {expected:?}"
        );
    }
}

#[test]
fn the_papers_example() {
    let found = nearest(&EXAMPLE, "0,1");
    assert_near(&[found.root, found.norm], &[-8.693739, 0.007337925], 1e-7);
    assert_near(&found.perturbations, &[-0.005711027, 0.004607527], 2e-7);
    assert_eq!(found.chebyshev_degree, 3);
}

#[test]
fn the_papers_table_of_shrinking_intervals() {
    for (interval, root, relative) in [
        ("0,1", -8.693739, [3.6e-5, 4.9e-6]),
        ("0,0.5", -8.719928, [5.4e-6, 7.3e-7]),
        ("0,0.25", -8.733739, [7.6e-7, 9.9e-8]),
        ("0,0.125", -8.740838, [1.0e-7, 1.3e-8]),
    ] {
        let found = nearest(&EXAMPLE, interval);
        assert_near(&[found.root], &[root], 1e-7);
        assert_near(&found.relative_perturbations, &relative, 0.04);
    }
}

#[test]
fn a_root_may_be_shared_already_or_lie_at_infinity() {
    let shared = nearest(&["(t^2 - 2)(t + 9)", "(t^2 - 2)^2"], "1,2");
    assert_eq!((shared.root, shared.norm), (2.0_f64.sqrt(), 0.0));
    assert_eq!(nearest(&["t", "t^2"], "1,2").root, 0.0);
    let far = nearest(&["t^2/1000 + 1", "1"], "-1,1");
    assert_eq!(
        (far.root, far.perturbations),
        (f64::INFINITY, vec![-0.0005, 0.0])
    );
    let close = nearest(&["t - 1/3", "t - 1/3 - 2e-100"], "0,1");
    assert_near(&close.perturbations, &[-1e-100, 1e-100], 1e-15);
}

#[test]
fn a_relative_root_ignores_scale() {
    let [a, b] = [EXAMPLE, ["1e9(t-6)(t+3)(t+7)", EXAMPLE[1]]]
        .map(|pair| CommonRoot::nearest_relative(&read(&pair), &Interval::default()).unwrap());
    assert_near(&[a.root, a.norm], &[b.root, b.norm], 1e-15);
    let [first, second] = a.relative_perturbations[..] else {
        panic!("two inputs");
    };
    assert_near(&[a.norm], &[first.hypot(second)], 1e-15);
    assert_near(&[first], &[a.perturbations[0].abs() / 160.0], 1e-15);
}

#[test]
fn no_sampled_root_does_better() {
    let mut rng = Rng::with_seed(7);
    let mut places = [0, 0];
    for _ in 0..200 {
        let lo = 4.0 * rng.f64() - 2.0;
        let hi = lo + 0.2 + 3.0 * rng.f64();
        let powers: Vec<Vec<f64>> = (0..rng.usize(2..5))
            .map(|_| {
                (0..rng.usize(2..8))
                    .map(|_| 2.0 * rng.f64() - 1.0)
                    .collect()
            })
            .collect();
        let inputs = powers.iter().map(|p| {
            let numbers: Vec<_> = p.iter().map(|&c| Number::try_from(c).unwrap()).collect();
            Polynomial::from_powers(&numbers).unwrap()
        });
        let interval = Interval::new(lo, hi).unwrap();
        let found = CommonRoot::nearest(&inputs.collect::<Vec<_>>(), &interval).unwrap();

        let degree = powers.iter().map(Vec::len).max().unwrap() as i32 - 1;
        let needed = |t: f64| -> Vec<f64> {
            let x = (2.0 * t - lo - hi) / (hi - lo);
            let outside = x.signum().powi(degree) * (f64::from(degree) * x.abs().acosh()).cosh();
            let chebyshev = if x.abs() <= 1.0 { 1.0 } else { outside };
            let value = |p: &Vec<f64>| p.iter().rev().fold(0.0, |sum, c| sum * t + c);
            powers.iter().map(|p| -value(p) / chebyshev).collect()
        };
        let norm = |t: f64| needed(t).into_iter().fold(0.0, f64::hypot);
        assert_near(&[found.norm], &[norm(found.root)], 1e-7);
        for (a, b) in found.perturbations.iter().zip(needed(found.root)) {
            assert!((a - b).abs() <= 1e-7 * found.norm);
        }
        for k in -999..1000 {
            let t = (f64::from(k) * std::f64::consts::PI / 2000.0).tan();
            assert!(norm(t) >= found.norm * (1.0 - 1e-9), "{powers:?} at {t}");
        }
        places[found.chebyshev_degree.min(1)] += 1;
    }
    assert!(places[0] > 0 && places[1] > 0, "{places:?}");
}

#[test]
fn algebraic_constants_are_exact() {
    let sum = 2_f64.sqrt() + 3_f64.sqrt();
    for (pair, interval, root, chebyshev_degree) in [
        (["t - sqrt(2)", "t^2 - 2"], "0,2", 2_f64.sqrt(), 0),
        (["t - sqrt(2)", "t^2 - 2"], "0,sqrt(2)", 2_f64.sqrt(), 0),
        (
            ["t - sqrt(2)", "t^2 - 2"],
            "sqrt(2) + 1e-30,2",
            2_f64.sqrt(),
            2,
        ),
        (
            ["(t - sqrt(2))^2 - 3", "(t - sqrt(3))^2 - 2"],
            "0,1",
            sum,
            2,
        ),
    ] {
        let found = nearest(&pair, interval);
        assert_eq!(
            (found.norm, found.chebyshev_degree),
            (0.0, chebyshev_degree)
        );
        assert_near(&[found.root], &[root], f64::EPSILON);
        assert!(!found.has_rounded_constants);
    }
    let found = nearest(&["t - sqrt(2)", "t - sqrt(2) - 2e-30"], "1,sqrt(3)");
    assert_near(&found.perturbations, &[-1e-30, 1e-30], f64::EPSILON);
}

#[test]
fn an_irrational_scale_moves_only_the_root() {
    let scaled = EXAMPLE.map(|formula| formula.replace('t', "t/sqrt(2)"));
    let [found, plain] = [
        nearest(&[&scaled[0], &scaled[1]], "0,sqrt(2)"),
        nearest(&EXAMPLE, "0,1"),
    ];
    assert_near(&[found.root], &[plain.root * 2_f64.sqrt()], f64::EPSILON);
    assert_eq!(found.perturbations, plain.perturbations);
    assert_eq!(found.relative_perturbations, plain.relative_perturbations);
}

#[test]
fn constants_that_are_too_many_for_one_field_are_rounded_and_say_so() {
    let found = nearest(&["t - 2^(1/5)", "t - 3^(1/5)"], "0,2");
    assert!(found.has_rounded_constants);
    assert_near(
        &[found.root],
        &[2_f64.powf(0.2).midpoint(3_f64.powf(0.2))],
        2.0 * f64::EPSILON,
    );
}

#[test]
fn bad_input_is_refused() {
    for (formulas, words) in [
        (&["t"][..], "at least two"),
        (&["1", "2"], "constant"),
        (&["x", "y - 1"], "two variables"),
        (&["1e999 t", "1e999 (t - 1)"], "range of f64"),
    ] {
        assert_refused(
            CommonRoot::nearest(&read(formulas), &Interval::default()),
            words,
        );
    }
}
