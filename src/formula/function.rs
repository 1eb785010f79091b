//! The functions of constants, and the nearest `f64` to a value that is not held exactly.
//!
//! Such a value is enclosed at a growing precision until both ends round to one `f64` (Ziv, "Fast
//! evaluation of elementary mathematical functions with correctly rounded last bit"). That ends
//! because the value is no tie. The algebraic cases are all known: rational powers and, by the
//! Lindemann-Weierstrass theorem, one argument for each transcendental function.

use dashu_base::{Abs, BitTest};
use dashu_float::round::mode::HalfEven;
use dashu_float::{Context, Repr};
use dashu_int::IBig;
use dashu_ratio::RBig;

use super::limits::{Budget, Limit, gcd_work};
use crate::algebra::{Constant, MAX_FIELD_DEGREE, exact};

/// What to say of a root of x, y or z, and of a function that no polynomial can stand for.
pub(super) const RADICAL: &str =
    "isolating the root and raising both sides to a power gives one, but can add other sheets";
pub(super) const TRANSCENDENTAL: &str =
    "such a surface is not algebraic, and no rearranging of its equation will make it so";

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Binary {
    Power,
    Chebyshev,
    Root,
    Min,
    Max,
}

impl Binary {
    pub(super) const NAMES: [(&str, Self); 8] = [
        ("pow", Self::Power),
        ("power", Self::Power),
        ("chebyshev", Self::Chebyshev),
        ("chebyshevt", Self::Chebyshev),
        ("chebyshev_t", Self::Chebyshev),
        ("root", Self::Root),
        ("min", Self::Min),
        ("max", Self::Max),
    ];

    /// The function of this name, in any case.
    pub(super) fn named(word: &str) -> Option<Self> {
        let mut names = Self::NAMES.into_iter();
        names.find_map(|(name, function)| name.eq_ignore_ascii_case(word).then_some(function))
    }

    pub(super) fn example(self) -> &'static str {
        match self {
            Self::Power => "(x, 2)",
            Self::Chebyshev => "(4, x)",
            Self::Root => "(x^3 - 2, 1)",
            Self::Min | Self::Max => "(x, y)",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Function {
    Sqrt,
    Cbrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Abs,
    Sign,
    Floor,
    Ceil,
    Neg,
}

const NAMES: [(&str, Function); 20] = [
    ("sqrt", Function::Sqrt),
    ("cbrt", Function::Cbrt),
    ("exp", Function::Exp),
    ("log", Function::Log),
    ("ln", Function::Log),
    ("sin", Function::Sin),
    ("cos", Function::Cos),
    ("tan", Function::Tan),
    ("asin", Function::Asin),
    ("acos", Function::Acos),
    ("atan", Function::Atan),
    ("arcsin", Function::Asin),
    ("arccos", Function::Acos),
    ("arctan", Function::Atan),
    ("abs", Function::Abs),
    ("sign", Function::Sign),
    ("floor", Function::Floor),
    ("ceil", Function::Ceil),
    ("ceiling", Function::Ceil),
    ("neg", Function::Neg),
];

/// Why a constant has no value.
#[derive(Debug, thiserror::Error)]
pub(super) enum Refusal {
    #[error("{0}")]
    Limit(Limit),
    #[error("this is not a real number: {0}")]
    NotReal(&'static str),
    #[error("a rounded constant's size is over the limit of 1.8e308, the largest f64")]
    Overflow,
    #[error("there is no such root: the number of distinct real ones is {0}")]
    Roots(usize),
    #[error("an inequality is not a polynomial")]
    Condition,
    /// No user sees this: the formula is read again, and its constants are rounded.
    #[error("the degree of the constants is over the limit of {MAX_FIELD_DEGREE}")]
    FieldDegree,
}

impl From<Limit> for Refusal {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A closed interval that holds a real number.
type Enclosure = [RBig; 2];

impl Function {
    pub(super) fn names() -> impl Iterator<Item = &'static str> {
        NAMES.iter().map(|&(name, _)| name)
    }

    /// The function of this name, in any case.
    pub(super) fn named(word: &str) -> Option<Self> {
        let found = NAMES
            .iter()
            .find(|(name, _)| name.eq_ignore_ascii_case(word));
        found.map(|&(_, function)| function)
    }

    /// What to say when the argument is no constant.
    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::Sqrt | Self::Cbrt => RADICAL,
            Self::Neg => "write `-`",
            Self::Abs | Self::Sign | Self::Floor | Self::Ceil => {
                "such a surface is pieced together from several, and has no one polynomial"
            }
            _ => TRANSCENDENTAL,
        }
    }

    pub(super) fn check_domain(self, x: &Constant) -> Result<(), Refusal> {
        Err(Refusal::NotReal(match self {
            Self::Sqrt if x.sign().is_lt() => "the argument is negative",
            Self::Log if x.sign().is_le() => "the argument is not above 0",
            Self::Asin | Self::Acos if (&x.abs() - &Constant::whole(1)).sign().is_gt() => {
                "the argument is not between -1 and 1"
            }
            _ => return Ok(()),
        }))
    }

    /// The value, if it needs no root and no rounding.
    pub(super) fn in_the_same_field(self, x: &Constant) -> Option<Constant> {
        Some(match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sign => Constant::whole(x.sign() as i8),
            Self::Floor => Constant::whole(x.floor()),
            Self::Ceil => Constant::whole(-(-x).floor()),
            Self::Log | Self::Acos if *x == Constant::whole(1) => Constant::whole(0),
            Self::Exp | Self::Cos if x.is_zero() => Constant::whole(1),
            Self::Sin | Self::Tan | Self::Asin | Self::Atan if x.is_zero() => Constant::whole(0),
            _ => return None,
        })
    }

    /// The value over pi, if that is rational. By Niven's theorem there are only these cases.
    pub(super) fn over_pi(self, x: &RBig) -> Option<RBig> {
        let halves = i8::try_from(x * RBig::from(2)).ok()?;
        let twelfths = match (self, halves) {
            (Self::Asin, -2..=2) => halves * (halves.abs() + 1),
            (Self::Acos, -2..=2) => 6 - halves * (halves.abs() + 1),
            (Self::Atan, -2 | 2) => 3 * halves / 2,
            _ => return None,
        };
        Some(RBig::from(twelfths) / RBig::from(12))
    }

    /// The nearest `f64` to a value that is transcendental.
    pub(super) fn nearest(self, x: &Constant, budget: &mut Budget) -> Result<RBig, Refusal> {
        nearest(budget, |precision, budget| {
            let mut x = x.bounds(precision);
            if let Self::Asin | Self::Acos = self {
                x = x.map(|end| end.clamp(RBig::NEG_ONE, RBig::ONE));
            }
            self.enclose(&x, precision, budget)
        })
    }

    /// The nearest `f64` to an irrational value at `pi * angle`.
    pub(super) fn nearest_at_angle(
        self,
        angle: &RBig,
        budget: &mut Budget,
    ) -> Result<RBig, Refusal> {
        let within_a_turn = angle - RBig::from((angle / RBig::from(2)).floor() * 2);
        nearest(budget, |precision, budget| {
            let pi = Self::Acos.enclose(&[RBig::NEG_ONE; 2], precision, budget)?;
            self.enclose(&pi.map(|end| end * &within_a_turn), precision, budget)
        })
    }

    /// Encloses the values on a narrow interval within the function's domain.
    fn enclose(
        self,
        [lo, hi]: &Enclosure,
        precision: usize,
        budget: &mut Budget,
    ) -> Result<Enclosure, Refusal> {
        // An angle is needed to a fixed place after the point, however large it is.
        let precision = match self {
            Self::Sin | Self::Cos | Self::Tan => precision + hi.trunc().bit_len(),
            _ => precision,
        };
        let series_work = if self == Self::Sqrt {
            100
        } else {
            16 * precision
        };
        let bits = hi.numerator().bit_len().max(hi.denominator().bit_len());
        budget.spend(series_work.saturating_mul(precision))?;
        budget.spend(gcd_work(bits, bits))?;

        let ends = [round_down(lo, precision), -round_down(&-hi, precision)];
        let [a, b] = [
            self.approximate(&ends[0], precision)?,
            self.approximate(&ends[1], precision)?,
        ];
        let rounding = a.clone().abs().max(b.clone().abs()) * power_of_two(1 - precision as isize);
        // Only these two turn back, and their slopes are at most 1. Across a pole of the tangent
        // the ends differ in sign, and so never round alike.
        let turning = match self {
            Self::Sin | Self::Cos => rational(&ends[1]) - rational(&ends[0]),
            _ => RBig::ZERO,
        };
        let slack = rounding + turning;
        let (least, greatest) = if a < b { (a, b) } else { (b, a) };
        Ok([least - &slack, greatest + slack])
    }

    /// The value, correctly rounded to `precision` bits.
    fn approximate(self, x: &Repr<2>, precision: usize) -> Result<RBig, Refusal> {
        let context = Context::<HalfEven>::new(precision);
        let value = match self {
            Self::Sqrt => context.sqrt(x),
            // Past 1000 either way, the nearest f64 is what it is at 1000: zero, or none.
            Self::Exp if rational(x).abs() > 1000.into() => {
                context.exp(&Repr::new(x.sign() * IBig::from(1000), 0), None)
            }
            Self::Exp => context.exp(x, None),
            Self::Log => context.ln(x, None),
            Self::Sin => context.sin(x, None),
            Self::Cos => context.cos(x, None),
            Self::Tan => context.tan(x, None),
            Self::Asin => context.asin(x, None),
            Self::Acos => context.acos(x, None),
            Self::Atan => context.atan(x, None),
            _ => unreachable!("the other functions need no approximation"),
        };
        let value = value.map_err(|_| Refusal::Overflow)?.value();
        Ok(rational(value.repr()))
    }
}

/// The nearest `f64` to an irrational power of a positive number.
pub(super) fn nearest_power(
    base: &Constant,
    exponent: &Constant,
    budget: &mut Budget,
) -> Result<RBig, Refusal> {
    let is_half = exponent + exponent == Constant::whole(1);
    nearest(budget, |precision, budget| {
        let base = base.bounds(precision);
        if is_half {
            return Function::Sqrt.enclose(&base, precision, budget);
        }
        let logarithm = Function::Log.enclose(&base, precision, budget)?;
        let exponent = exponent.bounds(precision);
        let mut products = [0, 1, 2, 3].map(|n| &logarithm[n / 2] * &exponent[n % 2]);
        products.sort();
        let [least, _, _, greatest] = products;
        Function::Exp.enclose(&[least, greatest], precision, budget)
    })
}

/// The `f64` nearest to an irrational number, from enclosures of it at any precision.
fn nearest(
    budget: &mut Budget,
    enclose: impl Fn(usize, &mut Budget) -> Result<Enclosure, Refusal>,
) -> Result<RBig, Refusal> {
    let mut precision = 96;
    loop {
        let [lo, hi] = enclose(precision, budget)?.map(|end| end.to_f64().value());
        if lo == hi {
            return lo.is_finite().then(|| exact(lo)).ok_or(Refusal::Overflow);
        }
        precision *= 2;
    }
}

/// Rounds towards minus infinity, keeping at least `precision` bits.
fn round_down(x: &RBig, precision: usize) -> Repr<2> {
    let magnitude = x.numerator().bit_len() as isize - x.denominator().bit_len() as isize;
    let unit = magnitude - precision as isize - 1;
    Repr::new((x * power_of_two(-unit)).floor(), unit)
}

fn rational(x: &Repr<2>) -> RBig {
    power_of_two(x.exponent()) * x.significand()
}

fn power_of_two(exponent: isize) -> RBig {
    RBig::from(2).pow(exponent)
}
