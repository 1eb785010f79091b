//! A polynomial along a line and its gradient at a point, written out for just the terms that it has.
//!
//! It takes the place of `shaders/trace/looped.wgsl`. Both use Horner's rule in `z` within `y` within
//! `x`, which keeps only three polynomials in registers.

use std::iter::repeat_n;

use crate::surface::HornerPlan;

/// WGSL for one function, and the most roundings that a term meets in any of its results.
pub(super) struct Function {
    pub text: String,
    pub roundings: Roundings,
}

/// In `f32`, with each sum in its worst order; and in double-float numbers, which keep their order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Roundings {
    pub plain: usize,
    pub double_float: usize,
}

/// `along`, whose result is padded to this degree.
pub(super) fn along(plan: &HornerPlan, degree: usize) -> Function {
    let mut body = Body::default();
    let line = [0, 1, 2].map(|axis| {
        body.coordinate(
            ["point", "direction"]
                .map(|name| format!("{name}[{axis}]"))
                .into(),
        )
    });
    let mut total = body.horner(&plan.powers, &line, 0);
    total.resize(degree + 1, Value::input("Number()".into()));
    body.function(
        "along(point: array<Number, 3>, direction: array<Number, 3>)",
        &total,
    )
}

/// The coefficients of each [derivative] follow those of the polynomial.
pub(super) fn value_and_gradient(plan: &HornerPlan) -> Function {
    let mut body = Body::default();
    let point = [0, 1, 2].map(|axis| body.coordinate(vec![format!("point[{axis}]")]));
    let [x, y, z] = [0, 1, 2].map(|axis| derivative(plan, axis));
    let parts = [plan, &x, &y, &z].map(|plan| {
        let value = body.horner(&plan.powers, &point, 0).pop();
        value.unwrap_or(Value::input("Number()".into()))
    });
    body.function("value_and_gradient(point: array<Number, 3>)", &parts)
}

/// The terms of a derivative along one axis. There may be none.
pub(super) fn derivative(plan: &HornerPlan, axis: usize) -> HornerPlan {
    let lowered = |&(mut powers): &[u8; 3]| {
        powers[axis] = powers[axis].checked_sub(1)?;
        Some(powers)
    };
    HornerPlan::new(plan.powers.iter().filter_map(lowered).collect())
}

/// The products of two numbers in [`along`], but for the squares' own. It writes nothing out.
pub(super) fn products(plan: &HornerPlan) -> usize {
    /// Returns the number of coefficients.
    fn count(terms: &[[u8; 3]], axis: usize, products: &mut usize) -> usize {
        if axis == 3 {
            return 1;
        }
        levels(terms, axis).fold(0, |length, (level, fall)| {
            let length = length.max(count(level, axis + 1, products));
            factors(fall, 2, 3).fold(length, |length, factor| {
                *products += length * factor;
                length + factor - 1
            })
        })
    }
    let mut products = 0;
    count(&plan.powers, 0, &mut products);
    products
}

/// Descending terms that share their power on this axis, and how far below it the next ones' is.
fn levels(terms: &[[u8; 3]], axis: usize) -> impl Iterator<Item = (&[[u8; 3]], u8)> {
    let mut levels = terms.chunk_by(move |a, b| a[axis] == b[axis]).peekable();
    std::iter::from_fn(move || {
        let level = levels.next()?;
        let next = levels.peek().map_or(0, |next| next[0][axis]);
        Some((level, level[0][axis] - next))
    })
}

/// Those of a power of a coordinate. A square takes about two thirds as many products as its own two
/// factors would.
fn factors<T: Clone>(power: u8, linear: T, square: T) -> impl Iterator<Item = T> {
    let power = usize::from(power);
    repeat_n(linear, power % 2).chain(repeat_n(square, power / 2))
}

/// An expression, and the roundings that its terms have met.
#[derive(Clone)]
struct Value {
    text: String,
    /// Those of `f32` leave out the additions.
    roundings: Roundings,
    /// Those since the last product or fence, which a compiler may make in any order.
    additions: usize,
}

/// Lowest power first.
type Polynomial = Vec<Value>;

/// A coordinate along the line, and its square.
type Coordinate = [Polynomial; 2];

impl Value {
    fn input(text: String) -> Self {
        Self {
            text,
            roundings: Roundings::default(),
            additions: 0,
        }
    }

    /// In the worst order of a sum, one operand meets every addition.
    fn worst(&self) -> Roundings {
        Roundings {
            plain: self.roundings.plain + self.additions,
            ..self.roundings
        }
    }

    fn times(&self, other: &Self) -> Self {
        let [a, b] = [self, other].map(Self::worst);
        Self {
            text: format!("times({}, {})", self.text, other.text),
            roundings: Roundings {
                plain: a.plain + b.plain + 1,
                double_float: a.double_float + b.double_float + 1,
            },
            additions: 0,
        }
    }

    /// For a product that is not named yet. It shares one call with the sum, which counts as two
    /// double-float operations for each of its operands.
    fn plus(&self, other: &Self) -> Self {
        let own = factors_of(self).expect("a product");
        let (text, shared) = match factors_of(other) {
            Some(others) => (format!("two_products({own}, {others})"), 0),
            None => (format!("times_plus({own}, {})", other.text), 1),
        };
        let (a, b) = (self.roundings, other.roundings);
        Self {
            text,
            roundings: Roundings {
                plain: a.plain.max(b.plain),
                double_float: a.double_float.max(b.double_float + shared) + 1,
            },
            additions: self.additions + other.additions + 1,
        }
    }
}

fn factors_of(product: &Value) -> Option<&str> {
    product.text.strip_prefix("times(")?.strip_suffix(')')
}

#[derive(Default)]
struct Body {
    statements: Vec<String>,
    /// Those that have been read.
    coefficients: usize,
}

impl Body {
    fn function(self, heading: &str, results: &[Value]) -> Function {
        let most = |of: fn(Roundings) -> usize| results.iter().map(Value::worst).map(of).max();
        let names = Vec::from_iter(results.iter().map(|value| &*value.text)).join(", ");
        let (array, statements) = (
            format!("array<Number, {}>", results.len()),
            self.statements.concat(),
        );
        Function {
            text: format!(
                "fn {heading} -> {array} {{\n{statements}    return {array}({names});\n}}\n"
            ),
            roundings: Roundings {
                plain: most(|roundings| roundings.plain).unwrap_or(0),
                double_float: most(|roundings| roundings.double_float).unwrap_or(0),
            },
        }
    }

    fn name(&mut self, value: Value) -> Value {
        let text = format!("v{}", self.statements.len());
        self.statements
            .push(format!("    let {text} = {};\n", value.text));
        Value { text, ..value }
    }

    /// From the names of its value, and along a line, of its slope.
    fn coordinate(&mut self, names: Vec<String>) -> Coordinate {
        let linear = Vec::from_iter(names.into_iter().map(Value::input));
        let mut square = Vec::from_iter(linear.iter().map(|part| part.times(part)));
        if let [start, slope] = &linear[..] {
            let product = start.times(slope);
            let text = format!("twice({})", product.text);
            square.insert(1, Value { text, ..product });
        }
        [
            linear,
            square.into_iter().map(|value| self.name(value)).collect(),
        ]
    }

    /// The sum of these terms, which share their powers on the axes before this one, without those.
    fn horner(&mut self, terms: &[[u8; 3]], line: &[Coordinate; 3], axis: usize) -> Polynomial {
        if axis == 3 {
            let (term, pair) = (self.coefficients, "given_surface.coefficients");
            let [head, tail] =
                [0, 1].map(|part| format!("{pair}[{}][{}]", term / 2, term % 2 * 2 + part));
            self.coefficients += 1;
            return vec![self.name(Value::input(format!("number({head}, {tail})")))];
        }
        // The last factor of each level is multiplied in as the next level is added.
        let (mut total, mut last) = (Polynomial::new(), None);
        for (level, fall) in levels(terms, axis) {
            let addend = self.horner(level, line, axis + 1);
            total = match last.take() {
                Some(factor) => self.times_plus(total, factor, &addend),
                None => addend,
            };
            for factor in factors(fall, &line[axis][0], &line[axis][1]) {
                if let Some(earlier) = last.replace(factor) {
                    total = self.times_plus(total, earlier, &[]);
                }
            }
        }
        match last {
            Some(factor) => self.times_plus(total, factor, &[]),
            None => total,
        }
    }

    fn times_plus(
        &mut self,
        polynomial: Polynomial,
        factor: &[Value],
        addend: &[Value],
    ) -> Polynomial {
        let polynomial = Vec::from_iter(polynomial.into_iter().map(|value| self.fenced(value)));
        let length = addend.len().max(polynomial.len() + factor.len() - 1);
        let coefficient = |power: usize| {
            let product = |(k, b)| Some(polynomial.get(power.checked_sub(k)?)?.times(b));
            let products = factor.iter().enumerate().filter_map(product);
            let terms = addend.get(power).cloned().into_iter().chain(products);
            self.name(
                terms
                    .reduce(|sum, product| product.plus(&sum))
                    .expect("a term"),
            )
        };
        (0..length).map(coefficient).collect()
    }

    /// The same value, as a factor that no compiler can multiply out.
    fn fenced(&mut self, value: Value) -> Value {
        match value.additions {
            0 => value,
            _ => self.name(Value {
                text: format!("fenced({})", value.text),
                roundings: value.worst(),
                additions: 0,
            }),
        }
    }
}
