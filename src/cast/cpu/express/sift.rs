//! From samples along a window to its polynomial, and what the sieve says of that.

use super::nodes::Nodes;
use crate::cast::cpu::search;
use crate::float::{Lanes, Mask, power_of_two};
use crate::roots::{Glance, Noisy, value_and_slope};

/// Newton's method squares an error, so after a step this short it is near the limit of `f64`.
const LAST_STEP: f64 = power_of_two(-28);

/// A root that takes more is better off in a narrower window.
const NEWTON_STEPS: usize = 6;

/// Sifts the polynomials that have these values at their [`Nodes`], each right to within `error`.
/// The sieve runs in lanes like `single`. A root counts as isolated only if `f64` then finds it.
#[inline(always)]
pub(super) fn sift<V: Lanes<Scalar = f64>, W: Lanes>(
    single: W,
    samples: &[V],
    error: f64,
) -> Glance<V> {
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
) -> Glance<V> {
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
            let found = polynomial.glance::<L>();

            let flag = zero.convert(W::select(found.isolated, single + 1.0, single));
            let isolated = flag.gt(zero);
            let window = [zero.convert(found.window[0]), zero.convert(found.window[1])];
            let (guess, has_converged) = newton(&precise, zero.convert(found.guess), isolated);
            let is_inside = window[0].lt(guess) & guess.lt(window[1]);
            Glance {
                window,
                isolated: isolated & has_converged & is_inside,
                guess,
            }
        },
    )
}

/// A lane that has converged stays where it was, so it does not depend on its neighbours.
#[inline(always)]
fn newton<V: Lanes>(coefficients: &[V], mut root: V, mut active: V::Mask) -> (V, V::Mask) {
    for _ in 0..NEWTON_STEPS {
        let (value, slope) = value_and_slope(coefficients, root);
        let step = value / slope;
        root = V::select(active, root - step, root);
        active = active & step.abs().gt(root.constant(LAST_STEP));
        if !active.any() {
            break;
        }
    }
    (root, !active)
}
