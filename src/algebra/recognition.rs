//! A point whose digits are known, as exact algebraic numbers.
//!
//! Each coordinate in turn gets an equation over the field so far, from an integer relation, and its
//! root is adjoined. The result is exact, but that it is the point which was meant is only a guess.

use std::iter::successors;
use std::sync::Arc;

use dashu_int::IBig;

use super::extension::sole_root;
use super::relation::relation;
use super::{
    Ball, Coefficient, Constant, Extension, Halt, MAX_FIELD_DEGREE, NumberField, Trivariate,
    Univariate, Watch, adjoin,
};

/// An exact point, and a polynomial about it.
pub(crate) struct Germ {
    pub(crate) point: [Constant; 3],
    /// A positive multiple of `f(point + x)`.
    pub(crate) polynomial: Trivariate,
}

impl Germ {
    /// At a point of low degree and height that seems to be in a box, none of whose sides is exact.
    pub(crate) fn guess(
        f: &Trivariate,
        sides: &[Ball; 3],
        watch: Watch,
    ) -> Result<Option<Self>, Halt> {
        let (mut f, mut field) = (f.clone(), f.field().cloned());
        let mut point = [0; 3].map(Constant::whole);
        for (axis, side) in sides.iter().enumerate() {
            let Some(Extension { embedding, root }) = recognise(side, field.as_ref(), watch)?
            else {
                return Ok(None);
            };
            if let Some(embedding) = embedding {
                f = embedding.polynomial(&f);
                point = point.each_ref().map(|x| embedding.constant(x));
                field = Some(embedding.field);
            }
            point[axis] = root;
        }
        let polynomial = f.translated(&point, watch)?;
        Ok(Some(Self { point, polynomial }))
    }

    /// Whether the polynomial and its gradient vanish at the point.
    pub(crate) fn is_singular(&self) -> bool {
        (self.polynomial.terms()).all(|([i, j, k], _)| i + j + k >= 2)
    }
}

fn recognise(
    number: &Ball,
    field: Option<&Arc<NumberField>>,
    watch: Watch,
) -> Result<Option<Extension>, Halt> {
    let most = MAX_FIELD_DEGREE / field.map_or(1, |field| field.degree());
    for degree in successors(Some(1), |&degree| {
        (degree < most).then(|| most.min(2 * degree))
    }) {
        let Some(equation) = equation(number, field, degree, watch)? else {
            continue;
        };
        if let Some(root) = sole_root(&equation) {
            let embedding = None;
            return Ok(Some(Extension { embedding, root }));
        }
        let [lo, hi] = number.ends();
        let equation = equation.watched_without_repeated_roots(watch)?;
        return match equation.roots_within(&lo, &hi).pop() {
            Some(root) => adjoin(field, &equation, root, MAX_FIELD_DEGREE, watch),
            None => Ok(None),
        };
    }
    Ok(None)
}

/// A polynomial over the field, of at most this degree, that seems to vanish at the number.
fn equation(
    number: &Ball,
    field: Option<&Arc<NumberField>>,
    degree: usize,
    watch: Watch,
) -> Result<Option<Univariate>, Halt> {
    let [lo, hi] = number.ends();
    let places = (&hi - &lo)
        .magnitude()
        .map_or(0, |width| (-width).max(0) as usize);
    let generator = field.map_or(Coefficient::ZERO, Coefficient::generator);
    let basis = successors(Some(Coefficient::ONE), |power| Some(power * &generator));
    let basis = basis.take(field.map_or(1, |field| field.degree()));
    let basis = Vec::from_iter(basis.map(|power| power.enclosure(places)));
    let powers = successors(Some(Ball::from(IBig::ONE)), |power| Some(power * number));
    let products = powers.flat_map(|power| basis.iter().map(move |factor| factor * &power));
    // The leading coefficient may as well be rational.
    let numbers = Vec::from_iter(products.take(degree * basis.len() + 1));
    let polynomial = |factors: Vec<IBig>| {
        let coefficient = |coordinates: &[IBig]| Coefficient::new(field, coordinates.to_vec());
        Univariate::new(factors.chunks(basis.len()).map(coefficient).collect())
    };
    Ok((relation(&numbers, watch)?.map(polynomial)).filter(|equation| equation.degree() > 0))
}
