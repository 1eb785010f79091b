//! A polynomial along a line and its gradient at a point, written out for just the terms that it has.
//!
//! It takes the place of `shaders/trace/dense.wgsl`, and has the steps of the CPU's restriction, with
//! a name for each value in place of arrays.

use std::collections::{HashMap, HashSet};
use std::iter::repeat_n;

use crate::surface::HornerPlan;

/// Like the job, the coefficients are read before any loop.
const HEADING: &str = "\
var<private> held: array<vec4<f32>, PAIRS>;

fn read_coefficients() {
    held = given_surface.coefficients;
}
";

/// The names of a polynomial's coefficients, lowest power first.
type Named = Vec<String>;

/// A coordinate along the line, and its square.
struct Coordinate {
    linear: Named,
    square: Named,
}

/// WGSL for `along`, whose result is padded to this degree, and for `value_and_gradient`.
pub(super) fn functions(plan: &HornerPlan, degree: usize) -> String {
    [HEADING, &along(plan, degree), &value_and_gradient(plan)].join("\n")
}

pub(super) fn along(plan: &HornerPlan, degree: usize) -> String {
    let mut body = Body::default();
    let line = [0, 1, 2].map(|axis| body.coordinate(axis));
    let mut total = body.evaluate(plan, &line, 0);
    total.resize(degree + 1, "Number()".into());
    let (statements, total) = (body.statements.concat(), total.join(", "));
    format!(
        "fn along(point: array<Number, 3>, direction: array<Number, 3>) -> array<Number, TERMS> {{\n\
         {statements}    return array<Number, TERMS>({total});\n}}\n"
    )
}

/// The coefficients of each [derivative] follow those of the polynomial.
pub(super) fn value_and_gradient(plan: &HornerPlan) -> String {
    let (mut body, mut first) = (Body::default(), 0);
    let point = [0, 1, 2].map(|axis| Coordinate {
        linear: vec![format!("point[{axis}]")],
        square: vec![body.name(format!("times(point[{axis}], point[{axis}])"))],
    });
    let [x, y, z] = [0, 1, 2].map(|axis| derivative(plan, axis));
    let parts = [plan, &x, &y, &z].map(|plan| {
        let mut value = body.evaluate(plan, &point, first);
        first += plan.powers.len();
        value.pop().unwrap_or("Number()".into())
    });
    let (statements, parts) = (body.statements.concat(), parts.join(", "));
    format!(
        "fn value_and_gradient(point: array<Number, 3>) -> array<Number, 4> {{\n\
         {statements}    return array<Number, 4>({parts});\n}}\n"
    )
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
    let raise = |length: &mut usize, power: u8| -> usize {
        let times = |factor: usize| factor * std::mem::replace(length, *length + factor - 1);
        factors(power, 2, 3).map(times).sum()
    };
    let (mut row, mut total, mut products) = (0, 0, 0);
    for [start, height] in climbs(plan) {
        products += raise(&mut (usize::from(start) + 1), height - start);
    }
    for step in &plan.steps {
        let length = usize::from(step.z) + 1;
        row = row.max(length);
        products += if step.z > 0 { length } else { 0 } + raise(&mut row, step.y);
        if let Some(power) = step.x {
            (row, total) = (0, total.max(row));
            products += raise(&mut total, power);
        }
    }
    products
}

/// Each power of `z` that occurs, after the one that it is made from: for the lowest, `z` or its square.
fn climbs(plan: &HornerPlan) -> impl Iterator<Item = [u8; 2]> {
    let climb = |&[lower, height]: &[u8; 2]| match lower {
        0 => [2 - height % 2, height],
        _ => [lower, height],
    };
    plan.heights.array_windows().map(climb)
}

/// Those of a power of a coordinate. A square takes about two thirds as many products as its own two
/// factors would.
fn factors<T: Clone>(power: u8, linear: T, square: T) -> impl Iterator<Item = T> {
    let power = usize::from(power);
    repeat_n(linear, power % 2).chain(repeat_n(square, power / 2))
}

#[derive(Default)]
struct Body {
    statements: Vec<String>,
    /// The names of those that are sums.
    sums: HashSet<String>,
}

impl Body {
    fn name(&mut self, expression: String) -> String {
        let name = format!("v{}", self.statements.len());
        if ["plus(", "times_plus(", "two_products("].iter().any(|call| expression.starts_with(call)) {
            self.sums.insert(name.clone());
        }
        self.statements
            .push(format!("    let {name} = {expression};\n"));
        name
    }

    /// The same polynomial, with no sum that a compiler could multiply out.
    fn fenced(&mut self, polynomial: Named) -> Named {
        let fenced = |name: String| match self.sums.contains(&name) {
            true => self.name(format!("fenced({name})")),
            false => name,
        };
        polynomial.into_iter().map(fenced).collect()
    }

    /// The plan's steps, on the coefficients from the `first` on.
    fn evaluate(&mut self, plan: &HornerPlan, [x, y, z]: &[Coordinate; 3], first: usize) -> Named {
        let mut powers = HashMap::from([(1, z.linear.clone()), (2, z.square.clone())]);
        for [start, height] in climbs(plan) {
            let power = self.raise(powers[&start].clone(), z, height - start);
            powers.insert(height, self.fenced(power));
        }
        let (mut row, mut total) = (Named::new(), Named::new());
        for (term, step) in (first..).zip(&plan.steps) {
            let [head, tail] =
                [0, 1].map(|part| format!("held[{}][{}]", term / 2, term % 2 * 2 + part));
            let coefficient = self.name(format!("number({head}, {tail})"));
            match step.z {
                0 => self.add(&mut row, vec![coefficient]),
                power => self.add_multiple(&mut row, &coefficient, &powers[&power]),
            }
            row = self.raise(row, y, step.y);
            if let Some(power) = step.x {
                self.add(&mut total, std::mem::take(&mut row));
                total = self.raise(total, x, power);
            }
        }
        total
    }

    fn coordinate(&mut self, axis: usize) -> Coordinate {
        let (start, slope) = (format!("point[{axis}]"), format!("direction[{axis}]"));
        let square = [
            format!("times({start}, {start})"),
            format!("twice(times({start}, {slope}))"),
            format!("times({slope}, {slope})"),
        ];
        Coordinate {
            square: square.map(|expression| self.name(expression)).into(),
            linear: vec![start, slope],
        }
    }

    fn add(&mut self, sum: &mut Named, terms: Named) {
        for (power, term) in terms.into_iter().enumerate() {
            match sum.get_mut(power) {
                Some(earlier) => *earlier = self.name(format!("plus({earlier}, {term})")),
                None => sum.push(term),
            }
        }
    }

    fn add_multiple(&mut self, sum: &mut Named, factor: &str, terms: &Named) {
        for (power, term) in terms.iter().enumerate() {
            match sum.get_mut(power) {
                Some(earlier) => {
                    *earlier = self.name(format!("times_plus({factor}, {term}, {earlier})"))
                }
                None => sum.push(self.name(format!("times({factor}, {term})"))),
            }
        }
    }

    /// Multiplies by a power of a coordinate.
    fn raise(&mut self, polynomial: Named, by: &Coordinate, power: u8) -> Named {
        let factors = factors(power, &by.linear, &by.square);
        factors.fold(polynomial, |product, factor| self.times(product, factor))
    }

    /// `factor` has at most three coefficients.
    fn times(&mut self, polynomial: Named, factor: &Named) -> Named {
        let polynomial = self.fenced(polynomial);
        let coefficient = |power: usize| {
            let pair = |(k, b)| Some(format!("{}, {b}", polynomial.get(power.checked_sub(k)?)?));
            let pairs = Vec::from_iter(factor.iter().enumerate().filter_map(pair));
            self.name(match &pairs[..] {
                [a] => format!("times({a})"),
                [a, b] => format!("two_products({a}, {b})"),
                [a, b, c] => format!("times_plus({a}, two_products({b}, {c}))"),
                _ => unreachable!("one product for each of some coefficients of the factor"),
            })
        };
        Vec::from_iter((0..polynomial.len() + factor.len() - 1).map(coefficient))
    }
}
