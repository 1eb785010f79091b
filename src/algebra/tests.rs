//! The algebra against its definitions, and against answers planted in products.

use std::cmp::Ordering;
use std::sync::Arc;

use dashu_base::Sign;
use dashu_int::IBig;
use dashu_ratio::RBig;
use fastrand::Rng;

use super::modular::Field;
use super::*;
use crate::formula;

fn parse(text: &str) -> Trivariate {
    formula::read(text, &[]).unwrap().polynomial
}

fn univariate(coefficients: &[i64]) -> Univariate {
    Univariate::from_integers(coefficients.iter().map(|&c| c.into()))
}

fn product<'a>(factors: impl IntoIterator<Item = &'a Univariate>) -> Univariate {
    factors.into_iter().fold(univariate(&[1]), |p, q| {
        let mut sums = vec![Coefficient::ZERO; p.degree() + q.degree() + 1];
        for (i, a) in p.coefficients().iter().enumerate() {
            for (j, b) in q.coefficients().iter().enumerate() {
                sums[i + j] += &(a * b);
            }
        }
        Univariate::new(sums)
    })
}

fn vanishing_at(root: &RBig) -> Univariate {
    Univariate::from_integers([-root.numerator(), root.denominator().clone().into()])
}

fn rational(x: &Dyadic) -> RBig {
    RBig::from(2).pow(x.exponent()) * x.mantissa()
}

fn value(f: &Trivariate, point: &[RBig; 3]) -> RBig {
    let term = |(e, c): ([usize; 3], &Coefficient)| {
        (0..3).fold(RBig::from(c.clone().into_integer()), |term, a| {
            term * point[a].pow(e[a] as isize)
        })
    };
    f.terms().map(term).fold(RBig::ZERO, |sum, term| sum + term)
}

fn any_float(rng: &mut Rng) -> f64 {
    match rng.u8(..4) {
        0 => rng.i8(-2..3).into(),
        1 => (rng.f64() - 0.5) * 10f64.powi(rng.i32(-300..300)),
        _ => rng.f64() * 4.0 - 2.0,
    }
}

/// A formula with every monomial up to this degree. Its leading coefficient is positive.
fn dense(rng: &mut Rng, degree: usize) -> String {
    let mut text = format!("({}x^{degree}", rng.u8(1..));
    for i in 0..degree {
        for j in 0..=degree - i {
            for k in 0..=degree - i - j {
                text += &format!("+{}x^{i}y^{j}z^{k}", rng.i8(..));
            }
        }
    }
    text + ")"
}

#[test]
fn decimal_is_the_number_as_printed() {
    assert_eq!(decimal(0.1), power_of_ten(-1));
    assert_eq!(decimal(-2.5e-300), power_of_ten(-301) * RBig::from(-25));
    assert_eq!(decimal(1e23), power_of_ten(23));
    assert_eq!(decimal(-0.0), RBig::ZERO);
    assert_ne!(exact(0.1), decimal(0.1));
}

#[test]
fn dyadic_numbers_round_to_their_neighbours() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..20_000 {
        let x = Dyadic::new(
            IBig::from(rng.i128(..) >> rng.u8(..128)),
            rng.i64(-1250..1100) as isize,
        );
        let (down, up) = (x.round_down(), x.round_up());
        let order = |f: f64| match f.is_finite() {
            true => exact(f).cmp(&rational(&x)),
            false => f.total_cmp(&0.0),
        };
        assert!(
            order(down).is_le() && order(down.next_up()).is_gt(),
            "{x:?}"
        );
        assert!(order(up).is_ge() && order(up.next_down()).is_lt(), "{x:?}");
    }
}

#[test]
fn the_fields_are_those_of_the_known_primes() {
    let gaps: Vec<_> = Field::all().take(6).map(|f| (1 << 62) - f.prime).collect();
    assert_eq!(gaps, [57, 87, 117, 143, 153, 167]);
}

#[test]
fn restriction_agrees_with_evaluation() {
    let mut rng = Rng::with_seed(2);
    for round in 0..300 {
        let f = parse(&dense(&mut rng, 1 + round % 4));
        let [origin, direction] = [(); 2].map(|()| [(); 3].map(|()| any_float(&mut rng)));
        let t = any_float(&mut rng);
        let (p, scale) = f.along(&Line::new(origin, direction));
        let point = [0, 1, 2].map(|a| exact(origin[a]) + exact(t) * exact(direction[a]));
        let along = p.value_at(&Dyadic::from_f64(t)).scaled(scale);
        assert_eq!(rational(&along), value(&f, &point));
    }
}

#[test]
fn substitution_gives_a_positive_multiple() {
    let mut rng = Rng::with_seed(3);
    for round in 0..100 {
        let f = parse(&dense(&mut rng, 1 + round % 3));
        let [centre, scale] = [(); 2].map(|()| [(); 3].map(|()| any_float(&mut rng)));
        let centre = if round % 5 == 0 { [0.0; 3] } else { centre };
        let g = f.substitute(centre, scale);
        let [a, b] = [(); 2].map(|()| {
            let x = [(); 3].map(|()| exact(rng.f64()));
            let moved = [0, 1, 2].map(|a| exact(centre[a]) + exact(scale[a]) * &x[a]);
            value(&g, &x) / value(&f, &moved)
        });
        assert!(a == b && a > RBig::ZERO);
    }
}

#[test]
fn repeated_factors_go_and_signs_stay() {
    let prime = Field::FIRST.prime;
    let unlucky = [
        format!("x^2 + {prime}y"),
        format!("({prime}x + y + 1)^2 * z"),
        format!("({prime}x + y + 1) * z"),
    ];
    for (f, part) in [
        ("1 - x^2 - y^2", "1 - x^2 - y^2"),
        ("-7", "-1"),
        ("(x^2+y^2+z^2-1)^2", "x^2+y^2+z^2-1"),
        ("(x^2+y^2+z^2-1)^3", "x^2+y^2+z^2-1"),
        ("(1-x^2-y^2-z^2)^2", "x^2+y^2+z^2-1"),
        ("(1-x^2-y^2-z^2)^3", "1-x^2-y^2-z^2"),
        ("x^3 y^2 z", "xyz"),
        ("(y-1)^2 (z^2-2)^3 (xy-z)", "(y-1) (z^2-2) (xy-z)"),
        ("(x-1e-300)^2 (x-2e-300)", "(x-1e-300) (x-2e-300)"),
        ("(x+y+z+1)^64", "x+y+z+1"),
        ("(pi x+sqrt(2)y+0.1)^20", "pi x+sqrt(2)y+0.1"),
        // Constant along the line of the quick proof.
        ("(83x-29y)^2 (z-1)", "(83x-29y) (z-1)"),
        (&unlucky[0], &unlucky[0]),
        (&unlucky[1], &unlucky[2]),
    ] {
        assert_eq!(parse(f).square_free_part(), parse(part), "{f}");
    }
}

#[test]
fn dense_powers_lose_their_exponents() {
    let mut rng = Rng::with_seed(4);
    let mut check = |factors: [(usize, usize); 2]| {
        let [(a, m), (b, n)] = factors.map(|(degree, power)| (dense(&mut rng, degree), power));
        let part = parse(&format!("{a}^{m} * {b}^{n}")).square_free_part();
        assert!(part == parse(&format!("{a} * {b}")), "{factors:?}");
    };
    for round in 0..81 {
        let digit = |place: usize| 1 + round / place % 3;
        check([(digit(1), digit(3)), (digit(9), digit(27))]);
    }
    check([(10, 2), (8, 3)]);
}

/// By Gauss's elimination.
fn determinant(mut rows: Vec<Vec<RBig>>) -> RBig {
    let mut result = RBig::ONE;
    for k in 0..rows.len() {
        let Some(pivot) = (k..rows.len()).find(|&i| !rows[i][k].is_zero()) else {
            return RBig::ZERO;
        };
        rows.swap(k, pivot);
        let (above, below) = rows.split_at_mut(k + 1);
        result = result * &above[k][k] * Sign::from(pivot != k);
        for row in below {
            let ratio = &row[k] / &above[k][k];
            for (entry, top) in row.iter_mut().zip(&above[k]) {
                *entry -= &ratio * top;
            }
        }
    }
    result
}

#[test]
fn sturm_habicht_coefficients_are_signed_sylvester_determinants() {
    let mut rng = Rng::with_seed(5);
    for _ in 0..1500 {
        // Sparse polynomials have sequences with gaps.
        let n = rng.usize(2..9);
        let mut coefficients: Vec<_> = (0..n).map(|_| rng.i64(-3..4) * rng.i64(0..2)).collect();
        coefficients.push([-2, 1, 3][rng.usize(..3)]);
        let p = univariate(&coefficients);
        let sequence = SturmHabicht::new(&p);
        for k in 0..n - 1 {
            let size = 2 * (n - k) - 1;
            let shifts = |q: Univariate, count| {
                (0..count).map(move |shift| {
                    let padded = vec![IBig::ZERO; shift].into_iter();
                    let row = padded.chain((0..=q.degree()).rev().map(|k| q.coefficient(k)));
                    let row = row.chain(std::iter::repeat(IBig::ZERO));
                    row.take(size).map(RBig::from).collect()
                })
            };
            let rows = shifts(p.clone(), n - k - 1).chain(shifts(p.derivative(), n - k));
            let sign = Sign::from((n - k - 1) * (n - k) / 2 % 2 == 1);
            let expected = determinant(rows.collect()) * sign;
            assert_eq!(RBig::from(sequence.principal[k].clone()), expected, "{p:?}");
        }
        let gcd = p.gcd(&p.derivative());
        let square_free = Arc::new(p.divide(&gcd).unwrap());
        let isolated = RealRoots::covering(&square_free, None, None).count();
        assert_eq!(sequence.real_roots(), isolated, "{p:?}");
        assert_eq!(p.is_proven_square_free(), gcd.degree() == 0);
        assert_eq!(sequence.into_gcd().divide(&gcd).unwrap().degree(), 0);
    }
}

#[test]
fn gcd_finds_a_planted_factor() {
    let mut rng = Rng::with_seed(6);
    let prime = Field::FIRST.prime as i64;
    for _ in 0..200 {
        let factors: Vec<_> = (0..rng.usize(..8))
            .map(|_| univariate(&[rng.i64(..), rng.i64(..), rng.i64(1..)]))
            .collect();
        let common = product(&factors).primitive();
        // The cofactors are coprime, but not modulo the first prime.
        let [a, b] = [1, 1 + prime].map(|c| product([&common, &univariate(&[c, -6])]));
        assert_eq!(a.gcd(&b), common);
    }
}

#[test]
fn planted_roots_are_isolated_in_order_and_rounded_correctly() {
    let mut rng = Rng::with_seed(7);
    for _ in 0..300 {
        let mut roots = Vec::new();
        let mut factors = vec![univariate(&[-3])];
        for _ in 0..rng.usize(1..4) {
            let centre = exact(any_float(&mut rng)) / RBig::from(rng.u8(1..4));
            let gap = power_of_ten(-(rng.i64(0..200) as isize));
            if rng.bool() {
                roots.push(&centre + &gap);
            } else {
                // A complex pair, as near to the real line.
                let c = [
                    centre.sqr() + gap.sqr(),
                    &centre * RBig::from(-2),
                    RBig::ONE,
                ];
                let scale = RBig::from(common_denominator(&c));
                factors.push(Univariate::from_integers(c.map(|c| (c * &scale).floor())));
            }
            roots.push(centre);
        }
        roots.sort();
        roots.dedup();
        factors.extend(roots.iter().map(vanishing_at));
        let p = Arc::new(product(&factors));

        let found: Vec<_> = RealRoots::covering(&p, None, None).collect();
        assert_eq!(found.len(), roots.len());
        for (index, mut root) in found.into_iter().enumerate() {
            for (other, planted) in roots.iter().enumerate() {
                assert_eq!(root.is_root_of(&vanishing_at(planted)), index == other);
                let [above, below] = [planted.numerator(), planted.denominator().as_ibig()];
                let mut quotient =
                    Algebraic::quotient(&above.clone().into(), &below.clone().into());
                assert_eq!(root.clone().compare(&mut quotient), index.cmp(&other));
            }
            let rounded = root.round();
            assert_eq!(rounded.nearest, roots[index].to_f64().value());
            assert!(exact(rounded.down) <= roots[index] && roots[index] <= exact(rounded.up));
            assert!(rounded.up <= rounded.down.next_up());
        }
    }
}

#[test]
fn quadratic_roots_equal_those_of_a_multiple() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..2000 {
        let [a, b, c] = [rng.i64(1..30), rng.i64(-30..30), rng.i64(-30..30)];
        let p = product([&univariate(&[c, 2 * b, a]), &univariate(&[1000, 1, 1])]);
        let [da, db, dc] = [a, b, c].map(|n| Dyadic::from(IBig::from(n)));
        let Some([mut first, mut second]) = Algebraic::quadratic_roots(&da, &db, &dc) else {
            assert!(b * b < a * c);
            continue;
        };
        assert_eq!(first.compare(&mut second), (a * c).cmp(&(b * b)));
        if b * b > a * c {
            let mut isolated = RealRoots::covering(&Arc::new(p), None, None);
            assert_eq!(
                isolated.next().unwrap().compare(&mut first),
                Ordering::Equal
            );
            assert_eq!(
                isolated.next().unwrap().compare(&mut second),
                Ordering::Equal
            );
        }
    }
}
