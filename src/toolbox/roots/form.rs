//! A Bernstein form in floating point, with a running bound on the error of each coefficient.
//!
//! One bound for all would not do: the coefficients of Wilkinson's polynomial span many orders of
//! magnitude, and the small ones decide its roots.

use dashu_int::IBig;
use dashu_ratio::RBig;

use super::scalar::Scalar;
use crate::algebra::{Dyadic, Univariate};
use crate::bernstein::binomial;

/// A form is spent once its coefficients are within this factor of their errors. Any factor above 2
/// would end the search; a larger one trades blunt steps for exact expansions.
const SPENT: f64 = 16.0;

/// A positive multiple of a polynomial over `span`.
#[derive(Clone)]
pub(super) struct Form<S> {
    /// Within `[0, 1]`, on a lattice so coarse that differences are exact.
    pub span: [S; 2],
    pub coefficients: Vec<S>,
    pub errors: Vec<S>,
}

impl<S: Scalar> Form<S> {
    /// Expands `p` exactly, in degree 2 at least, scales it to a size below 1, and only then rounds.
    pub(super) fn new(p: &Univariate, span: [S; 2]) -> Self {
        let like = &span[0];
        let degree = p.degree().max(2);
        let [lo, hi] = span.each_ref().map(|end| RBig::from(&end.exact()));
        let whole = p.reparametrised(&lo, &hi).binomial_form(degree);
        let whole: Vec<_> = whole
            .into_iter()
            .map(|c| c.approximation(like.bits() + 8))
            .collect();
        let size = whole
            .iter()
            .filter_map(Dyadic::magnitude)
            .max()
            .unwrap_or(0);
        let coefficient = |(k, c): (usize, Dyadic)| {
            let ways = like.rounded(&IBig::from(binomial(degree, k)).into());
            like.rounded(&c.scaled(-size)).over(&ways)
        };
        let coefficients: Vec<_> = whole.into_iter().enumerate().map(coefficient).collect();
        // An irrational coefficient has met one more rounding.
        let roundings = 5 + usize::from(p.field().is_some());
        let error = |c: &S| {
            c.abs()
                .times(&like.gamma(roundings))
                .plus(&like.underflow())
        };
        let errors = coefficients.iter().map(error).collect();
        Self {
            span,
            coefficients,
            errors,
        }
    }

    pub(super) fn degree(&self) -> usize {
        self.coefficients.len() - 1
    }

    /// The greatest size of a coefficient.
    pub(super) fn size(&self) -> S {
        let sizes = self.coefficients.iter().map(S::abs);
        sizes.reduce(S::greater).expect("a coefficient")
    }

    /// The greatest error of a coefficient.
    pub(super) fn noise(&self) -> S {
        let errors = self.errors.iter().cloned();
        errors.reduce(S::greater).expect("a coefficient")
    }

    /// Whether rounding has left too little of the polynomial to clip it.
    pub(super) fn is_spent(&self) -> bool {
        self.size() <= self.noise().by(SPENT)
    }

    /// Whether the signs of the coefficients prove that there is no root.
    pub(super) fn is_definite(&self) -> bool {
        let sign = self.coefficients[0].is_positive();
        let mut terms = self.coefficients.iter().zip(&self.errors);
        terms.all(|(c, error)| c.is_positive() == sign && c.abs() > *error)
    }

    /// The form over a part of the span, of more than one point.
    pub(super) fn restricted(&self, [lo, hi]: [S; 2]) -> Self {
        let mut part = self.clone();
        if hi < part.span[1] {
            part.cut_at(hi);
        }
        if lo > part.span[0] {
            part.reverse();
            part.cut_at(lo);
            part.reverse();
        }
        part
    }

    fn reverse(&mut self) {
        self.span.reverse();
        self.coefficients.reverse();
        self.errors.reverse();
    }

    /// Moves the second end of the span, by de Casteljau's algorithm.
    fn cut_at(&mut self, end: S) {
        let width = self.span[1].minus(&self.span[0]);
        let stay = self.span[1].minus(&end).over(&width);
        let advance = end.minus(&self.span[0]).over(&width);
        // Each level rounds a weight, a product and a sum. The errors are blended as the values
        // are, and so suffer the same roundings, and four more here.
        let fresh = end.gamma(3 * self.degree() + 4);
        for (error, c) in self.errors.iter_mut().zip(&self.coefficients) {
            let added = c.abs().plus(error).times(&fresh).plus(&end.underflow());
            *error = error.plus(&added);
        }
        for values in [&mut self.coefficients, &mut self.errors] {
            for level in 1..values.len() {
                for k in (level..values.len()).rev() {
                    values[k] = values[k - 1].times(&stay).plus(&values[k].times(&advance));
                }
            }
        }
        self.span[1] = end;
    }
}
