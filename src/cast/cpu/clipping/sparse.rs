//! The kernel for a polynomial of high degree with few terms: interval arithmetic on the terms
//! themselves (Mitchell, "Robust ray intersection with interval arithmetic").
//!
//! Along a ray `x^100 + y^100 + z^100 - 1` has a hundred coefficients, which cancel badly. Yet the
//! range of each term over a stretch of the ray takes a few products, and is exact.

use super::state::RayStates;
use crate::cast::cpu::search::FINE_GRAIN;
use crate::float::{Arithmetic, power_of_two};
use crate::roots::Brackets;
use crate::surface::RoundedPolynomial;
use crate::surface::ranges::{Range, Terms, sign};

const DOUBLE: Arithmetic = Arithmetic::DOUBLE;

/// The windows after which a ray is left to clipping, and the narrowest of them.
const WINDOWS: usize = 256;
const NARROWEST: f64 = power_of_two(-40);

/// Searches each span for its first root, but for those on a tail to infinity.
pub(super) fn search_spans(polynomial: &RoundedPolynomial, states: &RayStates) -> Brackets {
    let spans = states.columns().span;
    let terms = Vec::from_iter(polynomial.terms());
    let degree = polynomial.degree();
    let mut brackets = Brackets::clear(states.len());
    for at in 0..states.len() {
        let [point, direction] =
            [&spans.point, &spans.direction].map(|v| [v.x[at], v.y[at], v.z[at]]);
        let sizes = [0, 1, 2].map(|axis| point[axis].abs() + direction[axis].abs());
        let slack = sizes.map(|size| spans.slack[at] + DOUBLE.gamma(4) * size + DOUBLE.underflow);
        let reaches = [0, 1, 2].map(|axis| sizes[axis] + slack[axis]);
        let reach = reaches.into_iter().fold(1.0, f64::max);
        let line = Line {
            terms: Terms::new(&terms, degree, reach),
            point,
            direction,
            slack,
        };
        let range = [spans.from[at], spans.to[at]];
        let is_safe = reaches.iter().all(|&reach| reach <= DOUBLE.reach(degree));
        [brackets.lo[at], brackets.hi[at]] = match is_safe && spans.far_degree[at] < 0.0 {
            true => line.first_root(range),
            false => [range[0], f64::INFINITY],
        };
    }
    brackets
}

/// A polynomial along `point + s * direction`, for `s` within `[-1, 1]`.
struct Line<'a> {
    terms: Terms<'a>,
    point: [f64; 3],
    direction: [f64; 3],
    /// How far each computed coordinate can be from the true ray's.
    slack: [f64; 3],
}

impl Line<'_> {
    /// The ends of a [`Bracket`](crate::roots::Bracket). Windows that touch share their very ends, so
    /// the rounding of those loses nothing.
    fn first_root(&self, [mut start, end]: Range) -> Range {
        let mut width = (end - start) / 4.0;
        for _ in 0..WINDOWS {
            let window = [start, end.min(start + width)];
            let ends = match sign(self.values(window)) {
                Some(side) => [Some(side); 2],
                None if sign(self.slopes(window)).is_some() => window.map(|s| self.sign_at(s)),
                None => [None; 2],
            };
            match ends {
                [Some(side), Some(last)] if side != last => return self.narrow(window, side),
                [Some(_), Some(_)] if window[1] == end => return [f64::INFINITY; 2],
                [Some(_), Some(_)] => (start, width) = (window[1], 2.0 * width),
                _ if width < NARROWEST => break,
                _ => width /= 2.0,
            }
        }
        [start, f64::INFINITY]
    }

    /// Bisects a window with one root, and leaves a grain on either side where there is room.
    fn narrow(&self, window: Range, side: bool) -> Range {
        let mut ends = window;
        while ends[1] - ends[0] > FINE_GRAIN {
            let middle = ends[0].midpoint(ends[1]);
            match self.sign_at(middle) {
                Some(sign) => ends[usize::from(sign != side)] = middle,
                None => break,
            }
        }
        [
            window[0].max(ends[0] - FINE_GRAIN),
            window[1].min(ends[1] + FINE_GRAIN),
        ]
    }

    fn sign_at(&self, s: f64) -> Option<bool> {
        sign(self.values([s, s]))
    }

    fn values(&self, window: Range) -> Range {
        self.terms.values(&self.sides(window))
    }

    fn slopes(&self, window: Range) -> Range {
        self.terms.slopes(&self.sides(window), self.direction)
    }

    /// A box round the ray's points in a window.
    fn sides(&self, window: Range) -> [Range; 3] {
        let side = |axis: usize| {
            let at = |s: f64| self.point[axis] + s * self.direction[axis];
            let (a, b) = (at(window[0]), at(window[1]));
            [a.min(b) - self.slack[axis], a.max(b) + self.slack[axis]]
        };
        [side(0), side(1), side(2)]
    }
}
