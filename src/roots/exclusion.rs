//! The first look at a whole range: which of its equal pieces are surely clear.
//!
//! On a short piece, a polynomial is close to the cubic that has its values and slopes at the ends.
//! That cubic's control points cost little, and the same in every lane. Most lines are then clear,
//! or have their root alone in a piece, and only the others are [clipped](super::quadclip).

use super::quadclip::{control_points, read_signs, window};
use super::{Ended, March, Noisy, Tables, horner, substitute};
use crate::float::Lanes;

/// How many pieces a range is cut into, for this many coefficients: a power of two.
const fn pieces(length: usize) -> f64 {
    if length <= 7 { 16.0 } else { 32.0 }
}

impl<V: Lanes> Noisy<'_, V> {
    /// Takes a new march to the first piece that may hold a root, and tries Descartes' rule there.
    /// The polynomial is padded to `L` coefficients, at most 13. A lane that is not `active` may
    /// overflow, so it keeps its start.
    #[inline(always)]
    pub(crate) fn skip_clear<const L: usize>(
        &self,
        march: &mut March<V>,
        active: V::Mask,
    ) -> Ended<V::Mask> {
        let (coefficients, errors) = self.padded::<L>();
        let range = march.end - march.start;
        let (skipped, side) = clear_pieces(window(&coefficients, march.start, range), &errors);
        let clear = range.constant(pieces(L)).le(skipped);

        // Rounded so that the window starts no later than the piece, and ends no sooner.
        let piece = (range * (1.0 / pieces(L))).floor();
        let goes_on = active & !clear;
        let start = V::select(goes_on, skipped.mul_add(piece, march.start), march.start);
        let width = (piece + pieces(L)).min(march.end - start);
        let ([_, one_change], secant) =
            descartes(window(&coefficients, start, width), &errors, side);

        let isolated = goes_on & one_change;
        (march.start, march.width, march.side) = (start, width, side);
        march.end = V::select(isolated, start + width, march.end);
        march.guess = V::select(isolated, secant.mul_add(width, start), start);
        Ended {
            clear: active & clear,
            isolated,
            marching: goes_on & !isolated,
        }
    }

    /// The same over `[-1, 1]`, for a search that does not clip.
    #[inline(always)]
    pub(crate) fn exclude<const L: usize>(&self) -> Exclusion<V> {
        let (coefficients, errors) = self.padded::<L>();
        let (zero, one) = (errors[0].constant(0.0), errors[0].constant(1.0));
        let (skipped, side) = clear_pieces((coefficients, zero, one), &errors);
        let radius = one * (1.0 / pieces(L));
        let center = (skipped * 2.0 + 1.0).mul_add(radius, -one);
        let mut local = coefficients;
        substitute(&mut local, center, radius);
        let ([is_clear, one_change], secant) = descartes((local, center, radius), &errors, side);

        let (start, end) = (center - radius, center + radius);
        Exclusion {
            window: [
                V::select(is_clear, end, start).min(one),
                V::select(is_clear, one, end).min(one),
            ],
            isolated: one_change & start.lt(one),
            guess: secant.mul_add(end - start, start),
        }
    }
}

/// What the exclusion test alone proves of `[-1, 1]`.
pub(crate) struct Exclusion<V: Lanes> {
    /// Where to look next. No root lies before it, and it starts at 1 if there is none at all.
    pub window: [V; 2],
    /// Whether the window holds exactly one root, a simple one, and an estimate of that.
    pub isolated: V::Mask,
    pub guess: V,
}

/// [`read_signs`] for a [`window`] that starts with this sign, and the fraction of it at which the
/// secant crosses.
#[inline(always)]
fn descartes<V: Lanes, const L: usize>(
    (local, center, radius): ([V; L], V, V),
    errors: &[V; L],
    side: V,
) -> ([V::Mask; 2], V) {
    let mut points = control_points(Tables::of(L - 1), &local);
    for point in &mut points {
        *point = *point * side;
    }
    let signs = read_signs(&points, horner(errors, center.abs() + radius));
    (signs.into(), points[0] / (points[0] - points[L - 1]))
}

/// How many of a [`window`]'s first pieces are surely clear, and the polynomial's sign on them.
#[inline(always)]
fn clear_pieces<V: Lanes, const L: usize>(
    (mut local, center, radius): ([V; L], V, V),
    errors: &[V; L],
) -> (V, V) {
    let (zero, half) = (center.constant(0.0), pieces(L) / 2.0);
    let side = horner(&local, zero - 1.0).sign();
    // A piece's inner control points are a third of its width along the tangents. The cubic is
    // below the graph once they sag by this fraction of a bound on minus the fourth derivative.
    let width = 1.0 / half;
    let sag = 1.01 / (288.0 * (half * half) * (half * half));
    let (mut slopes, mut sags) = (local, local);
    for k in 0..L {
        local[k] = local[k] * side;
        slopes[k] = local[k] * (k as f64 * width / 3.0);
    }
    for k in 4..L {
        let harm = if k % 2 == 0 {
            local[k].min(zero)
        } else {
            local[k]
        };
        sags[k] = harm.abs() * ((k * (k - 1) * (k - 2) * (k - 3)) as f64 * sag);
    }

    // Pieces are counted from the middle, and taken outward on both sides at once.
    let (mut first, mut inner) = (zero + half, zero);
    // On each side, the next piece's first two control points.
    let mut edges = [
        [local[0], local[0] - slopes[1]],
        [local[0], local[0] + slopes[1]],
    ];
    for _ in 0..half as usize {
        let outer = inner + 1.0;
        let knot = outer * width;
        let (values, [left, right]) = (mirrored(&local, knot), mirrored(&slopes[1..], knot));
        let sag = if L > 4 {
            horner(&sags[4..], knot)
        } else {
            zero
        };
        let noise = horner(errors, (knot + width / 3.0).mul_add(radius, center.abs()));
        let (mut lowest, rises) = (values, [-left, right]);
        for k in 0..2 {
            let [start, control] = edges[k];
            lowest[k] = (control.min(values[k] - rises[k]) - sag).min(start.min(values[k]));
            edges[k] = [values[k], values[k] + rises[k]];
        }
        first = V::select(lowest[1].gt(noise), first, first.min(inner));
        first = V::select(lowest[0].gt(noise), first, -outer);
        inner = outer;
    }
    (first + half, side)
}

/// A polynomial's values at `-x` and `x`, whose square is exact. It has at least two coefficients.
#[inline(always)]
fn mirrored<V: Lanes>(coefficients: &[V], x: V) -> [V; 2] {
    let (top, square) = (coefficients.len() - 1, x * x);
    let mut parts = [coefficients[top]; 2];
    parts[(top - 1) % 2] = coefficients[top - 1];
    for k in (0..top - 1).rev() {
        parts[k % 2] = parts[k % 2].mul_add(square, coefficients[k]);
    }
    [
        parts[1].mul_add(-x, parts[0]),
        parts[1].mul_add(x, parts[0]),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::float::hostile::Hostile;
    use crate::float::{Packed, dispatch};

    /// What each of the two searches claims of `[-1, 1]`, for these roots, whose polynomial `f32`
    /// holds exactly: whether it is clear, whether a root is isolated, and the window.
    fn claims<const BOUNDED: bool>(roots: [f64; 4]) -> [(bool, bool, [f64; 2]); 2] {
        let mut exact = [1.0, 0.0, 0.0, 0.0, 0.0];
        for root in roots {
            exact = std::array::from_fn(|k| exact[(k + 4) % 5] - root * exact[k]);
        }
        let (zero, arithmetic) = (Hostile::<BOUNDED>(0.0), Hostile::<BOUNDED>::ARITHMETIC);
        let polynomial = Noisy {
            coefficients: &exact.map(|c| zero.constant(c)),
            noise: &exact.map(|c| zero.constant(c.abs() * arithmetic.gamma(28))),
        };
        let mut march = March::new([zero - 1.0, zero + 1.0], 1.0);
        let (ended, exclusion) = (
            polynomial.skip_clear::<5>(&mut march, true),
            polynomial.exclude::<5>(),
        );
        let marched = [march.start, march.end].map(|end| end.lane(0) * arithmetic.lattice);
        let window = exclusion.window.map(|end| end.lane(0));
        [
            (ended.clear, ended.isolated, marched),
            (window[0] == 1.0, exclusion.isolated, window),
        ]
    }

    /// How many claims were false, and how many searches ended. Half the roots are on seams between
    /// pieces, and many are double.
    fn tally<const BOUNDED: bool>() -> [usize; 2] {
        let (mut random, [mut wrong, mut over]) = (fastrand::Rng::with_seed(3), [0; 2]);
        for _ in 0..20_000 {
            let mut roots = [0; 4].map(|_| f64::from(random.i8(-40..=40)) / 16.0);
            roots[0] = roots[random.usize(..4)];
            let count = |to: f64| roots.iter().filter(|x| (-1.0..=to).contains(*x)).count();
            for (clear, isolated, [start, end]) in claims::<BOUNDED>(roots) {
                let holds = (start == -1.0 || count(start) == 0)
                    && (!clear || count(1.0) == 0)
                    && (!isolated || count(end) == 1);
                wrong += usize::from(!holds);
                over += usize::from(clear || isolated);
            }
        }
        [wrong, over]
    }

    /// It is 1 with no slope at both ends of the first piece, and -1 between them.
    #[test]
    fn a_dip_that_the_cubic_does_not_show_is_not_skipped() {
        let factor = [7.0 / 8.0, 15.0 / 8.0, 1.0];
        let mut quartic = [1.0, 0.0, 0.0, 0.0, 0.0];
        for (i, j) in (0..9).map(|n| (n / 3, n % 3)) {
            quartic[i + j] -= 131_072.0 * factor[i] * factor[j];
        }
        let simd = fearless_simd::Level::new();
        let start = dispatch!(simd, simd => {
            let zero = Packed::<_, fearless_simd::f64x2<_>>::zero(simd);
            let polynomial = Noisy {
                coefficients: &quartic.map(|c| zero + c),
                noise: &[zero + 1e-6; 5],
            };
            polynomial.exclude::<5>().window[0].lane(0)
        });
        assert_eq!(start, -1.0);
    }

    #[test]
    fn no_root_is_skipped_or_taken_for_a_simple_one() {
        let [wrong, over] = tally::<true>();
        assert_eq!(wrong, 0);
        assert!(over > 10_000, "{over}");
    }

    #[test]
    fn a_lane_that_is_not_active_stays_where_it_was() {
        let zero = Hostile::<true>(0.0);
        let line = Noisy {
            coefficients: &[zero - 0.5, zero + 1.0],
            noise: &[zero + 1e-6; 2],
        };
        let start_after = |active| {
            let mut march = March::new([zero - 1.0, zero + 1.0], 1.0);
            line.skip_clear::<3>(&mut march, active);
            march.start.lane(0) * Hostile::<true>::ARITHMETIC.lattice
        };
        assert_eq!([true, false].map(start_after), [0.375, -1.0]);
    }

    #[test]
    fn without_the_error_bound_some_are() {
        assert!(tally::<false>()[0] > 0);
    }
}
