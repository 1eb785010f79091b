//! From samples along a window to its polynomial, and what the exclusion test says of that.

use super::nodes::Nodes;
use crate::cast::cpu::search;
use crate::float::{Lanes, Mask, power_of_two};
use crate::roots::{Exclusion, Noisy};

/// Halley's method cubes an error, so after a step this short it is near the limit of `f64`.
const LAST_STEP: f64 = power_of_two(-18);

/// A root that takes more is better off in a narrower window.
const HALLEY_STEPS: usize = 5;

/// Searches the polynomials that have these values at their [`Nodes`], each right to within
/// `error`. The exclusion test runs in lanes like `single`. A root counts as isolated only if `f64`
/// then finds it.
#[inline(always)]
pub(super) fn isolate<V: Lanes<Scalar = f64>, W: Lanes>(
    single: W,
    samples: &[V],
    error: f64,
) -> Exclusion<V> {
    let unrolled = match samples.len() {
        3 => unrolled::<V, W, 3>,
        4 => unrolled::<V, W, 4>,
        5 => unrolled::<V, W, 5>,
        7 => unrolled::<V, W, 7>,
        9 => unrolled::<V, W, 9>,
        11 => unrolled::<V, W, 11>,
        _ => unrolled::<V, W, 13>,
    };
    unrolled(single, samples, error)
}

#[inline(never)]
fn unrolled<V: Lanes<Scalar = f64>, W: Lanes, const L: usize>(
    single: W,
    samples: &[V],
    error: f64,
) -> Exclusion<V> {
    single.vectorize(
        #[inline(always)]
        || {
            let (zero, nodes) = (samples[0].constant(0.0), Nodes::of(L - 1));
            let precise: [V; L] = nodes.interpolate(samples.try_into().expect("a padded degree"));
            let rounding = single + W::ARITHMETIC.gamma(search::roundings(L - 1));
            let error = single.constant(error + W::ARITHMETIC.underflow * power_of_two(L as i32));
            let [mut coefficients, mut noise] = [[single; L]; 2];
            for k in 0..L {
                coefficients[k] = single.convert(precise[k]);
                let size = coefficients[k].abs();
                noise[k] = size.mul_add(rounding, error * nodes.gains[k]);
            }
            let polynomial = Noisy {
                coefficients: &coefficients,
                noise: &noise,
            };
            let found = polynomial.exclude::<L>();

            let flag = zero.convert(W::select(found.isolated, single + 1.0, single));
            let isolated = flag.gt(zero);
            let window = [zero.convert(found.window[0]), zero.convert(found.window[1])];
            let (guess, has_converged) = halley(&precise, zero.convert(found.guess), isolated);
            let is_inside = window[0].lt(guess) & guess.lt(window[1]);
            Exclusion {
                window,
                isolated: isolated & has_converged & is_inside,
                guess,
            }
        },
    )
}

/// Each step waits for the last, so fewer and longer ones are quicker than Newton's. A lane that
/// has converged stays where it was, so it does not depend on its neighbours.
#[inline(always)]
fn halley<V: Lanes>(coefficients: &[V], mut root: V, mut active: V::Mask) -> (V, V::Mask) {
    for _ in 0..HALLEY_STEPS {
        let [value, slope, bend] = taylor(coefficients, root);
        let step = value * slope / (-value).mul_add(bend, slope * slope);
        root = V::select(active, root - step, root);
        active = active & step.abs().gt(root.constant(LAST_STEP));
        if !active.any() {
            break;
        }
    }
    (root, !active)
}

/// The first three coefficients of a polynomial's expansion about `x`.
#[inline(always)]
fn taylor<V: Lanes>(coefficients: &[V], x: V) -> [V; 3] {
    let (lower, &[third, second, mut bend]) = coefficients.split_last_chunk().expect("a quadratic");
    let next = bend.mul_add(x, second);
    let (mut value, mut slope) = (next.mul_add(x, third), bend.mul_add(x, next));
    for &coefficient in lower.iter().rev() {
        bend = bend.mul_add(x, slope);
        slope = slope.mul_add(x, value);
        value = value.mul_add(x, coefficient);
    }
    [value, slope, bend]
}

#[cfg(test)]
mod tests {
    use fearless_simd::Level;

    use super::*;
    use crate::float::in_lanes;

    #[test]
    fn a_root_is_found_to_the_last_digits_from_a_piece_away() {
        for start in [0.69, 0.75, 0.81] {
            let (root, has_converged) = in_lanes!(Level::new(), zero: f64s => {
                let product = [-0.75, 1.0, -3.0, 4.0, -1.5, 2.0].map(|c| zero + c);
                let (root, done) = halley(&product, zero + start, zero.le(zero));
                (root.lane(0), done.has(0))
            });
            assert!(
                has_converged && (root - 0.75).abs() <= f64::EPSILON,
                "{root}"
            );
        }
    }

    #[test]
    fn an_expansion_has_half_the_second_derivative() {
        let found = in_lanes!(Level::new(), zero: f64s => {
            taylor(&[5.0, -1.0, 0.0, 3.0, 1.0].map(|c| zero + c), zero + 2.0).map(|c| c.lane(0))
        });
        assert_eq!(found, [43.0, 67.0, 42.0]);
    }
}
