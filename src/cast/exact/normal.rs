//! The unit gradient at a root.
//!
//! The root is known only by an interval, over which the gradient may swing about or pass through
//! zero. So each way to compute it bounds its own error, against the gradient's length.

use std::array;

use crate::algebra::{
    Algebraic, AlgebraicLine, Ball, Dyadic, Line, Linear, Trivariate, Univariate,
};
use crate::{Hit, Ray};

/// The error in each component is at most `2^-ACCURACY` of the largest.
const ACCURACY: isize = 34;

/// In `f64`, unless cancellation, overflow or underflow could spoil that.
pub(super) fn from_floats(f: &Trivariate, ray: &Ray, hit: &Hit) -> Option<[f64; 3]> {
    let point = ray.at(hit.t);
    // The true point is off by the root's uncertainty and by one rounding. Counting a whole ulp for
    // each, where half would do, covers the roundings of this sum.
    let reach: [f64; 3] = array::from_fn(|axis| {
        let drift = (hit.t_hi - hit.t_lo) * ray.direction[axis].abs();
        (point[axis].abs().next_up() + drift).next_up()
    });
    let degree = f.degree();
    let powers = |x: f64| -> Vec<f64> {
        let powers = std::iter::successors(Some(1.0), |power| Some(power * x));
        powers.take(degree).collect()
    };
    let (at_point, at_reach) = (point.map(powers), reach.map(powers));

    // The gradient; then the sum of its terms' sizes at the point, at the reach, and at 1.
    let mut gradient = [0.0; 3];
    let (mut near, mut far, mut weight, mut terms) = (0.0, 0.0, 0.0, 0);
    for (exponents, c) in f.terms() {
        let c = c.to_f64();
        for axis in (0..3).filter(|&axis| exponents[axis] > 0) {
            let factor = c * exponents[axis] as f64;
            let [i, j, k] = array::from_fn(|a| exponents[a] - usize::from(a == axis));
            let term = |[x, y, z]: &[Vec<f64>; 3]| factor * x[i] * y[j] * z[k];
            gradient[axis] += term(&at_point);
            near += term(&at_point).abs();
            far += term(&at_reach).abs();
            weight += factor.abs().max(1.0);
            terms += 1;
        }
    }
    let displacement = far - near;
    // Each of three sums has at most `degree + 4` roundings to a term, and one more to add it.
    let rounding = 3.0 * (degree + 4 + terms) as f64 * f64::EPSILON * far;
    // An underflow loses far less than the least normal number, but later factors scale that.
    let growth = reach.into_iter().fold(1.0, f64::max).powi(degree as i32);
    let underflow = f64::MIN_POSITIVE * weight * growth;
    let error = displacement + rounding + underflow;
    (error * ((1u64 << ACCURACY) as f64) < largest(gradient)).then(|| unit(gradient))
}

/// From the gradient's three polynomials along the line. Zero just if all vanish at the root.
pub(super) fn exactly(f: &Trivariate, line: &Line, t: &mut Algebraic) -> [f64; 3] {
    unit_vector_at([0, 1, 2].map(|axis| f.derivative(axis).along(line)), t)
}

/// The same for a line in a part's own coordinates, in those that `linear` led from.
pub(in crate::cast) fn turned_back(
    f: &Trivariate,
    line: &AlgebraicLine,
    linear: Option<&Linear>,
    t: &mut Algebraic,
) -> [f64; 3] {
    let balls = line.gradient_at(f, linear, t);
    let values = balls.each_ref().map(Ball::centre);
    let mut errors = (balls.iter().map(Ball::ends)).filter_map(|[lo, hi]| (&hi - &lo).magnitude());
    match values.iter().filter_map(Dyadic::magnitude).max() {
        Some(size) if errors.all(|error| error + ACCURACY < size) => {
            unit(values.map(|value| value.scaled(-size).round_down()))
        }
        _ => unit_vector_at(line.gradient(f, linear).map(|p| (p, 0)), t),
    }
}

/// The direction of three polynomials' values, each times a power of two. Zero just if all vanish.
fn unit_vector_at(components: [(Univariate, isize); 3], t: &mut Algebraic) -> [f64; 3] {
    if components.iter().all(|(p, _)| t.is_root_of(p)) {
        return [0.0; 3];
    }
    let slopes = components
        .each_ref()
        .map(|(p, scale)| (p.derivative(), scale));
    loop {
        let values = (components.each_ref()).map(|(p, scale)| p.value_at(t.lo()).scaled(*scale));
        // By the mean value theorem, and as a power of two. No power stands for no error.
        let reach = t.lo().magnitude().max(t.hi().magnitude());
        let width = (t.hi() - t.lo()).magnitude();
        let errors = (slopes.iter())
            .map(|(slope, scale)| Some(slope.magnitude_within(reach?)? + *scale + width?));
        if let Some(size) = values.iter().filter_map(Dyadic::magnitude).max()
            && errors.flatten().all(|error| error + ACCURACY < size)
        {
            return unit(values.map(|value| value.scaled(-size).round_down()));
        }
        t.refine();
    }
}

fn largest(v: [f64; 3]) -> f64 {
    v.map(f64::abs).into_iter().fold(0.0, f64::max)
}

/// Scales first, so that no square overflows.
fn unit(v: [f64; 3]) -> [f64; 3] {
    let [x, y, z] = v.map(|c| c / largest(v));
    let length = (x * x + y * y + z * z).sqrt();
    [x, y, z].map(|c| c / length)
}
