//! The symbolic work, done once however many points ask for it.

use std::hash::{Hash, Hasher};
use std::ops::Deref;
use std::sync::Arc;

use crate::algebra::{Halt, Trivariate, Watch};
use crate::threads::Memo;

/// A shared polynomial. It equals only its own clones, which makes it a cheap key.
#[derive(Clone, Debug)]
pub(crate) struct Polynomial(Arc<Trivariate>);

impl From<Trivariate> for Polynomial {
    fn from(p: Trivariate) -> Self {
        Self(Arc::new(p))
    }
}

impl Deref for Polynomial {
    type Target = Trivariate;

    fn deref(&self) -> &Trivariate {
        &self.0
    }
}

impl PartialEq for Polynomial {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Polynomial {}

impl Hash for Polynomial {
    fn hash<H: Hasher>(&self, state: &mut H) {
        Arc::as_ptr(&self.0).hash(state);
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
enum Recipe {
    Derivative(Polynomial, usize),
    Leading(Polynomial, usize),
    Reductum(Polynomial, usize),
    Unshared([Polynomial; 2]),
    Subresultant([Polynomial; 2], usize, usize),
}

/// Derives polynomials from others, and remembers them.
pub(crate) struct Eliminator<'a> {
    pub(crate) watch: Watch<'a>,
    known: Memo<Recipe, Polynomial>,
    factors: Memo<Polynomial, Vec<Polynomial>>,
}

impl<'a> Eliminator<'a> {
    pub(crate) fn new(watch: Watch<'a>) -> Self {
        Self {
            watch,
            known: Memo::default(),
            factors: Memo::default(),
        }
    }

    pub(crate) fn derivative(&self, p: &Polynomial, axis: usize) -> Result<Polynomial, Halt> {
        self.recall(Recipe::Derivative(p.clone(), axis))
    }

    /// The coefficient of one variable's highest power.
    pub(crate) fn leading(&self, p: &Polynomial, axis: usize) -> Result<Polynomial, Halt> {
        self.recall(Recipe::Leading(p.clone(), axis))
    }

    /// Without one variable's highest power.
    pub(super) fn reductum(&self, p: &Polynomial, axis: usize) -> Result<Polynomial, Halt> {
        self.recall(Recipe::Reductum(p.clone(), axis))
    }

    /// `p` over its gcd with `other`, for polynomials in x and y.
    pub(super) fn unshared(&self, p: &Polynomial, other: &Polynomial) -> Result<Polynomial, Halt> {
        self.recall(Recipe::Unshared([p.clone(), other.clone()]))
    }

    /// Coprime square-free polynomials with the same zeros as one in x and y, or in x and z. They
    /// are far cheaper to work with than a resultant, whose factors often come many times over.
    pub(crate) fn factors(&self, p: &Polynomial) -> Result<Vec<Polynomial>, Halt> {
        self.factors.get(p, || {
            let second = if p.degrees()[2] > 0 { 2 } else { 1 };
            let factors = p.swapped(1, second).square_free_factors(self.watch)?;
            let factors = factors.iter().map(|(factor, _)| factor.swapped(1, second));
            Ok(factors.map(Polynomial::from).collect())
        })
    }

    /// The resultant with respect to one variable, up to sign.
    pub(crate) fn resultant(
        &self,
        pair: [&Polynomial; 2],
        axis: usize,
    ) -> Result<Polynomial, Halt> {
        self.subresultant(pair, axis, 0)
    }

    /// The resultant of `p` and its derivative: the discriminant times the leading coefficient.
    pub(crate) fn discriminant(&self, p: &Polynomial, axis: usize) -> Result<Polynomial, Halt> {
        self.resultant([p, &self.derivative(p, axis)?], axis)
    }

    /// A principal subresultant coefficient, up to sign.
    pub(crate) fn subresultant(
        &self,
        pair: [&Polynomial; 2],
        axis: usize,
        index: usize,
    ) -> Result<Polynomial, Halt> {
        self.recall(Recipe::Subresultant(sorted(pair), axis, index))
    }

    /// Whether [`Self::subresultant`] would cost nothing.
    pub(super) fn knows(&self, pair: [&Polynomial; 2], axis: usize, index: usize) -> bool {
        let recipe = Recipe::Subresultant(sorted(pair), axis, index);
        self.known.has(&recipe)
    }

    fn recall(&self, recipe: Recipe) -> Result<Polynomial, Halt> {
        self.known.get(&recipe, || self.derive(&recipe))
    }

    fn derive(&self, recipe: &Recipe) -> Result<Polynomial, Halt> {
        self.watch.check()?;
        Ok(Polynomial::from(match recipe {
            Recipe::Derivative(p, axis) => p.derivative(*axis),
            Recipe::Leading(p, axis) => p.leading(*axis),
            Recipe::Reductum(p, axis) => p.reductum(*axis),
            Recipe::Unshared([p, other]) => p.cofactor(&p.gcd(other, self.watch)?, self.watch)?,
            Recipe::Subresultant([a, b], axis, index) => {
                a.principal_subresultant(b, *axis, *index, self.watch)?
            }
        }))
    }
}

fn sorted(mut pair: [&Polynomial; 2]) -> [Polynomial; 2] {
    pair.sort_by(|a, b| a.0.cmp(&b.0));
    pair.map(Polynomial::clone)
}
