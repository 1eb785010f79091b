//! Sums and products as a compiler may take them: opened up, multiplied out, and in any order.
//!
//! A result remembers the terms that it was made of. The next sum, product or comparison takes either
//! its value or, at random, those terms. Any other operation sees only the value, and so is a fence.

use std::cell::RefCell;

use crate::float::hostile::{Hostile, with_random};

/// Beyond these, operands are taken by their values.
const MOST_TERMS: usize = 40;
const MOST_FACTORS: usize = 8;

/// A product. Its unused factors are 1.
type Term = [f32; MOST_FACTORS];

/// A value, and where its terms are remembered; 0 if they are not.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Float(pub f32, usize);

#[derive(Default)]
struct Memory {
    /// How many results have been forgotten.
    forgotten: usize,
    terms: Vec<Vec<Term>>,
    /// The chance that an operand is opened up.
    boldness: f32,
}

thread_local! {
    static MEMORY: RefCell<Memory> = RefCell::default();
}

/// Forgets all terms, as between invocations, and chooses how freely to regroup from here on.
pub(super) fn begin() {
    MEMORY.with_borrow_mut(|memory| {
        memory.forgotten += std::mem::take(&mut memory.terms).len();
        memory.boldness = with_random(|random| [0.0, 0.6, 1.0][random.usize(..3)]);
    });
}

impl From<f32> for Float {
    fn from(value: f32) -> Self {
        Self(value, 0)
    }
}

impl Float {
    pub(super) fn plus(self, other: Self) -> Self {
        let mut terms = [self.terms(), other.terms()].concat();
        if terms.len() > MOST_TERMS {
            terms = vec![alone(self.0), alone(other.0)];
        }
        Self::of(terms)
    }

    pub(super) fn times(self, other: Self) -> Self {
        let multiplied_out = |left: &[Term], right: &[Term]| {
            (left.len() * right.len() <= MOST_TERMS).then_some(())?;
            let pairs = left.iter().flat_map(|a| right.iter().map(|b| joined(a, b)));
            pairs.collect::<Option<Vec<Term>>>()
        };
        let terms = multiplied_out(&self.terms(), &other.terms());
        let as_written = || multiplied_out(&[alone(self.0)], &[alone(other.0)]);
        Self::of(terms.or_else(as_written).expect("room for two factors"))
    }

    pub(super) fn negated(self) -> Self {
        let mut terms = self.terms();
        terms.iter_mut().for_each(|term| term[0] = -term[0]);
        Self::remembered(-self.0, terms)
    }

    /// The two sides of a comparison, between which terms may have been moved.
    pub(super) fn sides(self, other: Self) -> [f32; 2] {
        let [left, right] = [self.terms(), other.negated().terms()];
        match left.len() + right.len() {
            2 => [self.0, other.0],
            _ => [Self::of([left, right].concat()).0, 0.0],
        }
    }

    fn terms(self) -> Vec<Term> {
        MEMORY.with_borrow(|memory| {
            let place = self.1.checked_sub(memory.forgotten + 1);
            let place = place.filter(|_| with_random(fastrand::Rng::f32) < memory.boldness);
            place.map_or(vec![alone(self.0)], |place| memory.terms[place].clone())
        })
    }

    fn of(mut terms: Vec<Term>) -> Self {
        with_random(|random| {
            random.shuffle(&mut terms);
            terms.iter_mut().for_each(|term| random.shuffle(term));
        });
        let product = |term: &Term| {
            let factors = term.iter().filter(|&&factor| factor != 1.0);
            let factors = factors.map(|&factor| Hostile::<true>(factor));
            factors.reduce(|a, b| a * b).unwrap_or(Hostile(1.0))
        };
        let sum = terms.iter().map(product).reduce(|a, b| a + b);
        Self::remembered(sum.expect("a term").0, terms)
    }

    fn remembered(value: f32, terms: Vec<Term>) -> Self {
        MEMORY.with_borrow_mut(|memory| {
            memory.terms.push(terms);
            Self(value, memory.forgotten + memory.terms.len())
        })
    }
}

fn alone(value: f32) -> Term {
    std::array::from_fn(|place| if place == 0 { value } else { 1.0 })
}

/// `None` if there are too many factors.
fn joined(a: &Term, b: &Term) -> Option<Term> {
    let mut factors = a.iter().chain(b).copied().filter(|&factor| factor != 1.0);
    let term = std::array::from_fn(|_| factors.next().unwrap_or(1.0));
    factors.next().is_none().then_some(term)
}

#[test]
fn a_sum_is_regrouped_and_a_product_is_multiplied_out() {
    let [large, one, third] = [1e9, 1.0, 1.0 / 3.0].map(Float::from);
    let outcomes = |of: &dyn Fn() -> Float| Vec::from_iter((0..200).map(|_| (begin(), of().0).1));
    // As written, the first is 0 or 64, and the second is 0.
    assert!(outcomes(&|| large.plus(one).plus(large.negated())).contains(&1.0));
    let products = outcomes(&|| large.plus(large.negated()).times(third));
    assert!(products.contains(&0.0) && products.iter().any(|&product| product != 0.0));
}
