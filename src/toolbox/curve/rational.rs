//! Slefes of rational curves (Peters, section 4).
//!
//! Over one segment, the slefes of the numerator and the denominator bound a coordinate by ratios
//! of linear functions. Their chord, moved out far enough to clear them, is a linear bound.
//!
//! We first move the piece's start to the origin, so that the width does not depend on where the
//! curve lies; and we bound the offset of the chord without a square root.

use crate::algebra::Dyadic;
use crate::bernstein::SlefeTable;
use crate::toolbox::slefe::{Cuboid, cuboids};

const BITS: usize = SlefeTable::BITS;

/// Round the piece that starts at `origin`. None if the slefe of the denominator is not positive.
pub(super) fn boxes(
    (numerators, weights): (&[Vec<Dyadic>; 3], &[Dyadic]),
    origin: &[Dyadic; 3],
    table: &SlefeTable,
) -> Option<Vec<Cuboid>> {
    let denominator = table.bounds(weights);
    if denominator.iter().any(|[lower, _]| lower.sign().is_le()) {
        return None;
    }
    Some(cuboids([0, 1, 2].map(|axis| {
        let terms = numerators[axis].iter().zip(weights);
        let moved: Vec<_> = terms.map(|(c, w)| c - &(&origin[axis] * w)).collect();
        let bounds = table.bounds(&moved).into_iter();
        let (negated_lower, upper): (Vec<_>, Vec<_>) = bounds.map(|[lo, hi]| (-&lo, hi)).unzip();
        let [down, up] = [negated_lower, upper].map(|side| line_above(&side, &denominator));
        let around = |(down, up)| [&origin[axis] - down, &origin[axis] + up];
        down.iter().zip(&up).map(around).collect()
    })))
}

/// A broken line above `p / q`, for each `q` between two positive broken lines.
fn line_above(p: &[Dyadic], q: &[[Dyadic; 2]]) -> Vec<Dyadic> {
    let greatest = |(p, [lo, hi]): (&Dyadic, &[Dyadic; 2])| {
        p.quotient_up(if p.sign().is_lt() { hi } else { lo }, BITS)
    };
    let chord: Vec<_> = p.iter().zip(q).map(greatest).collect();
    let mut line = chord.clone();
    for j in 0..p.len() - 1 {
        for (q0, q1) in q[j].iter().zip(&q[j + 1]) {
            // At `s` along the segment, `p - chord q` is at most `s (1 - s) excess`, and
            // `q / (s (1 - s))` is at least `(sqrt(q0) + sqrt(q1))^2`.
            let excess = &(&p[j] + &p[j + 1]) - &(&(&chord[j] * q1) + &(&chord[j + 1] * q0));
            let least = &(q0 + q1) + &q0.min(q1).clone().scaled(1);
            let offset = excess.quotient_up(&least, BITS);
            for end in [j, j + 1] {
                line[end] = (&chord[end] + &offset).max(line[end].clone());
            }
        }
    }
    line
}
