//! The first look at a whole range: which of its equal pieces are surely clear.
//!
//! The control points of all the pieces are one constant matrix times the polynomial. That costs
//! about two steps of [clipping](super::quadclip), and the same in every lane. Most lines are then
//! clear, or have their root alone in a piece, and only the others are clipped.

use std::sync::OnceLock;

use super::quadclip::{control_points, even_and_odd, read_signs, window};
use super::{Ended, March, Noisy, Tables, horner};
use crate::bernstein;
use crate::float::{Lanes, Rounded};

/// The pieces to each side of the range's middle, a power of two.
const PIECES: usize = 8;

/// For each piece to the right of the middle, the matrix from powers to its control points.
/// The degree is at most 12.
fn matrices(degree: usize) -> &'static [Rounded] {
    static MATRICES: [OnceLock<Vec<Rounded>>; 13] = [const { OnceLock::new() }; 13];
    MATRICES[degree].get_or_init(|| {
        let matrix = |piece| bernstein::from_powers_on_piece(degree, piece, PIECES);
        (0..PIECES).flat_map(matrix).map(Rounded::from).collect()
    })
}

impl<V: Lanes> Noisy<'_, V> {
    /// Takes a new march to the first piece that may hold a root, and tries Descartes' rule there.
    /// The polynomial is padded to `L` coefficients, at most 13. A lane that is not `active` may
    /// overflow, so it keeps its start.
    #[inline(always)]
    pub(crate) fn sift<const L: usize>(
        &self,
        march: &mut March<V>,
        active: V::Mask,
    ) -> Ended<V::Mask> {
        let (coefficients, errors) = self.padded::<L>();
        let range = march.end - march.start;
        let (skipped, side) = clear_pieces(&coefficients, &errors, march.start, range);
        let clear = range.constant(2.0 * PIECES as f64).le(skipped);

        // Rounded so that the window starts no later than the piece, and ends no sooner.
        let piece = (range * (0.5 / PIECES as f64)).floor();
        let goes_on = active & !clear;
        let start = V::select(goes_on, skipped.mul_add(piece, march.start), march.start);
        let width = (piece + 2.0 * PIECES as f64).min(march.end - start);
        let (local, center, radius) = window(&coefficients, start, width);
        let mut points = control_points(Tables::of(L - 1), &local);
        for point in &mut points {
            *point = *point * side;
        }
        let (_, one_change) = read_signs(&points, horner(&errors, center.abs() + radius));

        let isolated = goes_on & one_change;
        (march.start, march.width, march.side) = (start, width, side);
        march.end = V::select(isolated, start + width, march.end);
        let secant = points[0] / (points[0] - points[L - 1]);
        march.guess = V::select(isolated, secant.mul_add(width, start), start);
        Ended {
            clear: active & clear,
            isolated,
            marching: goes_on & !isolated,
        }
    }
}

/// How many pieces in a row are surely clear, from `start` on, and the polynomial's sign on them.
#[inline(always)]
fn clear_pieces<V: Lanes, const L: usize>(
    coefficients: &[V; L],
    errors: &[V; L],
    start: V,
    range: V,
) -> (V, V) {
    let matrices = &matrices(L - 1).as_chunks::<L>().0.as_chunks::<L>().0[..PIECES];
    let (mut local, center, radius) = window(coefficients, start, range);
    let side = horner(&local, start.constant(-1.0)).sign();
    for coefficient in &mut local {
        *coefficient = *coefficient * side;
    }

    // Pieces are counted from the middle, and taken outward on both sides at once.
    let (mut first, mut inner) = (start.constant(PIECES as f64), start.constant(0.0));
    let (mut edges, step) = ([local[0]; 2], radius * (1.0 / PIECES as f64));
    for matrix in matrices {
        let mut lowest = edges;
        for row in &matrix[1..] {
            let [even, odd] = even_and_odd(&local, row);
            edges = [even - odd, even + odd];
            lowest = [lowest[0].min(edges[0]), lowest[1].min(edges[1])];
        }
        let outer = inner + 1.0;
        let noise = horner(errors, outer.mul_add(step, center.abs()));
        first = V::select(lowest[1].gt(noise), first, first.min(inner));
        first = V::select(lowest[0].gt(noise), first, -outer);
        inner = outer;
    }
    (first + PIECES as f64, side)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::float::hostile::Hostile;

    /// Sifts `[-1, 1]` for these roots, whose polynomial `f32` holds exactly.
    fn sift<const BOUNDED: bool>(roots: [f64; 4]) -> (Ended<bool>, [f64; 2]) {
        let mut exact = [1.0, 0.0, 0.0, 0.0, 0.0];
        for root in roots {
            exact = std::array::from_fn(|k| exact[(k + 4) % 5] - root * exact[k]);
        }
        let (zero, arithmetic) = (Hostile::<BOUNDED>(0.0), Hostile::<BOUNDED>::ARITHMETIC);
        let polynomial = Noisy {
            coefficients: &exact.map(|c| zero.constant(c)),
            noise: &exact.map(|c| zero.constant(c.abs() * arithmetic.gamma(25))),
        };
        let mut march = March::new([zero - 1.0, zero + 1.0], 1.0);
        let ended = polynomial.sift::<5>(&mut march, true);
        (
            ended,
            [march.start, march.end].map(|end| end.lane(0) * arithmetic.lattice),
        )
    }

    /// How many claims were false, and how many searches ended. Half the roots are on seams between
    /// pieces, and many are double.
    fn tally<const BOUNDED: bool>() -> [usize; 2] {
        let (mut random, [mut wrong, mut over]) = (fastrand::Rng::with_seed(3), [0; 2]);
        for _ in 0..20_000 {
            let mut roots = [0; 4].map(|_| f64::from(random.i8(-40..=40)) / 16.0);
            roots[0] = roots[random.usize(..4)];
            let (ended, [start, end]) = sift::<BOUNDED>(roots);
            let count = |to: f64| {
                roots
                    .iter()
                    .filter(|root| (-1.0..=to).contains(*root))
                    .count()
            };
            let holds = (start == -1.0 || count(start) == 0)
                && (!ended.clear || count(1.0) == 0)
                && (!ended.isolated || count(end) == 1);
            wrong += usize::from(!holds);
            over += usize::from(!ended.marching);
        }
        [wrong, over]
    }

    #[test]
    fn no_root_is_skipped_or_taken_for_a_simple_one() {
        let [wrong, over] = tally::<true>();
        assert_eq!(wrong, 0);
        assert!(over > 5000, "{over}");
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
            line.sift::<3>(&mut march, active);
            march.start.lane(0) * Hostile::<true>::ARITHMETIC.lattice
        };
        assert_eq!([true, false].map(start_after), [0.375, -1.0]);
    }

    #[test]
    fn without_the_error_bound_some_are() {
        assert!(tally::<false>()[0] > 0);
    }
}
