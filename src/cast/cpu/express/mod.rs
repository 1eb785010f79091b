//! A short way to the first hit of an arbitrary ray, which most rays can take.
//!
//! The form is sampled in `f64` at a few nodes along the ray's chord, which gives its polynomial.
//! One glance of the sieve then shows the ray clear, or its first root alone in a piece. That root
//! is estimated so well that one jet proves the hit. Every lane does the same work; a ray that
//! needs more comes round again, or is left to the ladder. A GPU can [do the search](aided). See
//! `docs/error-bound.md`.

mod aided;
mod chords;
mod course;
mod nodes;
mod report;
mod roots;
mod sift;
mod stack;
#[cfg(test)]
mod tests;

pub(in crate::cast) use self::aided::{Courses, Voyage};
use self::chords::Chords;
use self::report::Report;
use self::roots::Roots;
use crate::cast::intake::Intake;
use crate::cast::ladder::Answers;
use crate::float::{Arithmetic, Lanes, Mask, power_of_two};
use crate::surface::{Dense, Extent, Placement, Region};

/// One surface that suits the express way, and what is wanted of its hits.
pub(in crate::cast) struct Express<'a> {
    surface: usize,
    placement: &'a Placement,
    region: &'a Region,
    dense: &'a Dense,
    tolerance: f64,
    /// A cube about the origin of this radius holds every chord, with room to spare.
    radius: f64,
    /// A bound on the error of each coordinate of a chord's point, as it is computed.
    pub slack: f64,
}

impl<'a> Express<'a> {
    /// `None` if the surface has no bounds, its form is too large, or the last ulp is wanted.
    pub(in crate::cast) fn new(
        surface: usize,
        placement: &'a Placement,
        tolerance: f64,
    ) -> Option<Self> {
        let Extent::Within(region) = &placement.extent else {
            return None;
        };
        let [low, high] = region.corners;
        let radius = low.abs().max(high.abs()).max_element() + power_of_two(-7);
        let off_centre = placement.center.abs().max_element() * placement.scale;
        let slack = Arithmetic::DOUBLE.gamma(2) * off_centre + Arithmetic::DOUBLE.gamma(5) * radius;
        let suits = radius <= 2.0 && slack < power_of_two(-10) && tolerance > 0.0;
        Some(Self {
            dense: suits.then(|| placement.form.dense())??,
            surface,
            placement,
            region,
            tolerance,
            radius,
            slack,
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
        let region = &self.region.clone();
        let own = Express { region, ..*self };
        let mut parts = open.chunks(stack::ROWS);
        while let Some(indices) = parts.next() {
            for indices in indices.chunks(V::LEN) {
                let (chord, holds) = own.chords((zero, single), (intake, indices), &mut report);
                // Waiting for a full vector costs as much as an eighth of sifting one.
                if 8 * (!holds).count() <= V::LEN {
                    chords.sift_these(single, (chord, holds), &mut roots, &mut report);
                } else {
                    chords.add(chord, holds);
                }
            }
            // Only whole vectors are worked off, until no more rays are to come.
            let least = if parts.len() > 0 { V::LEN } else { 1 };
            while chords.len() >= least {
                chords.sift(single, &mut roots, &mut report);
            }
            while roots.len() >= least {
                roots.prove(&mut report);
            }
        }
        report.rest
    }
}
