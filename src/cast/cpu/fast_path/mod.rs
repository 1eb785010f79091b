//! The fast path to the first hit of an arbitrary ray, which most rays can take.
//!
//! The surface's polynomial is sampled in `f64` at a few nodes along the ray's chord, and
//! interpolated. The exclusion test then shows the ray clear, or its first root alone in a piece.
//! That root is estimated so well that one jet proves the hit. Every lane does the same work; a ray
//! that needs more comes round again, or is left to the next rung. See `docs/error-bound.md`.

mod chords;
mod isolate;
mod nodes;
mod report;
mod roots;
mod segment;
mod stack;
#[cfg(test)]
mod tests;

use self::chords::Chords;
use self::report::Report;
use self::roots::Roots;
use self::segment::Cube;
use crate::cast::answers::Answers;
use crate::cast::query::Query;
use crate::cast::queue::Queue;
use crate::cast::ray::Ray;
use crate::cast::rung::{Rung, Target};
use crate::float::{Lanes, Mask, Pair, in_lanes};
use crate::surface::Dense;

/// The rung for a bounded surface with a small polynomial, unless all hits or the last ulp are
/// wanted.
pub(in crate::cast) struct FastPath<'a>(pub Target<'a>);

impl Rung for FastPath<'_> {
    fn run<'q>(&self, queue: Queue<'q>, answers: &mut Answers<'_>) -> Queue<'q> {
        let Some(surface) = self.surface() else {
            return queue;
        };
        let (rays, mut report) = (queue.rays(), Report::new(self.0.surface, &queue, answers));
        in_lanes!(self.0.level, double: f64s, single: f32s => {
            search((Pair::of(double), single), surface, self.0.tolerance, &rays, &mut report)
        });
        queue.select(report.rest)
    }
}

impl FastPath<'_> {
    /// `None` if the target does not suit this rung.
    fn surface(&self) -> Option<(Cube<'_>, &Dense)> {
        let Target {
            prepared,
            query,
            tolerance,
            ..
        } = self.0;
        let cube = Cube::around(prepared).filter(|_| query != Query::All && tolerance > 0.0)?;
        Some((cube, prepared.polynomial.dense()?))
    }
}

/// Reports on every ray. `single` is a zero of `f32` with as many lanes.
#[inline(always)]
fn search<V: Lanes<Scalar = f64>, W: Lanes>(
    (zero, single): (V, W),
    (cube, dense): (Cube<'_>, &Dense),
    tolerance: f64,
    rays: &[Ray],
    report: &mut Report<'_, '_>,
) {
    let mut chords = Chords::new(zero, &cube, dense);
    let mut roots = Roots::new(zero, cube, dense, tolerance);
    // With a copy that nothing can write to, the compiler rounds the region only once.
    let region = &cube.region.clone();
    let cube = Cube { region, ..cube };
    for first in (0..rays.len()).step_by(stack::ROWS) {
        let end = rays.len().min(first + stack::ROWS);
        for at in (first..end).step_by(V::LEN) {
            let (chord, holds) = cube.chords((zero, single), rays, at, report);
            // Waiting for a full vector costs as much as an eighth of searching one.
            if 8 * (!holds).count() <= V::LEN {
                chords.search_these(single, (chord, holds), &mut roots, report);
            } else {
                chords.add(chord, holds);
            }
        }
        // Only whole vectors are worked off, until no more rays are to come.
        let least = if end < rays.len() { V::LEN } else { 1 };
        while chords.len() >= least {
            chords.search(single, &mut roots, report);
        }
        while roots.len() >= least {
            roots.prove(report);
        }
    }
}
