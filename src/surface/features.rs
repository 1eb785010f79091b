//! An estimate of where a surface's features lie, from its coefficients alone.
//!
//! It only chooses the point about which the polynomial is expanded, and a default view. A poor
//! estimate costs time, never correctness.

use std::collections::HashMap;

use dashu_base::{EstimatedLog2, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use glam::DVec3;

use crate::algebra::Trivariate;

/// The centre and radius of a ball that holds the features.
pub(crate) fn estimate(polynomial: &Trivariate) -> (DVec3, f64) {
    let about_origin = spread(polynomial);
    let center = centroid(polynomial);
    if center != DVec3::ZERO && center.is_finite() {
        let about_center = spread(&polynomial.substitute(center.into(), [1.0; 3]));
        // The origin keeps the polynomial sparse, so it takes a clear gain to leave it.
        if about_center < about_origin / 4.0 {
            // A cone has no size of its own: all that is left is the rounding of its apex.
            let is_cone =
                about_center < center.abs().max_element() * f64::from(f32::EPSILON).powi(2);
            return (center, if is_cone { 1.0 } else { about_center });
        }
    }
    (
        DVec3::ZERO,
        if about_origin > 0.0 {
            about_origin
        } else {
            1.0
        },
    )
}

/// The radius of the features along each axis, going by the highest power of that coordinate alone.
/// `None` if one is missing, so that the surface's terms of highest degree vanish on that axis.
pub(super) fn proportions(polynomial: &Trivariate, center: DVec3) -> Option<DVec3> {
    let degree = polynomial.degree();
    let terms = polynomial.clone().into_integer_terms();
    let size = |axis: usize| {
        let (_, coefficient) = terms.iter().find(|(powers, _)| powers[axis] == degree)?;
        Some(
            (-f64::from(coefficient.log2_est()) / degree as f64)
                .round()
                .exp2(),
        )
    };
    let sizes = DVec3::new(size(0)?, size(1)?, size(2)?);
    let sizes = Some(sizes).filter(|sizes| sizes.is_finite() && sizes.min_element() > 0.0)?;
    Some(sizes * spread(&polynomial.substitute(center.into(), sizes.into())))
}

/// A distance from `point` within which the constant term there outweighs all the others.
pub(super) fn clearance(polynomial: &Trivariate, point: DVec3) -> f64 {
    let mut sums = vec![UBig::ZERO; polynomial.degree() + 1];
    for (powers, coefficient) in polynomial
        .substitute(point.into(), [1.0; 3])
        .into_integer_terms()
    {
        sums[powers.iter().sum::<usize>()] += coefficient.unsigned_abs();
    }
    let bits = |degree: usize| f64::from(sums[degree].log2_est());
    let crossover = |degree: usize| ((bits(0) - bits(degree)) / degree as f64).exp2();
    match sums[0].is_zero() {
        true => 0.0,
        false => {
            (1..sums.len())
                .filter(|&degree| !sums[degree].is_zero())
                .map(crossover)
                .fold(f64::MAX, f64::min)
                / 2.0
        }
    }
}

/// The distance beyond which the terms of highest degree outweigh each lower one. It is 0 for a
/// homogeneous polynomial.
fn spread(polynomial: &Trivariate) -> f64 {
    let degree = polynomial.degree();
    let mut bits = vec![f64::NEG_INFINITY; degree + 1];
    for (powers, coefficient) in polynomial.clone().into_integer_terms() {
        let largest = &mut bits[powers.iter().sum::<usize>()];
        *largest = largest.max(coefficient.log2_est().into());
    }
    let crossover = |lower: usize| ((bits[lower] - bits[degree]) / (degree - lower) as f64).exp2();
    (0..degree).map(crossover).fold(0.0, f64::max)
}

/// The change of origin that best cancels the terms of second-highest degree, by least squares.
/// For one variable it is the mean of the roots; for a symmetric surface, its centre.
fn centroid(polynomial: &Trivariate) -> DVec3 {
    // Moving the origin to c turns each such coefficient into row[3] + row[..3] . c.
    let mut rows: HashMap<[usize; 3], [IBig; 4]> = HashMap::new();
    let degree = polynomial.degree();
    for (powers, coefficient) in polynomial.clone().into_integer_terms() {
        let total: usize = powers.iter().sum();
        if total + 1 == degree {
            rows.entry(powers).or_default()[3] = coefficient.clone();
        }
        for axis in (0..3).filter(|&axis| total == degree && powers[axis] > 0) {
            let mut lower = powers;
            lower[axis] -= 1;
            rows.entry(lower).or_default()[axis] = &coefficient * powers[axis];
        }
    }
    let product = |i: usize, j: usize| rows.values().map(|row| &row[i] * &row[j]).sum::<IBig>();
    let mut system = [0, 1, 2].map(|i| [0, 1, 2, 3].map(|j| RBig::from(product(i, j))));

    // The normal equations are semidefinite, so a zero pivot marks a free axis, which stays at 0.
    for pivot in 0..3 {
        let row = system[pivot].clone();
        for other in (0..3).filter(|&other| other != pivot && !row[pivot].is_zero()) {
            let factor = &system[other][pivot] / &row[pivot];
            for (entry, subtrahend) in system[other].iter_mut().zip(&row) {
                *entry -= &factor * subtrahend;
            }
        }
    }
    DVec3::from([0, 1, 2].map(|axis| match &system[axis] {
        row if row[axis].is_zero() => 0.0,
        row => -(&row[3] / &row[axis]).to_f64().value(),
    }))
}
