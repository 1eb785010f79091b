//! Degree reduction of a rational curve (Sederberg and Chang): give its numerators and denominator
//! their nearest common root, and divide that out.
//!
//! The paper stops at the change in those polynomials. We also bound how far the curve itself moved,
//! from the exact difference between the original and the result as it is rounded.

use std::collections::BinaryHeap;

use dashu_ratio::RBig;

use super::{Curve, Piece, first_pole};
use crate::Error;
use crate::algebra::{Constant, Dyadic};
use crate::bernstein::{to_bernstein, to_powers};
use crate::toolbox::common_root::{Candidate, Problem};
use crate::toolbox::refuse;

/// A bound on a distance is refined until it is within `2^-SHARPNESS` of a distance that is reached.
const SHARPNESS: isize = 10;
/// The halvings after which a bound is taken as it is.
const MAX_HALVINGS: usize = 4096;

/// A curve of lower degree, and how it came about.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reduction {
    /// The result. It has no pole in `[0, 1]`. If it was reduced at all, its first weight is 1.
    pub curve: Curve,
    /// A bound on the distance between its point and the original's, at every parameter in `[0, 1]`.
    pub distance: f64,
    /// The root that each step divided out, which may be infinite.
    pub roots: Vec<f64>,
    /// What each step added to each numerator and, last, to the denominator: see
    /// [`CommonRoot::perturbations`](crate::toolbox::CommonRoot::perturbations).
    pub perturbations: Vec<Vec<f64>>,
}

impl Curve {
    /// Lowers the degree by one. The result is rational as a rule, and its ends may move.
    ///
    /// # Errors
    ///
    /// If the degree is below 2, or the result would have a pole in `[0, 1]`.
    pub fn reduce(&self) -> Result<Reduction, Error> {
        self.unreduced().lowered(self)
    }

    /// Lowers the degree again and again, down to 1 at most. It stops before the first step that
    /// would make a pole or leave the original by more than `tolerance`, so it may take none.
    ///
    /// # Errors
    ///
    /// If the tolerance is negative or not finite, or the coefficients are past the limit on size.
    pub fn reduce_within(&self, tolerance: f64) -> Result<Reduction, Error> {
        if !(tolerance >= 0.0 && tolerance.is_finite()) {
            return Err(Error::Tolerance(tolerance));
        }
        let mut reduction = self.unreduced();
        while reduction.curve.degree() > 1 {
            match reduction.step(self)? {
                Ok(lower) if lower.distance <= tolerance => reduction = lower,
                _ => break,
            }
        }
        Ok(reduction)
    }

    fn unreduced(&self) -> Reduction {
        Reduction {
            curve: self.clone(),
            distance: 0.0,
            roots: Vec::new(),
            perturbations: Vec::new(),
        }
    }
}

impl Reduction {
    fn lowered(&self, original: &Curve) -> Result<Self, Error> {
        match self.curve.degree() {
            degree @ (0 | 1) => refuse(format!("a curve of degree {degree} cannot be reduced")),
            _ => self.step(original)?.or_else(refuse),
        }
    }

    /// One degree lower, or why the nearest common root gives no curve.
    fn step(&self, original: &Curve) -> Result<Result<Self, String>, Error> {
        let Piece {
            numerators,
            weights,
            ..
        } = Piece::whole(&self.curve);
        let forms = numerators[..self.curve.dimension].iter().chain([&weights]);
        let powers: Vec<_> = forms
            .map(|form| to_powers(form.iter().map(RBig::from).collect()))
            .collect();
        let constants = |p: &Vec<RBig>| Vec::from_iter(p.iter().cloned().map(Constant::from));
        let (inputs, ends) = (
            Vec::from_iter(powers.iter().map(constants)),
            [0, 1].map(Constant::whole),
        );
        let problem = Problem::new(&inputs, self.curve.degree(), &ends)?;
        let nearest = problem.solve(&vec![Dyadic::whole(1); powers.len()]);

        Ok(divided(powers, &nearest).and_then(|curve| {
            let distance = greatest_length(Piece::whole(original).minus(&Piece::whole(&curve)))
                .map(|distance| distance.round_up())
                .filter(|distance| distance.is_finite())
                .ok_or("the reduced curve would come too near a pole to bound its distance")?;
            let perturbations = nearest.perturbations.iter().map(|e| e.to_f64().value());
            let mut lower = Self {
                curve,
                distance,
                ..self.clone()
            };
            lower.roots.push(nearest.rounded_root);
            lower.perturbations.push(perturbations.collect());
            Ok(lower)
        }))
    }
}

/// The curve of the perturbed numerators and denominator, without their common root.
fn divided(powers: Vec<Vec<RBig>>, nearest: &Candidate) -> Result<Curve, String> {
    let quotient = |(mut powers, perturbation): (Vec<RBig>, &RBig)| {
        for (power, term) in powers.iter_mut().zip(&nearest.chebyshev) {
            *power += perturbation * term.to_rational().expect("the curve is rational");
        }
        match &nearest.root {
            Some(root) => deflate(&mut powers, root),
            None => drop(powers.pop()),
        }
        to_bernstein(powers)
    };
    let mut forms: Vec<_> =
        (powers.into_iter().zip(&nearest.perturbations).map(quotient)).collect();
    let weights = forms.pop().expect("the denominator is last");
    if let Some(t) = first_pole(weights.clone()) {
        return Err(format!("the reduced curve would have a pole at t = {t}"));
    }
    let point = |(k, weight): (usize, &RBig)| -> Vec<f64> {
        let coordinate = |form: &Vec<RBig>| match (form[k].is_zero(), weight.is_zero()) {
            (true, _) => 0.0,
            (false, true) => f64::INFINITY,
            (false, false) => (&form[k] / weight).to_f64().value(),
        };
        forms.iter().map(coordinate).collect()
    };
    let points: Vec<_> = weights.iter().enumerate().map(point).collect();
    let weights: Vec<_> = (weights.iter().map(|w| (w / &weights[0]).to_f64().value())).collect();
    let curve = Curve::new(&points).and_then(|curve| curve.with_weights(&weights));
    curve.map_err(|error| format!("the reduced curve cannot be written down: {error}"))
}

/// Divides by `t - root`. Any remainder is left at the end where it matters least over `[0, 1]`.
fn deflate(powers: &mut Vec<RBig>, root: &RBig) {
    if *root > RBig::ONE || *root < RBig::NEG_ONE {
        powers.reverse();
        deflate(powers, &(RBig::ONE / root));
        return powers.reverse();
    }
    for k in (1..powers.len()).rev() {
        powers[k - 1] = &powers[k - 1] + &powers[k] * root;
    }
    powers.remove(0);
}

/// A bound on the length of every point of a rational curve, by the convex hulls of its pieces.
fn greatest_length(curve: Piece) -> Option<Dyadic> {
    // Whether a piece has no bound, since a weight is not positive; and otherwise the bound.
    let bound = |piece: &Piece| {
        let mut lengths = (0..=piece.degree()).map(|k| piece.length(k));
        let greatest = lengths.try_fold(Dyadic::ZERO, |most, length| Some(most.max(length?)));
        (greatest.is_none(), greatest)
    };
    let mut reached = curve.length(0).max(curve.length(curve.degree()))?;
    let mut bounds = BinaryHeap::from([(bound(&curve), 0)]);
    let mut pieces = vec![Some(curve)];
    loop {
        let ((_, greatest), index) = bounds.pop().expect("the pieces cover the curve");
        let enough = &reached + &reached.clone().scaled(-SHARPNESS);
        if pieces.len() > 2 * MAX_HALVINGS || greatest.as_ref().is_some_and(|most| *most <= enough)
        {
            return greatest;
        }
        for half in pieces[index].take().expect("it is halved once").split() {
            reached = reached.max(half.length(0)?);
            bounds.push((bound(&half), pieces.len()));
            pieces.push(Some(half));
        }
    }
}
