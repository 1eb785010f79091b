//! The digits of a critical point at which the Hessian may be singular. Nothing here is a proof.
//!
//! Such a point lies in a valley of the gradient's size. Off its floor, Newton's step may go anywhere,
//! so damped steps (Levenberg and Marquardt) first settle there. Along it, each step covers only one
//! `k`-th of the way to a root of multiplicity `k`. Two of them show that `k`, and then `k` are taken at
//! once (Schröder).

use dashu_int::IBig;
use glam::DVec3;

use super::node::{Derivatives, adjugate, dot};
use crate::algebra::{Ball, Dyadic, Halt, Watch};

type Point = [Dyadic; 3];

/// Each round about doubles the digits, once the point is near.
const MOST_ROUNDS: usize = 32;

/// So does each step towards the floor, of which a root of multiplicity `k` needs `log k`.
const MOST_SETTLING: usize = 6;

/// A gradient that so many times the point's places cannot tell from zero is taken to be zero.
const MOST_CANCELLATION: usize = 64;

/// Nearly a critical point, probably to this many places. `None` if the way leaves `[-2, 2]^3`, or
/// is too slow.
pub(super) fn approach(
    derivatives: &Derivatives,
    start: &Point,
    bits: usize,
    watch: Watch,
) -> Result<Option<Point>, Halt> {
    let mut way = Way {
        derivatives,
        point: start.clone(),
        places: 4 * bits,
        bits,
        watch,
    };
    let mut was_short = false;
    for _ in 0..MOST_ROUNDS {
        let first = way.step_on_floor()?;
        let before = way.point.clone();
        way.take(&first, 1);
        let second = way.step_on_floor()?;
        let count = multiplicity(minus(&before, &way.point), minus(&first, &second));
        way.take(&second, count);
        // A flatter direction may only show once a steeper one has been run down.
        let is_short = length(&first).max(length(&second)) < Some(-(bits as isize) - 8);
        if length(&way.point) > Some(1) {
            break;
        } else if std::mem::replace(&mut was_short, is_short) && is_short {
            return Ok(Some(way.point));
        }
    }
    Ok(None)
}

struct Way<'a> {
    derivatives: &'a Derivatives,
    point: Point,
    /// Those that are wanted, and those that are worked with.
    bits: usize,
    places: usize,
    watch: Watch<'a>,
}

impl Way<'_> {
    /// Settles, and gives Newton's step from there.
    fn step_on_floor(&mut self) -> Result<Point, Halt> {
        let mut last = None;
        for _ in 0..MOST_SETTLING {
            let [damped, bold] = self.steps()?;
            // Either they agree, or there is no more way down to the floor.
            let has_stalled = last.is_some_and(|last| length(&damped) > Some(last - 4));
            if has_stalled || length(&minus(&bold, &damped)) <= length(&bold).map(|m| m - 4) {
                return Ok(bold);
            }
            self.take(&damped, 1);
            last = length(&damped);
        }
        self.steps().map(|[_, bold]| bold)
    }

    /// `(H^2 + m)^-1 H g`, where `m` is `|g| |H|`, and where it is `|g|^2`.
    fn steps(&mut self) -> Result<[Point; 2], Halt> {
        let (gradient, hessian) = loop {
            self.watch.spend(self.derivatives.work(self.places))?;
            let (gradient, hessian) = self.derivatives.at(&self.point, [self.places; 2]);
            // The flat directions' share of the gradient is far below the others'.
            if gradient
                .iter()
                .any(|part| part.accuracy() > self.places / 2)
            {
                break (gradient, hessian);
            } else if self.places >= MOST_CANCELLATION * self.bits {
                return Ok([[0; 3]; 2].map(|zero| zero.map(Dyadic::whole)));
            }
            self.places *= 2;
        };
        let size = |parts: &[Ball]| parts.iter().filter_map(Ball::magnitude).max().unwrap_or(0);
        let (slope, bend) = (size(&gradient), size(&hessian));
        let centre = |part: Ball| Ball::from(&part.centre());
        let (gradient, [xx, yy, zz, yz, xz, xy]) = (gradient.map(centre), &hessian.map(centre));
        let rows = [[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]];
        let descent = rows.map(|row| dot(row, gradient.each_ref()));
        let square =
            [[0, 0], [1, 1], [2, 2], [1, 2], [0, 2], [0, 1]].map(|[a, b]| dot(rows[a], rows[b]));
        Ok([slope + bend, 2 * slope].map(|damping| {
            let (mut matrix, damping) =
                (square.clone(), Ball::from(&Dyadic::power_of_two(damping)));
            matrix[..3]
                .iter_mut()
                .for_each(|entry| *entry = &*entry + &damping);
            let (rows, determinant) = adjugate(&matrix);
            let reciprocal = determinant.reciprocal(self.places).expect("it is definite");
            rows.map(|row| (&dot(row.each_ref(), descent.each_ref()) * &reciprocal).centre())
        }))
    }

    fn take(&mut self, step: &Point, count: usize) {
        let count = Dyadic::from(IBig::from(count));
        let moved = minus(&self.point, &step.each_ref().map(|part| part * &count));
        self.point = moved.map(|x| x.floor(-(self.places as isize)));
    }
}

fn minus(a: &Point, b: &Point) -> Point {
    [0, 1, 2].map(|axis| &a[axis] - &b[axis])
}

/// The binary logarithm of the greatest coordinate. Zero has none.
fn length(vector: &Point) -> Option<isize> {
    vector.iter().filter_map(Dyadic::magnitude).max()
}

/// How many times as much as Newton's step the point has changed, if that is plain. Otherwise 1.
fn multiplicity(travel: Point, change: Point) -> usize {
    let scale = length(&travel).unwrap_or(0);
    let [travel, change] =
        [travel, change].map(|v| DVec3::from(v.map(|x| x.scaled(-scale).nearest())));
    let count = (travel.length() / change.length()).round();
    match (travel - count * change).length() < change.length() / 2.0 {
        true => (count as usize).clamp(1, MOST_CANCELLATION),
        false => 1,
    }
}
