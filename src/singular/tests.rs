//! The bounds of an expansion, against exact arithmetic.

use dashu_ratio::RBig;
use fastrand::Rng;
use glam::DVec3;

use super::isolation::isolating_scale;
use super::node::Derivatives;
use super::taylor::{Basis, Cell, INFLATION};
use crate::algebra::{Ball, Dyadic, Evaluation, Germ, Trivariate, Watch};
use crate::formula;

fn parse(text: &str) -> Trivariate {
    formula::read(text, &[]).unwrap().polynomial
}

fn value(f: &Trivariate, point: DVec3) -> f64 {
    let point = point.to_array().map(Dyadic::from_f64);
    Evaluation::new(&point, 2000).value(f).centre().nearest()
}

#[test]
fn an_expansion_bounds_the_polynomial_and_its_derivatives_after_many_splits() {
    let f = parse("(x - sqrt(2) y + 0.3)^5 - (xy + z - 1)^3 + z^7/3");
    let (basis, mut rng) = (Basis::new(&f), Rng::with_seed(0));
    let (centre, half) = (DVec3::ZERO, DVec3::splat(2.0));
    let whole = basis.expand(Cell { centre, half });
    let factor = whole.jet(&basis).gradient.x / (2.0 * value(&f.derivative(0), centre));
    for round in 0..200 {
        let mut taylor = whole.clone();
        for _ in 0..round % 40 {
            taylor = taylor.split(&basis, rng.usize(..3))[rng.usize(..2)].clone();
        }
        let (Cell { centre, half }, jet) = (taylor.cell, taylor.jet(&basis));
        let corner = DVec3::from([(); 3].map(|()| f64::from(rng.i8(-1..=1))));
        let at = |p: &Trivariate, reach: f64| factor * value(p, centre + reach * half * corner);
        assert!((jet.range[0]..=jet.range[1]).contains(&at(&f, 1.0)));
        let euler: f64 = (0..3)
            .map(|a| corner[a] * half[a] * at(&f.derivative(a), 1.0))
            .sum();
        let expected = jet.value + jet.gradient.dot(corner) / 2.0;
        assert!((at(&f, 1.0) - euler / 2.0 - expected).abs() <= jet.euler_rest);
        let v = DVec3::from([(); 3].map(|()| rng.f64() - 0.5));
        let ((constant, linear, radius), (mut slope, mut bend)) = (jet.slope(v), (0.0, 0.0));
        let curvature = taylor.curvature(&basis, &jet);
        for (a, b) in (0..9).map(|n| (n / 3, n % 3)) {
            let second = |reach| half[a] * half[b] * at(&f.derivative(a).derivative(b), reach);
            slope += v[a] * half[a] * at(&f.derivative(a), 1.0) / 3.0;
            bend += v[a] * v[b] * second(1.0);
            assert!((second(INFLATION) - jet.hessian.col(a)[b]).abs() <= curvature.col(a)[b]);
        }
        assert!((slope - constant - linear.dot(corner)).abs() <= radius);
        assert!((bend - jet.bend(v).0).abs() <= jet.bend(v).1);
    }
}

#[test]
fn fixed_point_evaluation_holds_the_exact_value() {
    let (f, mut rng) = (parse("(1000x - 7y + z - 3)^6 - 5xyz"), Rng::with_seed(1));
    for places in 1..200 {
        let point = [(); 3].map(|()| Dyadic::from_f64(200.0 * rng.f64() - 100.0));
        let fixed = |p: Trivariate, axis: usize| p.specialised(axis, &RBig::from(&point[axis]));
        let sign = (0..3)
            .fold(f.clone(), fixed)
            .terms()
            .next()
            .map(|(_, c)| c.sign());
        let sides = point.each_ref().map(Into::into);
        let exact = f.value_within(&sides, 0).centre();
        let [lo, hi] = Evaluation::new(&point, places).value(&f).ends();
        assert!(lo <= exact && exact <= hi && Some(exact.sign()) == sign);
    }
}

#[test]
fn a_critical_value_that_is_tiny_for_its_coefficients_keeps_the_gap() {
    // Mignotte's polynomial has a minimum of about `2^-80` in size, beside x = 2^-10.
    let f = parse("x^8 - 2(1024x - 1)^2 + y^2 + z^2");
    let gap = Derivatives::new(f.clone()).gap(&f);
    assert!((80..1000).contains(&gap), "{gap}");
}

#[test]
fn the_cube_about_a_singular_point_leaves_out_the_next() {
    for (power, bits) in [(3, 4), (3, 20), (4, 9), (6, 30)] {
        // The next is at (1, 1, 1) times `2^-bits`.
        let f = parse(&format!(
            "(x - z)^2 - sqrt(2) (y - z)^2 + z^{power} (z - 2^-{bits})^2"
        ));
        let scale = isolating_scale(&f, Watch::NEVER).unwrap().unwrap();
        assert!((-bits - 8..-bits).contains(&scale), "{scale} for {bits}");
    }
    for formula in ["x^2 - y^2 z", "x^2 + y^2 - z^2 + z^3"] {
        assert_eq!(isolating_scale(&parse(formula), Watch::NEVER), Ok(None));
    }
}

#[test]
fn a_point_is_guessed_from_its_digits_and_judged_exactly() {
    let texts = ["sqrt(2) / 3", "sqrt(1 + sqrt(2))", "-5/7"];
    let point = formula::read_constants(&texts).unwrap();
    let sides = [0, 1, 2].map(|axis| {
        let [lo, _] = point[axis].0.bounds(600);
        let (lo, width) = (Dyadic::below(&lo, 600), Dyadic::power_of_two(-512));
        Ball::spanning(&[&lo - &width, &lo + &width])
    });
    for (shift, is_singular) in [("0", true), ("1e-400", false)] {
        let f = parse(&format!(
            "(9x^2 - 2)^2 + (y^2 - 3x - 1)^2 - (7z + 5)^3 + {shift}"
        ));
        let germ = Germ::guess(&f, &sides, Watch::NEVER).unwrap().unwrap();
        assert_eq!(
            germ.point.each_ref().map(|x| x.nearest()),
            [0, 1, 2].map(|axis| point[axis].0.nearest())
        );
        assert_eq!(germ.is_singular(), is_singular);
    }
}
