//! Polynomials at one point, to very many places.
//!
//! Long products are all that counts here. So the monomials in y and z are made once for all the
//! polynomials, in fixed point, and the error is bounded beforehand.

use std::collections::HashMap;

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::{Ball, Dyadic, Trivariate};

/// A point, and the monomials that have been needed there, in units of `2^-places`.
pub(crate) struct Evaluation {
    point: [Dyadic; 3],
    places: usize,
    monomials: HashMap<[usize; 2], IBig>,
}

impl Evaluation {
    pub(crate) fn new(point: &[Dyadic; 3], places: usize) -> Self {
        Self {
            point: point.each_ref().map(|x| x.floor(-(places as isize))),
            places,
            monomials: HashMap::from([([0, 0], IBig::ONE << places)]),
        }
    }

    /// Encloses the value at the point as it was given.
    pub(crate) fn value(&mut self, p: &Trivariate) -> Ball {
        let field = p.field();
        let mut sums = vec![IBig::ZERO; field.map_or(1, |field| field.degree())];
        let mut terms = p.terms.iter().rev().peekable();
        for power in (0..=p.degrees()[0]).rev() {
            for sum in &mut sums {
                *sum = self.times(sum, 0);
            }
            while let Some(([_, j, k], c)) = terms.next_if(|term| term.0[0] == power) {
                let monomial = self.monomial([*j, *k]);
                for (sum, coordinate) in sums.iter_mut().zip(c.coordinates()) {
                    *sum += monomial * coordinate;
                }
            }
        }
        // Each of a term's factors loses a unit in the point and one in the product, which the
        // other factors and the coefficient then magnify.
        let growth = field.map_or(0, |field| field.growth_bits());
        let error = p.size_bits(&self.point) + growth + (8 * (p.degree() + 1)).bit_len();
        let error = Ball::new(IBig::ZERO, UBig::ONE, error as isize);
        let value = match field {
            Some(field) => field.evaluate(&sums, self.places),
            None => sums.swap_remove(0).into(),
        };
        &(&value + &error) * &Ball::from(&Dyadic::power_of_two(-(self.places as isize)))
    }

    fn times(&self, units: &IBig, axis: usize) -> IBig {
        let factor = &self.point[axis];
        match (units * factor.mantissa(), factor.exponent()) {
            (product, up @ 0..) => product << up as usize,
            (product, down) => product >> down.unsigned_abs(),
        }
    }

    fn monomial(&mut self, [j, k]: [usize; 2]) -> &IBig {
        if !self.monomials.contains_key(&[j, k]) {
            let (lower, axis) = if k > 0 {
                ([j, k - 1], 2)
            } else {
                ([j - 1, 0], 1)
            };
            self.monomial(lower);
            let product = self.times(&self.monomials[&lower], axis);
            self.monomials.insert([j, k], product);
        }
        &self.monomials[&[j, k]]
    }
}

impl Trivariate {
    /// The sum of the coefficients' [heights](super::Coefficient::height).
    pub(crate) fn height(&self) -> UBig {
        self.terms().map(|(_, c)| c.height()).sum()
    }

    /// An `m` such that the terms' sizes sum to under `2^m`, within 1 of the point on each axis.
    pub(crate) fn size_bits(&self, point: &[Dyadic; 3]) -> usize {
        let reach = point
            .iter()
            .filter_map(Dyadic::magnitude)
            .fold(0, isize::max)
            + 1;
        self.height().bit_len() + self.degree() * reach as usize
    }
}
