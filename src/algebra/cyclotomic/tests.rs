use dashu_base::Abs;
use dashu_int::fast_div::ConstDivisor;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::angle::{FACTORS, TURN};
use super::gcd::{PRIME, ROOT, by_conjugates, by_remainders};
use super::{Angle, CosineField};
use crate::algebra::{Coefficient, Constant, Univariate, exact};
use crate::formula::read_constant;

fn constant(text: &str) -> Constant {
    read_constant(text).unwrap().0
}

fn degrees(text: &str) -> Angle {
    let (angle, is_rounded) = Angle::from_degrees(&constant(text));
    assert!(!is_rounded, "{text}");
    angle
}

/// With these roots.
fn polynomial(roots: &[&Constant]) -> Univariate {
    let factor = |root: &&Constant| Univariate::cleared_constants(&[-*root, Constant::whole(1)]).0;
    let one = Univariate::new(vec![Coefficient::ONE]);
    roots.iter().map(factor).fold(one, |p, q| p.times(&q))
}

const ANGLES: [&str; 9] = [
    "17",
    "-107",
    "45",
    "0.01",
    "212.3",
    "1e-24",
    "360/7",
    "1/3600",
    "12.345678901234567",
];

/// An element of an order above the square root proves a prime, by Pocklington's criterion.
#[test]
fn the_prime_is_one_and_has_every_root_of_unity() {
    let ring = ConstDivisor::new(PRIME.into());
    let power = |exponent: u128| ring.reduce(ROOT).pow(&exponent.into());
    assert!(power(TURN) == ring.reduce(1));
    for factor in FACTORS {
        assert!(
            (power(TURN / factor.prime) - ring.reduce(1))
                .inv()
                .is_some()
        );
    }
}

#[test]
fn identities_hold_exactly() {
    let [cos, sin] = [Angle::cosine, |angle: Angle| angle.complement().cosine()];
    for (a, b) in ANGLES
        .iter()
        .flat_map(|a| ANGLES.map(|b| (degrees(a), degrees(b))))
    {
        assert_eq!(&(&cos(a) * &cos(b)) - &(&sin(a) * &sin(b)), cos(a + b));
        assert_eq!(&(&cos(a) * &cos(a)) + &(&sin(a) * &sin(a)), constant("1"));
        for corners in [3, 5, 17] {
            let next = |&angle: &Angle| Some(angle + Angle::of_order(corners));
            let polygon = std::iter::successors(Some(a + b), next).take(corners as usize);
            assert!(
                polygon
                    .fold(constant("0"), |sum, x| &sum + &cos(x))
                    .is_zero()
            );
        }
    }
}

#[test]
fn cosines_round_as_the_formulas_do() {
    for text in ANGLES {
        for (function, angle) in [("cos", degrees(text)), ("sin", degrees(text).complement())] {
            let nearest = constant(&format!("{function}(({text}) * pi / 180)")).nearest();
            assert_eq!(angle.cosine().nearest(), nearest, "{function} {text}");
            let [lo, hi] = angle.cosine_enclosure().ends().map(exact);
            let [below, above] = angle.cosine().bounds(3000);
            assert!(lo <= below && above <= hi);
        }
    }
    let [lo, hi] = degrees("45").cosine().bounds(3000).map(|end| end.sqr());
    let half = RBig::ONE / RBig::from(2);
    assert!(lo < half && half < hi);
}

#[test]
fn a_rational_angle_is_rigid_and_near() {
    for angle in ANGLES.map(degrees).into_iter().chain([Angle::RIGHT]) {
        let angle = angle.off_the_diagonals();
        let [cosine, sine] = [angle, angle.complement()].map(Angle::rational_cosine);
        assert_eq!(cosine.sqr() + sine.sqr(), RBig::ONE);
        assert_eq!((angle + Angle::RIGHT).rational_cosine(), -sine);
        let [truth, _] = angle.cosine().bounds(200);
        assert!((cosine - truth).abs() * (UBig::ONE << 55) < RBig::ONE);
    }
}

#[test]
fn square_roots_are_sums_of_cosines() {
    for (text, angle) in [
        ("sqrt(2)/2", "45"),
        ("(1 + sqrt(5))/4", "36"),
        ("(sqrt(6) - sqrt(2))/4", "75"),
        ("cos(7pi/60)", "21"),
    ] {
        let (number, angle) = (constant(text), degrees(angle));
        assert!(number.numerator().field().unwrap().has_cosines());
        assert!((&number - &angle.cosine()).is_zero(), "{text}");
        let in_a_field = CosineField::of([angle]).unwrap().cosine(angle);
        assert!((&in_a_field - &angle.cosine()).is_zero(), "{text}");
    }
    for text in ["sqrt(3e40) + 1e-9", "sin(pi/5) + sqrt(2) + sqrt(3)"] {
        let number = constant(text);
        let cosine = degrees("17").cosine();
        assert_eq!((&(&number + &cosine) - &cosine).nearest(), number.nearest());
    }
    for text in [
        "cbrt(2)",
        "2^(1/4)",
        "sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7)",
    ] {
        assert!(!constant(text).numerator().field().unwrap().has_cosines());
    }
    assert!(CosineField::of([degrees("1")]).is_none());
}

#[test]
fn each_way_finds_the_common_factor() {
    let [a, b, c, d] = ["17", "40", "3", "0.5"].map(|text| degrees(text).cosine());
    let [half, two, large] = ["1/2", "2", "10^40"].map(constant);
    let far = &a * &large;
    let is_like =
        |p: &Univariate, q: &Univariate| p.degree() == q.degree() && p.divide(q).is_some();
    for common in [&[][..], &[&half], &[&far], &[&a, &half, &d]] {
        let pair =
            [[&b, &two, &b], [&c, &c, &large]].map(|own| polynomial(&[common, &own].concat()));
        let ([p, q], common) = (&pair, polynomial(common));
        assert!(is_like(&p.gcd(q), &common));
        assert!(is_like(&by_remainders(p.clone(), q.clone()), &common));
        assert!(is_like(&by_conjugates([p, q], 720), &common));
        assert!(!p.is_proven_square_free() && common.is_proven_square_free());
        assert!(p.divide(&polynomial(&[&c])).is_none());
    }
    // The one prime says nothing of these.
    let p = polynomial(&[&a, &b]).multiple(IBig::from(PRIME));
    assert!(is_like(&p.gcd(&polynomial(&[&a, &c])), &polynomial(&[&a])));
}
