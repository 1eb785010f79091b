//! The roundings and the products in a restriction that is written out, counted from its text.

use std::collections::HashMap;

use crate::cast::gpu::source::DEGREE_LIMIT;
use crate::cast::gpu::straight_line::{Roundings, along, products, value_and_gradient};
use crate::surface::HornerPlan;

/// A value as a sum, with all nested sums opened up.
#[derive(Clone, Copy, Default)]
struct Count {
    additions: usize,
    /// The most roundings within one operand.
    within: usize,
    /// The most double-float operations that a term has met.
    double_float: usize,
}

impl Count {
    /// In the worst order of the sum, one operand meets every addition.
    fn regrouped(self) -> usize {
        self.within + self.additions
    }

    fn times(self, other: Self) -> Self {
        assert_eq!(self.additions + other.additions, 0, "a sum with no fence");
        Self {
            additions: 0,
            within: self.within + other.within + 1,
            double_float: self.double_float + other.double_float + 1,
        }
    }

    fn fenced(self) -> Self {
        Self {
            additions: 0,
            within: self.regrouped(),
            ..self
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            additions: self.additions + other.additions + 1,
            within: self.within.max(other.within),
            double_float: self.double_float.max(other.double_float) + 1,
        }
    }
}

/// Reads one expression. A name that is not known is an input's.
fn read<'a>(words: &mut impl Iterator<Item = &'a str>, known: &HashMap<&str, Count>) -> Count {
    let word = words.next().unwrap();
    let mut next = || read(words, known);
    match word {
        "twice" => next(),
        "fenced" => next().fenced(),
        "times" => next().times(next()),
        "two_products" => next().times(next()).plus(next().times(next())),
        "times_plus" => {
            let (product, mut addend) = (next().times(next()), next());
            // The error of both its operations is relative to the whole.
            addend.double_float += 1;
            product.plus(addend)
        }
        name if name.starts_with('v') => known[name],
        _ => Count::default(),
    }
}

/// The most roundings in any value, in each pass.
fn counted(text: &str) -> Roundings {
    let mut known = HashMap::new();
    for statement in text
        .lines()
        .filter_map(|line| line.strip_prefix("    let "))
    {
        let (name, value) = statement.split_once(" = ").unwrap();
        let words = value.split(['(', ')', ',', ' ', ';']);
        let count = read(&mut words.filter(|word| !word.is_empty()), &known);
        known.insert(name, count);
    }
    let most = |of: fn(&Count) -> usize| known.values().map(of).max().unwrap();
    Roundings {
        plain: most(|count| count.regrouped()),
        double_float: most(|count| count.double_float),
    }
}

#[test]
fn a_sphere_s_roundings_are_counted_as_on_paper() {
    // A square, a product, and a sum of three products and the constant.
    let sphere = HornerPlan::new(vec![[2, 0, 0], [0, 2, 0], [0, 0, 2], [0, 0, 0]]);
    assert_eq!(along(&sphere, 2).roundings.plain, 1 + 1 + 3);
}

/// Of each degree, with few, many or all terms, and with only even powers along any of the axes.
fn random_plans() -> Vec<HornerPlan> {
    let (mut random, mut plans) = (fastrand::Rng::with_seed(1), Vec::new());
    for degree in 1..=DEGREE_LIMIT as u8 {
        for even_axes in 0..8 {
            for share in [0.1, 0.5, 1.0] {
                let mut terms = HornerPlan::dense(degree).powers;
                let is_allowed = |axis: usize, power: u8| even_axes >> axis & power & 1 == 0;
                terms.retain(|term| (0..3).all(|axis| is_allowed(axis, term[axis])));
                terms.retain(|term| *term == [0; 3] || random.f64() < share);
                plans.push(HornerPlan::new(terms));
            }
        }
    }
    plans
}

#[test]
fn no_term_meets_more_roundings_than_the_bound_allows_and_no_sum_is_a_factor() {
    for plan in random_plans().iter().filter(|plan| plan.degree > 1) {
        for function in [along(plan, plan.degree), value_and_gradient(plan)] {
            assert_eq!(
                counted(&function.text),
                function.roundings,
                "{:?}",
                plan.powers
            );
        }
    }
}

#[test]
fn the_products_that_are_foreseen_are_those_that_are_written() {
    for plan in random_plans() {
        let text = along(&plan, plan.degree).text;
        let calls = |function| text.matches(function).count();
        let written = calls("times") + 2 * calls("two_products");
        assert_eq!(products(&plan) + 9, written, "{:?}", plan.powers);
    }
}
