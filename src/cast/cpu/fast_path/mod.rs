//! The fast path to the first hit of an arbitrary ray, which most rays can take.
//!
//! The surface's polynomial is sampled in `f64` at a few nodes along the ray's chord, and
//! interpolated. The exclusion test then shows the ray clear, or its first root alone in a piece.
//! That root is estimated so well that one jet proves the hit. Every lane does the same work; a ray
//! that needs more comes round again, or is left to the ladder. See `docs/error-bound.md`.

mod chords;
mod isolate;
mod nodes;
mod report;
mod roots;
pub(in crate::cast) mod segment;
mod stack;
#[cfg(test)]
mod tests;

use self::chords::Chords;
use self::report::Report;
use self::roots::Roots;
use self::segment::Cube;
use crate::cast::intake::Intake;
use crate::cast::ladder::Answers;
use crate::float::{Lanes, Mask};
use crate::surface::Dense;

/// One surface that suits the fast path, and what is wanted of its hits.
pub(in crate::cast) struct FastPath<'a> {
    surface: usize,
    cube: Cube<'a>,
    dense: &'a Dense,
    tolerance: f64,
}

impl<'a> FastPath<'a> {
    /// `None` if the surface's polynomial is too large, or the last ulp is wanted.
    pub(in crate::cast) fn new(surface: usize, cube: Cube<'a>, tolerance: f64) -> Option<Self> {
        Some(Self {
            dense: (tolerance > 0.0).then(|| cube.prepared.polynomial.dense())??,
            surface,
            cube,
            tolerance,
        })
    }

    /// Answers what it can of the `open` ones among the rays, and returns the others. `single` is a
    /// zero of `f32` with as many lanes.
    #[inline(always)]
    pub(in crate::cast) fn run<V: Lanes<Scalar = f64>, W: Lanes>(
        &self,
        (zero, single): (V, W),
        (intake, open): (&mut Intake, &[u32]),
        answers: &mut Answers,
    ) -> Vec<u32> {
        let (mut chords, mut roots) = (Chords::new(zero, self), Roots::new(zero, self));
        let mut report = Report::new(self.surface, answers);
        // With a copy that nothing can write to, the compiler rounds the region only once.
        let region = &self.cube.region.clone();
        let own = Cube {
            region,
            ..self.cube
        };
        let mut parts = open.chunks(stack::ROWS);
        while let Some(indices) = parts.next() {
            for indices in indices.chunks(V::LEN) {
                let (chord, holds) = own.chords((zero, single), (intake, indices), &mut report);
                // Waiting for a full vector costs as much as an eighth of searching one.
                if 8 * (!holds).count() <= V::LEN {
                    chords.search_these(single, (chord, holds), &mut roots, &mut report);
                } else {
                    chords.add(chord, holds);
                }
            }
            // Only whole vectors are worked off, until no more rays are to come.
            let least = if parts.len() > 0 { V::LEN } else { 1 };
            while chords.len() >= least {
                chords.search(single, &mut roots, &mut report);
            }
            while roots.len() >= least {
                roots.prove(&mut report);
            }
        }
        report.rest
    }
}
