//! Formulas as people write them, as they get them wrong, and damaged at random.

use dashu_int::IBig;
use dashu_ratio::RBig;
use fastrand::Rng;

use super::{limits, read};
use crate::algebra::{Trivariate, exact};

const PARAMETERS: [(&str, &str); 4] = [("a", "b + 1"), ("b", "2"), ("radius", "0.5"), ("α", "7")];

#[track_caller]
fn polynomial(text: &str) -> Trivariate {
    let formula = read(text, &PARAMETERS);
    formula.unwrap_or_else(|error| panic!("{error}")).polynomial
}

#[track_caller]
fn assert_refused(text: &str, parameters: &[(&str, &str)], fragments: &[&str]) {
    let Err(error) = read(text, parameters) else {
        panic!("accepted: {text:.80}");
    };
    let report = error.to_string();
    assert!(report.len() < 600, "{report:.600}");
    for fragment in fragments {
        assert!(report.contains(fragment), "no {fragment:?} in\n{report}");
    }
}

#[track_caller]
fn assert_same(a: &str, b: &str) {
    let formula = read(&format!("x + ({a}) - ({b})"), &PARAMETERS);
    let formula = formula.unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(formula.polynomial, polynomial("x"), "{a} = {b}");
    assert!(!formula.has_rounded_constants, "{a} = {b}");
}

/// The value of a rational constant expression, read off the plane `x = value`.
fn constant(text: &str) -> RBig {
    let plane = polynomial(&format!("x - ({text})"));
    let coefficient = |wanted| {
        plane
            .terms()
            .find(|&(e, _)| e == wanted)
            .map(|(_, c)| c.clone().into_integer())
    };
    -RBig::from(coefficient([0; 3]).unwrap_or_default()) / coefficient([1, 0, 0]).unwrap()
}

#[test]
fn terms_come_out_primitive_with_their_signs() {
    let f = polynomial("-(0.2x - y/3)^2 * 2z + x^9 - x^9");
    let terms: Vec<_> = f
        .terms()
        .map(|(e, c)| (e, c.clone().into_integer()))
        .collect();
    let expected = [([0, 2, 1], -25), ([1, 1, 1], 30), ([2, 0, 1], -9)];
    assert_eq!(terms, expected.map(|(e, c)| (e, IBig::from(c))));
    assert_eq!(f.degree(), 3);
    assert_eq!(polynomial("3").degree(), 0);
}

#[test]
fn pasted_notations_mean_what_they_show() {
    for (pasted, plain) in [
        ("2x + 3(x+1) + x y + xyz", "2*x + 3*(x+1) + x*y + x*y*z"),
        ("x²y¹⁰ − 2·x × Y + 2⁻¹", "x^2*y^10 - 2*x*y + 0.5"),
        ("x**2 == y\u{a0}+\r\n1;", "x^2 - y - 1"),
        ("-x^2 + 2^3^2 - -2^2 + 2^-1", "516.5 - (x*x)"),
        ("x*-y + x--y + x/-2 + +1", "1 - x*y + x + y - 0.5*x"),
        ("ax^2 + 2aby + radiusz + α", "3*x^2 + 12*y + 0.5*z + 7"),
        (
            "2e-3x + .5 + 5. y + 1E2 z + 007",
            "x/500 + 7.5 + 5*y + 100*z",
        ),
        ("x^2y + x^(1+1) + x^b + x^2.0 + x^0", "x*x*y + 3*x*x + 1"),
        ("1/2 (1 + Sqrt[5]) x + 1/4 y", "(1 + sqrt(5))*x/2 + y/4"),
        (
            "πx + √2y + xsqrt(3) + 1",
            "pi*x + sqrt(2)*y + x*sqrt(3) + 1",
        ),
        ("(x+1)(x-1) + ((y)) + 𝑧", "x^2 - 1 + y + z"),
        (
            r"$x^{2} \cdot \left(y+\frac{1}{2}\right) = \sqrt{4}\pi$",
            "x^2*(y+0.5) - 2*pi",
        ),
        (r"{\displaystyle x^{2}+y^{2}=a^{2}\,.}", "x^2 + y^2 - 9"),
        (r"{\displaystyle f(x,y,z)=x^{2}-z;}", "x^2 - z"),
        ("\u{feff}x + \\\n y + 0e999999999999999999999", "x + y"),
    ] {
        assert_eq!(polynomial(pasted), polynomial(plain), "{pasted}");
    }
}

#[test]
fn rational_constants_stay_exact() {
    for (text, value) in [
        ("sqrt(4) + sqrt(1/9)", "7/3"),
        ("8^(1/3) + (4/9)^-1.5 + cbrt(-1/27)", "121/24"),
        ("cos(0) + exp(0) + sin(0) + log(1) + acos(1) + 0^0.5", "2"),
        (
            "floor(-1.5) + ceil(1.25) + abs(-0.1) + sign(-3) + neg(2)",
            "-29/10",
        ),
        ("(-1)^(10^100 + 1) + 1^1e-100 + 0^1e100", "0"),
    ] {
        assert_eq!(constant(text), value.parse().unwrap(), "{text}");
    }
}

#[test]
fn algebraic_constants_keep_their_identities() {
    for (a, b) in [
        ("sqrt(5)^2", "5"),
        ("sqrt(2) sqrt(3) sqrt(5) sqrt(7)", "sqrt(210)"),
        ("sqrt(5 + 2sqrt(6))", "sqrt(2) + sqrt(3)"),
        ("cbrt(20 + 14sqrt(2)) + cbrt(20 - 14sqrt(2))", "4"),
        ("cbrt(cbrt(2) - 1)", "cbrt(1/9) - cbrt(2/9) + cbrt(4/9)"),
        ("2^(3/16) * 2^(13/16) + 0.5^-1.5", "2 + sqrt(8)"),
        ("1/(sqrt(2) + cbrt(3)) * (cbrt(3) + sqrt(2))", "1"),
        ("sqrt(2e600)", "1e300 sqrt(2)"),
        ("cos(pi/5) + sin(pi) + cos(acos(-1))", "golden_ratio/2 - 1"),
        ("4sin(2pi/5)", "sqrt(10 + 2sqrt(5))"),
        ("tan(pi/8) tan(-3pi/8) + tan(5pi/4)", "0"),
        ("tan(pi/7) tan(2pi/7) tan(3pi/7)", "sqrt(7)"),
        ("sin(pi/60)^2 + cos(pi/60)^2", "1"),
        ("sin(1e30 pi + pi/6) + cos(asin(1/2))", "(1 + sqrt(3))/2"),
        (
            "16cos(2pi/17)",
            "sqrt(17) - 1 + sqrt(34 - 2sqrt(17))
             + 2sqrt(17 + 3sqrt(17) - sqrt(34 - 2sqrt(17)) - 2sqrt(34 + 2sqrt(17)))",
        ),
        ("root(x^3 + x^2 - 2x - 1, 3)", "2cos(2pi/7)"),
        ("root((x^2 - 2)^2 (x^20 - x - 1) (3x - 1), 3)", "1/3"),
        ("root(x^2 - sqrt(2) x - 1, 1)", "(sqrt(2) - sqrt(6))/2"),
        ("root(x^16 - x - 1, 2)^16", "Root[#1^16 - #1 - 1 &, 2] + 1"),
        (
            "floor(1e30 (sqrt(2) - 1)^80) + abs(1 - sqrt(2))",
            "sqrt(2) - 1",
        ),
    ] {
        assert_same(a, b);
    }
}

#[test]
fn past_the_degree_limit_constants_are_rounded_and_say_so() {
    for (text, is_rounded) in [
        ("sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7)", false),
        ("sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11)", true),
        ("2^(1/17)", true),
        ("cos(2pi/37)", true),
        ("root(x^17 - x - 1, 1)", true),
        ("sqrt(pi) + sqrt(2)", true),
        ("pi/pi + 0 pi", false),
    ] {
        let formula = read(&format!("x - ({text})"), &[("unused", "3^(1/99)")]).unwrap();
        assert_eq!(formula.has_rounded_constants, is_rounded, "{text}");
    }
}

#[test]
fn formulas_of_other_programs_read() {
    let file: serde_json::Value =
        serde_json::from_str(include_str!("../../tests/data/formulas.json")).unwrap();
    for case in file["cases"].as_array().unwrap() {
        let [text, plain] = ["formula", "plain"].map(|key| case[key].as_str().unwrap());
        let set = case["set"].as_object().into_iter().flatten();
        let set = Vec::from_iter(set.map(|(name, value)| (&**name, value.as_str().unwrap())));
        let formula = read(text, &set).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(formula.polynomial, polynomial(plain), "{text}");
    }
}

#[test]
fn other_constants_become_the_nearest_float() {
    // From Arb, at 400 bits.
    for (text, digits) in [
        ("pi", "3.14159265358979323846264"),
        (
            "sqrt(0.1) + 0 floor(2^(1/17))",
            "0.316227766016837933199889",
        ),
        ("cbrt(-2) + 0 floor(2^(1/17))", "-1.25992104989487316476721"),
        ("0.3^-0.7 + 0 floor(2^(1/17))", "2.32281767311982976714045"),
        ("2^sqrt(2)", "2.66514414269022518865030"),
        ("cos(pi/180)", "0.999847695156391239157012"),
        ("exp(0.1)", "1.10517091807564762481171"),
        ("exp(-740)", "4.18873988004804893945754e-322"),
        ("exp(-1e9)", "0"),
        ("log(1e-999)", "-2300.28250790105163833397"),
        ("ln(1+1e-30)", "1.00000000000000000000000e-30"),
        ("sin(1)", "0.841470984807896506652502"),
        ("sin(1e23)", "0.701140639861078469469242"),
        ("cos(0.7)", "0.764842187284488426255860"),
        (
            "tan(1.5707963267948966192313216916)",
            "2.51563200529925868433090e+28",
        ),
        ("asin(1)", "1.57079632679489661923132"),
        ("acos(-1)", "3.14159265358979323846264"),
        ("acos(1-1e-40)", "1.41421356237309504880169e-20"),
        ("atan(-1/3)", "-0.321750554396642193401405"),
    ] {
        assert_eq!(constant(text), exact(digits.parse().unwrap()), "{text}");
    }
    // These two lie either side of a tie, by 1e-100.
    let beside = |sign| constant(&format!("sqrt((1 + 2^-53)^2 {sign} 1e-100) + 0 * 2^(1/17)"));
    assert_eq!([beside('-'), beside('+')], [1.0, 1f64.next_up()].map(exact));
}

#[test]
fn mistakes_get_their_place_and_a_fix() {
    for (text, column, fragment) in [
        ("", 1, "empty"),
        ("x + c", 5, "--set c=VALUE"),
        ("x + cx^2", 5, "--set c=VALUE"),
        ("x - raduis", 5, "did you mean `radius`"),
        ("x - sqrtt(2)", 5, "did you mean `sqrt`"),
        ("x - sinh(2)", 5, "the functions are"),
        ("max(x) - z", 1, "number of arguments"),
        ("sin(x)cos(y) + sin(y)", 5, "not algebraic"),
        ("r = x^2 + y^2", 1, "--set r=VALUE"),
        ("u = 1; u = 2; x", 8, "twice"),
        ("u = v; v = u; x", 12, "itself"),
        ("x = 1; y = 2", 1, "coordinate"),
        ("x + 1; y", 1, "only definitions"),
        ("poly f = 2x^2", 11, "whole monomial"),
        ("x - Log[2,8]", 10, "log(a)/log(b)"),
        ("x1^2 + x2^2", 1, "the coordinates are"),
        ("x - sqrt3z", 5, "round the argument"),
        ("pow(x)", 1, "number of arguments"),
        ("x - root(x^2 + 1, 1)", 5, "real ones is 0"),
        ("x - root(2, 3)", 10, "polynomial in x"),
        ("x - tan(pi/2)", 5, "pole"),
        ("x - sqrt2", 5, "`sqrt(2)`"),
        ("x - sqrt 2", 5, "brackets"),
        ("x - 2e", 6, "exp(1)"),
        ("f(x,y) = x", 1, "its graph"),
        ("x2y + 1", 1, "`x^2*y`"),
        ("(x+1)2", 6, "`^2`"),
        ("sin(x)", 5, "must be a constant"),
        ("|x| = 1", 1, "`abs(a)`"),
        ("2^x", 3, "exponent"),
        ("x/(b-2)", 4, "division by zero"),
        ("x^(1/3)", 4, "fractional power"),
        ("1/2x", 4, "ambiguous"),
        ("x/2 a", 5, "ambiguous"),
        ("x^ab", 4, "ambiguous"),
        ("x²^3", 3, "ambiguous"),
        ("0,5x", 2, "with a point"),
        ("é + (x", 1, "unknown name"),
        ("x² + (y", 6, "never closed"),
        ("x + y)", 6, "closes no bracket"),
        ("(x]", 3, "expected `)`"),
        ("x + * y", 5, "not `*`"),
        ("x +", 4, "ends"),
        ("x < 1 & y", 9, "need conditions"),
        ("(x < 1) + y", 2, "not a number"),
        ("x = 1 & y < 0", 7, "`where`"),
        ("y < 0 & x = 1", 9, "need conditions"),
        ("x != 1", 3, "a < b | a > b"),
        ("abs(x) = x", 1, "zero polynomial"),
        ("x = y = z", 7, "only one"),
        ("x - x", 1, "zero polynomial"),
        ("x + sqrt(-1)", 5, "not a real number"),
        ("x + log(0)", 5, "not a real number"),
        ("x + asin(1.5)", 5, "not a real number"),
        ("x + (-8)^(1/3)", 5, "base is negative"),
        ("x + 0^-1", 5, "division by zero"),
    ] {
        assert_refused(text, &PARAMETERS, &[&format!("column {column}:"), fragment]);
    }
}

#[test]
fn a_long_line_is_shown_around_the_caret() {
    let text = format!("x\r\n+ {0} + wobble + {0}", ["y²"; 50].join(" + "));
    let expected = "\
formula, line 2, column 253: unknown name `wobble`
    … y² + y² + y² + y² + y² + y² + y² + wobble + y² + y² + y² + y² + y² + y²…
                                         ^^^^^^
  help: the coordinates are x, y and z; give a parameter a value: `--set wobble=VALUE`";
    assert_eq!(read(&text, &[]).unwrap_err().to_string(), expected);
}

#[test]
fn parameters_use_each_other_in_any_order() {
    let parameters = [
        ("r", "1"),
        ("s", "2t"),
        ("idle", "5"),
        ("r", "s + 1"),
        ("t", "3"),
        ("X", "2"),
    ];
    let formula = read("X x - r", &parameters).unwrap();
    assert_eq!(formula.polynomial, polynomial("2x - 7"));
    assert_eq!(formula.used_parameters, ["X", "r", "s", "t"]);

    let chain: Vec<_> = (0..20_000)
        .map(|n| (format!("p{n}"), format!("p{} + 1", n + 1)))
        .collect();
    let mut chain: Vec<_> = chain
        .iter()
        .map(|(name, value)| (&**name, &**value))
        .collect();
    chain.push(("p20000", "0"));
    assert_eq!(
        read("x - p0", &chain).unwrap().polynomial,
        polynomial("x - 20000")
    );
}

#[test]
fn bad_parameters_are_named() {
    assert_refused(
        "x",
        &[("a", "b"), ("b", "1 + a")],
        &["parameter `b`", "column 5", "itself"],
    );
    assert_refused("x^a", &[("a", "2y")], &["exponent", "constant"]);
    assert_refused("x", &[("a", "1/0")], &["parameter `a`", "division by zero"]);
    assert_refused("x", &[("y", "1")], &["coordinate"]);
    assert_refused("x", &[("sin", "1")], &["function"]);
    assert_refused("x", &[("2a", "1")], &["a letter"]);
    assert_refused("2e-3x", &[("e", "1")], &["power of ten"]);
    assert_refused(
        "abx",
        &[("a", "1"), ("b", "1"), ("ab", "2")],
        &["several ways"],
    );
}

#[test]
fn each_limit_is_named() {
    let deep = limits::NESTING + 1;
    for (text, limit) in [
        ("(x+y+z+1)^9999", "degree 9999 is over the limit of 128"),
        ("x^100 * y^29", "degree 129"),
        ("x^1e30", "degree"),
        ("9^9^9^9", "size"),
        ("1e999999999", "size"),
        ("1e-99999999999999999999999", "size"),
        ("exp(1e30)", "size"),
        ("2^(1e30 + 0.5)", "size"),
        ("chebyshev(1e30, x)", "degree"),
        ("x + sin(1e30000)", "work"),
        ("(1e600x + y + z + 1)^64", "work"),
        (&"7".repeat(1 << 20), "size"),
        (&("1e9000*".repeat(9) + "x"), "size"),
        (
            &format!("{}x{}", "(".repeat(deep), ")".repeat(deep)),
            "nesting",
        ),
        (&format!("{}1", "1^".repeat(deep)), "nesting"),
        (&format!("{}1", "√".repeat(deep)), "nesting"),
        (&"x+".repeat(limits::LENGTH), "length"),
    ] {
        assert_refused(text, &[], &[limit, "limit"]);
    }
}

#[test]
fn input_at_the_limits_fits_a_small_stack() {
    let check = || {
        let [open, close] = ["abs(", ")"].map(|part| part.repeat(limits::NESTING));
        assert_eq!(
            polynomial(&format!("x + {open}1{close}")),
            polynomial("x + 1")
        );
        assert_eq!(
            polynomial(&("x+".repeat(1 << 19) + "y")),
            polynomial("524288x + y")
        );
        assert_eq!(polynomial(&("1*".repeat(1 << 19) + "y")), polynomial("y"));
        assert_eq!(
            polynomial(&("0.1*10*".repeat(1 << 17) + "y")),
            polynomial("y")
        );
        assert_eq!(polynomial(&("-".repeat(1 << 20) + "y")), polynomial("y"));
    };
    let thread = std::thread::Builder::new().stack_size(1 << 20);
    thread.spawn(check).unwrap().join().unwrap();
}

#[test]
fn every_way_to_multiply_agrees() {
    // The left sides are products of long factors, which are packed; the right, of short ones.
    let packed = polynomial("(x-2y+z-1)^32 * (x-2y+z-1)^32");
    assert!(packed == polynomial("(x-2y+z-1)^64"));
    assert_eq!(packed.terms().count(), 47905);
    assert!(polynomial("(x+y+z+1)^20 * (x-y-z-1)^20") == polynomial("(x^2-(y+z+1)^2)^20"));
}

#[test]
fn damaged_formulas_never_panic() {
    let originals = [
        "4*((a*(1+sqrt(5))/2)^2*x^2-y^2) = 1e-3 cos(2pi/5) + 2^0.3",
        r"{\displaystyle \frac{1}{2}x² − √2·Tan[α]y^{3} + asin(.5)log(b)}",
    ];
    let scraps: Vec<_> = "xyae0129.,+-*/^=()[]{}\\ \n\r\t\0²⁻√π−𝑥_".chars().collect();
    let mut rng = Rng::with_seed(1);
    let mut accepted = 0;
    for round in 0..20_000 {
        let mut text: Vec<_> = originals[round % 2].chars().collect();
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..=text.len());
            let end = text.len().min(start + rng.usize(..3).pow(3));
            text.splice(
                start..end,
                rng.bool().then(|| scraps[rng.usize(..scraps.len())]),
            );
        }
        match read(&String::from_iter(text), &PARAMETERS) {
            Ok(_) => accepted += 1,
            Err(error) => assert!(error.to_string().contains(", column ")),
        }
    }
    assert!((1000..19_000).contains(&accepted), "{accepted}");
}
