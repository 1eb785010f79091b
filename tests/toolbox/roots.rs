//! No method loses a root, and none proves one that is not there.

use fastrand::Rng;
use quadray::toolbox::{Interval, Method, Number, Polynomial, RootFinder, Roots};

use crate::exact::assert_refused;

const METHODS: [Method; 4] = [
    Method::Quadclip,
    Method::Bezclip,
    Method::Slefe,
    Method::Exact,
];

pub fn number(text: &str) -> Number {
    text.parse().unwrap()
}

pub fn find(
    formula: &str,
    interval: &str,
    tolerance: &str,
    method: impl Into<Option<Method>>,
) -> Roots {
    let finder = RootFinder::new(interval.parse().unwrap()).tolerance(number(tolerance));
    let polynomial = Polynomial::new(formula).unwrap();
    let finder = method.into().into_iter().fold(finder, RootFinder::method);
    finder.trace(true).find(&polynomial).unwrap()
}

/// Checks the decimals of every method against all the real roots.
#[track_caller]
fn check(formula: &str, interval: &str, tolerance: &str, planted: &[String]) {
    let (from, to) = interval.split_once(',').unwrap();
    let mut planted: Vec<_> = planted.iter().map(|root| number(root)).collect();
    planted.retain(|root| number(from) <= *root && *root <= number(to));
    planted.sort();
    planted.dedup();
    for method in METHODS.map(Some).into_iter().chain([None]) {
        let case = format!("{method:?}: {formula} on {interval} to {tolerance}");
        let roots = find(formula, interval, tolerance, method);
        let (mut covered, mut previous) = (0, None);
        for ([lo, hi], found) in roots.decimals().iter().zip(&roots.intervals) {
            assert!(
                number(&format!("{hi} - ({lo})")) <= number(tolerance),
                "{case}"
            );
            assert!(number(lo) <= found.lo && found.hi <= number(hi), "{case}");
            assert!(previous.replace(number(hi)) < Some(number(lo)), "{case}");
            let within = |root: &&Number| found.lo <= **root && **root <= found.hi;
            let count = planted.iter().filter(within).count();
            assert!(count > 0 || !found.is_proven, "{case}");
            assert!(count != 1 || found.is_proven, "{case}");
            assert!(
                count == 1 || !matches!(method, None | Some(Method::Exact)),
                "{case}"
            );
            covered += count;
        }
        assert_eq!(covered, planted.len(), "{case}");
    }
}

#[test]
fn planted_roots_are_all_found() {
    let mut rng = Rng::with_seed(6);
    for _ in 0..150 {
        let (from, to) = [("0", "1"), ("-1", "1"), ("-1/3", "0.7"), ("-20", "3")][rng.usize(..4)];
        let mut planted = vec![format!("{}/7", rng.i32(-7..=7))];
        for _ in 0..rng.usize(..5) {
            planted.push(match rng.usize(..4) {
                0 => [from, to][rng.usize(..2)].into(),
                1 => format!("{}/8", rng.i32(-8..=8)),
                2 => format!(
                    "{} + 1e-{}",
                    planted[rng.usize(..planted.len())],
                    rng.usize(1..25)
                ),
                _ => format!("{}/1000", rng.i32(-1000..=1000)),
            });
        }
        let factor = |root: &String| format!("(t - ({root}))^{}", [1, 1, 1, 2, 3][rng.usize(..5)]);
        let mut formula: String = planted.iter().map(factor).collect();
        if rng.bool() {
            formula += &format!("((t - 0.3)^2 + 1e-{})", rng.usize(1..40));
        }
        let tolerance = format!("1e-{}", [0, 2, 6, 12, 14, 18][rng.usize(..6)]);
        check(&formula, &format!("{from},{to}"), &tolerance, &planted);
    }
}

#[test]
fn extreme_polynomials_keep_their_roots() {
    let roots = |list: &[&str]| list.iter().map(|&r| r.into()).collect::<Vec<String>>();
    check("7", "0,1", "1e-9", &[]);
    check("t", "0,1", "1e-200", &roots(&["0"]));
    check("t^64", "0,1", "1e-9", &roots(&["0"]));
    check("(3t - 1)^30", "0,1", "1e-6", &roots(&["1/3"]));
    check("1e-900 t (t - 1)", "0,1", "1e-9", &roots(&["0", "1"]));
    check(
        "(t - 1e-400)(t + 1e400)",
        "-1e500,1e500",
        "1e-410",
        &roots(&["1e-400", "-1e400"]),
    );
    check("t^64 - 1", "-1e1000,1e1000", "1e-12", &roots(&["-1", "1"]));
    check("t - 0.5", "0,1", "1000", &roots(&["0.5"]));
}

#[test]
fn a_root_too_flat_to_clip_is_found_without_its_repeats() {
    let roots = find("(t - 1/3)^64", "0,1", "1e-128", Method::Quadclip);
    let [root] = &roots.intervals[..] else {
        panic!("{:?}", roots.decimals());
    };
    assert!(root.is_proven && root.lo <= number("1/3") && number("1/3") <= root.hi);
    let searches = roots.trace.iter().filter(|step| step.depth == 0);
    assert_eq!(searches.count(), 2);
}

#[test]
fn a_near_miss_is_only_possible_until_the_tolerance_is_fine() {
    let formula = "(t - 1/3)^2 + 1e-40";
    let coarse = find(formula, "0,1", "1e-6", Method::Quadclip).intervals;
    assert!(coarse.len() == 1 && !coarse[0].is_proven);
    assert_eq!(
        find(formula, "0,1", "1e-30", Method::Quadclip).intervals,
        []
    );
}

#[test]
fn bernstein_coefficients_are_over_the_interval() {
    let interval: Interval = "2,5".parse().unwrap();
    let given = Polynomial::from_bernstein(&["2", "-2.5", "2"].map(number), &interval);
    let expected = Polynomial::new("(x - 3)(x - 4)").unwrap();
    assert_eq!(given.unwrap().powers(), expected.powers());
}

#[test]
fn bad_input_is_refused() {
    assert_refused(Polynomial::new("t + x"), "two variables");
    assert_refused(Polynomial::new("x y"), "two variables");
    assert_refused(Polynomial::new("t - t"), "zero polynomial");
    assert_refused(Polynomial::from_powers(&[number("0")]), "zero polynomial");
    assert_refused(
        Polynomial::from_powers(&vec![number("1"); 66]),
        "limit of 64",
    );
    assert_refused("1,1".parse::<Interval>(), "empty");
    assert_refused(Interval::new(0.0, f64::NAN), "not a finite");
    for (tolerance, words) in [("0", "more than 0"), ("1e-30000", "limit")] {
        let finder = RootFinder::new(Interval::default()).tolerance(number(tolerance));
        assert_refused(finder.find(&Polynomial::new("t").unwrap()), words);
    }
}
